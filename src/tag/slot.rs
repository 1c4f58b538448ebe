//! The place where a message goes, and how its length is stated there.

use super::tlv::{LONG_FORM, LONG_HEADER, LONGEST_VALUE, NDEF, SHORT_HEADER, TERMINATOR};
use super::{Analysis, Image, Memory};
use crate::field::{Ranges, text};

type Block = [u8; 16];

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
        bytes: Block,
        with_length: fn(&Block, usize) -> Block,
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
                let in_short_form = room.saturating_sub(SHORT_HEADER).min(usize::from(LONG_FORM) - 1);
                let in_long_form = room.saturating_sub(LONG_HEADER).min(LONGEST_VALUE);
                in_short_form.max(in_long_form)
            }
            Framing::Length { width, .. } => room.saturating_sub(*width),
            Framing::Block { bytes, .. } => room.saturating_sub(bytes.len()),
            Framing::Bare => return None,
        })
    }

    pub fn holds(&self, length: usize) -> bool {
        let Some(capacity) = self.capacity() else { return true };
        length <= capacity && self.header(length).len() <= self.ranges.len()
    }

    /// What comes before a message of this length.
    pub fn header(&self, length: usize) -> Vec<u8> {
        match &self.framing {
            Framing::Tlv { .. } if length < LONG_FORM.into() => vec![NDEF, length as u8],
            Framing::Tlv { .. } => [vec![NDEF, LONG_FORM], text::to_big_endian(length, 2)].concat(),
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
            if bytes.len() < self.ranges.len() {
                bytes.push(TERMINATOR);
            }
        }
        bytes
    }

    /// The memory with `message` in the slot and all else as it was. `None` if it does not fit.
    pub fn place(&self, memory: &Memory, message: &[u8]) -> Option<Memory> {
        if matches!(self.framing, Framing::Bare) {
            return Some(message.to_vec().into());
        }
        if !self.holds(message.len()) {
            return None;
        }
        let mut placed = memory.clone();
        placed.scatter(&self.ranges, &self.render(message));
        Some(placed)
    }
}

impl Image {
    /// The same tag holding another message, if it has a place for it.
    pub fn with_message(&self, analysis: &Analysis, message: &[u8]) -> Option<Self> {
        let mut slot = analysis.slot.clone()?;
        let mut image = self.clone();
        // A pasted TLV stream or NDEF file has no chip behind it, so it may grow.
        if self.is_fragment() && !slot.holds(message.len()) && message.len() <= LONGEST_VALUE {
            let lacking = message.len().saturating_sub(slot.capacity()?);
            image.grow(lacking + LONG_HEADER + size_of_val(&TERMINATOR));
            slot = Analysis::of(&image).slot?;
        }
        image.memory = slot.place(&image.memory, message)?;
        Some(image)
    }

    fn grow(&mut self, growth: usize) {
        self.memory.extend(vec![Some(0); growth]);
        for file in &mut self.files {
            file.len += growth;
        }
    }
}
