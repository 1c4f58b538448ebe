//! Hex in rows, with or without addresses, and bytes as source code has them.

mod addressed;
mod line;
mod literal;
mod numbers;
pub(in crate::file) mod own;
mod plain;
mod rows;
mod sectors;

use std::borrow::Cow;
use std::ops::Range;

pub(super) use self::line::is_hex;
pub(super) use self::numbers::{Array, each_array, list};
use super::found::Found;
use crate::file::FileError;
use crate::file::encoding::lines;
use crate::file::sheet::cell;
use crate::tag::Memory;

/// How much of a wrong word an error repeats.
const QUOTED_WORD: usize = 24;
pub(super) const PAGE: usize = 4;
/// The bytes that a Type 2 tag gives for one READ.
pub(super) const READ_SIZE: usize = 16;

/// Bytes that may each be unknown.
pub(super) type Cells = Vec<Option<u8>>;

pub(super) fn read(text: &str) -> Result<Found, FileError> {
    if let Some((number, _)) = lines(text).find(|(_, line)| is_shortened(line)) {
        return Err(FileError::line(number, "bytes were left out here; print all of them"));
    }
    if let Some(found) = literal::read(text)? {
        return Ok(found);
    }
    let lines = line::split(text);
    sectors::read(&lines).or_else(|| addressed::read(&lines)).unwrap_or_else(|| plain::read(&lines))
}

/// Whether dots stand for some of a line's numbers. Hex that merely ends in dots is sound as far as it goes.
fn is_shortened(text: &str) -> bool {
    let is_number = |word: &str| {
        let digits = word.trim_matches(|c: char| !c.is_alphanumeric()).trim_start_matches("0x");
        !digits.is_empty() && is_hex(digits)
    };
    let Some((before, after)) = text.split_once("...").or_else(|| text.split_once('…')) else { return false };
    let Some(last) = before.strip_suffix([' ', ',']).and_then(|before| before.rsplit([' ', '[']).next()) else {
        return false;
    };
    let goes_on =
        after.starts_with([' ', ',']) && after.split([' ', ',']).find(|word| !word.is_empty()).is_some_and(is_number);
    let is_decimal_list = before.trim_end().ends_with(',') && before.contains('[') && !before.contains("0x");
    let is_row = |line: &line::Line<'_>| !line.data(0).is_some_and(|run| line.ascii_follows(&run));
    is_number(last) && (goes_on || is_decimal_list) && line::split(text).iter().any(is_row)
}

pub(in crate::file) fn read_bytes(text: &str) -> Result<Memory, FileError> {
    super::check_length(text)?;
    read(text).map(|found| found.image.memory)
}

/// Whether a line has a page's worth of hex in a row.
pub(super) fn looks_like_data(text: &str) -> bool {
    let is_data = |line: &line::Line<'_>| {
        let is_number =
            |run: &line::Run| run.words.len() == 1 && line.words[run.words.start].digits.parse::<u64>().is_ok();
        line.data(0).is_some_and(|run| run.bytes >= PAGE && !is_number(&run)) && !line.is_ruler()
    };
    line::split(text).iter().any(is_data)
}

/// Where in a line its bytes stand, if it has a page's worth.
pub(super) fn data_span(text: &str) -> Option<Range<usize>> {
    let line = line::split(text).pop()?;
    let data = line.data(0).filter(|run| run.bytes >= PAGE)?;
    // A page's number may look like one more byte.
    let data = rows::full_run(&line, 1 << data.bytes.ilog2()).unwrap_or(data);
    let indent = text.len() - text.trim_start().len();
    let span = line.span(&data);
    Some(indent + span.start..indent + span.end).filter(|span| text.get(span.clone()).is_some())
}

/// Whether a line opens with a word such as `Page`, and a number.
pub(super) fn is_addressed_row(text: &str) -> bool {
    line::split(text).iter().any(|line| line.named_address() == Some(1))
}

/// The bytes that a text opens with, up to the first word that is none. `**` is a byte that a log has masked.
pub(in crate::file) fn leading_hex(text: &str) -> Cells {
    let mut cells = Cells::new();
    for word in text.split(|c: char| c.is_whitespace() || ":,;[]<>\"'".contains(c)).filter(|word| !word.is_empty()) {
        match digits_of(word).as_bytes().chunks(2).map(cell).collect::<Option<Cells>>() {
            Some(bytes) if !bytes.is_empty() => cells.extend(bytes),
            _ => break,
        }
    }
    cells
}

/// A word without its prefixes and dashes, at two digits to a byte.
fn digits_of(word: &str) -> Cow<'_, str> {
    if word == "--" || !word.contains(['x', 'X', '*', '-']) {
        return word.into();
    }
    let digits = word.replace("0x", "").replace("0X", "").replace("**", "??").replace('-', "");
    let is_unpadded = digits.len() == 1 && word.len() == "0x0".len();
    if is_unpadded { format!("0{digits}").into() } else { digits.into() }
}
