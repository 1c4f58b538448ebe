//! What a reply amounts to. A final `90 00` often says only that the reader replied.

use crate::reader::ber;

pub(in crate::reader) type Status = [u8; 2];

pub(in crate::reader) const OK: Status = [0x90, 0x00];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::reader) enum Reply {
    Answer(Vec<u8>),
    /// A no in so many words, from a tag or a reader that is still listening.
    Refusal(Status),
    /// A lost frame, or a tag that refuses by falling silent: the two look alike. With the reader's status, if any.
    Silence(Option<Status>),
    /// The reader does not know the command, and has not passed it on.
    Unknown,
}

impl Reply {
    pub const SILENCE: Self = Self::Silence(None);
}

/// Who a command is for, and how the answer is wrapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::reader) enum Envelope {
    /// The reader answers by itself.
    Reader,
    /// The same, and it keeps the command's key in a memory that wears.
    KeyStore,
    /// A storage command, which every reader translates for the tag.
    Storage,
    /// A command for the tag that only some readers have.
    Vendor,
    /// The same, where the status word may be left off a good answer.
    VendorWithoutStatus,
    /// A command for the reader's PN532 chip.
    Pn532,
    /// The start of a transparent session, or its choice of protocol.
    SessionControl,
    /// A frame inside a transparent session.
    SessionFrame,
    /// An APDU that an ISO 14443-4 card answers itself.
    Card,
}

impl Envelope {
    pub(super) fn is_in_session(self) -> bool {
        matches!(self, Self::SessionControl | Self::SessionFrame)
    }

    pub(super) fn is_for_tag(self) -> bool {
        !matches!(self, Self::Reader | Self::KeyStore | Self::SessionControl)
    }

    /// Such a card always says why it refuses, so its silence is the link's.
    pub(super) fn refuses_by_silence(self) -> bool {
        self != Self::Card
    }

    pub(super) fn open(self, reply: &[u8]) -> Reply {
        if self == Self::VendorWithoutStatus && !reply.is_empty() && !reply.ends_with(&OK) && !is_error_status(reply) {
            return Reply::Answer(reply.into());
        }
        let Some((data, &status)) = reply.split_last_chunk::<2>() else { return Reply::SILENCE };
        match self {
            Self::Card => from_card(data, status),
            Self::Storage if status != OK => Reply::Silence(Some(status)),
            _ if is_unknown_command(status) => Reply::Unknown,
            Self::Reader | Self::KeyStore | Self::SessionControl if status != OK => Reply::Refusal(status),
            _ if status != OK => Reply::Silence(Some(status)),
            Self::Pn532 => from_pn532(data),
            Self::SessionControl | Self::SessionFrame => self.in_session(data),
            Self::Reader | Self::KeyStore | Self::Storage | Self::Vendor | Self::VendorWithoutStatus => {
                Reply::Answer(data.into())
            }
        }
    }

    /// A session's reply has a status of its own inside it.
    fn in_session(self, data: &[u8]) -> Reply {
        const RESULT: u8 = 0xc0;
        const FRAME_ERRORS: u8 = 0x96;
        const ANSWER: u8 = 0x97;
        const COLLISION_PARITY_OR_FRAMING: u8 = 0x0e;

        let Some(&status) = ber::find(data, RESULT).and_then(<[u8]>::last_chunk) else { return Reply::SILENCE };
        if is_unknown_command(status) {
            return Reply::Unknown;
        }
        if status != OK {
            return Reply::Silence(Some(status));
        }
        if self == Self::SessionControl {
            return Reply::Answer(Vec::new());
        }
        let errors = ber::find(data, FRAME_ERRORS).and_then(<[u8]>::first).copied().unwrap_or(0);
        match ber::find(data, ANSWER) {
            Some(answer) if errors & COLLISION_PARITY_OR_FRAMING == 0 => Reply::Answer(answer.into()),
            _ => Reply::SILENCE,
        }
    }
}

fn is_error_status(reply: &[u8]) -> bool {
    matches!(reply, [0x62..=0x6f, _])
}

fn is_unknown_command(status: Status) -> bool {
    matches!(status, [0x6a, 0x81] | [0x69 | 0x6d | 0x6e, 0x00])
}

fn from_pn532(data: &[u8]) -> Reply {
    match data {
        [0xd5, 0x41 | 0x43, 0x00, answer @ ..] => Reply::Answer(answer.into()),
        _ => Reply::SILENCE,
    }
}

fn from_card(data: &[u8], status: Status) -> Reply {
    const END_OF_FILE: Status = [0x62, 0x82];
    const DESFIRE_OK: Status = [0x91, 0x00];
    const DESFIRE_MORE: Status = [0x91, 0xaf];
    /// How a real NTAG 424 DNA ends its signature, whatever its data sheet says.
    const SIGNED: Status = [0x91, 0x90];

    match status {
        OK | END_OF_FILE | DESFIRE_OK | DESFIRE_MORE | SIGNED => Reply::Answer(data.into()),
        // What readers say in place of a card that said nothing.
        [0x63, 0x00] | [0x64, 0x00 | 0x01] | [0x6f, _] => Reply::Silence(Some(status)),
        [0x61..=0x6e | 0x91, _] => Reply::Refusal(status),
        _ => Reply::SILENCE,
    }
}
