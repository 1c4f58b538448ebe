//! Disk work that the desk asks for, and what comes of it.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::pick::{Attaching, Reporting};
use super::saving::Saving;
use super::signing::{KeySource, KeyUse};
use crate::field::Secrets;
use crate::file::FileError;
use crate::file::table::Table;
use crate::tag::Chip;
use crate::workbench::backups::Backup;
use crate::workbench::batch::{Batch, BatchError, Check, Run, RunOptions, Series, TableFile};
use crate::workbench::document::{Document, OnDisk};
use crate::workbench::drafts::{Recovery, Snapshot};
use crate::workbench::settings::Settings;
use crate::workbench::signing::KeyFile;
use crate::workbench::taps::Tap;

pub(crate) enum Chore {
    File(FileChore),
    Batch(BatchChore),
    Taps(TapChore),
    SaveSettings(Settings),
    RecoverDrafts,
    /// Each makes the ones before it pointless.
    KeepDrafts(Vec<Snapshot>),
    ListBackups,
    KeyFile {
        source: KeySource,
        key_use: KeyUse,
        path: PathBuf,
    },
}

pub(crate) enum Receipt {
    File(FileReceipt),
    Batch(BatchReceipt),
    TapsLoaded(Result<Vec<Tap>, FileError>),
    TapsKept(Result<(), FileError>),
    SettingsSaved(Result<(), FileError>),
    Recovered(Recovery),
    DraftsKept(Result<(), FileError>),
    Backups(Vec<Backup>),
    KeyFile(KeyUse, Result<KeyFile, FileError>),
}

pub(crate) enum TapChore {
    Load,
    Add(Box<Tap>),
    Clear,
}

pub(crate) enum FileChore {
    Export {
        path: PathBuf,
        bytes: Vec<u8>,
    },
    Capture {
        path: PathBuf,
        text: String,
    },
    Open(PathBuf),
    Paste(String),
    /// `expected` is the file as we know it, where the person has not agreed to replace whatever is there.
    Save {
        saving: Box<Saving>,
        path: PathBuf,
        bytes: Vec<u8>,
        expected: Option<OnDisk>,
    },
    Report {
        reporting: Box<Reporting>,
        path: PathBuf,
    },
    Attach {
        attaching: Attaching,
        path: PathBuf,
    },
    Shrink {
        attaching: Attaching,
        picture: Vec<u8>,
        budget: usize,
    },
}

pub(crate) enum FileReceipt {
    Opened(Box<Document>),
    Saved { saving: Box<Saving>, on_disk: OnDisk },
    ChangedOnDisk { saving: Box<Saving>, path: PathBuf },
    Reported { path: PathBuf, secrets: Secrets },
    Attached { attaching: Attaching, bytes: Vec<u8> },
    Exported(PathBuf),
    Captured(PathBuf),
    Failed(FileError),
}

/// All that a batch's rows, and their check, follow from.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ingredients {
    pub message: Vec<u8>,
    pub table: Option<TableFile>,
    pub series: Series,
    pub chip: Option<&'static Chip>,
}

/// A batch whose rows have all been rendered.
pub(crate) struct Checked {
    pub batch: Arc<Batch>,
    pub check: Check,
}

#[derive(Clone, Debug)]
pub(crate) struct LogFile {
    pub path: PathBuf,
    /// If it does, the run resumes from it.
    pub exists: bool,
    pub written: HashSet<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum RowChange {
    Skip(usize),
    Redo(usize),
}

pub(crate) enum BatchChore {
    Check(Box<Ingredients>),
    FindLog(PathBuf),
    /// With no `log`, a new one is made in the data folder.
    Start {
        batch: Arc<Batch>,
        log: Option<PathBuf>,
        options: RunOptions,
    },
    Change(Run, RowChange),
}

pub(crate) enum BatchReceipt {
    /// The table is there even if the template does not go with it.
    Checked {
        asked: Box<Ingredients>,
        table: Option<Arc<Table>>,
        result: Result<Checked, BatchError>,
    },
    LogFound(LogFile),
    Started(Result<Run, BatchError>),
    Changed(Result<(), BatchError>),
}
