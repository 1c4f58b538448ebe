//! Which fields of the tree are open, and the rows that this makes.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::field::{Field, Secrets};

/// With more records than this, they start folded.
const FEW_RECORDS: usize = 4;
/// The fields that start open, because the message lies in them.
const HOLDERS: [&str; 7] =
    ["NDEF TLV", "NDEF file", "NDEF message", "Records without a TLV", "Payload", "Credential", "JSON"];

/// Names a field by its labels, so that it stays open while others come and go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct FieldKey(u64);

impl FieldKey {
    fn child(self, field: &Field) -> Self {
        Self(BuildHasherDefault::<DefaultHasher>::default().hash_one((self.0, &field.label)))
    }
}

#[derive(Default)]
pub(super) struct Folding {
    by_hand: HashMap<FieldKey, bool>,
    /// Set by Expand all and Collapse all.
    all: Option<bool>,
}

impl Folding {
    pub fn all(is_open: bool) -> Self {
        Self { by_hand: HashMap::new(), all: Some(is_open) }
    }

    pub fn set(&mut self, key: FieldKey, is_open: bool) {
        self.by_hand.insert(key, is_open);
    }

    /// Opens a line of fields, outermost first.
    pub fn open_along(&mut self, fields: &[&Field]) {
        let mut key = FieldKey::default();
        for field in fields {
            key = key.child(field);
            self.set(key, true);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Row<'t> {
    pub field: &'t Field,
    pub key: FieldKey,
    pub depth: usize,
    /// Its number among its parent's children.
    index: usize,
    /// Its parent's row.
    pub parent: Option<usize>,
    pub is_open: bool,
}

pub(super) fn is_record(field: &Field) -> bool {
    field.label.starts_with("Record ")
}

/// With a `filter`, the rows are the fields that match it and their parents.
pub(super) fn flatten<'t>(tree: &'t [Field], folding: &Folding, filter: &str, secrets: Secrets) -> Vec<Row<'t>> {
    let mut flattener = Flattener { rows: Vec::new(), folding, filter: filter.trim().to_lowercase(), secrets };
    flattener.add(tree, None);
    flattener.rows
}

struct Flattener<'t, 'f> {
    rows: Vec<Row<'t>>,
    folding: &'f Folding,
    filter: String,
    secrets: Secrets,
}

impl<'t> Flattener<'t, '_> {
    fn add(&mut self, fields: &'t [Field], parent: Option<usize>) {
        let parent_key = parent.map_or(FieldKey::default(), |parent| self.rows[parent].key);
        let depth = parent.map_or(0, |parent| self.rows[parent].depth + 1);
        let has_few_records = fields.iter().filter(|field| is_record(field)).nth(FEW_RECORDS).is_none();
        for (index, field) in fields.iter().enumerate() {
            let number = self.rows.len();
            let mut row = Row { field, key: FieldKey::default(), depth, index, parent, is_open: false };
            if !field.children.is_empty() {
                row.key = parent_key.child(field);
                let chosen = self.folding.by_hand.get(&row.key).copied().or(self.folding.all);
                let starts_open = || HOLDERS.contains(&&*field.label) || (has_few_records && is_record(field));
                row.is_open = !self.filter.is_empty() || chosen.unwrap_or_else(starts_open);
            }
            self.rows.push(row);
            if row.is_open {
                self.add(&field.children, Some(number));
            }
            let has_child_rows = self.rows.len() > number + 1;
            if !has_child_rows && !self.matches(field) {
                self.rows.pop();
            }
        }
    }

    fn matches(&self, field: &Field) -> bool {
        let holds_filter = |text: &str| text.to_lowercase().contains(&self.filter);
        self.filter.is_empty() || holds_filter(&field.label) || holds_filter(field.shown(self.secrets))
    }
}

/// A row and its parents, innermost first.
pub(super) fn lineage<'r, 't>(rows: &'r [Row<'t>], row: usize) -> impl Iterator<Item = &'r Row<'t>> {
    std::iter::successors(rows.get(row), |row| rows.get(row.parent?))
}

pub(super) fn path_of(rows: &[Row<'_>], row: usize) -> Vec<usize> {
    let mut path: Vec<_> = lineage(rows, row).map(|row| row.index).collect();
    path.reverse();
    path
}
