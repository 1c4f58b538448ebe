//! The `batch` command: check every row, then serve tags until all rows are done.

use std::path::Path;
use std::sync::Arc;

use super::bench::Bench;
use super::terminal::{self, Watcher, say};
use super::{Error, args, files};
use crate::field::text;
use crate::file::disk;
use crate::reader::{Failure, Placement, Session};
use crate::tag::plan::Consent;
use crate::workbench::Folders;
use crate::workbench::backups::Backups;
use crate::workbench::batch::{Batch, BatchError, Outcome, Run, RunOptions, Status, Unconfirmed};

const DEFAULT_DEMO_TAG: &str = "ntag213";

pub(super) fn run(args: &args::Batch) -> Result<(), Error> {
    let template = files::open(&args.template, None)?;
    let message = files::message_in(&template, &args.template)?;
    let batch = with_table(&message.bytes, args.table.as_deref())?;
    for assumption in &batch.assumptions {
        say(assumption);
    }
    let chip = args.chip.or(template.target).or(template.image.chip);
    let check = batch.check(chip);
    say(check.summary());
    if args.dry_run {
        print_rows(&batch, &check.sizes)?;
    }
    let mut invalid = Vec::new();
    for problem in &check.problems {
        if !args.skip.contains(&problem.row) {
            say(format!("{}: {}", text::capitalised(&batch.row_name(problem.row)), problem.text));
            invalid.push(problem.row);
        }
    }
    let skipped = rows_to_skip(&batch, invalid, args)?;
    if args.dry_run {
        return Ok(());
    }
    match &args.out_dir {
        Some(folder) => save_files(&batch, &skipped, folder, args),
        None => serve(Arc::new(batch), skipped, args),
    }
}

fn with_table(message: &[u8], table: Option<&Path>) -> Result<Batch, Error> {
    let Some(path) = table else { return Ok(Batch::new(message, None)?) };
    let bytes = disk::read(path)?;
    match Batch::new(message, Some(&bytes)) {
        Ok(batch) => Ok(batch),
        Err(BatchError::File(error)) => Err(BatchError::File(error.in_file(path)).into()),
        Err(error) => Err(error.into()),
    }
}

fn print_rows(batch: &Batch, sizes: &[usize]) -> Result<(), Error> {
    let lines =
        sizes.iter().enumerate().map(|(row, size)| format!("{:>6}  {size:>5} bytes  {}", row + 1, batch.preview(row)));
    terminal::print_lines(lines)
}

/// The rows to leave out, in order. Invalid rows stop the batch unless the flags say to skip them.
fn rows_to_skip(batch: &Batch, invalid: Vec<usize>, args: &args::Batch) -> Result<Vec<usize>, Error> {
    let may_skip_invalid = args.skip_invalid && batch.rows().is_some();
    if !invalid.is_empty() && !may_skip_invalid {
        let rows = text::count(invalid.len(), "row");
        let advice = format!("{rows} cannot be written, so nothing was. Correct the table, or add --skip-invalid.");
        return Err(Error::Other(advice));
    }
    let mut skipped = invalid;
    skipped.extend(&args.skip);
    skipped.sort_unstable();
    Ok(skipped)
}

fn save_files(batch: &Batch, skipped: &[usize], folder: &Path, args: &args::Batch) -> Result<(), Error> {
    let total = batch.rows().or(args.count).unwrap_or(1);
    let rows = (0..total).filter(|row| skipped.binary_search(row).is_err());
    batch.save_all(folder, rows.clone(), total)?;
    let files = text::count(rows.count(), "file");
    terminal::print_line(format!("Saved {files} in {}.", folder.display()))
}

fn serve(batch: Arc<Batch>, skipped: Vec<usize>, args: &args::Batch) -> Result<(), Error> {
    let folders = Folders::standard();
    let mut bench = Bench::with_default_tag(&args.reach, DEFAULT_DEMO_TAG)?;
    let mut options = run_options(args, skipped, &folders);
    // A simulated operator never tires, so a demo with no table needs an end.
    if bench.simulation.is_some() && options.count.is_none() {
        options.count = Some(1);
    }
    let log = args.log.clone().unwrap_or_else(|| Run::default_log(&folders));
    let run = Run::start(batch.clone(), &log, options)?;
    say(format!("To resume this run later, add --log {}", log.display()));
    let mut previous = None;
    loop {
        let status = run.status();
        if status.is_finished() {
            return terminal::print_line(format!("Finished: {} written, {} skipped.", status.written, status.skipped));
        }
        ask_for_tag(&batch, &status);
        let placement = bench.station.wait(previous.as_ref(), args.reach.wait)?;
        match serve_tag(&mut bench, &placement, &run, &args.reach) {
            Ok(served) => report(served, &bench)?,
            Err(failure @ Failure::Unrecorded(_)) => return Err(failure.into()),
            Err(failure) => say(failure),
        }
        if let Some(simulation) = &bench.simulation {
            simulation.place_fresh_tag();
        }
        previous = Some(placement);
    }
}

fn run_options(args: &args::Batch, skipped: Vec<usize>, folders: &Folders) -> RunOptions {
    let mut consents = Vec::new();
    if args.format {
        consents.push(Consent::Format);
    }
    if args.lock {
        consents.push(Consent::Lock);
    }
    RunOptions { count: args.count, consents, skipped, redone: args.redo.clone(), backups: Some(Backups::new(folders)) }
}

fn ask_for_tag(batch: &Batch, status: &Status) {
    for Unconfirmed { row, uid } in &status.unconfirmed {
        let number = row + 1;
        say(format!(
            "Row {number} may already be on tag {uid}. \
             Put that tag back to finish it, or discard it and resume with --redo {number}."
        ));
    }
    if let Some(row) = status.next {
        say(format!("Put on a tag for row {}: {}", row + 1, batch.preview(row)));
    }
}

/// What became of one tag.
struct Served {
    uid: String,
    outcome: Outcome,
}

fn serve_tag(bench: &mut Bench, placement: &Placement, run: &Run, reach: &args::Reach) -> Result<Served, Failure> {
    let mut job = |session: &mut Session<'_>| {
        let uid = text::hex_with(session.uid(), ":");
        let outcome = run.serve(session)?;
        Ok(Served { uid, outcome })
    };
    let mut watcher = Watcher::new(reach.trace);
    bench.station.run(placement, None, &bench.credentials, &mut watcher, &mut job)
}

/// A simulation ends at a tag that it cannot write, since the next would be just the same.
fn report(Served { uid, outcome }: Served, bench: &Bench) -> Result<(), Error> {
    let is_simulated = bench.simulation.is_some();
    match outcome {
        Outcome::Written(row) => terminal::print_line(format!("Row {} written to {uid}", row + 1))?,
        Outcome::Failed(_, failure) if is_simulated => return Err(failure.into()),
        Outcome::Failed(row, failure) => {
            let alarm = format!("Row {} FAILED on {uid}; put it back or set it aside. {failure}", row + 1);
            terminal::print_alarm(&alarm)?;
        }
        Outcome::AlreadyDone(row) => say(format!("Tag {uid} already holds row {}, and is left alone.", row + 1)),
        Outcome::LeftAlone if is_simulated => return Err(Failure::NoTag.into()),
        Outcome::LeftAlone => say(format!("There is no free row for tag {uid}.")),
    }
    Ok(())
}
