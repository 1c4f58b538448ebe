//! Rows that carry an address. What it counts in, and in which base, is whatever makes the rows follow each other.

use std::collections::HashMap;

use super::Listing;
use super::line::{Gap, Line, Run, Word};
use crate::field::text;
use crate::file::FileError;
use crate::file::disk::LARGEST_FILE;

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
    let is_named = lines
        .iter()
        .filter(|line| named_row(line).is_some_and(|row| row.data.is_some_and(|data| data.bytes >= 4)))
        .count()
        >= 2;
    let (lead, is_marked) = if is_named { (0, true) } else { leading_numbers(lines)? };
    let rows = if is_named { lines.iter().filter_map(named_row).collect() } else { leading_rows(lines, lead) };
    let width = commonest(rows.iter().filter_map(|row| Some(row.data.as_ref()?.bytes)))?;
    // A title may hold a number and something like a byte, too.
    let first = rows.iter().position(|row| {
        row.data.as_ref().is_some_and(|data| data.bytes == width) || (is_named && row.data.is_none())
    })?;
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
    let scored: Vec<_> = numberings.map(|numbering| (following_pairs(&rows, numbering, width), numbering)).collect();
    let &(score, numbering) = scored.iter().rev().max_by_key(|(score, _)| *score)?;
    let pairs = rows.len() - 1;
    if !is_marked && (score < pairs || pairs < 2 || !width.is_power_of_two()) {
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
    let before = line.data(0).filter(|run| run.words.end < index && run.bytes >= 4);
    // Prose in place of a block may hold a word such as "be"; a mistyped row holds more.
    let data = before.or_else(|| {
        line.data(index + 1)
            .filter(|run| run.bytes >= 2 && line.words[run.words.start].digits.len() != 4 || run.bytes >= 4)
    });
    Some(Row { line, address: line.words[index], data, after_repeat: false })
}

/// How many numbers stand before the data in a full row, and whether anything but their values sets them apart.
fn leading_numbers(lines: &[Line<'_>]) -> Option<(usize, bool)> {
    let runs: Vec<_> = lines.iter().filter_map(|line| Some((line, line.data(0)?))).collect();
    let width = commonest(runs.iter().map(|(_, run)| run.bytes))?;
    let full = || runs.iter().filter(|(_, run)| run.bytes + 1 >= width && run.bytes <= width + 1);
    let numbers =
        |(line, run): &(&Line<'_>, Run)| line.words[..run.words.start].iter().filter(|word| word.is_number).count();
    let with_numbers = full().filter(|row| numbers(row) > 0).count();
    let is_set_apart =
        |(line, run): &&(&Line<'_>, Run)| line.words[run.words.start].gap != Gap::Close || line.words[0].is_number;
    match full().filter(is_set_apart).map(numbers).filter(|count| *count > 0).min() {
        Some(lead @ 1..=2) if with_numbers * 2 >= full().count() => Some((lead, true)),
        Some(3..) => None,
        // The address may look like one more byte or group.
        _ if full().all(|(_, run)| run.words.len() > 1) => Some((1, false)),
        _ => Some((1, true)).filter(|_| {
            full().any(|(line, run)| {
                run.words.start == 0 && line.words.len() > 1 && line.words[1].gap == Gap::Hard && line.words[1].is_bytes
            })
        }),
    }
}

fn leading_rows<'l, 't>(lines: &'l [Line<'t>], lead: usize) -> Vec<Row<'l, 't>> {
    // A row opens with its address, or with a word that most rows share, such as a log's tag.
    let opening = |line: &Line<'t>| line.words.first().map(|word| word.digits);
    let shared = opening(&lines[lines.len() / 2])
        .filter(|word| lines.iter().filter(|line| opening(line) == Some(word)).count() * 2 > lines.len().max(2));
    let (mut rows, mut after_repeat) = (Vec::new(), false);
    for line in lines {
        after_repeat |= line.text == "*";
        let is_row = line.words.first().is_some_and(|word| word.is_number || Some(word.digits) == shared)
            && !(rows.is_empty() && is_ruler(line));
        let address = line.words.iter().enumerate().filter(|(_, word)| word.is_number).take(lead).last();
        let Some((index, &address)) = address.filter(|_| is_row) else { continue };
        // In a short row, the ASCII column can look like more hex than the hex does.
        let next = (index + 1 < line.words.len())
            .then(|| line.run_at(index + 1))
            .filter(|run| run.bytes > 0 && line.ascii_follows(run));
        rows.push(Row {
            line,
            address,
            data: next.or_else(|| line.data(index + 1)),
            after_repeat: std::mem::take(&mut after_repeat),
        });
    }
    rows
}

/// Whether a line only numbers the columns.
fn is_ruler(line: &Line<'_>) -> bool {
    let numbers =
        line.words.iter().filter(|word| word.is_number).map(|word| usize::from_str_radix(word.digits, 16).ok());
    [8, 16].into_iter().any(|columns| numbers.clone().eq((0..columns).map(Some)))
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
        distance == length || distance == width || (pair[1].after_repeat && next > start) || overlaps()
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
    // Without options, hexdump and od print 16-bit words, low byte last.
    let is_words = |row: &Row<'_, '_>| {
        row.address.digits.len() == 7
            && row.line.words.get(1).is_none_or(|word| word.digits.len() == 4 && word.gap != Gap::Hard)
    };
    let is_swapped = rows.iter().all(is_words);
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
        for (position, (cell, digits)) in row.line.cells(data).enumerate() {
            let at = offset + (position ^ usize::from(is_swapped));
            if sheet.memory.byte(at).is_some_and(|earlier| Some(earlier) != cell) {
                return Err(fail(
                    "an earlier row gave other bytes for this address; paste one listing at a time".into(),
                ));
            }
            sheet.set(at, cell, Some(digits));
        }
    }
    listing
        .assumptions
        .extend(is_swapped.then(|| "Read as hexdump's 16-bit words, each with its low byte first in memory.".into()));
    Ok(listing)
}

/// Whether a run starts where the data plausibly does, and not after a mistyped byte.
fn starts_cleanly(line: &Line<'_>, run: &Run) -> bool {
    line.words[run.words.start].gap != Gap::Close || line.words[..run.words.start].iter().all(|word| word.is_number)
}
