//! Opening, saving and closing documents, so that neither an edit nor a file is lost.

use std::path::{Path, PathBuf};

use super::chore::{Chore, FileChore, FileReceipt};
use super::dialog::Dialog;
use super::notices::Cause;
use super::outbox::{Effect, Outbox};
use super::pick::{Attaching, Pick, Purpose, Reporting, suggested_path};
use super::preferences::Preferences;
use super::saving::{Closing, SaveSheet, Saving};
use super::shelf::{Shelf, Tab, TabId};
use crate::field::Secrets;
use crate::file::Format;
use crate::workbench::capture;
use crate::workbench::document::{Document, Edit, OnDisk, Room, file_name};
use crate::workbench::report::{Read, Subject};

#[derive(Clone, Debug)]
pub(crate) enum FileAction {
    PickToOpen,
    Open(PathBuf),
    Paste(String),
    Save,
    SaveAs,
    Report,
    Close(Closing),
    /// The system has no file dialog to ask this with.
    TypePath(Box<Pick>),
    PickerIsBusy,
    Picked(Purpose, PathBuf),
    Answer(Answer),
}

/// What a person says in a dialog about saving.
#[derive(Clone, Debug)]
pub(crate) enum Answer {
    Format(Format),
    Fill(String),
    /// Saves, and where the file has changed on disk, under another name.
    Save,
    /// Lets go of the unsaved changes, or of what has changed on disk.
    Discard,
}

/// The parts of the desk that files touch.
pub(super) struct Filing<'d> {
    pub shelf: &'d mut Shelf,
    pub dialog: &'d mut Option<Dialog>,
    pub preferences: &'d mut Preferences,
    pub outbox: &'d mut Outbox,
    pub secrets: Secrets,
}

impl Filing<'_> {
    pub fn act(&mut self, action: FileAction) {
        let current = self.shelf.current();
        match (action, current) {
            (FileAction::PickToOpen, _) => self.outbox.ask_for_file(Pick::existing(Purpose::Open)),
            (FileAction::Open(path), _) => self.ask_clerk(FileChore::Open(absolute(path))),
            (FileAction::Paste(text), _) => self.ask_clerk(FileChore::Paste(text)),
            (FileAction::Close(closing), _) => self.close(closing),
            (FileAction::TypePath(pick), _) => *self.dialog = Some(Dialog::Path(pick)),
            (FileAction::PickerIsBusy, _) => {
                self.outbox.notices.complain(Cause::File, "A file dialog is already open. Finish with that one first.");
            }
            (FileAction::Picked(purpose, path), _) => self.picked(purpose, absolute(path)),
            (FileAction::Answer(answer), _) => self.answer(answer),
            (FileAction::Save, Some(tab)) => self.save(tab.id, None),
            (FileAction::SaveAs, Some(tab)) => self.choose_format(saving(tab, None)),
            (FileAction::Report, Some(tab)) => self.outbox.ask_for_file(report_pick(&tab.document, self.secrets)),
            (FileAction::Save | FileAction::SaveAs | FileAction::Report, None) => {}
        }
    }

    pub fn pick_attachment(&mut self, id: TabId, record: Vec<usize>) {
        if let Some(tab) = self.shelf.tab(id) {
            self.outbox.ask_for_file(Pick::existing(Purpose::Attach(Attaching { stamp: tab.stamp(), record })));
        }
    }

    pub fn shrink(&mut self, id: TabId, record: Vec<usize>, room: Option<&Room>) {
        /// The new media type may be longer than the old.
        const MARGIN: usize = 2;
        let Some(tab) = self.shelf.tab(id) else { return };
        let Some(picture) = tab.document.forms().clone().at(&record).map(|form| form.content.record().payload) else {
            return;
        };
        let budget = picture.len().saturating_sub(tab.document.gauge(room).excess() + MARGIN);
        let attaching = Attaching { stamp: tab.stamp(), record };
        self.ask_clerk(FileChore::Shrink { attaching, picture, budget });
    }

    fn ask_clerk(&mut self, chore: FileChore) {
        self.outbox.ask_clerk(Chore::File(chore));
    }

    fn picked(&mut self, purpose: Purpose, path: PathBuf) {
        match purpose {
            Purpose::Open => self.ask_clerk(FileChore::Open(path)),
            Purpose::Save(mut saving) => {
                // The name's ending may ask for another format.
                if let Some(format) = Format::for_path(&path, Some(saving.format)) {
                    saving.format = format;
                    return self.save_to(*saving, path, None);
                }
                // Nobody has agreed to replace a file of the longer name.
                let path = path.with_added_extension(saving.format.ending().unwrap_or_default());
                self.save_to(*saving, path.clone(), Some(OnDisk { path, fingerprint: None }));
            }
            Purpose::Report(reporting) => self.ask_clerk(FileChore::Report { reporting, path }),
            Purpose::Capture(text) => self.ask_clerk(FileChore::Capture { path, text }),
            Purpose::Attach(attaching) => self.ask_clerk(FileChore::Attach { attaching, path }),
            Purpose::Keys(source, key_use) => self.outbox.ask_clerk(Chore::KeyFile { source, key_use, path }),
            Purpose::Taps | Purpose::Table | Purpose::NewLog | Purpose::OldLog => {}
        }
    }

    fn answer(&mut self, answer: Answer) {
        let Some(dialog) = self.dialog.take() else { return };
        match (dialog, answer) {
            (Dialog::Save(mut sheet), Answer::Format(format)) => {
                sheet.set_format(format);
                *self.dialog = Some(Dialog::Save(sheet));
            }
            (Dialog::Save(mut sheet), Answer::Fill(typed)) => {
                sheet.type_fill(typed);
                *self.dialog = Some(Dialog::Save(sheet));
            }
            (Dialog::Save(sheet), Answer::Save) if sheet.is_ready() => self.accept_format(*sheet),
            (Dialog::Conflict { saving, path }, Answer::Save) => {
                let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                let suggestion = path.with_file_name(format!("{stem}-mine"));
                self.pick_name(Saving { suggestion, ..*saving });
            }
            (Dialog::Conflict { saving, path }, Answer::Discard) => self.save_to(*saving, path, None),
            (Dialog::Unsaved { tab, closing }, Answer::Save) => self.save(tab, Some(closing)),
            (Dialog::Unsaved { tab, closing }, Answer::Discard) => {
                self.shelf.remove(tab);
                self.close(closing);
            }
            (dialog, _) => *self.dialog = Some(dialog),
        }
    }

    fn save(&mut self, id: TabId, then: Option<Closing>) {
        let Some(tab) = self.shelf.tab(id) else { return };
        let saving = saving(tab, then);
        match tab.document.on_disk.clone() {
            Some(on_disk) if tab.document.own_format() == Some(saving.format) => {
                self.save_to(saving, on_disk.path.clone(), Some(on_disk));
            }
            _ if saving.format == Format::Design && saving.bytes().is_some() => self.pick_name(saving),
            _ => self.choose_format(saving),
        }
    }

    fn choose_format(&mut self, saving: Saving) {
        *self.dialog = Some(Dialog::Save(Box::new(SaveSheet::new(saving))));
    }

    fn accept_format(&mut self, sheet: SaveSheet) {
        let saving = Saving { informed_of: Some(sheet.saving.format), ..sheet.saving };
        let Some(path) = sheet.path else { return self.pick_name(saving) };
        self.save_to(saving, path, sheet.expected);
    }

    fn pick_name(&mut self, saving: Saving) {
        let suggestion = saving.suggestion.with_extension(saving.format.ending().unwrap_or_default());
        self.outbox.ask_for_file(Pick::new_file(Purpose::Save(Box::new(saving)), suggestion));
    }

    fn save_to(&mut self, saving: Saving, path: PathBuf, expected: Option<OnDisk>) {
        match saving.bytes() {
            Some(bytes) => self.ask_clerk(FileChore::Save { saving: Box::new(saving), path, bytes, expected }),
            None => {
                let sheet = SaveSheet { path: Some(path), expected, ..SaveSheet::new(saving) };
                *self.dialog = Some(Dialog::Save(Box::new(sheet)));
            }
        }
    }

    /// Closes, or asks about the first unsaved document that would be lost.
    fn close(&mut self, closing: Closing) {
        let is_affected = |tab: &&Tab| closing == Closing::Window || closing == Closing::Tab(tab.id);
        let unsaved = self.shelf.tabs().iter().filter(is_affected).find(|tab| tab.document.is_dirty());
        if let Some(tab) = unsaved.map(|tab| tab.id) {
            self.shelf.show(tab);
            *self.dialog = Some(Dialog::Unsaved { tab, closing });
            return;
        }
        match closing {
            Closing::Tab(id) => self.shelf.remove(id),
            Closing::Window => self.outbox.effects.push(Effect::Quit),
        }
    }

    pub fn receive(&mut self, receipt: FileReceipt) {
        self.outbox.notices.clear(Cause::File);
        match receipt {
            FileReceipt::Opened(document) => self.opened(*document),
            FileReceipt::Saved { saving, on_disk } => self.saved(*saving, on_disk),
            FileReceipt::ChangedOnDisk { saving, path } => *self.dialog = Some(Dialog::Conflict { saving, path }),
            FileReceipt::Reported { path, secrets } => {
                let keys = match secrets {
                    Secrets::Hidden => "without keys and passwords",
                    Secrets::Shown => "with the keys and passwords that are showing",
                };
                self.outbox.notices.confirm(Cause::File, &format!("Saved {}, {keys}.", path.display()));
            }
            FileReceipt::Exported(path) => {
                self.outbox.notices.confirm(Cause::File, &format!("Saved {}", path.display()));
            }
            FileReceipt::Captured(path) => {
                self.outbox.notices.confirm(Cause::File, &format!("Saved {}. {}", file_name(&path), capture::NOTICE));
            }
            FileReceipt::Attached { attaching, bytes } => self.attached(attaching, bytes),
            FileReceipt::Failed(error) => self.outbox.notices.complain(Cause::File, error),
        }
    }

    fn note_recent(&mut self, path: &Path) {
        self.preferences.change(self.outbox, |settings| settings.note_recent(path));
    }

    fn opened(&mut self, document: Document) {
        let Some(on_disk) = document.on_disk.clone() else { return self.shelf.open(document) };
        self.note_recent(&on_disk.path);
        let tabs = self.shelf.tabs();
        if let Some(same) = tabs.iter().find(|tab| tab.document.on_disk.as_ref() == Some(&on_disk)) {
            return self.shelf.show(same.id);
        }
        let has_path = |tab: &&Tab| tab.document.on_disk.as_ref().is_some_and(|known| known.path == on_disk.path);
        let stale = tabs.iter().find(has_path).map(|tab| tab.id);
        let Some(stale) = stale.and_then(|id| self.shelf.tab_mut(id)) else { return self.shelf.open(document) };
        let name = document.name.clone();
        if stale.document.is_dirty() {
            stale.document.part_from_file();
            self.shelf.open(document);
            let news = format!("{name} has changed on disk. Your edits to the older one are in a tab of their own.");
            self.outbox.notices.complain(Cause::File, news);
        } else {
            let id = stale.id;
            stale.replace(document);
            self.shelf.show(id);
            self.outbox.notices.confirm(Cause::File, &format!("{name} had changed on disk, and was read again."));
        }
    }

    fn saved(&mut self, saving: Saving, on_disk: OnDisk) {
        self.note_recent(&on_disk.path);
        self.outbox.notices.confirm(Cause::File, &format!("Saved {}", on_disk.path.display()));
        if let Some(document) = self.shelf.document_mut(saving.document) {
            document.mark_saved(saving.exportable.contents, on_disk, saving.format);
        }
        if let Some(closing) = saving.then {
            self.close(closing);
        }
    }

    fn attached(&mut self, attaching: Attaching, bytes: Vec<u8>) {
        let id = attaching.stamp.document.tab;
        if self.shelf.tab(id).is_some_and(|tab| tab.stamp() == attaching.stamp) {
            self.shelf.edit(id, Edit::Attach { path: attaching.record, bytes });
        } else {
            let problem = "The records changed while the file was being chosen. Choose it again.";
            self.outbox.notices.complain(Cause::File, problem);
        }
    }
}

fn absolute(path: PathBuf) -> PathBuf {
    std::path::absolute(&path).unwrap_or(path)
}

fn saving(tab: &Tab, then: Option<Closing>) -> Saving {
    Saving::new(tab, suggested_path(&tab.document), then)
}

fn report_pick(document: &Document, secrets: Secrets) -> Pick {
    let subject = Subject {
        coverage: document.coverage(),
        read: document.reading().map(|reading| Read { time: reading.time, reader: reading.reader.clone() }),
        is_draft: document.is_dirty() && !document.is_design(),
    };
    let reporting = Reporting { image: document.image().clone(), subject, secrets };
    Pick::new_file(Purpose::Report(Box::new(reporting)), suggested_path(document).with_extension("html"))
}
