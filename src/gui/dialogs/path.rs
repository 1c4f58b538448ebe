//! A field for a path, where the system has no file dialog.

use std::path::PathBuf;

use eframe::egui::{TextEdit, Ui};

use super::parts::{Main, Pressed, buttons, focus_if_free, is_submitted};
use crate::gui::widgets;
use crate::gui::wishes::Wishes;
use crate::workbench::desk::{Action, FileAction, Pick};

/// `typed` is `None` until the dialog has been drawn once.
pub(super) fn show(ui: &mut Ui, pick: &Pick, typed: &mut Option<String>, wishes: &mut Wishes<'_>) {
    let suggestion = || pick.suggestion.as_ref().map(|path| path.display().to_string()).unwrap_or_default();
    let typed = typed.get_or_insert_with(suggestion);
    ui.heading(pick.title());
    widgets::remark(
        ui,
        "This system has no file dialog, so type the path. To get one, install zenity or xdg-desktop-portal.",
    );
    let field = widgets::named_field(ui, "Path", TextEdit::singleline(typed).desired_width(f32::INFINITY));
    let is_entered = is_submitted(ui, &field);
    focus_if_free(ui, &field);
    let path = as_meant(typed);
    let main = if pick.replaces() && path.exists() {
        widgets::problem(ui, "A file of that name exists.");
        Main::destructive(ui, "Replace it", true)
    } else {
        Main::safe(ui, "OK", !path.as_os_str().is_empty())
    };
    let pressed = buttons(ui, &main);
    if pressed == Pressed::Main || (is_entered && main.is_enabled && main.takes_enter) {
        wishes.act(Action::File(FileAction::Picked(pick.purpose.clone(), path)));
    } else if pressed == Pressed::Cancel {
        wishes.act(Action::CloseDialog);
    }
}

/// A path as a shell would take it.
fn as_meant(typed: &str) -> PathBuf {
    let plain = typed.trim().trim_matches(['"', '\'']);
    match (plain.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => plain.into(),
    }
}
