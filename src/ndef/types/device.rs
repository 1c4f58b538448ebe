//! The Device Information record: who made a device and what it is called.

use std::ops::Range;

use super::Payload;
use super::parts::Parts;
use crate::field::{Role, View, text};
use crate::ndef::Decoder;

const MANUFACTURER: usize = 0;
const MODEL: usize = 1;
const UUID: usize = 3;
/// By item type.
const LABELS: [&str; 5] = ["Manufacturer", "Model", "Device name", "UUID", "Firmware version"];

const UUID_LENGTH: usize = 16;
const UUID_GROUPS: [Range<usize>; 5] = [0..4, 4..6, 6..8, 8..10, 10..16];

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let mut manufacturer = None;
    let mut model = None;
    while parts.has_more() {
        let first = parts.fields.len();
        let Some(kind) = parts.number(1, "Item type", Role::Type) else { break };
        let Some(value) = parts.sized(1, "Value") else { break };
        let shown = describe(kind, &value);
        match kind {
            MANUFACTURER => manufacturer = Some(shown.clone()),
            MODEL => model = Some(shown.clone()),
            _ => {}
        }
        let label = LABELS.get(kind).copied().unwrap_or("Vendor item");
        parts.fold(first, label, shown);
    }
    if manufacturer.is_none() || model.is_none() {
        parts.malformed("Device Information needs a manufacturer and a model.");
    }
    let known: Vec<_> = [manufacturer, model].into_iter().flatten().collect();
    parts.finish("Device Information", known.join(" "))
}

fn describe(kind: usize, value: &[u8]) -> String {
    if kind == UUID && value.len() == UUID_LENGTH {
        let groups = UUID_GROUPS.map(|group| text::hex(&value[group]));
        return groups.join("-");
    }
    text::data_preview(value)
}
