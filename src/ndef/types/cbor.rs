//! CBOR payloads as a tree. Filament spools store several items in a row, with zeros between them.

use ciborium_ll::Header;

use super::Payload;
use crate::field::{Code, Field, Role, View, text};
use crate::ndef::{Decoder, Record};

const DEEPEST: usize = 16;
const BREAK: u8 = 0xff;

pub(super) fn is_cbor(record: &Record) -> bool {
    record.media_type().is_some_and(|name| {
        matches!(name.as_str(), "application/cbor" | "application/cbor-seq" | "application/vnd.openprinttag")
            || name.ends_with("+cbor")
    })
}

/// Why an item is not in the tree.
enum Stop {
    Invalid,
    Limit,
}

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let (mut fields, mut rest, mut items) = (Vec::new(), payload, 0);
    while !rest.is_empty() {
        let zeros = rest.iter().take_while(|byte| **byte == 0).count();
        if items > 0 && zeros > 0 {
            fields.push(rest.cut(zeros).field("Padding", text::count(zeros, "byte"), Role::Unused));
            continue;
        }
        let before = rest;
        items += 1;
        match item(format!("CBOR item {items}"), &mut rest, 0, decoder) {
            Ok(field) => fields.push(field),
            Err(stop) => {
                if matches!(stop, Stop::Invalid) {
                    decoder.report(Code::PayloadMalformed, before, "The payload is not valid CBOR from here on.");
                }
                fields.push(before.hex_field("Other bytes", Role::Payload));
                break;
            }
        }
    }
    Payload::new("CBOR", format!("CBOR, {}", text::count(payload.len(), "byte")), fields)
}

fn item(label: String, rest: &mut View<'_>, depth: usize, decoder: &mut Decoder<'_>) -> Result<Field, Stop> {
    if depth > DEEPEST || !decoder.may_expand(*rest) {
        return Err(Stop::Limit);
    }
    let start = *rest;
    let mut reader = ciborium_ll::Decoder::from(rest.bytes());
    let header = reader.pull().map_err(|_| Stop::Invalid)?;
    let head = rest.cut(reader.offset());
    let mut children = Vec::new();
    let value = match header {
        Header::Positive(number) => number.to_string(),
        Header::Negative(number) => (-1 - i128::from(number)).to_string(),
        Header::Float(number) => number.to_string(),
        Header::Simple(code) => {
            text::name_of(&[(20, "false"), (21, "true"), (22, "null")], code).unwrap_or("undefined").into()
        }
        Header::Break => return Err(Stop::Invalid),
        Header::Bytes(Some(length)) => text::hex_preview(&rest.cut_exact(length).ok_or(Stop::Invalid)?),
        Header::Text(Some(length)) => text::data_preview(&rest.cut_exact(length).ok_or(Stop::Invalid)?),
        Header::Tag(number) => {
            children = members(Some(1), false, rest, depth, decoder)?;
            format!("tag {number}")
        }
        Header::Bytes(count) | Header::Text(count) | Header::Array(count) | Header::Map(count) => {
            children = members(count, matches!(header, Header::Map(_)), rest, depth, decoder)?;
            text::count(children.len() - usize::from(count.is_none()), "item")
        }
    };
    if !children.is_empty() {
        children.insert(0, head.hex_field("CBOR header", Role::Type));
    }
    Ok(start.slice(0..start.len() - rest.len()).field(label, value, Role::Payload).with(children))
}

/// `count` members, or those up to a break. A map's member spans its key and is named by it.
fn members(
    count: Option<usize>,
    keyed: bool,
    rest: &mut View<'_>,
    depth: usize,
    decoder: &mut Decoder<'_>,
) -> Result<Vec<Field>, Stop> {
    let mut fields = Vec::new();
    while count != Some(fields.len()) {
        if count.is_none() && rest.first() == Some(&BREAK) {
            fields.push(rest.cut(1).field("CBOR end", "", Role::Type));
            break;
        }
        if !keyed {
            fields.push(item(format!("[{}]", fields.len()), rest, depth + 1, decoder)?);
            continue;
        }
        let key = Field { role: Role::Type, ..item("Key".into(), rest, depth + 1, decoder)? };
        let value = item("Value".into(), rest, depth + 1, decoder)?;
        fields.push(Field::group(key.value.clone(), value.value.clone(), vec![key, value]));
    }
    Ok(fields)
}
