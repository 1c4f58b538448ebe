//! The Type 4 chips, and how each is told. Adding a chip is a row here.

use crate::tag::chip::{self, ST};
use crate::tag::{Chip, Kind};

/// What tells a Type 4 chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spec {
    /// The type and storage bytes of NXP's GetVersion answer.
    Version { kind: u8, storage: u8 },
    /// ST's maker byte, then one of these, at the start of the UID.
    StProduct(&'static [u8]),
    /// Nothing: it serves as a design's target.
    Unmarked,
}

const fn type4(name: &'static str, size: usize, spec: Spec) -> Chip {
    Chip { name, size, kind: Kind::Type4(spec) }
}

#[rustfmt::skip]
pub(in crate::tag) const CHIPS: &[Chip] = &[
    type4("NTAG 424 DNA", 256, Spec::Version { kind: 4, storage: 0x11 }),
    type4("MIFARE DESFire 2K", 2048, Spec::Version { kind: 1, storage: 0x16 }),
    type4("MIFARE DESFire 4K", 4096, Spec::Version { kind: 1, storage: 0x18 }),
    type4("MIFARE DESFire 8K", 7680, Spec::Version { kind: 1, storage: 0x1a }),
    type4("MIFARE DESFire Light", 256, Spec::Version { kind: 8, storage: 0x13 }),
    type4("ST25TA512", 64, Spec::StProduct(&[0xe4, 0xe5])),
    type4("ST25TA02K", 256, Spec::StProduct(&[0xe2, 0xe3, 0xa2, 0xa3, 0xf2, 0xf3])),
    type4("ST25TA16K", 2048, Spec::StProduct(&[0xc5])),
    type4("ST25TA64K", 8192, Spec::StProduct(&[0xc4])),
    type4("Java Card 32K", 32768, Spec::Unmarked),
];

/// The low half of the type byte in a DESFire's version.
const DESFIRE: u8 = 1;

impl Chip {
    /// The Type 4 chip whose GetVersion answer starts like this.
    pub fn with_type4_version(answer: &[u8]) -> Option<&'static Self> {
        let &[_, kind, _, _, _, storage, ..] = answer else { return None };
        let wanted = Kind::Type4(Spec::Version { kind: kind & 0x0f, storage });
        chip::CHIPS.iter().find(|chip| chip.kind == wanted)
    }

    /// The ST chip that has such a UID, and an NDEF file of this size.
    pub fn with_type4_uid(uid: &[u8], file_size: usize) -> Option<&'static Self> {
        let &[ST, product, _, _, _, _, _] = uid else { return None };
        chip::CHIPS.iter().find(|chip| match &chip.kind {
            Kind::Type4(Spec::StProduct(products)) => products.contains(&product) && chip.size == file_size,
            _ => false,
        })
    }

    /// Whether it is a DESFire that can be given an NDEF application, which the Light cannot.
    pub fn is_desfire(&self) -> bool {
        matches!(self.kind, Kind::Type4(Spec::Version { kind: DESFIRE, .. }))
    }
}
