//! A message with placeholders, and filling them in with the escaping that each place needs.

use super::form::Editable;
use super::placeholder::{self, Mirror, Piece};
use super::types::bluetooth::Bluetooth;
use super::types::text::Text;
use super::types::wifi::Wifi;
use super::types::{json, poster, uri, vcard};
use super::{Pieces, Record, Tnf, message};
use crate::field::text;

const DEEPEST_POSTER: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Escape {
    None,
    Uri,
    /// The number or mailbox of a URI, in which `+` and `@` mean what they say.
    Recipient,
    Vcard,
    Json,
}

#[derive(Clone, Debug)]
enum Segment {
    Literal(String),
    /// An index into the template's names.
    Value(usize, Escape),
}

#[derive(Clone, Debug)]
struct Pattern(Vec<Segment>);

impl Pattern {
    fn new(text: &str, escape: Escape, names: &mut Vec<String>) -> Self {
        let is_whole = placeholder::pieces(text).nth(1).is_none();
        let escape = if escape == Escape::Uri && is_whole { Escape::None } else { escape };
        let has_recipient =
            escape == Escape::Uri && ["tel:", "sms:", "mailto:"].iter().any(|scheme| text.starts_with(scheme));
        let recipient_end = if has_recipient { text.find('?').unwrap_or(text.len()) } else { 0 };
        let mut open_doubles = 0;
        let segment = |piece| match piece {
            Piece::Doubled("{{") => {
                open_doubles += 1;
                Segment::Literal("{".into())
            }
            // Nested JSON objects end in `}}` by themselves.
            Piece::Doubled(both) if escape == Escape::Json && open_doubles == 0 => Segment::Literal(both.into()),
            Piece::Doubled(_) => {
                open_doubles = 0.max(open_doubles - 1);
                Segment::Literal("}".into())
            }
            Piece::Placeholder(braced) if !Mirror::ALL.iter().any(|mirror| mirror.placeholder() == braced) => {
                let name = braced[1..braced.len() - 1].trim();
                let index = names.iter().position(|known| known == name).unwrap_or(names.len());
                names.extend((index == names.len()).then(|| name.to_owned()));
                let is_recipient = braced.as_ptr().addr() - text.as_ptr().addr() < recipient_end;
                Segment::Value(index, if is_recipient { Escape::Recipient } else { escape })
            }
            Piece::Literal(literal) | Piece::Placeholder(literal) => Segment::Literal(literal.into()),
        };
        Self(placeholder::pieces(text).map(segment).collect())
    }

    fn fill(&self, values: &[&str]) -> String {
        let mut out = String::new();
        for segment in &self.0 {
            match segment {
                Segment::Literal(literal) => out.push_str(literal),
                Segment::Value(index, escape) => {
                    let value = values.get(*index).copied().unwrap_or_default();
                    match escape {
                        Escape::None => out.push_str(value),
                        Escape::Uri => out.extend(uri::percent_encode(value)),
                        Escape::Recipient => out
                            .push_str(&uri::percent_encode(value).to_string().replace("%2B", "+").replace("%40", "@")),
                        Escape::Vcard => out.push_str(&vcard::escape(value)),
                        Escape::Json => out.push_str(&json::escape(value)),
                    }
                }
            }
        }
        out
    }
}

#[derive(Clone, Debug)]
enum Body {
    Uri(Pattern),
    /// The address is the record's type; its payload stays.
    AbsoluteUri(Pattern, Vec<u8>),
    Text(Text, Pattern),
    Wifi {
        wifi: Wifi,
        ssid: Pattern,
        key: Pattern,
    },
    Bluetooth(Bluetooth, Pattern),
    Poster(Parts),
    Payload(Pattern),
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a template has few records")]
enum Part {
    Fixed(Vec<u8>),
    Filled(Record, Body),
}

#[derive(Clone, Debug)]
struct Parts {
    parts: Vec<Part>,
    tail: Vec<u8>,
}

impl Parts {
    fn new(message: &[u8], depth: usize, names: &mut Vec<String>) -> Self {
        let Pieces { records, tail } = Pieces::split(message);
        let part = |(record, encoded): (Record, Vec<u8>)| {
            let has_braces = record.payload.iter().chain(&record.kind).any(|byte| b"{}".contains(byte));
            match has_braces.then(|| Self::body(&record, depth, names)).flatten() {
                Some(body) => Part::Filled(Record { payload: Vec::new(), ..record }, body),
                None => Part::Fixed(encoded),
            }
        };
        Self { parts: records.into_iter().map(part).collect(), tail }
    }

    fn body(record: &Record, depth: usize, names: &mut Vec<String>) -> Option<Body> {
        if poster::is_poster(record) {
            return (depth < DEEPEST_POSTER).then(|| Body::Poster(Self::new(&record.payload, depth + 1, names)));
        }
        let mut pattern = |text: &str, escape| Pattern::new(text, escape, names);
        if let Some(uri) = uri::read(record) {
            return Some(Body::Uri(pattern(&uri, Escape::Uri)));
        }
        if let Some(address) = record.uri() {
            return Some(Body::AbsoluteUri(pattern(&address, Escape::Uri), record.payload.clone()));
        }
        if let Some(text) = Text::read(record) {
            return Some(Body::Text(text.clone(), pattern(&text.text, Escape::None)));
        }
        if let Some(wifi) = Wifi::read(record) {
            let (ssid, key) = (pattern(&wifi.ssid, Escape::None), pattern(&wifi.key, Escape::None));
            return Some(Body::Wifi { wifi, ssid, key });
        }
        if let Some(device) = Bluetooth::read(record) {
            return Some(Body::Bluetooth(device.clone(), pattern(&device.name, Escape::None)));
        }
        let payload = text::as_text(&record.payload)?;
        let escape = match record.tnf {
            _ if vcard::is_vcard(record) => Escape::Vcard,
            _ if json::is_json(record) => Escape::Json,
            Tnf::Media | Tnf::External | Tnf::Unknown if payload.trim_start().starts_with("{\"") => Escape::Json,
            Tnf::Media | Tnf::External | Tnf::Unknown => Escape::None,
            _ => return None,
        };
        Some(Body::Payload(pattern(payload, escape)))
    }

    fn fill(&self, values: &[&str]) -> Vec<u8> {
        let encode = |part: &Part| {
            let (shell, body) = match part {
                Part::Fixed(encoded) => return encoded.clone(),
                Part::Filled(shell, body) => (shell, body),
            };
            let payload = match body {
                Body::AbsoluteUri(address, payload) => {
                    return Record { kind: address.fill(values).into(), payload: payload.clone(), ..shell.clone() }
                        .encode();
                }
                Body::Uri(address) => uri::payload(&address.fill(values)),
                Body::Text(text, pattern) => text.with_text(pattern.fill(values)).record().payload,
                Body::Wifi { wifi, ssid, key } => wifi.with(ssid.fill(values), key.fill(values)).record().payload,
                Body::Bluetooth(device, name) => device.with_name(name.fill(values)).record().payload,
                Body::Poster(parts) => parts.fill(values),
                Body::Payload(pattern) => pattern.fill(values).into_bytes(),
            };
            Record { payload, ..shell.clone() }.encode()
        };
        let mut message = message::join(self.parts.iter().map(encode));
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
        Self { parts: Parts::new(message, 0, &mut names), names }
    }

    /// The placeholders' names, each once.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The message with a value for each of [`Self::names`].
    pub fn fill(&self, values: &[&str]) -> Vec<u8> {
        self.parts.fill(values)
    }
}

/// A message whose mirror placeholder has been replaced by filler.
pub(crate) struct Mirrored {
    pub message: Vec<u8>,
    pub mirror: Mirror,
    /// Where the filler starts in the message.
    pub position: usize,
}

/// Makes room for the mirror that a URI in the message asks for, if one does.
pub(crate) fn mirrored(message: &[u8]) -> Option<Mirrored> {
    Mirror::ALL.into_iter().find_map(|mirror| {
        let message_with = |filler: &str| replace_in_uri(message, mirror.placeholder(), filler, 0);
        let filled = message_with(mirror.filler())?;
        // Lengths may change form around the filler, so its place is found by trying another of the same size.
        let marked = message_with(&"1".repeat(mirror.filler().len()))?;
        let position = filled.iter().zip(&marked).position(|(a, b)| a != b)?;
        Some(Mirrored { message: filled, mirror, position })
    })
}

fn replace_in_uri(message: &[u8], old: &str, new: &str, depth: usize) -> Option<Vec<u8>> {
    if depth > DEEPEST_POSTER || !message.windows(old.len()).any(|window| window == old.as_bytes()) {
        return None;
    }
    Pieces::split(message).records.iter().enumerate().find_map(|(index, (record, _))| {
        let payload = match uri::read(record) {
            Some(address) if address.contains(old) => uri::payload(&address.replacen(old, new, 1)),
            _ if poster::is_poster(record) => replace_in_uri(&record.payload, old, new, depth + 1)?,
            _ => return None,
        };
        message::apply_fix(message, &crate::field::Fix::Payload { path: vec![index], payload })
    })
}
