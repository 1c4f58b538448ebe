//! The `scan` command: a line for each tag that is placed. It never writes to one.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::bench::Bench;
use super::terminal::{self, say};
use super::{Error, args};
use crate::file::{FileError, disk};
use crate::reader::worker::Reading;
use crate::reader::{Failure, Placement};
use crate::workbench::taps::table::{self, BYTE_ORDER_MARK, HEADER};
use crate::workbench::taps::{Occasion, Tap, Taps};

pub(super) fn run(args: &args::Scan) -> Result<(), Error> {
    let mut bench = Bench::new(&args.reach)?;
    let mut output = args.output.as_deref().map(Output::open).transpose()?;
    // A simulated hand never tires.
    let count = args.count.or(bench.simulation.as_ref().map(|_| 1));
    if !args.json {
        terminal::print_line(HEADER)?;
    }
    say("Put the tags on the reader, one after another. Ctrl+C ends the scan.");
    let mut taps = output.as_ref().map(|output| table::earlier_taps(&output.earlier)).unwrap_or_default();
    let first = taps.all().len();
    let mut previous = None;
    while count.is_none_or(|count| taps.all().len() - first < count) {
        let placement = match bench.next_tag(previous.as_ref(), args.reach.wait) {
            Err(Failure::NoTag | Failure::EndOfCapture) if count.is_none() && taps.all().len() > first => break,
            found => found?,
        };
        match read(&mut bench, &placement) {
            Ok(reading) => {
                let index = taps.push(Tap::new(&reading, Occasion::Placed));
                if let Some(output) = &mut output {
                    output.add(&taps, index)?;
                }
                let line = if args.json { table::json_line(&taps, index) } else { table::csv_line(&taps, index) };
                terminal::print_line(line)?;
            }
            Err(failure @ Failure::Departed(_)) => return Err(failure.into()),
            Err(failure) => say(failure),
        }
        if let Some(simulation) = &bench.simulation {
            simulation.place_fresh_tag();
        }
        previous = Some(placement);
    }
    Ok(())
}

fn read(bench: &mut Bench, placement: &Placement) -> Result<Reading, Failure> {
    // A tag that is lifted early gets its line, and the next one is not kept waiting for it to come back.
    bench.station.patience = Duration::ZERO;
    let start = Instant::now();
    let mut reading = None;
    let result = bench.run(placement, None, |session| {
        let failure = &reading.insert(Reading::take(session, &placement.reader, start)).failure;
        failure.clone().map_or(Ok(()), Err)
    });
    if let Err(failure) = result {
        if failure.spends_password() {
            bench.credentials.password = None;
            say("The password is not tried on further tags.");
        }
        if reading.is_none() || matches!(failure, Failure::Departed(_)) {
            return Err(failure);
        }
        say(failure);
    }
    reading.ok_or(Failure::TagGone)
}

/// A table that is on disk after each tag. The rows of earlier scans stay in it.
struct Output {
    path: PathBuf,
    file: File,
    earlier: String,
}

impl Output {
    fn open(path: &Path) -> Result<Self, Error> {
        let existing = if path.is_file() { disk::read(path)? } else { Vec::new() };
        let existing = String::from_utf8_lossy(&existing);
        let mut lines = existing.trim_start_matches(BYTE_ORDER_MARK).lines();
        if lines.next().is_some_and(|first| first != HEADER) {
            return Err(Error::Other(format!(
                "{} exists, and is not a scan's table. Choose another name.",
                path.display()
            )));
        }
        let file = File::options().create(true).append(true).open(path);
        let file = file.map_err(|source| FileError::Write { path: path.into(), source })?;
        let mut output = Self { path: path.into(), file, earlier: existing.to_string() };
        if existing.is_empty() {
            output.write(&format!("{BYTE_ORDER_MARK}{HEADER}\n"))?;
        } else if !existing.ends_with('\n') {
            output.write("\n")?;
        }
        Ok(output)
    }

    fn add(&mut self, taps: &Taps, index: usize) -> Result<(), FileError> {
        self.write(&format!("{}\n", table::csv_line(taps, index)))
    }

    fn write(&mut self, text: &str) -> Result<(), FileError> {
        self.file.write_all(text.as_bytes()).map_err(|source| FileError::Write { path: self.path.clone(), source })
    }
}
