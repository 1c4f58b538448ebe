//! Making room in a URI for what the chip mirrors into it.

use super::DEEPEST_POSTER;
use crate::ndef::placeholder::{self, Mirror};
use crate::ndef::types::{poster, uri};
use crate::ndef::{Pieces, Record, message};

/// A message whose mirror placeholders have been replaced by filler.
pub(crate) struct Mirrored {
    pub message: Vec<u8>,
    /// At least one.
    pub places: Vec<MirrorPlace>,
}

impl Mirrored {
    /// Whether it takes a chip with keys.
    pub fn is_signed(&self) -> bool {
        self.places.iter().any(|place| matches!(place.mirror, Mirror::Encrypted | Mirror::Mac))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MirrorPlace {
    pub mirror: Mirror,
    /// Where the filler starts in the message.
    pub position: usize,
}

/// Makes room for the mirrors that URIs in the message ask for, if any do.
pub(crate) fn mirrored(message: &[u8]) -> Option<Mirrored> {
    if !message.contains(&b'{') || !holds(message, "{mirror-") {
        return None;
    }
    let filled = with_filler(message, None);
    let mut places = Vec::new();
    for mirror in Mirror::ALL {
        // Lengths may change form around the filler, so its place is found by trying another of the same size.
        let marked = with_filler(message, Some(mirror));
        let position = filled.iter().zip(&marked).position(|(a, b)| a != b);
        places.extend(position.map(|position| MirrorPlace { mirror, position }));
    }
    (!places.is_empty()).then_some(Mirrored { message: filled, places })
}

pub(crate) fn is_signed(message: &[u8]) -> bool {
    mirrored(message).is_some_and(|mirrored| mirrored.is_signed())
}

/// A message's length once room has been made in it.
pub(crate) fn size_on_tag(message: &[u8]) -> usize {
    mirrored(message).map_or(message.len(), |mirrored| mirrored.message.len())
}

/// A placeholder that is meant for a mirror and that no chip would fill in: misspelt, or there a second time.
pub(crate) fn stray_mirror(message: &[u8]) -> Option<String> {
    if !message.contains(&b'{') {
        return None;
    }
    stray_in(&with_filler(message, None), 0)
}

fn stray_in(message: &[u8], depth: usize) -> Option<String> {
    Pieces::split(message).records.iter().find_map(|(record, _)| {
        if poster::is_poster(record) && depth < DEEPEST_POSTER {
            return stray_in(&record.payload, depth + 1);
        }
        placeholder::mirror_like(&uri::read(record)?).next().map(String::from)
    })
}

/// The message with a mirror's placeholder in place of `shown`, if a URI holds that once with `before` in front.
pub(crate) fn with_placeholder(message: &[u8], mirror: Mirror, shown: &str, before: &str) -> Option<Vec<u8>> {
    let old = format!("{before}{shown}");
    let count = message.windows(old.len()).filter(|window| *window == old.as_bytes()).count();
    replace_in_message(message, &old, &format!("{before}{}", mirror.placeholder()), 0).filter(|_| count == 1)
}

/// The filler of `marked` is ones.
fn with_filler(message: &[u8], marked: Option<Mirror>) -> Vec<u8> {
    let mut message = message.to_vec();
    for mirror in Mirror::ALL {
        let filler = if marked == Some(mirror) { "1".repeat(mirror.filler().len()) } else { mirror.filler().into() };
        if let Some(filled) = replace_in_message(&message, mirror.placeholder(), &filler, 0) {
            message = filled;
        }
    }
    message
}

fn holds(message: &[u8], text: &str) -> bool {
    message.windows(text.len()).any(|window| window == text.as_bytes())
}

/// The message with `new` in place of the first `old` that a URI holds.
fn replace_in_message(message: &[u8], old: &str, new: &str, depth: usize) -> Option<Vec<u8>> {
    if depth > DEEPEST_POSTER {
        return None;
    }
    // Few messages have a mirror, and searching is cheaper than decoding.
    if !holds(message, old) {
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
