//! GS1 Digital Link: a web link whose path names a product, and whose query gives its dates.

use super::{Link, Meaning};
use crate::field::{Code, Field, Role, text};
use crate::ndef::Decoder;

const GTIN: &str = "/01/";
/// The application identifiers that are explained, in a path or a query.
const TEXTS: [(&str, &str); 4] =
    [("22", "Variant"), ("10", "Lot"), ("21", "Serial number"), ("235", "Third party's serial number")];
const DATES: [(&str, &str); 5] =
    [("11", "Made on"), ("13", "Packed on"), ("15", "Best before"), ("16", "Sell by"), ("17", "Expires on")];

/// The digit that must end a GTIN which starts so.
pub(super) fn check_digit(start: &str) -> u8 {
    let weighted =
        start.bytes().rev().zip([3, 1].into_iter().cycle()).map(|(digit, weight)| u32::from(digit - b'0') * weight);
    b'0' + ((10 - weighted.sum::<u32>() % 10) % 10) as u8
}

fn is_number(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `YYMMDD`, where day `00` is the month's end.
fn date(digits: &str) -> Option<String> {
    let number =
        |at: usize| digits.get(at..at + 2)?.parse::<i8>().ok().filter(|_| digits.len() == 6 && is_number(digits));
    let day = number(4)?;
    let date = jiff::civil::Date::new(2000 + i16::from(number(0)?), number(2)?, day.max(1)).ok()?;
    Some(if day == 0 { date.last_of_month() } else { date }.to_string())
}

pub(super) fn decode(link: &Link<'_>, decoder: &mut Decoder<'_>) -> Option<Meaning> {
    // Few links are one, and this is the quickest way to tell.
    let (before, rest) =
        link.address.split_once(GTIN).filter(|(before, _)| before.starts_with("http") && !before.contains('?'))?;
    let rest = rest.split('#').next()?;
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
    let mut segments = path.split('/');
    let strays = |gtin: &str| gtin.bytes().filter(|byte| !byte.is_ascii_digit()).count();
    let gtin = segments.next().filter(|gtin| matches!((gtin.len(), strays(gtin)), (13, 0) | (14, 0 | 1)))?;
    if !segments.clone().step_by(2).all(is_number) {
        return None;
    }
    // A blog's `/2024/01/` is January.
    if before.rsplit('/').next().is_some_and(|year| year.len() == 4 && is_number(year)) {
        return None;
    }
    if let Some(text) = gtin_fault(gtin) {
        decoder.report(Code::Gs1Malformed, link.bytes_of(gtin), text);
    }
    let mut fields = vec![link.bytes_of(gtin).text_field("GTIN", Role::Identity)];
    let in_path = std::iter::from_fn(|| segments.next().zip(segments.next()));
    for (identifier, value) in in_path.chain(query.split('&').filter_map(|pair| pair.split_once('='))) {
        fields.extend(attribute(link, identifier, value, decoder));
    }
    Some(Meaning { summary: None, fields })
}

fn gtin_fault(gtin: &str) -> Option<String> {
    if !is_number(gtin) {
        return Some("A GTIN has only digits, so one of them is mistyped.".into());
    }
    let wanted = char::from(check_digit(&gtin[..gtin.len() - 1]));
    (!gtin.ends_with(wanted))
        .then(|| format!("The GTIN's check digit should be {wanted}, so one of its digits is mistyped."))
}

fn attribute(link: &Link<'_>, identifier: &str, value: &str, decoder: &mut Decoder<'_>) -> Option<Field> {
    let bytes = link.bytes_of(value);
    if let Some(label) = text::name_of(&TEXTS, identifier) {
        let decoded = percent_encoding::percent_decode_str(value).decode_utf8_lossy();
        return Some(bytes.field(label, text::preview(&decoded), Role::Payload));
    }
    let label = text::name_of(&DATES, identifier)?;
    let date = date(value);
    if date.is_none() && !value.contains('{') {
        decoder.report(Code::Gs1Malformed, bytes, format!("\"{label}\" is no date. GS1 writes one as YYMMDD."));
    }
    Some(bytes.field(label, date.unwrap_or_else(|| text::preview(value)), Role::Payload))
}
