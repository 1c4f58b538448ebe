//! Our design file: typed records, and optionally a chip. A record is typed only if that gives its bytes back.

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
        text::as_text(bytes).map_or_else(|| Self::Hex(text::hex(bytes)), |text| Self::Text(text.into()))
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        match self {
            Self::Text(text) => Ok(text.clone().into_bytes()),
            Self::Hex(hex) => text::parse_hex(hex),
        }
    }
}

impl Stored {
    fn new(record: &Record, encoded: &[u8]) -> Self {
        let wanted = ndef::join([encoded]);
        let with_id = |typed| match text::as_text(&record.id)? {
            "" => Some(typed),
            id => Some(Self::WithId(id.into(), Box::new(typed))),
        };
        let [type_name, id, payload] = [&record.kind, &record.id, &record.payload].map(|bytes| Data::new(bytes));
        let candidates = [
            Self::typed(record).and_then(with_id),
            Self::untyped(record).and_then(with_id),
            Some(Self::Raw { tnf: record.tnf(), type_name, id, payload }),
        ];
        let exact = candidates.into_iter().flatten().find(|stored| stored.encode().is_ok_and(|bytes| bytes == wanted));
        exact.unwrap_or_else(|| Self::Encoded(text::hex(&wanted)))
    }

    fn typed(record: &Record) -> Option<Self> {
        if let Some(address) = uri::read(record) {
            return Some(Self::Uri(address));
        }
        Some(match Content::read(record) {
            Content::Text(text) => {
                Self::Text { utf16: text.encoding == Encoding::Utf16, text: text.text, language: text.language }
            }
            Content::Poster(_) => Self::SmartPoster(
                Pieces::split(&record.payload)
                    .records
                    .iter()
                    .map(|(record, encoded)| Self::new(record, encoded))
                    .collect(),
            ),
            Content::Action(action) => Self::Action([Action::Do, Action::Save, Action::Edit][action as usize]),
            Content::TargetSize(size) => Self::TargetSize(size.0.parse().ok()?),
            Content::TargetType(media_type) => Self::TargetType(media_type.0),
            Content::App(package) => Self::AndroidApp(package.0),
            Content::Wifi(wifi) => {
                let (security, _) = SECURITIES.into_iter().find(|(_, known)| *known == wifi.security)?;
                Self::Wifi { network: wifi.ssid, key: wifi.key, security }
            }
            _ => return None,
        })
    }

    fn untyped(record: &Record) -> Option<Self> {
        let (name, data) = (text::as_text(&record.kind)?.to_owned(), Data::new(&record.payload));
        match record.tnf {
            Tnf::Media => Some(Self::Mime { media_type: name, data }),
            Tnf::External => Some(Self::External { name, data }),
            _ => None,
        }
    }

    fn record(&self) -> Result<Record, String> {
        Ok(match self {
            Self::Uri(address) => uri::record(address),
            Self::Text { language, .. } if language.len() > 63 => {
                return Err("a language code may have at most 63 bytes".into());
            }
            Self::Text { text, language, utf16 } => {
                Text::new(text, language, if *utf16 { Encoding::Utf16 } else { Encoding::Utf8 }).record()
            }
            Self::SmartPoster(parts) => Record::new(Tnf::WellKnown, "Sp", encode(parts)?),
            Self::Action(action) => poster::Action::ALL[*action as usize].record(),
            Self::TargetSize(size) => poster::TargetSize(size.to_string()).record(),
            Self::TargetType(media_type) => poster::TargetType(media_type.clone()).record(),
            Self::Wifi { network, key, security } => Wifi::new(network, key, SECURITIES[*security as usize].1).record(),
            Self::AndroidApp(package) => app::App(package.clone()).record(),
            Self::Mime { media_type, data } => Record::new(Tnf::Media, media_type, data.bytes()?),
            Self::External { name, data } => Record::new(Tnf::External, name, data.bytes()?),
            Self::WithId(id, inner) => Record { id: id.clone().into_bytes(), ..inner.record()? },
            Self::Raw { tnf: 8.., .. } => return Err("tnf goes from 0 to 7".into()),
            Self::Raw { tnf, type_name, id, payload } => {
                Record { id: id.bytes()?, ..Record::new(Tnf::from_flags(*tnf), type_name.bytes()?, payload.bytes()?) }
            }
            Self::Encoded(_) => return Err("an Encoded record holds its own ID".into()),
        })
    }

    fn encode(&self) -> Result<Vec<u8>, String> {
        if let Self::Encoded(hex) = self {
            return text::parse_hex(hex);
        }
        let record = self.record()?;
        if record.kind.len().max(record.id.len()) > 255 {
            Err("a type or ID may have at most 255 bytes".into())
        } else {
            Ok(record.encode())
        }
    }

    fn write(&self, indent: usize) -> String {
        let margin = " ".repeat(indent);
        match self {
            Self::SmartPoster(parts) => format!(
                "{margin}SmartPoster([\n{}{margin}]),\n",
                parts.iter().map(|part| part.write(indent + 4)).collect::<String>()
            ),
            other => format!("{margin}{},\n", inline(other)),
        }
    }
}

fn encode(records: &[Stored]) -> Result<Vec<u8>, String> {
    let numbered = records
        .iter()
        .enumerate()
        .map(|(index, record)| record.encode().map_err(|cause| format!("record {}: {cause}", index + 1)));
    Ok(ndef::join(numbered.collect::<Result<Vec<_>, _>>()?))
}

pub(super) fn read(source: &str) -> Result<Parsed, FileError> {
    let design: Design = versioned::read(source, "design", VERSION)?;
    versioned::check("design", design.version.unwrap_or(VERSION), VERSION)?;
    let invalid =
        |cause| FileError::Content(format!("The design is not valid: {cause}. Correct it and open it again."));
    let message = [encode(&design.records).map_err(invalid)?, text::parse_hex(&design.tail).map_err(invalid)?].concat();
    let target = design
        .chip
        .map(|name| Chip::named(&name).ok_or_else(|| invalid(format!("there is no chip \"{name}\""))))
        .transpose()?;
    Ok(Parsed { target, ..Parsed::new(Format::Design, Image::message(message)) })
}

pub(crate) fn write(message: &[u8], target: Option<&Chip>) -> String {
    let pieces = Pieces::split(message);
    let mut records: Vec<_> = pieces.records.iter().map(|(record, encoded)| Stored::new(record, encoded)).collect();
    let mut tail = pieces.tail;
    // Records cannot express wrong flags or lengths, so a message that has them is kept as bytes.
    if encode(&records).map(|encoded| [encoded, tail.clone()].concat()).as_deref() != Ok(message) {
        (records, tail) = (Vec::new(), message.to_vec());
    }
    let chip = target.map(|chip| format!("    chip: {},\n", inline(&chip.name))).unwrap_or_default();
    let tail = if tail.is_empty() { String::new() } else { format!("    tail: \"{}\",\n", text::hex(&tail)) };
    let records: String = records.iter().map(|record| record.write(8)).collect();
    format!("Design(\n    version: {VERSION},\n{chip}    records: [\n{records}    ],\n{tail})\n")
}
