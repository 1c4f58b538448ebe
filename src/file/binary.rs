//! Binary files: plain memory, a bare message, or memory behind one of Proxmark3's headers.

use super::load::{Parsed, recognised};
use super::{Format, proxmark};
use crate::ndef;
use crate::tag::family::classic;
use crate::tag::{Chip, Layout, Memory, recognise};

/// Whether the bytes are binary even though they might pass for text, or open with what looks like a byte-order mark.
pub(super) fn is_unmistakable(bytes: &[u8]) -> bool {
    let is_classic = Chip::sized(Layout::Classic, bytes.len()).is_some() && {
        let memory = Memory::from(bytes.to_vec());
        (0..classic::sector_count(bytes.len())).all(|sector| classic::access(&memory, sector).is_some())
    };
    is_classic || ndef::extent(bytes) == Some(bytes.len())
}

/// Also gives where the memory starts in the file.
pub(super) fn read(bytes: &[u8]) -> (Parsed, usize) {
    if let Some((image, start)) = proxmark::read_header(bytes) {
        return (Parsed::new(Format::ProxmarkBin, image), start);
    }
    let memory = Memory::from(bytes.to_vec());
    let image = recognise::image(recognise::layout(&memory, None), memory);
    let format = if image.layout == Layout::Message { Format::Message } else { Format::Raw };
    (Parsed { assumptions: vec![recognised(&image)], ..Parsed::new(format, image) }, 0)
}
