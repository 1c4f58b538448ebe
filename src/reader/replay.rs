//! A reader that answers from a capture, and says where a run departs from it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::trace::MASK;
use super::transport::{Backend, Slot, Transport, Wake};
use super::visit::{Call, Step, Visit};
use super::{Credentials, Failure};
use crate::field::text;
use crate::tag::plan::Password;

/// Stands for the ATR of a tag that never let itself be selected.
const ANY_CONTACTLESS_ATR: [u8; 5] = [0x3b, 0x80, 0x80, 0x01, 0x01];
const AES_RESPONSE: &str = "90 AF 00 00 20";

#[derive(Clone)]
pub(crate) struct Replay {
    visits: Arc<[Visit]>,
    place: Arc<Mutex<Place>>,
}

#[derive(Default)]
struct Place {
    visit: usize,
    step: usize,
    /// Where the first departure was, and what it was.
    departure: Option<Failure>,
}

impl Replay {
    pub fn new(visits: Vec<Visit>) -> Self {
        Self { visits: visits.into(), place: Arc::default() }
    }

    fn place(&self) -> MutexGuard<'_, Place> {
        self.place.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A job may carry on past a departure, or end before the capture does.
    pub fn departure(&self) -> Option<Failure> {
        self.place().departure.clone()
    }

    #[cfg(test)]
    pub fn has_commands_left(&self) -> bool {
        let place = self.place();
        let rest = self.visits.get(place.visit).and_then(|visit| visit.steps.get(place.step..)).unwrap_or_default();
        rest.iter().any(|step| matches!(&step.call, Call::Transmit(exchange) if exchange.meaning != "End session"))
    }

    /// That of the visit that comes next.
    pub fn patience(&self) -> Option<Duration> {
        self.visits.get(self.place().visit).map(|visit| visit.patience)
    }

    /// Stand-ins for the masked ones that the next visit was given. Any will do, since the replies are fixed.
    pub fn credentials(&self) -> Credentials {
        let Some(visit) = self.visits.get(self.place().visit) else { return Credentials::default() };
        let keys = (1..=u8::MAX).take(visit.own_keys).map(|number| [0, 0, 0, 0, 0, number]).collect();
        Credentials { password: visit.has_password.then_some(Password([0; 4])), keys, ..Credentials::default() }
    }

    fn depart(&self, captured: Option<&Step>, now: &str) -> Failure {
        let captured = match captured.map(|step| &step.call) {
            Some(Call::Select { wake, .. }) => format!("selects the tag ({wake:?})"),
            Some(Call::Transmit(exchange)) => format!("sends {} ({})", exchange.sent, exchange.meaning),
            None => "has ended".into(),
        };
        let place = &mut *self.place();
        let step = place.step + 1;
        let visit = place.visit + 1;
        let last = self.visits.get(place.visit).and_then(|visit| visit.steps.get(place.step.checked_sub(1)?));
        let why = match last.map(|step| &step.call) {
            Some(Call::Transmit(exchange)) if exchange.sent.starts_with(AES_RESPONSE) => {
                "no replay gets past an AES authentication, whose numbers are random. Open the capture to see the rest"
                    .into()
            }
            _ => format!(
                "the capture {captured}, and this run {now}. Give the command and the options that it was made with"
            ),
        };
        let words = format!("at step {step} of visit {visit}: {why}");
        place.departure.get_or_insert(Failure::Departed(words)).clone()
    }
}

impl Backend for Replay {
    fn slots(&mut self, _: Duration) -> Result<Vec<Slot>, Failure> {
        let index = self.place().visit;
        let visit = self.visits.get(index).ok_or(Failure::EndOfCapture)?;
        let atr = visit.steps.iter().find_map(|step| match &step.call {
            Call::Select { atr, .. } if step.failure.is_none() => Some(atr.clone()),
            _ => None,
        });
        let atr = atr.unwrap_or_else(|| ANY_CONTACTLESS_ATR.into());
        Ok(vec![Slot { name: visit.reader.clone(), atr: Some(atr), events: index as u32 }])
    }

    fn transport(&mut self, _: &str) -> Result<Box<dyn Transport>, Failure> {
        let steps = self.visits.get(self.place().visit).ok_or(Failure::EndOfCapture)?.steps.clone();
        Ok(Box::new(Playing { replay: self.clone(), steps, start: Instant::now(), clock: Duration::ZERO }))
    }

    fn twin(&self) -> Box<dyn Backend> {
        Box::new(self.clone())
    }
}

/// One visit. Its clock is the capture's, so that waits end where they did.
struct Playing {
    replay: Replay,
    steps: Vec<Step>,
    start: Instant,
    clock: Duration,
}

impl Playing {
    /// The next step's bytes, if `answer` finds that it is the call that `now` describes.
    fn play(&mut self, now: &str, answer: impl Fn(&Call) -> Option<Vec<u8>>) -> Result<Vec<u8>, Failure> {
        let index = self.replay.place().step;
        let Some(step) = self.steps.get(index) else {
            // A wait for a tag that never came back may take one round more than it did.
            let lasting = self.steps.last().and_then(|last| last.failure.clone());
            return Err(lasting.unwrap_or_else(|| self.replay.depart(None, now)));
        };
        let bytes = answer(&step.call).ok_or_else(|| self.replay.depart(Some(step), now))?;
        self.replay.place().step += 1;
        self.clock = step.at;
        step.failure.clone().map_or(Ok(bytes), Err)
    }
}

impl Transport for Playing {
    fn select(&mut self, wanted: Wake) -> Result<Vec<u8>, Failure> {
        self.play(&format!("selects the tag ({wanted:?})"), |call| match call {
            Call::Select { wake, atr } if *wake == wanted => Some(atr.clone()),
            _ => None,
        })
    }

    fn transmit(&mut self, apdu: &[u8]) -> Result<Vec<u8>, Failure> {
        // The rest may be a key.
        const SHOWN: usize = 5;
        let more = if apdu.len() > SHOWN { " …" } else { "" };
        let now = format!("sends {}{more}", text::spaced(&apdu[..apdu.len().min(SHOWN)]));
        self.play(&now, |call| match call {
            Call::Transmit(exchange) if matches(&exchange.sent, apdu) => Some(unmasked(&exchange.reply)),
            _ => None,
        })
    }

    fn pause(&mut self, duration: Duration) {
        self.clock += duration;
    }

    fn now(&self) -> Instant {
        self.start + self.clock
    }
}

impl Drop for Playing {
    fn drop(&mut self) {
        let index = self.replay.place().step;
        if let Some(step) = self.steps.get(index).filter(|step| step.failure.is_none()) {
            self.replay.depart(Some(step), "has ended");
        }
        let place = &mut *self.replay.place();
        place.visit += 1;
        place.step = 0;
    }
}

fn matches(captured: &str, apdu: &[u8]) -> bool {
    let mut pairs = captured.split_whitespace().zip(apdu);
    captured.split_whitespace().count() == apdu.len()
        && pairs.all(|(word, byte)| word == MASK || u8::from_str_radix(word, 16) == Ok(*byte))
}

/// With zeros for what is masked.
fn unmasked(captured: &str) -> Vec<u8> {
    captured.split_whitespace().map(|word| u8::from_str_radix(word, 16).unwrap_or(0)).collect()
}
