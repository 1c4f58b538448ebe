//! Passing a tag's own commands through each reader's wrapper. A final `90 00` often says only that the reader replied.

use std::fmt::Display;

use super::Failure;
use super::dialect::Native;
use super::link::{Link, OK};
use super::trace::Secret;

/// 50 ms. The default is too short for a write, and for ISO 15693.
const TIMER: [u8; 7] = [0x5f, 0x46, 0x04, 0x50, 0xc3, 0x00, 0x00];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protocol {
    TypeA,
    Vicinity,
    Felica,
}

enum Reply {
    Answer(Vec<u8>),
    Silence,
    /// The reader does not know this wrapper.
    Unknown,
}

fn is_unknown_command(reply: &[u8]) -> bool {
    matches!(reply, [0x6a, 0x81] | [0x6d | 0x6e, 0x00])
}

fn apdu(instruction: u8, function: u8, parts: &[&[u8]]) -> Vec<u8> {
    let data = parts.concat();
    [&[0xff, instruction, 0, function, data.len() as u8], &data[..]].concat()
}

/// The BER-TLV objects in a transparent session's data.
pub(super) fn objects(mut bytes: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let tag = *bytes.first()?;
        let (length, rest) = match bytes.get(if tag & 0x1f == 0x1f { 2 } else { 1 }..)? {
            [0x82, high, low, rest @ ..] => (usize::from(u16::from_be_bytes([*high, *low])), rest),
            [0x81, length, rest @ ..] | [length, rest @ ..] => (usize::from(*length), rest),
            [] => return None,
        };
        let value;
        (value, bytes) = rest.split_at_checked(length)?;
        Some((tag, value))
    })
}

/// A session's reply without its status word, if the status object inside it says success too.
fn succeeded(reply: &[u8]) -> Option<&[u8]> {
    reply.strip_suffix(&OK).filter(|data| objects(data).any(|(tag, value)| tag == 0xc0 && value.ends_with(&OK)))
}

impl Link<'_> {
    pub fn has_native(&self) -> bool {
        !self.native.is_empty()
    }

    /// The tag's answer. `None` if it gave none, or if the reader has no way to ask; see [`Self::has_native`].
    pub fn native(
        &mut self,
        meaning: impl Display,
        secret: Secret,
        protocol: Protocol,
        frame: &[u8],
    ) -> Result<Option<Vec<u8>>, Failure> {
        self.check_cancelled()?;
        while let Some((way, others)) = self.native.split_first() {
            let reply = match (way, protocol) {
                (Native::Session, _) => self.in_session(&meaning, secret, protocol, frame)?,
                (_, Protocol::Vicinity) => Reply::Unknown,
                (Native::Pn532, _) => {
                    let command: &[u8] = if protocol == Protocol::Felica { &[0xd4, 0x40, 0x01] } else { &[0xd4, 0x42] };
                    match &self.send(&meaning, secret, &apdu(0x00, 0, &[command, frame]))?[..] {
                        [0xd5, 0x41 | 0x43, 0x00, answer @ .., 0x90, 0x00] => Reply::Answer(answer.into()),
                        reply if is_unknown_command(reply) => Reply::Unknown,
                        _ => Reply::Silence,
                    }
                }
                (Native::Direct | Native::Identiv, _) => {
                    let instruction = if *way == Native::Direct { 0x00 } else { 0xef };
                    match &self.send(&meaning, secret, &apdu(instruction, 0, &[frame]))?[..] {
                        reply if is_unknown_command(reply) => Reply::Unknown,
                        [0x62..=0x6f, _] => Reply::Silence,
                        // An Identiv reader may leave the status word off. Callers check the length.
                        reply if *way == Native::Identiv && !reply.ends_with(&OK) => Reply::Answer(reply.into()),
                        reply => reply.strip_suffix(&OK).map_or(Reply::Silence, |answer| Reply::Answer(answer.into())),
                    }
                }
            };
            match reply {
                Reply::Answer(answer) => return Ok(Some(answer)),
                Reply::Silence => return Ok(None),
                Reply::Unknown => self.native = others,
            }
        }
        Ok(None)
    }

    fn in_session(
        &mut self,
        meaning: impl Display,
        secret: Secret,
        protocol: Protocol,
        frame: &[u8],
    ) -> Result<Reply, Failure> {
        if self.open_session != Some(protocol) {
            if succeeded(&self.send("Start session", Secret::None, &apdu(0xc2, 0, &[&[0x81, 0]]))?).is_none() {
                return Ok(Reply::Unknown);
            }
            self.open_session = Some(protocol);
            let standard = [[0, 3], [2, 3], [3, 0]][protocol as usize];
            if succeeded(&self.exchange("Switch protocol", Secret::None, &apdu(0xc2, 2, &[&[0x8f, 2], &standard]))?)
                .is_none()
            {
                return self.end_session().map(|()| Reply::Unknown);
            }
        }
        let reply = self.exchange(meaning, secret, &apdu(0xc2, 1, &[&TIMER, &[0x95, frame.len() as u8], frame]))?;
        let data = succeeded(&reply).unwrap_or_default();
        let is_damaged =
            objects(data).any(|(tag, value)| tag == 0x96 && value.first().is_some_and(|errors| errors & 0x0e != 0));
        let answer = objects(data).find(|(tag, _)| *tag == 0x97 && !is_damaged);
        Ok(answer.map_or(Reply::Silence, |(_, answer)| Reply::Answer(answer.into())))
    }

    /// An open session makes the reader refuse every other command, for other programs too.
    pub fn end_session(&mut self) -> Result<(), Failure> {
        if self.open_session.take().is_some() {
            self.exchange("End session", Secret::None, &apdu(0xc2, 0, &[&[0x82, 0]]))?;
        }
        Ok(())
    }
}
