//! The window's end of the worker thread: what is on the reader, and where an arriving tag goes.

use std::collections::VecDeque;

use eframe::egui;

use super::dialogs::Dialog;
use super::{App, Surroundings};
use crate::reader::demo::Demo;
use crate::reader::demo::tags::DEMO_TAGS;
use crate::reader::worker::{Event, Reading, Request, Worker};
use crate::reader::{Backend, Credentials, Exchange, Failure};
use crate::tag::{Fact, Image};
use crate::workbench::document::{Document, Origin};

const MOST_LOG_LINES: usize = 5000;

pub(super) struct TagLink {
    pub worker: Worker,
    pub demo: Option<Demo>,
    /// The demo tag that Place puts on the reader.
    pub demo_choice: usize,
    pub readers: Vec<String>,
    /// Why no tag can be read.
    pub obstacle: Option<Failure>,
    pub is_reading: bool,
    /// Whether the reading under way has had its chance to bring its tab forward.
    has_shown: bool,
    /// The tag on the reader, as last read.
    pub tag: Option<Reading>,
    /// Goes up whenever `tag` changes.
    pub revision: u64,
    /// The tag before the latest, to compare with.
    pub previous: Option<Image>,
    /// What has been typed for the tag with this UID. It is never saved.
    pub credentials: Option<(Vec<u8>, Credentials)>,
    pub log: VecDeque<Exchange>,
}

fn backend(
    demo: bool,
    surroundings: &Surroundings,
    reader: Option<String>,
) -> (Option<Demo>, Box<dyn Backend>, Option<String>) {
    if !demo {
        return (None, (surroundings.real_reader)(), reader);
    }
    let demo = Demo::new();
    (0..).zip(&DEMO_TAGS).for_each(|(number, tag)| _ = demo.add(tag.image(number)));
    demo.place(Some(0));
    (Some(demo.clone()), Box::new(demo), None)
}

impl TagLink {
    pub fn new(context: &egui::Context, surroundings: &Surroundings, reader: Option<String>, demo: bool) -> Self {
        let (context, (demo, backend, wanted)) = (context.clone(), backend(demo, surroundings, reader));
        let worker = Worker::start(backend, wanted, move || context.request_repaint());
        let (demo_choice, readers, obstacle, is_reading, has_shown, tag, revision, previous, credentials, log) =
            Default::default();
        Self {
            worker,
            demo,
            demo_choice,
            readers,
            obstacle,
            is_reading,
            has_shown,
            tag,
            revision,
            previous,
            credentials,
            log,
        }
    }

    /// Switches to the demo reader, or to the real one named `reader`.
    pub fn set_demo(&mut self, demo: bool, surroundings: &Surroundings, reader: Option<String>) {
        let (demo, backend, wanted) = backend(demo, surroundings, reader);
        (self.demo, self.demo_choice) = (demo, 0);
        self.worker.cancel();
        self.worker.send(Request::Use(backend, wanted));
    }

    pub fn uid(&self) -> Option<&[u8]> {
        self.tag.as_ref()?.image.fact(Fact::Uid)
    }

    /// What was typed for the tag that is on the reader, and for no other.
    pub fn credentials(&self) -> Credentials {
        self.credentials
            .as_ref()
            .filter(|(uid, _)| Some(&uid[..]) == self.uid())
            .map(|(_, credentials)| credentials.clone())
            .unwrap_or_default()
    }

    fn set_tag(&mut self, tag: Option<Reading>) {
        (self.tag, self.is_reading) = (tag, false);
        self.revision += 1;
    }

    /// A password that the tag has rejected is not sent again by any later click.
    fn note(&mut self, failure: Option<&Failure>) {
        if failure.is_some_and(Failure::spends_password) {
            self.credentials = None;
        }
    }
}

impl App {
    pub(super) fn hear_reader(&mut self) {
        while let Ok(event) = self.link.worker.events.try_recv() {
            match event {
                Event::Readers(readers, obstacle) => (self.link.readers, self.link.obstacle) = (readers, obstacle),
                Event::Reading => (self.link.is_reading, self.link.has_shown) = (true, false),
                Event::Partial(image) => self.show_tag(image, false),
                Event::Read(reading) => {
                    self.link.note(reading.failure.as_ref());
                    match &reading.failure {
                        Some(Failure::TagGone) => {
                            self.complain("The tag left before all of it was read. Put it back to read the rest.")
                        }
                        Some(failure) => self.complain(failure),
                        None => {
                            self.notice = self.notice.take().filter(|notice| !notice.text.starts_with("The tag left"))
                        }
                    }
                    if reading.failure.is_none() || !reading.image.memory.is_empty() {
                        self.show_tag(reading.image.clone(), reading.failure.is_none());
                    }
                    self.link.set_tag(Some(reading));
                }
                Event::Unreadable(failure) => {
                    self.link.set_tag(None);
                    self.complain(failure);
                }
                Event::Left => {
                    self.link.set_tag(None);
                    self.batch.iter_mut().for_each(|batch| batch.set_lifted(true));
                }
                Event::Progress(done, total) => {
                    if let Some(Dialog::Write(dialog)) = &mut self.dialog {
                        dialog.progress(done, total);
                    }
                }
                Event::Finished(result) => {
                    self.link.note(result.as_ref().err());
                    match &self.batch {
                        Some(batch) if batch.is_running() => self.batch_served(result),
                        _ => self.write_finished(result),
                    }
                }
                Event::Remark(remark) => self.complain(remark),
                Event::Exchange(exchange) => {
                    self.link.log.drain(..self.link.log.len().saturating_sub(MOST_LOG_LINES));
                    self.link.log.push_back(exchange);
                }
            }
        }
    }

    /// A tag that arrives never replaces unsaved work, and never takes the screen from it.
    fn show_tag(&mut self, image: Image, is_complete: bool) {
        let is_busy = |document: &Document| document.is_dirty() || document.origin == Origin::Design;
        let may_come_forward = !self.link.has_shown
            && self.dialog.is_none()
            && !self.shows_batch
            && !self.current().is_some_and(|tab| is_busy(&tab.document));
        self.link.has_shown = true;
        let live = self.tabs.iter_mut().find(|tab| tab.is_live());
        let id = match live {
            Some(tab) if tab.document.original().fact(Fact::Uid) == image.fact(Fact::Uid) => {
                if is_complete || !tab.document.is_dirty() {
                    tab.document.update_from_tag(image);
                }
                tab.id
            }
            Some(tab) if !tab.document.is_dirty() => {
                self.link.previous = Some(tab.document.original().clone());
                tab.replace(Document::of_tag(image));
                tab.id
            }
            edited => {
                if let Some(tab) = edited {
                    self.link.previous = Some(tab.document.original().clone());
                    tab.document.part_from_tag();
                }
                let id = self.add_tab(Document::of_tag(image));
                self.tabs.rotate_right(1);
                id
            }
        };
        if may_come_forward || self.active.is_none() {
            self.active = Some(id);
        }
    }
}
