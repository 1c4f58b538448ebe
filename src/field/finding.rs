//! Faults as data: what is wrong, where, and how it could be mended.

use std::fmt;
use std::ops::Range;

use super::{Code, Ranges};

/// How much a finding matters. The most serious sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The bytes cannot be read as they claim.
    Error,
    /// They can be read, but break a rule or will not do on a phone what their author meant.
    Warning,
    /// Worth knowing.
    Note,
}

impl fmt::Display for Severity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        };
        out.pad(name)
    }
}

/// Something that decoding noticed about certain bytes.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub(crate) code: Code,
    pub(crate) text: String,
    pub(crate) ranges: Ranges,
    pub(crate) repair: Option<Repair>,
}

impl Finding {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.code.severity()
    }

    /// A name for this kind of finding that stays the same in every release.
    pub fn code(&self) -> &'static str {
        self.code.name()
    }

    /// A sentence for people. The wording may change between releases.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes it is about.
    pub fn ranges(&self) -> &[Range<usize>] {
        self.ranges.as_slice()
    }

    pub(crate) fn offer(&mut self, label: impl Into<String>, fix: Fix) {
        self.repair = Some(Repair { label: label.into(), fix });
    }
}

/// A decoder's proposal. It is tried on a copy before anyone is offered it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Repair {
    pub(crate) label: String,
    pub(crate) fix: Fix,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fix {
    /// New values for bytes of memory.
    Patch(Vec<(usize, u8)>),
    /// A new message for the container.
    Message(Vec<u8>),
    /// A new payload for the record that `path` leads to through Smart Posters.
    Payload { path: Vec<usize>, payload: Vec<u8> },
    /// Other bytes in place of a record of the outermost message.
    Record { index: usize, encoded: Vec<u8> },
    /// Another place for a record of the outermost message.
    Move { from: usize, to: usize },
}

/// Collects findings while decoding carries on.
#[derive(Debug, Default)]
pub(crate) struct Findings(pub(crate) Vec<Finding>);

impl Findings {
    pub(crate) fn add(&mut self, code: Code, ranges: impl Into<Ranges>, text: impl Into<String>) -> &mut Finding {
        self.0.push_mut(Finding { code, text: text.into(), ranges: ranges.into(), repair: None })
    }
}
