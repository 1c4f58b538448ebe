//! Turning bytes into words, and keeping a tag's text from acting on whatever displays it.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use super::Ranges;

const PREVIEW_CHARS: usize = 1024;
const PREVIEW_BYTES: usize = 32;
const UPPER_DIGITS: &[u8; 16] = b"0123456789ABCDEF";
const LOWER_DIGITS: &[u8; 16] = b"0123456789abcdef";

fn push_hex(out: &mut String, byte: u8, digits: &[u8; 16]) {
    let high = digits[usize::from(byte >> 4)];
    let low = digits[usize::from(byte & 0x0f)];
    out.push(char::from(high));
    out.push(char::from(low));
}

pub(crate) fn push_upper_hex(out: &mut String, byte: u8) {
    push_hex(out, byte, UPPER_DIGITS);
}

/// Lower-case and unspaced, as JSON has it.
pub(crate) fn hex(bytes: &[u8]) -> String {
    let mut out = String::with_capacity(bytes.len() * 2);
    for byte in bytes {
        push_hex(&mut out, *byte, LOWER_DIGITS);
    }
    out
}

/// Upper-case, with `separator` between bytes.
pub(crate) fn hex_with(bytes: &[u8], separator: &str) -> String {
    let mut out = String::with_capacity(bytes.len() * (2 + separator.len()));
    for (index, byte) in bytes.iter().enumerate() {
        if index > 0 {
            out.push_str(separator);
        }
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
            let Some(digit) = c.to_digit(16) else {
                return Err(format!("{c:?} is not a hex digit (0-9, A-F)"));
            };
            let digit = digit as u8;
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
    let mut number: usize = 0;
    for byte in bytes {
        number = number.saturating_mul(256).saturating_add(usize::from(*byte));
    }
    number
}

pub(crate) fn little_endian(bytes: &[u8]) -> usize {
    big_endian(&reversed(bytes))
}

pub(crate) fn reversed(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().rev().copied().collect()
}

/// The low `width` bytes of a number, high byte first.
pub(crate) fn to_big_endian(number: usize, width: usize) -> Vec<u8> {
    let bytes = (number as u64).to_be_bytes();
    let first = bytes.len().saturating_sub(width);
    bytes[first..].to_vec()
}

pub(crate) fn hex_preview(bytes: &[u8]) -> String {
    if bytes.len() <= PREVIEW_BYTES {
        return spaced(bytes);
    }
    let head = spaced(&bytes[..PREVIEW_BYTES]);
    format!("{head} … ({} bytes)", bytes.len())
}

/// Control characters, and the invisible ones that reorder or hide text.
pub(crate) fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// Spells out every hidden character, so that the text is inert on one line.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    // Most texts are plain ASCII, which is far quicker to tell by bytes.
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) || !text.contains(is_hidden) {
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
    // Most texts are short enough in bytes, which spares counting their characters.
    if text.len() <= most {
        return text.into();
    }
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// Text from a tag, fit to be a field's value.
pub(crate) fn preview(text: &str) -> String {
    visible(&shorten(text, PREVIEW_CHARS)).into_owned()
}

/// The bytes as text, if a person would call them text.
pub(crate) fn as_text(bytes: &[u8]) -> Option<&str> {
    let text = str::from_utf8(bytes).ok()?;
    let is_binary = text.contains(|c: char| c.is_control() && !"\n\r\t".contains(c));
    if is_binary { None } else { Some(text) }
}

pub(crate) fn data_preview(bytes: &[u8]) -> String {
    match as_text(bytes) {
        Some(text) => preview(text),
        None => hex_preview(bytes),
    }
}

/// A byte as the text column of a hex view shows it.
pub(crate) fn ascii(byte: u8) -> char {
    if is_printable(byte) { char::from(byte) } else { '.' }
}

pub(crate) fn is_printable(byte: u8) -> bool {
    (b' '..=b'~').contains(&byte)
}

/// `1 byte`, `2 bytes`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    let mut out = String::with_capacity(noun.len() + 8);
    _ = write!(out, "{number} ");
    out.push_str(noun);
    if number != 1 {
        out.push('s');
    }
    out
}

/// `page 4`, `pages 4-7, 9`.
pub(crate) fn numbered(noun: &str, numbers: impl IntoIterator<Item = usize>) -> String {
    let runs: Ranges = numbers.into_iter().map(|number| number..number + 1).collect();
    let plural = if runs.len() == 1 { "" } else { "s" };
    let listed: Vec<_> = runs.iter().map(run_of_numbers).collect();
    format!("{noun}{plural} {}", listed.join(", "))
}

/// `4`, `4-7`.
fn run_of_numbers(run: Range<usize>) -> String {
    if run.len() == 1 { run.start.to_string() } else { format!("{}-{}", run.start, run.end - 1) }
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut chars = text.chars();
    let Some(first) = chars.next() else { return String::new() };
    first.to_uppercase().chain(chars).collect()
}

/// Looks a code up in a table of names.
pub(crate) fn name_of<T: PartialEq>(names: &[(T, &'static str)], code: T) -> Option<&'static str> {
    let (_, name) = names.iter().find(|(known, _)| *known == code)?;
    Some(name)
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
