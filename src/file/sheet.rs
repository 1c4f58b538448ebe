//! Memory read from a text file, remembering where each byte's digits stand so that an edit can be saved in place.

use super::FileError;
use super::disk::LARGEST_FILE;
use super::encoding::line_of;
use crate::field::text;
use crate::tag::Memory;

/// For each byte of memory, the position of its two digits in the text.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spots(Vec<u32>);

const NOWHERE: u32 = u32::MAX;

impl Spots {
    /// The text with the digits of every changed byte replaced. `None` if one has no digits there.
    pub fn patch(&self, source: &str, old: &Memory, new: &Memory) -> Option<String> {
        let digits_at = |spot: u32| source.get(spot as usize..(spot as usize).checked_add(2)?);
        let letters =
            || self.0.iter().filter_map(|spot| digits_at(*spot)).flat_map(str::chars).filter(char::is_ascii_alphabetic);
        let is_lower = letters().next().is_some_and(|letter| letter.is_ascii_lowercase());
        let mut patched = source.to_owned();
        for offset in old.differences(new).offsets() {
            let (spot, byte) = (*self.0.get(offset)?, [new.byte(offset)?]);
            digits_at(spot)?;
            let digits = if is_lower { text::hex(&byte) } else { text::spaced(&byte) };
            patched.replace_range(spot as usize..spot as usize + 2, &digits);
        }
        Some(patched)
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
                let cell = cell(pair)
                    .ok_or_else(|| self.error(word, format!("\"{}\" is not hex bytes", text::shorten(word, 40))))?;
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
        if self.spots.0.get(offset).is_some_and(|spot| *spot != NOWHERE) {
            return Err(self.error(digits, format!("page or block {number} is given twice")));
        }
        match self.put(offset, digits)? {
            count if count == unit => Ok(()),
            count => Err(self.error(digits, format!("it has {} where {unit} belong", text::count(count, "byte")))),
        }
    }

    pub fn append(&mut self, digits: &str) -> Result<usize, FileError> {
        self.put(self.memory.len(), digits)
    }

    /// `digits` is the text from the byte's digits on, if it has any.
    pub fn set(&mut self, offset: usize, cell: Option<u8>, digits: Option<&str>) {
        self.grow(offset + 1);
        self.memory.set(offset, cell);
        let position = digits.and_then(|digits| digits.as_ptr().addr().checked_sub(self.text.as_ptr().addr()));
        self.spots.0[offset] =
            position.filter(|position| *position < self.text.len()).map_or(NOWHERE, |position| position as u32);
    }

    /// Makes the memory at least `len` bytes long.
    pub fn grow(&mut self, len: usize) {
        if len > self.memory.len() {
            self.memory.resize(len);
            self.spots.0.resize(len, NOWHERE);
        }
    }

    pub fn forget(&mut self, range: std::ops::Range<usize>) {
        (range.start..range.end.min(self.memory.len())).for_each(|offset| self.set(offset, None, None));
    }

    pub fn drop_front(&mut self, count: usize) {
        self.memory = self.memory.cells(count..usize::MAX).collect();
        self.spots.0.drain(..count.min(self.spots.0.len()));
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
