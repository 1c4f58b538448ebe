//! Before the first tag: the table, the numbers, the log and the run's options.

use eframe::egui::{ComboBox, DragValue, RichText, TextWrapMode, Ui};

use crate::field::text;
use crate::file::table::{CODE_PAGES, Choices, Table};
use crate::gui::panes::chip_choice;
use crate::gui::theme::Palette;
use crate::gui::widgets::{self, described, labelled};
use crate::gui::wishes::Wishes;
use crate::tag::plan::Consent;
use crate::workbench::batch::{PastRun, Series};
use crate::workbench::desk::batch::{BatchAction, BatchOptions, BatchSheet};
use crate::workbench::desk::{Action, KeySource, KeyUse, ReaderState};
use crate::workbench::document::file_name;

const LABEL_WIDTH: f32 = 70.0;

fn button(ui: &mut Ui, label: &str, action: BatchAction, wishes: &mut Wishes<'_>) {
    wishes.action_button(ui, label, Action::Batch(action));
}

fn row(ui: &mut Ui, label: &str, contents: impl FnOnce(&mut Ui)) {
    labelled(ui, LABEL_WIDTH, label, |ui, _| ui.horizontal_wrapped(contents));
}

pub(super) fn last_run(ui: &mut Ui, run: &PastRun, wishes: &mut Wishes<'_>) {
    let source = match &run.table {
        Some(table) => format!("from {}", file_name(&table.path)),
        None => format!("with numbers from {}", run.series.start),
    };
    ui.horizontal_wrapped(|ui| {
        widgets::title(ui, &format!("This design has been written before, {source}."));
        if widgets::main_button(ui, "Go on with that run", Palette::of(ui).accent, true).clicked() {
            wishes.act(Action::Batch(BatchAction::GoOnWithLastRun));
        }
        button(ui, "Set up a new run", BatchAction::StartAfresh, wishes);
    });
}

/// Where the rows come from.
pub(super) fn source(ui: &mut Ui, sheet: &BatchSheet, wishes: &mut Wishes<'_>) {
    ui.heading(format!("Write many tags: {}", text::shorten(&sheet.name, 24)));
    let file = sheet.ingredients.table.as_ref();
    row(ui, "Table", |ui| {
        let Some(file) = file else { return button(ui, "Choose a table…", BatchAction::PickTable, wishes) };
        ui.label(text::shorten(&file_name(&file.path), 24));
        button(ui, "Other…", BatchAction::PickTable, wishes);
        button(ui, "Reload", BatchAction::Reload, wishes);
        button(ui, "No table", BatchAction::SetTable(None), wishes);
    });
    if let Some(file) = file {
        table_choices(ui, sheet.table.as_deref(), &file.choices, wishes);
    }
    if file.is_none() || sheet.rows().is_some_and(|rows| rows.batch.counts_rows()) {
        let mut series = sheet.ingredients.series;
        row(ui, "Numbers", |ui| numbers(ui, &mut series));
        if file.is_none() {
            row(ui, "Tags", |ui| count(ui, &mut series));
        }
        if series != sheet.ingredients.series {
            wishes.act(Action::Batch(BatchAction::SetSeries(series)));
        }
    }
    ui.add_space(4.0);
}

/// `table` is `None` if it could not be read, which another choice may mend.
fn table_choices(ui: &mut Ui, table: Option<&Table>, before: &Choices, wishes: &mut Wishes<'_>) {
    let mut choices = before.clone();
    let read_as = table.map_or(before, |table| &table.read_as);
    if let Some(table) = table.filter(|table| table.sheets.len() > 1) {
        let shown = text::preview(read_as.sheet.as_deref().unwrap_or_default());
        labelled(ui, LABEL_WIDTH, "Sheet", |ui, label| {
            let menu = ComboBox::from_id_salt("sheet").selected_text(shown).show_ui(ui, |ui| {
                for name in &table.sheets {
                    ui.selectable_value(&mut choices.sheet, Some(name.clone()), text::preview(name));
                }
            });
            menu.response.labelled_by(label);
        });
    } else if table.is_none() && before.sheet.is_some() {
        row(ui, "Sheet", |ui| _ = ui.selectable_value(&mut choices.sheet, None, "Take another sheet"));
    }
    if read_as.code_page.is_some() || (table.is_none() && before.sheet.is_none()) {
        labelled(ui, LABEL_WIDTH, "Letters", |ui, label| code_page(ui, read_as, &mut choices).labelled_by(label));
    }
    if choices != *before {
        wishes.act(Action::Batch(BatchAction::SetTableChoices(choices)));
    }
}

fn code_page(ui: &mut Ui, read_as: &Choices, choices: &mut Choices) -> eframe::egui::Response {
    let current = read_as.code_page.as_deref().unwrap_or("Detect");
    let shown = text::name_of(&CODE_PAGES, current).unwrap_or(current);
    let menu = ComboBox::from_id_salt("code page").height(400.0).selected_text(shown).show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        ui.selectable_value(&mut choices.code_page, None, "Detect");
        for (label, region) in CODE_PAGES {
            ui.selectable_value(&mut choices.code_page, Some(label.into()), format!("{region} ({label})"));
        }
    });
    menu.response
}

fn numbers(ui: &mut Ui, series: &mut Series) {
    /// The largest that a drag value holds exactly.
    const HIGHEST_START: u64 = 999_999_999_999_999;
    ui.label("{row} starts at");
    ui.add(DragValue::new(&mut series.start).range(0..=HIGHEST_START)).accessible_name("First number");
    ui.label("with at least");
    ui.add(DragValue::new(&mut series.digits).range(1..=Series::MOST_DIGITS).speed(0.05)).accessible_name("Digits");
    ui.label(if series.digits == 1 { "digit" } else { "digits" });
}

fn count(ui: &mut Ui, series: &mut Series) {
    const USUAL: usize = 100;
    let mut is_limited = series.count.is_some();
    let mut count = series.count.unwrap_or(USUAL);
    ui.checkbox(&mut is_limited, "Stop after");
    ui.add_enabled(is_limited, DragValue::new(&mut count).range(1..=1_000_000)).accessible_name("Number of tags");
    series.count = is_limited.then_some(count);
}

pub(super) fn options(ui: &mut Ui, sheet: &BatchSheet, wishes: &mut Wishes<'_>) {
    ui.add_space(4.0);
    consents(ui, sheet.options, wishes);
    if sheet.has_signed_link() || sheet.new_keys.is_some() {
        keys(ui, sheet, wishes);
    }
    let mut chip = sheet.ingredients.chip;
    labelled(ui, LABEL_WIDTH, "Chip", |ui, _| chip_choice(ui, &mut chip));
    if chip != sheet.ingredients.chip {
        wishes.act(Action::Batch(BatchAction::SetChip(chip)));
    }
    let words = match &sheet.log {
        Some(log) if log.exists => {
            format!(
                "{} has {} done, and the run goes on from there.",
                file_name(&log.path),
                text::count(log.written.len(), "row")
            )
        }
        Some(log) => file_name(&log.path),
        None => "A new one in Tagscope's data folder.".into(),
    };
    described(ui, LABEL_WIDTH, "Log", &words);
    row(ui, "", |ui| {
        button(ui, "New log…", BatchAction::PickNewLog, wishes);
        button(ui, "Resume a log…", BatchAction::PickOldLog, wishes);
    });
}

fn keys(ui: &mut Ui, sheet: &BatchSheet, wishes: &mut Wishes<'_>) {
    let Some(file) = &sheet.new_keys else {
        described(ui, LABEL_WIDTH, "Keys", "The tags keep the factory's, so anyone can forge their links.");
        row(ui, "", |ui| {
            wishes.action_button(ui, "Make a key file…", Action::PickKeyFile(KeySource::New, KeyUse::Batch));
            wishes.action_button(ui, "Choose one…", Action::PickKeyFile(KeySource::Existing, KeyUse::Batch));
        });
        return;
    };
    row(ui, "Keys", |ui| {
        button(ui, "Set none", BatchAction::LeaveKeys, wishes);
        widgets::truncated(ui, file_name(&file.path));
    });
    let words = RichText::new(format!("{} I agree.", Consent::SetKeys.describe())).color(Palette::of(ui).error);
    if let Some(are_keys_agreed) = widgets::tick(ui, sheet.options.are_keys_agreed, words) {
        wishes.act(Action::Batch(BatchAction::SetOptions(BatchOptions { are_keys_agreed, ..sheet.options })));
    }
}

fn consents(ui: &mut Ui, before: BatchOptions, wishes: &mut Wishes<'_>) {
    let mut options = before;
    ui.style_mut().wrap_mode = Some(TextWrapMode::Wrap);
    ui.checkbox(&mut options.overwrites, "Overwrite tags that hold something else");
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

pub(super) fn start(ui: &mut Ui, sheet: &BatchSheet, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    let label = match sheet.rows().map(|rows| (rows.check.problems.len(), rows.check.sizes.len())) {
        Some((bad @ 1.., all)) if bad < all => format!("Start without {}", text::count(bad, "bad row")),
        _ => "Start".into(),
    };
    let palette = Palette::of(ui);
    let fill = if sheet.options.locks { palette.error } else { palette.accent };
    ui.horizontal(|ui| {
        ui.spacing_mut().button_padding = eframe::egui::vec2(18.0, 7.0);
        if widgets::main_button(ui, &label, fill, sheet.can_start()).clicked() {
            wishes.act(Action::Batch(BatchAction::Start));
        }
        let words = match reader.reading() {
            Some(reading) => format!("The run starts with the tag on the reader: {}", reading.image.title()),
            None => "Then each tag that you place is written and verified, with no click.".into(),
        };
        widgets::truncated(ui, RichText::new(words).color(palette.faint));
    });
}
