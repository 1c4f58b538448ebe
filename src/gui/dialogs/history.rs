//! The backups that were made before writes.

use eframe::egui::{self, RichText, Ui};

use crate::gui::widgets;
use crate::gui::wishes::Wishes;
use crate::reader::worker::Reading;
use crate::workbench::backups::{Backup, MOST_BACKUPS};
use crate::workbench::desk::{Action, FileAction, whose};

const ROW_HEIGHT: f32 = 48.0;

/// `backups` is `None` while the list is being read.
pub(super) fn show(ui: &mut Ui, backups: Option<&[Backup]>, on_reader: Option<&Reading>, wishes: &mut Wishes<'_>) {
    ui.heading("History");
    let introduction = match backups {
        None => "Reading the backups…".into(),
        Some([]) => "There are no backups yet. One is made before each write.".into(),
        Some(_) => format!("Each tag as it was just before a write. The last {MOST_BACKUPS} are kept."),
    };
    widgets::remark(ui, introduction);
    let backups = backups.unwrap_or_default();
    egui::ScrollArea::vertical().max_height(320.0).show_rows(ui, ROW_HEIGHT, backups.len(), |ui, shown| {
        for index in shown {
            let size = egui::vec2(ui.available_width(), ROW_HEIGHT);
            let layout = egui::Layout::right_to_left(egui::Align::Center);
            ui.allocate_ui_with_layout(size, layout, |ui| row(ui, index, &backups[index], on_reader, wishes));
        }
    });
    wishes.action_button(ui, "Close", Action::CloseDialog);
}

fn row(ui: &mut Ui, index: usize, backup: &Backup, on_reader: Option<&Reading>, wishes: &mut Wishes<'_>) {
    wishes.action_button(ui, "Write back…", Action::Restore(index));
    if ui.button("Open it").clicked() {
        wishes.act(Action::CloseDialog);
        wishes.act(Action::File(FileAction::Open(backup.path.clone())));
    }
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        match whose(backup, on_reader) {
            Some(owner) => widgets::truncated(ui, format!("{owner} · {}", backup.summary)),
            None => widgets::truncated(ui, &backup.summary),
        };
        widgets::truncated(ui, RichText::new(format!("{}  {}", backup.time, backup.image.title())).small().weak());
    });
}
