//! A simulated tag: its image, its state, and the simpler families' commands. `None` is a refusal.

use crate::reader::atr;
use crate::tag::family::classic::access::KeyType;
use crate::tag::{Fact, FileRole, Image, Layout};

pub(super) struct Model {
    pub image: Image,
    /// After a refusal, a Type A tag answers nothing until it is selected again.
    pub is_silent: bool,
    /// Nothing reaches it, as when it is at the edge of the field.
    pub is_deaf: bool,
    pub is_unlocked: bool,
    pub wrong_passwords: usize,
    pub open_sector: Option<(usize, KeyType)>,
    /// A DESFire's application exists before its files do.
    pub has_application: bool,
    pub in_application: bool,
    pub file: Option<FileRole>,
    /// How far a DESFire's three-part version answer has got.
    pub version_part: Option<usize>,
}

impl Model {
    pub fn new(image: Image) -> Self {
        Self {
            has_application: !image.files.is_empty(),
            image,
            is_silent: false,
            is_deaf: false,
            is_unlocked: false,
            wrong_passwords: 0,
            open_sector: None,
            in_application: false,
            file: None,
            version_part: None,
        }
    }

    pub fn select(&mut self) {
        self.is_silent = false;
        self.is_unlocked = false;
        self.open_sector = None;
        self.in_application = false;
        self.file = None;
        self.version_part = None;
    }

    /// It forgets its state, and a Type A tag answers nothing more.
    pub fn fall_silent(&mut self) {
        self.select();
        self.is_silent = matches!(self.image.layout, Layout::Type2 | Layout::Classic);
    }

    pub fn atr(&self) -> Vec<u8> {
        match (self.image.layout, self.image.memory.len()) {
            (Layout::Type1, _) => atr::for_storage(3, 0x30),
            (Layout::Type2, _) => atr::for_storage(3, 3),
            (Layout::Classic, size) => atr::for_storage(
                3,
                [(320, 0x26), (1024, 1), (2048, 0x36)]
                    .into_iter()
                    .find(|(known, _)| *known == size)
                    .map_or(2, |(_, name)| name),
            ),
            (Layout::Type3, _) => atr::for_storage(0x11, 0x3b),
            (Layout::Type5, _) => atr::for_storage(0x0b, 0x14),
            _ if self.image.fact(Fact::Version).is_some() => atr::with_historical(&[0x80]),
            _ => atr::with_historical(&[]),
        }
    }

    pub fn uid_on_air(&self) -> Vec<u8> {
        let mut uid = self.image.uid().unwrap_or_default();
        if self.image.layout == Layout::Type5 {
            uid.reverse();
        }
        uid
    }

    /// Runs a command unless the tag is silent, and silences a Type A tag that refuses it.
    pub fn attempt<T>(&mut self, command: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let result = if self.is_silent || self.is_deaf { None } else { command(self) };
        if result.is_none() {
            self.fall_silent();
        }
        result
    }

    fn unit(&self, unit: usize) -> Option<Vec<u8>> {
        self.image.memory.get(self.image.unit_range(unit)).map(<[u8]>::to_vec)
    }

    fn set_unit(&mut self, unit: usize, data: &[u8]) -> Option<()> {
        let is_locked = self.image.fact(Fact::BlockLocks).and_then(|locks| locks.get(unit)) == Some(&1);
        self.unit(unit).filter(|old| old.len() == data.len() && !is_locked)?;
        self.image.memory.write(unit * self.image.unit, data);
        Some(())
    }

    pub fn read(&mut self, unit: usize, length: usize) -> Option<Vec<u8>> {
        self.attempt(|tag| match tag.image.layout {
            Layout::Type2 => Some(tag.type2_command(&[0x30, u8::try_from(unit).ok()?])?.get(..length)?.to_vec()),
            Layout::Classic => tag.classic_read(unit),
            Layout::Type1 | Layout::Type3 | Layout::Type5 => tag.unit(unit),
            _ => None,
        })
    }

    pub fn write(&mut self, unit: usize, data: &[u8]) -> Option<()> {
        self.attempt(|tag| match tag.image.layout {
            Layout::Type2 => tag.type2_command(&[&[0xa2, u8::try_from(unit).ok()?], data].concat()).map(drop),
            Layout::Classic => tag.classic_write(unit, data),
            Layout::Type3 | Layout::Type5 => tag.set_unit(unit, data),
            _ => None,
        })
    }

    pub fn native(&mut self, frame: &[u8]) -> Option<Vec<u8>> {
        self.attempt(|tag| match tag.image.layout {
            Layout::Type2 => tag.type2_command(frame),
            Layout::Type3 => tag.felica_command(frame).map(|answer| [&[answer.len() as u8 + 1], &answer[..]].concat()),
            Layout::Type5 => {
                Some(tag.vicinity_command(frame).map_or(vec![1, 1], |answer| [&[0], &answer[..]].concat()))
            }
            _ => None,
        })
    }

    fn felica_command(&mut self, frame: &[u8]) -> Option<Vec<u8>> {
        let idm = self.uid_on_air();
        if let [_, 0x00, ..] = frame {
            return Some([&[0x01], &idm[..], &[0, 0xf1, 0, 0, 0, 1, 0x43, 0]].concat());
        }
        let (code, count) = (*frame.get(1)?, *frame.get(13)?);
        let (list, data) = frame.get(14..)?.split_at_checked(usize::from(count) * 2)?;
        let mut blocks = list.chunks(2).map(|element| usize::from(element[1]));
        let result = match code {
            0x06 => blocks
                .map(|block| self.unit(block))
                .collect::<Option<Vec<_>>>()
                .map(|blocks| [vec![count], blocks.concat()].concat()),
            _ => self.set_unit(blocks.next()?, data).map(|()| Vec::new()),
        };
        Some([vec![code + 1], idm, result.map_or(vec![0x01, 0xa8], |data| [vec![0, 0], data].concat())].concat())
    }

    fn units(&self, first: usize, more: usize) -> Option<Vec<u8>> {
        let units: Option<Vec<_>> = (first..=first + more).map(|unit| self.unit(unit)).collect();
        Some(units?.concat())
    }

    fn vicinity_command(&mut self, frame: &[u8]) -> Option<Vec<u8>> {
        let long = |low: u8, high: u8| usize::from(u16::from_le_bytes([low, high]));
        match *frame {
            [_, 0x20, block] => self.unit(block.into()),
            [_, 0x23, first, more] => self.units(first.into(), more.into()),
            [_, 0x30..=0x3f, ..] if self.image.unit_count() <= 256 => None,
            [_, 0x30, low, high] => self.unit(long(low, high)),
            [_, 0x31, low, high, ref data @ ..] => self.set_unit(long(low, high), data).map(|()| Vec::new()),
            [_, 0x33, low, high, more_low, more_high] => self.units(long(low, high), long(more_low, more_high)),
            [_, 0x2b] => {
                let size = u8::try_from(self.image.unit_count() - 1).map(|last| vec![last, 3]).unwrap_or_default();
                Some(
                    [vec![if size.is_empty() { 0x0b } else { 0x0f }], self.uid_on_air(), vec![0, 0], size, vec![1]]
                        .concat(),
                )
            }
            [_, 0x2c, first, last] => Some(
                self.image
                    .stated_fact(Fact::BlockLocks, self.image.unit_count())
                    .get(first.into()..=usize::from(first) + usize::from(last))?
                    .to_vec(),
            ),
            _ => None,
        }
    }
}
