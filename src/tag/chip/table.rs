//! The chip table. Adding a chip is a row here.

use super::{
    BitOrder, Chip, Clue, Config, DynamicLock, Family, LockBits, Mirroring, NXP, ST, Type2, Type4, Type5, Variant,
    Version,
};

const fn type2(name: &'static str, pages: usize, spec: Type2) -> Chip {
    Chip { name, size: pages * 4, family: Family::Type2(spec) }
}

const fn lock(pages_per_bit: usize, all: [u8; 4]) -> DynamicLock {
    DynamicLock::Bits(LockBits { pages_per_bit, order: BitOrder::Plain, all })
}

const fn early_lock(all: [u8; 4]) -> DynamicLock {
    DynamicLock::Bits(LockBits { pages_per_bit: 4, order: BitOrder::FreezeInFront, all })
}

const fn type4(name: &'static str, size: usize, spec: Type4) -> Chip {
    Chip { name, size, family: Family::Type4(spec) }
}

const fn type5(name: &'static str, blocks: usize, spec: Type5) -> Chip {
    Chip { name, size: blocks * 4, family: Family::Type5(spec) }
}

/// What the Type 2 rows depart from.
const ULTRALIGHT: Type2 = Type2 {
    version: None,
    clue: Clue::Size,
    user_end: 16,
    dynamic_lock: DynamicLock::None,
    config: Config::None,
    cc_size: 0x06,
    lead: &[],
};
/// A chip of which little more is known than where its user memory ends.
const SKETCHY: Type2 =
    Type2 { clue: Clue::None, dynamic_lock: DynamicLock::Unexplained, config: Config::Unexplained, ..ULTRALIGHT };

const EV1: Config = Config::Password(Mirroring::None);
const UID_MIRROR: Config = Config::Password(Mirroring::Uid);
const FULL_MIRROR: Config = Config::Password(Mirroring::UidAndCounter);

const ANY: Variant = Variant { mask: 0, bits: 0 };
const ST25DV: Type5 = Type5 {
    product: &[[ST, 0x24], [ST, 0x25], [ST, 0x26], [ST, 0x27], [ST, 0x50], [ST, 0x51], [ST, 0x52], [ST, 0x53]],
    variant: ANY,
    reserved: 0,
};
const ST25TV: Type5 = Type5 { product: &[[ST, 0x23], [ST, 0x08]], variant: ANY, reserved: 0 };

/// Where chips share a size, the commoner one comes first.
#[rustfmt::skip]
pub(crate) static CHIPS: &[Chip] = &[
    type2("NTAG213", 45, Type2 { version: Some([4, 2, 1, 0, 0x0f]), user_end: 40, dynamic_lock: lock(2, [0xff, 0x0f, 0x3f, 0]), config: FULL_MIRROR, cc_size: 0x12, lead: &[1, 3, 0xa0, 0x0c, 0x34], ..ULTRALIGHT }),
    type2("NTAG215", 135, Type2 { version: Some([4, 2, 1, 0, 0x11]), user_end: 130, dynamic_lock: lock(16, [0xff, 0, 0x0f, 0]), config: FULL_MIRROR, cc_size: 0x3e, ..ULTRALIGHT }),
    type2("NTAG216", 231, Type2 { version: Some([4, 2, 1, 0, 0x13]), user_end: 226, dynamic_lock: lock(16, [0xff, 0x3f, 0x7f, 0]), config: FULL_MIRROR, cc_size: 0x6d, ..ULTRALIGHT }),
    type2("NTAG210", 20, Type2 { version: Some([4, 1, 1, 0, 0x0b]), config: UID_MIRROR, ..ULTRALIGHT }),
    type2("NTAG212", 41, Type2 { version: Some([4, 1, 1, 0, 0x0e]), user_end: 36, dynamic_lock: lock(2, [0xff, 0x03, 0x1f, 0]), config: UID_MIRROR, cc_size: 0x10, lead: &[1, 3, 0x90, 0x0a, 0x34], ..ULTRALIGHT }),
    type2("NTAG203", 42, Type2 { user_end: 40, dynamic_lock: early_lock([0xff, 0x01, 0, 0]), config: Config::Counter, cc_size: 0x12, lead: &[1, 3, 0xa0, 0x10, 0x44], ..ULTRALIGHT }),
    type2("NTAG210 micro", 16, Type2 { version: Some([4, 1, 2, 0, 0x0b]), clue: Clue::None, ..ULTRALIGHT }),
    type2("NTAG213 TT", 46, Type2 { version: Some([4, 2, 3, 0, 0x0f]), clue: Clue::None, user_end: 40, dynamic_lock: lock(2, [0xff, 0x0f, 0x3f, 0]), config: Config::Password(Mirroring::Unexplained), cc_size: 0x12, lead: &[1, 3, 0xa0, 0x0c, 0x34] }),
    type2("NTAG 223 DNA", 60, Type2 { version: Some([4, 2, 4, 0, 0x0f]), user_end: 40, cc_size: 0x12, ..SKETCHY }),
    type2("NTAG 224 DNA", 76, Type2 { version: Some([4, 2, 5, 0, 0x10]), user_end: 56, cc_size: 0x1a, ..SKETCHY }),
    type2("MIFARE Ultralight", 16, ULTRALIGHT),
    type2("MIFARE Ultralight C", 48, Type2 { user_end: 40, dynamic_lock: early_lock([0xff, 0xff, 0, 0]), config: Config::TripleDes, cc_size: 0x12, lead: &[1, 3, 0xa0, 0x10, 0x44], ..ULTRALIGHT }),
    type2("MIFARE Ultralight EV1 11", 20, Type2 { version: Some([3, 1, 1, 0, 0x0b]), config: EV1, ..ULTRALIGHT }),
    type2("MIFARE Ultralight EV1 21", 41, Type2 { version: Some([3, 1, 1, 0, 0x0e]), user_end: 36, dynamic_lock: lock(2, [0xff, 0x03, 0x1f, 0]), config: EV1, cc_size: 0x10, lead: &[1, 3, 0x90, 0x0a, 0x34], ..ULTRALIGHT }),
    type2("MIFARE Ultralight Nano", 14, Type2 { version: Some([3, 1, 2, 0, 0x0b]), clue: Clue::None, user_end: 14, cc_size: 0x05, ..ULTRALIGHT }),
    type2("MIFARE Ultralight AES", 60, Type2 { version: Some([3, 1, 4, 0, 0x0f]), user_end: 40, config: Config::Aes, cc_size: 0x12, ..SKETCHY }),
    type2("NTAG I2C 1K", 234, Type2 { version: Some([4, 5, 2, 1, 0x13]), user_end: 226, dynamic_lock: lock(16, [0xff, 0x3f, 0x7f, 0]), config: Config::I2c, cc_size: 0x6d, ..ULTRALIGHT }),
    type2("NTAG I2C 2K", 490, Type2 { version: Some([4, 5, 2, 1, 0x15]), user_end: 480, dynamic_lock: lock(32, [0xff, 0x7f, 0xff, 0]), config: Config::I2c, cc_size: 0xea, ..ULTRALIGHT }),
    type2("NTAG I2C plus 1K", 234, Type2 { version: Some([4, 5, 2, 2, 0x13]), user_end: 226, dynamic_lock: lock(16, [0xff, 0x3f, 0x7f, 0]), config: Config::I2c, cc_size: 0x6d, ..ULTRALIGHT }),
    // Its locks and password lie between its two sectors, and Android writes wherever the CC allows.
    type2("NTAG I2C plus 2K", 234, Type2 { version: Some([4, 5, 2, 2, 0x15]), user_end: 226, dynamic_lock: lock(32, [0xff, 0x7f, 0xff, 0]), config: Config::I2c, cc_size: 0x6d, ..ULTRALIGHT }),
    type2("ST25TN512", 64, Type2 { clue: Clue::MakerAndCc(ST), user_end: 20, cc_size: 0x08, dynamic_lock: DynamicLock::None, ..SKETCHY }),
    type2("ST25TN01K", 64, Type2 { clue: Clue::MakerAndCc(ST), user_end: 44, cc_size: 0x14, ..SKETCHY }),
    Chip { name: "MIFARE Mini", size: 320, family: Family::Classic },
    Chip { name: "MIFARE Classic 1K", size: 1024, family: Family::Classic },
    Chip { name: "MIFARE Classic 2K", size: 2048, family: Family::Classic },
    Chip { name: "MIFARE Classic 4K", size: 4096, family: Family::Classic },
    type4("NTAG 424 DNA", 256, Type4::Version { kind: 4, storage: 0x11 }),
    type4("MIFARE DESFire 2K", 2048, Type4::Version { kind: 1, storage: 0x16 }),
    type4("MIFARE DESFire 4K", 4096, Type4::Version { kind: 1, storage: 0x18 }),
    type4("MIFARE DESFire 8K", 7680, Type4::Version { kind: 1, storage: 0x1a }),
    type4("MIFARE DESFire Light", 256, Type4::Version { kind: 8, storage: 0x13 }),
    type4("ST25TA512", 64, Type4::StProduct(&[0xe4, 0xe5])),
    type4("ST25TA02K", 256, Type4::StProduct(&[0xe2, 0xe3, 0xa2, 0xa3, 0xf2, 0xf3])),
    type4("ST25TA16K", 2048, Type4::StProduct(&[0xc5])),
    type4("ST25TA64K", 8192, Type4::StProduct(&[0xc4])),
    type4("Java Card 32K", 32768, Type4::Unmarked),
    type5("ICODE SLIX", 28, Type5 { product: &[[NXP, 1]], variant: Variant { mask: 0x18, bits: 0x10 }, reserved: 0 }),
    type5("ICODE SLI", 28, Type5 { product: &[[NXP, 1]], variant: Variant { mask: 0x18, bits: 0x00 }, reserved: 0 }),
    type5("ICODE SLIX2", 80, Type5 { product: &[[NXP, 1]], variant: Variant { mask: 0x18, bits: 0x08 }, reserved: 4 }),
    type5("ICODE DNA", 64, Type5 { product: &[[NXP, 1]], variant: Variant { mask: 0x18, bits: 0x18 }, reserved: 4 }),
    type5("ICODE SLIX-S", 40, Type5 { product: &[[NXP, 2]], variant: Variant { mask: 0x10, bits: 0x10 }, reserved: 0 }),
    type5("ICODE SLIX-L", 8, Type5 { product: &[[NXP, 3]], variant: Variant { mask: 0x10, bits: 0x10 }, reserved: 0 }),
    type5("ST25TV512", 16, ST25TV),
    type5("ST25TV02K", 64, ST25TV),
    type5("ST25DV04K", 128, ST25DV),
    type5("ST25DV16K", 512, ST25DV),
    type5("ST25DV64K", 2048, ST25DV),
    Chip { name: "FeliCa Lite-S", size: 224, family: Family::Type3 },
    Chip { name: "Topaz 96", size: 120, family: Family::Type1 },
    Chip { name: "Topaz 512", size: 512, family: Family::Type1 },
];

/// Chips that answer GET_VERSION in their own way, and are laid out as a chip in the table.
pub(super) const COMPATIBLE_VERSIONS: [(Version, &str); 3] = [
    ([4, 2, 1, 1, 0x0f], "NTAG213"),
    // Feiju
    ([0x34, 2, 1, 0, 0x11], "NTAG215"),
    // Mikron
    ([0x21, 1, 1, 0, 0x0e], "MIFARE Ultralight EV1 21"),
];
