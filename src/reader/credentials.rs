//! What a person has given us to open a tag with.

use crate::tag::Key;
use crate::tag::plan::Password;

/// Nothing else is ever tried, but for the published Classic keys.
#[derive(Clone, Default)]
pub(crate) struct Credentials {
    pub password: Option<Password>,
    pub keys: Vec<Key>,
}
