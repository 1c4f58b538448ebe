//! The thread that talks to tags while the window is open. Requests go in and events come out over channels.

mod attendant;
mod herald;
mod lookout;
mod messages;

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub(crate) use self::attendant::Attendant;
pub(crate) use self::herald::Epoch;
use self::lookout::Lookout;
pub(crate) use self::messages::{Event, Readers, Reading, Request, Task, is_lasting_uid};
use super::Backend;

/// The lookout may miss a state that lasted only a moment, so the readers are also looked at this often.
const LONGEST_SLEEP: Duration = Duration::from_secs(10);
/// A driver that hangs must not keep the window from closing.
const LONGEST_EXIT: Duration = Duration::from_millis(500);

/// What wakes the thread.
enum Mail {
    Request { request: Box<Request>, epoch: u64 },
    Switch { backend: Box<dyn Backend>, wanted: Option<String> },
    ReadersChanged,
    Quit,
}

pub(crate) struct Worker {
    mail: Sender<Mail>,
    pub events: Receiver<Event>,
    epoch: Epoch,
    thread: JoinHandle<()>,
    _lookout: Lookout,
}

fn start_lookout(backend: &dyn Backend, mail: Sender<Mail>) -> Lookout {
    Lookout::start(backend.twin(), move || _ = mail.send(Mail::ReadersChanged))
}

fn serve(mut attendant: Attendant, inbox: &Receiver<Mail>) {
    loop {
        attendant.watch();
        let sleep = attendant.retry_at().map_or(LONGEST_SLEEP, |time| time.saturating_duration_since(Instant::now()));
        match inbox.recv_timeout(sleep) {
            Ok(Mail::Request { request, epoch }) => attendant.handle(*request, epoch),
            Ok(Mail::Switch { backend, wanted }) => attendant.switch(backend, wanted),
            Ok(Mail::ReadersChanged) | Err(RecvTimeoutError::Timeout) => {}
            Ok(Mail::Quit) | Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

impl Worker {
    /// Uses the reader whose name holds `wanted`, or any. `wake` is called when there are events to take.
    pub fn start(backend: Box<dyn Backend>, wanted: Option<String>, wake: impl Fn() + Send + 'static) -> Self {
        let (mail, inbox) = channel();
        let (outbox, events) = channel();
        let listener = move |event: Event| {
            // The log can wait for the next event that wakes the window.
            let is_urgent = !matches!(event, Event::Planned(_) | Event::Exchange(_) | Event::Visit(_));
            _ = outbox.send(event);
            if is_urgent {
                wake();
            }
        };
        let lookout = start_lookout(&*backend, mail.clone());
        let epoch = Epoch::default();
        let its_epoch = epoch.clone();
        let thread = std::thread::spawn(move || serve(Attendant::new(backend, wanted, its_epoch, listener), &inbox));
        Self { mail, events, epoch, thread, _lookout: lookout }
    }

    fn post(&self, mail: Mail) {
        // The thread ends only when we are dropped.
        _ = self.mail.send(mail);
    }

    pub fn send(&self, request: Request) {
        self.post(Mail::Request { request: Box::new(request), epoch: self.epoch.now() });
    }

    /// Stops what is under way at its next APDU, and what has been asked for but not begun.
    pub fn cancel(&self) {
        self.epoch.advance();
        self.send(Request::Abandon);
    }

    pub fn switch(&mut self, backend: Box<dyn Backend>, wanted: Option<String>) {
        self.cancel();
        self._lookout = start_lookout(&*backend, self.mail.clone());
        self.post(Mail::Switch { backend, wanted });
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.epoch.advance();
        self.post(Mail::Quit);
        let start = Instant::now();
        while !self.thread.is_finished() && start.elapsed() < LONGEST_EXIT {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}
