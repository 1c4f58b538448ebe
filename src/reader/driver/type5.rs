//! Type 5: many blocks to a frame where the reader passes frames on, and one to a storage command where it does not.

use std::ops::Range;

use super::{Driver, NOTHING};
use crate::reader::link::{Command, Link, Reply};
use crate::reader::native::{Frames, Protocol, Search};
use crate::reader::{Failure, OwnCommands, Scope, storage};
use crate::tag::chip::NXP;
use crate::tag::plan::{Plan, Step};
use crate::tag::{Chip, Fact, Image, recognise};

const MOST_BLOCKS: usize = 0x2000;
/// The blocks that one byte can number.
const SHORT_BLOCKS: usize = 256;
const LARGEST_BLOCK: usize = 32;
/// Some chips read no more at once, and none across a multiple of it.
const BURST_BYTES: usize = 128;
const LOCKS_PER_READ: usize = 32;
/// After this many refused blocks in a row, the rest is taken to be protected too.
const MOST_REFUSALS: usize = 8;
/// One refused burst may only have crossed into a protected area.
const MOST_REFUSED_BURSTS: usize = 2;

const READ: u8 = 0x20;
const WRITE: u8 = 0x21;
const READ_SEVERAL: u8 = 0x23;
/// Turns each of those into its form with two-byte numbers.
const EXTENDED: u8 = 0x10;
const GET_SYSTEM_INFORMATION: u8 = 0x2b;
const GET_LOCK_STATUS: u8 = 0x2c;
const READ_SIGNATURE: u8 = 0xbd;

// The flags that say what the system information holds.
const HAS_DSFID: u8 = 0x01;
const HAS_AFI: u8 = 0x02;
const HAS_SIZE: u8 = 0x04;
const HAS_IC_REFERENCE: u8 = 0x08;

/// How single blocks are read.
#[derive(Clone, Copy)]
enum Route {
    Frames(Frames),
    /// With the Le that this reader takes for one block.
    Storage(usize),
}

pub(super) struct Type5 {
    frames: Option<Frames>,
    route: Route,
    refusals: usize,
    refused_bursts: usize,
    /// The blocks of the last burst that was refused, which are read one by one.
    singles: Range<usize>,
}

impl Default for Type5 {
    fn default() -> Self {
        Self { frames: None, route: Route::Storage(4), refusals: 0, refused_bursts: 0, singles: 0..0 }
    }
}

/// Its answer comes without its flags, and counts only if `is_right` for its length.
fn frame(
    frames: Frames,
    meaning: impl Into<String>,
    body: &[u8],
    is_right: impl Fn(usize) -> bool + 'static,
) -> Command {
    const HIGH_RATE: u8 = 0x02;
    frames.command(meaning, &[&[HIGH_RATE], body].concat()).judged_by(move |answer| match &answer[..] {
        [0x00, data @ ..] if is_right(data.len()) => Reply::Answer(data.into()),
        [0x01, error] => Reply::Refusal([0x01, *error]),
        _ => Reply::SILENCE,
    })
}

/// A command and its numbers, in the short form if the first of them allows.
fn addressed(code: u8, numbers: &[usize]) -> Vec<u8> {
    let is_short = numbers.first().is_some_and(|block| *block < SHORT_BLOCKS);
    let mut body = vec![if is_short { code } else { code | EXTENDED }];
    for number in numbers {
        body.extend(&number.to_le_bytes()[..if is_short { 1 } else { 2 }]);
    }
    body
}

fn get_system_information(frames: Frames) -> Command {
    frame(frames, "Get system information", &[GET_SYSTEM_INFORMATION], |length| length >= 9)
}

impl Route {
    fn read(self, block: usize) -> Command {
        let is_block = |length| (1..=LARGEST_BLOCK).contains(&length);
        match self {
            Self::Frames(frames) => frame(frames, format!("Read block {block}"), &addressed(READ, &[block]), is_block),
            Self::Storage(length) => storage::read("block", block, length).with_length(is_block),
        }
    }
}

/// Notes the system information, and gives the number of blocks if it is in there.
fn note_system_information(image: &mut Image, answer: &[u8]) -> Option<usize> {
    let ([flags, ..], mut rest) = answer.split_first_chunk::<9>()?;
    let mut take = |bit: u8, size: usize| {
        let present = if flags & bit == 0 { 0 } else { size };
        rest.split_off(..present).unwrap_or_default()
    };
    image.set_fact(Fact::Dsfid, take(HAS_DSFID, 1));
    image.set_fact(Fact::Afi, take(HAS_AFI, 1));
    let blocks = take(HAS_SIZE, 2).first().map(|last| usize::from(*last) + 1);
    image.set_fact(Fact::IcReference, take(HAS_IC_REFERENCE, 1));
    // 256 may only be the most that the field can say.
    blocks.filter(|blocks| *blocks < SHORT_BLOCKS)
}

impl Type5 {
    /// Settles on the first route that gives block 0, and gives that block.
    fn find_route(&mut self, link: &mut Link<'_>) -> Result<Option<Vec<u8>>, Failure> {
        let mut routes = vec![Route::Storage(4), Route::Storage(0)];
        if let Some(frames) = self.frames {
            self.route = Route::Frames(frames);
            routes.insert(0, self.route);
        }
        for route in routes {
            if let Some(block) = link.ask(&route.read(0))?.answer() {
                self.route = route;
                link.set_witness(route.read(0));
                return Ok(Some(block));
            }
        }
        Ok(None)
    }

    /// The first block that is refused.
    fn probe(&self, link: &mut Link<'_>, uid: &[u8]) -> Result<usize, Failure> {
        let mut readable = 0;
        let mut refused = None;
        // The sizes that the UID suggests are tried first, since each refusal is costly.
        for block in Chip::with_type5_uid(uid).map(|chip| chip.size / 4).chain([MOST_BLOCKS]) {
            if !link.ask(&self.route.read(block))?.is_answered() {
                refused = Some(block);
                break;
            }
            readable = block;
        }
        if refused.is_none() {
            // A reader that takes any address drops its high byte, and would write block 256 over block 0.
            readable = 0;
        }
        let mut refused = refused.unwrap_or(SHORT_BLOCKS);
        let mut next = refused - 1;
        while next > readable {
            if link.ask(&self.route.read(next))?.is_answered() {
                readable = next;
            } else {
                refused = next;
            }
            next = readable.midpoint(refused);
        }
        Ok(refused)
    }

    /// False where single reads must do.
    fn read_burst(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: &Range<usize>) -> Result<bool, Failure> {
        let Route::Frames(frames) = self.route else { return Ok(false) };
        let first = wanted.start / image.unit;
        let boundary = (first + 1).next_multiple_of((BURST_BYTES / image.unit).next_power_of_two().min(32));
        let blocks = first..wanted.end.div_ceil(image.unit).min(boundary);
        if blocks.len() < 2 || self.singles.contains(&first) || self.refused_bursts == MOST_REFUSED_BURSTS {
            return Ok(false);
        }
        let bytes = blocks.len() * image.unit;
        let meaning = format!("Read blocks {first}-{}", blocks.end - 1);
        let burst =
            frame(frames, meaning, &addressed(READ_SEVERAL, &[first, blocks.len() - 1]), move |got| got == bytes);
        let Some(data) = link.ask(&burst.may_be_refused())?.answer() else {
            self.refused_bursts += 1;
            self.singles = blocks;
            return Ok(false);
        };
        image.memory.write(first * image.unit, &data);
        Ok(true)
    }

    fn read_locks(link: &mut Link<'_>, frames: Frames, blocks: usize) -> Result<Vec<u8>, Failure> {
        let mut locks = Vec::new();
        while locks.len() < blocks {
            let count = (blocks - locks.len()).min(LOCKS_PER_READ);
            let body = [GET_LOCK_STATUS, locks.len() as u8, count as u8 - 1];
            let command = frame(frames, "Get lock status", &body, move |length| length == count);
            let Some(part) = link.ask(&command.may_be_refused())?.answer() else { break };
            locks.extend(part);
        }
        Ok(locks)
    }
}

impl Driver for Type5 {
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, _: Scope) -> Result<(), Failure> {
        let read_first = |frames| Route::Frames(frames).read(0);
        let mut stated = None;
        if let Some(found) = Frames::find(link, Protocol::Vicinity, Search::All, get_system_information, read_first)? {
            self.frames = Some(found.frames);
            if let Some(answer) = found.answer {
                link.set_witness(get_system_information(found.frames));
                stated = note_system_information(image, &answer);
            }
        }
        let first = self.find_route(link)?;
        let blocks = match (stated, &first) {
            (Some(blocks), _) => blocks,
            (None, Some(_)) => self.probe(link, &image.uid().unwrap_or_default())?,
            (None, None) => return Err(Failure::Mute),
        };
        if let Some(first) = &first {
            image.unit = first.len();
        }
        image.memory.resize(blocks * image.unit);
        image.memory.write(0, &first.unwrap_or_default());
        recognise::identify(image);
        Ok(())
    }

    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        if self.read_burst(link, image, &wanted)? {
            return Ok(NOTHING);
        }
        let block = wanted.start / image.unit;
        let Some(data) = link.ask(&self.route.read(block))?.answer().filter(|data| data.len() == image.unit) else {
            self.refusals += 1;
            return Ok(if self.refusals < MOST_REFUSALS { image.unit_range(block) } else { wanted });
        };
        self.refusals = 0;
        image.memory.write(block * image.unit, &data);
        Ok(NOTHING)
    }

    fn details(&mut self, link: &mut Link<'_>, image: &mut Image, scope: Scope) -> Result<(), Failure> {
        let Some(frames) = self.frames else { return Ok(()) };
        if scope == Scope::Message {
            return Ok(());
        }
        let locks = Self::read_locks(link, frames, image.unit_count().min(SHORT_BLOCKS))?;
        image.set_stated_fact(Fact::BlockLocks, &locks);
        if scope == Scope::Everything && image.chip == Chip::named("SLIX2") {
            let command = frame(frames, "Read signature", &[READ_SIGNATURE, NXP], |length| length == 32);
            if let Some(signature) = link.ask(&command.may_be_refused())?.answer() {
                image.set_stated_fact(Fact::Signature, &signature);
            }
        }
        Ok(())
    }

    fn own_commands(&self) -> OwnCommands {
        OwnCommands::with(self.frames)
    }

    fn sure_refusal(&self, image: &Image) -> Option<Command> {
        Some(self.route.read(image.unit_count()))
    }

    fn write(&mut self, link: &mut Link<'_>, image: &Image, _: &Plan, step: &Step) -> Result<bool, Failure> {
        let block = step.offset / image.unit;
        let write = match self.route {
            // Only frames have been seen to reach this far; the reader's own command might drop the high byte.
            Route::Frames(frames) if block >= SHORT_BLOCKS => {
                let body = [addressed(WRITE, &[block]), step.data.clone()].concat();
                frame(frames, format!("Write block {block}"), &body, |length| length == 0)
            }
            // The reader knows which chips need the option flag.
            _ => storage::write("block", block, &step.data),
        };
        Ok(link.ask(&write)?.is_answered())
    }
}
