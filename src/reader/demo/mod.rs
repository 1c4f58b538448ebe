//! A simulated reader with simulated tags. It answers APDUs behind the same trait as PC/SC.

mod classic;
mod desfire;
mod dna;
mod model;
mod reader;
pub(crate) mod tags;
mod type2;
mod type3;
mod type4;
mod type5;

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use self::model::Model;
use self::reader::Reader;
use super::Failure;
use super::dialect::DEMO_READER;
use super::transport::{Backend, Slot, Transport, Wake};
use crate::tag::Image;

struct Desk {
    reader: Reader,
    tags: Vec<Model>,
    placed: Option<usize>,
    events: u32,
}

/// A handle on the simulation. Clones share it, so that one can be the backend while another moves the tags.
#[derive(Clone)]
pub(crate) struct Demo {
    desk: Arc<Mutex<Desk>>,
    /// Signalled when a tag is placed or lifted.
    moved: Arc<Condvar>,
    name: &'static str,
    seen: Option<u32>,
}

impl Demo {
    pub fn new() -> Self {
        Self::posing_as(DEMO_READER)
    }

    /// A reader that speaks the dialect which goes with `name`.
    pub fn posing_as(name: &'static str) -> Self {
        let desk = Desk { reader: Reader::new(name), tags: Vec::new(), placed: None, events: 0 };
        Self { desk: Arc::new(Mutex::new(desk)), moved: Arc::default(), name, seen: None }
    }

    fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives the number by which the tag is placed.
    pub fn add(&self, image: Image) -> usize {
        let mut desk = self.desk();
        desk.tags.push(Model::new(image));
        desk.tags.len() - 1
    }

    /// Puts a tag on the reader in place of any other, or lifts it.
    pub fn place(&self, tag: Option<usize>) {
        let mut desk = self.desk();
        desk.placed = tag.filter(|tag| *tag < desk.tags.len());
        desk.events = desk.events.wrapping_add(1);
        for tag in &mut desk.tags {
            tag.select();
        }
        self.moved.notify_all();
    }

    /// Places one more tag of a kind, with a UID of its own.
    pub fn place_fresh(&self, kind: &tags::DemoTag) {
        let number = self.desk().tags.len() as u32;
        self.place(Some(self.add(kind.image(number))));
    }

    pub fn placed(&self) -> Option<usize> {
        self.desk().placed
    }

    /// What the reader replies when the tag hears nothing. The tag is left as a lost frame leaves it.
    #[cfg(test)]
    pub fn lose_frame(&self, apdu: &[u8]) -> Vec<u8> {
        let desk = &mut *self.desk();
        let Some(tag) = desk.placed else { return Vec::new() };
        let tag = &mut desk.tags[tag];
        tag.is_deaf = true;
        let reply = desk.reader.transmit(tag, apdu);
        tag.is_deaf = false;
        tag.fall_silent();
        reply
    }

    /// Changes a tag as a phone would, behind the reader's back.
    #[cfg(test)]
    pub fn alter(&self, tag: usize, change: impl FnOnce(&mut Image)) {
        change(&mut self.desk().tags[tag].image);
    }

    #[cfg(test)]
    pub fn is_silent(&self) -> bool {
        let desk = self.desk();
        desk.placed.is_some_and(|tag| desk.tags[tag].is_silent)
    }

    /// How often a tag has been sent a password that is not its own.
    #[cfg(test)]
    pub fn aes_keys(&self, tag: usize) -> crate::tag::aes::KeySet {
        crate::tag::aes::KeySet(self.desk().tags[tag].dna.keys)
    }

    #[cfg(test)]
    pub fn wrong_passwords(&self, tag: usize) -> usize {
        self.desk().tags[tag].wrong_passwords
    }

    /// What a tag really holds.
    #[cfg(test)]
    pub fn image(&self, tag: usize) -> Image {
        self.desk().tags[tag].image.clone()
    }
}

impl Backend for Demo {
    fn slots(&mut self, timeout: Duration) -> Result<Vec<Slot>, Failure> {
        let waited = self.moved.wait_timeout_while(self.desk(), timeout, |desk| Some(desk.events) == self.seen);
        let (desk, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let slot =
            Slot { name: self.name.into(), atr: desk.placed.map(|tag| desk.tags[tag].atr()), events: desk.events };
        drop(desk);
        self.seen = Some(slot.events);
        Ok(vec![slot])
    }

    fn transport(&mut self, _: &str) -> Result<Box<dyn Transport>, Failure> {
        Ok(Box::new(Connection { demo: self.clone(), stay: None }))
    }

    fn twin(&self) -> Box<dyn Backend> {
        Box::new(self.clone())
    }
}

struct Connection {
    demo: Demo,
    /// The count of events when it connected. A tag that has left since then needs a new connection.
    stay: Option<u32>,
}

impl Connection {
    fn with_tag<T>(&self, work: impl FnOnce(&mut Reader, &mut Model) -> T) -> Result<T, Failure> {
        let desk = &mut *self.demo.desk();
        match desk.placed {
            Some(tag) if self.stay == Some(desk.events) => Ok(work(&mut desk.reader, &mut desk.tags[tag])),
            _ => Err(Failure::TagGone),
        }
    }
}

impl Transport for Connection {
    fn select(&mut self, wake: Wake) -> Result<Vec<u8>, Failure> {
        if self.stay.is_none() {
            self.stay = Some(self.demo.desk().events);
        }
        let atr = self.with_tag(|_, tag| {
            if wake != Wake::Join {
                tag.select();
            }
            tag.atr()
        });
        if atr.is_err() {
            self.stay = None;
        }
        atr
    }

    fn transmit(&mut self, apdu: &[u8]) -> Result<Vec<u8>, Failure> {
        self.with_tag(|reader, tag| reader.transmit(tag, apdu))
    }
}
