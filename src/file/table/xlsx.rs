//! The rows of an xlsx workbook, as the spreadsheet shows them.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::Cursor;
use std::sync::Arc;

use calamine::{DataRef, ExcelDateTime, Reader, SheetVisible, Xlsx, XlsxError};

use super::{Spot, Visit, header};
use crate::file::FileError;

const LARGEST_WORKBOOK: u128 = 256 << 20;
const MOST_COLUMNS: usize = 256;

type Workbook<'b> = Xlsx<Cursor<&'b [u8]>>;

/// A cell's row and column, as calamine gives them.
type Position = (u32, u32);
type Formulas = HashMap<Position, String>;

struct Row {
    number: usize,
    cells: Vec<String>,
}

pub(super) struct Sheet {
    pub name: String,
    /// Those of the workbook's visible sheets.
    pub all_names: Vec<String>,
    /// Where its linked cells lead.
    pub targets: HashMap<Spot, Arc<str>>,
    rows: Vec<Row>,
}

impl Sheet {
    pub fn visit(&self, visit: Visit<'_>) -> Result<(), FileError> {
        for row in &self.rows {
            let cells: Vec<_> = row.cells.iter().map(String::as_str).collect();
            if visit(row.number, &cells).is_break() {
                break;
            }
        }
        Ok(())
    }
}

fn broken(cause: impl Display) -> FileError {
    FileError::Content(format!("The workbook cannot be read ({cause}). Save it as xlsx again, or as CSV."))
}

fn open(bytes: &[u8]) -> Result<Workbook<'_>, FileError> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    if archive.decompressed_size().is_some_and(|size| size > LARGEST_WORKBOOK) {
        return Err(broken("it unpacks to more than 256 MiB"));
    }
    Xlsx::new(Cursor::new(bytes)).map_err(broken)
}

/// The `chosen` sheet, or else the first of the visible ones whose header has the most of the wanted names.
pub(super) fn sheet(bytes: &[u8], wanted: &[String], chosen: Option<&str>) -> Result<Sheet, FileError> {
    let mut book = open(bytes)?;
    let visible = book.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let all_names: Vec<_> = visible.map(|sheet| sheet.name.clone()).collect();
    let is_candidate =
        |name: &&String| chosen.is_none_or(|chosen| chosen.trim().to_lowercase() == name.trim().to_lowercase());
    if let Some(chosen) = chosen.filter(|_| !all_names.iter().any(|name| is_candidate(&name))) {
        let names = crate::field::text::preview(&all_names.join(", "));
        return Err(FileError::Content(format!("No sheet is called \"{chosen}\". The sheets are {names}.")));
    }
    let mut best = None;
    let mut most_names = 0;
    for name in all_names.iter().filter(is_candidate) {
        let formulas = match formulas(&mut book, name) {
            Err(XlsxError::NotAWorksheet(_)) => continue,
            formulas => formulas.map_err(broken)?,
        };
        let rows = sheet_rows(&mut book, name, &formulas).map_err(broken)?;
        let targets = targets(&mut book, name, &formulas).map_err(broken)?;
        let sheet = Sheet { name: name.clone(), all_names: all_names.clone(), targets, rows };
        let Some(header) = header::find(&|visit| sheet.visit(visit), wanted) else { continue };
        if best.is_none() || header.fit.names > most_names {
            best = Some(sheet);
            most_names = header.fit.names;
        }
    }
    best.ok_or(FileError::Empty)
}

fn targets(book: &mut Workbook<'_>, name: &str, formulas: &Formulas) -> Result<HashMap<Spot, Arc<str>>, XlsxError> {
    /// A link that was dragged down covers a range, but no sheet needs more.
    const MOST_LINKED_CELLS: usize = 1 << 20;
    let spot = |(row, column): Position| Spot { line: row as usize + 1, column: column as usize };
    let mut targets = HashMap::new();
    let mut cells_left = MOST_LINKED_CELLS;
    for link in book.hyperlinks_by_sheet_name(name)? {
        let Some(mut target) = link.target else { continue };
        // Excel keeps a link's fragment apart.
        target.extend(link.location.map(|fragment| format!("#{fragment}")));
        let target = Arc::<str>::from(target);
        let (top, left) = link.range.start;
        let (bottom, right) = link.range.end;
        let positions = (top..=bottom).take(cells_left).flat_map(|row| (left..=right).map(move |column| (row, column)));
        for position in positions.take(cells_left) {
            targets.insert(spot(position), Arc::clone(&target));
            cells_left -= 1;
        }
    }
    for (position, formula) in formulas {
        if let Some(target) = hyperlink_target(formula) {
            targets.insert(spot(*position), target.into());
        }
    }
    Ok(targets)
}

/// The address in `HYPERLINK("address", "words")`. One that is worked out from other cells is not in the file.
fn hyperlink_target(formula: &str) -> Option<String> {
    let (address, after) = formula.strip_prefix("HYPERLINK(\"")?.split_once('"')?;
    after.trim_start().starts_with([',', ')']).then(|| address.into())
}

fn sheet_rows(book: &mut Workbook<'_>, name: &str, formulas: &Formulas) -> Result<Vec<Row>, XlsxError> {
    let mut reader = book.worksheet_cells_reader(name)?;
    let mut rows = Vec::new();
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let format_code = format.map_or("", |format| &format.format_code);
        let value = match cell.get_value() {
            // A formula that no spreadsheet has worked out yet has no value, and must not pass for an empty cell.
            DataRef::Empty if formulas.contains_key(&cell.get_position()) => "#VALUE!".into(),
            value => shown(value, format_code),
        };
        let (row, column) = cell.get_position();
        add_cell(&mut rows, row as usize + 1, column as usize, value);
    }
    Ok(rows)
}

fn formulas(book: &mut Workbook<'_>, name: &str) -> Result<Formulas, XlsxError> {
    let mut reader = book.worksheet_cells_reader(name)?;
    let mut formulas = Formulas::new();
    while let Some(cell) = reader.next_formula()? {
        if !cell.get_value().is_empty() {
            formulas.insert(cell.get_position(), cell.get_value().clone());
        }
    }
    Ok(formulas)
}

fn add_cell(rows: &mut Vec<Row>, number: usize, column: usize, value: String) {
    if value.is_empty() || column >= MOST_COLUMNS {
        return;
    }
    if rows.last().is_none_or(|last| last.number != number) {
        rows.push(Row { number, cells: Vec::new() });
    }
    if let Some(row) = rows.last_mut() {
        if row.cells.len() <= column {
            row.cells.resize(column + 1, String::new());
        }
        row.cells[column] = value;
    }
}

/// A cell as text. A date becomes ISO 8601.
fn shown(value: &DataRef<'_>, format: &str) -> String {
    match value {
        DataRef::Int(number) => shown_number(*number as f64, format),
        DataRef::Float(number) => shown_number(*number, format),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(true) => "TRUE".into(),
        DataRef::Bool(false) => "FALSE".into(),
        DataRef::DateTime(moment) => shown_moment(moment),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn shown_number(number: f64, format: &str) -> String {
    if let Some(formatted) = in_format(number, format) {
        return formatted;
    }
    // Spreadsheets show 15 digits, which hides the noise of binary fractions.
    let rounded = format!("{number:.14e}").parse().unwrap_or(number);
    rounded.to_string()
}

fn shown_moment(moment: &ExcelDateTime) -> String {
    const SECONDS_PER_DAY: f64 = 86_400.0;
    let days = moment.as_f64();
    if moment.is_duration() || days < 1.0 {
        let seconds = (days * SECONDS_PER_DAY).round() as u64;
        let minutes = seconds / 60;
        return format!("{:02}:{:02}:{:02}", minutes / 60, minutes % 60, seconds % 60);
    }
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let is_midnight = hour == 0 && minute == 0 && second == 0;
    if is_midnight { date } else { format!("{date} {hour:02}:{minute:02}:{second:02}") }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Slot {
    Digit,
    /// The first `.` that is not quoted.
    Point,
    Literal(char),
}

/// `None` if the format has more than zeros and literal text.
fn slots_of(format: &str) -> Option<Vec<Slot>> {
    const LONGEST_FORMAT: usize = 64;
    let mut slots = Vec::new();
    let mut chars = format.chars().take(LONGEST_FORMAT);
    while let Some(c) = chars.next() {
        match c {
            '0' => slots.push(Slot::Digit),
            '"' => {
                let quoted = chars.by_ref().take_while(|c| *c != '"');
                slots.extend(quoted.map(Slot::Literal));
            }
            '\\' => slots.push(Slot::Literal(chars.next()?)),
            '.' if !slots.contains(&Slot::Point) => slots.push(Slot::Point),
            '-' | ' ' | '(' | ')' | '+' => slots.push(Slot::Literal(c)),
            _ => return None,
        }
    }
    Some(slots)
}

/// A number in a format made of zeros and literal text, such as `000`, `0.00` or `"SN-"0000`.
fn in_format(number: f64, format: &str) -> Option<String> {
    if number < 0.0 || number.is_nan() {
        return None;
    }
    let mut slots = slots_of(format)?;
    let first = slots.iter().position(|slot| *slot == Slot::Digit)?;
    let width = slots.iter().filter(|slot| **slot == Slot::Digit).count();
    let from_point = slots.iter().skip_while(|slot| **slot != Slot::Point);
    let places = from_point.filter(|slot| **slot == Slot::Digit).count();

    let unpadded = format!("{number:.places$}").replace('.', "");
    let digits = format!("{unpadded:0>width$}");
    // Digits for which there is no zero go in front of the first.
    slots.splice(first..first, vec![Slot::Digit; digits.len() - width]);

    let mut digits = digits.chars();
    let mut shown = String::new();
    for slot in slots {
        match slot {
            Slot::Digit => shown.push(digits.next()?),
            Slot::Point => shown.push('.'),
            Slot::Literal(c) => shown.push(c),
        }
    }
    Some(shown)
}

#[cfg(test)]
mod tests {
    use super::in_format;

    #[test]
    fn numbers_keep_the_zeros_and_text_that_their_format_shows() {
        let table = [
            (7.0, "000", "007"),
            (1234.0, "00", "1234"),
            (1.5, "0.00", "1.50"),
            (7.0, "\"SN-\"0000", "SN-0007"),
            (1234.0, "000\\-000", "001-234"),
        ];
        for (number, format, shown) in table {
            assert_eq!(in_format(number, format).as_deref(), Some(shown));
        }
        assert_eq!(in_format(7.0, "General"), None);
    }
}
