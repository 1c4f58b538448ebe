//! Where the sectors of a Classic lie, and the parts of each.

use std::ops::Range;

use super::access::Access;
use crate::tag::{Image, Memory};

pub(crate) const BLOCK: usize = 16;
// Offsets in a trailer.
pub(crate) const ACCESS: usize = 6;
pub(super) const GPB: usize = 9;

const SMALL_SECTOR: usize = 4 * BLOCK;
const LARGE_SECTOR: usize = 16 * BLOCK;
const SMALL_SECTORS: usize = 32;
const MOST_SECTORS: usize = 40;
/// The blocks of a large sector that share their access bits.
const LARGE_GROUP: usize = 5;

fn sector_start(sector: usize) -> usize {
    let small = sector.min(SMALL_SECTORS);
    small * SMALL_SECTOR + (sector - small) * LARGE_SECTOR
}

pub(crate) fn sector_range(sector: usize) -> Range<usize> {
    sector_start(sector)..sector_start(sector + 1)
}

/// The sectors that begin within `len` bytes.
pub(crate) fn sector_count(len: usize) -> usize {
    let in_small = len.min(sector_start(SMALL_SECTORS));
    let in_large = len - in_small;
    let count = in_small.div_ceil(SMALL_SECTOR) + in_large.div_ceil(LARGE_SECTOR);
    count.min(MOST_SECTORS)
}

/// Which of its sector's four access conditions governs a byte.
pub(crate) fn access_group(offset: usize) -> usize {
    let sector = sector_of(offset);
    let block = (offset - sector_start(sector)) / BLOCK;
    if sector < SMALL_SECTORS { block } else { block / LARGE_GROUP }
}

pub(crate) fn sector_of(offset: usize) -> usize {
    sector_count(offset + 1) - 1
}

/// The offset of a sector's trailer.
pub(crate) fn trailer(sector: usize) -> usize {
    sector_range(sector).end - BLOCK
}

pub(crate) fn data_range(sector: usize) -> Range<usize> {
    sector_range(sector).start..trailer(sector)
}

pub(crate) fn access(memory: &Memory, sector: usize) -> Option<Access> {
    Access::parse(memory.array(trailer(sector) + ACCESS)?)
}

/// The sectors of the chip, without any padding that a file adds.
pub(crate) fn sectors(image: &Image) -> Range<usize> {
    0..sector_count(image.chip.map_or(image.memory.len(), |chip| chip.size))
}
