//! The command palette: every command, found by typing.

use eframe::egui::{self, Key, Modifiers, TextEdit, Ui};

use super::Next;
use crate::gui::command::Command;
use crate::gui::{App, widgets};

const SHOWN: usize = 12;

#[derive(Default)]
pub(in crate::gui) struct Palette {
    typed: String,
    selected: usize,
}

impl Palette {
    pub(super) fn show(&mut self, app: &mut App, ui: &mut Ui) -> Next {
        let [is_down, is_up, is_entered] = [Key::ArrowDown, Key::ArrowUp, Key::Enter]
            .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        let field = widgets::named_field(
            ui,
            "Command",
            TextEdit::singleline(&mut self.typed).hint_text("Type a command").desired_width(f32::INFINITY),
        );
        super::focus_if_free(ui, &field);
        let plain = |text: &str| text.to_lowercase().replace('-', "");
        let typed = plain(&self.typed);
        let matches = |command: &Command| {
            app.can(*command) && typed.split_whitespace().all(|word| plain(&app.label(*command)).contains(word))
        };
        let found: Vec<_> = Command::all().into_iter().filter(matches).collect();
        self.selected = if field.changed() {
            0
        } else {
            (self.selected + usize::from(is_down)).saturating_sub(is_up.into()).min(found.len().saturating_sub(1))
        };
        let mut chosen = found.get(self.selected).copied().filter(|_| is_entered);
        ui.set_min_height(330.0);
        ui.spacing_mut().item_spacing.y = 2.0;
        for (index, command) in found.iter().enumerate().skip((self.selected + 1).saturating_sub(SHOWN)).take(SHOWN) {
            let shortcut = command.shortcut().map(|shortcut| ui.ctx().format_shortcut(&shortcut)).unwrap_or_default();
            let button = egui::Button::selectable(index == self.selected, app.label(*command))
                .shortcut_text(shortcut)
                .min_size(egui::vec2(ui.available_width(), 0.0));
            chosen = chosen.or(ui.add(button).clicked().then_some(*command));
        }
        if found.is_empty() {
            widgets::remark(ui, "No command that can be given now has those words.");
        }
        chosen.into_iter().for_each(|command| app.queue(command));
        Next::close_if(chosen.is_some())
    }
}
