//! Does the desk's chores on disk. It blocks, so the window gives it a thread.

use std::path::PathBuf;
use std::sync::Arc;

use super::chore::{
    BatchChore, BatchReceipt, Checked, Chore, FileChore, FileReceipt, Ingredients, LogFile, Receipt, RowChange,
    TapChore,
};
use super::pick::Reporting;
use super::saving::Saving;
use crate::file::{self, FileError, disk};
use crate::workbench::Folders;
use crate::workbench::backups::Backups;
use crate::workbench::batch::{Batch, Check, Run, written_rows};
use crate::workbench::document::{Document, Fingerprint, OnDisk};
use crate::workbench::drafts::Drafts;
use crate::workbench::report::{Report, Style};
use crate::workbench::starters;
use crate::workbench::taps::Journal;

pub(crate) struct Clerk {
    folders: Folders,
    drafts: Drafts,
}

impl Clerk {
    pub fn new(folders: Folders) -> Self {
        Self { drafts: Drafts::new(&folders), folders }
    }

    pub fn perform(&mut self, chore: Chore) -> Receipt {
        match chore {
            Chore::File(chore) => Receipt::File(file_chore(chore).unwrap_or_else(FileReceipt::Failed)),
            Chore::Batch(chore) => Receipt::Batch(self.batch_chore(chore)),
            Chore::Taps(TapChore::Load) => Receipt::TapsLoaded(Journal::new(&self.folders).load()),
            Chore::Taps(TapChore::Add(tap)) => Receipt::TapsKept(Journal::new(&self.folders).add(*tap)),
            Chore::Taps(TapChore::Clear) => Receipt::TapsKept(Journal::new(&self.folders).clear()),
            Chore::SaveSettings(settings) => Receipt::SettingsSaved(settings.save(&self.folders)),
            Chore::RecoverDrafts => Receipt::Recovered(self.drafts.recover()),
            Chore::KeepDrafts(snapshots) => Receipt::DraftsKept(self.drafts.keep(&snapshots)),
            Chore::KeyFile { source, key_use, path } => Receipt::KeyFile(key_use, source.fetch(&path)),
            Chore::ListBackups => Receipt::Backups(Backups::new(&self.folders).list()),
        }
    }

    fn batch_chore(&self, chore: BatchChore) -> BatchReceipt {
        match chore {
            BatchChore::Check(ingredients) => check(ingredients),
            BatchChore::FindLog(path) => {
                BatchReceipt::LogFound(LogFile { exists: path.exists(), written: written_rows(&path), path })
            }
            BatchChore::Start { batch, log, options } => {
                let log = log.unwrap_or_else(|| Run::default_log(&self.folders));
                BatchReceipt::Started(Run::start(batch, &log, options))
            }
            BatchChore::Change(run, RowChange::Skip(row)) => BatchReceipt::Changed(run.skip(row)),
            BatchChore::Change(run, RowChange::Redo(row)) => BatchReceipt::Changed(run.redo(row)),
        }
    }
}

fn file_chore(chore: FileChore) -> Result<FileReceipt, FileError> {
    match chore {
        FileChore::Open(path) => Ok(FileReceipt::Opened(Box::new(Document::open(&path)?))),
        FileChore::Export { path, bytes } => {
            disk::save(&path, &bytes)?;
            Ok(FileReceipt::Exported(path))
        }
        FileChore::Capture { path, text } => {
            disk::save(&path, text.as_bytes())?;
            Ok(FileReceipt::Captured(path))
        }
        FileChore::Paste(text) => {
            if let Some(design) = starters::of_pasted_link(&text) {
                return Ok(FileReceipt::Opened(Box::new(design)));
            }
            let loaded = file::load(text.into_bytes(), None)?;
            Ok(FileReceipt::Opened(Box::new(Document::of_loaded("Paste".into(), loaded))))
        }
        FileChore::Save { saving, path, bytes, expected } => save(saving, path, &bytes, expected),
        FileChore::Report { reporting, path } => {
            let Reporting { image, subject, secrets } = *reporting;
            let report = Report::about(image, subject);
            disk::save(&path, &report.export(Style::for_path(&path), secrets))?;
            Ok(FileReceipt::Reported { path, secrets })
        }
        FileChore::Attach { attaching, path } => Ok(FileReceipt::Attached { attaching, bytes: disk::read(&path)? }),
        FileChore::Shrink { attaching, picture, budget } => {
            Ok(FileReceipt::Attached { attaching, bytes: shrink(&picture, budget)? })
        }
    }
}

fn save(saving: Box<Saving>, path: PathBuf, bytes: &[u8], expected: Option<OnDisk>) -> Result<FileReceipt, FileError> {
    let on_disk = OnDisk { path, fingerprint: Some(Fingerprint::of(bytes)) };
    // A file that already holds these bytes loses nothing, whoever put them there.
    if expected.is_some_and(|expected| expected.has_changed()) && on_disk.has_changed() {
        return Ok(FileReceipt::ChangedOnDisk { saving, path: on_disk.path });
    }
    disk::save(&on_disk.path, bytes)?;
    Ok(FileReceipt::Saved { saving, on_disk })
}

#[cfg(feature = "gui")]
fn shrink(picture: &[u8], budget: usize) -> Result<Vec<u8>, FileError> {
    crate::workbench::picture::shrink(picture, budget).map_err(FileError::Content)
}

#[cfg(not(feature = "gui"))]
fn shrink(_: &[u8], _: usize) -> Result<Vec<u8>, FileError> {
    Err(FileError::Content("This build has no picture library. Use one with the window.".into()))
}

fn check(asked: Box<Ingredients>) -> BatchReceipt {
    let table = match asked.table.as_ref().map(|file| file.read_for(&asked.message)).transpose() {
        Ok(table) => table.map(Arc::new),
        Err(error) => return BatchReceipt::Checked { asked, table: None, result: Err(error.into()) },
    };
    let batch = Batch::new(&asked.message, table.clone(), asked.series);
    let result = batch.map(|batch| Checked { check: Check::of(&batch, asked.chip), batch: Arc::new(batch) });
    BatchReceipt::Checked { asked, table, result }
}
