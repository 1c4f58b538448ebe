//! A simulated MIFARE Classic, which obeys its keys and access bits.

use super::model::Model;
use crate::tag::Key;
use crate::tag::family::classic::access::{Access, KeyType};
use crate::tag::family::classic::{self, BLOCK};

impl Model {
    pub fn authenticate(&mut self, block: usize, key_type: KeyType, key: Option<Key>) -> Option<()> {
        let sector = classic::sector_of(block * BLOCK);
        self.attempt(|tag| {
            let stored = tag.image.memory.array(classic::trailer(sector) + key_type.offset());
            tag.open_sector = (stored.is_some() && stored == key).then_some((sector, key_type));
            tag.open_sector.map(drop)
        })
    }

    /// The access bits that govern a block, and the key that its sector was opened with.
    fn opened(&self, block: usize) -> Option<(Access, KeyType)> {
        let (sector, key_type) =
            self.open_sector.filter(|(sector, _)| classic::sector_range(*sector).contains(&(block * BLOCK)))?;
        Some((classic::access(&self.image.memory, sector)?, key_type))
    }

    pub fn classic_read(&self, block: usize) -> Option<Vec<u8>> {
        let at = block * BLOCK;
        let (access, _) = self
            .opened(block)
            .filter(|(access, key_type)| access.readers(classic::access_group(at)).contains(key_type))?;
        let mut data = self.image.memory.get(at..at + BLOCK)?.to_vec();
        if at == classic::trailer(classic::sector_of(at)) {
            data[..classic::ACCESS].fill(0);
            if !access.exposes_key_b() {
                data[KeyType::B.offset()..].fill(0);
            }
        }
        Some(data)
    }

    pub fn classic_write(&mut self, block: usize, data: &[u8]) -> Option<()> {
        let (access, key_type) = self.opened(block).filter(|_| block > 0 && data.len() == BLOCK)?;
        access
            .writers(classic::access_group(block * BLOCK))
            .contains(&key_type)
            .then(|| self.image.memory.write(block * BLOCK, data))
    }
}
