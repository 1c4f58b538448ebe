//! The system's PC/SC service as a backend.

use std::ffi::CString;
use std::thread::sleep;
use std::time::Duration;

use pcsc::{Context, Disposition, Error, Protocols, ReaderState, ShareMode, State, Transaction};

use super::Failure;
use super::transport::{Backend, Slot, Transport};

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
            // Drivers report a tag that leaves mid-command in all these ways.
            Error::RemovedCard | Error::NoSmartcard | Error::UnresponsiveCard | Error::UnpoweredCard => Self::TagGone,
            Error::NotTransacted | Error::CommError | Error::CommDataLost | Error::ProtoMismatch => Self::TagGone,
            other => Self::Reader(other.to_string()),
        }
    }
}

fn slot(state: &ReaderState) -> Slot {
    let is_present = state.event_state().contains(State::PRESENT) && !state.event_state().contains(State::MUTE);
    Slot {
        name: state.name().to_string_lossy().into_owned(),
        atr: is_present.then(|| state.atr().to_vec()),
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
        if states.iter().map(slot).eq(self.seen.iter().map(|(_, slot)| slot.clone())) {
            states.iter_mut().for_each(ReaderState::sync_current_state);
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
            if error == Error::CommError { Failure::NoService } else { error.into() }
        })
    }

    fn connect(&mut self, slot: &str, work: &mut dyn FnMut(&mut dyn Transport)) -> Result<(), Failure> {
        let (name, _) = self.seen.iter().find(|(_, seen)| seen.name == slot).ok_or(Failure::NoReader)?;
        let mut card =
            self.context.as_ref().ok_or(Failure::NoService)?.connect(name, ShareMode::Shared, Protocols::ANY)?;
        let held = card.transaction().map(|transaction| work(&mut Held(transaction)));
        // Dropping a card would reset it.
        _ = card.disconnect(Disposition::LeaveCard);
        Ok(held?)
    }
}

struct Held<'c>(Transaction<'c>);

impl Transport for Held<'_> {
    fn transmit(&mut self, apdu: &[u8]) -> Result<Vec<u8>, Failure> {
        Ok(self.0.transmit(apdu, &mut [0; pcsc::MAX_BUFFER_SIZE])?.to_vec())
    }

    fn reset(&mut self) -> Result<(), Failure> {
        Ok(self.0.reconnect(ShareMode::Shared, Protocols::ANY, Disposition::ResetCard)?)
    }

    fn settle(&mut self) {
        // An ACR1252U needs about this long.
        sleep(Duration::from_millis(150));
    }
}
