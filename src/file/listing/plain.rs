//! Hex with no addresses: one stream of bytes, perhaps under a title or after a label.

use super::Listing;
use super::line::{Gap, Line, Run};
use crate::field::text;
use crate::file::FileError;
use crate::tag::Layout;

const STATUS_OK: [Option<u8>; 2] = [Some(0x90), Some(0)];
const READ_SIZE: usize = 16;
const PAGE: usize = 4;
/// Fewer bytes than this after a label are more likely words that happen to be hex.
const FEWEST_LABELLED: usize = 3;

struct Row<'l, 't> {
    line: &'l Line<'t>,
    data: Run,
}

impl Row<'_, '_> {
    /// The words before the data that are not numbers, such as a log's tag without its time.
    fn label(&self) -> Vec<&str> {
        self.line.words[..self.data.words.start].iter().filter(|word| !word.is_number).map(|word| word.digits).collect()
    }

    fn is_bare(&self) -> bool {
        self.data.words.start == 0
    }
}

/// The data in a line, `None` for prose, or why a line that is nearly hex is not.
fn row<'l, 't>(line: &'l Line<'t>) -> Result<Option<Row<'l, 't>>, FileError> {
    let leading = line.run(0..line.words.iter().take_while(|word| word.is_bytes).count());
    // A word that runs straight into the data is a label only if it could not be a mistyped byte.
    let is_label = |word: &str| word.len() > 2 && !word.contains(|c: char| c.is_ascii_digit());
    let best = line.data(0).filter(|run| {
        run.words.start == 0
            || line.words[run.words.start].gap != Gap::Close
            || is_label(line.words[run.words.start - 1].digits)
    });
    let is_all_bytes = leading.words.end == line.words.len() && leading.bytes > 0;
    let data = match best {
        Some(run) if line.ascii_follows(&run) => Some(run),
        _ if is_all_bytes && !line.words[1..].iter().any(|word| word.gap == Gap::Hard && line.text.contains(": ")) => {
            Some(leading)
        }
        Some(run) if line.ends_cleanly(&run) && (run.words.start == 0 || run.bytes >= FEWEST_LABELLED) => Some(run),
        _ => None,
    };
    let characters = |only_digits: bool| {
        line.words
            .iter()
            .flat_map(|word| word.digits.bytes())
            .filter(|byte| !only_digits || byte.is_ascii_hexdigit() || b"OolI".contains(byte))
            .count()
    };
    let is_nearly_hex = characters(true) * 8 >= characters(false) * 7
        && line.text.matches(|c: char| c.is_ascii_digit()).count() * 4 >= characters(false);
    match line.words.iter().find(|word| !word.is_bytes) {
        Some(word) if data.is_none() && is_nearly_hex => {
            let cause =
                if word.is_number { "has an odd number of hex digits, so a byte is incomplete" } else { "is not hex" };
            Err(FileError::line(line.number, format!("\"{}\" {cause}", text::shorten(word.digits, 24))))
        }
        _ => Ok(data.map(|data| Row { line, data })),
    }
}

pub(super) fn read<'t>(text: &'t str, lines: &[Line<'t>]) -> Result<Listing<'t>, FileError> {
    let mut rows = Vec::new();
    // In a log of both directions, the replies are the memory.
    let has_replies = lines.iter().any(|line| line.text.starts_with('<') && line.data(0).is_some());
    for line in lines.iter().filter(|line| !(has_replies && is_command(line))) {
        if matches!(line.text, "*" | "..." | "…") || line.text.contains("more byte") {
            return Err(FileError::line(
                line.number,
                "bytes were left out here, and with no addresses nothing says how many",
            ));
        }
        rows.extend(row(line)?);
    }
    let no_hex = || {
        FileError::Content(
            "No hex bytes were found, and this is no dump format that Tagscope knows. Check that it is the right file."
                .into(),
        )
    };
    let longest = rows.iter().rev().max_by_key(|row| row.data.bytes).ok_or_else(no_hex)?;
    let first_bare = rows.iter().position(Row::is_bare).unwrap_or(rows.len());
    let bare = || rows.iter().filter(|row| row.is_bare());
    // A line above the hex may be a UID or a date, or the start of the data. Whichever makes sense of it wins.
    let readings: [Vec<_>; 4] = [
        if longest.is_bare() {
            bare().collect()
        } else {
            rows.iter().filter(|row| row.label() == longest.label()).collect()
        },
        rows[first_bare.saturating_sub(1)..].iter().collect(),
        bare().collect(),
        bare()
            .skip(1)
            .filter(|_| {
                bare().next().is_some_and(|title| {
                    title.line.is_ruler() || (title.data.bytes <= PAGE && longest.data.bytes > PAGE)
                })
            })
            .collect(),
    ];
    let mut listings =
        readings.iter().filter(|reading| !reading.is_empty()).map(|reading| assemble(text, reading, &rows, lines));
    let first = listings.next().ok_or_else(no_hex)?;
    let is_sensible = |listing: &Result<Listing<'_>, FileError>| {
        listing.as_ref().is_ok_and(|listing| match listing.layout() {
            Layout::Message => crate::ndef::extent(listing.sheet.memory.zero_filled()).is_some(),
            layout => layout != Layout::Unknown,
        })
    };
    if is_sensible(&first) { first } else { listings.find(is_sensible).unwrap_or(first) }
}

fn is_command(line: &Line<'_>) -> bool {
    line.text.starts_with('>') || line.text.starts_with("=>")
}

/// A line among the rows that stands where a row should, and so would shift all the bytes after it.
fn find_hole<'l, 't>(chosen: &[&Row<'_, 't>], all: &[Row<'_, 't>], lines: &'l [Line<'t>]) -> Option<&'l Line<'t>> {
    let among = chosen.first()?.line.number..chosen.last()?.line.number;
    let is_row = |line: &Line<'_>| all.binary_search_by_key(&line.number, |row| row.line.number).is_ok();
    let is_divider = |line: &Line<'_>| {
        line.words.first().is_none_or(|word| word.digits.eq_ignore_ascii_case("sector")) || is_command(line)
    };
    lines.iter().find(|line| among.contains(&line.number) && !is_row(line) && !is_divider(line))
}

fn assemble<'t>(
    text: &'t str,
    chosen: &[&Row<'_, 't>],
    all: &[Row<'_, 't>],
    lines: &[Line<'t>],
) -> Result<Listing<'t>, FileError> {
    if let Some(hole) = find_hole(chosen, all, lines) {
        return Err(FileError::line(
            hole.number,
            "it stands among rows of hex but is not one; write ?? for each byte that was not read",
        ));
    }
    let mut listing = Listing::new(text);
    let mut rows: Vec<Vec<_>> =
        chosen.iter().map(|row| row.line.cells(&row.data).map(|(cell, _)| cell).collect()).collect();
    // A reader's dump may end with the read that was refused.
    if rows.len() > 2 && matches!(rows[rows.len() - 1][..], [Some(0x62..=0x6f), _]) && rows[0].ends_with(&STATUS_OK) {
        rows.pop();
    }
    if rows.iter().all(|row| row.ends_with(&STATUS_OK) && matches!(row.len() - STATUS_OK.len(), PAGE | READ_SIZE)) {
        rows.iter_mut().for_each(|row| row.truncate(row.len() - STATUS_OK.len()));
        listing.assumptions.push("The 90 00 after each row is taken as the reader's status, and left out.".into());
    }
    let overlaps = |pair: &[Vec<Option<u8>>]| {
        pair.iter().all(|row| row.len() == READ_SIZE) && pair[0][PAGE..] == pair[1][..READ_SIZE - PAGE]
    };
    if rows.len() > 1 && rows.windows(2).all(overlaps) && rows[0] != rows[1] {
        rows.iter_mut().skip(1).for_each(|row| _ = row.drain(..READ_SIZE - PAGE));
        listing.assumptions.push("The rows are taken as overlapping reads, each one page after the last.".into());
    }
    listing.width = rows.last().map(Vec::len).filter(|width| rows.len() > 1 && rows[1].len() == *width);
    let usual = rows.get(rows.len() / 2).map(Vec::len).filter(|width| width.is_power_of_two() && *width >= PAGE);
    let usual = usual
        .filter(|width| rows.len() >= 4 && rows.iter().filter(|row| row.len() == *width).count() * 4 >= rows.len() * 3);
    let odd = usual.and_then(|width| rows[..rows.len() - 1].iter().position(|row| row.len() != width).zip(usual));
    listing.sheet.memory = rows.into_iter().flatten().collect();
    let memory = listing.sheet.memory.zero_filled();
    if let Some((index, width)) = odd.filter(|_| crate::ndef::extent(memory) != Some(memory.len())) {
        return Err(FileError::line(
            chosen[index].line.number,
            format!("it does not have the {width} bytes that the other rows have"),
        ));
    }
    let left_out = all
        .iter()
        .map(|row| row.line.number)
        .filter(|number| chosen.binary_search_by_key(number, |row| row.line.number).is_err());
    if chosen.len() < all.len() {
        listing.assumptions.push(format!(
            "The hex on {} is taken as a heading, and left out.",
            text::shorten(&text::numbered("line", left_out), 60)
        ));
    }
    Ok(listing)
}
