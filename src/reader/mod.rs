//! Talking to tags: the transport, reader dialects, a driver for each family, and the worker thread.

mod atr;
pub(crate) mod demo;
mod dialect;
mod driver;
mod failure;
#[cfg(any(test, feature = "instruments"))]
pub(crate) mod faulty;
pub(crate) mod help;
mod link;
mod native;
mod pcsc;
mod session;
mod station;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod transport;
pub(crate) mod worker;

pub(crate) use self::pcsc::Pcsc;
pub(crate) use failure::Failure;
pub(crate) use link::{Credentials, Observer};
pub(crate) use session::{Scope, Session};
pub(crate) use station::{Placement, Station};
pub(crate) use trace::Exchange;
pub(crate) use transport::Backend;
