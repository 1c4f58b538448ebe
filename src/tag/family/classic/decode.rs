//! The fields of a MIFARE Classic.

use std::ops::Range;

use super::access::{Access, KeyType, NDEF_KEY, PUBLISHED_KEYS, TRAILER_GROUP};
use super::identify::{EV1_DUMP, SAK_AFTER_SHORT_UID, SHORT_UID, uid_length};
use super::{ACCESS, BLOCK, GPB, access, access_group, data_range, mad, sector_range, sectors, trailer};
use crate::field::{self, Code, Field, Ranges, Role, text};
use crate::tag::family::capabilities::version_and_access;
use crate::tag::family::check_byte::{wrong_check_byte, xor};
use crate::tag::survey::{Survey, group};
use crate::tag::{Guard, Key, Protection, tlv};

/// Dumps hold zeros for a key that was never known.
const UNKNOWN_KEY: Key = [0; 6];
/// In each access byte, the bits of the first group of blocks.
const FIRST_GROUP_BITS: u8 = 0x11;
/// In an NDEF sector's general purpose byte, both are set if it is never to be written.
const WRITE_BITS: u8 = 0x03;

pub(super) fn decode(survey: &mut Survey<'_>) {
    survey.obstacles.is_classic = true;
    manufacturer_block(survey);
    for directory in mad::announced(survey.memory).unwrap_or_default() {
        mad::decode(survey, directory);
    }
    let sectors = sectors(survey.image);
    let mut ndef = mad::ndef_sectors(survey.memory);
    // Without a chip the dump may be partial, and its message may lie in sectors that it lacks.
    if survey.image.chip.is_some() {
        ndef.retain(|sector| sectors.contains(sector));
    }
    data_area(survey, &ndef);
    let explained = Ranges::union(survey.out.tree.iter().map(|field| &field.ranges));
    let mut children = Vec::new();
    for sector in sectors.clone() {
        children.push(sector_field(survey, sector, &explained, ndef.contains(&sector)));
    }
    survey.push_group("Sectors", format!("{}, with their keys and access bits", sectors.len()), children);
    beyond_the_sectors(survey, sector_range(sectors.end).start);
    note_keys(survey, sectors);
}

fn note_keys(survey: &mut Survey<'_>, sectors: Range<usize>) {
    let mut unopened = Vec::new();
    for sector in sectors {
        if survey.memory.cells(sector_range(sector)).all(|cell| cell.is_none()) {
            unopened.push(sector);
            continue;
        }
        for key_type in [KeyType::A, KeyType::B] {
            let key = trailer(sector) + key_type.offset();
            survey.out.never_shown.push(key..key + size_of::<Key>());
        }
    }
    survey.out.protection = Protection::Sectors { unopened };
}

fn data_area(survey: &mut Survey<'_>, ndef_sectors: &[usize]) {
    let gpb = trailer(0) + GPB;
    let Some(directories) =
        mad::announced(survey.memory).filter(|_| survey.memory.array(trailer(0)) != Some([0; BLOCK]))
    else {
        survey.lacks(gpb);
        return;
    };
    let listings: Ranges = directories.iter().map(|directory| directory.bytes.clone()).collect();
    let unread = survey.memory.first_unknown(&listings);
    survey.hidden_extent = unread;
    if let Some(&first) = ndef_sectors.first() {
        let area: Ranges = ndef_sectors.iter().copied().map(data_range).collect();
        tlv::decode(survey, area.into());
        check_ndef_sector(survey, first);
    } else if unread.is_none() {
        let data: Ranges = sectors(survey.image).map(data_range).collect();
        survey.unformatted(gpb, &data.skip(BLOCK));
    }
    if let Some(unread) = unread {
        survey.lacks(unread);
    }
}

fn beyond_the_sectors(survey: &mut Survey<'_>, start: usize) {
    let rest = field::uncovered(&survey.out.tree, &(0..survey.memory.len()).into());
    if survey.memory.len() == EV1_DUMP {
        survey.push(survey.hex("Signature sectors", rest, Role::Identity));
        survey.guard(start..EV1_DUMP, Guard::Factory);
    } else {
        survey.push(survey.field("Padding", rest, Role::Unused, |bytes| text::count(bytes.len(), "byte")));
    }
}

fn manufacturer_block(survey: &mut Survey<'_>) {
    let length = uid_length(survey.image);
    let mut children = vec![survey.field("UID", 0..length, Role::Identity, |uid| text::hex_with(uid, ":"))];
    let mut sak = length;
    if length == SHORT_UID {
        sak = SAK_AFTER_SHORT_UID;
        children.push(survey.hex("Check byte", SHORT_UID, Role::Identity));
        if let Some([uid @ .., check_byte]) = survey.memory.get(0..sak)
            && xor(uid) != *check_byte
        {
            wrong_check_byte(survey, SHORT_UID, xor(uid));
        }
    }
    children.extend([
        survey.hex("SAK", sak, Role::Identity),
        survey.hex("ATQA", sak + 1..sak + 3, Role::Identity),
        survey.hex("Manufacturer data", sak + 3..BLOCK, Role::Identity),
    ]);
    survey.push_group("Manufacturer block", "UID", children);
    survey.guard(0..BLOCK, Guard::Factory);
}

fn check_ndef_sector(survey: &mut Survey<'_>, sector: usize) {
    let at = trailer(sector);
    if survey.memory.byte(at + GPB).is_some_and(|gpb| gpb & WRITE_BITS == WRITE_BITS) {
        survey.read_only(at + GPB);
    }
    if survey.memory.array(at).is_some_and(|key| key != NDEF_KEY && key != UNKNOWN_KEY) {
        let text = "Key A of the first NDEF sector is not the published D3 F7 D3 F7 D3 F7, so phones cannot open it.";
        survey.report(Code::NdefKeyPrivate, at..at + ACCESS, text);
        survey.obstacles.block_both("the NDEF sector does not open with the published key");
    }
}

/// A value, its inverse and the value again, then an address likewise.
fn block_value(block: &[u8]) -> Option<i32> {
    let ([value, inverse, copy, address], []) = block.as_chunks::<4>() else { return None };
    let holds_value = value == copy && *inverse == value.map(|byte| !byte);
    let [first, ..] = *address;
    let holds_address = *address == [first, !first, first, !first];
    (holds_value && holds_address).then_some(i32::from_le_bytes(*value))
}

fn block_field(survey: &Survey<'_>, start: usize) -> Field {
    let role = if survey.memory.array(start) == Some([0; BLOCK]) { Role::Unused } else { Role::Payload };
    let describe = |bytes: &[u8]| match block_value(bytes) {
        Some(value) => format!("value block: {value}"),
        None => text::spaced(bytes),
    };
    survey.field(format!("Block {}", start / BLOCK), start..start + BLOCK, role, describe)
}

fn sector_field(survey: &mut Survey<'_>, sector: usize, explained: &Ranges, is_ndef: bool) -> Field {
    let access = access(survey.memory, sector);
    let mut children = Vec::new();
    for start in data_range(sector).step_by(BLOCK) {
        let block = start..start + BLOCK;
        if !explained.overlaps(&block) {
            children.push(block_field(survey, start));
        }
        let is_locked = access.is_some_and(|access| access.writers(access_group(start)).is_empty());
        if start > 0 && is_locked {
            survey.out.locked.push(block);
        }
    }
    let at = trailer(sector);
    let parts = vec![
        key_field(survey, at, KeyType::A),
        access_field(survey, sector, access),
        gpb_field(survey, sector, is_ndef),
        key_field(survey, at, KeyType::B),
    ];
    children.push(group("Sector trailer", format!("block {}", at / BLOCK), parts));
    survey.guard(at..at + BLOCK, Guard::Trailer);
    let summary = sum_up_access(survey, sector, access);
    let purpose = if is_ndef { "NDEF; " } else { "" };
    group(format!("Sector {sector}"), format!("{purpose}{summary}"), children)
}

fn access_field(survey: &Survey<'_>, sector: usize, access: Option<Access>) -> Field {
    let at = trailer(sector);
    let mut field = survey.hex("Access bits", at + ACCESS..at + GPB, Role::Control);
    let Some(access) = access else { return field };
    for group in 0..TRAILER_GROUP {
        let blocks = Ranges::of_offsets(data_range(sector).filter(|offset| access_group(*offset) == group));
        let label = text::capitalised(&survey.image.places(&blocks));
        field = field.bits(FIRST_GROUP_BITS << group, label, access.describe(group));
    }
    field.bits(FIRST_GROUP_BITS << TRAILER_GROUP, "Trailer", access.describe(TRAILER_GROUP))
}

/// Says who may use a sector's data, and reports access bits that are broken.
fn sum_up_access(survey: &mut Survey<'_>, sector: usize, access: Option<Access>) -> String {
    if let Some(access) = access {
        return access.describe(1);
    }
    let at = trailer(sector);
    let bits = at + ACCESS..at + GPB;
    if survey.memory.get(bits.clone()).is_none() || survey.memory.array(at) == Some([0; BLOCK]) {
        return "not read".into();
    }
    if survey.memory.array(at + ACCESS) == Some([0; GPB - ACCESS]) {
        let text =
            format!("The access bits of sector {sector} are zeros, which some tools write for what they did not read.");
        survey.report(Code::AccessBitsZero, bits, text);
        return "probably not read".into();
    }
    let text =
        format!("The access bits of sector {sector} contradict their inverse. A chip gives such a sector up for good.");
    survey.report(Code::AccessBits, bits, text);
    "broken access bits".into()
}

fn key_field(survey: &Survey<'_>, trailer: usize, key_type: KeyType) -> Field {
    let at = trailer + key_type.offset();
    let key = survey.memory.array(at);
    let published = key.and_then(|key| text::name_of(&PUBLISHED_KEYS, key));
    let describe = |key: &[u8]| match published {
        Some(name) => format!("{}, the published {name} key", text::spaced(key)),
        None => text::spaced(key),
    };
    let is_private = published.is_none() && key.is_some_and(|key| key != UNKNOWN_KEY);
    survey.field(format!("Key {key_type:?}"), at..at + size_of::<Key>(), Role::Control, describe).secret_if(is_private)
}

fn gpb_field(survey: &Survey<'_>, sector: usize, is_ndef: bool) -> Field {
    survey.bits("General purpose byte", trailer(sector) + GPB, |field, gpb| match sector {
        0 => field.flag(gpb, mad::PRESENT, "Has a directory").flag(gpb, mad::SEVERAL, "Several applications").bits(
            mad::VERSION,
            "Directory version",
            (gpb & mad::VERSION).to_string(),
        ),
        _ if is_ndef => version_and_access(field, gpb),
        _ => field,
    })
}
