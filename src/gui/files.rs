//! Opening, saving and closing documents, and keeping unsaved ones safe.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui::ViewportCommand;

use super::App;
use super::dialogs::Dialog;
use super::dialogs::save::SaveDialog;
use super::tab::TabId;
use crate::field::text;
use crate::file::{self, FileError, Format, disk};
use crate::workbench::Folders;
use crate::workbench::document::Document;
use crate::workbench::drafts::{Drafts, Snapshot};
use crate::workbench::report::{Report, Style};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Closing {
    Tab(TabId),
    Window,
}

/// A save on its way through the dialogs.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Saving {
    pub tab: TabId,
    pub format: Format,
    pub fill: Option<u8>,
    /// The person has been told what this format does not keep.
    pub is_informed: bool,
    pub then: Option<Closing>,
}

pub(super) struct DraftKeeper {
    drafts: Arc<Mutex<Drafts>>,
    /// The newest state that is not yet on disk. Fast typing replaces it before it gets there.
    pending: Arc<Mutex<Option<Vec<Snapshot>>>>,
    /// The revisions last looked at; `None` until earlier drafts have been recovered.
    seen: Option<Vec<(TabId, u64)>>,
    has_drafts: bool,
}

impl DraftKeeper {
    pub fn new(folders: &Folders) -> Self {
        Self {
            drafts: Arc::new(Mutex::new(Drafts::new(folders))),
            pending: Arc::default(),
            seen: None,
            has_drafts: false,
        }
    }
}

impl App {
    pub(super) fn open(&mut self, path: PathBuf) {
        let path = std::path::absolute(&path).unwrap_or(path);
        if let Some(tab) = self.tabs.iter().find(|tab| tab.document.path.as_ref() == Some(&path)) {
            return self.show_tab(tab.id);
        }
        let read = move || file::open(&path, None).map(|loaded| Document::of_file(loaded, Some(&path)));
        self.tasks.run(read, Self::opened);
    }

    pub(super) fn paste(&mut self, text: String) {
        self.tasks.run(
            move || file::load(text.into_bytes(), None).map(|loaded| Document::of_file(loaded, None)),
            Self::opened,
        );
    }

    fn opened(&mut self, result: Result<Document, FileError>) {
        match result {
            Ok(document) => {
                document.path.iter().for_each(|path| self.settings.note_recent(path));
                self.notice = None;
                self.save_settings();
                self.show_document(document);
            }
            Err(error) => self.complain(error),
        }
    }

    pub(super) fn dropped(&mut self, path: PathBuf) {
        match &self.batch {
            Some(batch) if self.shows_batch && !batch.is_running() => self.choose_table(Some(path)),
            _ => self.open(path),
        }
    }

    pub(super) fn save(&mut self, tab: TabId, then: Option<Closing>) {
        match self.tab(tab).and_then(|tab| tab.document.path.clone().zip(tab.document.own_format())) {
            Some((path, format)) => self.save_to(path, Saving { tab, format, fill: None, is_informed: false, then }),
            None => self.save_as(tab, then),
        }
    }

    pub(super) fn save_as(&mut self, tab: TabId, then: Option<Closing>) {
        let Some(format) = self.tab(tab).map(|tab| tab.document.natural_format()) else { return };
        self.dialog =
            Some(Dialog::Save(SaveDialog::new(Saving { tab, format, fill: None, is_informed: false, then }, None)));
    }

    /// Saves under a name that was just chosen, whose ending may ask for another format.
    pub(super) fn save_named(&mut self, path: PathBuf, saving: Saving) {
        match Format::for_path(&path, Some(saving.format)) {
            Some(format) => self.save_to(path, Saving { format, is_informed: format == saving.format, ..saving }),
            None => self.save_to(path, saving),
        }
    }

    pub(super) fn save_to(&mut self, path: PathBuf, saving: Saving) {
        let Some(document) = self.tab(saving.tab).map(|tab| &tab.document) else { return };
        let export = document
            .export(saving.format, saving.fill)
            .ok()
            .filter(|export| saving.is_informed || export.losses.is_empty());
        let Some(export) = export else {
            self.dialog = Some(Dialog::Save(SaveDialog::new(saving, Some(path))));
            return;
        };
        let (contents, target) = (document.contents().clone(), path.clone());
        self.tasks.run(
            move || disk::save(&target, &export.bytes),
            move |app, result| {
                if let Err(error) = result {
                    return app.complain(error);
                }
                app.tab_mut(saving.tab)
                    .into_iter()
                    .for_each(|tab| tab.document.mark_saved(contents.clone(), &path, saving.format));
                app.settings.note_recent(&path);
                app.save_settings();
                app.confirm(format!("Saved {}", path.display()));
                saving.then.into_iter().for_each(|closing| app.close(closing));
            },
        );
    }

    pub(super) fn export_report(&mut self, tab: TabId, path: PathBuf) {
        let Some(image) = self.tab(tab).map(|tab| tab.document.image().clone()) else { return };
        let secrets = self.secrets;
        let write =
            move || disk::save(&path, &Report::new(image).export(Style::for_path(&path), secrets)).map(|()| path);
        self.tasks.run(write, move |app, result| match result {
            Ok(path) if secrets == crate::field::Secrets::Hidden => {
                app.confirm(format!("Saved {}, without keys and passwords.", path.display()))
            }
            Ok(path) => app.confirm(format!("Saved {}, with the keys and passwords that are showing.", path.display())),
            Err(error) => app.complain(error),
        });
    }

    pub(super) fn attach(&mut self, tab: TabId, record: Vec<usize>, path: PathBuf) {
        self.tasks.run(
            move || disk::read(&path),
            move |app, result| match (result, app.tab_mut(tab)) {
                (Ok(bytes), Some(tab)) => {
                    let mut forms = tab.document.forms().clone();
                    forms.at(&record).into_iter().for_each(|form| form.content.attach(&bytes));
                    tab.document.close_step();
                    tab.document.edit_forms("Attach a file", forms);
                }
                (Ok(_), None) => {}
                (Err(error), _) => app.complain(error),
            },
        );
    }

    /// Closes, or asks about the first unsaved document that would be lost.
    pub(super) fn close(&mut self, closing: Closing) {
        if closing == Closing::Window && matches!(&self.dialog, Some(Dialog::Write(dialog)) if dialog.is_running()) {
            return self.complain("A tag is being written. Wait for it, or cancel the write.");
        }
        let is_affected = |id: TabId| closing == Closing::Window || closing == Closing::Tab(id);
        match (self.tabs.iter().find(|tab| is_affected(tab.id) && tab.document.is_dirty()).map(|tab| tab.id), closing) {
            (Some(unsaved), _) => {
                self.show_tab(unsaved);
                self.dialog = Some(Dialog::Unsaved(unsaved, closing));
            }
            (None, Closing::Tab(id)) => self.remove_tab(id),
            (None, Closing::Window) => {
                self.may_quit = true;
                self.keep_drafts();
                self.context.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    pub(super) fn remove_tab(&mut self, id: TabId) {
        let index = self.tabs.iter().position(|tab| tab.id == id).unwrap_or(0);
        self.tabs.retain(|tab| tab.id != id);
        if self.active == Some(id) {
            self.active = self.tabs.get(index).or(self.tabs.last()).map(|tab| tab.id);
        }
    }

    pub(super) fn save_settings(&self) {
        let (settings, folders) = (self.settings.clone(), self.surroundings.folders.clone());
        if self.may_save_settings {
            self.tasks.run(
                move || settings.save(&folders),
                |app, result| result.err().into_iter().for_each(|error| app.complain(error)),
            );
        }
    }

    pub(super) fn recover_drafts(&self) {
        let drafts = self.drafts.drafts.clone();
        self.tasks.run(
            move || drafts.lock().unwrap_or_else(PoisonError::into_inner).recover(),
            |app, (documents, errors)| {
                (app.drafts.seen, app.drafts.has_drafts) = (Some(Vec::new()), !documents.is_empty());
                if !documents.is_empty() {
                    app.confirm(format!(
                        "Recovered {} that had not been saved.",
                        text::count(documents.len(), "document")
                    ));
                }
                documents.into_iter().for_each(|document| app.show_document(document));
                errors.into_iter().for_each(|error| app.complain(error));
            },
        );
    }

    pub(super) fn keep_drafts(&mut self) {
        let revisions: Vec<_> = self.tabs.iter().map(|tab| (tab.id, tab.document.revision())).collect();
        let keeper = &mut self.drafts;
        if keeper.seen.as_ref().is_none_or(|seen| *seen == revisions) {
            return;
        }
        keeper.seen = Some(revisions);
        let snapshots: Vec<_> =
            self.tabs.iter().filter(|tab| tab.document.is_dirty()).map(|tab| Snapshot::of(&tab.document)).collect();
        if !std::mem::replace(&mut keeper.has_drafts, !snapshots.is_empty()) && snapshots.is_empty() {
            return;
        }
        if keeper.pending.lock().unwrap_or_else(PoisonError::into_inner).replace(snapshots).is_none() {
            let (drafts, pending) = (keeper.drafts.clone(), keeper.pending.clone());
            let keep = move || {
                let snapshots = pending.lock().unwrap_or_else(PoisonError::into_inner).take();
                snapshots
                    .map_or(Ok(()), |snapshots| drafts.lock().unwrap_or_else(PoisonError::into_inner).keep(&snapshots))
            };
            self.tasks.run(keep, |app, result| {
                result
                    .err()
                    .into_iter()
                    .for_each(|error| app.complain(format!("Unsaved work would not survive a crash. {error}")))
            });
        }
    }
}
