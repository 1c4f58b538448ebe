//! The Type 5 chips, and how each is told. Adding a chip is a row here.

use super::UID_START;
use crate::tag::chip::{self, NXP, ST};
use crate::tag::{Chip, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spec {
    /// The UID's maker and product bytes.
    pub product: &'static [[u8; 2]],
    pub variant: Variant,
    /// The bytes at the end that are not user memory.
    pub reserved: usize,
}

/// The bits of the UID byte after the product's that tell NXP's variants apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Variant {
    pub mask: u8,
    pub bits: u8,
}

const fn type5(name: &'static str, blocks: usize, spec: Spec) -> Chip {
    Chip { name, size: blocks * 4, kind: Kind::Type5(spec) }
}

const ANY: Variant = Variant { mask: 0, bits: 0 };
const ST25DV: Spec = Spec {
    product: &[[ST, 0x24], [ST, 0x25], [ST, 0x26], [ST, 0x27], [ST, 0x50], [ST, 0x51], [ST, 0x52], [ST, 0x53]],
    variant: ANY,
    reserved: 0,
};
const ST25TV: Spec = Spec { product: &[[ST, 0x23], [ST, 0x08]], variant: ANY, reserved: 0 };

#[rustfmt::skip]
pub(in crate::tag) const CHIPS: &[Chip] = &[
    type5("ICODE SLIX", 28, Spec { product: &[[NXP, 1]], variant: Variant { mask: 0x18, bits: 0x10 }, reserved: 0 }),
    type5("ICODE SLI", 28, Spec { product: &[[NXP, 1]], variant: Variant { mask: 0x18, bits: 0x00 }, reserved: 0 }),
    type5("ICODE SLIX2", 80, Spec { product: &[[NXP, 1]], variant: Variant { mask: 0x18, bits: 0x08 }, reserved: 4 }),
    type5("ICODE DNA", 64, Spec { product: &[[NXP, 1]], variant: Variant { mask: 0x18, bits: 0x18 }, reserved: 4 }),
    type5("ICODE SLIX-S", 40, Spec { product: &[[NXP, 2]], variant: Variant { mask: 0x10, bits: 0x10 }, reserved: 0 }),
    type5("ICODE SLIX-L", 8, Spec { product: &[[NXP, 3]], variant: Variant { mask: 0x10, bits: 0x10 }, reserved: 0 }),
    type5("ST25TV512", 16, ST25TV),
    type5("ST25TV02K", 64, ST25TV),
    type5("ST25DV04K", 128, ST25DV),
    type5("ST25DV16K", 512, ST25DV),
    type5("ST25DV64K", 2048, ST25DV),
];

impl Chip {
    /// The Type 5 chips that a UID could belong to.
    pub fn with_type5_uid(uid: &[u8]) -> impl Iterator<Item = &'static Self> {
        chip::CHIPS.iter().filter(move |chip| match (&chip.kind, uid) {
            (Kind::Type5(spec), &[UID_START, maker, product, variant, ..]) => {
                spec.product.contains(&[maker, product]) && variant & spec.variant.mask == spec.variant.bits
            }
            _ => false,
        })
    }
}
