//! The Smart Poster: a URI with titles, an icon and hints, as a message inside a record.

use std::collections::HashSet;

use super::Payload;
use super::generic::Mime;
use super::parts::Parts;
use super::text::{Text, check_utf8, is_text};
use super::uri::{Uri, is_uri};
use crate::field::{Code, Role, View, text};
use crate::ndef::decode::Parent;
use crate::ndef::form::{Content, Control, Data, Editable, Forms, Input, choice};
use crate::ndef::{Decoder, Entry, Pieces, Record, Tnf};

pub(crate) fn is_poster(record: &Record) -> bool {
    record.is(Tnf::WellKnown, "Sp")
}

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let (fields, inner) = decoder.message(payload, Parent::Poster);
    let addresses = inner.entries.iter().filter(|entry| is_uri(&entry.record)).count();
    if addresses != 1 {
        let text = format!("A Smart Poster holds exactly one URI record, and this has {addresses}.");
        decoder.report(Code::PosterUriCount, payload, text);
    }
    let mut seen = HashSet::new();
    for entry in inner.entries.iter().filter(|_| inner.entries.len() > 2) {
        if let Some(what) = only_once(&entry.record).filter(|what| !seen.insert(what.clone())) {
            decoder.report(
                Code::PosterDuplicate,
                entry.ranges.clone(),
                format!("The Smart Poster has a second {what}."),
            );
        }
    }
    let first = |test: fn(&Record) -> bool| inner.entries.iter().find(|entry| test(&entry.record));
    let summaries: Vec<_> = [first(is_text), first(is_uri)]
        .into_iter()
        .flatten()
        .map(|entry: &Entry| &*entry.summary)
        .filter(|summary| !summary.is_empty())
        .collect();
    let summary = summaries.join(" · ");
    Payload { inner: Some(inner), ..Payload::new("Smart Poster", summary, fields) }
}

/// Names a part of which a poster may have only one.
fn only_once(record: &Record) -> Option<String> {
    match record.kind.as_slice() {
        _ if record.tnf != Tnf::WellKnown => None,
        b"T" => Some(format!("title in language {}", text::preview(&record.language()?.to_ascii_lowercase()))),
        b"act" => Some("action".into()),
        b"s" => Some("size".into()),
        b"t" => Some("type".into()),
        _ => None,
    }
}

pub(super) fn decode_action(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let name = payload.first().and_then(|code| Action::NAMES.get(usize::from(*code))).copied();
    if parts.take(1, "Action", Role::Payload, |_| name.unwrap_or("reserved")).is_some() && name.is_none() {
        parts.malformed("The action must be 0 (do it), 1 (save for later) or 2 (open for editing).");
    }
    parts.expect_end();
    parts.finish("Action", name.unwrap_or_default())
}

pub(super) fn decode_size(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let size = parts.number(4, "Target size", Role::Payload);
    parts.expect_end();
    parts.finish("Target size", size.map(|size| text::count(size, "byte")).unwrap_or_default())
}

pub(super) fn decode_type(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let media_type = text::preview(&check_utf8(payload, payload, decoder));
    Payload::new("Target type", media_type.clone(), vec![payload.field("Target type", media_type, Role::Payload)])
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Poster {
    pub parts: Forms,
}

impl Poster {
    pub fn new(address: &str, title: &str) -> Self {
        Self { parts: Forms::of([Content::Uri(Uri(address.into())), Content::Text(Text::english(title))]) }
    }

    /// A new part of each kind, in the order that a menu offers them.
    pub fn blanks() -> Vec<(&'static str, Content)> {
        vec![
            ("Title", Content::Text(Text::default())),
            ("Action", Content::Action(Action::default())),
            ("Icon", Content::Mime(Mime { media_type: "image/png".into(), data: Data::File([].into()) })),
            ("Target size", Content::TargetSize(TargetSize("0".into()))),
            ("Target type", Content::TargetType(TargetType("text/html".into()))),
            ("URI", Content::Uri(Uri("https://".into()))),
        ]
    }

    /// What a record is called inside a poster.
    pub fn part_name(content: &Content) -> &'static str {
        match content {
            Content::Text(_) => "Title",
            Content::Mime(mime) if ["image/", "video/"].iter().any(|major| mime.media_type.starts_with(major)) => {
                "Icon"
            }
            other => other.name(),
        }
    }

    fn problem(&self) -> Option<String> {
        let records: Vec<_> = self.parts.records.iter().map(|form| form.content.record()).collect();
        if records.iter().filter(|record| is_uri(record)).count() != 1 {
            return Some("A Smart Poster needs exactly one URI.".into());
        }
        let mut seen = HashSet::new();
        let repeated = records.iter().filter_map(only_once).find(|what| !seen.insert(what.clone()))?;
        Some(format!("There is a second {repeated}."))
    }
}

impl Default for Poster {
    fn default() -> Self {
        Self::new("https://", "")
    }
}

impl Editable for Poster {
    fn read(record: &Record) -> Option<Self> {
        // A poster within a poster is left to the raw form, which bounds the nesting of forms.
        let is_flat = || !Pieces::split(&record.payload).records.iter().any(|(inner, _)| is_poster(inner));
        (is_poster(record) && is_flat()).then(|| Self { parts: Forms::read(&record.payload) })
    }

    fn record(&self) -> Record {
        Record::new(Tnf::WellKnown, "Sp", self.parts.encode())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = self.problem();
        vec![Input::new("Parts", Control::Parts(&mut self.parts)).checked(problem)]
    }
}

choice!(Action {
    Do "Do it",
    Save "Save for later",
    Edit "Open for editing",
});

impl Editable for Action {
    fn read(record: &Record) -> Option<Self> {
        let [code] = record.payload[..] else { return None };
        Self::ALL.get(usize::from(code)).copied().filter(|_| record.is(Tnf::WellKnown, "act"))
    }

    fn record(&self) -> Record {
        Record::new(Tnf::WellKnown, "act", [*self as u8])
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        vec![Input::new("Action", Control::Choice(self))]
    }
}

/// The size of what the URI points to, as typed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TargetSize(pub String);

impl Editable for TargetSize {
    fn read(record: &Record) -> Option<Self> {
        let bytes = record.payload[..].try_into().ok().filter(|_| record.is(Tnf::WellKnown, "s"))?;
        Some(Self(u32::from_be_bytes(bytes).to_string()))
    }

    fn record(&self) -> Record {
        Record::new(Tnf::WellKnown, "s", self.0.trim().parse::<u32>().unwrap_or_default().to_be_bytes())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = self.0.trim().parse::<u32>().err().map(|_| "The size is a whole number of bytes, under 4 GiB.");
        vec![Input::line("Bytes", &mut self.0, "1024").checked(problem)]
    }
}

/// The media type of what the URI points to.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TargetType(pub String);

impl Editable for TargetType {
    fn read(record: &Record) -> Option<Self> {
        text::as_text(&record.payload).filter(|_| record.is(Tnf::WellKnown, "t")).map(|text| Self(text.into()))
    }

    fn record(&self) -> Record {
        Record::new(Tnf::WellKnown, "t", self.0.as_bytes())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = crate::ndef::rules::type_problem(Tnf::Media, self.0.as_bytes());
        vec![Input::line("Media type", &mut self.0, "text/html").checked(problem)]
    }
}
