//! Printing. Results go to standard output and all else to standard error, and no text from a tag acts on either.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use indicatif::{ProgressBar, ProgressStyle};

use super::Error;
use crate::field::text;
use crate::reader::{Exchange, Observer, Remark};

pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        // Whoever reads, such as `head`, has seen enough.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::Output(error)),
        _ => Ok(()),
    }
}

pub(super) fn print_lines(lines: impl IntoIterator<Item = impl Display>) -> Result<(), Error> {
    print(|out| lines.into_iter().try_for_each(|line| writeln!(out, "{}", text::visible(line.to_string().trim_end()))))
}

pub(super) fn say(line: impl Display) {
    // With standard error closed there is nobody to tell.
    _ = writeln!(io::stderr(), "{}", text::visible(&line.to_string()));
}

/// The text in red, where that can be seen.
pub(super) fn print_alarm(line: &str) -> Result<(), Error> {
    let is_coloured =
        io::IsTerminal::is_terminal(&io::stdout()) && std::env::var_os("NO_COLOR").is_none() && !cfg!(windows);
    let (on, off) = if is_coloured { ("\x1b[31m", "\x1b[0m") } else { ("", "") };
    print(|out| writeln!(out, "{on}{}{off}", text::visible(line)))
}

/// Shows a job's APDUs, or else its progress where standard error is a terminal.
pub(super) struct Watcher {
    traces: bool,
    bar: Option<ProgressBar>,
}

impl Watcher {
    pub fn new(traces: bool) -> Self {
        Self { traces, bar: None }
    }
}

impl Observer for Watcher {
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
        if !self.traces {
            let style = || {
                ProgressStyle::with_template("Writing {bar:40} {pos}/{len}")
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
            };
            self.bar
                .get_or_insert_with(|| ProgressBar::new(total as u64).with_style(style()))
                .set_position(done as u64);
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
