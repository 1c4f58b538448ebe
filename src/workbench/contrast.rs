//! Shortening two texts so that the place where they differ stays in sight.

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
