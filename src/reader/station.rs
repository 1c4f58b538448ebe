//! Choosing the reader, waiting for a tag, and holding it for one job.

use std::thread::sleep;
use std::time::{Duration, Instant};

use super::dialect::is_not_for_tags;
use super::link::Link;
use super::transport::Slot;
use super::{Backend, Credentials, Failure, Observer, Session, atr};

/// A wait cannot be ended from outside on every system, so it is cut into rounds of this length.
pub(super) const ROUND: Duration = Duration::from_millis(100);
const MOST_ATTEMPTS: usize = 8;

/// One stay of one tag on one reader.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    pub reader: String,
    atr: Vec<u8>,
    events: u32,
}

/// The readers as they are now.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Survey {
    /// The slots that can hold a tag.
    pub readers: Vec<String>,
    /// SAM slots, contact readers and virtual ones.
    pub ignored: Vec<String>,
    pub placement: Option<Placement>,
}

pub(crate) struct Station {
    backend: Box<dyn Backend>,
    /// A part of the name of the reader to use; any will do without one.
    pub wanted: Option<String>,
    last: Option<Placement>,
}

impl Station {
    pub fn new(backend: Box<dyn Backend>, wanted: Option<String>) -> Self {
        Self { backend, wanted, last: None }
    }

    fn is_wanted(&self, name: &str) -> bool {
        self.wanted.as_ref().is_none_or(|wanted| name.to_lowercase().contains(&wanted.to_lowercase()))
    }

    /// Waits up to `timeout` for a change.
    pub fn survey(&mut self, timeout: Duration) -> Result<Survey, Failure> {
        let is_ignored =
            |slot: &Slot| is_not_for_tags(&slot.name) || slot.atr.as_ref().is_some_and(|atr| !atr::is_contactless(atr));
        let (ignored, usable): (Vec<_>, Vec<_>) = self.backend.slots(timeout)?.into_iter().partition(is_ignored);
        let occupied = usable.iter().filter(|slot| self.is_wanted(&slot.name));
        let placements: Vec<_> = occupied
            .filter_map(|slot| {
                Some(Placement { reader: slot.name.clone(), atr: slot.atr.clone()?, events: slot.events })
            })
            .collect();
        // A tag on a second reader does not take over from the one in hand.
        self.last =
            placements.iter().find(|placement| Some(*placement) == self.last.as_ref()).or(placements.first()).cloned();
        let names = |slots: Vec<Slot>| slots.into_iter().map(|slot| slot.name).collect();
        Ok(Survey { readers: names(usable), ignored: names(ignored), placement: self.last.clone() })
    }

    /// Why a survey that found no tag cannot find one.
    pub fn obstacle(&self, survey: &Survey) -> Option<Failure> {
        match &self.wanted {
            _ if survey.readers.iter().any(|name| self.is_wanted(name)) => None,
            Some(wanted) if !survey.readers.is_empty() => Some(Failure::NoSuchReader(wanted.clone())),
            _ => Some(Failure::NoReader),
        }
    }

    /// Waits for a tag other than the one in `previous`, for ever if there is no `patience`.
    pub fn wait(&mut self, previous: Option<&Placement>, patience: Option<Duration>) -> Result<Placement, Failure> {
        let (start, mut previous) = (Instant::now(), previous);
        let mut timeout = Duration::ZERO;
        loop {
            let survey = self.survey(timeout)?;
            if let Some(failure) = self.obstacle(&survey) {
                return Err(failure);
            }
            // Not every system counts events, but all show the empty reader between two tags.
            previous = previous.filter(|_| survey.placement.is_some());
            if let Some(placement) = survey.placement.filter(|placement| Some(placement) != previous) {
                return Ok(placement);
            }
            timeout = patience.map_or(ROUND, |patience| patience.saturating_sub(start.elapsed()).min(ROUND));
            if timeout.is_zero() {
                return Err(Failure::NoTag);
            }
        }
    }

    /// Runs a job on the tag, which must have the UID `expected` if one is given. When another program resets or
    /// holds the tag, the job starts over, and only on the same tag.
    pub fn run<T>(
        &mut self,
        placement: &Placement,
        expected: Option<&[u8]>,
        credentials: &Credentials,
        observer: &mut dyn Observer,
        job: &mut dyn FnMut(&mut Session<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut uid = expected.map(<[u8]>::to_vec);
        let mut attempts = 1..;
        loop {
            let mut outcome = Err(Failure::TagGone);
            let connected = self.backend.connect(&placement.reader, &mut |transport| {
                outcome = Link::open(transport, &placement.reader, credentials.clone(), observer).and_then(|link| {
                    let mut session = Session::new(link, &placement.atr);
                    let is_same = uid.get_or_insert_with(|| session.uid().to_vec()) == session.uid();
                    let outcome = if is_same { job(&mut session) } else { Err(Failure::OtherTag) };
                    session.close();
                    outcome
                });
            });
            match connected.and(outcome) {
                Err(failure) if attempts.next() >= Some(MOST_ATTEMPTS) || observer.is_cancelled() => {
                    return Err(failure);
                }
                Err(failure) if *failure.cause() == Failure::Busy => sleep(ROUND),
                Err(failure) if *failure.cause() == Failure::Reset => {}
                outcome => return outcome,
            }
        }
    }
}
