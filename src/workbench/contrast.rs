//! Where two texts differ, and shortening them so that this stays in sight.

use std::ops::Range;

/// How much of the start is kept, so that a link still shows its host.
const HEAD: usize = 32;
/// How much is kept in front of the first difference.
const LEAD_IN: usize = 16;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Excerpts {
    pub old: String,
    pub new: String,
}

/// Each text in about `most` characters.
pub(crate) fn excerpts(old: &str, new: &str, most: usize) -> Excerpts {
    let shared = old.chars().zip(new.chars()).take_while(|(old, new)| old == new).count();
    Excerpts { old: excerpt(old, shared, most), new: excerpt(new, shared, most) }
}

fn excerpt(text: &str, first_difference: usize, most: usize) -> String {
    let characters: Vec<char> = text.chars().collect();
    if characters.len() <= most {
        return text.into();
    }
    let mut shown = String::new();
    let mut rest = &characters[..];
    let mut room = most;
    if first_difference + LEAD_IN > most {
        let head = HEAD.min(most / 3);
        shown.extend(&characters[..head]);
        shown.push('…');
        rest = &characters[first_difference.saturating_sub(LEAD_IN).max(head)..];
        room -= head;
    }
    shown.extend(rest.iter().take(room));
    if rest.len() > room {
        shown.push('…');
    }
    shown
}

/// The bytes of `text` that lie between the start and the end that it shares with `other`.
pub(crate) fn differing_part(text: &str, other: &str) -> Range<usize> {
    let same = |(ours, theirs): (char, char)| (ours == theirs).then_some(ours.len_utf8());
    let start: usize = text.chars().zip(other.chars()).map_while(same).sum();
    let ending: usize = text[start..].chars().rev().zip(other[start..].chars().rev()).map_while(same).sum();
    start..text.len() - ending
}
