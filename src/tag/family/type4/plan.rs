//! Writing to a Type 4 tag, which takes stretches of a file and not pages.

use super::SHORT_OFFSET_END;
use crate::field::Ranges;
use crate::tag::plan::order::{Emptied, step};
use crate::tag::plan::{Refusal, Step};
use crate::tag::{Fact, Framing, Image, Memory, Slot};

/// What the offset and data objects take from a write beyond [`SHORT_OFFSET_END`].
const LONG_WRITE_OVERHEAD: usize = 8;

pub(super) fn check_formattable(image: &Image) -> Result<(), Refusal> {
    if !image.chip.is_some_and(|chip| chip.is_desfire()) {
        return Err(Refusal::not_writable(image));
    }
    // The first DESFire knows only mapping 1.0 and has no ISO file names.
    let major_version = image.fact(Fact::Version).and_then(|version| version.get(3));
    if major_version == Some(&0) {
        return Err(Refusal::Unformattable("it is a DESFire from before EV1"));
    }
    Ok(())
}

/// As few writes as cover `changed`.
pub(super) fn steps(target: &Image, slot: &Slot, changed: &Ranges) -> Result<Vec<Step>, Refusal> {
    let Framing::Length { most_written, .. } = slot.framing else { return Err(Refusal::not_writable(target)) };
    let short_end = slot.ranges.start().unwrap_or(0) + SHORT_OFFSET_END;
    let mut steps = Vec::new();
    let mut rest = changed.clone();
    while let Some(start) = rest.start() {
        let most =
            if start < short_end { most_written } else { most_written.saturating_sub(LONG_WRITE_OVERHEAD).max(1) };
        let end = rest.below(start + most).end().unwrap_or(start + 1);
        steps.push(step(target, &target.memory, start..end)?);
        rest = rest.without(&(start..end).into());
    }
    Ok(steps)
}

pub(super) fn emptied(old: &Memory, target: &Image, slot: &Slot) -> Emptied {
    let mut marker = slot.ranges.slice(0..slot.header(0).len());
    // Where one write cannot carry the whole length, it can still carry the bytes that are not zero.
    if let Framing::Length { width, most_written } = slot.framing
        && most_written < width
    {
        let stays_zero = |at: &usize| old.byte(*at) == Some(0) && target.memory.byte(*at) == Some(0);
        marker = Ranges::of_offsets(marker.offsets().skip_while(stays_zero));
    }
    let mut memory = old.clone();
    memory.scatter(&marker, &slot.header(0));
    Emptied { marker, memory }
}
