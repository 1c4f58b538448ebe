//! The demo reader behind a layer that can fail at any call, for tests, fuzzing and benchmarks.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::demo::Demo;
use super::transport::{Backend, Slot, Transport};
use super::{Credentials, Failure, Session, Station};
use crate::tag::Image;

/// Sees each APDU first, and may answer in the reader's place.
type Meddler = Box<dyn FnMut(&[u8], &Demo) -> Option<Result<Vec<u8>, Failure>> + Send>;

#[derive(Default)]
pub(crate) struct Script {
    /// What the service says in place of listing readers.
    pub outage: Option<Failure>,
    pub is_unplugged: bool,
    /// How many connections another program blocks.
    pub holds: usize,
    pub meddler: Option<Meddler>,
    pub sent: Vec<Vec<u8>>,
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

    pub fn meddle(&self, meddler: impl FnMut(&[u8], &Demo) -> Option<Result<Vec<u8>, Failure>> + Send + 'static) {
        self.script().meddler = Some(Box::new(meddler));
    }

    /// Runs a job on the tag that is on the reader.
    pub fn run<T>(
        &self,
        credentials: &Credentials,
        mut job: impl FnMut(&mut Session<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut station = Station::new(Box::new(self.clone()), None);
        let placement = station.wait(None, Some(Duration::ZERO))?;
        station.run(&placement, None, credentials, &mut (), &mut job)
    }
}

impl Backend for Faulty {
    fn slots(&mut self, timeout: Duration) -> Result<Vec<Slot>, Failure> {
        let slots = self.demo.slots(timeout)?;
        let script = self.script();
        script.outage.clone().map_or(Ok(if script.is_unplugged { Vec::new() } else { slots }), Err)
    }

    fn connect(&mut self, slot: &str, work: &mut dyn FnMut(&mut dyn Transport)) -> Result<(), Failure> {
        let holds = self.script().holds;
        if holds > 0 {
            self.script().holds = holds - 1;
            return Err(Failure::Busy);
        }
        let reader = self.clone();
        self.demo.connect(slot, &mut |inner| work(&mut Meddled { inner, reader: &reader }))
    }
}

struct Meddled<'a> {
    inner: &'a mut dyn Transport,
    reader: &'a Faulty,
}

impl Transport for Meddled<'_> {
    fn transmit(&mut self, apdu: &[u8]) -> Result<Vec<u8>, Failure> {
        let mut script = self.reader.script();
        script.sent.push(apdu.into());
        let answer = script.meddler.as_mut().and_then(|meddler| meddler(apdu, &self.reader.demo));
        drop(script);
        answer.unwrap_or_else(|| self.inner.transmit(apdu))
    }

    fn reset(&mut self) -> Result<(), Failure> {
        self.inner.reset()
    }
}
