//! Choosing the reader, waiting for a tag, and holding it for one job.

use std::time::{Duration, Instant};

use super::dialect::{DEMO_READER, Dialect, is_not_for_tags};
use super::link::{Line, Link};
use super::transport::Slot;
use super::visit::{self, Asked, Recorder, Visit};
use super::{Backend, Credentials, Failure, Observer, Session, atr};
use crate::tag::Image;

type TagJob<'a, T> = dyn FnMut(&mut Session<'_>) -> Result<T, Failure> + 'a;

/// Not every system ends a wait when a reader is plugged in, so it is cut into rounds of this length.
const ROUND: Duration = Duration::from_millis(500);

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
    /// An ignored slot is empty, so a tag may yet show that its name misleads.
    has_doubtful_slot: bool,
    pub placement: Option<Placement>,
}

/// A tag that came back during its job. The system counts that as a new placement, and we do not.
struct Return {
    seen_as: Placement,
    original: Placement,
}

/// What a visit keeps of its session.
#[derive(Default)]
struct Trail {
    asked: Option<Asked>,
    tag: Option<Image>,
}

struct Ended<T> {
    outcome: Result<T, Failure>,
    /// The APDUs that were sent after the job, for the sake of the reader's count of placements.
    checks_after: usize,
}

pub(crate) struct Station {
    backend: Box<dyn Backend>,
    /// A part of the name of the reader to use; any will do without one.
    pub wanted: Option<String>,
    /// How long a tag may be away, or held by another program, during a job.
    pub patience: Duration,
    last: Option<Placement>,
    last_return: Option<Return>,
}

/// What a slot holds outranks what it is called.
fn is_for_tags(slot: &Slot) -> bool {
    match &slot.atr {
        Some(atr) => atr::is_contactless(atr),
        None => !is_not_for_tags(&slot.name),
    }
}

impl Station {
    pub fn new(backend: Box<dyn Backend>, wanted: Option<String>) -> Self {
        Self { backend, wanted, patience: Duration::ZERO, last: None, last_return: None }
    }

    fn is_wanted(&self, name: &str) -> bool {
        self.wanted.as_ref().is_none_or(|wanted| name.to_lowercase().contains(&wanted.to_lowercase()))
    }

    /// Waits up to `timeout` for a change.
    pub fn survey(&mut self, timeout: Duration) -> Result<Survey, Failure> {
        let mut slots = self.backend.slots(timeout)?;
        for slot in &mut slots {
            slot.atr.take_if(|atr| atr::is_empty_reader(atr));
        }
        // A person's choice outranks both, unless it also names a likelier slot, as one reader's name does its SAM's.
        let is_overruled =
            self.wanted.is_some() && !slots.iter().any(|slot| self.is_wanted(&slot.name) && is_for_tags(slot));

        let mut survey = Survey::default();
        let mut placements = Vec::new();
        for slot in slots {
            let is_wanted = self.is_wanted(&slot.name);
            let is_usable = is_for_tags(&slot) || (is_overruled && is_wanted);
            if !is_usable {
                survey.has_doubtful_slot |= slot.atr.is_none() && is_wanted;
                survey.ignored.push(slot.name);
                continue;
            }
            survey.readers.push(slot.name.clone());
            if is_wanted && let Some(atr) = slot.atr {
                placements.push(self.as_first_placed(Placement { reader: slot.name, atr, events: slot.events }));
            }
        }
        // A tag on a second reader does not take over from the one in hand.
        if !self.last.as_ref().is_some_and(|last| placements.contains(last)) {
            self.last = placements.into_iter().next();
        }
        survey.placement.clone_from(&self.last);
        Ok(survey)
    }

    fn as_first_placed(&self, placement: Placement) -> Placement {
        match &self.last_return {
            Some(Return { seen_as, original }) if *seen_as == placement => original.clone(),
            _ => placement,
        }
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
        let start = Instant::now();
        let mut previous = previous;
        let mut timeout = Duration::ZERO;
        loop {
            let survey = self.survey(timeout)?;
            if let Some(obstacle) = self.obstacle(&survey)
                && !survey.has_doubtful_slot
            {
                return Err(obstacle);
            }
            match survey.placement {
                // Not every system counts events, but all show the empty reader between two tags.
                None => previous = None,
                Some(placement) if Some(&placement) != previous => return Ok(placement),
                Some(_) => {}
            }
            timeout = patience.map_or(ROUND, |patience| patience.saturating_sub(start.elapsed()).min(ROUND));
            if timeout.is_zero() {
                let has_reader = !survey.readers.is_empty();
                return Err(if has_reader { Failure::NoTag } else { Failure::NoTagOrReader });
            }
        }
    }

    /// Runs a job on the tag, which must have the UID `expected` if one is given.
    pub fn run<T>(
        &mut self,
        placement: &Placement,
        expected: Option<&[u8]>,
        credentials: &Credentials,
        observer: &mut dyn Observer,
        job: &mut TagJob<'_, T>,
    ) -> Result<T, Failure> {
        let time = jiff::Timestamp::now();
        let wants_visit = observer.wants_visits();
        let mut recorder = Recorder { observer, steps: Vec::new() };
        let mut trail = Trail::default();
        let mut job = |session: &mut Session<'_>| {
            let is_expected = expected.is_none_or(|uid| uid == session.uid());
            let outcome = if is_expected { job(session) } else { Err(Failure::OtherTag) };
            trail.asked = session.asked().cloned();
            trail.tag = wants_visit.then(|| visit::without_keys(session.image()));
            outcome
        };
        let Ended { outcome, checks_after } = self.hold(placement, credentials, &mut recorder, &mut job);
        let Recorder { observer, mut steps } = recorder;
        if wants_visit {
            steps.truncate(steps.len().saturating_sub(checks_after));
            observer.visit(Visit {
                time,
                reader: placement.reader.clone(),
                patience: self.patience,
                has_password: credentials.password.is_some(),
                own_keys: credentials.keys.len(),
                asked: trail.asked,
                steps,
                tag: trail.tag,
                failure: outcome.as_ref().err().map(ToString::to_string),
            });
        }
        outcome
    }

    fn hold<T>(
        &mut self,
        placement: &Placement,
        credentials: &Credentials,
        observer: &mut dyn Observer,
        job: &mut TagJob<'_, T>,
    ) -> Ended<T> {
        let transport = self.backend.transport(&placement.reader);
        let line = match transport.and_then(|transport| Line::open(transport, observer, self.patience)) {
            Ok(line) => line,
            Err(failure) => return Ended { outcome: Err(failure), checks_after: 0 },
        };
        let link = Link::new(line, Dialect::of(&placement.reader), credentials.clone());
        let mut session = Session::new(link, placement.reader == DEMO_READER);
        let outcome = job(&mut session);
        let line = session.line();
        line.close();
        let apdus = line.tally.apdus();
        if !outcome.as_ref().is_err_and(Failure::is_resumable) {
            self.note_return(placement, line);
        }
        Ended { outcome, checks_after: line.tally.apdus() - apdus }
    }

    /// Without this, a reader that drops a tag at each refusal would have it read over and over.
    fn note_return(&mut self, original: &Placement, line: &mut Line<'_>) {
        let Ok(Survey { placement: Some(now), .. }) = self.survey(Duration::ZERO) else { return };
        if now != *original && now.reader == original.reader && line.is_still_there() {
            self.last = Some(original.clone());
            self.last_return = Some(Return { seen_as: now, original: original.clone() });
        }
    }
}
