//! The `tagscope` program: the window.

mod app;
mod batch;
mod chrome;
mod command;
mod dialogs;
#[cfg(feature = "instruments")]
pub(crate) mod headless;
mod icons;
mod keyboard;
mod machine;
mod menus;
mod panes;
mod taps;
#[cfg(test)]
mod tests;
mod theme;
mod welcome;
mod widgets;
mod wishes;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use eframe::egui;

use self::app::App;
use self::machine::Surroundings;
use crate::reader::Pcsc;
use crate::workbench::Folders;
use crate::workbench::desk::{Action, FileAction, ReaderChoice};

/// Inspect, repair, design and write NFC tags.
#[derive(Parser)]
#[command(name = "tagscope", version)]
struct Arguments {
    /// Dumps or designs to open
    files: Vec<PathBuf>,
    /// Start with the simulated reader
    #[arg(long)]
    demo: bool,
}

const ICON: &[u8] = include_bytes!("../../assets/icon.png");

/// Opens the window with this process's arguments, and returns when it is closed.
pub fn run() -> ExitCode {
    let Arguments { files, demo } = Arguments::parse();
    let folders = Folders::standard();
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("tagscope")
        .with_inner_size([1280.0, 800.0])
        .with_min_inner_size([640.0, 400.0])
        .with_drag_and_drop(true)
        .with_icon(eframe::icon_data::from_png_bytes(ICON).unwrap_or_default());
    let options = eframe::NativeOptions {
        viewport,
        persistence_path: Some(folders.config.join("window.ron")),
        ..Default::default()
    };
    let surroundings =
        Surroundings { folders, real_reader: Box::new(|| Box::new(Pcsc::default())), has_file_dialog: true };
    let create = |context: &eframe::CreationContext<'_>| {
        let mut app = App::new(&context.egui_ctx, surroundings, demo.then_some(ReaderChoice::Demo));
        for path in files {
            app.act(Action::File(FileAction::Open(path)));
        }
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    let Err(error) = eframe::run_native("Tagscope", options, Box::new(create)) else { return ExitCode::SUCCESS };
    let message =
        format!("The window cannot be opened: {error}. It needs a display with OpenGL; tagscope-cli does not.");
    // On Windows there is no console to print to.
    if cfg!(windows) {
        rfd::MessageDialog::new().set_title("Tagscope").set_description(&message).show();
    }
    _ = std::io::Write::write_all(&mut std::io::stderr(), format!("{message}\n").as_bytes());
    ExitCode::from(2)
}
