//! What an order would do to the tag on the reader, or why it can do nothing.

use std::fmt;
use std::sync::Arc;

use crate::field::Ranges;
use crate::reader::Failure;
use crate::reader::worker::Reading;
use crate::tag::plan::{Consent, Job, KeyChange, Refusal};
use crate::workbench::desk::shelf::TabId;
use crate::workbench::write::Outline;

pub(crate) enum Prospect {
    Ready(Box<Proposal>),
    Hindered(Hindrance),
}

/// A plan, as it is shown. Only this can be confirmed.
pub(crate) struct Proposal {
    pub reading: Arc<Reading>,
    pub job: Job,
    pub written: Ranges,
    pub outline: Outline,
    pub agreements: Vec<Agreement>,
    /// This is not the tag that the order was opened for.
    pub is_for_other_tag: bool,
    /// That other tag holds a message.
    pub overwrites: bool,
}

impl Proposal {
    pub fn changes_message(&self) -> bool {
        matches!(self.job, Job::Write(..) | Job::Raw(_) | Job::Restore(_) | Job::ChangeKeys(KeyChange::Reset { .. }))
    }

    pub fn is_permanent(&self) -> bool {
        self.agreements.iter().any(Agreement::is_permanent)
    }
}

/// Something that a person must tick first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Agreement {
    Consent(Consent),
    /// The tag has changed in this place since it was read for the edits.
    Overtaken(String),
    /// A tab holds something that the tag, which is to be locked, does not.
    Unwritten {
        tab: TabId,
        holds: String,
    },
}

impl Agreement {
    pub fn is_permanent(&self) -> bool {
        match self {
            Self::Consent(consent) => consent.is_permanent(),
            Self::Overtaken(_) => false,
            Self::Unwritten { .. } => true,
        }
    }
}

impl fmt::Display for Agreement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Consent(consent) => write!(out, "{} I agree.", consent.describe()),
            Self::Overtaken(place) => write!(out, "The tag has changed in {place} since you read it. Write over that."),
            Self::Unwritten { holds, .. } => {
                write!(out, "What you have open is not on the tag ({holds}). Lock the tag without it.")
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Hindrance {
    NoMessage,
    NoKeyFile,
    /// `wanted` is the tag that the order waits for, if any other will not do.
    NoTag {
        wanted: Option<String>,
    },
    OtherTag {
        wanted: String,
    },
    SourceOfCopy,
    Unread(Failure),
    Refused(Refusal),
}

/// What gets a person past a hindrance without leaving the dialog.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remedy {
    Read,
    ReadWithSecret,
}

impl Hindrance {
    /// Whether the order only waits for the right tag, and nothing is wrong.
    pub fn is_waiting(&self) -> bool {
        matches!(self, Self::NoTag { .. } | Self::SourceOfCopy | Self::NoKeyFile)
    }

    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Refused(Refusal::Hidden(_) | Refusal::KeyNeeded(_)) => Some(Remedy::ReadWithSecret),
            Self::Unread(failure) if failure.spends_password() => Some(Remedy::ReadWithSecret),
            Self::Unread(_) => Some(Remedy::Read),
            _ => None,
        }
    }
}

impl fmt::Display for Hindrance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoMessage => out.write_str("There is no whole message to write. Repair it, or add a record."),
            Self::NoKeyFile => out.write_str("The keys come from a file, so that they are on disk before any tag has them. One file serves any number of tags."),
            Self::NoTag { wanted: None } => {
                out.write_str("Put a tag on the reader. Its plan shows here before anything is written.")
            }
            Self::NoTag { wanted: Some(wanted) } => write!(out, "This is for {wanted}. Put that tag on the reader."),
            Self::OtherTag { wanted } => {
                write!(out, "This is for {wanted}, and another tag is on the reader. Put the right one there.")
            }
            Self::SourceOfCopy => {
                out.write_str("Lift this tag, and put the one that is to get the copy on the reader.")
            }
            Self::Unread(failure) => write!(out, "The tag was not fully read. {failure}"),
            Self::Refused(refusal) => refusal.fmt(out),
        }
    }
}
