//! Bytes as lists of numbers: arrays in source code, unpadded hex, and Java's signed bytes.

use std::ops::RangeInclusive;

use super::QUOTED_WORD;
use crate::field::text;
use crate::file::FileError;
use crate::file::encoding::{line_of, lines};
use crate::file::paste::found::Found;

const CASTS: [&str; 9] = ["byte", "uint8_t", "u8", "unsigned", "char", "toByte", "toUByte", "UInt8", "Byte"];
/// Fewer numbers than this are not taken for data.
const FEWEST_ITEMS: usize = 3;
/// With no commas between them, it takes this many decimal numbers to make an array.
const FEWEST_WITHOUT_COMMAS: usize = 8;
/// The digits of a negative byte that Java widened to 32 bits.
const WIDENED_DIGITS: usize = 8;
const LOWEST_WIDENED: u32 = 0xffff_ff80;

/// One array of a text that may have several.
pub(in crate::file::paste) struct Array {
    pub bytes: Vec<u8>,
    pub lines: RangeInclusive<usize>,
}

/// `None` if the text is no list of numbers.
pub(super) fn read(source: &str) -> Result<Option<Found>, FileError> {
    let code = plain_code(source);
    let arrays = arrays_in(&code);
    if !hold_the_data(&arrays, &code) {
        let used = || lines(&code).skip_while(|(_, line)| is_title(line)).map(|(number, _)| number).collect();
        return Ok(read_loose(&code).map(|bytes| Found::stream(bytes, used())));
    }
    let used = line_spans(&arrays, &code).into_iter().flatten().collect();
    Ok(read_arrays(&arrays, &code)?.map(|bytes| Found::stream(bytes, used)))
}

pub(in crate::file::paste) fn each_array(source: &str) -> Vec<Array> {
    let code = plain_code(source);
    let arrays = arrays_in(&code);
    let with_lines = arrays.iter().zip(line_spans(&arrays, &code));
    with_lines.filter_map(|(array, lines)| Some(Array { bytes: list(array.list)?, lines })).collect()
}

/// The bytes in what stands between a pair of brackets: decimal unless something shows that they are hex.
pub(in crate::file::paste) fn list(inside: &str) -> Option<Vec<u8>> {
    let words = items(inside);
    let as_source: Option<Vec<u8>> = words.iter().map(|word| source_byte(word)).collect();
    as_source.or_else(|| words.iter().map(|word| short_hex(word)).collect())
}

fn line_spans(arrays: &[Brackets<'_>], code: &str) -> Vec<RangeInclusive<usize>> {
    let mut line = 1;
    let mut counted = 0;
    let mut spans = Vec::new();
    for array in arrays {
        line += code[counted..array.open].matches('\n').count();
        counted = array.open;
        spans.push(line..=line + array.list.matches('\n').count());
    }
    spans
}

/// Without comments, and with braces round what Kotlin's `byteArrayOf(…)` lists.
fn plain_code(source: &str) -> String {
    let code = without_comments(source);
    if !code.contains("Of(") {
        return code;
    }
    let mut plain = String::with_capacity(code.len());
    // For each open parenthesis, whether it is such a call's.
    let mut open = Vec::new();
    for c in code.chars() {
        let is_call = c == '(' && plain.ends_with("Of");
        if c == '(' {
            open.push(is_call);
        }
        plain.push(match c {
            '(' if is_call => '{',
            ')' if open.pop() == Some(true) => '}',
            c => c,
        });
    }
    plain
}

/// The text with only the line breaks of its comments left.
fn without_comments(text: &str) -> String {
    let mut code = String::new();
    for line in without_block_comments(text).split('\n') {
        code.push_str(without_line_comment(line));
        code.push('\n');
    }
    code
}

fn without_block_comments(text: &str) -> String {
    let mut parts = text.split("/*");
    let mut code = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.split_once("*/") {
            Some((comment, after)) => {
                code.extend(comment.matches('\n'));
                code.push(' ');
                code.push_str(after);
            }
            None => code.push_str(part),
        }
    }
    code
}

fn without_line_comment(line: &str) -> &str {
    if line.starts_with('#') {
        return "";
    }
    let comment = ["//", " #"].iter().filter_map(|mark| line.find(mark)).min();
    &line[..comment.unwrap_or(line.len())]
}

/// A list between brackets.
struct Brackets<'t> {
    /// The position of the opening bracket in the code.
    open: usize,
    list: &'t str,
}

impl<'t> Brackets<'t> {
    /// Only innermost brackets hold bytes, and `data[16]` holds none.
    fn at(code: &'t str, open: usize) -> Option<Self> {
        let rest = &code[open + 1..];
        let Some(end) = rest.find(['{', '[', '}', ']']) else {
            // A logger cuts a long array off.
            let words = items(rest);
            let is_list = words.len() >= FEWEST_WITHOUT_COMMAS && words.iter().all(|word| source_byte(word).is_some());
            return (is_list && rest.contains(',')).then_some(Self { open, list: rest });
        };
        let (list, from_bracket) = rest.split_at(end);
        // Swift prints `{length = 16, bytes = 0x…}`, which is a label and plain hex.
        if !from_bracket.starts_with(['}', ']']) || list.contains(" = ") {
            return None;
        }
        let is_hex_in_braces = code[open..].starts_with('{') && prefixed(list.trim()).is_some();
        let is_list = list.contains(',') || is_hex_in_braces || is_decimal_list(list);
        is_list.then_some(Self { open, list })
    }

    /// Brackets after a table's `|` are part of its ASCII column.
    fn is_in_table(&self, code: &str) -> bool {
        let line_so_far = code[..self.open].rsplit('\n').next().unwrap_or_default();
        line_so_far.contains('|')
    }
}

fn is_decimal_list(list: &str) -> bool {
    let words = items(list);
    words.len() >= FEWEST_WITHOUT_COMMAS && words.iter().all(|word| decimal(word).is_some())
}

fn arrays_in(code: &str) -> Vec<Brackets<'_>> {
    code.match_indices(['{', '[']).filter_map(|(open, _)| Brackets::at(code, open)).collect()
}

fn hold_the_data(arrays: &[Brackets<'_>], code: &str) -> bool {
    const SAMPLED_ARRAYS: usize = 4;
    let has_long_one = arrays.iter().any(|array| items(array.list).len() >= FEWEST_ITEMS);
    has_long_one && !arrays.iter().take(SAMPLED_ARRAYS).any(|array| array.is_in_table(code))
}

fn read_arrays(arrays: &[Brackets<'_>], code: &str) -> Result<Option<Vec<u8>>, FileError> {
    for [array, next] in arrays.array_windows() {
        if code[array.open..next.open].contains('=') {
            return Err(FileError::line(line_of(code, next.list), "a second array starts here; paste one at a time"));
        }
    }
    let words: Vec<_> = arrays.iter().flat_map(|array| items(array.list)).collect();
    let may_be_decimal = looks_decimal(&words) || words.iter().any(|word| word.len() == 1);
    if may_be_decimal && let Some(bytes) = all_decimal(&words) {
        return Ok(Some(bytes));
    }
    if !has_prefix(&words) {
        return Ok(irregular_hex(&words));
    }
    let mut bytes = Vec::new();
    for word in words {
        let Some(byte) = source_byte(word) else {
            let cause = format!("\"{}\" is not a byte", text::shorten(word, QUOTED_WORD));
            return Err(FileError::line(line_of(code, word), cause));
        };
        bytes.push(byte);
    }
    Ok(Some(bytes))
}

/// Numbers with no brackets round them. A title, or a label that ends in a colon, may come first.
fn read_loose(code: &str) -> Option<Vec<u8>> {
    let mut rows = lines(code).map(|(_, line)| line).skip_while(|line| is_title(line));
    if are_numbered(lines(code).map(|(_, line)| line).filter(|line| !is_title(line))) {
        return None;
    }
    let first = without_label(rows.next()?);
    let mut words = Vec::new();
    for word in std::iter::once(first).chain(rows).flat_map(items) {
        if short_hex(word).is_none() && decimal(word).is_none() {
            return None;
        }
        words.push(word);
    }
    if looks_decimal(&words)
        && let Some(bytes) = all_decimal(&words)
    {
        return Some(bytes);
    }
    irregular_hex(&words)
}

/// Whether the first numbers of the rows count up, which makes them addresses.
fn are_numbered<'t>(rows: impl Iterator<Item = &'t str>) -> bool {
    const SAMPLED_ROWS: usize = 4;
    let openings = rows.take(SAMPLED_ROWS).map(|row| items(row).first()?.parse::<u8>().ok());
    let Some(numbers) = openings.collect::<Option<Vec<_>>>() else { return false };
    numbers.len() > 1 && numbers.array_windows().all(|[number, next]| number.checked_add(1) == Some(*next))
}

fn is_title(line: &str) -> bool {
    let is_number = |word: &str| word.parse::<i16>().is_ok() || short_hex(word).is_some();
    let has_number = line.split_whitespace().any(is_number) && line.contains(|c: char| c.is_ascii_digit());
    !has_number && !line.contains(',')
}

fn without_label(line: &str) -> &str {
    let Some((label, rest)) = line.rsplit_once([':', '=']) else { return line };
    let has_letter_beyond_hex = label.contains(|c: char| c > 'f' || ('G'..='Z').contains(&c));
    if has_letter_beyond_hex && short_hex(label.trim()).is_none() { rest } else { line }
}

/// The words of a list, as slices of the text, without casts and the quotes around a number.
fn items(list: &str) -> Vec<&str> {
    let mut items = Vec::new();
    for word in list.split(|c: char| c.is_whitespace() || ",;()".contains(c)) {
        if is_character(word) {
            items.push(word);
            continue;
        }
        // A cast may follow a dot, as in `0xD1.toByte()`.
        for part in word.split('.') {
            let item = if is_character(part) { part } else { part.trim_matches(['\'', '"']) };
            if !item.is_empty() && !CASTS.contains(&item) {
                items.push(item);
            }
        }
    }
    items
}

fn is_character(word: &str) -> bool {
    word.len() == "'a'".len() && word.starts_with('\'')
}

fn has_prefix(words: &[&str]) -> bool {
    words.iter().any(|word| prefixed(word).is_some())
}

/// No hex byte has a minus sign or three digits.
fn looks_decimal(words: &[&str]) -> bool {
    let has_negative = words.iter().any(|word| word.starts_with('-'));
    let has_three_digits = words.iter().any(|word| word.len() == 3);
    has_negative || (has_three_digits && !has_prefix(words))
}

fn all_decimal(words: &[&str]) -> Option<Vec<u8>> {
    words.iter().map(|word| decimal(word)).collect()
}

/// Hex that does not have two digits to each byte. Hex that does is left to the other readers.
fn irregular_hex(words: &[&str]) -> Option<Vec<u8>> {
    let has_digits = |count: usize| words.iter().any(|word| hex_digits(word).len() == count);
    // Single digits are bytes only where nothing is padded; otherwise one is half of a byte.
    let has_padding = words.iter().any(|word| word.len() == 2 && word.starts_with('0'));
    let is_unpadded = has_digits(1) && !has_padding;
    let is_widened = has_digits(WIDENED_DIGITS) && words.iter().any(|word| word.len() <= "0xD1".len());
    if words.len() < FEWEST_ITEMS || !(is_unpadded || is_widened) {
        return None;
    }
    words.iter().map(|word| short_hex(word)).collect()
}

/// A byte as source code has it: a character, hex after `0x`, or decimal.
fn source_byte(word: &str) -> Option<u8> {
    match word.as_bytes() {
        [b'\'', character, b'\''] => Some(*character),
        _ if prefixed(word).is_some() => short_hex(word),
        _ => decimal(word),
    }
}

/// The digits after `0x`, without a type's suffix.
fn prefixed(word: &str) -> Option<&str> {
    let digits = word.strip_prefix("0x").or_else(|| word.strip_prefix("0X"))?;
    Some(digits.trim_end_matches("u8").trim_end_matches(['u', 'U', '_']))
}

fn hex_digits(word: &str) -> &str {
    prefixed(word).unwrap_or(word)
}

/// A byte in decimal, signed or not.
fn decimal(word: &str) -> Option<u8> {
    let has_padding = word.len() > 1 && word.starts_with(['0', '+']);
    if has_padding {
        return None;
    }
    let number: i16 = word.parse().ok()?;
    (-128..=255).contains(&number).then_some(number as u8)
}

/// One or two hex digits, or a negative byte that Java widened to 32 bits.
fn short_hex(word: &str) -> Option<u8> {
    let digits = hex_digits(word);
    if digits.starts_with('+') {
        return None;
    }
    let value = u32::from_str_radix(digits, 16).ok()?;
    let is_widened = digits.len() == WIDENED_DIGITS && value >= LOWEST_WIDENED;
    (digits.len() <= 2 || is_widened).then_some(value as u8)
}
