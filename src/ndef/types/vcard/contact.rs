//! The form for a vCard.

use super::card::{Card, components};
use super::{escape, is_vcard, unescape};
use crate::field::text;
use crate::ndef::form::{Editable, Input, tidy};
use crate::ndef::types::{scheme, uri};
use crate::ndef::{Record, Tnf, media_type, placeholder};

/// More lines of one property than this stay in the card, and get no inputs.
const MOST_REPEATS: usize = 12;

/// A property that the form edits.
#[derive(Debug, PartialEq)]
struct Property {
    name: &'static str,
    /// How many values stand between its semicolons. `None` where it is one text.
    components: Option<usize>,
    parts: &'static [Part],
    /// What a button calls one more of it, if a contact may have several.
    another: Option<&'static str>,
}

/// An input, and the component that it edits.
#[derive(Debug, PartialEq)]
struct Part {
    label: &'static str,
    component: usize,
}

const fn part(label: &'static str, component: usize) -> Part {
    Part { label, component }
}

const ADDRESS_PARTS: &[Part] = &[part("Street", 2), part("City", 3), part("Postcode", 5), part("Country", 6)];

static PROPERTIES: [Property; 8] = [
    Property { name: "N", components: Some(5), parts: &[part("First name", 1), part("Last name", 0)], another: None },
    Property { name: "ORG", components: Some(1), parts: &[part("Company", 0)], another: None },
    Property { name: "TITLE", components: None, parts: &[part("Job title", 0)], another: None },
    Property { name: "TEL", components: None, parts: &[part("Phone", 0)], another: Some("Phone") },
    Property { name: "EMAIL", components: None, parts: &[part("E-mail", 0)], another: Some("E-mail") },
    Property { name: "URL", components: None, parts: &[part("Website", 0)], another: Some("Website") },
    Property { name: "ADR", components: Some(7), parts: ADDRESS_PARTS, another: Some("Address") },
    Property { name: "NOTE", components: None, parts: &[part("Note", 0)], another: None },
];

/// One line of the card, or one that it may get, with what is typed into each of its parts.
#[derive(Clone, Debug, PartialEq)]
struct Entry {
    property: &'static Property,
    /// Its number in the original card.
    line: Option<usize>,
    values: Vec<String>,
}

impl Entry {
    fn read(property: &'static Property, card: &Card, line: Option<usize>) -> Self {
        let value = card.value(line);
        let components = if property.components.is_some() { components(&value) } else { vec![&*value] };
        let read = |part: &Part| unescape(components.get(part.component).copied().unwrap_or_default());
        Self { property, line, values: property.parts.iter().map(read).collect() }
    }

    /// The line's value. Components that have not been edited stay as `original` has them.
    fn value(&self, original: &Card) -> String {
        let escaped = |value: &String| match self.property.name {
            "URL" => value.clone(),
            _ => placeholder::map_literals(value, escape),
        };
        let Some(count) = self.property.components else { return self.values.iter().map(escaped).collect() };
        let before = Self::read(self.property, original, self.line);
        let mut components: Vec<String> = components(&original.value(self.line)).into_iter().map(Into::into).collect();
        components.resize(components.len().max(count), String::new());
        for (index, part) in self.property.parts.iter().enumerate() {
            if self.values[index] != before.values[index] {
                components[part.component] = escaped(&self.values[index]);
            }
        }
        components.join(";")
    }

    fn is_blank(&self) -> bool {
        self.values.iter().all(|value| value.trim().is_empty())
    }

    /// `Phone`, `Phone 2`, `Phone 3 (work)`.
    fn label(&self, part: &Part, number: usize, original: &Card) -> String {
        if number == 1 {
            return part.label.into();
        }
        let head = original.line(self.line).map(|line| line.head.to_ascii_lowercase()).unwrap_or_default();
        match ["fax", "cell", "work", "home"].into_iter().find(|kind| head.contains(kind)) {
            Some(kind) => format!("{} {number} ({kind})", part.label),
            None => format!("{} {number}", part.label),
        }
    }
}

fn input<'a>(property: &str, label: String, value: &'a mut String) -> Input<'a> {
    let problem = match property {
        _ if value.trim().is_empty() => None,
        // A contact's number may have an extension in words.
        "TEL" if !value.contains(|c: char| c.is_ascii_digit()) => scheme::number_problem(value),
        "EMAIL" => scheme::email_problem(value),
        "URL" => uri::dead::dead_end(value).map(|end| end.why),
        _ => None,
    };
    let tidy = match property {
        "TEL" => tidy::number,
        "EMAIL" => tidy::mailbox,
        "URL" => tidy::link,
        _ => tidy::ends,
    };
    Input::line(label, value, "").checked(problem).tidied_by(tidy)
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Contact {
    /// In the order of `PROPERTIES`, with at least one for each. The name is the first.
    entries: Vec<Entry>,
    media_type: Vec<u8>,
    original: Card,
}

impl Contact {
    fn of(card: Card, media_type: Vec<u8>) -> Self {
        let mut entries = Vec::new();
        for property in &PROPERTIES {
            entries.push(Entry::read(property, &card, card.find(property.name)));
            if property.another.is_some() {
                let others = card.find_all(property.name).take(MOST_REPEATS).skip(1);
                entries.extend(others.map(|line| Entry::read(property, &card, Some(line))));
            }
        }
        if let Some(name) = card.plain_name() {
            entries[0].values[0] = name;
        }
        Self { entries, media_type, original: card }
    }

    /// What a contact may have several of.
    pub fn additions() -> Vec<&'static str> {
        PROPERTIES.iter().filter_map(|property| property.another).collect()
    }

    pub fn add(&mut self, addition: &str) {
        if let Some(last) = self.entries.iter().rposition(|entry| entry.property.another == Some(addition)) {
            self.entries.insert(last + 1, Entry::read(self.entries[last].property, &self.original, None));
        }
    }

    /// What a phone lists it under.
    fn full_name(&self) -> String {
        let name = self.entries[0].values.join(" ");
        let company = self.entries[1].values.concat();
        if name.trim().is_empty() { company } else { name.trim().into() }
    }
}

impl Default for Contact {
    fn default() -> Self {
        let card = Card::split("BEGIN:VCARD\r\nVERSION:3.0\r\nN:;;;;\r\nFN:\r\nEND:VCARD\r\n");
        Self::of(card, media_type::CONTACT.into())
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
        // Lines are added before the end, which must therefore come after all that the form edits.
        let end = card.find("END")?;
        let is_one_card = PROPERTIES.iter().flat_map(|property| card.find_all(property.name)).all(|line| line < end);
        is_one_card.then(|| Self::of(card, record.kind.clone()))
    }

    fn record(&self) -> Record {
        let before = Self::of(self.original.clone(), Vec::new());
        let mut card = self.original.clone();
        for entry in self.entries.iter().filter(|entry| !before.entries.contains(entry)) {
            card.set(entry.line, entry.property.name, &entry.value(&self.original));
        }
        if self.full_name() != before.full_name() {
            card.set(card.find("FN"), "FN", &placeholder::map_literals(&self.full_name(), escape));
        }
        Record::new(Tnf::Media, &self.media_type, card.text())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let is_nameless = self.entries[..2].iter().all(Entry::is_blank);
        let mut inputs = Vec::new();
        let mut previous = "";
        let mut number = 0;
        for entry in &mut self.entries {
            let property = entry.property;
            number = if property.name == previous { number + 1 } else { 1 };
            previous = property.name;
            let labels: Vec<_> = property.parts.iter().map(|part| entry.label(part, number, &self.original)).collect();
            for (label, value) in labels.into_iter().zip(&mut entry.values) {
                inputs.push(input(property.name, label, value));
            }
        }
        if is_nameless {
            inputs[0].problem = Some("A contact needs a name or a company.".into());
        }
        inputs
    }
}
