//! All that passed between us and a reader during one job. It holds no key and no password.

use std::time::Duration;

use super::transport::Wake;
use super::{Exchange, Failure, Observer, Remark, Scope};
use crate::tag::plan::{Job, WriteOptions};
use crate::tag::{Analysis, Image};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Visit {
    pub time: jiff::Timestamp,
    pub reader: String,
    /// How long the tag could be away.
    pub patience: Duration,
    pub has_password: bool,
    pub own_keys: usize,
    pub asked: Option<Asked>,
    pub steps: Vec<Step>,
    /// What was known of the tag at the end.
    pub tag: Option<Image>,
    pub failure: Option<String>,
}

/// The job, as far as it can be run again without a secret.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Asked {
    Read(Scope),
    Write(Vec<u8>, WriteOptions),
    Other,
}

impl Asked {
    pub(super) fn of(job: &Job) -> Self {
        match job {
            Job::Write(message, options) => Self::Write(message.clone(), *options),
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Step {
    /// When it ended, from the start of the visit.
    pub at: Duration,
    pub call: Call,
    /// What the reader or the system said in place of an answer.
    pub failure: Option<Failure>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Call {
    Select { wake: Wake, atr: Vec<u8> },
    Transmit(Exchange),
}

/// The image with its keys and passwords unknown.
pub(super) fn without_keys(image: &Image) -> Image {
    let analysis = Analysis::of(image);
    let mut image = image.clone();
    let secrets = analysis.secrets(&image);
    for offset in secrets.offsets().filter(|offset| analysis.guard_at(*offset).is_some()) {
        image.memory.set(offset, None);
    }
    image
}

/// Keeps the steps, and passes all else on.
pub(super) struct Recorder<'a> {
    pub observer: &'a mut dyn Observer,
    pub steps: Vec<Step>,
}

impl Observer for Recorder<'_> {
    fn step(&mut self, step: Step) {
        self.steps.push(step);
    }

    fn exchange(&mut self, exchange: Exchange) {
        self.observer.exchange(exchange);
    }

    fn remark(&mut self, remark: Remark) {
        self.observer.remark(remark);
    }

    fn partial(&mut self, image: &Image) {
        self.observer.partial(image);
    }

    fn planned(&mut self, before: &Image, after: &Image) {
        self.observer.planned(before, after);
    }

    fn progress(&mut self, done: usize, total: usize) {
        self.observer.progress(done, total);
    }

    fn is_cancelled(&self) -> bool {
        self.observer.is_cancelled()
    }
}
