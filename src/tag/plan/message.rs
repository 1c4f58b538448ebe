//! Planning the write of a message, with formatting and the mirror where they are called for.

use std::ops::Range;

use super::order::{tear_safe, unit_steps};
use super::{Consent, Job, Plan, Refusal, Step, WriteOptions};
use crate::field::{Code, Ranges};
use crate::ndef::placeholder::Mirror;
use crate::ndef::template::{self, Mirrored};
use crate::tag::chip::{Config, Mirroring};
use crate::tag::layout::type2_config::{self, ACCESS, COUNTER_ON, MIRROR, MIRROR_PAGE};
use crate::tag::layout::{classic, type2};
use crate::tag::{Analysis, Chip, Fact, Framing, Guard, Image, Layout, Slot, State, factory};

pub(super) fn plan(image: &Image, analysis: &Analysis, message: &[u8], options: WriteOptions) -> Result<Plan, Refusal> {
    let needs_format = matches!(analysis.state, State::Blank | State::NotFormatted);
    let base = if needs_format { formatted(image)? } else { image.clone() };
    let slot = if needs_format { Analysis::of(&base).slot } else { analysis.slot.clone() };
    let unread = analysis.missing.or(analysis.follower_missing).filter(|_| !needs_format);
    let slot = match (slot, unread) {
        (_, Some(offset)) if offset < image.memory.len().min(type2::REACHABLE_END) || image.layout != Layout::Type2 => {
            return Err(Refusal::unread(image, offset));
        }
        (slot, _) => slot.ok_or_else(|| Refusal::NotWritable(image.chip_name().to_owned()))?,
    };
    let slot = Slot { ranges: slot.ranges.without(&analysis.unproven), ..slot };
    let mirrored = template::mirrored(message);
    let message = mirrored.as_ref().map_or(message, |mirrored| &mirrored.message);

    let too_big = || too_big(analysis, &slot, message.len());
    let mut target = Image { memory: slot.place(&base.memory, message).ok_or_else(too_big)?, ..base.clone() };
    let mut used = slot.ranges.slice(0..slot.render(message).len());
    if options.wipe {
        let reachable =
            slot.ranges.below(if image.layout == Layout::Type2 { type2::REACHABLE_END } else { usize::MAX });
        reachable.without(&used).offsets().for_each(|offset| target.memory.set(offset, Some(0)));
        used = Ranges::union([&used, &reachable]);
    }
    // What lies under a mirror cannot be read, so it counts as changed.
    let hidden = analysis.mirrored.within(&used);
    let changed = Ranges::union([&base.memory.differences(&target.memory), &hidden]);
    let mirror_steps = configure_mirror(&mut target, &slot, mirrored.as_ref(), options)?;

    let steps = match image.layout {
        _ if !needs_format => tear_safe(&image.memory, &target, &slot, &changed, mirror_steps)?,
        // A new file holds whatever the chip had there, so nothing in it counts as unchanged.
        Layout::Type4 => tear_safe(&base.memory, &target, &slot, &used, mirror_steps)?,
        _ => formatting_steps(image, &target)?,
    };
    let mut plan =
        Plan { creates_application: needs_format && image.layout == Layout::Type4, ..Plan::of(target, steps) };
    if analysis.read_only && !plan.is_empty() {
        return Err(Refusal::ReadOnly);
    }
    plan.consents.extend(needs_format.then_some(Consent::Format));
    advise(&mut plan, analysis, message);
    if options.wipe
        && let Some(offset) = analysis.unproven.below(image.memory.len()).start()
    {
        let place = image.places(&offset.into());
        plan.cautions.push(format!("Nothing is wiped from {place} on: it is not proven to be user memory."));
    }
    // While the tag is empty, only this plan knows the TLVs that move along behind the message.
    if matches!(&slot.framing, Framing::Tlv { followers } if !followers.is_empty()) && mirrored.is_none() {
        plan.sequel = Some(Job::Raw(used.offsets().zip(slot.render(message)).collect()));
    }
    // A chip whose configuration is not known may guard its later pages. Rewriting the last as it is finds that out.
    let is_explained = image.chip.and_then(Chip::type2).is_some_and(|spec| spec.config != Config::Unexplained);
    let is_unknown = image.layout == Layout::Type2 && !is_explained && plan.steps.len() > 1;
    if let Some(last) = plan.steps.iter().map(Step::range).max_by_key(|range| range.start).filter(|_| is_unknown) {
        plan.steps.splice(..0, unit_steps(image, &last.into())?);
    }
    if matches!(slot.framing, Framing::Length { most_written: 1, .. }) {
        plan.cautions
            .push("This card takes one byte at a time, so lifting it mid-write can leave a wrong length.".into());
    }
    Ok(plan)
}

fn too_big(analysis: &Analysis, slot: &Slot, needed: usize) -> Refusal {
    let capacity = slot.capacity().unwrap_or(0);
    if analysis.unproven.is_empty() {
        Refusal::TooBig { needed, capacity }
    } else {
        Refusal::TooBigToProve { needed, proven: capacity }
    }
}

fn formatted(image: &Image) -> Result<Image, Refusal> {
    match image.layout {
        Layout::Type3 => Err(Refusal::Unformattable("a FeliCa needs NDEF switched on by its maker's tools")),
        Layout::Type4 if !image.chip.is_some_and(|chip| chip.is_desfire()) => {
            Err(Refusal::NotWritable(image.chip_name().to_owned()))
        }
        // The first DESFire knows only mapping 1.0 and has no ISO file names.
        Layout::Type4 if image.fact(Fact::Version).and_then(|version| version.get(3)) == Some(&0) => {
            Err(Refusal::Unformattable("it is a DESFire from before EV1"))
        }
        _ => factory::formatted(image).map_err(Refusal::Unformattable),
    }
}

/// Whatever announces the format is written last, so that a tag pulled away is still plainly unformatted.
fn formatting_steps(image: &Image, target: &Image) -> Result<Vec<Step>, Refusal> {
    let mut steps = unit_steps(target, &image.memory.differences(&target.memory))?;
    let formatted = Analysis::of(target);
    steps.sort_by_key(|step| match (image.layout, formatted.guard_at(step.offset)) {
        (Layout::Classic, _) => usize::from(classic::sector_of(step.offset) == 0),
        (_, Some(Guard::Capabilities)) => 1 + usize::from(step.offset == 0),
        _ => 0,
    });
    Ok(steps)
}

/// A mirror that is on where the memory has no filler for it, and so garbles whatever is there.
fn stray_mirror(image: &Image) -> Option<(Mirror, Range<usize>)> {
    let is_filler = |bytes: &[u8]| bytes.iter().all(|byte| matches!(byte, b'0' | b'x' | b'X'));
    type2_config::active_mirror(image).filter(|(_, range)| !image.memory.get(range.clone()).is_some_and(is_filler))
}

/// Sets the mirror's configuration in `target`, and gives the steps that write it.
fn configure_mirror(
    target: &mut Image,
    slot: &Slot,
    wanted: Option<&Mirrored>,
    options: WriteOptions,
) -> Result<Vec<Step>, Refusal> {
    if wanted.is_none() && !(options.stop_mirror && stray_mirror(target).is_some()) {
        return Ok(Vec::new());
    }
    let mirroring = target.chip.and_then(Chip::type2).map_or(Mirroring::None, |spec| spec.mirroring());
    let at = match (target.chip.and_then(Chip::password_config), wanted.map(|wanted| wanted.mirror)) {
        (Some(at), mirror) if mirror.is_none_or(|mirror| mirroring.offers(mirror)) => at,
        (_, Some(Mirror::Uid)) => {
            return Err(Refusal::unsupported("A UID mirror", "an NTAG210, 212, 213, 215 or 216", target));
        }
        _ => return Err(Refusal::unsupported("A counter mirror", "an NTAG213, 215 or 216", target)),
    };
    let mut config: [u8; 8] = target.memory.array(at).ok_or_else(|| Refusal::unread(target, at))?;
    config[MIRROR] &= 0x0f;
    config[MIRROR_PAGE] = 0;
    if let Some(Mirrored { message, mirror, position }) = wanted {
        let first = slot.header(message.len()).len() + position;
        let place = slot.ranges.slice(first..first + mirror.filler().len());
        let [range] = place.as_slice() else {
            return Err(Refusal::Forbidden(target.places(&place), "the mirror would cross a reserved area"));
        };
        let mode = if mirroring == Mirroring::UidAndCounter { *mirror as u8 } else { 0 };
        config[MIRROR] |= mode << 6 | ((range.start % type2::PAGE) as u8) << 4;
        config[MIRROR_PAGE] = (range.start / type2::PAGE) as u8;
        config[ACCESS] |= if *mirror as u8 & 2 == 0 { 0 } else { COUNTER_ON };
    }
    let old = target.memory.clone();
    target.memory.write(at, &config);
    unit_steps(target, &old.differences(&target.memory))
}

fn advise(plan: &mut Plan, before: &Analysis, message: &[u8]) {
    let alone = Analysis::of(&Image::message(message.to_vec()));
    if let Some(error) = alone.errors().next() {
        plan.consents.push(Consent::Faulty);
        plan.cautions.push(error.text.clone());
    }
    if alone.count(Code::UriPlaceholder) > 0 {
        plan.cautions
            .push("The address has a placeholder, which is written as it stands. A batch would fill it in.".into());
    }
    if matches!(before.state, State::NotFormatted | State::NoMessage) && !plan.creates_application {
        plan.cautions.push("The tag may hold another application's data, which this overwrites.".into());
    }
    for finding in &before.findings {
        let outlasts_write =
            matches!(finding.code, Code::MadChecksum | Code::CcAccess | Code::CcVersion | Code::NdefKeyPrivate);
        plan.cautions.extend(outlasts_write.then(|| finding.text.clone()));
        // Its list of sectors may be wrong, and another application's would be overwritten.
        plan.consents.extend((finding.code == Code::MadChecksum).then_some(Consent::Faulty));
    }
    if let Some((mirror, range)) = type2_config::active_mirror(&plan.target) {
        let (name, place) = (mirror.name(), plan.target.places(&range.clone().into()));
        plan.cautions.push(match stray_mirror(&plan.target) {
            None => format!("The chip will show its {name} in {place} on every read."),
            Some(_) => format!(
                "A {name} mirror is on, and will garble {place} on every read. Switch it off unless that is meant."
            ),
        });
        plan.unverifiable = range.into();
    }
}
