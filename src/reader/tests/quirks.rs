//! Readers that leave the plain path, and tags that leave the reader.

use std::time::Duration;

use super::spoiled::Spoil;
use super::*;
use crate::ndef::tests::{bytes, link};
use crate::reader::transport::Wake;
use crate::reader::{Observer, Remark, Station};
use crate::tag::Fact;
use crate::tag::plan::{Password, Refusal};
use crate::tag::tests::patched;

const PASSWORD: Password = Password([9, 8, 7, 6]);

#[derive(Default)]
struct Remarks(Vec<Remark>);

impl Observer for Remarks {
    fn remark(&mut self, remark: Remark) {
        self.0.push(remark);
    }
}

fn run(reader: &Faulty, job: &Job) -> Result<(), Failure> {
    reader.run(&Credentials::default(), |session| perform(session, job))
}

fn remarks_on_reading(reader: &Faulty, credentials: &Credentials) -> Vec<Remark> {
    let mut remarks = Remarks::default();
    reader.run_observed(credentials, &mut remarks, |session| session.read(Scope::Everything)).unwrap();
    remarks.0
}

fn sets_uses_and_clears_a_password(reader: &Faulty) {
    let credentials = Credentials { password: Some(PASSWORD), ..Credentials::default() };
    assert_eq!(run(reader, &Job::SetPassword { password: PASSWORD, guards_reads: true }), Ok(()));
    for job in [write(&link("tel:5551234")), Job::ClearPassword] {
        assert_eq!(reader.run(&credentials, |session| perform(session, &job)), Ok(()));
    }
    assert_eq!((held(reader), reader.demo.wrong_passwords(0)), (Some(link("tel:5551234")), 0));
}

/// Tags on which refusals are part of an ordinary read.
fn refusing_tags() -> [Image; 3] {
    [tag("NTAG203", Some(&[])), patched(tag("NTAG213", Some(&[])), 167, "0C 80"), tag("Mini", None)]
}

#[test]
fn a_reader_that_drops_a_refusing_tag_reads_it_all_the_same_and_only_once() {
    for image in refusing_tags() {
        let clean = read(&Faulty::holding(ACR1552U, image.clone()), &Credentials::default());
        let reader = Faulty::holding(ACR1552U, image);
        reader.meddle(|apdu, scene| {
            let reply = scene.pass_on(apdu);
            if !scene.demo.is_silent() {
                return Some(reply);
            }
            scene.lift_for(Duration::from_millis(700));
            Some(Err(Failure::TagGone))
        });
        let mut station = Station::new(Box::new(reader.clone()), None);
        let placement = station.wait(None, None).unwrap();
        let image = station.run(&placement, None, &Credentials::default(), &mut (), &mut |session| {
            session.read(Scope::Everything).map(|()| session.image().clone())
        });
        assert_eq!(image, clean);
        assert_eq!(station.wait(Some(&placement), Some(Duration::ZERO)), Err(Failure::NoTag));
        reader.demo.place(Some(0));
        assert!(station.wait(Some(&placement), Some(Duration::ZERO)).is_ok());
    }
}

#[test]
fn a_reset_that_does_not_wake_the_tag_is_followed_by_a_power_cycle() {
    for image in refusing_tags() {
        let clean = read(&Faulty::holding(ACR122U, image.clone()), &Credentials::default());
        let reader = Faulty::holding(ACR122U, image);
        reader.script().has_weak_reset = true;
        assert_eq!(read(&reader, &Credentials::default()), clean);
    }
}

#[test]
fn a_direct_command_that_does_nothing_gives_way_to_the_session() {
    for status in [[0x69, 0x00], [0x63, 0x00]] {
        let reader = Faulty::holding(ACR1552U, tag("NTAG216", Some(&[])));
        reader.meddle(move |apdu, _| apdu.starts_with(&[0xff, 0]).then(|| Ok(status.into())));
        sets_uses_and_clears_a_password(&reader);
    }
}

#[test]
fn no_password_is_set_before_a_native_command_has_worked() {
    let reader = Faulty::holding(ACR1552U, tag("NTAG213", Some(&[])));
    reader.meddle(|apdu, _| matches!(apdu[1], 0x00 | 0xc2).then(|| Ok(vec![0x63, 0])));
    let result = run(&reader, &Job::SetPassword { password: PASSWORD, guards_reads: false });
    assert_eq!((result, sent(&reader, is_write)), (Err(Failure::Unable("send a password to a tag")), 0));
}

#[test]
fn what_a_reader_can_do_is_found_whatever_it_is_called() {
    for (nature, alias) in [(ACR122U, "Desk"), (ACR1552U, "Desk"), (UTRUST, "Desk"), (ACR1552U, ACR122U)] {
        let reader = Faulty::holding(nature, tag("NTAG215", Some(&[])));
        reader.script().alias = Some(alias);
        sets_uses_and_clears_a_password(&reader);
        reader.demo.place(Some(reader.demo.add(tag("Mini", Some(&link("tel:3"))))));
        assert_eq!(Analysis::of(&read(&reader, &Credentials::default()).unwrap()).message, Some(link("tel:3")));
    }
}

#[test]
fn the_tag_is_reset_after_each_session() {
    let reader = Faulty::holding(ACR1552U, tag("SLIX", Some(&[])));
    assert_eq!(run(&reader, &write(&link("tel:1"))), Ok(()));
    let script = reader.script();
    let ends: Vec<_> = (1..).zip(&script.sent).filter(|(_, apdu)| **apdu == bytes("FF C2 00 00 02 82 00")).collect();
    assert_eq!(ends.len(), 2);
    for (count, _) in ends {
        assert!(script.selects.contains(&(count, Wake::Reset)), "{:?}", script.selects);
    }
}

#[test]
fn a_session_that_another_program_left_open_is_ended() {
    let reader = Faulty::holding(ACR1552U, tag("NTAG213", Some(&link("tel:1"))));
    reader.script().alias = Some("Desk");
    let mut is_first = true;
    reader.meddle(move |_, scene| {
        if std::mem::take(&mut is_first) {
            scene.pass_on(&bytes("FF C2 00 00 02 81 00")).unwrap();
        }
        None
    });
    assert_eq!(read(&reader, &Credentials::default()).unwrap().fact(Fact::Uid), reader.demo.image(0).fact(Fact::Uid));
}

#[test]
fn a_contactless_atr_or_a_persons_choice_outranks_the_name() {
    let reader = Faulty::holding("Desk reader SAM", tag("NTAG213", Some(&[])));
    assert!(read(&reader, &Credentials::default()).is_ok());
    reader.demo.place(None);
    let readers = |wanted: Option<&str>| {
        Station::new(Box::new(reader.clone()), wanted.map(Into::into)).survey(Duration::ZERO).unwrap().readers
    };
    assert_eq!((readers(None).len(), readers(Some("desk")).len()), (0, 1));
    reader.script().empty_atr = Some(bytes("3B 95 96 40 F0"));
    assert_eq!(read(&reader, &Credentials::default()), Err(Failure::NoReader));
}

#[test]
fn an_empty_reader_that_reports_a_card_is_empty() {
    let reader = Faulty::holding(ACR122U, tag("NTAG213", Some(&[])));
    reader.demo.place(None);
    reader.script().empty_atr = Some(vec![0x3b, 0]);
    assert_eq!((read(&reader, &Credentials::default()), sent(&reader, |_| true)), (Err(Failure::NoTag), 0));
}

#[test]
fn a_reader_that_stops_at_page_16_is_not_believed_but_a_tag_that_ends_there_is() {
    let capped = |chip, message| {
        let reader = Faulty::holding(OMNIKEY, tag(chip, message));
        reader.meddle(|apdu, _| (matches!(apdu[1], 0xb0 | 0xd6) && apdu[3] >= 16).then(|| Ok(vec![0x6a, 0x82])));
        reader
    };
    let blank = capped("NTAG216", None);
    assert_eq!(remarks_on_reading(&blank, &Credentials::default()), [Remark::ReaderStopsAt(16)]);
    assert!(matches!(run(&blank, &write(&[])), Err(Failure::Refused(Refusal::Unformattable(_)))));
    let used = capped("NTAG213", Some(&[]));
    assert_eq!(run(&used, &write(&link("tel:1"))), Ok(()));
    assert!(matches!(run(&used, &Job::Lock), Err(Failure::Refused(Refusal::Unsupported(..)))));
    assert_eq!(run(&capped("Ultralight", None), &write(&[])), Ok(()));
}

#[test]
fn a_reader_that_stores_its_keys_gets_few_of_them_and_none_of_the_users() {
    let mut image = tag("Classic 4K", Some(&link("tel:1")));
    for sector in 20..40 {
        image = patched(image, crate::tag::family::classic::trailer(sector), "0A0B0C0D0E0F 7F 07 88 40 0A0B0C0D0E0F");
    }
    let reader = Faulty::holding(OMNIKEY, image);
    reader.meddle(|apdu, _| (apdu[1] == 0x82 && apdu[2] == 0).then(|| Ok(vec![0x69, 0x86])));
    let own = Credentials { keys: vec![[0x0a, 0x0b, 0x0c, 0x0d, 0x0e, 0x0f]], ..Credentials::default() };
    assert_eq!(remarks_on_reading(&reader, &own), [Remark::KeysPassedOver]);
    assert_eq!(sent(&reader, |apdu| apdu.ends_with(&own.keys[0])), 0);
    let loads = sent(&reader, |apdu| apdu.starts_with(&[0xff, 0x82, 0x20]));
    assert!(loads <= 10, "{loads} loads");
}

#[test]
fn a_card_that_another_program_holds_is_waited_for_as_long_as_allowed() {
    for (patience, expected) in [(5, Ok(())), (2, Err(Failure::Busy))] {
        let reader = Faulty::holding(ACR122U, tag("NTAG213", Some(&[])));
        reader.script().holds = 60;
        reader.script().patience = Duration::from_secs(patience);
        assert_eq!(run(&reader, &write(&link("tel:1"))), expected);
    }
}

#[test]
fn ones_own_reset_that_is_reported_back_is_joined_and_not_repeated() {
    let reader = Faulty::holding(ACR122U, tag("Ultralight", Some(&[])));
    let mut uids = 0..;
    reader.meddle(move |apdu, _| (apdu[1] == 0xca && uids.next() == Some(1)).then_some(Err(Failure::Reset)));
    assert!(read(&reader, &Credentials::default()).is_ok());
    let wakes: Vec<_> = reader.script().selects.iter().take(3).map(|(_, wake)| *wake).collect();
    assert_eq!(wakes, [Wake::Join, Wake::Reset, Wake::Join]);
}

#[test]
fn a_tag_may_be_away_for_as_long_as_allowed_and_no_longer() {
    for (away, is_finished) in [(4, true), (6, false)] {
        let reader = Faulty::holding(ACR122U, tag("NTAG213", Some(&[])));
        reader.script().patience = Duration::from_secs(5);
        let mut writes = 0..;
        reader.meddle(move |apdu, scene| {
            if is_write(apdu) && writes.next() == Some(1) {
                scene.lift_for(Duration::from_secs(away));
            }
            None
        });
        let mut remarks = Remarks::default();
        let job = write(&link("tel:123456789"));
        let result = reader.run_observed(&Credentials::default(), &mut remarks, |session| perform(session, &job));
        assert_eq!(result.map_err(|failure| failure.cause().clone()).err(), (!is_finished).then_some(Failure::TagGone));
        assert_eq!(remarks.0, [Remark::TagAway]);
    }
}

#[test]
fn a_tag_that_takes_anothers_place_is_not_touched_even_where_uids_prove_nothing() {
    let random_uid = |serial: u8| {
        let mut card = tag("NTAG 424 DNA", Some(&[]));
        card.set_fact(Fact::Uid, &[0x08, 1, 2, serial]);
        card
    };
    let second = tags::tag(Chip::named("NTAG215").unwrap(), 2, Some(&[]));
    let pairs =
        [(tag("NTAG215", Some(&[])), second, Failure::OtherTag), (random_uid(1), random_uid(2), Failure::TagGone)];
    for (first, second, cause) in pairs {
        let reader = Faulty::holding(ACR122U, first);
        let other = reader.demo.add(second.clone());
        reader.meddle(move |apdu, scene| {
            if is_write(apdu) {
                scene.swap_after(Duration::from_millis(200), Some(other));
            }
            None
        });
        assert_eq!(run(&reader, &write(&link("tel:1"))).unwrap_err().cause(), &cause);
        assert_eq!(reader.demo.image(other), second);
    }
}

#[test]
fn a_tag_that_was_changed_while_it_was_away_is_not_called_verified() {
    let reader = Faulty::holding(ACR122U, tag("NTAG215", Some(&link("tel:1111111111111111"))));
    let mut writes = 0..;
    reader.meddle(move |apdu, scene| {
        if !is_write(apdu) || writes.next() != Some(0) {
            return None;
        }
        scene.demo.alter(0, |image| image.memory.write(28, b"9"));
        Some(Spoil::Wobble.strike(apdu, scene))
    });
    assert_eq!(run(&reader, &write(&link("tel:1111111111111112"))), Err(Failure::ChangedMeanwhile("page 7".into())));
}

#[test]
fn a_reader_that_gives_no_uid_still_reads_and_writes() {
    let reader = Faulty::holding(OMNIKEY, tag("NTAG 424 DNA", Some(&[])));
    reader.meddle(|apdu, _| (apdu[1] == 0xca).then(|| Ok(vec![0x69, 0x86])));
    assert_eq!((run(&reader, &write(&link("tel:1"))), held(&reader)), (Ok(()), Some(link("tel:1"))));
}

#[test]
fn a_felica_that_no_command_reaches_is_not_called_a_transit_card() {
    let reader = Faulty::holding(OMNIKEY, tag("FeliCa Lite-S", Some(&[])));
    reader.meddle(|apdu, _| (apdu[1] == 0xa4).then(|| Ok(vec![0x6a, 0x81])));
    assert_eq!(read(&reader, &Credentials::default()), Err(Failure::Unable("talk to a FeliCa tag")));
}

#[test]
fn several_blocks_are_read_at_once_and_the_bytes_are_the_same_where_that_fails() {
    for (chip, most) in [("Classic 1K", 54), ("Classic 4K", 130), ("ST25DV16K", 36)] {
        let image = tag(chip, Some(&link(&"tel:12345".repeat(40))));
        let fast = Faulty::holding(ACR1552U, image.clone());
        let slow = Faulty::holding(OMNIKEY, image);
        let [quickly, slowly] = [&fast, &slow].map(|reader| read(reader, &Credentials::default()).unwrap().memory);
        assert_eq!(quickly, slowly, "{chip}");
        assert!(sent(&fast, |_| true) <= most, "{chip}: {}", sent(&fast, |_| true));
    }
}

#[test]
fn a_reader_that_stops_at_page_16_is_got_past_with_the_tags_own_commands() {
    let reader = Faulty::holding(ACR1552U, tag("NTAG215", Some(&[])));
    reader.meddle(|apdu, _| (matches!(apdu[1], 0xb0 | 0xd6) && apdu[3] >= 16).then(|| Ok(vec![0x6a, 0x82])));
    let long = link(&"tel:12345".repeat(12));
    assert_eq!((run(&reader, &write(&long)), held(&reader)), (Ok(()), Some(long)));
    sets_uses_and_clears_a_password(&reader);
}

#[test]
fn a_tag_whose_absence_the_reader_does_not_notice_is_waited_for_too() {
    for (patience, expected) in [(10, Ok(())), (1, Err(Failure::WeakLink))] {
        let reader = Faulty::holding(ACR122U, tag("NTAG213", Some(&[])));
        reader.script().patience = Duration::from_secs(patience);
        let mut is_away = false;
        reader.meddle(move |apdu, scene| {
            is_away = (is_away || is_write(apdu)) && scene.clock < Duration::from_secs(4);
            (is_away && apdu[1] != 0xca).then(|| Ok(vec![0x63, 0]))
        });
        assert_eq!(run(&reader, &write(&link("tel:1"))).map_err(|failure| failure.cause().clone()), expected);
    }
}

#[test]
fn a_tag_that_was_given_its_password_loses_power_afterwards() {
    let reader = Faulty::holding(ACR122U, tag("NTAG213", Some(&[])));
    sets_uses_and_clears_a_password(&reader);
    assert_eq!(reader.script().selects.last().map(|(_, wake)| *wake), Some(Wake::PowerCycle));
}
