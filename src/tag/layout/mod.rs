//! A file for each way that memory is organised.

pub(crate) mod access;
pub(super) mod bare;
mod capabilities;
pub(crate) mod classic;
pub(crate) mod mad;
pub(super) mod type1;
pub(crate) mod type2;
pub(crate) mod type2_config;
mod type2_locks;
pub(crate) mod type3;
pub(crate) mod type4;
pub(crate) mod type5;
