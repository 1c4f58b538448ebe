//! The table as a grid, with what each row comes to.

use eframe::egui::{self, Rect, RichText, Ui, vec2};

use crate::field::text;
use crate::file::table::Table;
use crate::gui::icons::{self, Icon};
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, paint_line, remark};
use crate::workbench::batch::BatchError;
use crate::workbench::desk::Checked;
use crate::workbench::desk::batch::BatchSheet;

const NUMBER_WIDTH: f32 = 64.0;
const COLUMN_WIDTH: f32 = 116.0;
const NARROWEST_RESULT: f32 = 230.0;
/// A wider table's further columns can be typed as placeholders.
const MOST_COLUMNS: usize = 64;

#[derive(Default)]
pub(super) struct State {
    shows_problems_only: bool,
}

/// Gives the placeholder of a column whose heading was clicked.
pub(super) fn show(ui: &mut Ui, sheet: &BatchSheet, state: &mut State) -> Option<String> {
    match &sheet.checked {
        None => remark(ui, "Checking the rows…"),
        Some(Err(BatchError::MissingColumns { found: None, .. })) => {
            remark(ui, "The design has placeholders. Choose the table that fills them in, or drop it here.");
        }
        Some(Err(error)) => widgets::problem(ui, error.to_string()),
        Some(Ok(rows)) => summary(ui, rows, sheet.is_unfinished, state),
    }
    let grid = Grid::new(sheet, ui.available_width());
    let problems = sheet.rows().map_or(&[][..], |rows| &rows.check.problems);
    let is_filtered = state.shows_problems_only && !problems.is_empty();
    let count = if is_filtered { problems.len() } else { grid.len() };
    let mut clicked = None;
    egui::ScrollArea::horizontal().id_salt("grid").auto_shrink(false).show(ui, |ui| {
        ui.set_width(grid.column_start(grid.columns.len()));
        ui.horizontal_top(|ui| clicked = grid.headings(ui));
        ui.spacing_mut().item_spacing.y = 0.0;
        egui::ScrollArea::vertical().id_salt("rows").auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            count,
            |ui, shown| {
                for index in shown {
                    grid.row(ui, if is_filtered { problems[index].row } else { index });
                }
            },
        );
    });
    clicked
}

fn summary(ui: &mut Ui, rows: &Checked, is_unfinished: bool, state: &mut State) {
    let problems = &rows.check.problems;
    widgets::paragraph(ui, rows.check.summary());
    for assumption in &rows.batch.assumptions {
        widgets::caution(ui, text::preview(assumption));
    }
    if !rows.batch.has_placeholders() {
        remark(ui, "Every tag gets the same. Click a heading below to put that value into the form.");
    } else if let Some(repetition) = rows.check.repetition() {
        widgets::caution(ui, repetition);
    }
    if !problems.is_empty() && !is_unfinished {
        let words = format!("Show only the {} that cannot be written", text::count(problems.len(), "row"));
        ui.checkbox(&mut state.shows_problems_only, RichText::new(words).color(Palette::of(ui).error));
    }
}

struct Grid<'s> {
    sheet: &'s BatchSheet,
    table: Option<&'s Table>,
    columns: &'s [String],
    result_width: f32,
}

/// What a row comes to.
struct Outcome {
    icon: Option<Icon>,
    colour: egui::Color32,
    words: String,
}

impl<'s> Grid<'s> {
    fn new(sheet: &'s BatchSheet, width: f32) -> Self {
        let table = sheet.table.as_deref();
        let columns = table.map_or(&[][..], |table| &table.header[..table.header.len().min(MOST_COLUMNS)]);
        let rest = width - NUMBER_WIDTH - columns.len() as f32 * COLUMN_WIDTH - 12.0;
        Self { sheet, table, columns, result_width: rest.max(NARROWEST_RESULT) }
    }

    fn len(&self) -> usize {
        self.table.map(Table::len).or(self.sheet.rows().map(|rows| rows.check.sizes.len())).unwrap_or(0)
    }

    fn column_start(&self, column: usize) -> f32 {
        NUMBER_WIDTH + self.result_width + column as f32 * COLUMN_WIDTH
    }

    fn headings(&self, ui: &mut Ui) -> Option<String> {
        ui.spacing_mut().item_spacing.x = 0.0;
        let mut clicked = heading(ui, "row", NUMBER_WIDTH);
        let (_, rect) = ui.allocate_space(vec2(self.result_width, 22.0));
        paint_line(ui, rect.with_min_x(rect.left() + 24.0), "The tag gets", theme::strong(13.0), Palette::of(ui).text);
        for name in self.columns {
            clicked = heading(ui, name, COLUMN_WIDTH).or(clicked);
        }
        clicked
    }

    fn outcome(&self, row: usize, palette: &Palette) -> Option<Outcome> {
        let Checked { batch, check } = self.sheet.rows()?;
        let gets = batch.preview(row);
        let is_written = self.sheet.log.as_ref().is_some_and(|log| log.written.contains(&row));
        Some(match (check.problem(row), check.repeats.get(&row)) {
            _ if is_written => {
                Outcome { icon: Some(Icon::CircleCheck), colour: palette.success, words: format!("Done: {gets}") }
            }
            _ if self.sheet.is_unfinished => Outcome { icon: None, colour: palette.faint, words: gets },
            (Some(problem), _) => {
                Outcome { icon: Some(Icon::CircleX), colour: palette.error, words: format!("{problem} {gets}") }
            }
            (None, Some(first)) => {
                let words = format!("As row {}: {gets}", first + 1);
                Outcome { icon: Some(Icon::TriangleAlert), colour: palette.warning, words }
            }
            (None, None) => Outcome { icon: None, colour: palette.text, words: gets },
        })
    }

    fn row(&self, ui: &mut Ui, row: usize) {
        let palette = Palette::of(ui);
        let outcome = self.outcome(row, palette);
        let words = outcome.as_ref().map_or("", |outcome| &outcome.words);
        let response = widgets::list_row(ui, ROW_HEIGHT, false, &format!("Row {}: {words}", row + 1));
        let cell = |start: f32, width: f32| {
            Rect::from_min_size(response.rect.min + vec2(start + 6.0, 0.0), vec2(width - 10.0, ROW_HEIGHT))
        };
        paint_line(ui, cell(0.0, NUMBER_WIDTH), &(row + 1).to_string(), theme::mono(), palette.faint);
        if let Some(outcome) = &outcome {
            let place = cell(NUMBER_WIDTH, self.result_width);
            if let Some(icon) = outcome.icon {
                icons::paint(ui.painter(), icon, place.left_center() + vec2(6.0, 0.0), icons::SMALL, outcome.colour);
            }
            paint_line(ui, place.with_min_x(place.left() + 18.0), words, theme::body(), outcome.colour);
        }
        let line = egui::Stroke::new(1.0, palette.control);
        for column in 0..self.columns.len() {
            let place = cell(self.column_start(column), COLUMN_WIDTH);
            let value = self.table.map_or("", |table| table.cell(row, column));
            paint_line(ui, place, &text::visible(&text::shorten(value, 60)), theme::body(), palette.text);
            ui.painter().vline(place.left() - 6.0, place.y_range(), line);
        }
        ui.painter().hline(response.rect.x_range(), response.rect.bottom() - 0.5, line);
        if let Some(rows) = self.sheet.rows() {
            response.on_hover_text(format!("{}: {words}", text::capitalised(&rows.batch.row_name(row))));
        }
    }
}

fn heading(ui: &mut Ui, name: &str, width: f32) -> Option<String> {
    let placeholder = format!("{{{name}}}");
    let shown = text::preview(name);
    let button = egui::Button::new((icons::text(Icon::Plus), &shown)).truncate().corner_radius(0);
    let response = ui.add_sized(vec2(width, 22.0), button).accessible_name(format!("Insert {shown}"));
    let is_clicked = response.on_hover_text(format!("Put {{{shown}}} into the form, where the cursor is")).clicked();
    is_clicked.then_some(placeholder)
}
