//! The window.

#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    tagscope::gui::run()
}
