//! Type 1 (Topaz): eight-byte blocks, with reserved blocks in the middle of the data area.

use super::capabilities;
use crate::field::{Ranges, Role, text};
use crate::tag::survey::Survey;
use crate::tag::{Guard, tlv};

const RESERVED: usize = 104;
const STATIC_LOCK: usize = 112;
const STATIC_END: usize = 120;
const DYNAMIC_START: usize = 128;

pub(in crate::tag) fn decode(survey: &mut Survey<'_>) {
    let user_memory = |size: usize| Ranges::from(12..size).without(&(RESERVED..DYNAMIC_START).into());
    let real_size = survey.image.chip.map_or(survey.memory.len(), |chip| chip.size);
    let header = vec![
        survey.field("UID", 0..7, Role::Identity, |uid| text::hex_with(uid, ":")),
        survey.hex("Reserved", 7, Role::Unused),
    ];
    survey.push_group("Header", "UID", header);
    survey.guard(0..8, Guard::Factory);
    if let Some(size) = capabilities::decode(survey, 8, |size| (usize::from(size) + 1) * 8, &user_memory(real_size)) {
        tlv::decode(survey, user_memory(size).into());
    }

    let mut children = vec![survey.hex("Reserved", RESERVED..STATIC_LOCK, Role::Unused)];
    for (index, offset) in (STATIC_LOCK..STATIC_LOCK + 2).enumerate() {
        let blocks = (0..8).map(|bit| (1 << bit, index * 8 + bit));
        children.push(survey.bits(format!("Lock byte {index}"), offset, |field, byte| {
            blocks
                .clone()
                .fold(field, |field, (mask, block)| super::type2::lock_bit(field, byte, mask, format!("Block {block}")))
        }));
        let byte = survey.memory.byte(offset).unwrap_or(0);
        // Blocks 0, 13 and 14 leave the factory locked.
        for (_, block) in blocks.filter(|(mask, block)| byte & mask != 0 && (1..13).contains(block)) {
            survey.out.locked.push(survey.image.unit_range(block));
        }
    }
    children.push(survey.hex("One-time bytes", STATIC_LOCK + 2..STATIC_END, Role::Control));
    children.push(survey.hex("Dynamic lock bytes", STATIC_END..DYNAMIC_START, Role::Control));
    survey.push_group("Reserved blocks", "lock and one-time bytes", children);
    survey.guard(RESERVED..DYNAMIC_START, Guard::Lock);
}
