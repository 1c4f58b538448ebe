//! Every APDU of every job on every family, spoiled in each way that a radio link has.

use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::ndef::tests::link;
use crate::reader::faulty::Scene;
use crate::tag::plan::Password;
use crate::tag::tests::{Dice, patched};
use crate::workbench::batch::{Batch, Outcome, Run, RunOptions, Series};

#[derive(Clone, Copy, Debug)]
pub(super) enum Spoil {
    LostCommand,
    LostAnswer,
    EmptyReply,
    TransportError,
    Wobble,
}

impl Spoil {
    pub const ALL: [Self; 5] =
        [Self::LostCommand, Self::LostAnswer, Self::EmptyReply, Self::TransportError, Self::Wobble];

    pub fn strike(self, apdu: &[u8], scene: &mut Scene<'_>) -> Result<Vec<u8>, Failure> {
        if matches!(self, Self::LostAnswer | Self::Wobble) {
            scene.pass_on(apdu)?;
        }
        match self {
            Self::LostCommand | Self::LostAnswer => Ok(scene.demo.lose_frame(apdu)),
            Self::EmptyReply => {
                scene.demo.lose_frame(apdu);
                Ok(Vec::new())
            }
            Self::TransportError => Err(Failure::WeakLink),
            Self::Wobble => {
                scene.lift_for(Duration::from_millis(300));
                Err(Failure::TagGone)
            }
        }
    }

    pub fn at(self, reader: &Faulty, number: usize) {
        let mut apdus = 0..;
        reader.meddle(move |apdu, scene| (apdus.next() == Some(number)).then(|| self.strike(apdu, scene)));
    }
}

#[derive(Clone, Debug)]
enum Errand {
    Read,
    Perform(Job),
    /// One row of a batch, which locks the tag if it is a Type 2 one.
    Batch,
}

struct Case {
    reader: &'static str,
    tag: Image,
    errand: Errand,
}

/// What a person would see of a job: what was read, and what the tag holds afterwards.
#[derive(Debug, PartialEq)]
struct Ending {
    read: Option<Image>,
    tag: Image,
}

impl Case {
    fn set_up(&self) -> Faulty {
        Faulty::holding(self.reader, self.tag.clone())
    }

    fn run(&self, reader: &Faulty) -> Result<Ending, Failure> {
        let none = Credentials::default();
        let read = match &self.errand {
            Errand::Read => Some(read(reader, &none)?),
            Errand::Perform(job) => reader.run(&none, |session| perform(session, job)).map(|()| None)?,
            Errand::Batch => self.serve_row(reader).map(|()| None)?,
        };
        Ok(Ending { read, tag: reader.demo.image(0) })
    }

    fn serve_row(&self, reader: &Faulty) -> Result<(), Failure> {
        let folder = tempfile::tempdir().unwrap();
        let batch = Batch::new(&link("tel:{row}"), None, Series::default()).unwrap();
        let consents = if self.tag.layout == Layout::Type2 { vec![Consent::Lock] } else { Vec::new() };
        let options = RunOptions { consents, ..Default::default() };
        let run = Run::start(Arc::new(batch), &folder.path().join("log.csv"), options).unwrap();
        match reader.run(&Credentials::default(), |session| run.serve(session))?.outcome {
            Outcome::Failed(_, failure) => return Err(failure),
            outcome => assert_eq!((outcome, run.status().written), (Outcome::Written(0), 1)),
        }
        Ok(())
    }

    fn name(&self) -> String {
        format!("{:?} of {} on {}", self.errand, self.tag.chip_name(), self.reader)
    }
}

fn cases() -> Vec<Case> {
    let mut dice = Dice(13);
    let pairs = [
        ("NTAG213", &[ACR122U, ACR1552U, OMNIKEY, UTRUST][..]),
        ("Ultralight", &[ACR122U, ACR1552U, OMNIKEY]),
        ("Mini", &[ACR122U, ACR1552U, UTRUST]),
        ("DESFire 2K", &[ACR122U]),
        ("ST25TA02K", &[OMNIKEY]),
        ("FeliCa Lite-S", &[ACR122U, ACR1552U, UTRUST, OMNIKEY]),
        ("SLIX", &[ACR1552U, OMNIKEY]),
        ("ST25DV16K", &[ACR1552U]),
    ];
    let mut cases = Vec::new();
    for (chip, readers) in pairs {
        let used = tag(chip, Some(&dice.message_of(30)));
        let new = write(&dice.message_of(44));
        let mut jobs = vec![(used.clone(), Errand::Read), (used.clone(), Errand::Perform(new.clone()))];
        jobs.push((used.clone(), Errand::Batch));
        if used.layout == Layout::Type2 {
            jobs.push((used.clone(), Errand::Perform(Job::Lock)));
        }
        if !matches!(chip, "FeliCa Lite-S" | "ST25TA02K") {
            jobs.push((tag(chip, None), Errand::Perform(new)));
        }
        for reader in readers {
            cases.extend(jobs.iter().cloned().map(|(tag, errand)| Case { reader, tag, errand }));
        }
    }
    // Refusals that are real must stay real, and the others must not join them.
    let hidden_pages = patched(tag("NTAG213", Some(&[])), 167, "0A 80");
    let private_sector = patched(tag("Mini", Some(&[])), 240, "010203040506 7F 07 88 40 010203040506");
    for tag in [hidden_pages, private_sector, tags::DEMO_TAGS[12].image(0)] {
        cases.push(Case { reader: ACR122U, tag, errand: Errand::Read });
    }
    cases.push(Case { reader: DEMO_READER, tag: tag("Topaz 96", Some(&[])), errand: Errand::Read });
    cases
}

#[test]
fn one_spoiled_exchange_changes_no_result() {
    let mut runs = 0;
    for case in cases() {
        let reader = case.set_up();
        let clean = case.run(&reader).unwrap_or_else(|failure| panic!("{}: {failure}", case.name()));
        let apdus = reader.script().sent.len();
        for number in 0..apdus {
            for spoil in Spoil::ALL {
                let reader = case.set_up();
                spoil.at(&reader, number);
                let ending = case.run(&reader);
                assert!(ending.as_ref() == Ok(&clean), "{}, {spoil:?} at APDU {number}: {ending:?}", case.name());
                runs += 1;
            }
        }
    }
    let manual = include_str!("../../../docs/hardware.md");
    assert!(manual.contains(&format!(" {runs} spoiled runs")), "the manual should say {runs}");
}

#[test]
fn a_run_of_lost_frames_is_never_taken_for_a_refusal() {
    for case in cases().into_iter().filter(|case| matches!(case.errand, Errand::Read)) {
        let reader = case.set_up();
        let clean = case.run(&reader).unwrap();
        let apdus = reader.script().sent.len();
        for start in 0..apdus {
            for length in [2, 3] {
                let reader = case.set_up();
                let mut numbers = 0..;
                let mut left = length;
                reader.meddle(move |apdu, scene| {
                    // The reader answers for itself where a command gives its UID, loads a key or runs a session.
                    let is_for_tag = !matches!(apdu, [0xff, 0xca | 0x82, ..] | [0xff, 0xc2, 0, 0 | 2, ..]);
                    if numbers.next() < Some(start) || !is_for_tag || left == 0 {
                        return None;
                    }
                    left -= 1;
                    Some(Spoil::LostCommand.strike(apdu, scene))
                });
                let ending = case.run(&reader);
                assert!(ending.as_ref() == Ok(&clean), "{}, {length} from APDU {start}: {ending:?}", case.name());
            }
        }
    }
}

#[test]
fn a_link_that_loses_one_frame_in_ten_gives_the_clean_result_or_is_called_weak() {
    let mut finished = 0;
    let cases = cases();
    for (seed, case) in (0..).zip(&cases) {
        let clean = case.run(&case.set_up()).unwrap();
        let reader = case.set_up();
        let mut dice = Dice(seed);
        reader.meddle(move |apdu, scene| (dice.below(10) == 0).then(|| Spoil::ALL[dice.below(5)].strike(apdu, scene)));
        match case.run(&reader) {
            Ok(ending) => {
                assert!(ending == clean, "{}: {ending:?}", case.name());
                finished += 1;
            }
            Err(failure) => assert_eq!(failure.cause(), &Failure::WeakLink, "{}", case.name()),
        }
    }
    assert!(finished * 10 >= cases.len() * 9, "only {finished} of {} finished", cases.len());
}

#[test]
fn a_link_that_dies_is_called_weak_and_nothing_else() {
    for case in cases() {
        let reader = case.set_up();
        case.run(&reader).unwrap();
        // From the middle of the job on, the reader still gives the UID from memory.
        let middle = reader.script().sent.len() / 2;
        let reader = case.set_up();
        let mut apdus = 0..;
        reader.meddle(move |apdu, scene| {
            let is_lost = apdus.next() >= Some(middle) && apdu[1] != 0xca;
            is_lost.then(|| Ok(scene.demo.lose_frame(apdu)))
        });
        let failure = case.run(&reader).expect_err(&case.name());
        assert!(failure.to_string().contains("radio link"), "{}: {failure}", case.name());
    }
}

#[test]
fn no_spoiled_exchange_makes_a_wrong_password_or_guards_a_tag_with_an_unknown_one() {
    const OLD: Password = Password([0xa1, 0xb2, 0xc3, 0xd4]);
    const NEW: Password = Password([1, 2, 3, 4]);
    let open = tag("NTAG213", Some(&link("tel:1")));
    let guarded = patched(open.clone(), 164, "04 00 00 04 80 00 00 00 A1 B2 C3 D4");
    let set = Job::SetPassword { password: NEW, guards_reads: true };
    let jobs =
        [(&open, set.clone()), (&guarded, set), (&guarded, Job::ClearPassword), (&guarded, write(&link("tel:22")))];
    let credentials = Credentials { password: Some(OLD), ..Credentials::default() };
    for (image, job) in jobs {
        let reader = Faulty::holding(ACR122U, image.clone());
        reader.run(&credentials, |session| perform(session, &job)).unwrap();
        let sent = std::mem::take(&mut reader.script().sent);
        let clean = reader.demo.image(0);
        for (number, apdu) in sent.iter().enumerate() {
            let is_sent_once = apdu.get(7) == Some(&0x1b) || (is_write(apdu) && apdu[3] == 43);
            for spoil in Spoil::ALL {
                let reader = Faulty::holding(ACR122U, image.clone());
                spoil.at(&reader, number);
                let result = reader.run(&credentials, |session| perform(session, &job));
                let context = format!("{job:?}, {spoil:?} at APDU {number}: {result:?}");
                assert_eq!(reader.demo.wrong_passwords(0), 0, "{context}");
                match result {
                    Ok(()) => assert_eq!(reader.demo.image(0), clean, "{context}"),
                    Err(Failure::PasswordUnproven) => {
                        assert!(Analysis::of(&reader.demo.image(0)).protected.is_empty(), "{context}");
                    }
                    Err(failure) => assert!(is_sent_once && failure.spends_password(), "{context}"),
                }
            }
        }
    }
}

#[test]
fn what_cannot_be_undone_is_looked_at_and_not_sent_again() {
    let lock = (tag("NTAG215", Some(&link("tel:1"))), Job::Lock);
    let format = (tag("Mini", None), write(&[]));
    for (image, job) in [lock, format] {
        let reader = Faulty::holding(ACR122U, image);
        let is_one_way = |apdu: &[u8]| is_write(apdu) && (apdu[3] % 4 == 3 || matches!(apdu[3..5], [2 | 130, 4]));
        reader.meddle(move |apdu, scene| is_one_way(apdu).then(|| Spoil::LostAnswer.strike(apdu, scene)));
        assert_eq!(reader.run(&Credentials::default(), |session| perform(session, &job)), Ok(()));
        let mut one_way: Vec<_> = reader.script().sent.iter().filter(|apdu| is_one_way(apdu)).cloned().collect();
        let count = one_way.len();
        one_way.dedup();
        assert!(count >= 3 && one_way.len() == count, "{one_way:02X?}");
    }
}
