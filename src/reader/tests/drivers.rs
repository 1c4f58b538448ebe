use proptest::prelude::*;

use super::*;
use crate::instruments::invariants;
use crate::ndef::tests::{bytes, link, seeded};
use crate::reader::{Exchange, Observer, Station};
use crate::tag::chip::CHIPS;
use crate::tag::family::type2::Clue;
use crate::tag::plan::{Password, Refusal};
use crate::tag::tests::patched;
use crate::tag::{Fact, TagFile, factory};

const PASSWORD: Password = Password([0xa1, 0xb2, 0xc3, 0xd4]);

fn with_password(password: Password) -> Credentials {
    Credentials { password: Some(password), ..Credentials::default() }
}

#[test]
fn every_chip_is_read_and_written_on_every_reader_that_reaches_it() {
    for chip in CHIPS.iter().filter(|chip| chip.layout() != Layout::Type1 && !chip.name.contains("I2C 2K")) {
        let readers: &[_] = match chip.layout() {
            Layout::Type3 => &[ACR122U, ACR1552U, OMNIKEY, UTRUST],
            Layout::Type5 => &[ACR1552U, OMNIKEY],
            _ if chip.name.contains("I2C") => &[ACR122U, UTRUST],
            _ if chip.type2().is_some_and(|spec| spec.clue == Clue::None) => &[ACR122U, ACR1552U, UTRUST],
            _ => &[ACR122U, ACR1552U, OMNIKEY, UTRUST],
        };
        let old = link("https://a.io");
        let new = link(&format!("tel:{}", "7".repeat(factory::capacity(chip).min(700) - 8)));
        for name in readers {
            let reader = Faulty::holding(name, tag(chip.name, Some(&old)));
            let none = Credentials::default();
            let image = read(&reader, &none).unwrap();
            let real = reader.demo.image(0);
            assert_eq!(
                (image.memory.len(), image.uid(), Analysis::of(&image).message),
                (real.memory.len(), real.uid(), Some(old.clone())),
                "{} on {name}",
                chip.name
            );
            // A Lite-S is told by its answer to a poll, which these two readers keep to themselves.
            let is_unmarked =
                chip.name == "Java Card 32K" || (chip.layout() == Layout::Type3 && [OMNIKEY, UTRUST].contains(name));
            assert!(image.chip == Some(chip) || is_unmarked, "{} on {name}", chip.name);
            assert_eq!(reader.run(&none, |session| perform(session, &write(&new))), Ok(()), "{} on {name}", chip.name);
            assert_eq!(held(&reader), Some(new.clone()));
        }
    }
}

#[test]
fn blank_tags_are_formatted_and_a_cut_off_format_is_finished() {
    for chip in ["Ultralight", "NTAG216", "Mini", "Classic 2K", "Classic 4K", "SLIX", "ST25DV16K", "DESFire 4K"] {
        let reader = Faulty::holding(ACR1552U, tag(chip, None));
        let job = write(&link("https://a.io/a/longer/address"));
        lift_at_write(&reader, usize::from(!chip.starts_with("DESFire")) * 5);
        assert!(
            reader.run(&Credentials::default(), |session| perform(session, &job)).unwrap_err().is_resumable(),
            "{chip}"
        );
        reader.demo.place(Some(0));
        assert_eq!(reader.run(&Credentials::default(), |session| perform(session, &job)), Ok(()), "{chip}");
        assert_eq!(
            (held(&reader), Analysis::of(&reader.demo.image(0)).findings),
            (Some(link("https://a.io/a/longer/address")), Vec::new()),
            "{chip}"
        );
    }
}

#[test]
fn type4_mappings_1_and_3_work_and_offsets_past_32_kib_are_reached() {
    for (cc, size, length) in [
        ("00 0F 10 00 0F 00 05 04 06 00 01 00 80 00 00", 128, 100),
        ("00 11 30 01 00 00 FF 06 08 E1 04 00 00 90 00 00 00", 0x9000, 0x8400),
    ] {
        let mut card = Image::new(Layout::Type4, [bytes(cc), vec![0; size]].concat());
        card.files = vec![TagFile::capabilities(bytes(cc).len()), TagFile::ndef(size)];
        card.set_fact(Fact::Uid, &[1; 7]);
        let reader = Faulty::holding(OMNIKEY, card);
        let message = link(&"x".repeat(length));
        assert_eq!(reader.run(&Credentials::default(), |session| perform(session, &write(&message))), Ok(()));
        assert_eq!(read(&reader, &Credentials::default()).unwrap().memory, reader.demo.image(0).memory);
        assert_eq!(held(&reader), Some(message));
    }
}

#[test]
fn a_reader_that_lacks_the_direct_form_is_driven_through_a_session_that_is_closed_again() {
    let reader =
        Faulty::holding(ACR1552U, patched(tag("NTAG213", Some(&[])), 164, "04 00 00 04 80 00 00 00 A1 B2 C3 D4"));
    reader.meddle(|apdu, _| apdu.starts_with(&[0xff, 0]).then(|| Ok(vec![0x6a, 0x81])));
    assert_eq!(reader.run(&with_password(PASSWORD), |session| perform(session, &write(&link("tel:12345")))), Ok(()));
    assert_eq!(
        (held(&reader), reader.script().sent.pop()),
        (Some(link("tel:12345")), Some(bytes("FF C2 00 00 02 82 00")))
    );
}

#[test]
fn a_failure_that_ends_in_90_00_is_not_taken_for_data() {
    let reader = Faulty::holding(ACR122U, tag("NTAG213", Some(&link("tel:1"))));
    reader.meddle(|apdu, _| (apdu.get(7) == Some(&0x3a)).then(|| Ok(bytes("D5 43 01 90 00"))));
    assert_eq!(
        read(&reader, &Credentials::default()).unwrap().memory.get(0..172),
        reader.demo.image(0).memory.get(0..172)
    );
}

#[test]
fn a_password_is_sent_once_and_only_where_it_is_needed() {
    let is_auth = |apdu: &[u8]| apdu.starts_with(&bytes("FF 00 00 00 07 D4 42 1B"));
    let reader = Faulty::holding(ACR122U, tag("NTAG215", Some(&[])));
    let job = write(&link("tel:1"));
    let run = |credentials: Credentials, job: &Job| reader.run(&credentials, |session| perform(session, job));
    assert_eq!((run(with_password(PASSWORD), &write(&link("tel:2"))), sent(&reader, is_auth)), (Ok(()), 0));
    assert_eq!(run(Credentials::default(), &Job::SetPassword { password: PASSWORD, guards_reads: false }), Ok(()));
    reader.script().sent.clear();
    assert_eq!((run(Credentials::default(), &job), sent(&reader, is_auth)), (Err(Failure::PasswordNeeded), 0));
    assert_eq!(
        (run(with_password(Password([0; 4])), &job), sent(&reader, is_auth), sent(&reader, is_write)),
        (Err(Failure::WrongPassword), 1, 0)
    );
    assert_eq!((run(with_password(PASSWORD), &job), held(&reader)), (Ok(()), Some(link("tel:1"))));
    assert_eq!(run(with_password(PASSWORD), &Job::ClearPassword), Ok(()));
    assert_eq!(run(Credentials::default(), &write(&[])), Ok(()));
}

#[test]
fn a_tag_that_falls_silent_at_a_password_has_had_its_try() {
    let reader = Faulty::holding(ACR122U, patched(tag("NTAG213", Some(&[])), 167, "04"));
    reader.meddle(|apdu, _| (apdu.get(7) == Some(&0x1b)).then_some(Err(Failure::Reset)));
    let outcome = reader.run(&with_password(PASSWORD), |session| perform(session, &write(&link("tel:1"))));
    assert_eq!((outcome, sent(&reader, |apdu| apdu.get(7) == Some(&0x1b))), (Err(Failure::WrongPassword), 1));
}

#[test]
fn a_password_change_that_is_cut_off_is_not_tried_again() {
    let reader = Faulty::holding(ACR122U, tag("NTAG213", Some(&[])));
    lift_at_write(&reader, 1);
    let job = Job::SetPassword { password: PASSWORD, guards_reads: false };
    assert_eq!(reader.run(&Credentials::default(), |session| perform(session, &job)), Err(Failure::PasswordInDoubt));
}

#[test]
fn pages_behind_a_password_stay_unknown_although_reads_wrap() {
    for first_hidden in [4, 9, 10, 11, 35] {
        let reader =
            Faulty::holding(ACR122U, patched(tag("NTAG213", Some(&[])), 167, &format!("{first_hidden:02X} 80")));
        assert_eq!(
            read(&reader, &Credentials::default()).unwrap().memory.unknown_ranges(),
            (first_hidden * 4..180).into()
        );
    }
}

#[test]
fn classic_sectors_open_with_published_keys_and_the_users_own_only() {
    let private = patched(tag("Classic 1K", Some(&[])), 112, "D3F7D3F7D3F7 78 77 88 40 112233445566");
    let reader = Faulty::holding(UTRUST, patched(private, 240, "010203040506"));
    let job = write(&link("tel:1"));
    assert!(read(&reader, &Credentials::default()).unwrap().memory.byte(128).is_some());
    let refused = reader.run(&Credentials::default(), |session| perform(session, &job));
    assert_eq!((refused, sent(&reader, is_write)), (Err(Refusal::KeyNeeded("sector 1 for writing".into()).into()), 0));
    let own = Credentials { keys: vec![[0x11, 0x22, 0x33, 0x44, 0x55, 0x66]], ..Credentials::default() };
    assert_eq!((reader.run(&own, |session| perform(session, &job)), held(&reader)), (Ok(()), Some(link("tel:1"))));
    let closed =
        Faulty::holding(ACR122U, patched(tag("Classic 1K", Some(&[])), 240, "010203040506 7F 07 88 40 010203040506"));
    assert_eq!(read(&closed, &Credentials::default()).unwrap().memory.cells(192..256).flatten().count(), 0);
}

#[test]
fn verifying_allows_for_a_mirror_and_names_the_first_page_that_differs() {
    let reader = Faulty::holding(ACR122U, tag("NTAG213", Some(&[])));
    assert_eq!(
        reader.run(&Credentials::default(), |session| perform(session, &write(&link("https://a.io/{mirror-uid}")))),
        Ok(())
    );
    assert_eq!(
        Analysis::of(&read(&reader, &Credentials::default()).unwrap()).message,
        Some(link("https://a.io/04000A0B0C0D80"))
    );
    let forgetful = Faulty::holding(ACR122U, tag("NTAG215", Some(&[])));
    forgetful.meddle(|apdu, _| (is_write(apdu) && apdu[3] == 6).then(|| Ok(vec![0x90, 0])));
    assert_eq!(
        forgetful.run(&Credentials::default(), |session| perform(session, &write(&link("tel:1234567890")))),
        Err(Failure::Mismatch("page 6".into()))
    );
}

#[test]
fn a_locked_type5_block_is_refused_before_the_first_write() {
    let mut locked = tag("SLIX", Some(&[]));
    locked.set_fact(Fact::BlockLocks, &[&[0, 0, 0, 1][..], &[0; 24]].concat());
    let reader = Faulty::holding(ACR1552U, locked);
    let refused = reader.run(&Credentials::default(), |session| perform(session, &write(&link("tel:1234567890"))));
    assert_eq!((refused, sent(&reader, is_write)), (Err(Refusal::Locked("block 3".into()).into()), 0));
}

#[test]
fn a_bank_card_is_named_and_asked_for_nothing_but_ndef() {
    let reader = Faulty::holding(ACR122U, tags::DEMO_TAGS[12].image(0));
    assert!(read(&reader, &Credentials::default()).unwrap().chip_name().contains("bank card"));
    assert_eq!(
        sent(&reader, |apdu| !apdu.starts_with(&[0xff, 0xca])
            && !apdu.starts_with(&bytes("00 A4 04 00 07 D2 76 00 00 85 01"))),
        0
    );
    assert!(matches!(
        reader.run(&Credentials::default(), |session| perform(session, &write(&[]))),
        Err(Failure::Refused(Refusal::NotWritable(_)))
    ));
}

#[test]
fn the_log_masks_keys_and_passwords() {
    struct Log(String);
    impl Observer for Log {
        fn exchange(&mut self, exchange: Exchange) {
            self.0 += &format!("{exchange}\n");
        }
    }
    let classic = patched(tag("Classic 1K", None), 112, "A1B2C3D4E5F6 FF 07 80 69 A1B2C3D4E5F6");
    let jobs = [
        (tag("NTAG213", Some(&[])), Job::SetPassword { password: PASSWORD, guards_reads: true }),
        (classic, write(&[])),
    ];
    for (tag, job) in jobs {
        let mut station = Station::new(Box::new(Faulty::holding(ACR122U, tag)), None);
        let mut log = Log(String::new());
        let credentials = Credentials { keys: vec![[0xa1, 0xb2, 0xc3, 0xd4, 0xe5, 0xf6]], ..Credentials::default() };
        let placement = station.wait(None, None).unwrap();
        station.run(&placement, None, &credentials, &mut log, &mut |session| perform(session, &job)).unwrap();
        assert!(log.0.contains("** **") && !log.0.contains("A1 B2"), "{}", log.0);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_reader_that_answers_nonsense_breaks_nothing(input in prop::collection::vec(prop_oneof![Just(0), any::<u8>()], 2..60), reader: u8, tag: u8) {
        invariants::driver(&[&[reader, tag], &input[..]].concat());
    }
}
