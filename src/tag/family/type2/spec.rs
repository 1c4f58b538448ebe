//! What a row of the Type 2 table says of a chip.

use super::PAGE;
use crate::ndef::placeholder::Mirror;
use crate::tag::chip::NXP;
use crate::tag::{Chip, Kind};

/// A GET_VERSION answer from its type byte to its size byte. The vendor is left out, so compatible chips match.
pub(crate) type Version = [u8; 5];
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spec {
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DynamicLock {
    None,
    Bits(LockBits),
    /// There are lock bits, but we have no source for which pages each guards.
    Unexplained,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
        match mirror {
            Mirror::Uid => matches!(self, Self::Uid | Self::UidAndCounter),
            Mirror::Counter | Mirror::Both => self == Self::UidAndCounter,
            Mirror::Encrypted | Mirror::Mac => false,
        }
    }
}

impl Spec {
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
        let lock_pages = if self.dynamic_lock == DynamicLock::None { 0 } else { 1 };
        (self.user_end + lock_pages) * PAGE
    }

    /// All of the GET_VERSION answer, as NXP's own chip gives it.
    pub fn version_answer(&self) -> Option<Vec<u8>> {
        const ISO_14443_3: u8 = 3;
        let version = self.version?;
        Some([&[0, NXP], &version[..], &[ISO_14443_3]].concat())
    }
}

impl Chip {
    pub fn type2(&self) -> Option<&Spec> {
        match &self.kind {
            Kind::Type2(spec) => Some(spec),
            _ => None,
        }
    }

    /// The offset of CFG0, on a chip whose password Tagscope can set.
    pub fn password_config(&self) -> Option<usize> {
        let spec = self.type2()?;
        match spec.config {
            Config::Password(_) => Some(spec.config_start()),
            _ => None,
        }
    }
}
