//! Writing many tags: a screen to set a run up and check its rows, and one to follow it.

mod running;
mod setup;

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{Frame, Ui};

use super::App;
use super::tab::TabId;
use crate::file::disk;
use crate::reader::Failure;
use crate::tag::Chip;
use crate::workbench::batch::{Batch, BatchError, Check, Run, Status};

pub(super) struct BatchView {
    template: TabId,
    name: String,
    message: Vec<u8>,
    chip: Option<&'static Chip>,
    table: Option<PathBuf>,
    /// With whether it exists already, and is resumed. `None` makes a new one in the data folder.
    log: Option<(PathBuf, bool)>,
    /// `None` while the rows are being checked.
    checked: Option<Result<(Arc<Batch>, Check), BatchError>>,
    /// Tells the latest check from those that it overtook.
    generation: u64,
    shows_problems_only: bool,
    may_format: bool,
    locks: bool,
    is_lock_confirmed: bool,
    running: Option<Running>,
}

struct Running {
    run: Run,
    status: Status,
    /// Why the last tag got no outcome at all.
    failure: Option<Failure>,
    is_lifted: bool,
}

impl BatchView {
    /// Brings the batch forward. Unless one is running, the document on screen becomes its template.
    pub fn open(app: &mut App) {
        if let Some(tab) = app.current().filter(|tab| {
            tab.document.analysis().message.is_some() && !app.batch.as_ref().is_some_and(Self::is_running)
        }) {
            let (template, name, chip) = (tab.id, tab.document.name.clone(), tab.document.contents().image.chip);
            let (table, log, generation) =
                app.batch.take().map(|old| (old.table, old.log, old.generation)).unwrap_or_default();
            let (message, checked, shows_problems_only, may_format, locks, is_lock_confirmed, running) =
                Default::default();
            app.batch = Some(Self {
                template,
                name,
                message,
                chip,
                table,
                log,
                checked,
                generation,
                shows_problems_only,
                may_format,
                locks,
                is_lock_confirmed,
                running,
            });
            app.check_batch();
        }
        app.shows_batch = app.batch.is_some();
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    fn refresh(&mut self, failure: Option<Failure>) {
        if let Some(running) = &mut self.running {
            (running.status, running.failure) = (running.run.status(), failure);
        }
    }

    pub fn set_lifted(&mut self, is_lifted: bool) {
        self.running.iter_mut().for_each(|running| running.is_lifted = is_lifted);
    }
}

impl App {
    /// The worker has dealt with a tag. Its signal comes forward, so that no tag is written unseen.
    pub(super) fn batch_served(&mut self, result: Result<(), Failure>) {
        let Some(batch) = &mut self.batch else { return };
        batch.set_lifted(false);
        batch.refresh(result.err());
        self.shows_batch = true;
    }

    pub(super) fn choose_table(&mut self, table: Option<PathBuf>) {
        let Some(batch) = self.batch.as_mut().filter(|batch| !batch.is_running()) else { return };
        // With the log beside its table, choosing the table again after a crash finds the run.
        let log = table.as_ref().map(|table| table.with_extension("log.csv"));
        (batch.table, batch.log) = (table, None);
        log.into_iter().for_each(|log| self.choose_log(log));
        self.check_batch();
    }

    pub(super) fn choose_log(&mut self, log: PathBuf) {
        self.tasks.run(
            move || (log.exists(), log),
            |app, (exists, log)| app.batch.iter_mut().for_each(|batch| batch.log = Some((log.clone(), exists))),
        );
    }

    fn template_message(&self) -> Option<&Vec<u8>> {
        self.tab(self.batch.as_ref()?.template)?.document.analysis().message.as_ref()
    }

    fn check_batch(&mut self) {
        let message = self.template_message().cloned();
        let Some(batch) = &mut self.batch else { return };
        message.into_iter().for_each(|message| batch.message = message);
        (batch.checked, batch.generation) = (None, batch.generation + 1);
        let (message, table, chip, generation) =
            (batch.message.clone(), batch.table.clone(), batch.chip, batch.generation);
        let check = move || {
            let batch = Batch::new(&message, table.as_deref().map(disk::read).transpose()?.as_deref())?;
            let check = batch.check(chip);
            Ok((Arc::new(batch), check))
        };
        self.tasks.run(check, move |app, checked| {
            if let Some(batch) = app.batch.as_mut().filter(|batch| batch.generation == generation) {
                batch.checked = Some(checked);
            }
        });
    }
}

pub(super) fn show(app: &mut App, ui: &mut Ui) {
    let Some(batch) = &app.batch else { return };
    let is_running = batch.is_running();
    if !is_running && app.template_message().is_some_and(|message| *message != batch.message) {
        app.check_batch();
    }
    Frame::new().inner_margin(16).show(ui, |ui| if is_running { running::show(app, ui) } else { setup::show(app, ui) });
}
