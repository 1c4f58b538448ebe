//! Designs to start from, and the samples that are built in.

use super::document::Document;
use crate::file::{self, FileError};
use crate::ndef::form::tidy;
use crate::ndef::form::{Content, Forms};
use crate::ndef::types::uri::Uri;
use crate::tag::Chip;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Starter {
    /// One record, by its name among `Content::blanks`.
    Record(&'static str),
    BusinessCard,
}

impl Starter {
    pub const LINK: Self = Self::Record("Link");

    pub fn all() -> Vec<Self> {
        let mut all: Vec<_> = Content::blanks().into_iter().map(|(name, _)| Self::Record(name)).collect();
        let after_contact = all.iter().position(|starter| starter.name() == "Contact").map_or(0, |at| at + 1);
        all.insert(after_contact, Self::BusinessCard);
        all
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Record(name) => name,
            Self::BusinessCard => "Business card",
        }
    }

    pub fn document(self) -> Document {
        let records = match self {
            Self::Record(name) => vec![name],
            // Android takes the contact, which must come first; an iPhone ignores it and takes the link.
            Self::BusinessCard => vec!["Contact", "Link"],
        };
        // The format is made for this chip, and printers may read no other kind.
        let chip = Chip::named("SLIX2").filter(|_| self == Self::Record("OpenPrintTag"));
        Document::design(self.name(), Forms::of(records.into_iter().filter_map(Content::blank)), chip)
    }
}

/// Whether a text is one web link and nothing else.
pub(crate) fn is_link(pasted: &str) -> bool {
    let pasted = tidy::line(pasted);
    ["https://", "http://", "www.", "lnurlw://"].iter().any(|start| pasted.starts_with(start)) && !pasted.contains(' ')
}

pub(crate) fn of_pasted_link(pasted: &str) -> Option<Document> {
    let link = is_link(pasted).then(|| tidy::link(&tidy::line(pasted)))?;
    Some(Document::design(Starter::LINK.name(), Forms::of([Content::Uri(Uri(link))]), None))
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
