//! What the window means, without the window: plain data, with no threads and no I/O. It takes what the person did and
//! what the reader and the clerk report, and gives the effects to carry out.

mod action;
pub(crate) mod batch;
mod chore;
mod clerk;
mod console;
mod dialog;
mod filing;
mod identity;
mod keyring;
mod log;
mod notices;
pub(crate) mod order;
mod outbox;
mod pick;
mod preferences;
mod reader;
mod reader_test;
mod safety_net;
mod saving;
mod shelf;
mod signing;
mod tap_list;
#[cfg(test)]
mod tests;
mod veil;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::action::{Action, Input, Pasted, Topic};
use self::batch::{BatchAction, BatchSheet};
use self::chore::TapChore;
pub(crate) use self::chore::{Checked, Chore, Receipt, RowChange};
pub(crate) use self::clerk::Clerk;
pub(crate) use self::console::Sending;
pub(crate) use self::dialog::{Dialog, whose};
use self::filing::Filing;
pub(crate) use self::filing::{Answer, FileAction};
pub(crate) use self::keyring::{Keyring, SecretField};
pub(crate) use self::log::{Log, LogLine};
pub(crate) use self::notices::{Cause, Notice, Notices};
use self::order::{Fate, OrderAction, OrderKind, OrderSheet, Stage};
pub(crate) use self::outbox::Effect;
use self::outbox::Outbox;
pub(crate) use self::pick::{Pick, Purpose};
use self::preferences::Preferences;
pub(crate) use self::reader::{ReaderChoice, ReaderState};
pub(crate) use self::reader_test::{ReaderTest, ReaderTestAction};
use self::safety_net::SafetyNet;
pub(crate) use self::saving::{Closing, SaveSheet};
pub(crate) use self::shelf::{Shelf, ShelfAction, Stamp, Standing, Tab, TabId, View};
pub(crate) use self::signing::{KeySource, KeyUse, VerifyAction, Verifying};
pub(crate) use self::tap_list::{TapAction, TapList};
use super::Folders;
use super::backups::Backups;
use super::document::Document;
use super::settings::Settings;
use super::signing::{KeyFile, looks_signed};
use super::starters::{self, Starter};
use crate::field::Secrets;
use crate::file::FileError;
use crate::reader::Failure;
use crate::reader::worker::{Event, Reading};

/// Whether the reading under way may take the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Claim {
    /// It has had its chance, and the person may have looked elsewhere since.
    Spent,
    IfScreenIsFree,
    /// It shows what an order did to this very tag, which no other tab may seem to show.
    Always,
}

pub(crate) struct Desk {
    pub shelf: Shelf,
    pub reader: ReaderState,
    pub tap_list: TapList,
    pub order: Option<OrderSheet>,
    pub dialog: Option<Dialog>,
    pub batch: Option<BatchSheet>,
    pub secrets: Secrets,
    backups: Backups,
    preferences: Preferences,
    safety_net: SafetyNet,
    claim: Claim,
    outbox: Outbox,
}

impl Desk {
    /// Its first effects come with those of the first update, which should choose a reader.
    pub fn new(folders: &Folders, settings: Result<Settings, FileError>) -> Self {
        let mut outbox = Outbox::default();
        let preferences = Preferences::new(settings, &mut outbox);
        outbox.ask_clerk(Chore::RecoverDrafts);
        outbox.ask_clerk(Chore::Taps(TapChore::Load));
        Self {
            shelf: Shelf::default(),
            reader: ReaderState::default(),
            tap_list: TapList::default(),
            order: None,
            dialog: None,
            batch: None,
            secrets: Secrets::Hidden,
            backups: Backups::new(folders),
            preferences,
            safety_net: SafetyNet::default(),
            claim: Claim::Spent,
            outbox,
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.preferences.settings
    }

    /// The reader that was last chosen, the demo reader aside.
    pub fn real_reader(&self) -> ReaderChoice {
        self.settings().reader.clone().map_or(ReaderChoice::Any, ReaderChoice::Named)
    }

    pub fn notices(&self) -> &Notices {
        &self.outbox.notices
    }

    /// The tap whose reading is on screen, unedited.
    pub fn tap_on_screen(&self) -> Option<usize> {
        let document = &self.shelf.current()?.document;
        self.tap_list.index_of(document.reading().filter(|_| !document.is_dirty())?)
    }

    /// The tab whose forms are on screen, which may be as a batch's template.
    pub fn tab_in_hand(&self) -> Option<&Tab> {
        let template = || self.batch.as_ref()?.editable_template(&self.shelf);
        self.shelf.current().or_else(template)
    }

    /// Whose words the window is in. A batch is a designer's.
    pub fn view(&self) -> View {
        if self.shelf.shows_batch() { View::Design } else { self.shelf.current().map_or(View::Inspect, |tab| tab.view) }
    }

    pub fn has_dialog(&self) -> bool {
        self.order.is_some() || self.dialog.is_some()
    }

    pub fn is_batching(&self) -> bool {
        self.batch.as_ref().is_some_and(BatchSheet::is_running)
    }

    pub fn is_writing(&self) -> bool {
        let is_testing = matches!(&self.dialog, Some(Dialog::ReaderTest(test)) if test.is_running());
        is_testing || self.order.as_ref().is_some_and(OrderSheet::is_under_way)
    }

    /// Whether an action can be taken now. One that cannot is ignored.
    pub fn allows(&self, action: &Action) -> bool {
        let is_reader_free = !self.is_batching() && !self.is_writing();
        let whole = self.shelf.current().filter(|tab| !self.shelf.is_being_read(tab));
        let document = whole.map(|tab| &tab.document);
        let has_message = document.is_some_and(|document| document.analysis().message.is_some());
        match action {
            Action::Edit(id, edit) => {
                self.shelf.tab(*id).is_some_and(|tab| !self.shelf.is_being_read(tab) && tab.document.allows(edit))
            }
            Action::Shelf(ShelfAction::CopyToDesign) => has_message,
            Action::Shelf(ShelfAction::KeepReading) => document.and_then(Document::reading).is_some(),
            Action::File(FileAction::Save | FileAction::SaveAs | FileAction::Report) => document.is_some(),
            Action::Read
            | Action::Send(_)
            | Action::SendAnyway
            | Action::TestReader(_)
            | Action::OpenDialog(Topic::Credentials) => is_reader_free && self.reader.reading().is_some(),
            Action::StopReading => is_reader_free && self.reader.is_reading(),
            Action::Begin(OrderKind::Write) => is_reader_free && document.is_some(),
            Action::Begin(OrderKind::Copy) => is_reader_free && has_message,
            Action::Begin(_)
            | Action::Restore(_)
            | Action::UseReader(_)
            | Action::OpenDialog(Topic::History | Topic::ReaderTest) => is_reader_free,
            Action::Shelf(ShelfAction::SetView(_)) => self.shelf.current().is_some(),
            Action::Taps(_) | Action::OpenDialog(Topic::ClearTaps) => !self.tap_list.taps.all().is_empty(),
            Action::PasteOver { .. } => document.is_some(),
            Action::SaveCapture => !self.reader.log.tape.is_empty(),
            Action::CloseDialog => self.order.is_some() || !self.is_writing(),
            Action::CloseBatch => !self.is_batching(),
            Action::Batch(BatchAction::Start) => self.order.is_none(),
            _ => true,
        }
    }

    pub fn update(&mut self, input: Input) -> Vec<Effect> {
        match input {
            Input::Person(action) if self.allows(&action) => self.act(action),
            Input::Person(_) => {}
            Input::Reader(event) => self.hear(event),
            Input::Clerk(receipt) => self.receive(receipt),
        }
        self.settle();
        std::mem::take(&mut self.outbox.effects)
    }

    /// Brings up to date what follows from the rest.
    fn settle(&mut self) {
        if let Some(order) = &mut self.order {
            order.review(&self.reader, &self.shelf);
        }
        if let Some(batch) = self.batch.as_mut().filter(|_| self.shelf.shows_batch())
            && let Some(tab) = batch.follow_template(&self.shelf, &mut self.outbox)
        {
            batch.offer(self.preferences.settings.last_run_of(&tab.document).cloned());
        }
        self.safety_net.keep_up(&self.shelf, &mut self.outbox);
        if !self.is_writing() {
            self.outbox.notices.clear(Cause::Busy);
        }
    }

    fn quit(&mut self) {
        if self.is_writing() {
            self.outbox.notices.complain(Cause::Busy, "A tag is being written. Wait for it, or stop the write.");
        } else {
            self.order = None;
            self.filing().act(FileAction::Close(Closing::Window));
        }
    }

    fn filing(&mut self) -> Filing<'_> {
        Filing {
            shelf: &mut self.shelf,
            dialog: &mut self.dialog,
            preferences: &mut self.preferences,
            outbox: &mut self.outbox,
            secrets: self.secrets,
        }
    }

    fn act(&mut self, action: Action) {
        if matches!(action, Action::Begin(_) | Action::OpenBatch | Action::File(FileAction::Save | FileAction::SaveAs))
        {
            self.shelf.tidy_current();
        }
        match action {
            Action::Shelf(action) => self.shelf.act(action, &mut self.outbox.notices),
            Action::Edit(id, edit) => self.shelf.edit(id, edit),
            Action::File(FileAction::Picked(purpose, path)) => self.picked(purpose, path),
            Action::File(FileAction::Close(Closing::Window)) => self.quit(),
            Action::File(FileAction::Paste(text)) if starters::is_link(&text) && looks_signed(&text) => {
                self.verify(text.trim().into());
            }
            Action::File(action) => self.filing().act(action),
            Action::Attach(id, record) => self.filing().pick_attachment(id, record),
            Action::Shrink(id, record) => {
                let room = self.reader.room().cloned();
                self.filing().shrink(id, record, room.as_ref());
            }
            Action::Read => self.read_again(),
            Action::TypeSecret(typed) => self.reader.keyring.set_typed(typed),
            Action::PickKeyFile(source, key_use) => self.outbox.ask_for_file(Pick::key_file(source, key_use)),
            Action::Verify(action) => self.act_on_verifying(action),
            Action::StopReading => self.outbox.effects.push(Effect::StopReader),
            Action::UseReader(choice) => self.use_reader(choice),
            Action::ClearLog => self.reader.log.clear(),
            Action::SaveCapture => self.save_capture(),
            Action::TestReader(action) => self.test_reader(action),
            Action::Send(typed) => self.dialog = console::submit(typed, &mut self.reader, &mut self.outbox),
            Action::SendAnyway => {
                if let Some(Dialog::Sending(sending)) = self.dialog.take() {
                    console::send_with_consent(sending, self.backups.clone(), &mut self.reader, &mut self.outbox);
                }
            }
            Action::Taps(action) => self.tap_list.act(action, &mut self.shelf, &self.reader, &mut self.outbox),
            Action::Begin(kind) => self.begin(kind),
            Action::Restore(index) => self.restore(index),
            Action::Order(action) => self.act_on_order(action),
            Action::OpenBatch => self.open_batch(),
            Action::ShowBatch => self.shelf.set_shows_batch(self.batch.is_some()),
            Action::CloseBatch => self.close_batch(),
            Action::Batch(action) => self.act_on_batch(action),
            Action::OpenDialog(topic) => self.open_dialog(topic),
            Action::CloseDialog => {
                self.dialog = None;
                self.reader.keyring.set_typed(String::new());
            }
            Action::ToggleSecrets => {
                self.secrets = if self.secrets == Secrets::Hidden { Secrets::Shown } else { Secrets::Hidden };
            }
            Action::SetTheme(theme) => self.preferences.change(&mut self.outbox, |settings| settings.theme = theme),
            Action::SetNumbering(new) => self.preferences.change(&mut self.outbox, |settings| settings.numbering = new),
            Action::PasteOver { selected, pasted } => {
                let result = self.shelf.paste_over(&selected, pasted);
                self.outbox.notices.follow(Cause::Clipboard, result);
            }
            Action::Copied(news) => self.outbox.notices.confirm(Cause::Clipboard, &news),
            Action::Dismiss(cause) => self.outbox.notices.clear(cause),
        }
    }

    fn picked(&mut self, purpose: Purpose, path: PathBuf) {
        self.dialog.take_if(|dialog| matches!(dialog, Dialog::Path(_)));
        match purpose {
            Purpose::Taps => self.act(Action::Taps(TapAction::ExportTo(path))),
            Purpose::Table => self.act_on_batch(BatchAction::SetTable(Some(path))),
            Purpose::NewLog | Purpose::OldLog => self.act_on_batch(BatchAction::SetLog(path)),
            purpose => self.filing().act(FileAction::Picked(purpose, path)),
        }
    }

    fn verify(&mut self, link: String) {
        self.dialog = Some(Dialog::Verify(Box::new(Verifying::new(link, self.reader.keyring.file().cloned()))));
    }

    fn act_on_verifying(&mut self, action: VerifyAction) {
        let Some(Dialog::Verify(verifying)) = &mut self.dialog else { return };
        match action {
            VerifyAction::TypeLink(link) => verifying.type_link(link),
            VerifyAction::TypeKeys(typed) => verifying.type_keys(typed),
            VerifyAction::OpenAsDesign => {
                if let Some(design) = starters::of_pasted_link(&verifying.link) {
                    self.shelf.open(design);
                    self.dialog = None;
                }
            }
        }
    }

    fn use_key_file(&mut self, key_use: KeyUse, file: KeyFile) {
        self.outbox.notices.clear(Cause::File);
        match (key_use, &mut self.order, &mut self.batch) {
            (KeyUse::Set, Some(order), _) => order.take_new_keys(file, &self.shelf),
            (KeyUse::Batch, _, Some(batch)) => batch.set_new_keys(Some(file)),
            (KeyUse::Open, order, _) => {
                self.reader.keyring.choose(file, &mut self.outbox);
                if order.is_none() && self.allows(&Action::Read) {
                    self.read_again();
                }
            }
            (KeyUse::Verify(link), ..) => {
                self.reader.keyring.hold(file, &mut self.outbox);
                self.verify(link);
            }
            (KeyUse::Set | KeyUse::Batch, ..) => {}
        }
    }

    fn test_reader(&mut self, action: ReaderTestAction) {
        if let Some(Dialog::ReaderTest(test)) = &mut self.dialog {
            test.act(action, self.backups.clone(), &mut self.reader, &mut self.outbox);
        }
    }

    fn save_capture(&mut self) {
        let text = self.reader.log.tape.text(&self.reader.readers.names, None);
        self.outbox.ask_for_file(Pick::new_file(Purpose::Capture(text), "capture.ron".into()));
    }

    fn read_again(&mut self) {
        self.reader.read_again(&mut self.outbox);
        self.dialog.take_if(|dialog| matches!(dialog, Dialog::Credentials));
    }

    fn use_reader(&mut self, choice: ReaderChoice) {
        if choice != ReaderChoice::Demo && choice != self.real_reader() {
            self.preferences.change(&mut self.outbox, |settings| settings.reader = choice.name().map(String::from));
        }
        self.reader.distrust_reading();
        self.reader.choice = choice.clone();
        self.outbox.effects.push(Effect::UseReader(choice));
    }

    fn open_dialog(&mut self, topic: Topic) {
        self.dialog = Some(match topic {
            Topic::Credentials => Dialog::Credentials,
            Topic::History => {
                self.outbox.ask_clerk(Chore::ListBackups);
                Dialog::History(None)
            }
            Topic::Verify => return self.verify(String::new()),
            Topic::ClearTaps => Dialog::ClearTaps,
            Topic::Palette => Dialog::Palette,
            Topic::ReaderHelp => Dialog::ReaderHelp,
            Topic::ReaderTest => Dialog::ReaderTest(ReaderTest::default()),
            Topic::About => Dialog::About,
        });
    }

    fn begin(&mut self, kind: OrderKind) {
        let sheet = match (kind, self.shelf.current()) {
            (OrderKind::Write, Some(tab)) => OrderSheet::write(tab),
            (OrderKind::Copy, Some(tab)) => OrderSheet::copy(tab),
            (OrderKind::Write | OrderKind::Copy | OrderKind::Restore, _) => return,
            _ => OrderSheet::for_tag(kind),
        };
        if kind == OrderKind::Copy {
            // The original stays at hand for the next copy.
            self.shelf.act(ShelfAction::KeepReading, &mut self.outbox.notices);
        }
        self.open_order(sheet);
    }

    fn restore(&mut self, index: usize) {
        if let Some(Dialog::History(Some(backups))) = &self.dialog
            && let Some(backup) = backups.get(index)
        {
            self.open_order(OrderSheet::restore(backup.image.clone()));
            self.dialog = None;
        }
    }

    fn open_order(&mut self, sheet: OrderSheet) {
        self.order = Some(sheet);
        self.reader.keyring.set_typed(String::new());
        self.outbox.notices.clear(Cause::Order);
    }

    fn act_on_order(&mut self, action: OrderAction) {
        let Some(order) = &mut self.order else { return };
        match action {
            OrderAction::Cancel => {
                if order.cancel(&mut self.outbox) == Fate::Closes {
                    self.order = None;
                    self.reader.keyring.set_typed(String::new());
                }
            }
            _ if order.is_under_way() => {}
            OrderAction::Choose(choice, is_on) => order.choose(choice, is_on, &self.shelf),
            OrderAction::Agree(agreement, is_given) => order.agree(agreement, is_given),
            OrderAction::TypeNewPassword(entry, typed) => order.new_password.set(entry, typed),
            OrderAction::Confirm(serial) => {
                order.confirm(serial, &mut self.reader, self.backups.clone(), &mut self.outbox);
            }
        }
    }

    fn open_batch(&mut self) {
        if !self.is_batching() {
            self.choose_template();
        }
        self.shelf.set_shows_batch(true);
    }

    /// The message on screen, or else a new link if the batch has none.
    fn choose_template(&mut self) {
        let document = self.shelf.current().map(|tab| &tab.document);
        match document.filter(|document| !document.forms().records.is_empty()) {
            // The next tag would take a reading's place.
            Some(document) if document.reading().is_some() => {
                self.shelf.act(ShelfAction::CopyToDesign, &mut self.outbox.notices);
            }
            Some(_) => {}
            None if self.batch.is_some() => return,
            None => self.shelf.open(Starter::LINK.document()),
        }
        if let Some(tab) = self.shelf.current() {
            let last_run = self.settings().last_run_of(&tab.document).cloned();
            self.batch.get_or_insert_default().set_template(tab, last_run, &mut self.outbox);
        }
    }

    fn close_batch(&mut self) {
        self.batch = None;
        self.shelf.set_shows_batch(false);
        self.outbox.notices.clear(Cause::Batch);
    }

    fn act_on_batch(&mut self, action: BatchAction) {
        if matches!(action, BatchAction::Start) {
            self.reader.log.begin(reader::BATCH_HEADING);
        }
        if let Some(batch) = &mut self.batch {
            batch.act(action, self.backups.clone(), &mut self.outbox);
        }
    }

    fn hear(&mut self, event: Event) {
        self.reader.hear(&event, &mut self.outbox.notices);
        match event {
            Event::Reading if self.claim == Claim::Spent => self.claim = Claim::IfScreenIsFree,
            Event::Partial(part) => {
                let id = self.shelf.receive_part(part);
                self.bring_forward(id);
            }
            Event::Read(reading) => self.show_reading(reading),
            Event::Unreadable(_) => self.shelf.end_reading(),
            Event::Left => {
                if let Some(batch) = &mut self.batch {
                    batch.note_lifted();
                }
            }
            Event::Progress { done, total } => self.advance_order(Stage::Running { done, total }),
            Event::Waiting(failure) => self.advance_order(Stage::Waiting(failure)),
            Event::Finished(result) => self.finish_order(result),
            Event::Served(result) => {
                if let Some(batch) = &mut self.batch {
                    batch.note_served(result);
                    // No tag is written unseen.
                    self.shelf.set_shows_batch(true);
                }
            }
            Event::Tried(_) => {
                if let Some(Dialog::ReaderTest(test)) = &mut self.dialog {
                    test.note_tried();
                }
            }
            Event::Reading
            | Event::Readers(_)
            | Event::Planned(_)
            | Event::Exchange(_)
            | Event::Visit(_)
            | Event::Remark(_) => {}
        }
    }

    fn show_reading(&mut self, reading: Arc<Reading>) {
        self.tap_list.add(&reading, self.reader.occasion, &mut self.outbox);
        if reading.failure.is_some() && reading.image.memory.is_empty() {
            self.shelf.end_reading();
            self.claim = Claim::Spent;
            return;
        }
        let id = self.shelf.receive(reading);
        self.bring_forward(id);
    }

    fn bring_forward(&mut self, id: TabId) {
        let is_screen_free = !self.has_dialog() && !self.shelf.is_in_use();
        if self.claim == Claim::Always || (self.claim == Claim::IfScreenIsFree && is_screen_free) {
            self.shelf.show(id);
        }
        self.claim = Claim::Spent;
    }

    fn advance_order(&mut self, stage: Stage) {
        if let Some(order) = self.order.as_mut().filter(|order| order.is_under_way()) {
            order.advance(stage);
        }
    }

    fn finish_order(&mut self, result: Result<(), Failure>) {
        let Some(order) = self.order.as_mut().filter(|order| order.is_under_way()) else { return };
        let fate = match result {
            Ok(()) => {
                order.succeed(&mut self.shelf, &mut self.reader.keyring, &mut self.outbox);
                if !order.kind().takes_document() {
                    self.claim = Claim::Always;
                }
                Fate::Closes
            }
            Err(failure) => order.fail(failure, &mut self.reader.keyring, &mut self.outbox),
        };
        if fate == Fate::Closes {
            self.order = None;
        }
    }

    fn receive(&mut self, receipt: Receipt) {
        match receipt {
            Receipt::File(receipt) => self.filing().receive(receipt),
            Receipt::Batch(receipt) => {
                if let Some(run) = self.batch.as_mut().and_then(|batch| batch.receive(receipt, &mut self.outbox)) {
                    self.preferences.change(&mut self.outbox, |settings| settings.note_run(run));
                }
            }
            Receipt::TapsLoaded(Ok(earlier)) => self.tap_list.restore(earlier),
            Receipt::TapsLoaded(Err(error)) => self.outbox.notices.complain(Cause::Taps, error),
            Receipt::TapsKept(result) => {
                let result = result.map_err(|error| format!("The tap list would not survive a crash. {error}"));
                self.outbox.notices.follow(Cause::Taps, result);
            }
            Receipt::SettingsSaved(result) => self.outbox.notices.follow(Cause::Settings, result),
            Receipt::Recovered(recovery) => self.safety_net.recover(recovery, &mut self.shelf, &mut self.outbox),
            Receipt::DraftsKept(result) => {
                let result = result.map_err(|error| format!("Unsaved work would not survive a crash. {error}"));
                self.outbox.notices.follow(Cause::Drafts, result);
            }
            Receipt::KeyFile(key_use, Ok(file)) => self.use_key_file(key_use, file),
            Receipt::KeyFile(_, Err(error)) => self.outbox.notices.complain(Cause::File, error),
            Receipt::Backups(list) => {
                if let Some(Dialog::History(backups)) = &mut self.dialog {
                    *backups = Some(list);
                }
            }
        }
    }
}
