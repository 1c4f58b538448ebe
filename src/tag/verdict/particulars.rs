//! What stands under a verdict: the room, the locks, the password and the maker's signature.

use super::Coverage;
use crate::field::text;
use crate::tag::{Analysis, Guard, Image, Protection, TapCheck};

/// A phrase for each thing that is known. The chip and the UID are the caller's to add.
pub(crate) fn particulars(image: &Image, analysis: &Analysis, coverage: Coverage) -> Vec<String> {
    let originality = match analysis.is_original {
        Some(true) => Some("signed by NXP".into()),
        Some(false) => Some("signature not NXP's".into()),
        None => None,
    };
    let count = match analysis.tap {
        Some(TapCheck::Good { counter: Some(counter) }) => Some(format!("tap {counter}")),
        _ => None,
    };
    let phrases = [room(analysis), locks(image, analysis), protection(analysis, coverage), count, originality];
    phrases.into_iter().flatten().collect()
}

fn room(analysis: &Analysis) -> Option<String> {
    let used = analysis.message.as_ref()?.len();
    Some(match analysis.capacity {
        Some(capacity) => format!("{used} of {capacity} bytes"),
        None => text::count(used, "byte"),
    })
}

fn locks(image: &Image, analysis: &Analysis) -> Option<String> {
    if !image.layout.is_writable() {
        return None;
    }
    let slot = analysis.slot.as_ref().map(|slot| &slot.ranges);
    let lock_bytes = analysis.guarded_by(Guard::Lock).below(image.memory.len());
    let phrase = if analysis.is_locked() {
        if analysis.locked.is_empty() { "marked read-only" } else { "locked" }
    } else if slot.is_some_and(|slot| !slot.within(&analysis.locked).is_empty()) {
        "partly locked"
    } else if image.memory.first_unknown(&lock_bytes).is_some() {
        "locks not read"
    } else if slot?.within(&analysis.protected).is_empty() {
        "writable"
    } else {
        "not locked"
    };
    Some(phrase.into())
}

fn protection(analysis: &Analysis, coverage: Coverage) -> Option<String> {
    let was_refused = coverage == Coverage::AllThatItGives;
    Some(match &analysis.protection {
        Protection::NotOffered => return None,
        Protection::Off { secret } => format!("no {secret}"),
        Protection::Writes { secret } => format!("{secret} for writing"),
        Protection::Reads { secret } => format!("{secret} for reading and writing"),
        Protection::Unread { secret } if was_refused => format!("{secret} for reading and writing"),
        Protection::Unread { secret } => format!("{secret} settings not read"),
        Protection::Sectors { unopened } if unopened.is_empty() => "every sector read".into(),
        Protection::Sectors { unopened } => {
            let sectors = text::numbered("sector", unopened.iter().copied());
            format!("{sectors} {}", if was_refused { "private" } else { "not read" })
        }
    })
}
