//! What the person is told in passing. A notice belongs to a cause, and goes when the cause does.

use crate::field::text;
use crate::reader::Failure;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// A read that failed. It goes when the tag is read again or lifted.
    Read,
    /// A tag that left too early. It goes when a tag is read.
    Absence,
    /// How the reader is treating the tag. It goes when the tag is lifted.
    Remark,
    /// How an order ended. It goes when the next one begins; good news also when another tag arrives.
    Order,
    /// A wish that must wait for a write. It goes when the write ends.
    Busy,
    /// It goes with the next file that is opened or saved.
    File,
    Settings,
    Recovery,
    /// Unsaved work cannot be kept safe. It goes once it can.
    Drafts,
    Batch,
    Clipboard,
    Console,
    Taps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    /// The window dismisses it after a moment.
    Good,
    Problem,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Notice {
    pub cause: Cause,
    pub tone: Tone,
    pub text: String,
    /// Its cause is not known, so a capture would help.
    pub offers_capture: bool,
    /// Tells a notice from an earlier one in the same words.
    pub serial: u64,
}

/// At most one for each cause, the oldest first.
#[derive(Debug, Default)]
pub(crate) struct Notices {
    list: Vec<Notice>,
    issued: u64,
}

impl Notices {
    pub fn good_news(&self) -> Option<&Notice> {
        self.list.iter().find(|notice| notice.tone == Tone::Good)
    }

    pub fn problems(&self) -> impl Iterator<Item = &Notice> {
        self.list.iter().filter(|notice| notice.tone == Tone::Problem)
    }

    pub(super) fn confirm(&mut self, cause: Cause, news: &str) {
        self.list.retain(|notice| notice.tone != Tone::Good);
        self.add(cause, Tone::Good, news);
    }

    pub(super) fn complain(&mut self, cause: Cause, problem: impl ToString) {
        self.add(cause, Tone::Problem, &problem.to_string());
    }

    pub(super) fn report(&mut self, cause: Cause, failure: &Failure) {
        self.complain(cause, failure);
        if let Some(notice) = self.list.last_mut() {
            notice.offers_capture = failure.is_unexplained();
        }
    }

    pub(super) fn clear(&mut self, cause: Cause) {
        self.list.retain(|notice| notice.cause != cause);
    }

    pub(super) fn clear_good_news(&mut self, cause: Cause) {
        self.list.retain(|notice| notice.cause != cause || notice.tone != Tone::Good);
    }

    /// Shows the problem, or takes away the last one if there is none now.
    pub(super) fn follow(&mut self, cause: Cause, result: Result<(), impl ToString>) {
        match result {
            Ok(()) => self.clear(cause),
            Err(problem) => self.complain(cause, problem),
        }
    }

    fn add(&mut self, cause: Cause, tone: Tone, words: &str) {
        self.clear(cause);
        self.issued += 1;
        let text = text::visible(words).into_owned();
        self.list.push(Notice { cause, tone, text, offers_capture: false, serial: self.issued });
    }
}
