//! A simulated Type 2 chip, with one-way bits, a password, a mirror, and reads that wrap.

use super::model::Model;
use crate::field::text;
use crate::ndef::placeholder::Mirror;
use crate::tag::family::type2::config::{ACCESS, AUTH0, COUNTER_ON, PACK, PROTECT_READS, PWD};
use crate::tag::family::type2::{self, Config, PAGE};
use crate::tag::{Analysis, Chip, Fact, Guard};

const ACK: u8 = 0x0a;

impl Model {
    fn config(&self, offset: usize) -> Option<u8> {
        self.image.memory.byte(self.image.chip.and_then(Chip::password_config)? + offset)
    }

    /// The first page that is out of reach.
    fn limit(&self, is_write: bool) -> usize {
        let hides_key =
            !is_write && self.image.chip.and_then(Chip::type2).is_some_and(|spec| spec.config == Config::TripleDes);
        let pages = self.image.unit_count() - if hides_key { 4 } else { 0 };
        let is_guarded =
            !self.is_unlocked && (is_write || self.config(ACCESS).is_some_and(|access| access & PROTECT_READS != 0));
        self.config(AUTH0).filter(|_| is_guarded).map_or(pages, |first| pages.min(first.into()))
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
                Mirror::Both => uid + "x000001",
            };
            memory.write(active.range.start, overlay.as_bytes());
        }
        memory.zero_filled().to_vec()
    }

    pub fn type2_command(&mut self, frame: &[u8]) -> Option<Vec<u8>> {
        let (version, end) = (self.image.fact(Fact::Version).map(<[u8]>::to_vec), self.limit(false) * PAGE);
        let start = frame.get(1).map_or(0, |page| usize::from(*page) * PAGE);
        match *frame {
            [0x30, _] if start < end => {
                Some(self.shown()[..end].iter().cycle().skip(start).take(4 * PAGE).copied().collect())
            }
            [0xa2, page, a, b, c, d] if (2..self.limit(true)).contains(&page.into()) => {
                self.write_page(start, [a, b, c, d])
            }
            _ if version.is_none() => None,
            [0x60] => version,
            [0x3a, first, last] if first <= last => {
                Some(self.shown()[..end].get(start..(usize::from(last) + 1) * PAGE)?.to_vec())
            }
            [0x3c, 0] => Some(self.image.stated_fact(Fact::Signature, 32)),
            [0x39, _] => self.config(ACCESS).filter(|access| access & COUNTER_ON != 0).map(|_| vec![1, 0, 0]),
            [0x1b, ref password @ ..] => {
                self.is_unlocked =
                    (0..PAGE).map(|index| self.config(PWD + index)).eq(password.iter().copied().map(Some));
                self.wrong_passwords += usize::from(!self.is_unlocked);
                [PACK, PACK + 1].into_iter().map(|at| self.config(at).filter(|_| self.is_unlocked)).collect()
            }
            _ => None,
        }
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
