//! A job from start to end: plan, consent, back up, write, verify. Every write in the product goes through here.

use std::path::PathBuf;

use super::backups::Backups;
use crate::field::{Code, text};
use crate::reader::{Failure, Session};
use crate::tag::plan::{Consent, Job, Plan};
use crate::tag::{Analysis, Image};

#[derive(Clone, Debug)]
pub(crate) struct Order {
    pub job: Job,
    /// What the person has agreed to.
    pub consents: Vec<Consent>,
    pub backups: Option<Backups>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Receipt {
    pub writes: usize,
    pub backup: Option<PathBuf>,
}

impl Order {
    pub fn check_consent(&self, plan: &Plan) -> Result<(), Failure> {
        let missing: Vec<_> =
            plan.consents.iter().copied().filter(|consent| !self.consents.contains(consent)).collect();
        if missing.is_empty() { Ok(()) } else { Err(Failure::NeedsConsent(missing)) }
    }

    /// Plans against the tag as it is now, so running it again finishes a write that was cut off.
    pub fn perform(&self, session: &mut Session<'_>) -> Result<Receipt, Failure> {
        let plan = session.plan(&self.job)?;
        self.carry_out(session, &plan, &mut || Ok(()))
    }

    /// `before_last` runs just before the step that makes the new message count.
    pub fn carry_out(
        &self,
        session: &mut Session<'_>,
        plan: &Plan,
        before_last: &mut dyn FnMut() -> Result<(), Failure>,
    ) -> Result<Receipt, Failure> {
        self.check_consent(plan)?;
        if plan.is_empty() {
            return Ok(Receipt::default());
        }
        session.prepare(plan)?;
        let backup = self.backups.as_ref().map(|backups| backups.save(session.image())).transpose();
        let backup = backup.map_err(|error| Failure::Unrecorded(format!("No backup could be made. {error}")))?;
        session.carry_out(plan, before_last)?;
        Ok(Receipt { writes: plan.steps.len(), backup })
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
