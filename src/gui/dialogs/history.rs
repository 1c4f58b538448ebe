//! The backups that were made before writes.

use eframe::egui::{self, Ui};

use super::write::Intent;
use super::{Dialog, Next};
use crate::gui::{App, widgets};
use crate::workbench::backups::{Backup, Backups, MOST_BACKUPS};

const ROW_HEIGHT: f32 = 48.0;

/// `None` while the list is being read.
pub(in crate::gui) struct HistoryDialog(Option<Vec<Backup>>);

impl HistoryDialog {
    pub fn open(app: &mut App) {
        let backups = Backups::new(&app.surroundings.folders);
        app.dialog = Some(Dialog::History(Self(None)));
        app.tasks.run(
            move || backups.list(),
            |app, list| {
                if let Some(Dialog::History(dialog)) = &mut app.dialog {
                    dialog.0 = Some(list);
                }
            },
        );
    }

    pub(super) fn show(&self, app: &mut App, ui: &mut Ui) -> Next {
        ui.heading("History");
        let backups = self.0.as_deref().unwrap_or_default();
        widgets::remark(
            ui,
            match &self.0 {
                None => "Reading the backups…".into(),
                Some(_) if backups.is_empty() => "There are no backups yet. One is made before each write.".into(),
                Some(_) => format!("Each tag as it was just before a write. The last {MOST_BACKUPS} are kept."),
            },
        );
        let mut is_done = false;
        egui::ScrollArea::vertical().max_height(320.0).show_rows(ui, ROW_HEIGHT, backups.len(), |ui, shown| {
            for backup in &backups[shown] {
                ui.allocate_ui_with_layout(
                    egui::vec2(ui.available_width(), ROW_HEIGHT),
                    egui::Layout::right_to_left(egui::Align::Center),
                    |ui| {
                        let (is_restored, is_opened) =
                            (ui.button("Write back…").clicked(), ui.button("Open it").clicked());
                        ui.vertical(|ui| {
                            ui.spacing_mut().item_spacing.y = 2.0;
                            widgets::truncated(ui, &backup.summary);
                            widgets::truncated(
                                ui,
                                egui::RichText::new(format!("{}  {}", backup.time, backup.image.title()))
                                    .small()
                                    .weak(),
                            );
                        });
                        if is_restored {
                            app.start_write(Intent::Restore(backup.image.clone()));
                        } else if is_opened {
                            app.open(backup.path.clone());
                        }
                        is_done |= is_restored || is_opened;
                    },
                );
            }
        });
        Next::close_if(ui.button("Close").clicked() || is_done)
    }
}
