//! Where a reader takes a MIFARE Classic key, which is found by offering it one.

use super::Failure;
use super::link::{Command, Envelope, Link};
use super::trace::Secret;
use crate::tag::Key;
use crate::tag::family::classic::access::KeyType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KeySlot {
    /// A slot that forgets its key when the reader is unplugged.
    Volatile(u8),
    /// Slot 60 for key A and 61 for key B, both used as slot 1.
    ByType,
    /// The reader's own lasting memory, which each load wears and any program can use afterwards.
    Stored,
}

impl KeySlot {
    const ALL: [Self; 4] = [Self::Volatile(0), Self::ByType, Self::Volatile(0x20), Self::Stored];

    /// The first slot that takes `key`, which must be a published one. It is left loaded as a key A.
    pub fn find(link: &mut Link<'_>, key: Key) -> Result<Self, Failure> {
        let hinted = link.dialect.key_slot;
        let others = Self::ALL.into_iter().filter(|slot| *slot != hinted);
        for slot in [hinted].into_iter().chain(others) {
            if link.establish(&slot.load(KeyType::A, key))?.is_answered() {
                return Ok(slot);
            }
        }
        Err(Failure::Unable("take a MIFARE Classic key"))
    }

    fn load(self, key_type: KeyType, key: Key) -> Command {
        let (envelope, address) = match self {
            Self::Volatile(number) => (Envelope::Reader, [0x00, number]),
            Self::ByType => (Envelope::Reader, [0x00, key_code(key_type)]),
            Self::Stored => (Envelope::KeyStore, [0x20, 0]),
        };
        let apdu = [&[0xff, 0x82], &address[..], &[key.len() as u8], &key].concat();
        Command::new(envelope, "Load key", apdu).hiding(Secret::Sent(key.len()))
    }

    /// Opens the sector that holds `block`.
    pub fn authenticate(self, block: usize, key_type: KeyType, key: Key) -> Command {
        let number = match self {
            Self::Volatile(number) => number,
            Self::ByType => 1,
            Self::Stored => 0,
        };
        let apdu = vec![0xff, 0x86, 0, 0, 5, 1, 0, block as u8, key_code(key_type), number];
        let meaning = format!("Open block {block}, key {key_type:?}");
        Command::new(Envelope::Storage, meaning, apdu).after(self.load(key_type, key))
    }
}

fn key_code(key_type: KeyType) -> u8 {
    match key_type {
        KeyType::A => 0x60,
        KeyType::B => 0x61,
    }
}
