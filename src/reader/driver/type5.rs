//! Type 5: one block at a time, with the size from the system information or by probing.

use std::ops::Range;

use super::{Driver, NOTHING};
use crate::reader::link::Link;
use crate::reader::native::Protocol;
use crate::reader::trace::Secret;
use crate::reader::{Failure, Scope};
use crate::tag::plan::Step;
use crate::tag::{Chip, Fact, Image, recognise};

const MOST_BLOCKS: usize = 0x2000;
const SHORT_BLOCKS: usize = 256;
const LOCKS_PER_READ: usize = 32;
/// After this many refused blocks in a row, the rest is taken to be protected too.
const MOST_REFUSALS: usize = 8;

#[derive(Default)]
pub(super) struct Type5 {
    /// The Le that this reader takes for one block.
    length: u8,
    refusals: usize,
}

impl Type5 {
    fn read(&self, link: &mut Link<'_>, block: usize) -> Result<Option<Vec<u8>>, Failure> {
        link.read_binary("block", block, self.length, Secret::None)
    }

    /// A successful answer without its flags.
    fn ask(link: &mut Link<'_>, meaning: &str, command: &[u8]) -> Result<Option<Vec<u8>>, Failure> {
        let answer = link.native(meaning, Secret::None, Protocol::Vicinity, &[&[0x02], command].concat())?;
        Ok(answer.and_then(|answer| Some(answer.strip_prefix(&[0])?.to_vec())))
    }

    /// Notes the system information, and gives the number of blocks if it is in there.
    fn system_information(link: &mut Link<'_>, image: &mut Image) -> Result<Option<usize>, Failure> {
        let answer = Self::ask(link, "Get system information", &[0x2b])?.unwrap_or_default();
        let Some(([flags, ..], mut rest)) = answer.split_first_chunk::<9>() else { return Ok(None) };
        let mut take =
            |bit: u8, size: usize| rest.split_off(..if flags & bit == 0 { 0 } else { size }).unwrap_or_default();
        image.set_fact(Fact::Dsfid, take(1, 1));
        image.set_fact(Fact::Afi, take(2, 1));
        let blocks = take(4, 2).first().map(|last| usize::from(*last) + 1);
        image.set_fact(Fact::IcReference, take(8, 1));
        // 256 may only be the most that the field can say.
        Ok(blocks.filter(|blocks| *blocks < SHORT_BLOCKS))
    }

    /// The first block that is refused.
    fn probe(&self, link: &mut Link<'_>, uid: &[u8]) -> Result<usize, Failure> {
        let (mut readable, mut refused) = (0, None);
        // The sizes that the UID suggests are tried first, since each refusal costs a reselect.
        for block in Chip::with_type5_uid(uid).map(|chip| chip.size / 4).chain([MOST_BLOCKS]) {
            if self.read(link, block)?.is_none() {
                refused = Some(block);
                break;
            }
            readable = block;
        }
        // A reader that takes any address drops its high byte, and would write block 256 over block 0.
        let (mut readable, mut refused) = refused.map_or((0, SHORT_BLOCKS), |refused| (readable, refused));
        let mut next = refused - 1;
        while next > readable {
            *(if self.read(link, next)?.is_some() { &mut readable } else { &mut refused }) = next;
            next = readable.midpoint(refused);
        }
        Ok(refused)
    }
}

impl Driver for Type5 {
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, _: Scope) -> Result<(), Failure> {
        let stated = Self::system_information(link, image)?;
        let mut first = None;
        for length in [4, 0] {
            if first.is_none() {
                self.length = length;
                first = self.read(link, 0)?.filter(|block| block.len() <= 32);
            }
        }
        image.unit = first.as_ref().map_or(image.unit, Vec::len);
        let blocks = match (stated, &first) {
            (Some(blocks), _) => blocks,
            (None, Some(_)) => self.probe(link, &image.uid().unwrap_or_default())?,
            (None, None) => 1,
        };
        image.memory.resize(blocks * image.unit);
        image.memory.write(0, &first.unwrap_or_default());
        recognise::identify(image);
        Ok(())
    }

    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        let block = wanted.start / image.unit;
        let Some(data) = self.read(link, block)?.filter(|data| data.len() == image.unit) else {
            self.refusals += 1;
            return Ok(if self.refusals < MOST_REFUSALS { image.unit_range(block) } else { wanted });
        };
        self.refusals = 0;
        image.memory.write(block * image.unit, &data);
        Ok(NOTHING)
    }

    fn details(&mut self, link: &mut Link<'_>, image: &mut Image, scope: Scope) -> Result<(), Failure> {
        if scope == Scope::Message {
            return Ok(());
        }
        let (blocks, mut locks) = (image.unit_count().min(SHORT_BLOCKS), Vec::new());
        while let count @ 1.. = (blocks - locks.len()).min(LOCKS_PER_READ)
            && let Some(part) = Self::ask(link, "Get lock status", &[0x2c, locks.len() as u8, count as u8 - 1])?
                .filter(|part| part.len() == count)
        {
            locks.extend(part);
        }
        image.set_stated_fact(Fact::BlockLocks, &locks);
        if scope == Scope::Everything && image.chip == Chip::named("SLIX2") {
            image.set_stated_fact(
                Fact::Signature,
                &Self::ask(link, "Read signature", &[0xbd, 0x04])?
                    .filter(|signature| signature.len() == 32)
                    .unwrap_or_default(),
            );
        }
        Ok(())
    }

    fn write(&mut self, link: &mut Link<'_>, image: &Image, step: &Step) -> Result<bool, Failure> {
        link.update_binary("block", step.offset / image.unit, &step.data, Secret::None)
    }
}
