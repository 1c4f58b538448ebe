//! The Device Information record: who made a device and what it is called.

use super::Payload;
use super::parts::Parts;
use crate::field::{Role, View, text};
use crate::ndef::Decoder;

const UUID: usize = 3;
const LABELS: [&str; 5] = ["Manufacturer", "Model", "Device name", "UUID", "Firmware version"];

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let mut maker_and_model = [None, None];
    while parts.has_more()
        && let first = parts.fields.len()
        && let Some(kind) = parts.number(1, "Item type", Role::Type)
        && let Some(value) = parts.sized(1, "Value")
    {
        let shown = match kind {
            UUID if value.len() == 16 => {
                [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| text::hex(&value[part])).join("-")
            }
            _ => text::data_preview(&value),
        };
        if let Some(slot) = maker_and_model.get_mut(kind) {
            *slot = Some(shown.clone());
        }
        parts.fold(first, LABELS.get(kind).copied().unwrap_or("Vendor item"), shown);
    }
    if maker_and_model.contains(&None) {
        parts.malformed("Device Information needs a manufacturer and a model.");
    }
    parts.finish("Device Information", maker_and_model.into_iter().flatten().collect::<Vec<_>>().join(" "))
}
