//! Type 3 (FeliCa): an attribute block, then the message in 16-byte blocks with no TLV.

mod attribute;
mod decode;

use self::attribute::Writing;
pub(crate) use self::attribute::{BLOCKS_PER_READ, declared_size, is_sound};
use super::Family;
use crate::tag::factory::{Serial, UNKNOWN_FORMAT};
use crate::tag::plan::Refusal;
use crate::tag::plan::order::Emptied;
use crate::tag::recognise::{Evidence, Sample};
use crate::tag::survey::Survey;
use crate::tag::{Chip, Fact, Framing, Image, Kind, Layout, Memory, Slot, chip};

pub(crate) const BLOCK: usize = 16;
/// The second PMm byte of a Lite and of a Lite-S.
const LITE_IC_TYPES: [u8; 2] = [0xf0, 0xf1];
const LITE_S_ATTRIBUTE: [u8; 16] = [0x10, 4, 1, 0, 13, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0];

#[rustfmt::skip]
pub(in crate::tag) const CHIPS: &[Chip] = &[
    Chip { name: "FeliCa Lite-S", size: 224, kind: Kind::Type3 },
];

pub(in crate::tag) struct Type3;

impl Family for Type3 {
    fn key(&self) -> &'static str {
        "type3"
    }

    fn name(&self) -> &'static str {
        "Type 3 tag"
    }

    fn unit(&self) -> usize {
        BLOCK
    }

    fn unit_name(&self) -> Option<&'static str> {
        Some("block")
    }

    fn is_writable(&self) -> bool {
        true
    }

    fn evidence(&self, sample: &Sample<'_>) -> Option<Evidence> {
        let block = sample.memory.array(0)?;
        if is_sound(&block) {
            return Some(Evidence::SummedBlock);
        }
        let is_plausible = declared_size(&block).is_some() && sample.memory.len().is_multiple_of(BLOCK);
        is_plausible.then_some(Evidence::UnsummedBlock)
    }

    fn find_chip(&self, image: &Image) -> Option<&'static Chip> {
        let ic_type = image.fact(Fact::Pmm).and_then(|pmm| pmm.get(1));
        let is_lite = ic_type.is_some_and(|ic_type| LITE_IC_TYPES.contains(ic_type));
        // A whole dump has as many system blocks as user blocks.
        let fits = |chip: &Chip| is_lite || image.memory.len() == 2 * chip.size;
        chip::CHIPS.iter().find(|chip| chip.layout() == Layout::Type3 && fits(chip))
    }

    fn decode(&self, survey: &mut Survey<'_>) {
        decode::decode(survey);
    }

    fn manufacture(&self, image: &mut Image, _: &Chip, serial: Serial) {
        image.set_fact(Fact::Uid, &[[1, 0x2e, 0, 0], serial].concat());
    }

    fn format(&self, image: &mut Image) -> Result<(), &'static str> {
        if image.chip.is_none() {
            return Err(UNKNOWN_FORMAT);
        }
        image.memory.write(0, &attribute::finished(&LITE_S_ATTRIBUTE, 0));
        Ok(())
    }

    fn check_formattable(&self, _: &Image) -> Result<(), Refusal> {
        Err(Refusal::Unformattable("a FeliCa needs NDEF switched on by its maker's tools"))
    }

    fn emptied(&self, old: &Memory, _: &Image, slot: &Slot) -> Emptied {
        let mut memory = old.clone();
        if let Framing::Block { bytes, .. } = &slot.framing
            && !attribute::is_mid_write(bytes)
        {
            memory.scatter(&slot.ranges, &attribute::restated(bytes, Writing::UnderWay, 0));
        }
        Emptied { marker: slot.ranges.slice(0..BLOCK), memory }
    }
}
