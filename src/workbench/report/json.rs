//! The JSON report. Its keys are a contract: add to them, never change one.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;

use super::Report;
use crate::field::{Field, Finding, Ranges, text};
use crate::ndef::Entry;
use crate::tag::verdict::{self, NextStep};
use crate::workbench::clock;

pub(super) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    Json(report).serialize(&mut serde_json::Serializer::with_formatter(&mut *out, Inert))?;
    writeln!(out)
}

/// Escapes the characters that JSON allows but a terminal acts on.
struct Inert;

impl serde_json::ser::Formatter for Inert {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        for part in fragment.split_inclusive(text::is_hidden) {
            match part.chars().next_back().filter(|last| text::is_hidden(*last)) {
                Some(last) => write!(out, "{}\\u{:04x}", &part[..part.len() - last.len_utf8()], u32::from(last))?,
                None => out.write_all(part.as_bytes())?,
            }
        }
        Ok(())
    }
}

/// Streams a value out, so that a large tree is never held twice.
struct Json<'a, T: ?Sized>(&'a T);

impl<T> Serialize for Json<'_, [T]>
where
    for<'a> Json<'a, T>: Serialize,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(Json))
    }
}

impl Serialize for Json<'_, Ranges> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|range| [range.start, range.end]))
    }
}

impl Serialize for Json<'_, Report> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Report { image, analysis, uid, assumptions, withheld, subject, verdict, made, .. } = self.0;
        let mut memory = image.memory.clone();
        for offset in withheld.offsets() {
            memory.set(offset, None);
        }
        let facts: serde_json::Map<_, _> = image
            .facts
            .iter()
            .filter(|_| uid.is_some())
            .map(|(fact, value)| (fact.key().into(), text::hex(value).into()))
            .collect();
        let mut map = serializer.serialize_map(None)?;
        let particulars = verdict::particulars(image, analysis, subject.coverage);
        let status = verdict.grade.key();
        let step = verdict.step.map(NextStep::key);
        let verdict = json!({ "status": status, "text": verdict.sentence, "next": step, "particulars": particulars });
        map.serialize_entry("verdict", &verdict)?;
        map.serialize_entry("chip", &image.chip.map(|chip| chip.name))?;
        map.serialize_entry("uid", &uid.as_deref().map(text::hex))?;
        map.serialize_entry("layout", image.layout.key())?;
        map.serialize_entry("capacity", &self.0.capacity())?;
        map.serialize_entry("memory", &memory.hex(0..memory.len(), "", "??").to_ascii_lowercase())?;
        map.serialize_entry("message", &analysis.message.as_deref().map(text::hex))?;
        map.serialize_entry("records", &Json(&analysis.records.entries[..]))?;
        map.serialize_entry("findings", &Json(&analysis.findings[..]))?;
        map.serialize_entry(
            "phones",
            &json!({ "iphone": analysis.phones.iphone.text, "android": analysis.phones.android.text }),
        )?;
        map.serialize_entry("assumptions", assumptions)?;
        map.serialize_entry("draft", &subject.is_draft)?;
        let read =
            subject.read.as_ref().map(|read| json!({ "time": clock::universal(read.time), "reader": read.reader }));
        map.serialize_entry("read", &read)?;
        map.serialize_entry("reported", &made.map(clock::universal))?;
        map.serialize_entry("facts", &facts)?;
        map.serialize_entry("withheld", &Json(withheld))?;
        map.serialize_entry("tree", &Json(&analysis.tree[..]))?;
        map.end()
    }
}

impl Serialize for Json<'_, Entry> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let record = &self.0.record;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("tnf", &record.tnf())?;
        for (key, bytes) in [("type", &record.kind), ("id", &record.id), ("payload", &record.payload)] {
            map.serialize_entry(key, &text::hex(bytes))?;
        }
        for (key, value) in [("uri", record.uri()), ("text", record.text()), ("language", record.language())] {
            if let Some(value) = value {
                map.serialize_entry(key, &value)?;
            }
        }
        if let Some(inner) = &self.0.inner {
            map.serialize_entry("records", &Json(&inner.entries[..]))?;
        }
        map.end()
    }
}

impl Serialize for Json<'_, Finding> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("severity", &self.0.severity().to_string())?;
        map.serialize_entry("code", self.0.code())?;
        map.serialize_entry("text", &self.0.text)?;
        map.serialize_entry("ranges", &Json(&self.0.ranges))?;
        map.serialize_entry("repair", &self.0.repair.as_ref().map(|repair| &repair.label))?;
        map.end()
    }
}

impl Serialize for Json<'_, Field> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("label", &self.0.label)?;
        map.serialize_entry("value", &self.0.value)?;
        map.serialize_entry("ranges", &Json(&self.0.ranges))?;
        if let Some(mask) = self.0.mask {
            map.serialize_entry("mask", &mask)?;
        }
        if let Some(colour) = self.0.swatch {
            map.serialize_entry("colour", &text::hex(&colour))?;
        }
        map.serialize_entry("children", &Json(&self.0.children[..]))?;
        map.end()
    }
}
