//! Telling a Classic, its size and the length of its UID from its bytes.

use super::{BLOCK, access, mad, sector_count};
use crate::tag::chip::NXP;
use crate::tag::factory::TypeA;
use crate::tag::family::xor;
use crate::tag::recognise::{Evidence, Sample};
use crate::tag::{Chip, Fact, Image, Layout, Memory};

const MINI: usize = 320;
const ONE_K: usize = 1024;
const TWO_K: usize = 2048;
const FOUR_K: usize = 4096;
/// Proxmark3 saves a Classic EV1 1K with the two further sectors that hold its signature.
pub(crate) const EV1_DUMP: usize = 72 * BLOCK;

/// Every Classic's SAK has this bit.
const SAK_CLASSIC: u8 = 0x08;
const SAK_MINI: u8 = 0x09;
const SAK_FOUR_K: u8 = 0x18;

pub(super) const SHORT_UID: usize = 4;
pub(super) const LONG_UID: usize = 7;
/// A short UID is followed by its check byte, and then the SAK.
pub(super) const SAK_AFTER_SHORT_UID: usize = SHORT_UID + 1;

pub(super) fn evidence(sample: &Sample<'_>) -> Option<Evidence> {
    let len = sample.memory.len();
    let is_sound = |sector: &usize| access(sample.memory, *sector).is_some();
    let sound_sectors = (0..sector_count(len)).filter(is_sound).count();
    if sound_sectors >= 2 || (is_sound(&0) && len.is_multiple_of(BLOCK)) {
        return Some(Evidence::AccessBits);
    }
    let has_chip_size = Chip::sized(Layout::Classic, len).is_some();
    (sample.row == Some(BLOCK) && has_chip_size).then_some(Evidence::Size)
}

pub(super) fn chip(memory: &Memory) -> Option<&'static Chip> {
    let len = memory.len();
    let is_padded = len == FOUR_K && memory.get(ONE_K..len).is_some_and(|rest| rest.iter().all(|byte| *byte == 0));
    let size = if is_padded || len == EV1_DUMP { ONE_K } else { len };
    Chip::sized(Layout::Classic, size)
}

/// By its SAK, since any card's first sectors look alike.
pub(super) fn chip_in_excerpt(image: &Image) -> Option<&'static Chip> {
    let memory = &image.memory;
    let stated = image.fact(Fact::Sak).and_then(|sak| sak.first().copied());
    let size = match stated.or_else(|| stored_sak(memory)).map(|sak| sak & 0x7f) {
        Some(SAK_MINI) => MINI,
        Some(SAK_CLASSIC) => ONE_K,
        Some(SAK_FOUR_K) => FOUR_K,
        _ => 0,
    };
    let is_unmistakable = matches!(memory.len(), FOUR_K | EV1_DUMP);
    if size >= memory.len() { Chip::sized(Layout::Classic, size) } else { chip(memory).filter(|_| is_unmistakable) }
}

/// Whether sectors with no numbers start with the card's first.
pub(crate) fn starts_at_first_block(memory: &Memory) -> bool {
    let Some(head) = memory.array::<10>(0) else { return false };
    let has_uid = head[..SHORT_UID] != [0; SHORT_UID] && head[..SHORT_UID] != [0xff; SHORT_UID];
    let has_sak = stored_sak(memory).is_some_and(|sak| sak & SAK_CLASSIC != 0);
    let is_checked = xor(&head[..SAK_AFTER_SHORT_UID]) == 0 || (head[0] == NXP && head[LONG_UID + 2] == 0);
    let directory = &mad::DIRECTORIES[0].bytes;
    let has_directory = memory.get(directory.clone()).is_some_and(|bytes| mad::checksum(&bytes[1..]) == bytes[0]);
    (has_uid && has_sak && is_checked) || has_directory || matches!(memory.len(), ONE_K | EV1_DUMP | FOUR_K)
}

/// Whether a block has access bits that agree with their inverse.
pub(crate) fn is_trailer(block: &[u8]) -> bool {
    let as_first_sector = [&[0; 3 * BLOCK], block].concat();
    access(&as_first_sector.into(), 0).is_some()
}

fn stored_sak(memory: &Memory) -> Option<u8> {
    let has_short_uid = memory.get(0..SAK_AFTER_SHORT_UID).is_some_and(|head| xor(head) == 0);
    memory.byte(if has_short_uid { SAK_AFTER_SHORT_UID } else { LONG_UID })
}

pub(super) fn uid_length(image: &Image) -> usize {
    if let Some(stated @ (SHORT_UID | LONG_UID)) = image.fact(Fact::Uid).map(<[u8]>::len) {
        return stated;
    }
    if image.memory.array(0).is_some_and(starts_with_long_uid) { LONG_UID } else { SHORT_UID }
}

fn starts_with_long_uid(head: [u8; 10]) -> bool {
    let [maker, .., sak, atqa_low, _] = head;
    let has_check_byte = xor(&head[..SAK_AFTER_SHORT_UID]) == 0;
    let says_long_uid = atqa_low & 0xc0 == TypeA::LONG_UID;
    !has_check_byte && (maker == NXP || says_long_uid) && sak & SAK_CLASSIC != 0
}

/// The size of the chip that some sectors came from. Unread sectors leave no trace, so block 0's SAK is asked.
pub(crate) fn size_by_sak(memory: &Memory) -> usize {
    if memory.len() == EV1_DUMP && memory.byte(SAK_AFTER_SHORT_UID) != Some(SAK_FOUR_K) {
        return EV1_DUMP;
    }
    let implied = match stored_sak(memory).map(|sak| sak & 0x7f) {
        Some(SAK_MINI) => MINI,
        Some(SAK_FOUR_K) => FOUR_K,
        _ => ONE_K,
    };
    let least = memory.len().max(implied);
    [MINI, ONE_K, TWO_K, FOUR_K].into_iter().find(|size| *size >= least).unwrap_or(memory.len())
}

/// What a chip of this size answers when it is selected.
pub(super) fn type_a(size: usize) -> TypeA {
    match size {
        MINI => TypeA { sak: SAK_MINI, atqa: [0, 4] },
        FOUR_K => TypeA { sak: SAK_FOUR_K, atqa: [0, 2] },
        _ => TypeA { sak: SAK_CLASSIC, atqa: [0, 4] },
    }
}
