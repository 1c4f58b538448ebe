//! Carries the desk's effects out on threads, and brings their news back.

mod office;
mod picker;

use std::sync::mpsc::{Receiver, Sender, channel};

use eframe::egui::{self, ViewportCommand};

use self::office::Office;
use self::picker::Picker;
use super::wishes::DemoWish;
use crate::reader::Backend;
use crate::reader::demo::Demo;
use crate::reader::demo::tags::DEMO_TAGS;
use crate::reader::worker::Worker;
use crate::workbench::Folders;
use crate::workbench::desk::{Action, Clerk, Effect, FileAction, Input, ReaderChoice};
use crate::workbench::settings::Settings;

/// The demo tag that is an empty NTAG213.
const FRESH_TAG: usize = 1;

/// What the window takes from the machine, and a test replaces.
pub(super) struct Surroundings {
    pub folders: Folders,
    pub real_reader: Box<dyn Fn() -> Box<dyn Backend>>,
    pub has_file_dialog: bool,
}

pub(super) struct DemoBench {
    pub reader: Demo,
    /// The tag that was placed last.
    pub choice: usize,
}

impl DemoBench {
    fn new() -> Self {
        let reader = Demo::new();
        for (number, tag) in (0..).zip(&DEMO_TAGS) {
            reader.add(tag.image(number));
        }
        reader.place(Some(0));
        Self { reader, choice: 0 }
    }

    pub fn fulfil(&mut self, wish: DemoWish) {
        match wish {
            DemoWish::Place(tag) => {
                self.choice = tag;
                self.reader.place(Some(tag));
            }
            DemoWish::Lift => self.reader.place(None),
            DemoWish::PlaceFresh => self.reader.place_fresh(&DEMO_TAGS[FRESH_TAG]),
        }
    }
}

pub(super) struct Machine {
    context: egui::Context,
    surroundings: Surroundings,
    /// `None` until a reader is chosen.
    worker: Option<Worker>,
    pub demo: Option<DemoBench>,
    office: Office,
    picker: Picker,
    outbox: Sender<Input>,
    inbox: Receiver<Input>,
    pub is_quitting: bool,
}

impl Machine {
    pub fn new(context: &egui::Context, surroundings: Surroundings) -> Self {
        let (outbox, inbox) = channel();
        let deliver = courier(context, &outbox);
        let clerk = Clerk::new(surroundings.folders.clone());
        Self {
            context: context.clone(),
            surroundings,
            worker: None,
            demo: None,
            office: Office::start(clerk, move |receipt| deliver(Input::Clerk(receipt))),
            picker: Picker::default(),
            outbox,
            inbox,
            is_quitting: false,
        }
    }

    pub fn next_news(&self) -> Option<Input> {
        if let Ok(input) = self.inbox.try_recv() {
            return Some(input);
        }
        self.worker.as_ref()?.events.try_recv().ok().map(Input::Reader)
    }

    pub fn carry_out(&mut self, effect: Effect, settings: &Settings) {
        match (effect, &self.worker) {
            (Effect::Reader(request), Some(worker)) => worker.send(request),
            (Effect::StopReader, Some(worker)) => worker.cancel(),
            (Effect::Reader(_) | Effect::StopReader, None) => {}
            (Effect::UseReader(choice), _) => self.use_reader(&choice),
            (Effect::Chore(chore), _) => self.office.send(chore),
            (Effect::Pick(pick), _) => {
                let deliver = courier(&self.context, &self.outbox);
                let answer = move |action| deliver(Input::Person(Action::File(action)));
                if self.surroundings.has_file_dialog {
                    self.picker.ask(pick, settings.recent.first().map(AsRef::as_ref), answer);
                } else {
                    answer(FileAction::TypePath(pick));
                }
            }
            (Effect::Quit, _) => {
                self.is_quitting = true;
                self.context.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    fn use_reader(&mut self, choice: &ReaderChoice) {
        self.demo = (*choice == ReaderChoice::Demo).then(DemoBench::new);
        let backend = match &self.demo {
            Some(demo) => Box::new(demo.reader.clone()),
            None => (self.surroundings.real_reader)(),
        };
        let wanted = choice.name().map(String::from);
        if let Some(worker) = &mut self.worker {
            worker.switch(backend, wanted);
        } else {
            let context = self.context.clone();
            self.worker = Some(Worker::start(backend, wanted, move || context.request_repaint()));
        }
    }
}

/// Takes news from any thread to the window, and wakes it.
fn courier(context: &egui::Context, outbox: &Sender<Input>) -> impl Fn(Input) + Send + 'static {
    let context = context.clone();
    let outbox = outbox.clone();
    move |input| {
        // Nobody listens once the window has closed.
        _ = outbox.send(input);
        context.request_repaint();
    }
}
