//! What is known of every chip, and how a chip is looked up. The rows are in each family's folder.

use super::layout::CHIP_LISTS;
use super::{Kind, Layout};

// Makers, as a UID names them.
pub(crate) const ST: u8 = 0x02;
pub(crate) const NXP: u8 = 0x04;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Chip {
    pub name: &'static str,
    /// The bytes in a whole image; for a chip that has files, in its NDEF file.
    pub size: usize,
    pub kind: Kind,
}

/// Where chips share a size, the commoner one comes first.
pub(crate) static CHIPS: &[Chip] = &joined::<{ count(CHIP_LISTS) }>(CHIP_LISTS);

const fn count(lists: &[&[Chip]]) -> usize {
    match lists {
        [] => 0,
        [first, rest @ ..] => first.len() + count(rest),
    }
}

const fn joined<const COUNT: usize>(mut lists: &[&[Chip]]) -> [Chip; COUNT] {
    let mut chips = [lists[0][0]; COUNT];
    let mut filled = 0;
    while let [list, rest @ ..] = lists {
        let (_, free) = chips.split_at_mut(filled);
        let (place, _) = free.split_at_mut(list.len());
        place.copy_from_slice(list);
        filled += list.len();
        lists = rest;
    }
    chips
}

impl Chip {
    /// Whatever the case and spacing, and with or without the maker's brand: `classic1k` will do.
    pub fn named(name: &str) -> Option<&'static Self> {
        let wanted = plain_name(name);
        CHIPS.iter().find(|chip| plain_name(chip.name) == wanted)
    }

    /// The longest run of words in a title that names a chip.
    pub fn named_in(title: &str) -> Option<&'static Self> {
        const SEARCHED_WORDS: usize = 32;
        const LONGEST_NAME: usize = 4;
        let words = title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let words: Vec<_> = words.take(SEARCHED_WORDS).collect();
        let mut names = (1..=LONGEST_NAME).rev().flat_map(|length| words.windows(length));
        names.find_map(|name| Self::named(&name.concat()))
    }

    /// The chips of a layout that a size alone suggests, the commonest first.
    pub fn all_sized(layout: Layout, size: usize) -> impl Iterator<Item = &'static Self> {
        let sized = CHIPS.iter().filter(move |chip| chip.layout() == layout && chip.size == size);
        sized.filter(move |chip| layout.family().is_told_by_size(chip))
    }

    pub fn sized(layout: Layout, size: usize) -> Option<&'static Self> {
        Self::all_sized(layout, size).next()
    }

    pub fn layout(&self) -> Layout {
        self.kind.layout()
    }
}

fn plain_name(name: &str) -> String {
    let letters: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
    letters.to_ascii_lowercase().replace("mifare", "").replace("icode", "")
}
