//! One text with placeholders, and the escaping that a value needs where it lands.

use crate::ndef::placeholder::{self, Mirror, Piece};
use crate::ndef::types::{json, uri, vcard};

const SCHEMES_WITH_RECIPIENT: [&str; 3] = ["tel:", "sms:", "mailto:"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Escape {
    None,
    Uri,
    /// The number or mailbox of a URI, in which `+` and `@` mean what they say.
    Recipient,
    Vcard,
    Json,
}

impl Escape {
    fn push(self, out: &mut String, value: &str) {
        match self {
            Self::None => out.push_str(value),
            Self::Uri => out.extend(uri::percent_encode(value)),
            Self::Recipient => {
                let encoded = uri::percent_encode(value).to_string();
                out.push_str(&encoded.replace("%2B", "+").replace("%40", "@"));
            }
            Self::Vcard => out.push_str(&vcard::escape(value)),
            Self::Json => out.push_str(&json::escape(value)),
        }
    }
}

#[derive(Clone, Debug)]
enum Segment {
    Literal(String),
    Value {
        /// Into the template's names.
        index: usize,
        escape: Escape,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    segments: Vec<Segment>,
}

impl Pattern {
    /// Adds the placeholders of `text` to `names`, unless they are there.
    pub fn new(text: &str, mut escape: Escape, names: &mut Vec<String>) -> Self {
        // A value that is the whole address brings its own scheme and slashes.
        if escape == Escape::Uri && placeholder::is_one_piece(text) {
            escape = Escape::None;
        }
        let recipient_end = if escape == Escape::Uri { recipient_end(text) } else { 0 };

        let mut segments = Vec::new();
        let mut position = 0;
        let mut open_doubles: usize = 0;
        for piece in placeholder::pieces(text) {
            let segment = match piece {
                Piece::Doubled("{{") => {
                    open_doubles += 1;
                    Segment::Literal("{".into())
                }
                // Nested JSON objects end in `}}` by themselves.
                Piece::Doubled(both) if escape == Escape::Json && open_doubles == 0 => Segment::Literal(both.into()),
                Piece::Doubled(_) => {
                    open_doubles = open_doubles.saturating_sub(1);
                    Segment::Literal("}".into())
                }
                Piece::Placeholder(braced) if !is_mirror(braced) => {
                    let name = braced[1..braced.len() - 1].trim();
                    let index = find_or_add(names, name);
                    let escape = if position < recipient_end { Escape::Recipient } else { escape };
                    Segment::Value { index, escape }
                }
                Piece::Literal(literal) | Piece::Placeholder(literal) => Segment::Literal(literal.into()),
            };
            segments.push(segment);
            position += piece.source().len();
        }
        Self { segments }
    }

    pub fn fill(&self, values: &[&str]) -> String {
        let mut out = String::new();
        for segment in &self.segments {
            match segment {
                Segment::Literal(literal) => out.push_str(literal),
                Segment::Value { index, escape } => {
                    let value = values.get(*index).copied().unwrap_or_default();
                    escape.push(&mut out, value);
                }
            }
        }
        out
    }
}

/// Where the number or mailbox of an address ends; 0 if it has none.
fn recipient_end(address: &str) -> usize {
    let has_recipient = SCHEMES_WITH_RECIPIENT.iter().any(|scheme| address.starts_with(scheme));
    if !has_recipient {
        return 0;
    }
    address.find('?').unwrap_or(address.len())
}

fn is_mirror(braced: &str) -> bool {
    Mirror::ALL.iter().any(|mirror| mirror.placeholder() == braced)
}

fn find_or_add(names: &mut Vec<String>, name: &str) -> usize {
    if let Some(index) = names.iter().position(|known| known == name) {
        return index;
    }
    names.push(name.to_owned());
    names.len() - 1
}
