//! Flipper Zero's `.nfc`: lines of `Key: value`, which its loader reads strictly in order.

mod desfire;
mod i2c;
mod keys;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::{marks_unknown, write};

use crate::tag::Fact;

/// Marks the keys that are kept for Flipper's sake among an image's extras.
const EXTRA: &str = "flipper:";

/// A Type 2 chip as Flipper knows it.
struct Type2Model {
    name: &'static str,
    /// The pages in Flipper's files of it.
    pages: usize,
    /// Our name for it.
    chip: &'static str,
}

/// Smallest first.
const TYPE2_MODELS: [Type2Model; 12] = [
    Type2Model { name: "Mifare Ultralight", pages: 16, chip: "Ultralight" },
    Type2Model { name: "Mifare Ultralight 11", pages: 20, chip: "Ultralight EV1 11" },
    Type2Model { name: "Mifare Ultralight 21", pages: 41, chip: "Ultralight EV1 21" },
    Type2Model { name: "NTAG203", pages: 42, chip: "NTAG203" },
    Type2Model { name: "NTAG213", pages: 45, chip: "NTAG213" },
    Type2Model { name: "Mifare Ultralight C", pages: 48, chip: "Ultralight C" },
    Type2Model { name: "NTAG215", pages: 135, chip: "NTAG215" },
    Type2Model { name: "NTAG216", pages: 231, chip: "NTAG216" },
    Type2Model { name: "NTAG I2C 1K", pages: 231, chip: "NTAG I2C 1K" },
    Type2Model { name: "NTAG I2C Plus 1K", pages: 236, chip: "NTAG I2C plus 1K" },
    Type2Model { name: "NTAG I2C 2K", pages: 485, chip: "NTAG I2C 2K" },
    Type2Model { name: "NTAG I2C Plus 2K", pages: 492, chip: "NTAG I2C plus 2K" },
];

const CLASSIC_SIZES: [(&str, usize); 3] = [("MINI", 320), ("1K", 1024), ("4K", 4096)];
const TYPE5_FACTS: [(&str, Fact); 3] =
    [("DSFID", Fact::Dsfid), ("AFI", Fact::Afi), ("IC Reference", Fact::IcReference)];
/// Each with its bit, for files that keep them in a byte before the block locks.
const TYPE5_LOCKS: [(&str, u8); 2] = [("Lock DSFID", 1), ("Lock AFI", 2)];
const FELICA_BLOCKS: usize = 28;
/// No count of pages or blocks in a file is believed beyond this.
const MOST_UNITS: usize = 1 << 16;

/// A `Key: value` line.
#[derive(Clone, Copy)]
struct Entry<'t> {
    key: &'t str,
    value: &'t str,
}
