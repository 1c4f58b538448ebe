//! Connection Handover: a version, then a message that points at the carriers' own records.

use super::parts::Parts;
use super::{Payload, dotted_version};
use crate::field::{Code, Role, View, text};
use crate::ndef::decode::Parent;
use crate::ndef::frame::TNF_BITS;
use crate::ndef::{Decoder, Entry, Record, Tnf};

const VERSION_1_2: u8 = 0x12;
const POWER_STATE: u8 = 0x03;
const POWER_STATES: [&str; 4] = ["inactive", "active", "activating", "unknown"];

/// Why a handover failed, and the number that comes with that reason.
struct Failure {
    code: u8,
    reason: &'static str,
    data_width: usize,
    data_label: &'static str,
}

const FAILURES: [Failure; 3] = [
    Failure { code: 1, reason: "temporarily out of memory", data_width: 1, data_label: "Retry after (ms)" },
    Failure { code: 2, reason: "permanently out of memory", data_width: 4, data_label: "Largest message" },
    Failure { code: 3, reason: "carrier busy", data_width: 1, data_label: "Retry after (ms)" },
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
    let Some(version) = parts.take(1, "Version", Role::Control, |version| dotted_version(version[0])) else {
        return parts.finish(name, "");
    };
    let version = version[0];
    let message = parts.rest.cut(usize::MAX);
    let (fields, inner) = parts.decoder.message(message, Parent::Handover);
    parts.fields.extend(fields);

    let count = |kind| inner.entries.iter().filter(|entry| entry.record.is(Tnf::WellKnown, kind)).count();
    if kind == b"Hr" && version >= VERSION_1_2 && count("cr") == 0 {
        parts.malformed("From version 1.2 on, a Handover Request needs a collision resolution record.");
    }
    let carriers = text::count(count("ac"), "carrier");
    let summary = format!("{name} {}, {carriers}", dotted_version(version));
    Payload { inner: Some(inner), ..parts.finish(name, summary) }
}

pub(super) fn decode_alternative(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let summary = read_alternative(&mut parts).unwrap_or_default();
    parts.finish("Alternative Carrier", summary)
}

/// Reads all the parts, and gives a summary if they are all there.
fn read_alternative(parts: &mut Parts<'_, '_, '_>) -> Option<String> {
    let flags =
        parts.flags("Carrier flags", |field, flags| field.bits(POWER_STATE, "Power state", power_state(flags)))?;
    let carrier = parts.sized(1, "Carrier record ID")?;
    let auxiliaries = parts.number(1, "Auxiliary records", Role::Length)?;
    for _ in 0..auxiliaries {
        parts.sized(1, "Auxiliary record ID")?;
    }
    Some(format!("Carrier {}, {}", text::data_preview(&carrier), power_state(flags)))
}

fn power_state(flags: u8) -> &'static str {
    POWER_STATES[usize::from(flags & POWER_STATE)]
}

pub(super) fn decode_collision(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    parts.number(2, "Random number", Role::Payload);
    parts.expect_end();
    parts.finish("Collision Resolution", "")
}

pub(super) fn decode_error(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let failure = FAILURES.iter().find(|failure| payload.first() == Some(&failure.code));
    let reason = failure.map_or("reserved", |failure| failure.reason);
    parts.take(1, "Reason", Role::Type, |_| reason);
    if let Some(failure) = failure {
        parts.number(failure.data_width, failure.data_label, Role::Payload);
        parts.expect_end();
    }
    parts.finish("Handover Error", reason)
}

pub(super) fn decode_carrier(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    parts
        .flags("Carrier flags", |field, flags| field.bits(TNF_BITS, "Type name format", Tnf::from_flags(flags).name()));
    let carrier = parts.sized(1, "Carrier type").map(|kind| text::data_preview(&kind));
    parts.finish("Handover Carrier", carrier.unwrap_or_default())
}

/// Reports each Alternative Carrier that points at an ID which no record of the message has.
pub(crate) fn check_references(entries: &[Entry], decoder: &mut Decoder<'_>) {
    let inner_messages = entries.iter().filter_map(|entry| entry.inner.as_ref());
    for carrier in inner_messages.flat_map(|inner| &inner.entries) {
        let Some(id) = carrier_id(&carrier.record) else { continue };
        let is_present = entries.iter().any(|entry| entry.record.id == id);
        if !is_present {
            let id = text::data_preview(id);
            let text = format!("The carrier points at a record with the ID \"{id}\", and there is none.");
            decoder.report(Code::HandoverCarrierMissing, carrier.ranges.clone(), text);
        }
    }
}

/// The ID that an Alternative Carrier points at. `None` for any other record.
fn carrier_id(record: &Record) -> Option<&[u8]> {
    if !record.is(Tnf::WellKnown, "ac") {
        return None;
    }
    let [_flags, length, rest @ ..] = record.payload.as_slice() else { return None };
    rest.get(..usize::from(*length))
}
