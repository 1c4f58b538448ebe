//! What is done about each tag that arrives and each request, with no thread of its own.

use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::herald::{Epoch, Herald, Listener};
use super::messages::{Event, Readers, Reading, Request, Task, is_lasting_uid};
use crate::reader::link::is_random_uid;
use crate::reader::{Backend, Credentials, Failure, Placement, Session, Station};
use crate::tag::aes::KeySet;

/// How often a tag that another program holds is asked for again.
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// How long a tag may be away before the window says so. A write still goes on when it is back.
const PATIENCE: Duration = Duration::from_millis(1500);

struct Errand {
    uid: Vec<u8>,
    task: Task,
    /// The epoch in which it was asked for. A cancel stops it even if its tag comes back first.
    began: u64,
}

pub(crate) struct Attendant {
    station: Station,
    listener: Listener,
    epoch: Epoch,
    readers: Option<Readers>,
    /// The tag that has been dealt with, and is not asked anything more.
    placement: Option<Placement>,
    retry_at: Option<Instant>,
    waiting: Option<Errand>,
    serving: Option<Task>,
    /// For every tag that is read. They check a MAC, and nothing of them is sent.
    tap_keys: Option<KeySet>,
}

fn patient_station(backend: Box<dyn Backend>, wanted: Option<String>) -> Station {
    let mut station = Station::new(backend, wanted);
    station.patience = PATIENCE;
    station
}

/// A phone makes up a new UID each time it is selected, so all that can be checked is that it is still such a one.
fn check_uid(session: &Session<'_>, uid: &[u8]) -> Result<(), Failure> {
    let is_same = session.uid() == uid || (is_random_uid(uid) && is_random_uid(session.uid()));
    if is_same { Ok(()) } else { Err(Failure::OtherTag) }
}

impl Attendant {
    pub fn new(
        backend: Box<dyn Backend>,
        wanted: Option<String>,
        epoch: Epoch,
        listener: impl Fn(Event) + 'static,
    ) -> Self {
        Self {
            station: patient_station(backend, wanted),
            listener: Rc::new(listener),
            epoch,
            readers: None,
            placement: None,
            retry_at: None,
            waiting: None,
            serving: None,
            tap_keys: None,
        }
    }

    /// When [`Self::watch`] is due even if the readers do not change.
    pub fn retry_at(&self) -> Option<Instant> {
        self.retry_at
    }

    fn tell(&self, event: Event) {
        (self.listener)(event);
    }

    fn herald(&self, began: u64) -> Herald {
        Herald::new(self.listener.clone(), self.epoch.clone(), began)
    }

    /// Goes over to this backend, and the reader whose name holds `wanted`.
    pub fn switch(&mut self, backend: Box<dyn Backend>, wanted: Option<String>) {
        self.station = patient_station(backend, wanted);
        self.readers = None;
        if self.placement.take().is_some() {
            self.tell(Event::Left);
        }
    }

    /// Looks at the readers, and deals with a tag that is new.
    pub fn watch(&mut self) {
        let (readers, placement) = match self.station.survey(Duration::ZERO) {
            Ok(survey) => {
                let obstacle = self.station.obstacle(&survey);
                (Readers { names: survey.readers, obstacle }, survey.placement)
            }
            Err(failure) => (Readers { names: Vec::new(), obstacle: Some(failure) }, None),
        };
        if self.readers.as_ref() != Some(&readers) {
            self.readers = Some(readers.clone());
            self.tell(Event::Readers(readers));
        }
        let has_changed = placement != self.placement;
        if !has_changed && self.retry_at.is_none_or(|time| Instant::now() < time) {
            return;
        }
        if has_changed && self.placement.is_some() {
            self.tell(Event::Left);
        }
        self.placement = placement;
        self.retry_at = None;
        self.attend(self.epoch.now());
    }

    /// `began` is the epoch in which the request was made.
    pub fn handle(&mut self, request: Request, began: u64) {
        // News of the readers may be behind this request, which must meet the tag that is there now.
        self.watch();
        match request {
            Request::Read { uid, credentials } => self.read(Some(&uid), &credentials, began),
            Request::Run { uid, task } => self.run(Errand { uid, task, began }),
            Request::Try { uid, mut task, may_change_tag } => {
                let result = self.try_once(&uid, &mut task, began);
                self.tell(Event::Tried(result));
                if may_change_tag {
                    self.attend(self.epoch.now());
                }
            }
            Request::Serve(task) => {
                self.serving = Some(task);
                self.attend(began);
            }
            Request::CheckTapsWith(keys) => self.tap_keys = Some(keys),
            Request::StopServing => {
                self.serving = None;
                self.attend(began);
            }
            Request::Abandon => {
                if self.waiting.take().is_some() {
                    self.tell(Event::Finished(Err(Failure::Cancelled)));
                    self.attend(self.epoch.now());
                }
            }
        }
    }

    fn try_once(&mut self, uid: &[u8], task: &mut Task, began: u64) -> Result<(), Failure> {
        let placement = self.placement.clone().ok_or(Failure::NoTag)?;
        let mut herald = self.herald(began);
        self.station.run(&placement, None, &task.credentials, &mut herald, &mut |session| {
            check_uid(session, uid)?;
            (task.job)(session)
        })
    }

    fn attend(&mut self, began: u64) {
        let Some(placement) = self.placement.clone() else { return };
        let mut herald = self.herald(began);
        if let Some(task) = &mut self.serving {
            let result = self.station.run(&placement, None, &task.credentials, &mut herald, &mut task.job);
            self.tell(Event::Served(result));
        } else if let Some(errand) = self.waiting.take() {
            self.run(errand);
        } else {
            self.read(None, &Credentials::default(), began);
        }
    }

    fn read(&mut self, uid: Option<&[u8]>, credentials: &Credentials, began: u64) {
        let Some(placement) = self.placement.clone() else {
            self.tell(Event::Unreadable(Failure::NoTag));
            return;
        };
        let start = Instant::now();
        let mut herald = self.herald(began).with_partials(&placement.reader);
        self.tell(Event::Reading);
        let mut reading = None;
        let mut credentials = credentials.clone();
        credentials.aes.recognised = self.tap_keys;
        let result = self.station.run(&placement, None, &credentials, &mut herald, &mut |session| {
            if let Some(uid) = uid {
                check_uid(session, uid)?;
            }
            let failure = &reading.insert(Reading::take(session, &placement.reader, start)).failure;
            failure.clone().map_or(Ok(()), Err)
        });
        if result == Err(Failure::Busy) {
            self.retry_at = Some(Instant::now() + RETRY_INTERVAL);
        }
        match (reading, result) {
            (Some(reading), _) => self.tell(Event::Read(Arc::new(reading))),
            (None, Err(Failure::OtherTag)) => self.read(None, &Credentials::default(), began),
            (None, result) => self.tell(Event::Unreadable(result.err().unwrap_or(Failure::TagGone))),
        }
    }

    fn run(&mut self, mut errand: Errand) {
        let failure = match self.carry_out(&mut errand) {
            Ok(reading) => {
                self.tell(Event::Read(Arc::new(reading)));
                return;
            }
            Err(failure) => failure,
        };
        if failure.is_resumable() && is_lasting_uid(&errand.uid) {
            self.waiting = Some(errand);
            self.tell(Event::Waiting(failure));
            return;
        }
        // Whatever went wrong, the last reading can no longer be trusted. No password is sent unasked.
        let credentials = Credentials { password: None, ..errand.task.credentials };
        self.tell(Event::Finished(Err(failure)));
        if self.placement.is_some() {
            self.read(Some(&errand.uid), &credentials, self.epoch.now());
        }
    }

    /// Gives the tag as it is afterwards.
    fn carry_out(&mut self, errand: &mut Errand) -> Result<Reading, Failure> {
        let placement = self.placement.clone().ok_or(Failure::TagGone)?;
        let start = Instant::now();
        let mut herald = self.herald(errand.began);
        let listener = self.listener.clone();
        let Errand { uid, task, .. } = errand;
        self.station.run(&placement, None, &task.credentials, &mut herald, &mut |session| {
            check_uid(session, uid)?;
            (task.job)(session)?;
            // The job is done whether or not the tag stays to be read in full.
            listener(Event::Finished(Ok(())));
            listener(Event::Reading);
            Ok(Reading::take(session, &placement.reader, start))
        })
    }
}
