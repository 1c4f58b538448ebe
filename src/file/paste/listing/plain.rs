//! Hex with no addresses: one stream of bytes, perhaps under a title or after a label.

use super::line::{Gap, Line, Run};
use super::{Cells, PAGE, QUOTED_WORD, READ_SIZE};
use crate::field::text;
use crate::file::FileError;
use crate::file::paste::found::Found;
use crate::tag::{Layout, Memory, recognise};

const STATUS_OK: [Option<u8>; 2] = [Some(0x90), Some(0)];
/// It takes this many rows for one of them to stand out by its width.
const FEWEST_COMPARED: usize = 4;
/// Fewer bytes than this after a label are more likely words that happen to be hex.
const FEWEST_LABELLED: usize = 3;

struct Row<'l, 't> {
    line: &'l Line<'t>,
    data: Run,
}

impl Row<'_, '_> {
    /// The words before the data that are not numbers, such as a log's tag without its time.
    fn label(&self) -> Vec<&str> {
        let before = &self.line.words[..self.data.words.start];
        before.iter().filter(|word| !word.is_number).map(|word| word.digits).collect()
    }

    fn is_bare(&self) -> bool {
        self.data.words.start == 0
    }
}

/// The data in a line, `None` for prose, or why a line that is nearly hex is not.
fn row<'l, 't>(line: &'l Line<'t>) -> Result<Option<Row<'l, 't>>, FileError> {
    if let Some(data) = data_in(line) {
        return Ok(Some(Row { line, data }));
    }
    if let Some(word) = line.words.iter().find(|word| !word.is_bytes)
        && is_nearly_hex(line)
    {
        let cause =
            if word.is_number { "has an odd number of hex digits, so a byte is incomplete" } else { "is not hex" };
        return Err(FileError::line(line.number, format!("\"{}\" {cause}", text::shorten(word.digits, QUOTED_WORD))));
    }
    Ok(None)
}

fn data_in(line: &Line<'_>) -> Option<Run> {
    let best = line.data(0).filter(|run| stands_apart(line, run) && !is_inside_word(line, run));
    if best.as_ref().is_some_and(|run| line.ascii_follows(run)) {
        return best;
    }
    if let Some(whole) = whole_line(line) {
        return Some(whole);
    }
    let run = best?;
    let is_long_enough = run.words.start == 0 || run.bytes >= FEWEST_LABELLED;
    (is_long_enough && line.ends_cleanly(&run)).then_some(run)
}

/// A word that runs straight into the data is a label only if it could not be a mistyped byte.
fn stands_apart(line: &Line<'_>, run: &Run) -> bool {
    let start = run.words.start;
    if start == 0 || line.words[start].gap != Gap::Close {
        return true;
    }
    let before = line.words[start - 1].digits;
    before.len() > 2 && !before.contains(|c: char| c.is_ascii_digit())
}

/// Base64, paths and links have stretches that happen to be hex.
fn is_inside_word(line: &Line<'_>, run: &Run) -> bool {
    let span = line.span(run);
    let is_in_link = line.text[..span.start].rsplit(' ').next().is_some_and(|word| word.contains("://"));
    is_in_link
        || run.words.len() == 1
            && (line.text[..span.start].ends_with(['/', '+']) || line.text[span.end..].starts_with(['/', '+']))
}

/// All the words as one run, if they are all bytes and none is a label.
fn whole_line(line: &Line<'_>) -> Option<Run> {
    if line.words.is_empty() || !line.words.iter().all(|word| word.is_bytes) {
        return None;
    }
    let has_label = line.words[1..].iter().any(|word| word.gap == Gap::Hard) && line.text.contains(": ");
    if has_label { None } else { Some(line.run(0..line.words.len())) }
}

/// Seven characters in eight are hex digits or look like them, and one in four is a decimal digit.
fn is_nearly_hex(line: &Line<'_>) -> bool {
    let characters = line.words.iter().flat_map(|word| word.digits.bytes());
    let total = characters.clone().count();
    let hex_like = characters.filter(|byte| byte.is_ascii_hexdigit() || b"OolI".contains(byte)).count();
    let decimal = line.text.matches(|c: char| c.is_ascii_digit()).count();
    hex_like * 8 >= total * 7 && decimal * 4 >= total
}

pub(super) fn read(lines: &[Line<'_>]) -> Result<Found, FileError> {
    let rows = rows_in(lines)?;
    // The first reading that makes sense wins, and otherwise the first of all.
    let mut first = None;
    for reading in readings(&rows) {
        let listing = assemble(&reading, &rows, lines);
        if listing.as_ref().is_ok_and(makes_sense) {
            return listing;
        }
        if first.is_none() {
            first = Some(listing);
        }
    }
    first.unwrap_or(Err(FileError::NoHex))
}

fn rows_in<'l, 't>(lines: &'l [Line<'t>]) -> Result<Vec<Row<'l, 't>>, FileError> {
    // In a log of both directions, the replies are the memory.
    let has_replies = lines.iter().any(|line| line.text.starts_with('<') && line.data(0).is_some());
    let has_whole_reads = lines.iter().any(|line| line.data(0).is_some_and(|run| run.bytes >= PAGE));
    let mut rows = Vec::new();
    for line in lines {
        if (has_replies && is_command(line)) || (has_whole_reads && is_status(line)) {
            continue;
        }
        if matches!(line.text, "*" | "..." | "…") || line.text.contains("more byte") {
            let cause = "bytes were left out here, and with no addresses nothing says how many";
            return Err(FileError::line(line.number, cause));
        }
        if let Some(row) = row(line)? {
            rows.push(row);
        }
    }
    Ok(rows)
}

/// The choices of rows that may be the data, likeliest first.
/// A line above the hex may be a UID or a date, or the start of the data.
fn readings<'r, 'l, 't>(rows: &'r [Row<'l, 't>]) -> Vec<Vec<&'r Row<'l, 't>>> {
    let Some(longest) = rows.iter().rev().max_by_key(|row| row.data.bytes) else { return Vec::new() };
    let bare: Vec<_> = rows.iter().filter(|row| row.is_bare()).collect();
    let like_longest = if longest.is_bare() {
        bare.clone()
    } else {
        let label = longest.label();
        rows.iter().filter(|row| row.label() == label).collect()
    };
    let first_bare = rows.iter().position(Row::is_bare).unwrap_or(rows.len());
    let from_last_label = rows[first_bare.saturating_sub(1)..].iter().collect();
    let is_title = |row: &Row<'_, '_>| row.line.is_ruler() || (row.data.bytes <= PAGE && longest.data.bytes > PAGE);
    let below_title = match bare.split_first() {
        Some((first, rest)) if is_title(first) => rest.to_vec(),
        _ => Vec::new(),
    };
    let mut readings = vec![like_longest, from_last_label, bare, below_title];
    readings.retain(|reading| !reading.is_empty());
    readings
}

fn makes_sense(found: &Found) -> bool {
    let memory = &found.image.memory;
    match recognise::by_content(memory, found.width) {
        Some((Layout::Message, _)) => crate::ndef::extent(memory.zero_filled()).is_some(),
        recognised => recognised.is_some(),
    }
}

/// `90 00` on a line of its own, perhaps with its meaning after it.
fn is_status(line: &Line<'_>) -> bool {
    !line.words.is_empty() && line.values(&line.run_at(0)).eq(STATUS_OK)
}

fn is_command(line: &Line<'_>) -> bool {
    line.text.starts_with('>') || line.text.starts_with("=>")
}

/// A line among the rows that stands where a row should, and so would shift all the bytes after it.
fn find_hole<'l, 't>(chosen: &[&Row<'_, 't>], all: &[Row<'_, 't>], lines: &'l [Line<'t>]) -> Option<&'l Line<'t>> {
    let among = chosen.first()?.line.number..chosen.last()?.line.number;
    let is_row = |line: &Line<'_>| all.binary_search_by_key(&line.number, |row| row.line.number).is_ok();
    let is_divider = |line: &Line<'_>| line.words.is_empty() || is_command(line) || is_status(line);
    lines.iter().find(|line| among.contains(&line.number) && !is_row(line) && !is_divider(line))
}

fn assemble<'t>(chosen: &[&Row<'_, 't>], all: &[Row<'_, 't>], lines: &[Line<'t>]) -> Result<Found, FileError> {
    if let Some(hole) = find_hole(chosen, all, lines) {
        let cause = "it stands among rows of hex but is not one; write ?? for each byte that was not read";
        return Err(FileError::line(hole.number, cause));
    }
    for row in chosen {
        if let Some(stray) = row.line.stray_byte(&row.data).filter(|_| !row.line.ascii_follows(&row.data)) {
            let cause = format!("0x{stray} stands apart from the other bytes; put only commas or spaces between them");
            return Err(FileError::line(row.line.number, cause));
        }
    }
    let mut listing = Found::stream(Vec::new(), chosen.iter().map(|row| row.line.number).collect());
    if lines.iter().any(is_status) && !chosen.iter().any(|row| is_status(row.line)) {
        listing.assumptions.push("A 90 00 on a line of its own is taken as the reader's status, and left out.".into());
    }
    let mut rows: Vec<Cells> = chosen.iter().map(|row| row.line.values(&row.data).collect()).collect();
    if ends_with_refusal(&rows) || ends_with_cut_read(&rows) {
        rows.pop();
        listing.lines.pop();
    }
    if are_reads_with_status(&rows) {
        for row in &mut rows {
            row.truncate(row.len() - STATUS_OK.len());
        }
        listing.assumptions.push("The 90 00 after each row is taken as the reader's status, and left out.".into());
    }
    if are_overlapping_reads(&rows) {
        for row in &mut rows[1..] {
            row.drain(..READ_SIZE - PAGE);
        }
        listing.assumptions.push("The rows are taken as overlapping reads, each one page after the last.".into());
    }
    listing.width = steady_width(&rows);
    listing.image.memory = rows.iter().flatten().copied().collect::<Memory>();

    // A whole message may be broken into lines anywhere.
    let memory = listing.image.memory.zero_filled();
    if let Some(width) = usual_width(&rows)
        && let Some(odd) = rows[..rows.len() - 1].iter().position(|row| row.len() != width)
        && crate::ndef::extent(memory) != Some(memory.len())
    {
        let cause = format!("it does not have the {width} bytes that the other rows have");
        return Err(FileError::line(chosen[odd].line.number, cause));
    }
    Ok(listing)
}

/// A reader's dump may end with the read that was refused.
fn ends_with_refusal(rows: &[Cells]) -> bool {
    let [first, _, .., last] = rows else { return false };
    let is_error_status = matches!(last[..], [Some(0x62..=0x6f), _]);
    is_error_status && first.ends_with(&STATUS_OK)
}

fn ends_with_cut_read(rows: &[Cells]) -> bool {
    let Some((last, earlier @ [first, ..])) = rows.split_last() else { return false };
    last.len() < first.len() && !last.ends_with(&STATUS_OK) && are_reads_with_status(earlier)
}

fn are_reads_with_status(rows: &[Cells]) -> bool {
    let has_usual_size = |data: &[Option<u8>]| rows.len() > 1 || matches!(data.len(), PAGE | READ_SIZE);
    rows.iter().all(|row| row.strip_suffix(&STATUS_OK).is_some_and(has_usual_size))
}

fn are_overlapping_reads(rows: &[Cells]) -> bool {
    let [first, second, ..] = rows else { return false };
    first != second
        && rows.iter().all(|row| row.len() == READ_SIZE)
        && rows.array_windows().all(|[row, next]| row[PAGE..] == next[..READ_SIZE - PAGE])
}

/// The width of the rows, if the second and the last agree on it.
fn steady_width(rows: &[Cells]) -> Option<usize> {
    let second = rows.get(1)?;
    let last = rows.last()?;
    (second.len() == last.len()).then_some(last.len())
}

/// The width of a page or block that three rows in four have.
fn usual_width(rows: &[Cells]) -> Option<usize> {
    if rows.len() < FEWEST_COMPARED {
        return None;
    }
    let width = rows[rows.len() / 2].len();
    let alike = rows.iter().filter(|row| row.len() == width).count();
    let is_usual = width.is_power_of_two() && width >= PAGE && alike * 4 >= rows.len() * 3;
    is_usual.then_some(width)
}
