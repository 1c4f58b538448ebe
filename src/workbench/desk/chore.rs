//! Disk work that the desk asks for, and what comes of it.

use std::path::PathBuf;
use std::sync::Arc;

use super::pick::{Attaching, Reporting};
use super::saving::Saving;
use crate::field::Secrets;
use crate::file::FileError;
use crate::tag::Chip;
use crate::workbench::backups::Backup;
use crate::workbench::batch::{Batch, BatchError, Check, Run, RunOptions};
use crate::workbench::document::{Document, OnDisk};
use crate::workbench::drafts::{Recovery, Snapshot};
use crate::workbench::settings::Settings;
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
}

pub(crate) enum FileReceipt {
    Opened(Box<Document>),
    Saved { saving: Box<Saving>, on_disk: OnDisk },
    ChangedOnDisk { saving: Box<Saving>, path: PathBuf },
    Reported { path: PathBuf, secrets: Secrets },
    Attached { attaching: Attaching, bytes: Vec<u8> },
    Exported(PathBuf),
    Failed(FileError),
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
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum RowChange {
    Skip(usize),
    Redo(usize),
}

/// `serial` tells the answer to the latest request from those that it overtook.
pub(crate) enum BatchChore {
    Check {
        serial: u64,
        message: Vec<u8>,
        table: Option<PathBuf>,
        chip: Option<&'static Chip>,
    },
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
    Checked { serial: u64, result: Result<Checked, BatchError> },
    LogFound(LogFile),
    Started(Result<Run, BatchError>),
    Changed(Result<(), BatchError>),
}
