//! The thread that talks to tags while the window is open. Requests go in and events come out over channels.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::link::is_random_uid;
use super::lookout::Lookout;
use super::{Backend, Credentials, Exchange, Failure, Observer, Placement, Remark, Scope, Session, Station};
use crate::tag::Image;

/// Partial images come no faster than a screen shows them.
const PARTIAL_INTERVAL: Duration = Duration::from_millis(30);
/// How often a busy reader, or one that another program holds, is asked again.
const RETRY_INTERVAL: Duration = Duration::from_secs(1);

/// The lookout may miss a state that lasted only a moment, so the readers are also looked at this often.
const LONGEST_SLEEP: Duration = Duration::from_secs(10);
/// How long a tag may be away before the window says so. A write still goes on when it is back.
const PATIENCE: Duration = Duration::from_millis(1500);
/// A driver that hangs must not keep the window from closing.
const LONGEST_EXIT: Duration = Duration::from_millis(500);

type Work = dyn FnMut(&mut Session<'_>) -> Result<(), Failure> + Send;

/// Something to do with a tag. The layers above decide what.
pub(crate) struct Task {
    pub credentials: Credentials,
    pub job: Box<Work>,
}

pub(crate) enum Request {
    /// Use this backend, and the reader whose name holds this text.
    Use(Box<dyn Backend>, Option<String>),
    /// Read the tag with this UID again. Credentials never reach another tag.
    Read(Vec<u8>, Credentials),
    /// Run a task on the tag with this UID. If the tag leaves, the task waits for it to come back.
    Run(Vec<u8>, Task),
    /// Run a task on every tag, in place of reading it; `None` goes back to reading.
    Serve(Option<Task>),
    /// Forget a task that is waiting for its tag.
    Abandon,
}

/// What wakes the thread.
enum Mail {
    /// With the epoch in which it was made.
    Request(u64, Request),
    ReadersChanged,
    Quit,
}

#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub image: Image,
    pub duration: Duration,
    pub apdus: usize,
    /// Why the image is not complete.
    pub failure: Option<Failure>,
}

#[derive(Clone, Debug)]
pub(crate) enum Event {
    /// The readers that can hold a tag, and what keeps the wanted one from working.
    Readers(Vec<String>, Option<Failure>),
    Reading,
    Partial(Image),
    Read(Reading),
    /// The tag could not even be asked for its UID.
    Unreadable(Failure),
    Left,
    Progress(usize, usize),
    Finished(Result<(), Failure>),
    Exchange(Exchange),
    Remark(Remark),
}

pub(crate) struct Worker {
    mail: Sender<Mail>,
    pub events: Receiver<Event>,
    /// Goes up with each cancel. Work that began under an earlier value stops.
    epoch: Arc<AtomicU64>,
    thread: JoinHandle<()>,
}

impl Worker {
    /// `wake` is called after each event.
    pub fn start(backend: Box<dyn Backend>, wanted: Option<String>, wake: impl Fn() + Send + 'static) -> Self {
        let (mail, inbox) = channel();
        let (outbox, events) = channel();
        let epoch = Arc::new(AtomicU64::new(0));
        let herald =
            Herald { events: outbox, wake: Box::new(wake), epoch: epoch.clone(), began: 0, last_partial: None };
        let own_mail = mail.clone();
        let thread = std::thread::spawn(move || Loop::new(backend, wanted, herald, own_mail).run(&inbox));
        Self { mail, events, epoch, thread }
    }

    pub fn send(&self, request: Request) {
        // The thread ends only when we are dropped.
        _ = self.mail.send(Mail::Request(self.epoch.load(Ordering::Relaxed), request));
    }

    /// Stops what is under way at its next APDU, and what has been asked for but not begun.
    pub fn cancel(&self) {
        self.epoch.fetch_add(1, Ordering::Relaxed);
        self.send(Request::Abandon);
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.cancel();
        _ = self.mail.send(Mail::Quit);
        let start = Instant::now();
        while !self.thread.is_finished() && start.elapsed() < LONGEST_EXIT {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

/// Turns what a job does into events.
struct Herald {
    events: Sender<Event>,
    wake: Box<dyn Fn() + Send>,
    epoch: Arc<AtomicU64>,
    began: u64,
    /// `None` while partial images are not wanted.
    last_partial: Option<Instant>,
}

impl Herald {
    fn tell(&self, event: Event) {
        _ = self.events.send(event);
        (self.wake)();
    }
}

impl Observer for Herald {
    fn exchange(&mut self, exchange: Exchange) {
        // The log can wait for the next event that wakes the window.
        _ = self.events.send(Event::Exchange(exchange));
    }

    fn remark(&mut self, remark: Remark) {
        // The window soon hears how the wait ended, and says that instead.
        if !matches!(remark, Remark::TagAway | Remark::TagHeld) {
            self.tell(Event::Remark(remark));
        }
    }

    fn partial(&mut self, image: &Image) {
        if self.last_partial.is_some_and(|next| Instant::now() >= next) {
            self.last_partial = Some(Instant::now() + PARTIAL_INTERVAL);
            self.tell(Event::Partial(image.clone()));
        }
    }

    fn progress(&mut self, done: usize, total: usize) {
        self.tell(Event::Progress(done, total));
    }

    fn is_cancelled(&self) -> bool {
        self.epoch.load(Ordering::Relaxed) != self.began
    }
}

struct Loop {
    station: Station,
    _lookout: Lookout,
    mail: Sender<Mail>,
    herald: Herald,
    readers: Option<(Vec<String>, Option<Failure>)>,
    /// The tag that has been dealt with, and is not asked anything more.
    placement: Option<Placement>,
    retry_at: Option<Instant>,
    waiting: Option<(Vec<u8>, Task)>,
    serving: Option<Task>,
}

fn start_lookout(backend: &dyn Backend, mail: Sender<Mail>) -> Lookout {
    Lookout::start(backend.twin(), move || _ = mail.send(Mail::ReadersChanged))
}

fn patient_station(backend: Box<dyn Backend>, wanted: Option<String>) -> Station {
    let mut station = Station::new(backend, wanted);
    station.patience = PATIENCE;
    station
}

impl Loop {
    fn new(backend: Box<dyn Backend>, wanted: Option<String>, herald: Herald, mail: Sender<Mail>) -> Self {
        Self {
            _lookout: start_lookout(&*backend, mail.clone()),
            station: patient_station(backend, wanted),
            mail,
            herald,
            readers: None,
            placement: None,
            retry_at: None,
            waiting: None,
            serving: None,
        }
    }

    fn run(&mut self, inbox: &Receiver<Mail>) {
        loop {
            self.watch();
            let sleep = self.retry_at.map_or(LONGEST_SLEEP, |time| time.saturating_duration_since(Instant::now()));
            match inbox.recv_timeout(sleep) {
                Ok(Mail::Request(epoch, request)) => {
                    // The lookout's news may be behind this request, which must meet the tag that is there now.
                    self.watch();
                    self.herald.began = epoch;
                    self.handle(request);
                }
                Ok(Mail::ReadersChanged) | Err(RecvTimeoutError::Timeout) => {}
                Ok(Mail::Quit) | Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn watch(&mut self) {
        let (readers, placement) = match self.station.survey(Duration::ZERO) {
            Ok(survey) => ((survey.readers.clone(), self.station.obstacle(&survey)), survey.placement),
            Err(failure) => ((Vec::new(), Some(failure)), None),
        };
        if self.readers.as_ref() != Some(&readers) {
            self.herald.tell(Event::Readers(readers.0.clone(), readers.1.clone()));
            self.readers = Some(readers);
        }
        if placement == self.placement && self.retry_at.is_none_or(|time| Instant::now() < time) {
            return;
        }
        if placement != self.placement && self.placement.is_some() {
            self.herald.tell(Event::Left);
        }
        (self.placement, self.retry_at) = (placement, None);
        self.herald.began = self.herald.epoch.load(Ordering::Relaxed);
        self.arrive();
    }

    fn handle(&mut self, request: Request) {
        match request {
            Request::Use(backend, wanted) => {
                self._lookout = start_lookout(&*backend, self.mail.clone());
                self.station = patient_station(backend, wanted);
                self.readers = None;
                if self.placement.take().is_some() {
                    self.herald.tell(Event::Left);
                }
            }
            Request::Read(uid, credentials) => {
                self.read(if is_random_uid(&uid) { None } else { Some(&uid) }, &credentials);
            }
            Request::Run(uid, task) => self.run_task(uid, task),
            Request::Serve(task) => {
                self.serving = task;
                self.arrive();
            }
            Request::Abandon => self.waiting = None,
        }
    }

    fn arrive(&mut self) {
        let Some(placement) = self.placement.clone() else { return };
        if let Some(task) = &mut self.serving {
            let result = self.station.run(&placement, None, &task.credentials, &mut self.herald, &mut task.job);
            self.herald.tell(Event::Finished(result));
        } else if let Some((uid, task)) = self.waiting.take() {
            self.run_task(uid, task);
        } else {
            self.read(None, &Credentials::default());
        }
    }

    fn read(&mut self, uid: Option<&[u8]>, credentials: &Credentials) {
        let Some(placement) = &self.placement else { return self.herald.tell(Event::Unreadable(Failure::NoTag)) };
        let (start, mut reading) = (Instant::now(), None);
        self.herald.tell(Event::Reading);
        self.herald.last_partial = Some(start);
        let result = self.station.run(placement, uid, credentials, &mut self.herald, &mut |session| {
            let result = session.read(Scope::Everything);
            reading = Some(Reading {
                image: session.image().clone(),
                duration: start.elapsed(),
                apdus: session.apdus(),
                failure: None,
            });
            result
        });
        self.herald.last_partial = None;
        // The other tag is read next, so all there is to say is that this one left.
        let result = if uid.is_none() && result == Err(Failure::OtherTag) { Err(Failure::TagGone) } else { result };
        self.retry_at = (result == Err(Failure::Busy)).then(|| Instant::now() + RETRY_INTERVAL);
        self.herald.tell(match reading {
            Some(reading) => Event::Read(Reading { failure: result.err(), ..reading }),
            None => Event::Unreadable(result.err().unwrap_or(Failure::TagGone)),
        });
    }

    fn run_task(&mut self, uid: Vec<u8>, mut task: Task) {
        let (start, mut reading) = (Instant::now(), None);
        let is_phone = is_random_uid(&uid);
        let can_be_told = !is_phone && !uid.is_empty();
        let events = self.herald.events.clone();
        let result = self.placement.as_ref().ok_or(Failure::TagGone).and_then(|placement| {
            self.station.run(
                placement,
                (!is_phone).then_some(&uid),
                &task.credentials,
                &mut self.herald,
                &mut |session| {
                    if is_phone && !is_random_uid(session.uid()) {
                        return Err(Failure::OtherTag);
                    }
                    (task.job)(session)?;
                    // The job is done whether or not the tag stays to be read in full.
                    _ = events.send(Event::Finished(Ok(())));
                    let failure = session.read(Scope::Everything).err();
                    reading = Some(Reading {
                        image: session.image().clone(),
                        duration: start.elapsed(),
                        apdus: session.apdus(),
                        failure,
                    });
                    Ok(())
                },
            )
        });
        match (result, reading) {
            (Err(failure), _) => {
                let is_stale = failure.leaves_tag_changed();
                self.waiting = (failure.is_resumable() && can_be_told).then_some((uid, task));
                self.herald.tell(Event::Finished(Err(failure)));
                if is_stale {
                    self.herald.began = self.herald.epoch.load(Ordering::Relaxed);
                    self.read(None, &Credentials::default());
                }
            }
            (Ok(()), reading) => reading.into_iter().for_each(|reading| self.herald.tell(Event::Read(reading))),
        }
    }
}
