//! Rows that carry an address. What it counts in, and in which base, is whatever makes the rows follow each other.

use super::line::{Gap, Line, Run};
use super::rows::{Addresses, ByteOrder, Row, Table};
use super::{Listing, PAGE, READ_SIZE};
use crate::field::text;
use crate::file::FileError;
use crate::file::disk::LARGEST_FILE;
use crate::file::sheet::Sheet;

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
pub(super) fn read<'t>(text: &'t str, lines: &[Line<'t>]) -> Option<Result<Listing<'t>, FileError>> {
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
    Some(place(text, &table, numbering))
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
    let mut best: Option<Guess> = None;
    for radix in radixes {
        for step in [1, table.width, PAGE] {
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

fn place<'t>(text: &'t str, table: &Table<'_, 't>, numbering: Numbering) -> Result<Listing<'t>, FileError> {
    let mut listing = Listing { width: Some(table.width), start: usize::MAX, ..Listing::new(text) };
    let placer = Placer { table, numbering, order: byte_order(table) };
    for (index, row) in table.rows.iter().enumerate() {
        let Some(offset) = numbering.offset(row).filter(|offset| *offset < LARGEST_FILE) else {
            if row.data.is_some() {
                return Err(FileError::line(row.line.number, "the address is far beyond any tag's memory"));
            }
            continue;
        };
        if row.after_repeat {
            placer.repeat_until(&mut listing.sheet, offset);
        }
        match &row.data {
            Some(data) => {
                placer.check_width(index, data, offset)?;
                placer.put_data(&mut listing.sheet, row, data, offset)?;
                listing.start = listing.start.min(offset);
            }
            None => placer.put_empty(&mut listing.sheet, row, offset),
        }
    }
    if placer.order == ByteOrder::Swapped {
        listing
            .assumptions
            .push("Each group of digits is read as a number whose low byte comes first in memory.".into());
    }
    Ok(listing)
}

/// All that is needed to put a table's rows into memory.
struct Placer<'p, 't> {
    table: &'p Table<'p, 't>,
    numbering: Numbering,
    order: ByteOrder,
}

impl Placer<'_, '_> {
    fn repeat_until(&self, sheet: &mut Sheet<'_>, end: usize) {
        let width = self.table.width;
        if sheet.memory.len() < width {
            return;
        }
        for offset in sheet.memory.len()..end {
            let above = sheet.memory.byte(offset - width);
            sheet.set(offset, above, None);
        }
    }

    /// A row with no data gives the listing's length, or stands for a row that was not read.
    fn put_empty(&self, sheet: &mut Sheet<'_>, row: &Row<'_, '_>, offset: usize) {
        let is_length = self.table.addresses == Addresses::Bare && row.is_address_alone();
        if is_length {
            // A dump in words pads its last one.
            if self.order == ByteOrder::Swapped {
                sheet.memory.resize(offset.min(sheet.memory.len()));
            }
        } else if offset == sheet.memory.len() {
            sheet.grow(offset + self.table.width);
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

    fn put_data(&self, sheet: &mut Sheet<'_>, row: &Row<'_, '_>, data: &Run, start: usize) -> Result<(), FileError> {
        for (offset, cell) in (start..).zip(row.cells(data, self.order)) {
            let earlier = sheet.memory.byte(offset);
            if earlier.is_some() && earlier != cell.value {
                let cause = "an earlier row gave other bytes for this address; paste one listing at a time";
                return Err(FileError::line(row.line.number, cause));
            }
            sheet.set(offset, cell.value, Some(cell.digits));
        }
        Ok(())
    }
}
