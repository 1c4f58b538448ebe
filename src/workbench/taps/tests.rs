use std::fs;
use std::time::Duration;

use super::{Arrangement, Column, Journal, Occasion, Tap, Taps, table};
use crate::ndef::tests::{bytes, link};
use crate::reader::demo::tags;
use crate::reader::worker::Reading;
use crate::tag::verdict::Grade;
use crate::tag::{Analysis, Chip};
use crate::workbench::Folders;

fn tap_holding(serial: u32, message: &[u8]) -> Tap {
    let reading = Reading {
        image: tags::tag(Chip::named("NTAG213").unwrap(), serial, Some(message)),
        time: "2026-03-01T08:00:00Z".parse().unwrap(),
        reader: "Desk reader".into(),
        duration: Duration::ZERO,
        apdus: 0,
        failure: None,
    };
    Tap::new(&reading, Occasion::Placed)
}

fn pile(addresses: impl IntoIterator<Item = String>) -> Taps {
    let mut taps = Taps::default();
    for (serial, address) in (1..).zip(addresses) {
        taps.push(tap_holding(serial, &link(&address)));
    }
    taps
}

fn odd_ones(taps: &Taps) -> Vec<usize> {
    (0..taps.all().len()).filter(|index| taps.marks(*index).differs_from.is_some()).collect()
}

#[test]
fn the_odd_one_is_found_wherever_it_lies_and_however_the_others_vary() {
    const NAMES: [&str; 10] = ["ana", "bo", "cy", "di", "ed", "flo", "gus", "hal", "ivy", "jo"];
    let kinds: [fn(usize) -> String; 3] =
        [|_| "menu".into(), |n| format!("desk/{}", n * 7), |n| format!("p/{}", NAMES[n])];
    for ending in kinds {
        for wrong in [0, 4, 9] {
            let host = |n| if n == wrong { "cafe.exmaple" } else { "cafe.example" };
            let taps = pile((0..10).map(|n| format!("https://{}/{}", host(n), ending(n))));
            assert_eq!(odd_ones(&taps), [wrong], "{}", ending(0));
        }
        assert!(odd_ones(&pile((0..10).map(|n| format!("https://a.io/{}", ending(n))))).is_empty());
    }
}

#[test]
fn two_piles_in_a_row_and_a_mixed_one_have_no_odd_one() {
    assert!(odd_ones(&pile((0..16).map(|n| format!("https://{}.io/x", if n < 8 { "a" } else { "b" })))).is_empty());
    assert!(odd_ones(&pile(["a.io/1", "b.io/2", "c.io/3", "d.io/4"].map(|end| format!("https://{end}")))).is_empty());
}

#[test]
fn a_tag_that_comes_back_is_marked_but_one_read_again_is_not() {
    let again = Tap { occasion: Occasion::ReadAgain, ..tap_holding(1, &[]) };
    let taps = Taps::of([tap_holding(1, &[]), again, tap_holding(2, &[]), tap_holding(1, &[])]);
    assert_eq!([0, 1, 2, 3].map(|index| taps.marks(index).repeats), [None, None, None, Some(0)]);
}

#[test]
fn the_list_sorts_and_filters() {
    let taps = Taps::of([
        tap_holding(3, &link("tel:2")),
        tap_holding(1, &bytes("D1 01 09 'U'")),
        tap_holding(2, &link("tel:1")),
    ]);
    let arranged = |by, filter: &str| taps.arranged(&Arrangement { by, is_reversed: false, filter: filter.into() });
    assert_eq!(arranged(Column::Time, ""), [2, 1, 0]);
    assert_eq!(arranged(Column::Uid, ""), [1, 2, 0]);
    assert_eq!(arranged(Column::Verdict, "")[0], 1);
    assert_eq!(arranged(Column::Content, "TEL works"), [2, 0]);
    assert_eq!(arranged(Column::Time, "00:03:80"), [0]);
}

#[test]
fn a_table_gives_the_uid_four_ways_and_no_formula() {
    let taps = Taps::of([tap_holding(0x0102_0304, &bytes("D1 01 0D 'T' 02 'en=A1;=cmd()'"))]);
    let table = table::csv(&taps);
    let row = csv::Reader::from_reader(table.as_bytes()).records().next().unwrap().unwrap();
    let uid = &taps.all()[0].uid;
    let number = uid.iter().fold(0_u64, |number, byte| number << 8 | u64::from(*byte));
    assert_eq!((&row[4], &row[5]), (&*number.to_string(), &*(number.swap_bytes() >> 8).to_string()));
    assert_eq!(row[3].split(':').rev().collect::<Vec<_>>().join(":"), &row[2]);
    assert_eq!(&row[9], "'=A1;'=cmd()");
}

#[test]
fn the_frozen_journal_opens_and_grows_past_half_a_line() {
    let home = tempfile::tempdir().unwrap();
    let frozen = include_str!("../../../tests/frozen/taps-1.jsonl");
    fs::write(home.path().join("taps.jsonl"), format!("{frozen}\n{{\"version\":1,\"ti")).unwrap();
    let journal = Journal::new(&Folders::within(home.path().into()));
    let added = tap_holding(2, &link("tel:2"));
    journal.add(added.clone()).unwrap();
    let [old, new] = &journal.load().unwrap()[..] else { panic!("not two taps") };
    assert_eq!((old.grade, &*old.reader, new), (Grade::Empty, "Desk reader", &added));
    assert_eq!(Analysis::of(&old.reading().unwrap().image).message, Some(Vec::new()));
    journal.clear().unwrap();
    assert_eq!(journal.load().unwrap(), []);
}

#[test]
fn a_scan_counts_on_from_its_tables_rows() {
    let earlier = pile(["https://a.io/1", "https://a.io/2"].map(String::from));
    let mut taps = super::table::earlier_taps(&super::table::csv(&earlier));
    assert_eq!((taps.push(earlier.all()[1].clone()), taps.marks(2).repeats), (2, Some(1)));
}
