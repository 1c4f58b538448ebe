//! Where each byte lies in the hex view.

use std::ops::Range;

use eframe::egui::{Pos2, Rect, vec2};

use super::map;
use crate::gui::theme::ROW_HEIGHT;
use crate::tag::Row;

const ADDRESS_WIDTH: f32 = 46.0;
const CELL_WIDTH: f32 = 23.0;
const CHAR_WIDTH: f32 = 8.5;
const COLUMN_GAP: f32 = 10.0;
/// The map, the scroll bar and a margin.
const TRIMMINGS: f32 = map::WIDTH + 22.0;
pub(in crate::gui::panes) const NARROWEST: f32 = 250.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Column {
    #[default]
    Hex,
    Text,
}

fn width_for(cells: usize) -> f32 {
    ADDRESS_WIDTH + cells as f32 * (CELL_WIDTH + CHAR_WIDTH) + COLUMN_GAP + TRIMMINGS
}

/// A block that is too wide for the pane goes on several lines.
pub(super) fn cells_per_line(unit: usize, width: f32) -> usize {
    let mut candidates = [1, 2, 4, 8].into_iter().map(|lines| unit.div_ceil(lines));
    candidates.find(|cells| width_for(*cells) <= width + 1.0).unwrap_or(1)
}

pub(in crate::gui::panes) fn natural_width(unit: usize, most: f32) -> f32 {
    // The tree gets some slack, unless that would leave less than half a block to a line.
    let with_slack = cells_per_line(unit, most - 80.0);
    let least = cells_per_line(unit, most).min(8);
    width_for(with_slack.max(least)).max(NARROWEST)
}

pub(super) struct Grid {
    pub origin: Pos2,
    pub cells: usize,
    pub lines_per_row: usize,
}

impl Grid {
    pub fn row_height(&self) -> f32 {
        self.lines_per_row as f32 * ROW_HEIGHT
    }

    fn text_start(&self) -> f32 {
        ADDRESS_WIDTH + self.cells as f32 * CELL_WIDTH + COLUMN_GAP
    }

    pub fn cell(&self, row: usize, index: usize, column: Column) -> Rect {
        let (start, width) = match column {
            Column::Hex => (ADDRESS_WIDTH, CELL_WIDTH),
            Column::Text => (self.text_start(), CHAR_WIDTH),
        };
        let left = start + (index % self.cells) as f32 * width;
        let top = row as f32 * self.row_height() + (index / self.cells) as f32 * ROW_HEIGHT;
        Rect::from_min_size(self.origin + vec2(left, top), vec2(width, ROW_HEIGHT))
    }

    pub fn cell_of(&self, rows: &[Row], offset: usize) -> Option<Rect> {
        let row = rows.iter().position(|row| row.bytes().is_some_and(|range| range.contains(&offset)))?;
        Some(self.cell(row, offset - rows[row].bytes()?.start, Column::Hex))
    }

    pub fn byte_at(&self, rows: &[Row], position: Pos2) -> Option<(usize, Column)> {
        let at = position - self.origin;
        let line = (at.y.max(0.0) / ROW_HEIGHT) as usize;
        let range = rows.get(line / self.lines_per_row)?.bytes()?;
        let into_text = at.x - self.text_start();
        let (column, cell) = if into_text >= -COLUMN_GAP / 2.0 {
            (Column::Text, into_text / CHAR_WIDTH)
        } else {
            (Column::Hex, (at.x - ADDRESS_WIDTH) / CELL_WIDTH)
        };
        let index = line % self.lines_per_row * self.cells + (cell.max(0.0) as usize).min(self.cells - 1);
        Some(((range.start + index).min(range.end - 1), column))
    }

    pub fn rows_in(&self, viewport: Rect, rows: usize) -> Range<usize> {
        let first = ((viewport.top() / self.row_height()) as usize).saturating_sub(1).min(rows);
        let end = (viewport.bottom() / self.row_height()) as usize + 1;
        first..end.clamp(first, rows)
    }
}
