//! The narrow seam between us and a reader. PC/SC and the demo reader both stand behind it.

use std::time::Duration;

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

    /// Holds the card in a slot, against other programs, for as long as `work` runs.
    fn connect(&mut self, slot: &str, work: &mut dyn FnMut(&mut dyn Transport)) -> Result<(), Failure>;
}

pub(crate) trait Transport {
    /// Sends an APDU, and gives the reply with its status word.
    fn transmit(&mut self, apdu: &[u8]) -> Result<Vec<u8>, Failure>;

    /// Selects the card afresh, which ends its silence after a refusal and drops any authentication.
    fn reset(&mut self) -> Result<(), Failure>;

    /// Waits for a reader that is not yet ready after a reset.
    fn settle(&mut self) {}
}
