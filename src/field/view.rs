//! Bytes that remember where in memory they lie.

use std::ops::{Deref, Range};

use super::{Field, Label, Ranges, Role, text};

/// Says that the byte at `position`, and those after it, lie at `offset` in memory.
#[derive(Clone, Copy, Debug)]
struct Run {
    position: usize,
    offset: usize,
}

/// Scattered bytes, copied together so that a decoder sees one slice.
#[derive(Debug, Default)]
pub(crate) struct Gathered {
    bytes: Vec<u8>,
    runs: Vec<Run>,
}

impl Gathered {
    pub(crate) fn from_memory(memory: &[u8], ranges: &Ranges) -> Self {
        let mut gathered = Self::default();
        for range in ranges.iter() {
            gathered.append(View::whole(memory).slice(range));
        }
        gathered
    }

    pub(crate) fn append(&mut self, view: View<'_>) {
        let mut position = self.bytes.len();
        for range in view.ranges().iter() {
            self.runs.push(Run { position, offset: range.start });
            position += range.len();
        }
        self.bytes.extend_from_slice(&view);
    }

    pub(crate) fn view(&self) -> View<'_> {
        View { bytes: &self.bytes, start: 0, runs: &self.runs }
    }
}

/// A slice that can name its place in memory. Cutting it clamps, so no decoder can index past the end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View<'a> {
    bytes: &'a [u8],
    start: usize,
    /// Empty where positions are offsets.
    runs: &'a [Run],
}

impl<'a> View<'a> {
    pub(crate) fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, start: 0, runs: &[] }
    }

    pub(crate) fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    pub(crate) fn slice(self, part: Range<usize>) -> Self {
        let end = part.end.min(self.bytes.len());
        let start = part.start.min(end);
        Self { bytes: &self.bytes[start..end], start: self.start + start, runs: self.runs }
    }

    /// Cuts off and returns the first `count` bytes, or as many as there are.
    pub(crate) fn cut(&mut self, count: usize) -> Self {
        let head = self.slice(0..count);
        *self = self.slice(count..usize::MAX);
        head
    }

    /// Cuts off the first `count` bytes only if all are there.
    pub(crate) fn cut_exact(&mut self, count: usize) -> Option<Self> {
        if count > self.bytes.len() {
            return None;
        }
        Some(self.cut(count))
    }

    /// What has been cut off this view to leave `rest`.
    pub(crate) fn before(self, rest: Self) -> Self {
        self.slice(0..self.len() - rest.len())
    }

    pub(crate) fn ranges(self) -> Ranges {
        let start = self.start;
        let end = start + self.bytes.len();
        if self.runs.is_empty() {
            return (start..end).into();
        }
        let first = self.runs.partition_point(|run| run.position <= start).saturating_sub(1);
        let mut ranges = Ranges::default();
        for (index, run) in self.runs.iter().enumerate().skip(first) {
            if run.position >= end {
                break;
            }
            let next_position = self.runs.get(index + 1).map_or(end, |next| next.position);
            let start_in_run = start.saturating_sub(run.position);
            let end_in_run = next_position.min(end) - run.position;
            ranges.push(run.offset + start_in_run..run.offset + end_in_run);
        }
        ranges
    }

    /// The edits that would put `bytes` in this view's place.
    pub(crate) fn patch(self, bytes: &[u8]) -> Vec<(usize, u8)> {
        self.ranges().offsets().zip(bytes.iter().copied()).collect()
    }

    pub(crate) fn big_endian(self) -> usize {
        text::big_endian(self.bytes)
    }

    pub(crate) fn field(self, label: impl Into<Label>, value: impl Into<Label>, role: Role) -> Field {
        Field::new(label, value, self.ranges(), role)
    }

    pub(crate) fn hex_field(self, label: impl Into<Label>, role: Role) -> Field {
        self.field(label, text::hex_preview(self.bytes), role)
    }

    pub(crate) fn text_field(self, label: impl Into<Label>, role: Role) -> Field {
        self.field(label, text::preview(&String::from_utf8_lossy(self.bytes)), role)
    }

    /// Text where the bytes are text, and hex where they are not.
    pub(crate) fn data_field(self, label: impl Into<Label>, role: Role) -> Field {
        self.field(label, text::data_preview(self.bytes), role)
    }
}

impl Deref for View<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.bytes
    }
}

impl From<View<'_>> for Ranges {
    fn from(view: View<'_>) -> Self {
        view.ranges()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slice_of_gathered_bytes_names_every_place_it_came_from() {
        let memory: Vec<u8> = (0..20).collect();
        let gathered = Gathered::from_memory(&memory, &[2..5, 10..13, 18..30].into_iter().collect());
        let part = gathered.view().slice(2..7);
        assert_eq!(&*part, [4, 10, 11, 12, 18]);
        assert_eq!(part.ranges().as_slice(), [4..5, 10..13, 18..19]);
        assert!(part.slice(9..99).ranges().is_empty());
    }
}
