//! Finding the lines that carry an address, and telling it from their data.

use std::collections::HashMap;

use super::line::{Gap, Line, Run, Word};
use super::{Cells, PAGE};
use crate::field::text;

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

impl ByteOrder {
    fn only(fits: impl Fn(Self) -> bool) -> Option<Self> {
        match (fits(Self::AsWritten), fits(Self::Swapped)) {
            (true, false) => Some(Self::AsWritten),
            (false, true) => Some(Self::Swapped),
            _ => None,
        }
    }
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
        for row in &mut rows {
            if let Some(narrowed) = row.data.as_ref().and_then(|data| row.line.narrowed(data, width)) {
                row.data = Some(narrowed);
            }
        }
        let is_named = addresses == Addresses::Named;
        let first = rows.iter().position(|row| row.byte_count() == Some(width) || (is_named && row.data.is_none()))?;
        // A heading may hold numbers and bytes too. Only what stands right above the first row is a mistyped one.
        let is_row = |row: &Row<'_, '_>| row.data.is_some() && (is_named || row.line.words[0].is_number);
        let top = rows[first].line.number;
        let above =
            rows[..first].iter().rev().zip(1..).take_while(|(row, up)| is_row(row) && row.line.number + up == top);
        let start = first - above.count();
        rows.drain(..start);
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
pub(super) fn full_run(line: &Line<'_>, width: usize) -> Option<Run> {
    let whole = line.data(0)?;
    if let Some(narrowed) = line.narrowed(&whole, width) {
        return Some(narrowed);
    }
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

impl Row<'_, '_> {
    pub fn byte_count(&self) -> Option<usize> {
        self.data.as_ref().map(|data| data.bytes)
    }

    pub fn bytes(&self) -> Option<Cells> {
        Some(self.line.values(self.data.as_ref()?).collect())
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
        let column = self.line.rest(data);
        let known = |order| self.cells(data, order).into_iter().flatten();
        let is_drawn = |order| column.contains(known(order).map(text::ascii).collect::<String>().trim());
        // Tools differ in what they show for other bytes than letters and digits.
        let letters = column.bytes().filter(u8::is_ascii_alphanumeric);
        let is_spelt = |order| known(order).filter(u8::is_ascii_alphanumeric).eq(letters.clone());
        ByteOrder::only(is_drawn).or_else(|| ByteOrder::only(is_spelt))
    }

    pub fn cells(&self, data: &Run, order: ByteOrder) -> Cells {
        let mut cells: Cells = self.line.values(data).collect();
        if order == ByteOrder::Swapped {
            let group_size = self.line.words[data.words.start].digits.len() / 2;
            for group in cells.chunks_mut(group_size) {
                group.reverse();
            }
        }
        cells
    }
}
