//! Making room in a URI for what the chip mirrors into it.

use super::DEEPEST_POSTER;
use crate::ndef::placeholder::Mirror;
use crate::ndef::types::{poster, uri};
use crate::ndef::{Pieces, Record, message};

/// A message whose mirror placeholder has been replaced by filler.
pub(crate) struct Mirrored {
    pub message: Vec<u8>,
    pub mirror: Mirror,
    /// Where the filler starts in the message.
    pub position: usize,
}

/// Makes room for the mirror that a URI in the message asks for, if one does.
pub(crate) fn mirrored(message: &[u8]) -> Option<Mirrored> {
    Mirror::ALL.into_iter().find_map(|mirror| make_room(message, mirror))
}

/// A message's length once room has been made in it.
pub(crate) fn size_on_tag(message: &[u8]) -> usize {
    mirrored(message).map_or(message.len(), |mirrored| mirrored.message.len())
}

fn make_room(message: &[u8], mirror: Mirror) -> Option<Mirrored> {
    let filled = replace_in_message(message, mirror.placeholder(), mirror.filler(), 0)?;
    // Lengths may change form around the filler, so its place is found by trying another of the same size.
    let other_filler = "1".repeat(mirror.filler().len());
    let marked = replace_in_message(message, mirror.placeholder(), &other_filler, 0)?;
    let position = filled.iter().zip(&marked).position(|(a, b)| a != b)?;
    Some(Mirrored { message: filled, mirror, position })
}

/// The message with `new` in place of the first `old` that a URI holds.
fn replace_in_message(message: &[u8], old: &str, new: &str, depth: usize) -> Option<Vec<u8>> {
    if depth > DEEPEST_POSTER {
        return None;
    }
    // Few messages have a mirror, and searching is cheaper than decoding.
    let is_present = message.windows(old.len()).any(|window| window == old.as_bytes());
    if !is_present {
        return None;
    }
    let pieces = Pieces::split(message);
    for (index, (record, _)) in pieces.records.iter().enumerate() {
        if let Some(payload) = replace_in_payload(record, old, new, depth) {
            return message::replace_payload(message, &[index], &payload);
        }
    }
    None
}

fn replace_in_payload(record: &Record, old: &str, new: &str, depth: usize) -> Option<Vec<u8>> {
    if poster::is_poster(record) {
        return replace_in_message(&record.payload, old, new, depth + 1);
    }
    let address = uri::read(record)?;
    if !address.contains(old) {
        return None;
    }
    Some(uri::payload(&address.replacen(old, new, 1)))
}
