//! What a driver asks of the link: an APDU, what must hold first, and whether it may be sent again.

use std::rc::Rc;

use super::reply::{Envelope, Reply};
use crate::reader::trace::Secret;

type Judge = dyn Fn(Vec<u8>) -> Reply;

#[derive(Clone)]
pub(in crate::reader) struct Command {
    /// For the reader log.
    pub(super) meaning: String,
    pub(super) apdu: Vec<u8>,
    pub(super) secret: Secret,
    pub(super) envelope: Envelope,
    /// The command whose effect must be in force: a file selected, a sector open, a password given.
    pub(super) need: Option<Rc<Command>>,
    pub(super) repeat: Repeat,
    pub(super) expectation: Expectation,
    judge: Option<Rc<Judge>>,
}

/// What may follow when a command gets no answer, and so may or may not have taken effect.
#[derive(Clone)]
pub(super) enum Repeat {
    Freely,
    Never,
    /// Only if one of these shows that it has not.
    AfterLooking(Vec<Look>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expectation {
    /// A refusal would be a surprise, so it takes more to believe one.
    Answer,
    /// A refusal is an ordinary result: a command that the chip lacks, a wrong key, the end of memory.
    Either,
}

/// A harmless command whose answer shows whether another one took effect.
#[derive(Clone)]
pub(in crate::reader) struct Look {
    pub command: Command,
    /// The start of the answer if it did. `None` stands for any byte.
    pub expected: Vec<Option<u8>>,
}

impl Look {
    pub(super) fn is_met_by(&self, answer: &[u8]) -> bool {
        let mut pairs = self.expected.iter().zip(answer);
        answer.len() >= self.expected.len() && pairs.all(|(expected, byte)| expected.is_none_or(|value| value == *byte))
    }
}

impl Command {
    pub fn new(envelope: Envelope, meaning: impl Into<String>, apdu: Vec<u8>) -> Self {
        Self {
            meaning: meaning.into(),
            apdu,
            secret: Secret::None,
            envelope,
            need: None,
            repeat: Repeat::Freely,
            expectation: Expectation::Answer,
            judge: None,
        }
    }

    pub fn after(self, need: Command) -> Self {
        Self { need: Some(Rc::new(need)), ..self }
    }

    pub fn hiding(self, secret: Secret) -> Self {
        Self { secret, ..self }
    }

    pub fn once(self) -> Self {
        Self { repeat: Repeat::Never, ..self }
    }

    pub fn repeated_unless(self, looks: Vec<Look>) -> Self {
        Self { repeat: Repeat::AfterLooking(looks), ..self }
    }

    pub fn may_be_refused(self) -> Self {
        Self { expectation: Expectation::Either, ..self }
    }

    /// `judge` gets the tag's answer out of its envelope, and says what it amounts to.
    pub fn judged_by(self, judge: impl Fn(Vec<u8>) -> Reply + 'static) -> Self {
        Self { judge: Some(Rc::new(judge)), ..self }
    }

    /// An answer of any other length counts as none.
    pub fn with_length(self, is_right: impl Fn(usize) -> bool + 'static) -> Self {
        self.judged_by(move |answer| if is_right(answer.len()) { Reply::Answer(answer) } else { Reply::SILENCE })
    }

    pub(super) fn may_be_repeated(&self) -> bool {
        !matches!(self.repeat, Repeat::Never)
    }

    pub(super) fn read_reply(&self, reply: &[u8]) -> Reply {
        match (self.envelope.open(reply), &self.judge) {
            (Reply::Answer(answer), Some(judge)) => judge(answer),
            (reply, _) => reply,
        }
    }

    /// The APDUs of all that must hold first, and then its own.
    pub(super) fn chain(&self) -> Vec<Vec<u8>> {
        let mut chain = self.need.as_ref().map(|need| need.chain()).unwrap_or_default();
        chain.push(self.apdu.clone());
        chain
    }
}
