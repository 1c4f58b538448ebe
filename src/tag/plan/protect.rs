//! Planning a permanent lock, and setting and clearing a password, on Type 2 chips.

use super::{Consent, Password, Plan, Refusal, Step};
use crate::tag::chip::{Config, DynamicLock};
use crate::tag::layout::type2::{CC, PAGE, STATIC_LOCK};
use crate::tag::layout::type2_config::{ACCESS, ATTEMPT_LIMIT, AUTH0, FACTORY_PASSWORD, PACK, PROTECT_READS, PWD};
use crate::tag::{Analysis, Image, State};

/// Adds a step for the page at `offset` if `change` changes it.
fn edit(plan: &mut Plan, offset: usize, change: impl FnOnce(&mut [u8; PAGE])) -> Result<(), Refusal> {
    let old = plan.target.memory.array(offset).ok_or_else(|| Refusal::unread(&plan.target, offset))?;
    let mut page = old;
    change(&mut page);
    if page != old {
        put(plan, offset, page);
    }
    Ok(())
}

fn put(plan: &mut Plan, offset: usize, page: [u8; PAGE]) {
    plan.target.memory.write(offset, &page);
    plan.steps.push(Step { offset, data: page.into() });
}

pub(super) fn lock(image: &Image, analysis: &Analysis) -> Result<Plan, Refusal> {
    let spec = image.chip.and_then(|chip| chip.type2());
    // The lock bits of a two-sector chip are out of reach, or guard pages that are.
    let spec = spec.filter(|spec| !spec.has_second_sector());
    let spec = spec.filter(|spec| spec.dynamic_lock != DynamicLock::Unexplained && spec.config != Config::Unexplained);
    let spec = spec.ok_or_else(|| Refusal::unsupported("Locking", "a Type 2 chip whose lock bits are known", image))?;
    match (analysis.state, analysis.missing) {
        (State::Message, _) => {}
        (_, Some(offset)) => return Err(Refusal::unread(image, offset)),
        _ => return Err(Refusal::NothingToLock),
    }
    let mut plan = Plan::of(image.clone(), Vec::new());
    // The CC goes first, because the static lock bits freeze it.
    if !analysis.locked.contains(CC) {
        edit(&mut plan, CC, |cc| cc[3] |= 0x0f)?;
    }
    edit(&mut plan, STATIC_LOCK - 2, |page| page[2..].fill(0xff))?;
    if let DynamicLock::Bits(lock) = &spec.dynamic_lock {
        let at = spec.user_end * PAGE;
        edit(&mut plan, at, |page| page.iter_mut().zip(lock.all).for_each(|(byte, bits)| *byte |= bits))?;
        // The reserved byte reads as BD but is to be written as zero.
        plan.steps.iter_mut().filter(|step| step.offset == at).for_each(|step| step.data = lock.all.into());
        plan.unverifiable = (at + if lock.all[2] == 0 { 1 } else { 3 }..at + PAGE).into();
    }
    plan.consents.push(Consent::Lock);
    if let Some(error) = analysis.errors().next() {
        plan.consents.push(Consent::Faulty);
        plan.cautions.push(format!("Locking makes this error permanent: {}", error.text));
    }
    Ok(plan)
}

/// A plan that changes the password pages, and the offset of CFG0.
fn password_plan(image: &Image) -> Result<(Plan, usize), Refusal> {
    let at = image.chip.and_then(|chip| chip.password_config());
    let at = at.ok_or_else(|| Refusal::unsupported("A password", "an NTAG21x or an Ultralight EV1", image))?;
    Ok((Plan { unverifiable: (at + PWD..at + PACK + PAGE).into(), ..Plan::of(image.clone(), Vec::new()) }, at))
}

pub(super) fn set_password(
    image: &Image,
    analysis: &Analysis,
    password: Password,
    guards_reads: bool,
) -> Result<Plan, Refusal> {
    let (mut plan, at) = password_plan(image)?;
    put(&mut plan, at + PWD, password.0);
    // A tag that has a password keeps guarding what it guards.
    let is_guarded = !analysis.protected.is_empty();
    edit(&mut plan, at + ACCESS, |page| match guards_reads {
        true => page[0] |= PROTECT_READS,
        false if !is_guarded => page[0] &= !PROTECT_READS,
        false => {}
    })?;
    // AUTH0 goes last, so the tag is never guarded by a password other than the new one. The lock bits and the CC
    // are guarded too, unless that would keep phones from seeing what the tag is.
    edit(&mut plan, at, |page| match guards_reads {
        true => page[AUTH0] = 4,
        false if !is_guarded => page[AUTH0] = 2,
        false => {}
    })?;
    plan.new_password = Some(password);
    plan.cautions.push("Keep the password safe. Tagscope does not store it, and the tag never reveals it.".into());
    plan.cautions.extend(guards_reads.then(|| "Phones will no longer be able to read the message.".into()));
    if let Some(limit @ 1..) = image.memory.byte(at + ACCESS).map(|access| access & ATTEMPT_LIMIT) {
        plan.cautions.push(format!("After {limit} wrong passwords this tag blocks its protected pages for good."));
    }
    Ok(plan)
}

pub(super) fn clear_password(image: &Image) -> Result<Plan, Refusal> {
    let (mut plan, at) = password_plan(image)?;
    // AUTH0 goes first, so the tag is never guarded by a password that its owner does not expect.
    edit(&mut plan, at, |page| page[AUTH0] = 0xff)?;
    edit(&mut plan, at + ACCESS, |page| page[0] &= !PROTECT_READS)?;
    put(&mut plan, at + PWD, FACTORY_PASSWORD);
    Ok(plan)
}
