//! The tap list: every reading in order, with repeated tags and odd ones marked.

mod journal;
mod likeness;
pub(crate) mod table;
mod tap;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

pub(crate) use self::journal::Journal;
use self::likeness::{Likeness, REACH, stands_out_from};
pub(crate) use self::tap::{Occasion, Tap};
use crate::field::text;

/// Each holds the index of another tap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Marks {
    /// The first tap of the same UID.
    pub repeats: Option<usize>,
    /// A typical one of the pile that this one stands out from.
    pub differs_from: Option<usize>,
}

impl Marks {
    pub fn words(self) -> Vec<String> {
        let odd = self.differs_from.map(|_| "odd one out".into());
        let repeat = self.repeats.map(|first| format!("repeats tap {}", first + 1));
        [odd, repeat].into_iter().flatten().collect()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Column {
    #[default]
    Time,
    Uid,
    Chip,
    Verdict,
    Content,
}

impl Column {
    pub const ALL: [Self; 5] = [Self::Time, Self::Uid, Self::Chip, Self::Verdict, Self::Content];

    pub fn name(self) -> &'static str {
        match self {
            Self::Time => "Time",
            Self::Uid => "UID",
            Self::Chip => "Chip",
            Self::Verdict => "Verdict",
            Self::Content => "Content",
        }
    }
}

/// By default the newest comes first, and among verdicts the worst.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Arrangement {
    pub by: Column,
    pub is_reversed: bool,
    /// Words that a tap must all hold.
    pub filter: String,
}

#[derive(Debug, Default)]
pub(crate) struct Taps {
    list: Vec<Tap>,
    likenesses: Vec<Likeness>,
    marks: Vec<Marks>,
    first_with_uid: HashMap<Vec<u8>, usize>,
}

impl Taps {
    pub fn of(taps: impl IntoIterator<Item = Tap>) -> Self {
        let mut all = Self::default();
        for tap in taps {
            all.append(tap);
        }
        all.mark_odd_ones_from(0);
        all
    }

    pub fn all(&self) -> &[Tap] {
        &self.list
    }

    pub fn into_list(self) -> Vec<Tap> {
        self.list
    }

    pub fn marks(&self, index: usize) -> Marks {
        self.marks.get(index).copied().unwrap_or_default()
    }

    /// Gives its index.
    pub fn push(&mut self, tap: Tap) -> usize {
        let index = self.list.len();
        self.append(tap);
        self.mark_odd_ones_from(index.saturating_sub(REACH));
        index
    }

    fn append(&mut self, tap: Tap) {
        let index = self.list.len();
        let first = *self.first_with_uid.entry(tap.uid.clone()).or_insert(index);
        let is_repeat = first != index && tap.occasion == Occasion::Placed && !tap.uid.is_empty();
        self.marks.push(Marks { repeats: is_repeat.then_some(first), differs_from: None });
        self.likenesses.push(Likeness::of(&tap));
        self.list.push(tap);
    }

    fn mark_odd_ones_from(&mut self, start: usize) {
        for index in start..self.list.len() {
            self.marks[index].differs_from = stands_out_from(&self.list, &self.likenesses, index);
        }
    }

    /// The indices of the taps to show, in order.
    pub fn arranged(&self, arrangement: &Arrangement) -> Vec<usize> {
        let filter = arrangement.filter.to_lowercase();
        let words: Vec<_> = filter.split_whitespace().collect();
        let mut indices: Vec<_> = (0..self.list.len()).rev().filter(|index| self.holds(*index, &words)).collect();
        let list = &self.list;
        match arrangement.by {
            Column::Time => {}
            Column::Uid => indices.sort_by_key(|index| &list[*index].uid),
            Column::Chip => indices.sort_by_key(|index| &list[*index].chip),
            Column::Verdict => {
                indices.sort_by_key(|index| (list[*index].grade, self.marks[*index].differs_from.is_none()));
            }
            Column::Content => indices.sort_by_key(|index| &list[*index].content),
        }
        if arrangement.is_reversed {
            indices.reverse();
        }
        indices
    }

    fn holds(&self, index: usize, words: &[&str]) -> bool {
        if words.is_empty() {
            return true;
        }
        let tap = &self.list[index];
        let marks = self.marks[index].words().join(" ");
        let parts = [&tap.printed_uid(), &text::hex(&tap.uid), &tap.chip, tap.grade.key(), &tap.content, &marks];
        let all = parts.join(" ").to_lowercase();
        words.iter().all(|word| all.contains(word))
    }
}
