//! The reader log: each APDU with its meaning, reply and duration.

use std::collections::VecDeque;

use eframe::egui::{self, Ui};

use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, nothing, paint_line};
use crate::gui::wishes::Wishes;
use crate::reader::Exchange;
use crate::workbench::desk::{Action, ReaderState};

pub(super) fn buttons(ui: &mut Ui, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    wishes.action_button(ui, "Clear", Action::ClearLog);
    if ui.button("Copy the log").clicked() {
        let version = env!("CARGO_PKG_VERSION");
        let readers = reader.readers.names.join(", ");
        let mut lines = vec![format!("Tagscope {version} on {}; readers: {readers}", std::env::consts::OS)];
        lines.extend(reader.log.iter().map(ToString::to_string));
        ui.ctx().copy_text(lines.join("\n"));
        wishes.act(Action::Copied("Copied. The tag's keys and password are masked; its contents are not.".into()));
    }
}

pub(super) fn show(ui: &mut Ui, log: &VecDeque<Exchange>) {
    if log.is_empty() {
        return nothing(ui, "Nothing has been sent yet. Put a tag on the reader.");
    }
    let area = egui::ScrollArea::vertical().id_salt("log").auto_shrink(false).stick_to_bottom(true);
    area.show_rows(ui, ROW_HEIGHT, log.len(), |ui, shown| {
        for exchange in log.iter().take(shown.end).skip(shown.start) {
            row(ui, exchange);
        }
    });
}

fn row(ui: &mut Ui, exchange: &Exchange) {
    let palette = Palette::of(ui);
    let row = widgets::list_row(ui, ROW_HEIGHT, false, &exchange.meaning);
    let rect = row.rect;
    let column =
        |from: f32, to: f32| rect.with_min_x(rect.left() + from).with_max_x(rect.left() + (to - 10.0).max(from));
    let reply_start = 270.0 + (rect.width() - 270.0) * 0.45;
    let duration = format!("{:5.1} ms", exchange.duration.as_secs_f64() * 1000.0);
    paint_line(ui, column(10.0, 90.0), &duration, theme::mono(), palette.faint);
    paint_line(ui, column(86.0, 270.0), &exchange.meaning, theme::body(), palette.text);
    paint_line(ui, column(270.0, reply_start), &exchange.sent, theme::mono(), palette.text);
    paint_line(ui, column(reply_start, rect.width()), &exchange.reply, theme::mono(), palette.faint);
    row.on_hover_ui(|ui| {
        ui.monospace(format!("> {}\n< {}", exchange.sent, exchange.reply));
    });
}
