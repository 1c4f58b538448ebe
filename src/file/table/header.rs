//! Finding the header among the first rows of a table.

use std::ops::ControlFlow;

use super::{Rows, is_same_name};

/// How far down a header may stand.
const HEADER_ROWS: usize = 50;

/// How good a row is as the header: the wanted names in it, then its cells.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fit {
    pub names: usize,
    /// The filled cells, and one more if the row has a delimiter at all.
    cells: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub line: usize,
    pub fit: Fit,
    filled_cells: usize,
}

impl Header {
    /// `None` for an empty row.
    fn new(line: usize, cells: &[&str], wanted: &[String]) -> Option<Self> {
        let filled_cells = cells.iter().filter(|cell| !cell.trim().is_empty()).count();
        if filled_cells == 0 {
            return None;
        }
        let names = wanted.iter().filter(|name| cells.iter().any(|cell| is_same_name(cell, name))).count();
        let has_delimiter = cells.len() > 1;
        let fit = Fit { names, cells: filled_cells + usize::from(has_delimiter) };
        Some(Self { line, fit, filled_cells })
    }

    fn beats(self, earlier: Self, wanted: &[String]) -> bool {
        if self.fit.names != earlier.fit.names {
            return self.fit.names > earlier.fit.names;
        }
        // A title has one cell, and may hold a column's name.
        if earlier.filled_cells > 1 || self.filled_cells == 1 {
            return false;
        }
        // With no name to look for, only an empty row after it, or empty cells beside it, tell it from a header.
        let has_empty_row = self.line > earlier.line + 1;
        let has_empty_cells = earlier.fit.cells > earlier.filled_cells;
        !wanted.is_empty() || has_empty_row || has_empty_cells
    }
}

pub(super) fn find(rows: Rows<'_>, wanted: &[String]) -> Option<Header> {
    let mut best: Option<Header> = None;
    let mut seen = 0;
    // A fault further down is reported when the rows are collected.
    _ = rows(&mut |line, cells| {
        if let Some(row) = Header::new(line, cells, wanted) {
            seen += 1;
            if best.is_none_or(|best| row.beats(best, wanted)) {
                best = Some(row);
            }
        }
        if seen < HEADER_ROWS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    best
}
