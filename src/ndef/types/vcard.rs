//! A contact as a vCard: lines of `NAME;PARAMETER:value`.

use super::Payload;
use super::parts::Parts;
use crate::field::{Role, View, text};
use crate::ndef::form::{Editable, Input};
use crate::ndef::{Decoder, Record, Tnf, placeholder};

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
    let (mut out, mut chars) = (String::new(), value.chars());
    while let Some(c) = chars.next() {
        out.push(match (c == '\\').then(|| chars.next()).flatten() {
            Some('n' | 'N') => '\n',
            escaped => escaped.unwrap_or(c),
        });
    }
    out
}

/// The parts of a value between its unescaped semicolons, still escaped.
fn components(value: &str) -> Vec<&str> {
    let mut escaped = false;
    let is_separator = |c| {
        let separates = c == ';' && !escaped;
        escaped = c == '\\' && !escaped;
        separates
    };
    value.split(is_separator).collect()
}

/// The length of the first line, with its ending and the lines folded under it.
fn line_length(bytes: &[u8]) -> usize {
    let ends_line = |at: &usize| bytes[*at] == b'\n' && !matches!(bytes.get(at + 1), Some(b' ' | b'\t'));
    (0..bytes.len()).find(ends_line).map_or(bytes.len(), |at| at + 1)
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
        let name = head.split(';').next()?.rsplit('.').next()?.to_ascii_uppercase();
        Some(Self { name, head: head.into(), value: value.into() })
    }
}

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let (mut names, mut summary) = (Vec::new(), String::new());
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
        let label = text::name_of(&PROPERTY_NAMES, &line.name).map_or_else(|| text::preview(&line.name), Into::into);
        parts.fields.push(raw.field(label, value, Role::Payload));
        names.push(line.name);
    }
    let has = |name: &str| names.iter().any(|known| known == name);
    if names.first().is_none_or(|first| first != "BEGIN") || (parts.rest.is_empty() && !has("END")) {
        parts.malformed("A vCard starts with BEGIN:VCARD and ends with END:VCARD.");
    } else if !has("VERSION") || !(has("FN") || has("N")) {
        parts.malformed("A vCard needs a VERSION line and a name.");
    }
    parts.finish("Contact", summary)
}

/// An input of the form, and the part of a property that it edits.
struct Slot {
    label: &'static str,
    property: &'static str,
    /// Which of how many components, for a property that has them.
    component: Option<(usize, usize)>,
}

const fn slot(label: &'static str, property: &'static str, component: Option<(usize, usize)>) -> Slot {
    Slot { label, property, component }
}

const SLOTS: [Slot; 12] = [
    slot("First name", "N", Some((1, 5))),
    slot("Last name", "N", Some((0, 5))),
    slot("Company", "ORG", Some((0, 1))),
    slot("Job title", "TITLE", None),
    slot("Phone", "TEL", None),
    slot("E-mail", "EMAIL", None),
    slot("Website", "URL", None),
    slot("Street", "ADR", Some((2, 7))),
    slot("City", "ADR", Some((3, 7))),
    slot("Postcode", "ADR", Some((5, 7))),
    slot("Country", "ADR", Some((6, 7))),
    slot("Note", "NOTE", None),
];

/// A card as its own lines, of which an edit replaces only those that it concerns.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Contact {
    values: [String; SLOTS.len()],
    media_type: Vec<u8>,
    lines: Vec<String>,
}

fn find(lines: &[String], property: &str) -> Option<(usize, Line)> {
    lines
        .iter()
        .enumerate()
        .find_map(|(index, raw)| Some((index, Line::parse(raw).filter(|line| line.name == property)?)))
}

fn value_in(lines: &[String], slot: &Slot) -> String {
    let Some((_, line)) = find(lines, slot.property) else { return String::new() };
    match slot.component {
        Some((index, _)) => unescape(components(&line.value).get(index).unwrap_or(&"")),
        None => unescape(&line.value),
    }
}

fn set_property(lines: &mut Vec<String>, property: &str, value: &str) {
    let ending = if lines.first().is_some_and(|line| !line.ends_with("\r\n")) { "\n" } else { "\r\n" };
    let is_dropped = value.trim_matches(';').is_empty() && !matches!(property, "N" | "FN");
    match find(lines, property) {
        Some((index, _)) if is_dropped => _ = lines.remove(index),
        Some((index, line)) => lines[index] = format!("{}:{value}{ending}", line.head),
        None if is_dropped => {}
        None => {
            lines.insert(find(lines, "END").map_or(lines.len(), |(end, _)| end), format!("{property}:{value}{ending}"))
        }
    }
}

impl Default for Contact {
    fn default() -> Self {
        let lines = ["BEGIN:VCARD", "VERSION:3.0", "N:;;;;", "FN:", "END:VCARD"].map(|line| format!("{line}\r\n"));
        Self { values: Default::default(), media_type: "text/vcard".into(), lines: lines.into() }
    }
}

impl Editable for Contact {
    fn read(record: &Record) -> Option<Self> {
        // Quoted-printable cards continue lines in a way of their own, so they are edited as text.
        let card = is_vcard(record).then(|| text::as_text(&record.payload))?;
        let mut rest = card.filter(|card| !card.to_ascii_uppercase().contains("QUOTED-PRINTABLE"))?;
        let mut lines = Vec::new();
        while !rest.is_empty() {
            let (line, after) = rest.split_at(line_length(rest.as_bytes()));
            lines.push(line.to_owned());
            rest = after;
        }
        find(&lines, "END")?;
        let mut values = SLOTS.each_ref().map(|slot| value_in(&lines, slot));
        if find(&lines, "N").is_none() {
            values[0] = value_in(&lines, &slot("", "FN", None));
        }
        Some(Self { values, media_type: record.kind.clone(), lines })
    }

    fn record(&self) -> Record {
        let mut lines = self.lines.clone();
        let full_name = format!("{} {}", self.values[0], self.values[1]).trim().to_owned();
        let keeps_plain_name =
            find(&lines, "N").is_none() && full_name == value_in(&lines, &slot("", "FN", None)).trim();
        for (slot, value) in SLOTS.iter().zip(&self.values) {
            if *value == value_in(&self.lines, slot) || (slot.property == "N" && keeps_plain_name) {
                continue;
            }
            let escaped = if slot.property == "URL" { value.clone() } else { placeholder::map_literals(value, escape) };
            let old = find(&lines, slot.property).map(|(_, line)| line.value).unwrap_or_default();
            let new = slot.component.map_or(escaped.clone(), |(index, count)| {
                let mut parts = components(&old);
                parts.resize(parts.len().max(count), "");
                parts[index] = &escaped;
                parts.join(";")
            });
            set_property(&mut lines, slot.property, &new);
            if slot.property == "N" {
                set_property(&mut lines, "FN", &placeholder::map_literals(&full_name, escape));
            }
        }
        Record::new(Tnf::Media, &self.media_type, lines.concat())
    }

    fn inputs<'a>(&'a mut self) -> Vec<Input<'a>> {
        let is_nameless = self.values[..3].iter().all(|name| name.trim().is_empty());
        let mut problem = is_nameless.then_some("A contact needs a name or a company.");
        let input = |(slot, value): (&Slot, &'a mut String)| {
            let mistake = match slot.property {
                _ if value.trim().is_empty() => None,
                // A contact's number may have an extension in words.
                "TEL" if !value.contains(|c: char| c.is_ascii_digit()) => super::scheme::number_problem(value),
                "EMAIL" => super::scheme::email_problem(value),
                _ => None,
            };
            Input::line(slot.label, value, "").checked(problem.take().or(mistake))
        };
        SLOTS.iter().zip(&mut self.values).map(input).collect()
    }
}
