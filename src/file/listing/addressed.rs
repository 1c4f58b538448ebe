//! Rows that carry an address. What it counts in, and in which base, is whatever makes the rows follow each other.

use std::collections::HashMap;

use super::Listing;
use super::line::{Gap, Line, Run, Word};
use crate::field::text;
use crate::file::FileError;
use crate::file::disk::LARGEST_FILE;

const SAMPLED_ROWS: usize = 4096;

struct Row<'l, 't> {
    line: &'l Line<'t>,
    address: Word<'t>,
    /// `None` for a row that says in words that it was not read, or that only marks the end.
    data: Option<Run>,
    /// A `*` came before: the previous row repeats up to this one.
    after_repeat: bool,
}

#[derive(Clone, Copy)]
struct Numbering {
    radix: u32,
    /// The bytes that one step of the address stands for.
    step: usize,
}

impl Numbering {
    fn offset(self, row: &Row<'_, '_>) -> Option<usize> {
        usize::from_str_radix(row.address.digits, if row.address.has_prefix { 16 } else { self.radix })
            .ok()?
            .checked_mul(self.step)
    }
}

/// `None` if the rows have no addresses.
pub(super) fn read<'t>(text: &'t str, lines: &[Line<'t>]) -> Option<Result<Listing<'t>, FileError>> {
    let named: Vec<_> = lines.iter().filter_map(named_row).collect();
    let is_named = named.iter().filter(|row| row.data.as_ref().is_some_and(|data| data.bytes >= 4)).count() >= 2;
    let rows = if is_named { named } else { numbered_rows(lines)? };
    let width = commonest(rows.iter().filter_map(|row| Some(row.data.as_ref()?.bytes)))?;
    let is_full = |row: &Row<'_, '_>| row.data.as_ref().is_some_and(|data| data.bytes == width);
    // A title may hold a number and something like a byte, too.
    let first = rows.iter().position(|row| is_full(row) || (is_named && row.data.is_none()))?;
    let is_title = |row: &Row<'_, '_>| row.data.is_none() || (!is_named && !row.line.words[0].is_number);
    let rows: Vec<_> = rows
        .into_iter()
        .enumerate()
        .filter(|(index, row)| *index >= first || !is_title(row))
        .map(|(_, row)| row)
        .collect();

    let has_padding = rows.iter().all(|row| row.address.digits.len() == rows[0].address.digits.len());
    let radixes = if has_padding && !is_named { [16, 10, 8] } else { [10, 16, 8] };
    let numberings = radixes.into_iter().flat_map(|radix| [1, width, 4].map(|step| Numbering { radix, step }));
    // The start of a long listing says as much about its numbering as all of it would.
    let sample = &rows[..rows.len().min(SAMPLED_ROWS)];
    let scored: Vec<_> = numberings.map(|numbering| (following_pairs(sample, numbering, width), numbering)).collect();
    let (&(score, numbering), pairs) = (scored.iter().rev().max_by_key(|(score, _)| *score)?, sample.len() - 1);
    let is_marked = is_named || sample.iter().filter(|row| is_full(row)).all(Row::is_set_apart);
    // An address that looks like one more byte has only its counting to show for itself.
    if !is_marked && (pairs < 2 || score * 8 < pairs * 7 || !width.is_power_of_two()) {
        return None;
    }
    if score * 2 < pairs {
        // The same number on every row is a log's prefix, not an address.
        let stray = rows.iter().find(|row| row.address.digits != rows[0].address.digits)?;
        return Some(Err(FileError::line(stray.line.number, "the rows' addresses do not follow one another")));
    }
    Some(place(text, &rows, numbering, width, is_named))
}

fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = HashMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0_usize) += 1);
    counts.into_iter().max_by_key(|(value, count)| (count * value, *value)).map(|(value, _)| value)
}

fn named_row<'l, 't>(line: &'l Line<'t>) -> Option<Row<'l, 't>> {
    let index = line.named_address()?;
    let before = || line.data(0).filter(|run| run.words.start == 0 && run.words.end < index && run.bytes >= 4);
    // Prose in place of a block may hold a word such as "be" or "BCC0"; a mistyped row holds more.
    let is_data = |run: &Run| run.bytes >= 4 || (run.bytes >= 2 && line.words[run.words.start].digits.len() != 4);
    let data = line.data(index + 1).filter(is_data).or_else(before);
    Some(Row { line, address: line.words[index], data, after_repeat: false })
}

/// A line's data if it is a full row. Numbers in front of it, such as sector and block, may look like more bytes.
fn full_run(line: &Line<'_>, width: usize) -> Option<Run> {
    let run = line.data(0).filter(|run| (width..=width + 2).contains(&run.bytes))?;
    (0..3)
        .map(|skipped| line.run((run.words.start + skipped).min(run.words.end)..run.words.end))
        .find(|run| run.bytes == width)
}

/// The rows that open with one or more numbers, of which the last is the address.
fn numbered_rows<'l, 't>(lines: &'l [Line<'t>]) -> Option<Vec<Row<'l, 't>>> {
    let sample = &lines[..lines.len().min(SAMPLED_ROWS)];
    let longest = commonest(sample.iter().filter_map(|line| Some(line.data(0)?.bytes)))?;
    let numbers_before =
        |line: &Line<'_>, run: &Run| line.words[..run.words.start].iter().filter(|word| word.is_number).count();
    let leads = |width| {
        sample.iter().filter_map(|line| Some(numbers_before(line, &full_run(line, width)?))).collect::<Vec<_>>()
    };
    let widths = (longest.saturating_sub(2)..longest).filter(|width| *width >= 4 && width.is_power_of_two());
    let has_numbers = |width: &usize| {
        leads(*width).iter().filter(|lead| (1..=3).contains(*lead)).count() * 2 >= leads(*width).len().max(1)
    };
    let width = [longest].into_iter().chain(widths).find(has_numbers);
    // A lone short row may have an address that is longer than its data.
    let is_address = |word: Word<'_>| word.is_number && (word.digits.len() >= 6 || word.digits == "0000");
    let is_addressed = |line: &Line<'_>| matches!(line.words[..], [first, second, ..] if is_address(first) && second.is_bytes && second.gap != Gap::Close);
    let lead = width.map_or_else(
        || sample.iter().all(is_addressed).then_some(1),
        |width| leads(width).into_iter().filter(|lead| *lead > 0).min(),
    )?;

    // A row opens with its address, or with a word that most rows share, such as a log's tag.
    let opening = |line: &Line<'t>| line.words.first().map(|word| word.digits);
    let is_shared =
        |word: &&str| sample.iter().filter(|line| opening(line) == Some(word)).count() * 2 > sample.len().max(2);
    let shared = opening(&sample[sample.len() / 2]).filter(is_shared);
    let (mut rows, mut after_repeat) = (Vec::new(), false);
    for line in lines {
        after_repeat |= line.text == "*";
        let opens_row = line.words.first().is_some_and(|word| word.is_number || Some(word.digits) == shared);
        if !opens_row || (rows.is_empty() && line.is_ruler()) {
            continue;
        }
        let full = width.and_then(|width| full_run(line, width)).filter(|run| numbers_before(line, run) >= lead);
        let numbers = line.words.iter().enumerate().filter(|(_, word)| word.is_number);
        let Some((index, &address)) = numbers.take(full.as_ref().map_or(lead, |run| numbers_before(line, run))).last()
        else {
            continue;
        };
        // In a short row, the ASCII column can look like more hex than the hex does.
        let next = || {
            (index + 1 < line.words.len())
                .then(|| line.run_at(index + 1))
                .filter(|run| run.bytes > 0 && line.ascii_follows(run))
        };
        let data = full.or_else(next).or_else(|| line.data(index + 1));
        rows.push(Row { line, address, data, after_repeat: std::mem::take(&mut after_repeat) });
    }
    Some(rows)
}

impl<'t> Row<'_, 't> {
    /// Whether the address differs from the data in more than its value.
    fn is_set_apart(&self) -> bool {
        let Some(first) = self.data.as_ref().map(|data| self.line.words[data.words.start]) else { return true };
        let follows_address = self.data.as_ref().is_some_and(|data| starts_cleanly(self.line, data));
        let is_unlike = self.address.digits.len() != first.digits.len() || self.address.has_prefix != first.has_prefix;
        let is_in_brackets = self.line.text.starts_with('[');
        first.gap != Gap::Close || is_in_brackets || (follows_address && is_unlike && self.address.digits.len() > 1)
    }

    /// Whether the ASCII column spells the row only once each group is turned round.
    fn shows_swapping(&self) -> Option<bool> {
        let data = self.data.as_ref()?;
        let text: Vec<_> = self.line.words[data.words.end..].iter().flat_map(|word| word.digits.bytes()).collect();
        let spells = |is_swapped| {
            self.cells(data, is_swapped)
                .into_iter()
                .filter_map(|(cell, _)| cell)
                .filter(u8::is_ascii_alphanumeric)
                .eq(text.iter().copied())
        };
        (spells(true) != spells(false)).then(|| spells(true))
    }

    fn cells(&self, data: &Run, is_swapped: bool) -> Vec<(Option<u8>, &'t str)> {
        let mut cells: Vec<_> = self.line.cells(data).collect();
        let group = self.line.words[data.words.start].digits.len() / 2;
        cells.chunks_mut(group).filter(|_| is_swapped).for_each(<[_]>::reverse);
        cells
    }
}

/// How many rows start where the one before them ends, or repeat its end as overlapping reads do.
fn following_pairs(rows: &[Row<'_, '_>], numbering: Numbering, width: usize) -> usize {
    if rows.iter().any(|row| row.data.is_some() && numbering.offset(row).is_none()) {
        return 0;
    }
    let follows = |pair: &&[Row<'_, '_>]| {
        let (Some(start), Some(next)) = (numbering.offset(&pair[0]), numbering.offset(&pair[1])) else { return false };
        let length = pair[0].data.as_ref().map_or(width, |data| data.bytes);
        let distance = next.wrapping_sub(start);
        let overlaps = || match (&pair[0].data, &pair[1].data) {
            (Some(a), Some(b)) => {
                distance == 4
                    && a.bytes == 16
                    && pair[0].line.cells(a).skip(4).map(|(cell, _)| cell).eq(pair[1]
                        .line
                        .cells(b)
                        .take(12)
                        .map(|(cell, _)| cell))
            }
            _ => false,
        };
        // Some tools list a Classic from its last block down.
        distance == length
            || start.wrapping_sub(next) == width
            || distance == width
            || (pair[1].after_repeat && next > start)
            || overlaps()
    };
    rows.windows(2).filter(follows).count()
}

fn place<'t>(
    text: &'t str,
    rows: &[Row<'_, 't>],
    numbering: Numbering,
    width: usize,
    is_named: bool,
) -> Result<Listing<'t>, FileError> {
    let mut listing = Listing { width: Some(width), start: usize::MAX, ..Listing::new(text) };
    // Without options hexdump and od print 16-bit words, and xxd -e prints 32-bit ones, low byte last.
    let is_words = |row: &Row<'_, '_>| {
        matches!(row.address.digits.len(), 6 | 7)
            && row.line.words.get(1).is_none_or(|word| word.digits.len() == 4 && word.gap != Gap::Hard)
    };
    let ends_with_length = rows.last().is_some_and(|row| row.line.words.len() == 1);
    let is_od = rows.iter().all(is_words) && (ends_with_length || rows[0].address.digits.len() == 7);
    let is_swapped = rows.iter().take(SAMPLED_ROWS).find_map(Row::shows_swapping).unwrap_or(is_od);
    let last_data = rows.iter().rposition(|row| row.data.is_some());
    for (index, row) in rows.iter().enumerate() {
        let fail = |cause: String| FileError::line(row.line.number, cause);
        let offset = numbering.offset(row).filter(|offset| *offset < LARGEST_FILE);
        let (sheet, end) = (&mut listing.sheet, offset.unwrap_or(0));
        while row.after_repeat && (width..end).contains(&sheet.memory.len()) {
            sheet.set(sheet.memory.len(), sheet.memory.byte(sheet.memory.len() - width), None);
        }
        let Some(data) = &row.data else {
            match offset {
                Some(end) if !is_named && row.line.words.len() == 1 && is_swapped => {
                    sheet.memory.resize(end.min(sheet.memory.len()))
                }
                Some(offset) if offset == sheet.memory.len() && (is_named || row.line.words.len() > 1) => {
                    sheet.grow(offset + width)
                }
                _ => {}
            }
            continue;
        };
        let offset = offset.ok_or_else(|| fail("the address is far beyond any tag's memory".into()))?;
        let is_last = Some(index) == last_data;
        let fills_gap = numbering.step == 1
            && rows.get(index + 1).and_then(|next| numbering.offset(next)) == Some(offset + data.bytes);
        if data.bytes != width
            && !fills_gap
            && !(is_last && data.bytes < width && row.line.ends_cleanly(data) && starts_cleanly(row.line, data))
        {
            return Err(fail(format!(
                "it has {} of hex where the other rows have {width}",
                text::count(data.bytes, "byte")
            )));
        }
        listing.start = listing.start.min(offset);
        for (at, (cell, digits)) in (offset..).zip(row.cells(data, is_swapped)) {
            if sheet.memory.byte(at).is_some_and(|earlier| Some(earlier) != cell) {
                return Err(fail(
                    "an earlier row gave other bytes for this address; paste one listing at a time".into(),
                ));
            }
            sheet.set(at, cell, Some(digits));
        }
    }
    listing.assumptions.extend(
        is_swapped.then(|| "Each group of digits is read as a number whose low byte comes first in memory.".into()),
    );
    Ok(listing)
}

/// Whether a run starts where the data plausibly does, and not after a mistyped byte.
fn starts_cleanly(line: &Line<'_>, run: &Run) -> bool {
    line.words[run.words.start].gap != Gap::Close || line.words[..run.words.start].iter().all(|word| word.is_number)
}
