//! MIFARE Classic access bits: which key may do what in a sector.

use crate::tag::Key;

pub(crate) const FACTORY_KEY: Key = [0xff; 6];
pub(crate) const MAD_KEY: Key = [0xa0, 0xa1, 0xa2, 0xa3, 0xa4, 0xa5];
pub(crate) const NDEF_KEY: Key = [0xd3, 0xf7, 0xd3, 0xf7, 0xd3, 0xf7];
pub(crate) const PUBLISHED_KEYS: [(Key, &str); 3] = [(FACTORY_KEY, "factory"), (MAD_KEY, "MAD"), (NDEF_KEY, "NDEF")];

/// The group whose bits govern the trailer itself.
pub(crate) const TRAILER_GROUP: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum KeyType {
    A,
    B,
}

impl KeyType {
    /// Where the key lies in a trailer.
    pub fn offset(self) -> usize {
        match self {
            Self::A => 0,
            Self::B => 10,
        }
    }
}

pub(crate) type Keys = &'static [KeyType];
const NONE: Keys = &[];
const A: Keys = &[KeyType::A];
const B: Keys = &[KeyType::B];
const EITHER: Keys = &[KeyType::A, KeyType::B];

/// The conditions C1 C2 C3 of three groups of data blocks and of the trailer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    conditions: [u8; 4],
}

impl Access {
    /// `None` where the bits contradict their inverse, which makes a chip give the sector up for good.
    pub fn parse([first, second, third]: [u8; 3]) -> Option<Self> {
        let c1 = second >> 4;
        let c2 = third & 0x0f;
        let c3 = third >> 4;
        if !first != c2 << 4 | c1 || !second & 0x0f != c3 {
            return None;
        }
        let bit = |half: u8, group: u8| half >> group & 1;
        let condition = |group| bit(c1, group) << 2 | bit(c2, group) << 1 | bit(c3, group);
        Some(Self { conditions: [0, 1, 2, 3].map(condition) })
    }

    /// A key B that can be read is data, and opens nothing.
    pub fn exposes_key_b(self) -> bool {
        self.conditions[TRAILER_GROUP] <= 0b010
    }

    fn usable(self, keys: Keys) -> Keys {
        match keys {
            EITHER if self.exposes_key_b() => A,
            B if self.exposes_key_b() => NONE,
            keys => keys,
        }
    }

    pub fn readers(self, group: usize) -> Keys {
        if group == TRAILER_GROUP {
            return self.usable(EITHER);
        }
        self.usable(match self.conditions[group] {
            0b011 | 0b101 => B,
            0b111 => NONE,
            _ => EITHER,
        })
    }

    /// For the trailer, the keys that may replace all of it.
    pub fn writers(self, group: usize) -> Keys {
        let condition = self.conditions[group];
        let keys = if group == TRAILER_GROUP {
            match condition {
                0b001 => A,
                0b011 => B,
                _ => NONE,
            }
        } else {
            match condition {
                0b000 => EITHER,
                0b011 | 0b100 | 0b110 => B,
                _ => NONE,
            }
        };
        self.usable(keys)
    }

    pub fn describe(self, group: usize) -> String {
        let named = |keys: Keys| match keys {
            A => "with key A",
            B => "with key B",
            NONE => "never",
            _ => "with key A or B",
        };
        let condition = self.conditions[group];
        if group == TRAILER_GROUP {
            let keys = [A, A, NONE, B, B, NONE, NONE, NONE][usize::from(condition)];
            let bits = [NONE, A, NONE, B, NONE, B, NONE, NONE][usize::from(condition)];
            let exposed = if self.exposes_key_b() { "; key B is readable" } else { "" };
            return format!("change keys {}, access bits {}{exposed}", named(keys), named(bits));
        }
        let value = if matches!(condition, 0b001 | 0b110) { "; a value block" } else { "" };
        format!("read {}, write {}{value}", named(self.readers(group)), named(self.writers(group)))
    }
}
