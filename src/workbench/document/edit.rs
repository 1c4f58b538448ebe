//! The changes that a person can make to a document.

use crate::field::Ranges;
use crate::ndef::form::{Form, Forms};
use crate::tag::{Chip, Layout};

#[derive(Clone, Debug)]
pub(crate) enum Edit {
    /// A record's form as it now stands. Changes of the same `name` make one undo step until [`Self::CloseStep`].
    Form {
        index: usize,
        form: Box<Form>,
        name: String,
    },
    /// Turns what was last typed or pasted into what was meant.
    Tidy,
    /// By its name among `Content::blanks`.
    AddRecord(&'static str),
    Rearrange(usize, Rearrangement),
    /// A file's bytes as the payload of the record that `path` leads to.
    Attach {
        path: Vec<usize>,
        bytes: Vec<u8>,
    },
    /// Drops the bytes after the records that are no record.
    RemoveTail,
    /// Overwrites bytes from `offset` on, as far as the memory goes.
    Bytes {
        offset: usize,
        bytes: Vec<u8>,
    },
    /// The same along `place`, which may be scattered, as an undo step of its own.
    Paste {
        place: Ranges,
        bytes: Vec<u8>,
    },
    /// The repair of the finding with this number.
    Repair(usize),
    RepairAll,
    Target(Option<&'static Chip>),
    /// Takes the same bytes as another kind of memory.
    ReadAs(Layout),
    CloseStep,
    Undo,
    Redo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rearrangement {
    Up,
    Down,
    Remove,
}

impl Rearrangement {
    pub fn verb(self) -> &'static str {
        match self {
            Self::Up | Self::Down => "Move",
            Self::Remove => "Remove",
        }
    }

    pub fn is_possible(self, index: usize, count: usize) -> bool {
        match self {
            Self::Up => (1..count).contains(&index),
            Self::Down => index + 1 < count,
            Self::Remove => index < count,
        }
    }

    pub fn apply(self, forms: &mut Forms, index: usize) {
        if !self.is_possible(index, forms.records.len()) {
            return;
        }
        match self {
            Self::Up => forms.records.swap(index, index - 1),
            Self::Down => forms.records.swap(index, index + 1),
            Self::Remove => {
                forms.records.remove(index);
            }
        }
    }
}
