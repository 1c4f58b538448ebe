//! The capability container of a Type 5 tag, in its form of four bytes or of eight.

use std::ops::Range;

use super::proven_end;
use crate::field::text;
use crate::tag::Image;

// Magic numbers.
pub(super) const SHORT_ADDRESSES: u8 = 0xe1;
pub(super) const LONG_ADDRESSES: u8 = 0xe2;

// Bits of the second byte.
pub(super) const READ_ACCESS: u8 = 0x0c;
pub(super) const WRITE_ACCESS: u8 = 0x03;
const VERSION_1_0: u8 = 0x40;

// Features.
pub(super) const OPTION_FLAG: u8 = 0x10;
pub(super) const LOCKS_BLOCKS: u8 = 0x08;
pub(super) const SIZE_OVERFLOWS: u8 = 0x04;
pub(super) const READS_SEVERAL: u8 = 0x01;

pub(super) const SHORT_FORM: usize = 4;
const LONG_FORM: usize = 8;
pub(super) const SIZE_UNIT: usize = 8;
/// The blocks that one byte can number.
const SHORT_BLOCKS: usize = 256;

/// The first four bytes.
#[derive(Clone, Copy)]
pub(super) struct Cc {
    pub magic: u8,
    pub access: u8,
    /// Zero in the long form.
    pub short_size: u8,
    pub features: u8,
}

impl Cc {
    pub fn parse([magic, access, short_size, features]: [u8; SHORT_FORM]) -> Option<Self> {
        matches!(magic, SHORT_ADDRESSES | LONG_ADDRESSES).then_some(Self { magic, access, short_size, features })
    }

    pub fn major_version(self) -> u8 {
        self.access >> 6
    }

    pub fn is_long(self) -> bool {
        self.short_size == 0
    }

    pub fn end(self) -> usize {
        if self.is_long() { LONG_FORM } else { SHORT_FORM }
    }

    pub fn size_field(self) -> Range<usize> {
        if self.is_long() { 6..LONG_FORM } else { 2..3 }
    }

    /// Whether the memory is larger than the size byte can say.
    pub fn overflows(self) -> bool {
        self.short_size == u8::MAX && self.features & SIZE_OVERFLOWS != 0
    }
}

/// The CC for a blank tag. The short form counts all of the memory, as Android does.
pub(super) fn for_blank(image: &Image) -> Vec<u8> {
    let units = proven_end(image) / SIZE_UNIT;
    let features = if image.chip.is_some() { READS_SEVERAL } else { 0 };
    let magic = if image.unit_count() > SHORT_BLOCKS { LONG_ADDRESSES } else { SHORT_ADDRESSES };
    if let Ok(short_size) = u8::try_from(units) {
        return vec![magic, VERSION_1_0, short_size, features];
    }
    let long_size = (units - 1).min(u16::MAX.into());
    [vec![magic, VERSION_1_0, 0, features, 0, 0], text::to_big_endian(long_size, 2)].concat()
}
