//! The fields of a Type 1 tag.

use std::ops::Range;

use super::{BLOCK, CC, STATIC_END, UID_LENGTH, declared_size};
use crate::field::{Field, Ranges, Role, text};
use crate::tag::family::capabilities::{self, lock_bit};
use crate::tag::survey::Survey;
use crate::tag::{Guard, tlv};

const USER_START: usize = CC + 4;
const RESERVED: usize = 13 * BLOCK;
const STATIC_LOCK: usize = 14 * BLOCK;
const DYNAMIC_START: usize = 16 * BLOCK;
/// Blocks 0, 13 and 14 leave the factory locked.
const LOCKABLE_BLOCKS: Range<usize> = 1..13;

fn user_memory(size: usize) -> Ranges {
    Ranges::from(USER_START..size).without(&(RESERVED..DYNAMIC_START).into())
}

pub(super) fn decode(survey: &mut Survey<'_>) {
    header(survey);
    let real_size = survey.image.chip.map_or(survey.memory.len(), |chip| chip.size);
    if let Some(size) = capabilities::decode(survey, CC, declared_size, &user_memory(real_size)) {
        tlv::decode(survey, user_memory(size).into());
    }
    reserved_blocks(survey);
    note_locked(survey);
}

fn header(survey: &mut Survey<'_>) {
    let children = vec![
        survey.field("UID", 0..UID_LENGTH, Role::Identity, |uid| text::hex_with(uid, ":")),
        survey.hex("Reserved", UID_LENGTH, Role::Unused),
    ];
    survey.push_group("Header", "UID", children);
    survey.guard(0..BLOCK, Guard::Factory);
}

fn reserved_blocks(survey: &mut Survey<'_>) {
    let children = vec![
        survey.hex("Reserved", RESERVED..STATIC_LOCK, Role::Unused),
        lock_byte(survey, 0),
        lock_byte(survey, 1),
        survey.hex("One-time bytes", STATIC_LOCK + 2..STATIC_END, Role::Control),
        survey.hex("Dynamic lock bytes", STATIC_END..DYNAMIC_START, Role::Control),
    ];
    survey.push_group("Reserved blocks", "lock and one-time bytes", children);
    survey.guard(RESERVED..DYNAMIC_START, Guard::Lock);
}

fn lock_byte(survey: &Survey<'_>, index: usize) -> Field {
    survey.bits(format!("Lock byte {index}"), STATIC_LOCK + index, |mut field, byte| {
        for bit in 0..8 {
            field = lock_bit(field, byte, 1 << bit, format!("Block {}", index * 8 + bit));
        }
        field
    })
}

fn note_locked(survey: &mut Survey<'_>) {
    for block in LOCKABLE_BLOCKS {
        let locks = survey.memory.byte(STATIC_LOCK + block / 8).unwrap_or(0);
        if locks >> (block % 8) & 1 != 0 {
            survey.out.locked.push(survey.image.unit_range(block));
        }
    }
}
