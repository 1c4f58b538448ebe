//! The lines of a paste, each with what became of it.

use eframe::egui::{self, Ui};

use crate::file::{Transcript, Use};
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, nothing, paint_line};

pub(super) fn show(ui: &mut Ui, transcript: Option<&Transcript>) {
    let Some(Transcript { lines, .. }) = transcript else { return nothing(ui, "This tab was not read from a paste.") };
    let palette = Palette::of(ui);
    egui::ScrollArea::vertical().id_salt("paste").auto_shrink(false).show_rows(
        ui,
        ROW_HEIGHT,
        lines.len(),
        |ui, shown| {
            for line in &lines[shown] {
                let (word, colour) = match line.used_as {
                    Use::Data => ("used", palette.success),
                    Use::Fact => ("about the tag", palette.accent),
                    Use::LeftOut => ("left out", palette.warning),
                    Use::Prose => ("no data", palette.faint),
                };
                let label = format!("Line {}, {word}: {}", line.number, line.text);
                let rect = widgets::list_row(ui, ROW_HEIGHT, false, &label).rect;
                if line.used_as != Use::Prose {
                    ui.painter().rect_filled(rect, 0, palette.wash(colour));
                }
                let from = |x: f32| rect.with_min_x(rect.left() + x);
                let ink = if line.used_as == Use::Prose { palette.faint } else { palette.text };
                paint_line(ui, from(4.0), &format!("{:>4}", line.number), theme::mono(), palette.faint);
                paint_line(ui, from(48.0), word, theme::small(), colour);
                paint_line(ui, from(140.0), &line.text, theme::mono(), ink);
            }
        },
    );
}
