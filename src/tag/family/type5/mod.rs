//! Type 5 (ISO 15693): a CC of four or eight bytes in block 0, then TLVs.

mod cc;
mod chips;
mod decode;

use self::cc::Cc;
pub(in crate::tag) use self::chips::CHIPS;
pub(crate) use self::chips::Spec;
use super::Family;
use crate::tag::chip::NXP;
use crate::tag::factory::Serial;
use crate::tag::originality::{SLIX2, Signer};
use crate::tag::recognise::{Evidence, Sample};
use crate::tag::survey::Survey;
use crate::tag::tlv::EMPTY_MESSAGE;
use crate::tag::{Chip, Fact, Image, Kind};

/// The first byte of every UID, as printed.
const UID_START: u8 = 0xe0;

fn user_end(image: &Image) -> usize {
    match image.chip {
        Some(Chip { size, kind: Kind::Type5(spec), .. }) => size - spec.reserved,
        _ => image.memory.len(),
    }
}

/// The blocks that a chip counts are its user memory, but NXP's newer chips count a counter as their last one.
fn proven_end(image: &Image) -> usize {
    let end = user_end(image);
    let may_end_in_counter = image.chip.is_none() && matches!(image.fact(Fact::Uid), Some([UID_START, NXP, 0x01, ..]));
    if may_end_in_counter { end.saturating_sub(image.unit) } else { end }
}

pub(in crate::tag) struct Type5;

impl Family for Type5 {
    fn key(&self) -> &'static str {
        "type5"
    }

    fn name(&self) -> &'static str {
        "Type 5 tag"
    }

    fn unit(&self) -> usize {
        4
    }

    fn unit_name(&self) -> Option<&'static str> {
        Some("block")
    }

    fn is_writable(&self) -> bool {
        true
    }

    /// ISO 15693 sends its UID low byte first, and it is printed the other way round.
    fn printed_uid(&self, reported: &[u8]) -> Vec<u8> {
        let mut uid = reported.to_vec();
        if uid.last() == Some(&UID_START) {
            uid.reverse();
        }
        uid
    }

    fn evidence(&self, sample: &Sample<'_>) -> Option<Evidence> {
        let cc = Cc::parse(*sample.head.first_chunk()?)?;
        (cc.major_version() == 1).then_some(Evidence::CcAtStart)
    }

    fn find_chip(&self, image: &Image) -> Option<&'static Chip> {
        let uid = image.fact(Fact::Uid)?;
        Chip::with_type5_uid(uid).find(|chip| chip.size == image.memory.len())
    }

    fn decode(&self, survey: &mut Survey<'_>) {
        decode::decode(survey);
    }

    fn signer(&self, chip: &Chip) -> Option<Signer> {
        (chip.name == "ICODE SLIX2").then_some(SLIX2)
    }

    fn manufacture(&self, image: &mut Image, chip: &Chip, serial: Serial) {
        let Kind::Type5(spec) = &chip.kind else { return };
        let [maker, product] = spec.product[0];
        let uid = [[UID_START, maker, product, spec.variant.bits], serial].concat();
        image.set_fact(Fact::Uid, &uid);
    }

    fn format(&self, image: &mut Image) -> Result<(), &'static str> {
        let cc = cc::for_blank(image);
        image.memory.write(0, &[&cc[..], &EMPTY_MESSAGE].concat());
        Ok(())
    }
}
