//! Type 2 (NTAG, Ultralight): four-byte pages, with the UID, lock bits and CC in the first four.

use super::{capabilities, type2_config, type2_locks};
use crate::field::{self, Code, Field, Fix, Label, Ranges, Role, Severity, text};
use crate::tag::chip::{Config, NXP, Type2};
use crate::tag::survey::Survey;
use crate::tag::tlv::{self, Area, Controls};
use crate::tag::{Fact, Guard, Image, State};

pub(crate) const PAGE: usize = 4;
pub(crate) const STATIC_LOCK: usize = 10;
pub(crate) const CC: usize = 12;
pub(crate) const USER_START: usize = 16;
/// Pages from 256 on need a sector select, which PC/SC readers do not pass on reliably.
pub(crate) const REACHABLE_END: usize = 256 * PAGE;
/// The pages before this have their lock bits in the header.
pub(crate) const STATIC_END: usize = 16 * PAGE;
/// Bytes 7 to 9 of an NTAG I2C.
pub(crate) const I2C_INTERNAL: [u8; 3] = [0x00, 0x44, 0x00];
const CASCADE_TAG: u8 = 0x88;

fn spec(image: &Image) -> Option<&'static Type2> {
    image.chip?.type2()
}

fn is_i2c(image: &Image) -> bool {
    match spec(image) {
        Some(spec) => spec.config == Config::I2c,
        None => has_i2c_header(image.memory.known_from(0)),
    }
}

/// An NTAG I2C has its UID in one piece, and these bytes where others have a check byte.
pub(crate) fn has_i2c_header(bytes: &[u8]) -> bool {
    bytes.first() == Some(&NXP) && bytes.get(7..STATIC_LOCK) == Some(&I2C_INTERNAL) && !check_bytes_hold(bytes)
}

pub(crate) fn uid_ranges(image: &Image) -> Ranges {
    if is_i2c(image) { (0..7).into() } else { [0..3, 4..8].into_iter().collect() }
}

pub(crate) fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

/// The check bytes at offsets 3 and 8, for the first nine bytes of a tag.
pub(crate) fn check_bytes(head: &[u8; 9]) -> [(usize, u8); 2] {
    [(3, CASCADE_TAG ^ xor(&head[..3])), (8, xor(&head[4..8]))]
}

pub(crate) fn check_bytes_hold(bytes: &[u8]) -> bool {
    bytes.first_chunk().is_some_and(|head| check_bytes(head).iter().all(|(offset, byte)| head[*offset] == *byte))
}

/// Where user memory ends at the latest. An unknown chip that is larger than an Ultralight keeps at least five pages
/// for itself, and may keep many more, so this is never a reason to write anywhere.
pub(crate) fn user_end(image: &Image) -> usize {
    let latest = image.memory.len().saturating_sub(5 * PAGE).max(STATIC_END.min(image.memory.len()));
    spec(image).map_or(latest, |spec| spec.user_end * PAGE)
}

pub(in crate::tag) fn decode(survey: &mut Survey<'_>) {
    header(survey);
    let user_memory = Ranges::from(USER_START..user_end(survey.image));
    let declared = capabilities::decode(survey, CC, |size| usize::from(size) * 8, &user_memory);
    match spec(survey.image) {
        Some(spec) => known_chip(survey, spec, declared),
        None => unknown_chip(survey, declared),
    }
}

fn known_chip(survey: &mut Survey<'_>, spec: &Type2, declared: Option<usize>) {
    let user_end = spec.user_end * PAGE;
    let mut controls = Controls::default();
    if let Some(size) = declared {
        let end = (USER_START + size).min(user_end);
        let area = Area { ranges: (USER_START..end).into(), spare: (end..user_end).into(), write_limit: user_end };
        controls = tlv::decode(survey, area);
        check_size(survey, spec, size, &controls);
    }
    let unused = field::uncovered(&survey.out.tree, &(USER_START..user_end).into());
    if survey.out.slot.is_some() {
        survey.push(survey.hex("Beyond the data area", unused, Role::Unused));
    } else {
        survey.push_remainder(&unused);
    }
    type2_locks::decode(survey, spec, &controls.locks);
    type2_config::decode(survey, spec);
}

fn unknown_chip(survey: &mut Survey<'_>, declared: Option<usize>) {
    let image = survey.image;
    let user_end = user_end(image);
    let is_from_reader = image.fact(Fact::Atr).is_some();
    let mut controls = Controls::default();
    if let Some(size) = declared {
        let end = USER_START + size;
        let is_short = end > image.memory.len();
        // What is missing from a partial dump cannot be lock bytes that an edit would hit.
        let write_limit = if is_short && !is_from_reader { end } else { user_end };
        controls = tlv::decode(survey, Area { write_limit, ..Ranges::from(USER_START..end).into() });
        if is_short && is_from_reader && image.memory.unknown_ranges().is_empty() {
            let has = image.memory.len().saturating_sub(USER_START);
            let text = format!(
                "The capability container declares {size} bytes, but only {has} can be read. A password or the reader may hide the rest."
            );
            survey.report(Code::CcTooLarge, CC + 2, text);
        }
    }
    survey.doubt_from(proven_end(survey));
    survey.push_remainder(&field::uncovered(&survey.out.tree, &(USER_START..user_end).into()));
    for lock in &controls.locks {
        type2_locks::decode_declared(survey, lock);
    }
    survey.guard(user_end..usize::MAX, Guard::Configuration);
}

/// Every Type 2 chip has user memory as far as page 15. Beyond that, only a sound message shows that a page holds data.
fn proven_end(survey: &Survey<'_>) -> usize {
    let has_errors = survey.findings.0.iter().any(|finding| finding.severity() == Severity::Error);
    let is_sound = survey.out.state == State::Message && !has_errors;
    let message_end = survey.out.message_place.end().filter(|_| is_sound).unwrap_or(0);
    message_end.next_multiple_of(PAGE).min(user_end(survey.image)).max(STATIC_END)
}

pub(super) fn lock_bit(field: Field, byte: u8, mask: u8, label: impl Into<Label>) -> Field {
    field.bits(mask, label, if byte & mask == 0 { "open" } else { "locked" })
}

fn header(survey: &mut Survey<'_>) {
    let image = survey.image;
    let mut children = vec![survey.field("UID", uid_ranges(image), Role::Identity, |uid| text::hex_with(uid, ":"))];
    if is_i2c(image) {
        children.push(survey.hex("Internal", 7..STATIC_LOCK, Role::Identity));
    } else {
        let wanted = image.memory.array(0).map(|head| check_bytes(&head));
        for (index, offset) in [3, 8].into_iter().enumerate() {
            let wrong = wanted.map(|wanted| wanted[index].1).filter(|byte| image.memory.byte(offset) != Some(*byte));
            let verdict =
                |byte: &[u8]| format!("{:02X}, {}", byte[0], if wrong.is_some() { "wrong" } else { "correct" });
            children.push(survey.field(format!("Check byte {index}"), offset, Role::Identity, verdict));
            if let Some(byte) = wrong {
                wrong_check_byte(survey, offset, byte);
            }
        }
        children.push(survey.hex("Internal", 9, Role::Identity));
    }
    let frozen = ["Freeze lock of page 3", "Freeze locks of pages 4-9", "Freeze locks of pages 10-15"];
    for index in 0..2 {
        children.push(survey.bits(format!("Lock byte {index}"), STATIC_LOCK + index, |field, byte| {
            (0..8).rev().fold(field, |field, bit| match frozen.get(index * 8 + bit) {
                Some(label) => field.flag(byte, 1 << bit, label),
                None => lock_bit(field, byte, 1 << bit, format!("Page {}", index * 8 + bit)),
            })
        }));
    }
    let bits = image.memory.array(STATIC_LOCK).map_or(0, u16::from_le_bytes);
    survey.out.locked = (3..16).filter(|page| bits >> page & 1 != 0).map(|page| image.unit_range(page)).collect();
    survey.push_group("Header", "UID, lock bits", children);
    survey.guard(0..STATIC_LOCK, Guard::Factory);
    survey.guard(STATIC_LOCK..CC, Guard::Lock);
}

pub(super) fn wrong_check_byte(survey: &mut Survey<'_>, offset: usize, wanted: u8) {
    let text = format!("The UID's check byte should be {wanted:02X}: the dump was edited or misread.");
    survey.report(Code::UidCheckByte, offset, text).offer("Correct the check byte", Fix::Patch(vec![(offset, wanted)]));
}

fn check_size(survey: &mut Survey<'_>, spec: &Type2, declared: usize, controls: &Controls) {
    let name = survey.image.chip_name();
    let user_end = spec.user_end * PAGE;
    let usual = usize::from(spec.cc_size) * 8;
    let real = user_end - USER_START;
    let has_gap = spec.is_i2c_plus() && spec.has_second_sector();
    let gap = Ranges::from(user_end..survey.memory.len().min(REACHABLE_END));
    let (code, consequence) = if declared < usual {
        (Code::CcTooSmall, format!("where {name} has {usual}. Phones will not use the rest."))
    } else if declared <= real || (has_gap && gap.without(&controls.reserved).is_empty()) {
        return;
    } else if has_gap {
        (Code::CcTooLarge, "and no TLV keeps the lock and password pages out. A phone may write over them.".into())
    } else {
        (Code::CcTooLarge, format!("but {name} has {real}. A phone may write past its end."))
    };
    let text = format!("The capability container declares {declared} bytes, {consequence}");
    survey.report(code, CC + 2, text).offer(format!("Declare {usual} bytes"), Fix::Patch(vec![(CC + 2, spec.cc_size)]));
}

/// The GET_VERSION answer, byte by byte.
pub(in crate::tag) fn version_field(version: &[u8]) -> Field {
    let field = Field::fact("Chip version", text::hex_preview(version));
    let &[_, vendor, kind, subtype, major, minor, size, protocol] = version else { return field };
    let named =
        |names: &[(u8, &'static str)], code: u8| text::name_of(names, code).map_or(format!("{code:02X}"), Into::into);
    let least = 1_u128 << (size >> 1);
    field.with(vec![
        Field::fact("Vendor", named(&[(4, "NXP")], vendor)),
        Field::fact("Product", named(&[(3, "MIFARE Ultralight"), (4, "NTAG")], kind)),
        Field::fact("Subtype", named(&[(1, "17 pF"), (2, "50 pF"), (5, "with I2C")], subtype)),
        Field::fact("Product version", format!("{major}.{minor}")),
        Field::fact("Storage", format!("{}{least} bytes", if size & 1 == 0 { "" } else { "more than " })),
        Field::fact("Protocol", named(&[(3, "ISO 14443-3")], protocol)),
    ])
}
