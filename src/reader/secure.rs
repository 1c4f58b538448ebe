//! An AES session with an NTAG 424 DNA (EV2 secure messaging), as sums with no I/O. The simulated chip shares them.
//!
//! The `ntag424` crate has all this too, but holds the session behind an async transport of its own. The link must
//! decide for each frame whether it may be sent again, and the log which bytes to mask.

use crc::{CRC_32_JAMCRC, Crc};

use crate::tag::aes::{AesKey, BLOCK, NO_IV};
use crate::tag::family::type4::dna::{MASTER_KEY, Mode};

pub(super) const MAC: usize = 8;
const TO_TAG: [u8; 2] = [0xa5, 0x5a];
const FROM_TAG: [u8; 2] = [0x5a, 0xa5];
const PADDING: u8 = 0x80;
/// The status under a reply's MAC.
const DONE: u8 = 0x00;

type Nonce = [u8; BLOCK];

pub(super) fn turned(mut nonce: Nonce) -> Nonce {
    nonce.rotate_left(1);
    nonce
}

/// An authentication between its two frames.
pub(super) struct Handshake {
    pub key: AesKey,
    pub ours: Nonce,
    pub theirs: Nonce,
}

impl Handshake {
    pub fn new(key: AesKey, challenge: &[u8], ours: Nonce) -> Option<Self> {
        Some(Self { key, ours, theirs: key.decrypt(NO_IV, challenge).try_into().ok()? })
    }

    pub fn response(&self) -> Vec<u8> {
        self.key.encrypt(NO_IV, &[self.ours, turned(self.theirs)].concat())
    }

    /// `None` unless the tag proves that it has the key too.
    pub fn finish(&self, answer: &[u8]) -> Option<Channel> {
        let clear = self.key.decrypt(NO_IV, answer);
        let (id, rest) = clear.split_first_chunk()?;
        rest.starts_with(&turned(self.ours)).then(|| self.channel(*id))
    }

    pub fn channel(&self, id: [u8; 4]) -> Channel {
        let ours = &self.ours;
        let theirs = &self.theirs;
        let mixed: Vec<u8> = ours[2..8].iter().zip(theirs).map(|(a, b)| a ^ b).collect();
        let seed = [&[0x00, 0x01, 0x00, 0x80], &ours[..2], &mixed, &theirs[6..], &ours[8..]].concat();
        let [cipher_key, mac_key] = [TO_TAG, FROM_TAG].map(|label| self.key.derive(&[&label, &seed[..]].concat()));
        Channel { cipher_key, mac_key, id, count: 0 }
    }
}

#[derive(Clone)]
pub(super) struct Channel {
    cipher_key: AesKey,
    mac_key: AesKey,
    id: [u8; 4],
    /// It rises between each command and its reply.
    pub count: u16,
}

impl Channel {
    pub fn mac(&self, code: u8, body: &[u8]) -> [u8; MAC] {
        self.mac_key.short_mac(&[&[code][..], &self.count.to_le_bytes(), &self.id, body].concat())
    }

    fn iv(&self) -> [u8; BLOCK] {
        self.cipher_key.iv_from(&[&TO_TAG[..], &self.id, &self.count.to_le_bytes()].concat())
    }

    /// A command's body.
    pub fn protect(&self, mode: Mode, code: u8, header: &[u8], data: &[u8]) -> Vec<u8> {
        let mut body = header.to_vec();
        if mode == Mode::Full {
            let mut padded = [data, &[PADDING]].concat();
            padded.resize(padded.len().next_multiple_of(BLOCK), 0);
            body.extend(self.cipher_key.encrypt(self.iv(), &padded));
        } else {
            body.extend(data);
        }
        if mode != Mode::Plain {
            body.extend(self.mac(code, &body));
        }
        body
    }

    /// The tag's side of [`Self::protect`], for data that is encrypted.
    pub fn decrypt(&self, data: &[u8]) -> Option<Vec<u8>> {
        let mut clear = self.cipher_key.decrypt(self.iv(), data);
        let end = clear.iter().rposition(|byte| *byte != 0).filter(|end| clear[*end] == PADDING)?;
        clear.truncate(end);
        Some(clear)
    }

    /// Moves on to the reply, and gives what one with no data must be.
    pub fn acknowledgement(&mut self, mode: Mode) -> Vec<u8> {
        self.count = self.count.wrapping_add(1);
        if mode == Mode::Plain { Vec::new() } else { self.mac(DONE, &[]).into() }
    }
}

pub(super) fn key_check(key: AesKey) -> [u8; 4] {
    Crc::<u32>::new(&CRC_32_JAMCRC).checksum(&key.0).to_le_bytes()
}

/// What ChangeKey sends. A key other than the session's comes with proof of its old value.
pub(super) fn key_change(number: u8, old: AesKey, new: AesKey, version: u8) -> Vec<u8> {
    if number == MASTER_KEY {
        return [&new.0[..], &[version]].concat();
    }
    let mixed: Vec<u8> = new.0.iter().zip(old.0).map(|(new, old)| new ^ old).collect();
    [&mixed[..], &[version], &key_check(new)].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ndef::tests::bytes;

    fn block(digits: &str) -> [u8; BLOCK] {
        bytes(digits).try_into().unwrap()
    }

    /// NXP's AN12196, tables 14 and 19.
    #[test]
    fn the_published_authentication_and_change_of_settings_come_out() {
        let challenge = bytes("A04C124213C186F22399D33AC2A30215");
        let handshake = Handshake::new(AesKey::FACTORY, &challenge, block("13C5DB8A5930439FC3DEF9A4C675360F")).unwrap();
        assert_eq!(handshake.response(), bytes("35C3E05A752E0144BAC0DE51C1F22C56B34408A23D8AEA266CAB947EA8E0118D"));
        assert!(handshake.finish(&[0; 32]).is_none());

        let answer = bytes("3FA64DB5446D1F34CD6EA311167F5E4985B89690C04A05F17FA7AB2F08120663");
        let mut channel = Channel { count: 1, ..handshake.finish(&answer).unwrap() };
        let body = channel.protect(Mode::Full, 0x5f, &[2], &bytes("40 00E0 C1 F121 200000 430000 430000"));
        assert_eq!(body, bytes("02 61B6D97903566E84C3AE5274467E89EA D799B7C1A0EF7A04"));
        assert_eq!(channel.acknowledgement(Mode::Full), bytes("57BFF87B1241E93D"));
    }

    /// The same note, tables 26 and 27.
    #[test]
    fn the_published_key_changes_come_out() {
        let mut channel = Channel {
            cipher_key: AesKey(block("4CF3CB41A22583A61E89B158D252FC53")),
            mac_key: AesKey(block("5529860B2FC5FB6154B7F28361D30BF9")),
            id: [0x76, 0x14, 0x28, 0x1a],
            count: 2,
        };
        let changes = [
            (2, "F3847D627727ED3BC9C4CC050489B966", "5D0CE20BCD1D06E6"),
            (0, "5004BF991F408672B1EF00F08F9E8647", "A6610234BDED6432"),
        ];
        for (number, key, mac) in changes {
            let data = key_change(number, AesKey::FACTORY, AesKey(block(key)), 1);
            assert!(channel.protect(Mode::Full, 0xc4, &[number], &data).ends_with(&bytes(mac)), "key {number}");
            channel.acknowledgement(Mode::Full);
        }
    }
}
