//! Under the editor: how full the chip is, and what each kind of phone will do.

use eframe::egui::{self, ComboBox, Sense, Ui, WidgetInfo, vec2};

use crate::field::text;
use crate::gui::tab::Tab;
use crate::gui::theme::Palette;
use crate::gui::widgets;
use crate::tag::chip::CHIPS;
use crate::tag::{Chip, Layout, factory};
use crate::workbench::document::Origin;

const LABEL_WIDTH: f32 = 56.0;

/// True if another chip was chosen.
pub(in crate::gui) fn chip_choice(ui: &mut Ui, chosen: &mut Option<&'static Chip>) -> bool {
    let before = *chosen;
    let options = |ui: &mut Ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.selectable_value(chosen, None, "Any chip");
        for chip in CHIPS.iter().filter(|chip| chip.layout() != Layout::Type1) {
            ui.selectable_value(chosen, Some(chip), format!("{} ({} bytes)", chip.name, factory::capacity(chip)));
        }
    };
    ComboBox::from_id_salt("chip")
        .height(360.0)
        .selected_text(before.map_or("Any chip", |chip| chip.name))
        .show_ui(ui, options)
        .response
        .accessible_name("Chip");
    *chosen != before
}

pub(super) fn show(tab: &mut Tab, ui: &mut Ui) {
    let (palette, gauge) = (Palette::of(ui), tab.document.gauge());
    let amount = gauge
        .capacity
        .map_or(text::count(gauge.used, "byte"), |capacity| format!("{} of {capacity} bytes", gauge.used));
    let (fill, ink) = if gauge.is_over { (palette.error, palette.error) } else { (palette.accent, palette.text) };
    ui.horizontal(|ui| {
        widgets::right_aligned(ui, |ui| {
            ui.colored_label(ink, &amount);
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                let mut target = tab.document.contents().target;
                if tab.document.origin != Origin::Design {
                    widgets::truncated(ui, text::preview(tab.document.contents().image.chip_name()));
                } else if chip_choice(ui, &mut target) {
                    tab.document.set_target(target);
                }
            });
        });
    });
    if let Some(capacity) = gauge.capacity {
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 8.0), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(egui::Role::ProgressIndicator, true, "Bytes used"));
        ui.painter().rect_filled(rect, 4, palette.line);
        ui.painter().rect_filled(
            rect.with_max_x(rect.left() + rect.width() * (gauge.used as f32 / capacity.max(1) as f32).min(1.0)),
            4,
            fill,
        );
    }
    gauge
        .advice
        .into_iter()
        .for_each(|advice| _ = widgets::wrapped(ui, advice, if gauge.is_over { palette.error } else { palette.faint }));
    let phones = &tab.document.analysis().phones;
    widgets::described(ui, LABEL_WIDTH, "iPhone", &[&phones.iphone]);
    widgets::described(ui, LABEL_WIDTH, "Android", &[&phones.android]);
}
