//! A contact as a vCard: lines of `NAME;PARAMETER:value`.

mod card;
mod contact;

pub(crate) use contact::Contact;

use super::Payload;
use super::parts::Parts;
use crate::field::{Role, View, text};
use crate::ndef::{Decoder, Record};

const PROPERTY_NAMES: [(&str, &str); 14] = [
    ("BEGIN", "Begin"),
    ("END", "End"),
    ("VERSION", "Version"),
    ("N", "Name parts"),
    ("FN", "Name"),
    ("ORG", "Company"),
    ("TITLE", "Job title"),
    ("TEL", "Phone"),
    ("EMAIL", "E-mail"),
    ("URL", "Website"),
    ("ADR", "Postal address"),
    ("NOTE", "Note"),
    ("BDAY", "Birthday"),
    ("PHOTO", "Photo"),
];

pub(crate) fn is_vcard(record: &Record) -> bool {
    record.media_type().is_some_and(|name| name == "text/vcard" || name == "text/x-vcard")
}

pub(crate) fn escape(value: &str) -> String {
    value
        .replace('\\', "\\\\")
        .replace(',', "\\,")
        .replace(';', "\\;")
        .replace("\r\n", "\n")
        .replace(['\n', '\r'], "\\n")
}

fn unescape(value: &str) -> String {
    let mut out = String::new();
    let mut chars = value.chars();
    while let Some(c) = chars.next() {
        if c != '\\' {
            out.push(c);
            continue;
        }
        match chars.next() {
            Some('n' | 'N') => out.push('\n'),
            Some(escaped) => out.push(escaped),
            None => out.push('\\'),
        }
    }
    out
}

/// The length of the first line, with its ending and the lines folded under it.
fn line_length(bytes: &[u8]) -> usize {
    for (at, byte) in bytes.iter().enumerate() {
        let next_is_indented = matches!(bytes.get(at + 1), Some(b' ' | b'\t'));
        if *byte == b'\n' && !next_is_indented {
            return at + 1;
        }
    }
    bytes.len()
}

struct Line {
    /// In upper case, without its group.
    name: String,
    /// Everything before the colon.
    head: String,
    value: String,
}

impl Line {
    fn parse(raw: &str) -> Option<Self> {
        let unfolded = raw.replace("\r\n", "\n").replace("\n ", "").replace("\n\t", "");
        let (head, value) = unfolded.trim_end_matches('\n').split_once(':')?;
        let group_and_name = head.split(';').next()?;
        let name = group_and_name.rsplit('.').next()?.to_ascii_uppercase();
        Some(Self { name, head: head.into(), value: value.into() })
    }
}

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let mut names = Vec::new();
    let mut summary = String::new();
    while parts.has_more() {
        let raw = parts.rest.cut(line_length(&parts.rest));
        let Some(line) = Line::parse(&String::from_utf8_lossy(&raw)) else {
            parts.fields.push(raw.text_field("Other line", Role::Payload));
            continue;
        };
        let value = text::preview(&unescape(&line.value));
        if line.name == "FN" || (line.name == "N" && summary.is_empty()) {
            summary.clone_from(&value);
        }
        let label = match text::name_of(&PROPERTY_NAMES, &line.name) {
            Some(known) => known.into(),
            None => text::preview(&line.name),
        };
        parts.fields.push(raw.field(label, value, Role::Payload));
        names.push(line.name);
    }
    let has = |name: &str| names.iter().any(|known| known == name);
    let lacks_begin = names.first().is_none_or(|first| first != "BEGIN");
    // Where the tree stops early, the end may be among the lines that were not read.
    let lacks_end = parts.rest.is_empty() && !has("END");
    let has_name = has("FN") || has("N");
    if lacks_begin || lacks_end {
        parts.malformed("A vCard starts with BEGIN:VCARD and ends with END:VCARD.");
    } else if !has("VERSION") || !has_name {
        parts.malformed("A vCard needs a VERSION line and a name.");
    }
    parts.finish("Contact", summary)
}
