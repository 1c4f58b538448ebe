//! The decoded tree that every view draws, and the findings that point into it.

mod code;
mod finding;
mod glossary;
mod ranges;
pub(crate) mod text;
mod view;

use std::borrow::Cow;
use std::ops::Range;

pub(crate) use code::Code;
pub use finding::{Finding, Severity};
pub(crate) use finding::{Findings, Fix};
pub(crate) use glossary::explain;
pub(crate) use ranges::Ranges;
pub(crate) use view::{Gathered, View};

/// Most labels and many values are constants, which then cost no allocation.
pub(crate) type Label = Cow<'static, str>;

/// What a byte is for. The hex views tint by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Identity,
    Control,
    Length,
    Type,
    Payload,
    Unused,
    Unknown,
}

impl Role {
    pub(crate) const ALL: [Self; 7] =
        [Self::Identity, Self::Control, Self::Length, Self::Type, Self::Payload, Self::Unused, Self::Unknown];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Identity => "identity",
            Self::Control => "control",
            Self::Length => "length",
            Self::Type => "type",
            Self::Payload => "payload",
            Self::Unused => "unused",
            Self::Unknown => "unknown",
        }
    }
}

/// One node of the decoded tree: a named value that knows which bytes it came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub(crate) label: Label,
    pub(crate) value: Label,
    pub(crate) ranges: Ranges,
    pub(crate) mask: Option<u8>,
    pub(crate) role: Role,
    /// A key or a password, which views hide until asked.
    pub(crate) secret: bool,
    /// The colour that it stands for, as red, green and blue.
    pub(crate) swatch: Option<[u8; 3]>,
    /// Change their number only through [`Self::set_children`].
    pub(crate) children: Vec<Field>,
    /// Kept so that a view can measure a large tree without visiting it.
    descendants: u32,
}

impl Field {
    /// The field's name, for people. The wording may change between releases.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The field's meaning, for people, with control characters made visible.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// Where the field lies in memory. Empty for a fact that is not stored there.
    pub fn ranges(&self) -> &[Range<usize>] {
        self.ranges.as_slice()
    }

    /// For a bit field, its bits within each of its bytes.
    pub fn mask(&self) -> Option<u8> {
        self.mask
    }

    /// The parts of this field.
    pub fn children(&self) -> &[Field] {
        &self.children
    }

    pub(crate) fn new(label: impl Into<Label>, value: impl Into<Label>, ranges: impl Into<Ranges>, role: Role) -> Self {
        Self {
            label: label.into(),
            value: value.into(),
            ranges: ranges.into(),
            mask: None,
            role,
            secret: false,
            swatch: None,
            children: Vec::new(),
            descendants: 0,
        }
    }

    /// Something known about the tag that has no place in its memory.
    pub(crate) fn fact(label: impl Into<Label>, value: impl Into<Label>) -> Self {
        Self::new(label, value, Ranges::default(), Role::Identity)
    }

    /// A parent that spans its children.
    pub(crate) fn group(label: impl Into<Label>, value: impl Into<Label>, children: Vec<Self>) -> Self {
        let ranges = Ranges::union(children.iter().map(|child| &child.ranges));
        let role = children.first().map_or(Role::Unused, |child| child.role);
        Self::new(label, value, ranges, role).with(children)
    }

    pub(crate) fn with(mut self, children: Vec<Self>) -> Self {
        self.set_children(children);
        self
    }

    pub(crate) fn set_children(&mut self, children: Vec<Self>) {
        self.descendants = children.iter().map(|child| 1 + child.descendants).sum();
        self.children = children;
    }

    /// How many fields lie under this one, at any depth.
    pub(crate) fn descendants(&self) -> usize {
        self.descendants as usize
    }

    /// Adds a child for some of this field's bits.
    #[inline]
    pub(crate) fn bits(mut self, mask: u8, label: impl Into<Label>, value: impl Into<Label>) -> Self {
        let mut child = Self::new(label, value, self.ranges.clone(), self.role);
        child.mask = Some(mask);
        self.children.push(child);
        self.descendants += 1;
        self
    }

    /// Adds a yes-or-no child for one bit of `byte`.
    pub(crate) fn flag(self, byte: u8, mask: u8, label: &'static str) -> Self {
        let answer = if byte & mask == 0 { "no" } else { "yes" };
        self.bits(mask, label, answer)
    }

    pub(crate) fn with_swatch(mut self, swatch: Option<[u8; 3]>) -> Self {
        self.swatch = swatch;
        self
    }

    pub(crate) fn secret_if(mut self, secret: bool) -> Self {
        self.secret = secret;
        self
    }

    /// Moves the field and its parts to another place in memory.
    pub(crate) fn shift(&mut self, distance: isize) {
        self.ranges.shift(distance);
        for child in &mut self.children {
            if child.children.is_empty() {
                child.ranges.shift(distance);
            } else {
                child.shift(distance);
            }
        }
    }

    /// The value as a view shows it.
    pub(crate) fn shown(&self, secrets: Secrets) -> &str {
        if self.secret && secrets == Secrets::Hidden { "(hidden)" } else { &self.value }
    }

    /// A bit field as Wireshark draws it: `.... .001`.
    pub(crate) fn bit_pattern(&self, byte: u8) -> Option<String> {
        let mask = self.mask?;
        let mut pattern = String::new();
        for position in (0..u8::BITS).rev() {
            let bit = 1 << position;
            if mask & bit == 0 {
                pattern.push('.');
            } else if byte & bit == 0 {
                pattern.push('0');
            } else {
                pattern.push('1');
            }
        }
        pattern.insert(pattern.len() / 2, ' ');
        Some(pattern)
    }
}

/// Whether a view shows keys and passwords.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Secrets {
    #[default]
    Hidden,
    Shown,
}

/// Calls `visit` with every field and its depth, parents first.
#[cfg(any(test, feature = "instruments"))]
pub(crate) fn walk<'a>(fields: &'a [Field], visit: &mut impl FnMut(&'a Field, usize)) {
    fn descend<'a>(fields: &'a [Field], depth: usize, visit: &mut impl FnMut(&'a Field, usize)) {
        for field in fields {
            visit(field, depth);
            descend(&field.children, depth + 1, visit);
        }
    }
    descend(fields, 0, visit);
}

/// Sets `mark` inside the leaf that holds its bytes, with what is left of the leaf on either side of it.
pub(crate) fn mark(fields: &mut Vec<Field>, mark: Field, describe: &impl Fn(&Ranges) -> String) {
    const REST: &str = "Other text";
    let holds_mark = |field: &Field| field.mask.is_none() && mark.ranges.without(&field.ranges).is_empty();
    let Some(index) = fields.iter().position(holds_mark) else { return };
    let holder = &mut fields[index];
    if !holder.children.is_empty() {
        let mut children = std::mem::take(&mut holder.children);
        self::mark(&mut children, mark, describe);
        holder.set_children(children);
        return;
    }
    let before = holder.ranges.below(mark.ranges.start().unwrap_or(0));
    let after = holder.ranges.without(&before).without(&mark.ranges);
    let rest = |ranges: Ranges| Field::new(REST, describe(&ranges), ranges, holder.role).secret_if(holder.secret);
    let mut parts = vec![rest(before), mark, rest(after)];
    parts.retain(|part| !part.ranges.is_empty());
    if holder.label == REST {
        fields.splice(index..=index, parts);
    } else {
        holder.set_children(parts);
    }
}

/// The part of `whole` that none of `fields` spans.
pub(crate) fn uncovered(fields: &[Field], whole: &Ranges) -> Ranges {
    let covered = Ranges::union(fields.iter().map(|field| &field.ranges));
    whole.without(&covered)
}

/// Calls `visit` with every field that has a byte in `wanted`, parents first.
fn walk_within<'a>(fields: &'a [Field], wanted: &Ranges, visit: &mut impl FnMut(&'a Field)) {
    for field in fields {
        if field.ranges.as_slice().iter().any(|range| wanted.overlaps(range)) {
            visit(field);
            walk_within(&field.children, wanted, visit);
        }
    }
}

/// The bytes of every key and password that has a byte in `wanted`.
pub(crate) fn secret_ranges(fields: &[Field], wanted: &Ranges) -> Ranges {
    let mut secrets = Vec::new();
    walk_within(fields, wanted, &mut |field| {
        if field.secret {
            secrets.push(&field.ranges);
        }
    });
    Ranges::union(secrets)
}

/// The role of each byte in `wanted`, by its offset.
pub(crate) fn roles(fields: &[Field], wanted: &Ranges) -> Vec<Role> {
    let end = wanted.end().unwrap_or(0);
    let mut roles = vec![Role::Unused; end];
    walk_within(fields, wanted, &mut |field| {
        if field.children.is_empty() {
            for range in field.ranges.iter() {
                roles[range.start.min(end)..range.end.min(end)].fill(field.role);
            }
        }
    });
    roles
}

/// The child numbers that lead to the smallest field holding all of a byte.
pub(crate) fn path_to(fields: &[Field], offset: usize) -> Vec<usize> {
    let holds_byte = |field: &Field| field.mask.is_none() && field.ranges.contains(offset);
    let mut path = Vec::new();
    let mut level = fields;
    while let Some(index) = level.iter().position(holds_byte) {
        path.push(index);
        level = &level[index].children;
    }
    path
}

/// The fields along a path, outermost first. It ends early where the tree has changed.
pub(crate) fn along<'a>(fields: &'a [Field], path: &[usize]) -> Vec<&'a Field> {
    let mut passed = Vec::new();
    let mut level = fields;
    for &index in path {
        let Some(field) = level.get(index) else { break };
        passed.push(field);
        level = &field.children;
    }
    passed
}
