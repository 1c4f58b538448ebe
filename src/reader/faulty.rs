//! The demo reader behind a layer that can fail at any call, for tests, fuzzing and benchmarks. No time passes in it
//! but what the link waits, and that at once.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::demo::Demo;
use super::transport::{Backend, Slot, Transport, Wake};
use super::{Credentials, Failure, Observer, Session, Station};
use crate::tag::Image;

/// An outage wakes nobody, so waits are kept short.
const LONGEST_WAIT: Duration = Duration::from_millis(20);

/// Sees each APDU first, and may answer in the reader's place.
type Meddler = Box<dyn FnMut(&[u8], &mut Scene<'_>) -> Option<Result<Vec<u8>, Failure>> + Send>;

/// What a meddler can reach.
pub(crate) struct Scene<'a> {
    pub demo: &'a Demo,
    reader: &'a mut dyn Transport,
    pub clock: Duration,
    comeback: &'a mut Option<Comeback>,
}

struct Comeback {
    tag: Option<usize>,
    at: Duration,
}

#[cfg_attr(not(test), allow(dead_code))]
impl Scene<'_> {
    /// Lets an APDU reach the tag.
    pub fn pass_on(&mut self, apdu: &[u8]) -> Result<Vec<u8>, Failure> {
        self.reader.transmit(apdu)
    }

    /// Lifts the tag, and places `tag` once the link has waited that long.
    pub fn swap_after(&mut self, away: Duration, tag: Option<usize>) {
        self.demo.place(None);
        *self.comeback = Some(Comeback { tag, at: self.clock + away });
    }

    pub fn lift_for(&mut self, away: Duration) {
        self.swap_after(away, self.demo.placed());
    }
}

#[derive(Default)]
pub(crate) struct Script {
    /// What the service says in place of listing readers.
    pub outage: Option<Failure>,
    pub is_unplugged: bool,
    /// The slot's name, where that is not the one that goes with the reader's nature.
    pub alias: Option<&'static str>,
    /// The ATR that an empty slot reports.
    pub empty_atr: Option<Vec<u8>>,
    /// How many connections another program blocks.
    pub holds: usize,
    /// Only a power cycle wakes a silent tag.
    pub has_weak_reset: bool,
    pub meddler: Option<Meddler>,
    pub sent: Vec<Vec<u8>>,
    /// Each select, with the number of APDUs sent before it.
    pub selects: Vec<(usize, Wake)>,
    /// How long a tag may be away in [`Faulty::run`].
    pub patience: Duration,
    /// All the time that the link has waited.
    pub clock: Duration,
    comeback: Option<Comeback>,
}

#[derive(Clone)]
pub(crate) struct Faulty {
    pub demo: Demo,
    script: Arc<Mutex<Script>>,
}

impl Faulty {
    /// A reader of this name, with `tag` on it as tag 0.
    pub fn holding(reader: &'static str, tag: Image) -> Self {
        let demo = Demo::posing_as(reader);
        demo.place(Some(demo.add(tag)));
        Self { demo, script: Arc::default() }
    }

    pub fn script(&self) -> MutexGuard<'_, Script> {
        self.script.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn meddle(
        &self,
        meddler: impl FnMut(&[u8], &mut Scene<'_>) -> Option<Result<Vec<u8>, Failure>> + Send + 'static,
    ) {
        self.script().meddler = Some(Box::new(meddler));
    }

    /// Runs a job on the tag that is on the reader.
    pub fn run<T>(
        &self,
        credentials: &Credentials,
        job: impl FnMut(&mut Session<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        self.run_observed(credentials, &mut (), job)
    }

    pub fn run_observed<T>(
        &self,
        credentials: &Credentials,
        observer: &mut dyn Observer,
        mut job: impl FnMut(&mut Session<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut station = Station::new(Box::new(self.clone()), None);
        station.patience = self.script().patience;
        let placement = station.wait(None, Some(Duration::ZERO))?;
        station.run(&placement, None, credentials, observer, &mut job)
    }
}

impl Backend for Faulty {
    fn slots(&mut self, timeout: Duration) -> Result<Vec<Slot>, Failure> {
        let mut slots = self.demo.slots(timeout.min(LONGEST_WAIT))?;
        let script = self.script();
        if let Some(outage) = &script.outage {
            return Err(outage.clone());
        }
        if script.is_unplugged {
            slots.clear();
        }
        for slot in &mut slots {
            if let Some(alias) = script.alias {
                slot.name = alias.into();
            }
            if slot.atr.is_none() {
                slot.atr.clone_from(&script.empty_atr);
            }
        }
        Ok(slots)
    }

    fn transport(&mut self, slot: &str) -> Result<Box<dyn Transport>, Failure> {
        Ok(Box::new(Meddled { inner: self.demo.transport(slot)?, reader: self.clone(), start: Instant::now() }))
    }

    fn twin(&self) -> Box<dyn Backend> {
        Box::new(self.clone())
    }
}

struct Meddled {
    inner: Box<dyn Transport>,
    reader: Faulty,
    start: Instant,
}

impl Transport for Meddled {
    fn select(&mut self, wake: Wake) -> Result<Vec<u8>, Failure> {
        let mut script = self.reader.script();
        let apdus = script.sent.len();
        script.selects.push((apdus, wake));
        if script.holds > 0 {
            script.holds -= 1;
            return Err(Failure::Busy);
        }
        self.inner.select(if script.has_weak_reset && wake == Wake::Reset { Wake::Join } else { wake })
    }

    fn transmit(&mut self, apdu: &[u8]) -> Result<Vec<u8>, Failure> {
        let script = &mut *self.reader.script();
        script.sent.push(apdu.into());
        let demo = &self.reader.demo;
        let mut scene = Scene { demo, reader: &mut *self.inner, clock: script.clock, comeback: &mut script.comeback };
        let answer = script.meddler.as_mut().and_then(|meddler| meddler(apdu, &mut scene));
        answer.unwrap_or_else(|| self.inner.transmit(apdu))
    }

    fn pause(&mut self, duration: Duration) {
        let script = &mut *self.reader.script();
        script.clock += duration;
        if let Some(comeback) = script.comeback.take_if(|comeback| comeback.at <= script.clock) {
            self.reader.demo.place(comeback.tag);
        }
    }

    fn now(&self) -> Instant {
        self.start + self.reader.script().clock
    }
}
