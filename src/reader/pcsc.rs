//! The system's PC/SC service as a backend.

use std::ffi::CString;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SendError, sync_channel};
use std::thread::sleep;
use std::time::Duration;

use pcsc::{Card, Context, Disposition, Error, Protocols, ReaderState, ShareMode, State};

use super::Failure;
use super::transport::{Backend, Slot, Transport, Wake};

/// Connecting takes longer than this only while another program holds the card.
const LONGEST_CONNECT: Duration = Duration::from_millis(500);

/// The service comes and goes, so a context lasts only until its first error.
#[derive(Default)]
pub(crate) struct Pcsc {
    context: Option<Context>,
    /// Each reader with what was last seen of it, which is what a wait compares against.
    seen: Vec<(CString, Slot)>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::NoService | Error::ServiceStopped | Error::InvalidHandle => Self::NoService,
            Error::SecurityViolation => Self::Denied,
            Error::NoReadersAvailable | Error::UnknownReader | Error::ReaderUnavailable => Self::NoReader,
            Error::ResetCard => Self::Reset,
            Error::SharingViolation => Self::Busy,
            Error::RemovedCard | Error::NoSmartcard => Self::TagGone,
            // Drivers report a lost frame in all these ways.
            Error::UnresponsiveCard | Error::UnpoweredCard | Error::ProtoMismatch | Error::NotReady => Self::WeakLink,
            Error::NotTransacted | Error::CommError | Error::CommDataLost | Error::Timeout => Self::WeakLink,
            // Windows passes its drivers' own codes on, such as 0x1F and 995, and the crate has no names for them.
            Error::UnknownError => Self::WeakLink,
            other => Self::Reader(other.to_string()),
        }
    }
}

fn slot(state: &ReaderState) -> Slot {
    let is_present = state.event_state().contains(State::PRESENT) && !state.event_state().contains(State::MUTE);
    Slot {
        name: state.name().to_string_lossy().into_owned(),
        atr: if is_present { Some(state.atr().to_vec()) } else { None },
        events: state.event_count(),
    }
}

impl Pcsc {
    fn poll(&mut self, timeout: Duration) -> Result<Vec<Slot>, Error> {
        let context = match &self.context {
            Some(context) => context,
            None => self.context.insert(Context::establish(pcsc::Scope::User)?),
        };
        // Listing again on every round finds new readers on systems that have no notification for them.
        let names = context.list_readers_owned()?;
        let mut states: Vec<_> = names.iter().map(|name| ReaderState::new(name.clone(), State::UNAWARE)).collect();
        if states.is_empty() {
            self.seen.clear();
            sleep(timeout);
            return Ok(Vec::new());
        }
        context.get_status_change(Duration::ZERO, &mut states)?;
        let is_unchanged = states.iter().map(slot).eq(self.seen.iter().map(|(_, slot)| slot.clone()));
        if is_unchanged && !timeout.is_zero() {
            for state in &mut states {
                state.sync_current_state();
            }
            match context.get_status_change(timeout, &mut states) {
                Err(Error::Timeout) => return Ok(self.seen.iter().map(|(_, slot)| slot.clone()).collect()),
                result => result?,
            }
        }
        self.seen = names.into_iter().zip(states.iter().map(slot)).collect();
        Ok(states.iter().map(slot).collect())
    }
}

impl Backend for Pcsc {
    fn slots(&mut self, timeout: Duration) -> Result<Vec<Slot>, Failure> {
        self.poll(timeout).map_err(|error| {
            *self = Self::default();
            sleep(timeout);
            match Failure::from(error) {
                // No tag is involved here, so it is the line to the service that has failed.
                Failure::WeakLink => Failure::NoService,
                failure => failure,
            }
        })
    }

    fn transport(&mut self, slot: &str) -> Result<Box<dyn Transport>, Failure> {
        let (name, _) = self.seen.iter().find(|(_, seen)| seen.name == slot).ok_or(Failure::NoReader)?;
        Ok(Box::new(Connection { reader: name.clone(), card: None, pending: None }))
    }

    fn twin(&self) -> Box<dyn Backend> {
        Box::new(Self::default())
    }
}

type PendingCard = Receiver<Result<Card, Error>>;

struct Connection {
    reader: CString,
    card: Option<Card>,
    /// A connect that another program's transaction is holding up.
    pending: Option<PendingCard>,
}

/// Begins a transaction that lasts until the card is disconnected. Only pcsc-lite keeps one over a reconnect.
fn hold(card: &mut Card) -> Result<(), Error> {
    let transaction = card.transaction()?;
    // Its guard owns nothing, and would end the transaction if it were dropped.
    std::mem::forget(transaction);
    Ok(())
}

/// Dropping a card would reset it.
fn release(card: Card) {
    _ = card.disconnect(Disposition::LeaveCard);
}

fn connect(reader: &CString) -> Result<Card, Error> {
    let mut card = Context::establish(pcsc::Scope::User)?.connect(reader, ShareMode::Shared, Protocols::ANY)?;
    match hold(&mut card) {
        Ok(()) => Ok(card),
        Err(error) => {
            release(card);
            Err(error)
        }
    }
}

/// PC/SC waits for another program's transaction without a limit, so that wait gets a thread that can be left behind.
fn connect_aside(reader: CString) -> Result<PendingCard, Failure> {
    let (sender, receiver) = sync_channel(0);
    let thread = std::thread::Builder::new().spawn(move || {
        if let Err(SendError(Ok(unwanted))) = sender.send(connect(&reader)) {
            release(unwanted);
        }
    });
    thread.map(|_| receiver).map_err(|error| Failure::Reader(error.to_string()))
}

fn reconnect(card: &mut Card, wake: Wake) -> Result<(), Error> {
    let disposition = match wake {
        Wake::Join => Disposition::LeaveCard,
        Wake::Reset => Disposition::ResetCard,
        Wake::PowerCycle => Disposition::UnpowerCard,
    };
    card.reconnect(ShareMode::Shared, Protocols::ANY, disposition)?;
    hold(card)
}

impl Connection {
    fn connect_afresh(&mut self) -> Result<Card, Failure> {
        let pending = match self.pending.take() {
            Some(pending) => pending,
            None => connect_aside(self.reader.clone())?,
        };
        match pending.recv_timeout(LONGEST_CONNECT) {
            Ok(result) => Ok(result?),
            Err(RecvTimeoutError::Timeout) => {
                self.pending = Some(pending);
                Err(Failure::Busy)
            }
            Err(RecvTimeoutError::Disconnected) => Err(Failure::NoService),
        }
    }

    fn try_select(&mut self, wake: Wake) -> Result<Vec<u8>, Failure> {
        let card = match &mut self.card {
            Some(card) => {
                reconnect(card, wake)?;
                card
            }
            None => {
                let card = self.connect_afresh()?;
                self.card.insert(card)
            }
        };
        Ok(card.status2_owned()?.atr().to_vec())
    }
}

impl Transport for Connection {
    fn select(&mut self, wake: Wake) -> Result<Vec<u8>, Failure> {
        let result = self.try_select(wake);
        if result.is_err()
            && let Some(card) = self.card.take()
        {
            release(card);
        }
        result
    }

    fn transmit(&mut self, apdu: &[u8]) -> Result<Vec<u8>, Failure> {
        let card = self.card.as_ref().ok_or(Failure::TagGone)?;
        Ok(card.transmit(apdu, &mut [0; 2 * pcsc::MAX_BUFFER_SIZE])?.to_vec())
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if let Some(card) = self.card.take() {
            release(card);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_that_only_a_driver_knows_is_a_lost_frame() {
        assert_eq!(Failure::from(Error::UnknownError), Failure::WeakLink);
        assert!(Failure::from(Error::RemovedCard).may_pass());
        assert!(!Failure::from(Error::ServiceStopped).may_pass());
    }
}
