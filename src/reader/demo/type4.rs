//! A simulated Type 4 card, with enough of DESFire's own commands to be formatted.

use super::model::Model;
use crate::field::text;
use crate::reader::ber;
use crate::reader::link::OK;

use crate::tag::family::type4::{Capabilities, Spec};
use crate::tag::{Fact, FileRole, Kind, Layout, TagFile};

const NOT_FOUND: [u8; 2] = [0x6a, 0x82];
const REFUSED: [u8; 2] = [0x69, 0x82];

impl Model {
    pub fn iso_command(&mut self, apdu: &[u8]) -> Vec<u8> {
        let (Layout::Type4, &[class, instruction, p1, p2, length, ref rest @ ..]) = (self.image.layout, apdu) else {
            return vec![0x6a, 0x81];
        };
        if self.is_deaf {
            return vec![0x63, 0x00];
        }
        let data = rest.get(..length.into()).unwrap_or_default();
        if class == 0x90 {
            return self
                .desfire_command(instruction, data)
                .map_or(vec![0x6e, 0], |(data, status)| [data, vec![0x91, status]].concat());
        }
        let cc = Capabilities::parse(self.image.memory.known_from(0));
        let is_old = cc.is_some_and(|cc| cc.version < 0x20);
        let found = match (instruction, p1) {
            (0xa4, 4) => {
                self.file = None;
                self.in_application = self.has_application && data.last() == Some(&u8::from(!is_old));
                self.in_application
            }
            (0xa4, _) => {
                let files = [(Some([0xe1, 0x03]), FileRole::Capabilities), (cc.map(|cc| cc.file.id), FileRole::Ndef)];
                let named = files.into_iter().find(|(id, _)| id.is_some_and(|id| id == data));
                self.file = named.filter(|_| self.in_application && (p2 == 0) == is_old).map(|(_, role)| role);
                self.file.is_some()
            }
            _ => {
                return self
                    .file_command(cc, [instruction, p1, p2, length], rest)
                    .map_or(REFUSED.into(), |data| [&data[..], &OK].concat());
            }
        };
        if found { OK } else { NOT_FOUND }.into()
    }

    fn file_command(
        &mut self,
        cc: Option<Capabilities>,
        [instruction, p1, p2, length]: [u8; 4],
        rest: &[u8],
    ) -> Option<Vec<u8>> {
        let file = self.image.file(self.file?)?;
        let object = |wanted| ber::find(rest, wanted);
        let start = file.start
            + if instruction & 1 == 0 { text::big_endian(&[p1, p2]) } else { text::big_endian(object(0x54)?) };
        // ST's chips refuse to read past their message.
        let is_st = self.image.chip.is_some_and(|chip| matches!(chip.kind, Kind::Type4(Spec::StProduct(_))));
        let readable_end = match self.image.memory.get(file.start..file.start + 2) {
            Some(length) if is_st && self.file == Some(FileRole::Ndef) => {
                file.end.min(file.start + 2 + text::big_endian(length))
            }
            _ => file.end,
        };
        let read = |count: usize| {
            let is_allowed = start + count <= readable_end && cc.is_none_or(|cc| count <= cc.most_read);
            self.image.memory.get(start..start + count).filter(|_| is_allowed).map(<[u8]>::to_vec)
        };
        match instruction {
            0xb0 => read(length.into()),
            0xb1 => read(usize::from(*rest.last()?).checked_sub(3)?)
                .map(|data| [vec![0x53, 0x81, data.len() as u8], data].concat()),
            0xd6 | 0xd7 => {
                let data = if instruction == 0xd6 { rest } else { object(0x53)? };
                cc.filter(|cc| {
                    self.file == Some(FileRole::Ndef)
                        && cc.file.write == 0
                        && rest.len() <= cc.most_written
                        && start + data.len() <= file.end
                })?;
                self.image.memory.write(start, data);
                Some(Vec::new())
            }
            _ => None,
        }
    }

    fn desfire_command(&mut self, code: u8, data: &[u8]) -> Option<(Vec<u8>, u8)> {
        const EXISTS: u8 = 0xde;
        const DENIED: u8 = 0x9d;
        let version = self.image.fact(Fact::Version)?.to_vec();
        let status = match (code, data) {
            (0x60 | 0xaf, _) => {
                let number = if code == 0x60 { 0 } else { self.version_part? + 1 };
                self.version_part = Some(number);
                let part = [0..7, 7..14, 14..version.len()].get(number)?.clone();
                return Some((version.get(part)?.to_vec(), if number < 2 { 0xaf } else { 0 }));
            }
            (0x5a, id) => {
                self.in_application = self.has_application && id != [0, 0, 0];
                0
            }
            (0xca, _) if self.has_application => EXISTS,
            (0xca, _) => {
                self.has_application = true;
                0
            }
            _ if !self.in_application => DENIED,
            (0xcd, &[number, ..]) if usize::from(number) <= self.image.files.len() => EXISTS,
            (0xcd, &[number, _, _, _, _, _, ref size @ ..]) => {
                let size = text::little_endian(size).min(0x10000);
                self.image.files.push(if number == 1 { TagFile::capabilities(size) } else { TagFile::ndef(size) });
                self.image.memory.extend(vec![Some(0); size]);
                0
            }
            (0x3d, &[number, _, _, _, _, _, _, ref bytes @ ..]) => {
                let file = self.image.file(if number == 1 { FileRole::Capabilities } else { FileRole::Ndef })?;
                self.image.memory.write(file.start, bytes);
                0
            }
            _ => 0x1c,
        };
        Some((Vec::new(), status))
    }
}
