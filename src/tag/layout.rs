//! The list of families. Outside their own folders, nothing else in this layer names one.

use super::Chip;
use super::family::{Family, bare, classic, type1, type2, type3, type4, type5};

/// How the memory is organised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    Type1,
    Type2,
    Classic,
    Type3,
    Type4,
    Type5,
    /// A data area with no tag around it.
    Tlv,
    /// Records with nothing around them.
    Message,
    #[default]
    Unknown,
}

impl Layout {
    pub const ALL: [Self; 9] = [
        Self::Type1,
        Self::Type2,
        Self::Classic,
        Self::Type3,
        Self::Type4,
        Self::Type5,
        Self::Tlv,
        Self::Message,
        Self::Unknown,
    ];

    pub fn family(self) -> &'static dyn Family {
        match self {
            Self::Type1 => &type1::Type1,
            Self::Type2 => &type2::Type2,
            Self::Classic => &classic::Classic,
            Self::Type3 => &type3::Type3,
            Self::Type4 => &type4::Type4,
            Self::Type5 => &type5::Type5,
            Self::Tlv => &bare::TlvStream,
            Self::Message => &bare::Message,
            Self::Unknown => &bare::Unknown,
        }
    }

    /// The name in files, in JSON and on the command line.
    pub fn key(self) -> &'static str {
        self.family().key()
    }

    pub fn from_key(key: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|layout| layout.key() == key)
    }

    pub fn name(self) -> &'static str {
        self.family().name()
    }

    /// Whether Tagscope writes tags of this layout.
    pub fn is_writable(self) -> bool {
        self.family().is_writable()
    }
}

/// A chip's family, with what that family knows of the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Type1,
    Type2(type2::Spec),
    Classic,
    Type3,
    Type4(type4::Spec),
    Type5(type5::Spec),
}

impl Kind {
    pub fn layout(&self) -> Layout {
        match self {
            Self::Type1 => Layout::Type1,
            Self::Type2(_) => Layout::Type2,
            Self::Classic => Layout::Classic,
            Self::Type3 => Layout::Type3,
            Self::Type4(_) => Layout::Type4,
            Self::Type5(_) => Layout::Type5,
        }
    }
}

/// Each family's chips, in the order in which people are shown them.
pub(super) const CHIP_LISTS: &[&[Chip]] =
    &[type2::CHIPS, classic::CHIPS, type4::CHIPS, type5::CHIPS, type3::CHIPS, type1::CHIPS];
