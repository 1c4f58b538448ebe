//! How much of a chip a message takes.

use super::contents::Backdrop;
use crate::field::text;
use crate::tag::{Analysis, Chip, Image, Opener, factory};

/// What a tag has to offer to a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Room {
    chip: String,
    capacity: usize,
    is_locked: bool,
    can_sign: bool,
}

impl Room {
    /// `None` where it is not known.
    pub fn on(tag: &Image) -> Option<Self> {
        let analysis = Analysis::of(tag);
        let backdrop = Backdrop::under(tag, &analysis);
        let mut slot = backdrop.capacity().and(backdrop.slot())?.clone();
        slot.ranges = slot.ranges.without(&analysis.unproven);
        let can_sign = tag.opened_with() == Opener::AesKeys;
        Some(Self {
            chip: text::preview(tag.chip_name()),
            capacity: slot.capacity()?,
            is_locked: analysis.is_locked(),
            can_sign,
        })
    }
}

/// How full the chip is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Gauge {
    pub used: usize,
    pub capacity: Option<usize>,
    /// The chip, where it is that of the tag on the reader.
    pub tag: Option<String>,
    pub is_over: bool,
    pub advice: Option<String>,
}

impl Gauge {
    pub(super) fn on_tag(used: usize, room: &Room) -> Self {
        let advice = if room.is_locked {
            Some("The tag on the reader is locked. Use another.".into())
        } else {
            (used > room.capacity).then(|| too_many(used, room.capacity, &room.chip))
        };
        Self { used, capacity: Some(room.capacity), tag: Some(room.chip.clone()), is_over: advice.is_some(), advice }
    }

    /// A signed link goes on one chip only.
    pub(super) fn for_signed_link(self, room: Option<&Room>) -> Self {
        let (advice, is_over) = match (factory::chip_that_signs(self.used), room) {
            (Err(too_long), _) => (too_long, true),
            (Ok(needs), Some(room)) if !room.can_sign => (format!("{needs} The tag on the reader is not one."), true),
            (Ok(needs), None) => (needs, false),
            (Ok(_), Some(_)) => return self,
        };
        Self { advice: Some(advice), is_over: is_over || self.is_over, ..self }
    }

    /// `24 of 492 bytes on this NTAG215`.
    pub fn amount(&self) -> String {
        match (self.capacity, &self.tag) {
            (Some(capacity), Some(tag)) => format!("{} of {capacity} bytes on this {tag}", self.used),
            (Some(capacity), None) => format!("{} of {capacity} bytes", self.used),
            (None, _) => text::count(self.used, "byte"),
        }
    }

    /// The bytes that must go. With no chip in sight, the message should fit the largest that is easy to buy.
    pub fn excess(&self) -> usize {
        let capacity = self.capacity.or(Chip::named("NTAG216").map(factory::capacity));
        self.used.saturating_sub(capacity.unwrap_or(self.used))
    }
}

pub(super) fn too_many(used: usize, capacity: usize, chip: &str) -> String {
    let excess = text::count(used.saturating_sub(capacity), "byte");
    format!("{excess} too many for {chip}. {}", factory::chips_that_fit(used))
}
