//! A tag's image, what it means, and the plans that change it. Nothing here does I/O.

pub(crate) mod aes;
mod analysis;
pub(crate) mod chip;
pub(crate) mod factory;
pub(crate) mod family;
mod image;
mod layout;
mod memory;
mod misplaced;
mod originality;
pub(crate) mod plan;
pub(crate) mod recognise;
pub(crate) mod repair;
mod slot;
mod survey;
#[cfg(test)]
pub(crate) mod tests;
mod tiger;
mod tlv;
pub(crate) mod verdict;

pub(crate) use analysis::{Analysis, Guard, Protection, State, TapCheck};
pub(crate) use chip::Chip;
pub(crate) use family::{Key, Opener};
pub(crate) use image::{Fact, FileRole, Image, Row, TagFile};
pub(crate) use layout::{Kind, Layout};
pub(crate) use memory::Memory;
pub(crate) use slot::{Framing, Slot};
