//! The one thread that touches PC/SC while the window is open. Requests go in and events come out over channels.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::station::ROUND;
use super::{Backend, Credentials, Exchange, Failure, Observer, Placement, Scope, Session, Station};
use crate::tag::Image;

/// Partial images come no faster than a screen shows them.
const PARTIAL_INTERVAL: Duration = Duration::from_millis(30);
/// How often a busy reader, or one that another program holds, is asked again.
const RETRY_INTERVAL: Duration = Duration::from_secs(1);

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
}

pub(crate) struct Worker {
    requests: Option<Sender<(u64, Request)>>,
    pub events: Receiver<Event>,
    /// Goes up with each cancel. Work that began under an earlier value stops.
    epoch: Arc<AtomicU64>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// `wake` is called after each event.
    pub fn start(backend: Box<dyn Backend>, wanted: Option<String>, wake: impl Fn() + Send + 'static) -> Self {
        let ((requests, inbox), (outbox, events)) = (channel(), channel());
        let epoch = Arc::new(AtomicU64::new(0));
        let herald =
            Herald { events: outbox, wake: Box::new(wake), epoch: epoch.clone(), began: 0, last_partial: None };
        let station = Station::new(backend, wanted);
        let thread = std::thread::spawn(move || {
            Loop { station, herald, readers: None, placement: None, retry_at: None, waiting: None, serving: None }
                .run(&inbox);
        });
        Self { requests: Some(requests), events, epoch, thread: Some(thread) }
    }

    pub fn send(&self, request: Request) {
        // The thread ends only when we are dropped.
        _ = self.requests.as_ref().map(|requests| requests.send((self.epoch.load(Ordering::Relaxed), request)));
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
        self.requests = None;
        // A driver that hangs must not keep the window from closing.
        let start = Instant::now();
        while self.thread.as_ref().is_some_and(|thread| !thread.is_finished()) && start.elapsed() < 5 * ROUND {
            std::thread::sleep(ROUND / 20);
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

/// A phone makes up a new UID each time it is selected, so all that can be checked is that it is still such a one.
fn is_random(uid: &[u8]) -> bool {
    matches!(uid, [0x08, _, _, _])
}

struct Loop {
    station: Station,
    herald: Herald,
    readers: Option<(Vec<String>, Option<Failure>)>,
    /// The tag that has been dealt with, and is not asked anything more.
    placement: Option<Placement>,
    retry_at: Option<Instant>,
    waiting: Option<(Vec<u8>, Task)>,
    serving: Option<Task>,
}

impl Loop {
    fn run(&mut self, inbox: &Receiver<(u64, Request)>) {
        let mut timeout = Duration::ZERO;
        loop {
            self.watch(timeout);
            timeout = match inbox.try_recv() {
                Ok((epoch, request)) => {
                    self.herald.began = epoch;
                    self.handle(request);
                    Duration::ZERO
                }
                Err(TryRecvError::Empty) => ROUND,
                Err(TryRecvError::Disconnected) => return,
            };
        }
    }

    fn watch(&mut self, timeout: Duration) {
        let (readers, placement) = match self.station.survey(timeout) {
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
                (self.station, self.readers) = (Station::new(backend, wanted), None);
                self.placement.take().into_iter().for_each(|_| self.herald.tell(Event::Left));
            }
            Request::Read(uid, credentials) => self.read(Some(&uid[..]).filter(|uid| !is_random(uid)), &credentials),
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
        self.retry_at = (result == Err(Failure::Busy)).then(|| Instant::now() + RETRY_INTERVAL);
        self.herald.tell(match reading {
            Some(reading) => Event::Read(Reading { failure: result.err(), ..reading }),
            None => Event::Unreadable(result.err().unwrap_or(Failure::TagGone)),
        });
    }

    fn run_task(&mut self, uid: Vec<u8>, mut task: Task) {
        let (start, mut reading) = (Instant::now(), None);
        let is_phone = is_random(&uid);
        let events = self.herald.events.clone();
        let result = self.placement.as_ref().ok_or(Failure::TagGone).and_then(|placement| {
            self.station.run(
                placement,
                (!is_phone).then_some(&uid),
                &task.credentials,
                &mut self.herald,
                &mut |session| {
                    if is_phone && !is_random(session.uid()) {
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
                let is_stale =
                    matches!(failure, Failure::Rejected(_) | Failure::Mismatch(_) | Failure::PasswordInDoubt)
                        || *failure.cause() == Failure::Cancelled;
                self.waiting = (failure.is_resumable() && !is_phone).then_some((uid, task));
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
