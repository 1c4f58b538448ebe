//! The library's public face: a decoded file or message.

use std::fmt;

use crate::file::{self, FileError};
use crate::tag::{Analysis, Image};
use crate::{Field, Finding, Record};

/// Why bytes could not be read as a file. Its text names the cause and what to do.
#[derive(Debug)]
pub struct Error(FileError);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl std::error::Error for Error {}

/// A tag's image or a bare message, decoded.
#[derive(Clone, Debug)]
pub struct Inspection {
    image: Image,
    analysis: Analysis,
}

impl Inspection {
    /// Decodes the contents of a dump, a design, a message or a hex listing, recognised by content.
    ///
    /// # Errors
    ///
    /// If the file itself is broken, ambiguous, or larger than 16 MiB. A fault in the tag is a [`Finding`] instead.
    pub fn of_file(contents: &[u8]) -> Result<Self, Error> {
        let loaded = file::load(contents.to_vec(), None).map_err(Error)?;
        Ok(Self::new(loaded.placed()))
    }

    /// Decodes a bare NDEF message. Any bytes will do: faults become findings, and the rest is salvaged.
    pub fn of_message(message: &[u8]) -> Self {
        Self::new(Image::message(message.to_vec()))
    }

    fn new(image: Image) -> Self {
        Self { analysis: Analysis::of(&image), image }
    }

    /// The chip's name, such as `NTAG215`, if it is known.
    pub fn chip(&self) -> Option<&str> {
        self.image.chip.map(|chip| chip.name)
    }

    /// The memory that all ranges point into, with `None` for each byte that was not read.
    pub fn memory(&self) -> impl Iterator<Item = Option<u8>> + '_ {
        self.image.memory.cells(0..self.image.memory.len())
    }

    /// The NDEF message as its container delimits it: empty on a formatted but empty tag, `None` where there is none.
    pub fn message(&self) -> Option<&[u8]> {
        self.analysis.message.as_deref()
    }

    /// The message's records, with chunks joined.
    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.analysis.records.entries.iter().map(|entry| &entry.record)
    }

    /// What decoding noticed, the most serious first.
    pub fn findings(&self) -> &[Finding] {
        &self.analysis.findings
    }

    /// The decoded tree. Its leaves cover every byte of the memory.
    pub fn tree(&self) -> &[Field] {
        &self.analysis.tree
    }
}
