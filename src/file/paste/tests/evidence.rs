//! A chip's name, "not formatted" and an error each need evidence.

use super::styles::{hex, rows};
use super::{loaded, message_in};
use crate::field::Code;
use crate::file::load;
use crate::ndef::tests::link;
use crate::tag::tests::{Dice, holding};
use crate::tag::{Analysis, Layout, State};

fn pages(bytes: &[u8]) -> String {
    rows(bytes, 4, |page, chunk| format!("Page {page}: {}", hex(chunk, " ")))
}

#[test]
fn the_length_of_a_listing_names_no_chip() {
    let ntag216 = holding("NTAG216", &link("tel:1"));
    for count in [16, 45, 135] {
        let image = loaded(&pages(&ntag216.memory.zero_filled()[..count * 4])).image;
        assert!(image.chip.is_none_or(|chip| chip.name == "NTAG216"), "{count} pages: {}", image.chip_name());
        assert!(!Analysis::of(&image).has_errors());
    }
    let classic = holding("Classic 4K", &link("tel:1"));
    let blocks =
        rows(&classic.memory.zero_filled()[..320], 16, |block, chunk| format!("Block {block}: {}", hex(chunk, " ")));
    assert_eq!(loaded(&blocks).image.chip, classic.chip);
}

#[test]
fn a_fragment_is_placed_by_its_content() {
    let message = link("https://a.io/kiln");
    let tag = holding("NTAG215", &message);
    let from_cc = loaded(&hex(&tag.memory.zero_filled()[12..60], " ")).image;
    assert_eq!((from_cc.layout, from_cc.uid(), from_cc.memory.byte(12)), (Layout::Type2, None, Some(0xe1)));

    let long = link(&format!("https://a.io/{}", "kiln/".repeat(12)));
    let classic = holding("Classic 1K", &long);
    let two_sectors = rows(&classic.memory.zero_filled()[64..192], 16, |_, block| hex(block, ""));
    assert_eq!((message_in(&two_sectors), loaded(&two_sectors).image.uid()), (Some(long), None));
}

#[test]
fn a_message_that_runs_past_the_paste_is_unread_and_gets_no_repair() {
    let tag = holding("NTAG215", &link("https://a.io/a/long/way/down"));
    for start in [0, 12, 16, 18] {
        let image = loaded(&hex(&tag.memory.zero_filled()[start..32], " ")).image;
        let analysis = Analysis::with_tried_repairs(&image);
        assert!(!analysis.has_errors() && analysis.findings.iter().all(|finding| finding.repair.is_none()), "{start}");
        assert_eq!(analysis.count(Code::MessageUnread), 1, "{start}");
    }
}

#[test]
fn bytes_that_are_not_understood_say_nothing_of_formatting() {
    let mut dice = Dice(17);
    let keys: Vec<u8> = (0..480).map(|_| dice.below(256) as u8).collect();
    let key_file = load(keys, None).unwrap().image;
    assert_eq!(key_file.chip_name(), "Proxmark3 key file");
    for image in [key_file, loaded("UID: 04 10 20 30 40 50 60").image, loaded("77 66 55 44 33 22").image] {
        let analysis = Analysis::of(&image);
        assert!(analysis.state != State::NotFormatted && analysis.count(Code::NotUnderstood) == 1);
    }
}

#[test]
fn a_status_word_is_no_part_of_the_link() {
    let message = link("https://a.io/kiln");
    assert_eq!(message_in(&format!("{} 90 00", hex(&message, " "))), Some(message));
}
