//! A save on its way through the dialogs. What is saved is fixed when it begins.

use std::path::PathBuf;

use super::shelf::{DocumentId, Tab, TabId};
use crate::file::{FileError, Format};
use crate::workbench::document::{Exportable, OnDisk};
use crate::workbench::input;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Closing {
    Tab(TabId),
    Window,
}

#[derive(Clone, Debug)]
pub(crate) struct Saving {
    pub document: DocumentId,
    pub exportable: Exportable,
    /// The path to offer, but for its ending.
    pub suggestion: PathBuf,
    pub format: Format,
    /// What stands in for unknown bytes, in a format that cannot mark them.
    pub fill: Option<u8>,
    /// The format whose losses the person has been told of.
    pub informed_of: Option<Format>,
    pub then: Option<Closing>,
}

impl Saving {
    pub(super) fn new(tab: &Tab, suggestion: PathBuf, then: Option<Closing>) -> Self {
        Self {
            document: tab.document_id(),
            exportable: tab.document.exportable(),
            suggestion,
            format: tab.document.natural_format(),
            fill: None,
            informed_of: None,
            then,
        }
    }

    /// `None` if the person must be asked or told something first.
    pub(super) fn bytes(&self) -> Option<Vec<u8>> {
        let export = self.exportable.export(self.format, self.fill).ok()?;
        (export.losses.is_empty() || self.informed_of == Some(self.format)).then_some(export.bytes)
    }
}

/// The dialog in which a format is chosen, and what it would not keep is said.
#[derive(Debug)]
pub(crate) struct SaveSheet {
    pub saving: Saving,
    /// A name that has been chosen already. It holds while the format does.
    pub path: Option<PathBuf>,
    /// The file of that name as we know it, unless the person has agreed to replace whatever is there.
    pub expected: Option<OnDisk>,
    /// Why a fill byte is needed, if one is.
    pub fill_reason: Option<String>,
    pub typed_fill: String,
    /// What the format would lose, or why it will not do.
    pub losses: Result<Vec<String>, String>,
}

impl SaveSheet {
    pub(super) fn new(saving: Saving) -> Self {
        let mut sheet = Self {
            saving,
            path: None,
            expected: None,
            fill_reason: None,
            typed_fill: String::new(),
            losses: Ok(Vec::new()),
        };
        sheet.assess();
        sheet
    }

    /// The document's own kind of file comes first.
    pub fn formats(&self) -> Vec<Format> {
        let mut formats = Format::WRITABLE.map(|(format, ..)| format).to_vec();
        if self.saving.exportable.contents.is_design() {
            formats.sort_by_key(|format| *format != Format::Design);
        }
        formats
    }

    pub fn is_ready(&self) -> bool {
        self.losses.is_ok() && (self.fill_reason.is_none() || self.saving.fill.is_some())
    }

    pub(super) fn set_format(&mut self, format: Format) {
        if format != self.saving.format {
            self.path = None;
        }
        self.saving.format = format;
        self.assess();
    }

    pub(super) fn type_fill(&mut self, typed: String) {
        self.saving.fill = input::byte(&typed).ok();
        self.typed_fill = typed;
    }

    fn assess(&mut self) {
        let Saving { exportable, format, .. } = &self.saving;
        let mut export = exportable.export(*format, None);
        self.fill_reason = None;
        if let Err(unknown @ FileError::UnknownBytes { .. }) = &export {
            self.fill_reason = Some(unknown.to_string());
            export = exportable.export(*format, Some(0));
        }
        self.losses = export.map(|export| export.losses).map_err(|error| error.to_string());
    }
}
