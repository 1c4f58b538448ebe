//! The place where a message goes, and how its length is stated there.

use super::tlv::{NDEF, TERMINATOR};
use super::{Analysis, Image, Memory};
use crate::field::{Ranges, text};

#[derive(Clone, Debug)]
pub(crate) enum Framing {
    /// An NDEF TLV, then the TLVs that followed the old one, then a terminator.
    Tlv {
        followers: Vec<u8>,
    },
    /// A length of `width` bytes. One write carries at most `most_written` bytes.
    Length {
        width: usize,
        most_written: usize,
    },
    /// A block that states the length among other things. `with_length` restates it for another message.
    Block {
        bytes: [u8; 16],
        with_length: fn(&[u8; 16], usize) -> [u8; 16],
    },
    Bare,
}

#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub framing: Framing,
    /// From the first byte of the framing to the last that a message may use.
    pub ranges: Ranges,
}

impl Slot {
    /// The largest message, or `None` where there is no chip to set a limit.
    pub fn capacity(&self) -> Option<usize> {
        let room = self.ranges.len();
        Some(match &self.framing {
            Framing::Tlv { followers } => {
                let room = room.saturating_sub(followers.len());
                room.saturating_sub(2).min(254).max(room.saturating_sub(4)).min(0xfffe)
            }
            Framing::Length { width, .. } => room.saturating_sub(*width),
            Framing::Block { bytes, .. } => room.saturating_sub(bytes.len()),
            Framing::Bare => return None,
        })
    }

    pub fn holds(&self, length: usize) -> bool {
        let framed = matches!(self.framing, Framing::Bare) || self.header(length).len() <= self.ranges.len();
        framed && self.capacity().is_none_or(|capacity| length <= capacity)
    }

    /// What comes before a message of this length.
    pub fn header(&self, length: usize) -> Vec<u8> {
        match &self.framing {
            Framing::Tlv { .. } if length < 0xff => vec![NDEF, length as u8],
            Framing::Tlv { .. } => [vec![NDEF, 0xff], text::to_big_endian(length, 2)].concat(),
            Framing::Length { width, .. } => text::to_big_endian(length, *width),
            Framing::Block { bytes, with_length } => with_length(bytes, length).into(),
            Framing::Bare => Vec::new(),
        }
    }

    /// The bytes that a message of this length takes, with its header.
    pub fn framed(&self, length: usize) -> Ranges {
        self.ranges.slice(0..self.header(length).len() + length)
    }

    /// The slot's first bytes once it holds `message`.
    pub fn render(&self, message: &[u8]) -> Vec<u8> {
        let mut bytes = [&self.header(message.len()), message].concat();
        if let Framing::Tlv { followers } = &self.framing {
            bytes.extend_from_slice(followers);
            bytes.extend((bytes.len() < self.ranges.len()).then_some(TERMINATOR));
        }
        bytes
    }

    /// The memory with `message` in the slot and all else as it was. `None` if it does not fit.
    pub fn place(&self, memory: &Memory, message: &[u8]) -> Option<Memory> {
        if matches!(self.framing, Framing::Bare) {
            return Some(message.to_vec().into());
        }
        self.holds(message.len()).then(|| {
            let mut placed = memory.clone();
            placed.scatter(&self.ranges, &self.render(message));
            placed
        })
    }
}

impl Image {
    /// The same tag holding another message, if it has a place for it.
    pub fn with_message(&self, analysis: &Analysis, message: &[u8]) -> Option<Self> {
        let slot = analysis.slot.as_ref()?;
        let mut memory = self.memory.clone();
        // A pasted TLV stream or NDEF file has no chip behind it, so it may grow.
        if self.is_fragment() && !slot.holds(message.len()) && message.len() < 0xffff {
            let growth = message.len() + 5 - slot.capacity()?.min(message.len());
            memory.extend(vec![Some(0); growth]);
            let mut files = self.files.clone();
            files.iter_mut().for_each(|file| file.len += growth);
            let grown = Self { memory, files, ..self.clone() };
            let memory = Analysis::of(&grown).slot?.place(&grown.memory, message)?;
            return Some(Self { memory, ..grown });
        }
        Some(Self { memory: slot.place(&memory, message)?, ..self.clone() })
    }
}
