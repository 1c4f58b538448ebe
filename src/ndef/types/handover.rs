//! Connection Handover: a version, then a message that points at the carriers' own records.

use super::Payload;
use super::parts::Parts;
use crate::field::{Code, Role, View, text};
use crate::ndef::decode::Parent;
use crate::ndef::{Decoder, Entry, Record, Tnf};

const POWER_STATES: [&str; 4] = ["inactive", "active", "activating", "unknown"];
/// Each reason, with the size and name of its data.
const ERRORS: [(&str, usize, &str); 3] = [
    ("temporarily out of memory", 1, "Retry after (ms)"),
    ("permanently out of memory", 4, "Largest message"),
    ("carrier busy", 1, "Retry after (ms)"),
];

pub(crate) fn is_select(record: &Record) -> bool {
    record.is(Tnf::WellKnown, "Hs")
}

pub(super) fn decode(kind: &[u8], payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let name = match kind {
        b"Hr" => "Handover Request",
        b"Hs" => "Handover Select",
        b"Hm" => "Handover Mediation",
        _ => "Handover Initiate",
    };
    let mut parts = Parts::new(payload, decoder);
    let dotted = |version: u8| format!("{}.{}", version >> 4, version & 15);
    let Some(version) = parts.take(1, "Version", Role::Control, |version| dotted(version[0])) else {
        return parts.finish(name, "");
    };
    let (fields, inner) = parts.decoder.message(parts.rest.cut(usize::MAX), Parent::Handover);
    parts.fields.extend(fields);
    let count = |kind| inner.entries.iter().filter(|entry| entry.record.is(Tnf::WellKnown, kind)).count();
    if kind == b"Hr" && version[0] >= 0x12 && count("cr") == 0 {
        parts.malformed("From version 1.2 on, a Handover Request needs a collision resolution record.");
    }
    let summary = format!("{name} {}, {}", dotted(version[0]), text::count(count("ac"), "carrier"));
    Payload { inner: Some(inner), ..parts.finish(name, summary) }
}

pub(super) fn decode_alternative(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let power = |flags: u8| POWER_STATES[usize::from(flags & 3)];
    let mut read = || {
        let flags = parts.flags("Carrier flags", |field, flags| field.bits(3, "Power state", power(flags)))?;
        let carrier = parts.sized(1, "Carrier record ID")?;
        for _ in 0..parts.number(1, "Auxiliary records", Role::Length)? {
            parts.sized(1, "Auxiliary record ID")?;
        }
        Some(format!("Carrier {}, {}", text::data_preview(&carrier), power(flags)))
    };
    let summary = read().unwrap_or_default();
    parts.finish("Alternative Carrier", summary)
}

pub(super) fn decode_collision(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    parts.number(2, "Random number", Role::Payload);
    parts.expect_end();
    parts.finish("Collision Resolution", "")
}

pub(super) fn decode_error(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let error = payload.first().and_then(|code| ERRORS.get(usize::from(*code).checked_sub(1)?));
    let reason = error.map_or("reserved", |(reason, ..)| reason);
    parts.take(1, "Reason", Role::Type, |_| reason);
    if let Some((_, width, label)) = error {
        parts.number(*width, label, Role::Payload);
        parts.expect_end();
    }
    parts.finish("Handover Error", reason)
}

pub(super) fn decode_carrier(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    parts.flags("Carrier flags", |field, flags| field.bits(7, "Type name format", Tnf::from_flags(flags).name()));
    let carrier = parts.sized(1, "Carrier type").map(|kind| text::data_preview(&kind));
    parts.finish("Handover Carrier", carrier.unwrap_or_default())
}

/// Reports each Alternative Carrier that points at an ID which no record of the message has.
pub(crate) fn check_references(entries: &[Entry], decoder: &mut Decoder<'_>) {
    let inner = entries.iter().filter_map(|entry| entry.inner.as_ref()).flat_map(|inner| &inner.entries);
    for carrier in inner.filter(|entry| entry.record.is(Tnf::WellKnown, "ac")) {
        if let [_, length, rest @ ..] = &carrier.record.payload[..]
            && let Some(id) = rest.get(..usize::from(*length))
            && !entries.iter().any(|entry| entry.record.id == id)
        {
            let text = format!(
                "The carrier points at a record with the ID \"{}\", and there is none.",
                text::data_preview(id)
            );
            decoder.report(Code::HandoverCarrierMissing, carrier.ranges.clone(), text);
        }
    }
}
