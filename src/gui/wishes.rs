//! What a view hands back. Views change nothing but their own looks; the rest they wish for.

use eframe::egui::{Button, Ui};

use super::command::Command;
use super::icons::{self, Icon};
use super::widgets;
use crate::workbench::desk::{Action, Desk};

#[derive(Clone, Copy, Debug)]
pub(super) enum DemoWish {
    /// Puts the demo tag with this number on the reader.
    Place(usize),
    Lift,
    PlaceFresh,
}

pub(super) enum Wish {
    Command(Command),
    Act(Action),
    Demo(DemoWish),
}

/// Collects wishes, and knows which commands can be given.
pub(super) struct Wishes<'d> {
    desk: &'d Desk,
    list: Vec<Wish>,
}

impl<'d> Wishes<'d> {
    pub fn new(desk: &'d Desk) -> Self {
        Self { desk, list: Vec::new() }
    }

    pub fn finish(self) -> Vec<Wish> {
        self.list
    }

    pub fn can(&self, command: Command) -> bool {
        command.can_be_given(self.desk)
    }

    /// A command's label with what it would act on: `Undo: Change Address`.
    pub fn label(&self, command: Command) -> String {
        let step = match (command, self.desk.tab_in_hand()) {
            (Command::Undo, Some(tab)) => tab.document.undo_name(),
            (Command::Redo, Some(tab)) => tab.document.redo_name(),
            _ => None,
        };
        match step {
            Some(step) => format!("{}: {step}", command.label()),
            None => command.label(),
        }
    }

    pub fn give(&mut self, command: Command) {
        if self.can(command) {
            self.list.push(Wish::Command(command));
        }
    }

    pub fn act(&mut self, action: Action) {
        self.list.push(Wish::Act(action));
    }

    pub fn demo(&mut self, wish: DemoWish) {
        self.list.push(Wish::Demo(wish));
    }

    pub fn button(&mut self, ui: &mut Ui, label: &str, command: Command) {
        if ui.add_enabled(self.can(command), Button::new(label)).clicked() {
            self.give(command);
        }
    }

    /// A button with an icon in front of its label.
    pub fn tool(&mut self, ui: &mut Ui, icon: Icon, label: &str, command: Command) {
        let button = ui.add_enabled(self.can(command), Button::new((icons::text(icon), label)));
        if button.accessible_name(label).clicked() {
            self.give(command);
        }
    }

    pub fn icon_button(&mut self, ui: &mut Ui, icon: Icon, command: Command) {
        if widgets::icon_button(ui, icon, &command.label(), self.can(command)).clicked() {
            self.give(command);
        }
    }

    pub fn action_button(&mut self, ui: &mut Ui, label: &str, action: Action) {
        if ui.add_enabled(self.desk.allows(&action), Button::new(label)).clicked() {
            self.act(action);
        }
    }

    pub fn menu_entry(&mut self, ui: &mut Ui, command: Command) {
        let entry = Button::new(self.label(command)).shortcut_text(shortcut_text(ui, command));
        if ui.add_enabled(self.can(command), entry).clicked() {
            self.give(command);
        }
    }
}

pub(super) fn shortcut_text(ui: &Ui, command: Command) -> String {
    command.shortcut().map(|shortcut| ui.ctx().format_shortcut(&shortcut)).unwrap_or_default()
}
