//! The TLVs behind the NDEF TLV, which move along with the message.

use super::{Header, MOST_TLVS, NDEF, PROPRIETARY, TERMINATOR, leading_nulls};
use crate::tag::State;

const MOST_PADDING: usize = 16;

pub(super) struct Follower {
    /// The NULL bytes in front of it.
    pub padding: usize,
    pub header: Header,
}

#[derive(Default)]
pub(super) struct Followers {
    pub tlvs: Vec<Follower>,
    pub end: usize,
}

impl Followers {
    /// Those at the start of `bytes`, which follow the NDEF TLV of a tag in this state.
    pub fn find(bytes: &[u8], state: State) -> Self {
        // After an empty TLV, 03 may be the high byte of a length that was never finished.
        if state != State::Message {
            return Self::chain(bytes, &[PROPRIETARY], 0);
        }
        // What lies beyond padding is more likely an older message's remains, unless a terminator closes it.
        let padded = Self::chain(bytes, &[PROPRIETARY, NDEF], MOST_PADDING);
        if bytes.get(padded.end) == Some(&TERMINATOR) {
            return padded;
        }
        Self::chain(bytes, &[PROPRIETARY, NDEF], 0)
    }

    fn chain(bytes: &[u8], kinds: &[u8], most_padding: usize) -> Self {
        let mut chain = Self::default();
        for _ in 0..MOST_TLVS {
            let Some(rest) = bytes.get(chain.end..) else { break };
            let padding = leading_nulls(&rest[..rest.len().min(most_padding)]);
            let Some(header) = Header::parse(&rest[padding..]) else { break };
            if !kinds.contains(&header.kind) {
                break;
            }
            chain.end += padding + header.end();
            chain.tlvs.push(Follower { padding, header });
        }
        chain
    }
}
