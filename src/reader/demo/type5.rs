//! A simulated ISO 15693 tag.

use super::model::Model;
use crate::tag::Fact;

const READ: u8 = 0x20;
const READ_SEVERAL: u8 = 0x23;
const GET_SYSTEM_INFORMATION: u8 = 0x2b;
const GET_LOCK_STATUS: u8 = 0x2c;
const LONG_READ: u8 = 0x30;
const LONG_WRITE: u8 = 0x31;
const LONG_READ_SEVERAL: u8 = 0x33;

const NO_ERROR: u8 = 0x00;
const NOT_SUPPORTED: [u8; 2] = [0x01, 0x01];
/// A chip with no more blocks than this has no commands with two-byte numbers.
const SHORT_BLOCKS: usize = 256;

impl Model {
    pub fn vicinity_command(&mut self, frame: &[u8]) -> Vec<u8> {
        match self.vicinity_answer(frame) {
            Some(answer) => [&[NO_ERROR], &answer[..]].concat(),
            None => NOT_SUPPORTED.into(),
        }
    }

    fn vicinity_answer(&mut self, frame: &[u8]) -> Option<Vec<u8>> {
        let long = |low: u8, high: u8| usize::from(u16::from_le_bytes([low, high]));
        match *frame {
            [_, READ, block] => self.unit(block.into()),
            [_, READ_SEVERAL, first, more] => self.units(first.into(), more.into()),
            [_, GET_SYSTEM_INFORMATION] => Some(self.system_information()),
            [_, GET_LOCK_STATUS, first, more] => self.lock_status(first.into(), more.into()),
            _ if self.image.unit_count() <= SHORT_BLOCKS => None,
            [_, LONG_READ, low, high] => self.unit(long(low, high)),
            [_, LONG_WRITE, low, high, ref data @ ..] => {
                self.set_unit(long(low, high), data)?;
                Some(Vec::new())
            }
            [_, LONG_READ_SEVERAL, low, high, more_low, more_high] => {
                self.units(long(low, high), long(more_low, more_high))
            }
            _ => None,
        }
    }

    fn units(&self, first: usize, more: usize) -> Option<Vec<u8>> {
        let units: Option<Vec<_>> = (first..=first + more).map(|unit| self.unit(unit)).collect();
        Some(units?.concat())
    }

    fn system_information(&self) -> Vec<u8> {
        const ALL_BUT_SIZE: u8 = 0x0b;
        const HAS_SIZE: u8 = 0x04;
        const DSFID_AND_AFI: [u8; 2] = [0, 0];
        const LAST_BYTE_OF_BLOCK: u8 = 3;
        const IC_REFERENCE: u8 = 1;
        let mut answer = vec![ALL_BUT_SIZE];
        answer.extend(self.uid_on_air());
        answer.extend(DSFID_AND_AFI);
        if let Ok(last_block) = u8::try_from(self.image.unit_count() - 1) {
            answer[0] |= HAS_SIZE;
            answer.extend([last_block, LAST_BYTE_OF_BLOCK]);
        }
        answer.push(IC_REFERENCE);
        answer
    }

    fn lock_status(&self, first: usize, more: usize) -> Option<Vec<u8>> {
        let locks = self.image.stated_fact(Fact::BlockLocks, self.image.unit_count());
        locks.get(first..=first + more).map(<[u8]>::to_vec)
    }
}
