//! The loop that ties the desk, the machine and the views together, and the order in which a frame is drawn.

use eframe::egui::{self, CentralPanel, Panel, ThemePreference, Ui, ViewportCommand};

use super::chrome::demo::DemoView;
use super::command::Command;
use super::machine::{Machine, Surroundings};
use super::theme::{self, Palette};
use super::wishes::{Wish, Wishes};
use super::{batch, chrome, dialogs, keyboard, panes, taps, welcome};
use crate::workbench::desk::batch::BatchAction;
use crate::workbench::desk::{Action, Desk, FileAction, Input, ReaderChoice, ShelfAction, View};
use crate::workbench::settings::{Settings, Theme};

/// What the views remember. None of it decides what is written or saved.
#[derive(Default)]
pub(super) struct Looks {
    pub panes: panes::Looks,
    taps: taps::Looks,
    dialogs: dialogs::Looks,
    batch: batch::Looks,
}

pub(super) struct App {
    context: egui::Context,
    pub desk: Desk,
    pub machine: Machine,
    pub looks: Looks,
}

impl App {
    /// With no `reader`, the one in the settings is used.
    pub fn new(context: &egui::Context, surroundings: Surroundings, reader: Option<ReaderChoice>) -> Self {
        theme::install(context);
        let desk = Desk::new(&surroundings.folders, Settings::load(&surroundings.folders));
        let reader = reader.unwrap_or_else(|| desk.real_reader());
        let machine = Machine::new(context, surroundings);
        let mut app = Self { context: context.clone(), desk, machine, looks: Looks::default() };
        app.act(Action::UseReader(reader));
        app.apply_theme();
        app
    }

    fn update(&mut self, input: Input) {
        for effect in self.desk.update(input) {
            self.machine.carry_out(effect, self.desk.settings());
        }
    }

    pub fn act(&mut self, action: Action) {
        self.update(Input::Person(action));
    }

    pub fn take_news(&mut self) {
        while let Some(input) = self.machine.next_news() {
            self.update(input);
        }
    }

    pub fn execute(&mut self, command: Command) {
        if let Some(action) = command.action(&self.desk) {
            self.act(action);
        }
        if command.needs_bytes() {
            self.act(Action::Shelf(ShelfAction::SetView(View::Inspect)));
        }
        match command {
            Command::Paste => {
                self.context.memory_mut(egui::Memory::stop_text_input);
                self.context.send_viewport_cmd(ViewportCommand::RequestPaste);
            }
            Command::ToggleTaps => self.looks.taps.is_hidden ^= true,
            Command::Theme(_) => self.apply_theme(),
            Command::ZoomIn => egui::gui_zoom::zoom_in(&self.context),
            Command::ZoomOut => egui::gui_zoom::zoom_out(&self.context),
            Command::ZoomReset => self.context.set_zoom_factor(1.0),
            _ => {
                let context = self.context.clone();
                self.draw(|desk, looks, wishes| {
                    if let Some(tab) = desk.shelf.current() {
                        looks.panes.follow(command, tab, &context, wishes);
                    }
                });
            }
        }
    }

    fn apply_theme(&self) {
        self.context.set_theme(match self.desk.settings().theme {
            Theme::System => ThemePreference::System,
            Theme::Light => ThemePreference::Light,
            Theme::Dark => ThemePreference::Dark,
        });
    }

    /// Runs a view, and then fulfils its wishes, so that nothing changes under it.
    fn draw(&mut self, view: impl FnOnce(&Desk, &mut Looks, &mut Wishes<'_>)) {
        let mut wishes = Wishes::new(&self.desk);
        view(&self.desk, &mut self.looks, &mut wishes);
        for wish in wishes.finish() {
            match (wish, &mut self.machine.demo) {
                (Wish::Command(command), _) => self.execute(command),
                (Wish::Act(action), _) => self.act(action),
                (Wish::Demo(wish), Some(demo)) => demo.fulfil(wish),
                (Wish::Demo(_), None) => {}
            }
            self.context.request_repaint();
        }
    }

    fn hear_system(&mut self) {
        if self.context.input(|input| input.viewport().close_requested()) && !self.machine.is_quitting {
            self.context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.execute(Command::Quit);
        }
        for file in self.context.input(|input| input.raw.dropped_files.clone()) {
            let path = file.path().to_owned();
            if self.desk.shelf.shows_batch() && !self.desk.is_batching() {
                self.act(Action::Batch(BatchAction::SetTable(Some(path))));
            } else {
                self.act(Action::File(FileAction::Open(path)));
            }
        }
    }

    pub fn frame(&mut self, ui: &mut Ui) {
        self.hear_system();
        let demo = self.machine.demo.as_ref().map(|bench| DemoView {
            choice: bench.choice,
            is_placed: bench.reader.placed().is_some(),
            offers_fresh: self.desk.shelf.shows_batch(),
        });
        self.draw(|desk, _, wishes| {
            if !desk.has_dialog() {
                let is_in_hex = desk.shelf.current().is_some_and(|tab| panes::is_in_hex_view(ui.ctx(), tab.id));
                keyboard::read(ui.ctx(), desk.view(), is_in_hex, wishes);
            }
            Panel::top("bars").show(ui, |ui| chrome::top(ui, desk, demo, wishes));
        });
        self.draw(|desk, looks, wishes| {
            let inspected = desk.shelf.current().filter(|tab| tab.view == View::Inspect);
            chrome::bottom(ui, desk, inspected.map(|tab| looks.panes.place(tab)), wishes);
            if desk.view() == View::Inspect {
                taps::show(ui, &desk.tap_list, desk.tap_on_screen(), &mut looks.taps, wishes);
            }
        });
        let surface = egui::Frame::new().fill(Palette::of(ui).surface);
        CentralPanel::no_frame().frame(surface).show(ui, |ui| self.centre(ui));
        self.draw(|desk, looks, wishes| dialogs::show(ui, desk, demo, &mut looks.dialogs, wishes));
    }

    fn centre(&mut self, ui: &mut Ui) {
        let view = self.desk.shelf.current().map(|tab| tab.view);
        if view == Some(View::Design) {
            return self.draw(|desk, looks, wishes| looks.panes.show_design(ui, desk, wishes));
        }
        if view == Some(View::Inspect) {
            // The forms go first, so that the other panes show a keystroke in the same frame.
            let room = ui.available_size();
            self.draw(|desk, looks, wishes| looks.panes.show_forms(ui, desk, wishes));
            self.draw(|desk, looks, wishes| looks.panes.show_rest(ui, room, desk, wishes));
            return;
        }
        self.draw(|desk, looks, wishes| match &desk.batch {
            Some(sheet) if desk.shelf.shows_batch() => {
                batch::show(ui, desk, sheet, &mut looks.batch, &mut looks.panes, wishes);
            }
            _ => welcome::show(ui, &desk.reader, &desk.settings().recent, wishes),
        });
    }
}

impl eframe::App for App {
    fn logic(&mut self, _: &egui::Context, _: &mut eframe::Frame) {
        self.take_news();
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.frame(ui);
    }
}
