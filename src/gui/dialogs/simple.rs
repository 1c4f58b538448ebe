//! The dialogs that have no state of their own.

use std::path::PathBuf;

use eframe::egui::{TextEdit, Ui};

use super::{Next, buttons, focus_if_free, is_submitted};
use crate::gui::App;
use crate::gui::files::Closing;
use crate::gui::picker::Purpose;
use crate::gui::tab::TabId;
use crate::gui::theme::Palette;
use crate::gui::widgets::{self, paragraph, remark};
use crate::reader::help;

pub(super) fn unsaved(app: &mut App, ui: &mut Ui, tab: TabId, closing: Closing) -> Next {
    let Some(name) = app.tab(tab).map(|tab| tab.document.name.clone()) else { return Next::Close };
    ui.heading("Save your changes?");
    paragraph(ui, format!("{name} has changes that are not saved."));
    let row = |ui: &mut Ui| {
        let save = widgets::main_button(ui, "Save changes", Palette::of(ui).accent, true);
        focus_if_free(ui, &save);
        let (discard, cancel) = (ui.button("Discard changes").clicked(), ui.button("Cancel").clicked());
        if save.clicked() {
            app.save(tab, Some(closing));
        } else if discard {
            app.remove_tab(tab);
            app.close(closing);
        }
        save.clicked() || discard || cancel
    };
    Next::close_if(ui.horizontal(row).inner)
}

pub(super) fn path(app: &mut App, ui: &mut Ui, purpose: &Purpose, typed: &mut String) -> Next {
    ui.heading(purpose.title());
    remark(ui, "This system has no file dialog, so type the path. To get one, install zenity or xdg-desktop-portal.");
    let field = widgets::named_field(ui, "Path", TextEdit::singleline(typed).desired_width(f32::INFINITY));
    let is_entered = is_submitted(ui, &field);
    focus_if_free(ui, &field);
    let plain = typed.trim().trim_matches(['"', '\'']);
    let path = plain
        .strip_prefix("~/")
        .zip(std::env::home_dir())
        .map_or_else(|| PathBuf::from(plain), |(rest, home)| home.join(rest));
    let replaces = purpose.replaces() && path.exists();
    if replaces {
        widgets::problem(ui, "A file of that name exists.");
    }
    let (label, fill) = if replaces { ("Replace it", Palette::of(ui).error) } else { ("OK", Palette::of(ui).accent) };
    let (is_chosen, is_cancelled) = buttons(ui, label, fill, !plain.is_empty());
    let is_chosen = is_chosen || (is_entered && !replaces && !plain.is_empty());
    if is_chosen {
        app.picked(purpose.clone(), path);
    }
    Next::close_if(is_chosen || is_cancelled)
}

fn close_button(ui: &mut Ui) -> Next {
    let button = ui.button("Close");
    focus_if_free(ui, &button);
    Next::close_if(button.clicked())
}

pub(super) fn reader_help(app: &App, ui: &mut Ui) -> Next {
    ui.heading("When no reader shows");
    app.link
        .obstacle
        .iter()
        .for_each(|obstacle| _ = widgets::wrapped(ui, obstacle.to_string(), Palette::of(ui).warning));
    help::LIKELY_CAUSES.iter().for_each(|cause| widgets::described(ui, 8.0, "•", &[cause]));
    remark(ui, "Tagscope keeps looking, and picks a reader up as soon as there is one.");
    close_button(ui)
}

pub(super) fn about(ui: &mut Ui) -> Next {
    ui.heading(format!("Tagscope {}", env!("CARGO_PKG_VERSION")));
    paragraph(ui, "Inspect, repair, design and write NFC tags.");
    remark(
        ui,
        "What it says of readers, tags and phones rests on their documents and on models, not on trials with hardware.",
    );
    remark(ui, format!("Licensed under {}.", env!("CARGO_PKG_LICENSE")));
    close_button(ui)
}
