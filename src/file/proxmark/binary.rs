//! The binary dump: plain memory for a Classic, and memory behind a header for Type 2 and Type 5.

use std::ops::Range;

use super::{MOST_PAGES, TYPE5_BLOCKS, TYPE5_BYTES, extra, hex, keep_extra};
use crate::field::text::reversed;
use crate::file::{COUNTER_SIZE, LARGEST_BLOCK, SIGNATURE_SIZE};
use crate::tag::family::type2::{self, PAGE};
use crate::tag::{Chip, Fact, Image, Layout, factory};

/// Where a Type 2 header keeps what its two versions have in different places.
struct Type2Header {
    size: usize,
    signature: usize,
    tbo_1: usize,
}

const HEADER: Type2Header = Type2Header { size: 56, signature: 12, tbo_1: 10 };
const OLD_HEADER: Type2Header = Type2Header { size: 48, signature: 16, tbo_1: 15 };
const VERSION: Range<usize> = 0..8;
const TBO_0: Range<usize> = 8..10;
const LAST_PAGE: usize = 11;
/// Three counters, each followed by its tearing flag.
const COUNTERS: Range<usize> = 44..56;
const OLD_TEARING: Range<usize> = 10..13;
const OLD_PACK: Range<usize> = 13..15;

/// Where a Type 5 dump keeps each value.
mod type5 {
    use std::ops::Range;

    /// Low byte first, so that it ends with `UID_MARK`.
    pub const UID: Range<usize> = 0..8;
    pub const UID_MARK: u8 = 0xe0;
    pub const DSFID: usize = 8;
    pub const AFI: usize = 10;
    pub const BLOCK_SIZE: usize = 12;
    pub const BLOCK_COUNT: usize = 13;
    pub const IC_REFERENCE: usize = 14;
    pub const LOCKS: usize = 15;
    pub const MEMORY: usize = 175;
    /// The simulator's state follows the memory.
    const STATE: usize = MEMORY + super::TYPE5_BYTES;
    pub const FILE_SIZES: Range<usize> = STATE..STATE + 64;

    /// A value that is only kept, under its key in the JSON dump.
    pub struct Extra {
        pub key: &'static str,
        pub place: Range<usize>,
    }

    pub const EXTRAS: [Extra; 4] = [
        Extra { key: "dsfidlock", place: 9..10 },
        Extra { key: "afilock", place: 11..12 },
        Extra { key: "random", place: STATE..STATE + 2 },
        Extra { key: "privacypasswd", place: STATE + 2..STATE + 6 },
    ];
}

/// What a file with a header holds.
pub(in crate::file) struct Headed {
    pub image: Image,
    /// Where the memory starts in the file.
    pub start: usize,
}

/// `None` if the file has no header.
pub(in crate::file) fn read(bytes: &[u8]) -> Option<Headed> {
    if has_pages_after(&HEADER, bytes) || is_described_by_header(bytes) {
        Some(read_type2(bytes))
    } else if has_pages_after(&OLD_HEADER, bytes) {
        Some(read_old_type2(bytes))
    } else {
        read_type5(bytes)
    }
}

fn has_pages_after(header: &Type2Header, bytes: &[u8]) -> bool {
    bytes.first() == Some(&0) && bytes.get(header.size..).is_some_and(type2::check_bytes_hold)
}

/// Whether the header's page count fits the file, and its version could be a chip's.
fn is_described_by_header(bytes: &[u8]) -> bool {
    let Some((header, memory)) = bytes.split_at_checked(HEADER.size) else { return false };
    let pages = usize::from(header[LAST_PAGE]) + 1;
    if memory.len() != pages * PAGE {
        return false;
    }
    let version = &header[VERSION];
    let is_blank = version.iter().all(|byte| *byte == 0);
    is_blank || Chip::with_version(version).is_some() || type2::has_i2c_header(memory)
}

fn read_type2(bytes: &[u8]) -> Headed {
    let mut image = type2_image(&HEADER, bytes);
    let entries = bytes[COUNTERS].chunks(COUNTER_SIZE + 1);
    for ((counter, tearing), entry) in Fact::COUNTERS.into_iter().zip(entries) {
        let (value, flag) = entry.split_at(COUNTER_SIZE);
        image.set_stated_fact(counter, value);
        image.set_stated_fact(tearing, flag);
    }
    Headed { image, start: HEADER.size }
}

fn read_old_type2(bytes: &[u8]) -> Headed {
    let mut image = type2_image(&OLD_HEADER, bytes);
    for ((_, tearing), flag) in Fact::COUNTERS.into_iter().zip(&bytes[OLD_TEARING]) {
        image.set_stated_fact(tearing, &[*flag]);
    }
    keep_extra(&mut image, "PACK", &hex(&bytes[OLD_PACK]));
    Headed { image, start: OLD_HEADER.size }
}

fn type2_image(header: &Type2Header, bytes: &[u8]) -> Image {
    let mut image = Image::new(Layout::Type2, bytes[header.size..].to_vec());
    image.set_stated_fact(Fact::Version, &bytes[VERSION]);
    image.set_stated_fact(Fact::Signature, &bytes[header.signature..][..SIGNATURE_SIZE]);
    keep_extra(&mut image, "TBO_0", &hex(&bytes[TBO_0]));
    keep_extra(&mut image, "TBO_1", &hex(&[bytes[header.tbo_1]]));
    image
}

fn read_type5(bytes: &[u8]) -> Option<Headed> {
    if !type5::FILE_SIZES.contains(&bytes.len()) || !bytes[type5::UID].ends_with(&[type5::UID_MARK]) {
        return None;
    }
    let unit = usize::from(bytes[type5::BLOCK_SIZE]);
    let blocks = usize::from(bytes[type5::BLOCK_COUNT]);
    if !(1..=LARGEST_BLOCK).contains(&unit) || blocks > TYPE5_BLOCKS {
        return None;
    }
    let memory = bytes[type5::MEMORY..].get(..unit * blocks)?;
    let mut image = Image { unit, ..Image::new(Layout::Type5, memory.to_vec()) };
    image.set_fact(Fact::Uid, &reversed(&bytes[type5::UID]));
    image.set_fact(Fact::Dsfid, &[bytes[type5::DSFID]]);
    image.set_fact(Fact::Afi, &[bytes[type5::AFI]]);
    image.set_fact(Fact::IcReference, &[bytes[type5::IC_REFERENCE]]);
    image.set_stated_fact(Fact::BlockLocks, &bytes[type5::LOCKS..][..blocks]);
    for type5::Extra { key, place } in type5::EXTRAS {
        if let Some(value) = bytes.get(place) {
            keep_extra(&mut image, key, &hex(value));
        }
    }
    Some(Headed { image, start: type5::MEMORY })
}

pub(in crate::file) fn write(image: &Image) -> Result<Vec<u8>, &'static str> {
    let memory = image.memory.zero_filled();
    match image.layout {
        Layout::Classic => Ok(memory.to_vec()),
        Layout::Type2 if (1..=MOST_PAGES).contains(&image.unit_count()) && memory.len().is_multiple_of(PAGE) => {
            let mut file = type2_header(image);
            file.extend(memory);
            Ok(file)
        }
        _ => Err("it is for MIFARE Classic, and for Type 2 tags of up to 256 whole pages"),
    }
}

fn type2_header(image: &Image) -> Vec<u8> {
    let last_page = image.unit_count() - 1;
    let mut header = factory::version_answer(image);
    header.extend(extra(image, "TBO_0", TBO_0.len()));
    header.extend(extra(image, "TBO_1", 1));
    header.push(last_page as u8);
    header.extend(image.stated_fact(Fact::Signature, SIGNATURE_SIZE));
    for (counter, tearing) in Fact::COUNTERS {
        header.extend(image.stated_fact(counter, COUNTER_SIZE));
        header.extend(image.stated_fact(tearing, 1));
    }
    header
}
