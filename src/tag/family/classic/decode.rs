//! The fields of a MIFARE Classic.

use super::access::{Access, KeyType, NDEF_KEY, PUBLISHED_KEYS, TRAILER_GROUP};
use super::identify::{EV1_DUMP, uid_length};
use super::{ACCESS, BLOCK, GPB, access, access_group, data_range, mad, sector_range, sectors, trailer};
use crate::field::{self, Code, Field, Ranges, Role, text};
use crate::tag::family::capabilities::version_and_access;
use crate::tag::family::check_byte::{wrong_check_byte, xor};
use crate::tag::survey::{Survey, group};
use crate::tag::{Guard, Key, tlv};

pub(super) fn decode(survey: &mut Survey<'_>) {
    survey.obstacles.is_classic = true;
    manufacturer_block(survey);
    let sectors = sectors(survey.image);
    let gpb = trailer(0) + GPB;
    let directories = mad::announced(survey.memory);
    directories.unwrap_or_default().iter().for_each(|directory| mad::decode(survey, directory));
    let unread =
        directories.and_then(|all| survey.memory.first_unknown(&all.iter().map(|mad| mad.bytes.clone()).collect()));
    let is_partial = survey.image.chip.is_none();
    let ndef: Vec<_> =
        mad::ndef_sectors(survey.memory).into_iter().filter(|sector| is_partial || sectors.contains(sector)).collect();
    if let Some(&first) = ndef.first() {
        tlv::decode(survey, ndef.iter().map(|sector| data_range(*sector)).collect::<Ranges>().into());
        check_ndef_sector(survey, first);
    } else if directories.is_none() || unread.is_some() {
        survey.lacks(unread.unwrap_or(gpb));
    } else {
        survey.unformatted(gpb, &sectors.clone().map(data_range).collect::<Ranges>().skip(BLOCK));
    }
    if let Some(unread) = unread {
        survey.lacks(unread);
    }
    let explained = Ranges::union(survey.out.tree.iter().map(|field| &field.ranges));
    let children =
        sectors.clone().map(|sector| sector_field(survey, sector, &explained, ndef.contains(&sector))).collect();
    survey.push_group("Sectors", format!("{}, with their keys and access bits", sectors.len()), children);
    let padding = field::uncovered(&survey.out.tree, &(0..survey.memory.len()).into());
    if survey.memory.len() == EV1_DUMP {
        survey.push(survey.hex("Signature sectors", padding, Role::Identity));
        survey.guard(sector_range(sectors.end).start..EV1_DUMP, Guard::Factory);
    } else {
        survey.push(survey.field("Padding", padding, Role::Unused, |bytes| text::count(bytes.len(), "byte")));
    }
}

fn manufacturer_block(survey: &mut Survey<'_>) {
    let length = uid_length(survey.image);
    let mut children = vec![survey.field("UID", 0..length, Role::Identity, |uid| text::hex_with(uid, ":"))];
    let sak = if length == 4 { 5 } else { 7 };
    if length == 4 {
        children.push(survey.hex("Check byte", 4, Role::Identity));
        if let Some(head) = survey.memory.get(0..5).filter(|head| xor(head) != 0) {
            wrong_check_byte(survey, 4, xor(&head[..4]));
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
    if survey.memory.byte(at + GPB).is_some_and(|gpb| gpb & 3 == 3) {
        survey.read_only(at + GPB);
    }
    // Dumps hold zeros for a key that was never known.
    if survey.memory.array(at).is_some_and(|key| key != NDEF_KEY && key != [0; 6]) {
        let text = "Key A of the first NDEF sector is not the published D3 F7 D3 F7 D3 F7, so phones cannot open it.";
        survey.report(Code::NdefKeyPrivate, at..at + ACCESS, text);
        survey.obstacles.block_both("the NDEF sector does not open with the published key");
    }
}

/// A value, its inverse and the value again, then an address likewise.
fn block_value(block: &[u8]) -> Option<i32> {
    let inverse = |a: &[u8], b: &[u8]| a.iter().zip(b).all(|(a, b)| *a == !b);
    let is_value = block[..4] == block[8..12]
        && inverse(&block[..4], &block[4..8])
        && block[12..14] == block[14..]
        && block[12] == !block[13];
    is_value.then(|| i32::from_le_bytes([block[0], block[1], block[2], block[3]]))
}

fn sector_field(survey: &mut Survey<'_>, sector: usize, explained: &Ranges, is_ndef: bool) -> Field {
    let (at, access) = (trailer(sector), access(survey.memory, sector));
    let mut children = Vec::new();
    for start in data_range(sector).step_by(BLOCK) {
        let block = start..start + BLOCK;
        if start > 0 && access.is_some_and(|access| access.writers(access_group(start)).is_empty()) {
            survey.out.locked.push(block.clone());
        }
        if !explained.overlaps(&block) {
            let role = if survey.memory.get(block.clone()) == Some(&[0; BLOCK]) { Role::Unused } else { Role::Payload };
            children.push(survey.field(format!("Block {}", start / BLOCK), block, role, |bytes| {
                block_value(bytes).map_or_else(|| text::spaced(bytes), |value| format!("value block: {value}"))
            }));
        }
    }
    let bits = at + ACCESS..at + GPB;
    let mut access_field = survey.hex("Access bits", bits.clone(), Role::Control);
    let is_unread = survey.memory.get(bits.clone()).is_none() || survey.memory.get(at..at + BLOCK) == Some(&[0; BLOCK]);
    if let Some(access) = access {
        let blocks =
            |group: usize| Ranges::of_offsets(data_range(sector).filter(|offset| access_group(*offset) == group));
        let label = |group| {
            if group == TRAILER_GROUP {
                "Trailer".into()
            } else {
                text::capitalised(&survey.image.places(&blocks(group)))
            }
        };
        access_field =
            (0..4).fold(access_field, |field, group| field.bits(0x11 << group, label(group), access.describe(group)));
    } else if !is_unread {
        let text = format!(
            "The access bits of sector {sector} contradict their inverse. A chip gives such a sector up for good."
        );
        survey.report(Code::AccessBits, bits, text);
    }
    let parts = vec![
        key_field(survey, at, KeyType::A),
        access_field,
        gpb_field(survey, sector, is_ndef),
        key_field(survey, at, KeyType::B),
    ];
    let summary =
        access.map_or(if is_unread { "not read" } else { "broken access bits" }.into(), |access| access.describe(1));
    children.push(group("Sector trailer", format!("block {}", at / BLOCK), parts));
    survey.guard(at..at + BLOCK, Guard::Trailer);
    group(format!("Sector {sector}"), format!("{}{summary}", if is_ndef { "NDEF; " } else { "" }), children)
}

fn key_field(survey: &Survey<'_>, trailer: usize, key_type: KeyType) -> Field {
    let at = trailer + key_type.offset();
    let key = survey.memory.array(at);
    let published = key.and_then(|key| text::name_of(&PUBLISHED_KEYS, key));
    let describe = |key: &[u8]| {
        published.map_or(text::spaced(key), |name| format!("{}, the published {name} key", text::spaced(key)))
    };
    let is_private = published.is_none() && key.is_some_and(|key| key != [0; 6]);
    survey.field(format!("Key {key_type:?}"), at..at + 6, Role::Control, describe).secret_if(is_private)
}

fn gpb_field(survey: &Survey<'_>, sector: usize, is_ndef: bool) -> Field {
    survey.bits("General purpose byte", trailer(sector) + GPB, |field, gpb| match sector {
        0 => field.flag(gpb, mad::PRESENT, "Has a directory").flag(gpb, 0x40, "Several applications").bits(
            3,
            "Directory version",
            (gpb & 3).to_string(),
        ),
        _ if is_ndef => version_and_access(field, gpb),
        _ => field,
    })
}
