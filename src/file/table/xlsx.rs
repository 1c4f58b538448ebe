//! The rows of an xlsx workbook, as the spreadsheet shows them.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxError};

use super::{Visit, best_header};
use crate::file::FileError;

const LARGEST_WORKBOOK: u128 = 256 << 20;
const MOST_COLUMNS: usize = 256;

/// Each row's number and cells.
type Rows = Vec<(usize, Vec<String>)>;

pub(super) fn visit(rows: &Rows, visit: Visit<'_>) -> Result<(), FileError> {
    _ = rows
        .iter()
        .try_for_each(|(number, cells)| visit(*number, &cells.iter().map(String::as_str).collect::<Vec<_>>()));
    Ok(())
}

/// The rows of the visible sheet that suits the wanted names best, and a sentence naming it if there was a choice.
pub(super) fn best_sheet(bytes: &[u8], wanted: &[String]) -> Result<(Option<String>, Rows), FileError> {
    let broken = |cause: String| {
        FileError::Content(format!("The workbook cannot be read ({cause}). Save it as xlsx again, or as CSV."))
    };
    let size = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| broken(error.to_string()))?.decompressed_size();
    if size.is_some_and(|size| size > LARGEST_WORKBOOK) {
        return Err(broken("it unpacks to more than 256 MiB".into()));
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|error| broken(error.to_string()))?;
    let visible = book.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let names: Vec<_> = visible.map(|sheet| sheet.name.clone()).collect();
    let mut best: Option<(usize, &String, Rows)> = None;
    for name in &names {
        let rows = sheet_rows(&mut book, name).map_err(|error| broken(error.to_string()))?;
        let Some((fit, _)) = best_header(&|each| visit(&rows, each), wanted) else { continue };
        if best.as_ref().is_none_or(|(names, ..)| fit.names > *names) {
            best = Some((fit.names, name, rows));
        }
    }
    let (_, name, rows) = best.ok_or(FileError::Empty)?;
    Ok(((names.len() > 1).then(|| format!("The rows come from the sheet \"{name}\".")), rows))
}

fn sheet_rows(book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Rows, XlsxError> {
    // A formula that no spreadsheet has worked out yet has no value, and must not pass for an empty cell.
    let mut formulas = std::collections::HashSet::new();
    match book.worksheet_cells_reader(name) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(Vec::new()),
        reader => {
            let mut reader = reader?;
            while let Some(cell) = reader.next_formula()? {
                formulas.extend((!cell.get_value().is_empty()).then(|| cell.get_position()));
            }
        }
    }
    let (mut reader, mut rows) = (book.worksheet_cells_reader(name)?, Rows::new());
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let value = match cell.get_value() {
            DataRef::Empty if formulas.contains(&cell.get_position()) => "#VALUE!".into(),
            value => shown(value, format.map_or("", |format| &format.format_code)),
        };
        let (number, column) = (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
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

/// A cell as text. A date becomes ISO 8601.
fn shown(value: &DataRef<'_>, format: &str) -> String {
    // Spreadsheets show 15 digits, which hides the noise of binary fractions.
    let number = |number: f64| {
        in_format(number, format).unwrap_or_else(|| format!("{number:.14e}").parse().unwrap_or(number).to_string())
    };
    match value {
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(value) => if *value { "TRUE" } else { "FALSE" }.into(),
        DataRef::DateTime(moment) if moment.is_duration() || moment.as_f64() < 1.0 => {
            let seconds = (moment.as_f64() * 86_400.0).round() as u64;
            format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// A number in a format made of zeros and literal text, such as `000`, `0.00` or `"SN-"0000`.
fn in_format(number: f64, format: &str) -> Option<String> {
    // `None` stands for a digit.
    let (mut slots, mut chars, mut places) = (Vec::new(), format.chars().take(64), None);
    while let Some(c) = chars.next() {
        match c {
            '0' => {
                slots.push(None);
                places = places.map(|places| places + 1);
            }
            '"' => slots.extend(chars.by_ref().take_while(|c| *c != '"').map(Some)),
            '\\' => slots.push(Some(chars.next()?)),
            '.' if places.is_none() => {
                slots.push(Some(c));
                places = Some(0);
            }
            '-' | ' ' | '(' | ')' | '+' => slots.push(Some(c)),
            _ => return None,
        }
    }
    let (first, width) = (
        slots.iter().position(Option::is_none).filter(|_| number >= 0.0)?,
        slots.iter().filter(|slot| slot.is_none()).count(),
    );
    let digits = format!("{:0>width$}", format!("{number:.*}", places.unwrap_or(0)).replace('.', ""));
    // Digits for which there is no zero go in front of the first.
    slots.splice(first..first, vec![None; digits.len() - width]);
    let mut digits = digits.chars();
    slots.into_iter().map(|slot| slot.or_else(|| digits.next())).collect()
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
