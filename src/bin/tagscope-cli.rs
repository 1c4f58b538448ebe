//! The command line.

fn main() -> std::process::ExitCode {
    tagscope::cli::run()
}
