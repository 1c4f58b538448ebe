//! Memory read from a text file, remembering where each byte's digits stand so that an edit can be saved in place.

use std::ops::Range;

use super::FileError;
use super::disk::LARGEST_FILE;
use super::encoding::line_of;
use crate::field::text;
use crate::tag::Memory;

/// For each byte of memory, the position of its two digits in the text.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spots {
    positions: Vec<u32>,
}

const NOWHERE: u32 = u32::MAX;
/// How much of a wrong word an error repeats.
const QUOTED_WORD: usize = 40;

impl Spots {
    /// The text with the digits of every changed byte replaced. `None` if one has no digits there.
    pub fn patch(&self, source: &str, old: &Memory, new: &Memory) -> Option<String> {
        let is_lower = self.is_lower_case(source);
        let mut patched = source.to_owned();
        for offset in old.differences(new).offsets() {
            let place = self.digits_of(offset, source)?;
            let byte = new.byte(offset)?;
            let digits = if is_lower { text::hex(&[byte]) } else { text::spaced(&[byte]) };
            patched.replace_range(place, &digits);
        }
        Some(patched)
    }

    /// Where the digits of the byte at `offset` stand in the text.
    fn digits_of(&self, offset: usize, source: &str) -> Option<Range<usize>> {
        let start = *self.positions.get(offset)? as usize;
        let place = start..start.checked_add(2)?;
        source.get(place.clone()).is_some().then_some(place)
    }

    /// The first letter among the digits decides.
    fn is_lower_case(&self, source: &str) -> bool {
        let places = (0..self.positions.len()).filter_map(|offset| self.digits_of(offset, source));
        let first_letter = places.flat_map(|place| source[place].chars()).find(char::is_ascii_alphabetic);
        first_letter.is_some_and(|letter| letter.is_ascii_lowercase())
    }
}

pub(super) struct Sheet<'t> {
    text: &'t str,
    pub memory: Memory,
    pub spots: Spots,
}

impl<'t> Sheet<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, memory: Memory::default(), spots: Spots::default() }
    }

    /// An error on the line of `part`, a slice of the text.
    pub fn error(&self, part: &str, cause: impl Into<String>) -> FileError {
        FileError::line(line_of(self.text, part), cause)
    }

    /// Reads `digits`, a slice of the text, into memory at `offset`, and gives the number of bytes.
    /// `??` and `--` are unknown bytes; spaces and colons may stand between bytes.
    pub fn put(&mut self, offset: usize, digits: &str) -> Result<usize, FileError> {
        let mut count = 0;
        for word in digits.split(|c: char| c.is_whitespace() || c == ':') {
            for (index, pair) in word.as_bytes().chunks(2).enumerate() {
                let Some(cell) = cell(pair) else {
                    return Err(self.error(word, format!("\"{}\" is not hex bytes", text::shorten(word, QUOTED_WORD))));
                };
                if offset.saturating_add(count) >= LARGEST_FILE {
                    return Err(self.error(word, "the address is far beyond any tag's memory"));
                }
                self.set(offset + count, cell, word.get(index * 2..));
                count += 1;
            }
        }
        Ok(count)
    }

    /// Reads a page or block that must have `unit` bytes and must not have come before.
    pub fn put_unit(&mut self, number: usize, unit: usize, digits: &str) -> Result<(), FileError> {
        let offset = number.saturating_mul(unit);
        if self.spots.positions.get(offset).is_some_and(|spot| *spot != NOWHERE) {
            return Err(self.error(digits, format!("page or block {number} is given twice")));
        }
        let count = self.put(offset, digits)?;
        if count != unit {
            return Err(self.error(digits, format!("it has {} where {unit} belong", text::count(count, "byte"))));
        }
        Ok(())
    }

    pub fn append(&mut self, digits: &str) -> Result<usize, FileError> {
        self.put(self.memory.len(), digits)
    }

    /// `digits` is the text from the byte's digits on, if it has any.
    pub fn set(&mut self, offset: usize, cell: Option<u8>, digits: Option<&str>) {
        self.grow(offset + 1);
        self.memory.set(offset, cell);
        let position = digits.and_then(|digits| self.position_of(digits));
        self.spots.positions[offset] = position.unwrap_or(NOWHERE);
    }

    /// `None` if `part` is not a slice of the text.
    fn position_of(&self, part: &str) -> Option<u32> {
        let position = part.as_ptr().addr().checked_sub(self.text.as_ptr().addr())?;
        (position < self.text.len()).then_some(position as u32)
    }

    /// Makes the memory at least `len` bytes long.
    pub fn grow(&mut self, len: usize) {
        if len > self.memory.len() {
            self.memory.resize(len);
            self.spots.positions.resize(len, NOWHERE);
        }
    }

    pub fn forget(&mut self, range: Range<usize>) {
        let end = range.end.min(self.memory.len());
        for offset in range.start..end {
            self.set(offset, None, None);
        }
    }

    pub fn forget_unit(&mut self, number: usize, unit: usize) {
        self.forget(number * unit..(number + 1) * unit);
    }

    pub fn drop_front(&mut self, count: usize) {
        self.memory = self.memory.cells(count..usize::MAX).collect();
        self.spots.positions.drain(..count.min(self.spots.positions.len()));
    }
}

/// Two hex digits, or a mark for an unknown byte.
pub(super) fn cell(pair: &[u8]) -> Option<Option<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    match *pair {
        [b'?', b'?'] | [b'-', b'-'] | [b'X', b'X'] | [b'x', b'x'] => Some(None),
        [high, low] => Some(Some(digit(high)? << 4 | digit(low)?)),
        _ => None,
    }
}
