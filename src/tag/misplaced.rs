//! Finding a message that was written without regard to the tag's format.

use std::ops::Range;

use super::tlv::TERMINATOR;
use crate::field::{Findings, Severity, View};
use crate::ndef::{self, Tnf};

/// Such a message is written near the start, and each place costs a try.
const SEARCHED: usize = 2048;

/// The first stretch of `bytes` that is a sound message, and not what erasing left of an older one.
pub(super) fn find(bytes: &[u8]) -> Option<Range<usize>> {
    for start in 0..bytes.len().min(SEARCHED) {
        let rest = &bytes[start..bytes.len().min(start + 4 * SEARCHED)];
        let Some(length) = ndef::extent(rest) else { continue };
        if is_remnant(&bytes[..start], length) {
            return None;
        }
        if is_sound(&rest[..length]) {
            return Some(start..start + length);
        }
    }
    None
}

/// Erasing covers three bytes. That leaves the message inside a poster or a handover, and one with a long length.
fn is_remnant(before: &[u8], length: usize) -> bool {
    let follows_long_length = length > 0xfe && matches!(before, [low] | [TERMINATOR, low] if *low == length as u8);
    follows_long_length || matches!(before, [.., b'S', b'p'] | [.., b'H', b's' | b'r', _])
}

fn is_sound(message: &[u8]) -> bool {
    let mut findings = Findings::default();
    let (_, decoded) = ndef::decode(View::whole(message), &mut findings);
    let says_something = |entry: &ndef::Entry| {
        matches!(entry.record.tnf, Tnf::WellKnown | Tnf::Media | Tnf::External) && entry.record.payload.len() > 1
    };
    let is_flawless =
        findings.0.iter().all(|finding| finding.severity() == Severity::Note || finding.code.defeats_record());
    is_flawless && decoded.entries.first().is_some_and(says_something)
}
