//! MIFARE Classic: sectors of 16-byte blocks, each ending in a trailer with its keys and access bits.

pub(crate) mod access;
mod decode;
mod factory;
mod geometry;
mod identify;
pub(crate) mod mad;

use self::geometry::GPB;
pub(crate) use self::geometry::{
    ACCESS, BLOCK, access, access_group, data_range, sector_count, sector_of, sector_range, sectors, trailer,
};
pub(crate) use self::identify::{is_trailer, size_by_sak, starts_at_first_block};
use super::{Family, Opener};
use crate::tag::factory::{Serial, TypeA};
use crate::tag::image::Section;
use crate::tag::plan::order::Formatting;
use crate::tag::plan::{Refusal, Step};
use crate::tag::recognise::{Evidence, Sample};
use crate::tag::survey::Survey;
use crate::tag::{Chip, Guard, Image, Kind};

#[rustfmt::skip]
pub(in crate::tag) const CHIPS: &[Chip] = &[
    Chip { name: "MIFARE Mini", size: 320, kind: Kind::Classic },
    Chip { name: "MIFARE Classic 1K", size: 1024, kind: Kind::Classic },
    Chip { name: "MIFARE Classic 2K", size: 2048, kind: Kind::Classic },
    Chip { name: "MIFARE Classic 4K", size: 4096, kind: Kind::Classic },
];

pub(in crate::tag) struct Classic;

impl Family for Classic {
    fn key(&self) -> &'static str {
        "classic"
    }

    fn name(&self) -> &'static str {
        "MIFARE Classic"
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

    fn sections(&self, image: &Image) -> Vec<Section> {
        let len = image.memory.len();
        let mut sections = Vec::new();
        for sector in 0..sector_count(len) {
            let whole = sector_range(sector);
            sections.push(Section { heading: format!("Sector {sector}"), range: whole.start..whole.end.min(len) });
        }
        sections
    }

    fn stored_uid(&self, image: &Image) -> Option<Vec<u8>> {
        image.memory.get(0..identify::uid_length(image)).map(<[u8]>::to_vec)
    }

    fn evidence(&self, sample: &Sample<'_>) -> Option<Evidence> {
        identify::evidence(sample)
    }

    fn find_chip(&self, image: &Image) -> Option<&'static Chip> {
        identify::chip(&image.memory)
    }

    fn chip_in_excerpt(&self, image: &Image) -> Option<&'static Chip> {
        identify::chip_in_excerpt(image)
    }

    fn decode(&self, survey: &mut Survey<'_>) {
        decode::decode(survey);
    }

    fn manufacture(&self, image: &mut Image, _: &Chip, serial: Serial) {
        factory::manufacture(image, serial);
    }

    fn implied_type_a(&self, image: &Image) -> TypeA {
        identify::type_a(image.memory.len())
    }

    fn format(&self, image: &mut Image) -> Result<(), &'static str> {
        factory::format(image)
    }

    fn opener(&self, _: &Image) -> Opener {
        Opener::SectorKeys
    }

    fn unread(&self, _: &Image, place: String) -> Refusal {
        Refusal::KeyNeeded(place)
    }

    /// Sector 0 announces the format, so it goes last.
    fn formatting_steps(&self, formatting: &Formatting<'_>) -> Result<Vec<Step>, Refusal> {
        let mut steps = formatting.unit_steps()?;
        steps.sort_by_key(|step| sector_of(step.offset) == 0);
        Ok(steps)
    }

    fn check_edit(&self, _: &Image, target: &Image, offset: usize, guard: Guard) -> Result<(), &'static str> {
        if guard != Guard::Trailer {
            return Ok(());
        }
        let sector = sector_of(offset);
        let at = trailer(sector);
        if target.memory.get(at..at + BLOCK).is_none() {
            return Err("a trailer is written whole, and not both of its keys are known");
        }
        if access(&target.memory, sector).is_none() {
            return Err("the access bits contradict their inverse, which would destroy the sector");
        }
        Ok(())
    }
}
