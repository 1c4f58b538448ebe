//! Keeping every unsaved document on disk as a draft.

use super::chore::Chore;
use super::notices::Cause;
use super::outbox::Outbox;
use super::shelf::{Shelf, Stamp};
use crate::field::text;
use crate::workbench::drafts::{Recovery, Snapshot};

#[derive(Default)]
pub(super) struct SafetyNet {
    /// The states that have been handed to the clerk. `None` until earlier drafts have been recovered.
    kept: Option<Vec<Stamp>>,
}

impl SafetyNet {
    pub fn recover(&mut self, recovery: Recovery, shelf: &mut Shelf, outbox: &mut Outbox) {
        self.kept = Some(Vec::new());
        let mut words = Vec::new();
        if !recovery.documents.is_empty() {
            let count = text::count(recovery.documents.len(), "document");
            words.push(format!("Recovered {count} that had not been saved."));
        }
        words.extend(recovery.errors.iter().map(ToString::to_string));
        if !recovery.errors.is_empty() {
            outbox.notices.complain(Cause::Recovery, words.join(" "));
        } else if !words.is_empty() {
            outbox.notices.confirm(Cause::Recovery, &words.join(" "));
        }
        for document in recovery.documents {
            shelf.open(document);
        }
    }

    pub fn keep_up(&mut self, shelf: &Shelf, outbox: &mut Outbox) {
        let Some(kept) = &mut self.kept else { return };
        let unsaved: Vec<_> = shelf.tabs().iter().filter(|tab| tab.document.is_dirty()).collect();
        let stamps: Vec<_> = unsaved.iter().map(|tab| tab.stamp()).collect();
        if stamps != *kept {
            *kept = stamps;
            outbox.ask_clerk(Chore::KeepDrafts(unsaved.iter().map(|tab| Snapshot::of(&tab.document)).collect()));
        }
    }
}
