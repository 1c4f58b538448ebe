//! Records printed field by field, as Android, Core NFC, NFC Tools, React Native, Flutter and Cordova do.

mod fields;
mod values;

use std::collections::HashMap;

use self::fields::{Field, Key};
use super::found::Found;
use crate::field::text;
use crate::file::FileError;
use crate::ndef::{self, Record, Tnf};
use crate::tag::Layout;

/// A printout is never this long, and looking for its fields in a large listing would cost time.
const LONGEST: usize = 1 << 20;

/// `None` if the text is no such printout.
pub(super) fn read(text: &str) -> Result<Option<Found>, FileError> {
    if text.len() > LONGEST {
        return Ok(None);
    }
    let mut records = Vec::new();
    let mut lines = Vec::new();
    for group in groups(fields::find(text)) {
        if let Some(record) = record(&group, text, &mut lines)? {
            records.push(record.encode());
        }
    }
    if records.is_empty() {
        return Ok(None);
    }
    let count = text::count(records.len(), "record");
    let assumption = format!("The text gives {count} field by field, so the flags and lengths are Tagscope's own.");
    Ok(Some(Found { lines, assumptions: vec![assumption], ..Found::of(Layout::Message, ndef::join(records)) }))
}

/// The fields of each record: those between one pair of braces, and up to where a name comes again.
fn groups(fields: Vec<Field<'_>>) -> Vec<Vec<Field<'_>>> {
    let mut groups: Vec<Vec<Field<'_>>> = Vec::new();
    let mut open: HashMap<usize, usize> = HashMap::new();
    for field in fields {
        let has = |index: &usize, key| groups[*index].iter().any(|other| other.key == key);
        // Outside braces, a printout gives the format first, and what came before it was about the tag.
        let is_fresh_start = |index: &usize| field.key == Key::Format && field.scope == 0 && !has(index, Key::Payload);
        match open.get(&field.scope).filter(|index| !has(index, field.key) && !is_fresh_start(index)) {
            Some(&index) => groups[index].push(field),
            None => {
                open.insert(field.scope, groups.len());
                groups.push(vec![field]);
            }
        }
    }
    groups
}

fn record(group: &[Field<'_>], text: &str, lines: &mut Vec<usize>) -> Result<Option<Record>, FileError> {
    let field = |key| group.iter().find(|field| field.key == key);
    let Some(format) = field(Key::Format) else { return Ok(None) };
    let Some(tnf) = values::format(format.rest) else { return Ok(None) };
    // Android leaves out a payload that is empty; others leave out one that they show in words.
    let may_lack_payload = tnf == Tnf::Empty || text.contains("NdefRecord tnf=");
    if field(Key::Payload).is_none() && !may_lack_payload {
        return Ok(None);
    }
    lines.push(format.line);
    let mut bytes = |key, read: fn(&str) -> Result<values::Value, &'static str>| {
        let Some(field) = field(key) else { return Ok(Vec::new()) };
        let value = read(field.rest).map_err(|cause| FileError::line(field.line, cause))?;
        lines.extend(field.line..=field.value_line + field.rest[..value.length].matches('\n').count());
        Ok::<_, FileError>(value.bytes)
    };
    let record = Record {
        tnf,
        kind: bytes(Key::Type, values::name)?,
        id: bytes(Key::Id, values::id)?,
        payload: bytes(Key::Payload, values::payload)?,
    };
    let stated = field(Key::PayloadLength).and_then(|length| values::number(length.rest));
    if let Some(payload) = field(Key::Payload)
        && let Some(stated) = payload.stated_length.or(stated).filter(|stated| *stated != record.payload.len())
    {
        let cause = format!("the payload should have {stated} bytes, and {} are there", record.payload.len());
        return Err(FileError::line(payload.line, cause));
    }
    Ok(Some(record))
}
