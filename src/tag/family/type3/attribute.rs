//! The attribute block, which says how much a Type 3 tag holds and whether a write is under way.

use std::ops::Range;

use super::BLOCK;
use crate::field::text;

// Offsets in the block.
pub(super) const VERSION: usize = 0;
pub(crate) const BLOCKS_PER_READ: usize = 1;
pub(super) const BLOCKS_PER_WRITE: usize = 2;
pub(super) const MESSAGE_BLOCKS: Range<usize> = 3..5;
pub(super) const RESERVED: Range<usize> = 5..9;
pub(super) const WRITE_FLAG: usize = 9;
pub(super) const ACCESS: usize = 10;
pub(super) const LENGTH: usize = 11;
pub(super) const CHECKSUM: usize = 14;

#[derive(Clone, Copy)]
pub(crate) enum Writing {
    Done = 0x00,
    UnderWay = 0x0f,
}

pub(super) fn checksum(block: &[u8; BLOCK]) -> [u8; 2] {
    block[..CHECKSUM].iter().map(|byte| u16::from(*byte)).sum::<u16>().to_be_bytes()
}

/// The attribute block with another flag and length, and the checksum to match.
pub(crate) fn restated(old: &[u8; BLOCK], writing: Writing, length: usize) -> [u8; BLOCK] {
    let mut block = *old;
    block[WRITE_FLAG] = writing as u8;
    block[LENGTH..CHECKSUM].copy_from_slice(&text::to_big_endian(length, 3));
    let sum = checksum(&block);
    block[CHECKSUM..].copy_from_slice(&sum);
    block
}

pub(crate) fn is_mid_write(block: &[u8; BLOCK]) -> bool {
    block[WRITE_FLAG] != Writing::Done as u8
}

pub(crate) fn is_sound(block: &[u8; BLOCK]) -> bool {
    declared_size(block).is_some() && block[CHECKSUM..] == checksum(block)
}

/// The block as it stands once a message of this length is written.
pub(super) fn finished(old: &[u8; BLOCK], length: usize) -> [u8; BLOCK] {
    restated(old, Writing::Done, length)
}

/// The bytes that the block declares, itself included, if it looks like an attribute block at all.
pub(crate) fn declared_size(block: &[u8; BLOCK]) -> Option<usize> {
    let major_version = block[VERSION] >> 4;
    if major_version != 1 || block[BLOCKS_PER_READ] == 0 || block[RESERVED] != [0; 4] {
        return None;
    }
    Some((1 + text::big_endian(&block[MESSAGE_BLOCKS])) * BLOCK)
}
