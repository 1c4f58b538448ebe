//! What an order is to put on a tag, fixed when its dialog opens.

use std::sync::Arc;

use crate::reader::worker::Reading;
use crate::tag::plan::Job;
use crate::tag::{Analysis, Image};
use crate::workbench::desk::shelf::{Stamp, Tab, View};
use crate::workbench::document::RawEdits;
use crate::workbench::write::message_fault;

/// More than a message, and so for one tag only.
pub(super) enum Extra {
    Edits(RawEdits),
    Backup(Image),
}

impl Extra {
    pub fn job(&self) -> Job {
        match self {
            Self::Edits(edits) => edits.job(),
            Self::Backup(image) => Job::Restore(Box::new(image.clone())),
        }
    }
}

#[derive(Default)]
pub(super) struct Content {
    /// `None` if there is no whole one.
    pub message: Option<Vec<u8>>,
    /// What is wrong with the message, which a person must agree to.
    pub faults: Vec<String>,
    pub extra: Option<Extra>,
    /// The state of the tab that it was taken from.
    pub stamp: Option<Stamp>,
    /// It was taken from the Design view.
    pub is_plain: bool,
    /// The reading that it was made from.
    pub reading: Option<Arc<Reading>>,
}

impl Content {
    pub fn of_tab(tab: &Tab) -> Self {
        let document = &tab.document;
        let mut faults = Vec::from_iter(document.mistakes().iter().map(ToString::to_string));
        if let Some(fault) = message_fault(document.analysis()) {
            faults.insert(0, fault.into());
        }
        Self {
            message: document.message_to_write(),
            faults,
            extra: document.raw_edits().map(Extra::Edits),
            stamp: Some(tab.stamp()),
            is_plain: tab.view == View::Design,
            reading: document.reading().cloned(),
        }
    }

    pub fn of_backup(image: Image) -> Self {
        let message = Analysis::of(&image).message.map(|message| image.as_template(&message));
        Self { message, extra: Some(Extra::Backup(image)), ..Self::default() }
    }
}
