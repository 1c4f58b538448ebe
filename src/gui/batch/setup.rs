//! Before the first tag: the table, the log and the run's options.

use eframe::egui::{RichText, Ui};

use crate::field::text;
use crate::gui::panes::chip_choice;
use crate::gui::theme::Palette;
use crate::gui::widgets::{self, described, labelled, remark};
use crate::gui::wishes::Wishes;
use crate::tag::plan::Consent;
use crate::workbench::desk::batch::{BatchAction, BatchOptions, BatchSheet};
use crate::workbench::desk::{Action, ReaderState};
use crate::workbench::document::file_name;

const LABEL_WIDTH: f32 = 70.0;

pub(super) fn show(ui: &mut Ui, sheet: &BatchSheet, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    ui.heading("Write many tags");
    remark(ui, "A design's texts may hold {column}, {uid} and {row}. Each row of the table fills them in for one tag.");
    ui.add_space(6.0);
    described(ui, LABEL_WIDTH, "Design", &sheet.name);
    table(ui, sheet, wishes);
    log(ui, sheet, wishes);
    let mut chip = sheet.chip;
    labelled(ui, LABEL_WIDTH, "Chip", |ui, _| chip_choice(ui, &mut chip));
    if chip != sheet.chip {
        wishes.act(Action::Batch(BatchAction::SetChip(chip)));
    }
    ui.add_space(6.0);
    options(ui, sheet.options, wishes);
    ui.add_space(6.0);
    if let Some(reading) = reader.reading() {
        widgets::caution(ui, format!("The run starts with the tag on the reader: {}", reading.image.title()));
    }
    start_button(ui, sheet, wishes);
}

fn button_row(ui: &mut Ui, buttons: impl FnOnce(&mut Ui)) {
    labelled(ui, LABEL_WIDTH, "", |ui, _| ui.horizontal_wrapped(buttons));
}

fn table(ui: &mut Ui, sheet: &BatchSheet, wishes: &mut Wishes<'_>) {
    let name = sheet.table.as_deref().map_or("None: every tag gets the same design.".into(), file_name);
    described(ui, LABEL_WIDTH, "Table", &name);
    button_row(ui, |ui| {
        wishes.action_button(ui, "Choose a table…", Action::Batch(BatchAction::PickTable));
        if sheet.table.is_some() {
            wishes.action_button(ui, "Reload", Action::Batch(BatchAction::Reload));
            wishes.action_button(ui, "No table", Action::Batch(BatchAction::SetTable(None)));
        }
    });
}

fn log(ui: &mut Ui, sheet: &BatchSheet, wishes: &mut Wishes<'_>) {
    let words = match &sheet.log {
        Some(log) if log.exists => format!("{} exists, so the run resumes from it.", file_name(&log.path)),
        Some(log) => file_name(&log.path),
        None => "A new one in Tagscope's data folder.".into(),
    };
    described(ui, LABEL_WIDTH, "Log", &words);
    button_row(ui, |ui| {
        wishes.action_button(ui, "New log…", Action::Batch(BatchAction::PickNewLog));
        wishes.action_button(ui, "Resume a log…", Action::Batch(BatchAction::PickOldLog));
    });
}

fn options(ui: &mut Ui, before: BatchOptions, wishes: &mut Wishes<'_>) {
    let mut options = before;
    ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Wrap);
    ui.checkbox(&mut options.may_format, "Format blank tags, which may not be reversible");
    ui.checkbox(&mut options.locks, "Lock each tag once it is written");
    if options.locks {
        let words = RichText::new(format!("{} I agree.", Consent::Lock.describe()));
        ui.checkbox(&mut options.is_lock_agreed, words.color(Palette::of(ui).error));
    }
    if options != before {
        wishes.act(Action::Batch(BatchAction::SetOptions(options)));
    }
}

fn start_button(ui: &mut Ui, sheet: &BatchSheet, wishes: &mut Wishes<'_>) {
    let label = match sheet.rows().map_or(0, |rows| rows.check.problems.len()) {
        0 => "Start".into(),
        bad => format!("Start without {}", text::count(bad, "bad row")),
    };
    let palette = Palette::of(ui);
    let fill = if sheet.options.locks { palette.error } else { palette.accent };
    if widgets::main_button(ui, &label, fill, sheet.can_start()).clicked() {
        wishes.act(Action::Batch(BatchAction::Start));
    }
}
