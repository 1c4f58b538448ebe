use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::{Tape, visits_in};
use crate::file::capture::Capture;
use crate::file::{self, Format};
use crate::ndef::tests::link;
use crate::reader::demo::tags::DEMO_TAGS;
use crate::reader::faulty::Faulty;
use crate::reader::tests::ACR122U;
use crate::reader::visit::{Asked, Visit};
use crate::reader::{Credentials, Failure, Observer, Replay, Scope, Session, Station};
use crate::tag::plan::{Consent, Job, Password, WriteOptions};
use crate::tag::tests::altered;
use crate::tag::{Analysis, Guard};
use crate::workbench::write::Order;

impl Observer for Tape {
    fn wants_visits(&self) -> bool {
        true
    }

    fn visit(&mut self, visit: Visit) {
        self.add(Arc::new(visit));
    }
}

fn perform(session: &mut Session<'_>, asked: &Asked) -> Result<(), Failure> {
    match asked {
        Asked::Read(scope) => session.read(*scope),
        Asked::Write(message, options) => {
            let consents = vec![Consent::Format, Consent::Faulty];
            Order::new(Job::Write(message.clone(), *options), consents, None).perform(session)
        }
        Asked::Other => Ok(()),
    }
}

fn captured(reader: &Faulty, credentials: &Credentials, asked: &Asked) -> String {
    let mut tape = Tape::default();
    _ = reader.run_observed(credentials, &mut tape, |session| perform(session, asked));
    tape.text(&[], None)
}

/// Runs a job against one visit. Gives the visit that this makes, or the departure.
fn replayed(visit: &Visit, asked: &Asked) -> Result<Visit, Failure> {
    let replay = Replay::new(vec![visit.clone()]);
    let mut station = Station::new(Box::new(replay.clone()), None);
    station.patience = visit.patience;
    let placement = station.wait(None, Some(Duration::ZERO))?;
    let mut tape = Tape::default();
    _ = station.run(&placement, None, &replay.credentials(), &mut tape, &mut |session| {
        perform(session, asked)?;
        // The window reads a tag in full once it has written it.
        if matches!(asked, Asked::Write(..)) && replay.has_commands_left() {
            session.read(Scope::Everything)?;
        }
        Ok(())
    });
    replay.departure().map_or_else(|| Ok(Visit::clone(&tape.visits[0])), Err)
}

/// Gives the number of visits that could be run again.
fn check_replay(capture: &Capture, name: &str) -> usize {
    let mut count = 0;
    for visit in visits_in(capture) {
        let Some(asked) = visit.asked.as_ref().filter(|asked| **asked != Asked::Other) else { continue };
        let again = replayed(&visit, asked).unwrap_or_else(|departure| panic!("{name}: {departure}"));
        assert_eq!(again.failure.is_some(), visit.failure.is_some(), "{name}: {:?}", again.failure);
        let mut tag = again.tag;
        if let (Some(tag), Some(captured)) = (&mut tag, &visit.tag) {
            // A masked key comes back as zeros.
            let keys = Analysis::of(captured).guarded_by(Guard::Trailer).within(&captured.memory.unknown_ranges());
            for offset in keys.offsets() {
                tag.memory.set(offset, None);
            }
        }
        assert_eq!(tag, visit.tag, "{name}");
        count += 1;
    }
    count
}

#[test]
fn each_capture_in_the_folder_replays_to_the_same_tag_and_ending() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/captures");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending == "ron")).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let name = path.display().to_string();
        assert!(check_replay(&file::open_capture(&path).unwrap(), &name) > 0, "{name} has no read and no write");
    }
}

#[test]
fn a_lost_frame_and_a_lifted_tag_replay_as_they_happened() {
    let write = Asked::Write(link("https://b.io/a/longer/link"), WriteOptions::default());
    for chip in ["NTAG215", "Classic 1K", "SLIX", "DESFire 2K"] {
        for (asked, away) in [(&write, 300), (&write, 60_000), (&Asked::Read(Scope::Everything), 300)] {
            let reader = Faulty::holding(ACR122U, altered(chip, 0, ""));
            let mut count = 0;
            reader.meddle(move |_, scene| {
                count += 1;
                if count == 7 {
                    scene.lift_for(Duration::from_millis(away));
                }
                (count == 3).then_some(Err(Failure::WeakLink))
            });
            let text = captured(&reader, &Credentials::default(), asked);
            assert!(text.contains("FrameLost"), "{text}");
            assert_eq!(check_replay(&Capture::parse(&text).unwrap(), chip), 1);
        }
    }
}

#[test]
fn another_job_is_told_where_it_departs() {
    let reader = Faulty::holding(ACR122U, altered("NTAG213", 0, ""));
    let write = |address| Asked::Write(link(address), WriteOptions::default());
    let visits = visits_in(&Capture::parse(&captured(&reader, &Credentials::default(), &write("tel:1"))).unwrap());
    let departure = replayed(&visits[0], &write("tel:2")).unwrap_err().to_string();
    assert!(departure.contains("of visit 1: the capture sends FF D6"), "{departure}");
}

#[test]
fn no_key_and_no_password_is_captured_in_either_direction() {
    let guarded = altered("NTAG213", 167, "04 00 05 00 00 C1 C2 C3 C4 D1 D2");
    let readable_key_b = altered("Classic 1K", 176, "C1 C2 C3 C4 C5 C6 FF 07 80 69 D1 D2 D3 D4 D5 D6");
    let credentials = Credentials {
        password: Some(Password([0xc1, 0xc2, 0xc3, 0xc4])),
        keys: vec![[0xc1, 0xc2, 0xc3, 0xc4, 0xc5, 0xc6]],
        ..Credentials::default()
    };
    let write = Asked::Write(link("tel:1"), WriteOptions::default());
    for (tag, asked) in [(guarded, write), (readable_key_b, Asked::Read(Scope::Everything))] {
        let text = captured(&Faulty::holding(ACR122U, tag), &credentials, &asked);
        assert!(text.contains("** ** **") && text.contains("failure: None,\n            tag"), "{text}");
        assert!(!text.contains("C1 C2") && !text.contains("D1 D2"), "{text}");
        assert_eq!(check_replay(&Capture::parse(&text).unwrap(), "masked"), 1);
    }
}

#[test]
fn a_capture_opens_as_its_tag_unless_it_is_broken_cut_off_or_newer() {
    let tag = altered("NTAG213", 0, "");
    let text =
        captured(&Faulty::holding(ACR122U, tag.clone()), &Credentials::default(), &Asked::Read(Scope::Everything));
    let loaded = file::load(text.clone().into(), None).unwrap();
    assert_eq!((loaded.format, loaded.image.memory.get(0..160)), (Format::Capture, tag.memory.get(0..160)));
    let table = [
        (text[..text.len() / 2].to_owned(), "capture is cut off"),
        (text.replacen("version: 1", "version: 2", 1), "version 2, from a newer Tagscope"),
        (text.replacen("FF CA", "FF ZZ", 1), "capture is broken in visit 1: step 2"),
        (text.replacen("wake: Join", "wake: Jump", 1), "capture is broken at line"),
    ];
    for (text, cause) in table {
        let error = file::load(text.into(), None).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_replay_that_meets_an_aes_authentication_says_why_it_stops() {
    let signing = Asked::Write(link("https://a.io/{mirror-encrypted}/{mirror-mac}"), WriteOptions::default());
    let reader = Faulty::holding(ACR122U, DEMO_TAGS.iter().find(|tag| tag.key == "type4").unwrap().image(1));
    let mut tape = Tape::default();
    reader.run_observed(&Credentials::default(), &mut tape, |session| perform(session, &signing)).unwrap();
    let departure = replayed(&tape.visits[0], &signing).unwrap_err().to_string();
    assert!(departure.contains("AES authentication"), "{departure}");
}
