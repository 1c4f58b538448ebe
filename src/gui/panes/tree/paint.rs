//! Painting one row of the tree.

use eframe::egui::{Pos2, Rect, Ui, pos2, vec2};

use super::rows::{Row, is_record};
use crate::field::{Field, Ranges, Severity};
use crate::gui::icons::{self, Icon};
use crate::gui::panes::page::Page;
use crate::gui::theme::{self, Palette};
use crate::gui::widgets::{self, paint_line};
use crate::workbench::report::bit_pattern;

pub(super) const INDENT: f32 = 14.0;

/// True if the value did not fit.
pub(super) fn row(ui: &Ui, page: Page<'_>, rect: Rect, row: &Row<'_>, is_selected: bool, hover: &Ranges) -> bool {
    let palette = Palette::of(ui);
    let field = row.field;
    if is_selected {
        ui.painter().rect_filled(rect, 0, palette.selection);
    } else if is_hovered(row, hover) {
        ui.painter().rect_filled(rect, 0, palette.panel);
    }
    let mut left = rect.left() + 6.0 + row.depth() as f32 * INDENT;
    marker(ui, row, pos2(left + 6.0, rect.center().y));
    left += INDENT + 3.0;
    let span = |left: f32, right: f32| Rect::from_x_y_ranges(left..=right.max(left), rect.y_range());
    if let Some(bits) = bit_pattern(page.image(), field) {
        let ink = if is_selected { palette.accent } else { palette.faint };
        left += paint_line(ui, span(left, rect.right()), &bits, theme::mono(), ink) + 8.0;
    }
    left += paint_line(ui, span(left, rect.right() - 40.0), &field.label, theme::body(), palette.text) + 12.0;
    if let Some(severity) = fault(page, field).filter(|_| !row.is_open) {
        icons::paint_severity(ui.painter(), palette, severity, rect.right_center() - vec2(11.0, 0.0));
    }
    let value_column = rect.left() + (rect.width() * 0.5).min(290.0);
    left = left.max(value_column);
    if let Some(colour) = field.swatch {
        widgets::swatch(ui, pos2(left + 11.0, rect.center().y), colour);
        left += 28.0;
    }
    let room = span(left, rect.right() - 22.0);
    let ink = if field.children.is_empty() || is_record(field) { palette.text } else { palette.faint };
    let width = paint_line(ui, room, field.shown(page.secrets), theme::body(), ink);
    width > room.width() - 16.0
}

fn is_hovered(row: &Row<'_>, hover: &Ranges) -> bool {
    let Some(start) = hover.start() else { return false };
    let ranges = &row.field.ranges;
    row.field.mask.is_none() && (ranges == hover || (!row.is_open && ranges.contains(start)))
}

/// A fold arrow, or the tint of the field's bytes.
fn marker(ui: &Ui, row: &Row<'_>, centre: Pos2) {
    let palette = Palette::of(ui);
    let field = row.field;
    if !field.children.is_empty() {
        icons::paint(
            ui.painter(),
            if row.is_open { Icon::ChevronDown } else { Icon::ChevronRight },
            centre,
            icons::SMALL,
            palette.faint,
        );
    } else if field.mask.is_none() && !field.ranges.is_empty() {
        ui.painter().rect_filled(Rect::from_center_size(centre, vec2(8.0, 10.0)), 2, palette.byte(field.role).fill);
    }
}

/// The worst that is found in a field's bytes, notes aside.
fn fault(page: Page<'_>, field: &Field) -> Option<Severity> {
    let touches = |ranges: &Ranges| field.ranges.iter().any(|range| ranges.overlaps(&range));
    if field.mask.is_some() || !touches(&page.derived.faulty) {
        return None;
    }
    page.analysis().findings.iter().find(|finding| touches(&finding.ranges)).map(|finding| finding.severity())
}
