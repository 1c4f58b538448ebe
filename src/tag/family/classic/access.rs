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
        if self == Self::A { 0 } else { 10 }
    }
}

pub(crate) type Keys = &'static [KeyType];
const NONE: Keys = &[];
const A: Keys = &[KeyType::A];
const B: Keys = &[KeyType::B];
const EITHER: Keys = &[KeyType::A, KeyType::B];

/// The conditions C1 C2 C3 of three groups of data blocks and of the trailer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Access([u8; 4]);

impl Access {
    /// `None` where the bits contradict their inverse, which makes a chip give the sector up for good.
    pub fn parse([first, second, third]: [u8; 3]) -> Option<Self> {
        let (c1, c2, c3) = (second >> 4, third & 15, third >> 4);
        let condition = |group: u8| (c1 >> group & 1) << 2 | (c2 >> group & 1) << 1 | c3 >> group & 1;
        (!first == c2 << 4 | c1 && !second & 15 == c3).then(|| Self([0, 1, 2, 3].map(condition)))
    }

    /// A key B that can be read is data, and opens nothing.
    pub fn exposes_key_b(self) -> bool {
        self.0[TRAILER_GROUP] <= 2
    }

    fn usable(self, keys: Keys) -> Keys {
        match keys {
            EITHER if self.exposes_key_b() => A,
            B if self.exposes_key_b() => NONE,
            keys => keys,
        }
    }

    pub fn readers(self, group: usize) -> Keys {
        self.usable(match self.0[group] {
            _ if group == TRAILER_GROUP => EITHER,
            3 | 5 => B,
            7 => NONE,
            _ => EITHER,
        })
    }

    /// For the trailer, the keys that may replace all of it.
    pub fn writers(self, group: usize) -> Keys {
        self.usable(match (group == TRAILER_GROUP, self.0[group]) {
            (true, 1) => A,
            (true, 3) | (false, 3 | 4 | 6) => B,
            (false, 0) => EITHER,
            _ => NONE,
        })
    }

    pub fn describe(self, group: usize) -> String {
        let named = |keys: Keys| match keys {
            A => "with key A",
            B => "with key B",
            NONE => "never",
            _ => "with key A or B",
        };
        let condition = self.0[group];
        if group == TRAILER_GROUP {
            let keys = [A, A, NONE, B, B, NONE, NONE, NONE][usize::from(condition)];
            let bits = [NONE, A, NONE, B, NONE, B, NONE, NONE][usize::from(condition)];
            let exposed = if self.exposes_key_b() { "; key B is readable" } else { "" };
            return format!("change keys {}, access bits {}{exposed}", named(keys), named(bits));
        }
        let value = if matches!(condition, 1 | 6) { "; a value block" } else { "" };
        format!("read {}, write {}{value}", named(self.readers(group)), named(self.writers(group)))
    }
}
