//! A batch from its set-up to the end of its run.

mod running;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::running::{Mood, Running, Signal};
use super::chore::{BatchChore, BatchReceipt, Checked, Chore, Ingredients, LogFile, RowChange};
use super::notices::Cause;
use super::outbox::Outbox;
use super::pick::{Pick, Purpose};
use super::shelf::{DocumentId, Shelf, Tab};
use crate::file::table::{Choices, Table};
use crate::ndef::template;
use crate::reader::worker::{Request, Task};
use crate::reader::{Credentials, Failure};
use crate::tag::Chip;
use crate::tag::plan::Consent;
use crate::workbench::backups::Backups;
use crate::workbench::batch::{BatchError, PastRun, Run, RunOptions, Series, TableFile};
use crate::workbench::document::Fingerprint;
use crate::workbench::signing::KeyFile;

#[derive(Clone, Debug)]
pub(crate) enum BatchAction {
    PickTable,
    PickNewLog,
    PickOldLog,
    SetTable(Option<PathBuf>),
    SetTableChoices(Choices),
    SetSeries(Series),
    SetLog(PathBuf),
    GoOnWithLastRun,
    StartAfresh,
    SetChip(Option<&'static Chip>),
    SetOptions(BatchOptions),
    LeaveKeys,
    Reload,
    Start,
    Pause,
    Resume,
    Change(RowChange),
    End,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BatchOptions {
    pub overwrites: bool,
    pub may_format: bool,
    pub locks: bool,
    pub is_lock_agreed: bool,
    pub are_keys_agreed: bool,
}

impl BatchOptions {
    fn consents(self) -> Vec<Consent> {
        let mut consents = Vec::new();
        if self.may_format {
            consents.push(Consent::Format);
        }
        if self.are_keys_agreed {
            consents.push(Consent::SetKeys);
        }
        if self.locks {
            consents.push(Consent::Lock);
        }
        consents
    }
}

#[derive(Default)]
enum Stage {
    #[default]
    SettingUp,
    /// The log is being opened.
    Starting,
    Running(Box<Running>),
}

#[derive(Default)]
pub(crate) struct BatchSheet {
    /// The document whose edits the template follows until the run starts.
    template: Option<DocumentId>,
    pub name: String,
    design_file: Option<PathBuf>,
    /// The template's form has yet to be filled in.
    pub is_unfinished: bool,
    pub ingredients: Ingredients,
    /// `None` makes a new one in the data folder.
    pub log: Option<LogFile>,
    pub options: BatchOptions,
    /// The keys that each tag gets.
    pub new_keys: Option<KeyFile>,
    /// The design's last run, until the person has said whether to go on with it.
    pub last_run: Option<PastRun>,
    /// These two stay on screen while the next check is under way.
    pub table: Option<Arc<Table>>,
    pub checked: Option<Result<Checked, BatchError>>,
    is_checking: bool,
    stage: Stage,
}

impl BatchSheet {
    /// Whether tags are written as they come, or are about to be.
    pub fn is_running(&self) -> bool {
        !matches!(self.stage, Stage::SettingUp)
    }

    pub fn running(&self) -> Option<&Running> {
        if let Stage::Running(running) = &self.stage { Some(running) } else { None }
    }

    pub fn rows(&self) -> Option<&Checked> {
        self.checked.as_ref()?.as_ref().ok()
    }

    pub fn can_start(&self) -> bool {
        let has_good_row = self.rows().is_some_and(|rows| rows.check.problems.len() < rows.check.sizes.len());
        let is_settled = !self.is_running() && !self.is_checking && self.last_run.is_none() && !self.is_unfinished;
        let are_keys_settled = self.new_keys.is_none() || self.options.are_keys_agreed;
        is_settled && has_good_row && are_keys_settled && (!self.options.locks || self.options.is_lock_agreed)
    }

    pub fn has_signed_link(&self) -> bool {
        template::is_signed(&self.ingredients.message)
    }

    pub(super) fn set_new_keys(&mut self, file: Option<KeyFile>) {
        if !self.is_running() {
            self.new_keys = file;
            self.options.are_keys_agreed = false;
        }
    }

    pub(super) fn editable_template<'s>(&self, shelf: &'s Shelf) -> Option<&'s Tab> {
        shelf.holder_of(self.template.filter(|_| !self.is_running())?)
    }

    /// The table and the log stay; what was agreed to for another template does not.
    pub(super) fn set_template(&mut self, tab: &Tab, last_run: Option<PastRun>, outbox: &mut Outbox) {
        let Some(message) = &tab.document.analysis().message else { return };
        let is_in_hand = |run: &PastRun| self.log.as_ref().is_some_and(|log| log.path == run.log);
        self.last_run = last_run.filter(|run| !is_in_hand(run));
        self.template = Some(tab.document_id());
        self.note(tab);
        self.ingredients.message.clone_from(message);
        self.ingredients.chip = tab.document.contents().image.chip;
        self.options = BatchOptions::default();
        self.new_keys = None;
        self.check(outbox);
    }

    fn note(&mut self, tab: &Tab) {
        self.name.clone_from(&tab.document.name);
        self.is_unfinished = tab.document.is_unfinished();
        self.design_file = tab.document.on_disk.as_ref().map(|on_disk| on_disk.path.clone());
    }

    /// Gives the template's tab if its message has changed.
    pub(super) fn follow_template<'s>(&mut self, shelf: &'s Shelf, outbox: &mut Outbox) -> Option<&'s Tab> {
        let tab = self.editable_template(shelf)?;
        self.note(tab);
        let message =
            tab.document.analysis().message.as_ref().filter(|message| **message != self.ingredients.message)?;
        self.ingredients.message.clone_from(message);
        self.check(outbox);
        Some(tab)
    }

    /// For a template that has been typed in again.
    pub(super) fn offer(&mut self, last_run: Option<PastRun>) {
        if self.log.as_ref().is_none_or(|log| !log.exists) {
            self.last_run = last_run;
        }
    }

    /// One check is under way at a time, so that typing does not pile them up.
    fn check(&mut self, outbox: &mut Outbox) {
        if !std::mem::replace(&mut self.is_checking, true) {
            outbox.ask_clerk(Chore::Batch(BatchChore::Check(Box::new(self.ingredients.clone()))));
        }
    }

    fn set_table(&mut self, table: Option<TableFile>, log: Option<PathBuf>, outbox: &mut Outbox) {
        self.log = None;
        if let Some(log) = log.or(table.as_ref().map(TableFile::usual_log)) {
            outbox.ask_clerk(Chore::Batch(BatchChore::FindLog(log)));
        }
        self.ingredients.table = table;
        self.check(outbox);
    }

    pub(super) fn act(&mut self, action: BatchAction, backups: Backups, outbox: &mut Outbox) {
        match self.stage {
            Stage::SettingUp => self.set_up(action, backups, outbox),
            Stage::Starting => {}
            Stage::Running(_) => self.steer(&action, outbox),
        }
    }

    fn set_up(&mut self, action: BatchAction, backups: Backups, outbox: &mut Outbox) {
        match action {
            BatchAction::PickTable => outbox.ask_for_file(Pick::existing(Purpose::Table)),
            BatchAction::PickNewLog => outbox.ask_for_file(Pick::new_file(Purpose::NewLog, "batch-log.csv".into())),
            BatchAction::PickOldLog => outbox.ask_for_file(Pick::existing(Purpose::OldLog)),
            BatchAction::SetTable(path) => self.set_table(path.map(TableFile::new), None, outbox),
            BatchAction::SetTableChoices(choices) => {
                let table = self.ingredients.table.take().map(|table| TableFile { choices, ..table });
                self.set_table(table, None, outbox);
            }
            BatchAction::SetSeries(series) => {
                self.ingredients.series = series;
                self.check(outbox);
            }
            BatchAction::GoOnWithLastRun => {
                if let Some(run) = self.last_run.take() {
                    self.ingredients.series = run.series;
                    self.set_table(run.table, Some(run.log), outbox);
                }
            }
            BatchAction::StartAfresh => self.last_run = None,
            BatchAction::SetLog(path) => outbox.ask_clerk(Chore::Batch(BatchChore::FindLog(path))),
            BatchAction::SetChip(chip) => {
                self.ingredients.chip = chip;
                self.check(outbox);
            }
            BatchAction::SetOptions(options) => self.options = options,
            BatchAction::LeaveKeys => self.set_new_keys(None),
            BatchAction::Reload => self.check(outbox),
            BatchAction::Start => self.start(backups, outbox),
            BatchAction::Pause | BatchAction::Resume | BatchAction::Change(_) | BatchAction::End => {}
        }
    }

    fn start(&mut self, backups: Backups, outbox: &mut Outbox) {
        let Some(rows) = self.rows().filter(|_| self.can_start()) else { return };
        let options = RunOptions {
            only_empty: !self.options.overwrites,
            consents: self.options.consents(),
            skipped: rows.check.problems.iter().map(|problem| problem.row).collect(),
            backups: Some(backups),
            new_keys: self.new_keys.clone(),
            ..RunOptions::default()
        };
        let log = self.log.as_ref().map(|log| log.path.clone());
        outbox.ask_clerk(Chore::Batch(BatchChore::Start { batch: Arc::clone(&rows.batch), log, options }));
        self.stage = Stage::Starting;
    }

    fn steer(&mut self, action: &BatchAction, outbox: &mut Outbox) {
        let Stage::Running(running) = &mut self.stage else { return };
        match *action {
            BatchAction::Pause => running.set_paused(true),
            BatchAction::Resume => running.set_paused(false),
            BatchAction::Change(change) => outbox.ask_clerk(Chore::Batch(BatchChore::Change(running.run(), change))),
            BatchAction::End => {
                // The tag in hand is finished and logged first; any later one is left alone.
                running.set_paused(true);
                outbox.ask_reader(Request::StopServing);
                outbox.ask_clerk(Chore::Batch(BatchChore::FindLog(running.status.log.clone())));
                self.stage = Stage::SettingUp;
            }
            _ => {}
        }
    }

    /// Gives the run that has just been started, to be remembered.
    pub(super) fn receive(&mut self, receipt: BatchReceipt, outbox: &mut Outbox) -> Option<PastRun> {
        match receipt {
            BatchReceipt::Checked { asked, table, result } => {
                self.table = table;
                self.checked = Some(result);
                self.is_checking = false;
                if *asked != self.ingredients {
                    self.check(outbox);
                }
            }
            BatchReceipt::LogFound(log) => self.log = Some(log),
            BatchReceipt::Started(Ok(run)) => return Some(self.serve(run, outbox)),
            BatchReceipt::Started(Err(error)) => {
                self.stage = Stage::SettingUp;
                outbox.notices.complain(Cause::Batch, error);
            }
            BatchReceipt::Changed(result) => {
                outbox.notices.follow(Cause::Batch, result);
                if let Stage::Running(running) = &mut self.stage {
                    running.refresh();
                }
            }
        }
        None
    }

    fn serve(&mut self, run: Run, outbox: &mut Outbox) -> PastRun {
        let running = Running::new(run.clone());
        let log = running.status.log.clone();
        self.log = Some(LogFile { path: log.clone(), exists: true, written: HashSet::new() });
        self.stage = Stage::Running(Box::new(running));
        outbox.notices.follow(Cause::Batch, run.caution().map_or(Ok(()), Err));
        let task = Task { credentials: Credentials::default(), job: Box::new(move |tag| run.serve(tag).map(drop)) };
        outbox.ask_reader(Request::Serve(task));
        let Ingredients { message, table, series, .. } = self.ingredients.clone();
        PastRun { design: self.design_file.clone(), message: Fingerprint::of(&message), table, series, log }
    }

    pub(super) fn note_served(&mut self, result: Result<(), Failure>) {
        if let Stage::Running(running) = &mut self.stage {
            running.note_served(result);
        }
    }

    pub(super) fn note_lifted(&mut self) {
        if let Stage::Running(running) = &mut self.stage {
            running.note_lifted();
        }
    }
}
