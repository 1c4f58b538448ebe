//! One line of the reader log.

use std::fmt;
use std::ops::Range;
use std::time::Duration;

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

/// It never holds a key or a password, so it can go into a bug report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Exchange {
    pub meaning: String,
    pub sent: String,
    pub reply: String,
    pub duration: Duration,
}

impl Exchange {
    pub(super) fn new(
        meaning: String,
        secret: Secret,
        sent: &[u8],
        reply: Result<&[u8], String>,
        duration: Duration,
    ) -> Self {
        let sent = masked(sent, secret.in_sent(sent.len()));
        let reply = match reply {
            Ok(reply) => masked(reply, secret.in_reply(reply.len())),
            Err(error) => error,
        };
        Self { meaning, sent, reply, duration }
    }
}

impl fmt::Display for Exchange {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{:6.1} ms  {:<28} > {}  < {}",
            self.duration.as_secs_f64() * 1000.0,
            self.meaning,
            self.sent,
            self.reply
        )
    }
}
