//! Bytes of which some may be unknown. Unknown is not zero.

use std::ops::Range;

use crate::field::{Ranges, text};

/// Every offset from `start` on, with no end.
pub(super) fn onward(start: usize) -> Range<usize> {
    start..usize::MAX
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Memory {
    /// Zero where unknown, so that equal memories compare equal.
    bytes: Vec<u8>,
    known: Vec<bool>,
}

impl Memory {
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Every byte, with zero standing in for the unknown ones.
    pub fn zero_filled(&self) -> &[u8] {
        &self.bytes
    }

    pub fn byte(&self, offset: usize) -> Option<u8> {
        let is_known = *self.known.get(offset)?;
        is_known.then_some(self.bytes[offset])
    }

    /// The bytes of a range, if all are there and known.
    pub fn get(&self, range: Range<usize>) -> Option<&[u8]> {
        let known = self.known.get(range.clone())?;
        if known.contains(&false) {
            return None;
        }
        Some(&self.bytes[range])
    }

    pub fn array<const N: usize>(&self, offset: usize) -> Option<[u8; N]> {
        self.get(offset..offset + N)?.try_into().ok()
    }

    /// The bytes from `offset` up to the first unknown one.
    pub fn known_from(&self, offset: usize) -> &[u8] {
        let end = self.first_unknown(&onward(offset).into()).unwrap_or(offset);
        self.bytes.get(offset..end).unwrap_or_default()
    }

    pub fn cells(&self, range: Range<usize>) -> impl Iterator<Item = Option<u8>> + '_ {
        (range.start..range.end.min(self.len())).map(|offset| self.byte(offset))
    }

    /// A byte past the end counts as unknown.
    pub fn first_unknown(&self, ranges: &Ranges) -> Option<usize> {
        for range in ranges.iter() {
            let inside = self.known.get(range.start..range.end.min(self.len())).unwrap_or_default();
            let known_count = inside.iter().position(|known| !known).unwrap_or(inside.len());
            let known_end = range.start + known_count;
            if known_end < range.end {
                return Some(known_end);
            }
        }
        None
    }

    pub fn unknown_ranges(&self) -> Ranges {
        Ranges::of_offsets((0..self.len()).filter(|offset| !self.known[*offset]))
    }

    /// Does nothing past the end.
    pub fn set(&mut self, offset: usize, cell: Option<u8>) {
        if offset < self.len() {
            self.bytes[offset] = cell.unwrap_or(0);
            self.known[offset] = cell.is_some();
        }
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        for (offset, byte) in (offset..).zip(bytes) {
            self.set(offset, Some(*byte));
        }
    }

    /// Lays bytes out along scattered ranges.
    pub fn scatter(&mut self, ranges: &Ranges, bytes: &[u8]) {
        for (offset, byte) in ranges.offsets().zip(bytes) {
            self.set(offset, Some(*byte));
        }
    }

    /// New bytes are unknown.
    pub fn resize(&mut self, len: usize) {
        self.bytes.resize(len, 0);
        self.known.resize(len, false);
    }

    pub fn filled(&self, fill: u8) -> Self {
        self.cells(0..self.len()).map(|cell| Some(cell.unwrap_or(fill))).collect()
    }

    /// Where the two differ, an unknown or a missing byte included.
    pub fn differences(&self, other: &Self) -> Ranges {
        let common = self.len().min(other.len());
        let mut ranges = Ranges::of_offsets((0..common).filter(|offset| self.byte(*offset) != other.byte(*offset)));
        ranges.push(common..self.len().max(other.len()));
        ranges
    }

    /// Upper-case hex, with `unknown` for each unknown byte.
    pub fn hex(&self, range: Range<usize>, separator: &str, unknown: &str) -> String {
        let mut out = String::new();
        for (index, cell) in self.cells(range).enumerate() {
            if index > 0 {
                out.push_str(separator);
            }
            match cell {
                Some(byte) => text::push_upper_hex(&mut out, byte),
                None => out.push_str(unknown),
            }
        }
        out
    }
}

impl From<Vec<u8>> for Memory {
    fn from(bytes: Vec<u8>) -> Self {
        Self { known: vec![true; bytes.len()], bytes }
    }
}

impl Extend<Option<u8>> for Memory {
    fn extend<I: IntoIterator<Item = Option<u8>>>(&mut self, cells: I) {
        for cell in cells {
            self.bytes.push(cell.unwrap_or(0));
            self.known.push(cell.is_some());
        }
    }
}

impl FromIterator<Option<u8>> for Memory {
    fn from_iter<I: IntoIterator<Item = Option<u8>>>(cells: I) -> Self {
        let mut memory = Self::default();
        memory.extend(cells);
        memory
    }
}
