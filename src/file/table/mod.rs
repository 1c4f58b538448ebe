//! Tables as spreadsheets save them: CSV, TSV or xlsx, with the header wherever it is. Values stay text.

mod delimited;
mod header;
mod xlsx;

use std::collections::HashMap;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::FileError;
use super::encoding::{BYTE_ORDER_MARK, DOS_END_OF_FILE, Decoded, code_page_named, line_of};
use crate::field::text;

/// The code pages that spreadsheets save in, each with where.
pub(crate) const CODE_PAGES: [(&str, &str); 14] = [
    ("windows-1252", "Western European"),
    ("windows-1250", "Central European"),
    ("windows-1251", "Cyrillic"),
    ("windows-1253", "Greek"),
    ("windows-1254", "Turkish"),
    ("windows-1255", "Hebrew"),
    ("windows-1256", "Arabic"),
    ("windows-1257", "Baltic"),
    ("windows-874", "Thai"),
    ("Shift_JIS", "Japanese"),
    ("EUC-KR", "Korean"),
    ("GBK", "Simplified Chinese"),
    ("Big5", "Traditional Chinese"),
    ("macintosh", "Western European, on an old Mac"),
];

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// A file with a greater share of control characters is not text.
const CONTROL_SHARE_LIMIT: f64 = 0.01;
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];
/// No text has it, so it leaves a table of one column whole.
const NO_DELIMITER: u8 = 0x1f;

/// What a person says of a table, where it would otherwise be guessed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Choices {
    pub sheet: Option<String>,
    pub code_page: Option<String>,
}

/// A cell's line or row number in the file, and its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Spot {
    line: usize,
    column: usize,
}

/// Every row that is not empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub header: Vec<String>,
    pub assumptions: Vec<String>,
    /// A workbook's visible sheets.
    pub sheets: Vec<String>,
    /// The sheet and the code page that it was read by, where it has them.
    pub read_as: Choices,
    /// All cells in one string, so that 100,000 rows are not a million allocations.
    cells: String,
    ends: Vec<usize>,
    rows: Vec<Row>,
    targets: HashMap<Spot, Arc<str>>,
}

#[derive(Clone, Debug)]
struct Row {
    /// Its line in the file.
    line: usize,
    /// Its cells among `ends`.
    cells: Range<usize>,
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
    /// Those of the wanted names.
    used: Vec<usize>,
    /// A header typed as `id, name` shows that the space belongs to the separator.
    is_spaced: bool,
}

impl Columns {
    fn new(header: &[&str], wanted: &[String]) -> Self {
        let position = |name: &String| header.iter().position(|cell| is_same_name(cell, name));
        let used = without_empty_end(header);
        let is_spaced = used.len() > 1 && used[1..].iter().all(|cell| cell.starts_with(' '));
        Self { used: wanted.iter().filter_map(position).collect(), is_spaced }
    }
}

impl Table {
    /// `wanted` are the columns that will be used.
    pub fn read(bytes: &[u8], wanted: &[String], choices: &Choices) -> Result<Self, FileError> {
        if bytes.starts_with(ZIP_SIGNATURE) {
            return Self::read_workbook(bytes, wanted, choices.sheet.as_deref());
        }
        if choices.sheet.is_some() {
            return Err(FileError::Content("Only an xlsx workbook has sheets. Leave the sheet's name out.".into()));
        }
        Self::read_text(bytes, wanted, choices.code_page.as_deref())
    }

    fn read_workbook(bytes: &[u8], wanted: &[String], chosen: Option<&str>) -> Result<Self, FileError> {
        let sheet = xlsx::sheet(bytes, wanted, chosen)?;
        let mut table = Self::collect(&|visit| sheet.visit(visit), wanted)?;
        if sheet.all_names.len() > 1 && chosen.is_none() {
            table.assumptions.push(format!("The rows come from the sheet \"{}\".", sheet.name));
        }
        table.read_as.sheet = Some(sheet.name);
        Ok(Self { sheets: sheet.all_names, targets: sheet.targets, ..table })
    }

    fn read_text(bytes: &[u8], wanted: &[String], chosen: Option<&str>) -> Result<Self, FileError> {
        let unknown = |label| FileError::Content(format!("No encoding is called {label}. Try windows-1250 or cp949."));
        let encoding = chosen.map(|label| code_page_named(label).ok_or_else(|| unknown(label))).transpose()?;
        let decoded = Decoded::in_any_language(bytes, encoding);
        if decoded.control_share() > CONTROL_SHARE_LIMIT {
            return Err(FileError::Content("This is not a CSV, TSV or xlsx table. Save it as one of those.".into()));
        }
        let text = decoded.text.trim_end_matches(DOS_END_OF_FILE);
        if let Some(at) = text.find(char::REPLACEMENT_CHARACTER) {
            return Err(FileError::line(line_of(text, &text[at..]), "a letter is not in the file's own encoding"));
        }
        let delimiter = best_delimiter(text, wanted);
        let mut table = Self::collect(&|visit| delimited::visit(text, delimiter, visit), wanted)?;
        table.read_as.code_page = decoded.code_page().map(String::from);
        if let (Some(code_page), None) = (decoded.code_page(), chosen) {
            let guess = format!("The table is not UTF-8, so it is read as {code_page}. Check its letters.");
            table.assumptions.push(guess);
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
        } else if columns
            .used
            .iter()
            .filter_map(|column| cells.get(*column))
            .any(|cell| SPREADSHEET_ERRORS.contains(cell))
        {
            Some("A cell holds a spreadsheet's error value.")
        } else {
            None
        };
        let first = self.ends.len();
        for value in cells.iter().take(self.header.len()) {
            let value = if columns.is_spaced { unquoted(value.trim_start()) } else { value };
            self.cells.push_str(value);
            self.ends.push(self.cells.len());
        }
        self.rows.push(Row { line, cells: first..self.ends.len(), flaw });
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.header.iter().position(|cell| is_same_name(cell, name))
    }

    /// Without the spaces around it.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.untrimmed_cell(row, column).trim_matches(|c: char| c.is_whitespace() || text::is_hidden(c))
    }

    pub fn untrimmed_cell(&self, row: usize, column: usize) -> &str {
        let Some(index) = self.rows.get(row).and_then(|row| row.cells.clone().nth(column)) else { return "" };
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.cells[start..self.ends[index]]
    }

    /// Where a linked cell leads.
    pub fn target(&self, row: usize, column: usize) -> Option<&str> {
        self.targets.get(&Spot { line: self.line(row), column }).map(AsRef::as_ref)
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
    let parts: Vec<String> = text::visible(cell).split(';').map(guarded).collect();
    parts.join(";")
}
