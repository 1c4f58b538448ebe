//! Giving each tag the next row, so that no row is lost and none is written twice.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::ledger::{Ledger, Outcome, Served, Status};
use super::log::{Entry, Log, Remarks, Verdict, fingerprint};
use super::{Batch, BatchError, in_words};
use crate::field::text;
use crate::ndef::Tnf;
use crate::ndef::template::Rules;
use crate::reader::{Failure, Session};
use crate::tag::plan::{Consent, Job, Plan, WriteOptions};
use crate::tag::{Analysis, State};
use crate::workbench::Folders;
use crate::workbench::backups::Backups;
use crate::workbench::folders::stamp;
use crate::workbench::signing::KeyFile;
use crate::workbench::write::Order;

#[derive(Clone, Debug, Default)]
pub(crate) struct RunOptions {
    /// Leave a tag alone if it holds anything.
    pub only_empty: bool,
    /// With [`Consent::Lock`], each tag is locked once it is written.
    pub consents: Vec<Consent>,
    /// Rows that are left out, being invalid or by request.
    pub skipped: Vec<usize>,
    /// Rows of an earlier run that are to be written again.
    pub redone: Vec<usize>,
    pub backups: Option<Backups>,
    /// Each tag gets these once it is written. It takes [`Consent::SetKeys`].
    pub new_keys: Option<KeyFile>,
}

/// How far a row got on its tag.
#[derive(Clone, Copy)]
enum Reach {
    Nothing,
    /// The step that makes the message count may have been taken.
    LastStep,
    Verified,
}

/// Whether the tag has shown that it does not hold the row.
fn is_tags_fault(failure: &Failure) -> bool {
    matches!(failure.cause(), Failure::Rejected(_) | Failure::Mismatch(_))
}

/// Phones erase a tag by writing one Empty record.
fn holds_nothing(analysis: &Analysis) -> bool {
    let is_erased = matches!(&analysis.records.entries[..], [only] if only.record.tnf == Tnf::Empty);
    is_erased || matches!(analysis.state, State::Empty | State::Blank)
}

/// Clones share the run: one serves tags on the worker thread while another shows it.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    batch: Arc<Batch>,
    options: Arc<RunOptions>,
    ledger: Arc<Mutex<Ledger>>,
}

impl Run {
    /// Where a log goes if nobody says.
    pub fn default_log(folders: &Folders) -> PathBuf {
        let folder = folders.data.join("logs");
        // If the folder cannot be made, opening the log says so.
        _ = crate::file::disk::create_private_folder(&folder);
        folder.join(format!("{}.csv", stamp()))
    }

    /// Starts a run, or resumes the one in the log.
    pub fn start(batch: Arc<Batch>, log: &Path, options: RunOptions) -> Result<Self, BatchError> {
        let (opened, entries) = Log::open(log)?;
        let mut ledger = Ledger::new(opened, batch.rows().or(batch.series.count));
        for entry in entries {
            ledger.apply(entry);
        }
        let run = Self { batch, ledger: Arc::new(Mutex::new(ledger)), options: Arc::new(options) };
        if let Some(row) = run.first_changed_row() {
            let cause = format!(
                "row {} is not what was written then, so the table or the template has changed. Start a new log, or redo that row",
                row + 1
            );
            return Err(BatchError::Log(log.into(), cause));
        }
        for row in &run.options.redone {
            run.redo(*row)?;
        }
        for row in &run.options.skipped {
            let mut ledger = run.ledger();
            if ledger.rows.get(row).is_none_or(|entry| entry.verdict == Verdict::Unconfirmed) {
                ledger.apply(run.entry(*row, &[], Verdict::Skipped));
            }
        }
        Ok(run)
    }

    /// The rows that the log says are on tags, and that `rules` would fill in otherwise.
    fn rows_unlike(&self, rules: Rules) -> Vec<usize> {
        let is_unlike = |entry: &&Entry| {
            let counts = entry.verdict != Verdict::Skipped && !self.options.redone.contains(&entry.row);
            counts && entry.check != fingerprint(&self.batch.render_by(rules, entry.row, None))
        };
        self.ledger().rows.values().filter(is_unlike).map(|entry| entry.row).collect()
    }

    fn first_changed_row(&self) -> Option<usize> {
        let unlike_first_release = self.rows_unlike(Rules::FirstRelease);
        self.rows_unlike(Rules::Current).into_iter().find(|row| unlike_first_release.binary_search(row).is_ok())
    }

    /// Names the rows that release 0.1 wrote, and that are now filled in better.
    pub fn caution(&self) -> Option<String> {
        let rows = self.rows_unlike(Rules::Current);
        let listed = text::numbered("row", rows.iter().map(|row| row + 1));
        let advice = "with spaces or escapes that are now left out. Check those tags, and redo any that do not work";
        (!rows.is_empty()).then(|| format!("An older Tagscope wrote {} {advice}.", text::shorten(&listed, 60)))
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn entry(&self, row: usize, uid: &[u8], verdict: Verdict) -> Entry {
        Entry { row, uid: uid.into(), verdict, check: fingerprint(&self.batch.render(row, None)) }
    }

    pub fn status(&self) -> Status {
        self.ledger().status()
    }

    pub fn set_paused(&self, is_paused: bool) {
        self.ledger().is_paused = is_paused;
    }

    pub fn skip(&self, row: usize) -> Result<(), BatchError> {
        let mut ledger = self.ledger();
        // The row may have been written since it was asked for.
        if ledger.rows.get(&row).is_some_and(|entry| entry.verdict == Verdict::Written) {
            return Ok(());
        }
        ledger.record(self.entry(row, &[], Verdict::Skipped), Remarks::default())
    }

    /// Frees a row, and the tag that it is on.
    pub fn redo(&self, row: usize) -> Result<(), BatchError> {
        let mut ledger = self.ledger();
        let Some(uid) = ledger.rows.get(&row).map(|entry| entry.uid.clone()) else { return Ok(()) };
        ledger.last = None;
        ledger.record(self.entry(row, &uid, Verdict::Redo), Remarks::default())
    }

    /// Deals with the tag on the reader. An error is one that the caller may get past by trying again, or that
    /// must stop the run because it cannot be logged.
    pub fn serve(&self, session: &mut Session<'_>) -> Result<Served, Failure> {
        let uid = session.uid().to_vec();
        // A tag that was shown twice would take two rows.
        if uid.is_empty() {
            return Err(Failure::Unable("give a tag's UID, which a batch needs"));
        }
        if self.ledger().rejecting.contains(&uid) {
            session.withhold_password();
        }
        let row = self.ledger().row_for(&uid);
        let mut content = row.as_ref().map(|row| in_words(&self.batch.render(*row, Some(&uid)))).unwrap_or_default();
        let outcome = match row {
            Ok(row) => self.write_and_log(session, row, &uid, &content)?,
            Err(outcome) => outcome,
        };
        if outcome == Outcome::Occupied {
            content = Analysis::of(session.image()).summary().join("; ");
        }
        let served = Served { uid: text::hex_with(&uid, ":"), outcome, content };
        self.ledger().last = Some(served.clone());
        Ok(served)
    }

    fn write_and_log(
        &self,
        session: &mut Session<'_>,
        row: usize,
        uid: &[u8],
        content: &str,
    ) -> Result<Outcome, Failure> {
        let mut reach = Reach::Nothing;
        let failure = self.write(session, row, uid, &mut reach).err();
        let verdict = match (&failure, reach) {
            (None, Reach::Nothing) => return Ok(Outcome::Occupied),
            (None, _) => Verdict::Written,
            (Some(_), Reach::Nothing) => Verdict::Failed,
            (Some(failure), Reach::LastStep) if is_tags_fault(failure) => Verdict::Failed,
            // The row waits for this tag, so that no other gets it too.
            (Some(_), Reach::LastStep | Reach::Verified) => Verdict::Unconfirmed,
        };
        let mut ledger = self.ledger();
        if failure.as_ref().is_some_and(Failure::spends_password) {
            ledger.rejecting.insert(uid.to_vec());
        }
        let detail = failure.as_ref().map(ToString::to_string).unwrap_or_default();
        let content = if verdict == Verdict::Failed { "" } else { content };
        if let Err(error) = ledger.record(self.entry(row, uid, verdict), Remarks { detail: &detail, content }) {
            ledger.is_paused = true;
            return Err(Failure::Unrecorded(format!("{error} The run is paused.")));
        }
        Ok(failure.map_or(Outcome::Written(row), |failure| Outcome::Failed(row, failure)))
    }

    fn intend(&self, row: usize, uid: &[u8]) -> Result<(), Failure> {
        let intent = self.entry(row, uid, Verdict::Unconfirmed);
        self.ledger().log.intend(&intent).map_err(|error| Failure::Unrecorded(error.to_string()))
    }

    /// Succeeds with nothing reached where the tag is to be left as it is.
    fn write(&self, session: &mut Session<'_>, row: usize, uid: &[u8], reach: &mut Reach) -> Result<(), Failure> {
        let consents = &self.options.consents;
        let mut sequels = Vec::from_iter(self.options.new_keys.as_ref().map(|file| Job::ChangeKeys(file.setting())));
        sequels.extend(consents.contains(&Consent::Lock).then_some(Job::Lock));
        if let Some(file) = &self.options.new_keys {
            session.recognise_keys(file.keys());
        }
        // Nobody reads a plan here, so a mirror from the tag's earlier life is switched off rather than pointed out.
        let job = Job::Write(self.batch.render(row, Some(uid)), WriteOptions { wipe: false, stop_mirror: true });
        let plan = session.plan(&job)?;
        let holds_nothing = holds_nothing(&Analysis::of(session.image())) || plan.creates_application;
        if self.options.only_empty && !holds_nothing && !plan.is_empty() && !self.ledger().handled.contains(uid) {
            return Ok(());
        }
        // A tag that cannot be finished is not begun.
        for sequel in &sequels {
            Order::new(sequel.clone(), consents.clone(), None).check_consent(&Plan::new(&plan.target, sequel)?)?;
        }
        // Backing up hundreds of empty tags would push the backups that matter out of the history.
        let backups = if holds_nothing { None } else { self.options.backups.clone() };
        Order::new(job, consents.clone(), backups).carry_out(session, &plan, &mut || {
            self.intend(row, uid)?;
            *reach = Reach::LastStep;
            Ok(())
        })?;
        *reach = Reach::Verified;
        for sequel in sequels {
            self.intend(row, uid)?;
            Order::new(sequel, consents.clone(), None).perform(session)?;
        }
        Ok(())
    }
}
