//! A file for each record type: how its payload decodes, and its form where it has one.

pub(crate) mod app;
pub(crate) mod bluetooth;
mod cbor;
mod device;
pub(crate) mod generic;
pub(crate) mod handover;
pub(crate) mod image;
pub(crate) mod json;
pub(crate) mod makers;
mod parts;
pub(crate) mod poster;
pub(crate) mod scheme;
mod signature;
pub(crate) mod signed_link;
pub(crate) mod text;
pub(crate) mod uri;
pub(crate) mod vcard;
pub(crate) mod wifi;

use super::decode::Parent;
use super::{Decoder, Message, Record, Tnf};
use crate::field::{Field, View};

/// A decoded payload. Its fields cover all of its bytes.
pub(super) struct Payload {
    pub type_name: &'static str,
    pub summary: String,
    pub fields: Vec<Field>,
    pub inner: Option<Message>,
    pub swatch: Option<[u8; 3]>,
}

impl Payload {
    pub fn new(type_name: &'static str, summary: String, fields: Vec<Field>) -> Self {
        Self { type_name, summary, fields, inner: None, swatch: None }
    }
}

pub(super) fn decode(record: &Record, payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    match (record.tnf, record.kind.as_slice(), decoder.parent) {
        (Tnf::WellKnown, b"U", _) => uri::decode(payload, decoder),
        (Tnf::WellKnown, b"T", _) => text::decode(payload, decoder),
        (Tnf::WellKnown, b"Sp", _) => poster::decode(payload, decoder),
        (Tnf::WellKnown, b"act", Parent::Poster) => poster::decode_action(payload, decoder),
        (Tnf::WellKnown, b"s", Parent::Poster) => poster::decode_size(payload, decoder),
        (Tnf::WellKnown, b"t", Parent::Poster) => poster::decode_type(payload, decoder),
        (Tnf::WellKnown, kind @ (b"Hr" | b"Hs" | b"Hm" | b"Hi"), _) => handover::decode(kind, payload, decoder),
        (Tnf::WellKnown, b"Hc", _) => handover::decode_carrier(payload, decoder),
        (Tnf::WellKnown, b"ac", Parent::Handover) => handover::decode_alternative(payload, decoder),
        (Tnf::WellKnown, b"cr", Parent::Handover) => handover::decode_collision(payload, decoder),
        (Tnf::WellKnown, b"err", Parent::Handover) => handover::decode_error(payload, decoder),
        (Tnf::WellKnown, b"Di", _) => device::decode(payload, decoder),
        (Tnf::WellKnown, b"Sig", _) => signature::decode(payload, decoder),
        _ if app::is_app(record) => app::decode(payload, decoder),
        _ if vcard::is_vcard(record) => vcard::decode(payload, decoder),
        _ if wifi::is_wifi(record) => wifi::decode(record, payload, decoder),
        _ if bluetooth::is_pairing(record) => bluetooth::decode(record, payload, decoder),
        _ => makers::decode(record, payload, decoder).unwrap_or_else(|| by_format(record, payload, decoder)),
    }
}

fn by_format(record: &Record, payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    if json::is_json(record) {
        json::decode(payload, decoder)
    } else if cbor::is_cbor(record) {
        cbor::decode(payload, decoder)
    } else if image::is_image(record) {
        image::decode(record, payload)
    } else {
        generic::decode(record, payload)
    }
}

/// `1.2`, from a byte with the major version in its high half.
fn dotted_version(byte: u8) -> String {
    let major = byte >> 4;
    let minor = byte & 0x0f;
    format!("{major}.{minor}")
}
