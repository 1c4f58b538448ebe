//! The fields of a Type 3 tag.

use super::BLOCK;
use super::attribute::{
    self, ACCESS, BLOCKS_PER_READ, BLOCKS_PER_WRITE, CHECKSUM, LENGTH, MESSAGE_BLOCKS, RESERVED, VERSION, WRITE_FLAG,
    checksum, declared_size, is_mid_write,
};
use crate::field::{Code, Fix, Ranges, Role, text};
use crate::tag::family::capabilities::dotted;
use crate::tag::survey::Survey;
use crate::tag::{Framing, Guard, Slot, State};

const CARD_KEY: &str = "CK";
/// What follows the user blocks in a dump of a Lite-S.
const LITE_BLOCKS: [&str; 14] =
    ["REG", "RC", "MAC", "ID", "D_ID", "SER_C", "SYS_C", "CKV", CARD_KEY, "MC", "WCNT", "MAC_A", "STATE", "CRC_CHECK"];

pub(super) fn decode(survey: &mut Survey<'_>) {
    let chip_size = survey.image.chip.map(|chip| chip.size);
    match survey.memory.array(0) {
        None => survey.lacks(0),
        Some(block) => match declared_size(&block) {
            Some(size) => formatted(survey, &block, size, chip_size),
            None => {
                let end = chip_size.unwrap_or(survey.memory.len());
                survey.unformatted(0..BLOCK, &(0..end).into());
            }
        },
    }
    if let Some(user_end) = chip_size {
        system_blocks(survey, user_end);
    }
}

fn system_blocks(survey: &mut Survey<'_>, start: usize) {
    let mut children = Vec::new();
    for (index, name) in LITE_BLOCKS.into_iter().enumerate() {
        let at = start + index * BLOCK;
        let has_key = name == CARD_KEY && survey.memory.array(at).is_some_and(|key| key != [0; BLOCK]);
        children.push(survey.hex(name, at..at + BLOCK, Role::Control).secret_if(has_key));
    }
    survey.push_group("System blocks", "identity, keys and memory configuration", children);
    survey.guard_from(start, Guard::Factory);
}

fn formatted(survey: &mut Survey<'_>, block: &[u8; BLOCK], declared: usize, real: Option<usize>) {
    attribute_fields(survey, block, declared);
    check_attribute(survey, block);
    let mut end = declared;
    if let Some(real) = real
        && declared > real
    {
        let text =
            format!("The attribute block declares {} bytes, but the chip has {}.", declared - BLOCK, real - BLOCK);
        survey.report(Code::CcTooLarge, MESSAGE_BLOCKS, text);
        end = real;
    }
    let room = Ranges::from(BLOCK..end);
    let length = message(survey, block, &room);
    for field in survey.leftovers(&room.skip(length)) {
        survey.push(field);
    }
    let framing = Framing::Block { bytes: *block, with_length: attribute::finished };
    survey.out.slot = Some(Slot { framing, ranges: (0..end.min(survey.memory.len())).into() });
}

fn attribute_fields(survey: &mut Survey<'_>, block: &[u8; BLOCK], declared: usize) {
    let number =
        |label, ranges: Ranges| survey.field(label, ranges, Role::Length, |bytes| text::big_endian(bytes).to_string());
    let writing = if is_mid_write(block) { "a write is under way" } else { "off" };
    let access = if block[ACCESS] == 0 { "read-only" } else { "writable" };
    let verdict = if block[CHECKSUM..] == checksum(block) { "correct" } else { "wrong" };
    let children = vec![
        survey.field("Mapping version", VERSION, Role::Control, |_| dotted(block[VERSION])),
        number("Blocks per read", BLOCKS_PER_READ.into()),
        number("Blocks per write", BLOCKS_PER_WRITE.into()),
        number("Blocks for the message", MESSAGE_BLOCKS.into()),
        survey.hex("Reserved", RESERVED, Role::Unused),
        survey.field("Write flag", WRITE_FLAG, Role::Control, |_| writing),
        survey.field("Access", ACCESS, Role::Control, |_| access),
        number("Message length", (LENGTH..CHECKSUM).into()),
        survey.field("Checksum", CHECKSUM..BLOCK, Role::Control, |_| verdict),
    ];
    survey.push_group("Attribute block", text::count(declared - BLOCK, "byte"), children);
    survey.guard(0..WRITE_FLAG, Guard::Capabilities);
    survey.guard(ACCESS..LENGTH, Guard::Capabilities);
}

fn check_attribute(survey: &mut Survey<'_>, block: &[u8; BLOCK]) {
    let wanted = checksum(block);
    if block[CHECKSUM..] != wanted {
        let fix = Fix::Patch((CHECKSUM..).zip(wanted).collect());
        let text = format!("The attribute block's checksum should be {}.", text::spaced(&wanted));
        survey.report(Code::AttributeChecksum, CHECKSUM..BLOCK, text).offer("Correct the checksum", fix);
        survey.obstacles.block_both("the attribute block's checksum is wrong");
    }
    if block[ACCESS] == 0 {
        survey.read_only(ACCESS);
    }
}

/// Decodes the message, and gives the length that counts.
fn message(survey: &mut Survey<'_>, block: &[u8; BLOCK], room: &Ranges) -> usize {
    if is_mid_write(block) {
        let text = "A write was begun and never finished, so the tag counts as empty. Write it again.";
        survey.report(Code::TornWrite, WRITE_FLAG, text);
        survey.out.state = State::Empty;
        survey.out.message = Some(Vec::new());
        return 0;
    }
    let length = text::big_endian(&block[LENGTH..CHECKSUM]);
    let records = survey.message(room, length, &(LENGTH..CHECKSUM).into());
    survey.push_group("NDEF message", text::count(length, "byte"), records);
    length
}
