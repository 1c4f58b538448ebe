//! Painting the hex view's rows and its legend.

use eframe::egui::{self, Align2, Color32, Rect, Shape, Stroke, StrokeKind, Ui, pos2, vec2};

use super::grid::{Column, Grid};
use crate::field::{Ranges, Role, text};
use crate::gui::panes::page::Page;
use crate::gui::panes::selection::Selection;
use crate::gui::theme::{self, ByteColours, Palette, ROW_HEIGHT};
use crate::tag::Row;
use crate::workbench::report::{hex_cell, text_cell};

pub(super) struct RowPainter<'a> {
    pub ui: &'a Ui,
    pub page: Page<'a>,
    pub grid: &'a Grid<'a>,
    pub selection: &'a Selection,
    pub hidden: &'a Ranges,
    /// By offset.
    pub roles: &'a [Role],
    /// The column that has the cursor, while the view has the keyboard.
    pub cursor_column: Option<Column>,
}

impl RowPainter<'_> {
    pub fn row(&self, row: usize) {
        let faint = Palette::of(self.ui).faint;
        let painter = self.ui.painter();
        let first = self.grid.cell(row, 0, Column::Hex);
        match &self.grid.rows[row] {
            Row::Heading(heading) => {
                let place = pos2(self.grid.origin.x + 8.0, first.top() + self.grid.row_height() - ROW_HEIGHT / 2.0);
                painter.text(place, Align2::LEFT_CENTER, heading, theme::body(), faint);
            }
            Row::Bytes { address, range } => {
                let address = self.page.numbering.write(*address);
                painter.text(first.left_center() - vec2(8.0, 0.0), Align2::RIGHT_CENTER, address, theme::mono(), faint);
                for (index, offset) in range.clone().enumerate() {
                    self.byte(row, index, offset);
                }
            }
        }
    }

    fn byte(&self, row: usize, index: usize, offset: usize) {
        let palette = Palette::of(self.ui);
        let selection = self.selection;
        let is_selected = selection.ranges.contains(offset);
        let cursor_column = self.cursor_column.filter(|_| offset == selection.cursor);
        let tinted = palette.byte(self.roles[offset]);
        let highlighted = if is_selected {
            ByteColours { fill: palette.accent, ink: palette.on_fill }
        } else if selection.hover.contains(offset) {
            ByteColours { fill: palette.selection, ink: palette.text }
        } else {
            ByteColours { fill: palette.surface, ink: tinted.ink }
        };
        // The hex column keeps its tints under a long selection; the text column carries the highlight.
        let is_singled_out = cursor_column.is_some() || (is_selected && selection.ranges.len() <= 2);
        let colours = if is_singled_out { highlighted } else { tinted };

        let cell = self.grid.cell(row, index, Column::Hex);
        let image = self.page.image();
        self.cell(cell, hex_cell(image, offset, self.hidden), colours);
        self.cell(self.grid.cell(row, index, Column::Text), text_cell(image, offset, self.hidden).into(), highlighted);
        if let Some(column) = cursor_column {
            let cursor = self.grid.cell(row, index, column);
            self.ui.painter().rect_stroke(cursor, 0, Stroke::new(2.0, palette.text), StrokeKind::Inside);
        }
        for mark in Mark::ALL {
            if mark.ranges(self.page).contains(offset) {
                mark.paint(self.ui, cell, colours.ink);
            }
        }
        self.outline(cell, index, offset, &selection.hover, Stroke::new(1.0, palette.faint));
        self.outline(cell, index, offset, &selection.ranges, Stroke::new(2.0, palette.accent));
    }

    fn cell(&self, rect: Rect, shown: String, colours: ByteColours) {
        if colours.fill != Palette::of(self.ui).surface {
            self.ui.painter().rect_filled(rect, 0, colours.fill);
        }
        self.ui.painter().text(rect.center(), Align2::CENTER_CENTER, shown, theme::mono(), colours.ink);
    }

    /// Draws those edges of a cell that border `region`.
    fn outline(&self, cell: Rect, index: usize, offset: usize, region: &Ranges, stroke: Stroke) {
        if !region.contains(offset) {
            return;
        }
        let cells = self.grid.shape.cells;
        let column = index % cells;
        let inner = cell.shrink(stroke.width);
        let edge = |edge: Rect, neighbour: Option<usize>| {
            if !neighbour.is_some_and(|neighbour| region.contains(neighbour)) {
                self.ui.painter().rect_filled(edge, 0, stroke.color);
            }
        };
        edge(cell.with_max_y(inner.top()), offset.checked_sub(cells));
        edge(cell.with_min_y(inner.bottom()), Some(offset + cells));
        edge(cell.with_max_x(inner.left()), (column > 0).then(|| offset - 1));
        edge(cell.with_min_x(inner.right()), (column + 1 < cells).then_some(offset + 1));
    }
}

/// States that show by their shape, whatever the colours.
#[derive(Clone, Copy)]
enum Mark {
    Locked,
    Changed,
    Faulty,
}

impl Mark {
    const ALL: [Self; 3] = [Self::Locked, Self::Changed, Self::Faulty];

    fn name(self) -> &'static str {
        match self {
            Self::Locked => "Locked",
            Self::Changed => "Changed",
            Self::Faulty => "Finding",
        }
    }

    fn ranges(self, page: Page<'_>) -> &Ranges {
        match self {
            Self::Locked => &page.analysis().locked,
            Self::Changed => &page.derived.changed,
            Self::Faulty => &page.derived.faulty,
        }
    }

    fn paint(self, ui: &Ui, cell: Rect, ink: Color32) {
        let corner = cell.left_top();
        ui.painter().add(match self {
            Self::Locked => {
                Shape::convex_polygon(vec![corner, corner + vec2(6.0, 0.0), corner + vec2(0.0, 6.0)], ink, Stroke::NONE)
            }
            Self::Changed => Shape::hline(cell.x_range().shrink(3.0), cell.bottom() - 2.5, Stroke::new(2.0, ink)),
            Self::Faulty => Shape::rect_stroke(cell, 2, Stroke::new(1.5, Palette::of(ui).error), StrokeKind::Inside),
        });
    }
}

pub(super) fn legend(ui: &mut Ui) {
    let palette = Palette::of(ui);
    ui.spacing_mut().interact_size.y = 17.0;
    ui.spacing_mut().item_spacing = egui::Vec2::splat(3.0);
    ui.horizontal_wrapped(|ui| {
        for role in Role::ALL {
            let name = if role == Role::Unknown { "?? unknown" } else { role.name() };
            swatch(ui, text::capitalised(name), palette.byte(role));
        }
        for mark in Mark::ALL {
            let rect = swatch(ui, mark.name().into(), ByteColours { fill: palette.surface, ink: palette.text });
            mark.paint(ui, rect, palette.text);
        }
    });
}

fn swatch(ui: &mut Ui, name: String, colours: ByteColours) -> Rect {
    let galley = ui.painter().layout_no_wrap(name, theme::small(), colours.ink);
    let (_, rect) = ui.allocate_space(vec2(galley.size().x + 8.0, 18.0));
    ui.painter().rect_filled(rect, 2, colours.fill);
    ui.painter().galley(rect.center() - galley.size() / 2.0, galley, colours.ink);
    rect
}
