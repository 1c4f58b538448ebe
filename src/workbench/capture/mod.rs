//! Captures: keeping what a reader's jobs exchanged, and turning that into a file and back.

mod convert;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::Arc;

pub(crate) use self::convert::visits_in;
use crate::file::capture::{self, Capture};
use crate::reader::DEMO_READER;
use crate::reader::visit::Visit;

/// More would make a file that is too large to open.
const MOST_STEPS: usize = 12_000;

/// What a person must know before passing one on.
pub(crate) const NOTICE: &str = "It holds what the tag holds; keys and passwords are masked. Nothing is sent anywhere.";

/// The latest visits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tape {
    visits: VecDeque<Arc<Visit>>,
    steps: usize,
}

impl Tape {
    pub fn is_empty(&self) -> bool {
        self.visits.is_empty()
    }

    pub fn add(&mut self, visit: Arc<Visit>) {
        self.steps += visit.steps.len();
        self.visits.push_back(visit);
        while self.steps > MOST_STEPS
            && self.visits.len() > 1
            && let Some(oldest) = self.visits.pop_front()
        {
            self.steps -= oldest.steps.len();
        }
    }

    /// `failure` is why no tag, or no further tag, was reached.
    pub fn text(&self, readers: &[String], failure: Option<String>) -> String {
        let capture = Capture {
            version: capture::VERSION,
            program: program(),
            system: system(),
            simulated: self.visits.iter().any(|visit| visit.reader == DEMO_READER),
            readers: readers.to_vec(),
            visits: self.visits.iter().map(|visit| convert::to_file(visit)).collect(),
            failure,
        };
        capture.text()
    }
}

pub(crate) fn program() -> String {
    format!("Tagscope {}", env!("CARGO_PKG_VERSION"))
}

pub(crate) fn system() -> String {
    format!("{} {}", std::env::consts::OS, std::env::consts::ARCH)
}
