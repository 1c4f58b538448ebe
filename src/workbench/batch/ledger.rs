//! Which row is on which tag, as the log has it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use super::BatchError;
use super::log::{Entry, Log, Remarks, Verdict};
use crate::field::text;
use crate::reader::Failure;

/// What became of one tag.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Outcome {
    Written(usize),
    /// The row is not used up. If the tag may hold it, it waits for that tag.
    Failed(usize, Failure),
    AlreadyDone(usize),
    /// It holds something else, which the run is not to overwrite.
    Occupied,
    /// The run is paused, or has no row for this tag.
    LeftAlone,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Served {
    pub uid: String,
    pub outcome: Outcome,
    /// What the tag was given or, if it is occupied, what it holds.
    pub content: String,
}

/// A row that a tag may already hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unconfirmed {
    pub row: usize,
    pub uid: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Status {
    pub total: Option<usize>,
    pub written: usize,
    pub skipped: usize,
    pub next: Option<usize>,
    pub unconfirmed: Vec<Unconfirmed>,
    pub last_written: Option<usize>,
    pub is_paused: bool,
    pub last: Option<Served>,
    pub log: PathBuf,
}

impl Status {
    pub fn is_finished(&self) -> bool {
        self.next.is_none() && self.unconfirmed.is_empty()
    }
}

#[derive(Debug)]
pub(super) struct Ledger {
    pub log: Log,
    total: Option<usize>,
    /// The rows that are not free.
    pub rows: BTreeMap<usize, Entry>,
    row_of_tag: HashMap<Vec<u8>, usize>,
    /// No row before this one is free.
    first_free: usize,
    /// Tags that have had their one try at the password.
    pub rejecting: HashSet<Vec<u8>>,
    /// Tags that the run has been at, so that whatever they hold is its own.
    pub handled: HashSet<Vec<u8>>,
    order_written: Vec<usize>,
    pub is_paused: bool,
    pub last: Option<Served>,
}

impl Ledger {
    pub fn new(log: Log, total: Option<usize>) -> Self {
        Self {
            log,
            total,
            rows: BTreeMap::new(),
            row_of_tag: HashMap::new(),
            first_free: 0,
            rejecting: HashSet::new(),
            handled: HashSet::new(),
            order_written: Vec::new(),
            is_paused: false,
            last: None,
        }
    }

    pub fn apply(&mut self, entry: Entry) {
        if entry.verdict == Verdict::Failed {
            return;
        }
        self.handled.insert(entry.uid.clone());
        if let Some(earlier) = self.rows.remove(&entry.row) {
            self.row_of_tag.remove(&earlier.uid);
            self.order_written.retain(|row| *row != entry.row);
        }
        if entry.verdict == Verdict::Written {
            self.order_written.push(entry.row);
        }
        self.first_free = self.first_free.min(entry.row);
        if entry.verdict != Verdict::Redo {
            if !entry.uid.is_empty() {
                self.row_of_tag.insert(entry.uid.clone(), entry.row);
            }
            self.rows.insert(entry.row, entry);
        }
        while self.rows.contains_key(&self.first_free) {
            self.first_free += 1;
        }
    }

    pub fn record(&mut self, entry: Entry, remarks: Remarks<'_>) -> Result<(), BatchError> {
        self.log.append(&entry, remarks)?;
        self.apply(entry);
        Ok(())
    }

    fn next(&self) -> Option<usize> {
        let is_left = self.total.is_none_or(|total| self.first_free < total);
        is_left.then_some(self.first_free)
    }

    /// The row that a tag is to get, or why it gets none.
    pub fn row_for(&self, uid: &[u8]) -> Result<usize, Outcome> {
        if self.is_paused {
            return Err(Outcome::LeftAlone);
        }
        match self.row_of_tag.get(uid).and_then(|row| self.rows.get(row)) {
            Some(entry) if entry.verdict == Verdict::Written => Err(Outcome::AlreadyDone(entry.row)),
            Some(entry) => Ok(entry.row),
            None => self.next().ok_or(Outcome::LeftAlone),
        }
    }

    pub fn status(&self) -> Status {
        let with = |verdict| self.rows.values().filter(move |entry| entry.verdict == verdict);
        let unconfirmed = |entry: &Entry| Unconfirmed { row: entry.row, uid: text::hex_with(&entry.uid, ":") };
        Status {
            total: self.total,
            written: self.order_written.len(),
            skipped: with(Verdict::Skipped).count(),
            next: self.next(),
            unconfirmed: with(Verdict::Unconfirmed).map(unconfirmed).collect(),
            last_written: self.order_written.last().copied(),
            is_paused: self.is_paused,
            last: self.last.clone(),
            log: self.log.path.clone(),
        }
    }
}
