//! A tag's image, what it means, and the plans that change it. Nothing here does I/O.

mod analysis;
pub(crate) mod chip;
pub(crate) mod factory;
mod image;
pub(crate) mod layout;
mod memory;
mod originality;
pub(crate) mod plan;
pub(crate) mod recognise;
pub(crate) mod repair;
mod slot;
mod survey;
#[cfg(test)]
pub(crate) mod tests;
mod tlv;

pub(crate) use analysis::{Analysis, Guard, State};
pub(crate) use chip::Chip;
pub(crate) use image::{Fact, FileRole, Image, Layout, Row, TagFile};
pub(crate) use memory::Memory;
pub(crate) use slot::{Framing, Slot};
