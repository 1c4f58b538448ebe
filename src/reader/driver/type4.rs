//! Type 4: ISO 7816 files in the NDEF application, and creating that application on a fresh DESFire.

use std::ops::Range;

use super::{Driver, NOTHING};
use crate::field::text;
use crate::reader::link::{Link, OK};
use crate::reader::native::objects;
use crate::reader::trace::Secret;
use crate::reader::{Failure, Scope};
use crate::tag::layout::type4::{Capabilities, MOST_PER_APDU, SHORT_OFFSET_END};
use crate::tag::plan::{Plan, Refusal, Step};
use crate::tag::{Chip, Fact, FileRole, Image, TagFile};

const APPLICATION: [u8; 7] = [0xd2, 0x76, 0x00, 0x00, 0x85, 0x01, 0x01];
const CC_FILE: [u8; 2] = [0xe1, 0x03];
const SHORTEST_CC: usize = 15;
const LONGEST_CC: usize = 256;
/// A CC may claim 4 GiB. No more than this is held.
const LARGEST_FILE: usize = 1 << 20;

const DESFIRE_OK: u8 = 0x00;
const DESFIRE_MORE: u8 = 0xaf;
const DESFIRE_EXISTS: u8 = 0xde;

pub(super) struct Type4 {
    may_be_desfire: bool,
    /// P2 of a file select: 0C from mapping 2.0 on, 00 before.
    select_mode: u8,
    cc: Option<Capabilities>,
    selected: Option<[u8; 2]>,
}

impl Type4 {
    pub fn new(may_be_desfire: bool) -> Self {
        Self { may_be_desfire, select_mode: 0x0c, cc: None, selected: None }
    }

    fn select_application(&mut self, link: &mut Link<'_>) -> Result<bool, Failure> {
        self.selected = None;
        let newer = [&[0, 0xa4, 4, 0, 7], &APPLICATION[..], &[0]].concat();
        let older = [&[0, 0xa4, 4, 0, 7], &APPLICATION[..6], &[0]].concat();
        for (apdu, mode) in [(newer, 0x0c), (older, 0x00)] {
            if link.command("Select NDEF application", Secret::None, &apdu)?.is_some() {
                self.select_mode = mode;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn select(&mut self, link: &mut Link<'_>, file: [u8; 2]) -> Result<bool, Failure> {
        if self.selected != Some(file) {
            let apdu = [0, 0xa4, 0, self.select_mode, 2, file[0], file[1]];
            self.selected = link
                .command(format_args!("Select file {}", text::hex_with(&file, "")), Secret::None, &apdu)?
                .map(|_| file);
        }
        Ok(self.selected.is_some())
    }

    fn read(link: &mut Link<'_>, offset: usize, length: usize) -> Result<Option<Vec<u8>>, Failure> {
        let meaning = format!("Read {length} bytes at {offset}");
        let data = if offset < SHORT_OFFSET_END {
            let apdu = |length| [&[0, 0xb0], &text::to_big_endian(offset, 2)[..], &[length]].concat();
            match &link.send(&meaning, Secret::None, &apdu(length as u8))?[..] {
                // The card names the length that it would accept.
                &[0x6c, fewer] if (1..length).contains(&fewer.into()) => {
                    link.command(&meaning, Secret::None, &apdu(fewer))?
                }
                reply => reply.strip_suffix(&OK).or(reply.strip_suffix(&[0x62, 0x82])).map(<[u8]>::to_vec),
            }
        } else {
            // The reply's own header counts towards Le.
            let apdu = [&[0, 0xb1, 0, 0, 5, 0x54, 3], &text::to_big_endian(offset, 3)[..], &[length as u8]].concat();
            link.command(&meaning, Secret::None, &apdu)?
                .and_then(|data| Some(objects(&data).find(|(tag, _)| *tag == 0x53)?.1.to_vec()))
        };
        Ok(data.filter(|data| (1..=length).contains(&data.len())))
    }

    /// A DESFire command in an ISO wrapper. Gives its status and data.
    fn desfire(link: &mut Link<'_>, meaning: &str, code: u8, data: &[u8]) -> Result<Option<(u8, Vec<u8>)>, Failure> {
        let body = if data.is_empty() { Vec::new() } else { [&[data.len() as u8], data].concat() };
        Ok(match &link.send(meaning, Secret::None, &[&[0x90, code, 0, 0], &body[..], &[0]].concat())?[..] {
            [data @ .., 0x91, status] => Some((*status, data.into())),
            _ => None,
        })
    }

    fn version(link: &mut Link<'_>) -> Result<Vec<u8>, Failure> {
        let mut version = Vec::new();
        for code in [0x60, DESFIRE_MORE, DESFIRE_MORE] {
            let Some((DESFIRE_OK | DESFIRE_MORE, part)) = Self::desfire(link, "GetVersion", code, &[])? else { break };
            version.extend(part);
        }
        Ok(version)
    }

    fn read_cc(&mut self, link: &mut Link<'_>) -> Result<Vec<u8>, Failure> {
        if !self.select_application(link)? || !self.select(link, CC_FILE)? {
            return Ok(Vec::new());
        }
        let mut cc = Self::read(link, 0, SHORTEST_CC)?.unwrap_or_default();
        // Mapping 3.0 has a longer size field.
        if cc.get(7) == Some(&6) {
            cc.extend(Self::read(link, cc.len(), 2)?.unwrap_or_default());
        }
        Ok(cc)
    }

    /// The file that holds an offset of the image, and where that file starts in it.
    fn locate(&self, image: &Image, offset: usize) -> Option<([u8; 2], Range<usize>)> {
        let (file, range) = image.file_ranges().find(|(_, range)| range.contains(&offset))?;
        Some((if file.role == FileRole::Ndef { self.cc?.file.id } else { CC_FILE }, range))
    }
}

impl Driver for Type4 {
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, scope: Scope) -> Result<(), Failure> {
        if self.may_be_desfire && scope != Scope::Message {
            let version = Self::version(link)?;
            image.set_fact(Fact::Version, &version);
            image.chip = Chip::with_type4_version(&version);
        }
        let cc = self.read_cc(link)?;
        // A CC of zeros is a DESFire whose formatting was cut off.
        if cc.iter().all(|byte| *byte == 0) {
            image.description = Some("Smart card (bank card, pass or ID)".into());
            return Ok(());
        }
        self.cc = Capabilities::parse(&cc);
        image.files.push(TagFile::capabilities(self.cc.map_or(0, |cc| cc.length.min(LONGEST_CC)).max(cc.len())));
        image.files.extend(self.cc.map(|cc| TagFile::ndef(cc.reach().min(LARGEST_FILE))));
        image.memory.resize(image.files.iter().map(|file| file.len).sum());
        image.memory.write(0, &cc);
        Ok(())
    }

    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        let Some((file, range)) = self.locate(image, wanted.start) else { return Ok(wanted) };
        let offset = wanted.start - range.start;
        let most = self.cc.map_or(0, |cc| cc.most_read).clamp(SHORTEST_CC, MOST_PER_APDU);
        let length =
            (wanted.end.min(range.end) - wanted.start + if offset < SHORT_OFFSET_END { 0 } else { 3 }).min(most);
        let mut data = if self.select(link, file)? { Self::read(link, offset, length)? } else { None };
        // A phone refuses to read past its message, so the length is asked for on its own.
        if let (None, 0, Some(cc), true) = (&data, offset, self.cc, self.selected.is_some()) {
            data = Self::read(link, 0, cc.file.width)?;
        }
        let Some(data) = data else { return Ok(wanted.start..range.end) };
        image.memory.write(wanted.start, &data[..data.len().min(range.end - wanted.start)]);
        Ok(NOTHING)
    }

    fn begin(&mut self, link: &mut Link<'_>, plan: &Plan) -> Result<(), Failure> {
        let Some(cc_range) = plan.target.file(FileRole::Capabilities).filter(|_| plan.creates_application) else {
            return Ok(());
        };
        let cc = &plan.target.memory.zero_filled()[cc_range];
        self.cc = Capabilities::parse(cc);
        let size = |bytes: usize| bytes.to_le_bytes()[..3].to_vec();
        let file = |number: u8, id: u8, bytes| [vec![number, id, 0xe1, 0, 0xee, 0xee], size(bytes)].concat();
        let data = |number: u8, bytes: &[u8]| [&[number, 0, 0, 0], &size(bytes.len())[..], bytes].concat();
        // The CC goes last: until it is there, the card is plainly unformatted and this can be run again.
        let commands = [
            ("Select card", 0x5a, vec![0, 0, 0]),
            ("Create application", 0xca, [&[1, 0, 0, 0x0f, 0x21, 0x05, 0xe1], &APPLICATION[..]].concat()),
            ("Select application", 0x5a, vec![1, 0, 0]),
            ("Create CC file", 0xcd, file(1, 0x03, cc.len())),
            ("Create NDEF file", 0xcd, file(2, 0x04, self.cc.map_or(0, |cc| cc.file.size))),
            ("Write NLEN", 0x3d, data(2, &[0, 0])),
            ("Write CC", 0x3d, data(1, cc)),
        ];
        for (meaning, code, data) in commands {
            match Self::desfire(link, meaning, code, &data)? {
                Some((DESFIRE_OK, _)) => {}
                // Only an application that already answers to the NDEF name is ours to finish.
                Some((DESFIRE_EXISTS, _)) if code != 0xca || self.select_application(link)? => {}
                _ => {
                    return Err(Refusal::Unformattable(
                        "the card is not as it left the factory: it is full, in use, or needs its master key",
                    )
                    .into());
                }
            }
        }
        self.select_application(link).map(drop)
    }

    fn write(&mut self, link: &mut Link<'_>, image: &Image, step: &Step) -> Result<bool, Failure> {
        let Some((file, range)) = self.locate(image, step.offset) else { return Ok(false) };
        let (offset, length) = (step.offset - range.start, step.data.len() as u8);
        let apdu = if offset < SHORT_OFFSET_END {
            [&[0, 0xd6], &text::to_big_endian(offset, 2)[..], &[length], &step.data].concat()
        } else {
            let header: &[u8] = if length < 0x80 { &[0x53, length] } else { &[0x53, 0x81, length] };
            let body = [&[0x54, 3], &text::to_big_endian(offset, 3)[..], header, &step.data].concat();
            [&[0, 0xd7, 0, 0, body.len() as u8], &body[..]].concat()
        };
        if self.select(link, file)?
            && link.command(format_args!("Write {length} bytes at {offset}"), Secret::None, &apdu)?.is_some()
        {
            return Ok(true);
        }
        // Some readers answer for a card that has left with an error status of their own.
        link.reselect().map(|()| false)
    }
}
