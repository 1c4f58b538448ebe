//! Asking for a file, and what the answer is for.

use std::path::PathBuf;

use super::saving::Saving;
use super::shelf::Stamp;
use super::signing::{KeySource, KeyUse};
use crate::field::Secrets;
use crate::tag::Image;
use crate::workbench::document::Document;
use crate::workbench::report::Subject;

/// A report's content, fixed when it was asked for.
#[derive(Clone, Debug)]
pub(crate) struct Reporting {
    pub image: Image,
    pub subject: Subject,
    pub secrets: Secrets,
}

/// The record that a file is to go into.
#[derive(Clone, Debug)]
pub(crate) struct Attaching {
    pub stamp: Stamp,
    pub record: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Purpose {
    Open,
    Save(Box<Saving>),
    Report(Box<Reporting>),
    Attach(Attaching),
    /// Its text, fixed when it was asked for.
    Capture(String),
    Keys(KeySource, KeyUse),
    Taps,
    Table,
    NewLog,
    OldLog,
}

#[derive(Clone, Debug)]
pub(crate) struct Pick {
    pub purpose: Purpose,
    /// The name to offer for a file that is to be made.
    pub suggestion: Option<PathBuf>,
}

impl Pick {
    pub(super) fn existing(purpose: Purpose) -> Self {
        Self { purpose, suggestion: None }
    }

    pub(super) fn new_file(purpose: Purpose, suggestion: PathBuf) -> Self {
        Self { purpose, suggestion: Some(suggestion) }
    }

    pub(super) fn key_file(source: KeySource, key_use: KeyUse) -> Self {
        Self {
            purpose: Purpose::Keys(source, key_use),
            suggestion: (source == KeySource::New).then(|| "keys.ron".into()),
        }
    }

    pub fn title(&self) -> &'static str {
        match self.purpose {
            Purpose::Open => "Open a dump or a design",
            Purpose::Save(_) => "Save as",
            Purpose::Report(_) => "Export a report (.html, .txt or .json)",
            Purpose::Attach(_) => "Choose a file for the record",
            Purpose::Capture(_) => "Save a capture, which holds what the tags hold",
            Purpose::Keys(KeySource::Existing, _) => "Choose a key file",
            Purpose::Keys(KeySource::New, _) => "Name the new key file",
            Purpose::Taps => "Export the tap list (.csv)",
            Purpose::Table => "Choose a table (CSV, TSV or xlsx)",
            Purpose::NewLog => "Name the log",
            Purpose::OldLog => "Choose the log to resume",
        }
    }

    /// Whether a file of the chosen name is overwritten.
    pub fn replaces(&self) -> bool {
        matches!(self.purpose, Purpose::Save(_) | Purpose::Report(_) | Purpose::Capture(_) | Purpose::Taps)
    }
}

/// A document's path, or a plain name for one that has none.
pub(super) fn suggested_path(document: &Document) -> PathBuf {
    match &document.on_disk {
        Some(on_disk) => on_disk.path.clone(),
        None => document.name.replace(|c: char| !c.is_alphanumeric() && c != '.', "-").to_lowercase().into(),
    }
}
