//! What a person has given us to open a tag with.

use crate::tag::Key;
use crate::tag::aes::OwnKeys;
use crate::tag::plan::Password;

/// Nothing else is ever tried, but for the published Classic keys, and a factory's AES key where a tag shows that it has it.
#[derive(Clone, Default)]
pub(crate) struct Credentials {
    pub password: Option<Password>,
    pub keys: Vec<Key>,
    pub aes: OwnKeys,
}
