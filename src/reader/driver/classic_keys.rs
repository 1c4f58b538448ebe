//! Finding the key to each sector of a Classic, among the published keys and the user's own. Nothing is searched for.

use std::collections::{HashMap, HashSet};

use crate::reader::key_slot::KeySlot;
use crate::reader::link::{Command, Link};
use crate::reader::{Failure, Remark};
use crate::tag::family::classic::access::{FACTORY_KEY, KeyType, Keys, MAD_KEY, NDEF_KEY};
use crate::tag::family::classic::mad;
use crate::tag::family::classic::{self, BLOCK};
use crate::tag::{Image, Key};

const PUBLISHED: [Key; 3] = [FACTORY_KEY, NDEF_KEY, MAD_KEY];

/// One of a sector's two keyholes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Door {
    pub sector: usize,
    pub key_type: KeyType,
}

pub(super) struct KeyRing {
    slot: KeySlot,
    own_keys: Vec<Key>,
    opens: HashMap<Door, Key>,
    refused: HashSet<(Door, Key)>,
    last_good: Option<Key>,
}

impl KeyRing {
    pub fn new(link: &mut Link<'_>) -> Result<Self, Failure> {
        // Sector 0 comes first, and this is its likeliest key.
        let slot = KeySlot::find(link, MAD_KEY)?;
        let mut ring =
            Self { slot, own_keys: Vec::new(), opens: HashMap::new(), refused: HashSet::new(), last_good: None };
        ring.own_keys = link.credentials.keys.iter().copied().filter(|key| ring.may_load(*key)).collect();
        if ring.own_keys.len() < link.credentials.keys.len() {
            link.observer().remark(Remark::KeysPassedOver);
        }
        Ok(ring)
    }

    /// A published key may stay behind in a reader; a person's own may not.
    fn may_load(&self, key: Key) -> bool {
        self.slot != KeySlot::Stored || PUBLISHED.contains(&key)
    }

    pub fn key_to(&self, door: Door) -> Option<Key> {
        self.opens.get(&door).copied()
    }

    /// The command that tries `key`, unless the key must not go into this reader.
    pub fn opening(&self, door: Door, key: Key) -> Option<Command> {
        let block = classic::sector_range(door.sector).start / BLOCK;
        if !self.may_load(key) {
            return None;
        }
        Some(self.slot.authenticate(block, door.key_type, key))
    }

    /// Notes that `key` opens `door`, because it just did or has just been written there.
    pub fn learn(&mut self, link: &mut Link<'_>, door: Door, key: Key) {
        self.opens.insert(door, key);
        if let Some(witness) = self.opening(door, key) {
            link.set_witness(witness);
        }
    }

    /// The command that opens a sector with one of `allowed`, if any key that we have does.
    pub fn open(
        &mut self,
        link: &mut Link<'_>,
        image: &Image,
        sector: usize,
        allowed: Keys,
    ) -> Result<Option<Command>, Failure> {
        for &key_type in allowed {
            if self.known_opening(sector, allowed).is_none() {
                self.search(link, image, Door { sector, key_type })?;
            }
        }
        let opening = self.known_opening(sector, allowed);
        if let Some(witness) = &opening {
            link.set_witness(witness.clone());
        }
        Ok(opening)
    }

    fn known_opening(&self, sector: usize, allowed: Keys) -> Option<Command> {
        let mut doors = allowed.iter().map(|&key_type| Door { sector, key_type });
        doors.find_map(|door| self.opening(door, self.key_to(door)?))
    }

    fn search(&mut self, link: &mut Link<'_>, image: &Image, door: Door) -> Result<(), Failure> {
        // The likeliest first, because each wrong key costs two wakes.
        let mut candidates: Vec<Key> = [expected_key(image, door), self.last_good].into_iter().flatten().collect();
        candidates.extend(&self.own_keys);
        candidates.extend(PUBLISHED);
        // Until a key has worked, nothing tells a refusal from lost frames, and sector 0 leads to all the others.
        let is_first_door = door == Door { sector: 0, key_type: KeyType::A } && self.refused.is_empty();
        if self.try_keys(link, image, door, &candidates)? {
            return Ok(());
        }
        if is_first_door {
            self.refused.clear();
            if self.try_keys(link, image, door, &candidates)? {
                return Ok(());
            }
        }
        if self.slot == KeySlot::Stored {
            self.sweep(link, image)?;
        }
        Ok(())
    }

    /// A card with one closed sector tends to have more. Trying them key by key spares the reader a round of loads
    /// for each.
    fn sweep(&mut self, link: &mut Link<'_>, image: &Image) -> Result<(), Failure> {
        for key in PUBLISHED.into_iter().rev() {
            for sector in classic::sectors(image) {
                if !self.try_key(link, image, Door { sector, key_type: KeyType::A }, key)? {
                    self.try_key(link, image, Door { sector, key_type: KeyType::B }, key)?;
                }
            }
        }
        Ok(())
    }

    fn try_keys(&mut self, link: &mut Link<'_>, image: &Image, door: Door, keys: &[Key]) -> Result<bool, Failure> {
        for key in keys {
            if self.try_key(link, image, door, *key)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// True if the door's key is known afterwards. A key that the door has refused is not tried again.
    fn try_key(&mut self, link: &mut Link<'_>, image: &Image, door: Door, key: Key) -> Result<bool, Failure> {
        if self.opens.contains_key(&door) {
            return Ok(true);
        }
        if self.refused.contains(&(door, key)) {
            return Ok(false);
        }
        let Some(opening) = self.opening(door, key) else { return Ok(false) };
        // Going back to a good key after each wrong one would wear a reader that stores its keys.
        if self.slot == KeySlot::Stored {
            link.clear_witness();
        }
        let is_promised = key == NDEF_KEY && expected_key(image, door) == Some(key);
        let attempt = if is_promised { opening } else { opening.may_be_refused() };
        let opens = link.establish(&attempt)?.is_answered();
        if opens {
            self.learn(link, door, key);
            self.last_good = Some(key);
        } else {
            self.refused.insert((door, key));
        }
        Ok(opens)
    }
}

/// The key that the directory leads one to expect.
fn expected_key(image: &Image, door: Door) -> Option<Key> {
    let may_have_directory = mad::announced(&image.memory).is_none_or(|directories| !directories.is_empty());
    match door.sector {
        _ if door.key_type == KeyType::B => None,
        0 | mad::SECOND_SECTOR if may_have_directory => Some(MAD_KEY),
        sector if mad::ndef_sectors(&image.memory).contains(&sector) => Some(NDEF_KEY),
        _ => None,
    }
}
