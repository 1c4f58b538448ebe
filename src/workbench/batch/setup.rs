//! What a batch is filled in from, in a form that can be remembered.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::file::table::{Choices, Table};
use crate::file::{FileError, disk};
use crate::ndef::template::Template;
use crate::workbench::document::Fingerprint;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct TableFile {
    pub path: PathBuf,
    pub choices: Choices,
}

impl TableFile {
    pub fn new(path: PathBuf) -> Self {
        Self { path, choices: Choices::default() }
    }

    /// The message's placeholders help to find the header and the sheet.
    pub fn read_for(&self, message: &[u8]) -> Result<Table, FileError> {
        let bytes = disk::read(&self.path)?;
        Table::read(&bytes, Template::new(message).names(), &self.choices).map_err(|error| error.in_file(&self.path))
    }

    /// With the log beside its table, choosing the table again after a crash finds the run.
    pub fn usual_log(&self) -> PathBuf {
        match &self.choices.sheet {
            Some(sheet) => {
                self.path.with_extension(format!("{}.log.csv", sheet.replace(|c: char| !c.is_alphanumeric(), "-")))
            }
            None => self.path.with_extension("log.csv"),
        }
    }
}

/// What `{row}` counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Series {
    pub start: u64,
    /// How many tags a run with no table makes. It goes on until stopped without one.
    pub count: Option<usize>,
    /// Zeros in front make up this many, unless the placeholder says, as `{row:04}` does.
    pub digits: usize,
}

impl Series {
    pub const MOST_DIGITS: usize = 20;

    pub(super) fn number(self, row: usize, digits: Option<usize>) -> String {
        let digits = digits.unwrap_or(self.digits).min(Self::MOST_DIGITS);
        format!("{:0digits$}", u128::from(self.start) + row as u128)
    }
}

impl Default for Series {
    fn default() -> Self {
        Self { start: 1, count: None, digits: 1 }
    }
}

/// A run that was started once, and may be gone on with.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct PastRun {
    /// The design's file, if it had one.
    pub design: Option<PathBuf>,
    pub message: Fingerprint,
    pub table: Option<TableFile>,
    pub series: Series,
    pub log: PathBuf,
}

impl PastRun {
    pub fn is_of(&self, design: Option<&PathBuf>, message: Fingerprint) -> bool {
        self.message == message || (design.is_some() && self.design.as_ref() == design)
    }
}
