//! The Lock Control and Memory Control TLVs, which keep bytes out of the data area.

use std::ops::Range;

use super::LOCK_CONTROL;
use crate::field::{Field, Ranges, Role, View, text};

/// What a Lock Control TLV declares.
pub(in crate::tag) struct LockControl {
    pub tlv: Ranges,
    pub value: Ranges,
    pub bytes: Range<usize>,
    pub bits: usize,
    pub bytes_per_bit: usize,
}

/// What the Lock Control and Memory Control TLVs declare.
#[derive(Default)]
pub(in crate::tag) struct Controls {
    pub locks: Vec<LockControl>,
    /// The bytes that they keep out of the data area.
    pub reserved: Ranges,
}

/// The value of either TLV.
pub(super) struct Control {
    pub is_lock: bool,
    start: usize,
    /// In lock bits, or in bytes.
    pub size: usize,
    pub bytes_per_bit: usize,
    bytes_per_page: usize,
}

impl Control {
    pub fn parse(kind: u8, value: &[u8]) -> Option<Self> {
        let &[position, size, scale] = value else { return None };
        let bytes_per_page = 1 << (scale & 0x0f);
        let page = usize::from(position >> 4);
        let byte_in_page = usize::from(position & 0x0f);
        Some(Self {
            is_lock: kind == LOCK_CONTROL,
            start: page * bytes_per_page + byte_in_page,
            size: if size == 0 { 256 } else { size.into() },
            bytes_per_bit: 1 << (scale >> 4),
            bytes_per_page,
        })
    }

    pub fn reserved(&self) -> Range<usize> {
        let bytes = if self.is_lock { self.size.div_ceil(8) } else { self.size };
        self.start..self.start + bytes
    }

    pub fn amount(&self) -> String {
        text::count(self.size, if self.is_lock { "lock bit" } else { "byte" })
    }

    pub fn fields(&self, value: View<'_>) -> [Field; 3] {
        let position = value.slice(0..1).field("Position", format!("byte {}", self.start), Role::Control);
        let size = value.slice(1..2).field("Size", self.amount(), Role::Length);
        let mut scale = value.slice(2..3).hex_field("Page control", Role::Control);
        if self.is_lock {
            scale = scale.bits(0xf0, "Bytes per lock bit", self.bytes_per_bit.to_string());
        }
        scale = scale.bits(0x0f, "Bytes per page", self.bytes_per_page.to_string());
        [position, size, scale]
    }
}
