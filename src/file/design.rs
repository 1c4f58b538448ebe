//! Our design file: typed records, and optionally a chip. A record is typed only if that gives its bytes back.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::load::Parsed;
use super::versioned::{self, inline};
use super::{FileError, Format};
use crate::field::text;
use crate::ndef::form::{Content, Editable};
use crate::ndef::types::text::{Encoding, Text};
use crate::ndef::types::wifi::{self, Wifi};
use crate::ndef::types::{app, poster, uri};
use crate::ndef::{self, Pieces, Record, Tnf};
use crate::tag::{Chip, Image};

const VERSION: u32 = 1;
const INDENT: usize = 4;
const LONGEST_LANGUAGE: usize = 63;
const LONGEST_TYPE_OR_ID: usize = 255;
const HIGHEST_TNF: u8 = 7;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Design {
    version: Option<u32>,
    chip: Option<String>,
    records: Vec<Stored>,
    /// Bytes after the records, in hex.
    #[serde(default)]
    tail: String,
}

/// These names are the file format; the editor's own types are free to change.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum Stored {
    Uri(String),
    Text {
        text: String,
        #[serde(default = "english")]
        language: String,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        utf16: bool,
    },
    SmartPoster(Vec<Stored>),
    Action(Action),
    TargetSize(u32),
    TargetType(String),
    Wifi {
        network: String,
        key: String,
        security: Security,
    },
    AndroidApp(String),
    Mime {
        media_type: String,
        data: Data,
    },
    External {
        name: String,
        data: Data,
    },
    WithId(String, Box<Stored>),
    Raw {
        tnf: u8,
        type_name: Data,
        id: Data,
        payload: Data,
    },
    /// A record's exact bytes in hex, for chunks and lengths in their long form.
    Encoded(String),
}

fn english() -> String {
    "en".into()
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Action {
    Do,
    Save,
    Edit,
}

/// In the order of `poster::Action::ALL`.
const ACTIONS: [Action; 3] = [Action::Do, Action::Save, Action::Edit];

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Security {
    Open,
    Wpa,
    Wpa2,
    WpaOrWpa2,
    WpaEnterprise,
    Wpa2Enterprise,
}

const SECURITIES: [(Security, wifi::Security); 6] = [
    (Security::Open, wifi::Security::Open),
    (Security::Wpa, wifi::Security::Wpa),
    (Security::Wpa2, wifi::Security::Wpa2),
    (Security::WpaOrWpa2, wifi::Security::WpaOrWpa2),
    (Security::WpaEnterprise, wifi::Security::WpaEnterprise),
    (Security::Wpa2Enterprise, wifi::Security::Wpa2Enterprise),
];

#[derive(Serialize, Deserialize)]
enum Data {
    Text(String),
    Hex(String),
}

impl Data {
    fn new(bytes: &[u8]) -> Self {
        match text::as_text(bytes) {
            Some(text) => Self::Text(text.into()),
            None => Self::Hex(text::hex(bytes)),
        }
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        match self {
            Self::Text(text) => Ok(text.clone().into_bytes()),
            Self::Hex(hex) => text::parse_hex(hex),
        }
    }
}

impl Stored {
    /// The most readable form that gives the record's bytes back.
    fn new(record: &Record, encoded: &[u8]) -> Self {
        let wanted = ndef::join([encoded]);
        let candidates = [
            Self::typed(record).and_then(|stored| stored.with_id(&record.id)),
            Self::untyped(record).and_then(|stored| stored.with_id(&record.id)),
            Some(Self::raw(record)),
        ];
        for candidate in candidates.into_iter().flatten() {
            if candidate.encode().is_ok_and(|bytes| bytes == wanted) {
                return candidate;
            }
        }
        Self::Encoded(text::hex(&wanted))
    }

    fn all(pieces: &Pieces) -> Vec<Self> {
        pieces.records.iter().map(|(record, encoded)| Self::new(record, encoded)).collect()
    }

    /// `None` if the ID is not text.
    fn with_id(self, id: &[u8]) -> Option<Self> {
        match text::as_text(id)? {
            "" => Some(self),
            id => Some(Self::WithId(id.into(), Box::new(self))),
        }
    }

    fn typed(record: &Record) -> Option<Self> {
        if let Some(address) = uri::read(record) {
            return Some(Self::Uri(address));
        }
        let stored = match Content::read(record) {
            Content::Text(text) => {
                Self::Text { utf16: text.encoding == Encoding::Utf16, text: text.text, language: text.language }
            }
            Content::Poster(_) => {
                let parts = Pieces::split(&record.payload);
                Self::SmartPoster(Self::all(&parts))
            }
            Content::Action(action) => Self::Action(ACTIONS[action as usize]),
            Content::TargetSize(poster::TargetSize(size)) => Self::TargetSize(size.parse().ok()?),
            Content::TargetType(poster::TargetType(media_type)) => Self::TargetType(media_type),
            Content::App(app::App(package)) => Self::AndroidApp(package),
            Content::Wifi(wifi) => {
                let (security, _) = SECURITIES.into_iter().find(|(_, known)| *known == wifi.security)?;
                Self::Wifi { network: wifi.ssid, key: wifi.key, security }
            }
            _ => return None,
        };
        Some(stored)
    }

    fn untyped(record: &Record) -> Option<Self> {
        let name = text::as_text(&record.kind)?.to_owned();
        let data = Data::new(&record.payload);
        match record.tnf {
            Tnf::Media => Some(Self::Mime { media_type: name, data }),
            Tnf::External => Some(Self::External { name, data }),
            _ => None,
        }
    }

    fn raw(record: &Record) -> Self {
        Self::Raw {
            tnf: record.tnf(),
            type_name: Data::new(&record.kind),
            id: Data::new(&record.id),
            payload: Data::new(&record.payload),
        }
    }

    fn record(&self) -> Result<Record, String> {
        let record = match self {
            Self::Uri(address) => uri::record(address),
            Self::Text { text, language, utf16 } => {
                if language.len() > LONGEST_LANGUAGE {
                    return Err(format!("a language code may have at most {LONGEST_LANGUAGE} bytes"));
                }
                let encoding = if *utf16 { Encoding::Utf16 } else { Encoding::Utf8 };
                Text::new(text, language, encoding).record()
            }
            Self::SmartPoster(parts) => Record::new(Tnf::WellKnown, "Sp", encode(parts)?),
            Self::Action(action) => poster::Action::ALL[*action as usize].record(),
            Self::TargetSize(size) => poster::TargetSize(size.to_string()).record(),
            Self::TargetType(media_type) => poster::TargetType(media_type.clone()).record(),
            Self::Wifi { network, key, security } => {
                let (_, security) = SECURITIES[*security as usize];
                Wifi::new(network, key, security).record()
            }
            Self::AndroidApp(package) => app::App(package.clone()).record(),
            Self::Mime { media_type, data } => Record::new(Tnf::Media, media_type, data.bytes()?),
            Self::External { name, data } => Record::new(Tnf::External, name, data.bytes()?),
            Self::WithId(id, inner) => Record { id: id.clone().into_bytes(), ..inner.record()? },
            Self::Raw { tnf, type_name, id, payload } => {
                if *tnf > HIGHEST_TNF {
                    return Err(format!("tnf goes from 0 to {HIGHEST_TNF}"));
                }
                let id = id.bytes()?;
                let record = Record::new(Tnf::from_flags(*tnf), type_name.bytes()?, payload.bytes()?);
                Record { id, ..record }
            }
            Self::Encoded(_) => return Err("an Encoded record holds its own ID".into()),
        };
        Ok(record)
    }

    fn encode(&self) -> Result<Vec<u8>, String> {
        if let Self::Encoded(hex) = self {
            return text::parse_hex(hex);
        }
        let record = self.record()?;
        if record.kind.len() > LONGEST_TYPE_OR_ID || record.id.len() > LONGEST_TYPE_OR_ID {
            return Err(format!("a type or ID may have at most {LONGEST_TYPE_OR_ID} bytes"));
        }
        Ok(record.encode())
    }

    fn write(&self, out: &mut String, indent: usize) {
        let margin = " ".repeat(indent);
        if let Self::SmartPoster(parts) = self {
            _ = writeln!(out, "{margin}SmartPoster([");
            for part in parts {
                part.write(out, indent + INDENT);
            }
            _ = writeln!(out, "{margin}]),");
        } else {
            _ = writeln!(out, "{margin}{},", inline(self));
        }
    }
}

fn encode(records: &[Stored]) -> Result<Vec<u8>, String> {
    let mut encoded = Vec::new();
    for (index, record) in records.iter().enumerate() {
        let bytes = record.encode().map_err(|cause| format!("record {}: {cause}", index + 1))?;
        encoded.push(bytes);
    }
    Ok(ndef::join(encoded))
}

fn invalid(cause: String) -> FileError {
    FileError::Content(format!("The design is not valid: {cause}. Correct it and open it again."))
}

pub(super) fn read(source: &str) -> Result<Parsed, FileError> {
    let design: Design = versioned::read(source, "design", VERSION)?;
    versioned::check("design", design.version.unwrap_or(VERSION), VERSION)?;
    let mut message = encode(&design.records).map_err(invalid)?;
    let tail = text::parse_hex(&design.tail).map_err(invalid)?;
    message.extend(tail);
    let mut parsed = Parsed::new(Format::Design, Image::message(message));
    if let Some(name) = design.chip {
        let chip = Chip::named(&name).ok_or_else(|| invalid(format!("there is no chip \"{name}\"")))?;
        parsed.target = Some(chip);
    }
    Ok(parsed)
}

pub(crate) fn write(message: &[u8], target: Option<&Chip>) -> String {
    let pieces = Pieces::split(message);
    let records = Stored::all(&pieces);
    let is_exact = encode(&records).is_ok_and(|encoded| message.strip_prefix(&encoded[..]) == Some(&pieces.tail));
    if is_exact {
        write_parts(target, &records, &pieces.tail)
    } else {
        // Records cannot express wrong flags or lengths, so a message that has them is kept as bytes.
        write_parts(target, &[], message)
    }
}

fn write_parts(target: Option<&Chip>, records: &[Stored], tail: &[u8]) -> String {
    let mut out = format!("Design(\n    version: {VERSION},\n");
    if let Some(chip) = target {
        _ = writeln!(out, "    chip: {},", inline(&chip.name));
    }
    out.push_str("    records: [\n");
    for record in records {
        record.write(&mut out, 2 * INDENT);
    }
    out.push_str("    ],\n");
    if !tail.is_empty() {
        _ = writeln!(out, "    tail: \"{}\",", text::hex(tail));
    }
    out + ")\n"
}
