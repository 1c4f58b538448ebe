//! Giving each tag the next row, so that no row is lost and none is written twice.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::log::{Entry, Log, Verdict, fingerprint};
use super::{Batch, BatchError};
use crate::field::text;
use crate::reader::{Failure, Session};
use crate::tag::plan::{Consent, Job, Plan, WriteOptions};
use crate::tag::{Analysis, State};
use crate::workbench::Folders;
use crate::workbench::backups::Backups;
use crate::workbench::folders::stamp;
use crate::workbench::write::Order;

#[derive(Clone, Debug, Default)]
pub(crate) struct RunOptions {
    /// How many tags a run with no table makes; it goes on until stopped without one.
    pub count: Option<usize>,
    /// With [`Consent::Lock`], each tag is locked once it is written.
    pub consents: Vec<Consent>,
    /// Rows that are left out, being invalid or by request.
    pub skipped: Vec<usize>,
    /// Rows of an earlier run that are to be written again.
    pub redone: Vec<usize>,
    pub backups: Option<Backups>,
}

/// What became of one tag.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Outcome {
    Written(usize),
    /// The row is not used up.
    Failed(usize, Failure),
    AlreadyDone(usize),
    /// The run is paused, or has no row for this tag.
    LeftAlone,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Status {
    pub total: Option<usize>,
    pub written: usize,
    pub skipped: usize,
    pub next: Option<usize>,
    /// Rows that a tag may already hold, with that tag's UID.
    pub unconfirmed: Vec<(usize, String)>,
    pub last_written: Option<usize>,
    pub is_paused: bool,
    /// The last tag's UID and outcome.
    pub last: Option<(String, Outcome)>,
    pub log: PathBuf,
}

impl Status {
    pub fn is_finished(&self) -> bool {
        self.next.is_none() && self.unconfirmed.is_empty()
    }
}

#[derive(Debug)]
struct Ledger {
    log: Log,
    total: Option<usize>,
    /// The rows that are not free.
    rows: BTreeMap<usize, Entry>,
    row_of_tag: HashMap<Vec<u8>, usize>,
    /// No row before this one is free.
    first_free: usize,
    /// Tags that have had their one try at the password.
    rejecting: HashSet<Vec<u8>>,
    order_written: Vec<usize>,
    is_paused: bool,
    last: Option<(String, Outcome)>,
}

impl Ledger {
    fn apply(&mut self, entry: Entry) {
        if entry.verdict == Verdict::Failed {
            return;
        }
        if let Some(earlier) = self.rows.remove(&entry.row) {
            self.row_of_tag.remove(&earlier.uid);
            self.order_written.retain(|row| *row != entry.row);
        }
        self.order_written.extend((entry.verdict == Verdict::Written).then_some(entry.row));
        self.first_free = self.first_free.min(entry.row);
        if entry.verdict != Verdict::Redo {
            self.row_of_tag.extend((!entry.uid.is_empty()).then(|| (entry.uid.clone(), entry.row)));
            self.rows.insert(entry.row, entry);
        }
        while self.rows.contains_key(&self.first_free) {
            self.first_free += 1;
        }
    }

    fn record(&mut self, entry: Entry, detail: &str) -> Result<(), BatchError> {
        self.log.append(&entry, detail)?;
        self.apply(entry);
        Ok(())
    }

    fn next(&self) -> Option<usize> {
        Some(self.first_free).filter(|row| self.total.is_none_or(|total| *row < total))
    }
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
        let (rows, row_of_tag, rejecting, order_written) = Default::default();
        let total = batch.rows().or(options.count);
        let mut ledger = Ledger {
            log: opened,
            total,
            rows,
            row_of_tag,
            first_free: 0,
            rejecting,
            order_written,
            is_paused: false,
            last: None,
        };
        entries.into_iter().for_each(|entry| ledger.apply(entry));
        let run = Self { batch, ledger: Arc::new(Mutex::new(ledger)), options: Arc::new(options) };
        let is_changed = |entry: &&Entry| {
            entry.verdict != Verdict::Skipped
                && !run.options.redone.contains(&entry.row)
                && entry.check != run.entry(entry.row, &[], entry.verdict).check
        };
        if let Some(entry) = run.ledger().rows.values().find(is_changed) {
            let cause = format!(
                "row {} is not what was written then, so the table or the template has changed. Start a new log, or redo that row",
                entry.row + 1
            );
            return Err(BatchError::Log(log.into(), cause));
        }
        run.options.redone.iter().try_for_each(|row| run.redo(*row))?;
        for row in &run.options.skipped {
            let mut ledger = run.ledger();
            if ledger.rows.get(row).is_none_or(|entry| entry.verdict == Verdict::Unconfirmed) {
                ledger.apply(run.entry(*row, &[], Verdict::Skipped));
            }
        }
        Ok(run)
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn entry(&self, row: usize, uid: &[u8], verdict: Verdict) -> Entry {
        Entry { row, uid: uid.into(), verdict, check: fingerprint(&self.batch.render(row, None)) }
    }

    pub fn status(&self) -> Status {
        let ledger = self.ledger();
        let with = |verdict| ledger.rows.values().filter(move |entry| entry.verdict == verdict);
        Status {
            total: ledger.total,
            written: ledger.order_written.len(),
            skipped: with(Verdict::Skipped).count(),
            next: ledger.next(),
            unconfirmed: with(Verdict::Unconfirmed).map(|entry| (entry.row, text::hex_with(&entry.uid, ":"))).collect(),
            last_written: ledger.order_written.last().copied(),
            is_paused: ledger.is_paused,
            last: ledger.last.clone(),
            log: ledger.log.path.clone(),
        }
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
        ledger.record(self.entry(row, &[], Verdict::Skipped), "")
    }

    /// Frees a row, and the tag that it is on.
    pub fn redo(&self, row: usize) -> Result<(), BatchError> {
        let mut ledger = self.ledger();
        let Some(uid) = ledger.rows.get(&row).map(|entry| entry.uid.clone()) else { return Ok(()) };
        ledger.last = None;
        ledger.record(self.entry(row, &uid, Verdict::Redo), "")
    }

    /// Deals with the tag on the reader. An error is one that the caller may get past by trying again, or that
    /// must stop the run because it cannot be logged.
    pub fn serve(&self, session: &mut Session<'_>) -> Result<Outcome, Failure> {
        let uid = session.uid().to_vec();
        // A tag that was shown twice would take two rows.
        if uid.is_empty() {
            return Err(Failure::Unable("give a tag's UID, which a batch needs"));
        }
        let claim = {
            let ledger = self.ledger();
            if ledger.rejecting.contains(&uid) {
                session.withhold_password();
            }
            match ledger.row_of_tag.get(&uid).and_then(|row| ledger.rows.get(row)) {
                _ if ledger.is_paused => Err(Outcome::LeftAlone),
                Some(entry) if entry.verdict == Verdict::Written => Err(Outcome::AlreadyDone(entry.row)),
                Some(entry) => Ok(entry.row),
                None => ledger.next().ok_or(Outcome::LeftAlone),
            }
        };
        let outcome = claim.map_or_else(Ok, |row| self.write(session, row, &uid))?;
        self.ledger().last = Some((text::hex_with(&uid, ":"), outcome.clone()));
        Ok(outcome)
    }

    fn write(&self, session: &mut Session<'_>, row: usize, uid: &[u8]) -> Result<Outcome, Failure> {
        let unrecorded = |error: BatchError| Failure::Unrecorded(error.to_string());
        let mut intend = || self.ledger().log.intend(&self.entry(row, uid, Verdict::Unconfirmed)).map_err(unrecorded);
        let order = |job, backups| Order::new(job, self.options.consents.clone(), backups);
        let locks = self.options.consents.contains(&Consent::Lock);
        // Nobody reads a plan here, so a mirror from the tag's earlier life is switched off rather than pointed out.
        let job = Job::Write(self.batch.render(row, Some(uid)), WriteOptions { wipe: false, stop_mirror: true });
        let written = session.plan(&job).and_then(|plan| {
            if locks {
                order(Job::Lock, None).check_consent(&Plan::new(&plan.target, &Job::Lock)?)?;
            }
            // Backing up hundreds of empty tags would push the backups that matter out of the history.
            let holds_nothing = matches!(Analysis::of(session.image()).state, State::Empty | State::Blank);
            order(job, self.options.backups.clone().filter(|_| !holds_nothing)).carry_out(session, &plan, &mut intend)
        });
        let (verdict, failure) = match written {
            Err(failure) => (Verdict::Failed, Some(failure)),
            Ok(()) if !locks => (Verdict::Written, None),
            // The tag holds the row by now, so if locking fails the row waits for that tag.
            Ok(()) => match intend().and_then(|()| order(Job::Lock, None).perform(session)) {
                Ok(()) => (Verdict::Written, None),
                Err(failure) => (Verdict::Unconfirmed, Some(failure)),
            },
        };
        let mut ledger = self.ledger();
        if failure.as_ref().is_some_and(Failure::spends_password) {
            ledger.rejecting.insert(uid.to_vec());
        }
        let detail = failure.as_ref().map(ToString::to_string).unwrap_or_default();
        if let Err(error) = ledger.record(self.entry(row, uid, verdict), &detail) {
            ledger.is_paused = true;
            return Err(Failure::Unrecorded(format!("{error} The run is paused.")));
        }
        Ok(failure.map_or(Outcome::Written(row), |failure| Outcome::Failed(row, failure)))
    }
}
