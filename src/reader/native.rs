//! Passing a tag's own commands through a reader's wrapper, and finding out which wrapper it has.

use super::Failure;
use super::link::{Command, Envelope, Link, Outcome};

/// 50 ms. The default is too short for a write, and for ISO 15693.
const TIMER: [u8; 7] = [0x5f, 0x46, 0x04, 0x50, 0xc3, 0x00, 0x00];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wrapper {
    /// PC/SC part 3's transparent session.
    Session,
    /// `FF 00 00 00` around a command to the reader's PN532 chip.
    Pn532,
    /// `FF 00 00 00` around the frame.
    Direct,
    /// `FF EF 00 00` around the frame.
    Identiv,
}

impl Wrapper {
    /// The standard's way comes first.
    const ALL: [Self; 4] = [Self::Session, Self::Pn532, Self::Direct, Self::Identiv];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protocol {
    TypeA,
    Vicinity,
    Felica,
}

/// Which wrappers are worth a try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Search {
    /// Those that the reader's name suggests, for a job that can do without.
    Hinted,
    All,
}

/// A wrapper around one protocol's frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Frames {
    wrapper: Wrapper,
    protocol: Protocol,
}

/// A wrapper that the tag has answered through.
pub(super) struct Found {
    pub frames: Frames,
    /// `None` if the tag does not know the question.
    pub answer: Option<Vec<u8>>,
}

impl Frames {
    /// Puts `question` through each wrapper until one works. A wrapper that does nothing looks like a tag that does
    /// not know the question, so `proof`, which every tag of the family answers, tells the two apart.
    pub fn find(
        link: &mut Link<'_>,
        protocol: Protocol,
        search: Search,
        question: impl Fn(Self) -> Command,
        proof: impl Fn(Self) -> Command,
    ) -> Result<Option<Found>, Failure> {
        let mut wrappers = link.dialect.wrappers.to_vec();
        if search == Search::All {
            wrappers.extend(Wrapper::ALL.iter().filter(|wrapper| !link.dialect.wrappers.contains(wrapper)));
        }
        if protocol == Protocol::Vicinity {
            wrappers.retain(|wrapper| *wrapper == Wrapper::Session);
        }
        for wrapper in wrappers {
            let frames = Self { wrapper, protocol };
            match link.ask(&question(frames).may_be_refused())? {
                Outcome::Answered(answer) => return Ok(Some(Found { frames, answer: Some(answer) })),
                Outcome::Unsupported => continue,
                Outcome::Refused(_) | Outcome::Unanswered => {}
            }
            if !link.ask(&proof(frames).may_be_refused())?.is_answered() {
                continue;
            }
            // Without a witness, the silence may have been a run of lost frames that is only now over.
            let answer = if link.has_witness() { None } else { link.ask(&question(frames).may_be_refused())?.answer() };
            return Ok(Some(Found { frames, answer }));
        }
        Ok(None)
    }

    pub fn wrapper_name(self) -> &'static str {
        match self.wrapper {
            Wrapper::Session => "a transparent session",
            Wrapper::Pn532 => "the reader's PN532",
            Wrapper::Direct => "FF 00",
            Wrapper::Identiv => "FF EF",
        }
    }

    /// Leaving a session for a storage command drops the tag's state, such as a password.
    pub fn is_session(self) -> bool {
        self.wrapper == Wrapper::Session
    }

    pub fn command(self, meaning: impl Into<String>, frame: &[u8]) -> Command {
        match self.wrapper {
            Wrapper::Session => {
                let apdu = apdu(0xc2, 1, &[&TIMER, &[0x95, frame.len() as u8], frame]);
                Command::new(Envelope::SessionFrame, meaning, apdu).after(self.open_session())
            }
            Wrapper::Pn532 => {
                let head: &[u8] = if self.protocol == Protocol::Felica { &[0xd4, 0x40, 0x01] } else { &[0xd4, 0x42] };
                Command::new(Envelope::Pn532, meaning, apdu(0x00, 0, &[head, frame]))
            }
            Wrapper::Direct => Command::new(Envelope::Vendor, meaning, apdu(0x00, 0, &[frame])),
            Wrapper::Identiv => Command::new(Envelope::VendorWithoutStatus, meaning, apdu(0xef, 0, &[frame])),
        }
    }

    fn open_session(self) -> Command {
        let standard = match self.protocol {
            Protocol::TypeA => [0, 3],
            Protocol::Vicinity => [2, 3],
            Protocol::Felica => [3, 0],
        };
        let start = Command::new(Envelope::SessionControl, "Start session", apdu(0xc2, 0, &[&[0x81, 0]]));
        Command::new(Envelope::SessionControl, "Switch protocol", apdu(0xc2, 2, &[&[0x8f, 2], &standard])).after(start)
    }
}

fn apdu(instruction: u8, function: u8, parts: &[&[u8]]) -> Vec<u8> {
    let data = parts.concat();
    [&[0xff, instruction, 0, function, data.len() as u8], &data[..]].concat()
}
