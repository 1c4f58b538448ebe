//! The Type 2 chips. Adding a chip is a row here.

use super::PAGE;
use super::spec::{BitOrder, Clue, Config, DynamicLock, LockBits, Mirroring, Spec, Version};
use crate::tag::chip::ST;
use crate::tag::{Chip, Kind};

const fn type2(name: &'static str, pages: usize, spec: Spec) -> Chip {
    Chip { name, size: pages * PAGE, kind: Kind::Type2(spec) }
}

const fn lock(pages_per_bit: usize, all: [u8; 4]) -> DynamicLock {
    DynamicLock::Bits(LockBits { pages_per_bit, order: BitOrder::Plain, all })
}

const fn early_lock(all: [u8; 4]) -> DynamicLock {
    DynamicLock::Bits(LockBits { pages_per_bit: 4, order: BitOrder::FreezeInFront, all })
}

/// What the Type 2 rows depart from.
const ULTRALIGHT: Spec = Spec {
    version: None,
    clue: Clue::Size,
    user_end: 16,
    dynamic_lock: DynamicLock::None,
    config: Config::None,
    cc_size: 0x06,
    lead: &[],
};
/// A chip of which little more is known than where its user memory ends.
const SKETCHY: Spec =
    Spec { clue: Clue::None, dynamic_lock: DynamicLock::Unexplained, config: Config::Unexplained, ..ULTRALIGHT };

const EV1: Config = Config::Password(Mirroring::None);
const UID_MIRROR: Config = Config::Password(Mirroring::Uid);
const FULL_MIRROR: Config = Config::Password(Mirroring::UidAndCounter);

/// Where chips share a size, the commoner one comes first.
#[rustfmt::skip]
pub(in crate::tag) const CHIPS: &[Chip] = &[
    type2("NTAG213", 45, Spec { version: Some([4, 2, 1, 0, 0x0f]), user_end: 40, dynamic_lock: lock(2, [0xff, 0x0f, 0x3f, 0]), config: FULL_MIRROR, cc_size: 0x12, lead: &[1, 3, 0xa0, 0x0c, 0x34], ..ULTRALIGHT }),
    type2("NTAG215", 135, Spec { version: Some([4, 2, 1, 0, 0x11]), user_end: 130, dynamic_lock: lock(16, [0xff, 0, 0x0f, 0]), config: FULL_MIRROR, cc_size: 0x3e, ..ULTRALIGHT }),
    type2("NTAG216", 231, Spec { version: Some([4, 2, 1, 0, 0x13]), user_end: 226, dynamic_lock: lock(16, [0xff, 0x3f, 0x7f, 0]), config: FULL_MIRROR, cc_size: 0x6d, ..ULTRALIGHT }),
    type2("NTAG210", 20, Spec { version: Some([4, 1, 1, 0, 0x0b]), config: UID_MIRROR, ..ULTRALIGHT }),
    type2("NTAG212", 41, Spec { version: Some([4, 1, 1, 0, 0x0e]), user_end: 36, dynamic_lock: lock(2, [0xff, 0x03, 0x1f, 0]), config: UID_MIRROR, cc_size: 0x10, lead: &[1, 3, 0x90, 0x0a, 0x34], ..ULTRALIGHT }),
    type2("NTAG203", 42, Spec { user_end: 40, dynamic_lock: early_lock([0xff, 0x01, 0, 0]), config: Config::Counter, cc_size: 0x12, lead: &[1, 3, 0xa0, 0x10, 0x44], ..ULTRALIGHT }),
    type2("NTAG210 micro", 16, Spec { version: Some([4, 1, 2, 0, 0x0b]), clue: Clue::None, ..ULTRALIGHT }),
    type2("NTAG213 TT", 46, Spec { version: Some([4, 2, 3, 0, 0x0f]), clue: Clue::None, user_end: 40, dynamic_lock: lock(2, [0xff, 0x0f, 0x3f, 0]), config: Config::Password(Mirroring::Unexplained), cc_size: 0x12, lead: &[1, 3, 0xa0, 0x0c, 0x34] }),
    type2("NTAG 223 DNA", 60, Spec { version: Some([4, 2, 4, 0, 0x0f]), user_end: 40, cc_size: 0x12, ..SKETCHY }),
    type2("NTAG 224 DNA", 76, Spec { version: Some([4, 2, 5, 0, 0x10]), user_end: 56, cc_size: 0x1a, ..SKETCHY }),
    type2("MIFARE Ultralight", 16, ULTRALIGHT),
    type2("MIFARE Ultralight C", 48, Spec { user_end: 40, dynamic_lock: early_lock([0xff, 0xff, 0, 0]), config: Config::TripleDes, cc_size: 0x12, lead: &[1, 3, 0xa0, 0x10, 0x44], ..ULTRALIGHT }),
    type2("MIFARE Ultralight EV1 11", 20, Spec { version: Some([3, 1, 1, 0, 0x0b]), config: EV1, ..ULTRALIGHT }),
    type2("MIFARE Ultralight EV1 21", 41, Spec { version: Some([3, 1, 1, 0, 0x0e]), user_end: 36, dynamic_lock: lock(2, [0xff, 0x03, 0x1f, 0]), config: EV1, cc_size: 0x10, lead: &[1, 3, 0x90, 0x0a, 0x34], ..ULTRALIGHT }),
    type2("MIFARE Ultralight Nano", 14, Spec { version: Some([3, 1, 2, 0, 0x0b]), clue: Clue::None, user_end: 14, cc_size: 0x05, ..ULTRALIGHT }),
    type2("MIFARE Ultralight AES", 60, Spec { version: Some([3, 1, 4, 0, 0x0f]), user_end: 40, config: Config::Aes, cc_size: 0x12, ..SKETCHY }),
    type2("NTAG I2C 1K", 234, Spec { version: Some([4, 5, 2, 1, 0x13]), user_end: 226, dynamic_lock: lock(16, [0xff, 0x3f, 0x7f, 0]), config: Config::I2c, cc_size: 0x6d, ..ULTRALIGHT }),
    type2("NTAG I2C 2K", 490, Spec { version: Some([4, 5, 2, 1, 0x15]), user_end: 480, dynamic_lock: lock(32, [0xff, 0x7f, 0xff, 0]), config: Config::I2c, cc_size: 0xea, ..ULTRALIGHT }),
    type2("NTAG I2C plus 1K", 234, Spec { version: Some([4, 5, 2, 2, 0x13]), user_end: 226, dynamic_lock: lock(16, [0xff, 0x3f, 0x7f, 0]), config: Config::I2c, cc_size: 0x6d, ..ULTRALIGHT }),
    // Its locks and password lie between its two sectors, and Android writes wherever the CC allows.
    type2("NTAG I2C plus 2K", 234, Spec { version: Some([4, 5, 2, 2, 0x15]), user_end: 226, dynamic_lock: lock(32, [0xff, 0x7f, 0xff, 0]), config: Config::I2c, cc_size: 0x6d, ..ULTRALIGHT }),
    type2("ST25TN512", 64, Spec { clue: Clue::MakerAndCc(ST), user_end: 20, cc_size: 0x08, dynamic_lock: DynamicLock::None, ..SKETCHY }),
    type2("ST25TN01K", 64, Spec { clue: Clue::MakerAndCc(ST), user_end: 44, cc_size: 0x14, ..SKETCHY }),
];

/// Chips that answer GET_VERSION in their own way, and are laid out as a chip in the table.
pub(super) const COMPATIBLE_VERSIONS: [(Version, &str); 3] = [
    ([4, 2, 1, 1, 0x0f], "NTAG213"),
    // Feiju
    ([0x34, 2, 1, 0, 0x11], "NTAG215"),
    // Mikron
    ([0x21, 1, 1, 0, 0x0e], "MIFARE Ultralight EV1 21"),
];
