//! Records whose payload means nothing to us: any media type, any External type, and the raw form.

use super::Payload;
use crate::field::{Role, View, text};
use crate::ndef::form::{Choice, Control, Data, Editable, Input, tidy};
use crate::ndef::type_name::type_problem;
use crate::ndef::{Record, Tnf};

pub(super) fn decode(record: &Record, payload: View<'_>) -> Payload {
    let data = payload.data_field("Data", Role::Payload);
    let mut summary = text::data_preview(&record.kind);
    if !summary.is_empty() && !data.value.is_empty() {
        summary.push_str(" · ");
    }
    summary.push_str(&data.value);
    Payload::new(record.tnf.name(), summary, vec![data])
}

fn type_name(record: &Record, tnf: Tnf) -> Option<String> {
    if record.tnf != tnf {
        return None;
    }
    text::as_text(&record.kind).map(String::from)
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mime {
    pub media_type: String,
    pub data: Data,
}

impl Mime {
    /// Takes the type that a file's content shows, unless that says less than the one that has been typed.
    pub fn take_type(&mut self, found: &str) {
        let is_vague = matches!(found, "text/plain" | "application/octet-stream" | "application/json");
        let is_own =
            self.media_type.contains("/vnd.") || self.media_type.contains("/x-") || self.media_type.contains('+');
        if !(is_vague && is_own) {
            self.media_type = found.into();
        }
    }
}

impl Editable for Mime {
    fn read(record: &Record) -> Option<Self> {
        Some(Self { media_type: type_name(record, Tnf::Media)?, data: Data::new(&record.payload) })
    }

    fn record(&self) -> Record {
        Record::new(Tnf::Media, &self.media_type, self.data.bytes())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = type_problem(Tnf::Media, self.media_type.as_bytes());
        vec![
            Input::line("Media type", &mut self.media_type, "text/plain").checked(problem).tidied_by(tidy::line),
            Input::data("Data", &mut self.data),
        ]
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct External {
    pub name: String,
    pub data: Data,
}

impl Editable for External {
    fn read(record: &Record) -> Option<Self> {
        Some(Self { name: type_name(record, Tnf::External)?, data: Data::new(&record.payload) })
    }

    fn record(&self) -> Record {
        Record::new(Tnf::External, &self.name, self.data.bytes())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let mut problem = type_problem(Tnf::External, self.name.as_bytes());
        let has_capital = self.name.contains(|c: char| c.is_ascii_uppercase());
        if problem.is_none() && has_capital {
            problem = Some("Use lower case, or Android apps will miss the record.");
        }
        vec![
            Input::line("Type", &mut self.name, "example.com:item").checked(problem).tidied_by(tidy::line),
            Input::data("Data", &mut self.data),
        ]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Raw {
    tnf: Tnf,
    kind: TypeName,
    data: Data,
}

/// A type as typed, with the bytes it came from in case they were not text.
#[derive(Clone, Debug, PartialEq)]
struct TypeName {
    typed: String,
    original: Vec<u8>,
}

impl TypeName {
    fn bytes(&self) -> &[u8] {
        let is_untouched = String::from_utf8_lossy(&self.original) == self.typed;
        if is_untouched { &self.original } else { self.typed.as_bytes() }
    }
}

impl Raw {
    pub fn of(record: &Record) -> Self {
        let typed = String::from_utf8_lossy(&record.kind).into_owned();
        let kind = TypeName { typed, original: record.kind.clone() };
        Self { tnf: record.tnf, kind, data: Data::new(&record.payload) }
    }
}

impl Default for Raw {
    fn default() -> Self {
        Self::of(&Record::new(Tnf::Unknown, "", []))
    }
}

impl Editable for Raw {
    fn read(record: &Record) -> Option<Self> {
        Some(Self::of(record))
    }

    fn record(&self) -> Record {
        Record::new(self.tnf, self.kind.bytes(), self.data.bytes())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let format_problem =
            matches!(self.tnf, Tnf::Unchanged | Tnf::Reserved).then_some("No record may be written with this format.");
        let type_problem = match self.tnf {
            Tnf::Empty | Tnf::Unknown if !self.kind.typed.is_empty() => Some("This format has no type."),
            tnf => type_problem(tnf, self.kind.bytes()),
        };
        vec![
            Input::new("Format", Control::Choice(&mut self.tnf)).checked(format_problem),
            Input::line("Type", &mut self.kind.typed, "").checked(type_problem),
            Input::data("Payload", &mut self.data),
        ]
    }
}

impl Choice for Tnf {
    fn options(&self) -> &'static [&'static str] {
        &Self::NAMES
    }

    fn selected(&self) -> usize {
        *self as usize
    }

    fn select(&mut self, index: usize) {
        *self = Self::from_flags(index as u8);
    }
}
