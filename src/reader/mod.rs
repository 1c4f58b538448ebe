//! Talking to tags: the transport, the link that recovers, a driver for each family, and the worker thread.

mod atr;
mod ber;
mod credentials;
pub(crate) mod demo;
mod dialect;
mod driver;
mod failure;
#[cfg(any(test, feature = "instruments"))]
pub(crate) mod faulty;
pub(crate) mod help;
mod key_slot;
mod link;
mod native;
mod observer;
mod own_apdu;
mod pcsc;
mod probe;
mod replay;
mod secure;
mod session;
mod station;
mod status;
mod storage;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod transport;
pub(crate) mod visit;
pub(crate) mod worker;

pub(crate) use self::pcsc::Pcsc;
pub(crate) use credentials::Credentials;
pub(crate) use dialect::DEMO_READER;
pub(crate) use failure::Failure;
pub(crate) use observer::{Observer, Remark};
pub(crate) use own_apdu::OwnApdu;
pub(crate) use probe::{OwnCommands, Tally, Waking};
pub(crate) use replay::Replay;
pub(crate) use session::{Scope, Session};
pub(crate) use station::{Placement, Station};
pub(crate) use trace::{Ending, Exchange, MASK};
pub(crate) use transport::{Backend, Wake};
