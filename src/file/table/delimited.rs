//! The rows of a CSV or TSV file.

use super::Visit;
use crate::file::FileError;

pub(super) fn visit(text: &str, delimiter: u8, visit: Visit<'_>) -> Result<(), FileError> {
    let bytes = text.as_bytes();
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(bytes);
    let mut record = csv::StringRecord::new();
    let mut line = 1;
    let mut previous_start = 0;
    loop {
        let has_record = reader.read_record(&mut record).map_err(|error| FileError::line(line, error.to_string()))?;
        if !has_record {
            return Ok(());
        }
        // The reader's own line count goes wrong on blank lines and on CR alone.
        let start = record_start(&record, bytes);
        line += (previous_start..start).filter(|at| ends_line(bytes, *at)).count();
        previous_start = start;

        let end = reader.position().byte() as usize;
        let raw = bytes.get(start..end).unwrap_or_default();
        let spans_lines = record.as_slice().contains(['\n', '\r']);
        if spans_lines && !quotes_close(raw, delimiter) {
            return Err(FileError::line(line, "a quote is opened and not closed, so rows would run together"));
        }
        let is_delimiter_hint = line == 1 && raw.starts_with(b"sep=");
        if is_delimiter_hint {
            continue;
        }
        let cells: Vec<_> = record.iter().collect();
        if visit(line, &cells).is_break() {
            return Ok(());
        }
    }
}

/// Where a record starts, after any blank lines.
fn record_start(record: &csv::StringRecord, bytes: &[u8]) -> usize {
    let from = record.position().map_or(0, |position| position.byte() as usize);
    let line_ends = bytes[from..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
    from + line_ends
}

fn ends_line(bytes: &[u8], at: usize) -> bool {
    match bytes[at] {
        b'\n' => true,
        b'\r' => bytes.get(at + 1) != Some(&b'\n'),
        _ => false,
    }
}

/// Whether every second quote ends its cell, or is the first of a doubled one.
fn quotes_close(raw: &[u8], delimiter: u8) -> bool {
    let quotes: Vec<_> = (0..raw.len()).filter(|at| raw[*at] == b'"').collect();
    let (pairs, unpaired) = quotes.as_chunks();
    let may_close = |at: usize| raw.get(at + 1).is_none_or(|next| [delimiter, b'"', b'\r', b'\n'].contains(next));
    unpaired.is_empty() && pairs.iter().all(|[_, closing]| may_close(*closing))
}
