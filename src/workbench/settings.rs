//! What the window remembers. It never holds a key or a password.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Folders;
use super::batch::PastRun;
use super::document::{Document, Fingerprint};
use crate::file::{FileError, disk, versioned};

const VERSION: u32 = 1;
const MOST_RECENT: usize = 10;
const MOST_RUNS: usize = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Theme {
    #[default]
    System,
    Light,
    Dark,
}

/// How the hex view numbers pages and blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Numbering {
    #[default]
    Decimal,
    Hex,
}

impl Numbering {
    pub fn other(self) -> Self {
        if self == Self::Decimal { Self::Hex } else { Self::Decimal }
    }

    pub fn write(self, number: usize) -> String {
        match self {
            Self::Decimal => number.to_string(),
            Self::Hex => format!("{number:02X}h"),
        }
    }

    pub fn parse(self, typed: &str) -> Option<usize> {
        match self {
            Self::Decimal => typed.parse().ok(),
            Self::Hex => usize::from_str_radix(typed.trim_end_matches('h'), 16).ok(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Settings {
    version: u32,
    pub theme: Theme,
    pub numbering: Numbering,
    /// The reader's name; any reader if there is none. The demo reader is never remembered.
    pub reader: Option<String>,
    pub recent: Vec<PathBuf>,
    /// The last run of each design, the latest first.
    pub runs: Vec<PastRun>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: VERSION,
            theme: Theme::default(),
            numbering: Numbering::default(),
            reader: None,
            recent: Vec::new(),
            runs: Vec::new(),
        }
    }
}

impl Settings {
    fn path(folders: &Folders) -> PathBuf {
        folders.config.join("settings.ron")
    }

    pub fn load(folders: &Folders) -> Result<Self, FileError> {
        let path = Self::path(folders);
        if !path.exists() {
            return Ok(Self::default());
        }
        versioned::read(&String::from_utf8_lossy(&disk::read(&path)?), "settings file", VERSION)
            .map_err(|error| error.in_file(path))
    }

    pub fn save(&self, folders: &Folders) -> Result<(), FileError> {
        disk::save_private(&Self::path(folders), versioned::write(self).as_bytes())
    }

    pub fn last_run_of(&self, document: &Document) -> Option<&PastRun> {
        let design = document.on_disk.as_ref().map(|on_disk| &on_disk.path);
        let message = Fingerprint::of(document.analysis().message.as_ref()?);
        self.runs.iter().find(|run| run.is_of(design, message))
    }

    pub fn note_run(&mut self, run: PastRun) {
        // The file holds text only.
        let paths = [run.design.as_ref(), run.table.as_ref().map(|table| &table.path), Some(&run.log)];
        if paths.into_iter().flatten().any(|path| path.to_str().is_none()) {
            return;
        }
        self.runs.retain(|known| !known.is_of(run.design.as_ref(), run.message));
        self.runs.insert(0, run);
        self.runs.truncate(MOST_RUNS);
    }

    pub fn note_recent(&mut self, path: &Path) {
        let Some(path) = std::path::absolute(path).ok().filter(|path| path.to_str().is_some()) else { return };
        self.recent.retain(|known| *known != path);
        self.recent.insert(0, path);
        self.recent.truncate(MOST_RECENT);
    }
}
