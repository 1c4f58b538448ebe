//! Designs to start from, and the samples that are built in.

use super::document::Document;
use crate::file::{self, FileError};
use crate::ndef::form::{Content, Forms};
use crate::ndef::types::poster::Poster;
use crate::ndef::types::uri::Uri;
use crate::ndef::types::vcard::Contact;
use crate::ndef::types::wifi::Wifi;
use crate::tag::Chip;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Starter {
    Link,
    BusinessCard,
    Wifi,
    Poster,
}

impl Starter {
    pub const ALL: [Self; 4] = [Self::Link, Self::BusinessCard, Self::Wifi, Self::Poster];

    pub fn name(self) -> &'static str {
        match self {
            Self::Link => "Link",
            Self::BusinessCard => "Business card",
            Self::Wifi => "Wi-Fi",
            Self::Poster => "Smart Poster",
        }
    }

    pub fn document(self) -> Document {
        let link = Content::Uri(Uri("https://".into()));
        let (records, chip) = match self {
            Self::Link => (vec![link], "NTAG213"),
            // Android takes the contact, which must come first; an iPhone ignores it and takes the link.
            Self::BusinessCard => (vec![Content::Contact(Contact::default()), link], "NTAG215"),
            Self::Wifi => (vec![Content::Wifi(Wifi::default())], "NTAG213"),
            Self::Poster => (vec![Content::Poster(Poster::default())], "NTAG213"),
        };
        Document::design(self.name(), Forms::of(records), Chip::named(chip))
    }
}

/// Each sample's file name and text.
pub(crate) const SAMPLES: [(&str, &str); 3] = [
    ("broken-link.nfc", include_str!("../../assets/samples/broken-link.nfc")),
    ("classic-poster.ron", include_str!("../../assets/samples/classic-poster.ron")),
    ("badge.ron", include_str!("../../assets/samples/badge.ron")),
];

pub(crate) fn sample(index: usize) -> Result<Document, FileError> {
    let (name, text) = SAMPLES[index % SAMPLES.len()];
    Ok(Document::of_loaded(name.into(), file::load(text.into(), None)?))
}
