//! A simulated Type 2 chip, with one-way bits, a password, a mirror, and reads that wrap.

use super::model::Model;
use crate::field::text;
use crate::ndef::placeholder::Mirror;
use crate::tag::family::type2::config::{ACCESS, AUTH0, COUNTER_ON, PACK, PROTECT_READS, PWD};
use crate::tag::family::type2::{self, Config, PAGE};
use crate::tag::{Analysis, Chip, Fact, Guard};

pub(super) const READ: u8 = 0x30;
pub(super) const WRITE: u8 = 0xa2;
const GET_VERSION: u8 = 0x60;
const FAST_READ: u8 = 0x3a;
const READ_SIG: u8 = 0x3c;
const READ_CNT: u8 = 0x39;
const PWD_AUTH: u8 = 0x1b;
const ACK: u8 = 0x0a;

impl Model {
    fn config(&self, offset: usize) -> Option<u8> {
        self.image.memory.byte(self.image.chip.and_then(Chip::password_config)? + offset)
    }

    /// The memory as reads show it.
    fn shown(&self) -> Vec<u8> {
        let mut memory = self.image.memory.clone();
        if let Some(at) = self.image.chip.and_then(Chip::password_config) {
            memory.write(at + PWD, &[0; 2 * PAGE]);
        }
        if let Some(active) = type2::active_mirror(&self.image) {
            let uid = text::hex_with(&self.uid_on_air(), "");
            let overlay = match active.mirror {
                Mirror::Uid => uid,
                Mirror::Counter => "000001".into(),
                _ => uid + "x000001",
            };
            memory.write(active.range.start, overlay.as_bytes());
        }
        memory.zero_filled().to_vec()
    }

    pub fn type2_command(&mut self, frame: &[u8]) -> Option<Vec<u8>> {
        let version = self.image.fact(Fact::Version);
        let end = self.read_limit() * PAGE;
        let start = frame.get(1).map_or(0, |page| usize::from(*page) * PAGE);
        match *frame {
            [READ, _] if start < end => {
                let shown = self.shown();
                let wrapping = shown[..end].iter().cycle();
                Some(wrapping.skip(start).take(4 * PAGE).copied().collect())
            }
            [WRITE, page, ref data @ ..] if (2..self.write_limit()).contains(&page.into()) => {
                self.write_page(start, data.try_into().ok()?)
            }
            _ if version.is_none() => None,
            [GET_VERSION] => version.map(<[u8]>::to_vec),
            [FAST_READ, first, last] if first <= last => {
                let wanted = start..(usize::from(last) + 1) * PAGE;
                self.shown()[..end].get(wanted).map(<[u8]>::to_vec)
            }
            [READ_SIG, 0] => Some(self.image.stated_fact(Fact::Signature, 32)),
            [READ_CNT, _] if self.has_setting(COUNTER_ON) => Some(vec![1, 0, 0]),
            [PWD_AUTH, ref password @ ..] => self.try_password(password),
            _ => None,
        }
    }

    fn has_setting(&self, bit: u8) -> bool {
        self.config(ACCESS).is_some_and(|access| access & bit != 0)
    }

    /// The first page that cannot be written.
    fn write_limit(&self) -> usize {
        let pages = self.image.unit_count();
        match self.config(AUTH0) {
            Some(first_guarded) if !self.is_unlocked => pages.min(first_guarded.into()),
            _ => pages,
        }
    }

    /// The first page that cannot be read.
    fn read_limit(&self) -> usize {
        const KEY_PAGES: usize = 4;
        if self.has_setting(PROTECT_READS) {
            return self.write_limit();
        }
        let hides_key = self.image.chip.and_then(Chip::type2).is_some_and(|spec| spec.config == Config::TripleDes);
        let pages = self.image.unit_count();
        if hides_key { pages - KEY_PAGES } else { pages }
    }

    fn try_password(&mut self, password: &[u8]) -> Option<Vec<u8>> {
        let own: Option<Vec<u8>> = (PWD..PWD + PAGE).map(|offset| self.config(offset)).collect();
        self.is_unlocked = own.as_deref() == Some(password);
        if !self.is_unlocked {
            self.wrong_passwords += 1;
            return None;
        }
        Some(vec![self.config(PACK)?, self.config(PACK + 1)?])
    }

    fn write_page(&mut self, start: usize, page: [u8; PAGE]) -> Option<Vec<u8>> {
        let analysis = Analysis::of(&self.image);
        if analysis.locked.contains(start) {
            return None;
        }
        for (offset, byte) in (start..).zip(page) {
            let old = self.image.memory.byte(offset)?;
            let new = match analysis.guard_at(offset) {
                Some(Guard::Factory) => old,
                Some(Guard::Lock | Guard::Capabilities) => old | byte,
                _ => byte,
            };
            self.image.memory.set(offset, Some(new));
        }
        Some(vec![ACK])
    }
}
