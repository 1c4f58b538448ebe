//! Under the editor: how full the chip is, and what each kind of phone will do.

use eframe::egui::{self, ComboBox, Sense, Ui, WidgetInfo, vec2};

use super::page::Page;
use crate::field::text;
use crate::gui::theme::Palette;
use crate::gui::widgets;
use crate::gui::wishes::Wishes;
use crate::tag::chip::CHIPS;
use crate::tag::{Chip, factory};
use crate::workbench::document::{Edit, Gauge};

const LABEL_WIDTH: f32 = 56.0;

pub(in crate::gui) fn chip_choice(ui: &mut Ui, chosen: &mut Option<&'static Chip>) {
    let name = chosen.map_or("Any chip", |chip| chip.name);
    let menu = ComboBox::from_id_salt("chip").height(360.0).selected_text(name).show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.selectable_value(chosen, None, "Any chip");
        for chip in CHIPS.iter().filter(|chip| chip.layout().is_writable()) {
            ui.selectable_value(chosen, Some(chip), format!("{} ({} bytes)", chip.name, factory::capacity(chip)));
        }
    });
    menu.response.accessible_name("Chip");
}

pub(super) fn show(ui: &mut Ui, page: Page<'_>, wishes: &mut Wishes<'_>) {
    let palette = Palette::of(ui);
    let gauge = page.gauge();
    let alarm = gauge.is_over.then_some(palette.error);
    ui.horizontal(|ui| {
        widgets::right_aligned(ui, |ui| {
            if page.analysis().message.is_some() {
                ui.colored_label(alarm.unwrap_or(palette.text), gauge.amount());
            }
            widgets::left_aligned(ui, |ui| chip(ui, page, wishes));
        });
    });
    meter(ui, &gauge, ui.available_width());
    if let Some(advice) = gauge.advice {
        widgets::wrapped(ui, advice, alarm.unwrap_or(palette.faint));
    }
    phone_lines(ui, page);
}

pub(super) fn phone_lines(ui: &mut Ui, page: Page<'_>) {
    let phones = &page.analysis().phones;
    widgets::described(ui, LABEL_WIDTH, "iPhone", &phones.iphone.text);
    widgets::described(ui, LABEL_WIDTH, "Android", &phones.android.text);
}

pub(super) fn chip(ui: &mut Ui, page: Page<'_>, wishes: &mut Wishes<'_>) {
    let contents = page.document.contents();
    if !page.document.is_design() {
        widgets::truncated(ui, text::preview(contents.image.chip_name()));
        return;
    }
    let mut target = contents.target;
    chip_choice(ui, &mut target);
    if target != contents.target {
        wishes.act(page.edit(Edit::Target(target)));
    }
}

pub(super) fn meter(ui: &mut Ui, gauge: &Gauge, width: f32) {
    let Some(capacity) = gauge.capacity else { return };
    let share = gauge.used as f32 / capacity.max(1) as f32;
    let fill = if gauge.is_over { Palette::of(ui).error } else { Palette::of(ui).accent };
    let (rect, response) = ui.allocate_exact_size(vec2(width, 8.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(egui::Role::ProgressIndicator, true, "Bytes used"));
    ui.painter().rect_filled(rect, 4, Palette::of(ui).line);
    ui.painter().rect_filled(rect.with_max_x(rect.left() + rect.width() * share.min(1.0)), 4, fill);
}
