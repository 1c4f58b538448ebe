//! A thin map of the whole memory: what is used, free, locked and reserved.

use std::ops::Range;

use eframe::egui::{self, Color32, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo};

use crate::field::Role;
use crate::gui::panes::page::{Page, whole_message};
use crate::gui::panes::selection::Selection;
use crate::gui::theme::Palette;

pub(super) const WIDTH: f32 = 16.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Used,
    Free,
    Reserved,
    Unknown,
}

impl Use {
    fn name(self) -> &'static str {
        match self {
            Self::Used => "used",
            Self::Free => "free",
            Self::Reserved => "reserved",
            Self::Unknown => "not read",
        }
    }

    fn colour(self, palette: &Palette) -> Color32 {
        match self {
            Self::Used => palette.success,
            Self::Free => palette.control,
            Self::Reserved => palette.warning,
            Self::Unknown => palette.surface,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Sample {
    kind: Use,
    is_locked: bool,
}

fn sample(page: Page<'_>, offset: usize) -> Sample {
    let analysis = page.analysis();
    let kind = match page.derived.outer_roles.get(offset) {
        _ if whole_message(page.document).contains(offset) => Use::Used,
        Some(Role::Unknown) => Use::Unknown,
        _ if analysis.guard_at(offset).is_some() => Use::Reserved,
        Some(Role::Unused) => Use::Free,
        _ => Use::Used,
    };
    Sample { kind, is_locked: analysis.locked.contains(offset) }
}

pub(super) fn show(ui: &Ui, page: Page<'_>, strip: Rect, in_sight: Range<usize>, selection: &mut Selection) {
    let palette = Palette::of(ui);
    let strip = strip.shrink(3.0);
    let size = page.image().memory.len();
    if size == 0 || !strip.is_positive() {
        return;
    }
    let offset_at = |y: f32| (((y - strip.top()) / strip.height() * size as f32) as usize).min(size - 1);
    let y_of = |offset: usize| strip.top() + offset as f32 / size as f32 * strip.height();
    let lines = 0..strip.height() as usize;
    let samples: Vec<_> = lines.map(|line| sample(page, offset_at(strip.top() + line as f32))).collect();
    let mut top = strip.top();
    for run in samples.chunk_by(|a, b| a == b) {
        let band = Rect::from_x_y_ranges(strip.x_range(), top..=top + run.len() as f32);
        ui.painter().rect_filled(band, 0, run[0].kind.colour(palette));
        if run[0].is_locked {
            ui.painter().vline(band.center().x, band.y_range(), Stroke::new(3.0, palette.text));
        }
        top = band.bottom();
    }
    let window = Rect::from_x_y_ranges(strip.x_range().expand(1.5), y_of(in_sight.start)..=y_of(in_sight.end));
    ui.painter().rect_stroke(window, 1, Stroke::new(1.0, palette.faint), StrokeKind::Outside);

    let response = ui.interact(strip, ui.scope_id().with("map strip"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::ScrollBar, true, "Map of the memory"));
    if let Some(position) = response.interact_pointer_pos() {
        let offset = offset_at(position.y);
        selection.select_bytes(page.tree(), offset, offset);
    } else if let Some(position) = response.hover_pos() {
        let offset = offset_at(position.y);
        let Sample { kind, is_locked } = sample(page, offset);
        let locked = if is_locked { ", locked" } else { "" };
        response.on_hover_text_at_pointer(format!("{}: {}{locked}", page.image().places(&offset.into()), kind.name()));
    }
}
