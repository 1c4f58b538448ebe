//! Taking a spare tag through all that Tagscope relies on, to show what a reader can do.

use std::path::PathBuf;

use super::backups::Backups;
use super::capture;
use super::write::{Order, changed_since};
use crate::field::{Ranges, text};
use crate::reader::{Failure, OwnCommands, Scope, Session, Tally, Waking};
use crate::tag::plan::{Consent, Job};
use crate::tag::{Analysis, Fact, Image};

/// A block, or four pages.
const BYTES_WRITTEN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Passed,
    Failed,
    /// The reader cannot, and most jobs do without.
    Lacking,
    NotTried,
}

impl Mark {
    pub fn word(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed => "FAILED",
            Self::Lacking => "lacking",
            Self::NotTried => "not tried",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    pub step: &'static str,
    pub mark: Mark,
    pub detail: String,
}

/// How a step went, short of a failure of the link or the tag.
struct Finding(Mark, String);

#[derive(Clone, Debug, Default)]
pub(crate) struct SelfTest {
    pub reader: String,
    pub rows: Vec<Row>,
    pub backup: Option<PathBuf>,
}

impl SelfTest {
    /// With `backups`, the person has agreed to a write.
    pub fn run(session: &mut Session<'_>, reader: &str, backups: Option<Backups>) -> Self {
        let mut test = Self { reader: text::preview(reader), ..Self::default() };
        test.note("Identifying", identify(session));
        if !test.has_failed() && !session.image().memory.is_empty() {
            test.note("The tag's own commands", Ok(own_commands(session.own_commands())));
            test.note("Long reads", long_reads(session));
            test.note("Waking after a refusal", waking(session));
            let written = match backups {
                _ if test.has_failed() => Ok(Finding(Mark::NotTried, "an earlier step failed".into())),
                Some(backups) => test.write(session, backups),
                None => Ok(Finding(Mark::NotTried, "not agreed to".into())),
            };
            test.note("Writing, and putting back", written);
        }
        test.note("Timing", Ok(timing(session.tally())));
        test
    }

    fn note(&mut self, step: &'static str, result: Result<Finding, Failure>) {
        let Finding(mark, detail) = result.unwrap_or_else(|failure| Finding(Mark::Failed, failure.to_string()));
        self.rows.push(Row { step, mark, detail });
    }

    pub fn has_failed(&self) -> bool {
        self.rows.iter().any(|row| row.mark == Mark::Failed)
    }

    /// Markdown that also reads well as plain text.
    pub fn table(&self) -> Vec<String> {
        let heading = format!("{} on {}, with {}", capture::program(), capture::system(), self.reader);
        let line = |step: &str, result: &str, detail: &str| format!("| {step:<25} | {result:<9} | {detail} |");
        let mut lines = vec![heading, String::new(), line("Step", "Result", "Detail")];
        lines.push(line(&"-".repeat(25), &"-".repeat(9), "------"));
        lines.extend(self.rows.iter().map(|row| line(row.step, row.mark.word(), &row.detail.replace('|', "/"))));
        lines
    }

    fn write(&mut self, session: &mut Session<'_>, backups: Backups) -> Result<Finding, Failure> {
        let before = session.image().clone();
        let place = spare_bytes(&before);
        // No consent to anything permanent is given, so an order that needs one stops before it writes.
        let mut order = Order::new(setting(&before, &place, |byte| !byte), vec![Consent::Faulty], Some(backups));
        let written = order.perform(session);
        if !order.has_begun() {
            return match written {
                Ok(()) => Ok(Finding(Mark::NotTried, "the tag has no ordinary data that can be written".into())),
                Err(failure @ (Failure::Refused(_) | Failure::NeedsConsent(_) | Failure::PasswordNeeded)) => {
                    Ok(Finding(Mark::NotTried, failure.to_string()))
                }
                Err(failure) => Err(failure),
            };
        }
        self.backup = order.backup;
        if let Err(failure) = put_back(session, &before) {
            let detail = format!("{failure} The tag may not be as it was: write its backup back from History.");
            return Ok(Finding(Mark::Failed, detail));
        }
        written?;
        Ok(Finding(Mark::Passed, format!("{}, verified both times", before.places(&place))))
    }
}

/// A write that was cut off may also have left the message's length at zero, so all the data is compared.
fn put_back(session: &mut Session<'_>, before: &Image) -> Result<(), Failure> {
    let data = ordinary_data(before).without(&Analysis::of(before).mirrored);
    session.read_again(&ordinary_data(before))?;
    let changed = before.memory.differences(&session.image().memory).within(&data);
    Order::new(setting(before, &changed, |byte| byte), vec![Consent::Faulty], None).perform(session)
}

/// The job that gives `place` what `change` makes of the bytes that `image` has there.
fn setting(image: &Image, place: &Ranges, change: fn(u8) -> u8) -> Job {
    Job::Raw(place.offsets().filter_map(|offset| Some((offset, change(image.memory.byte(offset)?)))).collect())
}

/// The bytes that were read and that nothing guards.
fn ordinary_data(image: &Image) -> Ranges {
    let analysis = Analysis::of(image);
    let is_ordinary = |offset: &usize| image.memory.byte(*offset).is_some() && analysis.guard_at(*offset).is_none();
    Ranges::of_offsets((0..image.memory.len()).filter(is_ordinary))
}

/// The end of the data area, which a message is the least likely to reach.
fn spare_bytes(image: &Image) -> Ranges {
    let analysis = Analysis::of(image);
    let mut usable = image.layout.family().reachable(&ordinary_data(image));
    if let Some(slot) = &analysis.slot {
        usable = usable.within(&slot.ranges.skip(slot.header(0).len()));
    }
    for closed in [&analysis.unproven, &analysis.locked, &analysis.mirrored] {
        usable = usable.without(closed);
    }
    usable.skip(usable.len().saturating_sub(BYTES_WRITTEN))
}

fn identify(session: &mut Session<'_>) -> Result<Finding, Failure> {
    session.read(Scope::Everything)?;
    let image = session.image();
    let atr = text::spaced(image.fact(Fact::Atr).unwrap_or_default());
    let name = text::preview(image.chip_name());
    Ok(match image.memory.len() - image.memory.unknown_ranges().len() {
        0 => Finding(Mark::Failed, format!("{name} gave no memory; try an NTAG. ATR {atr}")),
        known => Finding(Mark::Passed, format!("{name}, {} read, ATR {atr}", text::count(known, "byte"))),
    })
}

fn own_commands(way: OwnCommands) -> Finding {
    match way {
        OwnCommands::NotNeeded => Finding(Mark::NotTried, "this kind of tag needs none".into()),
        OwnCommands::AsTheyAre => Finding(Mark::Passed, "as APDUs".into()),
        OwnCommands::Through(wrapper) => Finding(Mark::Passed, format!("through {wrapper}")),
        OwnCommands::NotPassedOn => {
            Finding(Mark::Lacking, "not passed on, so no chip versions, signatures or passwords".into())
        }
    }
}

/// `None` if the bytes are as they were.
fn compare_again(session: &mut Session<'_>, ranges: &Ranges) -> Result<Option<Finding>, Failure> {
    let before = session.image().clone();
    session.read_again(ranges)?;
    let now = session.image();
    let unread = now.memory.first_unknown(ranges);
    let wrong = unread.or_else(|| changed_since(&before, now).start());
    Ok(wrong.map(|offset| Finding(Mark::Failed, format!("{} did not read the same again", now.places(&offset.into())))))
}

fn long_reads(session: &mut Session<'_>) -> Result<Finding, Failure> {
    let difference = compare_again(session, &ordinary_data(session.image()))?;
    let most = text::count(session.tally().longest_answer, "byte");
    Ok(difference.unwrap_or_else(|| Finding(Mark::Passed, format!("up to {most} at once; two readings agree"))))
}

fn waking(session: &mut Session<'_>) -> Result<Finding, Failure> {
    let detail = match session.provoke_refusal()? {
        None => return Ok(Finding(Mark::NotTried, "this tag refused nothing".into())),
        Some(Waking::Ordinary) => "it answers again",
        Some(Waking::PowerCycle) => "it answers again, but only after its power is cut",
    };
    let first_data = ordinary_data(session.image()).slice(0..BYTES_WRITTEN);
    Ok(compare_again(session, &first_data)?.unwrap_or_else(|| Finding(Mark::Passed, detail.into())))
}

fn timing(tally: &Tally) -> Finding {
    let mut durations = tally.durations.clone();
    durations.sort();
    let milliseconds = |index: usize| durations.get(index).map_or(0.0, |duration| duration.as_secs_f64() * 1000.0);
    let count = durations.len();
    let median = milliseconds(count / 2);
    let slowest = milliseconds(count.saturating_sub(1));
    let repeated = tally.repeated;
    Finding(
        Mark::Passed,
        format!("{count} APDUs, median {median:.1} ms, slowest {slowest:.1} ms, {repeated} sent again"),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ndef::tests::link;
    use crate::reader::Credentials;
    use crate::reader::faulty::Faulty;
    use crate::reader::tests::{ACR122U, is_write};
    use crate::tag::tests::{altered, blank, holding};
    use crate::workbench::Folders;

    fn run(reader: &Faulty, may_write: bool) -> SelfTest {
        let home = tempfile::tempdir().unwrap();
        let backups = may_write.then(|| Backups::new(&Folders::within(home.path().into())));
        reader.run(&Credentials::default(), |session| Ok(SelfTest::run(session, "a reader", backups.clone()))).unwrap()
    }

    fn has_written(reader: &Faulty) -> bool {
        reader.script().sent.iter().any(|apdu| is_write(apdu))
    }

    #[test]
    fn each_family_passes_and_is_left_as_it_was() {
        let formatted =
            ["NTAG213", "Classic 1K", "DESFire 2K", "SLIX", "FeliCa Lite-S"].map(|chip| altered(chip, 0, ""));
        for tag in formatted.into_iter().chain([blank("Classic 1K"), blank("Ultralight")]) {
            let reader = Faulty::holding("ACR1552", tag.clone());
            assert!(!run(&reader, false).has_failed() && !has_written(&reader), "{}", tag.chip_name());
            let test = run(&reader, true);
            assert!(!test.has_failed() && test.backup.is_some(), "{:#?}", test.table());
            assert_eq!(reader.demo.image(0).memory, tag.memory, "{}", tag.chip_name());
        }
    }

    #[test]
    fn only_the_last_four_pages_are_written() {
        let reader = Faulty::holding(ACR122U, holding("NTAG213", &link("tel:1")));
        run(&reader, true);
        let pages: Vec<_> = reader.script().sent.iter().filter(|apdu| is_write(apdu)).map(|apdu| apdu[3]).collect();
        assert_eq!(pages, [36, 37, 38, 39, 36, 37, 38, 39]);
    }

    #[test]
    fn a_write_that_does_not_hold_fails_and_a_read_only_tag_is_not_tried() {
        let forgetful = Faulty::holding(ACR122U, altered("NTAG213", 0, ""));
        forgetful.meddle(|apdu, _| is_write(apdu).then(|| Ok(vec![0x90, 0])));
        assert!(run(&forgetful, true).has_failed());

        let read_only = Faulty::holding(ACR122U, altered("NTAG213", 15, "0F"));
        assert!(!run(&read_only, true).has_failed() && !has_written(&read_only));
    }
}
