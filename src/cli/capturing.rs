//! `--capture`: a file that is brought up to date after each job, so that Ctrl+C loses nothing.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::terminal::say;
use crate::file::{FileError, disk};
use crate::reader::Failure;
use crate::reader::visit::Visit;
use crate::workbench::capture::{self, Tape};

pub(super) struct Capturing {
    path: PathBuf,
    readers: Vec<String>,
    tape: Tape,
}

impl Capturing {
    /// Saves at once, so that a name that cannot be used is refused before any tag is touched.
    pub fn start(path: &Path, readers: Result<Vec<String>, Failure>) -> Result<Self, FileError> {
        let failure = readers.as_ref().err().cloned();
        let capturing = Self { path: path.into(), readers: readers.unwrap_or_default(), tape: Tape::default() };
        capturing.save(failure.as_ref())?;
        say(format!("Capturing to {}. {}", path.display(), capture::NOTICE));
        Ok(capturing)
    }

    pub fn add(&mut self, visit: Visit) {
        self.tape.add(Arc::new(visit));
        self.update(None);
    }

    /// A capture that cannot be saved must not stop a job.
    pub fn update(&self, failure: Option<&Failure>) {
        if let Err(error) = self.save(failure) {
            say(error);
        }
    }

    fn save(&self, failure: Option<&Failure>) -> Result<(), FileError> {
        disk::save(&self.path, self.tape.text(&self.readers, failure.map(ToString::to_string)).as_bytes())
    }
}
