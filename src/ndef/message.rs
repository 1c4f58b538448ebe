//! Taking a message apart and putting it together, leaving untouched records exactly as they were encoded.

use super::frame::{BEGIN, END, frames};
use super::types::poster;
use super::{Record, decode};
use crate::field::{Findings, Fix, View};

/// Joins encoded records, changing only the flags that mark the first and the last.
pub(crate) fn join<T: AsRef<[u8]>>(records: impl IntoIterator<Item = T>) -> Vec<u8> {
    let mut message = Vec::new();
    let mut last_frame = None;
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
        let (_, decoded) = decode(View::whole(message), &mut Findings::default());
        let records_end = decoded.entries.last().map_or(0, |entry| entry.span.end);
        let mut records = Vec::with_capacity(decoded.entries.len());
        for entry in decoded.entries {
            // A record that is cut short would swallow whatever is put after it.
            let encoded = if entry.whole { message[entry.span].to_vec() } else { entry.record.encode() };
            records.push((entry.record, encoded));
        }
        Self { records, tail: message[records_end..].to_vec() }
    }

    fn join(&self) -> Vec<u8> {
        let mut message = join(self.records.iter().map(|(_, encoded)| encoded));
        message.extend_from_slice(&self.tail);
        message
    }
}

/// The message that a fix leads to. `None` for a fix that patches memory or no longer fits the message.
pub(crate) fn apply_fix(message: &[u8], fix: &Fix) -> Option<Vec<u8>> {
    match fix {
        Fix::Patch(_) => None,
        Fix::Message(replacement) => Some(replacement.clone()),
        Fix::Record { index, encoded } => replace_record(message, *index, encoded),
        Fix::Move { from, to } => move_record(message, *from, *to),
        Fix::Payload { path, payload } => replace_payload(message, path, payload),
    }
}

fn replace_record(message: &[u8], index: usize, replacement: &[u8]) -> Option<Vec<u8>> {
    let mut pieces = Pieces::split(message);
    let (_, encoded) = pieces.records.get_mut(index)?;
    *encoded = replacement.to_vec();
    Some(pieces.join())
}

fn move_record(message: &[u8], from: usize, to: usize) -> Option<Vec<u8>> {
    let mut pieces = Pieces::split(message);
    if from.max(to) >= pieces.records.len() {
        return None;
    }
    let moved = pieces.records.remove(from);
    pieces.records.insert(to, moved);
    Some(pieces.join())
}

/// The message with another payload in the record that `path` leads to through Smart Posters.
pub(super) fn replace_payload(message: &[u8], path: &[usize], payload: &[u8]) -> Option<Vec<u8>> {
    let (index, deeper) = path.split_first()?;
    let mut pieces = Pieces::split(message);
    let (record, encoded) = pieces.records.get_mut(*index)?;
    if deeper.is_empty() {
        record.payload = payload.to_vec();
    } else if poster::is_poster(record) {
        record.payload = replace_payload(&record.payload, deeper, payload)?;
    } else {
        return None;
    }
    *encoded = record.encode();
    Some(pieces.join())
}
