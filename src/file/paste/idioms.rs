//! What single tools print in words of their own, put into forms that the readers know. Each gives `None` for any
//! other line.

use super::exchange;
use super::listing::is_hex;
use crate::field::text;
use crate::ndef::form::Editable;
use crate::ndef::types::text::{Encoding, Text};
use crate::ndef::types::uri;

/// The value after `name` and any colon, equals sign or `0x`, with the text after it.
fn status_byte<'t>(line: &'t str, name: &str) -> Option<(u8, &'t str)> {
    let at = line.as_bytes().windows(name.len()).position(|word| word.eq_ignore_ascii_case(name.as_bytes()))?;
    let value = line[at + name.len()..].trim_start_matches([':', '=', ' ']).trim_start_matches("0x");
    let (digits, rest) = value.split_at(value.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(value.len()));
    Some((u8::from_str_radix(digits, 16).ok()?, rest))
}

/// `SW1: 63 SW2: 00`, and OpenSC's `Received (SW1=0x90, SW2=0x00)`.
pub(super) fn with_plain_status(line: &str) -> Option<String> {
    let start = line.find("SW1").or_else(|| line.find("sw1"))?;
    let (first, rest) = status_byte(&line[start..], "sw1")?;
    let (second, _) = status_byte(rest, "sw2")?;
    let before = line[..start].trim_end_matches(['(', ',', ' ']);
    let label = if before.contains(['<', '>']) || exchange::names_a_side(before) { before } else { "SW:" };
    let has_lost_data = label != before && super::listing::looks_like_data(before);
    (!has_lost_data).then(|| format!("{label} {first:02X} {second:02X}"))
}

/// pyscard's examples print the second byte of a status with one digit.
pub(super) fn with_padded_status(line: &str) -> Option<String> {
    let reply = line.trim_end().strip_prefix('<')?.strip_suffix(" 0")?.trim();
    let is_status = reply.ends_with("90") || (reply.len() == 2 && reply.starts_with('6'));
    is_status.then(|| format!("< {reply} 00"))
}

/// Proxmark3's `hf mfu wrbl -b 4 -d 03009000`.
pub(super) fn with_write_as_frame(line: &str) -> Option<String> {
    let (_, arguments) = line.split_once("hf mfu wrbl ")?;
    let words: Vec<_> = arguments.split_whitespace().collect();
    let value =
        |flags: [&str; 2]| words.array_windows().find(|[flag, _]| flags.contains(flag)).map(|[_, value]| *value);
    let page: u8 = value(["-b", "--block"])?.parse().ok()?;
    Some(format!("> A2 {page:02X} {}", value(["-d", "--data"])?))
}

/// Apple's `{length = 6, bytes = 0xd1010255 0561}`, on its own.
pub(super) fn without_data_wrapper(line: &str) -> Option<String> {
    let (_, digits) = line.trim().strip_prefix("{length = ")?.split_once(", bytes = 0x")?;
    Some(digits.strip_suffix('}')?.into())
}

/// The `ndef` package for Flutter shows a link or a text in place of its payload.
pub(super) fn with_payload_as_bytes(line: &str) -> Option<String> {
    let (kind, fields) = line.split_once("Record: id=")?;
    let (id, fields) = fields.split_once(" typeNameFormat=")?;
    let record = if kind.ends_with("Uri") {
        uri::record(fields.split_once(" uri=")?.1.trim_end())
    } else {
        let (language, words) = fields.split_once(" encoding=TextEncoding.UTF8 language=")?.1.split_once(" text=")?;
        Text::new(words.trim_end_matches('\r'), language, Encoding::Utf8).record()
    };
    let id = if id == "(empty)" { "" } else { Some(id).filter(|id| is_hex(id))? };
    Some(format!("TNF=1, Type=<{}>, ID=<{id}>, Payload=<{}>", text::hex(&record.kind), text::hex(&record.payload)))
}
