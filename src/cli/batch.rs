//! The `batch` command: check every row, then serve tags until all rows are done.

use std::sync::Arc;

use super::tags::Desk;
use super::terminal::{self, Watcher, say};
use super::{Error, args, files};
use crate::field::text;
use crate::file::disk;
use crate::reader::Failure;
use crate::tag::plan::Consent;
use crate::workbench::Folders;
use crate::workbench::backups::Backups;
use crate::workbench::batch::{Batch, BatchError, Outcome, Run, RunOptions, Unconfirmed};

pub(super) fn run(args: &args::Batch) -> Result<(), Error> {
    let template = files::open(&args.template, None)?;
    let (message, _) = files::message_in(&template, &args.template)?;
    let table = args.table.as_deref().map(disk::read).transpose()?;
    let batch = Batch::new(&message, table.as_deref()).map_err(|error| match (error, &args.table) {
        (BatchError::File(error), Some(path)) => error.in_file(path).into(),
        (error, _) => error,
    })?;
    batch.assumptions.iter().for_each(say);
    let check = batch.check(args.chip.or(template.target).or(template.image.chip));
    say(check.summary());
    if args.dry_run {
        terminal::print_lines(
            check
                .sizes
                .iter()
                .enumerate()
                .map(|(row, size)| format!("{:>6}  {size:>5} bytes  {}", row + 1, batch.preview(row))),
        )?;
    }
    let problems: Vec<_> = check.problems.iter().filter(|problem| !args.skip.contains(&problem.row)).collect();
    for problem in &problems {
        say(format!("{}: {}", text::capitalised(&batch.row_name(problem.row)), problem.text));
    }
    if !problems.is_empty() && (!args.skip_invalid || batch.rows().is_none()) {
        return Err(Error::Other(format!(
            "{} cannot be written, so nothing was. Correct the table, or add --skip-invalid.",
            text::count(problems.len(), "row")
        )));
    }
    let mut skipped: Vec<_> = problems.iter().map(|problem| problem.row).chain(args.skip.iter().copied()).collect();
    skipped.sort_unstable();
    match &args.out_dir {
        _ if args.dry_run => Ok(()),
        Some(folder) => {
            let total = batch.rows().or(args.count).unwrap_or(1);
            let rows = || (0..total).filter(|row| skipped.binary_search(row).is_err());
            batch.save_all(folder, rows(), total)?;
            terminal::print_lines([format!("Saved {} in {}.", text::count(rows().count(), "file"), folder.display())])
        }
        None => serve(Arc::new(batch), skipped, args),
    }
}

fn serve(batch: Arc<Batch>, skipped: Vec<usize>, args: &args::Batch) -> Result<(), Error> {
    let folders = Folders::standard();
    let mut desk = Desk::new(&args.reach, "ntag213")?;
    let consents = [(args.format, Consent::Format), (args.lock, Consent::Lock)]
        .into_iter()
        .filter_map(|(given, consent)| given.then_some(consent))
        .collect();
    // A simulated operator never tires, so a demo with no table needs an end.
    let count = args.count.or(desk.demo.as_ref().map(|_| 1));
    let options =
        RunOptions { count, consents, skipped, redone: args.redo.clone(), backups: Some(Backups::new(&folders)) };
    let log = args.log.clone().unwrap_or_else(|| Run::default_log(&folders));
    let run = Run::start(batch.clone(), &log, options)?;
    say(format!("To resume this run later, add --log {}", log.display()));
    let mut previous = None;
    loop {
        let status = run.status();
        if status.is_finished() {
            return terminal::print_lines([format!(
                "Finished: {} written, {} skipped.",
                status.written, status.skipped
            )]);
        }
        for Unconfirmed { row, uid } in &status.unconfirmed {
            say(format!(
                "Row {0} may already be on tag {uid}. Put that tag back to finish it, or discard it and resume with --redo {0}.",
                row + 1
            ));
        }
        status
            .next
            .into_iter()
            .for_each(|row| say(format!("Put on a tag for row {}: {}", row + 1, batch.preview(row))));
        let placement = desk.station.wait(previous.as_ref(), args.reach.wait)?;
        let outcome = desk.station.run(
            &placement,
            None,
            &desk.credentials,
            &mut Watcher::new(args.reach.trace),
            &mut |session| Ok((text::hex_with(session.uid(), ":"), run.serve(session)?)),
        );
        match outcome {
            Ok((uid, Outcome::Written(row))) => terminal::print_lines([format!("Row {} written to {uid}", row + 1)])?,
            Ok((_, Outcome::Failed(_, failure))) if desk.demo.is_some() => return Err(failure.into()),
            Ok((uid, Outcome::Failed(row, failure))) => terminal::print_alarm(&format!(
                "Row {} FAILED on {uid}; put it back or set it aside. {failure}",
                row + 1
            ))?,
            Ok((uid, Outcome::AlreadyDone(row))) => {
                say(format!("Tag {uid} already holds row {}, and is left alone.", row + 1))
            }
            Ok((uid, Outcome::LeftAlone)) if desk.demo.is_none() => say(format!("There is no free row for tag {uid}.")),
            Ok(_) => return Err(Failure::NoTag.into()),
            Err(failure @ Failure::Unrecorded(_)) => return Err(failure.into()),
            Err(failure) => say(failure),
        }
        desk.demo.iter().for_each(|(demo, kind)| demo.place_fresh(kind));
        previous = Some(placement);
    }
}
