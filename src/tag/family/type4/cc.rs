//! The CC file, which describes the NDEF file.

use super::SHORT_OFFSET_END;
use crate::field::text;

pub(super) const FIRST_TLV: usize = 7;
/// The bytes of a File Control TLV before its size: type, length and file ID.
pub(super) const BEFORE_SIZE: usize = 4;
/// The usual width of a file's size, and of the message's length.
pub(super) const SHORT_WIDTH: usize = 2;
const LONG_WIDTH: usize = 4;
const MAPPING_3_0: u8 = 0x30;

// Types of File Control TLV.
const NDEF_FILE: u8 = 4;
const OTHER_FILE: u8 = 5;
const LONG_NDEF_FILE: u8 = 6;
const LONG_OTHER_FILE: u8 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Capabilities {
    pub length: usize,
    pub version: u8,
    pub most_read: usize,
    pub most_written: usize,
    pub file: FileControl,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileControl {
    pub id: [u8; 2],
    pub size: usize,
    /// The bytes in the size field here, and in the length at the start of the file.
    pub width: usize,
    pub read: u8,
    pub write: u8,
}

impl FileControl {
    pub(super) fn parse(tlv: &[u8]) -> Option<Self> {
        let width = match tlv {
            [NDEF_FILE | OTHER_FILE, 6, ..] => SHORT_WIDTH,
            [LONG_NDEF_FILE | LONG_OTHER_FILE, 8, ..] => LONG_WIDTH,
            _ => return None,
        };
        let &[_, _, high, low, ref size @ .., read, write] = tlv.get(..BEFORE_SIZE + width + 2)? else { return None };
        Some(Self { id: [high, low], size: text::big_endian(size), width, read, write })
    }

    /// The offset in its TLV of the two access bytes, which end it.
    pub(super) fn access_offset(&self) -> usize {
        BEFORE_SIZE + self.width
    }
}

impl Capabilities {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let tlv @ [NDEF_FILE | LONG_NDEF_FILE, ..] = bytes.get(FIRST_TLV..)? else { return None };
        let file = FileControl::parse(tlv)?;
        let word = |at: usize| text::big_endian(&bytes[at..at + 2]);
        Some(Self { length: word(0), version: bytes[2], most_read: word(3), most_written: word(5), file })
    }

    /// The CC that NXP's sequence gives a DESFire.
    pub fn encode_default(file_size: usize) -> Vec<u8> {
        const UP_TO_SIZE: [u8; 11] = [0, 15, 0x20, 0, 0x3b, 0, 0x34, NDEF_FILE, 6, 0xe1, 4];
        const OPEN_TO_ALL: [u8; 2] = [0, 0];
        [&UP_TO_SIZE, &text::to_big_endian(file_size, SHORT_WIDTH)[..], &OPEN_TO_ALL].concat()
    }

    pub(super) fn has_known_version(&self) -> bool {
        (1..=3).contains(&(self.version >> 4))
    }

    /// The bytes of the NDEF file that this mapping's commands can reach.
    pub fn reach(&self) -> usize {
        if self.version >= MAPPING_3_0 { self.file.size } else { self.file.size.min(SHORT_OFFSET_END) }
    }
}
