//! Recognising, reading and writing dump, design and table files.

mod binary;
pub(crate) mod capture;
mod chameleon;
mod contact;
pub(crate) mod design;
pub(crate) mod disk;
pub(crate) mod dump;
mod encoding;
mod error;
mod flipper;
mod format;
pub(crate) mod keys;
mod load;
mod mct;
mod paste;
mod proxmark;
mod save;
mod sheet;
pub(crate) mod table;
mod taginfo;
#[cfg(test)]
mod tests;
pub(crate) mod versioned;

pub(crate) use error::FileError;
pub(crate) use format::Format;
pub(crate) use load::{Loaded, Source, load, open, open_capture};
pub(crate) use paste::{Transcript, Use};
pub(crate) use save::{Export, export};

/// The bytes in the largest block that a Type 5 tag can have.
const LARGEST_BLOCK: usize = 32;
/// The bytes in each of a Type 2 tag's counters.
const COUNTER_SIZE: usize = 3;
/// The bytes in an originality signature.
const SIGNATURE_SIZE: usize = 32;
/// The bytes in which a Type 4 tag's NDEF file gives the length of its message.
const LENGTH_FIELD: usize = 2;
/// Where key B starts in a MIFARE Classic sector trailer.
const KEY_B: usize = 10;
