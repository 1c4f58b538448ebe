mod chips;
mod dna;
mod drivers;
mod quirks;
mod spoiled;
mod worker;

use super::demo::tags;
use super::dialect::DEMO_READER;
use super::faulty::Faulty;
use super::{Credentials, Failure, Scope, Session};
use crate::tag::plan::{Consent, Job, WriteOptions};
use crate::tag::{Analysis, Chip, Image, Layout};

pub(crate) const ACR122U: &str = "ACS ACR122U PICC Interface";
const ACR1552U: &str = "ACS ACR1552 1S CL Reader PICC";
const OMNIKEY: &str = "HID Global OMNIKEY 5022";
const UTRUST: &str = "Identiv uTrust 3700 F CL Reader";

fn tag(chip: &str, message: Option<&[u8]>) -> Image {
    tags::tag(Chip::named(chip).unwrap(), 0x0a0b_0c0d, message)
}

pub(crate) fn write(message: &[u8]) -> Job {
    Job::Write(message.into(), WriteOptions::default())
}

fn perform(session: &mut Session<'_>, job: &Job) -> Result<(), Failure> {
    let plan = session.plan(job)?;
    session.prepare(&plan)?;
    session.carry_out(&plan, &mut || Ok(()))
}

fn read(reader: &Faulty, credentials: &Credentials) -> Result<Image, Failure> {
    reader.run(credentials, |session| session.read(Scope::Everything).map(|()| session.image().clone()))
}

/// The message that tag 0 really holds.
pub(crate) fn held(reader: &Faulty) -> Option<Vec<u8>> {
    Analysis::of(&reader.demo.image(0)).message
}

fn sent(reader: &Faulty, is_wanted: impl Fn(&[u8]) -> bool) -> usize {
    reader.script().sent.iter().filter(|apdu| is_wanted(apdu)).count()
}

pub(crate) fn is_write(apdu: &[u8]) -> bool {
    matches!(apdu, [_, 0xd6 | 0xd7, ..])
}

/// Lifts the tag when it is about to take its write number `count`, from 0.
pub(crate) fn lift_at_write(reader: &Faulty, count: usize) {
    let mut writes = 0..;
    reader.meddle(move |apdu, scene| {
        if is_write(apdu) && writes.next() == Some(count) {
            scene.demo.place(None);
        }
        None
    });
}
