//! The fields of a Type 2 tag.

use super::{
    CC, CC_SIZE, PAGE, REACHABLE_END, STATIC_END, Spec, USER_START, config, declared_size, header, locks, spec,
    user_end,
};
use crate::field::{self, Code, Field, Fix, Ranges, Role, Severity, text};
use crate::tag::chip::NXP;
use crate::tag::family::capabilities;
use crate::tag::survey::Survey;
use crate::tag::tlv::{self, Area, Controls};
use crate::tag::{Fact, Guard, State};

pub(super) fn decode(survey: &mut Survey<'_>) {
    header::decode(survey);
    let user_memory = Ranges::from(USER_START..user_end(survey.image));
    let declared = capabilities::decode(survey, CC, declared_size, &user_memory);
    match spec(survey.image) {
        Some(spec) => known_chip(survey, spec, declared),
        None => unknown_chip(survey, declared),
    }
}

fn known_chip(survey: &mut Survey<'_>, spec: &Spec, declared: Option<usize>) {
    let user_end = spec.user_end * PAGE;
    let mut controls = Controls::default();
    if let Some(size) = declared {
        let end = (USER_START + size).min(user_end);
        let area =
            Area { ranges: (USER_START..end).into(), spare: (end..user_end).into(), write_limit: Some(user_end) };
        controls = tlv::decode(survey, area);
        check_size(survey, spec, size, &controls);
    }
    let unused = field::uncovered(&survey.out.tree, &(USER_START..user_end).into());
    if survey.out.slot.is_some() {
        survey.push(survey.hex("Beyond the data area", unused, Role::Unused));
    } else {
        survey.push_remainder(&unused);
    }
    locks::decode(survey, spec, &controls.locks);
    config::decode(survey, spec);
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
        let area = Area { ranges: (USER_START..end).into(), spare: Ranges::default(), write_limit: Some(write_limit) };
        controls = tlv::decode(survey, area);
        if is_short && is_from_reader && image.memory.unknown_ranges().is_empty() {
            let has = image.memory.len().saturating_sub(USER_START);
            let text = format!(
                "The capability container declares {size} bytes, but only {has} can be read. A password or the reader may hide the rest."
            );
            survey.report(Code::CcTooLarge, CC_SIZE, text);
        }
    }
    survey.doubt_from(proven_end(survey));
    survey.push_remainder(&field::uncovered(&survey.out.tree, &(USER_START..user_end).into()));
    for lock in &controls.locks {
        locks::decode_declared(survey, lock);
    }
    survey.guard_from(user_end, Guard::Configuration);
}

/// Every Type 2 chip has user memory as far as page 15. Beyond that, only a sound message shows that a page holds data.
fn proven_end(survey: &Survey<'_>) -> usize {
    let has_errors = survey.findings.0.iter().any(|finding| finding.severity() == Severity::Error);
    if survey.out.state != State::Message || has_errors {
        return STATIC_END;
    }
    let message_end = survey.out.message_place.end().unwrap_or(0);
    // A wrong length can claim any pages for a payload. The terminator shows that a writer got that far.
    if survey.memory.byte(message_end) != Some(tlv::TERMINATOR) {
        return STATIC_END;
    }
    message_end.next_multiple_of(PAGE).min(user_end(survey.image)).max(STATIC_END)
}

fn check_size(survey: &mut Survey<'_>, spec: &Spec, declared: usize, controls: &Controls) {
    let name = survey.image.chip_name();
    let user_end = spec.user_end * PAGE;
    let usual = declared_size(spec.cc_size);
    let real = user_end - USER_START;
    let has_gap = spec.is_i2c_plus() && spec.has_second_sector();
    let gap = Ranges::from(user_end..survey.memory.len().min(REACHABLE_END));
    let skips_gap = has_gap && gap.without(&controls.reserved).is_empty();
    if declared >= usual && (declared <= real || skips_gap) {
        return;
    }
    let code = if declared < usual { Code::CcTooSmall } else { Code::CcTooLarge };
    let consequence = if declared < usual {
        format!("where {name} has {usual}. Phones will not use the rest.")
    } else if has_gap {
        "and no TLV keeps the lock and password pages out. A phone may write over them.".into()
    } else {
        format!("but {name} has {real}. A phone may write past its end.")
    };
    let fix = Fix::Patch(vec![(CC_SIZE, spec.cc_size)]);
    let text = format!("The capability container declares {declared} bytes, {consequence}");
    survey.report(code, CC_SIZE, text).offer(format!("Declare {usual} bytes"), fix);
}

/// The GET_VERSION answer, byte by byte.
pub(super) fn version_fields(version: &[u8]) -> Vec<Field> {
    let &[_, vendor, kind, subtype, major, minor, size, protocol] = version else { return Vec::new() };
    let least = 1_u128 << (size >> 1);
    let more_than = if size & 1 == 0 { "" } else { "more than " };
    vec![
        Field::fact("Vendor", name_or_code(&[(NXP, "NXP")], vendor)),
        Field::fact("Product", name_or_code(&[(3, "MIFARE Ultralight"), (4, "NTAG")], kind)),
        Field::fact("Subtype", name_or_code(&[(1, "17 pF"), (2, "50 pF"), (5, "with I2C")], subtype)),
        Field::fact("Product version", format!("{major}.{minor}")),
        Field::fact("Storage", format!("{more_than}{least} bytes")),
        Field::fact("Protocol", name_or_code(&[(3, "ISO 14443-3")], protocol)),
    ]
}

fn name_or_code(names: &[(u8, &'static str)], code: u8) -> String {
    match text::name_of(names, code) {
        Some(name) => name.into(),
        None => format!("{code:02X}"),
    }
}
