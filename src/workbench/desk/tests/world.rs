//! A desk, simulated tags and a folder, on one thread. What the threads would do waits in queues.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;

use crate::ndef::form::Forms;
use crate::ndef::tests::link;
use crate::reader::demo::tags;
use crate::reader::faulty::Faulty;
use crate::reader::tests::ACR122U;
use crate::reader::worker::{Attendant, Epoch, Event, Request};
use crate::tag::{Analysis, Chip, Image};
use crate::workbench::Folders;
use crate::workbench::desk::order::{OrderAction, OrderSheet};
use crate::workbench::desk::{Action, Chore, Clerk, Desk, Effect, FileAction, Input, Pick, Receipt, Tab};
use crate::workbench::document::Edit;
use crate::workbench::settings::Settings;

pub(super) fn ntag(serial: u32, address: &str) -> Image {
    tags::tag(Chip::named("NTAG213").unwrap(), serial, Some(&link(address)))
}

/// Makes the first record of a tab this link.
pub(super) fn typing(tab: &Tab, address: &str) -> Action {
    let form = Forms::read(&link(address)).records.remove(0);
    Action::Edit(tab.id, Edit::Form { index: 0, form: Box::new(form), name: "Change Address".into() })
}

pub(super) struct World {
    pub desk: Desk,
    pub reader: Faulty,
    pub folders: Folders,
    pub events: Rc<RefCell<VecDeque<Event>>>,
    /// Each with the epoch in which it was made.
    pub requests: VecDeque<(Request, u64)>,
    pub chores: VecDeque<Chore>,
    pub receipts: VecDeque<Receipt>,
    /// The file dialog that is open.
    pub pick: Option<Box<Pick>>,
    pub has_quit: bool,
    attendant: Attendant,
    epoch: Epoch,
    clerk: Clerk,
    _home: tempfile::TempDir,
}

impl World {
    /// No tag is on the reader yet.
    pub fn with(tags: &[Image]) -> Self {
        let reader = Faulty::holding(ACR122U, tags[0].clone());
        reader.demo.place(None);
        for tag in &tags[1..] {
            reader.demo.add(tag.clone());
        }
        let home = tempfile::tempdir().unwrap();
        let folders = Folders::within(home.path().into());
        let events = Rc::new(RefCell::new(VecDeque::new()));
        let tray = Rc::clone(&events);
        let epoch = Epoch::default();
        let listener = move |event| tray.borrow_mut().push_back(event);
        let mut world = Self {
            desk: Desk::new(&folders, Ok(Settings::default())),
            attendant: Attendant::new(Box::new(reader.clone()), None, epoch.clone(), listener),
            clerk: Clerk::new(folders.clone()),
            reader,
            folders,
            events,
            requests: VecDeque::new(),
            chores: VecDeque::new(),
            receipts: VecDeque::new(),
            pick: None,
            has_quit: false,
            epoch,
            _home: home,
        };
        world.settle();
        world
    }

    pub fn update(&mut self, input: Input) {
        for effect in self.desk.update(input) {
            match effect {
                Effect::Reader(request) => self.requests.push_back((request, self.epoch.now())),
                Effect::StopReader => {
                    self.epoch.advance();
                    self.requests.push_back((Request::Abandon, self.epoch.now()));
                }
                Effect::Chore(chore) => self.chores.push_back(chore),
                Effect::Pick(pick) => self.pick = Some(pick),
                Effect::Quit => self.has_quit = true,
                Effect::UseReader(_) => {}
            }
        }
    }

    /// The reader's thread takes one request, or else looks at the reader.
    pub fn run_reader(&mut self) {
        match self.requests.pop_front() {
            Some((request, epoch)) => self.attendant.handle(request, epoch),
            None => self.attendant.watch(),
        }
    }

    pub fn run_clerk(&mut self) {
        if let Some(chore) = self.chores.pop_front() {
            self.receipts.push_back(self.clerk.perform(chore));
        }
    }

    pub fn next_event(&self) -> Option<Input> {
        self.events.borrow_mut().pop_front().map(Input::Reader)
    }

    pub fn is_quiet(&self) -> bool {
        self.events.borrow().is_empty()
            && self.requests.is_empty()
            && self.chores.is_empty()
            && self.receipts.is_empty()
    }

    pub fn settle(&mut self) {
        loop {
            self.run_reader();
            if self.is_quiet() {
                return;
            }
            self.run_clerk();
            while let Some(input) = self.next_event().or_else(|| self.receipts.pop_front().map(Input::Clerk)) {
                self.update(input);
            }
        }
    }

    /// Does something, and lets all that follows from it happen.
    pub fn act(&mut self, action: Action) {
        self.update(Input::Person(action));
        self.settle();
    }

    pub fn place(&mut self, tag: Option<usize>) {
        self.reader.demo.place(tag);
        self.settle();
    }

    pub fn tab(&self) -> &Tab {
        self.desk.shelf.current().unwrap()
    }

    pub fn order(&self) -> &OrderSheet {
        self.desk.order.as_ref().unwrap()
    }

    pub fn confirm(&mut self) {
        self.act(Action::Order(OrderAction::Confirm(self.order().serial)));
    }

    pub fn agree_to_all(&mut self) {
        for agreement in self.order().proposal().unwrap().agreements.clone() {
            self.act(Action::Order(OrderAction::Agree(agreement, true)));
        }
    }

    pub fn choose_file(&mut self, path: PathBuf) {
        let pick = self.pick.take().unwrap();
        self.act(Action::File(FileAction::Picked(pick.purpose, path)));
    }

    pub fn held(&self, tag: usize) -> Option<Vec<u8>> {
        Analysis::of(&self.reader.demo.image(tag)).message
    }

    /// Drops the clerk as a crash would, and gives the next window's.
    pub fn crash(&mut self) -> &mut Clerk {
        self.clerk = Clerk::new(self.folders.clone());
        &mut self.clerk
    }
}
