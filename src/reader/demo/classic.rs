//! A simulated MIFARE Classic, which obeys its keys and access bits.

use super::model::Model;
use crate::tag::Key;
use crate::tag::family::classic::access::KeyType;
use crate::tag::family::classic::{self, BLOCK};

#[derive(Clone, Copy)]
pub(super) struct OpenSector {
    sector: usize,
    /// The key that opened it.
    key_type: KeyType,
}

impl Model {
    pub fn authenticate(&mut self, block: usize, key_type: KeyType, key: Option<Key>) -> Option<()> {
        let sector = classic::sector_of(block * BLOCK);
        self.attempt(|tag| {
            let stored: Key = tag.image.memory.array(classic::trailer(sector) + key_type.offset())?;
            if key != Some(stored) {
                return None;
            }
            tag.open_sector = Some(OpenSector { sector, key_type });
            Some(())
        })
    }

    /// The open sector, if `offset` lies in it.
    fn opened(&self, offset: usize) -> Option<OpenSector> {
        self.open_sector.filter(|open| classic::sector_range(open.sector).contains(&offset))
    }

    pub fn classic_read(&self, block: usize) -> Option<Vec<u8>> {
        let at = block * BLOCK;
        let open = self.opened(at)?;
        let access = classic::access(&self.image.memory, open.sector)?;
        if !access.readers(classic::access_group(at)).contains(&open.key_type) {
            return None;
        }
        let mut data = self.image.memory.get(at..at + BLOCK)?.to_vec();
        if at == classic::trailer(open.sector) {
            data[..classic::ACCESS].fill(0);
            if !access.exposes_key_b() {
                data[KeyType::B.offset()..].fill(0);
            }
        }
        Some(data)
    }

    pub fn classic_write(&mut self, block: usize, data: &[u8]) -> Option<()> {
        let at = block * BLOCK;
        let open = self.opened(at)?;
        let access = classic::access(&self.image.memory, open.sector)?;
        let may_write = access.writers(classic::access_group(at)).contains(&open.key_type);
        if !may_write || block == 0 || data.len() != BLOCK {
            return None;
        }
        self.image.memory.write(at, data);
        Some(())
    }
}
