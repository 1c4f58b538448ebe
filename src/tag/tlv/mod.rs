//! The TLV blocks that most families keep in their data area.

mod control;
mod followers;
mod walk;

use std::ops::Range;

pub(super) use self::control::{Controls, LockControl};
pub(super) use self::walk::decode;
use crate::field::{Ranges, text};
use crate::ndef;

pub(super) const NULL: u8 = 0x00;
pub(super) const LOCK_CONTROL: u8 = 0x01;
pub(super) const MEMORY_CONTROL: u8 = 0x02;
pub(super) const NDEF: u8 = 0x03;
pub(super) const PROPRIETARY: u8 = 0xfd;
pub(super) const TERMINATOR: u8 = 0xfe;
pub(super) const EMPTY_MESSAGE: [u8; 3] = [NDEF, 0, TERMINATOR];

/// In place of a length, it says that two bytes of length follow.
pub(super) const LONG_FORM: u8 = 0xff;
pub(super) const SHORT_HEADER: usize = 2;
pub(super) const LONG_HEADER: usize = 4;
pub(super) const LONGEST_VALUE: usize = 0xfffe;

/// No real tag has a dozen; the limit keeps a hostile dump from costing time.
const MOST_TLVS: usize = 64;
#[derive(Clone, Debug, Default)]
pub(super) struct Area {
    /// As the tag declares it. It may reach past the end of a partial dump.
    pub ranges: Ranges,
    /// User memory past the declared size, into which a faulty message may run.
    pub spare: Ranges,
    /// Nothing is written from here on.
    pub write_limit: Option<usize>,
}

impl From<Ranges> for Area {
    fn from(ranges: Ranges) -> Self {
        Self { ranges, spare: Ranges::default(), write_limit: None }
    }
}

struct Header {
    kind: u8,
    size: usize,
    length: usize,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        match *bytes {
            [kind, LONG_FORM, high, low, ..] => {
                Some(Self { kind, size: LONG_HEADER, length: text::big_endian(&[high, low]) })
            }
            [_, LONG_FORM, ..] | [_] | [] => None,
            [kind, length, ..] => Some(Self { kind, size: SHORT_HEADER, length: length.into() }),
        }
    }

    fn end(&self) -> usize {
        self.size + self.length
    }
}

fn leading_nulls(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| **byte == NULL).count()
}

/// Whether well-formed TLVs lead to an NDEF TLV whose value starts like a message.
pub(super) fn leads_to_records(bytes: &[u8]) -> bool {
    find_ndef(bytes).is_some_and(|value| ndef::starts_like_message(&bytes[value.start..]))
}

/// Where the value of the first NDEF TLV in well-formed TLVs lies. It may end past `bytes`.
pub(super) fn find_ndef(bytes: &[u8]) -> Option<Range<usize>> {
    let mut at = 0;
    for _ in 0..MOST_TLVS {
        at += leading_nulls(bytes.get(at..)?);
        let header = Header::parse(&bytes[at..])?;
        match (header.kind, header.length) {
            (NDEF, _) => return Some(at + header.size..at + header.end()),
            (LOCK_CONTROL | MEMORY_CONTROL, 3) | (PROPRIETARY, _) => at += header.end(),
            _ => return None,
        }
    }
    None
}
