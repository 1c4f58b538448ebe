//! The commands that reach a tag.

use std::time::Duration;

use super::args::{self, Reach, Writing};
use super::terminal::{self, Watcher, say};
use super::{Done, Error, files};
use crate::field::text;
use crate::file::Loaded;
use crate::reader::demo::Demo;
use crate::reader::demo::tags::{DEMO_TAGS, DemoTag};
use crate::reader::{Credentials, Failure, Pcsc, Placement, Scope, Session, Station};
use crate::tag::plan::{Consent, Job, WriteOptions};
use crate::workbench::backups::Backups;
use crate::workbench::report::Report;
use crate::workbench::write::{Order, Outline, message_fault};
use crate::workbench::{Folders, input};

const DEFAULT_WAIT: Duration = Duration::from_secs(15);

/// A station with all that the flags say about it.
pub(super) struct Desk {
    pub station: Station,
    pub credentials: Credentials,
    pub demo: Option<(Demo, &'static DemoTag)>,
}

impl Desk {
    pub fn new(reach: &Reach, default_tag: &str) -> Result<Self, Error> {
        let credentials = Credentials {
            password: reach.password.as_deref().map(input::password).transpose().map_err(Error::Other)?,
            keys: reach.key.iter().map(|key| input::key(key)).collect::<Result<_, _>>().map_err(Error::Other)?,
        };
        let key = reach.demo_tag.as_deref().unwrap_or(default_tag);
        let Some(tag) = DEMO_TAGS.iter().find(|tag| reach.demo && tag.key == key) else {
            let mut station = Station::new(Box::new(Pcsc::default()), reach.reader.clone());
            station.patience = reach.wait.unwrap_or(DEFAULT_WAIT);
            return Ok(Self { station, credentials, demo: None });
        };
        say("Demo reader: this is a simulation, and its tags start afresh with each command.");
        let demo = Demo::new();
        demo.place_fresh(tag);
        Ok(Self { station: Station::new(Box::new(demo.clone()), None), credentials, demo: Some((demo, tag)) })
    }

    fn first_tag(reach: &Reach) -> Result<(Self, Placement), Error> {
        let mut desk = Self::new(reach, DEMO_TAGS[0].key)?;
        let patience = reach.wait.unwrap_or(DEFAULT_WAIT);
        let placement = match desk.station.wait(None, Some(Duration::ZERO)) {
            Err(Failure::NoTag | Failure::NoTagOrReader) if !patience.is_zero() => {
                say("Put a tag on the reader.");
                desk.station.wait(None, Some(patience))
            }
            found => found,
        }?;
        Ok((desk, placement))
    }
}

pub(super) fn readers(reach: &Reach) -> Result<(), Error> {
    let mut desk = Desk::new(reach, DEMO_TAGS[0].key)?;
    let survey = desk.station.survey(Duration::ZERO)?;
    let holds_tag = |name: &String| survey.placement.as_ref().is_some_and(|placement| placement.reader == *name);
    terminal::print_lines(
        survey.readers.iter().map(|name| format!("{name}{}", if holds_tag(name) { "  (holds a tag)" } else { "" })),
    )?;
    survey.ignored.iter().for_each(|name| say(format!("Not for tags: {name}")));
    desk.station.obstacle(&survey).map_or(Ok(()), |failure| Err(failure.into()))
}

pub(super) fn read(args: &args::Read) -> Result<Done, Error> {
    let output = args
        .output
        .as_deref()
        .map(|path| Ok::<_, Error>((path, files::format_for(path, &args.saving, None)?)))
        .transpose()?;
    let (mut desk, placement) = Desk::first_tag(&args.reach)?;
    let mut image = None;
    let result =
        desk.station.run(&placement, None, &desk.credentials, &mut Watcher::new(args.reach.trace), &mut |session| {
            let result = session.read(if args.message_only { Scope::Message } else { Scope::Everything });
            image = Some(session.image().clone());
            result
        });
    // What was read before a failure is still shown, but is not saved over a file.
    let Some(image) = image.filter(|image| result.is_ok() || !image.memory.known_from(0).is_empty()) else {
        return Err(result.err().unwrap_or(Failure::TagGone).into());
    };
    let is_piped = output.is_some_and(|(path, _)| path.as_os_str() == "-");
    let report = Report::new(image);
    let done = if is_piped { Done::Cleanly } else { files::show(&report, args.json, args.showing.secrets())? };
    result?;
    output.map_or(Ok(()), |(path, format)| files::save(&Loaded::of(report.image), path, format, &args.saving))?;
    Ok(done)
}

pub(super) fn write(args: &args::Write) -> Result<(), Error> {
    let (message, analysis) = files::message_in(&files::open(&args.input.file, args.input.layout)?, &args.input.file)?;
    if let Some(fault) = message_fault(&analysis).filter(|_| !args.force) {
        say(fault);
        return Err(Failure::NeedsConsent(vec![Consent::Faulty]).into());
    }
    write_message(message, &args.erase, args.force.then_some(Consent::Faulty))
}

pub(super) fn erase(args: &args::Erase) -> Result<(), Error> {
    write_message(Vec::new(), args, None)
}

fn write_message(message: Vec<u8>, args: &args::Erase, consent: Option<Consent>) -> Result<(), Error> {
    let job = Job::Write(message, WriteOptions { wipe: args.wipe, stop_mirror: args.no_mirror });
    perform(job, consent.into_iter().chain(args.format.then_some(Consent::Format)).collect(), None, &args.writing)
}

pub(super) fn lock(args: &args::Lock) -> Result<(), Error> {
    if !args.yes && !args.writing.dry_run {
        return Err(Failure::NeedsConsent(vec![Consent::Lock]).into());
    }
    perform(
        Job::Lock,
        [Consent::Lock].into_iter().chain(args.force.then_some(Consent::Faulty)).collect(),
        None,
        &args.writing,
    )
}

pub(super) fn password(command: &args::Password) -> Result<(), Error> {
    let (job, writing) = match command {
        args::Password::Set { new, protect_reads, writing } => (
            Job::SetPassword { password: input::password(new).map_err(Error::Other)?, guards_reads: *protect_reads },
            writing,
        ),
        args::Password::Clear(writing) => (Job::ClearPassword, writing),
    };
    perform(job, Vec::new(), None, writing)
}

pub(super) fn history() -> Result<(), Error> {
    let backups = Backups::new(&Folders::standard()).list();
    if backups.is_empty() {
        say("There are no backups yet. One is made before each write.");
    }
    terminal::print_lines(backups.iter().flat_map(|backup| {
        [
            format!("{}  {}  {}", backup.time, backup.image.title(), backup.summary),
            format!("  {}", backup.path.display()),
        ]
    }))
}

pub(super) fn restore(args: &args::Restore) -> Result<(), Error> {
    let image = files::open(&args.file, None)?.image;
    let uid = image.uid().ok_or_else(|| {
        Error::Other("The file does not say which tag it came from. Use `write` to put its message on a tag.".into())
    })?;
    perform(Job::Restore(image.into()), vec![Consent::Faulty], Some(uid), &args.writing)
}

/// Runs a job on the tag, or on the tag with this `uid`, and finishes it if that is swapped for another and put back.
fn perform(job: Job, consents: Vec<Consent>, mut uid: Option<Vec<u8>>, args: &Writing) -> Result<(), Error> {
    let mut order = Order::new(job, consents, (!args.no_backup).then(|| Backups::new(&Folders::standard())));
    let (mut desk, mut placement) = Desk::first_tag(&args.reach)?;
    let patience = args.reach.wait.unwrap_or(DEFAULT_WAIT);
    loop {
        let (expected, had_begun, mut printed) = (uid.clone(), order.has_begun(), Ok(()));
        let mut can_be_told = false;
        let mut job = |session: &mut Session<'_>| {
            uid = Some(session.uid().to_vec());
            can_be_told = session.has_lasting_uid();
            let plan = order.plan(session)?;
            if !order.has_begun() {
                printed = print_outline(&Outline::new(session.image(), &plan));
            }
            let result = match args.dry_run {
                true => order.check_consent(&plan).and_then(|()| session.prepare(&plan)),
                false => order.carry_out(session, &plan, &mut || Ok(())),
            };
            result.map(|()| plan.steps.len())
        };
        let watcher = &mut Watcher::new(args.reach.trace);
        let result = desk.station.run(&placement, expected.as_deref(), &desk.credentials, watcher, &mut job);
        order.backup.iter().filter(|_| !had_begun).for_each(|path| say(format!("Backup: {}", path.display())));
        let may_wait = order.has_begun() && (had_begun || can_be_told) && !patience.is_zero();
        match result {
            Ok(_) if args.dry_run => return printed.inspect(|()| say("Dry run: nothing was written.")),
            Ok(_) if !order.has_begun() => return printed,
            Ok(writes) => {
                return terminal::print_lines([format!("Done and verified, in {}.", text::count(writes, "write"))]);
            }
            // The link has already waited for a tag that is merely away.
            Err(failure) if *failure.cause() == Failure::OtherTag && may_wait => {
                say(&failure);
                let not_back = |_| Error::Other("The tag did not come back. Run the command again to finish.".into());
                placement = desk.station.wait(Some(&placement), Some(patience)).map_err(not_back)?;
            }
            Err(failure) => return Err(failure.into()),
        }
    }
}

fn print_outline(outline: &Outline) -> Result<(), Error> {
    let column = |label: &'static str, lines: &[String]| {
        lines
            .iter()
            .enumerate()
            .map(|(index, line)| format!("{:<9}{line}", if index == 0 { label } else { "" }))
            .collect::<Vec<_>>()
    };
    let (tag, changes) = (std::slice::from_ref(&outline.tag), std::slice::from_ref(&outline.changes));
    terminal::print_lines(
        [
            column("Tag", tag),
            column("Old", &outline.old),
            column("New", &outline.new),
            column("Changes", changes),
            column("Note", &outline.cautions),
        ]
        .concat(),
    )?;
    outline
        .consents
        .iter()
        .filter(|consent| consent.is_permanent())
        .try_for_each(|consent| terminal::print_alarm(&format!("One-way  {}", consent.describe())))
}
