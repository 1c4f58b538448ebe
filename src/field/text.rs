//! Turning bytes into words, and keeping a tag's text from acting on whatever displays it.

use std::borrow::Cow;
use std::fmt::Write;

const PREVIEW_CHARS: usize = 1024;
const PREVIEW_BYTES: usize = 32;

fn push_hex(out: &mut String, byte: u8, digits: &[u8; 16]) {
    out.push(char::from(digits[usize::from(byte >> 4)]));
    out.push(char::from(digits[usize::from(byte & 15)]));
}

pub(crate) fn push_upper_hex(out: &mut String, byte: u8) {
    push_hex(out, byte, b"0123456789ABCDEF");
}

/// Lower-case and unspaced, as JSON has it.
pub(crate) fn hex(bytes: &[u8]) -> String {
    let mut out = String::with_capacity(bytes.len() * 2);
    bytes.iter().for_each(|byte| push_hex(&mut out, *byte, b"0123456789abcdef"));
    out
}

/// Upper-case, with `separator` between bytes.
pub(crate) fn hex_with(bytes: &[u8], separator: &str) -> String {
    let mut out = String::with_capacity(bytes.len() * (2 + separator.len()));
    for (index, byte) in bytes.iter().enumerate() {
        out.push_str(if index == 0 { "" } else { separator });
        push_upper_hex(&mut out, *byte);
    }
    out
}

pub(crate) fn spaced(bytes: &[u8]) -> String {
    hex_with(bytes, " ")
}

/// Reads pairs of hex digits, with spaces, colons or dashes between the pairs.
pub(crate) fn parse_hex(text: &str) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(text.len() / 2);
    for word in text.split(|c: char| c.is_whitespace() || c == ':' || c == '-') {
        let mut high = None;
        for c in word.chars() {
            let digit = c.to_digit(16).ok_or_else(|| format!("{c:?} is not a hex digit (0-9, A-F)"))? as u8;
            match high.take() {
                None => high = Some(digit),
                Some(high) => bytes.push(high << 4 | digit),
            }
        }
        if high.is_some() {
            return Err("a byte needs two hex digits, and one has only one".into());
        }
    }
    Ok(bytes)
}

/// Saturates, so that a wild length stays a wild length.
pub(crate) fn big_endian(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |number: usize, byte| number.saturating_mul(256).saturating_add(usize::from(*byte)))
}

pub(crate) fn little_endian(bytes: &[u8]) -> usize {
    big_endian(&reversed(bytes))
}

pub(crate) fn reversed(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().rev().copied().collect()
}

/// The low `width` bytes of a number, high byte first.
pub(crate) fn to_big_endian(number: usize, width: usize) -> Vec<u8> {
    (number as u64).to_be_bytes()[8 - width.min(8)..].to_vec()
}

pub(crate) fn hex_preview(bytes: &[u8]) -> String {
    match bytes.get(..PREVIEW_BYTES) {
        Some(head) if bytes.len() > PREVIEW_BYTES => format!("{} … ({} bytes)", spaced(head), bytes.len()),
        _ => spaced(bytes),
    }
}

/// Control characters, and the invisible ones that reorder or hide text.
pub(crate) fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// Spells out every hidden character, so that the text is inert on one line.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return text.into();
    }
    let mut out = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match c {
            '\n' | '\r' | '\t' => out.extend(c.escape_default()),
            c if is_hidden(c) => _ = write!(out, "<U+{:04X}>", u32::from(c)),
            c => out.push(c),
        }
    }
    out.into()
}

pub(crate) fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    if text.len() <= most {
        return text.into();
    }
    text.char_indices().nth(most).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]).into())
}

/// Text from a tag, fit to be a field's value.
pub(crate) fn preview(text: &str) -> String {
    visible(&shorten(text, PREVIEW_CHARS)).into_owned()
}

/// The bytes as text, if a person would call them text.
pub(crate) fn as_text(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| !text.contains(|c: char| c.is_control() && !"\n\r\t".contains(c)))
}

pub(crate) fn data_preview(bytes: &[u8]) -> String {
    as_text(bytes).map_or_else(|| hex_preview(bytes), preview)
}

/// A byte as the text column of a hex view shows it.
pub(crate) fn ascii(byte: u8) -> char {
    if is_printable(byte) { char::from(byte) } else { '.' }
}

pub(crate) fn is_printable(byte: u8) -> bool {
    (0x20..0x7f).contains(&byte)
}

/// `1 byte`, `2 bytes`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    let mut out = String::with_capacity(noun.len() + 8);
    _ = write!(out, "{number} ");
    out.push_str(noun);
    out.push_str(if number == 1 { "" } else { "s" });
    out
}

/// `page 4`, `pages 4-7, 9`.
pub(crate) fn numbered(noun: &str, numbers: impl IntoIterator<Item = usize>) -> String {
    let runs: super::Ranges = numbers.into_iter().map(|number| number..number + 1).collect();
    let run = |run: std::ops::Range<usize>| match run.len() {
        1 => run.start.to_string(),
        _ => format!("{}-{}", run.start, run.end - 1),
    };
    let plural = if runs.len() == 1 { "" } else { "s" };
    format!("{noun}{plural} {}", runs.iter().map(run).collect::<Vec<_>>().join(", "))
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}

/// Looks a code up in a table of names.
pub(crate) fn name_of<T: PartialEq>(names: &[(T, &'static str)], code: T) -> Option<&'static str> {
    names.iter().find(|(known, _)| *known == code).map(|(_, name)| *name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hidden_characters_are_spelled_out() {
        assert_eq!(visible("a\u{202e}b\x1b\n\u{9b}é"), "a<U+202E>b<U+001B>\\n<U+009B>é");
    }

    #[test]
    fn hex_is_read_in_whole_bytes_only() {
        assert_eq!(parse_hex("0a:FF 10-2b"), Ok(vec![0x0a, 0xff, 0x10, 0x2b]));
        assert!(parse_hex("0a f 1").is_err() && parse_hex("0g").is_err());
    }

    #[test]
    fn numbers_fold_into_runs() {
        assert_eq!(numbered("page", [9, 4, 5, 6]), "pages 4-6, 9");
        assert_eq!(numbered("block", [3]), "block 3");
    }
}
