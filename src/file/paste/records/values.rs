//! A field's value, in whichever way it is printed.

use crate::field::text;
use crate::file::paste::listing::{self, leading_hex};
use crate::ndef::Tnf;

const CUT_OFF: &str = "this field's bytes are cut off or shortened; print them in full";
const NOTHING: [&str; 6] = ["", "null", "nil", "(null)", "(empty)", "undefined"];
const FORMAT_NAMES: [(&str, Tnf); 7] = [
    ("wellknown", Tnf::WellKnown),
    ("media", Tnf::Media),
    ("mime", Tnf::Media),
    ("absolute", Tnf::AbsoluteUri),
    ("external", Tnf::External),
    ("empty", Tnf::Empty),
    ("unknown", Tnf::Unknown),
];

pub(super) struct Value {
    pub bytes: Vec<u8>,
    /// How much of the text it takes.
    pub length: usize,
}

/// What a value is, before it is known whether a word is hex.
enum Printed<'t> {
    Bytes(Vec<u8>),
    Word(&'t str),
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| c.is_whitespace() || ",;}]".contains(c)).next().unwrap_or_default()
}

pub(super) fn number(text: &str) -> Option<usize> {
    let word = first_word(text).trim_matches(['"', '\'', ')']);
    match word.strip_prefix("0x") {
        Some(digits) => usize::from_str_radix(digits, 16).ok(),
        None => word.parse().ok(),
    }
}

pub(super) fn format(text: &str) -> Option<Tnf> {
    const HIGHEST: usize = 5;
    if let Some(number) = number(text) {
        return (number <= HIGHEST).then(|| Tnf::from_flags(number as u8));
    }
    let phrase = text.split(['\n', ',', '}', '=']).next()?;
    let letters = phrase.chars().take(60).filter(char::is_ascii_alphabetic).collect::<String>().to_ascii_lowercase();
    let (_, tnf) = FORMAT_NAMES.into_iter().find(|(name, _)| letters.contains(name))?;
    Some(tnf)
}

fn known_hex(text: &str) -> Option<Vec<u8>> {
    text::parse_hex(&text.replace("0x", "")).ok()
}

/// Gives the value, and how much of the text it takes.
fn printed(text: &str) -> Result<(Printed<'_>, usize), &'static str> {
    let between = |close: char| text[1..].split_once(close).map(|(inside, _)| inside).ok_or(CUT_OFF);
    let (bytes, inside) = match text.chars().next() {
        Some('[') => (listing::list(between(']')?), between(']')?),
        Some('<') => (known_hex(between('>')?.trim_start_matches("Buffer")), between('>')?),
        // Swift's `{length = 2, bytes = 0x5370}`.
        Some('{') => (between('}')?.split_once("bytes = ").and_then(|(_, digits)| known_hex(digits)), between('}')?),
        Some(quote @ ('"' | '\'')) => return Ok((Printed::Word(between(quote)?), between(quote)?.len())),
        _ => return spaced_or_word(text),
    };
    Ok((Printed::Bytes(bytes.ok_or(CUT_OFF)?), inside.len()))
}

/// Spaced bytes may fill several lines, and have a text column after a wider gap.
fn spaced_or_word(text: &str) -> Result<(Printed<'_>, usize), &'static str> {
    let word = first_word(text);
    let is_byte = |word: &str| word.trim_start_matches("0x").len() <= 2 && leading_hex(word).len() == 1;
    if !is_byte(word) {
        let is_last = text.len() == word.len();
        return if is_last && text.contains('\u{2026}') { Err(CUT_OFF) } else { Ok((Printed::Word(word), word.len())) };
    }
    let mut bytes = Vec::new();
    let mut length = 0;
    for line in text.split_inclusive('\n') {
        let row = line.trim().split("  ").next().unwrap_or_default();
        let words: Vec<_> = row.split([' ', ',']).filter(|word| !word.is_empty()).collect();
        let hex = words.iter().map(|word| word.trim_end_matches([']', '}'])).take_while(|word| is_byte(word));
        let before = bytes.len();
        bytes.extend(hex.flat_map(leading_hex).flatten());
        if bytes.len() > before {
            length += line.len();
        }
        if words.is_empty() || bytes.len() - before < words.len() {
            break;
        }
    }
    Ok((Printed::Bytes(bytes), text[..length].trim_end().len()))
}

/// `word` says what a value that is one word or one string means.
fn value(text: &str, word: impl Fn(&str) -> Result<Vec<u8>, &'static str>) -> Result<Value, &'static str> {
    let (printed, length) = printed(text)?;
    let bytes = match printed {
        Printed::Bytes(bytes) => bytes,
        Printed::Word(nothing) if NOTHING.contains(&nothing) => Vec::new(),
        Printed::Word(written) => word(written)?,
    };
    Ok(Value { bytes, length: text.floor_char_boundary(length) })
}

/// A type is printable, so `55` is hex and `ac` is not.
pub(super) fn name(text: &str) -> Result<Value, &'static str> {
    let is_name = |bytes: &Vec<u8>| bytes.iter().all(u8::is_ascii_graphic);
    let as_text = |word: &str| Ok(known_hex(word).filter(is_name).unwrap_or_else(|| word.replace("\\/", "/").into()));
    match value(text, as_text)? {
        Value { bytes, length } if !is_name(&bytes) && text.starts_with(char::is_alphabetic) => {
            Ok(Value { bytes: first_word(text).into(), length })
        }
        value => Ok(value),
    }
}

pub(super) fn id(text: &str) -> Result<Value, &'static str> {
    value(text, |word| Ok(known_hex(word).unwrap_or_else(|| word.into())))
}

pub(super) fn payload(text: &str) -> Result<Value, &'static str> {
    const AS_TEXT: &str = "the payload is not whole bytes, and as text it has lost some; print it in hex";
    // Android's list of records ends in a bracket, without which the hex may be cut off.
    let ends_with_paste =
        text.trim_end().chars().all(|c| c.is_ascii_hexdigit()) && text.len() > 2 && !text.ends_with('\n');
    if ends_with_paste {
        return Err(CUT_OFF);
    }
    value(text, |word| known_hex(word).ok_or(AS_TEXT))
}
