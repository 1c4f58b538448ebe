//! Turning what a job does into events, and telling it when it has been cancelled.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::messages::{Event, Reading};
use crate::reader::visit::Visit;
use crate::reader::{Exchange, Observer, Remark};
use crate::tag::Image;

/// Partial images come no faster than a screen shows them.
const PARTIAL_INTERVAL: Duration = Duration::from_millis(30);

/// Goes up with each cancel. Work that was asked for under an earlier value stops.
#[derive(Clone, Default)]
pub(crate) struct Epoch(Arc<AtomicU64>);

impl Epoch {
    pub fn now(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub fn advance(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

pub(super) type Listener = Rc<dyn Fn(Event)>;

/// Follows one job.
pub(super) struct Herald {
    listener: Listener,
    epoch: Epoch,
    began: u64,
    start: Instant,
    /// `None` where partial images are not wanted.
    next_partial: Option<Instant>,
    reader: String,
}

impl Herald {
    pub fn new(listener: Listener, epoch: Epoch, began: u64) -> Self {
        Self { listener, epoch, began, start: Instant::now(), next_partial: None, reader: String::new() }
    }

    pub fn with_partials(self, reader: &str) -> Self {
        Self { next_partial: Some(self.start), reader: reader.into(), ..self }
    }
}

impl Observer for Herald {
    fn exchange(&mut self, exchange: Exchange) {
        (self.listener)(Event::Exchange(exchange));
    }

    fn wants_visits(&self) -> bool {
        true
    }

    fn visit(&mut self, visit: Visit) {
        (self.listener)(Event::Visit(Arc::new(visit)));
    }

    fn remark(&mut self, remark: Remark) {
        // The window soon hears how such a wait ended, and says that instead.
        if !matches!(remark, Remark::TagAway | Remark::TagHeld) {
            (self.listener)(Event::Remark(remark));
        }
    }

    fn partial(&mut self, image: &Image) {
        let now = Instant::now();
        if self.next_partial.is_some_and(|next| now >= next) {
            self.next_partial = Some(now + PARTIAL_INTERVAL);
            let reading = Reading::so_far(image, &self.reader, self.start);
            (self.listener)(Event::Partial(Arc::new(reading)));
        }
    }

    fn planned(&mut self, before: &Image, after: &Image) {
        (self.listener)(Event::Planned(Box::new([before.clone(), after.clone()])));
    }

    fn progress(&mut self, done: usize, total: usize) {
        (self.listener)(Event::Progress { done, total });
    }

    fn is_cancelled(&self) -> bool {
        self.epoch.now() != self.began
    }
}
