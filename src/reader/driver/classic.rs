//! MIFARE Classic: sector by sector, and several blocks to a read where the reader can.

use std::ops::Range;

use super::Driver;
use super::classic_keys::{Door, KeyRing};
use crate::reader::link::{Command, Link, Look, Outcome};
use crate::reader::trace::Secret;
use crate::reader::{Failure, Scope, storage};
use crate::tag::family::classic::access::{Access, KeyType, Keys};
use crate::tag::family::classic::{self, ACCESS, BLOCK};
use crate::tag::plan::{Plan, Refusal, Step};
use crate::tag::{Chip, Image, Layout};

const BOTH: Keys = &[KeyType::A, KeyType::B];
/// The data blocks of a small sector, which some readers take as their limit in a large one too.
const SHORT_BURST: usize = 3;

pub(super) struct Classic {
    size: Option<usize>,
    keys: Option<KeyRing>,
    /// The most blocks to ask for at once. It only ever goes down.
    burst: usize,
}

fn read_block(offset: usize, opening: Command) -> Command {
    storage::read("block", offset / BLOCK, BLOCK).with_length(|length| length == BLOCK).after(opening)
}

fn read_trailer(sector: usize, opening: Command) -> Command {
    read_block(classic::trailer(sector), opening).hiding(Secret::Trailer)
}

fn writers(image: &Image, offset: usize) -> Keys {
    let access = classic::access(&image.memory, classic::sector_of(offset));
    access.map_or(&[], |access| access.writers(classic::access_group(offset)))
}

impl Classic {
    pub fn new(size: Option<usize>) -> Self {
        Self { size, keys: None, burst: 1 }
    }

    fn keys(&mut self, link: &mut Link<'_>) -> Result<&mut KeyRing, Failure> {
        let keys = match self.keys.take() {
            Some(keys) => keys,
            None => KeyRing::new(link)?,
        };
        Ok(self.keys.insert(keys))
    }

    fn fetch_trailer(&mut self, link: &mut Link<'_>, image: &mut Image, sector: usize) -> Result<(), Failure> {
        let Some(opening) = self.keys(link)?.open(link, image, sector, BOTH)? else { return Ok(()) };
        let Some(trailer) = link.ask(&read_trailer(sector, opening))?.answer() else { return Ok(()) };
        let at = classic::trailer(sector);
        let key_b = KeyType::B.offset();
        image.memory.write(at + ACCESS, &trailer[ACCESS..key_b]);
        if classic::access(&image.memory, sector).is_some_and(Access::exposes_key_b) {
            image.memory.write(at + key_b, &trailer[key_b..]);
        }
        Ok(())
    }

    fn fetch_data(&mut self, link: &mut Link<'_>, image: &mut Image, sector: usize) -> Result<(), Failure> {
        let Some(access) = classic::access(&image.memory, sector) else { return Ok(()) };
        let readers = |offset: usize| access.readers(classic::access_group(offset));
        let data = classic::data_range(sector);
        for offset in data.clone().step_by(BLOCK) {
            if image.memory.byte(offset).is_some() {
                continue;
            }
            let Some(opening) = self.keys(link)?.open(link, image, sector, readers(offset))? else { continue };
            let is_alike = |next: &usize| readers(*next) == readers(offset) && image.memory.byte(*next).is_none();
            let alike = (offset..data.end).step_by(BLOCK).take_while(is_alike).count();
            if let Some(blocks) = self.read_blocks(link, offset, alike, opening)? {
                image.memory.write(offset, &blocks);
            }
        }
        Ok(())
    }

    /// At least one of `wanted` blocks, unless the tag refuses the first.
    fn read_blocks(
        &mut self,
        link: &mut Link<'_>,
        offset: usize,
        wanted: usize,
        opening: Command,
    ) -> Result<Option<Vec<u8>>, Failure> {
        let block = offset / BLOCK;
        // Short bursts keep to where a small sector's would lie.
        let most = if self.burst == SHORT_BURST { SHORT_BURST - block % 4 } else { self.burst };
        let count = wanted.min(most);
        if count <= 1 {
            return Ok(link.ask(&read_block(offset, opening))?.answer());
        }
        let burst = storage::read("blocks from", block, count * BLOCK)
            .with_length(move |length| length % BLOCK == 0 && (1..=count).contains(&(length / BLOCK)))
            .after(opening.clone());
        // Shorter reads give the same bytes, so a failed burst is not worth confirming.
        if let Some(blocks) = link.ask(&burst.once())?.answer() {
            return Ok(Some(blocks));
        }
        self.burst = if count > SHORT_BURST { SHORT_BURST } else { 1 };
        self.read_blocks(link, offset, wanted, opening)
    }

    /// A trailer can shut a sector for good, so it is sent again only once its keys and bits show that it was lost.
    fn write_trailer(&mut self, link: &mut Link<'_>, step: &Step, write: Command) -> Result<bool, Failure> {
        let sector = classic::sector_of(step.offset);
        let keys = self.keys(link)?;
        let write = write.hiding(Secret::Sent(BLOCK));
        let write = match looks_at_trailer(keys, sector, &step.data) {
            Some(looks) => write.repeated_unless(looks),
            None => write.once(),
        };
        match link.ask(&write)? {
            Outcome::Answered(_) => {}
            Outcome::Unanswered => return Err(Failure::WeakLink),
            Outcome::Refused(_) | Outcome::Unsupported => return Ok(false),
        }
        link.forget_state();
        for key_type in [KeyType::B, KeyType::A] {
            if let Some(key) = step.data[key_type.offset()..].first_chunk() {
                keys.learn(link, Door { sector, key_type }, *key);
            }
        }
        Ok(true)
    }
}

/// What shows that a sector has this trailer. `None` if that takes a key which must not go into the reader.
fn looks_at_trailer(keys: &KeyRing, sector: usize, trailer: &[u8]) -> Option<Vec<Look>> {
    let opening =
        |key_type: KeyType| keys.opening(Door { sector, key_type }, *trailer[key_type.offset()..].first_chunk()?);
    let shows_key_b = Access::parse(*trailer[ACCESS..].first_chunk()?)?.exposes_key_b();
    let readable = ACCESS..if shows_key_b { BLOCK } else { KeyType::B.offset() };
    let expected = (0..BLOCK).map(|index| readable.contains(&index).then_some(trailer[index])).collect();
    let mut looks = vec![Look { command: read_trailer(sector, opening(KeyType::A)?.may_be_refused()), expected }];
    if !shows_key_b {
        looks.push(Look { command: opening(KeyType::B)?.may_be_refused(), expected: Vec::new() });
    }
    Some(looks)
}

impl Driver for Classic {
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, _: Scope) -> Result<(), Failure> {
        self.burst = link.dialect.classic_blocks;
        image.memory.resize(self.size.unwrap_or(1024));
        if self.size.is_none() {
            self.fetch(link, image, 0..BLOCK)?;
            image.memory.resize(classic::size_by_sak(&image.memory));
        }
        image.chip = Chip::sized(Layout::Classic, image.memory.len());
        Ok(())
    }

    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        let sector = classic::sector_of(wanted.start);
        let at = classic::trailer(sector);
        // The access bits come first, because they say which key reads the rest.
        if image.memory.byte(at + ACCESS).is_none() {
            self.fetch_trailer(link, image, sector)?;
        }
        self.fetch_data(link, image, sector)?;
        // A key reads as zeros, so it is known only by having opened the sector.
        for &key_type in BOTH {
            if let Some(key) = self.keys(link)?.key_to(Door { sector, key_type }) {
                image.memory.write(at + key_type.offset(), &key);
            }
        }
        Ok(classic::sector_range(sector))
    }

    fn prepare(&mut self, link: &mut Link<'_>, image: &Image, plan: &Plan) -> Result<(), Failure> {
        for step in &plan.steps {
            let sector = classic::sector_of(step.offset);
            let writers = writers(image, step.offset);
            if writers.is_empty() {
                return Err(Refusal::Locked(image.places(&step.range().into())).into());
            }
            if self.keys(link)?.open(link, image, sector, writers)?.is_none() {
                return Err(Refusal::KeyNeeded(format!("sector {sector} for writing")).into());
            }
        }
        Ok(())
    }

    fn sure_refusal(&self, _: &Image) -> Option<Command> {
        Some(storage::read("block", 0, BLOCK))
    }

    fn write(&mut self, link: &mut Link<'_>, image: &Image, _: &Plan, step: &Step) -> Result<bool, Failure> {
        let sector = classic::sector_of(step.offset);
        let Some(opening) = self.keys(link)?.open(link, image, sector, writers(image, step.offset))? else {
            return Ok(false);
        };
        let write = storage::write("block", step.offset / BLOCK, &step.data).after(opening);
        if step.offset == classic::trailer(sector) {
            return self.write_trailer(link, step, write);
        }
        Ok(link.ask(&write)?.is_answered())
    }
}
