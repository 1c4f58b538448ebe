//! Type 1 (Topaz): eight-byte blocks, with reserved blocks in the middle of the data area.

mod decode;

use super::Family;
use super::capabilities::{self, MAGIC, OPEN, VERSION_1_0};
use crate::tag::factory::{Serial, UNKNOWN_FORMAT};
use crate::tag::recognise::{Evidence, Sample};
use crate::tag::survey::Survey;
use crate::tag::tlv::EMPTY_MESSAGE;
use crate::tag::{Chip, Image, Kind, Layout};

const BLOCK: usize = 8;
const UID_LENGTH: usize = 7;
const CC: usize = BLOCK;
/// The smaller chip ends here.
const STATIC_END: usize = 15 * BLOCK;
/// The Lock Control and Memory Control TLVs of the larger chip.
const TOPAZ_512_TLVS: [u8; 10] = [1, 3, 0xf2, 0x30, 0x33, 2, 3, 0xf0, 2, 3];

#[rustfmt::skip]
pub(in crate::tag) const CHIPS: &[Chip] = &[
    Chip { name: "Topaz 96", size: 120, kind: Kind::Type1 },
    Chip { name: "Topaz 512", size: 512, kind: Kind::Type1 },
];

/// The bytes in a chip whose CC has this size byte.
fn declared_size(size: u8) -> usize {
    (usize::from(size) + 1) * BLOCK
}

pub(in crate::tag) struct Type1;

impl Family for Type1 {
    fn key(&self) -> &'static str {
        "type1"
    }

    fn name(&self) -> &'static str {
        "Type 1 tag"
    }

    fn unit(&self) -> usize {
        BLOCK
    }

    fn unit_name(&self) -> Option<&'static str> {
        Some("block")
    }

    fn stored_uid(&self, image: &Image) -> Option<Vec<u8>> {
        image.memory.get(0..UID_LENGTH).map(<[u8]>::to_vec)
    }

    fn evidence(&self, sample: &Sample<'_>) -> Option<Evidence> {
        capabilities::is_at(sample.memory, CC).then_some(Evidence::CcAfterUid)
    }

    fn find_chip(&self, image: &Image) -> Option<&'static Chip> {
        let size = match image.memory.array(CC) {
            Some([MAGIC, _, size]) => declared_size(size),
            _ => image.memory.len(),
        };
        Chip::sized(Layout::Type1, size)
    }

    fn decode(&self, survey: &mut Survey<'_>) {
        decode::decode(survey);
    }

    fn manufacture(&self, image: &mut Image, _: &Chip, serial: Serial) {
        let uid = [&[1, 0, 0], &serial[..]].concat();
        image.memory.write(0, &uid);
    }

    fn format(&self, image: &mut Image) -> Result<(), &'static str> {
        let chip = image.chip.ok_or(UNKNOWN_FORMAT)?;
        let cc = [MAGIC, VERSION_1_0, (chip.size / BLOCK - 1) as u8, OPEN];
        let lead: &[u8] = if chip.size > STATIC_END { &TOPAZ_512_TLVS } else { &[] };
        image.memory.write(CC, &[&cc, lead, &EMPTY_MESSAGE].concat());
        Ok(())
    }
}
