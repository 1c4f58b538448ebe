//! The rows of a CSV or TSV file.

use super::Visit;
use crate::file::FileError;

pub(super) fn visit(text: &str, delimiter: u8, visit: Visit<'_>) -> Result<(), FileError> {
    let bytes = text.as_bytes();
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(bytes);
    let (mut record, mut line, mut counted) = (csv::StringRecord::new(), 1, 0);
    while reader.read_record(&mut record).map_err(|error| FileError::line(line, error.to_string()))? {
        // The reader's own line count goes wrong on blank lines and on CR alone.
        let from = record.position().map_or(0, |position| position.byte() as usize);
        let start = from + bytes[from..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        let ends_line = |at: &usize| bytes[*at] == b'\n' || (bytes[*at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        line += (counted..start).filter(ends_line).count();
        counted = start;
        let raw = bytes.get(start..reader.position().byte() as usize).unwrap_or_default();
        if record.as_slice().contains(['\n', '\r']) && !quotes_close(raw, delimiter) {
            return Err(FileError::line(line, "a quote is opened and not closed, so rows would run together"));
        }
        let is_delimiter_hint = line == 1 && raw.starts_with(b"sep=");
        if !is_delimiter_hint && visit(line, &record.iter().collect::<Vec<_>>()).is_break() {
            break;
        }
    }
    Ok(())
}

/// Whether every second quote ends its cell, or is the first of a doubled one.
fn quotes_close(raw: &[u8], delimiter: u8) -> bool {
    let quotes: Vec<_> = (0..raw.len()).filter(|at| raw[*at] == b'"').collect();
    let closes = |at: &usize| raw.get(at + 1).is_none_or(|next| [delimiter, b'"', b'\r', b'\n'].contains(next));
    quotes.len().is_multiple_of(2) && quotes.iter().skip(1).step_by(2).all(closes)
}
