//! The one selection that links all the panes of a tab.

use crate::field::{self, Field, Ranges};

/// The panes that have yet to scroll to the selection.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reveal {
    pub hex: bool,
    pub tree: bool,
    pub editor: bool,
}

#[derive(Clone, Debug, Default)]
pub(in crate::gui) struct Selection {
    pub ranges: Ranges,
    /// The field in the tree, by its child numbers.
    pub path: Vec<usize>,
    /// Whether the ranges are the field's, and follow it through edits, or bytes picked by hand.
    is_field: bool,
    pub cursor: usize,
    pub anchor: usize,
    pub(super) reveal: Reveal,
    /// The bytes under the pointer in any pane: as drawn in this frame, and as found during it.
    pub hover: Ranges,
    pub next_hover: Ranges,
    /// Panes that were drawn before it changed have yet to show that.
    has_changed: bool,
}

impl Selection {
    /// The selected field and its parents, outermost first.
    pub fn fields<'t>(&self, tree: &'t [Field]) -> Vec<&'t Field> {
        field::along(tree, &self.path)
    }

    pub fn select_field(&mut self, tree: &[Field], path: Vec<usize>) {
        self.path = path;
        self.ranges = self.fields(tree).last().map(|field| field.ranges.clone()).unwrap_or_default();
        self.is_field = true;
        self.cursor = self.ranges.start().unwrap_or(self.cursor);
        self.anchor = self.cursor;
        self.announce();
    }

    pub fn select_bytes(&mut self, tree: &[Field], anchor: usize, cursor: usize) {
        self.path = field::path_to(tree, cursor);
        self.ranges = (anchor.min(cursor)..anchor.max(cursor) + 1).into();
        self.is_field = false;
        self.cursor = cursor;
        self.anchor = anchor;
        self.announce();
    }

    /// Selects bytes, with the smallest field that holds them all.
    pub fn select_ranges(&mut self, tree: &[Field], ranges: Ranges) {
        let Some(start) = ranges.start() else { return };
        self.path = field::path_to(tree, start);
        let fields = self.fields(tree);
        let holders = fields.iter().take_while(|field| ranges.without(&field.ranges).is_empty()).count();
        self.path.truncate(holders.max(1));
        self.is_field = self.fields(tree).last().is_some_and(|field| field.ranges == ranges);
        self.ranges = ranges;
        self.cursor = start;
        self.anchor = start;
        self.announce();
    }

    fn announce(&mut self) {
        self.reveal = Reveal { hex: true, tree: true, editor: true };
        self.has_changed = true;
    }

    /// Carries the selection over to a document that has changed, and has `size` bytes now.
    pub fn follow(&mut self, tree: &[Field], size: usize) {
        if self.is_field {
            let fields = self.fields(tree);
            self.path.truncate(fields.len());
            self.ranges = fields.last().map(|field| field.ranges.clone()).unwrap_or_default();
        } else {
            self.ranges = self.ranges.below(size);
            self.path = if self.ranges.is_empty() { Vec::new() } else { field::path_to(tree, self.cursor) };
        }
    }

    /// True if the frame must be drawn again to show what happened in it.
    pub fn end_frame(&mut self) -> bool {
        let hover = std::mem::take(&mut self.next_hover);
        let is_stale = hover != self.hover || self.has_changed;
        self.hover = hover;
        self.has_changed = false;
        is_stale
    }
}
