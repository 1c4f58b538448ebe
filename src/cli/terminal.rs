//! Printing. Results go to standard output and all else to standard error, and no text from a tag acts on either.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use super::Error;
use crate::field::text;
use crate::reader::visit::Visit;
use crate::reader::{Exchange, Observer, Remark};

const RED: &str = "\x1b[31m";
const PLAIN: &str = "\x1b[0m";

pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout().lock());
    let written = write(&mut out).and_then(|()| out.flush());
    match written {
        // Whoever reads, such as `head`, has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.map_err(Error::Output),
    }
}

pub(super) fn print_lines(lines: impl IntoIterator<Item = impl Display>) -> Result<(), Error> {
    print(|out| {
        for line in lines {
            let line = line.to_string();
            writeln!(out, "{}", text::visible(line.trim_end()))?;
        }
        Ok(())
    })
}

pub(super) fn print_line(line: impl Display) -> Result<(), Error> {
    print_lines([line])
}

pub(super) fn say(line: impl Display) {
    // With standard error closed there is nobody to tell.
    _ = writeln!(io::stderr(), "{}", text::visible(&line.to_string()));
}

/// The text in red, where that can be seen.
pub(super) fn print_alarm(line: &str) -> Result<(), Error> {
    let line = text::visible(line);
    let is_coloured = io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none() && !cfg!(windows);
    if is_coloured { print(|out| writeln!(out, "{RED}{line}{PLAIN}")) } else { print(|out| writeln!(out, "{line}")) }
}

/// Shows a job's APDUs, or else its progress where standard error is a terminal.
pub(super) struct Watcher<'c> {
    traces: bool,
    bar: Option<ProgressBar>,
    on_visit: Option<&'c mut dyn FnMut(Visit)>,
}

impl<'c> Watcher<'c> {
    pub fn new(traces: bool, on_visit: Option<&'c mut dyn FnMut(Visit)>) -> Self {
        Self { traces, bar: None, on_visit }
    }
}

impl Observer for Watcher<'_> {
    fn wants_visits(&self) -> bool {
        self.on_visit.is_some()
    }

    fn visit(&mut self, visit: Visit) {
        if let Some(on_visit) = &mut self.on_visit {
            on_visit(visit);
        }
    }

    fn exchange(&mut self, exchange: Exchange) {
        if self.traces {
            say(exchange);
        }
    }

    fn remark(&mut self, remark: Remark) {
        match &self.bar {
            Some(bar) => bar.suspend(|| say(remark)),
            None => say(remark),
        }
    }

    fn progress(&mut self, done: usize, total: usize) {
        if self.traces {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| progress_bar(total));
        bar.set_position(done as u64);
    }
}

impl Drop for Watcher<'_> {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

fn progress_bar(total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("Writing {bar:40} {pos}/{len}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(total as u64).with_style(style)
}
