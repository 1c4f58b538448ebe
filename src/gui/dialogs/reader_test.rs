//! Testing the reader with a spare tag.

use eframe::egui::{self, Ui};

use super::parts::{LABEL_WIDTH, Main, Pressed, buttons};
use crate::gui::theme::Palette;
use crate::gui::widgets::{self, described, paragraph, remark};
use crate::gui::wishes::Wishes;
use crate::workbench::capture;
use crate::workbench::desk::{Action, ReaderState, ReaderTest, ReaderTestAction};
use crate::workbench::self_test::{Mark, SelfTest};

pub(super) fn show(ui: &mut Ui, test: &ReaderTest, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    ui.heading("Test my reader");
    match test.result() {
        Some(result) => table(ui, result, wishes),
        None if test.is_running() => paragraph(ui, "Testing. Leave the tag where it is."),
        None => offer(ui, test, reader, wishes),
    }
}

fn offer(ui: &mut Ui, test: &ReaderTest, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    paragraph(ui, "This takes a spare tag through all that Tagscope relies on. It does nothing that cannot be undone.");
    match (reader.reading(), reader.obstacle()) {
        (Some(reading), _) => described(ui, LABEL_WIDTH, "Tag", &reading.image.title()),
        (None, Some(obstacle)) => widgets::caution(ui, obstacle.to_string()),
        (None, None) => described(ui, LABEL_WIDTH, "Tag", "None: put a spare one on the reader."),
    }
    let consent = "Also write to this tag: back it up, change 16 bytes, and put them back";
    if let Some(is_allowed) = widgets::tick(ui, test.may_write(reader), consent) {
        wishes.act(Action::TestReader(ReaderTestAction::AllowWriting(is_allowed)));
    }
    match buttons(ui, &Main::safe(ui, "Run the test", reader.reading().is_some())) {
        Pressed::Main => wishes.act(Action::TestReader(ReaderTestAction::Start)),
        Pressed::Cancel => wishes.act(Action::CloseDialog),
        Pressed::Nothing => {}
    }
}

fn table(ui: &mut Ui, result: &SelfTest, wishes: &mut Wishes<'_>) {
    const STEP_WIDTH: f32 = 170.0;
    const MARK_WIDTH: f32 = 60.0;
    let palette = Palette::of(ui);
    paragraph(ui, &result.reader);
    for row in &result.rows {
        let ink = match row.mark {
            Mark::Passed => palette.success,
            Mark::Failed => palette.error,
            Mark::Lacking => palette.warning,
            Mark::NotTried => palette.faint,
        };
        ui.horizontal_top(|ui| {
            for (width, words, ink) in [(STEP_WIDTH, row.step, palette.text), (MARK_WIDTH, row.mark.word(), ink)] {
                ui.allocate_ui(egui::vec2(width, 0.0), |ui| {
                    ui.set_width(width);
                    ui.colored_label(ink, words);
                });
            }
            remark(ui, &row.detail);
        });
    }
    ui.separator();
    remark(ui, format!("To report this, send the table and a capture. {}", capture::NOTICE));
    ui.horizontal(|ui| {
        if ui.button("Copy the table").clicked() {
            ui.ctx().copy_text(result.table().join("\n"));
            wishes.act(Action::Copied("Copied the table.".into()));
        }
        wishes.action_button(ui, "Save a capture…", Action::SaveCapture);
        wishes.action_button(ui, "Close", Action::CloseDialog);
    });
}
