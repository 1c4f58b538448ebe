//! Enough of DESFire's own commands for a simulated card to be formatted.

use super::model::Model;
use crate::field::text;
use crate::tag::{Fact, FileRole, TagFile};

const GET_VERSION: u8 = 0x60;
const NEXT_PART: u8 = 0xaf;
const SELECT_APPLICATION: u8 = 0x5a;
const CREATE_APPLICATION: u8 = 0xca;
const CREATE_FILE: u8 = 0xcd;
const WRITE_DATA: u8 = 0x3d;

// A status word is the first of these, then one of the others.
const NATIVE: u8 = 0x91;
const DONE: u8 = 0x00;
const MORE: u8 = 0xaf;
const EXISTS: u8 = 0xde;
const DENIED: u8 = 0x9d;
const ILLEGAL: u8 = 0x1c;

const UNKNOWN_CLASS: [u8; 2] = [0x6e, 0x00];
const CARD_LEVEL: [u8; 3] = [0, 0, 0];
const CC_FILE: u8 = 1;
const LARGEST_FILE: usize = 0x10000;

impl Model {
    pub fn desfire_command(&mut self, code: u8, data: &[u8]) -> Vec<u8> {
        self.desfire_reply(code, data).unwrap_or(UNKNOWN_CLASS.into())
    }

    fn desfire_reply(&mut self, code: u8, data: &[u8]) -> Option<Vec<u8>> {
        // Only a DESFire has a version.
        self.image.fact(Fact::Version)?;
        let status = match (code, data) {
            (GET_VERSION, _) => return self.send_version_part(0),
            (NEXT_PART, _) => return self.send_version_part(self.version_part? + 1),
            (SELECT_APPLICATION, id) => {
                self.in_application = self.has_application && id != CARD_LEVEL;
                DONE
            }
            (CREATE_APPLICATION, _) if self.has_application => EXISTS,
            (CREATE_APPLICATION, _) => {
                self.has_application = true;
                DONE
            }
            _ if !self.in_application => DENIED,
            (CREATE_FILE, &[number, ..]) if usize::from(number) <= self.image.files.len() => EXISTS,
            (CREATE_FILE, &[number, _, _, _, _, _, ref size @ ..]) => {
                let size = text::little_endian(size).min(LARGEST_FILE);
                let file = if number == CC_FILE { TagFile::capabilities(size) } else { TagFile::ndef(size) };
                self.image.files.push(file);
                self.image.memory.extend(vec![Some(0); size]);
                DONE
            }
            (WRITE_DATA, &[number, _, _, _, _, _, _, ref bytes @ ..]) => {
                let role = if number == CC_FILE { FileRole::Capabilities } else { FileRole::Ndef };
                let file = self.image.file(role)?;
                self.image.memory.write(file.start, bytes);
                DONE
            }
            _ => ILLEGAL,
        };
        Some(vec![NATIVE, status])
    }

    fn send_version_part(&mut self, number: usize) -> Option<Vec<u8>> {
        self.version_part = Some(number);
        let version = self.image.fact(Fact::Version)?;
        let parts = [0..7, 7..14, 14..version.len()];
        let part = version.get(parts.get(number)?.clone())?;
        let status = if number + 1 < parts.len() { MORE } else { DONE };
        Some([part, &[NATIVE, status]].concat())
    }
}
