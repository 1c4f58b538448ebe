use std::fs;

use super::backups::{Backups, MOST_BACKUPS};
use super::compare::Comparison;
use super::document::{Document, Edit, Fingerprint, Rearrangement};
use super::drafts::{self, Drafts, Recovery, Snapshot};
use super::input::{self, Notation};
use super::report::{Report, Style};
use super::settings::{Numbering, Settings, Theme};
use super::write::{Order, Outline};
use super::{Folders, starters};
use crate::field::{Secrets, text};
use crate::file::{self, Format, Loaded};
use crate::ndef::form::{Content, Form, Forms};
use crate::ndef::tests::{bytes, link};
use crate::ndef::types::text::Text;
use crate::ndef::types::wifi::{Security, Wifi};
use crate::reader::faulty::Faulty;
use crate::reader::tests::{ACR122U, held, lift_at_write, write};
use crate::reader::{Credentials, Failure};
use crate::tag::plan::{Consent, Job, Plan, WriteOptions};
use crate::tag::tests::{Dice, altered, blank, holding, patched};
use crate::tag::{Analysis, Chip, Fact, Image};

fn scratch() -> (tempfile::TempDir, Folders) {
    let folder = tempfile::tempdir().unwrap();
    let folders = Folders::within(folder.path().into());
    (folder, folders)
}

fn dump(image: Image) -> Document {
    Document::of_loaded("Dump".into(), Loaded::of(image))
}

fn type_link(document: &mut Document, address: &str) {
    let form = Forms::read(&link(address)).records.remove(0);
    document.apply(Edit::Form { index: 0, form: Box::new(form), name: "Change Address".into() });
}

fn type_byte(document: &mut Document, offset: usize, value: u8) {
    document.apply(Edit::Bytes { offset, bytes: vec![value] });
}

#[test]
fn undo_is_named_and_spans_forms_hex_and_repairs() {
    let mut document = dump(altered("NTAG213", 0, ""));
    type_link(&mut document, "tel:1");
    type_link(&mut document, "tel:12");
    type_byte(&mut document, 8, 0);
    document.apply(Edit::Repair(0));
    let last = document.image().clone();
    let mut names = Vec::new();
    while let Some(name) = document.undo_name() {
        names.push(name.to_owned());
        document.apply(Edit::Undo);
    }
    assert_eq!(names, ["Correct the check byte", "Edit bytes", "Change Address"]);
    assert!(!document.is_dirty());
    for _ in 0..3 {
        document.apply(Edit::Redo);
    }
    assert_eq!((document.image(), document.redo_name()), (&last, None));
}

#[test]
fn a_message_that_outgrows_its_chip_stays_whole_and_leaves_no_trace() {
    let mut document = dump(altered("NTAG213", 100, "'vendor'"));
    let long = format!("https://a.io/{}", "x".repeat(300));
    type_link(&mut document, &long);
    assert_eq!(document.analysis().message, Some(link(&long)));
    assert!(document.gauge(None).is_over && document.gauge(None).advice.unwrap().contains("NTAG215"));
    assert!(
        document.exportable().export(Format::Dump, None).is_err()
            && document.exportable().export(Format::Design, None).is_ok()
    );
    type_link(&mut document, "https://a.io");
    assert!(!document.is_dirty());
}

#[test]
fn only_edits_that_the_message_does_not_carry_are_raw() {
    let mut document = dump(altered("NTAG213", 0, ""));
    type_link(&mut document, "tel:1");
    assert!(document.raw_edits().is_none());
    document.apply(Edit::Undo);
    type_byte(&mut document, 100, 9);
    let edits = document.raw_edits().unwrap();
    assert_eq!(edits.job(), Job::Raw(vec![(100, 9)]));
    let overtaken = ["00", "09", "05"].map(|now| edits.overtaken_on(&altered("NTAG213", 100, now)).len());
    assert_eq!(overtaken, [0, 0, 1]);
}

#[test]
fn text_that_was_deleted_again_is_gone_although_a_hex_edit_came_between() {
    let mut document = dump(altered("NTAG213", 0, ""));
    type_link(&mut document, "https://a.io/private");
    type_byte(&mut document, 100, 9);
    type_link(&mut document, "https://a.io");
    assert_eq!(document.changed_bytes(), 100.into());
}

#[test]
fn the_samples_open_and_the_broken_one_is_mended() {
    let mut broken = starters::sample(0).unwrap();
    assert!(broken.analysis().has_errors());
    broken.apply(Edit::RepairAll);
    for document in [broken, starters::sample(1).unwrap(), starters::sample(2).unwrap()] {
        assert!(document.analysis().message.is_some() && !document.analysis().has_errors(), "{}", document.name);
    }
}

#[test]
fn a_comparison_names_fields_pages_and_facts() {
    let old = altered("NTAG213", 0, "");
    let mut new = holding("NTAG213", &link("https://b.io"));
    let comparison = Comparison::new(&old, &new, Secrets::Hidden);
    let lines: Vec<_> = comparison.fields.iter().map(ToString::to_string).collect();
    assert_eq!(lines, ["Record 1 › URI: https://a.io → https://b.io"]);
    assert_eq!((comparison.differing_bytes, &*comparison.rows[0].place), (1, "Page 7"));
    new = old.clone();
    new.set_fact(Fact::Signature, &[1; 32]);
    assert!(Comparison::new(&old, &new, Secrets::Hidden).is_same());
    assert!(!Comparison::of_files(&Loaded::of(old), &Loaded::of(new), Secrets::Hidden).is_same());
}

#[test]
fn no_report_holds_a_secret_unless_asked() {
    let wifi = Forms::of(vec![Content::Wifi(Wifi::new("Lab", "hunter2-key", Security::Wpa2))]).encode();
    let live = patched(holding("NTAG213", &wifi), 172, "C1 C2 C3 C4");
    // An erased message is still there behind its zero length.
    let erased = patched(live.clone(), 22, "00 FE");
    for (image, style) in [&live, &erased]
        .into_iter()
        .flat_map(|image| [Style::Text, Style::Json, Style::Html].map(|style| (image, style)))
    {
        let leaks = |secrets| {
            let report = String::from_utf8(Report::new(image.clone()).export(style, secrets)).unwrap();
            let bare: String = report.split(['<', '>']).step_by(2).flat_map(str::split_whitespace).collect();
            ["hunter", "2-key", &text::hex(b"er2"), "C1C2C3"]
                .map(|secret| bare.to_lowercase().contains(&secret.to_lowercase()))
        };
        assert_eq!(leaks(Secrets::Hidden), [false; 4], "{style:?}");
        assert!(leaks(Secrets::Shown)[3], "{style:?}");
    }
}

#[test]
fn text_from_a_tag_stays_text_in_reports() {
    let image = holding("NTAG215", &link("https://a.io/<script>\x1b[2J\u{202e}"));
    let report = |style| String::from_utf8(Report::new(image.clone()).export(style, Secrets::Hidden)).unwrap();
    let html = report(Style::Html);
    assert!(html.contains("&lt;script&gt;") && !html.contains("<script") && !html.contains("href=\"http"));
    for style in [Style::Text, Style::Json, Style::Html] {
        assert!(!report(style).contains(['\x1b', '\u{202e}']), "{style:?}");
    }
}

#[test]
fn backups_are_private_and_bounded_and_spare_other_files() {
    let (_folder, folders) = scratch();
    let backups = Backups::new(&folders);
    let image = altered("Ultralight", 0, "");
    let first = backups.save(&image).unwrap();
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&first.metadata().unwrap()) & 0o077, 0);
    let own = first.with_file_name("0-mine.ron");
    fs::write(&own, "").unwrap();
    for _ in 0..MOST_BACKUPS {
        backups.save(&image).unwrap();
    }
    assert_eq!((backups.list().len(), first.exists(), own.exists()), (MOST_BACKUPS, false, true));
}

#[test]
fn a_write_that_is_cut_off_is_finished_with_one_backup_and_its_neighbours() {
    let tag = altered("NTAG215", 27, "FD 02 AA BB FE");
    for cut in 0..5 {
        let (_folder, folders) = scratch();
        let reader = Faulty::holding(ACR122U, tag.clone());
        let mut order = Order::new(write(&link("tel:12345678901234")), Vec::new(), Some(Backups::new(&folders)));
        lift_at_write(&reader, cut);
        assert!(reader.run(&Credentials::default(), |session| order.perform(session)).is_err());
        reader.demo.place(Some(0));
        reader.run(&Credentials::default(), |session| order.perform(session)).unwrap();
        let backups = Backups::new(&folders).list();
        assert_eq!((backups.len(), backups[0].image.memory.get(0..512)), (1, tag.memory.get(0..512)));
        assert_eq!(reader.demo.image(0).memory.get(37..42).unwrap(), bytes("FD 02 AA BB FE"), "cut {cut}");
    }
}

#[test]
fn nothing_is_written_without_consent_or_without_a_backup() {
    let (_folder, folders) = scratch();
    let reader = Faulty::holding(ACR122U, blank("NTAG213"));
    let run = |consents| {
        let mut order = Order::new(write(&link("tel:1")), consents, Some(Backups::new(&folders)));
        reader.run(&Credentials::default(), |session| order.perform(session))
    };
    assert_eq!(run(Vec::new()), Err(Failure::NeedsConsent(vec![Consent::Format])));
    fs::write(folders.data.join("backups"), "in the way").unwrap();
    assert!(matches!(run(vec![Consent::Format]), Err(Failure::Unrecorded(_))));
    assert_eq!(held(&reader), None);
}

#[test]
fn drafts_come_back_once_and_only_from_a_window_that_is_gone() {
    let (_folder, folders) = scratch();
    let mut document = Document::design("Too big", Forms::read(&link("tel:1")), Chip::named("NTAG213"));
    type_link(&mut document, &"x".repeat(400));
    let mut first = Drafts::new(&folders);
    first.keep(&[Snapshot::of(&document)]).unwrap();
    assert!(Drafts::new(&folders).recover().documents.is_empty());
    drop(first);
    let mut second = Drafts::new(&folders);
    let Recovery { documents: recovered, errors } = second.recover();
    assert_eq!((recovered[0].contents(), recovered[0].is_dirty(), errors.len()), (document.contents(), true, 0));
    second.keep(&[]).unwrap();
    drop(second);
    assert!(Drafts::new(&folders).recover().documents.is_empty());
}

#[test]
fn the_frozen_draft_and_settings_open_whole() {
    let draft = drafts::read(include_str!("../../tests/frozen/draft-1.ron")).unwrap();
    assert_eq!((&*draft.name, draft.contents().target), ("Gate", Chip::named("NTAG210")));
    assert_eq!(draft.analysis().message, Some(link(&format!("tel:{}", "7".repeat(50)))));
    let (_folder, folders) = scratch();
    fs::write(folders.config.join("settings.ron"), include_str!("../../tests/frozen/settings-1.ron")).unwrap();
    let settings = Settings::load(&folders).unwrap();
    assert_eq!((settings.theme, settings.reader.as_deref()), (Theme::Dark, Some("Desk reader")));
    assert_eq!(settings.recent, [std::path::Path::new("gate.ron")]);
    settings.save(&folders).unwrap();
    assert_eq!(Settings::load(&folders).unwrap(), settings);
}

#[test]
fn a_frozen_draft_of_version_2_still_knows_its_raw_edits_and_its_file() {
    let draft = drafts::read(include_str!("../../tests/frozen/draft-2.ron")).unwrap();
    assert_eq!(draft.raw_edits().unwrap().job(), Job::Raw(vec![(60, 0x2a)]));
    assert_eq!(draft.on_disk.unwrap().fingerprint, Some(Fingerprint::of(b"gate")));
}

#[test]
fn addresses_searches_and_copies_are_read_as_people_type_them() {
    let image = altered("NTAG213", 0, "");
    assert_eq!(
        ["7", "0x1C", "@28"].map(|typed| input::offset(&image, typed, Numbering::Decimal)),
        [Ok(28), Ok(28), Ok(28)]
    );
    assert!(input::offset(&image, "45", Numbering::Decimal).is_err());
    assert_eq!(input::offset(&image, "1a", Numbering::Hex), Ok(104));
    assert_eq!(["A.IO", "61 2e"].map(|typed| input::find(&image, typed, 100)), [Some(28..32), Some(28..30)]);
    for notation in Notation::ALL.into_iter().filter(|notation| *notation != Notation::Text) {
        let pasted = file::load(notation.write(&image, &(23..32).into()).into(), None).unwrap();
        assert_eq!(pasted.image.memory.zero_filled(), link("https://a.io"), "{notation:?}");
    }
}

#[test]
fn what_is_redone_after_an_edit_is_what_a_fresh_start_gives() {
    let specimens: Vec<_> = Content::blanks().into_iter().map(|(_, blank)| blank).collect();
    for (seed, chip) in (0..).zip(["NTAG216", "Classic 4K", "Java Card 32K", "ST25DV16K"]) {
        let mut dice = Dice(seed);
        let mut records = vec![Content::Text(Text::english("shelf")); 6];
        records.splice(3..3, specimens.iter().cloned());
        let mut document = Document::design("Many", Forms::of(records), Chip::named(chip));
        for step in 0..120 {
            let index = dice.below(document.forms().records.len().max(1));
            let form = Form::new(Content::Text(Text::english(&"x".repeat(dice.below(40)))));
            document.apply(match dice.below(12) {
                0 => Edit::Undo,
                1 => Edit::Rearrange(index, Rearrangement::Down),
                2 => Edit::Bytes { offset: 100 + dice.below(300), bytes: vec![dice.below(256) as u8] },
                _ => Edit::Form { index, form: Box::new(form), name: format!("Step {step}") },
            });
            let fresh = Analysis::with_tried_repairs(document.image());
            assert_eq!(format!("{:?}", document.analysis()), format!("{fresh:?}"), "{chip}, step {step}");
            assert_eq!(document.mistakes(), document.forms().clone().problems(), "{chip}, step {step}");
        }
    }
}

#[test]
fn a_comparison_leads_with_the_character_that_differs_and_marks_what_is_only_identity() {
    let long = |ending| link(&format!("https://a.io/{}{ending}", "path/".repeat(70)));
    let other = patched(holding("NTAG215", &long("é2")), 5, "77");
    let comparison = Comparison::new(&holding("NTAG215", &long("é1")), &other, Secrets::Hidden);
    let first = &comparison.fields[0];
    let marked = |text: &str, other| -> Vec<String> {
        super::contrast::differing_parts(text, other).into_iter().map(|part| text[part].into()).collect()
    };
    assert_eq!(marked("open", "(none)"), ["open"]);
    assert_eq!(marked(&first.new, &first.old), ["2"]);
    assert_eq!(marked("https://bäckerei.example/t/77", "https://backerei.example/t/6"), ["ä", "77"]);
    assert!(comparison.fields.len() > 1 && comparison.fields[1..].iter().all(|difference| difference.is_identity));
    assert_eq!(comparison.rows.iter().map(|row| row.is_identity).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn a_plan_says_when_it_copies_one_tap_of_a_signed_link() {
    let tag = holding("NTAG213", &link("tel:1"));
    let is_warned = |address: &str| {
        let plan = Plan::new(&tag, &Job::Write(link(address), WriteOptions::default())).unwrap();
        Outline::new(&tag, &plan).cautions.iter().any(|caution| caution.contains("one tap"))
    };
    assert!(is_warned(&format!("https://a.io/?p={}&c={}", "1F".repeat(16), "2E".repeat(8))));
    assert!(!is_warned(&format!("https://a.io/?id={}", "1F".repeat(16))));
}
