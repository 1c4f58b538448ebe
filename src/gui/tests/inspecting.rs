//! The verdict, the tap list, the reader log and the hex view.

use std::fs;

use eframe::egui::{Event, Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;

use super::window::{Window, home, with_link};
use crate::ndef::form::{Content, Forms};
use crate::ndef::tests::link;
use crate::ndef::types::text::Text;
use crate::reader::demo::tags;
use crate::reader::tests::held;
use crate::tag::Chip;
use crate::tag::tests::{altered, patched};
use crate::workbench::Folders;
use crate::workbench::backups::Backups;

fn tap_pile(window: &mut Window, addresses: &[&str]) {
    for (serial, address) in (1..).zip(addresses) {
        let tag = tags::tag(Chip::named("NTAG213").unwrap(), serial, Some(&link(address)));
        window.place(window.reader.demo.add(tag));
    }
}

#[test]
fn each_verdict_leads_to_its_next_step() {
    let guarded = patched(altered("NTAG213", 167, "04 80"), 172, "01 02 03 04");
    let home = home();
    let mut window = Window::open(home.path(), Some(guarded), false);
    window.see("a password hides it");
    assert!(!window.shows("writable"));
    window.click("Enter the password");
    window.enter("01020304");
    window.see("Record 1: https://a.io");

    window.place(window.reader.demo.add(tags::tag(Chip::named("NTAG215").unwrap(), 5, None)));
    window.click("Format");
    window.click("I agree");
    window.click("Format");
    window.see("ready to be written");

    window.place(window.reader.demo.add(patched(altered("NTAG216", 17, "08 D1 01 04"), 4, "04 00 00 00")));
    window.click("Repair");
    window.see("It works: phones open https://a.io.");
    assert!(window.shows("Draft: these edits are not on the tag"));
}

#[test]
fn a_pile_shows_its_odd_one_which_is_compared_in_a_click() {
    let home = home();
    let mut window = Window::open(home.path(), None, false);
    tap_pile(&mut window, &["https://a.io/menu", "https://a.io/menu", "https://a.io/mneu", "https://a.io/menu"]);
    window.place(1);
    assert!(window.shows("Tap 5: https://a.io/menu, works repeats tap 1"));
    window.click("Tap 3: https://a.io/mneu, works odd one out");
    assert_eq!(window.message(), Some(link("https://a.io/mneu")));
    window.click("Compare");
    assert!(window.shows("URI: https://a.io/menu → https://a.io/mneu") && !window.shows("UID: 04"));
    window.click("The UID differs too");
    window.fill("Filter the taps", "odd");
    assert!(window.shows("Tap 3:") && !window.shows("Tap 1:"));
}

#[test]
fn the_tap_list_survives_a_crash_and_is_exported_and_cleared() {
    let home = home();
    let mut window = Window::open(home.path(), None, false);
    tap_pile(&mut window, &["tel:1", "tel:2"]);
    drop(window);
    let mut window = Window::open(home.path(), None, false);
    window.click("Tap 1: tel:1");
    assert_eq!(window.message(), Some(link("tel:1")));
    let table = home.path().join("pile.csv");
    window.click("Export the tap list…");
    window.choose_path(&table);
    window.see("Saved ");
    assert_eq!(fs::read_to_string(table).unwrap().lines().count(), 3);
    window.click("Clear the tap list…");
    window.click("Clear the list");
    drop(window);
    assert!(!home.path().join("taps.jsonl").exists());
}

#[test]
fn the_log_marks_a_lost_frame_and_its_retry() {
    let home = home();
    let mut window = Window::open(home.path(), None, false);
    let mut apdus = 0..;
    window.reader.meddle(move |apdu, scene| (apdus.next() == Some(3)).then(|| Ok(scene.demo.lose_frame(apdu))));
    window.place(0);
    window.press(Modifiers::COMMAND, Key::Num3);
    window.fill("Filter the log", "retry");
    assert!(window.shows("A tag is placed: NTAG213") && !window.shows("Get UID"));
    window.click("Retry: ");
    assert!(window.shows("In full"));
}

#[test]
fn the_console_sends_a_read_at_once_and_a_write_only_with_consent_and_a_backup() {
    let home = home();
    let mut window = with_link(&home);
    window.press(Modifiers::COMMAND, Key::Num3);
    window.fill("APDU", "ff b0 00 04 10");
    window.press(Modifiers::NONE, Key::Enter);
    window.see("Your APDU: OK");
    window.fill("APDU", "FF D6 00 04 04 03 00 FE 00");
    window.press(Modifiers::NONE, Key::Enter);
    window.see("not known to be a read");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(!window.has_written());
    window.click("Send it anyway");
    window.until("the tag read again", |window| window.message() == Some(Vec::new()));
    assert_eq!(held(&window.reader), Some(Vec::new()));
    assert_eq!(Backups::new(&Folders::within(home.path().into())).list().len(), 1);
}

#[test]
fn a_paste_goes_over_the_selection_or_says_why_not() {
    let home = home();
    let mut window = with_link(&home);
    window.click("Decimal numbers");
    window.type_at_page(10, "");
    window.harness.event(Event::Paste("0xDE, 0xAD\n".into()));
    window.harness.run_steps(3);
    assert_eq!(window.tab().document.image().memory.get(64..66), Some(&[0xde, 0xad][..]));
    window.press(Modifiers::SHIFT, Key::ArrowRight);
    window.harness.event(Event::Paste("01 02 03".into()));
    window.see("it has 3 bytes, and the selection has 2");
    assert_eq!(window.desk().shelf.tabs().len(), 1);
}

#[test]
fn f10_opens_the_menus_and_two_tabs_never_share_a_name() {
    let home = home();
    let mut window = Window::open(home.path(), None, false);
    window.press(Modifiers::COMMAND, Key::N);
    window.press(Modifiers::COMMAND, Key::N);
    assert!(window.harness.query_by_label("Link (2)").is_some() && !window.shows("Save as…"));
    window.press(Modifiers::NONE, Key::F10);
    assert!(window.shows("Save as…"));
}

#[test]
fn a_paste_shows_which_of_its_lines_were_used() {
    let home = home();
    let mut window = Window::open(home.path(), None, false);
    let paste = "From the kiosk:\nPage 4: 03 07 D1 01\nPage 5: 03 55 05 31\nPage 6: 32 FE 00 00\ncrc 9A 7B 6C 5D 4E\n";
    window.harness.event(eframe::egui::Event::Paste(paste.into()));
    window.click("Lines used");
    for line in ["Line 1, no data", "Line 3, used", "Line 5, left out"] {
        window.see(line);
    }
}

#[test]
fn the_reader_is_tested_and_its_capture_opens_with_the_tag_and_the_log() {
    let home = home();
    let mut window = with_link(&home);
    let before = window.reader.demo.image(0);
    window.command("Test my reader");
    window.click("Also write to this tag");
    window.click("Run the test");
    window.see("verified both times");
    assert!(window.has_written() && !window.shows("FAILED"));
    assert_eq!(window.reader.demo.image(0), before);

    let path = home.path().join("capture.ron");
    window.click("Save a capture…");
    window.choose_path(&path);
    window.see("It holds what the tag holds");
    window.open_file(&path);
    window.see("This is its last tag");
    window.click("Reader log");
    window.see("READ");
    assert!(window.tab().log.is_some() && !window.shows("Send"));
}

#[test]
fn a_failure_that_cannot_be_explained_offers_a_capture() {
    let home = home();
    let mut window = with_link(&home);
    window.reader.meddle(|apdu, _| (apdu[1] != 0xca).then(|| Err(crate::reader::Failure::Reader("stalled".into()))));
    assert!(!window.shows("Save a capture"));
    window.click("Read");
    window.see("The reader failed: stalled");
    window.click("Save a capture…");
    window.see("no file dialog");
}

#[test]
fn a_byte_of_a_far_record_brings_its_form_into_view() {
    let home = home();
    let texts = (0..150).map(|number| Content::Text(Text::english(&format!("Bin {number:03}"))));
    let message = Forms::of(texts).encode();
    let path = home.path().join("bins.ndef");
    fs::write(&path, &message).unwrap();
    let mut window = Window::open(home.path(), None, false);
    window.open_file(&path);
    window.see("bins.ndef");
    window.press(Modifiers::COMMAND, Key::G);
    window.enter(&(message.len() - 1).to_string());
    window.harness.run_steps(60);
    assert_eq!(window.selected_bytes().start(), Some(message.len() - 1));
    let mut fields = window.harness.query_all_by_role(Role::MultilineTextInput);
    let last = fields.find(|field| field.value().as_deref() == Some("Bin 149")).unwrap();
    let below_the_forms = window.harness.get_by_label("iPhone").rect().top();
    assert!(last.rect().bottom() < below_the_forms - 50.0, "{:?} is hidden at {below_the_forms}", last.rect());
}
