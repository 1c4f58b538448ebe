//! A document with how it is being looked at. One selection links all the panes.

use super::panes::{changes, editor, hex, tree};
use crate::field::{self, Field, Ranges, Role};
use crate::ndef::form::Form;
use crate::tag::Row;
use crate::workbench::document::{Document, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TabId(pub u64);

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Selection {
    pub ranges: Ranges,
    /// The field in the tree, by its child numbers.
    pub path: Vec<usize>,
    /// Whether the ranges are the field's, and follow it through edits, or bytes picked by hand.
    is_field: bool,
    pub cursor: usize,
    pub anchor: usize,
}

/// The panes that have yet to scroll to the selection.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reveal {
    pub hex: bool,
    pub tree: bool,
    pub editor: bool,
}

/// What is worked out once for each revision of the document.
#[derive(Default)]
pub(super) struct Derived {
    revision: Option<u64>,
    pub rows: Vec<Row>,
    pub roles: Vec<Role>,
    pub changed: Ranges,
    pub secrets: Ranges,
    /// The bytes that an error or a warning points at.
    pub faulty: Ranges,
    pub has_form_problem: bool,
}

pub(super) struct Tab {
    pub id: TabId,
    pub document: Document,
    pub derived: Derived,
    pub selection: Selection,
    pub reveal: Reveal,
    /// The bytes under the pointer in any pane: as drawn in this frame, and as found during it.
    pub hover: Ranges,
    pub next_hover: Ranges,
    pub hex: hex::State,
    pub tree: tree::State,
    pub editor: editor::State,
    pub changes: changes::State,
}

impl Tab {
    pub fn new(id: TabId, document: Document) -> Self {
        let (derived, selection, reveal, hover, next_hover, hex, tree, editor, changes) = Default::default();
        Self { id, document, derived, selection, reveal, hover, next_hover, hex, tree, editor, changes }
    }

    /// Shows another document in the same tab, with the tree still open where it was.
    pub fn replace(&mut self, document: Document) {
        *self = Self {
            tree: std::mem::take(&mut self.tree),
            changes: self.changes.restarted(),
            ..Self::new(self.id, document)
        };
    }

    pub fn is_live(&self) -> bool {
        self.document.origin == Origin::Tag
    }

    pub fn refresh(&mut self) {
        if self.derived.revision == Some(self.document.revision()) {
            return;
        }
        let (image, analysis) = (self.document.image(), self.document.analysis());
        let serious = analysis.findings.iter().filter(|finding| finding.severity() != field::Severity::Note);
        self.derived = Derived {
            revision: Some(self.document.revision()),
            rows: image.rows(),
            roles: field::roles(&analysis.tree, image.memory.len()),
            changed: self.document.changed_bytes(),
            secrets: analysis.secrets(image),
            has_form_problem: self.document.forms().records.iter().any(Form::has_problem),
            faulty: Ranges::union(serious.map(|finding| &finding.ranges)),
        };
        let selection = &mut self.selection;
        if selection.is_field {
            let fields = field::along(&analysis.tree, &selection.path);
            selection.path.truncate(fields.len());
            selection.ranges = fields.last().map(|field| field.ranges.clone()).unwrap_or_default();
        } else {
            selection.ranges = selection.ranges.below(image.memory.len());
            selection.path =
                if selection.ranges.is_empty() { Vec::new() } else { field::path_to(&analysis.tree, selection.cursor) };
        }
    }

    /// The selected field and its parents, outermost first.
    pub fn selected_fields(&self) -> Vec<&Field> {
        field::along(&self.document.analysis().tree, &self.selection.path)
    }

    pub fn select_field(&mut self, path: Vec<usize>) {
        let ranges = field::along(&self.document.analysis().tree, &path)
            .last()
            .map(|field| field.ranges.clone())
            .unwrap_or_default();
        let cursor = ranges.start().unwrap_or(self.selection.cursor);
        self.select(Selection { ranges, path, is_field: true, cursor, anchor: cursor });
    }

    pub fn select_bytes(&mut self, anchor: usize, cursor: usize) {
        let path = field::path_to(&self.document.analysis().tree, cursor);
        self.select(Selection {
            ranges: (anchor.min(cursor)..anchor.max(cursor) + 1).into(),
            path,
            is_field: false,
            cursor,
            anchor,
        });
    }

    /// Selects bytes, with the smallest field that holds them all.
    pub fn select_ranges(&mut self, ranges: Ranges) {
        let Some(cursor) = ranges.start() else { return };
        let tree = &self.document.analysis().tree;
        let mut path = field::path_to(tree, cursor);
        let fields = field::along(tree, &path);
        path.truncate(fields.iter().take_while(|field| ranges.without(&field.ranges).is_empty()).count().max(1));
        let is_field = fields.get(path.len().wrapping_sub(1)).is_some_and(|field| field.ranges == ranges);
        self.select(Selection { ranges, path, is_field, cursor, anchor: cursor });
    }

    fn select(&mut self, selection: Selection) {
        self.selection = selection;
        self.reveal = Reveal { hex: true, tree: true, editor: true };
        self.hex.forget_half_byte();
    }
}
