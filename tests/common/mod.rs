//! Running the real command line in a folder of its own.

use std::path::Path;
use std::process::{Command, Stdio};

pub struct Outcome {
    pub status: Option<i32>,
    /// Standard output, then standard error.
    pub text: String,
}

pub fn cli(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tagscope-cli"));
    command.current_dir(folder).env("TAGSCOPE_HOME", folder.join("home")).stdin(Stdio::null());
    command
}

/// `arguments` is split at spaces.
pub fn run(folder: &Path, arguments: &str) -> Outcome {
    let output = cli(folder).args(arguments.split_whitespace()).output().expect("the program starts");
    Outcome {
        status: output.status.code(),
        text: String::from_utf8([output.stdout, output.stderr].concat()).expect("its output is UTF-8"),
    }
}
