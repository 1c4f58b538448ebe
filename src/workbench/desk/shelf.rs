//! The open documents, which of them is on screen, and where a new reading goes.

use std::sync::Arc;

use super::action::Pasted;
use super::identity::is_same_tag;
use super::log::Log;
use super::notices::{Cause, Notices};
use super::reader::ReaderState;
use crate::field::{Ranges, text};
use crate::ndef::form::Forms;
use crate::reader::worker::Reading;
use crate::workbench::document::{Document, Edit};
use crate::workbench::{input, starters};

const LONGEST_TITLE: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TabId(u64);

/// One document in a tab, which may show another later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DocumentId {
    pub tab: TabId,
    generation: u64,
}

/// One state of a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub document: DocumentId,
    revision: u64,
}

#[derive(Clone, Debug)]
pub(crate) enum ShelfAction {
    Open(Box<Document>),
    Sample(usize),
    CopyToDesign,
    /// Keeps the next tag from taking the place of the reading on screen.
    KeepReading,
    Show(TabId),
    SetView(View),
    Next,
    Previous,
}

/// The two ways to look at a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Inspect,
    /// With no bytes in sight.
    Design,
}

/// What a tab shows, in relation to the tag on the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    OnReader,
    /// A reading of a tag that has been lifted or read again since.
    Earlier,
    /// Edits on top of a reading, which no tag holds.
    Draft,
    /// A file or a design.
    Apart,
}

pub(crate) struct Tab {
    pub id: TabId,
    pub document: Document,
    pub view: View,
    /// What its capture exchanged, if it shows one.
    pub log: Option<Log>,
    generation: u64,
}

impl Tab {
    pub fn document_id(&self) -> DocumentId {
        DocumentId { tab: self.id, generation: self.generation }
    }

    pub fn stamp(&self) -> Stamp {
        Stamp { document: self.document_id(), revision: self.document.revision() }
    }

    pub(super) fn replace(&mut self, document: Document) {
        self.log = document.capture.as_deref().map(Log::of_capture);
        self.document = document;
        self.generation += 1;
    }

    /// Whether nothing of a person's would go with it.
    fn is_plain_reading(&self) -> bool {
        let document = &self.document;
        document.reading().is_some() && !document.is_dirty() && document.redo_name().is_none()
    }
}

#[derive(Default)]
pub(crate) struct Shelf {
    tabs: Vec<Tab>,
    active: Option<TabId>,
    /// The batch is in front of whichever tab is active.
    shows_batch: bool,
    tabs_made: u64,
    /// The tab that the last reading went to. The next goes there too, unless it has been edited.
    live: Option<TabId>,
    /// The part of the tag that has been read so far, while the rest is on its way.
    partial: Option<Arc<Reading>>,
    /// A draft that its tag now holds, and whose place the next reading of that tag takes.
    written: Option<Stamp>,
    /// The reading before the latest, of another tag or of other contents.
    previous: Option<Arc<Reading>>,
}

impl Shelf {
    pub fn tabs(&self) -> &[Tab] {
        &self.tabs
    }

    pub fn tab(&self, id: TabId) -> Option<&Tab> {
        self.tabs.iter().find(|tab| tab.id == id)
    }

    pub(super) fn tab_mut(&mut self, id: TabId) -> Option<&mut Tab> {
        self.tabs.iter_mut().find(|tab| tab.id == id)
    }

    pub(super) fn holder_of(&self, document: DocumentId) -> Option<&Tab> {
        self.tabs.iter().find(|tab| tab.document_id() == document)
    }

    pub(super) fn document_mut(&mut self, document: DocumentId) -> Option<&mut Document> {
        let tab = self.tabs.iter_mut().find(|tab| tab.document_id() == document)?;
        Some(&mut tab.document)
    }

    /// The tab that is on screen.
    pub fn current(&self) -> Option<&Tab> {
        if self.shows_batch { None } else { self.tab(self.active?) }
    }

    pub fn shows_batch(&self) -> bool {
        self.shows_batch
    }

    pub fn previous(&self) -> Option<&Arc<Reading>> {
        self.previous.as_ref()
    }

    /// An edit to a tag that is half read would keep the other half from showing.
    pub fn is_being_read(&self, tab: &Tab) -> bool {
        shows(tab, self.partial.as_ref())
    }

    pub fn standing(&self, tab: &Tab, reader: &ReaderState) -> Standing {
        if tab.document.reading().is_none() {
            Standing::Apart
        } else if tab.document.is_dirty() {
            Standing::Draft
        } else if shows(tab, reader.reading()) || self.is_being_read(tab) {
            Standing::OnReader
        } else {
            Standing::Earlier
        }
    }

    /// No two tabs have the same.
    pub fn title(&self, tab: &Tab, reader: &ReaderState) -> String {
        let title = self.plain_title(tab, reader);
        let is_older_twin = |other: &&Tab| other.id.0 < tab.id.0 && self.plain_title(other, reader) == title;
        match self.tabs.iter().filter(is_older_twin).count() {
            0 => title,
            twins => format!("{title} ({})", twins + 1),
        }
    }

    fn plain_title(&self, tab: &Tab, reader: &ReaderState) -> String {
        let name = text::shorten(&tab.document.name, LONGEST_TITLE);
        match self.standing(tab, reader) {
            Standing::OnReader => "On the reader".into(),
            Standing::Draft => format!("Draft of {name}"),
            Standing::Earlier | Standing::Apart => name.into_owned(),
        }
    }

    pub(super) fn act(&mut self, action: ShelfAction, notices: &mut Notices) {
        match action {
            ShelfAction::Open(document) => self.open(*document),
            ShelfAction::Sample(index) => match starters::sample(index) {
                Ok(document) => self.open(document),
                Err(error) => notices.complain(Cause::File, error),
            },
            ShelfAction::CopyToDesign => {
                if let Some(Tab { document, .. }) = self.current() {
                    let template = document
                        .message_to_write()
                        .filter(|message| Some(message) != document.analysis().message.as_ref());
                    let forms = template.map_or_else(|| document.forms().clone(), |template| Forms::read(&template));
                    self.open(Document::design("Design", forms, document.contents().image.chip));
                }
            }
            ShelfAction::KeepReading => {
                if self.live == self.active {
                    self.live = None;
                }
            }
            ShelfAction::Show(id) => self.show(id),
            ShelfAction::SetView(view) => {
                if let Some(tab) = self.active.and_then(|id| self.tab_mut(id)) {
                    tab.view = view;
                }
            }
            ShelfAction::Next => self.step(1),
            ShelfAction::Previous => self.step(self.tabs.len().saturating_sub(1)),
        }
    }

    pub(super) fn edit(&mut self, id: TabId, edit: Edit) {
        if let Some(tab) = self.tab_mut(id) {
            tab.document.apply(edit);
        }
    }

    /// For just before the document on screen is used, while the keyboard may still be in one of its fields.
    pub(super) fn tidy_current(&mut self) {
        if let Some(id) = self.active {
            self.edit(id, Edit::Tidy);
        }
    }

    pub(super) fn paste_over(&mut self, selected: &Ranges, pasted: Pasted) -> Result<(), String> {
        let Some(tab) = self.current() else { return Ok(()) };
        let bytes = match pasted {
            Pasted::Hex(digits) => input::pasted_hex(&digits)?,
            Pasted::Text(text) => text.into_bytes(),
        };
        let place = input::paste_place(tab.document.image(), selected, bytes.len())?;
        self.edit(tab.id, Edit::Paste { place, bytes });
        Ok(())
    }

    fn add(&mut self, position: usize, document: Document) -> TabId {
        self.tabs_made += 1;
        let id = TabId(self.tabs_made);
        let view = if document.is_design() { View::Design } else { View::Inspect };
        let log = document.capture.as_deref().map(Log::of_capture);
        self.tabs.insert(position, Tab { id, document, view, log, generation: 0 });
        id
    }

    pub(super) fn open(&mut self, document: Document) {
        let id = self.add(self.tabs.len(), document);
        self.show(id);
    }

    pub(super) fn show(&mut self, id: TabId) {
        if self.tab(id).is_some() {
            self.active = Some(id);
            self.shows_batch = false;
        }
    }

    pub(super) fn set_shows_batch(&mut self, shows_batch: bool) {
        self.shows_batch = shows_batch;
    }

    fn step(&mut self, places: usize) {
        if let Some(index) = self.tabs.iter().position(|tab| Some(tab.id) == self.active) {
            self.show(self.tabs[(index + places) % self.tabs.len()].id);
        }
    }

    pub(super) fn remove(&mut self, id: TabId) {
        let Some(index) = self.tabs.iter().position(|tab| tab.id == id) else { return };
        self.tabs.remove(index);
        if self.active == Some(id) {
            self.active = self.tabs.get(index).or(self.tabs.last()).map(|tab| tab.id);
        }
    }

    /// Whether a person is at work in what is on screen, so that an arriving tag must stay behind it.
    pub(super) fn is_in_use(&self) -> bool {
        let is_work = |tab: &Tab| tab.document.is_dirty() || tab.document.is_design();
        self.shows_batch || self.current().is_some_and(is_work)
    }

    pub(super) fn note_written(&mut self, draft: Stamp) {
        self.written = Some(draft);
    }

    pub(super) fn receive_part(&mut self, part: Arc<Reading>) -> TabId {
        let id = self.receive(Arc::clone(&part));
        self.partial = Some(part);
        id
    }

    /// Shows an earlier reading, in a tab that holds it already or else where the next tag will go.
    pub(super) fn show_reading(&mut self, reading: Arc<Reading>) {
        let holds_it =
            |tab: &&Tab| tab.is_plain_reading() && tab.document.reading().is_some_and(|own| own.time == reading.time);
        let id = match self.tabs.iter().find(holds_it) {
            Some(tab) => tab.id,
            None => self.receive(reading),
        };
        self.show(id);
    }

    pub(super) fn end_reading(&mut self) {
        self.partial = None;
    }

    /// Gives the tab that shows the reading. No edit is ever replaced, but for one that the tag now holds.
    pub(super) fn receive(&mut self, reading: Arc<Reading>) -> TabId {
        self.retire_written_draft(&reading);
        let last = self.live.and_then(|id| self.tab(id)).filter(|tab| !self.is_being_read(tab));
        if let Some(last) = last.and_then(|tab| tab.document.reading()) {
            self.previous = Some(Arc::clone(last));
        }
        self.partial = None;
        let document = Document::of_reading(reading);
        let live = self.live;
        let id = match self.tabs.iter_mut().find(|tab| Some(tab.id) == live && tab.is_plain_reading()) {
            Some(tab) => {
                tab.replace(document);
                tab.id
            }
            None => self.add(0, document),
        };
        self.live = Some(id);
        self.active.get_or_insert(id);
        id
    }

    /// Turns the draft back into the reading that it began as, and makes that the live tab.
    fn retire_written_draft(&mut self, reading: &Reading) {
        let Some(written) = self.written.take() else { return };
        let Some(draft) = self.tabs.iter_mut().find(|tab| tab.stamp() == written) else { return };
        let Some(base) = draft.document.reading().filter(|base| is_same_tag(&base.image, &reading.image)) else {
            return;
        };
        draft.replace(Document::of_reading(Arc::clone(base)));
        let id = draft.id;
        if let Some(other) = self.live.replace(id)
            && other != id
            && self.tab(other).is_some_and(Tab::is_plain_reading)
        {
            self.remove(other);
        }
    }
}

fn shows(tab: &Tab, reading: Option<&Arc<Reading>>) -> bool {
    match (tab.document.reading(), reading) {
        (Some(shown), Some(reading)) => Arc::ptr_eq(shown, reading),
        _ => false,
    }
}
