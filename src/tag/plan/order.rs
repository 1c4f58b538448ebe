//! Ordering writes so that a tag pulled away after any of them holds the old message, an empty one or the new one.

use std::ops::Range;

use super::{Refusal, Step};
use crate::field::Ranges;
use crate::tag::tlv::TERMINATOR;
use crate::tag::{Analysis, Guard, Image, Memory, Slot};

/// A tag that reads as empty while its message is replaced.
pub(crate) struct Emptied {
    /// The bytes that say whether there is a message.
    pub marker: Ranges,
    /// The old memory, with them saying no.
    pub memory: Memory,
}

/// A tag that gets its format and its first message in one plan.
pub(crate) struct Formatting<'a> {
    pub unformatted: &'a Memory,
    /// Formatted, with no message.
    pub empty: &'a Memory,
    pub target: &'a Image,
    pub slot: &'a Slot,
    /// The part of the slot that the plan fills.
    pub used: &'a Ranges,
}

impl Formatting<'_> {
    /// A step for each page or block that changes, in the order of memory.
    pub fn unit_steps(&self) -> Result<Vec<Step>, Refusal> {
        unit_steps(self.target, &self.unformatted.differences(&self.target.memory))
    }
}

/// When a guarded page is written in a raw edit. Whatever could stop a later write comes later.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Turn {
    Harmless,
    Locks,
    Configuration,
    /// What switches a password on.
    Protection,
    /// What freezes the configuration.
    Freeze,
}

/// One step for each page or block that `changed` touches, with the contents that `target` gives it.
pub(in crate::tag) fn unit_steps(target: &Image, changed: &Ranges) -> Result<Vec<Step>, Refusal> {
    let units: Ranges =
        changed.iter().map(|range| range.start / target.unit..range.end.div_ceil(target.unit)).collect();
    units.offsets().map(|unit| step(target, &target.memory, target.unit_range(unit))).collect()
}

/// The step that gives `range` what `memory` has there. `image` names the place in a refusal.
pub(in crate::tag) fn step(image: &Image, memory: &Memory, range: Range<usize>) -> Result<Step, Refusal> {
    let offset = range.start;
    let Some(data) = memory.get(range.clone()) else {
        let unread = memory.first_unknown(&range.into()).unwrap_or(offset);
        return Err(Refusal::unread(image, unread));
    };
    Ok(Step { offset, data: data.to_vec() })
}

/// The CC is written last, and its first block last of all, so that a tag pulled away is still plainly unformatted.
pub(in crate::tag) fn capabilities_last(formatting: &Formatting<'_>) -> Result<Vec<Step>, Refusal> {
    let mut steps = formatting.unit_steps()?;
    let formatted = Analysis::of(formatting.target);
    steps.sort_by_key(|step| match formatted.guard_at(step.offset) {
        Some(Guard::Capabilities) if step.offset == 0 => 2,
        Some(Guard::Capabilities) => 1,
        _ => 0,
    });
    Ok(steps)
}

/// The steps that take `old` to `target` in the bytes `changed`. The steps in `meanwhile` run while the tag is empty.
pub(in crate::tag) fn tear_safe(
    old: &Memory,
    target: &Image,
    slot: &Slot,
    changed: &Ranges,
    meanwhile: Vec<Step>,
) -> Result<Vec<Step>, Refusal> {
    let family = target.layout.family();
    let plain = family.steps(target, slot, changed)?;
    // One write is all or nothing.
    if plain.is_empty() || (plain.len() == 1 && meanwhile.is_empty()) {
        return Ok([plain, meanwhile].concat());
    }
    let emptied = family.emptied(old, target, slot);
    let commits = family.steps(target, slot, &emptied.marker)?;
    let committed: Ranges = commits.iter().map(Step::range).collect();

    let mut steps = Vec::new();
    for commit in &commits {
        let emptying = step(target, &emptied.memory, commit.range())?;
        if emptying.changes(old) {
            steps.push(emptying);
        }
    }
    steps.extend(family.steps(target, slot, &changed.without(&committed))?);
    steps.extend(meanwhile);
    for commit in commits {
        if commit.changes(&emptied.memory) {
            steps.push(commit);
        }
    }
    Ok(steps)
}

/// Empties an NDEF TLV within one page or block. In the three-byte form only the FF is cleared, so a length that
/// spans two pages is never half written.
pub(in crate::tag) fn emptied_tlv(old: &Memory, target: &Image, slot: &Slot) -> Emptied {
    let kind = slot.ranges.slice(0..1);
    let length = slot.ranges.slice(1..2);
    let next = slot.ranges.slice(2..3);
    let unit_of = |place: &Ranges| place.start().map(|at| at / target.unit);
    let is_beside_length = |place: &Ranges| unit_of(place) == unit_of(&length);
    let byte = |memory: &Memory, place: &Ranges| memory.byte(place.start()?);

    let new_kind = byte(&target.memory, &kind);
    let changes_kind = is_beside_length(&kind) && byte(old, &kind) != new_kind;
    let mut memory = old.clone();
    if byte(old, &length) != Some(0) || changes_kind {
        if is_beside_length(&kind)
            && let Some(new_kind) = new_kind
        {
            memory.scatter(&kind, &[new_kind]);
        }
        memory.scatter(&length, &[0]);
        if is_beside_length(&next) {
            memory.scatter(&next, &[TERMINATOR]);
        }
    }
    Emptied { marker: length, memory }
}
