//! Pictures, such as a Smart Poster's icon.

use super::Payload;
use crate::field::{Role, View, text};
use crate::ndef::Record;

pub(crate) struct Format {
    name: &'static str,
    magic: &'static [u8],
}

const FORMATS: [Format; 3] = [
    Format { name: "PNG", magic: b"\x89PNG\r\n\x1a\n" },
    Format { name: "JPEG", magic: b"\xff\xd8\xff" },
    Format { name: "GIF", magic: b"GIF8" },
];

pub(crate) fn format(bytes: &[u8]) -> Option<&'static Format> {
    FORMATS.iter().find(|format| bytes.starts_with(format.magic))
}

pub(super) fn is_image(record: &Record) -> bool {
    record.media_type().is_some_and(|name| name.starts_with("image/"))
}

pub(super) fn decode(record: &Record, payload: View<'_>) -> Payload {
    let name = match format(&payload) {
        Some(format) => format.name.into(),
        None => text::data_preview(&record.kind),
    };
    let summary = format!("{name} picture, {}", text::count(payload.len(), "byte"));
    let field = payload.field("Picture", summary.clone(), Role::Payload);
    Payload::new("Picture", summary, vec![field])
}
