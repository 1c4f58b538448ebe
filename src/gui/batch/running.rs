//! A run in progress: a signal that can be read from across a desk, and pause, skip and redo.

use eframe::egui::{self, Color32, Frame, RichText, Ui};

use super::{BatchView, Running};
use crate::gui::theme::Palette;
use crate::gui::{App, widgets};
use crate::reader::worker::Request;
use crate::workbench::batch::{BatchError, Outcome, Run};

/// The signal's colour, its word, and its detail.
fn signal(running: &Running, palette: &Palette) -> (Color32, &'static str, String) {
    match (&running.failure, &running.status.last) {
        _ if running.status.is_paused => (palette.warning, "Paused", "Tags are left alone until you resume.".into()),
        (Some(failure), _) => (palette.error, "Failed", failure.to_string()),
        (None, None) if running.status.is_finished() => {
            (palette.success, "Finished", "The log shows every row as done.".into())
        }
        (None, None) => (palette.accent, "Ready", "Put a tag on the reader.".into()),
        // Green must mean the tag in hand, not the one before it.
        (None, Some((_, Outcome::Written(row)))) if running.is_lifted && !running.status.is_finished() => {
            (palette.accent, "Next tag", format!("Row {} is done. Put the next tag on the reader.", row + 1))
        }
        (None, Some((uid, Outcome::Written(row)))) => {
            (palette.success, "Written", format!("Row {} is on {uid}, and verified.", row + 1))
        }
        (None, Some((_, Outcome::Failed(row, failure)))) => (
            palette.error,
            "Failed",
            format!("{failure} Row {} is not used up: put this tag back, or set it aside.", row + 1),
        ),
        (None, Some((uid, Outcome::AlreadyDone(row)))) => {
            (palette.warning, "Already done", format!("The log gives {uid} row {}, so it was left alone.", row + 1))
        }
        (None, Some((uid, Outcome::LeftAlone))) => {
            let why = if running.status.next.is_none() {
                "no row is left for it"
            } else {
                "it came during the pause. Place it again"
            };
            (palette.warning, "Not written", format!("{uid} was left alone: {why}."))
        }
    }
}

pub(super) fn show(app: &mut App, ui: &mut Ui) {
    let Some(BatchView { running: Some(running), checked: Some(Ok((batch, _))), .. }) = &app.batch else { return };
    let (palette, status, run) = (Palette::of(ui), running.status.clone(), running.run.clone());
    let (colour, word, detail) = signal(running, palette);
    let height = (ui.available_height() - 190.0).clamp(90.0, 420.0);
    Frame::new().fill(colour).corner_radius(10).inner_margin(12).show(ui, |ui| {
        ui.set_min_size(egui::vec2(ui.available_width(), height));
        ui.vertical_centered(|ui| {
            let size = (height * 0.3).min(84.0);
            ui.add_space((height - size) / 2.0 - 24.0);
            ui.label(RichText::new(word).size(size).color(palette.on_fill));
            widgets::wrapped(ui, RichText::new(detail).size(18.0), palette.on_fill);
        });
    });
    ui.add_space(8.0);
    let next = match status.next {
        Some(row) => format!("Next is row {}: {}", row + 1, batch.preview(row)),
        None if status.is_finished() => "Every row is done.".into(),
        None => "Only the unconfirmed rows below are left.".into(),
    };
    widgets::truncated(ui, RichText::new(next).heading());
    app.link.obstacle.iter().for_each(|obstacle| _ = widgets::problem(ui, obstacle.to_string()));
    if let Some(total) = status.total {
        ui.add(
            egui::ProgressBar::new((status.written + status.skipped) as f32 / total.max(1) as f32)
                .fill(palette.accent)
                .desired_height(8.0),
        )
        .accessible_name("Rows done");
    }
    let total = status.total.map(|total| format!(" of {total}")).unwrap_or_default();
    widgets::truncated(
        ui,
        RichText::new(format!(
            "{}{total} written, {} skipped. Log: {}",
            status.written,
            status.skipped,
            status.log.display()
        ))
        .weak(),
    );
    ui.horizontal_wrapped(|ui| {
        if ui.button(if status.is_paused { "Resume" } else { "Pause" }).clicked() {
            let is_paused = !status.is_paused;
            change(app, &run, move |run| {
                run.set_paused(is_paused);
                Ok(())
            });
        }
        if let Some(row) = status.next.filter(|row| ui.button(format!("Skip row {}", row + 1)).clicked()) {
            change(app, &run, move |run| run.skip(row));
        }
        if let Some(row) = status.last_written.filter(|row| ui.button(format!("Redo row {}", row + 1)).clicked()) {
            change(app, &run, move |run| run.redo(row));
        }
        if ui.button("End the run").clicked() {
            // The tag in hand is finished and logged first; any later one is left alone.
            run.set_paused(true);
            app.link.worker.send(Request::Serve(None));
            app.batch.iter_mut().for_each(|view| view.running = None);
        }
    });
    for (row, uid) in status.unconfirmed {
        ui.horizontal_wrapped(|ui| {
            ui.colored_label(
                palette.warning,
                format!("Row {} may already be on {uid}. Put that tag back to finish it.", row + 1),
            );
            ui.button("I have discarded that tag").clicked().then(|| change(app, &run, move |run| run.redo(row)));
        });
    }
}

/// Changes the run off the window's thread, because it writes the log.
fn change(app: &App, run: &Run, change: impl FnOnce(&Run) -> Result<(), BatchError> + Send + 'static) {
    let run = run.clone();
    app.tasks.run(
        move || change(&run),
        |app, result| {
            result.err().into_iter().for_each(|error| app.complain(error));
            app.batch.iter_mut().for_each(|view| view.refresh(None));
        },
    );
}
