//! Writing many tags: a screen to set a run up and check its rows, and one to follow it.

mod rows;
mod running;
mod setup;

use eframe::egui::{self, Frame, Margin, Panel, Ui};

use super::wishes::Wishes;
use crate::workbench::desk::ReaderState;
use crate::workbench::desk::batch::BatchSheet;

/// Below this width the rows go under the options.
const SIDE_BY_SIDE: f32 = 800.0;

#[derive(Default)]
pub(super) struct Looks {
    rows: rows::State,
}

pub(super) fn show(ui: &mut Ui, sheet: &BatchSheet, reader: &ReaderState, looks: &mut Looks, wishes: &mut Wishes<'_>) {
    Frame::new().inner_margin(16).show(ui, |ui| {
        if let (Some(running), Some(rows)) = (sheet.running(), sheet.rows()) {
            running::show(ui, running, &rows.batch, reader.obstacle(), wishes);
        } else if ui.available_width() > SIDE_BY_SIDE {
            let frame = Frame::new().inner_margin(Margin { right: 16, ..Margin::ZERO });
            Panel::left("batch options").frame(frame).resizable(false).exact_size(390.0).show(ui, |ui| {
                egui::ScrollArea::vertical().show(ui, |ui| setup::show(ui, sheet, reader, wishes));
            });
            let frame = Frame::new().inner_margin(Margin { left: 16, ..Margin::ZERO });
            frame.show(ui, |ui| rows::show(ui, sheet, &mut looks.rows));
        } else {
            egui::ScrollArea::vertical().show(ui, |ui| {
                setup::show(ui, sheet, reader, wishes);
                ui.allocate_ui(egui::vec2(ui.available_width(), 260.0), |ui| rows::show(ui, sheet, &mut looks.rows));
            });
        }
    });
}
