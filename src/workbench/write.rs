//! A job from start to end: plan, consent, back up, write, verify. Every write in the product goes through here.

use std::path::PathBuf;

use super::backups::Backups;
use crate::field::{Code, text};
use crate::reader::{Failure, Session};
use crate::tag::plan::{Consent, Job, Plan};
use crate::tag::{Analysis, Image};

#[derive(Clone, Debug)]
pub(crate) struct Order {
    job: Job,
    /// What the person has agreed to.
    consents: Vec<Consent>,
    backups: Option<Backups>,
    has_begun: bool,
    /// The tag as it was before the first attempt. A torn tag is not worth a second backup.
    pub backup: Option<PathBuf>,
}

impl Order {
    pub fn new(job: Job, consents: Vec<Consent>, backups: Option<Backups>) -> Self {
        Self { job, consents, backups, has_begun: false, backup: None }
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    /// Plans against the tag as it is now, so running the order again finishes a write that was cut off.
    pub fn plan(&self, session: &mut Session<'_>) -> Result<Plan, Failure> {
        session.plan(&self.job)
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
            let backup = self.backups.as_ref().map(|backups| backups.save(session.image())).transpose();
            self.backup = backup.map_err(|error| Failure::Unrecorded(format!("No backup could be made. {error}")))?;
            self.has_begun = true;
            plan.sequel.iter().for_each(|sequel| self.job = sequel.clone());
        }
        session.carry_out(plan, before_last)
    }
}

/// An error that makes the message in a file doubtful, even where its records decode.
pub(crate) fn message_fault(analysis: &Analysis) -> Option<&str> {
    let is_elsewhere =
        |code| matches!(code, Code::UidCheckByte | Code::AccessBits | Code::MadChecksum | Code::AttributeChecksum);
    analysis.errors().find(|error| !is_elsewhere(error.code)).map(|error| error.text.as_str())
}

/// A plan in words, for the Write dialog and `--dry-run` alike.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub tag: String,
    pub old: Vec<String>,
    pub new: Vec<String>,
    pub changes: String,
    pub cautions: Vec<String>,
    pub consents: Vec<Consent>,
    pub needs_password: bool,
    pub is_empty: bool,
}

impl Outline {
    pub fn new(image: &Image, plan: &Plan) -> Self {
        let writes = text::count(plan.steps.len(), "write");
        let changes = match plan.is_empty() {
            true => "Nothing: the tag is already as wanted.".into(),
            false if plan.creates_application => format!("A new NDEF application, then {writes}"),
            false => {
                format!("{}, in {writes}", text::capitalised(&text::shorten(&plan.target.places(&plan.written()), 120)))
            }
        };
        Self {
            tag: image.title(),
            old: Analysis::of(image).summary(),
            new: Analysis::of(&plan.target).summary(),
            changes,
            cautions: plan.cautions.clone(),
            consents: plan.consents.clone(),
            needs_password: plan.needs_password,
            is_empty: plan.is_empty(),
        }
    }

    /// Adds mistakes that the bytes alone do not show, such as those in a form. They need consent too.
    pub fn with_faults(mut self, mut faults: Vec<String>) -> Self {
        faults.retain(|fault| !self.cautions.contains(fault));
        if !faults.is_empty() && !self.consents.contains(&Consent::Faulty) {
            self.consents.push(Consent::Faulty);
        }
        self.cautions.extend(faults.into_iter().take(5));
        self
    }
}
