//! A job from start to end: plan, consent, back up, write, verify. Every write in the product goes through here.

mod outline;

use std::path::PathBuf;

pub(crate) use self::outline::Outline;
use super::backups::Backups;
use crate::field::Ranges;
use crate::reader::{Failure, Session};
use crate::tag::plan::{Consent, Job, Plan};
use crate::tag::{Analysis, Image};

/// The tag that a person saw a plan for.
#[derive(Clone, Debug)]
pub(crate) struct Shown {
    pub image: Image,
    /// The bytes that the plan said it would write.
    pub written: Ranges,
}

#[derive(Clone, Debug)]
pub(crate) struct Order {
    job: Job,
    /// What the person has agreed to.
    consents: Vec<Consent>,
    backups: Option<Backups>,
    shown: Option<Shown>,
    has_begun: bool,
    /// The tag as it was before the first attempt. A torn tag is not worth a second backup.
    pub backup: Option<PathBuf>,
}

impl Order {
    pub fn new(job: Job, consents: Vec<Consent>, backups: Option<Backups>) -> Self {
        Self { job, consents, backups, shown: None, has_begun: false, backup: None }
    }

    /// Makes the order stop at a tag that is no longer as it was shown.
    pub fn only_as(self, shown: Shown) -> Self {
        Self { shown: Some(shown), ..self }
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    /// Plans against the tag as it is now, so running the order again finishes a write that was cut off.
    pub fn plan(&self, session: &mut Session<'_>) -> Result<Plan, Failure> {
        let plan = session.plan(&self.job)?;
        if let Some(shown) = &self.shown {
            let mut changed = changed_since(&shown.image, session.image());
            if self.has_begun {
                changed = changed.without(&shown.written);
            }
            if !changed.is_empty() || !plan.written().without(&shown.written).is_empty() {
                return Err(Failure::NotAsShown);
            }
        }
        Ok(plan)
    }

    pub fn check_consent(&self, plan: &Plan) -> Result<(), Failure> {
        let missing: Vec<_> =
            plan.consents.iter().copied().filter(|consent| !self.consents.contains(consent)).collect();
        if missing.is_empty() { Ok(()) } else { Err(Failure::NeedsConsent(missing)) }
    }

    pub fn perform(&mut self, session: &mut Session<'_>) -> Result<(), Failure> {
        let plan = self.plan(session)?;
        self.carry_out(session, &plan, &mut || Ok(()))
    }

    /// `before_last` runs just before the step that makes the new message count.
    pub fn carry_out(
        &mut self,
        session: &mut Session<'_>,
        plan: &Plan,
        before_last: &mut dyn FnMut() -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.check_consent(plan)?;
        if plan.is_empty() {
            return Ok(());
        }
        session.prepare(plan)?;
        if !self.has_begun {
            self.begin(session.image(), plan)?;
        }
        session.carry_out(plan, before_last)
    }

    fn begin(&mut self, image: &Image, plan: &Plan) -> Result<(), Failure> {
        if let Some(backups) = &self.backups {
            let saved = backups.save(image);
            self.backup =
                Some(saved.map_err(|error| Failure::Unrecorded(format!("No backup could be made. {error}")))?);
        }
        if let Some(sequel) = &plan.sequel {
            self.job = sequel.clone();
        }
        self.has_begun = true;
        Ok(())
    }
}

/// The bytes that two readings of a tag both know and disagree on, but for those that the chip fills in on each read.
pub(crate) fn changed_since(then: &Image, now: &Image) -> Ranges {
    let mut changed = Ranges::default();
    for offset in then.memory.differences(&now.memory).offsets() {
        if then.memory.byte(offset).is_some() && now.memory.byte(offset).is_some() {
            changed.push(offset..offset + 1);
        }
    }
    changed.without(&Analysis::of(then).mirrored).without(&Analysis::of(now).mirrored)
}

/// An error that makes the message in a file doubtful, even where its records decode.
pub(crate) fn message_fault(analysis: &Analysis) -> Option<&str> {
    let error = analysis.errors().find(|error| !error.code.is_beside_the_message())?;
    Some(&error.text)
}
