//! Finding the odd one out in a pile of like tags.

use super::Tap;
use crate::tag::verdict::Grade;
use crate::workbench::document::Fingerprint;

/// How many other tags on each side of a tap make its pile.
const NEIGHBOURS: usize = 5;
/// How many rows on each side are searched for them.
pub(super) const REACH: usize = 20;
/// The share of a pile, in tenths, that must agree before anything is odd.
const MAJORITY: usize = 7;

/// Ways to be alike, the strictest first: the same message, the same but for numbers, the same but for its last part.
#[derive(Clone, Copy, Debug)]
pub(super) struct Likeness([Fingerprint; 3]);

impl Likeness {
    pub fn of(tap: &Tap) -> Self {
        let with = |content: &str| Fingerprint::of(format!("{} {} {content}", tap.chip, tap.grade.key()).as_bytes());
        let without_numbers: String = tap.content.chars().filter(|c| !c.is_ascii_digit()).collect();
        let stem = tap.content.rsplit_once(['/', '=']).map_or("", |(stem, _)| stem);
        Self([with(&format!("{:?}", tap.message)), with(&without_numbers), with(stem)])
    }
}

/// A tap that is typical of the pile from which the one at `index` stands out, if it does.
pub(super) fn stands_out_from(taps: &[Tap], likenesses: &[Likeness], index: usize) -> Option<usize> {
    if taps[index].grade == Grade::Unknown {
        return None;
    }
    let pile = pile_around(taps, index);
    for way in 0..likenesses[index].0.len() {
        let key = |tap: usize| likenesses[tap].0[way];
        let sharing = |tap: usize| pile.iter().filter(|other| key(**other) == key(tap)).count();
        let typical = pile.iter().copied().min_by_key(|tap| std::cmp::Reverse(sharing(*tap)))?;
        let majority = sharing(typical);
        if majority >= 2 && majority * 10 >= pile.len() * MAJORITY {
            return (key(index) != key(typical)).then_some(typical);
        }
    }
    None
}

/// The nearest tap of each of the other tags around one.
fn pile_around(taps: &[Tap], index: usize) -> Vec<usize> {
    let mut pile: Vec<usize> = Vec::new();
    let before: Vec<_> = (index.saturating_sub(REACH)..index).rev().collect();
    let after: Vec<_> = (index + 1..taps.len()).take(REACH).collect();
    for side in [before, after] {
        let most = pile.len() + NEIGHBOURS;
        for other in side {
            let is_known = pile.iter().chain([&index]).any(|known| taps[*known].uid == taps[other].uid);
            if pile.len() < most && !is_known && taps[other].grade != Grade::Unknown {
                pile.push(other);
            }
        }
    }
    pile
}
