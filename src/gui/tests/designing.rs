//! The Design view, and setting up a batch.

use std::fs;

use eframe::egui::{Event, Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::window::{Window, home, with_link};
use crate::ndef::tests::link;
use crate::reader::demo::tags;
use crate::reader::tests::held;
use crate::tag::{Analysis, Chip, Image};
use crate::workbench::picture::tests::photo;

fn empty(chip: &str, serial: u32) -> Image {
    tags::tag(Chip::named(chip).unwrap(), serial, Some(&[]))
}

fn paste(window: &mut Window, text: &str) {
    window.harness.event(Event::Paste(text.into()));
    window.harness.run_steps(4);
}

/// Puts an empty tag on the reader without waiting for it, since a batch takes it unread.
fn offer(window: &mut Window, tag: Image) -> usize {
    let number = window.reader.demo.add(tag);
    window.reader.demo.place(Some(number));
    number
}

#[test]
fn a_pasted_link_is_tidied_and_written_in_three_clicks_with_no_byte_in_sight() {
    let home = home();
    let mut window = Window::open(home.path(), None, false);
    window.click("Link");
    assert!(window.shows("Fill in the form"));
    let place = window.harness.get_by_label("Add Text").rect();
    paste(&mut window, " https://bakery.example/menu ");
    window.type_text("s");
    assert_eq!(window.message(), Some(link("https://bakery.example/menus")));
    assert_eq!(window.harness.get_by_label("Add Text").rect(), place);
    window.place(window.reader.demo.add(empty("NTAG215", 1)));
    window.see("25 of 492 bytes on this NTAG215");
    window.click("Write this tag");
    for word in ["URI", "APDU", "TLV", "scheme", "Page", "Memory"] {
        assert!(!window.shows(word), "{word}");
    }
    window.click("Write");
    window.see("Written and verified");
    window.click("Inspect");
    window.see("Memory");
}

#[test]
fn tidying_shows_and_stays_undone() {
    let home = home();
    let mut window = with_link(&home);
    window.command("new location");
    paste(&mut window, "52,52 13,405");
    assert_eq!(window.message(), Some(link("geo:52.52,13.405")));
    window.see("Tidied. It was \"52,52 13,405\"");
    window.click("Undo");
    window.press(Modifiers::NONE, Key::Tab);
    assert_eq!(window.message(), Some(link("geo:52,52 13,405,")));

    window.command("new link");
    window.fill("Address", "bakery.example");
    window.press(Modifiers::COMMAND, Key::Enter);
    window.see("Link: https://bakery.example");
}

#[test]
fn tab_leads_from_a_tidied_field_to_the_next_one() {
    let home = home();
    let mut window = with_link(&home);
    window.command("new openspool");
    paste(&mut window, " Acme ");
    window.press(Modifiers::NONE, Key::Tab);
    paste(&mut window, "PETG");
    assert!(String::from_utf8_lossy(&window.message().unwrap()).contains(r#""brand":"Acme","type":"PETG""#));
}

#[test]
fn a_space_at_the_end_of_a_masked_key_is_pointed_out_and_kept() {
    let home = home();
    let mut window = with_link(&home);
    window.command("new wi-fi");
    window.fill("Key", "open sesame ");
    window.fill("Network name", "Lobby");
    window.see("The key starts or ends with a space");
    assert!(window.message().unwrap().windows(7).any(|part| part == b"sesame "));
}

#[test]
fn a_dead_link_is_repaired_in_a_click_and_is_never_called_verified() {
    let home = home();
    let mut window = with_link(&home);
    window.command("new link");
    for (typed, flaw) in [("https://a.io/{name}", "Nothing fills in {name}"), ("https://bakery,example", "a comma")] {
        window.fill("Address", typed);
        window.click("Write this tag");
        window.click("I agree");
        window.click("Write");
        window.see("will not work as meant");
        assert!(window.shows(flaw) && !window.shows("verified"));
        window.until("the tag", |window| window.desk().reader.reading().is_some());
    }
    window.click("Use https://bakery.example");
    assert_eq!(window.message(), Some(link("https://bakery.example")));
}

#[test]
fn a_vcf_opens_as_a_contact_and_saves_as_a_design_with_its_ending() {
    let home = home();
    let card = home.path().join("ann.vcf");
    fs::write(&card, "BEGIN:VCARD\nVERSION:3.0\nN:Lee;Ann;;;\nFN:Ann Lee\nTEL:1\nTEL;TYPE=WORK:2\nEND:VCARD\n")
        .unwrap();
    fs::write(home.path().join("taken.ron"), "mine").unwrap();
    let mut window = with_link(&home);
    window.open_file(&card);
    window.see("Phone 2 (work)");
    window.harness.get_by_label("Another e-mail").scroll_to_me();
    window.click("Another e-mail");
    window.fill("E-mail 2", "ann@a.io");
    window.press(Modifiers::COMMAND, Key::S);
    window.choose_path(&home.path().join("taken"));
    window.click("Save under another name…");
    window.choose_path(&home.path().join("ann v1.2"));
    window.see("Saved");
    let saved = fs::read_to_string(home.path().join("ann v1.2.ron")).unwrap();
    assert!(saved.contains("Design(") && saved.contains("EMAIL:ann@a.io"));
    assert_eq!(fs::read_to_string(home.path().join("taken.ron")).unwrap(), "mine");
}

#[test]
fn an_oversized_picture_is_shrunk_to_the_tag_on_the_reader() {
    let home = home();
    let path = home.path().join("logo.dat");
    fs::write(&path, photo()).unwrap();
    let mut window = with_link(&home);
    window.command("new file");
    window.click("File…");
    window.choose_path(&path);
    window.see("too many for NTAG215");
    window.click("Shrink it to fit");
    window.until("a fit", |window| !window.shows("too many"));
    assert!(window.tab().document.analysis().summary()[0].starts_with("Picture"));
}

#[test]
fn a_batch_is_set_up_in_five_clicks_and_leaves_a_used_tag_alone() {
    let home = home();
    let table = home.path().join("sites.csv");
    fs::write(&table, "who,Web site\nA,https://a.io/?x=1\nB, b.io \nC,b.io\n").unwrap();
    let mut window = Window::open(home.path(), None, false);
    window.click("Write many…");
    window.click("Choose a table…");
    window.choose_path(&table);
    window.click("Insert Web site");
    window.see("Row 3: As row 2: https://b.io");
    window.click("Start");
    window.see("Put a tag on the reader.");
    offer(&mut window, tags::tag(Chip::named("NTAG213").unwrap(), 7, Some(&link("tel:1"))));
    window.see("holds URI: tel:1");
    let first = offer(&mut window, empty("NTAG213", 1));
    window.see("https://a.io/?x=1\nRow 1 is on");
    assert_eq!(Analysis::of(&window.reader.demo.image(first)).message, Some(link("https://a.io/?x=1")));
    window.click("End the run");
    window.see("Row 1: Done: https://a.io/?x=1");
}

#[test]
fn serial_numbers_go_on_after_a_restart_once_the_person_has_said_so() {
    let home = home();
    for (serial, number) in [(1, "https://a.io/001"), (2, "https://a.io/002")] {
        let mut window = Window::open(home.path(), Some(empty("NTAG213", serial)), false);
        window.command("new link");
        window.fill("Address", "https://a.io/{row:03}");
        window.press(Modifiers::COMMAND, Key::B);
        window.see("Row 1:");
        if serial == 2 {
            assert!(!window.desk().batch.as_ref().unwrap().can_start());
            window.click("Go on with that run");
            window.see("has 1 row done");
        }
        window.until("the check", |window| window.desk().batch.as_ref().unwrap().can_start());
        window.click("Start");
        window.see("and verified");
        assert_eq!(held(&window.reader), Some(link(number)));
    }
}

#[test]
fn a_draft_of_a_tag_is_still_called_one_after_a_crash() {
    let home = home();
    let mut window = with_link(&home);
    window.fill("Address", "https://a.io/new");
    drop(window);
    let mut window = Window::open(home.path(), None, false);
    window.see("Draft: these edits are not on the tag");
}
