//! Type 3: FeliCa's read and write without encryption, on the NDEF services.

use std::ops::Range;

use super::{Driver, NOTHING};
use crate::reader::link::{Command, Envelope, Link, Outcome, Reply};
use crate::reader::native::{Frames, Protocol, Search};
use crate::reader::{Failure, OwnCommands, Scope, storage};
use crate::tag::family::type3::{self, BLOCK, BLOCKS_PER_READ};
use crate::tag::plan::{Plan, Step};
use crate::tag::{Fact, Image, Layout, recognise};

type Service = [u8; 2];

const READ_SERVICE: Service = [0x0b, 0x00];
const WRITE_SERVICE: Service = [0x09, 0x00];
const NDEF_SYSTEM: [u8; 2] = [0x12, 0xfc];
const ANY_SYSTEM: [u8; 2] = [0xff, 0xff];
const READ: u8 = 0x06;
const WRITE: u8 = 0x08;
const IDM: usize = 8;
const MOST_BLOCKS_PER_READ: usize = 4;

/// How a reader reaches a FeliCa.
#[derive(Default)]
enum Route {
    /// With the IDm of the NDEF system, which on a card with several systems is not the UID.
    Frames(Frames, Vec<u8>),
    /// SCM's and Identiv's `FF 46` and `FF 48`.
    Scm,
    /// The storage commands, once a service is selected.
    #[default]
    Sony,
}

#[derive(Default)]
pub(super) struct Type3 {
    route: Route,
}

fn block_element(block: usize) -> Vec<u8> {
    match u8::try_from(block) {
        Ok(block) => vec![0x80, block],
        Err(_) => [&[0], &(block as u16).to_le_bytes()[..]].concat(),
    }
}

/// Its answer is the IDm and the PMm.
fn poll(frames: Frames, system: [u8; 2]) -> Command {
    let meaning = if system == NDEF_SYSTEM { "Poll for NDEF" } else { "Poll" };
    frames.command(meaning, &[6, 0x00, system[0], system[1], 0, 0]).judged_by(|answer| match &answer[..] {
        [_, 0x01, identity @ ..] if identity.len() >= 2 * IDM => Reply::Answer(identity[..2 * IDM].into()),
        _ => Reply::SILENCE,
    })
}

fn select_service(service: Service) -> Command {
    Command::new(Envelope::Vendor, "Select service", vec![0xff, 0xa4, 0, 1, 2, service[0], service[1]])
}

/// An answer from its two status flags on. A read's blocks follow their count.
fn judge_flags(answer: &[u8], blocks_read: usize) -> Reply {
    match answer {
        [0, 0] if blocks_read == 0 => Reply::Answer(Vec::new()),
        [0, 0, _, blocks @ ..] if blocks.len() == blocks_read * BLOCK => Reply::Answer(blocks.into()),
        [first, second] if *first != 0 => Reply::Refusal([*first, *second]),
        _ => Reply::SILENCE,
    }
}

/// A card refuses with its status flags, which no reader's status word looks like.
fn is_from_card(outcome: &Outcome) -> bool {
    match outcome {
        Outcome::Answered(_) => true,
        Outcome::Refused(Some([first, _])) => !(0x60..=0x6f).contains(first),
        Outcome::Refused(None) | Outcome::Unsupported | Outcome::Unanswered => false,
    }
}

impl Route {
    fn read(&self, blocks: Range<usize>) -> Command {
        self.command(READ, READ_SERVICE, blocks, &[])
    }

    fn write(&self, block: usize, data: &[u8]) -> Command {
        self.command(WRITE, WRITE_SERVICE, block..block + 1, data)
    }

    fn command(&self, code: u8, service: Service, blocks: Range<usize>, data: &[u8]) -> Command {
        let meaning = format!("{} block {}", if code == READ { "Read" } else { "Write" }, blocks.start);
        let list: Vec<u8> = blocks.clone().flat_map(block_element).collect();
        let blocks_read = if code == READ { blocks.len() } else { 0 };
        match self {
            Self::Frames(frames, idm) => {
                let mut frame = [&[0, code], &idm[..], &[1], &service, &[blocks.len() as u8], &list, data].concat();
                frame[0] = frame.len() as u8;
                let head = [&[code + 1], &idm[..]].concat();
                frames.command(meaning, &frame).judged_by(move |answer| {
                    let flags = answer.get(1..).and_then(|answer| answer.strip_prefix(&head[..]));
                    judge_flags(flags.unwrap_or_default(), blocks_read)
                })
            }
            Self::Scm => {
                let body = [&service[..], &list, data].concat();
                let apdu = [&[0xff, 0x40 | code, 1, blocks.len() as u8, body.len() as u8], &body[..]].concat();
                Command::new(Envelope::Vendor, meaning, apdu)
                    .judged_by(move |answer| judge_flags(answer.get(IDM..).unwrap_or_default(), blocks_read))
            }
            Self::Sony if code == READ => storage::read("block", blocks.start, BLOCK)
                .with_length(|length| length == BLOCK)
                .after(select_service(service)),
            Self::Sony => {
                let body = [&list[..], data].concat();
                let apdu = [&[0xff, 0xd6, 0x80, 1, body.len() as u8], &body[..], &[0]].concat();
                Command::new(Envelope::Storage, meaning, apdu).after(select_service(service))
            }
        }
    }

    fn find(link: &mut Link<'_>, image: &mut Image) -> Result<Self, Failure> {
        let poll_ndef = |frames| poll(frames, NDEF_SYSTEM);
        let poll_any = |frames| poll(frames, ANY_SYSTEM);
        if let Some(found) = Frames::find(link, Protocol::Felica, Search::All, poll_ndef, poll_any)? {
            link.set_witness(poll_any(found.frames));
            let Some(identity) = found.answer else {
                return Ok(Self::Frames(found.frames, link.line.identity.uid.clone()));
            };
            let (idm, pmm) = identity.split_at(IDM);
            image.set_fact(Fact::Pmm, pmm);
            return Ok(Self::Frames(found.frames, idm.into()));
        }
        let by_scm = link.ask(&Self::Scm.read(0..1))?;
        if is_from_card(&by_scm) {
            return Ok(Self::Scm);
        }
        if link.establish(&select_service(READ_SERVICE).may_be_refused())?.is_answered() {
            return Ok(Self::Sony);
        }
        Err(if by_scm == Outcome::Unsupported { Failure::Unable("talk to a FeliCa tag") } else { Failure::Mute })
    }
}

impl Driver for Type3 {
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, _: Scope) -> Result<(), Failure> {
        self.route = Route::find(link, image)?;
        let outcome = link.ask(&self.route.read(0..1))?;
        // Without a poll to go by, a card that says nothing may as well be out of reach.
        let is_silent = matches!(outcome, Outcome::Refused(None | Some([0x63 | 0x64, _])));
        if is_silent && !matches!(self.route, Route::Frames(..)) {
            return Err(Failure::Mute);
        }
        let first_block = outcome.answer().unwrap_or_default();
        let Some(attribute) = first_block.first_chunk::<BLOCK>() else {
            image.layout = Layout::Unknown;
            image.description = Some("FeliCa card, such as a transit or payment card".into());
            return Ok(());
        };
        link.set_witness(self.route.read(0..1));
        recognise::identify(image);
        let size = match image.chip {
            Some(chip) => chip.size,
            None => type3::declared_size(attribute).unwrap_or(BLOCK),
        };
        image.memory.resize(size);
        image.memory.write(0, attribute);
        Ok(())
    }

    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        let attribute = image.memory.array(0).filter(type3::is_sound);
        let stated = attribute.map_or(1, |attribute| usize::from(attribute[BLOCKS_PER_READ]));
        let first = wanted.start / BLOCK;
        let end = wanted.end.div_ceil(BLOCK).min(first + stated.min(MOST_BLOCKS_PER_READ));
        let Some(data) = link.ask(&self.route.read(first..end))?.answer() else {
            return Ok(wanted.start..image.memory.len());
        };
        image.memory.write(first * BLOCK, &data);
        Ok(NOTHING)
    }

    fn own_commands(&self) -> OwnCommands {
        match self.route {
            Route::Frames(frames, _) => OwnCommands::with(Some(frames)),
            Route::Scm | Route::Sony => OwnCommands::NotNeeded,
        }
    }

    fn write(&mut self, link: &mut Link<'_>, _: &Image, _: &Plan, step: &Step) -> Result<bool, Failure> {
        Ok(link.ask(&self.route.write(step.offset / BLOCK, &step.data))?.is_answered())
    }
}
