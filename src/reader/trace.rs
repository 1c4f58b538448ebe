//! One line of the reader log.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::time::Duration;

use super::link::Reply;
use super::status;
use crate::field::text;

/// What of an exchange is a key or a password.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Secret {
    #[default]
    None,
    /// The last so many bytes that are sent.
    Sent(usize),
    /// The reply, but for its status word.
    Reply,
    /// Those bytes, and the reply.
    Both(usize),
}

impl Secret {
    fn in_sent(self, length: usize) -> Range<usize> {
        match self {
            Self::Sent(count) | Self::Both(count) => length.saturating_sub(count)..length,
            Self::None | Self::Reply => 0..0,
        }
    }

    fn in_reply(self, length: usize) -> Range<usize> {
        const STATUS_WORD: usize = 2;
        match self {
            Self::Reply | Self::Both(_) => 0..length.saturating_sub(STATUS_WORD),
            Self::None | Self::Sent(_) => 0..0,
        }
    }
}

fn masked(bytes: &[u8], hidden: Range<usize>) -> String {
    let mut words = Vec::new();
    for (index, byte) in bytes.iter().enumerate() {
        words.push(if hidden.contains(&index) { "**".into() } else { text::spaced(&[*byte]) });
    }
    words.join(" ")
}

/// How an exchange went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Answered,
    /// A no, or a command that the reader lacks. Identifying a tag takes some of these.
    Refused,
    /// A lost frame, or a tag that refuses by falling silent.
    Unanswered,
    /// The reader or the system gave an error in place of a reply.
    Failed,
}

/// It never holds a key or a password, so it can go into a bug report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Exchange {
    pub time: jiff::Timestamp,
    pub meaning: String,
    pub sent: String,
    pub reply: String,
    /// The reply's status, in words.
    pub status: Cow<'static, str>,
    pub ending: Ending,
    /// The same command went unanswered before.
    pub is_retry: bool,
    pub duration: Duration,
}

impl Exchange {
    pub(super) fn new(meaning: String, secret: Secret, sent: &[u8], reply: Result<&[u8], String>) -> Self {
        let (reply, status, ending) = match reply {
            Ok(reply) => (masked(reply, secret.in_reply(reply.len())), status::words(reply), Ending::Answered),
            Err(error) => (error, "no reply".into(), Ending::Failed),
        };
        Self {
            time: jiff::Timestamp::now(),
            meaning,
            sent: masked(sent, secret.in_sent(sent.len())),
            reply,
            status,
            ending,
            is_retry: false,
            duration: Duration::ZERO,
        }
    }

    /// Notes what the reply amounts to, which its status word may not tell.
    pub(super) fn amounts_to(&mut self, reply: &Reply) {
        self.ending = match reply {
            Reply::Answer(_) => Ending::Answered,
            Reply::Refusal(_) | Reply::Unknown => Ending::Refused,
            Reply::Silence(_) => Ending::Unanswered,
        };
        match reply {
            Reply::Answer(_) if self.status == status::NONE => self.status = status::SUCCESS.into(),
            Reply::Unknown if self.status == status::SUCCESS => self.status = "the reader lacks this command".into(),
            Reply::Silence(_) if self.status == status::SUCCESS => self.status = "no usable answer from the tag".into(),
            _ => {}
        }
    }
}

impl fmt::Display for Exchange {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let milliseconds = self.duration.as_secs_f64() * 1000.0;
        write!(out, "{milliseconds:6.1} ms  {:<28} > {}  < {}", self.meaning, self.sent, self.reply)?;
        if self.ending != Ending::Answered {
            write!(out, "  ({})", self.status)?;
        }
        if self.is_retry {
            out.write_str("  (retry)")?;
        }
        Ok(())
    }
}
