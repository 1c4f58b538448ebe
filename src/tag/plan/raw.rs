//! Planning the write of single edited bytes, which may lie anywhere.

use super::order::{tear_safe, unit_steps};
use super::{Consent, Plan, Refusal, Step};
use crate::field::Ranges;
use crate::tag::layout::type2_config::{ACCESS, AUTH0, CONFIG_LOCK};
use crate::tag::layout::{classic, type2_config};
use crate::tag::{Analysis, Framing, Guard, Image, Layout};

pub(super) fn plan(image: &Image, analysis: &Analysis, edits: &[(usize, u8)]) -> Result<Plan, Refusal> {
    let mut target = image.clone();
    for (offset, byte) in edits {
        if *offset >= image.memory.len() {
            return Err(Refusal::Forbidden(image.place(*offset), "it lies past the end of this tag"));
        }
        target.memory.set(*offset, Some(*byte));
    }
    let changed = image.memory.differences(&target.memory);
    let consents = changed
        .offsets()
        .filter_map(|offset| consent(image, &target, analysis, offset).transpose())
        .collect::<Result<_, _>>()?;
    let after = Analysis::of(&target);
    let guarded = Ranges::of_offsets(changed.offsets().filter(|offset| analysis.guard_at(*offset).is_some()));
    let mut last = unit_steps(&target, &guarded)?;
    // A page is written once, with all its edits; the attribute block goes with the message that it measures.
    last.retain(|step| !matches!((&analysis.slot, step.offset), (Some(slot), 0) if matches!(slot.framing, Framing::Attribute(_))));
    let data = changed.without(&last.iter().map(Step::range).collect());
    if analysis.read_only && !data.is_empty() && after.read_only {
        return Err(Refusal::ReadOnly);
    }
    last.sort_by_key(|step| rank(&target, analysis, step));
    let mut steps = match analysis.slot.as_ref().or(after.slot.as_ref()) {
        Some(slot) => tear_safe(&image.memory, &target, slot, &data, Vec::new())?,
        None => unit_steps(&target, &data)?,
    };
    steps.extend(last);

    let mut plan = Plan { consents, unverifiable: after.mirrored.clone(), ..Plan::of(target, steps) };
    if let Some(error) = after.errors().find(|error| after.count(error.code) > analysis.count(error.code)) {
        plan.consents.push(Consent::Faulty);
        plan.cautions.push(error.text.clone());
    }
    if analysis.protected.is_empty() && !after.protected.is_empty() {
        plan.cautions.push("This switches on whatever password the tag holds, and that cannot be read.".into());
    }
    Ok(plan)
}

pub(super) fn restore(image: &Image, analysis: &Analysis, backup: &Image) -> Result<Plan, Refusal> {
    let then = Analysis::of(backup);
    let differing = image.memory.differences(&backup.memory).below(image.memory.len());
    let is_guarded = |(offset, _): &(usize, u8)| then.guard_at(*offset).or(analysis.guard_at(*offset)).is_some();
    let known = differing.offsets().filter_map(|offset| Some((offset, backup.memory.byte(offset)?)));
    let (guarded, edits): (Vec<_>, Vec<_>) = known.partition(is_guarded);
    let mut plan = plan(image, analysis, &edits)?;
    let left = Ranges::of_offsets(guarded.into_iter().map(|(offset, _)| offset));
    if !left.is_empty() {
        let places = image.places(&left);
        plan.cautions
            .push(format!("Locks, keys and settings are not written back, and differ from the backup in {places}."));
    }
    Ok(plan)
}

/// The consent that a change to one byte needs, unless it may not be made at all.
fn consent(image: &Image, target: &Image, analysis: &Analysis, offset: usize) -> Result<Option<Consent>, Refusal> {
    let forbid = |why| Err(Refusal::Forbidden(image.place(offset), why));
    let clears_bits = image.memory.byte(offset).unwrap_or(0) & !target.memory.byte(offset).unwrap_or(0) != 0;
    Ok(Some(match analysis.guard_at(offset) {
        None => return Ok(None),
        Some(Guard::Factory) => return forbid("the maker sets those bytes"),
        Some(Guard::Secret) => {
            return forbid("those pages read as zeros whatever they hold, so set a password as a whole");
        }
        Some(Guard::Lock | Guard::Capabilities) if clears_bits && image.layout == Layout::Type2 => {
            return forbid("bits that are set there can never be cleared");
        }
        Some(Guard::Trailer) => {
            let sector = classic::sector_of(offset);
            let at = classic::trailer(sector);
            if target.memory.get(at..at + classic::BLOCK).is_none() {
                return forbid("a trailer is written whole, and not both of its keys are known");
            }
            if classic::access(&target.memory, sector).is_none() {
                return forbid("the access bits contradict their inverse, which would destroy the sector");
            }
            Consent::Trailer
        }
        Some(Guard::Lock) => Consent::Lock,
        Some(Guard::Capabilities) => Consent::Capabilities,
        Some(Guard::Configuration) => Consent::Configuration,
    }))
}

/// Whatever could stop a later write comes later.
fn rank(target: &Image, analysis: &Analysis, step: &Step) -> u8 {
    let config = target.chip.and_then(|chip| chip.password_config());
    let freezes = config.and_then(|at| target.memory.byte(at + ACCESS)).is_some_and(|access| access & CONFIG_LOCK != 0);
    match analysis.guard_at(step.range().end - 1) {
        _ if freezes && config.map(|at| at + type2_config::ACCESS) == Some(step.offset) => 4,
        _ if config.is_some_and(|at| step.range().contains(&(at + AUTH0))) => 3,
        Some(Guard::Lock | Guard::Trailer) => 1,
        Some(Guard::Configuration) => 2,
        _ => 0,
    }
}
