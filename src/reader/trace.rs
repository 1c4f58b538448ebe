//! One line of the reader log.

use std::fmt;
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
        let masked = |bytes: &[u8], hidden: std::ops::Range<usize>| {
            let word = |(index, byte): (usize, &u8)| {
                if hidden.contains(&index) { "**".into() } else { text::spaced(&[*byte]) }
            };
            bytes.iter().enumerate().map(word).collect::<Vec<_>>().join(" ")
        };
        let (hidden_sent, hides_reply) = match secret {
            Secret::None => (0, false),
            Secret::Sent(count) => (count, false),
            Secret::Reply => (0, true),
            Secret::Both(count) => (count, true),
        };
        let reply = reply.map(|reply| masked(reply, 0..if hides_reply { reply.len().saturating_sub(2) } else { 0 }));
        Self {
            meaning,
            sent: masked(sent, sent.len().saturating_sub(hidden_sent)..sent.len()),
            reply: reply.unwrap_or_else(|error| error),
            duration,
        }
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
