//! Proxmark3's three formats: JSON, binary with a header for some families, and that binary as lines of hex (EML).

pub(super) mod binary;
pub(super) mod eml;
pub(super) mod json;

use crate::field::text;
use crate::tag::Image;

/// The most Type 2 pages that the client loads.
const MOST_PAGES: usize = 256;
/// The most blocks, and the most bytes, of a Type 5 tag that it loads.
const TYPE5_BLOCKS: usize = 160;
const TYPE5_BYTES: usize = 2048;
/// Marks the keys that are kept for Proxmark3's sake among an image's extras.
const EXTRA: &str = "proxmark:";

/// Keeps a value that Tagscope has no use for, unless it is all zeros.
fn keep_extra(image: &mut Image, key: &str, hex: &str) {
    if hex.contains(|digit| digit != '0') {
        image.extras.push((format!("{EXTRA}{key}"), hex.into()));
    }
}

/// The value that was kept, or zeros.
fn extra(image: &Image, key: &str, size: usize) -> Vec<u8> {
    if let Some(hex) = image.extra(&format!("{EXTRA}{key}"))
        && let Ok(bytes) = text::parse_hex(hex)
        && bytes.len() == size
    {
        return bytes;
    }
    vec![0; size]
}

/// Upper-case hex with nothing between the bytes.
fn hex(bytes: &[u8]) -> String {
    text::hex_with(bytes, "")
}
