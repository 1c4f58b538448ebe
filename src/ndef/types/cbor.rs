//! CBOR payloads as a tree. There may be several items in a row, with zeros between them.

use ciborium_ll::Header;

use super::Payload;
use crate::field::{Code, Field, Role, View, text};
use crate::ndef::{Decoder, Record};

const DEEPEST: usize = 16;
const BREAK: u8 = 0xff;
const SIMPLE_VALUES: [(u8, &str); 3] = [(20, "false"), (21, "true"), (22, "null")];

pub(super) fn is_cbor(record: &Record) -> bool {
    record.media_type().is_some_and(|name| {
        matches!(name.as_str(), "application/cbor" | "application/cbor-seq") || name.ends_with("+cbor")
    })
}

/// Why an item is not in the tree.
enum Stop {
    Invalid,
    Limit,
}

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut fields = Vec::new();
    let mut rest = payload;
    let mut items = 0;
    while !rest.is_empty() {
        let zeros = rest.iter().take_while(|byte| **byte == 0).count();
        if items > 0 && zeros > 0 {
            let padding = rest.cut(zeros);
            fields.push(padding.field("Padding", text::count(zeros, "byte"), Role::Unused));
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
        Header::Simple(code) => text::name_of(&SIMPLE_VALUES, code).unwrap_or("undefined").into(),
        Header::Break => return Err(Stop::Invalid),
        Header::Bytes(Some(length)) => {
            let bytes = rest.cut_exact(length).ok_or(Stop::Invalid)?;
            text::hex_preview(&bytes)
        }
        Header::Text(Some(length)) => {
            let bytes = rest.cut_exact(length).ok_or(Stop::Invalid)?;
            text::data_preview(&bytes)
        }
        Header::Tag(number) => {
            children = members(Some(1), Shape::List, rest, depth, decoder)?;
            format!("tag {number}")
        }
        Header::Bytes(count) | Header::Text(count) | Header::Array(count) | Header::Map(count) => {
            let shape = if matches!(header, Header::Map(_)) { Shape::Map } else { Shape::List };
            children = members(count, shape, rest, depth, decoder)?;
            // Without a count, the last child is the break.
            let items = count.unwrap_or_else(|| children.len() - 1);
            text::count(items, "item")
        }
    };
    if !children.is_empty() {
        children.insert(0, head.hex_field("CBOR header", Role::Type));
    }
    let whole = start.before(*rest);
    Ok(whole.field(label, value, Role::Payload).with(children))
}

#[derive(Clone, Copy)]
enum Shape {
    List,
    Map,
}

/// `count` members, or those up to a break.
fn members(
    count: Option<usize>,
    shape: Shape,
    rest: &mut View<'_>,
    depth: usize,
    decoder: &mut Decoder<'_>,
) -> Result<Vec<Field>, Stop> {
    let mut fields = Vec::new();
    while count != Some(fields.len()) {
        if count.is_none() && rest.first() == Some(&BREAK) {
            let end = rest.cut(1);
            fields.push(end.field("CBOR end", "", Role::Type));
            break;
        }
        let member = match shape {
            Shape::List => item(format!("[{}]", fields.len()), rest, depth + 1, decoder)?,
            Shape::Map => map_member(rest, depth + 1, decoder)?,
        };
        fields.push(member);
    }
    Ok(fields)
}

/// A map's member spans its key and is named by it.
fn map_member(rest: &mut View<'_>, depth: usize, decoder: &mut Decoder<'_>) -> Result<Field, Stop> {
    let mut key = item("Key".into(), rest, depth, decoder)?;
    key.role = Role::Type;
    let value = item("Value".into(), rest, depth, decoder)?;
    Ok(Field::group(key.value.clone(), value.value.clone(), vec![key, value]))
}
