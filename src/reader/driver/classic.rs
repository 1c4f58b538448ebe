//! MIFARE Classic: sector by sector, with the published keys and the user's own. Nothing is ever searched for.

use std::collections::HashMap;
use std::ops::Range;

use super::Driver;
use crate::reader::link::Link;
use crate::reader::trace::Secret;
use crate::reader::{Failure, Scope};
use crate::tag::layout::access::{FACTORY_KEY, Key, KeyType, Keys, MAD_KEY, NDEF_KEY};
use crate::tag::layout::classic::{self, ACCESS, BLOCK};
use crate::tag::layout::mad;
use crate::tag::plan::{Plan, Refusal, Step};
use crate::tag::{Chip, Image, Layout};

const BOTH: Keys = &[KeyType::A, KeyType::B];

#[derive(Default)]
pub(super) struct Classic {
    size: Option<usize>,
    /// For each sector and key type that was tried, the key that opens it, if any does.
    tried: HashMap<(usize, KeyType), Option<Key>>,
    last_good: Option<Key>,
    /// The key in the reader, with its slot.
    loaded: Option<(KeyType, Key, u8)>,
    open: Option<(usize, KeyType)>,
}

impl Classic {
    pub fn new(size: Option<usize>) -> Self {
        Self { size, ..Self::default() }
    }

    /// The likeliest first, because each wrong key costs a reselect.
    fn candidates(&self, link: &Link<'_>, image: &Image, sector: usize, key_type: KeyType) -> Vec<Key> {
        let has_directory = mad::announced(&image.memory).is_none_or(|directories| !directories.is_empty());
        let expected = match sector {
            _ if key_type == KeyType::B => None,
            0 | 16 if has_directory => Some(MAD_KEY),
            _ => mad::ndef_sectors(&image.memory).contains(&sector).then_some(NDEF_KEY),
        };
        let all = expected.into_iter().chain(self.last_good).chain(link.credentials.keys.iter().copied()).chain([
            FACTORY_KEY,
            NDEF_KEY,
            MAD_KEY,
        ]);
        all.fold(Vec::new(), |mut keys, key| {
            keys.extend((!keys.contains(&key)).then_some(key));
            keys
        })
    }

    fn try_key(&mut self, link: &mut Link<'_>, sector: usize, key_type: KeyType, key: Key) -> Result<bool, Failure> {
        let is_loaded = |(loaded_type, loaded, _): &(KeyType, Key, u8)| {
            *loaded == key && (*loaded_type == key_type || !link.has_slot_per_key_type())
        };
        let slot = match self.loaded.filter(is_loaded) {
            Some((.., slot)) => slot,
            None => self.loaded.insert((key_type, key, link.load_key(key_type, key)?)).2,
        };
        let opens = link.authenticate(classic::sector_range(sector).start / BLOCK, key_type, slot)?;
        self.open = opens.then_some((sector, key_type));
        if opens {
            self.last_good = Some(key);
        } else {
            // A reset may empty the reader's key slots.
            self.loaded = None;
        }
        Ok(opens)
    }

    /// Opens a sector with one of `allowed`. False if no key that we have does.
    fn open(&mut self, link: &mut Link<'_>, image: &Image, sector: usize, allowed: Keys) -> Result<bool, Failure> {
        if allowed.iter().any(|key_type| self.open == Some((sector, *key_type))) {
            return Ok(true);
        }
        for &key_type in allowed {
            let known = self.tried.get(&(sector, key_type));
            for key in known
                .map_or_else(|| self.candidates(link, image, sector, key_type), |key| key.iter().copied().collect())
            {
                if self.try_key(link, sector, key_type, key)? {
                    self.tried.insert((sector, key_type), Some(key));
                    return Ok(true);
                }
            }
            self.tried.insert((sector, key_type), None);
        }
        Ok(false)
    }

    fn read(
        &mut self,
        link: &mut Link<'_>,
        image: &Image,
        offset: usize,
        allowed: Keys,
        secret: Secret,
    ) -> Result<Option<Vec<u8>>, Failure> {
        if !self.open(link, image, classic::sector_of(offset), allowed)? {
            return Ok(None);
        }
        let data = link.read_binary("block", offset / BLOCK, BLOCK as u8, secret)?;
        self.open = self.open.filter(|_| data.is_some());
        Ok(data.filter(|data| data.len() == BLOCK))
    }

    fn writers(image: &Image, offset: usize) -> Keys {
        classic::access(&image.memory, classic::sector_of(offset))
            .map_or(&[], |access| access.writers(classic::access_group(offset)))
    }
}

impl Driver for Classic {
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, _: Scope) -> Result<(), Failure> {
        image.memory.resize(self.size.unwrap_or(1024));
        if self.size.is_none() {
            self.fetch(link, image, 0..BLOCK)?;
            image.memory.resize(classic::size_by_sak(&image.memory));
        }
        image.chip = Chip::sized(Layout::Classic, image.memory.len());
        Ok(())
    }

    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        let sector = classic::sector_of(wanted.start);
        let at = classic::trailer(sector);
        // The access bits come first, because they say which key reads the rest.
        if image.memory.byte(at + ACCESS).is_none()
            && let Some(trailer) = self.read(link, image, at, BOTH, Secret::Reply)?
        {
            image.memory.write(at + ACCESS, &trailer[ACCESS..KeyType::B.offset()]);
            if classic::access(&image.memory, sector).is_some_and(|access| access.exposes_key_b()) {
                image.memory.write(at + KeyType::B.offset(), &trailer[KeyType::B.offset()..]);
            }
        }
        let access = classic::access(&image.memory, sector);
        for offset in classic::data_range(sector).step_by(BLOCK) {
            let allowed = access
                .filter(|_| image.memory.byte(offset).is_none())
                .map_or(&[][..], |access| access.readers(classic::access_group(offset)));
            if let Some(data) = self.read(link, image, offset, allowed, Secret::None)? {
                image.memory.write(offset, &data);
            }
        }
        // A key reads as zeros, so it is known only by having opened the sector.
        for key_type in BOTH {
            if let Some(Some(key)) = self.tried.get(&(sector, *key_type)) {
                image.memory.write(at + key_type.offset(), key);
            }
        }
        Ok(classic::sector_range(sector))
    }

    fn prepare(&mut self, link: &mut Link<'_>, image: &Image, plan: &Plan) -> Result<(), Failure> {
        for step in &plan.steps {
            let (sector, writers) = (classic::sector_of(step.offset), Self::writers(image, step.offset));
            let has_key =
                writers.iter().any(|key_type| self.tried.get(&(sector, *key_type)).is_some_and(Option::is_some));
            if writers.is_empty() {
                return Err(Refusal::Locked(image.places(&step.range().into())).into());
            }
            if !has_key && !self.open(link, image, sector, writers)? {
                return Err(Refusal::KeyNeeded(format!("sector {sector} for writing")).into());
            }
        }
        Ok(())
    }

    fn write(&mut self, link: &mut Link<'_>, image: &Image, step: &Step) -> Result<bool, Failure> {
        let sector = classic::sector_of(step.offset);
        let is_trailer = step.offset == classic::trailer(sector);
        let secret = if is_trailer { Secret::Sent(BLOCK) } else { Secret::None };
        let is_written = self.open(link, image, sector, Self::writers(image, step.offset))?
            && link.update_binary("block", step.offset / BLOCK, &step.data, secret)?;
        if is_trailer || !is_written {
            self.open = None;
        }
        for key_type in BOTH.iter().filter(|_| is_trailer && is_written) {
            self.tried.insert((sector, *key_type), step.data[key_type.offset()..].first_chunk().copied());
        }
        Ok(is_written)
    }
}
