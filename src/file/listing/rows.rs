//! Finding the lines that carry an address, and telling it from their data.

use std::collections::HashMap;

use super::PAGE;
use super::line::{Cell, Gap, Line, Run, Word};

/// The start of a long listing says as much about its shape as all of it would.
const SAMPLED_ROWS: usize = 4096;
/// Up to this many numbers before a row's data, such as sector and block, may look like more bytes.
const MOST_LOOKALIKES: usize = 2;
const MOST_LEADING_NUMBERS: usize = 3;

pub(super) struct Row<'l, 't> {
    pub line: &'l Line<'t>,
    pub address: Word<'t>,
    /// `None` for a row that says in words that it was not read, or that only marks the end.
    pub data: Option<Run>,
    /// A `*` came before: the previous row repeats up to this one.
    pub after_repeat: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Addresses {
    /// After a word such as `Page`.
    Named,
    /// A number that opens the row.
    Bare,
}

/// The order of the bytes within a group of digits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ByteOrder {
    AsWritten,
    Swapped,
}

/// The rows of a listing, of which there is at least one.
pub(super) struct Table<'l, 't> {
    pub rows: Vec<Row<'l, 't>>,
    /// The bytes in a full row.
    pub width: usize,
    pub addresses: Addresses,
}

impl<'l, 't> Table<'l, 't> {
    pub fn find(lines: &'l [Line<'t>]) -> Option<Self> {
        let named: Vec<_> = lines.iter().filter_map(named_row).collect();
        let named_pages = named.iter().filter_map(Row::byte_count).filter(|bytes| *bytes >= PAGE).count();
        if named_pages >= 2 {
            Self::new(named, Addresses::Named)
        } else {
            Self::new(numbered_rows(lines)?, Addresses::Bare)
        }
    }

    fn new(mut rows: Vec<Row<'l, 't>>, addresses: Addresses) -> Option<Self> {
        let width = commonest(rows.iter().filter_map(Row::byte_count))?;
        let is_named = addresses == Addresses::Named;
        let first = rows.iter().position(|row| row.byte_count() == Some(width) || (is_named && row.data.is_none()))?;
        // A title may hold a number and something like a byte, too.
        let is_title = |row: &Row<'_, '_>| row.data.is_none() || (!is_named && !row.line.words[0].is_number);
        let mut from_first = rows.split_off(first);
        rows.retain(|row| !is_title(row));
        rows.append(&mut from_first);
        Some(Self { rows, width, addresses })
    }

    pub fn sample(&self) -> &[Row<'l, 't>] {
        sample_of(&self.rows)
    }
}

fn sample_of<T>(all: &[T]) -> &[T] {
    &all[..all.len().min(SAMPLED_ROWS)]
}

/// The width that accounts for the most bytes.
fn commonest(widths: impl Iterator<Item = usize>) -> Option<usize> {
    let mut totals: HashMap<usize, usize> = HashMap::new();
    for width in widths {
        *totals.entry(width).or_default() += width;
    }
    let (width, _) = totals.into_iter().max_by_key(|&(width, total)| (total, width))?;
    Some(width)
}

fn named_row<'l, 't>(line: &'l Line<'t>) -> Option<Row<'l, 't>> {
    let index = line.named_address()?;
    // Prose in place of a block may hold a word such as "be" or "BCC0"; a mistyped row holds more.
    let is_data = |run: &Run| run.bytes >= PAGE || (run.bytes >= 2 && line.words[run.words.start].digits.len() != 4);
    let stands_before = |run: &Run| run.words.start == 0 && run.words.end < index && run.bytes >= PAGE;
    let data_after = line.data(index + 1).filter(is_data);
    let data = data_after.or_else(|| line.data(0).filter(stands_before));
    Some(Row { line, address: line.words[index], data, after_repeat: false })
}

/// A line's data if it is a full row, without the numbers in front that look like more of it.
fn full_run(line: &Line<'_>, width: usize) -> Option<Run> {
    let whole = line.data(0)?;
    if !(width..=width + MOST_LOOKALIKES).contains(&whole.bytes) {
        return None;
    }
    let starts = whole.words.clone().take(MOST_LOOKALIKES + 1);
    starts.map(|start| line.run(start..whole.words.end)).find(|run| run.bytes == width)
}

fn numbers_before(line: &Line<'_>, run: &Run) -> usize {
    line.words[..run.words.start].iter().filter(|word| word.is_number).count()
}

/// What the rows of a listing with bare addresses have in common.
struct Shape {
    /// `None` where no row is full.
    width: Option<usize>,
    /// How many numbers open a row. The last is the address.
    leading_numbers: usize,
}

impl Shape {
    fn of(sample: &[Line<'_>]) -> Option<Self> {
        let longest = commonest(sample.iter().filter_map(|line| line.data(0)).map(|run| run.bytes))?;
        let shorter = longest.saturating_sub(MOST_LOOKALIKES)..longest;
        let shorter = shorter.filter(|width| *width >= PAGE && width.is_power_of_two());
        for width in std::iter::once(longest).chain(shorter) {
            if let Some(leading_numbers) = leading_numbers(sample, width) {
                return Some(Self { width: Some(width), leading_numbers });
            }
        }
        sample.iter().all(has_long_address).then_some(Self { width: None, leading_numbers: 1 })
    }

    fn row<'l, 't>(&self, line: &'l Line<'t>, after_repeat: bool) -> Option<Row<'l, 't>> {
        let full = self.width.and_then(|width| full_run(line, width));
        let full = full.filter(|run| numbers_before(line, run) >= self.leading_numbers);
        let count = full.as_ref().map_or(self.leading_numbers, |run| numbers_before(line, run));
        let numbers = line.words.iter().enumerate().filter(|(_, word)| word.is_number);
        let (index, &address) = numbers.take(count).last()?;
        let data = full.or_else(|| short_run(line, index + 1));
        Some(Row { line, address, data, after_repeat })
    }
}

/// The fewest numbers before a full row, if at least half of the full rows have some.
fn leading_numbers(sample: &[Line<'_>], width: usize) -> Option<usize> {
    let mut counts = Vec::new();
    for line in sample {
        if let Some(run) = full_run(line, width) {
            counts.push(numbers_before(line, &run));
        }
    }
    let numbered = counts.iter().filter(|count| (1..=MOST_LEADING_NUMBERS).contains(*count)).count();
    if numbered * 2 < counts.len() {
        return None;
    }
    counts.into_iter().filter(|count| *count > 0).min()
}

/// A lone short row may have an address that is longer than its data.
fn has_long_address(line: &Line<'_>) -> bool {
    let [address, data, ..] = line.words[..] else { return false };
    let is_address = address.is_number && (address.digits.len() >= 6 || address.digits == "0000");
    is_address && data.is_bytes && data.gap != Gap::Close
}

/// The data from the word at `start` on. In a short row, the ASCII column can look like more hex than the hex does.
fn short_run(line: &Line<'_>, start: usize) -> Option<Run> {
    if start < line.words.len() {
        let run = line.run_at(start);
        if run.bytes > 0 && line.ascii_follows(&run) {
            return Some(run);
        }
    }
    line.data(start)
}

/// A word that opens most lines, such as a log's tag.
fn shared_opening<'t>(sample: &[Line<'t>]) -> Option<&'t str> {
    let opening = |line: &Line<'t>| line.words.first().map(|word| word.digits);
    let candidate = opening(&sample[sample.len() / 2])?;
    let count = sample.iter().filter(|line| opening(line) == Some(candidate)).count();
    (count * 2 > sample.len().max(2)).then_some(candidate)
}

/// The rows that open with one or more numbers, of which the last is the address.
fn numbered_rows<'l, 't>(lines: &'l [Line<'t>]) -> Option<Vec<Row<'l, 't>>> {
    let sample = sample_of(lines);
    let shape = Shape::of(sample)?;
    let shared = shared_opening(sample);
    let mut rows = Vec::new();
    let mut after_repeat = false;
    for line in lines {
        after_repeat |= line.text == "*";
        let opens_row = line.words.first().is_some_and(|word| word.is_number || Some(word.digits) == shared);
        if !opens_row || (rows.is_empty() && line.is_ruler()) {
            continue;
        }
        if let Some(row) = shape.row(line, after_repeat) {
            rows.push(row);
            after_repeat = false;
        }
    }
    Some(rows)
}

impl<'t> Row<'_, 't> {
    pub fn byte_count(&self) -> Option<usize> {
        self.data.as_ref().map(|data| data.bytes)
    }

    pub fn is_address_alone(&self) -> bool {
        self.line.words.len() == 1
    }

    /// Whether the address differs from the data in more than its value.
    pub fn is_set_apart(&self) -> bool {
        let Some(data) = &self.data else { return true };
        let first = self.line.words[data.words.start];
        let is_in_brackets = self.line.text.starts_with('[');
        let is_unlike = !self.address.is_like(first) && self.address.digits.len() > 1;
        first.gap != Gap::Close || is_in_brackets || (is_unlike && self.line.starts_cleanly(data))
    }

    /// The order in which the row spells its ASCII column, if only one does.
    pub fn order_shown(&self) -> Option<ByteOrder> {
        let data = self.data.as_ref()?;
        let text = self.line.words[data.words.end..].iter().flat_map(|word| word.digits.bytes());
        let spells = |order| {
            let known = self.cells(data, order).into_iter().filter_map(|cell| cell.value);
            known.filter(u8::is_ascii_alphanumeric).eq(text.clone())
        };
        match (spells(ByteOrder::AsWritten), spells(ByteOrder::Swapped)) {
            (true, false) => Some(ByteOrder::AsWritten),
            (false, true) => Some(ByteOrder::Swapped),
            _ => None,
        }
    }

    pub fn cells(&self, data: &Run, order: ByteOrder) -> Vec<Cell<'t>> {
        let mut cells: Vec<_> = self.line.cells(data).collect();
        if order == ByteOrder::Swapped {
            let group_size = self.line.words[data.words.start].digits.len() / 2;
            for group in cells.chunks_mut(group_size) {
                group.reverse();
            }
        }
        cells
    }
}
