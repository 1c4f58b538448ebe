//! HomeKit's setup link: `X-HM://`, nine digits of base 36, and a setup ID.

use std::ops::Range;

use super::{Link, Meaning, matter};
use crate::field::{Code, Field, Role, text};
use crate::ndef::{Decoder, placeholder};

const DIGITS: usize = 9;
const CODE_BITS: u32 = 27;
const HIGHEST_CODE: u64 = 99_999_999;
const CATEGORY_SHIFT: u32 = 31;
const TRANSPORTS: [(u32, &str); 2] = [(28, "the IP network"), (29, "Bluetooth LE")];
#[rustfmt::skip]
const CATEGORIES: [&str; 19] = [
    "other", "bridge", "fan", "garage door", "light", "lock", "outlet", "switch", "thermostat", "sensor", "alarm",
    "door", "window", "blind", "programmable switch", "range extender", "camera", "video doorbell", "air purifier",
];

/// In what follows the scheme's colon.
pub(in crate::ndef) fn secret_part(rest: &[u8]) -> Option<Range<usize>> {
    let digits = rest.strip_prefix(b"//")?.iter().take(DIGITS).take_while(|byte| byte.is_ascii_alphanumeric());
    Some(2..2 + digits.count())
}

pub(super) fn decode(link: &Link<'_>, decoder: &mut Decoder<'_>) -> Option<Meaning> {
    let rest = link.after("X-HM://").filter(|rest| !placeholder::any(rest))?;
    let bytes = link.bytes_of(rest);
    let digits = bytes.slice(0..DIGITS);
    let id = bytes.slice(DIGITS..usize::MAX);
    let value = rest.get(..DIGITS).and_then(|digits| u64::from_str_radix(digits, 36).ok());
    let code = value.map(|value| value % (1 << CODE_BITS)).filter(|code| *code <= HIGHEST_CODE);
    let mut parts = Vec::new();
    let mut kind = "accessory";
    if let (Some(value), Some(code)) = (value, code) {
        let category = (value >> CATEGORY_SHIFT) as u8;
        kind = CATEGORIES.get(usize::from(category).wrapping_sub(1)).unwrap_or(&kind);
        let ways: Vec<_> = TRANSPORTS.iter().filter(|(bit, _)| value >> bit & 1 == 1).map(|(_, way)| *way).collect();
        let typed = format!("{:03}-{:02}-{:03}", code / 100_000, code / 1000 % 100, code % 1000);
        if !matter::is_allowed(code as u32) {
            decoder.report(Code::PayloadValue, digits, "The setup code is too easily guessed, and HomeKit refuses it.");
        }
        parts.push(digits.field("Category", format!("{category}, {kind}"), Role::Identity));
        parts.push(digits.field("Found by", ways.join(", "), Role::Identity));
        parts.push(digits.field("Setup code", typed, Role::Payload).secret_if(true));
    } else {
        decoder.report(
            Code::PayloadValue,
            bytes,
            "The HomeKit link holds no setup code of eight digits, so it cannot be added.",
        );
        parts.push(digits.field("Setup code", text::data_preview(&digits), Role::Payload).secret_if(true));
    }
    parts.extend((!id.is_empty()).then(|| id.text_field("Setup ID", Role::Identity)));
    Some(Meaning {
        summary: Some(format!("HomeKit: {kind}")),
        fields: vec![Field::group("HomeKit accessory", kind, parts)],
    })
}
