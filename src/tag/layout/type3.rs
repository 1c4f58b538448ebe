//! Type 3 (FeliCa): an attribute block, then the message in 16-byte blocks with no TLV.

use super::capabilities::dotted;
use crate::field::{Code, Fix, Ranges, Role, text};
use crate::tag::survey::Survey;
use crate::tag::{Framing, Guard, Slot, State};

pub(crate) const BLOCK: usize = 16;
pub(crate) const BLOCKS_PER_READ: usize = 1;
const WRITE_FLAG: usize = 9;
const ACCESS: usize = 10;
const LENGTH: usize = 11;
const CHECKSUM: usize = 14;

/// What follows the user blocks in a dump of a Lite-S.
const LITE_BLOCKS: [&str; 14] =
    ["REG", "RC", "MAC", "ID", "D_ID", "SER_C", "SYS_C", "CKV", "CK", "MC", "WCNT", "MAC_A", "STATE", "CRC_CHECK"];

#[derive(Clone, Copy)]
pub(crate) enum Writing {
    Done = 0x00,
    UnderWay = 0x0f,
}

fn checksum(block: &[u8; BLOCK]) -> [u8; 2] {
    block[..CHECKSUM].iter().map(|byte| u16::from(*byte)).sum::<u16>().to_be_bytes()
}

/// The attribute block with another flag and length, and the checksum to match.
pub(crate) fn attribute(old: &[u8; BLOCK], writing: Writing, length: usize) -> [u8; BLOCK] {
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

/// The bytes that the block declares, itself included, if it looks like an attribute block at all.
pub(crate) fn declared_size(block: &[u8; BLOCK]) -> Option<usize> {
    let is_attribute = block[0] >> 4 == 1 && block[1] > 0 && block[5..WRITE_FLAG] == [0; 4];
    is_attribute.then(|| (1 + text::big_endian(&block[3..5])) * BLOCK)
}

pub(crate) fn is_sound(block: &[u8; BLOCK]) -> bool {
    declared_size(block).is_some() && block[CHECKSUM..] == checksum(block)
}

pub(in crate::tag) fn decode(survey: &mut Survey<'_>) {
    let end = survey.image.chip.map(|chip| chip.size);
    match survey.memory.array(0) {
        None => survey.lacks(0),
        Some(block) => match declared_size(&block) {
            Some(size) => formatted(survey, &block, size, end),
            None => survey.unformatted(0..BLOCK, &(0..end.unwrap_or(survey.memory.len())).into()),
        },
    }
    if let Some(end) = end {
        let block = |(index, name): (usize, &str)| {
            let range = end + index * BLOCK..end + (index + 1) * BLOCK;
            let has_key = name == "CK" && survey.memory.get(range.clone()).is_some_and(|key| key != [0; BLOCK]);
            survey.hex(name.to_owned(), range, Role::Control).secret_if(has_key)
        };
        let children = LITE_BLOCKS.into_iter().enumerate().map(block).collect();
        survey.push_group("System blocks", "identity, keys and memory configuration", children);
        survey.guard(end..usize::MAX, Guard::Factory);
    }
}

fn formatted(survey: &mut Survey<'_>, block: &[u8; BLOCK], declared: usize, real: Option<usize>) {
    let number = |label, range| survey.field(label, range, Role::Length, |bytes| text::big_endian(bytes).to_string());
    let (is_writable, is_right) = (block[ACCESS] != 0, block[CHECKSUM..] == checksum(block));
    let children = vec![
        survey.field("Mapping version", 0, Role::Control, |version| dotted(version[0])),
        number("Blocks per read", 1..2),
        number("Blocks per write", 2..3),
        number("Blocks for the message", 3..5),
        survey.hex("Reserved", 5..WRITE_FLAG, Role::Unused),
        survey.field("Write flag", WRITE_FLAG, Role::Control, |_| {
            if is_mid_write(block) { "a write is under way" } else { "off" }
        }),
        survey.field("Access", ACCESS, Role::Control, |_| if is_writable { "writable" } else { "read-only" }),
        number("Message length", LENGTH..CHECKSUM),
        survey.field("Checksum", CHECKSUM..BLOCK, Role::Control, |_| if is_right { "correct" } else { "wrong" }),
    ];
    survey.push_group("Attribute block", text::count(declared - BLOCK, "byte"), children);
    survey.guard(0..WRITE_FLAG, Guard::Capabilities);
    survey.guard(ACCESS..LENGTH, Guard::Capabilities);
    if !is_right {
        let fix = Fix::Patch((CHECKSUM..).zip(checksum(block)).collect());
        let text = format!("The attribute block's checksum should be {}.", text::spaced(&checksum(block)));
        survey.report(Code::AttributeChecksum, CHECKSUM..BLOCK, text).offer("Correct the checksum", fix);
        survey.obstacles.block_both("the attribute block's checksum is wrong");
    }
    if !is_writable {
        survey.read_only(ACCESS);
    }
    if let Some(real) = real.filter(|real| declared > *real) {
        let text =
            format!("The attribute block declares {} bytes, but the chip has {}.", declared - BLOCK, real - BLOCK);
        survey.report(Code::CcTooLarge, 3..5, text);
    }
    let end = declared.min(real.unwrap_or(declared));
    let room = Ranges::from(BLOCK..end);
    let mut length = text::big_endian(&block[LENGTH..CHECKSUM]);
    if is_mid_write(block) {
        survey.report(
            Code::TornWrite,
            WRITE_FLAG,
            "A write was begun and never finished, so the tag counts as empty. Write it again.",
        );
        (survey.out.state, survey.out.message, length) = (State::Empty, Some(Vec::new()), 0);
    } else {
        let records = survey.message(&room, length, &(LENGTH..CHECKSUM).into());
        survey.push_group("NDEF message", text::count(length, "byte"), records);
    }
    survey.leftovers(&room.skip(length)).into_iter().for_each(|field| survey.push(field));
    survey.out.slot =
        Some(Slot { framing: Framing::Attribute(*block), ranges: (0..end.min(survey.memory.len())).into() });
}
