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

/// The stretches of `text`, in bytes, that `other` lacks.
pub(crate) fn differing_parts(text: &str, other: &str) -> Vec<Range<usize>> {
    /// Comparing takes the square of the length, and a row shows no more.
    const MOST_COMPARED: usize = 300;
    const FEWEST_AGREEING: usize = 3;
    let (starts, ours): (Vec<usize>, Vec<char>) = text.char_indices().take(MOST_COMPARED).unzip();
    let theirs: Vec<char> = other.chars().take(MOST_COMPARED).collect();
    let steps = similar::capture_diff_slices(similar::Algorithm::Myers, &ours, &theirs);
    let offset = |index: usize| starts.get(index).copied().unwrap_or(text.len());
    let changes = steps.iter().filter(|step| step.tag() != similar::DiffTag::Equal).map(similar::DiffOp::old_range);
    let parts: Vec<_> =
        changes.filter(|part| !part.is_empty()).map(|part| offset(part.start)..offset(part.end)).collect();
    // In texts that have little in common, the letters that happen to agree are noise.
    match (parts.first(), parts.last()) {
        (Some(first), Some(last)) if similar::get_diff_ratio(&steps, ours.len(), theirs.len()) < 0.6 => {
            let start = if first.start < FEWEST_AGREEING { 0 } else { first.start };
            let end = if text.len() - last.end < FEWEST_AGREEING { text.len() } else { last.end };
            Vec::from_iter(std::iter::once(start..end))
        }
        _ => parts,
    }
}
