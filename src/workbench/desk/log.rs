//! The reader log: exchanges, under a heading for each tap and job.

use std::collections::VecDeque;
use std::fmt;

use super::veil::Veil;
use crate::field::Secrets;
use crate::file::capture::Capture;
use crate::reader::visit::Call;
use crate::reader::{Ending, Exchange};
use crate::tag::Image;
use crate::workbench::capture::{self, Tape};
use crate::workbench::clock;

const MOST_LINES: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LogLine {
    Heading {
        time: jiff::Timestamp,
        text: String,
    },
    /// How a job went wrong.
    Failure(String),
    Exchange(Exchange),
}

impl LogLine {
    /// Whether it holds every one of these words, which are in lower case.
    fn holds(&self, words: &[&str]) -> bool {
        let Self::Exchange(exchange) = self else { return true };
        let trouble = if exchange.ending == Ending::Answered { "" } else { "failed" };
        let all = format!("{exchange} {} {trouble}", exchange.status).to_lowercase();
        words.iter().all(|word| all.contains(word))
    }
}

impl fmt::Display for LogLine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Heading { time, text } => write!(out, "\n{}  {text}", clock::to_the_millisecond(*time)),
            Self::Failure(text) => out.write_str(text),
            Self::Exchange(exchange) => write!(out, "{} {exchange}", clock::to_the_millisecond(exchange.time)),
        }
    }
}

/// A line keeps its number when older ones are dropped.
#[derive(Default)]
pub(crate) struct Log {
    lines: VecDeque<LogLine>,
    dropped: usize,
    /// The heading that the next exchange comes under, if a new one is due.
    due: Option<String>,
    last_heading: Option<usize>,
    veil: Veil,
    /// The same jobs, whole, for a capture.
    pub tape: Tape,
}

impl Log {
    pub(super) fn of_capture(capture: &Capture) -> Self {
        let mut log = Self::default();
        for visit in capture::visits_in(capture) {
            let tag = visit.tag.as_ref().map_or_else(|| "No tag".into(), |tag| tag.title());
            log.push(LogLine::Heading { time: visit.time, text: format!("{tag} on {}", visit.reader) });
            if let Some(tag) = &visit.tag {
                log.hide_secrets_of(tag);
            }
            for step in visit.steps {
                if let Call::Transmit(exchange) = step.call {
                    log.add(exchange);
                }
            }
            if let Some(failure) = visit.failure {
                log.add_failure(&failure);
            }
        }
        log
    }

    pub fn numbers(&self) -> std::ops::Range<usize> {
        self.dropped..self.dropped + self.lines.len()
    }

    pub fn line(&self, number: usize, secrets: Secrets) -> Option<LogLine> {
        Some(match self.lines.get(number.checked_sub(self.dropped)?)? {
            LogLine::Exchange(exchange) if secrets == Secrets::Hidden => LogLine::Exchange(self.veil.over(exchange)),
            line => line.clone(),
        })
    }

    pub(super) fn hide_secrets_of(&mut self, image: &Image) {
        self.veil.learn(image);
    }

    /// The numbers of the exchanges that hold all of `filter`'s words, and of the headings and failures between them.
    pub fn matching(&self, filter: &str) -> Vec<usize> {
        let filter = filter.to_lowercase();
        let words: Vec<_> = filter.split_whitespace().collect();
        let lines = self.numbers().zip(&self.lines);
        lines.filter(|(_, line)| words.is_empty() || line.holds(&words)).map(|(number, _)| number).collect()
    }

    pub(super) fn begin(&mut self, heading: impl Into<String>) {
        self.due = Some(heading.into());
    }

    /// Adds to the last heading what has only now become known.
    pub(super) fn name_last(&mut self, name: &str) {
        let index = self.last_heading.take().and_then(|number| number.checked_sub(self.dropped));
        if let Some(LogLine::Heading { text, .. }) = index.and_then(|index| self.lines.get_mut(index)) {
            *text = format!("{text}: {name}");
        }
    }

    pub(super) fn add(&mut self, exchange: Exchange) {
        if let Some(text) = self.due.take() {
            self.last_heading = Some(self.numbers().end);
            self.push(LogLine::Heading { time: exchange.time, text });
        }
        self.push(LogLine::Exchange(exchange));
    }

    pub(super) fn add_failure(&mut self, failure: &impl ToString) {
        self.push(LogLine::Failure(failure.to_string()));
    }

    fn push(&mut self, line: LogLine) {
        if self.lines.len() == MOST_LINES {
            self.lines.pop_front();
            self.dropped += 1;
        }
        self.lines.push_back(line);
    }

    pub(super) fn clear(&mut self) {
        self.dropped += self.lines.len();
        self.lines.clear();
        self.veil = Veil::default();
        self.tape = Tape::default();
    }
}
