//! The chip table. Adding a chip is a row here.

use super::Layout;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Chip {
    pub name: &'static str,
    /// The bytes in a whole image; for Type 4, in its NDEF file.
    pub size: usize,
    pub family: Family,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Type1,
    Type2(Type2),
    Classic,
    Type3,
    /// With the type and storage bytes of its GetVersion answer.
    Type4 {
        version: Option<(u8, u8)>,
    },
    Type5(Type5),
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Type2 {
    /// The GET_VERSION answer from its type byte to its size byte; the vendor is left out, so compatible chips match.
    pub version: Option<[u8; 5]>,
    /// The first page after user memory, which holds the dynamic lock bits if there are any.
    pub user_end: usize,
    pub dynamic_lock: Option<DynamicLock>,
    pub config: Config,
    /// The size byte of the factory CC.
    pub cc_size: u8,
    /// The TLVs that the factory puts before the message.
    pub lead: &'static [u8],
}

impl Type2 {
    /// The plus parts have an NTAG216's password pages, in the same place.
    pub fn is_i2c_plus(&self) -> bool {
        self.config == Config::I2c && self.version.is_some_and(|version| version[3] == 2)
    }
}

impl Type2 {
    /// All of the GET_VERSION answer, as NXP's own chip gives it.
    pub fn version_answer(&self) -> Option<Vec<u8>> {
        self.version.map(|version| [&[0, 4], &version[..], &[3]].concat())
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct DynamicLock {
    pub pages_per_bit: usize,
    /// What locks every page and freezes the lock bits, leaving reserved bits alone.
    pub all: [u8; 4],
}

/// What follows the lock bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Config {
    None,
    /// CFG0, CFG1, PWD and PACK in the last four pages.
    Password,
    /// The same, with the UID and counter mirror.
    PasswordAndMirror,
    /// NTAG203: a counter page.
    Counter,
    /// Ultralight C: a counter, AUTH0, AUTH1 and a key that cannot be read.
    TripleDes,
    /// NTAG I2C: registers, and a header with no check bytes.
    I2c,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Type5 {
    /// The UID's maker and product bytes.
    pub product: &'static [[u8; 2]],
    /// For NXP, the bits of the next UID byte that tell the variants apart.
    pub variant: Option<u8>,
    /// The bytes at the end that are not user memory.
    pub reserved: usize,
}

const fn type2(name: &'static str, pages: usize, spec: Type2) -> Chip {
    Chip { name, size: pages * 4, family: Family::Type2(spec) }
}

const fn lock(pages_per_bit: usize, all: [u8; 4]) -> Option<DynamicLock> {
    Some(DynamicLock { pages_per_bit, all })
}

const fn type4(name: &'static str, size: usize, version: Option<(u8, u8)>) -> Chip {
    Chip { name, size, family: Family::Type4 { version } }
}

const fn type5(
    name: &'static str,
    blocks: usize,
    product: &'static [[u8; 2]],
    variant: Option<u8>,
    reserved: usize,
) -> Chip {
    Chip { name, size: blocks * 4, family: Family::Type5(Type5 { product, variant, reserved }) }
}

const ST25DV: &[[u8; 2]] = &[[2, 0x24], [2, 0x25], [2, 0x26], [2, 0x27], [2, 0x50], [2, 0x51], [2, 0x52], [2, 0x53]];
const ST25TV: &[[u8; 2]] = &[[2, 0x23], [2, 0x08]];

/// Where chips share a size, the commoner one comes first.
#[rustfmt::skip]
pub(crate) static CHIPS: &[Chip] = &[
    type2("NTAG213", 45, Type2 { version: Some([4, 2, 1, 0, 0x0f]), user_end: 40, dynamic_lock: lock(2, [0xff, 0x0f, 0x3f, 0]), config: Config::PasswordAndMirror, cc_size: 0x12, lead: &[1, 3, 0xa0, 0x0c, 0x34] }),
    type2("NTAG215", 135, Type2 { version: Some([4, 2, 1, 0, 0x11]), user_end: 130, dynamic_lock: lock(16, [0xff, 0, 0x0f, 0]), config: Config::PasswordAndMirror, cc_size: 0x3e, lead: &[] }),
    type2("NTAG216", 231, Type2 { version: Some([4, 2, 1, 0, 0x13]), user_end: 226, dynamic_lock: lock(16, [0xff, 0x3f, 0x7f, 0]), config: Config::PasswordAndMirror, cc_size: 0x6d, lead: &[] }),
    type2("NTAG210", 20, Type2 { version: Some([4, 1, 1, 0, 0x0b]), user_end: 16, dynamic_lock: None, config: Config::Password, cc_size: 0x06, lead: &[] }),
    type2("NTAG212", 41, Type2 { version: Some([4, 1, 1, 0, 0x0e]), user_end: 36, dynamic_lock: lock(2, [0xff, 0x03, 0x1f, 0]), config: Config::Password, cc_size: 0x10, lead: &[1, 3, 0x90, 0x0a, 0x34] }),
    type2("NTAG203", 42, Type2 { version: None, user_end: 40, dynamic_lock: lock(4, [0xff, 0x01, 0, 0]), config: Config::Counter, cc_size: 0x12, lead: &[1, 3, 0xa0, 0x10, 0x44] }),
    type2("MIFARE Ultralight", 16, Type2 { version: None, user_end: 16, dynamic_lock: None, config: Config::None, cc_size: 0x06, lead: &[] }),
    type2("MIFARE Ultralight C", 48, Type2 { version: None, user_end: 40, dynamic_lock: lock(4, [0xff, 0xff, 0, 0]), config: Config::TripleDes, cc_size: 0x12, lead: &[1, 3, 0xa0, 0x10, 0x44] }),
    type2("MIFARE Ultralight EV1 11", 20, Type2 { version: Some([3, 1, 1, 0, 0x0b]), user_end: 16, dynamic_lock: None, config: Config::Password, cc_size: 0x06, lead: &[] }),
    type2("MIFARE Ultralight EV1 21", 41, Type2 { version: Some([3, 1, 1, 0, 0x0e]), user_end: 36, dynamic_lock: lock(2, [0xff, 0x03, 0x1f, 0]), config: Config::Password, cc_size: 0x10, lead: &[1, 3, 0x90, 0x0a, 0x34] }),
    type2("NTAG I2C 1K", 234, Type2 { version: Some([4, 5, 2, 1, 0x13]), user_end: 226, dynamic_lock: lock(16, [0xff, 0x3f, 0x7f, 0]), config: Config::I2c, cc_size: 0x6d, lead: &[] }),
    type2("NTAG I2C 2K", 490, Type2 { version: Some([4, 5, 2, 1, 0x15]), user_end: 480, dynamic_lock: lock(32, [0xff, 0x7f, 0xff, 0]), config: Config::I2c, cc_size: 0xea, lead: &[] }),
    type2("NTAG I2C plus 1K", 234, Type2 { version: Some([4, 5, 2, 2, 0x13]), user_end: 226, dynamic_lock: lock(16, [0xff, 0x3f, 0x7f, 0]), config: Config::I2c, cc_size: 0x6d, lead: &[] }),
    type2("NTAG I2C plus 2K", 234, Type2 { version: Some([4, 5, 2, 2, 0x15]), user_end: 226, dynamic_lock: lock(32, [0xff, 0x7f, 0xff, 0]), config: Config::I2c, cc_size: 0xea, lead: &[] }),
    Chip { name: "MIFARE Mini", size: 320, family: Family::Classic },
    Chip { name: "MIFARE Classic 1K", size: 1024, family: Family::Classic },
    Chip { name: "MIFARE Classic 2K", size: 2048, family: Family::Classic },
    Chip { name: "MIFARE Classic 4K", size: 4096, family: Family::Classic },
    type4("NTAG 424 DNA", 256, Some((4, 0x11))),
    type4("MIFARE DESFire 2K", 2048, Some((1, 0x16))),
    type4("MIFARE DESFire 4K", 4096, Some((1, 0x18))),
    type4("MIFARE DESFire 8K", 7680, Some((1, 0x1a))),
    type4("Java Card 32K", 32768, None),
    type5("ICODE SLIX", 28, &[[4, 1]], Some(0x10), 0),
    type5("ICODE SLI", 28, &[[4, 1]], Some(0x00), 0),
    type5("ICODE SLIX2", 80, &[[4, 1]], Some(0x08), 4),
    type5("ST25TV512", 16, ST25TV, None, 0),
    type5("ST25TV02K", 64, ST25TV, None, 0),
    type5("ST25DV04K", 128, ST25DV, None, 0),
    type5("ST25DV16K", 512, ST25DV, None, 0),
    type5("ST25DV64K", 2048, ST25DV, None, 0),
    Chip { name: "FeliCa Lite-S", size: 224, family: Family::Type3 },
    Chip { name: "Topaz 96", size: 120, family: Family::Type1 },
    Chip { name: "Topaz 512", size: 512, family: Family::Type1 },
];

impl Chip {
    /// Whatever the case and spacing, and with or without the maker's brand: `classic1k` will do.
    pub fn named(name: &str) -> Option<&'static Self> {
        let plain = |name: &str| {
            let letters: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
            letters.to_ascii_lowercase().replace("mifare", "").replace("icode", "")
        };
        let wanted = plain(name);
        CHIPS.iter().find(|chip| plain(chip.name) == wanted)
    }

    pub fn sized(layout: Layout, size: usize) -> Option<&'static Self> {
        CHIPS.iter().find(|chip| chip.layout() == layout && chip.size == size)
    }

    /// The Type 2 chip that gives this GET_VERSION answer.
    pub fn with_version(version: &[u8]) -> Option<&'static Self> {
        let &[_, _, kind, subtype, major, minor, size, _] = version else { return None };
        // The subtype is the input capacitance, which changes nothing in memory.
        let matches =
            |known: [u8; 5]| known == [kind, known[1], major, minor, size] && (known[1] == 5) == (subtype == 5);
        CHIPS.iter().find(|chip| chip.type2().and_then(|spec| spec.version).is_some_and(matches))
    }

    /// The Type 4 chip whose GetVersion answer starts like this.
    pub fn with_type4_version(version: &[u8]) -> Option<&'static Self> {
        let &[_, kind, _, _, _, storage, ..] = version else { return None };
        CHIPS.iter().find(|chip| chip.family == Family::Type4 { version: Some((kind & 15, storage)) })
    }

    /// The Type 5 chips that a UID could belong to.
    pub fn with_type5_uid(uid: &[u8]) -> impl Iterator<Item = &'static Self> {
        CHIPS.iter().filter(move |chip| match (&chip.family, uid) {
            (Family::Type5(spec), &[0xe0, maker, product, variant, ..]) => {
                spec.product.contains(&[maker, product]) && spec.variant.is_none_or(|bits| variant & 0x18 == bits)
            }
            _ => false,
        })
    }

    pub fn layout(&self) -> Layout {
        match self.family {
            Family::Type1 => Layout::Type1,
            Family::Type2(_) => Layout::Type2,
            Family::Classic => Layout::Classic,
            Family::Type3 => Layout::Type3,
            Family::Type4 { .. } => Layout::Type4,
            Family::Type5(_) => Layout::Type5,
        }
    }

    pub fn type2(&self) -> Option<&Type2> {
        if let Family::Type2(spec) = &self.family { Some(spec) } else { None }
    }

    /// The offset of CFG0, on a chip that has a password.
    pub fn password_config(&self) -> Option<usize> {
        matches!(self.type2()?.config, Config::Password | Config::PasswordAndMirror).then_some(self.size - 16)
    }

    pub fn is_desfire(&self) -> bool {
        matches!(self.family, Family::Type4 { version: Some((1, _)) })
    }
}
