//! The simulated reader's side: the storage commands, and each dialect's wrapper for native frames.

use std::collections::HashMap;

use super::model::Model;
use crate::reader::dialect::{Dialect, KeySlot, Native};
use crate::reader::link::OK;
use crate::reader::native::objects;
use crate::tag::layout::access::{Key, KeyType};

const FAILED: [u8; 2] = [0x63, 0x00];
const UNSUPPORTED: [u8; 2] = [0x6a, 0x81];

pub(super) struct Reader {
    dialect: &'static Dialect,
    keys: HashMap<u8, Key>,
    in_session: bool,
}

impl Reader {
    pub fn new(name: &str) -> Self {
        Self { dialect: Dialect::of(name), keys: HashMap::new(), in_session: false }
    }

    pub fn transmit(&mut self, tag: &mut Model, apdu: &[u8]) -> Vec<u8> {
        let &[0xff, instruction, high, low, length, ref data @ ..] = apdu else { return tag.iso_command(apdu) };
        let address = usize::from(u16::from_be_bytes([high, low]));
        let speaks = |way| self.dialect.native.contains(&way);
        let result = match (instruction, data) {
            (0xc2, _) if speaks(Native::Session) => Some(self.session(tag, data)),
            _ if self.in_session => return UNSUPPORTED.into(),
            (0xca, _) => Some(tag.uid_on_air()),
            // Identiv's readers give one page, however many are asked for.
            (0xb0, _) => {
                tag.read(address, if speaks(Native::Identiv) && tag.image.unit == 4 { 4 } else { length.into() })
            }
            (0xd6, _) => tag.write(address, data).map(|()| Vec::new()),
            (0x82, _) => data.try_into().ok().map(|key| self.keys.insert(low, key)).map(|_| Vec::new()),
            (0x86, &[_, _, block, code, slot]) => {
                let key = self.keys.get(&if self.dialect.key_slot == KeySlot::ByType { code } else { slot });
                tag.authenticate(block.into(), if code == 0x60 { KeyType::A } else { KeyType::B }, key.copied())
                    .map(|()| Vec::new())
            }
            (0x00, [0xd4, code @ 0x42, frame @ ..] | [0xd4, code @ 0x40, 0x01, frame @ ..])
                if speaks(Native::Pn532) =>
            {
                let answer = tag.native(frame);
                Some([vec![0xd5, code + 1, u8::from(answer.is_none())], answer.unwrap_or_default()].concat())
            }
            (0x00, _) if speaks(Native::Direct) => tag.native(data),
            (0xef, _) if speaks(Native::Identiv) => tag.native(data),
            _ => return UNSUPPORTED.into(),
        };
        result.map_or(FAILED.into(), |data| [&data[..], &OK].concat())
    }

    fn session(&mut self, tag: &mut Model, data: &[u8]) -> Vec<u8> {
        let mut reply = vec![0xc0, 3, 0, 0x90, 0];
        for (object, value) in objects(data) {
            match object {
                0x81 | 0x82 => self.in_session = object == 0x81,
                0x8f => tag.select(),
                0x95 => match tag.native(value) {
                    Some(answer) => reply.extend([&[0x97, 0x81, answer.len() as u8], &answer[..]].concat()),
                    None => return vec![0xc0, 3, 1, 0x64, 1],
                },
                _ => {}
            }
        }
        reply
    }
}
