//! One text with placeholders, and the escaping that a value needs where it lands.

use super::{Rules, Value, link};
use crate::ndef::form::tidy;
use crate::ndef::placeholder::{self, Mirror, Piece};
use crate::ndef::types::{json, vcard};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Escape {
    None,
    Uri,
    Vcard,
    Json,
}

#[derive(Clone, Debug)]
enum Segment {
    Literal(String),
    /// An index into the template's names.
    Value(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    segments: Vec<Segment>,
    escape: Escape,
}

impl Pattern {
    /// Adds the placeholders of `text` to `names`, unless they are there.
    pub fn new(text: &str, escape: Escape, names: &mut Vec<String>) -> Self {
        let mut segments = Vec::new();
        let mut open_doubles: usize = 0;
        for piece in placeholder::pieces(text) {
            segments.push(match piece {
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
                Piece::Placeholder(braced) if !Mirror::is_placeholder(braced) => {
                    Segment::Value(find_or_add(names, braced[1..braced.len() - 1].trim()))
                }
                Piece::Literal(literal) | Piece::Placeholder(literal) => Segment::Literal(literal.into()),
            });
        }
        Self { segments, escape }
    }

    pub fn fill(&self, values: &[Value<'_>], rules: Rules) -> String {
        let is_link = self.escape == Escape::Uri && rules == Rules::Current;
        let mut out = String::new();
        for (position, segment) in self.segments.iter().enumerate() {
            let value = match segment {
                Segment::Value(index) => values.get(*index).copied().unwrap_or_default(),
                Segment::Literal(literal) if is_link => {
                    link::push_literal(&mut out, literal);
                    continue;
                }
                Segment::Literal(literal) => {
                    out.push_str(literal);
                    continue;
                }
            };
            match self.escape {
                Escape::Uri if is_link => link::push(&mut out, value, self.literal_at(position + 1)),
                Escape::Uri if self.segments.len() > 1 => link::push_as_first_release(&mut out, value.text),
                Escape::Uri | Escape::None => out.push_str(value.text),
                Escape::Vcard if rules == Rules::Current && out.ends_with("\nURL:") => {
                    out.push_str(&tidy::link(value.as_link()));
                }
                Escape::Vcard => out.push_str(&vcard::escape(value.text)),
                Escape::Json => out.push_str(&json::escape(value.text)),
            }
        }
        out
    }

    fn literal_at(&self, position: usize) -> &str {
        if let Some(Segment::Literal(literal)) = self.segments.get(position) { literal } else { "" }
    }
}

fn find_or_add(names: &mut Vec<String>, name: &str) -> usize {
    if let Some(index) = names.iter().position(|known| known == name) {
        return index;
    }
    names.push(name.to_owned());
    names.len() - 1
}
