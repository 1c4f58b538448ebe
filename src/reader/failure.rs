//! Everything that can stop a job on a tag, each with its cause and the next step.

use super::help;
use crate::tag::plan::{Consent, Refusal};
use crate::tag::verdict::Coverage;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Failure {
    #[error("The PC/SC service is not running. {}", help::START_SERVICE)]
    NoService,
    #[error(
        "The system does not let this session use readers. Log in at the machine itself, or allow pcscd in polkit."
    )]
    Denied,
    #[error("No contactless reader was found. Plug one in.")]
    NoReader,
    #[error("No contactless reader has \"{0}\" in its name. List the readers to see their names.")]
    NoSuchReader(String),
    #[error("There is no tag on the reader. Put one on it.")]
    NoTag,
    #[error("No tag came, and no reader looks like a contactless one. Plug one in, or choose yours by its name.")]
    NoTagOrReader,
    #[error("The tag left the reader. Put it back and hold it still.")]
    TagGone,
    #[error(
        "The radio link is too weak: the tag keeps missing commands. Lay it flat on the middle of the reader, away from metal and other tags."
    )]
    WeakLink,
    #[error(
        "The tag gives its UID but answers nothing else. The radio link may be too weak: lay it flat on the middle of the reader. Or it hides all that it holds."
    )]
    Mute,
    #[error("Another program keeps resetting the tag. Close other NFC and smart-card programs.")]
    Reset,
    #[error("Another program is holding the tag. Close other NFC and smart-card programs.")]
    Busy,
    #[error("This is another tag than the one the job began with, so it was left alone. Put the first one back.")]
    OtherTag,
    #[error("Cancelled.")]
    Cancelled,
    #[error("The reader failed: {0}. Unplug it, plug it in again, and retry.")]
    Reader(String),
    #[error("This run departs from the capture {0}.")]
    Departed(String),
    #[error("The capture has no further tag.")]
    EndOfCapture,
    #[error("This reader cannot {0}. Use an ACR122U, ACR1252U or ACR1552U.")]
    Unable(&'static str),
    #[error("The tag is protected by a password. Give the password and try again.")]
    PasswordNeeded,
    #[error(
        "The tag did not accept the password, which was tried once. It is wrong, or the tag moved just then. Check it first: some tags block after a few tries."
    )]
    WrongPassword,
    #[error(
        "The tag was lost as its password was sent, so it is not known whether the password is right. It was not sent again. Hold the tag still and retry."
    )]
    PasswordUnanswered,
    #[error(
        "The tag did not answer to its new password, so that was not switched on and the tag is still open. Hold it still and retry."
    )]
    PasswordUnproven,
    #[error(
        "The tag stopped answering while its password was being changed, so it may have the old one or the new one. Read it to see whether it is guarded, then try the new one first."
    )]
    PasswordInDoubt,
    #[error(
        "The tag did not accept key {0}, which was tried once. Check it first: a tag counts wrong tries, and ends a key after 1,000."
    )]
    WrongKey(u8),
    #[error(
        "The tag was lost as key {0} was tried, so it is not known whether the key is right. It was not tried again. Hold the tag still and retry."
    )]
    KeyUnanswered(u8),
    #[error(
        "The tag was lost as key {0} was changed, and the old key has the same version. It may have either: try the new one first."
    )]
    KeyInDoubt(u8),
    #[error("The tag is making everyone wait, after many wrong tries at key {0}. Leave it on the reader and retry.")]
    KeyDelayed(u8),
    #[error(
        "The tag takes no AES authentication: it is in LRP mode, or its key {0} is used up. Tagscope leaves it alone."
    )]
    NotAes(u8),
    #[error(
        "The link is written, but keys 1 and 2 as you gave them do not give its MAC. Check that they are this tag's."
    )]
    TapNotGood,
    #[error("The system gives no random numbers, which a key needs. Restart the computer and retry.")]
    NoRandomness,
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("{} Nothing was written.", .0.iter().map(|consent| consent.describe()).collect::<Vec<_>>().join(" "))]
    NeedsConsent(Vec<Consent>),
    #[error("The tag has changed since its plan was shown, so it was left alone. Look at the plan again.")]
    NotAsShown,
    #[error("{0} The tag was left as it was.")]
    Unrecorded(String),
    #[error("The tag refused the write to {0}. It may be locked or protected there; use another tag.")]
    Rejected(String),
    #[error(
        "The tag does not hold what was written: {0} reads back differently. It may be worn out or fake; use another."
    )]
    Mismatch(String),
    #[error("The tag was changed elsewhere during the write: {0} is not as it was. Write it again.")]
    ChangedMeanwhile(String),
    #[error("The write stopped after {done} of {total} steps. {cause} Writing again finishes the job.")]
    Interrupted { done: usize, total: usize, cause: Box<Failure> },
}

impl Failure {
    /// What the unknown bytes of a read mean, given how it ended.
    pub fn coverage(ending: Option<&Self>) -> Coverage {
        match ending {
            None | Some(Self::WrongPassword) => Coverage::AllThatItGives,
            Some(_) => Coverage::CutShort,
        }
    }

    /// What lies behind an interruption.
    pub fn cause(&self) -> &Self {
        if let Self::Interrupted { cause, .. } = self { cause } else { self }
    }

    /// Whether the job can go on once the same tag is back.
    pub fn is_resumable(&self) -> bool {
        matches!(self.cause(), Self::TagGone | Self::WeakLink | Self::OtherTag)
    }

    /// Whether its true cause is not known, so that a capture would help.
    pub fn is_unexplained(&self) -> bool {
        matches!(self.cause(), Self::Reader(_) | Self::Mute | Self::WeakLink | Self::Rejected(_) | Self::Mismatch(_))
    }

    /// Whether a transport that says this may well work a moment later.
    pub(super) fn may_pass(&self) -> bool {
        matches!(self, Self::TagGone | Self::WeakLink | Self::Reset | Self::Busy)
    }

    /// Whether the password or the AES keys that were given must not be sent to this tag again unasked.
    pub fn spends_password(&self) -> bool {
        let is_key = matches!(self, Self::WrongKey(_) | Self::KeyUnanswered(_) | Self::KeyInDoubt(_));
        is_key || matches!(self, Self::WrongPassword | Self::PasswordUnanswered | Self::PasswordInDoubt)
    }
}
