//! Type 5 (ISO 15693): a CC of four or eight bytes in block 0, then TLVs.

use crate::field::{Code, Field, Ranges, Role, text};
use crate::tag::chip::{Family, NXP};
use crate::tag::survey::Survey;
use crate::tag::tlv::{self, Area};
use crate::tag::{Fact, Guard, Image};

const SHORT_ADDRESSES: u8 = 0xe1;
const LONG_ADDRESSES: u8 = 0xe2;
const SIZE_OVERFLOWS: u8 = 0x04;

pub(crate) fn has_cc(bytes: &[u8]) -> bool {
    matches!(bytes, [SHORT_ADDRESSES | LONG_ADDRESSES, 0x40..=0x7f, _, _, ..])
}

pub(crate) fn user_end(image: &Image) -> usize {
    match image.chip.map(|chip| (chip.size, &chip.family)) {
        Some((size, Family::Type5(spec))) => size - spec.reserved,
        _ => image.memory.len(),
    }
}

/// The blocks that a chip counts are its user memory, but NXP's newer chips count a counter as their last one.
fn proven_end(image: &Image) -> usize {
    let may_end_in_counter = image.chip.is_none() && matches!(image.fact(Fact::Uid), Some([0xe0, NXP, 0x01, ..]));
    user_end(image).saturating_sub(if may_end_in_counter { image.unit } else { 0 })
}

/// The CC for a blank tag. The short form counts all of the memory, as Android does.
pub(crate) fn blank_cc(image: &Image) -> Vec<u8> {
    let size = proven_end(image);
    let features = u8::from(image.chip.is_some());
    let magic = if image.unit_count() > 256 { LONG_ADDRESSES } else { SHORT_ADDRESSES };
    match u8::try_from(size / 8) {
        Ok(units) => vec![magic, 0x40, units, features],
        Err(_) => [vec![magic, 0x40, 0, features, 0, 0], text::to_big_endian((size / 8 - 1).min(0xffff), 2)].concat(),
    }
}

/// The bit fields of a byte that Type 5 and MIFARE Classic lay out alike.
pub(super) fn version_and_access(field: Field, byte: u8) -> Field {
    let access = |bits: u8| ["open", "reserved", "proprietary", "never"][usize::from(bits & 3)];
    field
        .bits(0xf0, "Mapping version", format!("{}.{}", byte >> 6, byte >> 4 & 3))
        .bits(0x0c, "Reading", access(byte >> 2))
        .bits(0x03, "Writing", access(byte))
}

pub(in crate::tag) fn decode(survey: &mut Survey<'_>) {
    let (image, end) = (survey.image, user_end(survey.image));
    let locks = image.fact(Fact::BlockLocks).unwrap_or_default().iter().enumerate();
    survey.out.locked = locks.filter(|(_, lock)| **lock & 1 != 0).map(|(block, _)| image.unit_range(block)).collect();
    match survey.memory.array::<4>(0) {
        Some(cc @ [SHORT_ADDRESSES | LONG_ADDRESSES, ..]) => formatted(survey, cc, end),
        Some(_) => survey.unformatted(0..4, &(0..end).into()),
        None => survey.lacks(0),
    }
    let unexplained = crate::field::uncovered(&survey.out.tree, &(end..survey.memory.len()).into());
    survey.push(survey.hex("Counter", unexplained, Role::Control));
    survey.guard(end..usize::MAX, Guard::Configuration);
    if proven_end(image) < end {
        survey.doubt_from(proven_end(image));
    }
}

fn formatted(survey: &mut Survey<'_>, [magic, access, short_size, features]: [u8; 4], end: usize) {
    let (cc_end, size_field) = if short_size == 0 { (8, 6..8) } else { (4, 2..3) };
    let Some(units) = survey.memory.get(size_field.clone()).map(text::big_endian) else { return survey.lacks(4) };
    let overflows = short_size == 0xff && features & SIZE_OVERFLOWS != 0;
    let declared = if overflows { end.max(units * 8) } else { units * 8 };
    let addresses = if magic == SHORT_ADDRESSES { "E1, one-byte block numbers" } else { "E2, two-byte block numbers" };
    let mut children = vec![
        survey.field("Magic number", 0, Role::Control, |_| addresses),
        survey.bits("Version and access", 1, version_and_access),
        survey.field("Data area size", size_field.clone(), Role::Length, |_| text::count(declared, "byte")),
        survey.bits("Features", 3, |field, byte| {
            field
                .flag(byte, 0x10, "Writes need the option flag")
                .flag(byte, 0x08, "Blocks can be locked")
                .flag(byte, SIZE_OVERFLOWS, "Larger than declared")
                .flag(byte, 0x01, "Reads several blocks")
        }),
    ];
    if short_size == 0 {
        children.insert(2, survey.field("Long form", 2, Role::Control, |_| "00, the size follows"));
        children.push(survey.hex("Reserved", 4..6, Role::Unused));
    }
    let use_of = if access & 3 == 0 { "writable" } else { "read-only" };
    survey.push_group("Capability container", format!("{}, {use_of}", text::count(declared, "byte")), children);
    survey.guard(0..cc_end, Guard::Capabilities);
    if access >> 6 != 1 {
        survey.report(Code::CcVersion, 1, format!("The mapping's major version is {}, not 1.", access >> 6));
    }
    if access & 0x0c != 0 {
        survey.report(Code::CcAccess, 1, "The capability container says that reading is restricted.");
        survey.obstacles.block_both("the capability container restricts reading");
    }
    if access & 3 != 0 {
        survey.read_only(1);
    }
    // Android counts the CC in the size and the NFC Forum does not, so the area is cut to the real memory.
    let is_whole = survey.image.fact(Fact::Uid).is_some() || survey.memory.len() >= declared;
    if is_whole && declared > survey.memory.len() {
        let text =
            format!("The capability container declares {declared} bytes, but the chip has {}.", survey.memory.len());
        survey.report(Code::CcTooLarge, size_field, text);
    }
    let area_end = if is_whole { end.min(cc_end + declared) } else { cc_end + declared };
    tlv::decode(survey, Area { spare: (area_end..end).into(), ..Ranges::from(cc_end..area_end).into() });
}
