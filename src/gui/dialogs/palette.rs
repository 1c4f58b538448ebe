//! The command palette: every command, found by typing.

use eframe::egui::{self, Key, Modifiers, TextEdit, Ui};

use super::parts::focus_if_free;
use crate::gui::command::Command;
use crate::gui::menus::all_commands;
use crate::gui::widgets;
use crate::gui::wishes::{Wishes, shortcut_text};
use crate::workbench::desk::Action;

const SHOWN: usize = 12;

#[derive(Default)]
pub(super) struct State {
    typed: String,
    selected: usize,
}

pub(super) fn show(ui: &mut Ui, state: &mut State, wishes: &mut Wishes<'_>) {
    let was_pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
    if was_pressed(Key::ArrowDown) {
        state.selected += 1;
    }
    if was_pressed(Key::ArrowUp) {
        state.selected = state.selected.saturating_sub(1);
    }
    let is_entered = was_pressed(Key::Enter);
    let edit = TextEdit::singleline(&mut state.typed).hint_text("Type a command").desired_width(f32::INFINITY);
    let field = widgets::named_field(ui, "Command", edit);
    focus_if_free(ui, &field);
    let found = matching(&state.typed, wishes);
    state.selected = if field.changed() { 0 } else { state.selected.min(found.len().saturating_sub(1)) };

    ui.set_min_height(330.0);
    ui.spacing_mut().item_spacing.y = 2.0;
    if found.is_empty() {
        widgets::remark(ui, "No command that can be given now has those words.");
    }
    let first = (state.selected + 1).saturating_sub(SHOWN);
    for (index, &command) in found.iter().enumerate().skip(first).take(SHOWN) {
        let is_selected = index == state.selected;
        let button = egui::Button::selectable(is_selected, wishes.label(command))
            .shortcut_text(shortcut_text(ui, command))
            .min_size(egui::vec2(ui.available_width(), 0.0));
        if ui.add(button).clicked() || (is_selected && is_entered) {
            wishes.act(Action::CloseDialog);
            wishes.give(command);
        }
    }
}

fn matching(typed: &str, wishes: &Wishes<'_>) -> Vec<Command> {
    let plain = |text: &str| text.to_lowercase().replace('-', "");
    let typed = plain(typed);
    let mut commands = all_commands();
    commands.retain(|&command| {
        let label = plain(&wishes.label(command));
        wishes.can(command) && typed.split_whitespace().all(|word| label.contains(word))
    });
    commands
}
