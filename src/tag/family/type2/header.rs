//! The first three pages of a Type 2 tag: the UID, its check bytes and the static lock bits.

use super::{CC, Config, PAGE, STATIC_END, STATIC_LOCK, spec};
use crate::field::{Field, Ranges, Role, text};
use crate::tag::chip::NXP;
use crate::tag::family::capabilities::lock_bit;
use crate::tag::family::check_byte::{wrong_check_byte, xor};
use crate::tag::survey::Survey;
use crate::tag::{Guard, Image};

const UID_LENGTH: usize = 7;
const CHECK_BYTES: [usize; 2] = [3, 8];
pub(super) const INTERNAL: usize = 9;
/// Bytes 7 to 9 of an NTAG I2C.
pub(super) const I2C_INTERNAL: [u8; 3] = [0x00, 0x44, 0x00];
const CASCADE_TAG: u8 = 0x88;
/// The lowest static lock bits. Each of the others locks the page of its own number.
const FREEZE_BITS: [&str; 3] = ["Freeze lock of page 3", "Freeze locks of pages 4-9", "Freeze locks of pages 10-15"];

pub(super) struct CheckByte {
    pub offset: usize,
    pub value: u8,
}

fn is_i2c(image: &Image) -> bool {
    match spec(image) {
        Some(spec) => spec.config == Config::I2c,
        None => has_i2c_header(image.memory.known_from(0)),
    }
}

/// An NTAG I2C has its UID in one piece, and these bytes where others have a check byte.
pub(crate) fn has_i2c_header(bytes: &[u8]) -> bool {
    bytes.first() == Some(&NXP) && bytes.get(UID_LENGTH..STATIC_LOCK) == Some(&I2C_INTERNAL) && !check_bytes_hold(bytes)
}

pub(super) fn uid_ranges(image: &Image) -> Ranges {
    if is_i2c(image) { (0..UID_LENGTH).into() } else { [0..3, 4..8].into_iter().collect() }
}

/// The check bytes that the UID in `head` calls for.
pub(super) fn check_bytes(head: &[u8; INTERNAL]) -> [CheckByte; 2] {
    let [first, second] = CHECK_BYTES;
    [
        CheckByte { offset: first, value: CASCADE_TAG ^ xor(&head[..first]) },
        CheckByte { offset: second, value: xor(&head[first + 1..second]) },
    ]
}

pub(crate) fn check_bytes_hold(bytes: &[u8]) -> bool {
    let Some(head) = bytes.first_chunk() else { return false };
    check_bytes(head).iter().all(|check| head[check.offset] == check.value)
}

pub(super) fn decode(survey: &mut Survey<'_>) {
    let image = survey.image;
    let mut children = vec![survey.field("UID", uid_ranges(image), Role::Identity, |uid| text::hex_with(uid, ":"))];
    if is_i2c(image) {
        children.push(survey.hex("Internal", UID_LENGTH..STATIC_LOCK, Role::Identity));
    } else {
        children.push(check_byte_field(survey, 0));
        children.push(check_byte_field(survey, 1));
        children.push(survey.hex("Internal", INTERNAL, Role::Identity));
    }
    children.push(lock_byte(survey, 0));
    children.push(lock_byte(survey, 1));
    survey.push_group("Header", "UID, lock bits", children);
    survey.guard(0..STATIC_LOCK, Guard::Factory);
    survey.guard(STATIC_LOCK..CC, Guard::Lock);
    survey.out.locked = locked_pages(image);
}

fn check_byte_field(survey: &mut Survey<'_>, index: usize) -> Field {
    let offset = CHECK_BYTES[index];
    let mut verdict = "correct";
    if let Some(head) = survey.memory.array(0) {
        let wanted = check_bytes(&head)[index].value;
        if head[offset] != wanted {
            verdict = "wrong";
            wrong_check_byte(survey, offset, wanted);
        }
    }
    survey.field(format!("Check byte {index}"), offset, Role::Identity, |byte| format!("{:02X}, {verdict}", byte[0]))
}

fn lock_byte(survey: &Survey<'_>, index: usize) -> Field {
    survey.bits(format!("Lock byte {index}"), STATIC_LOCK + index, |mut field, byte| {
        for bit in (0..8).rev() {
            let number = index * 8 + bit;
            field = match FREEZE_BITS.get(number) {
                Some(label) => field.flag(byte, 1 << bit, label),
                None => lock_bit(field, byte, 1 << bit, format!("Page {number}")),
            };
        }
        field
    })
}

fn locked_pages(image: &Image) -> Ranges {
    let bits = image.memory.array(STATIC_LOCK).map_or(0, u16::from_le_bytes);
    let lockable = CC / PAGE..STATIC_END / PAGE;
    lockable.filter(|page| bits >> page & 1 != 0).map(|page| image.unit_range(page)).collect()
}
