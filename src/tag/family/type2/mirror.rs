//! The mirror: the UID or counter that a chip lays over its own message on every read.

use std::ops::Range;

use super::config::{ACCESS, COUNTER_ON, MIRROR, MIRROR_PAGE, PWD};
use super::{Mirroring, PAGE, USER_START, spec, user_end};
use crate::ndef::placeholder::Mirror;
use crate::ndef::template::{MirrorPlace, Mirrored};
use crate::tag::plan::order::unit_steps;
use crate::tag::plan::{Plan, Refusal, Step, WriteOptions};
use crate::tag::{Chip, Image, Slot};

// Bits of the MIRROR byte.
pub(super) const MODE_BITS: u8 = 0xc0;
pub(super) const START_BITS: u8 = 0x30;
const MODE_SHIFT: u32 = MODE_BITS.trailing_zeros();
const START_SHIFT: u32 = START_BITS.trailing_zeros();

/// A mirror that is switched on, and the bytes it overlays.
pub(crate) struct Active {
    pub mirror: Mirror,
    pub range: Range<usize>,
}

impl Active {
    /// Whether the memory has no filler for it, so that it garbles whatever is there.
    fn is_stray(&self, image: &Image) -> bool {
        let Some(covered) = image.memory.get(self.range.clone()) else { return true };
        !covered.iter().all(|byte| matches!(byte, b'0' | b'x' | b'X'))
    }
}

pub(super) fn mode(settings: u8) -> Option<Mirror> {
    Mirror::ALL.into_iter().find(|mirror| *mirror as u8 == settings >> MODE_SHIFT)
}

/// The byte of its first page at which the mirror starts.
pub(super) fn start_byte(settings: u8) -> usize {
    usize::from((settings & START_BITS) >> START_SHIFT)
}

pub(crate) fn active_mirror(image: &Image) -> Option<Active> {
    let chip = image.chip?;
    let [settings, _, page, _] = image.memory.array(chip.password_config()?)?;
    let mirror = match chip.type2()?.mirroring() {
        Mirroring::Uid => Mirror::Uid,
        Mirroring::UidAndCounter => mode(settings)?,
        Mirroring::None | Mirroring::Unexplained => return None,
    };
    let start = usize::from(page) * PAGE + start_byte(settings);
    let range = start..start + mirror.filler().len();
    if start < USER_START || range.end > user_end(image) {
        return None;
    }
    Some(Active { mirror, range })
}

pub(super) fn configure(
    target: &mut Image,
    slot: &Slot,
    wanted: Option<&Mirrored>,
    options: WriteOptions,
) -> Result<Vec<Step>, Refusal> {
    let mirroring = spec(target).map_or(Mirroring::None, |spec| spec.mirroring());
    let place = match wanted {
        Some(Mirrored { places, .. }) if places.len() == 1 && mirroring.offers(places[0].mirror) => Some(places[0]),
        Some(wanted) => return Err(Refusal::no_mirror(wanted, target)),
        None => None,
    };
    let stops_stray = options.stop_mirror && active_mirror(target).is_some_and(|active| active.is_stray(target));
    if wanted.is_none() && !stops_stray {
        return Ok(Vec::new());
    }
    let Some(at) = target.chip.and_then(Chip::password_config) else { return Ok(Vec::new()) };
    let mut config: [u8; PWD] = target.memory.array(at).ok_or_else(|| Refusal::unread(target, at))?;
    config[MIRROR] &= !(MODE_BITS | START_BITS);
    config[MIRROR_PAGE] = 0;
    if let (Some(wanted), Some(place)) = (wanted, place) {
        let start = start_in_memory(target, slot, wanted, place)?;
        config[MIRROR] |= ((start % PAGE) as u8) << START_SHIFT;
        config[MIRROR_PAGE] = (start / PAGE) as u8;
        if mirroring == Mirroring::UidAndCounter {
            config[MIRROR] |= (place.mirror as u8) << MODE_SHIFT;
        }
        if matches!(place.mirror, Mirror::Counter | Mirror::Both) {
            config[ACCESS] |= COUNTER_ON;
        }
    }
    let old = target.memory.clone();
    target.memory.write(at, &config);
    unit_steps(target, &old.differences(&target.memory))
}

fn start_in_memory(
    target: &Image,
    slot: &Slot,
    wanted: &Mirrored,
    MirrorPlace { mirror, position }: MirrorPlace,
) -> Result<usize, Refusal> {
    let first = slot.header(wanted.message.len()).len() + position;
    let place = slot.ranges.slice(first..first + mirror.filler().len());
    match place.as_slice() {
        [range] => Ok(range.start),
        _ => Err(Refusal::Forbidden(target.places(&place), "the mirror would cross a reserved area")),
    }
}

/// Says what a mirror will do to the new message.
pub(super) fn advise(plan: &mut Plan) {
    let Some(active) = active_mirror(&plan.target) else { return };
    let name = active.mirror.name();
    let place = plan.target.places(&active.range.clone().into());
    let caution = if active.is_stray(&plan.target) {
        format!("A {name} mirror is on, and will garble {place} on every read. Switch it off unless that is meant.")
    } else {
        format!("The chip will show its {name} in {place} on every read.")
    };
    plan.cautions.push(caution);
    plan.unverifiable = active.range.into();
}
