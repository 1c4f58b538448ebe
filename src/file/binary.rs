//! Binary files: plain memory, a bare message, or memory behind one of Proxmark3's headers.

use super::load::{Parsed, recognised};
use super::{Format, proxmark};
use crate::ndef;
use crate::tag::family::classic;
use crate::tag::{Chip, Layout, Memory, recognise};

/// Whether the bytes are binary even though they might pass for text, or open with what looks like a byte-order mark.
pub(super) fn is_unmistakable(bytes: &[u8]) -> bool {
    is_sound_classic(bytes) || ndef::extent(bytes) == Some(bytes.len())
}

fn is_sound_classic(bytes: &[u8]) -> bool {
    if Chip::sized(Layout::Classic, bytes.len()).is_none() {
        return false;
    }
    let memory = Memory::from(bytes.to_vec());
    (0..classic::sector_count(bytes.len())).all(|sector| classic::access(&memory, sector).is_some())
}

/// What a binary file holds.
pub(super) struct Binary {
    pub parsed: Parsed,
    /// Where the memory starts in the file.
    pub start: usize,
}

pub(super) fn read(bytes: &[u8]) -> Binary {
    if let Some(headed) = proxmark::binary::read(bytes) {
        return Binary { parsed: Parsed::new(Format::ProxmarkBin, headed.image), start: headed.start };
    }
    let memory = Memory::from(bytes.to_vec());
    let layout = recognise::layout(&memory, None);
    let image = recognise::image(layout, memory);
    let format = if image.layout == Layout::Message { Format::Message } else { Format::Raw };
    let assumptions = vec![recognised(&image)];
    let parsed = Parsed { assumptions, ..Parsed::new(format, image) };
    Binary { parsed, start: 0 }
}
