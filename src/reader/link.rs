//! A connection to one tag, with the PC/SC storage commands.

use std::fmt::Display;
use std::time::Instant;

use super::Failure;
use super::dialect::{Dialect, KeySlot, Native};
use super::native::Protocol;
use super::trace::{Exchange, Secret};
use super::transport::Transport;
use crate::tag::Image;
use crate::tag::layout::access::{Key, KeyType, PUBLISHED_KEYS};
use crate::tag::plan::Password;

pub(super) const OK: [u8; 2] = [0x90, 0x00];

/// What a person has given us to open a tag with. Nothing else is ever tried, but for the published Classic keys.
#[derive(Clone, Default)]
pub(crate) struct Credentials {
    pub password: Option<Password>,
    pub keys: Vec<Key>,
}

/// Follows a job while it runs.
pub(crate) trait Observer {
    fn exchange(&mut self, _exchange: Exchange) {}

    /// More of the tag has been read.
    fn partial(&mut self, _image: &Image) {}

    fn progress(&mut self, _done: usize, _total: usize) {}

    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Observer for () {}

pub(super) struct Link<'a> {
    transport: &'a mut dyn Transport,
    pub observer: &'a mut dyn Observer,
    pub credentials: Credentials,
    pub is_demo: bool,
    key_slot: KeySlot,
    /// The ways to send a native frame that the reader has not turned down.
    pub native: &'static [Native],
    pub open_session: Option<Protocol>,
    /// As it travels: low byte first for Type 5.
    pub uid: Vec<u8>,
    pub apdus: usize,
    /// A password has opened the tag, which must not stay open for the next program.
    pub is_unlocked: bool,
}

impl<'a> Link<'a> {
    pub fn open(
        transport: &'a mut dyn Transport,
        slot: &str,
        credentials: Credentials,
        observer: &'a mut dyn Observer,
    ) -> Result<Self, Failure> {
        let Dialect { native, key_slot, .. } = *Dialect::of(slot);
        let is_demo = slot == super::dialect::DEMO_READER;
        let mut link = Self {
            transport,
            observer,
            credentials,
            is_demo,
            key_slot,
            native,
            open_session: None,
            uid: Vec::new(),
            apdus: 0,
            is_unlocked: false,
        };
        link.uid = match link.read_uid()? {
            Some(uid) => uid,
            // Another program may have left the tag silent, or a transparent session open.
            None => {
                link.open_session = native.contains(&Native::Session).then_some(Protocol::TypeA);
                link.reset()?
            }
        };
        Ok(link)
    }

    /// Sends an APDU as it is, and logs it.
    pub fn exchange(&mut self, meaning: impl Display, secret: Secret, apdu: &[u8]) -> Result<Vec<u8>, Failure> {
        let start = Instant::now();
        let reply = self.transport.transmit(apdu);
        self.apdus += 1;
        let logged = reply.as_deref().map_err(ToString::to_string);
        self.observer.exchange(Exchange::new(meaning.to_string(), secret, apdu, logged, start.elapsed()));
        reply
    }

    pub fn check_cancelled(&self) -> Result<(), Failure> {
        if self.observer.is_cancelled() { Err(Failure::Cancelled) } else { Ok(()) }
    }

    /// Sends an APDU outside any transparent session.
    pub fn send(&mut self, meaning: impl Display, secret: Secret, apdu: &[u8]) -> Result<Vec<u8>, Failure> {
        self.check_cancelled()?;
        self.end_session()?;
        self.exchange(meaning, secret, apdu)
    }

    /// The reply's data, or `None` for any status but success.
    pub fn command(&mut self, meaning: impl Display, secret: Secret, apdu: &[u8]) -> Result<Option<Vec<u8>>, Failure> {
        Ok(self.send(meaning, secret, apdu)?.strip_suffix(&OK).map(<[u8]>::to_vec))
    }

    fn read_uid(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        Ok(self.command("Get UID", Secret::None, &[0xff, 0xca, 0, 0, 0])?.filter(|uid| (4..=10).contains(&uid.len())))
    }

    fn reset(&mut self) -> Result<Vec<u8>, Failure> {
        self.end_session()?;
        self.transport.reset()?;
        self.is_unlocked = false;
        if let Some(uid) = self.read_uid()? {
            return Ok(uid);
        }
        self.transport.settle();
        self.read_uid()?.ok_or(Failure::TagGone)
    }

    /// Wakes a tag that a refusal has silenced. That also tells a refusal from a tag that has left or been swapped.
    pub fn reselect(&mut self) -> Result<(), Failure> {
        if self.reset()? == self.uid { Ok(()) } else { Err(Failure::OtherTag) }
    }

    /// Passes a result on, reselecting the tag if it is a refusal.
    pub fn or_reselect<T>(&mut self, result: Option<T>) -> Result<Option<T>, Failure> {
        if result.is_none() {
            self.reselect()?;
        }
        Ok(result)
    }

    /// Asks for `length` bytes. Some readers give fewer, so the caller goes by what came.
    pub fn read_binary(
        &mut self,
        noun: &str,
        unit: usize,
        length: u8,
        secret: Secret,
    ) -> Result<Option<Vec<u8>>, Failure> {
        let [high, low] = (unit as u16).to_be_bytes();
        let data = self.command(format_args!("Read {noun} {unit}"), secret, &[0xff, 0xb0, high, low, length])?;
        self.or_reselect(data.filter(|data| !data.is_empty()))
    }

    pub fn update_binary(&mut self, noun: &str, unit: usize, data: &[u8], secret: Secret) -> Result<bool, Failure> {
        let [high, low] = (unit as u16).to_be_bytes();
        let apdu = [&[0xff, 0xd6, high, low, data.len() as u8], data].concat();
        let reply = self.command(format_args!("Write {noun} {unit}"), secret, &apdu)?;
        Ok(self.or_reselect(reply)?.is_some())
    }

    /// Gives the slot to authenticate with.
    pub fn load_key(&mut self, key_type: KeyType, key: Key) -> Result<u8, Failure> {
        let (load, slot) = match self.key_slot {
            KeySlot::Number(slot) => (slot, slot),
            KeySlot::ByType => (key_code(key_type), 1),
        };
        // Some Omnikey readers have only lasting slots. A published key may stay in one; a person's own may not.
        let is_published = PUBLISHED_KEYS.iter().any(|(published, _)| *published == key);
        for storage in [0x00, 0x20].into_iter().take(1 + usize::from(is_published)) {
            let apdu = [&[0xff, 0x82, storage, load, 6], &key[..]].concat();
            if self.command("Load key", Secret::Sent(key.len()), &apdu)?.is_some() {
                return Ok(slot);
            }
        }
        Err(Failure::Unable("hold a MIFARE Classic key without storing it"))
    }

    pub fn has_slot_per_key_type(&self) -> bool {
        self.key_slot == KeySlot::ByType
    }

    pub fn authenticate(&mut self, block: usize, key_type: KeyType, slot: u8) -> Result<bool, Failure> {
        let apdu = [0xff, 0x86, 0, 0, 5, 1, 0, block as u8, key_code(key_type), slot];
        let reply = self.command(format_args!("Open block {block}, key {key_type:?}"), Secret::None, &apdu)?;
        Ok(self.or_reselect(reply)?.is_some())
    }

    /// Leaves the reader and the tag as the next program expects them.
    pub fn close(&mut self) {
        // The tag may be gone by now, and the job's own result is what matters.
        _ = self.end_session();
        if self.is_unlocked {
            _ = self.transport.reset();
        }
    }
}

fn key_code(key_type: KeyType) -> u8 {
    0x60 + key_type as u8
}
