//! One line of the reader log.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::time::Duration;

use super::link::Reply;
use super::status;
use crate::field::{Ranges, text};
use crate::tag::family::classic;
use crate::tag::family::classic::access::{FACTORY_KEY, KeyType};

/// What of an exchange is a key or a password.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Secret {
    #[default]
    None,
    /// The last so many bytes that are sent.
    Sent(usize),
    /// The keys in the sector trailer that is the reply.
    Trailer,
    /// The last bytes that are sent, and those of the answer. What wraps them stays, for a replay.
    Both { sent: usize, answer: usize },
}

/// Stands for a byte of a secret.
pub(crate) const MASK: &str = "**";

impl Secret {
    fn in_sent(self, sent: &[u8]) -> Ranges {
        match self {
            Self::Sent(count) | Self::Both { sent: count, .. } => (sent.len().saturating_sub(count)..sent.len()).into(),
            Self::None | Self::Trailer => Ranges::default(),
        }
    }

    fn in_reply(self, reply: &[u8]) -> Ranges {
        const STATUS_WORD: usize = 2;
        let data = 0..reply.len().saturating_sub(STATUS_WORD);
        match self {
            Self::Trailer if data.len() == classic::BLOCK => {
                let places = [KeyType::A, KeyType::B].map(|key| key.offset()..key.offset() + FACTORY_KEY.len());
                // A tag gives zeros for a key that it hides, and a replay needs the rest as it was.
                let is_own =
                    |place: &Range<usize>| reply[place.clone()] != [0; 6] && reply[place.clone()] != FACTORY_KEY;
                places.into_iter().filter(is_own).collect()
            }
            Self::Trailer => data.into(),
            // One wrapper leaves the status word off a good answer.
            Self::Both { answer, .. } if reply.len() == answer && !matches!(reply, [0x62..=0x6f | 0x90, _]) => {
                (0..answer).into()
            }
            Self::Both { answer, .. } => (data.end.saturating_sub(answer)..data.end).into(),
            Self::None | Self::Sent(_) => Ranges::default(),
        }
    }
}

fn masked(bytes: &[u8], hidden: &Ranges) -> String {
    let mut words = Vec::new();
    for (index, byte) in bytes.iter().enumerate() {
        words.push(if hidden.contains(index) { MASK.into() } else { text::spaced(&[*byte]) });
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
            Ok(reply) => (masked(reply, &secret.in_reply(reply)), status::words(reply), Ending::Answered),
            Err(error) => (error, "no reply".into(), Ending::Failed),
        };
        Self {
            time: jiff::Timestamp::now(),
            meaning,
            sent: masked(sent, &secret.in_sent(sent)),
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
