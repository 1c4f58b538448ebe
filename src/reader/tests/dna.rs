//! Signed links and keys on the simulated NTAG 424 DNA.

use super::spoiled::Spoil;
use super::*;
use crate::field::{Code, text};
use crate::ndef::tests::link;
use crate::reader::{Exchange, Observer};
use crate::tag::aes::{AesKey, KeySet, OwnKeys};
use crate::tag::family::type4::dna;
use crate::tag::plan::{KeyChange, Refusal};
use crate::tag::{Fact, TapCheck};

const HIDDEN: &str = "https://a.io/?e={mirror-encrypted}&c={mirror-mac}";
const SHOWN: &str = "https://a.io/{mirror-uid-counter}/{mirror-mac}";
const FACTORY: KeySet = KeySet([AesKey::FACTORY; 5]);

fn demo_tag(key: &str) -> Faulty {
    Faulty::holding(ACR122U, tags::DEMO_TAGS.iter().find(|tag| tag.key == key).unwrap().image(1))
}

fn key_set(seed: u8) -> KeySet {
    KeySet(std::array::from_fn(|number| AesKey(AesKey::FACTORY.iv_from(&[seed, number as u8]))))
}

fn giving(keys: KeySet) -> Credentials {
    Credentials { aes: OwnKeys { filed: Some(keys), ..OwnKeys::default() }, ..Credentials::default() }
}

fn set(keys: KeySet) -> Job {
    Job::ChangeKeys(KeyChange::Set(keys))
}

fn reset() -> Job {
    Job::ChangeKeys(KeyChange::Reset { named: vec![0, 1, 2, 3, 4] })
}

fn run(reader: &Faulty, credentials: &Credentials, job: &Job) -> Result<(), Failure> {
    reader.run(credentials, |session| perform(session, job))
}

fn keyed(seed: u8) -> Faulty {
    let reader = demo_tag("signed");
    run(&reader, &Credentials::default(), &set(key_set(seed))).unwrap();
    reader
}

fn tap(reader: &Faulty, credentials: &Credentials) -> Analysis {
    Analysis::of(&read(reader, credentials).unwrap())
}

#[test]
fn a_signed_link_verifies_at_each_tap_until_a_plain_one_is_written() {
    let reader = demo_tag("type4");
    let none = Credentials::default();
    for address in [HIDDEN, SHOWN, &format!("https://a.io/{}{{mirror-encrypted}}{{mirror-mac}}", "w".repeat(195))] {
        run(&reader, &none, &write(&link(address))).unwrap();
        // The write's own check was the first tap.
        for counter in [2, 3] {
            let analysis = tap(&reader, &none);
            assert_eq!(
                (analysis.tap, analysis.count(Code::FactoryKeys)),
                (Some(TapCheck::Good { counter: Some(counter) }), 1)
            );
            let opened = analysis.records.entries[0].record.uri().unwrap();
            assert_eq!(dna::verify(&opened, &none.aes).unwrap().identity.counter, Some(counter));
        }
        assert!(reader.run(&none, |session| session.plan(&write(&link(address)))).unwrap().is_empty());
    }
    let plain = link(&format!("https://a.io/{}", "p".repeat(230)));
    run(&reader, &none, &write(&plain)).unwrap();
    assert_eq!(tap(&reader, &none).message, Some(plain));
}

#[test]
fn a_keyed_tag_is_never_tried_with_the_factorys_key_and_a_wrong_one_only_once() {
    let reader = keyed(1);
    let job = write(&link(SHOWN));
    assert_eq!(run(&reader, &Credentials::default(), &job), Err(Refusal::AesKeyNeeded(0).into()));
    assert_eq!(
        (tap(&reader, &Credentials::default()).tap, reader.demo.wrong_passwords(0)),
        (Some(TapCheck::NeedsKeys), 0)
    );
    assert_eq!(run(&reader, &giving(key_set(2)), &job), Err(Failure::WrongKey(0)));
    assert_eq!((tap(&reader, &giving(key_set(2))).tap, reader.demo.wrong_passwords(0)), (Some(TapCheck::Wrong), 1));
    run(&reader, &giving(key_set(1)), &job).unwrap();
    assert_eq!(tap(&reader, &giving(key_set(1))).tap, Some(TapCheck::Good { counter: Some(2) }));

    // Another tool may leave the versions at 0, and then the MAC gives it away.
    reader.demo.alter(0, |image| image.set_fact(Fact::KeyVersions, &[0; 5]));
    assert_eq!(run(&reader, &Credentials::default(), &write(&link(HIDDEN))), Err(Refusal::AesKeyNeeded(0).into()));
    assert_eq!(reader.demo.wrong_passwords(0), 1);
}

#[test]
fn a_backup_brings_its_own_kind_of_link_back() {
    let reader = demo_tag("signed");
    let none = Credentials::default();
    let signed = read(&reader, &none).unwrap();
    run(&reader, &none, &write(&link("tel:1"))).unwrap();
    let plain = read(&reader, &none).unwrap();
    run(&reader, &none, &Job::Restore(signed.into())).unwrap();
    assert!(matches!(tap(&reader, &none).tap, Some(TapCheck::Good { .. })));
    run(&reader, &none, &Job::Restore(plain.into())).unwrap();
    assert_eq!(tap(&reader, &none).message, Some(link("tel:1")));
}

#[test]
fn a_tag_in_lrp_mode_is_named_and_left_alone() {
    let reader = demo_tag("type4");
    let before = reader.demo.image(0);
    reader.meddle(|apdu, _| (apdu[1] == 0x71).then(|| Ok(vec![0x91, 0x9d])));
    let failure = run(&reader, &Credentials::default(), &write(&link(HIDDEN))).unwrap_err();
    assert!(failure.to_string().contains("LRP"), "{failure}");
    assert_eq!(reader.demo.image(0), before);
}

#[test]
fn no_key_reaches_the_log() {
    struct Log(String);
    impl Observer for Log {
        fn exchange(&mut self, exchange: Exchange) {
            self.0 += &format!("{exchange}\n");
        }
    }
    let mut log = Log(String::new());
    demo_tag("signed")
        .run_observed(&Credentials::default(), &mut log, |session| perform(session, &set(key_set(1))))
        .unwrap();
    assert_eq!(
        log.0.lines().filter(|line| line.contains("Change key") && line.contains(&"** ".repeat(40))).count(),
        5,
        "{}",
        log.0
    );
    assert!(key_set(1).0.iter().all(|key| !log.0.contains(&text::spaced(&key.0[..4]))));
}

/// With one spoiled exchange a job goes on, unless that was a key's first try. Lifted for good, it is run again.
#[test]
fn each_job_ends_as_a_clean_run_does_whichever_apdu_is_spoiled_and_no_wrong_key_is_tried() {
    let none = Credentials::default();
    let own = giving(key_set(1));
    let [fresh, old]: [fn() -> Faulty; 2] = [|| demo_tag("signed"), || keyed(1)];
    let jobs = [
        (fresh, &none, write(&link(SHOWN)), FACTORY),
        (fresh, &none, set(key_set(1)), key_set(1)),
        (old, &own, write(&link(SHOWN)), key_set(1)),
        (old, &own, set(key_set(2)), key_set(2)),
        (old, &own, reset(), FACTORY),
    ];
    for (make, credentials, job, keys) in jobs {
        let clean = make();
        let first = clean.script().sent.len();
        run(&clean, credentials, &job).unwrap();
        let apdus = clean.script().sent.split_off(first);
        for (number, apdu) in apdus.iter().enumerate() {
            for spoil in Spoil::ALL.map(Some).into_iter().chain([None]) {
                let reader = make();
                match spoil {
                    Some(spoil) => spoil.at(&reader, number),
                    None => lift_after(&reader, number),
                }
                let result = run(&reader, credentials, &job);
                let name = format!("{job:?}, {spoil:?} at {number}: {result:?}");
                let is_key_try = apdu.starts_with(&[0x90, 0xaf, 0, 0, 0x20]);
                assert!(result.is_ok() || spoil.is_none() || is_key_try, "{name}");
                reader.script().meddler = None;
                reader.demo.place(Some(0));
                run(&reader, credentials, &job).unwrap_or_else(|failure| panic!("{name}, then {failure}"));
                assert_eq!((reader.demo.aes_keys(0), reader.demo.wrong_passwords(0)), (keys, 0), "{name}");
                assert_eq!(reader.demo.image(0).facts, clean.demo.image(0).facts, "{name}");
                assert_eq!(held(&reader), held(&clean), "{name}");
            }
        }
    }
}

/// The tag takes the command, and its answer is never heard.
fn lift_after(reader: &Faulty, number: usize) {
    let mut apdus = 0..;
    reader.meddle(move |apdu, scene| {
        (apdus.next() == Some(number)).then(|| {
            scene.pass_on(apdu)?;
            scene.demo.place(None);
            Err(Failure::TagGone)
        })
    });
}

fn change_settings(reader: &Faulty, change: impl FnOnce(&mut dna::Settings)) {
    reader.demo.alter(0, |image| {
        let mut settings = dna::settings(image, dna::NDEF_FILE).unwrap();
        change(&mut settings);
        dna::set_settings(image, dna::NDEF_FILE, &settings.answer());
    });
}

/// As another tool leaves it: keys of its own, with versions of 0.
fn unversioned(change: fn(&mut dna::Settings)) -> Faulty {
    let reader = keyed(1);
    reader.demo.alter(0, |image| image.set_fact(Fact::KeyVersions, &[0; 5]));
    change_settings(&reader, change);
    reader
}

#[test]
fn a_key_file_opens_and_resets_a_tag_whose_versions_are_0() {
    let own = giving(key_set(1));
    for (job, keys) in [(write(&link("tel:1")), key_set(1)), (set(key_set(2)), key_set(2)), (reset(), FACTORY)] {
        let closed = unversioned(|settings| settings.sdm = None);
        run(&closed, &own, &job).unwrap();
        assert_eq!((closed.demo.aes_keys(0), closed.demo.wrong_passwords(0)), (keys, 0), "{job:?}");
    }
    // Nothing tells this one from a new tag.
    let open = unversioned(|settings| *settings = dna::Settings::factory(dna::NDEF_FILE));
    run(&open, &own, &reset()).unwrap();
    assert_eq!((open.demo.aes_keys(0), open.demo.wrong_passwords(0)), (FACTORY, 1));
}

#[test]
fn a_key_change_on_such_a_tag_is_finished_wherever_it_was_lifted() {
    let own = giving(key_set(1));
    for (job, keys) in [(set(key_set(2)), key_set(2)), (reset(), FACTORY)] {
        for number in 0..60 {
            let reader = unversioned(|_| ());
            lift_after(&reader, number);
            _ = run(&reader, &own, &job);
            reader.script().meddler = None;
            reader.demo.place(Some(0));
            run(&reader, &own, &job).unwrap_or_else(|failure| panic!("{job:?} at {number}: {failure}"));
            assert_eq!(reader.demo.aes_keys(0), keys, "{job:?} at {number}");
            assert!(reader.demo.wrong_passwords(0) <= usize::from(keys == FACTORY), "{job:?} at {number}");
        }
    }
}

#[test]
fn a_tag_that_hides_its_message_is_reset_and_not_written() {
    let reader = keyed(1);
    let own = giving(key_set(1));
    change_settings(&reader, |settings| {
        settings.sdm = None;
        settings.read = dna::Right::Key(0);
    });
    assert_eq!(run(&reader, &own, &write(&link("tel:1"))), Err(Refusal::ReadNeedsKey.into()));
    run(&reader, &own, &reset()).unwrap();
    assert_eq!((reader.demo.aes_keys(0), tap(&reader, &own).message), (FACTORY, Some(Vec::new())));
}
