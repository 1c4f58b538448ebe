//! A CBOR map whose entries keep their bytes, so that an edit changes only what it is about.

use std::ops::Range;

use ciborium_ll::{Decoder, Encoder, Header};

const DEEPEST: usize = 8;
const BREAK: u8 = 0xff;
const LONGEST_HEADER: usize = 9;

pub(super) struct Entry {
    /// `None` for a key that is no whole number.
    pub key: Option<u64>,
    pub start: usize,
    pub value: Range<usize>,
}

pub(super) struct Map {
    pub entries: Vec<Entry>,
    pub span: Range<usize>,
}

fn header_at(bytes: &[u8], at: usize) -> Option<(Header, usize)> {
    let mut decoder = Decoder::from(bytes.get(at..)?);
    Some((decoder.pull().ok()?, at + decoder.offset()))
}

/// The places of `count` items from `at` on, or of those up to a break, and where they end.
fn items(bytes: &[u8], mut at: usize, count: Option<usize>, depth: usize) -> Option<(Vec<Range<usize>>, usize)> {
    let mut places = Vec::new();
    while count != Some(places.len()) {
        if count.is_none() && *bytes.get(at)? == BREAK {
            return Some((places, at + 1));
        }
        let end = item_end(bytes, at, depth)?;
        places.push(at..end);
        at = end;
    }
    Some((places, at))
}

fn item_end(bytes: &[u8], at: usize, depth: usize) -> Option<usize> {
    let (header, after) = header_at(bytes, at).filter(|_| depth < DEEPEST)?;
    let count = match header {
        Header::Bytes(Some(length)) | Header::Text(Some(length)) => {
            return after.checked_add(length).filter(|end| *end <= bytes.len());
        }
        Header::Bytes(count) | Header::Text(count) | Header::Array(count) => count,
        Header::Map(count) => count.map(|pairs| pairs.saturating_mul(2)),
        Header::Tag(_) => Some(1),
        Header::Break => return None,
        _ => Some(0),
    };
    items(bytes, after, count, depth + 1).map(|(_, end)| end)
}

/// The contents of a string of indefinite length, whose chunks start at `at`.
fn joined_chunks(item: &[u8], at: usize) -> Vec<u8> {
    let mut joined = Vec::new();
    for chunk in items(item, at, None, 0).map(|(places, _)| places).unwrap_or_default() {
        let start = header_at(item, chunk.start).map_or(chunk.end, |(_, after)| after);
        joined.extend(&item[start..chunk.end]);
    }
    joined
}

impl Map {
    pub fn at(bytes: &[u8], start: usize) -> Option<Self> {
        let (Header::Map(pairs), after) = header_at(bytes, start)? else { return None };
        let (places, end) = items(bytes, after, pairs.map(|pairs| pairs.saturating_mul(2)), 0)?;
        let (pairs, []) = places.as_chunks() else { return None };
        let entry = |[key, value]: &[Range<usize>; 2]| {
            let number =
                if let Some((Header::Positive(number), _)) = header_at(bytes, key.start) { Some(number) } else { None };
            Entry { key: number, start: key.start, value: value.clone() }
        };
        Some(Self { entries: pairs.iter().map(entry).collect(), span: start..end })
    }

    pub fn value(&self, bytes: &[u8], key: u64) -> Option<Value> {
        let entry = self.entries.iter().find(|entry| entry.key == Some(key))?;
        Some(Value::of(&bytes[entry.value.clone()]))
    }

    /// The map with each of `changes` made. `None` takes a key out.
    pub fn edited(&self, bytes: &[u8], changes: &[(u64, Option<Value>)]) -> Vec<u8> {
        let encoded = |(key, value): &(u64, Option<Value>)| {
            Some([header(Header::Positive(*key)), value.as_ref()?.encode()].concat())
        };
        let mut entries = Vec::new();
        for entry in &self.entries {
            match changes.iter().find(|(key, _)| entry.key == Some(*key)) {
                Some(change) => entries.extend(encoded(change)),
                None => entries.push(bytes[entry.start..entry.value.end].to_vec()),
            }
        }
        let is_new = |(key, _): &&(u64, _)| self.entries.iter().all(|entry| entry.key != Some(*key));
        entries.extend(changes.iter().filter(is_new).filter_map(encoded));
        match header_at(bytes, self.span.start) {
            Some((Header::Map(None), _)) => [header(Header::Map(None)), entries.concat(), vec![BREAK]].concat(),
            _ => [header(Header::Map(Some(entries.len()))), entries.concat()].concat(),
        }
    }
}

fn header(header: Header) -> Vec<u8> {
    let mut bytes = [0; LONGEST_HEADER];
    let mut room = &mut bytes[..];
    // Any header fits.
    _ = Encoder::from(&mut room).push(header);
    let length = LONGEST_HEADER - room.len();
    bytes[..length].to_vec()
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Whole(u64),
    /// Negative, or with a fraction.
    Number(f64),
    Text(String),
    Bytes(Vec<u8>),
    List(Vec<Value>),
    Other,
}

impl Value {
    /// `item` is one whole item.
    pub fn of(item: &[u8]) -> Self {
        let Some((header, after)) = header_at(item, 0) else { return Self::Other };
        match header {
            Header::Positive(number) => Self::Whole(number),
            Header::Negative(number) => Self::Number(-1.0 - number as f64),
            Header::Float(number) => Self::Number(number),
            Header::Text(Some(_)) => Self::Text(String::from_utf8_lossy(&item[after..]).into_owned()),
            Header::Bytes(Some(_)) => Self::Bytes(item[after..].to_vec()),
            Header::Text(None) => Self::Text(String::from_utf8_lossy(&joined_chunks(item, after)).into_owned()),
            Header::Bytes(None) => Self::Bytes(joined_chunks(item, after)),
            Header::Array(count) => items(item, after, count, 0).map_or(Self::Other, |(places, _)| {
                Self::List(places.into_iter().map(|place| Self::of(&item[place])).collect())
            }),
            _ => Self::Other,
        }
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Whole(number) => Some(number as f64),
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The format has no doubles.
    fn encode(&self) -> Vec<u8> {
        match self {
            Self::Whole(number) => header(Header::Positive(*number)),
            Self::Number(number) => header(Header::Float((*number as f32).into())),
            Self::Text(text) => [header(Header::Text(Some(text.len()))), text.clone().into()].concat(),
            Self::Bytes(bytes) => [header(Header::Bytes(Some(bytes.len()))), bytes.clone()].concat(),
            Self::List(values) => [
                header(Header::Array(Some(values.len()))),
                values.iter().map(Self::encode).collect::<Vec<_>>().concat(),
            ]
            .concat(),
            Self::Other => header(Header::Simple(ciborium_ll::simple::NULL)),
        }
    }
}
