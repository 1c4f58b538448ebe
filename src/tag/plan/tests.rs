use super::{Consent, Job, Password, Plan, Refusal, WriteOptions};
use crate::ndef::tests::{bytes, link};
use crate::tag::chip::CHIPS;
use crate::tag::tests::{Dice, altered, blank, holding, patched};
use crate::tag::{Analysis, Image, Layout, State};

fn write(message: &[u8]) -> Job {
    Job::Write(message.into(), WriteOptions::default())
}

fn steps(plan: &Plan) -> Vec<(usize, Vec<u8>)> {
    plan.steps.iter().map(|step| (step.offset / plan.target.unit, step.data.clone())).collect()
}

fn pages(notation: &[(usize, &str)]) -> Vec<(usize, Vec<u8>)> {
    notation.iter().map(|(page, data)| (*page, bytes(data))).collect()
}

/// Cuts a write off after each of its steps, and gives the number of cuts.
fn cut_everywhere(start: &Image, new: &[u8]) -> usize {
    let old = Analysis::of(start).message;
    let plan = Plan::new(start, &write(new)).unwrap();
    let mut tag = start.clone();
    for step in &plan.steps {
        let held = Analysis::of(&tag).message;
        assert!(
            held == old || held.as_deref() == Some(&[]) || held.as_deref() == Some(new),
            "{}: torn before {step:?}",
            start.chip_name()
        );
        let mut resumed = tag.clone();
        for step in Plan::new(&tag, &write(new)).unwrap().steps {
            resumed.memory.write(step.offset, &step.data);
        }
        assert_eq!(Analysis::of(&resumed).message.as_deref(), Some(new));
        tag.memory.write(step.offset, &step.data);
    }
    assert_eq!((Analysis::of(&tag).message.as_deref(), &tag.memory), (Some(new), &plan.target.memory));
    plan.steps.len()
}

#[test]
fn no_cut_point_tears_a_message() {
    let mut dice = Dice(1);
    let mut cuts = 0;
    for chip in CHIPS.iter().filter(|chip| chip.layout() != Layout::Type1) {
        for round in 0..8 {
            let mut empty = holding(chip.name, &[]);
            let slot = Analysis::of(&empty).slot.unwrap();
            // Padding in front puts the length at each place in a page, and across two.
            if matches!(chip.layout(), Layout::Type2 | Layout::Type5) {
                empty.memory.scatter(
                    &slot.ranges,
                    &bytes(&format!("FD {:02X} {} 03 00 FE", round % 4, "AA".repeat(round % 4))),
                );
            }
            let analysis = Analysis::of(&empty);
            let capacity = analysis.slot.as_ref().and_then(|slot| slot.capacity()).unwrap().min(600);
            let is_formatted = round < 7 || !matches!(chip.layout(), Layout::Type2 | Layout::Type5 | Layout::Classic);
            let start = if is_formatted {
                empty.with_message(&analysis, &dice.message(capacity)).unwrap()
            } else {
                blank(chip.name)
            };
            cuts += cut_everywhere(&start, &dice.message(capacity));
        }
    }
    assert!(
        include_str!("../../../docs/writing.md").contains(&format!(" {cuts} cut points")),
        "the manual should say {cuts}"
    );
}

#[test]
fn a_write_empties_the_length_changes_only_what_differs_and_sets_the_length_last() {
    let tag = holding("NTAG215", &link("https://a.io/1234567"));
    let plan = Plan::new(&tag, &write(&link("https://b.io/1234568"))).unwrap();
    assert_eq!(steps(&plan), pages(&[(4, "03 00 FE 01"), (5, "0D 'U' 04 'b'"), (8, "'568' FE"), (4, "03 11 D1 01")]));
    assert_eq!(steps(&Plan::new(&tag, &write(&link("https://a.io/1234568"))).unwrap()), pages(&[(8, "'568' FE")]));
    assert!(Plan::new(&tag, &write(&link("https://a.io/1234567"))).unwrap().is_empty());
}

#[test]
fn neighbours_stay_unless_wiped() {
    let tag = patched(altered("NTAG215", 27, "FD 02 AA BB FE"), 100, "'vendor'");
    let target = |wipe| {
        Plan::new(&tag, &Job::Write(link("tel:1"), WriteOptions { wipe, ..Default::default() })).unwrap().target.memory
    };
    assert_eq!(target(false).get(16..29).unwrap(), bytes("03 06 D1 01 02 'U' 05 '1' FD 02 AA BB FE"));
    assert_eq!((target(false).get(100..106), target(true).get(29..512)), (Some(&b"vendor"[..]), Some(&[0; 483][..])));
}

#[test]
fn each_obstacle_is_refused_before_any_step() {
    let long = link(&format!("https://a.io/{}", "x".repeat(127)));
    let mut hidden = altered("NTAG213", 0, "");
    for offset in 40..180 {
        hidden.memory.set(offset, None);
    }
    let table = [
        (altered("Ultralight", 0, ""), "has 137 bytes, but this tag holds 46. It fits on NTAG213"),
        (altered("NTAG212", 14, "6D"), "this tag holds 121"),
        (altered("NTAG213", 11, "01"), "locked where it would have to change (page 8)"),
        (altered("NTAG213", 160, "02"), "(pages 18-19)"),
        (altered("NTAG213", 15, "0F"), "read-only"),
        (altered("Classic 1K", 182, "07 8F 0F"), "(blocks 8-10)"),
        (altered("NTAG 424 DNA", 14, "FF"), "read-only"),
        (hidden, "behind a password"),
        (patched(blank("NTAG213"), 12, "02"), "can never be cleared"),
        (altered("Topaz 512", 0, ""), "does not write"),
    ];
    for (tag, reason) in table {
        let refusal = Plan::new(&tag, &write(&long)).unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal}");
    }
    assert_eq!(
        Plan::new(&holding("NTAG I2C 2K", &[]), &write(&link(&"x".repeat(1200)))).unwrap_err(),
        Refusal::SecondSector
    );
}

#[test]
fn formatting_and_faulty_messages_need_consent_and_the_cc_goes_last() {
    let plan = Plan::new(&blank("NTAG213"), &write(&bytes("D1 01 09 'U' 05"))).unwrap();
    assert_eq!(plan.consents, [Consent::Format, Consent::Faulty]);
    assert_eq!(steps(&plan).pop(), Some((3, bytes("E1 10 12 00"))));
    let classic = Plan::new(&blank("Classic 4K"), &write(&[])).unwrap();
    assert_eq!(steps(&classic).pop(), Some((3, bytes("A0A1A2A3A4A5 78 77 88 C2 FFFFFFFFFFFF"))));
    assert_eq!((classic.target.memory.byte(1024), Analysis::of(&classic.target).state), (Some(0xe8), State::Empty));
}

#[test]
fn locking_takes_the_lock_page_from_the_chip_table() {
    let plan = Plan::new(&altered("NTAG215", 0, ""), &Job::Lock).unwrap();
    assert_eq!(steps(&plan), pages(&[(3, "E1 10 3E 0F"), (2, "85 48 FF FF"), (130, "FF 00 0F 00")]));
    assert_eq!((plan.consents, Analysis::of(&plan.target).locked), (vec![Consent::Lock], (12..520).into()));
    assert_eq!(Plan::new(&holding("NTAG215", &[]), &Job::Lock).unwrap_err(), Refusal::NothingToLock);
}

#[test]
fn a_password_is_set_before_it_guards_and_stops_guarding_before_it_is_cleared() {
    let set = Plan::new(
        &altered("NTAG213", 0, ""),
        &Job::SetPassword { password: Password([1, 2, 3, 4]), guards_reads: true },
    )
    .unwrap();
    assert_eq!(steps(&set), pages(&[(43, "01 02 03 04"), (42, "80 00 00 00"), (41, "04 00 00 04")]));
    let clear = Plan::new(&set.target, &Job::ClearPassword).unwrap();
    assert_eq!(
        (steps(&clear), clear.needs_password),
        (pages(&[(41, "04 00 00 FF"), (42, "00 00 00 00"), (43, "FF FF FF FF")]), true)
    );
}

#[test]
fn a_mirror_is_configured_while_the_tag_is_empty() {
    let plan = Plan::new(&altered("NTAG215", 0, ""), &write(&link("https://a.io/{mirror-uid-counter}"))).unwrap();
    assert_eq!(
        steps(&plan)[plan.steps.len() - 3..],
        pages(&[(131, "C4 00 07 FF"), (132, "10 00 00 00"), (4, "03 1F D1 01")])
    );
    assert_eq!(plan.unverifiable, (28..49).into());
    let over_it = |stop_mirror| {
        let job = Job::Write(link("tel:1234567890"), WriteOptions { stop_mirror, wipe: false });
        Plan::new(&plan.target, &job).unwrap()
    };
    assert!(over_it(false).cautions[0].contains("will garble"));
    assert!(Analysis::of(&over_it(true).target).mirrored.is_empty());
}

#[test]
fn raw_edits_to_guarded_bytes_each_need_their_own_consent_or_are_never_written() {
    let plan = |chip, edits: &[(usize, u8)]| Plan::new(&altered(chip, 0, ""), &Job::Raw(edits.into()));
    let all = plan("NTAG213", &[(167, 4), (10, 8), (15, 0x0f), (100, 1)]).unwrap();
    assert_eq!(all.consents, [Consent::Lock, Consent::Capabilities, Consent::Configuration]);
    assert_eq!(steps(&all).iter().map(|(page, _)| *page).collect::<Vec<_>>(), [25, 3, 2, 41]);
    assert_eq!(plan("Classic 1K", &[(127, 0)]).unwrap().consents, [Consent::Trailer]);
    let forbidden = [
        ("NTAG213", 0, "maker"),
        ("NTAG213", 12, "never be cleared"),
        ("NTAG213", 173, "read as zeros"),
        ("Classic 1K", 118, "inverse"),
    ];
    for (chip, offset, reason) in forbidden {
        assert!(plan(chip, &[(offset, 0x01)]).unwrap_err().to_string().contains(reason), "{reason}");
    }
}

#[test]
fn restoring_a_backup_leaves_locks_configuration_and_password_alone() {
    let backup = patched(altered("NTAG213", 10, "FF FF"), 164, "04 00 00 04 00 00 00 00 00 00 00 00");
    let plan = Plan::new(&holding("NTAG213", &link("tel:123456789")), &Job::Restore(backup.into())).unwrap();
    assert!(plan.consents.is_empty() && plan.steps.iter().all(|step| (16..160).contains(&step.offset)));
    assert_eq!(Analysis::of(&plan.target).message, Some(link("https://a.io")));
}

#[test]
fn a_sector_directory_that_is_damaged_or_in_use_is_not_written_over_unasked() {
    let plan = Plan::new(&altered("Classic 1K", 16, "00"), &write(&link("tel:1"))).unwrap();
    assert_eq!(plan.consents, [Consent::Faulty]);
    let foreign = patched(blank("Classic 1K"), 16, "00 00 34 12");
    assert!(matches!(Plan::new(&patched(foreign, 57, "C1"), &write(&[])), Err(Refusal::Unformattable(_))));
}

#[test]
fn an_unknown_chip_is_not_formatted_and_is_probed_before_it_is_emptied() {
    let unknown = |mut image: Image| {
        image.chip = None;
        image.facts.clear();
        image.memory.resize(120);
        image
    };
    assert!(matches!(Plan::new(&unknown(blank("NTAG215")), &write(&[])), Err(Refusal::Unformattable(_))));
    let plan = Plan::new(&unknown(altered("NTAG215", 14, "0D")), &write(&link("tel:123456789012"))).unwrap();
    assert_eq!(steps(&plan)[0], (8, vec![0; 4]));
}

#[test]
fn a_new_password_keeps_reads_protected_and_an_i2c_plus_password_is_asked_for() {
    let job = Job::SetPassword { password: Password([1; 4]), guards_reads: false };
    let plan = Plan::new(&altered("NTAG213", 167, "04 80"), &job).unwrap();
    assert_eq!(plan.target.memory.byte(168), Some(0x80));
    let plus = CHIPS.iter().find(|chip| chip.name.contains("plus 1K")).unwrap();
    assert!(Plan::new(&altered(plus.name, 0xe3 * 4 + 3, "04"), &write(&[])).unwrap().needs_password);
}

#[test]
fn an_ntag210_or_212_mirrors_its_uid_without_mode_bits_and_nothing_else() {
    let plan = Plan::new(&holding("NTAG210", &[]), &write(&link("tel:{mirror-uid}"))).unwrap();
    assert_eq!((plan.target.memory.array(64), plan.unverifiable), (Some([0x30, 0, 5]), (23..37).into()));
    for (chip, address) in [("NTAG212", "tel:{mirror-counter}"), ("NTAG213 TT", "tel:{mirror-uid}")] {
        assert!(matches!(Plan::new(&holding(chip, &[]), &write(&link(address))), Err(Refusal::Unsupported(..))));
    }
}

#[test]
fn lock_bits_that_are_not_explained_stop_a_write_past_page_15_and_are_never_set() {
    let tag = altered("NTAG 224 DNA", 224, "04");
    assert_eq!(Plan::new(&tag, &write(&link(&"x".repeat(60)))).unwrap_err(), Refusal::LocksUnexplained);
    assert!(Plan::new(&tag, &write(&link("tel:1"))).is_ok());
    for chip in ["Ultralight AES", "ST25TN512", "NTAG I2C plus 2K"] {
        assert!(matches!(Plan::new(&altered(chip, 0, ""), &Job::Lock), Err(Refusal::Unsupported(..))), "{chip}");
    }
}

#[test]
fn the_last_block_of_an_unknown_icode_is_left_alone() {
    let mut tag = blank("SLIX2");
    tag.chip = None;
    let job = Job::Write(link("tel:1"), WriteOptions { wipe: true, stop_mirror: false });
    let plan = Plan::new(&patched(tag, 308, "01 01 01 01 01 01 01 01 01 01 01 01"), &job).unwrap();
    assert_eq!(plan.written().end(), Some(316));
}
