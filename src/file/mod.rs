//! Recognising, reading and writing dump, design and table files.

mod binary;
mod chameleon;
pub(crate) mod design;
pub(crate) mod disk;
pub(crate) mod dump;
mod encoding;
mod error;
mod flipper;
mod format;
mod listing;
mod load;
mod mct;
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
pub(crate) use load::{Loaded, Source, load, open};
pub(crate) use save::{Export, export};
