//! Bytes to records, fields and findings. It never gives up: a fault is reported and the rest is salvaged.

use std::ops::Range;

use smallvec::SmallVec;

use super::bounds::{self, Sequel};
use super::frame::{CHUNKED, END, Frame};
use super::{Record, Salvage, Tnf, rules, secret, types};
use crate::field::{Code, Field, Finding, Findings, Fix, Gathered, Ranges, Role, View, text};

const MOST_RECORDS: usize = 10_000;
const DEEPEST_NESTING: usize = 16;
/// Bounds the tree for payloads that are lists, however large they are.
const MOST_PAYLOAD_ITEMS: usize = 50_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Message {
    pub entries: Vec<Entry>,
    /// The first fault in this message's own framing that makes Android discard all of it.
    pub android_fault: Option<Code>,
}

/// A record and its place.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub record: Record,
    /// Its bytes within the message.
    pub span: Range<usize>,
    /// Its bytes in memory.
    pub ranges: Ranges,
    /// False where the bytes end before the record does.
    pub whole: bool,
    /// What the tree says of it: `URI`, `https://example.com`.
    pub type_name: &'static str,
    pub summary: String,
    /// The message inside a Smart Poster or a handover record.
    pub inner: Option<Message>,
    /// Decoding it gave this entry and its field, and did nothing else.
    pub(super) stands_alone: bool,
}

/// The record whose payload is being decoded as a message. It gives local types their meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parent {
    None,
    Poster,
    Handover,
}

pub(crate) struct Decoder<'a> {
    findings: &'a mut Findings,
    /// The record numbers that lead to the record in hand.
    path: SmallVec<[usize; 4]>,
    pub(super) parent: Parent,
    android_fault: Option<Code>,
    records_left: usize,
    items_left: usize,
    salvage: Salvage,
}

pub(crate) fn decode(bytes: View<'_>, findings: &mut Findings) -> (Vec<Field>, Message) {
    decode_again(bytes, findings, Salvage::default())
}

/// Gives what [`decode`] would, but takes the records that have not changed from `salvage`.
pub(crate) fn decode_again(bytes: View<'_>, findings: &mut Findings, salvage: Salvage) -> (Vec<Field>, Message) {
    let mut decoder = Decoder {
        salvage,
        findings,
        path: SmallVec::new(),
        parent: Parent::None,
        android_fault: None,
        records_left: MOST_RECORDS,
        items_left: MOST_PAYLOAD_ITEMS,
    };
    let (fields, message) = decoder.message(bytes, Parent::None);
    rules::check_order(&message.entries, &mut decoder);
    types::handover::check_references(&message.entries, &mut decoder);
    (fields, message)
}

impl Decoder<'_> {
    pub(super) fn report(&mut self, code: Code, ranges: impl Into<Ranges>, text: impl Into<String>) -> &mut Finding {
        self.findings.add(code, ranges, text)
    }

    /// Reports a fault for which Android discards the message.
    pub(super) fn reject(&mut self, code: Code, ranges: impl Into<Ranges>, text: impl Into<String>) -> &mut Finding {
        self.android_fault.get_or_insert(code);
        self.report(code, ranges, text)
    }

    /// The fix that gives the record in hand another payload.
    pub(super) fn payload_fix(&self, payload: Vec<u8>) -> Fix {
        Fix::Payload { path: self.path.to_vec(), payload }
    }

    /// The number of the record in hand, if it belongs to the outermost message.
    pub(super) fn outermost_index(&self) -> Option<usize> {
        match self.path[..] {
            [index] => Some(index),
            _ => None,
        }
    }

    /// Asks leave to add one more item of a list to the tree. `rest` is what stays folded if there is none.
    pub(super) fn may_expand(&mut self, rest: View<'_>) -> bool {
        if self.items_left == 1 {
            let text = format!("The tree stops after {MOST_PAYLOAD_ITEMS} payload items; the rest is shown as bytes.");
            self.report(Code::PayloadNotExpanded, rest, text);
        }
        self.items_left = self.items_left.saturating_sub(1);
        self.items_left > 0
    }

    pub(super) fn message(&mut self, bytes: View<'_>, parent: Parent) -> (Vec<Field>, Message) {
        if self.path.len() > DEEPEST_NESTING {
            let text = format!("Messages are nested more than {DEEPEST_NESTING} deep; the rest is not decoded.");
            self.report(Code::NestedTooDeep, bytes, text);
            return (vec![bytes.hex_field("Not decoded", Role::Payload)], Message::default());
        }
        let outer_parent = std::mem::replace(&mut self.parent, parent);
        let outer_fault = self.android_fault.take();
        let (fields, entries) = self.records(bytes);
        let message = Message { entries, android_fault: self.android_fault };
        self.parent = outer_parent;
        self.android_fault = outer_fault;
        (fields, message)
    }

    fn records(&mut self, bytes: View<'_>) -> (Vec<Field>, Vec<Entry>) {
        // Only the outermost message gets it.
        let mut salvage = std::mem::take(&mut self.salvage);
        let mut fields = Vec::with_capacity(salvage.len());
        let mut entries = Vec::with_capacity(salvage.len());
        let mut rest = bytes;
        while !rest.is_empty() {
            let start = bytes.len() - rest.len();
            let chunks = self.chunks(&mut rest);
            let Some(last) = chunks.last() else {
                let text = format!("The message has more than {MOST_RECORDS} records; the rest is not decoded.");
                self.report(Code::TooManyRecords, rest, text);
                fields.push(rest.hex_field("Not decoded", Role::Payload));
                break;
            };
            for (index, chunk) in chunks.iter().enumerate() {
                let is_first = start == 0 && index == 0;
                bounds::check_begin(chunk, is_first, self);
            }
            let span = start..bytes.len() - rest.len();
            self.path.push(entries.len());
            let whole = bytes.slice(span.clone());
            let (field, entry) = salvage.next(whole).unwrap_or_else(|| self.record(&chunks, whole, span.clone()));
            self.path.pop();
            fields.push(field);
            entries.push(Entry { span, ..entry });
            if bounds::check_end(last, bytes, rest, self) == Sequel::StrayBytes {
                let is_secret = secret::reaches(&bytes, bytes.len() - rest.len());
                fields.push(rest.data_field("Bytes after the message", Role::Unused).secret_if(is_secret));
                break;
            }
        }
        (fields, entries)
    }

    /// Cuts off the frames of one record. There are none once the limit is reached.
    fn chunks<'v>(&mut self, rest: &mut View<'v>) -> SmallVec<[Frame<'v>; 1]> {
        let mut chunks = SmallVec::new();
        while self.records_left > 0
            && let Some(frame) = Frame::cut(rest)
        {
            self.records_left -= 1;
            chunks.push(frame);
            let continued = rest.first().is_some_and(|flags| Tnf::from_flags(*flags) == Tnf::Unchanged);
            let ends_message = frame.has(END) && !continued;
            if !frame.has(CHUNKED) || ends_message {
                break;
            }
        }
        chunks
    }

    fn record(&mut self, chunks: &[Frame<'_>], whole: View<'_>, span: Range<usize>) -> (Field, Entry) {
        let head = &chunks[0];
        let findings_before = self.findings.0.len();
        let items_before = self.items_left;
        let mut joined = Gathered::default();
        let payload = if chunks.len() == 1 {
            head.payload
        } else {
            for chunk in chunks {
                joined.append(chunk.payload);
            }
            joined.view()
        };
        let record =
            Record { tnf: head.tnf(), kind: head.kind.to_vec(), id: head.id.to_vec(), payload: payload.to_vec() };
        rules::check_record(chunks, &record, self);
        let mut decoded = if head.has_header() {
            types::decode(&record, payload, self)
        } else {
            types::Payload::new("Record", "cut short".into(), Vec::new())
        };

        let mut children = if chunks.len() == 1 { head.header_fields() } else { chunk_fields(chunks) };
        if decoded.inner.is_none() {
            secret::conceal(&record, payload, &mut decoded.fields, &mut decoded.summary);
        }
        if record.tnf == Tnf::AbsoluteUri {
            secret::conceal(&record, head.kind, &mut children, &mut decoded.summary);
        }
        if !payload.is_empty() {
            let payload_field = payload.field("Payload", decoded.type_name, Role::Payload);
            children.push(payload_field.with(decoded.fields));
        }
        let number = self.path.last().map_or(1, |index| index + 1);
        let value = if decoded.summary.is_empty() { decoded.type_name.to_owned() } else { decoded.summary.clone() };
        let field = whole.field(format!("Record {number}"), value, Role::Payload).with(children);
        let field = field.with_swatch(decoded.swatch);
        let left_no_trace = self.findings.0.len() == findings_before && self.items_left == items_before;
        let entry = Entry {
            stands_alone: left_no_trace && self.items_left > 0 && decoded.inner.is_none(),
            record,
            span,
            ranges: field.ranges.clone(),
            whole: chunks.iter().all(Frame::is_whole),
            type_name: decoded.type_name,
            summary: decoded.summary,
            inner: decoded.inner,
        };
        (field, entry)
    }
}

/// Each chunk's header; their payloads are shown joined.
fn chunk_fields(chunks: &[Frame<'_>]) -> Vec<Field> {
    let mut fields = Vec::with_capacity(chunks.len());
    for (index, chunk) in chunks.iter().enumerate() {
        let label = format!("Chunk {}", index + 1);
        let carried = format!("carries {}", text::count(chunk.payload.len(), "byte"));
        fields.push(Field::group(label, carried, chunk.header_fields()));
    }
    fields
}
