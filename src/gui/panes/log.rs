//! The reader log: each APDU with its meaning, reply and duration.

use eframe::egui::{self, Ui};

use super::nothing;
use crate::gui::App;
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, paint_line};

pub(super) fn buttons(app: &mut App, ui: &mut Ui) {
    if ui.button("Clear").clicked() {
        app.link.log.clear();
    }
    if ui.button("Copy the log").clicked() {
        let heading = format!(
            "Tagscope {} on {}; readers: {}",
            env!("CARGO_PKG_VERSION"),
            std::env::consts::OS,
            app.link.readers.join(", ")
        );
        ui.ctx().copy_text(
            [heading].into_iter().chain(app.link.log.iter().map(ToString::to_string)).collect::<Vec<_>>().join("\n"),
        );
        app.confirm("Copied. The tag's keys and password are masked; its contents are not.");
    }
}

pub(super) fn show(app: &App, ui: &mut Ui) {
    let (palette, log) = (Palette::of(ui), &app.link.log);
    if log.is_empty() {
        return nothing(ui, "Nothing has been sent yet. Put a tag on the reader.");
    }
    egui::ScrollArea::vertical().id_salt("log").auto_shrink(false).stick_to_bottom(true).show_rows(
        ui,
        ROW_HEIGHT,
        log.len(),
        |ui, shown| {
            for exchange in log.range(shown.start.min(log.len())..shown.end.min(log.len())) {
                let row = widgets::list_row(ui, ROW_HEIGHT, false, &exchange.meaning);
                let (rect, middle) = (row.rect, row.rect.left() + 270.0 + (row.rect.width() - 270.0) * 0.45);
                let column = |from: f32, to: f32| rect.with_min_x(from).with_max_x((to - 10.0).max(from));
                paint_line(
                    ui,
                    column(rect.left() + 10.0, rect.left() + 90.0),
                    &format!("{:5.1} ms", exchange.duration.as_secs_f64() * 1000.0),
                    theme::mono(),
                    palette.faint,
                );
                paint_line(
                    ui,
                    column(rect.left() + 86.0, rect.left() + 270.0),
                    &exchange.meaning,
                    theme::body(),
                    palette.text,
                );
                paint_line(ui, column(rect.left() + 270.0, middle), &exchange.sent, theme::mono(), palette.text);
                paint_line(ui, column(middle, rect.right()), &exchange.reply, theme::mono(), palette.faint);
                row.on_hover_ui(|ui| _ = ui.monospace(format!("> {}\n< {}", exchange.sent, exchange.reply)));
            }
        },
    );
}
