//! The tap list on disk: a line of JSON for each tap, added as it happens.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Occasion, Tap};
use crate::field::text;
use crate::file::{FileError, disk};
use crate::tag::verdict::Grade;
use crate::workbench::Folders;
use crate::workbench::document::Fingerprint;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Line {
    version: u32,
    time: String,
    reader: String,
    read_again: bool,
    cut_short: bool,
    uid: String,
    chip: String,
    verdict: String,
    why: String,
    content: String,
    message: Fingerprint,
    dump: String,
}

impl Line {
    fn of(tap: Tap) -> Self {
        Self {
            version: VERSION,
            time: tap.time.to_string(),
            reader: tap.reader,
            read_again: tap.occasion == Occasion::ReadAgain,
            cut_short: tap.is_cut_short,
            uid: text::hex(&tap.uid),
            chip: tap.chip,
            verdict: tap.grade.key().into(),
            why: tap.sentence,
            content: tap.content,
            message: tap.message,
            dump: tap.dump,
        }
    }

    fn read(bytes: &[u8]) -> Option<Tap> {
        let line = serde_json::from_slice::<Self>(bytes).ok().filter(|line| line.version <= VERSION)?;
        Some(Tap {
            time: line.time.parse().ok()?,
            reader: line.reader,
            occasion: if line.read_again { Occasion::ReadAgain } else { Occasion::Placed },
            uid: text::parse_hex(&line.uid).ok()?,
            chip: text::visible(&line.chip).into_owned(),
            grade: Grade::from_key(&line.verdict)?,
            sentence: text::visible(&line.why).into_owned(),
            content: text::visible(&line.content).into_owned(),
            message: line.message,
            is_cut_short: line.cut_short,
            dump: line.dump,
        })
    }
}

pub(crate) struct Journal {
    path: PathBuf,
}

impl Journal {
    pub fn new(folders: &Folders) -> Self {
        Self { path: folders.data.join("taps.jsonl") }
    }

    /// A line that a crash cut off, or that a later release wrote, is passed over and stays in the file.
    pub fn load(&self) -> Result<Vec<Tap>, FileError> {
        let failed = |source| FileError::Read { path: self.path.clone(), source };
        let file = match File::open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            opened => opened.map_err(failed)?,
        };
        let mut taps = Vec::new();
        for line in BufReader::new(file).split(b'\n') {
            taps.extend(Line::read(&line.map_err(failed)?));
        }
        Ok(taps)
    }

    pub fn add(&self, tap: Tap) -> Result<(), FileError> {
        // Plain data always serialises.
        let line = serde_json::to_string(&Line::of(tap)).unwrap_or_default();
        // The line break comes first, so that half a line does not spoil the next.
        disk::append_private(&self.path, format!("\n{line}").as_bytes())
    }

    pub fn clear(&self) -> Result<(), FileError> {
        match fs::remove_file(&self.path) {
            Err(source) if source.kind() != io::ErrorKind::NotFound => {
                Err(FileError::Write { path: self.path.clone(), source })
            }
            _ => Ok(()),
        }
    }
}
