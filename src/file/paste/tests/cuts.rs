//! A paste that starts late and ends early gives right bytes or a refusal, and never wrong ones.

use proptest::prelude::*;
use proptest::sample::Index;

use super::read;
use super::styles::{pages, sectors, streams};
use crate::ndef::tests::seeded;
use crate::ndef::{Record, Tnf};
use crate::tag::family::classic;
use crate::tag::tests::holding;
use crate::tag::{Analysis, Image, Layout};

const CHIPS: [&str; 4] = ["NTAG213", "NTAG210", "Ultralight", "Mini"];
const SHORTEST: usize = 60;

/// People select from the start of a line, and a terminal or a forum cuts anywhere.
fn cut(text: &str, start: Option<Index>, end: Index) -> &str {
    let line_starts: Vec<_> = text.match_indices('\n').map(|(at, _)| at + 1).chain([0]).collect();
    let rest = &text[start.map_or(0, |start| *start.get(&line_starts))..];
    // Less than two rows shows no pattern: an address alone is as good as bytes.
    let least = rest.match_indices('\n').nth(1).map_or(SHORTEST, |(at, _)| at).min(rest.len());
    &rest[..least + end.index(rest.len() - least + 1)]
}

/// Whether each byte that is known lies in `whole`, counted from `start`.
fn agrees(image: &Image, whole: &[u8], start: usize) -> bool {
    let mut cells = image.memory.cells(0..image.memory.len()).enumerate();
    cells.all(|(offset, cell)| cell.is_none() || cell.as_ref() == whole.get(start + offset))
}

fn is_right(image: &Image, tag: &Image) -> bool {
    let whole = tag.memory.zero_filled();
    if image.layout == tag.layout {
        return agrees(image, whole, 0) && image.chip.is_none_or(|chip| Some(chip) == tag.chip);
    }
    let is_unplaced = matches!(image.layout, Layout::Unknown | Layout::Tlv | Layout::Message);
    let data_blocks = whole.chunks(classic::BLOCK).filter(|block| !classic::is_trailer(block));
    let without_trailers: Vec<u8> = data_blocks.flatten().copied().collect();
    let is_part_of = |bytes: &[u8]| (0..=bytes.len()).any(|start| agrees(image, bytes, start));
    is_unplaced && (is_part_of(whole) || is_part_of(&without_trailers))
}

fn payloads() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        prop::collection::vec(any::<u8>(), 1..38),
        "[ -~]{1,37}".prop_map(String::into_bytes),
        "[0-9a-f]{1,37}".prop_map(String::into_bytes)
    ]
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_cut_paste_is_right_or_refused(
        chip in prop::sample::select(&CHIPS[..]),
        payload in payloads(),
        start in any::<Option<Index>>(),
        end in any::<Index>(),
    ) {
        let tag = holding(chip, &Record::new(Tnf::Media, "a/b", payload).encode());
        let memory = tag.memory.zero_filled();
        let listings = if tag.layout == Layout::Classic { sectors(memory) } else { pages(memory) };
        for text in listings.into_iter().chain(streams(memory)) {
            let paste = cut(&text, start, end);
            let Ok(image) = read(paste) else { continue };
            prop_assert!(is_right(&image, &tag), "{} {:02X?}\n{}", image.chip_name(), image.memory.zero_filled(), paste);
            let analysis = Analysis::of(&image);
            prop_assert!(image.layout != tag.layout || !analysis.has_errors(), "{:?}\n{}", analysis.findings, paste);
        }
    }
}
