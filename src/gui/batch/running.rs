//! A run in progress: a signal that can be read from across a desk, and pause, skip and redo.

use eframe::egui::{self, Frame, RichText, Ui};

use crate::gui::theme::Palette;
use crate::gui::widgets;
use crate::gui::wishes::Wishes;
use crate::reader::Failure;
use crate::workbench::batch::{Batch, Status};
use crate::workbench::desk::batch::{BatchAction, Mood, Running, Signal};
use crate::workbench::desk::{Action, RowChange};

pub(super) fn show(ui: &mut Ui, running: &Running, batch: &Batch, obstacle: Option<&Failure>, wishes: &mut Wishes<'_>) {
    let status = &running.status;
    signal(ui, running.signal());
    ui.add_space(8.0);
    let next = match status.next {
        Some(row) => format!("Next is row {}: {}", row + 1, batch.preview(row)),
        None if status.is_finished() => "Every row is done.".into(),
        None => "Only the unconfirmed rows below are left.".into(),
    };
    widgets::truncated(ui, RichText::new(next).heading());
    if let Some(obstacle) = obstacle {
        widgets::problem(ui, obstacle.to_string());
    }
    progress(ui, status);
    ui.horizontal_wrapped(|ui| controls(ui, status, wishes));
    for claim in &status.unconfirmed {
        ui.horizontal_wrapped(|ui| {
            let words =
                format!("Row {} may already be on {}. Put that tag back to finish it.", claim.row + 1, claim.uid);
            ui.colored_label(Palette::of(ui).warning, words);
            wishes.action_button(ui, "I have discarded that tag", change(RowChange::Redo(claim.row)));
        });
    }
}

fn change(change: RowChange) -> Action {
    Action::Batch(BatchAction::Change(change))
}

fn signal(ui: &mut Ui, signal: Signal) {
    let palette = Palette::of(ui);
    let fill = match signal.mood {
        Mood::Neutral => palette.accent,
        Mood::Good => palette.success,
        Mood::Caution => palette.warning,
        Mood::Bad => palette.error,
    };
    let height = (ui.available_height() - 190.0).clamp(90.0, 420.0);
    Frame::new().fill(fill).corner_radius(10).inner_margin(12).show(ui, |ui| {
        ui.set_min_size(egui::vec2(ui.available_width(), height));
        ui.vertical_centered(|ui| {
            let size = (height * 0.3).min(84.0);
            ui.add_space((height - size) / 2.0 - 24.0);
            ui.label(RichText::new(signal.word).size(size).color(palette.on_fill));
            widgets::wrapped(ui, RichText::new(signal.detail).size(18.0), palette.on_fill);
        });
    });
}

fn progress(ui: &mut Ui, status: &Status) {
    let mut written = status.written.to_string();
    if let Some(total) = status.total {
        let bar = egui::ProgressBar::new((status.written + status.skipped) as f32 / total.max(1) as f32);
        ui.add(bar.fill(Palette::of(ui).accent).desired_height(8.0)).accessible_name("Rows done");
        written = format!("{written} of {total}");
    }
    let counts = format!("{written} written, {} skipped. Log: {}", status.skipped, status.log.display());
    widgets::truncated(ui, RichText::new(counts).weak());
}

fn controls(ui: &mut Ui, status: &Status, wishes: &mut Wishes<'_>) {
    if status.is_paused {
        wishes.action_button(ui, "Resume", Action::Batch(BatchAction::Resume));
    } else {
        wishes.action_button(ui, "Pause", Action::Batch(BatchAction::Pause));
    }
    if let Some(row) = status.next {
        wishes.action_button(ui, &format!("Skip row {}", row + 1), change(RowChange::Skip(row)));
    }
    if let Some(row) = status.last_written {
        wishes.action_button(ui, &format!("Redo row {}", row + 1), change(RowChange::Redo(row)));
    }
    wishes.action_button(ui, "End the run", Action::Batch(BatchAction::End));
}
