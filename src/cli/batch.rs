//! The `batch` command: check every row, then serve tags until all rows are done.

use std::path::Path;
use std::sync::Arc;

use super::bench::Bench;
use super::terminal::{self, say};
use super::{Error, args, files};
use crate::field::text;
use crate::file::table::Choices;
use crate::reader::Failure;
use crate::tag::plan::Consent;
use crate::workbench::backups::Backups;
use crate::workbench::batch::{Batch, Check, Outcome, Run, RunOptions, Series, Served, Status, TableFile, Unconfirmed};
use crate::workbench::signing::KeyFile;

const DEFAULT_DEMO_TAG: &str = "ntag213";

pub(super) fn run(args: &args::Batch) -> Result<(), Error> {
    let template = files::open(&args.template, None)?;
    let message = files::message_in(&template, &args.template)?;
    let batch = set_up(&message.bytes, args)?;
    for assumption in &batch.assumptions {
        say(assumption);
    }
    let chip = args.chip.or(template.target).or(template.image.chip);
    let check = Check::of(&batch, chip);
    say(check.summary());
    if let Some(repetition) = check.repetition() {
        say(repetition);
    }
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

fn set_up(message: &[u8], args: &args::Batch) -> Result<Batch, Error> {
    let mut table = None;
    if let Some(path) = args.table.clone() {
        let choices = Choices { sheet: args.sheet.clone(), code_page: args.encoding.clone() };
        table = Some(Arc::new(TableFile { path, choices }.read_for(message)?));
    }
    // A simulated operator never tires, so a demo with no table needs an end.
    let count = args.count.or(args.reach.demo.then_some(1));
    Ok(Batch::new(message, table, Series { start: args.start, count, ..Series::default() })?)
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
    let mut bench = Bench::with_default_tag(&args.reach, DEFAULT_DEMO_TAG)?;
    let options = run_options(args, skipped, bench.backups())?;
    // A replay writes no tag, so it must not tick off rows in a real log.
    let log = args.log.clone().filter(|_| !bench.is_replay()).unwrap_or_else(|| Run::default_log(&bench.folders));
    let run = Run::start(batch.clone(), &log, options)?;
    if !bench.is_replay() {
        say(format!("To resume this run later, add --log {}", log.display()));
    }
    if let Some(caution) = run.caution() {
        say(caution);
    }
    let mut previous = None;
    loop {
        let status = run.status();
        if status.is_finished() {
            return terminal::print_line(format!("Finished: {} written, {} skipped.", status.written, status.skipped));
        }
        ask_for_tag(&batch, &status);
        let placement = bench.next_tag(previous.as_ref(), args.reach.wait)?;
        match bench.run(&placement, None, |session| run.serve(session)) {
            Ok(served) => report(served, &bench)?,
            Err(failure @ (Failure::Unrecorded(_) | Failure::Departed(_))) => return Err(failure.into()),
            Err(failure) => say(failure),
        }
        if let Some(simulation) = &bench.simulation {
            simulation.place_fresh_tag();
        }
        previous = Some(placement);
    }
}

fn run_options(args: &args::Batch, skipped: Vec<usize>, backups: Backups) -> Result<RunOptions, Error> {
    let mut consents = Vec::new();
    if args.format {
        consents.push(Consent::Format);
    }
    if args.lock {
        consents.push(Consent::Lock);
    }
    let new_keys = args.set_keys.as_deref().map(KeyFile::open).transpose()?;
    if new_keys.is_some() {
        consents.push(Consent::SetKeys);
    }
    let redone = args.redo.clone();
    Ok(RunOptions { only_empty: args.only_empty, consents, skipped, redone, backups: Some(backups), new_keys })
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

/// A simulation ends at a tag that it cannot write, since the next would be just the same.
fn report(Served { uid, outcome, content }: Served, bench: &Bench) -> Result<(), Error> {
    let is_simulated = bench.simulation.is_some();
    match outcome {
        Outcome::Written(row) => terminal::print_line(format!("Row {} written to {uid}: {content}", row + 1))?,
        Outcome::Failed(_, failure) if is_simulated => return Err(failure.into()),
        Outcome::Failed(row, failure) => {
            let alarm = format!("Row {} FAILED on {uid}; put it back or set it aside. {failure}", row + 1);
            terminal::print_alarm(&alarm)?;
        }
        Outcome::AlreadyDone(row) => say(format!("Tag {uid} already holds row {}, and is left alone.", row + 1)),
        Outcome::Occupied if is_simulated => return Err(Error::Other(format!("Tag {uid} holds {content}."))),
        Outcome::Occupied => terminal::print_alarm(&format!("Tag {uid} is left alone, since it holds {content}"))?,
        Outcome::LeftAlone if is_simulated => return Err(Failure::NoTag.into()),
        Outcome::LeftAlone => say(format!("There is no free row for tag {uid}.")),
    }
    Ok(())
}
