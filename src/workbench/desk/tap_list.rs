//! The tap list on the desk: adding to it, looking at a tap, comparing and exporting.

use std::path::PathBuf;
use std::sync::Arc;

use super::chore::{Chore, FileChore, TapChore};
use super::notices::Cause;
use super::outbox::Outbox;
use super::pick::{Pick, Purpose};
use super::reader::ReaderState;
use super::shelf::Shelf;
use crate::file::FileError;
use crate::reader::worker::Reading;
use crate::workbench::taps::{Occasion, Tap, Taps, table};

#[derive(Clone, Debug)]
pub(crate) enum TapAction {
    Show(usize),
    /// Makes this the tap that Changes compares the screen with.
    Compare(usize),
    Export,
    ExportTo(PathBuf),
    Clear,
}

/// A tap that has been opened.
pub(crate) struct Compared {
    pub index: usize,
    pub reading: Arc<Reading>,
}

#[derive(Default)]
pub(crate) struct TapList {
    pub taps: Taps,
    pub compared: Option<Compared>,
    /// Goes up whenever the list changes.
    pub revision: u64,
}

impl TapList {
    pub fn index_of(&self, reading: &Reading) -> Option<usize> {
        self.taps.all().iter().rposition(|tap| tap.is_of(reading))
    }

    pub(super) fn add(&mut self, reading: &Reading, occasion: Occasion, outbox: &mut Outbox) {
        let tap = Tap::new(reading, occasion);
        if !tap.is_simulated() {
            outbox.ask_clerk(Chore::Taps(TapChore::Add(Box::new(tap.clone()))));
        }
        self.taps.push(tap);
        self.revision += 1;
    }

    /// Puts the taps of earlier runs in front of any that have come since.
    pub(super) fn restore(&mut self, earlier: Vec<Tap>) {
        let since = std::mem::take(&mut self.taps).into_list();
        self.taps = Taps::of(earlier.into_iter().chain(since));
        self.compared = None;
        self.revision += 1;
    }

    fn reading(&self, index: usize, reader: &ReaderState) -> Result<Option<Arc<Reading>>, FileError> {
        let Some(tap) = self.taps.all().get(index) else { return Ok(None) };
        match reader.reading() {
            Some(current) if tap.is_of(current) => Ok(Some(Arc::clone(current))),
            _ => tap.reading().map(Some),
        }
    }

    pub(super) fn act(&mut self, action: TapAction, shelf: &mut Shelf, reader: &ReaderState, outbox: &mut Outbox) {
        if let Err(error) = self.try_to_act(action, shelf, reader, outbox) {
            outbox.notices.complain(Cause::Taps, format!("That tap cannot be opened. {error}"));
        }
    }

    fn try_to_act(
        &mut self,
        action: TapAction,
        shelf: &mut Shelf,
        reader: &ReaderState,
        outbox: &mut Outbox,
    ) -> Result<(), FileError> {
        match action {
            TapAction::Show(index) => {
                if let Some(reading) = self.reading(index, reader)? {
                    shelf.show_reading(reading);
                }
            }
            TapAction::Compare(index) => {
                self.compared = self.reading(index, reader)?.map(|reading| Compared { index, reading });
            }
            TapAction::Export => outbox.ask_for_file(Pick::new_file(Purpose::Taps, "taps.csv".into())),
            TapAction::ExportTo(path) => {
                outbox.ask_clerk(Chore::File(FileChore::Export { path, bytes: table::csv(&self.taps).into_bytes() }));
            }
            TapAction::Clear => {
                *self = Self { revision: self.revision + 1, ..Self::default() };
                outbox.ask_clerk(Chore::Taps(TapChore::Clear));
            }
        }
        Ok(())
    }
}
