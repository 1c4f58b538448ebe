//! Bytes in base64.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::found::Found;
use crate::file::encoding::lines;
use crate::tag::{Memory, recognise};

/// Shorter words decode to something by chance.
const SHORTEST: usize = 8;

/// `None` unless the bytes are of a known kind, since much prose is base64 too.
pub(super) fn read(text: &str) -> Option<Found> {
    let is_digit = |c: char| c.is_ascii_alphanumeric() || "+/-_".contains(c);
    let mut digits = String::new();
    let mut used = Vec::new();
    for (number, line) in lines(text) {
        let value = if used.is_empty() { line.rsplit([' ', ':']).next()? } else { line };
        let value = value.trim_end_matches([',', ';']).trim_matches(['"', '\'', '`']).trim_end_matches('=');
        let is_first = used.is_empty();
        if value.chars().all(is_digit) && value.len() >= if is_first { SHORTEST } else { 1 } {
            digits.push_str(value);
            used.push(number);
        } else if !is_first {
            break;
        }
    }
    if digits.chars().all(|c| c.is_ascii_hexdigit() || c == '-') {
        return None;
    }
    let memory = Memory::from(STANDARD_NO_PAD.decode(digits.replace('-', "+").replace('_', "/")).ok()?);
    let (_, evidence) = recognise::by_content(&memory, None)?;
    let assumptions = vec!["The text is read as base64.".into()];
    evidence.is_strong().then(|| Found { assumptions, ..Found::stream(memory, used) })
}
