//! A run in progress, and the signal that says what became of the last tag.

use crate::field::text;
use crate::reader::Failure;
use crate::workbench::batch::{Outcome, Run, Served, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mood {
    Neutral,
    Good,
    Caution,
    Bad,
}

/// What can be read from across a desk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signal {
    pub mood: Mood,
    pub word: &'static str,
    pub detail: String,
}

impl Signal {
    fn new(mood: Mood, word: &'static str, detail: impl Into<String>) -> Self {
        Self { mood, word, detail: detail.into() }
    }
}

pub(crate) struct Running {
    run: Run,
    pub status: Status,
    /// Why the last tag got no outcome at all.
    failure: Option<Failure>,
    is_lifted: bool,
}

impl Running {
    pub(super) fn new(run: Run) -> Self {
        Self { status: run.status(), run, failure: None, is_lifted: false }
    }

    pub(super) fn run(&self) -> Run {
        self.run.clone()
    }

    pub(super) fn refresh(&mut self) {
        self.status = self.run.status();
        self.failure = None;
    }

    pub(super) fn set_paused(&mut self, is_paused: bool) {
        self.run.set_paused(is_paused);
        self.refresh();
    }

    pub(super) fn note_served(&mut self, result: Result<(), Failure>) {
        self.refresh();
        self.failure = result.err();
        self.is_lifted = false;
    }

    pub(super) fn note_lifted(&mut self) {
        self.is_lifted = true;
    }

    pub fn signal(&self) -> Signal {
        if let Some(failure) = &self.failure {
            return Signal::new(Mood::Bad, "Failed", failure.to_string());
        }
        if self.status.is_paused {
            return Signal::new(Mood::Caution, "Paused", "Tags are left alone until you resume.");
        }
        match &self.status.last {
            Some(served) => self.signal_for(served),
            None if self.status.is_finished() => {
                Signal::new(Mood::Good, "Finished", "The log shows every row as done.")
            }
            None => Signal::new(Mood::Neutral, "Ready", "Put a tag on the reader."),
        }
    }

    fn signal_for(&self, served: &Served) -> Signal {
        let uid = &served.uid;
        let content = text::shorten(&served.content, 120);
        match &served.outcome {
            // Green must mean the tag in hand, not the one before it.
            Outcome::Written(row) if self.is_lifted && !self.status.is_finished() => Signal::new(
                Mood::Neutral,
                "Next tag",
                format!("Row {} is done. Put the next tag on the reader.", row + 1),
            ),
            Outcome::Written(row) => {
                Signal::new(Mood::Good, "Written", format!("{content}\nRow {} is on {uid}, and verified.", row + 1))
            }
            Outcome::Failed(row, failure) => {
                let is_claimed = self.status.unconfirmed.iter().any(|claim| claim.row == *row);
                let advice = if is_claimed {
                    "may be on this tag: put it back to finish it"
                } else {
                    "is not used up: put this tag back, or set it aside"
                };
                Signal::new(Mood::Bad, "Failed", format!("{failure} Row {} {advice}.", row + 1))
            }
            Outcome::AlreadyDone(row) => {
                let detail = format!("The log gives {uid} row {}, so it was left alone.", row + 1);
                Signal::new(Mood::Caution, "Already done", detail)
            }
            Outcome::Occupied => {
                let advice = "It was left alone. To write over such tags, end the run and tick Overwrite.";
                Signal::new(Mood::Caution, "Not empty", format!("{uid} holds {content}\n{advice}"))
            }
            Outcome::LeftAlone => {
                let why = match self.status.next {
                    Some(_) => "it came during the pause. Place it again",
                    None => "no row is left for it",
                };
                Signal::new(Mood::Caution, "Not written", format!("{uid} was left alone: {why}."))
            }
        }
    }
}
