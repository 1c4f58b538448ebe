//! Type 3: FeliCa's read and write without encryption, on the NDEF services.

use std::ops::Range;

use super::{Driver, NOTHING};
use crate::reader::link::Link;
use crate::reader::native::Protocol;
use crate::reader::trace::Secret;
use crate::reader::{Failure, Scope};
use crate::tag::layout::type3::{self, BLOCK, BLOCKS_PER_READ};
use crate::tag::plan::{Plan, Step};
use crate::tag::{Fact, Image, Layout, recognise};

const READ_SERVICE: [u8; 2] = [0x0b, 0x00];
const WRITE_SERVICE: [u8; 2] = [0x09, 0x00];
const POLL_NDEF_SYSTEM: [u8; 6] = [6, 0x00, 0x12, 0xfc, 0, 0];
const MOST_BLOCKS_PER_READ: usize = 4;

#[derive(Default)]
pub(super) struct Type3 {
    /// The IDm of the NDEF system, which on a card with several systems is not the UID.
    idm: Vec<u8>,
    /// For readers with only the storage commands, the service that is selected.
    service: Option<[u8; 2]>,
}

fn block_element(block: usize) -> Vec<u8> {
    u8::try_from(block).map_or_else(|_| [&[0], &(block as u16).to_le_bytes()[..]].concat(), |block| vec![0x80, block])
}

impl Type3 {
    /// What follows the status flags of a successful answer.
    fn command(
        &self,
        link: &mut Link<'_>,
        meaning: &str,
        code: u8,
        service: [u8; 2],
        blocks: Range<usize>,
        data: &[u8],
    ) -> Result<Option<Vec<u8>>, Failure> {
        let list: Vec<u8> = blocks.clone().flat_map(block_element).collect();
        let mut frame = [&[0, code], &self.idm[..], &[1], &service, &[blocks.len() as u8], &list, data].concat();
        frame[0] = frame.len() as u8;
        let answer =
            link.native(format_args!("{meaning} block {}", blocks.start), Secret::None, Protocol::Felica, &frame)?;
        let success = [&[code + 1], &self.idm[..], &[0, 0]].concat();
        let answer = link.or_reselect(answer)?;
        Ok(answer.and_then(|answer| Some(answer.get(1..)?.strip_prefix(&success[..])?.to_vec())))
    }

    /// Sony's way, for a reader that passes no frames on.
    fn select(&mut self, link: &mut Link<'_>, service: [u8; 2]) -> Result<(), Failure> {
        if self.service != Some(service) {
            let selected =
                link.command("Select service", Secret::None, &[0xff, 0xa4, 0, 1, 2, service[0], service[1]])?;
            self.service = Some(selected.map(|_| service).ok_or(Failure::Unable("talk to a FeliCa tag"))?);
        }
        Ok(())
    }

    fn read(&mut self, link: &mut Link<'_>, blocks: Range<usize>) -> Result<Option<Vec<u8>>, Failure> {
        if link.has_native() {
            let answer = self.command(link, "Read", 0x06, READ_SERVICE, blocks.clone(), &[])?;
            return Ok(answer
                .filter(|answer| answer.len() == 1 + blocks.len() * BLOCK)
                .map(|answer| answer[1..].to_vec()));
        }
        self.select(link, READ_SERVICE)?;
        let data = link.read_binary("block", blocks.start, BLOCK as u8, Secret::None)?;
        self.service = self.service.filter(|_| data.is_some());
        Ok(data.filter(|data| data.len() == BLOCK))
    }
}

impl Driver for Type3 {
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, _: Scope) -> Result<(), Failure> {
        self.idm.clone_from(&link.uid);
        if let Some([_, 0x01, identity @ ..]) =
            link.native("Poll for NDEF", Secret::None, Protocol::Felica, &POLL_NDEF_SYSTEM)?.as_deref()
            && let Some((idm, pmm)) = identity.get(..16).map(|identity| identity.split_at(8))
        {
            self.idm = idm.into();
            image.set_fact(Fact::Pmm, pmm);
        }
        let Some(attribute) = self.read(link, 0..1)?.and_then(|block| block.first_chunk::<BLOCK>().copied()) else {
            (image.layout, image.description) =
                (Layout::Unknown, Some("FeliCa card, such as a transit or payment card".into()));
            return Ok(());
        };
        recognise::identify(image);
        image.memory.resize(image.chip.map(|chip| chip.size).or(type3::declared_size(&attribute)).unwrap_or(BLOCK));
        image.memory.write(0, &attribute);
        Ok(())
    }

    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        let stated = image
            .memory
            .array(0)
            .filter(type3::is_sound)
            .map_or(1, |attribute| usize::from(attribute[BLOCKS_PER_READ]));
        let first = wanted.start / BLOCK;
        let Some(data) =
            self.read(link, first..wanted.end.div_ceil(BLOCK).min(first + stated.min(MOST_BLOCKS_PER_READ)))?
        else {
            return Ok(wanted.start..image.memory.len());
        };
        image.memory.write(first * BLOCK, &data);
        Ok(NOTHING)
    }

    fn prepare(&mut self, link: &mut Link<'_>, _: &Image, _: &Plan) -> Result<(), Failure> {
        if link.has_native() { Ok(()) } else { self.select(link, WRITE_SERVICE) }
    }

    fn write(&mut self, link: &mut Link<'_>, _: &Image, step: &Step) -> Result<bool, Failure> {
        let block = step.offset / BLOCK;
        if link.has_native() {
            return Ok(self.command(link, "Write", 0x08, WRITE_SERVICE, block..block + 1, &step.data)?.is_some());
        }
        let data = [block_element(block), step.data.clone()].concat();
        let reply = link.command(
            format_args!("Write block {block}"),
            Secret::None,
            &[&[0xff, 0xd6, 0x80, 1, data.len() as u8], &data[..], &[0]].concat(),
        )?;
        Ok(link.or_reselect(reply)?.is_some())
    }
}
