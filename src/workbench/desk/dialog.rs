//! The dialogs other than an order's. One is open at a time, and it waits behind an order that is open, unless it asks for that order's file.

use std::path::PathBuf;

use super::console::Sending;
use super::identity::is_same_tag;
use super::pick::Pick;
use super::reader_test::ReaderTest;
use super::saving::{Closing, SaveSheet, Saving};
use super::shelf::TabId;
use super::signing::Verifying;
use crate::reader::worker::Reading;
use crate::workbench::backups::Backup;

#[derive(Debug)]
pub(crate) enum Dialog {
    Save(Box<SaveSheet>),
    /// The file has changed on disk since it was opened.
    Conflict {
        saving: Box<Saving>,
        path: PathBuf,
    },
    Unsaved {
        tab: TabId,
        closing: Closing,
    },
    /// In place of the system's file dialog.
    Path(Box<Pick>),
    Credentials,
    /// `None` while the list is being read.
    History(Option<Vec<Backup>>),
    Sending(Sending),
    Verify(Box<Verifying>),
    ClearTaps,
    Palette,
    ReaderHelp,
    ReaderTest(ReaderTest),
    About,
}

/// Whose backup it is, in words for History.
pub(crate) fn whose(backup: &Backup, on_reader: Option<&Reading>) -> Option<&'static str> {
    let is_own = is_same_tag(&backup.image, &on_reader?.image);
    Some(if is_own { "This tag" } else { "Another tag" })
}
