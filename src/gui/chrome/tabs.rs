//! The row of tabs.

use eframe::egui::{self, Response, Ui};

use crate::gui::icons::Icon;
use crate::gui::widgets::icon_button;
use crate::gui::wishes::Wishes;
use crate::workbench::desk::batch::BatchSheet;
use crate::workbench::desk::{Action, Closing, FileAction, ReaderState, Shelf, ShelfAction, TabId};

pub(super) fn show(
    ui: &mut Ui,
    shelf: &Shelf,
    reader: &ReaderState,
    batch: Option<&BatchSheet>,
    wishes: &mut Wishes<'_>,
) {
    if shelf.tabs().is_empty() && batch.is_none() {
        return;
    }
    egui::ScrollArea::horizontal().id_salt("tabs").show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            documents(ui, shelf, reader, wishes);
            if let Some(batch) = batch {
                if ui.selectable_label(shelf.shows_batch(), "Batch").clicked() {
                    wishes.act(Action::ShowBatch);
                }
                if icon_button(ui, Icon::X, "Close the batch", !batch.is_running()).clicked() {
                    wishes.act(Action::CloseBatch);
                }
            }
        });
    });
}

fn documents(ui: &mut Ui, shelf: &Shelf, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    for tab in shelf.tabs() {
        let title = shelf.title(tab, reader);
        let mark = if tab.document.is_dirty() { " •" } else { "" };
        let is_shown = shelf.current().is_some_and(|current| current.id == tab.id);
        let response = ui.selectable_label(is_shown, format!("{title}{mark}"));
        if is_shown {
            keep_in_sight(ui, tab.id, &response);
        }
        if response.clicked() {
            wishes.act(Action::Shelf(ShelfAction::Show(tab.id)));
        }
        if icon_button(ui, Icon::X, &format!("Close {title}"), true).clicked() || response.middle_clicked() {
            wishes.act(Action::File(FileAction::Close(Closing::Tab(tab.id))));
        }
        ui.add_space(8.0);
    }
}

/// Scrolls to a tab when it comes forward, or when the room changes.
fn keep_in_sight(ui: &Ui, tab: TabId, response: &Response) {
    let key = egui::Id::unique("tab in sight");
    let now = (tab, ui.clip_rect().width());
    if ui.data(|data| data.get_temp(key)) != Some(now) {
        ui.data_mut(|data| data.insert_temp(key, now));
        response.scroll_to_me(None);
    }
}
