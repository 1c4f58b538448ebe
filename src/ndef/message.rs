//! Taking a message apart and putting it together, leaving untouched records exactly as they were encoded.

use super::frame::{BEGIN, END, frames};
use super::types::poster;
use super::{Record, decode};
use crate::field::{Findings, Fix, View};

/// Joins encoded records, changing only the flags that mark the first and the last.
pub(crate) fn join<T: AsRef<[u8]>>(records: impl IntoIterator<Item = T>) -> Vec<u8> {
    let (mut message, mut last_frame) = (Vec::new(), None);
    for record in records {
        for frame in frames(record.as_ref()) {
            last_frame = Some(message.len());
            message.push(frame.flags & !(BEGIN | END));
            message.extend_from_slice(&frame.whole[1..]);
        }
    }
    if let Some(last_frame) = last_frame {
        message[0] |= BEGIN;
        message[last_frame] |= END;
    }
    message
}

/// A message as records that each keep their own encoding.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Pieces {
    pub records: Vec<(Record, Vec<u8>)>,
    /// Bytes at the end that are not records.
    pub tail: Vec<u8>,
}

impl Pieces {
    pub fn split(message: &[u8]) -> Self {
        let entries = decode(View::whole(message), &mut Findings::default()).1.entries;
        let tail = message[entries.last().map_or(0, |entry| entry.span.end)..].to_vec();
        let piece = |entry: super::Entry| {
            // A record that is cut short would swallow whatever is put after it.
            let encoded = if entry.whole { message[entry.span].to_vec() } else { entry.record.encode() };
            (entry.record, encoded)
        };
        Self { records: entries.into_iter().map(piece).collect(), tail }
    }

    fn join(&self) -> Vec<u8> {
        [join(self.records.iter().map(|(_, encoded)| encoded)), self.tail.clone()].concat()
    }
}

/// The message that a fix leads to. `None` for a fix that patches memory or no longer fits the message.
pub(crate) fn apply_fix(message: &[u8], fix: &Fix) -> Option<Vec<u8>> {
    let mut pieces = Pieces::split(message);
    match fix {
        Fix::Patch(_) => return None,
        Fix::Message(message) => return Some(message.clone()),
        Fix::Record { index, encoded } => pieces.records.get_mut(*index)?.1.clone_from(encoded),
        Fix::Move { from, to } if *from.max(to) >= pieces.records.len() => return None,
        Fix::Move { from, to } => {
            let moved = pieces.records.remove(*from);
            pieces.records.insert(*to, moved);
        }
        Fix::Payload { path, payload } => {
            let (index, deeper) = path.split_first()?;
            let (record, encoded) = pieces.records.get_mut(*index)?;
            record.payload = match deeper {
                [] => payload.clone(),
                _ if !poster::is_poster(record) => return None,
                _ => apply_fix(&record.payload, &Fix::Payload { path: deeper.to_vec(), payload: payload.clone() })?,
            };
            *encoded = record.encode();
        }
    }
    Some(pieces.join())
}
