//! Every row of a batch, rendered and checked.

use eframe::egui::{self, RichText, Ui};

use crate::field::{Severity, text};
use crate::gui::icons;
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, paint_line, remark};
use crate::workbench::batch::BatchError;
use crate::workbench::desk::Checked;
use crate::workbench::desk::batch::BatchSheet;

#[derive(Default)]
pub(super) struct State {
    shows_problems_only: bool,
}

pub(super) fn show(ui: &mut Ui, sheet: &BatchSheet, state: &mut State) {
    match &sheet.checked {
        None => remark(ui, "Checking the rows…"),
        Some(Err(BatchError::MissingColumns { found: None, .. })) => {
            remark(ui, "The design has placeholders. Choose the table that fills them in, or drop it here.");
        }
        Some(Err(error)) => widgets::problem(ui, error.to_string()),
        Some(Ok(rows)) => list(ui, rows, state),
    }
}

fn list(ui: &mut Ui, rows: &Checked, state: &mut State) {
    let problems = &rows.check.problems;
    widgets::paragraph(ui, rows.check.summary());
    for assumption in &rows.batch.assumptions {
        widgets::caution(ui, text::preview(assumption));
    }
    if !problems.is_empty() {
        let words = format!("Show only the {} that cannot be written", text::count(problems.len(), "row"));
        ui.checkbox(&mut state.shows_problems_only, RichText::new(words).color(Palette::of(ui).error));
    }
    let is_filtered = state.shows_problems_only && !problems.is_empty();
    let count = if is_filtered { problems.len() } else { rows.check.sizes.len() };
    ui.spacing_mut().item_spacing.y = 0.0;
    egui::ScrollArea::vertical().id_salt("rows").auto_shrink(false).show_rows(ui, ROW_HEIGHT, count, |ui, shown| {
        for index in shown {
            row(ui, rows, if is_filtered { problems[index].row } else { index });
        }
    });
}

fn row(ui: &mut Ui, Checked { batch, check }: &Checked, row: usize) {
    let palette = Palette::of(ui);
    let problem = check.problem(row);
    let shown = match problem {
        Some(problem) => format!("{problem} {}", batch.preview(row)),
        None => batch.preview(row),
    };
    let response = widgets::list_row(ui, ROW_HEIGHT, false, &format!("Row {}: {shown}", row + 1));
    let from = |x: f32| response.rect.with_min_x(response.rect.left() + x);
    paint_line(ui, from(0.0), &format!("{:>6}", row + 1), theme::mono(), palette.faint);
    paint_line(ui, from(56.0), &format!("{:>5} bytes", check.sizes[row]), theme::mono(), palette.faint);
    paint_line(ui, from(172.0), &shown, theme::body(), if problem.is_some() { palette.error } else { palette.text });
    if problem.is_some() {
        icons::paint_severity(ui.painter(), palette, Severity::Error, from(158.0).left_center());
    }
    response.on_hover_text(format!("{}: {shown}", text::capitalised(&batch.row_name(row))));
}
