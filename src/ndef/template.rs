//! A message with placeholders, and filling them in with the escaping that each place needs.

mod link;
mod mirror;
mod pattern;

pub(crate) use mirror::{MirrorPlace, Mirrored, is_signed, mirrored, size_on_tag, stray_mirror, with_placeholder};
use pattern::{Escape, Pattern};

use super::form::Editable;
use super::types::bluetooth::Bluetooth;
use super::types::makers::open_print_tag::OpenPrintTag;
use super::types::text::Text;
use super::types::wifi::Wifi;
use super::types::{json, poster, uri, vcard};
use super::{Pieces, Record, Tnf, message, placeholder};
use crate::field::text;

const DEEPEST_POSTER: usize = 16;

/// What a placeholder is filled with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Value<'a> {
    pub text: &'a str,
    /// Where the text leads, if it is that of a linked cell.
    pub target: Option<&'a str>,
}

impl<'a> Value<'a> {
    pub fn plain(text: &'a str) -> Self {
        Self { text, target: None }
    }

    fn as_link(self) -> &'a str {
        self.target.unwrap_or(self.text)
    }
}

/// How values are escaped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rules {
    Current,
    /// Only to recognise the rows in a log of release 0.1.
    FirstRelease,
}

/// What a record is rebuilt from for each set of values.
#[derive(Clone, Debug)]
enum Body {
    Uri(Pattern),
    /// The address is the record's type; its payload stays.
    AbsoluteUri {
        address: Pattern,
        payload: Vec<u8>,
    },
    Text {
        form: Text,
        text: Pattern,
    },
    Wifi {
        form: Wifi,
        ssid: Pattern,
        key: Pattern,
    },
    Bluetooth {
        form: Bluetooth,
        name: Pattern,
    },
    OpenPrintTag {
        form: OpenPrintTag,
        texts: Vec<Pattern>,
    },
    Poster(Parts),
    Payload(Pattern),
}

impl Body {
    /// `None` for a record that has no place for a value.
    fn new(record: &Record, depth: usize, names: &mut Vec<String>) -> Option<Self> {
        if poster::is_poster(record) {
            if depth >= DEEPEST_POSTER {
                return None;
            }
            return Some(Self::Poster(Parts::new(&record.payload, depth + 1, names)));
        }
        if let Some(address) = uri::read(record) {
            return Some(Self::Uri(Pattern::new(&address, Escape::Uri, names)));
        }
        if let Some(address) = record.uri() {
            let address = Pattern::new(&address, Escape::Uri, names);
            return Some(Self::AbsoluteUri { address, payload: record.payload.clone() });
        }
        if let Some(form) = Text::read(record) {
            let text = Pattern::new(&form.text, Escape::None, names);
            return Some(Self::Text { form, text });
        }
        if let Some(form) = Wifi::read(record) {
            let ssid = Pattern::new(&form.ssid, Escape::None, names);
            let key = Pattern::new(&form.key, Escape::None, names);
            return Some(Self::Wifi { form, ssid, key });
        }
        if let Some(form) = Bluetooth::read(record) {
            let name = Pattern::new(&form.name, Escape::None, names);
            return Some(Self::Bluetooth { form, name });
        }
        if let Some(form) = OpenPrintTag::read(record) {
            // Its numbers hold braces by chance.
            form.texts().iter().find(|text| placeholder::any(text))?;
            let texts = form.texts().iter().map(|text| Pattern::new(text, Escape::None, names)).collect();
            return Some(Self::OpenPrintTag { form, texts });
        }
        let payload = text::as_text(&record.payload)?;
        let escape = payload_escape(record, payload)?;
        Some(Self::Payload(Pattern::new(payload, escape, names)))
    }

    fn fill(&self, shell: &Record, values: &[Value<'_>], rules: Rules) -> Record {
        let mut record = shell.clone();
        record.payload = match self {
            Self::Uri(address) => uri::payload(&address.fill(values, rules)),
            Self::AbsoluteUri { address, payload } => {
                record.kind = address.fill(values, rules).into_bytes();
                payload.clone()
            }
            Self::Text { form, text } => form.with_text(text.fill(values, rules)).record().payload,
            Self::Wifi { form, ssid, key } => {
                form.with(ssid.fill(values, rules), key.fill(values, rules)).record().payload
            }
            Self::Bluetooth { form, name } => form.with_name(name.fill(values, rules)).record().payload,
            Self::OpenPrintTag { form, texts } => {
                form.with_texts(texts.iter().map(|text| text.fill(values, rules)).collect()).record().payload
            }
            Self::Poster(parts) => parts.fill(values, rules),
            Self::Payload(pattern) => pattern.fill(values, rules).into_bytes(),
        };
        record
    }
}

/// How values are escaped in a payload of plain text. `None` where it takes no values.
fn payload_escape(record: &Record, payload: &str) -> Option<Escape> {
    if !matches!(record.tnf, Tnf::Media | Tnf::External | Tnf::Unknown) {
        return None;
    }
    let looks_like_json = payload.trim_start().starts_with("{\"");
    if vcard::is_vcard(record) {
        Some(Escape::Vcard)
    } else if json::is_json(record) || looks_like_json {
        Some(Escape::Json)
    } else {
        Some(Escape::None)
    }
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a template has few records")]
enum Part {
    Fixed(Vec<u8>),
    Filled {
        /// The record without its payload.
        shell: Record,
        body: Body,
    },
}

impl Part {
    fn new(record: Record, encoded: Vec<u8>, depth: usize, names: &mut Vec<String>) -> Self {
        let has_braces = record.payload.iter().chain(&record.kind).any(|byte| b"{}".contains(byte));
        if !has_braces {
            return Self::Fixed(encoded);
        }
        let Some(body) = Body::new(&record, depth, names) else { return Self::Fixed(encoded) };
        let shell = Record { payload: Vec::new(), ..record };
        Self::Filled { shell, body }
    }

    fn fill(&self, values: &[Value<'_>], rules: Rules) -> Vec<u8> {
        match self {
            Self::Fixed(encoded) => encoded.clone(),
            Self::Filled { shell, body } => body.fill(shell, values, rules).encode(),
        }
    }
}

#[derive(Clone, Debug)]
struct Parts {
    parts: Vec<Part>,
    tail: Vec<u8>,
}

impl Parts {
    fn new(message: &[u8], depth: usize, names: &mut Vec<String>) -> Self {
        let Pieces { records, tail } = Pieces::split(message);
        let mut parts = Vec::with_capacity(records.len());
        for (record, encoded) in records {
            parts.push(Part::new(record, encoded, depth, names));
        }
        Self { parts, tail }
    }

    fn fill(&self, values: &[Value<'_>], rules: Rules) -> Vec<u8> {
        let records = self.parts.iter().map(|part| part.fill(values, rules));
        let mut message = message::join(records);
        message.extend_from_slice(&self.tail);
        message
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Template {
    parts: Parts,
    names: Vec<String>,
}

impl Template {
    pub fn new(message: &[u8]) -> Self {
        let mut names = Vec::new();
        let parts = Parts::new(message, 0, &mut names);
        Self { parts, names }
    }

    /// The placeholders' names, each once.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The message with a value for each of [`Self::names`].
    pub fn fill(&self, values: &[Value<'_>], rules: Rules) -> Vec<u8> {
        self.parts.fill(values, rules)
    }
}
