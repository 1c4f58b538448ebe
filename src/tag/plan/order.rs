//! Ordering writes so that a tag pulled away after any of them holds the old message, an empty one or the new one.

use super::{Refusal, Step};
use crate::field::Ranges;
use crate::tag::layout::type3;
use crate::tag::layout::type4::{LONG_WRITE_OVERHEAD, SHORT_OFFSET_END};
use crate::tag::tlv::TERMINATOR;
use crate::tag::{Framing, Image, Memory, Slot};

/// One step for each page or block that `changed` touches, with the contents that `target` gives it.
pub(super) fn unit_steps(target: &Image, changed: &Ranges) -> Result<Vec<Step>, Refusal> {
    let units: Ranges =
        changed.iter().map(|range| range.start / target.unit..range.end.div_ceil(target.unit)).collect();
    units.offsets().map(|unit| step(target, &target.memory, target.unit_range(unit))).collect()
}

fn step(image: &Image, memory: &Memory, range: std::ops::Range<usize>) -> Result<Step, Refusal> {
    let unread = || Refusal::unread(image, memory.first_unknown(&range.clone().into()).unwrap_or(range.start));
    Ok(Step { offset: range.start, data: memory.get(range.clone()).ok_or_else(unread)?.to_vec() })
}

/// As few writes of at most `most` bytes as cover `changed`, in the file that starts at `file`.
fn file_steps(target: &Image, changed: &Ranges, file: usize, most: usize) -> Result<Vec<Step>, Refusal> {
    let (mut steps, mut rest) = (Vec::new(), changed.clone());
    while let Some(start) = rest.start() {
        let most = if start < file + SHORT_OFFSET_END { most } else { most.saturating_sub(LONG_WRITE_OVERHEAD).max(1) };
        let end = rest.below(start + most).end().unwrap_or(start + 1);
        steps.push(step(target, &target.memory, start..end)?);
        rest = rest.without(&(start..end).into());
    }
    Ok(steps)
}

/// The steps that take `old` to `target` in the bytes `changed`. The steps in `meanwhile` run while the tag is empty.
pub(super) fn tear_safe(
    old: &Memory,
    target: &Image,
    slot: &Slot,
    changed: &Ranges,
    meanwhile: Vec<Step>,
) -> Result<Vec<Step>, Refusal> {
    let steps_for = |changed: &Ranges| match slot.framing {
        Framing::Length { most_written, .. } => {
            file_steps(target, changed, slot.ranges.start().unwrap_or(0), most_written)
        }
        _ => unit_steps(target, changed),
    };
    let plain = steps_for(changed)?;
    // One write is all or nothing.
    if plain.is_empty() || (plain.len() == 1 && meanwhile.is_empty()) {
        return Ok([plain, meanwhile].concat());
    }
    let (length, emptied) = emptied(old, target, slot);
    let open = steps_for(&length)?.into_iter().map(|commit| step(target, &emptied, commit.range()));
    let mut steps = open
        .filter(|open| open.as_ref().map_or(true, |open| old.get(open.range()) != Some(&open.data)))
        .collect::<Result<Vec<_>, _>>()?;
    let commit = steps_for(&length)?;
    steps.extend(steps_for(&changed.without(&commit.iter().map(Step::range).collect()))?);
    steps.extend(meanwhile);
    steps.extend(commit.into_iter().filter(|commit| emptied.get(commit.range()) != Some(&commit.data)));
    Ok(steps)
}

/// The bytes that say whether there is a message, and the old memory with them saying no.
fn emptied(old: &Memory, target: &Image, slot: &Slot) -> (Ranges, Memory) {
    let mut emptied = old.clone();
    let length = match &slot.framing {
        // In the three-byte form only the FF is cleared, so a length that spans two pages is never half written.
        Framing::Tlv { .. } => {
            let [kind, length, next] = [0, 1, 2].map(|at| slot.ranges.slice(at..at + 1));
            let same_unit =
                |other: &Ranges| other.start().map(|at| at / target.unit) == length.start().map(|at| at / target.unit);
            let byte = |memory: &Memory, at: &Ranges| memory.byte(at.start()?);
            if byte(old, &length) != Some(0) || (same_unit(&kind) && byte(old, &kind) != byte(&target.memory, &kind)) {
                let empty = [byte(&target.memory, &kind).unwrap_or(0), 0, TERMINATOR];
                [&kind, &length, &next]
                    .into_iter()
                    .zip(empty)
                    .filter(|(at, _)| same_unit(at))
                    .for_each(|(at, byte)| emptied.scatter(at, &[byte]));
            }
            length
        }
        Framing::Length { width, most_written } => {
            // Where one write cannot carry the whole length, it can still carry the bytes that are not zero.
            let is_zero = |at: &usize| {
                most_written < width && [old, &target.memory].iter().all(|memory| memory.byte(*at) == Some(0))
            };
            let length = Ranges::of_offsets(slot.ranges.slice(0..*width).offsets().skip_while(is_zero));
            emptied.scatter(&length, &[0; 4]);
            length
        }
        Framing::Attribute(block) => {
            if !type3::is_mid_write(block) {
                emptied.scatter(&slot.ranges, &type3::attribute(block, type3::Writing::UnderWay, 0));
            }
            slot.ranges.slice(0..block.len())
        }
        Framing::Bare => Ranges::default(),
    };
    (length, emptied)
}
