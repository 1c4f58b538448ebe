//! What is known of each chip, and how a chip is looked up.

mod table;

pub(crate) use self::table::CHIPS;
use self::table::COMPATIBLE_VERSIONS;
use super::Layout;
use crate::ndef::placeholder::Mirror;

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
    Type4(Type4),
    Type5(Type5),
}

/// A GET_VERSION answer from its type byte to its size byte. The vendor is left out, so compatible chips match.
pub(crate) type Version = [u8; 5];

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Type2 {
    pub version: Option<Version>,
    pub clue: Clue,
    /// The first page after user memory, which holds the dynamic lock bits if there are any.
    pub user_end: usize,
    pub dynamic_lock: DynamicLock,
    pub config: Config,
    /// The size byte of the factory CC.
    pub cc_size: u8,
    /// The TLVs that the factory puts before the message.
    pub lead: &'static [u8],
}

/// What tells a Type 2 chip where there is no GET_VERSION answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clue {
    Size,
    /// Its size, this first byte of the UID, and its factory CC.
    MakerAndCc(u8),
    /// Nothing: other chips have its size, or might.
    None,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum DynamicLock {
    None,
    Bits(LockBits),
    /// There are lock bits, but we have no source for which pages each guards.
    Unexplained,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct LockBits {
    pub pages_per_bit: usize,
    pub order: BitOrder,
    /// What locks every page and freezes the lock bits, leaving reserved bits alone.
    pub all: [u8; 4],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BitOrder {
    /// Two bytes of lock bits, then a byte whose bits each freeze two of them.
    Plain,
    /// One byte, in each half of which the lowest bit freezes the three above it.
    FreezeInFront,
}

/// What follows the lock bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Config {
    None,
    /// CFG0, CFG1, PWD and PACK.
    Password(Mirroring),
    /// NTAG203: a counter page.
    Counter,
    /// Ultralight C: a counter, AUTH0, AUTH1 and a key that cannot be read.
    TripleDes,
    /// Ultralight AES: AUTH0, key locks and keys.
    Aes,
    /// NTAG I2C: registers, and a header with no check bytes.
    I2c,
    /// Pages that we have no source for.
    Unexplained,
}

/// What a chip with a password can lay over its own message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mirroring {
    None,
    /// The UID, whenever MIRROR_PAGE is above 3. There are no mode bits.
    Uid,
    UidAndCounter,
    /// It has mirror bits, but not an NTAG213's.
    Unexplained,
}

impl Mirroring {
    pub fn offers(self, mirror: Mirror) -> bool {
        self == Self::UidAndCounter || (self == Self::Uid && mirror == Mirror::Uid)
    }
}

impl Type2 {
    /// The plus parts have an NTAG216's password pages, in the same place.
    pub fn is_i2c_plus(&self) -> bool {
        self.config == Config::I2c && matches!(self.version, Some([_, _, _, 2, _]))
    }

    /// The NTAG I2C 2K parts keep half of their memory behind a sector select.
    pub fn has_second_sector(&self) -> bool {
        self.config == Config::I2c && matches!(self.version, Some([.., 0x15]))
    }

    pub fn is_ultralight_ev1(&self) -> bool {
        self.config == Config::Password(Mirroring::None)
    }

    pub fn takes_password(&self) -> bool {
        matches!(self.config, Config::Password(_)) || self.is_i2c_plus()
    }

    pub fn mirroring(&self) -> Mirroring {
        if let Config::Password(mirroring) = self.config { mirroring } else { Mirroring::None }
    }

    /// The offset of whatever follows user memory and its lock bits.
    pub fn config_start(&self) -> usize {
        4 * (self.user_end + usize::from(self.dynamic_lock != DynamicLock::None))
    }

    /// All of the GET_VERSION answer, as NXP's own chip gives it.
    pub fn version_answer(&self) -> Option<Vec<u8>> {
        self.version.map(|version| [&[0, 4], &version[..], &[3]].concat())
    }
}

/// What tells a Type 4 chip.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Type4 {
    /// The type and storage bytes of NXP's GetVersion answer.
    Version { kind: u8, storage: u8 },
    /// ST's maker byte, then one of these, at the start of the UID.
    StProduct(&'static [u8]),
    /// Nothing: it serves as a design's target.
    Unmarked,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Type5 {
    /// The UID's maker and product bytes.
    pub product: &'static [[u8; 2]],
    pub variant: Variant,
    /// The bytes at the end that are not user memory.
    pub reserved: usize,
}

/// The bits of the UID byte after the product's that tell NXP's variants apart.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Variant {
    pub mask: u8,
    pub bits: u8,
}

pub(crate) const ST: u8 = 0x02;
pub(crate) const NXP: u8 = 0x04;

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

    /// The chips of a layout that a size alone suggests, the commonest first.
    pub fn all_sized(layout: Layout, size: usize) -> impl Iterator<Item = &'static Self> {
        let is_told_by_size = |chip: &Self| chip.type2().is_none_or(|spec| spec.clue == Clue::Size);
        CHIPS.iter().filter(move |chip| chip.layout() == layout && chip.size == size && is_told_by_size(chip))
    }

    pub fn sized(layout: Layout, size: usize) -> Option<&'static Self> {
        Self::all_sized(layout, size).next()
    }

    /// The Type 2 chip that gives this GET_VERSION answer.
    pub fn with_version(answer: &[u8]) -> Option<&'static Self> {
        const I2C: u8 = 5;
        let &[_, _, kind, subtype, major, minor, size, _] = answer else { return None };
        // Any other subtype is an input capacitance, which changes nothing in memory.
        let matches =
            |known: Version| known == [kind, known[1], major, minor, size] && (known[1] == I2C) == (subtype == I2C);
        if let Some((_, name)) = COMPATIBLE_VERSIONS.iter().find(|(version, _)| matches(*version)) {
            return Self::named(name);
        }
        CHIPS.iter().find(|chip| chip.type2().and_then(|spec| spec.version).is_some_and(matches))
    }

    /// The Type 4 chip whose GetVersion answer starts like this.
    pub fn with_type4_version(answer: &[u8]) -> Option<&'static Self> {
        let &[_, kind, _, _, _, storage, ..] = answer else { return None };
        CHIPS.iter().find(|chip| chip.family == Family::Type4(Type4::Version { kind: kind & 15, storage }))
    }

    /// The ST chip that has such a UID, and an NDEF file of this size.
    pub fn with_type4_uid(uid: &[u8], file_size: usize) -> Option<&'static Self> {
        let &[ST, product, _, _, _, _, _] = uid else { return None };
        CHIPS.iter().find(|chip| match &chip.family {
            Family::Type4(Type4::StProduct(products)) => products.contains(&product) && chip.size == file_size,
            _ => false,
        })
    }

    /// The Type 5 chips that a UID could belong to.
    pub fn with_type5_uid(uid: &[u8]) -> impl Iterator<Item = &'static Self> {
        CHIPS.iter().filter(move |chip| match (&chip.family, uid) {
            (Family::Type5(spec), &[0xe0, maker, product, variant, ..]) => {
                spec.product.contains(&[maker, product]) && variant & spec.variant.mask == spec.variant.bits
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
            Family::Type4(_) => Layout::Type4,
            Family::Type5(_) => Layout::Type5,
        }
    }

    pub fn type2(&self) -> Option<&Type2> {
        if let Family::Type2(spec) = &self.family { Some(spec) } else { None }
    }

    /// The offset of CFG0, on a chip whose password Tagscope can set.
    pub fn password_config(&self) -> Option<usize> {
        let spec = self.type2()?;
        matches!(spec.config, Config::Password(_)).then(|| spec.config_start())
    }

    /// Whether it is a DESFire that can be given an NDEF application, which the Light cannot.
    pub fn is_desfire(&self) -> bool {
        matches!(self.family, Family::Type4(Type4::Version { kind: 1, .. }))
    }
}
