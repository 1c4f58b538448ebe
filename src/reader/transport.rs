//! The narrow seam between us and a reader. PC/SC and the demo reader both stand behind it.

use std::time::{Duration, Instant};

use super::Failure;

/// A reader's slot as it is now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Slot {
    pub name: String,
    /// `None` while it is empty.
    pub atr: Option<Vec<u8>>,
    /// Changes when a card comes or goes, so that a quick swap is seen.
    pub events: u32,
}

pub(crate) trait Backend: Send {
    /// Every slot, after waiting up to `timeout` for one to change.
    fn slots(&mut self, timeout: Duration) -> Result<Vec<Slot>, Failure>;

    /// A way to the card in a slot. It reaches the card with its first [`Transport::select`].
    fn transport(&mut self, slot: &str) -> Result<Box<dyn Transport>, Failure>;

    /// The same readers for another thread, whose waiting does not hold this one up.
    fn twin(&self) -> Box<dyn Backend>;
}

/// What is done to a card as it is selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wake {
    /// Nothing: it is taken as it is.
    Join,
    /// It ends a card's silence after a refusal, and drops any authentication.
    Reset,
    /// The same, on a reader whose reset does not.
    PowerCycle,
}

/// Holds a card against other programs, from [`Self::select`] until it is dropped.
pub(crate) trait Transport {
    /// Takes hold of whichever card is in the slot, and gives its ATR. After an error, the next call connects afresh.
    fn select(&mut self, wake: Wake) -> Result<Vec<u8>, Failure>;

    /// Sends an APDU, and gives the reply with its status word.
    fn transmit(&mut self, apdu: &[u8]) -> Result<Vec<u8>, Failure>;

    /// Time passes through the transport, so that a simulation need not wait.
    fn pause(&mut self, duration: Duration) {
        std::thread::sleep(duration);
    }

    fn now(&self) -> Instant {
        Instant::now()
    }
}
