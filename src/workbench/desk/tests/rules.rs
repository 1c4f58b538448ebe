//! Single rules of the desk that random play does not judge.

use std::fs;

use super::world::{World, ntag, typing};
use crate::field::Secrets;
use crate::file::dump;
use crate::ndef::tests::link;
use crate::reader::Failure;
use crate::reader::tests::lift_at_write;
use crate::tag::tests::patched;
use crate::workbench::desk::order::{Agreement, Hindrance, OrderAction, OrderKind, Prospect, Stage};
use crate::workbench::desk::{Action, Answer, Closing, FileAction, ShelfAction, Standing, Topic};
use crate::workbench::document::Edit;

const AUTH0: usize = 167;
const ACCESS: usize = 168;
const PASSWORD: usize = 172;

fn two_tags() -> World {
    let mut world = World::with(&[ntag(1, "tel:1"), ntag(2, "tel:2")]);
    world.place(Some(0));
    world
}

fn standings(world: &World) -> Vec<Standing> {
    let shelf = &world.desk.shelf;
    shelf.tabs().iter().map(|tab| shelf.standing(tab, &world.desk.reader)).collect()
}

fn hindrance(world: &World) -> Option<&Hindrance> {
    if let Prospect::Hindered(hindrance) = &world.order().prospect { Some(hindrance) } else { None }
}

#[test]
fn a_draft_gives_way_to_its_tag_once_written_there_and_not_when_written_elsewhere() {
    let mut world = two_tags();
    world.act(typing(world.tab(), "tel:9"));
    world.place(Some(1));
    world.act(Action::Begin(OrderKind::Write));
    world.confirm();
    assert_eq!(standings(&world), [Standing::OnReader, Standing::Draft]);
    world.place(Some(0));
    world.act(Action::Begin(OrderKind::Write));
    world.confirm();
    assert_eq!(standings(&world), [Standing::OnReader]);
    assert_eq!([world.held(0), world.held(1)], [Some(link("tel:9")), Some(link("tel:9"))]);
}

#[test]
fn a_copy_leaves_its_source_alone_and_at_hand() {
    let mut world = two_tags();
    world.act(Action::Begin(OrderKind::Copy));
    assert_eq!(hindrance(&world), Some(&Hindrance::SourceOfCopy));
    world.place(Some(1));
    assert_eq!(world.order().button(), "Overwrite");
    world.confirm();
    assert_eq!(world.held(1), Some(link("tel:1")));
    assert_eq!(standings(&world), [Standing::OnReader, Standing::Earlier]);
}

#[test]
fn an_agreement_does_not_outlive_the_reading_that_it_was_given_for() {
    let mut world = two_tags();
    world.act(Action::Begin(OrderKind::Lock));
    world.agree_to_all();
    assert!(world.order().can_confirm(&world.desk.reader.keyring));
    world.place(None);
    world.place(Some(0));
    assert!(!world.order().can_confirm(&world.desk.reader.keyring));
}

#[test]
fn a_link_that_changed_elsewhere_is_not_overwritten_without_a_word() {
    let mut world = two_tags();
    world.act(typing(world.tab(), "tel:9"));
    world.place(None);
    world.reader.demo.alter(0, |image| *image = ntag(1, "tel:5"));
    world.place(Some(0));
    world.act(Action::Begin(OrderKind::Write));
    assert_eq!(world.order().proposal().unwrap().agreements, [Agreement::Overtaken("its message".into())]);
}

#[test]
fn a_tag_that_changed_unseen_after_its_plan_was_shown_is_left_alone() {
    let mut world = two_tags();
    world.act(typing(world.tab(), "tel:9"));
    world.act(Action::Begin(OrderKind::Write));
    // As by a phone, between two looks of the reader.
    world.reader.demo.alter(0, |image| *image = ntag(1, "tel:5"));
    world.confirm();
    assert_eq!(world.held(0), Some(link("tel:5")));
    assert_eq!(world.order().failure(), Some(&Failure::NotAsShown));
    assert_eq!(world.order().proposal().unwrap().agreements, [Agreement::Overtaken("its message".into())]);
}

#[test]
fn a_design_on_screen_is_not_taken_to_be_on_the_tag_that_is_locked() {
    let mut world = two_tags();
    world.act(Action::Shelf(ShelfAction::CopyToDesign));
    let is_warned = |world: &mut World| {
        world.act(Action::Begin(OrderKind::Lock));
        let agreements = &world.order().proposal().unwrap().agreements;
        agreements.iter().any(|agreement| matches!(agreement, Agreement::Unwritten { .. }))
    };
    assert!(!is_warned(&mut world));
    world.act(typing(world.tab(), "tel:9"));
    assert!(is_warned(&mut world));
}

#[test]
fn a_password_typed_for_one_tag_never_reaches_the_next() {
    let guarded = |serial, password| patched(patched(ntag(serial, "tel:1"), AUTH0, "04"), PASSWORD, password);
    let mut world = World::with(&[guarded(1, "01 01 01 01"), guarded(2, "02 02 02 02")]);
    world.place(Some(0));
    world.act(Action::OpenDialog(Topic::Credentials));
    world.act(Action::TypeSecret("01010101".into()));
    world.place(Some(1));
    assert!(!world.desk.reader.keyring.has_secret());
    world.act(Action::Read);
    assert_eq!(world.reader.demo.wrong_passwords(1), 0);
}

#[test]
fn a_tag_that_hides_only_its_end_is_written_with_its_password() {
    let tag = patched(patched(patched(ntag(1, "tel:1"), AUTH0, "10"), ACCESS, "80"), PASSWORD, "01 02 03 04");
    let mut world = World::with(&[tag]);
    world.place(Some(0));
    let long = format!("tel:{}", "7".repeat(70));
    world.act(typing(world.tab(), &long));
    world.act(Action::Begin(OrderKind::Write));
    world.act(Action::TypeSecret("01020304".into()));
    world.act(Action::Read);
    world.confirm();
    assert_eq!(world.held(0), Some(link(&long)));
}

#[test]
fn the_window_stays_while_a_write_waits_and_says_so_when_it_is_given_up() {
    let mut world = two_tags();
    world.act(Action::Begin(OrderKind::Erase));
    lift_at_write(&world.reader, 0);
    world.confirm();
    assert!(matches!(world.order().stage, Stage::Waiting(_)));
    world.act(Action::File(FileAction::Close(Closing::Window)));
    assert!(!world.has_quit);
    world.act(Action::Order(OrderAction::Cancel));
    let problems: Vec<_> = world.desk.notices().problems().map(|notice| notice.text.clone()).collect();
    assert!(matches!(&problems[..], [only] if only.contains("was given up")), "{problems:?}");
    world.place(Some(0));
    assert_eq!(world.held(0), Some(link("tel:1")));
}

#[test]
fn a_save_holds_the_tag_that_it_was_chosen_for() {
    let mut world = two_tags();
    world.act(Action::File(FileAction::SaveAs));
    world.act(Action::File(FileAction::Answer(Answer::Save)));
    world.place(Some(1));
    let path = world.folders.data.join("first.ron");
    world.choose_file(path.clone());
    assert_eq!(crate::file::open(&path, None).unwrap().image.uid(), world.reader.demo.image(0).uid());
    assert_eq!(standings(&world), [Standing::OnReader]);
}

#[test]
fn edits_to_a_file_that_has_changed_keep_a_tab_of_their_own() {
    let mut world = two_tags();
    let path = world.folders.data.join("gate.ron");
    fs::write(&path, dump::write(&ntag(5, "tel:5"))).unwrap();
    world.act(Action::File(FileAction::Open(path.clone())));
    world.act(typing(world.tab(), "tel:6"));
    fs::write(&path, dump::write(&ntag(5, "tel:7"))).unwrap();
    world.act(Action::File(FileAction::Open(path)));
    assert_eq!(world.tab().document.analysis().message, Some(link("tel:7")));
    world.act(Action::Shelf(ShelfAction::Previous));
    let older = &world.tab().document;
    assert_eq!((&older.analysis().message, &older.on_disk), (&Some(link("tel:6")), &None));
}

#[test]
fn a_file_is_not_attached_to_records_that_have_moved() {
    let mut world = two_tags();
    world.act(Action::Edit(world.tab().id, Edit::AddRecord("File")));
    world.act(Action::Attach(world.tab().id, vec![1]));
    world.act(Action::Edit(world.tab().id, Edit::Undo));
    let path = world.folders.data.join("note.txt");
    fs::write(&path, "note").unwrap();
    world.choose_file(path);
    assert_eq!(world.desk.notices().problems().count(), 1);
    assert!(world.tab().document.redo_name().is_some());
}

#[test]
fn a_batch_made_from_a_reading_does_not_follow_the_reader() {
    let mut world = two_tags();
    world.act(Action::OpenBatch);
    world.place(Some(1));
    assert_eq!(world.desk.batch.as_ref().unwrap().rows().unwrap().batch.preview(0), "tel:1");
}

#[test]
fn the_log_hides_a_secret_that_was_read_and_one_that_was_written() {
    let mut world = World::with(&[ntag(1, "https://me:QQQQQQQ@a.io")]);
    world.place(Some(0));
    world.act(typing(world.tab(), "https://me:ZZZZZZZZZ@b.io"));
    world.act(Action::Begin(OrderKind::Write));
    world.confirm();
    let log = &world.desk.reader.log;
    let text = |secrets| {
        let lines = log.numbers().filter_map(|number| log.line(number, secrets));
        lines.map(|line| line.to_string()).collect::<String>()
    };
    let hidden = text(Secrets::Hidden);
    let shown = text(Secrets::Shown);
    assert!(shown.contains("51 51 51") && shown.contains("5A 5A 5A"), "{shown}");
    assert!(!hidden.contains(" 51") && !hidden.contains(" 5A") && hidden.contains("65 3A ** **"), "{hidden}");
}
