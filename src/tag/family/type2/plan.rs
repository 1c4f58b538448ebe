//! What a write to a Type 2 tag must heed: its reach, its one-way bits and the order of its configuration.

use super::config::{ACCESS, AUTH0, CONFIG_LOCK};
use super::{Config, DynamicLock, REACHABLE_END, STATIC_END, spec};
use crate::field::Ranges;
use crate::tag::plan::order::{Turn, unit_steps};
use crate::tag::plan::{Plan, Refusal, Step};
use crate::tag::{Guard, Image};

pub(super) fn check_reach(image: &Image, written: &Ranges) -> Result<(), Refusal> {
    let end = written.end().unwrap_or(0);
    if end > REACHABLE_END {
        return Err(Refusal::SecondSector);
    }
    let Some(spec) = spec(image) else { return Ok(()) };
    let lock_page = image.unit_range(spec.user_end);
    if end <= STATIC_END || spec.dynamic_lock == DynamicLock::None || lock_page.end > REACHABLE_END {
        return Ok(());
    }
    match image.memory.get(lock_page.clone()) {
        None => Err(Refusal::unread(image, lock_page.start)),
        Some([0, 0, ..]) => Ok(()),
        Some(_) if spec.dynamic_lock == DynamicLock::Unexplained => Err(Refusal::LocksUnexplained),
        Some(_) => Ok(()),
    }
}

/// A chip whose configuration is not known may guard its later pages. Rewriting the last as it is finds that out.
pub(super) fn try_last_page_first(plan: &mut Plan, image: &Image) -> Result<(), Refusal> {
    let is_explained = spec(image).is_some_and(|spec| spec.config != Config::Unexplained);
    if is_explained || plan.steps.len() <= 1 {
        return Ok(());
    }
    if let Some(last) = plan.steps.iter().max_by_key(|step| step.offset) {
        let trial = unit_steps(image, &last.range().into())?;
        plan.steps.splice(..0, trial);
    }
    Ok(())
}

pub(super) fn check_edit(image: &Image, target: &Image, offset: usize, guard: Guard) -> Result<(), &'static str> {
    let old = image.memory.byte(offset).unwrap_or(0);
    let new = target.memory.byte(offset).unwrap_or(0);
    let is_one_way = matches!(guard, Guard::Lock | Guard::Capabilities);
    if is_one_way && old & !new != 0 {
        return Err("bits that are set there can never be cleared");
    }
    Ok(())
}

pub(super) fn turn(target: &Image, step: &Step) -> Option<Turn> {
    let config = target.chip?.password_config()?;
    let access = target.memory.byte(config + ACCESS).unwrap_or(0);
    if step.offset == config + ACCESS && access & CONFIG_LOCK != 0 {
        return Some(Turn::Freeze);
    }
    step.range().contains(&(config + AUTH0)).then_some(Turn::Protection)
}
