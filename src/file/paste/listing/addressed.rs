//! Rows that carry an address. What it counts in, and in which base, is whatever makes the rows follow each other.

use super::line::{Gap, Line, Run};
use super::rows::{Addresses, ByteOrder, Row, Table};
use super::{PAGE, READ_SIZE};
use crate::field::text;
use crate::file::FileError;
use crate::file::disk::LARGEST_FILE;
use crate::file::paste::found::Found;

/// Addresses from here on are those of a program's buffer, and say nothing about the tag.
const LOWEST_IN_RAM: usize = 0x10_0000;

#[derive(Clone, Copy)]
struct Numbering {
    radix: u32,
    /// The bytes that one step of the address stands for.
    step: usize,
}

impl Numbering {
    fn offset(self, row: &Row<'_, '_>) -> Option<usize> {
        let radix = if row.address.has_prefix { 16 } else { self.radix };
        let address = usize::from_str_radix(row.address.digits, radix).ok()?;
        address.checked_mul(self.step)
    }
}

/// A numbering, and how many rows follow the one before them under it.
struct Guess {
    numbering: Numbering,
    following: usize,
}

/// `None` if the rows have no addresses.
pub(super) fn read(lines: &[Line<'_>]) -> Option<Result<Found, FileError>> {
    let table = Table::find(lines)?;
    let Guess { numbering, following } = best_guess(&table)?;
    let pairs = table.sample().len() - 1;
    // An address that looks like one more byte has only its counting to show for itself.
    let counts_well = pairs >= 2 && following * 8 >= pairs * 7 && table.width.is_power_of_two();
    if !counts_well && !has_marked_addresses(&table) {
        return None;
    }
    if following * 2 < pairs {
        // The same number on every row is a log's prefix, not an address.
        let first_address = table.rows[0].address.digits;
        let stray = table.rows.iter().find(|row| row.address.digits != first_address)?;
        return Some(Err(FileError::line(stray.line.number, "the rows' addresses do not follow one another")));
    }
    Some(place(&table, numbering))
}

fn has_marked_addresses(table: &Table<'_, '_>) -> bool {
    let mut full_rows = table.sample().iter().filter(|row| row.byte_count() == Some(table.width));
    table.addresses == Addresses::Named || full_rows.all(Row::is_set_apart)
}

/// Of equally good numberings, the first wins.
fn best_guess(table: &Table<'_, '_>) -> Option<Guess> {
    let first_length = table.rows[0].address.digits.len();
    let has_padding = table.rows.iter().all(|row| row.address.digits.len() == first_length);
    let radixes = if has_padding && table.addresses == Addresses::Bare { [16, 10, 8] } else { [10, 16, 8] };
    // Reads that start at each page count like blocks, and only their bytes tell them apart.
    let sample = table.sample();
    let is_varied = |[row, next]: &[Row<'_, '_>; 2]| row.bytes() != next.bytes();
    let are_reads =
        sample.array_windows().all(|[row, next]| overlaps(row, next)) && sample.array_windows().any(is_varied);
    let steps = if are_reads { [PAGE, 1, table.width] } else { [1, table.width, PAGE] };
    let mut best: Option<Guess> = None;
    for radix in radixes {
        for step in steps {
            let numbering = Numbering { radix, step };
            let following = following_pairs(table.sample(), numbering, table.width);
            if best.as_ref().is_none_or(|best| following > best.following) {
                best = Some(Guess { numbering, following });
            }
        }
    }
    best
}

fn following_pairs(rows: &[Row<'_, '_>], numbering: Numbering, width: usize) -> usize {
    if rows.iter().any(|row| row.data.is_some() && numbering.offset(row).is_none()) {
        return 0;
    }
    rows.array_windows().filter(|[row, next]| follows(row, next, numbering, width)).count()
}

/// Whether `next` starts where `row` ends, or repeats its end as overlapping reads do.
fn follows(row: &Row<'_, '_>, next: &Row<'_, '_>, numbering: Numbering, width: usize) -> bool {
    let Some(start) = numbering.offset(row) else { return false };
    let Some(next_start) = numbering.offset(next) else { return false };
    let distance = next_start.wrapping_sub(start);
    let is_adjacent = distance == width || Some(distance) == row.byte_count();
    // Some tools list a Classic from its last block down.
    let is_descending = start.wrapping_sub(next_start) == width;
    let ends_repeat = next.after_repeat && next_start > start;
    is_adjacent || is_descending || ends_repeat || (distance == PAGE && overlaps(row, next))
}

/// Whether `next` opens with all but the first page of the read in `row`.
fn overlaps(row: &Row<'_, '_>, next: &Row<'_, '_>) -> bool {
    let Some(data) = &row.data else { return false };
    let Some(next_data) = &next.data else { return false };
    let end = row.line.values(data).skip(PAGE);
    let next_start = next.line.values(next_data).take(READ_SIZE - PAGE);
    data.bytes == READ_SIZE && end.eq(next_start)
}

fn byte_order(table: &Table<'_, '_>) -> ByteOrder {
    match table.sample().iter().find_map(Row::order_shown) {
        Some(order) => order,
        None if is_word_dump(&table.rows) => ByteOrder::Swapped,
        None => ByteOrder::AsWritten,
    }
}

/// Without options hexdump and od print 16-bit words, low byte last.
fn is_word_dump(rows: &[Row<'_, '_>]) -> bool {
    const HEX_ADDRESS: usize = 6;
    const DEFAULT_ADDRESS: usize = 7;
    let is_words = |row: &Row<'_, '_>| {
        matches!(row.address.digits.len(), HEX_ADDRESS | DEFAULT_ADDRESS)
            && row.line.words.get(1).is_none_or(|word| word.digits.len() == 4 && word.gap != Gap::Hard)
    };
    let ends_with_length = rows.last().is_some_and(Row::is_address_alone);
    rows.iter().all(is_words) && (ends_with_length || rows[0].address.digits.len() == DEFAULT_ADDRESS)
}

fn place(table: &Table<'_, '_>, numbering: Numbering) -> Result<Found, FileError> {
    let first = table.rows.iter().find_map(|row| numbering.offset(row));
    let base = first.filter(|first| numbering.step == 1 && *first >= LOWEST_IN_RAM).unwrap_or(0);
    let mut found = Found { has_addresses: base == 0, ..Found::addressed(table.width) };
    let placer = Placer { table, numbering, order: byte_order(table) };
    for (index, row) in table.rows.iter().enumerate() {
        let address = numbering.offset(row);
        let Some(offset) =
            address.and_then(|address| address.checked_sub(base)).filter(|offset| *offset < LARGEST_FILE)
        else {
            if row.data.is_some() {
                return Err(FileError::line(row.line.number, "the address is far beyond any tag's memory"));
            }
            continue;
        };
        if row.after_repeat {
            placer.repeat_until(&mut found, offset);
        }
        match &row.data {
            Some(data) => {
                placer.check_width(index, data, base + offset)?;
                found.put(row.line.number, offset, &row.cells(data, placer.order))?;
            }
            None => placer.put_empty(&mut found, row, offset),
        }
    }
    if placer.order == ByteOrder::Swapped {
        found.assumptions.push("Each group of digits is read as a number whose low byte comes first in memory.".into());
    }
    Ok(found)
}

/// All that is needed to put a table's rows into memory.
struct Placer<'p, 't> {
    table: &'p Table<'p, 't>,
    numbering: Numbering,
    order: ByteOrder,
}

impl Placer<'_, '_> {
    fn repeat_until(&self, found: &mut Found, end: usize) {
        let width = self.table.width;
        let start = found.image.memory.len();
        if start < width {
            return;
        }
        found.grow(end);
        let memory = &mut found.image.memory;
        for offset in start..end {
            memory.set(offset, memory.byte(offset - width));
        }
    }

    /// A row with no data gives the listing's length, or stands for a row that was not read.
    fn put_empty(&self, found: &mut Found, row: &Row<'_, '_>, offset: usize) {
        let len = found.image.memory.len();
        let is_length = self.table.addresses == Addresses::Bare && row.is_address_alone();
        if is_length {
            // A dump in words pads its last one.
            if self.order == ByteOrder::Swapped {
                found.image.memory.resize(offset.min(len));
            }
        } else if offset == len {
            found.grow(offset + self.table.width);
        }
    }

    /// A row may differ in width only if the next address allows for that, or if it is a short last row.
    fn check_width(&self, index: usize, data: &Run, offset: usize) -> Result<(), FileError> {
        let width = self.table.width;
        if data.bytes == width {
            return Ok(());
        }
        let line = self.table.rows[index].line;
        let later_rows = &self.table.rows[index + 1..];
        let next_offset = later_rows.first().and_then(|next| self.numbering.offset(next));
        if self.numbering.step == 1 && next_offset == Some(offset + data.bytes) {
            return Ok(());
        }
        let is_last = later_rows.iter().all(|row| row.data.is_none());
        if is_last && data.bytes < width && line.starts_cleanly(data) && line.ends_cleanly(data) {
            return Ok(());
        }
        let size = text::count(data.bytes, "byte");
        Err(FileError::line(line.number, format!("it has {size} of hex where the other rows have {width}")))
    }
}
