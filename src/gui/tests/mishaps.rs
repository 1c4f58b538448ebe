//! Swapped tags, files that change, and edits that are not where a person thinks.

use std::fs;

use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::window::{Window, home, with_link};
use crate::file::{self, dump};
use crate::ndef::tests::link;
use crate::reader::demo::tags;
use crate::reader::tests::held;
use crate::tag::tests::{altered, holding, patched};
use crate::tag::{Analysis, Chip};

const PAGE_20: usize = 80;
const PAGE_30: usize = 120;

/// Gives the new tag's number.
fn add_tag(window: &Window, address: Option<&str>) -> usize {
    let message = address.map(link).unwrap_or_default();
    window.reader.demo.add(tags::tag(Chip::named("NTAG215").unwrap(), 77, Some(&message)))
}

fn message_on(window: &Window, tag: usize) -> Option<Vec<u8>> {
    Analysis::of(&window.reader.demo.image(tag)).message
}

#[test]
fn a_lock_warns_of_unwritten_edits_and_then_shows_what_it_locked() {
    let home = home();
    let mut window = with_link(&home);
    window.fill("Address", "https://new.io");
    window.command("lock for good");
    window.see("What you have open is not on the tag (URI: https://new.io)");
    window.click("I agree");
    window.click("Lock for good");
    assert!(!window.has_written());
    window.click("Lock the tag without it");
    window.click("Lock for good");
    window.see("Locked and verified");
    window.until("the locked tag", |window| window.tab().document.analysis().read_only);
    assert_eq!(window.message(), Some(link("https://a.io")));

    window.press(Modifiers::COMMAND, Key::PageDown);
    assert!(window.shows("these edits are not on") && !window.tab().document.analysis().read_only);
    let report = home.path().join("report.txt");
    window.command("export a report");
    window.choose_path(&report);
    window.see("Saved ");
    assert!(fs::read_to_string(report).unwrap().starts_with("A draft, with edits that are not on the tag"));
}

#[test]
fn unwritten_edits_can_be_written_from_the_lock_dialog() {
    let home = home();
    let mut window = with_link(&home);
    window.fill("Address", "https://new.io");
    window.command("lock for good");
    window.click("Write it first…");
    window.click("Write");
    window.see("Written and verified");
    assert_eq!(held(&window.reader), Some(link("https://new.io")));
}

#[test]
fn raw_edits_and_an_erase_wait_for_their_own_tag() {
    let home = home();
    let mut window = with_link(&home);
    let other = add_tag(&window, Some("tel:2"));
    window.type_at_page(20, "AA");
    for command in ["write…", "erase"] {
        window.place(0);
        window.command(command);
        window.see("Holds now");
        window.place(other);
        window.see("another tag is on the reader");
        window.press(Modifiers::NONE, Key::Enter);
        window.click("Cancel");
    }
    assert!(!window.has_written());
}

#[test]
fn enter_does_not_write_a_tag_that_was_swapped_in() {
    let home = home();
    let mut window = with_link(&home);
    let other = add_tag(&window, Some("tel:2"));
    window.fill("Address", "tel:1");
    window.press(Modifiers::COMMAND, Key::Enter);
    window.see("Holds now");
    window.place(other);
    window.see("This is another tag than");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(!window.desk().is_writing() && !window.has_written());
    window.click("Overwrite");
    window.see("Written and verified");
    assert_eq!([message_on(&window, 0), message_on(&window, other)], [Some(link("https://a.io")), Some(link("tel:1"))]);
}

#[test]
fn history_says_whose_backup_it_is_and_keeps_it_for_that_tag() {
    let home = home();
    let mut window = with_link(&home);
    window.command("erase");
    window.click("Erase");
    window.see("Erased and verified");
    window.place(add_tag(&window, Some("tel:2")));
    window.command("history");
    window.see("Another tag · URI: https://a.io");
    window.click("Write back…");
    window.see("another tag is on the reader");
    window.click("Write only the backup's message");
    window.click("Overwrite");
    window.see("written back");
    assert_eq!(message_on(&window, 1), Some(link("https://a.io")));
}

#[test]
fn a_raw_edit_leaves_alone_what_changed_elsewhere_and_names_a_clash() {
    let home = home();
    let mut window = with_link(&home);
    window.type_at_page(20, "AA");
    let newer = patched(holding("NTAG215", &link("https://newer.io")), PAGE_30, "BB");
    window.reader.demo.alter(0, |image| *image = patched(newer.clone(), PAGE_20, "CC"));
    window.place(0);
    window.press(Modifiers::COMMAND, Key::Enter);
    window.click("The tag has changed in page 20 since you read it");
    window.click("Write");
    window.see("Written and verified");
    assert_eq!(window.reader.demo.image(0).memory, patched(newer, PAGE_20, "AA").memory);
}

#[test]
fn a_reading_is_copied_by_swapping_tags_under_write_or_by_the_command() {
    for (command, button) in [("write…", "Write"), ("copy to another tag", "Copy")] {
        let home = home();
        let mut window = with_link(&home);
        let empty = add_tag(&window, None);
        window.command(command);
        window.place(empty);
        window.see("URI: https://a.io");
        window.click(button);
        window.see("and verified");
        assert_eq!(message_on(&window, empty), Some(link("https://a.io")), "{command}");
    }
}

#[test]
fn a_file_that_changed_on_disk_is_read_again_and_never_saved_over_unasked() {
    let home = home();
    let path = home.path().join("gate.ron");
    let change_file = |address| fs::write(&path, dump::write(&holding("NTAG213", &link(address)))).unwrap();
    let in_file = |path| Analysis::of(&file::open(path, None).unwrap().image).message;
    let mut window = Window::open(home.path(), None, false);
    change_file("https://one.io");
    window.open_file(&path);
    window.see("Record 1: https://one.io");
    change_file("https://two.io");
    window.open_file(&path);
    window.see("Record 1: https://two.io");

    window.fill("Address", "https://mine.io");
    change_file("https://three.io");
    window.press(Modifiers::COMMAND, Key::S);
    window.click("Save under another name…");
    window.see("no file dialog");
    window.press(Modifiers::NONE, Key::Enter);
    window.see("Saved ");
    assert_eq!(in_file(&path), Some(link("https://three.io")));
    assert_eq!(in_file(&home.path().join("gate-mine.ron")), Some(link("https://mine.io")));
}

#[test]
fn a_plan_shows_where_long_links_differ_and_what_a_longer_one_runs_over() {
    let home = home();
    let stem = format!("https://a.io/{}", "campaign/".repeat(30));
    let tag = patched(holding("NTAG215", &link(&format!("{stem}old"))), 312, "'SN-4711'");
    let mut window = Window::open(home.path(), Some(tag), false);
    window.fill("Address", &format!("{stem}new-and-a-good-deal-longer"));
    window.press(Modifiers::COMMAND, Key::Enter);
    window.see("put there by a vendor");
    let in_plan = |text: &str| {
        window
            .harness
            .query_all_by_label_contains("URI: ")
            .any(|line| line.value().is_some_and(|line| line.contains(text)))
    };
    assert!(in_plan("campaign/old") && in_plan("campaign/new-and"));
    assert!(window.shows("SN-4711"));
}

#[test]
fn a_rejected_password_is_said_beside_the_findings_and_goes_with_the_next_read() {
    let home = home();
    let guarded = patched(patched(altered("NTAG215", 527, "04"), 528, "80"), 532, "01 02 03 04");
    let mut window = Window::open(home.path(), Some(guarded), false);
    window.command("read with a password");
    window.enter("99999999");
    window.see("did not accept the password");
    let notice = window.harness.get_by_label_contains("did not accept the password").rect();
    let finding = &window.tab().document.analysis().findings[0].text;
    assert!(!window.harness.get_by_label_contains(finding).rect().intersects(notice));
    window.command("read with a password");
    window.enter("01020304");
    window.see("Record 1: https://a.io");
    assert!(!window.shows("did not accept the password"));
}

#[test]
fn a_mistake_in_an_id_or_in_a_posters_part_is_among_the_findings() {
    let home = home();
    let mut window = with_link(&home);
    window.click("ID");
    window.fill("ID", &"x".repeat(300));
    assert!(window.shows("To correct: ") && !window.shows("nothing is wrong"));

    window.command("new smart poster");
    window.click("Inspect");
    window.fill("Address", "https://a.io");
    window.fill("Text", "Menu");
    window.see("nothing is wrong");
    window.fill("Language", &"e".repeat(70));
    assert!(window.shows("To correct: ") && !window.shows("nothing is wrong"));
}
