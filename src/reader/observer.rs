//! Following a job while it runs.

use std::fmt;

use super::Exchange;
use super::visit::{Step, Visit};
use crate::tag::Image;

/// Something that a person should know, although the job goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remark {
    TagAway,
    TagHeld,
    KeysPassedOver,
    TapNotChecked,
    /// The reader turned this page down by itself, without the tag's say.
    ReaderStopsAt(usize),
}

impl fmt::Display for Remark {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TagAway => out.write_str("The tag left the reader. Put it back, and the job goes on."),
            Self::TagHeld => out.write_str("Another program is holding the tag. Waiting for it to let go."),
            Self::KeysPassedOver => out.write_str(
                "Your keys were not used: this reader would keep them in its own memory. Use another reader for them.",
            ),
            Self::TapNotChecked => {
                out.write_str("The tag fills in its link. Its MAC was not checked, for want of keys 1 and 2.")
            }
            Self::ReaderStopsAt(page) => write!(
                out,
                "Nothing can be read from page {page} on. The reader may be the limit, so the tag's size is not known. \
                 Try another reader."
            ),
        }
    }
}

pub(crate) trait Observer {
    fn exchange(&mut self, _exchange: Exchange) {}

    fn step(&mut self, _step: Step) {}

    /// Whether the job is worth recording for [`Self::visit`].
    fn wants_visits(&self) -> bool {
        false
    }

    /// The job has ended.
    fn visit(&mut self, _visit: Visit) {}

    fn remark(&mut self, _remark: Remark) {}

    /// More of the tag has been read.
    fn partial(&mut self, _image: &Image) {}

    /// A job is to turn the one into the other.
    fn planned(&mut self, _before: &Image, _after: &Image) {}

    fn progress(&mut self, _done: usize, _total: usize) {}

    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Observer for () {}
