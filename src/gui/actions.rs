//! What each command does, and when it can be given.

use eframe::egui::{self, Event, ViewportCommand};

use super::App;
use super::batch::BatchView;
use super::command::Command;
use super::dialogs::write::{Intent, WriteDialog};
use super::dialogs::{Dialog, history::HistoryDialog};
use super::files::Closing;
use super::panes::{Pane, editor, hex};
use super::picker::Purpose;
use crate::field::Secrets;
use crate::workbench::document::{Document, Origin};
use crate::workbench::input::Notation;
use crate::workbench::settings::Theme;
use crate::workbench::starters;

impl App {
    pub(super) fn can(&self, command: Command) -> bool {
        let (tab, is_batching) = (self.current(), self.batch.as_ref().is_some_and(BatchView::is_running));
        let document = tab.map(|tab| &tab.document);
        let has = |test: &dyn Fn(&Document) -> bool| document.is_some_and(test);
        match command {
            Command::Undo => has(&|document| document.undo_name().is_some()),
            Command::Redo => has(&|document| document.redo_name().is_some()),
            Command::RepairAll => {
                has(&|document| document.analysis().findings.iter().any(|finding| finding.repair.is_some()))
            }
            Command::CopyToDesign => has(&|document| document.analysis().message.is_some()),
            Command::ReadAs(_) => has(&|document| document.origin == Origin::Dump),
            Command::KeepReading => has(&|document| document.origin == Origin::Tag),
            Command::AddRecord(_) => tab.is_some_and(|tab| !(tab.is_live() && self.link.is_reading)),
            Command::Write => document.is_some() && !is_batching,
            Command::Batch => self.batch.is_some() || self.can(Command::CopyToDesign),
            Command::Read | Command::ReadWithKey => self.link.tag.is_some() && !is_batching,
            Command::Erase
            | Command::Lock
            | Command::SetPassword
            | Command::ClearPassword
            | Command::History
            | Command::ToggleDemo => !is_batching,
            Command::CloseTab => tab.is_some() || (self.shows_batch && !is_batching),
            Command::Save
            | Command::SaveAs
            | Command::ExportReport
            | Command::Copy(_)
            | Command::Find
            | Command::GoTo => tab.is_some(),
            Command::Show(_) | Command::FilterTree | Command::ExpandAll | Command::CollapseAll => tab.is_some(),
            _ => true,
        }
    }

    /// A command's label with what it would act on: `Undo Change Address`.
    pub(super) fn label(&self, command: Command) -> String {
        let document = self.current().map(|tab| &tab.document);
        let step = match command {
            Command::Undo => document.and_then(Document::undo_name),
            Command::Redo => document.and_then(Document::redo_name),
            _ => None,
        };
        step.map_or_else(|| command.label(), |step| format!("{}: {step}", command.label()))
    }

    pub(super) fn read_input(&mut self) {
        let context = self.context.clone();
        if context.input(|input| input.viewport().close_requested()) && !self.may_quit {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.queue(Command::Quit);
        }
        context
            .input(|input| input.raw.dropped_files.clone())
            .into_iter()
            .for_each(|file| self.dropped(file.path().into()));
        if self.dialog.is_some() {
            return;
        }
        let mut shortcuts: Vec<_> =
            Command::all().into_iter().filter_map(|command| Some((command.shortcut()?, command))).collect();
        // Ctrl+S would also match Ctrl+Shift+S.
        shortcuts.sort_by_key(|(shortcut, _)| !shortcut.modifiers.shift);
        // The clipboard's keys arrive as events of their own, and are a text field's while it has the focus.
        for (shortcut, command) in
            shortcuts.into_iter().filter(|(_, command)| !matches!(command, Command::Paste | Command::Copy(_)))
        {
            if context.input_mut(|input| input.consume_shortcut(&shortcut)) && self.can(command) {
                self.queue(command);
            }
        }
        for event in context.input(|input| input.events.clone()).into_iter().filter(|_| !context.text_edit_focused()) {
            match event {
                Event::Copy if self.can(Command::Copy(Notation::Hex)) => self.queue(Command::Copy(Notation::Hex)),
                Event::Paste(text) => self.paste(text),
                _ => {}
            }
        }
    }

    pub(super) fn execute(&mut self, command: Command) {
        let context = self.context.clone();
        match command {
            Command::New(starter) => self.show_design(starter.document()),
            Command::Open => self.pick(Purpose::Open),
            Command::Paste => {
                context.memory_mut(egui::Memory::stop_text_input);
                context.send_viewport_cmd(ViewportCommand::RequestPaste);
            }
            Command::Quit => self.close(Closing::Window),
            Command::CloseTab if self.shows_batch => (self.batch, self.shows_batch) = (None, false),
            Command::Palette => self.dialog = Some(Dialog::Palette(Default::default())),
            Command::Show(drawer) => (self.drawer, self.pane) = (drawer, Pane::Drawer),
            Command::ToggleSecrets => {
                self.secrets = if self.secrets == Secrets::Hidden { Secrets::Shown } else { Secrets::Hidden }
            }
            Command::Theme(theme) => {
                self.settings.theme = theme;
                self.apply_theme();
                self.save_settings();
            }
            Command::ZoomIn => egui::gui_zoom::zoom_in(&context),
            Command::ZoomOut => egui::gui_zoom::zoom_out(&context),
            Command::ZoomReset => context.set_zoom_factor(1.0),
            Command::NextTab => self.step_tab(1),
            Command::PreviousTab => self.step_tab(self.tabs.len().saturating_sub(1)),
            Command::Read => self.read_with(self.link.credentials()),
            Command::ReadWithKey => self.dialog = Some(Dialog::Credentials(Default::default())),
            Command::Erase => self.start_write(Intent::Erase),
            Command::Lock => self.start_write(Intent::Lock),
            Command::SetPassword => self.start_write(Intent::SetPassword),
            Command::ClearPassword => self.start_write(Intent::ClearPassword),
            Command::History => HistoryDialog::open(self),
            Command::Batch => BatchView::open(self),
            Command::ToggleDemo => {
                self.link.set_demo(self.link.demo.is_none(), &self.surroundings, self.settings.reader.clone())
            }
            Command::Sample(index) => match starters::sample(index) {
                Ok(document) => self.show_document(document),
                Err(error) => self.complain(error),
            },
            Command::ReaderHelp => self.dialog = Some(Dialog::ReaderHelp),
            Command::About => self.dialog = Some(Dialog::About),
            command => self.execute_on_tab(command),
        }
    }

    fn execute_on_tab(&mut self, command: Command) {
        let context = self.context.clone();
        let Some(tab) = self.current_mut() else { return };
        let id = tab.id;
        match command {
            Command::Save => self.save(id, None),
            Command::SaveAs => self.save_as(id, None),
            Command::ExportReport => self.pick(Purpose::Report(id)),
            Command::CloseTab => self.close(Closing::Tab(id)),
            Command::AddRecord(kind) => {
                editor::add_record(tab, kind);
                self.pane = Pane::Records;
            }
            Command::Undo => tab.document.undo(),
            Command::Redo => tab.document.redo(),
            Command::RepairAll => tab.document.repair_all(),
            Command::ReadAs(layout) => tab.document.read_as(layout),
            Command::KeepReading => tab.document.part_from_tag(),
            Command::ExpandAll | Command::CollapseAll => tab.tree.set_all(command == Command::ExpandAll),
            Command::Copy(notation) => {
                let image = tab.document.image();
                let ranges = if tab.selection.ranges.is_empty() {
                    (0..image.memory.len()).into()
                } else {
                    tab.selection.ranges.clone()
                };
                context.copy_text(notation.write(image, &ranges));
                self.confirm(format!(
                    "Copied {} as {}.",
                    crate::field::text::count(ranges.len(), "byte"),
                    notation.name()
                ));
            }
            Command::Find | Command::GoTo => {
                tab.hex.ask(if command == Command::Find { hex::Question::Find } else { hex::Question::GoTo });
                self.pane = Pane::Memory;
            }
            Command::FilterTree => {
                tab.tree.wants_filter_focus = true;
                self.pane = Pane::Structure;
            }
            Command::CopyToDesign => {
                let design =
                    Document::design("Design", tab.document.forms().clone(), tab.document.contents().image.chip);
                self.show_design(design);
            }
            Command::Write => self.start_write(Intent::Document(id)),
            _ => {}
        }
    }

    fn show_design(&mut self, document: Document) {
        self.show_document(document);
        self.pane = Pane::Records;
        self.current_mut().into_iter().for_each(|tab| tab.editor.focus_record(0));
    }

    pub(super) fn start_write(&mut self, intent: Intent) {
        self.dialog = Some(Dialog::Write(Box::new(WriteDialog::new(intent))));
    }

    fn step_tab(&mut self, step: usize) {
        let index = self.tabs.iter().position(|tab| Some(tab.id) == self.active).unwrap_or(0);
        self.tabs
            .get((index + step) % self.tabs.len().max(1))
            .map(|tab| tab.id)
            .into_iter()
            .for_each(|id| self.show_tab(id));
    }

    pub(super) fn apply_theme(&self) {
        self.context.set_theme(match self.settings.theme {
            Theme::System => egui::ThemePreference::System,
            Theme::Light => egui::ThemePreference::Light,
            Theme::Dark => egui::ThemePreference::Dark,
        });
    }
}
