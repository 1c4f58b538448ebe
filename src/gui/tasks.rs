//! Disk work, off the window's thread. Jobs run in order, and each hands back what to do with its result.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use eframe::egui;

use super::App;

type Sequel = Box<dyn FnOnce(&mut App) + Send>;
type Job = Box<dyn FnOnce() + Send>;

pub(super) struct Tasks {
    context: egui::Context,
    jobs: Option<Sender<Job>>,
    thread: Option<JoinHandle<()>>,
    sequels: (Sender<Sequel>, Receiver<Sequel>),
}

impl Tasks {
    pub fn new(context: &egui::Context) -> Self {
        let (jobs, queue) = channel::<Job>();
        let thread = thread::spawn(move || queue.into_iter().for_each(|job| job()));
        Self { context: context.clone(), jobs: Some(jobs), thread: Some(thread), sequels: channel() }
    }

    fn job<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut App, T) + Send + 'static,
    ) -> Job {
        let (sequels, context) = (self.sequels.0.clone(), self.context.clone());
        Box::new(move || {
            let result = work();
            _ = sequels.send(Box::new(move |app| then(app, result)));
            context.request_repaint();
        })
    }

    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut App, T) + Send + 'static,
    ) {
        _ = self.jobs.as_ref().map(|jobs| jobs.send(self.job(work, then)));
    }

    /// For work that waits on a person, and must not hold up the rest.
    pub fn run_apart<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut App, T) + Send + 'static,
    ) {
        thread::spawn(self.job(work, then));
    }

    pub fn next_sequel(&self) -> Option<Sequel> {
        self.sequels.1.try_recv().ok()
    }
}

impl Drop for Tasks {
    /// Saves that are under way are finished.
    fn drop(&mut self) {
        self.jobs = None;
        _ = self.thread.take().map(JoinHandle::join);
    }
}
