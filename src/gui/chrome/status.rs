//! The status bar.

use eframe::egui::{Panel, RichText, Ui};

use crate::field::text;
use crate::gui::theme::Palette;
use crate::gui::widgets::{left_aligned, right_aligned, truncated};
use crate::reader::worker::Reading;

pub(super) const HEIGHT: f32 = 26.0;
/// Below this width there is no room for the last job's figures.
const ROOMY: f32 = 700.0;

/// Where the selection is, and what lies there.
#[derive(Default)]
pub(in crate::gui) struct Place {
    pub name: String,
    pub explanation: &'static str,
}

pub(super) fn show(ui: &mut Ui, place: Place, reading: Option<&Reading>) {
    let faint = Palette::of(ui).faint;
    Panel::bottom("status").exact_size(HEIGHT).show(ui, |ui| {
        right_aligned(ui, |ui| {
            if let Some(reading) = reading.filter(|_| ui.available_width() > ROOMY) {
                let apdus = text::count(reading.apdus, "APDU");
                ui.colored_label(faint, format!("Last job: {} ms, {apdus}", reading.duration.as_millis()));
            }
            left_aligned(ui, |ui| {
                truncated(ui, place.name);
                if ui.available_width() > 40.0 {
                    truncated(ui, RichText::new(place.explanation).color(faint));
                }
            });
        });
    });
}
