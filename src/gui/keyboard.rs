//! Shortcuts and the clipboard's keys.

use eframe::egui::{Context, Event};

use super::command::Command;
use super::menus::all_commands;
use super::wishes::Wishes;
use crate::workbench::desk::{Action, FileAction, View};
use crate::workbench::input::Notation;

/// The hex view takes a paste by itself while it has the keyboard.
pub(super) fn read(context: &Context, view: View, is_in_hex_view: bool, wishes: &mut Wishes<'_>) {
    if context.input(|input| input.events.iter().any(|event| matches!(event, Event::Key { .. }))) {
        read_shortcuts(context, wishes);
    }
    // The clipboard's keys arrive as events of their own, and are a text field's while it has the focus.
    if context.text_edit_focused() {
        return;
    }
    for event in context.input(|input| input.events.clone()) {
        match event {
            Event::Copy if view == View::Inspect => wishes.give(Command::Copy(Notation::Hex)),
            Event::Paste(text) if !is_in_hex_view => wishes.act(Action::File(FileAction::Paste(text))),
            _ => {}
        }
    }
}

fn read_shortcuts(context: &Context, wishes: &mut Wishes<'_>) {
    let mut commands = all_commands();
    commands.retain(|command| !matches!(command, Command::Paste | Command::Copy(_)));
    // Ctrl+S would also match Ctrl+Shift+S.
    commands.sort_by_key(|command| command.shortcut().is_none_or(|shortcut| !shortcut.modifiers.shift));
    for command in commands {
        if let Some(shortcut) = command.shortcut()
            && context.input_mut(|input| input.consume_shortcut(&shortcut))
        {
            wishes.give(command);
        }
    }
}
