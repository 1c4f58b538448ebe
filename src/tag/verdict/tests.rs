use std::ops::Range;

use super::{Coverage, Grade, NextStep, Verdict, particulars};
use crate::ndef::tests::link;
use crate::tag::chip::CHIPS;
use crate::tag::tests::{Dice, altered, blank, holding};
use crate::tag::{Analysis, Image, factory};

fn without(mut image: Image, unread: Range<usize>) -> Image {
    for offset in unread {
        image.memory.set(offset, None);
    }
    image
}

fn said(image: &Image, coverage: Coverage) -> (Verdict, String) {
    let analysis = Analysis::with_tried_repairs(image);
    let verdict = Verdict::of(image, &analysis, coverage);
    let words = format!("{} {}", verdict.sentence, particulars(image, &analysis, coverage).join(" · "));
    (verdict, words)
}

#[test]
fn each_kind_of_tag_gets_its_own_verdict_and_step() {
    let hidden = without(altered("NTAG213", 0, ""), 16..180);
    let private = without(altered("Classic 1K", 0, ""), 64..192);
    let table = [
        (
            altered("NTAG215", 0, ""),
            Grade::Works,
            None,
            "phones open https://a.io. 9 of 492 bytes · writable · no password",
        ),
        (altered("NTAG215", 10, "FF FF E1 10 3E 0F"), Grade::Locked, None, "locked for good"),
        (altered("NTAG213", 167, "04"), Grade::Works, None, "not locked · password for writing"),
        (
            altered("NTAG215", 17, "08 D1 01 04"),
            Grade::Faulty,
            Some(NextStep::Repair),
            "Phones open the wrong link: the",
        ),
        (altered("NTAG215", 18, "51"), Grade::Faulty, Some(NextStep::Repair), "Phones ignore it"),
        (altered("NTAG216", 14, "12"), Grade::Doubtful, Some(NextStep::Repair), "declares 144 bytes"),
        (
            hidden,
            Grade::Protected,
            Some(NextStep::EnterPassword),
            "from page 4 on. locks not read · password for reading",
        ),
        (private, Grade::Protected, Some(NextStep::GiveKey), "no published key opens sectors 1-2"),
        (without(altered("Classic 1K", 0, ""), 960..1024), Grade::Works, None, "sector 15 private"),
        (blank("NTAG213"), Grade::Empty, Some(NextStep::Format), "blank"),
        (holding("SLIX2", &[]), Grade::Empty, None, "ready to be written"),
    ];
    for (image, grade, step, expected) in table {
        let (verdict, words) = said(&image, Coverage::AllThatItGives);
        assert_eq!((verdict.grade, verdict.step), (grade, step), "{words}");
        assert!(words.contains(expected), "{words}");
    }
}

#[test]
fn bytes_that_were_never_asked_for_prove_no_password_and_no_private_key() {
    for image in [without(altered("NTAG213", 0, ""), 16..180), without(altered("Classic 1K", 0, ""), 64..1024)] {
        for coverage in [Coverage::CutShort, Coverage::File] {
            let (verdict, words) = said(&image, coverage);
            assert_eq!(verdict.grade, Grade::Unknown);
            assert!(
                !words.contains("private") && !words.contains("password for") && !words.contains("writable"),
                "{words}"
            );
        }
    }
}

#[test]
fn a_healthy_classic_has_nothing_to_say_of_keys_that_it_never_shows() {
    let image = without(holding("Classic 1K", &link("https://a.io")), 122..128);
    assert_eq!(Analysis::of(&image).findings, []);
}

#[test]
fn no_error_comes_of_bytes_that_were_not_read() {
    let mut dice = Dice(15);
    for chip in CHIPS.iter() {
        let whole = holding(chip.name, &dice.message_of(factory::capacity(chip).min(4000)));
        let units = whole.unit_count();
        for round in 0..24 {
            let start = dice.below(units);
            let end = if round % 2 == 0 { units } else { (start + 1 + dice.below(8)).min(units) };
            let image = without(whole.clone(), start * whole.unit..(end * whole.unit).min(whole.memory.len()));
            let errors: Vec<_> = Analysis::of(&image).errors().map(|error| error.text.clone()).collect();
            assert!(errors.is_empty(), "{} without units {start} to {end}: {errors:?}", chip.name);
        }
    }
}

#[test]
fn a_classic_whose_second_directory_was_not_read_has_no_known_room() {
    let mut image = crate::tag::tests::altered("Classic 4K", 0, "");
    assert_eq!(Analysis::of(&image).capacity, Some(3356));
    for offset in 192..image.memory.len() {
        image.memory.set(offset, None);
    }
    let analysis = Analysis::of(&image);
    assert_eq!(analysis.capacity, None);
    assert!(analysis.tree.iter().any(|field| field.label == "MAD2" && field.value == "not fully read"));
}
