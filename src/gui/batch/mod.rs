//! Writing many tags: a screen to set a run up and check its rows, and one to follow it.

mod rows;
mod running;
mod setup;

use eframe::egui::{self, Frame, Margin, Panel, Ui};

use super::panes;
use super::wishes::Wishes;
use crate::workbench::desk::Desk;
use crate::workbench::desk::batch::BatchSheet;

/// Below this width the rows go under the options.
const SIDE_BY_SIDE: f32 = 800.0;

#[derive(Default)]
pub(super) struct Looks {
    rows: rows::State,
}

pub(super) fn show(
    ui: &mut Ui,
    desk: &Desk,
    sheet: &BatchSheet,
    looks: &mut Looks,
    panes: &mut panes::Looks,
    wishes: &mut Wishes<'_>,
) {
    if let (Some(running), Some(rows)) = (sheet.running(), sheet.rows()) {
        let obstacle = desk.reader.obstacle();
        Frame::new().inner_margin(16).show(ui, |ui| running::show(ui, running, &rows.batch, obstacle, wishes));
        return;
    }
    let bar = Frame::side_top_panel(ui.style()).inner_margin(Margin::symmetric(16, 10));
    if let Some(run) = &sheet.last_run {
        Panel::top("last run").frame(bar).show(ui, |ui| setup::last_run(ui, run, wishes));
    }
    Panel::bottom("batch start").frame(bar).show(ui, |ui| setup::start(ui, sheet, &desk.reader, wishes));
    let frame = Frame::new().inner_margin(16);
    let width = ui.available_width();
    let options = if width > SIDE_BY_SIDE {
        Panel::left("batch options").exact_size((width * 0.42).min(620.0))
    } else {
        Panel::top("batch options").exact_size(ui.available_height() * 0.6)
    };
    options.frame(Frame::NONE).resizable(false).show(ui, |ui| {
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            frame.show(ui, |ui| {
                setup::source(ui, sheet, wishes);
                panes.show_template(ui, desk, wishes);
                setup::options(ui, sheet, wishes);
            });
        });
    });
    let placeholder = frame.show(ui, |ui| rows::show(ui, sheet, &mut looks.rows)).inner;
    if let (Some(placeholder), Some(tab)) = (placeholder, desk.tab_in_hand()) {
        panes.of(tab).editor.insert(placeholder);
        ui.ctx().request_repaint();
    }
}
