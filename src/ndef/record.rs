//! One logical record, with its chunks joined.

use super::frame::{BEGIN, END, HAS_ID, LONGEST_NAME, MOST_BYTES_BEFORE_TYPE, SHORT, TNF_BITS};
use super::types;

/// The type name format: how a record's type is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tnf {
    Empty,
    WellKnown,
    Media,
    AbsoluteUri,
    External,
    Unknown,
    Unchanged,
    Reserved,
}

impl Tnf {
    pub(crate) const ALL: [Self; 8] = [
        Self::Empty,
        Self::WellKnown,
        Self::Media,
        Self::AbsoluteUri,
        Self::External,
        Self::Unknown,
        Self::Unchanged,
        Self::Reserved,
    ];

    pub(crate) const NAMES: [&str; 8] =
        ["Empty", "Well-known type", "Media type", "Absolute URI", "External type", "Unknown", "Unchanged", "Reserved"];

    pub(crate) fn from_flags(flags: u8) -> Self {
        Self::ALL[usize::from(flags & TNF_BITS)]
    }

    /// `flags` with this format in place of their own.
    pub(super) fn put_in(self, flags: u8) -> u8 {
        (flags & !TNF_BITS) | self as u8
    }

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// An NDEF record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub(crate) tnf: Tnf,
    pub(crate) kind: Vec<u8>,
    pub(crate) id: Vec<u8>,
    pub(crate) payload: Vec<u8>,
}

impl Record {
    /// The type name format, 0 to 7.
    pub fn tnf(&self) -> u8 {
        self.tnf as u8
    }

    /// The type field.
    pub fn type_name(&self) -> &[u8] {
        &self.kind
    }

    /// The ID field; empty if there is none.
    pub fn id(&self) -> &[u8] {
        &self.id
    }

    /// The payload, with any chunks joined.
    pub fn payload(&self) -> &[u8] {
        &self.payload
    }

    /// The address in a URI or Absolute URI record, exactly as the tag has it.
    pub fn uri(&self) -> Option<String> {
        match self.tnf {
            Tnf::AbsoluteUri => String::from_utf8(self.kind.clone()).ok(),
            _ => types::uri::read(self),
        }
    }

    /// The text in a Text record, exactly as the tag has it.
    pub fn text(&self) -> Option<String> {
        types::text::Text::read(self).map(|text| text.text)
    }

    /// The language code of a Text record.
    pub fn language(&self) -> Option<String> {
        types::text::Text::read(self).map(|text| text.language)
    }

    pub(crate) fn new(tnf: Tnf, kind: impl AsRef<[u8]>, payload: impl Into<Vec<u8>>) -> Self {
        Self { tnf, kind: kind.as_ref().to_vec(), id: Vec::new(), payload: payload.into() }
    }

    pub(crate) fn is(&self, tnf: Tnf, kind: &str) -> bool {
        self.tnf == tnf && self.kind == kind.as_bytes()
    }

    /// The media type without parameters, in lower case.
    pub(crate) fn media_type(&self) -> Option<String> {
        if self.tnf != Tnf::Media {
            return None;
        }
        let essence = self.kind.split(|byte| *byte == b';').next()?;
        Some(String::from_utf8_lossy(essence).trim().to_ascii_lowercase())
    }

    /// The record as a message of its own, in the shortest form. A type or ID is cut to the 255 bytes it may have.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let kind = &self.kind[..self.kind.len().min(LONGEST_NAME)];
        let id = &self.id[..self.id.len().min(LONGEST_NAME)];
        let short_length = u8::try_from(self.payload.len()).ok();
        // Android discards a whole message for an Empty record that has no ID length.
        let has_id = !id.is_empty() || self.tnf == Tnf::Empty;

        let mut flags = self.tnf.put_in(BEGIN | END);
        if short_length.is_some() {
            flags |= SHORT;
        }
        if has_id {
            flags |= HAS_ID;
        }

        let mut bytes = Vec::with_capacity(MOST_BYTES_BEFORE_TYPE + kind.len() + id.len() + self.payload.len());
        bytes.push(flags);
        bytes.push(kind.len() as u8);
        match short_length {
            Some(length) => bytes.push(length),
            None => bytes.extend((self.payload.len() as u32).to_be_bytes()),
        }
        if has_id {
            bytes.push(id.len() as u8);
        }
        bytes.extend_from_slice(kind);
        bytes.extend_from_slice(id);
        bytes.extend_from_slice(&self.payload);
        bytes
    }
}
