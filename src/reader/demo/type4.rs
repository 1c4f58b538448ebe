//! A simulated Type 4 card.

use std::ops::Range;

use super::model::Model;
use crate::field::text;
use crate::reader::ber;
use crate::reader::link::OK;

use crate::tag::family::type4::dna::{self, Right};
use crate::tag::family::type4::{Capabilities, Spec};
use crate::tag::{FileRole, Kind, Layout};

const DESFIRE_CLASS: u8 = 0x90;
const SELECT: u8 = 0xa4;
const BY_NAME: u8 = 0x04;
const READ: u8 = 0xb0;
const LONG_READ: u8 = 0xb1;
const WRITE: u8 = 0xd6;
const LONG_WRITE: u8 = 0xd7;
const OFFSET_OBJECT: u8 = 0x54;
const DATA_OBJECT: u8 = 0x53;
const CC_FILE: [u8; 2] = [0xe1, 0x03];

const UNSUPPORTED: [u8; 2] = [0x6a, 0x81];
const NO_ANSWER: [u8; 2] = [0x63, 0x00];
const NOT_FOUND: [u8; 2] = [0x6a, 0x82];
const REFUSED: [u8; 2] = [0x69, 0x82];

impl Model {
    pub fn iso_command(&mut self, apdu: &[u8]) -> Vec<u8> {
        let &[class, instruction, p1, p2, length, ref rest @ ..] = apdu else { return UNSUPPORTED.into() };
        if self.image.layout != Layout::Type4 {
            return UNSUPPORTED.into();
        }
        if self.is_deaf {
            return NO_ANSWER.into();
        }
        let data = rest.get(..length.into()).unwrap_or_default();
        if instruction != READ {
            self.dna.tap = None;
        }
        if class == DESFIRE_CLASS {
            return self.dna_command(instruction, data).unwrap_or_else(|| self.desfire_command(instruction, data));
        }
        if instruction == SELECT {
            let is_found = if p1 == BY_NAME { self.select_application(data) } else { self.select_file(p2, data) };
            return if is_found { OK.into() } else { NOT_FOUND.into() };
        }
        match self.file_command([instruction, p1, p2, length], rest) {
            Some(data) => [&data[..], &OK].concat(),
            None => REFUSED.into(),
        }
    }

    fn cc(&self) -> Option<Capabilities> {
        Capabilities::parse(self.image.memory.known_from(0))
    }

    fn has_first_mapping(&self) -> bool {
        self.cc().is_some_and(|cc| cc.version < 0x20)
    }

    fn select_application(&mut self, name: &[u8]) -> bool {
        let last_byte = if self.has_first_mapping() { 0x00 } else { 0x01 };
        self.file = None;
        self.dna.end_session();
        self.in_application = self.has_application && name.last() == Some(&last_byte);
        self.in_application
    }

    fn select_file(&mut self, mode: u8, id: &[u8]) -> bool {
        let is_right_mode = (mode == 0) == self.has_first_mapping();
        self.file = if !self.in_application || !is_right_mode {
            None
        } else if id == CC_FILE {
            Some(FileRole::Capabilities)
        } else if self.cc().is_some_and(|cc| cc.file.id == id) {
            Some(FileRole::Ndef)
        } else {
            None
        };
        self.file.is_some()
    }

    fn file_command(&mut self, [instruction, p1, p2, length]: [u8; 4], body: &[u8]) -> Option<Vec<u8>> {
        const DATA_HEADER: usize = 3;
        let file = self.image.file(self.file?).filter(|_| !self.dna.is_in_session())?;
        let offset = match instruction {
            LONG_READ | LONG_WRITE => text::big_endian(ber::find(body, OFFSET_OBJECT)?),
            _ => text::big_endian(&[p1, p2]),
        };
        let start = file.start + offset;
        let is_closed = dna::settings(&self.image, dna::NDEF_FILE).is_some_and(|file| file.reader() != Right::Anyone);
        match instruction {
            READ if self.file == Some(FileRole::Ndef) && is_closed => None,
            READ if self.file == Some(FileRole::Ndef) && dna::sdm(&self.image).is_some() => {
                self.tapped_file()?.get(offset..offset + usize::from(length)).map(<[u8]>::to_vec)
            }
            READ => self.read_file(&file, start, length.into()),
            LONG_READ => {
                let count = usize::from(*body.last()?).checked_sub(DATA_HEADER)?;
                let data = self.read_file(&file, start, count)?;
                Some([vec![DATA_OBJECT, 0x81, data.len() as u8], data].concat())
            }
            WRITE | LONG_WRITE => {
                let data = if instruction == WRITE { body } else { ber::find(body, DATA_OBJECT)? };
                let cc = self.cc()?;
                let settings = dna::settings(&self.image, dna::NDEF_FILE);
                let is_open = settings.map_or(cc.file.write == 0, |settings| settings.writer() == Right::Anyone);
                let is_writable = self.file == Some(FileRole::Ndef) && is_open;
                if !is_writable || body.len() > cc.most_written || start + data.len() > file.end {
                    return None;
                }
                self.image.memory.write(start, data);
                Some(Vec::new())
            }
            _ => None,
        }
    }

    fn read_file(&self, file: &Range<usize>, start: usize, count: usize) -> Option<Vec<u8>> {
        let is_too_long = self.cc().is_some_and(|cc| count > cc.most_read);
        if is_too_long || start + count > self.readable_end(file) {
            return None;
        }
        self.image.memory.get(start..start + count).map(<[u8]>::to_vec)
    }

    /// ST's chips refuse to read past their message.
    fn readable_end(&self, file: &Range<usize>) -> usize {
        let is_st = self.image.chip.is_some_and(|chip| matches!(chip.kind, Kind::Type4(Spec::StProduct(_))));
        let message_start = file.start + 2;
        match self.image.memory.get(file.start..message_start) {
            Some(length) if is_st && self.file == Some(FileRole::Ndef) => {
                file.end.min(message_start + text::big_endian(length))
            }
            _ => file.end,
        }
    }
}
