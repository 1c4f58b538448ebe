//! Records as forms: labelled inputs that a person edits, with no bytes in sight.

mod data;
mod input;
mod rendering;
pub(crate) mod tidy;

use std::sync::Arc;

pub(crate) use data::Data;
pub(crate) use input::{Choice, Control, Input, choice, tidy_all};
pub(crate) use rendering::{Mistake, Rendering};
use tidy::Tidied;

use super::frame::LONGEST_NAME;
use super::types::app::App;
use super::types::bluetooth::Bluetooth;
use super::types::generic::{External, Mime, Raw};
use super::types::makers::open_print_tag::OpenPrintTag;
use super::types::makers::open_spool::OpenSpool;
use super::types::makers::provisioning::Provisioning;
use super::types::poster::{Action, Poster, TargetSize, TargetType};
use super::types::scheme::{Email, Location, Phone, Sms};
use super::types::signed_link::SignedLink;
use super::types::text::Text;
use super::types::uri::{self, SecretLink, Uri};
use super::types::vcard::Contact;
use super::types::wifi::Wifi;
use super::{Pieces, Record, media_type, message};

/// What each record type supplies to be edited.
pub(crate) trait Editable: Sized {
    /// `None` if the form could not hold all that the record has.
    fn read(record: &Record) -> Option<Self>;
    fn record(&self) -> Record;
    fn inputs(&mut self) -> Vec<Input<'_>>;

    /// Turns what was pasted or typed into what was meant.
    fn tidy(&mut self) -> Option<Tidied> {
        tidy_all(self.inputs())
    }
}

macro_rules! contents {
    ($($variant:ident $name:literal,)*) => {
        /// A record's meaning. The first variant that can hold a record gets it.
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) enum Content {
            $($variant($variant),)*
        }

        impl Content {
            pub fn read(record: &Record) -> Self {
                $(
                    if let Some(content) = $variant::read(record) {
                        return Self::$variant(content);
                    }
                )*
                Self::Raw(Raw::of(record))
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

            pub fn tidy(&mut self) -> Option<Tidied> {
                match self {
                    $(Self::$variant(content) => content.tidy(),)*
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
    SignedLink "Signed link",
    SecretLink "Link with a secret",
    Uri "Link",
    Text "Text",
    Poster "Smart Poster",
    Action "Action",
    TargetSize "Target size",
    TargetType "Target type",
    Wifi "Wi-Fi",
    Contact "Contact",
    Bluetooth "Bluetooth",
    App "Android app",
    OpenSpool "OpenSpool",
    OpenPrintTag "OpenPrintTag",
    Provisioning "Android provisioning",
    Mime "File",
    External "App data",
    Raw "Raw record",
}

impl Content {
    /// A new record of each kind, in the order that a menu offers them.
    pub fn blanks() -> Vec<(&'static str, Self)> {
        let blanks = [
            Self::Uri(Uri(uri::PREFILLED.into())),
            Self::Text(Text::default()),
            Self::Contact(Contact::default()),
            Self::Wifi(Wifi::default()),
            Self::Phone(Phone::default()),
            Self::Sms(Sms::default()),
            Self::Email(Email::default()),
            Self::Location(Location::default()),
            Self::App(App::default()),
            Self::Bluetooth(Bluetooth::default()),
            Self::SignedLink(SignedLink::default()),
            Self::Poster(Poster::default()),
            Self::Mime(Mime { media_type: "text/plain".into(), data: Data::default() }),
            Self::External(External::default()),
            Self::OpenSpool(OpenSpool::default()),
            Self::OpenPrintTag(OpenPrintTag::default()),
            Self::Raw(Raw::default()),
        ];
        blanks.into_iter().map(|blank| (blank.name(), blank)).collect()
    }

    pub fn blank(name: &str) -> Option<Self> {
        let (_, blank) = Self::blanks().into_iter().find(|(known, _)| *known == name)?;
        Some(blank)
    }

    /// The inputs that it can have more of.
    pub fn additions(&self) -> Vec<&'static str> {
        if let Self::Contact(_) = self { Contact::additions() } else { Vec::new() }
    }

    pub fn add(&mut self, addition: &str) {
        if let Self::Contact(contact) = self {
            contact.add(addition);
        }
    }

    /// Takes a file's bytes as the payload, and their kind as the media type.
    pub fn attach(&mut self, bytes: &[u8]) {
        if let Self::Mime(mime) = self {
            mime.take_type(media_type::of(bytes));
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

impl Origin {
    /// Printers write into an OpenPrintTag by block, so its header must keep its length even where a shorter would do.
    fn with_payload_of(&self, content: &Content) -> Option<Vec<u8>> {
        let Content::OpenPrintTag(form) = content else { return None };
        let old = self.content.record().payload;
        let new = form.record().payload;
        let header = self.encoded.strip_suffix(&old[..]).filter(|_| old.len() == new.len())?;
        Some([header, &new].concat())
    }
}

impl Form {
    pub fn new(content: Content) -> Self {
        Self { content, id: String::new(), origin: None }
    }

    fn read(record: Record, encoded: Vec<u8>) -> Self {
        let content = Content::read(&record);
        let id = String::from_utf8_lossy(&record.id).into_owned();
        let origin = Origin { content: content.clone(), id: record.id, encoded };
        Self { content, id, origin: Some(Arc::new(origin)) }
    }

    fn encode(&self) -> Vec<u8> {
        // An ID that is not text keeps its bytes for as long as nobody types over it.
        let id = match &self.origin {
            Some(origin) if String::from_utf8_lossy(&origin.id) == self.id => {
                if origin.content == self.content {
                    return origin.encoded.clone();
                }
                if let Some(in_place) = origin.with_payload_of(&self.content) {
                    return in_place;
                }
                origin.id.clone()
            }
            _ => self.id.clone().into_bytes(),
        };
        Record { id, ..self.content.record() }.encode()
    }

    pub fn id_input(&mut self) -> Input<'_> {
        let is_too_long = self.id.len() > LONGEST_NAME;
        let problem = is_too_long.then_some("An ID may be at most 255 bytes long.");
        Input::line("ID", &mut self.id, "optional").checked(problem)
    }

    fn problems(&mut self) -> Vec<Mistake> {
        let mut problems = Vec::from_iter(Mistake::in_input(&self.id_input()));
        if !self.is_edited() {
            return problems;
        }
        for input in self.content.inputs() {
            problems.extend(Mistake::in_input(&input));
            if let Control::Parts(parts) = input.control {
                problems.extend(parts.problems());
            }
        }
        problems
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
        let records = records.into_iter().map(|(record, encoded)| Form::read(record, encoded)).collect();
        Self { records, tail }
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
    pub fn problems(&mut self) -> Vec<Mistake> {
        Rendering::of(self).problems()
    }
}
