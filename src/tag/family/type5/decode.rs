//! The fields of a Type 5 tag.

use super::cc::{self, Cc, SHORT_FORM};
use super::{proven_end, user_end};
use crate::field::{self, Code, Ranges, Role, text};
use crate::tag::family::capabilities::version_and_access;
use crate::tag::survey::Survey;
use crate::tag::tlv::{self, Area};
use crate::tag::{Fact, Guard};

pub(super) fn decode(survey: &mut Survey<'_>) {
    let image = survey.image;
    let end = user_end(image);
    for (block, lock) in image.fact(Fact::BlockLocks).unwrap_or_default().iter().enumerate() {
        if lock & 1 != 0 {
            survey.out.locked.push(image.unit_range(block));
        }
    }
    match survey.memory.array(0).map(Cc::parse) {
        Some(Some(cc)) => formatted(survey, cc, end),
        Some(None) => survey.unformatted(0..SHORT_FORM, &(0..end).into()),
        None => survey.lacks(0),
    }
    let unexplained = field::uncovered(&survey.out.tree, &(end..survey.memory.len()).into());
    survey.push(survey.hex("Counter", unexplained, Role::Control));
    survey.guard_from(end, Guard::Configuration);
    if proven_end(image) < end {
        survey.doubt_from(proven_end(image));
    }
}

fn formatted(survey: &mut Survey<'_>, cc: Cc, end: usize) {
    let Some(size_field) = survey.memory.get(cc.size_field()) else {
        survey.lacks(SHORT_FORM);
        return;
    };
    let stated = text::big_endian(size_field) * cc::SIZE_UNIT;
    let declared = if cc.overflows() { end.max(stated) } else { stated };
    cc_fields(survey, cc, declared);
    check_access(survey, cc);

    // Android counts the CC in the size and the NFC Forum does not, so the area is cut to the real memory.
    let real = survey.memory.len();
    let is_whole = survey.image.fact(Fact::Uid).is_some() || real >= declared;
    if is_whole && declared > real {
        let text = format!("The capability container declares {declared} bytes, but the chip has {real}.");
        survey.report(Code::CcTooLarge, cc.size_field(), text);
    }
    let declared_end = cc.end() + declared;
    let area_end = if is_whole { end.min(declared_end) } else { declared_end };
    let mut area = Area::from(Ranges::from(cc.end()..area_end));
    area.spare = (area_end..end).into();
    tlv::decode(survey, area);
}

fn cc_fields(survey: &mut Survey<'_>, cc: Cc, declared: usize) {
    let addresses = match cc.magic {
        cc::SHORT_ADDRESSES => "E1, one-byte block numbers",
        _ => "E2, two-byte block numbers",
    };
    let mut children = vec![
        survey.field("Magic number", 0, Role::Control, |_| addresses),
        survey.bits("Version and access", 1, version_and_access),
    ];
    if cc.is_long() {
        children.push(survey.field("Long form", 2, Role::Control, |_| "00, the size follows"));
    }
    children.push(survey.field("Data area size", cc.size_field(), Role::Length, |_| text::count(declared, "byte")));
    children.push(survey.bits("Features", 3, |field, byte| {
        field
            .flag(byte, cc::OPTION_FLAG, "Writes need the option flag")
            .flag(byte, cc::LOCKS_BLOCKS, "Blocks can be locked")
            .flag(byte, cc::SIZE_OVERFLOWS, "Larger than declared")
            .flag(byte, cc::READS_SEVERAL, "Reads several blocks")
    }));
    if cc.is_long() {
        children.push(survey.hex("Reserved", SHORT_FORM..cc.size_field().start, Role::Unused));
    }
    let use_of = if cc.access & cc::WRITE_ACCESS == 0 { "writable" } else { "read-only" };
    survey.push_group("Capability container", format!("{}, {use_of}", text::count(declared, "byte")), children);
    survey.guard(0..cc.end(), Guard::Capabilities);
}

fn check_access(survey: &mut Survey<'_>, cc: Cc) {
    if cc.major_version() != 1 {
        survey.report(Code::CcVersion, 1, format!("The mapping's major version is {}, not 1.", cc.major_version()));
    }
    if cc.access & cc::READ_ACCESS != 0 {
        survey.report(Code::CcAccess, 1, "The capability container says that reading is restricted.");
        survey.obstacles.block_both("the capability container restricts reading");
    }
    if cc.access & cc::WRITE_ACCESS != 0 {
        survey.read_only(1);
    }
}
