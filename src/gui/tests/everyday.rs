//! Opening, editing, writing and batches.

use std::fs;
use std::time::Duration;

use eframe::egui::{Event, Key, Modifiers, OutputCommand};
use egui_kittest::kittest::Queryable;

use super::window::{Window, home, with_link};
use crate::ndef::tests::link;
use crate::reader::Failure;
use crate::reader::tests::{held, lift_at_write};
use crate::tag::Analysis;
use crate::tag::tests::altered;

#[test]
fn a_dump_is_opened_edited_written_and_read_back() {
    let home = home();
    let path = home.path().join("gate.ron");
    fs::write(&path, crate::file::dump::write(&altered("Classic 1K", 0, ""))).unwrap();
    let mut window = Window::open(home.path(), None, true);
    window.click("Open");
    window.see("no file dialog");
    window.enter(path.to_str().unwrap());
    window.see("gate.ron");
    window.fill("Address", "https://b.io");
    window.click("Write…");
    window.click("Write");
    window.see("Written and verified");
    window.press(Modifiers::COMMAND, Key::S);
    window.see("Saved ");
    assert_eq!(Analysis::of(&crate::file::open(&path, None).unwrap().image).message, Some(link("https://b.io")));
    window.click("On the reader");
    assert_eq!(window.message(), Some(link("https://b.io")));
    assert_eq!(Analysis::of(&window.demo().image(0)).message, window.message());
}

#[test]
fn a_finding_selects_its_bytes_and_its_repair_can_be_undone() {
    let home = home();
    let mut window = Window::open(home.path(), None, false);
    window.click("A broken sample");
    let finding = window.tab().document.analysis().findings[0].clone();
    window.harness.get_by_label_contains(&finding.text).click_accesskit();
    window.harness.run_steps(3);
    assert_eq!(window.selected_bytes(), finding.ranges);
    window.click("Repair all");
    assert!(!window.tab().document.analysis().has_errors());
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.tab().document.analysis().findings[0], finding);
}

#[test]
fn a_byte_reveals_its_field_and_the_tree_follows_typing_in_hex() {
    let home = home();
    let mut window = with_link(&home);
    window.press(Modifiers::COMMAND, Key::G);
    window.enter("@23");
    window.see("offset 23 (0x17)");
    assert!(window.shows("› Record 1"));
    window.press(Modifiers::NONE, Key::ArrowRight);
    window.type_text("7A");
    window.see("Record 1: https://azio");
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.message(), Some(link("https://a.io")));
}

#[test]
fn a_field_selects_its_bytes_which_are_copied() {
    let home = home();
    let mut window = with_link(&home);
    window.click("Record 1: https://a.io");
    window.harness.event(Event::Copy);
    window.harness.step();
    let copied = OutputCommand::CopyText("D1 01 05 55 04 61 2E 69 6F".into());
    assert!(window.harness.output().platform_output.commands.contains(&copied));
    assert!(window.shows("Flags: "));
    window.fill("Filter the tree", "auth0");
    assert!(window.shows("AUTH0: ") && !window.shows("Flags: "));
}

#[test]
fn an_arriving_tag_never_replaces_unsaved_work_and_is_compared_with_the_last() {
    let home = home();
    let mut window = with_link(&home);
    window.fill("Address", "tel:1");
    let other = crate::tag::tests::patched(altered("NTAG215", 23, "'c'"), 5, "77");
    window.reader.demo.place(Some(window.reader.demo.add(other)));
    window.until("a second tab", |window| window.desk().shelf.tabs().len() == 2 && !window.desk().reader.is_reading());
    assert_eq!(window.message(), Some(link("tel:1")));
    window.click("On the reader");
    window.click("Changes");
    window.see("https://a.io → https://c.io");
}

#[test]
fn a_write_waits_for_a_lifted_tag_and_finishes() {
    let home = home();
    let mut window = with_link(&home);
    window.fill("Address", "https://a.io/a/longer/address");
    lift_at_write(&window.reader, 2);
    window.press(Modifiers::COMMAND, Key::Enter);
    window.click("Write");
    window.see("Put the same tag back");
    window.reader.demo.place(Some(0));
    window.see("Written and verified");
    assert_eq!(held(&window.reader), Some(link("https://a.io/a/longer/address")));
}

#[test]
fn locking_cannot_be_clicked_or_entered_before_consent() {
    let home = home();
    let mut window = with_link(&home);
    window.command("lock for good");
    window.click("Lock for good");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(!window.has_written());
    window.click("I agree");
    window.click("Lock for good");
    window.see("Locked and verified");
    assert!(Analysis::of(&window.reader.demo.image(0)).read_only);
}

#[test]
fn unsaved_work_is_asked_about_and_comes_back_after_a_crash_with_the_theme() {
    let home = home();
    let mut window = Window::open(home.path(), None, false);
    window.command("dark theme");
    window.click("Link");
    window.fill("Address", "https://café.fr");
    window.press(Modifiers::COMMAND, Key::W);
    window.see("Save your changes?");
    drop(window);
    let mut window = Window::open(home.path(), None, false);
    window.see("Recovered 1 document");
    assert_eq!(window.message(), Some(link("https://café.fr")));
    assert_eq!(window.desk().settings().theme, crate::workbench::settings::Theme::Dark);
}

#[test]
fn a_record_is_added_from_the_keyboard_and_its_mistake_is_not_called_nothing() {
    let home = home();
    let mut window = with_link(&home);
    window.command("add email");
    window.type_text("nobody");
    window.see("Enter an address such as");
    assert!(window.shows("To correct: ") && !window.shows("nothing is wrong"));
}

#[test]
fn pasted_hex_opens_a_tab_and_pasted_prose_says_why_not() {
    let home = home();
    let mut window = Window::open(home.path(), None, false);
    window.harness.event(Event::Paste("hello there".into()));
    window.see("No hex bytes were found");
    window.harness.event(Event::Paste("d1 01 02 55 05 31".into()));
    window.see("Record 1: tel:1");
    assert_eq!(window.message(), Some(link("tel:1")));
}

#[test]
fn at_rest_the_window_neither_repaints_nor_talks_to_the_tag() {
    let home = home();
    let mut window = with_link(&home);
    let sent = window.reader.script().sent.len();
    window.until("rest", |window| !window.harness.ctx.has_requested_repaint());
    std::thread::sleep(Duration::from_millis(600));
    assert!(!window.harness.ctx.has_requested_repaint());
    assert_eq!(window.reader.script().sent.len(), sent);
}

#[test]
fn a_stopped_service_is_named_and_picked_up_again() {
    let home = home();
    let mut window = with_link(&home);
    window.reader.script().outage = Some(Failure::NoService);
    window.see("No PC/SC service");
    window.reader.script().outage = None;
    window.until("the tag again", |window| window.desk().reader.reading().is_some());
    assert!(!window.shows("No PC/SC service"));
}

#[test]
fn a_long_value_pushes_nothing_out_of_a_small_window() {
    let home = home();
    let mut window = with_link(&home);
    window.fill("Address", &format!("https://a.io/{}", "w".repeat(400)));
    window.harness.set_size([1024.0, 640.0].into());
    window.harness.run_steps(4);
    window.click("Records");
    for label in ["Write…", "Add record", "Remove record 1", "Reader log"] {
        let corner = window.harness.get_by_label(label).rect().max;
        assert!(corner.x <= 1024.0 && corner.y <= 640.0, "{label} ends at {corner}");
    }
}

#[test]
fn a_batch_runs_over_demo_tags_without_a_click_for_each() {
    let home = home();
    let table = home.path().join("desks.csv");
    fs::write(&table, "desk\n007\nB 2\n").unwrap();
    let mut window = Window::open(home.path(), None, true);
    window.click("Lift the tag");
    window.press(Modifiers::COMMAND, Key::N);
    window.fill("Address", "https://a.io/{desk}");
    window.press(Modifiers::COMMAND, Key::B);
    window.click("Choose a table…");
    window.enter(table.to_str().unwrap());
    window.see("2 rows of");
    window.click("Overwrite tags");
    window.click("Start");
    window.see("Put a tag on the reader.");
    for (tag, signal) in
        [(1, "Row 1 is on"), (12, "Row 2 is not used up"), (1, "Already done"), (5, "Every row is done")]
    {
        window.demo().place(Some(tag));
        window.see(signal);
        window.demo().place(None);
        window.see(if signal == "Row 1 is on" { "Put the next tag" } else { signal });
        // The signal comes forward by itself.
        window.click("Link •");
    }
    let held = [1, 5].map(|tag| Analysis::of(&window.demo().image(tag)).message.unwrap());
    assert_eq!(held, [link("https://a.io/007"), link("https://a.io/B%202")]);
    window.click("Batch");
    window.click("End the run");
    drop(window);
    assert_eq!(fs::read_to_string(table.with_extension("log.csv")).unwrap().matches(",written,").count(), 2);
}
