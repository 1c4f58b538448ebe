//! Planning the write of a message, with formatting and the mirror where they are called for.

use super::order::{Formatting, tear_safe};
use super::{Consent, Job, Plan, Refusal, WriteOptions};
use crate::field::{Code, Ranges, text};
use crate::ndef::template::{self, Mirrored};
use crate::tag::{Analysis, Framing, Image, Slot, State, factory};

/// A formatted tag, and the place in it for a message.
struct Base {
    image: Image,
    slot: Slot,
}

pub(super) fn plan(image: &Image, analysis: &Analysis, message: &[u8], options: WriteOptions) -> Result<Plan, Refusal> {
    let family = image.layout.family();
    let needs_format = matches!(analysis.state, State::Blank | State::NotFormatted);
    let Base { image: base, mut slot } = if needs_format { once_formatted(image)? } else { as_it_is(image, analysis)? };
    slot.ranges = slot.ranges.without(&analysis.unproven);
    if let Some(stray) = template::stray_mirror(message) {
        return Err(Refusal::StrayMirror(text::preview(&stray)));
    }
    let mirrored = template::mirrored(message);
    let message = mirrored.as_ref().map_or(message, |mirrored| &mirrored.message);

    let Some(memory) = slot.place(&base.memory, message) else {
        let is_signed = mirrored.as_ref().is_some_and(Mirrored::is_signed);
        return Err(match too_big(analysis, &slot, message.len()) {
            Refusal::TooBig { needed, capacity } if is_signed => Refusal::TooBigSigned { needed, capacity },
            refusal => refusal,
        });
    };
    let mut target = Image { memory, ..base.clone() };
    let rendered = slot.render(message);
    let mut used = slot.ranges.slice(0..rendered.len());
    if options.wipe {
        used = wipe(&mut target, &slot, &used);
    }
    // What lies under a mirror cannot be read, so it counts as changed.
    let hidden = analysis.mirrored.within(&used);
    let changed = Ranges::union([&base.memory.differences(&target.memory), &hidden]);
    let mirror_steps = family.configure_mirror(&mut target, &slot, mirrored.as_ref(), options)?;

    let steps = if needs_format {
        let formatting =
            Formatting { unformatted: &image.memory, empty: &base.memory, target: &target, slot: &slot, used: &used };
        family.formatting_steps(&formatting)?
    } else {
        tear_safe(&image.memory, &target, &slot, &changed, mirror_steps)?
    };
    let mut plan = Plan::of(target, steps);
    if needs_format {
        plan.creates_application = family.formats_by_application();
        plan.consents.push(Consent::Format);
    }
    if analysis.read_only && !plan.is_empty() {
        return Err(Refusal::ReadOnly);
    }
    advise_on_message(&mut plan, message);
    advise_on_tag(&mut plan, analysis);
    family.finish_write(&mut plan, image, &slot)?;
    if options.wipe {
        advise_on_wipe(&mut plan, image, analysis);
    }
    // While the tag is empty, only this plan knows the TLVs that move along behind the message.
    let has_followers = matches!(&slot.framing, Framing::Tlv { followers } if !followers.is_empty());
    if has_followers && mirrored.is_none() {
        plan.sequel = Some(Job::Raw(used.offsets().zip(rendered).collect()));
    }
    Ok(plan)
}

fn once_formatted(image: &Image) -> Result<Base, Refusal> {
    image.layout.family().check_formattable(image)?;
    let formatted = factory::formatted(image).map_err(Refusal::Unformattable)?;
    let slot = Analysis::of(&formatted).slot.ok_or_else(|| Refusal::not_writable(image))?;
    Ok(Base { image: formatted, slot })
}

fn as_it_is(image: &Image, analysis: &Analysis) -> Result<Base, Refusal> {
    if let Some(offset) = analysis.missing.or(analysis.follower_missing)
        && image.layout.family().must_read(image, offset)
    {
        return Err(Refusal::unread(image, offset));
    }
    let slot = analysis.slot.clone().ok_or_else(|| Refusal::not_writable(image))?;
    Ok(Base { image: image.clone(), slot })
}

/// Zeroes the slot beyond `used`, and gives all that is then in use.
fn wipe(target: &mut Image, slot: &Slot, used: &Ranges) -> Ranges {
    let reachable = target.layout.family().reachable(&slot.ranges);
    for offset in reachable.without(used).offsets() {
        target.memory.set(offset, Some(0));
    }
    Ranges::union([used, &reachable])
}

fn too_big(analysis: &Analysis, slot: &Slot, needed: usize) -> Refusal {
    let capacity = slot.capacity().unwrap_or(0);
    if analysis.unproven.is_empty() {
        Refusal::TooBig { needed, capacity }
    } else {
        Refusal::TooBigToProve { needed, proven: capacity }
    }
}

fn advise_on_message(plan: &mut Plan, message: &[u8]) {
    let alone = Analysis::of(&Image::message(message.to_vec()));
    if let Some(error) = alone.errors().next() {
        plan.consents.push(Consent::Faulty);
        plan.cautions.push(error.text.clone());
    }
}

fn advise_on_tag(plan: &mut Plan, before: &Analysis) {
    if matches!(before.state, State::NotFormatted | State::NoMessage) && !plan.creates_application {
        plan.cautions.push("The tag may hold another application's data, which this overwrites.".into());
    }
    for finding in &before.findings {
        let outlasts_write =
            matches!(finding.code, Code::MadChecksum | Code::CcAccess | Code::CcVersion | Code::NdefKeyPrivate);
        if outlasts_write {
            plan.cautions.push(finding.text.clone());
        }
        // Its list of sectors may be wrong, and another application's would be overwritten.
        if finding.code == Code::MadChecksum {
            plan.consents.push(Consent::Faulty);
        }
    }
}

fn advise_on_wipe(plan: &mut Plan, image: &Image, analysis: &Analysis) {
    if let Some(offset) = analysis.unproven.below(image.memory.len()).start() {
        let place = image.places(&offset.into());
        plan.cautions.push(format!("Nothing is wiped from {place} on: it is not proven to be user memory."));
    }
}
