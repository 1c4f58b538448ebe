//! Binary files: plain memory, a bare message, or memory behind one of Proxmark3's headers.

use super::load::{Parsed, recognised};
use super::{Format, proxmark};
use crate::ndef;
use crate::tag::family::bare::KEY_FILE;
use crate::tag::family::classic;
use crate::tag::{Chip, Image, Layout, Memory, recognise};

/// For 16, 32 and 40 sectors.
const KEY_FILE_SIZES: [usize; 3] = [192, 384, 480];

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
    if KEY_FILE_SIZES.contains(&bytes.len()) && recognise::by_content(&memory, None).is_none() {
        return key_file(memory);
    }
    let layout = recognise::layout(&memory, None);
    let image = recognise::image(layout, memory);
    let format = if image.layout == Layout::Message { Format::Message } else { Format::Raw };
    let assumptions = vec![recognised(&image)];
    let parsed = Parsed { assumptions, ..Parsed::new(format, image) };
    Binary { parsed, start: 0 }
}

fn key_file(memory: Memory) -> Binary {
    let image = Image { description: Some(KEY_FILE.into()), ..Image::new(Layout::Unknown, memory) };
    let advice =
        "By its size this is a Proxmark3 key file, with two keys to a sector and no memory. Open the dump beside it.";
    Binary { parsed: Parsed { assumptions: vec![advice.into()], ..Parsed::new(Format::Raw, image) }, start: 0 }
}
