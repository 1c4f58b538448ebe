//! What the desk has to say: effects for the machine to carry out, and notices for the person.

use super::chore::Chore;
use super::notices::Notices;
use super::pick::Pick;
use super::reader::ReaderChoice;
use crate::reader::worker::Request;

pub(crate) enum Effect {
    Reader(Request),
    /// Stops what the reader is doing, and what it has been asked to do.
    StopReader,
    UseReader(ReaderChoice),
    /// Chores are done in order, and each gives a receipt.
    Chore(Chore),
    /// Asks the person for a file.
    Pick(Box<Pick>),
    Quit,
}

#[derive(Default)]
pub(super) struct Outbox {
    pub effects: Vec<Effect>,
    pub notices: Notices,
}

impl Outbox {
    pub fn ask_reader(&mut self, request: Request) {
        self.effects.push(Effect::Reader(request));
    }

    pub fn ask_clerk(&mut self, chore: Chore) {
        self.effects.push(Effect::Chore(chore));
    }

    pub fn ask_for_file(&mut self, pick: Pick) {
        self.effects.push(Effect::Pick(Box::new(pick)));
    }
}
