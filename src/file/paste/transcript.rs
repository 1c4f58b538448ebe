//! What became of each line of a paste.

use std::collections::HashSet;

use super::listing;
use crate::field::text;
use crate::file::encoding::lines;

/// A longer paste is a file, which nobody checks line by line.
const MOST_SHOWN: usize = 5000;
const LONGEST_SHOWN: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    Data,
    /// It gives the UID, the chip or the like.
    Fact,
    Prose,
    /// It looks like data, and is not among the bytes.
    LeftOut,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Line {
    pub number: usize,
    pub text: String,
    pub used_as: Use,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Transcript {
    /// The first of those that are not blank.
    pub lines: Vec<Line>,
    left_out: Vec<usize>,
}

impl Transcript {
    /// `tidied` has the same lines as `source`, without what loggers add.
    pub(super) fn new(source: &str, tidied: &str, data: &[usize], facts: &[usize]) -> Self {
        let data: HashSet<_> = data.iter().copied().collect();
        let use_of = |number| match (data.contains(&number), facts.contains(&number)) {
            (true, _) => Use::Data,
            (false, true) => Use::Fact,
            (false, false) => Use::Prose,
        };
        let unused = lines(tidied).filter(|(number, _)| use_of(*number) == Use::Prose);
        let left_out: Vec<_> =
            unused.filter(|(_, line)| listing::looks_like_data(line)).map(|(number, _)| number).collect();
        let mut shown = Vec::new();
        for (number, line) in lines(source).take(MOST_SHOWN) {
            let used_as = if left_out.binary_search(&number).is_ok() { Use::LeftOut } else { use_of(number) };
            let text = text::preview(&text::shorten(line, LONGEST_SHOWN).replace('\t', "  "));
            shown.push(Line { number, text, used_as });
        }
        Self { lines: shown, left_out }
    }

    pub(super) fn complaint(&self) -> Option<String> {
        const LONGEST_LIST: usize = 60;
        let list = text::numbered("line", self.left_out.iter().copied());
        let list = text::shorten(&list, LONGEST_LIST);
        (!self.left_out.is_empty()).then(|| format!("The hex on {list} is not taken as the tag's, and is left out."))
    }
}
