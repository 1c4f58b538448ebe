//! The simulated reader's side: the storage commands, and each maker's wrapper for native frames.

use std::collections::HashMap;

use super::model::Model;
use crate::reader::ber;
use crate::reader::dialect::Dialect;
use crate::reader::key_slot::KeySlot;
use crate::reader::link::OK;
use crate::reader::native::Wrapper;
use crate::tag::family::classic::BLOCK;
use crate::tag::family::classic::access::KeyType;
use crate::tag::{Key, Layout};

// Instructions.
const SESSION: u8 = 0xc2;
const GET_UID: u8 = 0xca;
const SELECT_SERVICE: u8 = 0xa4;
const READ: u8 = 0xb0;
const WRITE: u8 = 0xd6;
const LOAD_KEY: u8 = 0x82;
const AUTHENTICATE: u8 = 0x86;
const DIRECT: u8 = 0x00;
const IDENTIV: u8 = 0xef;
const SCM_READ: u8 = 0x46;
const SCM_WRITE: u8 = 0x48;

// Objects in a session.
const START: u8 = 0x81;
const END: u8 = 0x82;
const SWITCH_PROTOCOL: u8 = 0x8f;
const TRANSCEIVE: u8 = 0x95;
const RESPONSE: u8 = 0x97;

const KEY_A: u8 = 0x60;
const KEY_B: u8 = 0x61;

const FAILED: [u8; 2] = [0x63, 0x00];
const UNSUPPORTED: [u8; 2] = [0x6a, 0x81];

pub(super) struct Reader {
    /// It can do just what its name suggests.
    dialect: &'static Dialect,
    keys: HashMap<u8, Key>,
    in_session: bool,
}

impl Reader {
    pub fn new(name: &str) -> Self {
        Self { dialect: Dialect::of(name), keys: HashMap::new(), in_session: false }
    }

    fn speaks(&self, wrapper: Wrapper) -> bool {
        self.dialect.wrappers.contains(&wrapper)
    }

    /// SCM's readers, and Identiv's after them.
    fn is_scm(&self) -> bool {
        self.dialect.key_slot == KeySlot::ByType
    }

    pub fn transmit(&mut self, tag: &mut Model, apdu: &[u8]) -> Vec<u8> {
        let &[0xff, instruction, high, low, length, ref data @ ..] = apdu else { return tag.iso_command(apdu) };
        let address = usize::from(u16::from_be_bytes([high, low]));
        let is_felica = tag.image.layout == Layout::Type3;
        let result = match (instruction, data) {
            (SESSION, _) if self.speaks(Wrapper::Session) => Some(self.session(tag, data)),
            _ if self.in_session => return UNSUPPORTED.into(),
            (GET_UID, _) => Some(tag.uid_on_air()),
            (SELECT_SERVICE, _) if is_felica && !self.is_scm() => Some(Vec::new()),
            (WRITE, [0x80, block, data @ .., 0]) if is_felica => tag.write((*block).into(), data).map(|()| Vec::new()),
            (READ, _) => self.read(tag, address, length.into()),
            (WRITE, _) => tag.write(address, data).map(|()| Vec::new()),
            (LOAD_KEY, _) => self.load_key(low, data),
            (AUTHENTICATE, &[_, _, block, code, slot]) => {
                let slot = if self.is_scm() { code } else { slot };
                let key = self.keys.get(&slot);
                let key_type = if code == KEY_A { KeyType::A } else { KeyType::B };
                tag.authenticate(block.into(), key_type, key.copied()).map(|()| Vec::new())
            }
            (DIRECT, [0xd4, code @ 0x42, frame @ ..] | [0xd4, code @ 0x40, 0x01, frame @ ..])
                if self.speaks(Wrapper::Pn532) =>
            {
                let answer = tag.native(frame);
                Some([vec![0xd5, code + 1, u8::from(answer.is_none())], answer.unwrap_or_default()].concat())
            }
            (DIRECT, _) if self.speaks(Wrapper::Direct) => tag.native(data),
            (IDENTIV, _) if self.speaks(Wrapper::Identiv) && !is_felica => tag.native(data),
            (SCM_READ | SCM_WRITE, [first, second, list @ ..]) if self.is_scm() && is_felica => {
                let head = [&[0, instruction & 15], &tag.uid_on_air()[..], &[1, *first, *second, low]].concat();
                tag.native(&[&head, list].concat()).map(|answer| answer[2..].to_vec())
            }
            _ => return UNSUPPORTED.into(),
        };
        match result {
            Some(data) => [&data[..], &OK].concat(),
            None => FAILED.into(),
        }
    }

    fn read(&self, tag: &mut Model, address: usize, length: usize) -> Option<Vec<u8>> {
        match tag.image.layout {
            // They give one page or block, however many are asked for.
            _ if self.is_scm() => tag.read(address, tag.image.unit),
            Layout::Classic if length > BLOCK && !self.speaks(Wrapper::Direct) => None,
            Layout::Classic => {
                let blocks: Option<Vec<_>> =
                    (0..length / BLOCK).map(|index| tag.read(address + index, BLOCK)).collect();
                Some(blocks?.concat())
            }
            _ => tag.read(address, length),
        }
    }

    fn load_key(&mut self, slot: u8, key: &[u8]) -> Option<Vec<u8>> {
        if self.is_scm() != matches!(slot, KEY_A | KEY_B) {
            return None;
        }
        self.keys.insert(slot, key.try_into().ok()?);
        Some(Vec::new())
    }

    fn session(&mut self, tag: &mut Model, data: &[u8]) -> Vec<u8> {
        let mut reply = vec![0xc0, 3, 0, 0x90, 0];
        for (object, value) in ber::objects(data) {
            match object {
                START => self.in_session = true,
                END => self.in_session = false,
                _ if !self.in_session => return vec![0xc0, 3, 1, 0x63, 0],
                SWITCH_PROTOCOL => tag.select(),
                TRANSCEIVE => match tag.native(value) {
                    Some(answer) => reply.extend([&[RESPONSE, 0x81, answer.len() as u8], &answer[..]].concat()),
                    None => return vec![0xc0, 3, 1, 0x64, 1],
                },
                _ => {}
            }
        }
        reply
    }
}
