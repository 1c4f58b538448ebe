//! A thin map of the whole memory: what is used, free, locked and reserved.

use std::ops::Range;

use eframe::egui::{self, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo};

use crate::field::Role;
use crate::gui::tab::Tab;
use crate::gui::theme::Palette;

pub(super) const WIDTH: f32 = 16.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Used,
    Free,
    Reserved,
    Unknown,
}

fn use_at(tab: &Tab, offset: usize) -> (Use, bool) {
    let kind = match tab.derived.roles[offset] {
        Role::Unknown => Use::Unknown,
        _ if tab.document.analysis().guard_at(offset).is_some() => Use::Reserved,
        Role::Unused => Use::Free,
        _ => Use::Used,
    };
    (kind, tab.document.analysis().locked.contains(offset))
}

pub(super) fn show(tab: &mut Tab, ui: &Ui, strip: Rect, in_sight: Range<usize>) {
    let (palette, strip, len) = (Palette::of(ui), strip.shrink(3.0), tab.derived.roles.len());
    if len == 0 || !strip.is_positive() {
        return;
    }
    let offset_at = |y: f32| (((y - strip.top()) / strip.height() * len as f32) as usize).min(len - 1);
    let y_of = |offset: usize| strip.top() + offset as f32 / len as f32 * strip.height();
    let samples: Vec<_> =
        (0..strip.height() as usize).map(|line| use_at(tab, offset_at(strip.top() + line as f32))).collect();
    let mut top = strip.top();
    for run in samples.chunk_by(|a, b| a == b) {
        let band = Rect::from_x_y_ranges(strip.x_range(), top..=top + run.len() as f32);
        let (kind, is_locked) = run[0];
        ui.painter().rect_filled(
            band,
            0,
            [palette.success, palette.control, palette.warning, palette.surface][kind as usize],
        );
        if is_locked {
            ui.painter().vline(band.center().x, band.y_range(), Stroke::new(3.0, palette.text));
        }
        top = band.bottom();
    }
    let window = Rect::from_x_y_ranges(strip.x_range().expand(1.5), y_of(in_sight.start)..=y_of(in_sight.end));
    ui.painter().rect_stroke(window, 1, Stroke::new(1.0, palette.faint), StrokeKind::Outside);

    let response = ui.interact(strip, ui.scope_id().with("map strip"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::ScrollBar, true, "Map of the memory"));
    if let Some(offset) = response.interact_pointer_pos().map(|position| offset_at(position.y)) {
        tab.select_bytes(offset, offset);
    } else if let Some(offset) = response.hover_pos().map(|position| offset_at(position.y)) {
        let (kind, is_locked) = use_at(tab, offset);
        let kind = ["used", "free", "reserved", "not read"][kind as usize];
        response.on_hover_text_at_pointer(format!(
            "{}: {kind}{}",
            tab.document.image().places(&offset.into()),
            if is_locked { ", locked" } else { "" }
        ));
    }
}
