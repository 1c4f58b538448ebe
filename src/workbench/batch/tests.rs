use std::fs;
use std::path::Path;
use std::sync::Arc;

use super::{Batch, BatchError, Outcome, Run, RunOptions};
use crate::file::table::inert;
use crate::ndef::tests::link;
use crate::reader::Credentials;
use crate::reader::demo::tags;
use crate::reader::faulty::Faulty;
use crate::reader::tests::{ACR122U, is_write, lift_at_write};
use crate::tag::plan::Consent;
use crate::tag::{Analysis, Chip, Image};

const TABLE: &str = "id\n11\n22\n33\n";

fn batch(template: &str, table: &str) -> Result<Batch, BatchError> {
    Batch::new(&link(template), Some(table.as_bytes()))
}

fn start(log: &Path, table: &str, options: RunOptions) -> Result<Run, BatchError> {
    Run::start(Arc::new(batch("https://a.io/{id}", table)?), log, options)
}

fn fresh(chip: &str, serial: u32) -> Image {
    tags::tag(Chip::named(chip).unwrap(), serial, Some(&[]))
}

/// A reader with four empty tags beside it, and a folder for the log.
fn desk() -> (Faulty, tempfile::TempDir) {
    let reader = Faulty::holding(ACR122U, fresh("NTAG213", 0));
    for serial in 1..4 {
        reader.demo.add(fresh("NTAG213", serial));
    }
    (reader, tempfile::tempdir().unwrap())
}

fn serve(run: &Run, reader: &Faulty, tag: usize) -> Outcome {
    reader.demo.place(Some(tag));
    reader.run(&Credentials::default(), |session| run.serve(session)).unwrap()
}

fn holds(reader: &Faulty, tag: usize) -> Vec<u8> {
    Analysis::of(&reader.demo.image(tag)).message.unwrap()
}

#[test]
fn values_are_escaped_for_where_they_land() {
    let table = "who,site,phone\na b&c,https://b.io/?q=1,+44 20\n";
    for (template, expected) in [
        ("https://a.io/{Who}/{row}/{uid}", "https://a.io/a%20b%26c/1/04AB"),
        ("{site}", "https://b.io/?q=1"),
        ("https://a.io/{{who}}", "https://a.io/{who}"),
        ("tel:{phone}", "tel:+44%2020"),
    ] {
        assert_eq!(batch(template, table).unwrap().render(0, Some(&[4, 0xab])), link(expected), "{template}");
    }
}

#[test]
fn every_bad_row_and_missing_column_is_named_before_the_first_tag() {
    let table = format!("site\nhttps://a.io\nhttps://a.io/{}\nno address\n", "x".repeat(200));
    let check = batch("{site}", &table).unwrap().check(Chip::named("NTAG213"));
    assert_eq!(check.problems.iter().map(|problem| problem.row).collect::<Vec<_>>(), [1, 2]);
    assert!(check.problems[0].text.contains("NTAG213 holds"));
    assert!(batch("tel:{desk}", TABLE).unwrap_err().to_string().contains("{desk}, but the table's columns are id"));
    assert_eq!(batch("tel:{id}", "id,x\n1,a\n,b\n").unwrap().assumptions, ["{id} is empty in row 2."]);
    assert!(matches!(batch("tel:{id}", "id\n"), Err(BatchError::NoRows)));
}

#[test]
fn files_sort_in_row_order_and_never_mix_with_another_runs() {
    let (folder, batch) = (tempfile::tempdir().unwrap(), batch("tel:{id}", TABLE).unwrap());
    batch.save_all(folder.path(), 0..3, 3).unwrap();
    assert_eq!(fs::read(folder.path().join("0002.ndef")).unwrap(), link("tel:22"));
    assert!(matches!(batch.save_all(folder.path(), 0..2, 2), Err(BatchError::StaleRow(_))));
}

#[test]
fn a_failed_tag_keeps_its_row_and_a_done_tag_is_left_alone() {
    let (reader, folder) = desk();
    let run = start(&folder.path().join("log.csv"), TABLE, RunOptions::default()).unwrap();
    assert_eq!([0, 0].map(|tag| serve(&run, &reader, tag)), [Outcome::Written(0), Outcome::AlreadyDone(0)]);
    lift_at_write(&reader, 1);
    assert!(matches!(serve(&run, &reader, 1), Outcome::Failed(1, _)));
    run.set_paused(true);
    assert_eq!(serve(&run, &reader, 2), Outcome::LeftAlone);
    run.set_paused(false);
    assert_eq!(serve(&run, &reader, 2), Outcome::Written(1));
    run.skip(2).unwrap();
    assert!(run.status().is_finished());
    run.redo(0).unwrap();
    assert_eq!((serve(&run, &reader, 3), holds(&reader, 3)), (Outcome::Written(0), link("https://a.io/11")));
}

#[test]
fn a_tag_lifted_at_any_apdu_never_shares_its_row() {
    for lift in 0.. {
        let (reader, folder) = desk();
        let run = start(&folder.path().join("log.csv"), TABLE, RunOptions::default()).unwrap();
        let mut apdus = 0..;
        reader.meddle(move |_, scene| {
            if apdus.next() == Some(lift) {
                scene.demo.place(None);
            }
            None
        });
        if reader.run(&Credentials::default(), |session| run.serve(session)) == Ok(Outcome::Written(0)) {
            assert!(lift > 5);
            break;
        }
        serve(&run, &reader, 1);
        assert_ne!(holds(&reader, 0), holds(&reader, 1), "lifted at APDU {lift}");
    }
}

#[test]
fn a_crash_at_any_write_loses_no_row_and_repeats_none() {
    for crash in 0.. {
        let (reader, folder) = desk();
        let [log, after] = ["log.csv", "after.csv"].map(|name| folder.path().join(name));
        let run = start(&log, TABLE, RunOptions::default()).unwrap();
        serve(&run, &reader, 0);
        // What is on disk as the tag takes this write is all that the next run gets.
        let (mut writes, mut is_due, copy) = (0.., false, after.clone());
        let text = fs::read(run.status().log).unwrap_or_default();
        reader.meddle(move |apdu, scene| {
            if std::mem::take(&mut is_due) {
                fs::write(&copy, &text).unwrap();
                _ = fs::copy(log.with_added_extension("pending"), copy.with_added_extension("pending"));
                scene.demo.place(None);
            }
            is_due = is_write(apdu) && writes.next() == Some(crash);
            None
        });
        if serve(&run, &reader, 1) == Outcome::Written(1) {
            assert!(crash >= 3);
            break;
        }
        reader.script().meddler = None;
        let run = start(&after, TABLE, RunOptions::default()).unwrap();
        for tag in [2, 0, 1, 3] {
            serve(&run, &reader, tag);
        }
        let mut written: Vec<_> = (0..4).map(|tag| holds(&reader, tag)).filter(|held| !held.is_empty()).collect();
        written.sort();
        assert_eq!(written, ["11", "22", "33"].map(|id| link(&format!("https://a.io/{id}"))), "crash {crash}");
    }
}

#[test]
fn the_frozen_log_resumes_past_half_a_line_but_not_with_another_table() {
    let (reader, folder) = desk();
    let log = folder.path().join("log.csv");
    fs::write(&log, include_str!("../../../tests/frozen/batch-log-1.csv").to_owned() + "3,04:00").unwrap();
    assert!(start(&log, "id\n99\n22\n33\n", RunOptions::default()).unwrap_err().to_string().contains("row 1 is not"));
    let run = start(&log, TABLE, RunOptions::default()).unwrap();
    assert_eq!((run.status().written, run.status().skipped), (1, 1));
    assert_eq!([0, 1].map(|tag| serve(&run, &reader, tag)), [Outcome::AlreadyDone(0), Outcome::Written(2)]);
    assert!(start(&log, TABLE, RunOptions::default()).unwrap_err().to_string().contains("another run"));
}

#[test]
fn a_locking_run_writes_nothing_to_a_tag_that_it_cannot_lock() {
    let (reader, folder) = desk();
    let options = RunOptions { consents: vec![Consent::Lock], ..RunOptions::default() };
    let (run, classic) =
        (start(&folder.path().join("log.csv"), TABLE, options).unwrap(), reader.demo.add(fresh("Classic 1K", 9)));
    assert!(matches!(serve(&run, &reader, classic), Outcome::Failed(0, _)) && holds(&reader, classic).is_empty());
    assert_eq!((serve(&run, &reader, 0), Analysis::of(&reader.demo.image(0)).read_only), (Outcome::Written(0), true));
}

#[test]
fn a_mirror_from_a_tags_earlier_life_does_not_spoil_its_row() {
    let (reader, folder) = desk();
    let used = reader.demo.add(crate::tag::tests::patched(fresh("NTAG213", 9), 164, "44 00 07 FF"));
    serve(&start(&folder.path().join("log.csv"), TABLE, RunOptions::default()).unwrap(), &reader, used);
    assert!(Analysis::of(&reader.demo.image(used)).mirrored.is_empty());
    assert_eq!(holds(&reader, used), link("https://a.io/11"));
}

#[test]
fn no_cell_of_a_log_runs_as_a_formula() {
    assert_eq!(["=1+1", " @x", "a;=1", "written"].map(inert), ["'=1+1", "' @x", "a;'=1", "written"]);
}
