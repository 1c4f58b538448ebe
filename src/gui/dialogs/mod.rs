//! The dialogs. One is open at a time, and the window stays live behind it.

pub(super) mod credentials;
pub(super) mod history;
mod palette;
pub(super) mod save;
mod simple;
pub(super) mod write;

use eframe::egui::{self, Modal, Ui};

use super::App;
use super::files::Closing;
use super::picker::Purpose;
use super::tab::TabId;

pub(super) enum Dialog {
    Write(Box<write::WriteDialog>),
    Save(save::SaveDialog),
    Unsaved(TabId, Closing),
    /// In place of the system's file dialog, with what has been typed.
    Path(Purpose, String),
    Credentials(credentials::Typed),
    History(history::HistoryDialog),
    Palette(palette::Palette),
    ReaderHelp,
    About,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    Stay,
    Close,
}

impl Next {
    fn close_if(is_done: bool) -> Self {
        if is_done { Self::Close } else { Self::Stay }
    }
}

pub(super) fn show(app: &mut App, ui: &Ui) {
    let Some(mut dialog) = app.dialog.take() else { return };
    let room = ui.ctx().content_rect().size() - egui::vec2(60.0, 60.0);
    let id = egui::Id::unique(("dialog", std::mem::discriminant(&dialog)));
    let contents = |ui: &mut Ui| match &mut dialog {
        Dialog::Write(dialog) => dialog.show(app, ui),
        Dialog::Save(dialog) => dialog.show(app, ui),
        Dialog::Unsaved(tab, closing) => simple::unsaved(app, ui, *tab, *closing),
        Dialog::Path(purpose, typed) => simple::path(app, ui, purpose, typed),
        Dialog::Credentials(typed) => typed.show_dialog(app, ui),
        Dialog::History(dialog) => dialog.show(app, ui),
        Dialog::Palette(palette) => palette.show(app, ui),
        Dialog::ReaderHelp => simple::reader_help(app, ui),
        Dialog::About => simple::about(ui),
    };
    let frame = egui::Frame::popup(ui.style()).inner_margin(16);
    let modal = Modal::new(id).frame(frame).show(ui.ctx(), |ui| {
        ui.set_width(room.x.min(540.0));
        ui.spacing_mut().item_spacing.y = 8.0;
        egui::ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).show(ui, contents).inner
    });
    // A stray click must not cancel a write, nor drop one that waits for its tag.
    let is_held = matches!(&dialog, Dialog::Write(dialog) if dialog.is_under_way());
    if modal.inner == Next::Close || (!is_held && modal.should_close()) {
        ui.ctx().request_repaint();
    } else {
        // A dialog may have opened its successor.
        app.dialog.get_or_insert(dialog);
    }
}

/// A dialog's last row: its main button, then Cancel. Gives whether each was clicked.
fn buttons(ui: &mut Ui, label: &str, fill: egui::Color32, is_enabled: bool) -> (bool, bool) {
    ui.add_space(4.0);
    let row = |ui: &mut Ui| {
        let main = super::widgets::main_button(ui, label, fill, is_enabled);
        if is_enabled && fill == super::theme::Palette::of(ui).accent {
            focus_if_free(ui, &main);
        }
        (main.clicked(), ui.button("Cancel").clicked())
    };
    ui.horizontal(row).inner
}

/// Gives a widget the keyboard unless something else in the dialog has it.
fn focus_if_free(ui: &Ui, response: &egui::Response) {
    let holder = ui.memory(egui::Memory::focused).and_then(|id| ui.ctx().read_response(id));
    if holder.is_none_or(|holder| holder.layer_id != ui.layer_id())
        && !egui::Popup::is_any_open(ui.ctx())
        && !ui.is_sizing_pass()
    {
        response.request_focus();
    }
}

fn is_submitted(ui: &Ui, field: &egui::Response) -> bool {
    field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter))
}
