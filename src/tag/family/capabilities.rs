//! What families share: the four-byte capability container of Type 1 and Type 2, and some fields of bits.

use crate::field::{Code, Field, Fix, Label, Ranges, Role, text};
use crate::tag::survey::Survey;
use crate::tag::{Guard, Memory, tlv};

pub(super) const MAGIC: u8 = 0xe1;
pub(super) const VERSION_1_0: u8 = 0x10;
pub(super) const OPEN: u8 = 0x00;
pub(super) const READ_ONLY: u8 = 0x0f;

pub(super) fn dotted(version: u8) -> String {
    format!("{}.{}", version >> 4, version & 15)
}

/// Adds the CC at `at` to the tree, and gives the size it declares if the tag is formatted.
pub(super) fn decode(
    survey: &mut Survey<'_>,
    at: usize,
    size_of: fn(u8) -> usize,
    user_memory: &Ranges,
) -> Option<usize> {
    const LABEL: &str = "Capability container";
    survey.guard(at..at + 4, Guard::Capabilities);
    let Some([MAGIC, version, size, access]) = survey.memory.array(at) else {
        survey.push(survey.hex(LABEL, at..at + 4, Role::Control));
        match survey.memory.array::<4>(at) {
            None => survey.lacks(at),
            Some(bytes) => unformatted(survey, at, bytes, user_memory),
        }
        return None;
    };
    let (read, write) = (access >> 4, access & 15);
    let children = vec![
        survey.field("Magic number", at, Role::Control, |_| "E1, holds NDEF"),
        survey.field("Mapping version", at + 1, Role::Control, |_| dotted(version)),
        survey.field("Data area size", at + 2, Role::Length, |_| text::count(size_of(size), "byte")),
        survey.bits("Access", at + 3, |field, _| {
            let write = text::name_of(&[(OPEN, "open"), (READ_ONLY, "never")], write).unwrap_or("proprietary");
            field.bits(0xf0, "Reading", if read == 0 { "open" } else { "proprietary" }).bits(15, "Writing", write)
        }),
    ];
    let use_of = text::name_of(&[(OPEN, "writable"), (READ_ONLY, "read-only")], access).unwrap_or("restricted");
    survey.push_group(LABEL, format!("{}, {use_of}", text::count(size_of(size), "byte")), children);

    if !(0x10..=0x12).contains(&version) {
        let text = format!("The mapping version is {}; Android takes only 1.0 to 1.2.", dotted(version));
        survey.report(Code::CcVersion, at + 1, text).offer("Set it to 1.0", Fix::Patch(vec![(at + 1, 0x10)]));
        survey.obstacles.android = Some("the capability container's version is not 1.0 to 1.2");
    }
    if access == READ_ONLY {
        survey.read_only(at + 3);
    } else if access != OPEN {
        survey.out.read_only = write == READ_ONLY;
        let text = format!(
            "The access byte is {access:02X}. Phones take only 00 and 0F, and on a tag its bits cannot be cleared."
        );
        survey.report(Code::CcAccess, at + 3, text);
        survey.obstacles.android = Some("the capability container's access byte is neither 00 nor 0F");
        survey.obstacles.iphone = Some("such an access byte in the capability container is reported to be ignored");
    }
    Some(size_of(size))
}

fn unformatted(survey: &mut Survey<'_>, at: usize, cc: [u8; 4], user_memory: &Ranges) {
    survey.unformatted(at..at + 4, user_memory);
    let bytes = survey.gather_known(user_memory);
    let bytes = bytes.view();
    if tlv::leads_to_records(&bytes) {
        let text = format!(
            "A message is there, but the capability container starts with {:02X}, not E1, so phones never look.",
            cc[0]
        );
        survey.report(Code::CcMalformed, at, text);
    }
}

/// Whether such a container starts at `at`.
pub(super) fn is_at(memory: &Memory, at: usize) -> bool {
    matches!(memory.array(at), Some([MAGIC, 0x10..=0x1f]))
}

pub(super) fn lock_bit(field: Field, byte: u8, mask: u8, label: impl Into<Label>) -> Field {
    field.bits(mask, label, if byte & mask == 0 { "open" } else { "locked" })
}

/// The bit fields of a byte that Type 5 and MIFARE Classic lay out alike.
pub(super) fn version_and_access(field: Field, byte: u8) -> Field {
    let access = |bits: u8| ["open", "reserved", "proprietary", "never"][usize::from(bits & 3)];
    field
        .bits(0xf0, "Mapping version", format!("{}.{}", byte >> 6, byte >> 4 & 3))
        .bits(0x0c, "Reading", access(byte >> 2))
        .bits(0x03, "Writing", access(byte))
}
