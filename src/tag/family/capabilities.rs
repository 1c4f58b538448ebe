//! What families share: the four-byte capability container of Type 1 and Type 2, and some fields of bits.

use crate::field::{Code, Field, Fix, Label, Ranges, Role, text};
use crate::tag::survey::Survey;
use crate::tag::{Guard, Memory, tlv};

const LABEL: &str = "Capability container";
pub(super) const MAGIC: u8 = 0xe1;
pub(super) const VERSION_1_0: u8 = 0x10;
const VERSION_1_2: u8 = 0x12;

// The access byte.
const READ_BITS: u8 = 0xf0;
const WRITE_BITS: u8 = 0x0f;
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
    survey.guard(at..at + 4, Guard::Capabilities);
    let Some([MAGIC, version, size, access]) = survey.memory.array(at) else {
        survey.push(survey.hex(LABEL, at..at + 4, Role::Control));
        match survey.memory.array::<4>(at) {
            None => survey.lacks(at),
            Some(bytes) => unformatted(survey, at, bytes, user_memory),
        }
        return None;
    };
    let declared = size_of(size);
    add_fields(survey, at, version, declared, access);
    check_version(survey, at + 1, version);
    check_access(survey, at + 3, access);
    Some(declared)
}

fn add_fields(survey: &mut Survey<'_>, at: usize, version: u8, declared: usize, access: u8) {
    let reading = if access >> 4 == OPEN { "open" } else { "proprietary" };
    let writing = match access & WRITE_BITS {
        OPEN => "open",
        READ_ONLY => "never",
        _ => "proprietary",
    };
    let children = vec![
        survey.field("Magic number", at, Role::Control, |_| "E1, holds NDEF"),
        survey.field("Mapping version", at + 1, Role::Control, |_| dotted(version)),
        survey.field("Data area size", at + 2, Role::Length, |_| text::count(declared, "byte")),
        survey.bits("Access", at + 3, |field, _| {
            field.bits(READ_BITS, "Reading", reading).bits(WRITE_BITS, "Writing", writing)
        }),
    ];
    let use_of = match access {
        OPEN => "not marked read-only",
        READ_ONLY => "read-only",
        _ => "restricted",
    };
    survey.push_group(LABEL, format!("{}, {use_of}", text::count(declared, "byte")), children);
}

fn check_version(survey: &mut Survey<'_>, at: usize, version: u8) {
    if !(VERSION_1_0..=VERSION_1_2).contains(&version) {
        let text = format!("The mapping version is {}; Android takes only 1.0 to 1.2.", dotted(version));
        survey.report(Code::CcVersion, at, text).offer("Set it to 1.0", Fix::Patch(vec![(at, VERSION_1_0)]));
        survey.obstacles.android = Some("the capability container's version is not 1.0 to 1.2");
    }
}

fn check_access(survey: &mut Survey<'_>, at: usize, access: u8) {
    if access == READ_ONLY {
        survey.read_only(at);
    } else if access != OPEN {
        survey.out.read_only = access & WRITE_BITS == READ_ONLY;
        let text = format!(
            "The access byte is {access:02X}. Phones take only 00 and 0F, and on a tag its bits cannot be cleared."
        );
        survey.report(Code::CcAccess, at, text);
        survey.obstacles.android = Some("the capability container's access byte is neither 00 nor 0F");
        survey.obstacles.iphone = Some("such an access byte in the capability container is reported to be ignored");
    }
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
        survey.findings.0.retain(|finding| finding.code != Code::MessageMisplaced);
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
