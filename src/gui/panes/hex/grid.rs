//! Where each byte lies in the hex view.

use std::ops::Range;

use eframe::egui::{Pos2, Rect, vec2};

use super::map;
use crate::gui::theme::ROW_HEIGHT;
use crate::tag::Row;

const ADDRESS_WIDTH: f32 = 46.0;
const CELL_WIDTH: f32 = 23.0;
const CHAR_WIDTH: f32 = 8.5;
const PAGE_GAP: f32 = 5.0;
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

/// How many bytes stand on a line, and how many make a row with an address of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    unit: usize,
    pub cells: usize,
    pub row: usize,
}

impl Shape {
    /// Small pages share a line, and a block that is too wide goes on several.
    fn new(unit: usize, most_cells: usize) -> Self {
        let row = unit * (most_cells / unit).max(1);
        Self { unit, cells: row.min(most_cells), row }
    }

    pub fn widest_in(width: f32, unit: usize) -> Self {
        let mut shapes = [16, 8].into_iter().map(|cells| Self::new(unit, cells));
        shapes.find(|shape| shape.width() <= width + 1.0).unwrap_or(Self::new(unit, 4))
    }

    /// Where the cell with this number starts among those of a line.
    fn hex_left(self, cell: usize) -> f32 {
        cell as f32 * CELL_WIDTH + (cell / self.unit.max(4)) as f32 * PAGE_GAP
    }

    fn text_start(self) -> f32 {
        ADDRESS_WIDTH + self.hex_left(self.cells - 1) + CELL_WIDTH + COLUMN_GAP
    }

    fn width(self) -> f32 {
        self.text_start() + self.cells as f32 * CHAR_WIDTH + TRIMMINGS
    }
}

/// The width to start with, where the hex view and the tree share `room`.
pub(in crate::gui::panes) fn natural_width(unit: usize, room: f32) -> f32 {
    const FOR_TREE: f32 = 400.0;
    Shape::widest_in((room - FOR_TREE).min(room * 0.62), unit).width().max(NARROWEST)
}

pub(super) struct Grid<'r> {
    pub origin: Pos2,
    pub shape: Shape,
    pub rows: &'r [Row],
}

impl Grid<'_> {
    fn lines_per_row(&self) -> usize {
        self.shape.row.div_ceil(self.shape.cells)
    }

    pub fn row_height(&self) -> f32 {
        self.lines_per_row() as f32 * ROW_HEIGHT
    }

    pub fn cell(&self, row: usize, index: usize, column: Column) -> Rect {
        let cell = index % self.shape.cells;
        let (left, width) = match column {
            Column::Hex => (ADDRESS_WIDTH + self.shape.hex_left(cell), CELL_WIDTH),
            Column::Text => (self.shape.text_start() + cell as f32 * CHAR_WIDTH, CHAR_WIDTH),
        };
        let top = row as f32 * self.row_height() + (index / self.shape.cells) as f32 * ROW_HEIGHT;
        Rect::from_min_size(self.origin + vec2(left, top), vec2(width, ROW_HEIGHT))
    }

    pub fn cell_of(&self, offset: usize) -> Option<Rect> {
        let row = self.rows.iter().position(|row| row.bytes().is_some_and(|range| range.contains(&offset)))?;
        Some(self.cell(row, offset - self.rows[row].bytes()?.start, Column::Hex))
    }

    pub fn byte_at(&self, position: Pos2) -> Option<(usize, Column)> {
        let at = position - self.origin;
        let line = (at.y.max(0.0) / ROW_HEIGHT) as usize;
        let range = self.rows.get(line / self.lines_per_row())?.bytes()?;
        let column = if at.x >= self.shape.text_start() - COLUMN_GAP / 2.0 { Column::Text } else { Column::Hex };
        let cells = self.shape.cells;
        let cell = (0..cells).rfind(|cell| self.cell(0, *cell, column).left() <= position.x).unwrap_or(0);
        let index = line % self.lines_per_row() * cells + cell;
        Some(((range.start + index).min(range.end - 1), column))
    }

    pub fn rows_in(&self, viewport: Rect) -> Range<usize> {
        let first = ((viewport.top() / self.row_height()) as usize).saturating_sub(1).min(self.rows.len());
        let end = (viewport.bottom() / self.row_height()) as usize + 1;
        first..end.clamp(first, self.rows.len())
    }
}
