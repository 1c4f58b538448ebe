//! What a job shows of the reader itself.

use std::time::Duration;

use super::native::Frames;
use super::{Ending, Exchange};

/// How commands that PC/SC has no name for reach the tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OwnCommands {
    /// Tagscope sends none to this kind of tag.
    NotNeeded,
    /// They are APDUs.
    AsTheyAre,
    Through(&'static str),
    NotPassedOn,
}

impl OwnCommands {
    pub(super) fn with(frames: Option<Frames>) -> Self {
        frames.map_or(Self::NotPassedOn, |frames| Self::Through(frames.wrapper_name()))
    }
}

/// What it takes to get a tag to answer again after a refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Waking {
    Ordinary,
    PowerCycle,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub durations: Vec<Duration>,
    /// The most bytes in one answer.
    pub longest_answer: usize,
    /// The commands that were answered only at a further try.
    pub repeated: usize,
}

impl Tally {
    pub fn apdus(&self) -> usize {
        self.durations.len()
    }

    pub(super) fn add(&mut self, exchange: &Exchange, answer_length: usize) {
        self.durations.push(exchange.duration);
        self.longest_answer = self.longest_answer.max(answer_length);
        self.repeated += usize::from(exchange.is_retry && exchange.ending == Ending::Answered);
    }
}
