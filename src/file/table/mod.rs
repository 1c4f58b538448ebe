//! Tables as spreadsheets save them: CSV, TSV or xlsx, with the header wherever it is. Values stay text.

mod delimited;
mod header;
mod xlsx;

use std::ops::ControlFlow;

use super::FileError;
use super::encoding::{BYTE_ORDER_MARK, DOS_END_OF_FILE, Decoded, line_of};

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// A file with a greater share of control characters is not text.
const CONTROL_SHARE_LIMIT: f64 = 0.01;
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
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    /// Its line in the file.
    line: usize,
    flaw: Option<&'static str>,
}

fn normalised(name: &str) -> String {
    let is_ignored = |c: char| c.is_whitespace() || c == '_' || c == BYTE_ORDER_MARK;
    name.chars().filter(|c| !is_ignored(*c)).flat_map(char::to_lowercase).collect()
}

pub(crate) fn is_same_name(a: &str, b: &str) -> bool {
    normalised(a) == normalised(b)
}

/// A row with its line or row number.
type Visit<'v> = &'v mut dyn FnMut(usize, &[&str]) -> ControlFlow<()>;

/// Shows each row of a table to a visitor, as often as it is called.
type Rows<'r> = &'r dyn Fn(Visit<'_>) -> Result<(), FileError>;

/// What the header says about the rows below it.
#[derive(Default)]
struct Columns {
    /// For each wanted name, the index of its cell.
    positions: Vec<Option<usize>>,
    /// A header typed as `id, name` shows that the space belongs to the separator.
    is_spaced: bool,
}

impl Columns {
    fn new(header: &[&str], wanted: &[String]) -> Self {
        let position = |name: &String| header.iter().position(|cell| is_same_name(cell, name));
        let used = without_empty_end(header);
        let is_spaced = used.len() > 1 && used[1..].iter().all(|cell| cell.starts_with(' '));
        Self { positions: wanted.iter().map(position).collect(), is_spaced }
    }

    /// A row's value for each wanted name, empty where it has none.
    fn values<'c>(&self, cells: &[&'c str]) -> impl Iterator<Item = &'c str> {
        self.positions.iter().map(move |position| match position {
            Some(index) => cells.get(*index).copied().unwrap_or_default(),
            None => "",
        })
    }
}

impl Table {
    pub fn read(bytes: &[u8], wanted: &[String]) -> Result<Self, FileError> {
        if bytes.starts_with(ZIP_SIGNATURE) {
            Self::read_workbook(bytes, wanted)
        } else {
            Self::read_text(bytes, wanted)
        }
    }

    fn read_workbook(bytes: &[u8], wanted: &[String]) -> Result<Self, FileError> {
        let sheet = xlsx::best_sheet(bytes, wanted)?;
        let mut table = Self::collect(&|visit| sheet.visit(visit), wanted)?;
        if sheet.is_one_of_several {
            table.assumptions.push(format!("The rows come from the sheet \"{}\".", sheet.name));
        }
        Ok(table)
    }

    fn read_text(bytes: &[u8], wanted: &[String]) -> Result<Self, FileError> {
        let decoded = Decoded::new(bytes);
        if decoded.control_share() > CONTROL_SHARE_LIMIT {
            return Err(FileError::Content("This is not a CSV, TSV or xlsx table. Save it as one of those.".into()));
        }
        let text = decoded.text.trim_end_matches(DOS_END_OF_FILE);
        if let Some(at) = text.find(char::REPLACEMENT_CHARACTER) {
            return Err(FileError::line(line_of(text, &text[at..]), "a letter is not in the file's own encoding"));
        }
        let delimiter = best_delimiter(text, wanted);
        let mut table = Self::collect(&|visit| delimited::visit(text, delimiter, visit), wanted)?;
        if decoded.is_guessed() {
            let guess = "The table is not UTF-8, so it is read as Windows-1252. Check the letters in the preview.";
            table.assumptions.push(guess.into());
        }
        Ok(table)
    }

    fn collect(rows: Rows<'_>, wanted: &[String]) -> Result<Self, FileError> {
        let header = header::find(rows, wanted).ok_or(FileError::Empty)?;
        let mut table = Self::default();
        let mut columns = Columns::default();
        rows(&mut |line, cells| {
            if line == header.line {
                table.header = without_empty_end(cells).iter().map(|cell| cell.trim().into()).collect();
                columns = Columns::new(cells, wanted);
            } else if line > header.line {
                table.add_row(line, cells, &columns);
            }
            ControlFlow::Continue(())
        })?;
        table.found = columns.positions.iter().map(Option::is_some).collect();
        for name in wanted {
            let count = table.header.iter().filter(|cell| is_same_name(cell, name)).count();
            if count > 1 {
                return Err(FileError::line(header.line, format!("two columns are called \"{name}\"")));
            }
        }
        Ok(table)
    }

    fn add_row(&mut self, line: usize, cells: &[&str], columns: &Columns) {
        let used = without_empty_end(cells);
        if used.is_empty() {
            return;
        }
        let flaw = if used.len() > self.header.len() {
            Some("It has more cells than the header. Name every column, and quote a value that holds the separator.")
        } else if used.iter().map(|cell| cell.trim()).eq(&self.header) {
            Some("It repeats the header.")
        } else if columns.values(cells).any(|value| SPREADSHEET_ERRORS.contains(&value)) {
            Some("A cell holds a spreadsheet's error value.")
        } else {
            None
        };
        for value in columns.values(cells) {
            let value = if columns.is_spaced { unquoted(value.trim_start()) } else { value };
            self.cells.push_str(value);
            self.ends.push(self.cells.len());
        }
        self.rows.push(Row { line, flaw });
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The cell under the `column`th wanted name.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let index = row * self.found.len() + column;
        let Some(&end) = self.ends.get(index) else { return "" };
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.cells[start..end]
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows.get(row).map_or(0, |row| row.line)
    }

    /// Why a row's values cannot be trusted.
    pub fn flaw(&self, row: usize) -> Option<&'static str> {
        self.rows.get(row)?.flaw
    }
}

/// The delimiter that gives the best header. Of equally good ones the last wins.
fn best_delimiter(text: &str, wanted: &[String]) -> u8 {
    let fit = |delimiter: &u8| {
        let header = header::find(&|visit| delimited::visit(text, *delimiter, visit), wanted);
        header.map(|header| header.fit)
    };
    [b'\t', b';', b',', NO_DELIMITER].into_iter().max_by_key(fit).unwrap_or(b',')
}

fn without_empty_end<'s, 'c>(cells: &'s [&'c str]) -> &'s [&'c str] {
    match cells.iter().rposition(|cell| !cell.trim().is_empty()) {
        Some(last) => &cells[..=last],
        None => &[],
    }
}

fn unquoted(value: &str) -> &str {
    value.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(value)
}

/// A cell that no spreadsheet runs as a formula, whether it splits lines at commas or at semicolons.
pub(crate) fn inert(cell: &str) -> String {
    let guarded = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        if start.starts_with(['=', '+', '-', '@']) { format!("'{part}") } else { part.into() }
    };
    let parts: Vec<String> = crate::field::text::visible(cell).split(';').map(guarded).collect();
    parts.join(";")
}
