//! A list of byte ranges. Trailers, reserved areas and chunks scatter a value, so one range is too few.

use std::ops::Range;

use smallvec::SmallVec;

/// Ascending, non-empty ranges that do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ranges(SmallVec<[Range<usize>; 1]>);

impl Ranges {
    /// Appends a range that starts no earlier than the last one.
    pub(crate) fn push(&mut self, range: Range<usize>) {
        if range.is_empty() {
            return;
        }
        match self.0.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => self.0.push(range),
        }
    }

    pub(crate) fn union<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        all.into_iter().flat_map(Self::iter).collect()
    }

    pub(crate) fn of_offsets(offsets: impl IntoIterator<Item = usize>) -> Self {
        let mut ranges = Self::default();
        for offset in offsets {
            ranges.push(offset..offset + 1);
        }
        ranges
    }

    pub(crate) fn shift(&mut self, distance: isize) {
        for range in &mut self.0 {
            *range = range.start.wrapping_add_signed(distance)..range.end.wrapping_add_signed(distance);
        }
    }

    pub(crate) fn as_slice(&self) -> &[Range<usize>] {
        &self.0
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        self.0.iter().cloned()
    }

    pub(crate) fn offsets(&self) -> impl Iterator<Item = usize> + '_ {
        self.iter().flatten()
    }

    /// The number of bytes.
    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(ExactSizeIterator::len).sum()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn start(&self) -> Option<usize> {
        self.0.first().map(|range| range.start)
    }

    pub(crate) fn end(&self) -> Option<usize> {
        self.0.last().map(|range| range.end)
    }

    pub(crate) fn contains(&self, offset: usize) -> bool {
        self.overlaps(&(offset..offset + 1))
    }

    pub(crate) fn overlaps(&self, other: &Range<usize>) -> bool {
        let next = self.0.partition_point(|range| range.end <= other.start);
        self.0.get(next).is_some_and(|range| range.start < other.end)
    }

    /// The bytes whose positions, counted through the ranges, lie in `part`.
    pub(crate) fn slice(&self, part: Range<usize>) -> Self {
        let mut sliced = Self::default();
        let mut seen = 0;
        for range in self.iter() {
            let clamp = |position: usize| range.start + position.saturating_sub(seen).min(range.len());
            sliced.push(clamp(part.start)..clamp(part.end));
            seen += range.len();
        }
        sliced
    }

    pub(crate) fn skip(&self, count: usize) -> Self {
        self.slice(count..usize::MAX)
    }

    pub(crate) fn without(&self, holes: &Self) -> Self {
        let mut kept = Self::default();
        for range in self.iter() {
            let first = holes.0.partition_point(|hole| hole.end <= range.start);
            let mut start = range.start;
            for hole in holes.0[first..].iter().take_while(|hole| hole.start < range.end) {
                kept.push(start..hole.start);
                start = hole.end;
            }
            kept.push(start..range.end);
        }
        kept
    }

    pub(crate) fn within(&self, other: &Self) -> Self {
        let outside = self.without(other);
        self.without(&outside)
    }

    pub(crate) fn below(&self, end: usize) -> Self {
        let beyond = Self::from(end..usize::MAX);
        self.without(&beyond)
    }
}

impl From<Range<usize>> for Ranges {
    fn from(range: Range<usize>) -> Self {
        if range.is_empty() { Self::default() } else { Self(SmallVec::from_buf([range])) }
    }
}

impl From<usize> for Ranges {
    fn from(offset: usize) -> Self {
        (offset..offset + 1).into()
    }
}

impl FromIterator<Range<usize>> for Ranges {
    fn from_iter<I: IntoIterator<Item = Range<usize>>>(ranges: I) -> Self {
        let mut sorted: SmallVec<[_; 8]> = ranges.into_iter().collect();
        sorted.sort_by_key(|range| range.start);
        let mut merged = Self::default();
        for range in sorted {
            merged.push(range);
        }
        merged
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_merge_slice_and_subtract() {
        let ranges: Ranges = [10..14, 0..2, 2..4, 7..7].into_iter().collect();
        assert_eq!(ranges.as_slice(), [0..4, 10..14]);
        assert_eq!(ranges.slice(3..6).as_slice(), [3..4, 10..12]);
        assert_eq!(ranges.without(&[1..2, 3..11].into_iter().collect()).as_slice(), [0..1, 2..3, 11..14]);
        assert!(ranges.contains(13) && !ranges.contains(4) && !ranges.overlaps(&(4..10)));
    }
}
