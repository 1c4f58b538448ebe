//! Planning a permanent lock, and setting and clearing a password, on Type 2 chips.

use super::config::{ACCESS, ATTEMPT_LIMIT, AUTH0, FACTORY_PASSWORD, NO_PAGE, PASSWORD_PAGES_END, PROTECT_READS, PWD};
use super::spec::LockBits;
use super::{CC, Config, DynamicLock, PAGE, STATIC_LOCK, Spec, USER_START, spec};
use crate::tag::family::capabilities::READ_ONLY;
use crate::tag::plan::{Consent, Password, Plan, Refusal, Step};
use crate::tag::{Analysis, Chip, Image, State};

const STATIC_LOCK_PAGE: usize = STATIC_LOCK / PAGE;
const FIRST_USER_PAGE: usize = USER_START / PAGE;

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
    let Some(spec) = spec(image).filter(|spec| can_be_locked(spec)) else { return Err(Refusal::no_lock(image)) };
    if analysis.state != State::Message {
        return Err(match analysis.missing {
            Some(offset) => Refusal::unread(image, offset),
            None => Refusal::NothingToLock,
        });
    }
    let mut plan = Plan::of(image.clone(), Vec::new());
    // The CC goes first, because the static lock bits freeze it.
    if !analysis.locked.contains(CC) {
        edit(&mut plan, CC, |[.., access]| *access |= READ_ONLY)?;
    }
    edit(&mut plan, STATIC_LOCK_PAGE * PAGE, |page| page[STATIC_LOCK % PAGE..].fill(0xff))?;
    if let DynamicLock::Bits(lock) = &spec.dynamic_lock {
        set_dynamic_locks(&mut plan, spec.user_end * PAGE, lock)?;
    }
    plan.consents.push(Consent::Lock);
    if let Some(error) = analysis.errors().next() {
        plan.consents.push(Consent::Faulty);
        plan.cautions.push(format!("Locking makes this error permanent: {}", error.text));
    }
    Ok(plan)
}

/// The lock bits of a two-sector chip are out of reach, or guard pages that are.
fn can_be_locked(spec: &Spec) -> bool {
    !spec.has_second_sector() && spec.dynamic_lock != DynamicLock::Unexplained && spec.config != Config::Unexplained
}

fn set_dynamic_locks(plan: &mut Plan, at: usize, lock: &LockBits) -> Result<(), Refusal> {
    edit(plan, at, |page| {
        for (byte, bits) in page.iter_mut().zip(lock.all) {
            *byte |= bits;
        }
    })?;
    // The reserved byte reads as BD but is to be written as zero.
    if let Some(step) = plan.steps.iter_mut().find(|step| step.offset == at) {
        step.data = lock.all.into();
    }
    let [_, _, freeze_bits, _] = lock.all;
    let verifiable = if freeze_bits == 0 { 1 } else { 3 };
    plan.unverifiable = (at + verifiable..at + PAGE).into();
    Ok(())
}

/// The offset of CFG0.
fn config_start(image: &Image) -> Result<usize, Refusal> {
    image.chip.and_then(Chip::password_config).ok_or_else(|| Refusal::no_password(image))
}

/// The start of a plan that changes the password pages, which read as zeros.
fn password_plan(image: &Image, config: usize) -> Plan {
    let mut plan = Plan::of(image.clone(), Vec::new());
    plan.unverifiable = (config + PWD..config + PASSWORD_PAGES_END).into();
    plan
}

pub(super) fn set_password(
    image: &Image,
    analysis: &Analysis,
    password: Password,
    guards_reads: bool,
) -> Result<Plan, Refusal> {
    let at = config_start(image)?;
    let mut plan = password_plan(image, at);
    put(&mut plan, at + PWD, password.0);
    // A tag that has a password keeps guarding what it guards.
    let is_guarded = !analysis.protected.is_empty();
    edit(&mut plan, at + ACCESS, |[access, ..]| {
        if guards_reads {
            *access |= PROTECT_READS;
        } else if !is_guarded {
            *access &= !PROTECT_READS;
        }
    })?;
    // AUTH0 goes last, so the tag is never guarded by a password other than the new one. The lock bits and the CC
    // are guarded too, unless that would keep phones from seeing what the tag is.
    edit(&mut plan, at, |page| {
        if guards_reads {
            page[AUTH0] = FIRST_USER_PAGE as u8;
        } else if !is_guarded {
            page[AUTH0] = STATIC_LOCK_PAGE as u8;
        }
    })?;
    plan.new_password = Some(password);
    plan.cautions.push("Keep the password safe. Tagscope does not store it, and the tag never reveals it.".into());
    if guards_reads {
        plan.cautions.push("Phones will no longer be able to read the message.".into());
    }
    let limit = image.memory.byte(at + ACCESS).unwrap_or(0) & ATTEMPT_LIMIT;
    if limit > 0 {
        plan.cautions.push(format!("After {limit} wrong passwords this tag blocks its protected pages for good."));
    }
    Ok(plan)
}

pub(super) fn clear_password(image: &Image) -> Result<Plan, Refusal> {
    let at = config_start(image)?;
    let mut plan = password_plan(image, at);
    // AUTH0 goes first, so the tag is never guarded by a password that its owner does not expect.
    edit(&mut plan, at, |page| page[AUTH0] = NO_PAGE)?;
    edit(&mut plan, at + ACCESS, |[access, ..]| *access &= !PROTECT_READS)?;
    put(&mut plan, at + PWD, FACTORY_PASSWORD);
    Ok(plan)
}
