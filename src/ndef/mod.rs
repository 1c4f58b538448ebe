//! NDEF messages: decoding with findings, editing through forms, and what phones do with them.

mod bounds;
mod decode;
pub(crate) mod form;
mod frame;
pub(crate) mod media_type;
mod message;
pub(crate) mod phone;
pub(crate) mod placeholder;
mod record;
mod rules;
mod salvage;
pub(crate) mod secret;
pub(crate) mod template;
#[cfg(test)]
pub(crate) mod tests;
mod type_name;
pub(crate) mod types;

pub(crate) use decode::{Decoder, Entry, Message, decode, decode_again};
pub(crate) use frame::{claimed_extent, extent, last_length_field, starts_like_message};
pub(crate) use message::{Pieces, apply_fix, join};
pub use record::Record;
pub(crate) use record::Tnf;
pub(crate) use salvage::Salvage;
