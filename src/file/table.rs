//! Tables as spreadsheets save them: CSV, TSV or xlsx, with the header wherever it is. Values stay text.

use std::io::Cursor;
use std::ops::ControlFlow;

use calamine::{DataRef, Reader, Xlsx};

use super::FileError;
use super::encoding::Decoded;

/// How far down a header may stand.
const HEADER_ROWS: usize = 50;
const LARGEST_WORKBOOK: u128 = 256 << 20;
const MOST_COLUMNS: usize = 1024;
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
    /// Each row's line in the file, and whether it has more cells than the header.
    rows: Vec<(usize, bool)>,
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
            let (sheet, rows) = workbook(bytes, wanted)?;
            let mut table = Self::collect(&|visit| Ok(visit_rows(&rows, visit)), wanted)?;
            table.assumptions.extend(sheet);
            return Ok(table);
        }
        let decoded = Decoded::new(bytes);
        if decoded.control_share() > 0.01 {
            return Err(FileError::Content("This is not a CSV, TSV or xlsx table. Save it as one of those.".into()));
        }
        let text = decoded.text.as_str();
        let fit = |delimiter: &u8| {
            best_header(&|visit| visit_csv(text, *delimiter, visit), wanted).map_or(Fit::default(), |(fit, _)| fit)
        };
        // Of equally good ones the last wins.
        let delimiter = [b'\t', b';', b',', NO_DELIMITER].into_iter().max_by_key(fit).unwrap_or(b',');
        let mut table = Self::collect(&|visit| visit_csv(text, delimiter, visit), wanted)?;
        let guess = "The table is not UTF-8, so it is read as Windows-1252. Check the letters in the preview.";
        table.assumptions.extend(decoded.is_guessed().then(|| guess.into()));
        Ok(table)
    }

    fn collect(rows: &dyn Fn(Visit<'_>) -> Result<(), FileError>, wanted: &[String]) -> Result<Self, FileError> {
        let (_, header_line) = best_header(rows, wanted).ok_or(FileError::Empty)?;
        let (mut table, mut columns) = (Self::default(), Vec::new());
        rows(&mut |line, cells| {
            let used = cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1);
            if line == header_line {
                table.header = cells.iter().map(|cell| cell.trim().into()).collect();
                columns = wanted.iter().map(|name| cells.iter().position(|cell| is_same_name(cell, name))).collect();
            } else if line > header_line && used > 0 {
                for column in &columns {
                    table.cells.push_str(column.and_then(|column| cells.get(column)).unwrap_or(&""));
                    table.ends.push(table.cells.len());
                }
                table.rows.push((line, used > table.header.len()));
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

    /// Whether a row has more cells than the header, as when a value's comma is not quoted.
    pub fn is_ragged(&self, row: usize) -> bool {
        self.rows.get(row).is_some_and(|(_, is_ragged)| *is_ragged)
    }
}

fn best_header(rows: &dyn Fn(Visit<'_>) -> Result<(), FileError>, wanted: &[String]) -> Option<(Fit, usize)> {
    let (mut best, mut seen) = (None::<(Fit, usize)>, 0);
    // A fault further down is reported when the rows are collected.
    _ = rows(&mut |line, cells| {
        let names = wanted.iter().filter(|name| cells.iter().any(|cell| is_same_name(cell, name))).count();
        let filled = cells.iter().filter(|cell| !cell.trim().is_empty()).count();
        // Among rows with no wanted name, a title has one cell and the header is the first with more.
        let fit = Fit { names, cells: if names == 0 { filled.min(2) } else { filled + usize::from(cells.len() > 1) } };
        if filled > 0 && best.is_none_or(|(best, _)| fit.names > best.names || (fit > best && fit.names == 0)) {
            best = Some((fit, line));
        }
        seen += usize::from(filled > 0);
        if seen < HEADER_ROWS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    best
}

fn visit_csv(text: &str, delimiter: u8, visit: Visit<'_>) -> Result<(), FileError> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut record, mut line, mut counted) = (csv::StringRecord::new(), 1, 0);
    while reader.read_record(&mut record).map_err(|error| FileError::line(line, error.to_string()))? {
        // The reader's own line count goes wrong on blank lines and on CR alone.
        let from = record.position().map_or(0, |position| position.byte() as usize);
        let start = from + text.as_bytes()[from..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        let ends_line = |at: &usize| {
            text.as_bytes()[*at] == b'\n'
                || (text.as_bytes()[*at] == b'\r' && text.as_bytes().get(at + 1) != Some(&b'\n'))
        };
        line += (counted..start).filter(ends_line).count();
        counted = start;
        let raw = &text.as_bytes()[start..reader.position().byte() as usize];
        if record.as_slice().contains(['\n', '\r']) && raw.iter().filter(|byte| **byte == b'"').count() % 2 == 1 {
            return Err(FileError::line(line, "a quote is opened and never closed, so rows would run together"));
        }
        let is_delimiter_hint = line == 1 && raw.starts_with(b"sep=");
        if !is_delimiter_hint && visit(line, &record.iter().collect::<Vec<_>>()).is_break() {
            break;
        }
    }
    Ok(())
}

type Rows = Vec<(usize, Vec<String>)>;

fn visit_rows(rows: &Rows, visit: Visit<'_>) {
    _ = rows
        .iter()
        .try_for_each(|(number, cells)| visit(*number, &cells.iter().map(String::as_str).collect::<Vec<_>>()));
}

/// The rows of the sheet that suits the wanted names best, and a sentence naming it if there was a choice.
fn workbook(bytes: &[u8], wanted: &[String]) -> Result<(Option<String>, Rows), FileError> {
    let broken = |cause: String| {
        FileError::Content(format!("The workbook cannot be read ({cause}). Save it as xlsx again, or as CSV."))
    };
    let size = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| broken(error.to_string()))?.decompressed_size();
    if size.is_some_and(|size| size > LARGEST_WORKBOOK) {
        return Err(broken("it unpacks to more than 256 MiB".into()));
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|error| broken(error.to_string()))?;
    let names = book.sheet_names();
    let mut best: Option<(usize, &String, Rows)> = None;
    for name in &names {
        let rows = sheet_rows(&mut book, name).map_err(|error| broken(error.to_string()))?;
        let Some((fit, _)) = best_header(&|visit| Ok(visit_rows(&rows, visit)), wanted) else { continue };
        if best.as_ref().is_none_or(|(names, ..)| fit.names > *names) {
            best = Some((fit.names, name, rows));
        }
    }
    let (_, name, rows) = best.ok_or(FileError::Empty)?;
    Ok(((names.len() > 1).then(|| format!("The rows come from the sheet \"{name}\".")), rows))
}

fn sheet_rows(book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Rows, calamine::XlsxError> {
    let mut reader = match book.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Vec::new()),
        reader => reader?,
    };
    let mut rows: Rows = Vec::new();
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let format = reader
            .styles()
            .get(style)
            .and_then(|style| style.number_format.as_ref())
            .map_or("", |format| &format.format_code);
        let (value, (row, column)) = (shown(cell.get_value(), format), cell.get_position());
        let (number, column) = (row as usize + 1, column as usize);
        if value.is_empty() || column >= MOST_COLUMNS {
            continue;
        }
        if rows.last().is_none_or(|(last, _)| *last != number) {
            rows.push((number, Vec::new()));
        }
        if let Some((_, cells)) = rows.last_mut() {
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = value;
        }
    }
    Ok(rows)
}

/// A cell as text. A number keeps the zeros that a format such as `000` or `0.00` shows; a date becomes ISO 8601.
fn shown(value: &DataRef<'_>, format: &str) -> String {
    let number = |number: f64| {
        let (whole, fraction) = format.split_once('.').unwrap_or((format, ""));
        if !whole.is_empty() && whole.bytes().chain(fraction.bytes()).all(|digit| digit == b'0') && format.len() <= 64 {
            return format!("{number:0width$.places$}", width = format.len(), places = fraction.len());
        }
        // Spreadsheets show 15 digits, which hides the noise of binary fractions.
        format!("{number:.14e}").parse().unwrap_or(number).to_string()
    };
    match value {
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(value) => if *value { "TRUE" } else { "FALSE" }.into(),
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (.., hour, minute, second, _) if moment.as_f64() < 1.0 => format!("{hour:02}:{minute:02}:{second:02}"),
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
