//! Records as forms: labelled inputs that a person edits, with no bytes in sight.

use std::sync::Arc;

use super::types::app::App;
use super::types::bluetooth::Bluetooth;
use super::types::generic::{External, Mime, Raw};
use super::types::poster::{Action, Poster, TargetSize, TargetType};
use super::types::scheme::{Email, Location, Phone, Sms};
use super::types::text::Text;
use super::types::uri::Uri;
use super::types::vcard::Contact;
use super::types::wifi::Wifi;
use super::{Pieces, Record, message};
use crate::field::text;

/// What each record type supplies to be edited.
pub(crate) trait Editable: Sized {
    /// `None` if the form could not hold all that the record has.
    fn read(record: &Record) -> Option<Self>;
    fn record(&self) -> Record;
    fn inputs(&mut self) -> Vec<Input<'_>>;
}

pub(crate) struct Input<'a> {
    pub label: &'static str,
    pub control: Control<'a>,
    /// What is wrong with the value, to be shown beside it.
    pub problem: Option<String>,
}

impl<'a> Input<'a> {
    pub fn new(label: &'static str, control: Control<'a>) -> Self {
        Self { label, control, problem: None }
    }

    pub fn line(label: &'static str, value: &'a mut String, hint: &'static str) -> Self {
        Self::new(label, Control::Line { value, hint })
    }

    pub fn data(label: &'static str, data: &'a mut Data) -> Self {
        let problem = data.problem();
        Self::new(label, Control::Data(data)).checked(problem)
    }

    pub fn checked(self, problem: Option<impl Into<String>>) -> Self {
        Self { problem: problem.map(Into::into), ..self }
    }
}

pub(crate) enum Control<'a> {
    Line {
        value: &'a mut String,
        hint: &'static str,
    },
    Lines(&'a mut String),
    Secret(&'a mut String),
    Choice(&'a mut dyn Choice),
    Data(&'a mut Data),
    /// The records inside a Smart Poster.
    Parts(&'a mut Forms),
}

/// A value that is picked from a list.
pub(crate) trait Choice {
    fn options(&self) -> &'static [&'static str];
    fn selected(&self) -> usize;
    fn select(&mut self, index: usize);
}

/// Declares an enum whose variants are the options of a [`Choice`].
macro_rules! choice {
    ($name:ident { $($variant:ident $label:literal,)* }) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) enum $name {
            #[default]
            $($variant,)*
        }

        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];
            pub(crate) const NAMES: &[&str] = &[$($label,)*];
        }

        impl $crate::ndef::form::Choice for $name {
            fn options(&self) -> &'static [&'static str] {
                Self::NAMES
            }

            fn selected(&self) -> usize {
                *self as usize
            }

            fn select(&mut self, index: usize) {
                *self = Self::ALL.get(index).copied().unwrap_or(*self);
            }
        }
    };
}
pub(crate) use choice;

/// A payload as the person chose to enter it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Data {
    Text(String),
    Hex(String),
    File(Arc<[u8]>),
}

impl Default for Data {
    fn default() -> Self {
        Self::Text(String::new())
    }
}

impl Data {
    /// More than this is no longer pleasant to edit in a text box.
    const MOST_TYPED: usize = 4096;

    pub fn new(bytes: &[u8]) -> Self {
        let file = Self::File(bytes.into());
        match bytes.len() {
            _ if super::types::image::format(bytes).is_some() => file,
            0..=Self::MOST_TYPED => file.to_text().or_else(|| file.to_hex()).unwrap_or(file),
            _ => file,
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        match self {
            Self::Text(text) => text.clone().into_bytes(),
            // While a byte is half typed, the whole ones still show.
            Self::Hex(hex) => {
                hex.split_whitespace().flat_map(|word| text::parse_hex(word).unwrap_or_default()).collect()
            }
            Self::File(bytes) => bytes.to_vec(),
        }
    }

    pub fn to_text(&self) -> Option<Self> {
        text::as_text(&self.typeable()?).map(|text| Self::Text(text.into()))
    }

    pub fn to_hex(&self) -> Option<Self> {
        Some(Self::Hex(text::spaced(&self.typeable()?)))
    }

    fn typeable(&self) -> Option<Vec<u8>> {
        Some(self.bytes()).filter(|bytes| bytes.len() <= 16 * Self::MOST_TYPED && self.problem().is_none())
    }

    fn problem(&self) -> Option<String> {
        let Self::Hex(hex) = self else { return None };
        text::parse_hex(hex).err().map(|cause| format!("{}.", text::capitalised(&cause)))
    }
}

macro_rules! contents {
    ($($variant:ident $name:literal,)*) => {
        /// A record's meaning. The first variant that can hold a record gets it.
        #[derive(Clone, Debug, PartialEq)]
        #[expect(clippy::large_enum_variant, reason = "a message has few records")]
        pub(crate) enum Content {
            $($variant($variant),)*
        }

        impl Content {
            pub fn read(record: &Record) -> Self {
                None$(.or_else(|| $variant::read(record).map(Self::$variant)))*.unwrap_or_else(|| Self::Raw(Raw::of(record)))
            }

            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => $name,)*
                }
            }

            pub fn record(&self) -> Record {
                match self {
                    $(Self::$variant(content) => content.record(),)*
                }
            }

            pub fn inputs(&mut self) -> Vec<Input<'_>> {
                match self {
                    $(Self::$variant(content) => content.inputs(),)*
                }
            }
        }
    };
}

contents! {
    Phone "Phone number",
    Sms "SMS",
    Email "E-mail",
    Location "Location",
    Uri "URI",
    Text "Text",
    Poster "Smart Poster",
    Action "Action",
    TargetSize "Target size",
    TargetType "Target type",
    Wifi "Wi-Fi",
    Contact "Contact",
    Bluetooth "Bluetooth",
    App "Android app",
    Mime "MIME",
    External "External",
    Raw "Raw record",
}

impl Content {
    /// A new record of each kind, in the order that a menu offers them.
    pub fn blanks() -> Vec<(&'static str, Self)> {
        let blanks = [
            Self::Uri(Uri("https://".into())),
            Self::Text(Text::default()),
            Self::Poster(Poster::default()),
            Self::Contact(Contact::default()),
            Self::Wifi(Wifi::default()),
            Self::Phone(Phone::default()),
            Self::Sms(Sms::default()),
            Self::Email(Email::default()),
            Self::Location(Location::default()),
            Self::App(App::default()),
            Self::Bluetooth(Bluetooth::default()),
            Self::Mime(Mime { media_type: "text/plain".into(), data: Data::default() }),
            Self::External(External::default()),
            Self::Raw(Raw::default()),
        ];
        blanks.into_iter().map(|blank| (blank.name(), blank)).collect()
    }

    /// Takes a file's bytes as the payload, and a picture's format as the media type.
    pub fn attach(&mut self, bytes: &[u8]) {
        if let (Self::Mime(mime), Some(format)) = (&mut *self, super::types::image::format(bytes)) {
            mime.media_type = format.media_type.into();
        }
        for input in self.inputs() {
            if let Control::Data(data) = input.control {
                *data = Data::File(bytes.into());
            }
        }
    }
}

/// One record in the editor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Form {
    pub content: Content,
    pub id: String,
    origin: Option<Arc<Origin>>,
}

/// The record that a form was read from, which is written back as long as the form says the same.
#[derive(Debug, PartialEq)]
struct Origin {
    content: Content,
    id: Vec<u8>,
    encoded: Vec<u8>,
}

impl Form {
    pub fn new(content: Content) -> Self {
        Self { content, id: String::new(), origin: None }
    }

    fn encode(&self) -> Vec<u8> {
        let same_id = self.origin.as_ref().filter(|origin| String::from_utf8_lossy(&origin.id) == self.id);
        match same_id {
            Some(origin) if origin.content == self.content => origin.encoded.clone(),
            Some(origin) => Record { id: origin.id.clone(), ..self.content.record() }.encode(),
            None => Record { id: self.id.clone().into_bytes(), ..self.content.record() }.encode(),
        }
    }

    pub fn id_input(&mut self) -> Input<'_> {
        let problem = (self.id.len() > 255).then_some("An ID may be at most 255 bytes long.");
        Input::line("ID", &mut self.id, "optional").checked(problem)
    }

    pub fn has_problem(&self) -> bool {
        self.is_edited() && self.content.clone().inputs().iter().any(|input| input.problem.is_some())
    }

    fn is_edited(&self) -> bool {
        self.origin.as_ref().is_none_or(|origin| origin.content != self.content)
    }
}

/// A message in the editor.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Forms {
    pub records: Vec<Form>,
    /// Bytes after the records that are kept as they are.
    pub tail: Vec<u8>,
}

impl Forms {
    pub fn read(message: &[u8]) -> Self {
        let Pieces { records, tail } = Pieces::split(message);
        let form = |(record, encoded): (Record, Vec<u8>)| {
            let (content, id) = (Content::read(&record), String::from_utf8_lossy(&record.id).into_owned());
            Form { content: content.clone(), id, origin: Some(Arc::new(Origin { content, id: record.id, encoded })) }
        };
        Self { records: records.into_iter().map(form).collect(), tail }
    }

    pub fn of(contents: impl IntoIterator<Item = Content>) -> Self {
        Self { records: contents.into_iter().map(Form::new).collect(), tail: Vec::new() }
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut message = message::join(self.records.iter().map(Form::encode));
        message.extend_from_slice(&self.tail);
        message
    }

    /// The form that `path` leads to through Smart Posters.
    pub fn at(&mut self, path: &[usize]) -> Option<&mut Form> {
        let (index, deeper) = path.split_first()?;
        let form = self.records.get_mut(*index)?;
        if deeper.is_empty() {
            return Some(form);
        }
        let Content::Poster(poster) = &mut form.content else { return None };
        poster.parts.at(deeper)
    }

    /// The mistakes in the forms that were edited, each with its record and input.
    pub fn problems(&mut self) -> Vec<String> {
        let mut problems = Vec::new();
        for (index, form) in self.records.iter_mut().enumerate() {
            let named = |label: &str, problem: String| format!("Record {} › {label}: {problem}", index + 1);
            problems.extend(form.id_input().problem.map(|problem| named("ID", problem)));
            if !form.is_edited() {
                continue;
            }
            for input in form.content.inputs() {
                problems.extend(input.problem.map(|problem| named(input.label, problem)));
                if let Control::Parts(parts) = input.control {
                    problems.extend(parts.problems().iter().map(|inner| format!("Record {} › {inner}", index + 1)));
                }
            }
        }
        problems
    }
}
