//! A simulated tag: its image, its state, and which family's commands it takes. `None` is a refusal.

use super::classic::OpenSector;
use super::dna::Dna;
use super::type2::{READ, WRITE};
use crate::reader::atr;
use crate::tag::{Fact, FileRole, Image, Layout};

pub(super) struct Model {
    pub image: Image,
    /// After a refusal, a Type A tag answers nothing until it is selected again.
    pub is_silent: bool,
    /// Nothing reaches it, as when it is at the edge of the field.
    pub is_deaf: bool,
    pub is_unlocked: bool,
    pub wrong_passwords: usize,
    pub open_sector: Option<OpenSector>,
    /// A DESFire's application exists before its files do.
    pub has_application: bool,
    pub in_application: bool,
    pub file: Option<FileRole>,
    /// How far a DESFire's three-part version answer has got.
    pub version_part: Option<usize>,
    pub dna: Dna,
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
            dna: Dna::default(),
        }
    }

    pub fn select(&mut self) {
        self.is_silent = false;
        self.is_unlocked = false;
        self.open_sector = None;
        self.in_application = false;
        self.file = None;
        self.version_part = None;
        self.dna.end_session();
    }

    /// It forgets its state, and a Type A tag answers nothing more.
    pub fn fall_silent(&mut self) {
        self.select();
        self.is_silent = matches!(self.image.layout, Layout::Type2 | Layout::Classic);
    }

    pub fn atr(&self) -> Vec<u8> {
        const TYPE_A: u8 = 0x03;
        const VICINITY: u8 = 0x0b;
        const FELICA: u8 = 0x11;
        match self.image.layout {
            Layout::Type1 => atr::for_storage(TYPE_A, 0x30),
            Layout::Type2 => atr::for_storage(TYPE_A, 0x03),
            Layout::Classic => {
                let name = match self.image.memory.len() {
                    320 => 0x26,
                    1024 => 0x01,
                    2048 => 0x36,
                    _ => 0x02,
                };
                atr::for_storage(TYPE_A, name)
            }
            Layout::Type3 => atr::for_storage(FELICA, 0x3b),
            Layout::Type5 => atr::for_storage(VICINITY, 0x14),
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

    pub fn unit(&self, unit: usize) -> Option<Vec<u8>> {
        self.image.memory.get(self.image.unit_range(unit)).map(<[u8]>::to_vec)
    }

    pub fn set_unit(&mut self, unit: usize, data: &[u8]) -> Option<()> {
        let is_locked = self.image.fact(Fact::BlockLocks).and_then(|locks| locks.get(unit)) == Some(&1);
        let old = self.unit(unit)?;
        if is_locked || old.len() != data.len() {
            return None;
        }
        self.image.memory.write(unit * self.image.unit, data);
        Some(())
    }

    pub fn read(&mut self, unit: usize, length: usize) -> Option<Vec<u8>> {
        self.attempt(|tag| match tag.image.layout {
            Layout::Type2 => {
                let page = u8::try_from(unit).ok()?;
                let pages = tag.type2_command(&[READ, page])?;
                pages.get(..length).map(<[u8]>::to_vec)
            }
            Layout::Classic => tag.classic_read(unit),
            Layout::Type1 | Layout::Type3 | Layout::Type5 => tag.unit(unit),
            _ => None,
        })
    }

    pub fn write(&mut self, unit: usize, data: &[u8]) -> Option<()> {
        self.attempt(|tag| match tag.image.layout {
            Layout::Type2 => {
                let page = u8::try_from(unit).ok()?;
                tag.type2_command(&[&[WRITE, page], data].concat())?;
                Some(())
            }
            Layout::Classic => tag.classic_write(unit, data),
            Layout::Type3 | Layout::Type5 => tag.set_unit(unit, data),
            _ => None,
        })
    }

    pub fn native(&mut self, frame: &[u8]) -> Option<Vec<u8>> {
        self.attempt(|tag| match tag.image.layout {
            Layout::Type2 => tag.type2_command(frame),
            Layout::Type3 => tag.felica_command(frame),
            Layout::Type5 => Some(tag.vicinity_command(frame)),
            _ => None,
        })
    }
}
