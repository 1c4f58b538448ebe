//! Type 2 (NTAG, Ultralight): four-byte pages, with the UID, lock bits and CC in the first four.

use std::ops::Range;

use super::{capabilities, type2_config};
use crate::field::{Code, Field, Fix, Label, Ranges, Role, text};
use crate::tag::chip::{Config, Type2};
use crate::tag::survey::Survey;
use crate::tag::tlv::{self, Area, LockControl};
use crate::tag::{Guard, Image};

pub(crate) const PAGE: usize = 4;
pub(crate) const STATIC_LOCK: usize = 10;
pub(crate) const CC: usize = 12;
pub(crate) const USER_START: usize = 16;
/// Pages from 256 on need a sector select, which PC/SC readers do not pass on reliably.
pub(crate) const REACHABLE_END: usize = 256 * PAGE;
/// The pages before this have their lock bits in the header.
pub(crate) const STATIC_END: usize = 16 * PAGE;
const CASCADE_TAG: u8 = 0x88;

fn spec(image: &Image) -> Option<&'static Type2> {
    image.chip?.type2()
}

fn is_i2c(image: &Image) -> bool {
    spec(image).is_some_and(|spec| spec.config == Config::I2c)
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

/// Where user memory ends. An unknown chip larger than an Ultralight is taken to end in five pages of
/// lock and configuration bytes, as nearly all do.
pub(crate) fn user_end(image: &Image) -> usize {
    let guess = image.memory.len().saturating_sub(5 * PAGE).max(STATIC_END.min(image.memory.len()));
    spec(image).map_or(guess, |spec| spec.user_end * PAGE)
}

pub(in crate::tag) fn decode(survey: &mut Survey<'_>) {
    let (image, spec) = (survey.image, spec(survey.image));
    header(survey);
    let user_end = user_end(image);
    let mut locks = Vec::new();
    if let Some(size) = capabilities::decode(survey, CC, |size| usize::from(size) * 8, &(USER_START..user_end).into()) {
        let declared_end = USER_START + size;
        let end = if spec.is_some() { declared_end.min(user_end) } else { declared_end };
        let spare = (end..if spec.is_some() { user_end } else { end }).into();
        // What is missing from a partial dump cannot be lock bytes that a write would hit.
        let write_limit = if declared_end > image.memory.len() && image.fact(crate::tag::Fact::Atr).is_none() {
            end
        } else {
            user_end
        };
        locks = tlv::decode(survey, Area { ranges: (USER_START..end).into(), spare, write_limit });
        check_size(survey, size);
    }
    let unused = crate::field::uncovered(&survey.out.tree, &(USER_START..user_end).into());
    if spec.is_some() && survey.out.slot.is_some() {
        survey.push(survey.hex("Beyond the data area", unused, Role::Unused));
    } else {
        survey.remainder(&unused, "Other data").into_iter().for_each(|field| survey.push(field));
    }
    match spec {
        Some(spec) => {
            locks.iter().for_each(|lock| check_lock_control(survey, spec, lock));
            if let Some(lock) = &spec.dynamic_lock {
                dynamic_lock(survey, user_end, lock.pages_per_bit * PAGE);
            }
            type2_config::decode(survey, spec);
        }
        None => {
            locks.iter().for_each(|lock| declared_lock(survey, lock));
            survey.guard(user_end..usize::MAX, Guard::Configuration);
        }
    }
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

fn check_size(survey: &mut Survey<'_>, declared: usize) {
    let image = survey.image;
    let (Some(chip), Some(spec)) = (image.chip, spec(image)) else {
        let has = image.memory.len().saturating_sub(USER_START);
        if declared > has && image.fact(crate::tag::Fact::Atr).is_some() && image.memory.unknown_ranges().is_empty() {
            let text = format!(
                "The capability container declares {declared} bytes, but only {has} can be read. A password may hide the rest."
            );
            survey.report(Code::CcTooLarge, CC + 2, text);
        }
        return;
    };
    let usual = usize::from(spec.cc_size) * 8;
    let real = (spec.user_end * PAGE - USER_START).max(usual);
    let (code, text) = match declared {
        _ if declared > real => {
            (Code::CcTooLarge, format!("but {} has {real}. A phone may write past its end.", chip.name))
        }
        _ if declared < usual => {
            (Code::CcTooSmall, format!("where {} has {usual}. Phones will not use the rest.", chip.name))
        }
        _ => return,
    };
    let text = format!("The capability container declares {declared} bytes, {text}");
    survey.report(code, CC + 2, text).offer(format!("Declare {usual} bytes"), Fix::Patch(vec![(CC + 2, spec.cc_size)]));
}

fn check_lock_control(survey: &mut Survey<'_>, spec: &Type2, lock: &LockControl) {
    let real = spec.dynamic_lock.as_ref().map(|_| spec.user_end * PAGE);
    if real == Some(lock.bytes.start) {
        return;
    }
    let truth = real.map_or("has none".into(), |real| format!("has them at {}", survey.image.place(real)));
    let declared = survey.image.place(lock.bytes.start);
    let text = format!(
        "The Lock Control TLV puts the lock bits at {declared}, but this chip {truth}. A phone that locks the tag would set the wrong bytes."
    );
    let (label, bytes) = if spec.lead.is_empty() {
        ("Replace it with padding", &[tlv::NULL; 5][..])
    } else {
        ("Use the chip's own", spec.lead)
    };
    let fix = Fix::Patch(lock.tlv.offsets().zip(bytes.iter().copied()).collect());
    survey.report(Code::LockTlvMismatch, lock.value.clone(), text).offer(label, fix);
}

/// The bytes that each dynamic lock bit guards, as far as `end`.
fn lock_spans(bytes_per_bit: usize, end: usize) -> impl Iterator<Item = Range<usize>> {
    (STATIC_END..end).step_by(bytes_per_bit).map(move |start| start..(start + bytes_per_bit).min(end))
}

fn note_locked(survey: &mut Survey<'_>, at: usize, spans: &[Range<usize>]) {
    let is_set = |bit: usize| survey.memory.byte(at + bit / 8).is_some_and(|byte| byte >> (bit % 8) & 1 != 0);
    let locked = spans.iter().enumerate().filter(|(bit, _)| is_set(*bit)).map(|(_, span)| span.clone());
    survey.out.locked = survey.out.locked.iter().chain(locked).collect();
}

fn dynamic_lock(survey: &mut Survey<'_>, at: usize, bytes_per_bit: usize) {
    let image = survey.image;
    let spans: Vec<_> = lock_spans(bytes_per_bit, at).take(16).collect();
    let pages = |span: Range<usize>| image.places(&span.into());
    let mut children = Vec::new();
    for index in 0..2 {
        children.push(survey.bits(format!("Lock byte {}", index + 2), at + index, |field, byte| {
            let bits = spans.iter().skip(index * 8).take(8).enumerate().rev();
            bits.fold(field, |field, (bit, span)| {
                lock_bit(field, byte, 1 << bit, text::capitalised(&pages(span.clone())))
            })
        }));
    }
    children.push(survey.bits("Lock byte 4", at + 2, |field, byte| {
        spans.chunks(2).enumerate().rev().fold(field, |field, (bit, pair)| {
            let label = format!("Freeze locks of {}", pages(pair[0].start..pair[pair.len() - 1].end));
            field.bits(1 << bit, label, if byte >> bit & 1 == 0 { "no" } else { "yes" })
        })
    }));
    children.push(survey.hex("Reserved", at + 3, Role::Unused));
    note_locked(survey, at, &spans);
    let locked = survey.out.locked.without(&(0..STATIC_END).into());
    let summary = match survey.memory.get(at..at + 2) {
        None => "not read".into(),
        Some(_) if locked.is_empty() => "nothing locked".into(),
        Some(_) => format!("{} locked", image.places(&locked)),
    };
    survey.push_group("Dynamic lock bits", summary, children);
    survey.guard(at..at + PAGE, Guard::Lock);
}

/// On a chip that is not in the table, the Lock Control TLV is all there is to go by.
fn declared_lock(survey: &mut Survey<'_>, lock: &LockControl) {
    let spans: Vec<_> = lock_spans(lock.bytes_per_bit, lock.bytes.start).take(lock.bits).collect();
    note_locked(survey, lock.bytes.start, &spans);
    let unexplained = crate::field::uncovered(&survey.out.tree, &lock.bytes.clone().into());
    survey.push(survey.hex("Dynamic lock bits", unexplained, Role::Control));
    survey.guard(lock.bytes.clone(), Guard::Lock);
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
