//! AES keys, and the few operations that chips do with them.

use std::fmt;

use aes::Aes128;
use aes::cipher::{Array, BlockModeDecrypt, BlockModeEncrypt, KeyInit, KeyIvInit};
use cmac::{Cmac, Mac};

pub(crate) const BLOCK: usize = 16;
pub(crate) const KEY_COUNT: usize = 5;
pub(crate) const NO_IV: [u8; BLOCK] = [0; BLOCK];

/// It prints as stars, so that no log can hold it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct AesKey(pub [u8; BLOCK]);

impl fmt::Debug for AesKey {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("****")
    }
}

/// From the system's generator.
pub(crate) fn random_block() -> Result<[u8; BLOCK], getrandom::Error> {
    let mut block = [0; BLOCK];
    getrandom::fill(&mut block)?;
    Ok(block)
}

impl AesKey {
    pub const FACTORY: Self = Self([0; BLOCK]);

    /// In CBC mode. Bytes after the last whole block are dropped.
    pub fn encrypt(self, iv: [u8; BLOCK], data: &[u8]) -> Vec<u8> {
        let mut data = data[..data.len() / BLOCK * BLOCK].to_vec();
        let (blocks, _) = Array::slice_as_chunks_mut(&mut data);
        cbc::Encryptor::<Aes128>::new(&self.0.into(), &iv.into()).encrypt_blocks(blocks);
        data
    }

    pub fn decrypt(self, iv: [u8; BLOCK], data: &[u8]) -> Vec<u8> {
        let mut data = data[..data.len() / BLOCK * BLOCK].to_vec();
        let (blocks, _) = Array::slice_as_chunks_mut(&mut data);
        cbc::Decryptor::<Aes128>::new(&self.0.into(), &iv.into()).decrypt_blocks(blocks);
        data
    }

    /// `start`, filled up with zeros and encrypted, which is how NXP makes an IV.
    pub fn iv_from(self, start: &[u8]) -> [u8; BLOCK] {
        self.encrypt(NO_IV, &zero_padded(start)).try_into().unwrap_or(NO_IV)
    }

    /// The CMAC of `data`, as a key.
    pub fn derive(self, data: &[u8]) -> Self {
        let mac = <Cmac<Aes128> as KeyInit>::new(&self.0.into()).chain_update(data);
        Self(mac.finalize().into_bytes().into())
    }

    /// Every second byte of the CMAC.
    pub fn short_mac(self, data: &[u8]) -> [u8; 8] {
        let Self(mac) = self.derive(data);
        std::array::from_fn(|index| mac[2 * index + 1])
    }

    /// The version that this key is stored with. It follows from the key, so that a tag can be asked whether it has
    /// the key without a try at it. Other tools count up from 0.
    pub fn version(self) -> u8 {
        const LOWEST: u8 = 0x10;
        let [check, ..] = self.short_mac(b"Tagscope key version");
        LOWEST + check % (u8::MAX - LOWEST + 1)
    }
}

pub(crate) fn zero_padded(start: &[u8]) -> [u8; BLOCK] {
    std::array::from_fn(|index| start.get(index).copied().unwrap_or(0))
}

/// All of a chip's keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KeySet(pub [AesKey; KEY_COUNT]);

/// What a tag shows of one of its keys, without a try at it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyState {
    Factory,
    Changed { version: u8 },
}

impl KeyState {
    pub fn is_that_of(self, key: AesKey) -> bool {
        self == Self::Changed { version: key.version() }
    }
}

/// The keys that a person has given.
#[derive(Clone, Debug, Default)]
pub(crate) struct OwnKeys {
    /// Given one by one, and meant for this tag whatever it shows.
    pub typed: [Option<AesKey>; KEY_COUNT],
    /// Meant for a tag whose keys are not the factory's.
    pub filed: Option<KeySet>,
    /// Meant only for a tag that shows their versions.
    pub recognised: Option<KeySet>,
    /// The tag has turned a key down, so not even the factory's is tried.
    pub are_withheld: bool,
}

impl OwnKeys {
    pub fn is_empty(&self) -> bool {
        self.filed.is_none() && self.typed.iter().all(Option::is_none)
    }

    /// The key that is most worth a try. Nothing is guessed.
    pub fn for_tag(&self, number: u8, state: KeyState) -> Option<AesKey> {
        let index = usize::from(number);
        let typed = *self.typed.get(index).filter(|_| !self.are_withheld)?;
        let [filed, recognised] = [self.filed, self.recognised].map(|set| set.map(|KeySet(keys)| keys[index]));
        let shown = [recognised, filed].into_iter().flatten().find(|key| state.is_that_of(*key));
        shown.or(typed).or(if state == KeyState::Factory { Some(AesKey::FACTORY) } else { filed })
    }

    /// Some tools leave the version of a key that they change at 0, so the file's key may be the one after all.
    pub fn second_choice(&self, number: u8, state: KeyState) -> Option<AesKey> {
        let index = usize::from(number);
        let is_open = state == KeyState::Factory && !self.are_withheld && self.typed.get(index)?.is_none();
        self.filed.map(|KeySet(keys)| keys[index]).filter(|key| is_open && *key != AesKey::FACTORY)
    }

    /// Where there is no tag to ask.
    pub fn given(&self, number: usize) -> Option<AesKey> {
        (*self.typed.get(number)?).or(self.filed.map(|KeySet(keys)| keys[number]))
    }
}
