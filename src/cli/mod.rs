//! The `tagscope-cli` program.

mod args;
mod batch;
mod bench;
mod capturing;
mod error;
mod files;
mod keys;
mod perform;
mod scan;
mod tags;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use self::args::{Cli, Command};
use self::error::Error;

/// How a command that was carried out ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Done {
    Cleanly = 0,
    /// An error finding, a difference, a step that failed or a link that is not genuine.
    WithFindings = 1,
}

const NOT_DONE: u8 = 2;

/// Runs the command line with this process's arguments.
pub fn run() -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match dispatch(cli.command, &matches) {
        Ok(done) => ExitCode::from(done as u8),
        Err(error) => {
            terminal::say(&error);
            for hint in error.hints() {
                terminal::say(hint);
            }
            ExitCode::from(NOT_DONE)
        }
    }
}

fn dispatch(command: Command, matches: &clap::ArgMatches) -> Result<Done, Error> {
    match command {
        Command::Inspect(args) => return files::inspect(&args),
        Command::Diff(args) => return files::diff(&args),
        Command::Read(args) => return tags::read(&args),
        Command::Selftest(args) => return tags::self_test(&args),
        Command::Verify(args) => return keys::verify(&args),
        Command::Keys(command) => keys::run(&command)?,
        Command::Encode(args) => files::encode(&args, matches.subcommand_matches("encode").unwrap_or(matches))?,
        Command::Convert(args) => files::convert(&args)?,
        Command::Repair(args) => files::repair(&args)?,
        Command::Report(args) => files::report(&args)?,
        Command::Chips => files::chips()?,
        Command::Readers(args) => tags::readers(&args)?,
        Command::Scan(args) => scan::run(&args)?,
        Command::Write(args) => tags::write(&args)?,
        Command::Erase(args) => tags::erase(&args)?,
        Command::Lock(args) => tags::lock(&args)?,
        Command::Password(command) => tags::password(&command)?,
        Command::History => tags::history()?,
        Command::Restore(args) => tags::restore(&args)?,
        Command::Batch(args) => batch::run(&args)?,
        Command::Completions { shell } => print_completions(shell)?,
        Command::Manual { folder } => clap_mangen::generate_to(Cli::command(), folder).map_err(Error::Output)?,
    }
    Ok(Done::Cleanly)
}

fn print_completions(shell: clap_complete::Shell) -> Result<(), Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "tagscope-cli", &mut script);
    terminal::print(|out| out.write_all(&script))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_arguments_of_a_command_clash() {
        Cli::command().debug_assert();
    }
}
