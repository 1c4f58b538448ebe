//! A payload that is typed as text or hex, or taken from a file.

use std::sync::Arc;

use crate::field::text;
use crate::ndef::types::image;

/// A payload as the person chose to enter it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Data {
    Text(String),
    Hex(String),
    File(Arc<[u8]>),
}

impl Default for Data {
    fn default() -> Self {
        Self::Text(String::new())
    }
}

impl Data {
    /// More than this is no longer pleasant to edit in a text box.
    const MOST_TYPED: usize = 4096;
    /// A person who asks for a text box gets one up to this size.
    const MOST_TYPED_ON_REQUEST: usize = 16 * Self::MOST_TYPED;

    pub fn new(bytes: &[u8]) -> Self {
        if bytes.len() > Self::MOST_TYPED || image::format(bytes).is_some() {
            return Self::File(bytes.into());
        }
        match text::as_text(bytes) {
            Some(text) => Self::Text(text.into()),
            None => Self::Hex(text::spaced(bytes)),
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        match self {
            Self::Text(text) => text.clone().into_bytes(),
            // While a byte is half typed, the whole ones still show.
            Self::Hex(hex) => {
                hex.split_whitespace().flat_map(|word| text::parse_hex(word).unwrap_or_default()).collect()
            }
            Self::File(bytes) => bytes.to_vec(),
        }
    }

    pub fn is_picture(&self) -> bool {
        matches!(self, Self::File(bytes) if image::format(bytes).is_some())
    }

    pub fn to_text(&self) -> Option<Self> {
        let bytes = self.typeable()?;
        let text = text::as_text(&bytes)?;
        Some(Self::Text(text.into()))
    }

    pub fn to_hex(&self) -> Option<Self> {
        let bytes = self.typeable()?;
        Some(Self::Hex(text::spaced(&bytes)))
    }

    fn typeable(&self) -> Option<Vec<u8>> {
        let bytes = self.bytes();
        if bytes.len() > Self::MOST_TYPED_ON_REQUEST || self.problem().is_some() {
            return None;
        }
        Some(bytes)
    }

    pub(super) fn problem(&self) -> Option<String> {
        let Self::Hex(hex) = self else { return None };
        let cause = text::parse_hex(hex).err()?;
        Some(format!("{}.", text::capitalised(&cause)))
    }
}
