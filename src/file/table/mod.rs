//! Tables as spreadsheets save them: CSV, TSV or xlsx, with the header wherever it is. Values stay text.

mod delimited;
mod xlsx;

use std::ops::ControlFlow;

use super::FileError;
use super::encoding::{Decoded, line_of};

/// How far down a header may stand.
const HEADER_ROWS: usize = 50;
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];
/// No text has it, so it leaves a table of one column whole.
const NO_DELIMITER: u8 = 0x1f;

/// The wanted columns of every row that is not empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// For each wanted name, whether the table has that column.
    pub found: Vec<bool>,
    pub header: Vec<String>,
    pub assumptions: Vec<String>,
    /// All cells in one string, so that 100,000 rows are not a million allocations.
    cells: String,
    ends: Vec<usize>,
    /// Each row's line in the file, and what is wrong with it.
    rows: Vec<(usize, Option<&'static str>)>,
}

fn normalised(name: &str) -> String {
    name.chars().filter(|c| !c.is_whitespace() && !matches!(c, '_' | '\u{feff}')).flat_map(char::to_lowercase).collect()
}

pub(crate) fn is_same_name(a: &str, b: &str) -> bool {
    normalised(a) == normalised(b)
}

/// A row with its line or row number.
type Visit<'v> = &'v mut dyn FnMut(usize, &[&str]) -> ControlFlow<()>;

/// How good a row is as the header: the wanted names in it, then its cells.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    names: usize,
    cells: usize,
}

impl Table {
    pub fn read(bytes: &[u8], wanted: &[String]) -> Result<Self, FileError> {
        if bytes.starts_with(b"PK\x03\x04") {
            let (sheet, rows) = xlsx::best_sheet(bytes, wanted)?;
            let mut table = Self::collect(&|visit| xlsx::visit(&rows, visit), wanted)?;
            table.assumptions.extend(sheet);
            return Ok(table);
        }
        let decoded = Decoded::new(bytes);
        if decoded.control_share() > 0.01 {
            return Err(FileError::Content("This is not a CSV, TSV or xlsx table. Save it as one of those.".into()));
        }
        let text = decoded.text.trim_end_matches('\x1a');
        if let Some(at) = text.find('\u{fffd}') {
            return Err(FileError::line(line_of(text, &text[at..]), "a letter is not in the file's own encoding"));
        }
        let fit = |delimiter: &u8| {
            best_header(&|visit| delimited::visit(text, *delimiter, visit), wanted)
                .map_or(Fit::default(), |(fit, _)| fit)
        };
        // Of equally good ones the last wins.
        let delimiter = [b'\t', b';', b',', NO_DELIMITER].into_iter().max_by_key(fit).unwrap_or(b',');
        let mut table = Self::collect(&|visit| delimited::visit(text, delimiter, visit), wanted)?;
        let guess = "The table is not UTF-8, so it is read as Windows-1252. Check the letters in the preview.";
        table.assumptions.extend(decoded.is_guessed().then(|| guess.into()));
        Ok(table)
    }

    fn collect(rows: &dyn Fn(Visit<'_>) -> Result<(), FileError>, wanted: &[String]) -> Result<Self, FileError> {
        let (_, header_line) = best_header(rows, wanted).ok_or(FileError::Empty)?;
        let (mut table, mut columns, mut is_spaced) = (Self::default(), Vec::new(), false);
        rows(&mut |line, cells| {
            let used = &cells[..cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1)];
            if line == header_line {
                table.header = used.iter().map(|cell| cell.trim().into()).collect();
                columns = wanted.iter().map(|name| cells.iter().position(|cell| is_same_name(cell, name))).collect();
                // A header typed as `id, name` shows that the space belongs to the separator.
                is_spaced = used.len() > 1 && used[1..].iter().all(|cell| cell.starts_with(' '));
            } else if line > header_line && !used.is_empty() {
                let values = columns
                    .iter()
                    .map(|column| column.and_then(|column| cells.get(column)).copied().unwrap_or_default());
                let flaw = match () {
                    () if used.len() > table.header.len() => Some(
                        "It has more cells than the header. Name every column, and quote a value that holds the separator.",
                    ),
                    () if used.iter().map(|cell| cell.trim()).eq(&table.header) => Some("It repeats the header."),
                    () => values
                        .clone()
                        .any(|value| SPREADSHEET_ERRORS.contains(&value))
                        .then_some("A cell holds a spreadsheet's error value."),
                };
                for value in values {
                    table.cells.push_str(if is_spaced { unquoted(value.trim_start()) } else { value });
                    table.ends.push(table.cells.len());
                }
                table.rows.push((line, flaw));
            }
            ControlFlow::Continue(())
        })?;
        table.found = columns.iter().map(Option::is_some).collect();
        match wanted.iter().find(|name| table.header.iter().filter(|cell| is_same_name(cell, name)).count() > 1) {
            Some(name) => Err(FileError::line(header_line, format!("two columns are called \"{name}\""))),
            None => Ok(table),
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The cell under the `column`th wanted name.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let index = row * self.found.len() + column;
        let start = index.checked_sub(1).and_then(|before| self.ends.get(before)).copied().unwrap_or(0);
        self.ends.get(index).map_or("", |end| &self.cells[start..*end])
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows.get(row).map_or(0, |(line, _)| *line)
    }

    /// Why a row's values cannot be trusted.
    pub fn flaw(&self, row: usize) -> Option<&'static str> {
        self.rows.get(row)?.1
    }
}

fn unquoted(value: &str) -> &str {
    value.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(value)
}

fn best_header(rows: &dyn Fn(Visit<'_>) -> Result<(), FileError>, wanted: &[String]) -> Option<(Fit, usize)> {
    let (mut best, mut seen) = (None::<(Fit, usize)>, 0);
    // A fault further down is reported when the rows are collected.
    _ = rows(&mut |line, cells| {
        let names = wanted.iter().filter(|name| cells.iter().any(|cell| is_same_name(cell, name))).count();
        let filled = cells.iter().filter(|cell| !cell.trim().is_empty()).count();
        let fit = Fit { names, cells: filled + usize::from(cells.len() > 1) };
        // A title has one cell, and may hold a column's name. With no name to look for, only an empty row after it tells it.
        let is_after_title = |(best, title): (Fit, usize)| {
            best.cells <= 2 && filled > 1 && (!wanted.is_empty() || line > title + 1 || best.cells == 2)
        };
        if filled > 0
            && best.is_none_or(|best| fit.names > best.0.names || (fit.names == best.0.names && is_after_title(best)))
        {
            best = Some((fit, line));
        }
        seen += usize::from(filled > 0);
        if seen < HEADER_ROWS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    best
}
