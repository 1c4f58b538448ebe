//! Taps as CSV and as JSON. The columns and keys are a contract: add to them, never change one.

use num_bigint::BigUint;
use serde_json::json;

use super::{Tap, Taps};
use crate::field::text;
use crate::file::table::inert;
use crate::workbench::clock;

/// Without it, Excel takes UTF-8 for the system's code page.
pub(crate) const BYTE_ORDER_MARK: &str = "\u{feff}";
pub(crate) const HEADER: &str =
    "tap,time,uid,uid_reversed,uid_decimal,uid_reversed_decimal,chip,verdict,why,content,marks,reader";

fn decimal(bytes: &[u8]) -> String {
    if bytes.is_empty() { String::new() } else { BigUint::from_bytes_be(bytes).to_string() }
}

/// One line, without its end.
pub(crate) fn csv_line(taps: &Taps, index: usize) -> String {
    let tap = &taps.all()[index];
    let reversed = text::reversed(&tap.uid);
    let cells = [
        (index + 1).to_string(),
        clock::universal(tap.time),
        tap.printed_uid(),
        text::hex_with(&reversed, ":"),
        decimal(&tap.uid),
        decimal(&reversed),
        tap.chip.clone(),
        tap.grade.key().into(),
        tap.sentence.clone(),
        tap.content.clone(),
        taps.marks(index).words().join(", "),
        tap.reader.clone(),
    ];
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    _ = writer.write_record(cells.map(|cell| inert(&cell)));
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).trim_end_matches('\n').into()
}

pub(crate) fn csv(taps: &Taps) -> String {
    let mut table = format!("{BYTE_ORDER_MARK}{HEADER}\n");
    for index in 0..taps.all().len() {
        table.push_str(&csv_line(taps, index));
        table.push('\n');
    }
    table
}

/// What the next rows of a table count on from, and find repeated UIDs in.
pub(crate) fn earlier_taps(table: &str) -> Taps {
    const UID_COLUMN: usize = 2;
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(table.as_bytes());
    let uid = |row: csv::StringRecord| text::parse_hex(row.get(UID_COLUMN).unwrap_or_default()).unwrap_or_default();
    Taps::of(reader.records().flatten().map(uid).map(Tap::stand_in))
}

pub(crate) fn json_line(taps: &Taps, index: usize) -> String {
    let tap = &taps.all()[index];
    let marks = taps.marks(index);
    let line = json!({
        "tap": index + 1,
        "time": clock::universal(tap.time),
        "reader": text::visible(&tap.reader),
        "uid": text::hex(&tap.uid),
        "uid_reversed": text::hex(&text::reversed(&tap.uid)),
        "uid_decimal": decimal(&tap.uid),
        "uid_reversed_decimal": decimal(&text::reversed(&tap.uid)),
        "chip": tap.chip,
        "verdict": { "status": tap.grade.key(), "text": tap.sentence },
        "content": tap.content,
        "repeats": marks.repeats.map(|first| first + 1),
        "differs_from": marks.differs_from.map(|typical| typical + 1),
    });
    line.to_string()
}
