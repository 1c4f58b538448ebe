//! A simulated FeliCa Lite-S.

use super::model::Model;

const POLL: u8 = 0x00;
const READ: u8 = 0x06;
const PMM: [u8; 8] = [0, 0xf1, 0, 0, 0, 1, 0x43, 0];

// Status flags.
const DONE: [u8; 2] = [0x00, 0x00];
const BAD_BLOCK: [u8; 2] = [0x01, 0xa8];

/// Where a read or a write counts its blocks. Their list follows, and then any data.
const BLOCK_COUNT: usize = 13;
const LIST_ELEMENT: usize = 2;

impl Model {
    pub fn felica_command(&mut self, frame: &[u8]) -> Option<Vec<u8>> {
        let code = *frame.get(1)?;
        let body = if code == POLL { PMM.to_vec() } else { self.felica_blocks(code, frame.get(BLOCK_COUNT..)?)? };
        let mut answer = [vec![0, code + 1], self.uid_on_air(), body].concat();
        answer[0] = answer.len() as u8;
        Some(answer)
    }

    /// Reads or writes blocks, and gives the answer from its status flags on.
    fn felica_blocks(&mut self, code: u8, request: &[u8]) -> Option<Vec<u8>> {
        let (&count, rest) = request.split_first()?;
        let (list, data) = rest.split_at_checked(usize::from(count) * LIST_ELEMENT)?;
        let mut blocks = list.chunks(LIST_ELEMENT).map(|element| usize::from(element[1]));
        if code != READ {
            let is_written = self.set_unit(blocks.next()?, data).is_some();
            return Some(if is_written { DONE.into() } else { BAD_BLOCK.into() });
        }
        let mut answer = [&DONE[..], &[count]].concat();
        for block in blocks {
            let Some(contents) = self.unit(block) else { return Some(BAD_BLOCK.into()) };
            answer.extend(contents);
        }
        Some(answer)
    }
}
