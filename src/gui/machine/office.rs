//! The clerk's thread.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use crate::workbench::desk::{Chore, Clerk, Receipt};

pub(super) struct Office {
    chores: Option<Sender<Chore>>,
    thread: Option<JoinHandle<()>>,
}

impl Office {
    pub fn start(clerk: Clerk, deliver: impl Fn(Receipt) + Send + 'static) -> Self {
        let (chores, tray) = channel();
        let thread = thread::spawn(move || work(clerk, &tray, deliver));
        Self { chores: Some(chores), thread: Some(thread) }
    }

    pub fn send(&self, chore: Chore) {
        if let Some(chores) = &self.chores {
            // The thread ends only when we are dropped.
            _ = chores.send(chore);
        }
    }
}

fn work(mut clerk: Clerk, tray: &Receiver<Chore>, deliver: impl Fn(Receipt)) {
    let is_draft = |chore: &Chore| matches!(chore, Chore::KeepDrafts(_));
    let mut pile = VecDeque::new();
    while let Some(chore) = pile.pop_front().or_else(|| tray.recv().ok()) {
        pile.extend(tray.try_iter());
        // Fast typing overtakes its own drafts.
        let is_overtaken = is_draft(&chore) && pile.iter().any(is_draft);
        if !is_overtaken {
            deliver(clerk.perform(chore));
        }
    }
}

impl Drop for Office {
    /// Saves that have been asked for are finished.
    fn drop(&mut self) {
        self.chores = None;
        if let Some(thread) = self.thread.take() {
            _ = thread.join();
        }
    }
}
