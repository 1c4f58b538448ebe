//! Android's provisioning record, which sets up a managed phone: Java properties, a key and a value to a line.

use std::ops::Range;

use crate::field::{self, Field, Role, View, text};
use crate::ndef::form::{Control, Editable, Input};
use crate::ndef::types::Payload;
use crate::ndef::{Decoder, Record, Tnf, secret};

const TYPE: &str = "application/com.android.managedprovisioning";
const COMMON_START: &str = "android.app.extra.PROVISIONING_";
const MOST_PROPERTIES: usize = 200;

struct Property {
    label: String,
    value: Range<usize>,
    is_secret: bool,
}

fn is_provisioning(record: &Record) -> bool {
    record.tnf == Tnf::Media && record.kind.eq_ignore_ascii_case(TYPE.as_bytes())
}

fn properties(source: &str) -> Vec<Property> {
    let secrets = secret::find(source.as_bytes());
    let mut properties = Vec::new();
    let mut start = 0;
    while start < source.len() && properties.len() < MOST_PROPERTIES {
        let rest = &source[start..];
        let is_end = |end: &usize| !rest[..*end].trim_end().ends_with('\\');
        let length = rest.match_indices('\n').map(|(end, _)| end).find(is_end).unwrap_or(rest.len());
        let line = rest[..length].trim_end_matches('\r');
        if let Some((key, value)) = line.split_once(['=', ':', ' ']).filter(|_| !line.starts_with(['#', '!'])) {
            let end = start + line.len();
            let value = end - value.trim_start_matches([' ', '=', ':']).len()..end;
            let name = key.trim().trim_start_matches(COMMON_START).replace('_', " ").to_lowercase();
            let is_secret = secrets.iter().any(|secret| secret.start < value.end && value.start < secret.end);
            properties.push(Property { label: text::capitalised(&text::preview(&name)), value, is_secret });
        }
        start += length + 1;
    }
    properties
}

pub(super) fn decode(record: &Record, payload: View<'_>, _: &mut Decoder<'_>) -> Option<Payload> {
    let source = str::from_utf8(payload.bytes()).ok().filter(|_| is_provisioning(record))?;
    let properties = properties(source);
    // A secret in a comment, or past the last property, is hidden as in any other text.
    let is_listed = |secret: &Range<usize>| properties.iter().any(|property| property.value.contains(&secret.start));
    if !secret::find(&payload).iter().all(is_listed) {
        return None;
    }
    let summary = format!("Android provisioning, {}", text::count(properties.len(), "setting"));
    let mut fields = Vec::new();
    for Property { label, value, is_secret } in properties.into_iter().filter(|property| !property.value.is_empty()) {
        fields.push(payload.slice(value).data_field(label, Role::Payload).secret_if(is_secret));
    }
    let rest = field::uncovered(&fields, &payload.ranges());
    fields.extend((!rest.is_empty()).then(|| Field::new("Keys and punctuation", "", rest, Role::Type)));
    Some(Payload::new("Provisioning", summary, fields))
}

#[derive(Clone, Debug, PartialEq)]
struct Entry {
    label: String,
    /// The text from the last value's end to this one's start.
    lead: String,
    value: String,
    is_secret: bool,
}

/// A form only for a record with a secret, which a text box would show.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Provisioning {
    entries: Vec<Entry>,
    end: String,
}

impl Editable for Provisioning {
    fn read(record: &Record) -> Option<Self> {
        let source = str::from_utf8(&record.payload)
            .ok()
            .filter(|_| record.kind == TYPE.as_bytes() && is_provisioning(record))?;
        let mut entries = Vec::new();
        let mut done = 0;
        for Property { label, value, is_secret } in properties(source) {
            entries.push(Entry {
                label,
                lead: source[done..value.start].into(),
                value: source[value.clone()].into(),
                is_secret,
            });
            done = value.end;
        }
        entries.iter().any(|entry| entry.is_secret).then(|| Self { entries, end: source[done..].into() })
    }

    fn record(&self) -> Record {
        let mut source: String = self.entries.iter().map(|entry| format!("{}{}", entry.lead, entry.value)).collect();
        source.push_str(&self.end);
        Record::new(Tnf::Media, TYPE, source)
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let mut inputs = Vec::new();
        for Entry { label, value, is_secret, .. } in &mut self.entries {
            let control = if *is_secret { Control::Secret(value) } else { Control::Lines(value) };
            inputs.push(Input::new(label.clone(), control));
        }
        inputs
    }
}
