//! Signed links and keys, on a simulated NTAG 424 DNA.

use eframe::egui::Event;

use super::window::{Window, home, with_link};
use crate::ndef::tests::link;
use crate::reader::demo::tags::DEMO_TAGS;
use crate::tag::Image;
use crate::workbench::signing::KeyFile;

fn dna(number: u32) -> Image {
    DEMO_TAGS.iter().find(|tag| tag.key == "type4").unwrap().image(number)
}

#[test]
fn a_signed_link_is_designed_keyed_verified_and_reset() {
    let home = home();
    let keys = home.path().join("keys.ron");
    let mut window = Window::open(home.path(), Some(dna(1)), false);
    window.command("new signed link");
    window.fill("Address", "https://a.io/check");
    window.see("of 254 bytes");
    window.click("Write this tag");
    window.click("Write");
    window.see("Written and verified");

    window.click("On the reader");
    window.see("anyone can forge one");
    window.click("Set keys");
    window.click("Make a key file…");
    window.choose_path(&keys);
    window.click("I agree");
    window.click("Set the keys");
    window.see("It works, and this tap's MAC is good");
    assert_eq!(window.reader.demo.aes_keys(0), KeyFile::open(&keys).unwrap().keys());

    let opened = window.tab().document.analysis().records.entries[0].record.uri().unwrap();
    window.harness.event(Event::Paste(opened));
    window.see("Genuine");
    window.see("does not prove a fresh tap");
    window.click("Close");

    window.command("reset an ntag");
    window.click("I agree");
    window.click("Reset the tag");
    window.see("ready to be written");
    assert_eq!((window.reader.demo.image(0).facts, window.reader.demo.wrong_passwords(0)), (dna(1).facts, 0));
}

#[test]
fn a_signed_link_is_measured_against_the_one_chip_that_signs() {
    let home = home();
    let mut window = with_link(&home);
    window.command("new signed link");
    window.fill("Address", "https://a.io");
    window.see("needs an NTAG 424 DNA. The tag on the reader is not one");
    window.fill("Address", &format!("https://a.io/{}", "a".repeat(200)));
    window.see("an NTAG 424 DNA holds 254");
}

#[test]
fn a_batch_gives_each_tag_its_link_and_the_keys_which_a_later_read_asks_for() {
    let home = home();
    let keys = home.path().join("keys.ron");
    let mut window = Window::open(home.path(), Some(dna(1)), false);
    window.command("new signed link");
    window.fill("Address", "https://a.io/{row}");
    window.command("write many");
    window.click("Make a key file…");
    window.choose_path(&keys);
    window.click("Overwrite tags");
    window.click("I agree");
    window.click("Start");
    window.until("the first row", |window| {
        window.desk().batch.as_ref().and_then(|batch| batch.running()).is_some_and(|run| run.status.written == 1)
    });
    assert_eq!(window.reader.demo.aes_keys(0), KeyFile::open(&keys).unwrap().keys());

    window.click("End");
    window.click("On the reader");
    window.see("Its MAC is not checked");
    window.click("Give a key");
    window.click("Choose its key file…");
    window.choose_path(&keys);
    window.see("this tap's MAC is good");
    let template = link("https://a.io/1?picc_data={mirror-encrypted}&cmac={mirror-mac}");
    assert_eq!(window.tab().document.message_to_write(), Some(template));
}
