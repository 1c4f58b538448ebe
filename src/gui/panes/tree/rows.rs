//! Which fields of the tree are open, and the rows that this makes. Only the rows that are asked for are built.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::field::{Field, Secrets};

/// With more records than this, they start folded.
const FEW_RECORDS: usize = 4;
/// The fields that start open, because the message lies in them.
const HOLDERS: [&str; 9] = [
    "NDEF TLV",
    "NDEF file",
    "NDEF message",
    "Records without a TLV",
    "Payload",
    "Credential",
    "JSON",
    "OpenSpool",
    "TigerTag",
];

/// What has been opened or folded by hand. It goes by labels, so that a field stays open while others come and go.
#[derive(Default)]
struct ByHand {
    is_open: Option<bool>,
    inside: BTreeMap<String, ByHand>,
}

#[derive(Default)]
pub(super) struct Folding {
    by_hand: ByHand,
    /// Set by Expand all and Collapse all.
    all: Option<bool>,
}

impl Folding {
    pub fn all(is_open: bool) -> Self {
        Self { by_hand: ByHand::default(), all: Some(is_open) }
    }

    /// Opens or folds the last of a line of fields.
    pub fn set(&mut self, line: &[&Field], is_open: bool) {
        let mut node = &mut self.by_hand;
        for field in line {
            node = node.inside.entry(field.label.to_string()).or_default();
        }
        node.is_open = Some(is_open);
    }

    pub fn open_along(&mut self, line: &[&Field]) {
        for end in 1..=line.len() {
            self.set(&line[..end], true);
        }
    }
}

pub(super) struct Row<'t> {
    pub field: &'t Field,
    pub number: usize,
    /// The child numbers that lead to the field.
    pub path: Vec<usize>,
    pub is_open: bool,
}

impl Row<'_> {
    pub fn depth(&self) -> usize {
        self.path.len() - 1
    }
}

pub(super) fn is_record(field: &Field) -> bool {
    field.label.starts_with("Record ")
}

pub(super) struct Outline<'t> {
    pub tree: &'t [Field],
    pub folding: &'t Folding,
    /// In lower case. With one, the rows are the fields that match it and their parents.
    pub filter: &'t str,
    pub secrets: Secrets,
    /// The child numbers that lead to the selected field.
    pub selected: &'t [usize],
}

#[derive(Default)]
pub(super) struct Excerpt<'t> {
    pub rows: Vec<Row<'t>>,
    /// How many rows the whole tree has.
    pub total: usize,
    /// The number of the selected field's row.
    pub selected: Option<usize>,
}

impl<'t> Outline<'t> {
    pub fn excerpt(&self, wanted: Range<usize>) -> Excerpt<'t> {
        let mut walk = Walk { outline: self, wanted, path: Vec::new(), found: Excerpt::default() };
        walk.level(self.tree, Some(&self.folding.by_hand));
        walk.found
    }

    pub fn row(&self, number: usize) -> Option<Row<'t>> {
        self.excerpt(number..number + 1).rows.pop()
    }

    fn is_open(&self, field: &Field, siblings: &[Field], by_hand: Option<&ByHand>) -> bool {
        if !self.filter.is_empty() {
            return true;
        }
        if let Some(is_open) = by_hand.and_then(|by_hand| by_hand.is_open).or(self.folding.all) {
            return is_open;
        }
        let is_one_of_few =
            is_record(field) && siblings.iter().filter(|field| is_record(field)).nth(FEW_RECORDS).is_none();
        is_one_of_few || HOLDERS.contains(&&*field.label)
    }

    fn shows(&self, field: &Field) -> bool {
        let matches = |text: &str| text.to_lowercase().contains(self.filter);
        matches(&field.label)
            || matches(field.shown(self.secrets))
            || field.children.iter().any(|child| self.shows(child))
    }
}

struct Walk<'o, 't> {
    outline: &'o Outline<'t>,
    wanted: Range<usize>,
    path: Vec<usize>,
    found: Excerpt<'t>,
}

impl<'t> Walk<'_, 't> {
    fn level(&mut self, fields: &'t [Field], by_hand: Option<&ByHand>) {
        let outline = self.outline;
        for (index, field) in fields.iter().enumerate() {
            if !outline.filter.is_empty() && !outline.shows(field) {
                continue;
            }
            let by_hand = by_hand.and_then(|by_hand| by_hand.inside.get(&*field.label));
            let is_open = !field.children.is_empty() && outline.is_open(field, fields, by_hand);
            self.path.push(index);
            self.add_row(field, is_open);
            if is_open {
                self.descend(field, by_hand);
            }
            self.path.pop();
        }
    }

    fn add_row(&mut self, field: &'t Field, is_open: bool) {
        let number = self.found.total;
        self.found.total += 1;
        if self.path == self.outline.selected {
            self.found.selected = Some(number);
        }
        if self.wanted.contains(&number) {
            self.found.rows.push(Row { field, number, path: self.path.clone(), is_open });
        }
    }

    /// What is open throughout, and holds no row of interest, is counted without a visit.
    fn descend(&mut self, field: &'t Field, by_hand: Option<&ByHand>) {
        let outline = self.outline;
        let is_open_throughout = outline.folding.all == Some(true) && by_hand.is_none() && outline.filter.is_empty();
        let rows = self.found.total..self.found.total + field.descendants();
        let is_out_of_sight = rows.end <= self.wanted.start || self.wanted.end <= rows.start;
        if is_open_throughout && is_out_of_sight && !outline.selected.starts_with(&self.path) {
            self.found.total = rows.end;
        } else {
            self.level(&field.children, by_hand);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field;

    fn shelves() -> Vec<Field> {
        let boxes = |shelf: usize| {
            let parts = || vec![Field::fact("Lid", ""), Field::fact("Base", "")];
            (0..=shelf).map(|number| Field::group(format!("Box {number}"), "", parts())).collect()
        };
        (0..5).map(|shelf| Field::group(format!("Shelf {shelf}"), "", boxes(shelf))).collect()
    }

    #[test]
    fn any_excerpt_of_an_expanded_tree_agrees_with_the_whole() {
        let tree = shelves();
        let mut folding = Folding::all(true);
        folding.set(&field::along(&tree, &[2, 1]), false);
        let outline =
            Outline { tree: &tree, folding: &folding, filter: "", secrets: Secrets::Hidden, selected: &[3, 2, 1] };
        let whole = outline.excerpt(0..usize::MAX);
        // Five shelves, and fifteen boxes of three rows, of which one is folded.
        assert_eq!(whole.rows.len(), 5 + 15 * 3 - 2);
        let selected = whole.rows.iter().position(|row| row.path == [3, 2, 1]);
        assert!(selected.is_some());
        for row in &whole.rows {
            let excerpt = outline.excerpt(row.number..row.number + 1);
            assert_eq!(excerpt.rows[0].path, row.path);
            assert_eq!(excerpt.total, whole.rows.len());
            assert_eq!(excerpt.selected, selected);
        }
    }
}
