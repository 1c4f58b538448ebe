//! A batch from its set-up to the end of its run.

mod running;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::running::{Mood, Running, Signal};
use super::chore::{BatchChore, BatchReceipt, Checked, Chore, LogFile, RowChange};
use super::notices::Cause;
use super::outbox::Outbox;
use super::pick::{Pick, Purpose};
use super::shelf::{DocumentId, Shelf, Tab};
use crate::reader::worker::{Request, Task};
use crate::reader::{Credentials, Failure};
use crate::tag::Chip;
use crate::tag::plan::Consent;
use crate::workbench::backups::Backups;
use crate::workbench::batch::{BatchError, Run, RunOptions};

#[derive(Clone, Debug)]
pub(crate) enum BatchAction {
    PickTable,
    PickNewLog,
    PickOldLog,
    SetTable(Option<PathBuf>),
    SetLog(PathBuf),
    SetChip(Option<&'static Chip>),
    SetOptions(BatchOptions),
    Reload,
    Start,
    Pause,
    Resume,
    Change(RowChange),
    End,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BatchOptions {
    pub may_format: bool,
    pub locks: bool,
    pub is_lock_agreed: bool,
}

impl BatchOptions {
    fn consents(self) -> Vec<Consent> {
        let mut consents = Vec::new();
        if self.may_format {
            consents.push(Consent::Format);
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
    message: Vec<u8>,
    pub chip: Option<&'static Chip>,
    pub table: Option<PathBuf>,
    /// `None` makes a new one in the data folder.
    pub log: Option<LogFile>,
    pub options: BatchOptions,
    /// `None` while the rows are being checked.
    pub checked: Option<Result<Checked, BatchError>>,
    checks_asked: u64,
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
        !self.is_running() && has_good_row && (!self.options.locks || self.options.is_lock_agreed)
    }

    /// The table and the log stay; what was agreed to for another template does not.
    pub(super) fn set_template(&mut self, tab: &Tab, outbox: &mut Outbox) {
        let Some(message) = &tab.document.analysis().message else { return };
        self.template = Some(tab.document_id());
        self.name.clone_from(&tab.document.name);
        self.message.clone_from(message);
        self.chip = tab.document.contents().image.chip;
        self.options = BatchOptions::default();
        self.check(outbox);
    }

    pub(super) fn follow_template(&mut self, shelf: &Shelf, outbox: &mut Outbox) {
        let tab = self.template.and_then(|template| shelf.holder_of(template));
        if let Some(message) = tab.and_then(|tab| tab.document.analysis().message.as_ref())
            && *message != self.message
            && !self.is_running()
        {
            self.message.clone_from(message);
            self.check(outbox);
        }
    }

    fn check(&mut self, outbox: &mut Outbox) {
        self.checked = None;
        self.checks_asked += 1;
        outbox.ask_clerk(Chore::Batch(BatchChore::Check {
            serial: self.checks_asked,
            message: self.message.clone(),
            table: self.table.clone(),
            chip: self.chip,
        }));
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
            BatchAction::SetTable(table) => {
                self.log = None;
                // With the log beside its table, choosing the table again after a crash finds the run.
                if let Some(table) = &table {
                    outbox.ask_clerk(Chore::Batch(BatchChore::FindLog(table.with_extension("log.csv"))));
                }
                self.table = table;
                self.check(outbox);
            }
            BatchAction::SetLog(path) => outbox.ask_clerk(Chore::Batch(BatchChore::FindLog(path))),
            BatchAction::SetChip(chip) => {
                self.chip = chip;
                self.check(outbox);
            }
            BatchAction::SetOptions(options) => self.options = options,
            BatchAction::Reload => self.check(outbox),
            BatchAction::Start => self.start(backups, outbox),
            BatchAction::Pause | BatchAction::Resume | BatchAction::Change(_) | BatchAction::End => {}
        }
    }

    fn start(&mut self, backups: Backups, outbox: &mut Outbox) {
        let Some(rows) = self.rows().filter(|_| self.can_start()) else { return };
        let options = RunOptions {
            consents: self.options.consents(),
            skipped: rows.check.problems.iter().map(|problem| problem.row).collect(),
            backups: Some(backups),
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
                self.stage = Stage::SettingUp;
            }
            _ => {}
        }
    }

    pub(super) fn receive(&mut self, receipt: BatchReceipt, outbox: &mut Outbox) {
        match receipt {
            BatchReceipt::Checked { serial, result } => {
                if serial == self.checks_asked {
                    self.checked = Some(result);
                }
            }
            BatchReceipt::LogFound(log) => self.log = Some(log),
            BatchReceipt::Started(Ok(run)) => self.serve(run, outbox),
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
    }

    fn serve(&mut self, run: Run, outbox: &mut Outbox) {
        let running = Running::new(run.clone());
        self.log = Some(LogFile { path: running.status.log.clone(), exists: true });
        self.stage = Stage::Running(Box::new(running));
        outbox.notices.clear(Cause::Batch);
        let task = Task { credentials: Credentials::default(), job: Box::new(move |tag| run.serve(tag).map(drop)) };
        outbox.ask_reader(Request::Serve(task));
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
