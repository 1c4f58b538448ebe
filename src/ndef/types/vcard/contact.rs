//! The form for a vCard.

use super::{Line, escape, is_vcard, line_length, unescape};
use crate::field::text;
use crate::ndef::form::{Editable, Input};
use crate::ndef::types::scheme;
use crate::ndef::{Record, Tnf, placeholder};

/// An input of the form, and the part of a property that it edits.
struct Slot {
    label: &'static str,
    property: &'static str,
    part: Part,
}

enum Part {
    Whole,
    /// One of the `count` values between a property's semicolons.
    Component {
        index: usize,
        count: usize,
    },
}

const SLOTS: [Slot; 12] = [
    Slot { label: "First name", property: "N", part: Part::Component { index: 1, count: 5 } },
    Slot { label: "Last name", property: "N", part: Part::Component { index: 0, count: 5 } },
    Slot { label: "Company", property: "ORG", part: Part::Component { index: 0, count: 1 } },
    Slot { label: "Job title", property: "TITLE", part: Part::Whole },
    Slot { label: "Phone", property: "TEL", part: Part::Whole },
    Slot { label: "E-mail", property: "EMAIL", part: Part::Whole },
    Slot { label: "Website", property: "URL", part: Part::Whole },
    Slot { label: "Street", property: "ADR", part: Part::Component { index: 2, count: 7 } },
    Slot { label: "City", property: "ADR", part: Part::Component { index: 3, count: 7 } },
    Slot { label: "Postcode", property: "ADR", part: Part::Component { index: 5, count: 7 } },
    Slot { label: "Country", property: "ADR", part: Part::Component { index: 6, count: 7 } },
    Slot { label: "Note", property: "NOTE", part: Part::Whole },
];

// Places in `SLOTS`.
const FIRST_NAME: usize = 0;
const LAST_NAME: usize = 1;
const COMPANY: usize = 2;

impl Slot {
    fn read(&self, card: &Card) -> String {
        let property = card.value(self.property);
        match self.part {
            Part::Whole => unescape(&property),
            Part::Component { index, .. } => {
                let component = components(&property).get(index).copied().unwrap_or_default();
                unescape(component)
            }
        }
    }

    fn write(&self, card: &mut Card, value: &str) {
        let escaped = if self.property == "URL" { value.to_owned() } else { placeholder::map_literals(value, escape) };
        match self.part {
            Part::Whole => card.set(self.property, &escaped),
            Part::Component { index, count } => {
                let property = card.value(self.property);
                let mut components = components(&property);
                if components.len() < count {
                    components.resize(count, "");
                }
                components[index] = &escaped;
                card.set(self.property, &components.join(";"));
            }
        }
    }

    fn problem(&self, value: &str) -> Option<&'static str> {
        if value.trim().is_empty() {
            return None;
        }
        match self.property {
            // A contact's number may have an extension in words.
            "TEL" if !value.contains(|c: char| c.is_ascii_digit()) => scheme::number_problem(value),
            "EMAIL" => scheme::email_problem(value),
            _ => None,
        }
    }
}

/// The parts of a value between its unescaped semicolons, still escaped.
fn components(value: &str) -> Vec<&str> {
    let mut components = Vec::new();
    let mut start = 0;
    let mut is_escaped = false;
    for (at, c) in value.char_indices() {
        if c == ';' && !is_escaped {
            components.push(&value[start..at]);
            start = at + 1;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    components.push(&value[start..]);
    components
}

/// A card as its own lines, of which an edit replaces only those that it concerns.
#[derive(Clone, Debug, PartialEq)]
struct Card {
    lines: Vec<String>,
}

impl Card {
    fn split(text: &str) -> Self {
        let mut lines = Vec::new();
        let mut rest = text;
        while !rest.is_empty() {
            let (line, after) = rest.split_at(line_length(rest.as_bytes()));
            lines.push(line.to_owned());
            rest = after;
        }
        Self { lines }
    }

    /// A property's first line, with its index.
    fn find(&self, property: &str) -> Option<(usize, Line)> {
        for (index, raw) in self.lines.iter().enumerate() {
            if let Some(line) = Line::parse(raw)
                && line.name == property
            {
                return Some((index, line));
            }
        }
        None
    }

    fn has(&self, property: &str) -> bool {
        self.find(property).is_some()
    }

    /// Still escaped, and empty for a property that is missing.
    fn value(&self, property: &str) -> String {
        self.find(property).map(|(_, line)| line.value).unwrap_or_default()
    }

    /// The name of a card that does not give it in parts.
    fn plain_name(&self) -> Option<String> {
        if self.has("N") {
            return None;
        }
        Some(unescape(&self.value("FN")))
    }

    fn line_ending(&self) -> &'static str {
        match self.lines.first() {
            Some(line) if !line.ends_with("\r\n") => "\n",
            _ => "\r\n",
        }
    }

    /// An empty value removes the property, unless a card must have it.
    fn set(&mut self, property: &str, value: &str) {
        let ending = self.line_ending();
        let is_required = matches!(property, "N" | "FN");
        let is_dropped = value.trim_matches(';').is_empty() && !is_required;
        if let Some((index, line)) = self.find(property) {
            if is_dropped {
                self.lines.remove(index);
            } else {
                self.lines[index] = format!("{}:{value}{ending}", line.head);
            }
        } else if !is_dropped {
            let end = self.find("END").map_or(self.lines.len(), |(index, _)| index);
            self.lines.insert(end, format!("{property}:{value}{ending}"));
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Contact {
    /// What is typed into each of the slots.
    values: [String; SLOTS.len()],
    media_type: Vec<u8>,
    original: Card,
}

impl Default for Contact {
    fn default() -> Self {
        Self {
            values: [const { String::new() }; SLOTS.len()],
            media_type: "text/vcard".into(),
            original: Card::split("BEGIN:VCARD\r\nVERSION:3.0\r\nN:;;;;\r\nFN:\r\nEND:VCARD\r\n"),
        }
    }
}

impl Editable for Contact {
    fn read(record: &Record) -> Option<Self> {
        if !is_vcard(record) {
            return None;
        }
        let text = text::as_text(&record.payload)?;
        // Quoted-printable cards continue lines in a way of their own, so they are edited as text.
        if text.to_ascii_uppercase().contains("QUOTED-PRINTABLE") {
            return None;
        }
        let card = Card::split(text);
        if !card.has("END") {
            return None;
        }
        let mut values = SLOTS.each_ref().map(|slot| slot.read(&card));
        if let Some(name) = card.plain_name() {
            values[FIRST_NAME] = name;
        }
        Some(Self { values, media_type: record.kind.clone(), original: card })
    }

    fn record(&self) -> Record {
        let full_name = format!("{} {}", self.values[FIRST_NAME], self.values[LAST_NAME]);
        let full_name = full_name.trim();
        let keeps_plain_name = self.original.plain_name().is_some_and(|name| name.trim() == full_name);
        let mut card = self.original.clone();
        for (slot, value) in SLOTS.iter().zip(&self.values) {
            let is_name = slot.property == "N";
            let is_unchanged = *value == slot.read(&self.original) || (is_name && keeps_plain_name);
            if is_unchanged {
                continue;
            }
            slot.write(&mut card, value);
            if is_name {
                card.set("FN", &placeholder::map_literals(full_name, escape));
            }
        }
        Record::new(Tnf::Media, &self.media_type, card.lines.concat())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let is_nameless = [FIRST_NAME, LAST_NAME, COMPANY].iter().all(|slot| self.values[*slot].trim().is_empty());
        let mut inputs = Vec::with_capacity(SLOTS.len());
        for (slot, value) in SLOTS.iter().zip(&mut self.values) {
            let problem = slot.problem(value);
            inputs.push(Input::line(slot.label, value, "").checked(problem));
        }
        if is_nameless {
            inputs[FIRST_NAME].problem = Some("A contact needs a name or a company.".into());
        }
        inputs
    }
}
