//! Chips off the beaten path, and those that are in no table.

use super::*;
use crate::ndef::tests::link;
use crate::tag::Fact;
use crate::tag::plan::Refusal;
use crate::tag::tests::patched;

fn number(digits: usize) -> Vec<u8> {
    link(&format!("tel:{}", "7".repeat(digits)))
}

fn run(reader: &Faulty, job: &Job) -> Result<(), Failure> {
    reader.run(&Credentials::default(), |session| perform(session, job))
}

fn wiping(message: &[u8]) -> Job {
    Job::Write(message.into(), WriteOptions { wipe: true, stop_mirror: false })
}

/// It has an NTAG215's size and CC, and a version that nobody knows.
fn stranger(message: Option<&[u8]>) -> Faulty {
    let mut image = tag("NTAG215", message);
    image.set_fact(Fact::Version, &[0, 0x66, 7, 1, 7, 0, 0x11, 3]);
    Faulty::holding(ACR122U, image)
}

#[test]
fn an_unknown_chip_is_written_only_where_user_memory_is_proven() {
    assert!(matches!(run(&stranger(None), &write(&[])), Err(Failure::Refused(Refusal::Unformattable(_)))));
    let empty = stranger(Some(&[]));
    let refusal = Refusal::TooBigToProve { needed: 47, proven: 46 };
    assert_eq!((run(&empty, &write(&number(42))), sent(&empty, is_write)), (Err(refusal.into()), 0));
    assert!(matches!(run(&empty, &Job::Raw(vec![(64, 1)])), Err(Failure::Refused(Refusal::Unproven(_)))));
    assert_eq!(run(&empty, &write(&number(41))), Ok(()));

    let used = stranger(Some(&number(93)));
    used.demo.alter(0, |image| image.memory.write(200, b"keys"));
    assert!(matches!(run(&used, &write(&number(94))), Err(Failure::Refused(Refusal::TooBigToProve { .. }))));
    assert_eq!(run(&used, &wiping(&number(60))), Ok(()));
    assert_eq!(sent(&used, |apdu| is_write(apdu) && apdu[3] >= 29), 0);
}

#[test]
fn a_size_names_no_chip_that_should_have_had_a_version() {
    let versionless = |message| {
        let mut image = tag("NTAG215", message);
        image.facts.remove(&Fact::Version);
        read(&Faulty::holding(ACR122U, image), &Credentials::default()).unwrap().chip
    };
    assert_eq!((versionless(None), versionless(Some(&[]))), (None, Chip::named("NTAG215")));
    let aes = Faulty::holding(OMNIKEY, tag("Ultralight AES", None));
    assert!(matches!(run(&aes, &write(&[])), Err(Failure::Refused(Refusal::Unformattable(_)))));
}

#[test]
fn no_format_gives_a_cc_that_reaches_past_user_memory() {
    for chip in crate::tag::chip::CHIPS {
        let Some(spec) = chip.type2().filter(|spec| spec.version.is_some()) else { continue };
        let reader = Faulty::holding(ACR122U, tag(chip.name, None));
        assert_eq!(run(&reader, &write(&link("tel:1"))), Ok(()), "{}", chip.name);
        let declared = usize::from(reader.demo.image(0).memory.byte(14).unwrap()) * 8;
        assert!(16 + declared <= spec.user_end * 4, "{}", chip.name);
    }
}

#[test]
fn a_chip_with_a_key_is_never_sent_a_password() {
    let reader = Faulty::holding(ACR122U, patched(tag("Ultralight AES", Some(&[])), 167, "04"));
    let credentials = Credentials { password: Some(crate::tag::plan::Password([1; 4])), ..Credentials::default() };
    let result = reader.run(&credentials, |session| perform(session, &write(&link("tel:1"))));
    assert!(matches!(result, Err(Failure::Refused(Refusal::KeyGuarded(_)))));
    assert_eq!(reader.demo.wrong_passwords(0), 0);
}

#[test]
fn a_chip_that_hides_all_after_its_message_takes_longer_shorter_and_wiping_writes() {
    let reader = Faulty::holding(ACR122U, tag("ST25TA16K", Some(&[])));
    let one_byte_changed = link(&format!("tel:{}8", "7".repeat(299)));
    for job in [write(&number(300)), write(&one_byte_changed), wiping(&number(5)), write(&[])] {
        assert_eq!(run(&reader, &job), Ok(()));
        let Job::Write(message, _) = job else { unreachable!() };
        assert_eq!(Analysis::of(&read(&reader, &Credentials::default()).unwrap()).message, Some(message));
    }
}

#[test]
fn a_desfire_light_is_named_and_not_formatted() {
    let reader = Faulty::holding(ACR122U, tag("DESFire Light", None));
    let finding = Analysis::of(&read(&reader, &Credentials::default()).unwrap()).findings.remove(0);
    assert!(finding.text.starts_with("MIFARE DESFire Light: no NDEF"), "{}", finding.text);
    assert!(matches!(run(&reader, &write(&[])), Err(Failure::Refused(Refusal::NotWritable(_)))));
}

#[test]
fn a_size_alone_names_no_chip_on_a_reader_that_cannot_ask_for_the_version() {
    let named = |image| read(&Faulty::holding(OMNIKEY, image), &Credentials::default()).unwrap().chip;
    let blank = tag("NTAG213", None);
    assert_eq!(named(blank.clone()), Chip::named("NTAG213"));
    let with_other_last_pages = patched(blank, 164, "00 00 00 3C");
    assert_eq!(named(with_other_last_pages), None);
}

#[test]
fn a_length_alone_proves_no_user_memory() {
    let reader = stranger(Some(&[]));
    // A MIME record whose payload is whatever the next 200 bytes hold.
    reader.demo.alter(0, |image| image.memory.write(16, &crate::ndef::tests::bytes("03 CE D2 03 C8 61 2F 62")));
    assert!(matches!(run(&reader, &write(&number(80))), Err(Failure::Refused(Refusal::TooBigToProve { .. }))));
}

#[test]
fn an_unknown_chip_takes_back_its_own_backup_and_not_anothers() {
    let reader = stranger(Some(&number(90)));
    let backup = read(&reader, &Credentials::default()).unwrap();
    assert_eq!(run(&reader, &wiping(&number(3))), Ok(()));
    let anothers = patched(backup.clone(), 4, "77");
    assert!(matches!(run(&reader, &Job::Restore(Box::new(anothers))), Err(Failure::Refused(_))));
    assert_eq!((run(&reader, &Job::Restore(Box::new(backup))), held(&reader)), (Ok(()), Some(number(90))));
}
