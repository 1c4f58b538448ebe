//! The commands that reach a tag.

use std::path::Path;
use std::time::Duration;

use super::args::{self, Reach};
use super::bench::Bench;
use super::perform::perform;
use super::terminal::{self, say};
use super::{Done, Error, files};
use crate::file::{Format, Loaded};
use crate::reader::{Failure, Scope};
use crate::tag::Image;
use crate::tag::plan::{Consent, Job, WriteOptions};
use crate::workbench::backups::Backups;
use crate::workbench::report::{Read, Report, Style, Subject};
use crate::workbench::self_test::SelfTest;
use crate::workbench::write::message_fault;
use crate::workbench::{Folders, input};

pub(super) fn readers(reach: &Reach) -> Result<(), Error> {
    let mut bench = Bench::new(reach)?;
    let survey = bench.station.survey(Duration::ZERO)?;
    for name in &survey.readers {
        let holds_tag = survey.placement.as_ref().is_some_and(|placement| placement.reader == *name);
        let note = if holds_tag { "  (holds a tag)" } else { "" };
        terminal::print_line(format!("{name}{note}"))?;
    }
    for name in &survey.ignored {
        say(format!("Not for tags: {name}"));
    }
    match bench.station.obstacle(&survey) {
        Some(failure) => Err(failure.into()),
        None => Ok(()),
    }
}

/// Where a reading is saved.
struct Output<'a> {
    path: &'a Path,
    format: Format,
}

/// What was read of a tag, and the failure that cut it short.
struct Reading {
    image: Image,
    reader: String,
    failure: Option<Failure>,
}

pub(super) fn read(args: &args::Read) -> Result<Done, Error> {
    // A name that gives no format is refused before anyone fetches a tag.
    let output = match &args.output {
        Some(path) => Some(Output { path, format: files::format_for(path, &args.saving, None)? }),
        None => None,
    };
    let reading = read_tag(args)?;
    let read = Read { time: jiff::Timestamp::now(), reader: reading.reader };
    let subject = Subject { coverage: Failure::coverage(reading.failure.as_ref()), read: Some(read), is_draft: false };
    let report = Report::about(reading.image, subject);
    let is_piped = output.as_ref().is_some_and(|output| output.path.as_os_str() == "-");
    let style = if args.json { Style::Json } else { Style::Text };
    let done = if is_piped { Done::Cleanly } else { files::show(&report, style, args.showing.secrets())? };
    // What was read before a failure is still shown, but is not saved over a file.
    if let Some(failure) = reading.failure {
        return Err(failure.into());
    }
    if let Some(output) = output {
        files::save(&Loaded::of(report.image), output.path, output.format, &args.saving)?;
    }
    Ok(done)
}

/// Fails only if there is nothing to show.
fn read_tag(args: &args::Read) -> Result<Reading, Error> {
    let mut bench = Bench::new(&args.reach)?;
    let placement = bench.first_tag()?;
    let scope = if args.message_only { Scope::Message } else { Scope::Everything };
    let mut image = None;
    let result = bench.run(&placement, None, |session| {
        let result = session.read(scope);
        image = Some(session.image().clone());
        result
    });
    let failure = result.err();
    match image {
        Some(image) if failure.is_none() || !image.memory.known_from(0).is_empty() => {
            Ok(Reading { image, reader: placement.reader, failure })
        }
        _ => Err(failure.unwrap_or(Failure::TagGone).into()),
    }
}

pub(super) fn write(args: &args::Write) -> Result<(), Error> {
    let loaded = files::open(&args.input.file, args.input.layout)?;
    let message = files::message_in(&loaded, &args.input.file)?;
    let mut consents = Vec::new();
    if args.force {
        consents.push(Consent::Faulty);
    } else if let Some(fault) = message_fault(&message.analysis) {
        say(fault);
        return Err(Failure::NeedsConsent(vec![Consent::Faulty]).into());
    }
    write_message(message.bytes, &args.erase, consents)
}

pub(super) fn erase(args: &args::Erase) -> Result<(), Error> {
    write_message(Vec::new(), args, Vec::new())
}

fn write_message(message: Vec<u8>, args: &args::Erase, mut consents: Vec<Consent>) -> Result<(), Error> {
    if args.format {
        consents.push(Consent::Format);
    }
    let options = WriteOptions { wipe: args.wipe, stop_mirror: args.no_mirror };
    perform(Job::Write(message, options), consents, None, &args.writing)
}

pub(super) fn lock(args: &args::Lock) -> Result<(), Error> {
    if !args.yes && !args.writing.dry_run {
        return Err(Failure::NeedsConsent(vec![Consent::Lock]).into());
    }
    let mut consents = vec![Consent::Lock];
    if args.force {
        consents.push(Consent::Faulty);
    }
    perform(Job::Lock, consents, None, &args.writing)
}

pub(super) fn password(command: &args::Password) -> Result<(), Error> {
    match command {
        args::Password::Set { new, protect_reads, writing } => {
            let password = input::password(new).map_err(Error::Other)?;
            let job = Job::SetPassword { password, guards_reads: *protect_reads };
            perform(job, Vec::new(), None, writing)
        }
        args::Password::Clear(writing) => perform(Job::ClearPassword, Vec::new(), None, writing),
    }
}

pub(super) fn history() -> Result<(), Error> {
    let backups = Backups::new(&Folders::standard()).list();
    if backups.is_empty() {
        say("There are no backups yet. One is made before each write.");
    }
    let mut lines = Vec::new();
    for backup in &backups {
        lines.push(format!("{}  {}  {}", backup.time, backup.image.title(), backup.summary));
        lines.push(format!("  {}", backup.path.display()));
    }
    terminal::print_lines(lines)
}

pub(super) fn restore(args: &args::Restore) -> Result<(), Error> {
    let image = files::open(&args.file, None)?.image;
    let Some(uid) = image.uid() else {
        let advice = "The file does not say which tag it came from. Use `write` to put its message on a tag.";
        return Err(Error::Other(advice.into()));
    };
    perform(Job::Restore(image.into()), vec![Consent::Faulty], Some(uid), &args.writing)
}

pub(super) fn self_test(args: &args::Selftest) -> Result<Done, Error> {
    let mut bench = Bench::new(&args.reach)?;
    let backups = args.yes.then(|| bench.backups());
    let placement = bench.first_tag()?;
    let test = bench.run(&placement, None, |session| Ok(SelfTest::run(session, &placement.reader, backups.clone())))?;
    terminal::print_lines(test.table())?;
    if let Some(path) = test.backup.as_ref().filter(|_| !bench.is_replay()) {
        say(format!("Backup: {}", path.display()));
    }
    if !args.yes {
        say("To test writing too, add --yes. The tag is backed up, and every byte is put back.");
    }
    if args.reach.capture.is_none() && !bench.is_replay() {
        say("To report this, run it with --capture FILE, and send that file with the table.");
    }
    Ok(if test.has_failed() { Done::WithFindings } else { Done::Cleanly })
}
