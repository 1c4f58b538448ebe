//! A simulated reader with simulated tags. It answers APDUs behind the same trait as PC/SC.

mod classic;
mod model;
mod reader;
pub(crate) mod tags;
mod type2;
mod type4;

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use self::model::Model;
use self::reader::Reader;
use super::Failure;
use super::dialect::DEMO_READER;
use super::transport::{Backend, Slot, Transport};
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
    desk: Arc<(Mutex<Desk>, Condvar)>,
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
        Self { desk: Arc::new((Mutex::new(desk), Condvar::new())), name, seen: None }
    }

    fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.0.lock().unwrap_or_else(PoisonError::into_inner)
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
        desk.tags.iter_mut().for_each(Model::select);
        desk.reader = Reader::new(self.name);
        self.desk.1.notify_all();
    }

    /// Places one more tag of a kind, with a UID of its own.
    pub fn place_fresh(&self, kind: &tags::DemoTag) {
        let number = self.desk().tags.len() as u32;
        self.place(Some(self.add(kind.image(number))));
    }

    pub fn placed(&self) -> Option<usize> {
        self.desk().placed
    }

    /// What a tag really holds.
    #[cfg(test)]
    pub fn image(&self, tag: usize) -> Image {
        self.desk().tags[tag].image.clone()
    }
}

impl Backend for Demo {
    fn slots(&mut self, timeout: Duration) -> Result<Vec<Slot>, Failure> {
        let waited = self.desk.1.wait_timeout_while(self.desk(), timeout, |desk| Some(desk.events) == self.seen);
        let desk = waited.unwrap_or_else(PoisonError::into_inner).0;
        let slot =
            Slot { name: self.name.into(), atr: desk.placed.map(|tag| desk.tags[tag].atr()), events: desk.events };
        drop(desk);
        self.seen = Some(slot.events);
        Ok(vec![slot])
    }

    fn connect(&mut self, _: &str, work: &mut dyn FnMut(&mut dyn Transport)) -> Result<(), Failure> {
        let events = self.desk().events;
        work(&mut Connection { demo: self, events });
        Ok(())
    }
}

struct Connection<'d> {
    demo: &'d Demo,
    events: u32,
}

impl Connection<'_> {
    fn with_tag<T>(&self, work: impl FnOnce(&mut Reader, &mut Model) -> T) -> Result<T, Failure> {
        let desk = &mut *self.demo.desk();
        let tag = desk.placed.filter(|_| desk.events == self.events).ok_or(Failure::TagGone)?;
        Ok(work(&mut desk.reader, &mut desk.tags[tag]))
    }
}

impl Transport for Connection<'_> {
    fn transmit(&mut self, apdu: &[u8]) -> Result<Vec<u8>, Failure> {
        self.with_tag(|reader, tag| reader.transmit(tag, apdu))
    }

    fn reset(&mut self) -> Result<(), Failure> {
        self.with_tag(|_, tag| tag.select())
    }
}
