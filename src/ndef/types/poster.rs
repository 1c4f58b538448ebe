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
use crate::ndef::type_name::type_problem;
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
    check_duplicates(&inner.entries, decoder);
    let summary = summary(&inner.entries);
    Payload { inner: Some(inner), ..Payload::new("Smart Poster", summary, fields) }
}

fn check_duplicates(entries: &[Entry], decoder: &mut Decoder<'_>) {
    // The usual poster, a URI and one title, is spared the allocations below.
    if entries.len() <= 2 {
        return;
    }
    let mut seen = HashSet::new();
    for entry in entries {
        let Some(what) = only_once(&entry.record) else { continue };
        if seen.contains(&what) {
            let text = format!("The Smart Poster has a second {what}.");
            decoder.report(Code::PosterDuplicate, entry.ranges.clone(), text);
        }
        seen.insert(what);
    }
}

/// The first title and the address, as far as the poster has them.
fn summary(entries: &[Entry]) -> String {
    let title = first_summary(entries, is_text);
    let address = first_summary(entries, is_uri);
    let separator = if title.is_empty() || address.is_empty() { "" } else { " · " };
    [title, separator, address].concat()
}

fn first_summary(entries: &[Entry], is_wanted: fn(&Record) -> bool) -> &str {
    match entries.iter().find(|entry| is_wanted(&entry.record)) {
        Some(entry) => &entry.summary,
        None => "",
    }
}

/// Names a part of which a poster may have only one.
fn only_once(record: &Record) -> Option<String> {
    if record.tnf != Tnf::WellKnown {
        return None;
    }
    match record.kind.as_slice() {
        b"T" => {
            let language = record.language()?.to_ascii_lowercase();
            Some(format!("title in language {}", text::preview(&language)))
        }
        b"act" => Some("action".into()),
        b"s" => Some("size".into()),
        b"t" => Some("type".into()),
        _ => None,
    }
}

pub(super) fn decode_action(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let action = payload.first().and_then(|code| Action::ALL.get(usize::from(*code)));
    let name = action.copied().map(Action::name);
    let code = parts.take(1, "Action", Role::Payload, |_| name.unwrap_or("reserved"));
    if code.is_some() && name.is_none() {
        parts.malformed("The action must be 0 (do it), 1 (save for later) or 2 (open for editing).");
    }
    parts.expect_end();
    parts.finish("Action", name.unwrap_or_default())
}

pub(super) fn decode_size(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let size = parts.number(size_of::<u32>(), "Target size", Role::Payload);
    parts.expect_end();
    let summary = size.map(|size| text::count(size, "byte")).unwrap_or_default();
    parts.finish("Target size", summary)
}

pub(super) fn decode_type(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let media_type = check_utf8(payload, payload, decoder);
    let summary = text::preview(&media_type);
    let field = payload.field("Target type", summary.clone(), Role::Payload);
    Payload::new("Target type", summary, vec![field])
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
            ("Link", Content::Uri(Uri("https://".into()))),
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
        let addresses = records.iter().filter(|record| is_uri(record)).count();
        if addresses != 1 {
            return Some("A Smart Poster needs exactly one link.".into());
        }
        let mut seen = HashSet::new();
        for what in records.iter().filter_map(only_once) {
            if seen.contains(&what) {
                return Some(format!("There is a second {what}."));
            }
            seen.insert(what);
        }
        None
    }
}

impl Default for Poster {
    fn default() -> Self {
        Self::new("https://", "")
    }
}

impl Editable for Poster {
    fn read(record: &Record) -> Option<Self> {
        if !is_poster(record) {
            return None;
        }
        // A poster within a poster is left to the raw form, which bounds the nesting of forms.
        let pieces = Pieces::split(&record.payload);
        if pieces.records.iter().any(|(inner, _)| is_poster(inner)) {
            return None;
        }
        Some(Self { parts: Forms::read(&record.payload) })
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
        if !record.is(Tnf::WellKnown, "act") {
            return None;
        }
        let [code] = record.payload[..] else { return None };
        Self::ALL.get(usize::from(code)).copied()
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

impl TargetSize {
    fn bytes(&self) -> Option<u32> {
        self.0.trim().parse().ok()
    }
}

impl Editable for TargetSize {
    fn read(record: &Record) -> Option<Self> {
        if !record.is(Tnf::WellKnown, "s") {
            return None;
        }
        let encoded = record.payload.as_slice().try_into().ok()?;
        let size = u32::from_be_bytes(encoded);
        Some(Self(size.to_string()))
    }

    fn record(&self) -> Record {
        let size = self.bytes().unwrap_or_default();
        Record::new(Tnf::WellKnown, "s", size.to_be_bytes())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = self.bytes().is_none().then_some("The size is a whole number of bytes, under 4 GiB.");
        vec![Input::line("Bytes", &mut self.0, "1024").checked(problem)]
    }
}

/// The media type of what the URI points to.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TargetType(pub String);

impl Editable for TargetType {
    fn read(record: &Record) -> Option<Self> {
        if !record.is(Tnf::WellKnown, "t") {
            return None;
        }
        let media_type = text::as_text(&record.payload)?;
        Some(Self(media_type.into()))
    }

    fn record(&self) -> Record {
        Record::new(Tnf::WellKnown, "t", self.0.as_bytes())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = type_problem(Tnf::Media, self.0.as_bytes());
        vec![Input::line("Media type", &mut self.0, "text/html").checked(problem)]
    }
}
