//! Flipper Zero's `.nfc`: lines of `Key: value`, which its loader reads strictly in order.

mod i2c;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::{marks_unknown, write};

/// Marks the keys that are kept for Flipper's sake among an image's extras.
const EXTRA: &str = "flipper:";

/// Flipper's names for Type 2 chips, with their pages in its files, smallest first.
const TYPE2_NAMES: [(&str, usize, &str); 12] = [
    ("Mifare Ultralight", 16, "Ultralight"),
    ("Mifare Ultralight 11", 20, "Ultralight EV1 11"),
    ("Mifare Ultralight 21", 41, "Ultralight EV1 21"),
    ("NTAG203", 42, "NTAG203"),
    ("NTAG213", 45, "NTAG213"),
    ("Mifare Ultralight C", 48, "Ultralight C"),
    ("NTAG215", 135, "NTAG215"),
    ("NTAG216", 231, "NTAG216"),
    ("NTAG I2C 1K", 231, "NTAG I2C 1K"),
    ("NTAG I2C Plus 1K", 236, "NTAG I2C plus 1K"),
    ("NTAG I2C 2K", 485, "NTAG I2C 2K"),
    ("NTAG I2C Plus 2K", 492, "NTAG I2C plus 2K"),
];

const CLASSIC_SIZES: [(&str, usize); 3] = [("MINI", 320), ("1K", 1024), ("4K", 4096)];
const FELICA_BLOCKS: usize = 28;
