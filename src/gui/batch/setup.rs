//! Before the first tag: the table, every row rendered and checked, and the run's options.

use std::sync::Arc;

use eframe::egui::{self, Frame, Panel, RichText, Ui};

use super::{BatchView, Running};
use crate::field::{Severity, text};
use crate::gui::App;
use crate::gui::panes::outlook::chip_choice;
use crate::gui::picker::Purpose;
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, labelled, paint_line, remark};
use crate::reader::Credentials;
use crate::reader::worker::{Request, Task};
use crate::tag::plan::Consent;
use crate::workbench::backups::Backups;
use crate::workbench::batch::{Batch, BatchError, Check, Run, RunOptions};
use crate::workbench::document::file_name;

const LABEL_WIDTH: f32 = 70.0;

enum Action {
    Pick(Purpose),
    DropTable,
    Check,
    Start,
}

pub(super) fn show(app: &mut App, ui: &mut Ui) {
    let on_reader = app.link.tag.as_ref().map(|tag| tag.image.title());
    let Some(view) = &mut app.batch else { return };
    let mut action = None;
    let mut form =
        |view: &mut BatchView, ui: &mut Ui| action = sources(view, ui).or(options(view, ui, on_reader.as_deref()));
    if ui.available_width() > 800.0 {
        let side = Panel::left("batch options")
            .frame(Frame::new().inner_margin(egui::Margin { right: 16, ..Default::default() }))
            .resizable(false)
            .exact_size(390.0);
        side.show(ui, |ui| egui::ScrollArea::vertical().show(ui, |ui| form(view, ui)));
        Frame::new().inner_margin(egui::Margin { left: 16, ..Default::default() }).show(ui, |ui| rows(view, ui));
    } else {
        egui::ScrollArea::vertical().show(ui, |ui| {
            form(view, ui);
            ui.allocate_ui(egui::vec2(ui.available_width(), 260.0), |ui| rows(view, ui));
        });
    }
    match action {
        Some(Action::Pick(purpose)) => app.pick(purpose),
        Some(Action::DropTable) => app.choose_table(None),
        Some(Action::Check) => app.check_batch(),
        Some(Action::Start) => start(app),
        None => {}
    }
}

fn sources(view: &mut BatchView, ui: &mut Ui) -> Option<Action> {
    let mut action = None;
    let mut button = |ui: &mut Ui, label: &str, wanted: Action| {
        action = action.take().or(ui.button(label).clicked().then_some(wanted))
    };
    ui.heading("Write many tags");
    remark(ui, "A design's texts may hold {column}, {uid} and {row}. Each row of the table fills them in for one tag.");
    ui.add_space(6.0);
    widgets::described(ui, LABEL_WIDTH, "Design", &[&view.name]);
    widgets::described(
        ui,
        LABEL_WIDTH,
        "Table",
        &[&view.table.as_deref().map_or("None: every tag gets the same design.".into(), file_name)],
    );
    labelled(ui, LABEL_WIDTH, "", |ui, _| {
        ui.horizontal_wrapped(|ui| {
            button(ui, "Choose a table…", Action::Pick(Purpose::Table));
            if view.table.is_some() {
                button(ui, "Reload", Action::Check);
                button(ui, "No table", Action::DropTable);
            }
        })
    });
    let log = match &view.log {
        Some((path, true)) => format!("{} exists, so the run resumes from it.", file_name(path)),
        Some((path, false)) => file_name(path),
        None => "A new one in Tagscope's data folder.".into(),
    };
    widgets::described(ui, LABEL_WIDTH, "Log", &[&log]);
    labelled(ui, LABEL_WIDTH, "", |ui, _| {
        ui.horizontal_wrapped(|ui| {
            button(ui, "New log…", Action::Pick(Purpose::NewLog));
            button(ui, "Resume a log…", Action::Pick(Purpose::OldLog));
        })
    });
    action.or(labelled(ui, LABEL_WIDTH, "Chip", |ui, _| chip_choice(ui, &mut view.chip)).then_some(Action::Check))
}

fn options(view: &mut BatchView, ui: &mut Ui, on_reader: Option<&str>) -> Option<Action> {
    let palette = Palette::of(ui);
    ui.add_space(6.0);
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
    ui.checkbox(&mut view.may_format, "Format blank tags, which may not be reversible");
    ui.checkbox(&mut view.locks, "Lock each tag once it is written");
    if view.locks {
        ui.checkbox(
            &mut view.is_lock_confirmed,
            RichText::new(format!("{} I agree.", Consent::Lock.describe())).color(palette.error),
        );
    }
    ui.add_space(6.0);
    on_reader.into_iter().for_each(|tag| {
        _ = widgets::wrapped(ui, format!("The run starts with the tag on the reader: {tag}"), palette.warning)
    });
    let counts = view
        .checked
        .as_ref()
        .and_then(|checked| checked.as_ref().ok())
        .map(|(_, check)| (check.sizes.len(), check.problems.len()));
    let label = match counts {
        Some((_, bad @ 1..)) => format!("Start without {}", text::count(bad, "bad row")),
        _ => "Start".into(),
    };
    let is_ready = counts.is_some_and(|(rows, bad)| bad < rows) && (!view.locks || view.is_lock_confirmed);
    widgets::main_button(ui, &label, if view.locks { palette.error } else { palette.accent }, is_ready)
        .clicked()
        .then_some(Action::Start)
}

fn rows(view: &mut BatchView, ui: &mut Ui) {
    let palette = Palette::of(ui);
    let Some(Ok((batch, check))) = &view.checked else {
        match &view.checked {
            Some(Err(BatchError::MissingColumns { found: None, .. })) => {
                remark(ui, "The design has placeholders. Choose the table that fills them in, or drop it here.")
            }
            Some(Err(error)) => widgets::problem(ui, error.to_string()),
            _ => remark(ui, "Checking the rows…"),
        };
        return;
    };
    widgets::paragraph(ui, check.summary());
    batch
        .assumptions
        .iter()
        .for_each(|assumption| _ = widgets::wrapped(ui, text::preview(assumption), palette.warning));
    if !check.problems.is_empty() {
        ui.checkbox(
            &mut view.shows_problems_only,
            RichText::new(format!("Show only the {} that cannot be written", text::count(check.problems.len(), "row")))
                .color(palette.error),
        );
    }
    let is_filtered = view.shows_problems_only && !check.problems.is_empty();
    ui.spacing_mut().item_spacing.y = 0.0;
    let count = if is_filtered { check.problems.len() } else { check.sizes.len() };
    egui::ScrollArea::vertical().id_salt("rows").auto_shrink(false).show_rows(ui, ROW_HEIGHT, count, |ui, shown| {
        shown.for_each(|index| row(ui, batch, check, if is_filtered { check.problems[index].0 } else { index }));
    });
}

fn row(ui: &mut Ui, batch: &Batch, check: &Check, row: usize) {
    let (palette, preview) = (Palette::of(ui), batch.preview(row));
    let shown = check.problem(row).map_or(preview.clone(), |problem| format!("{problem} {preview}"));
    let response = widgets::list_row(ui, ROW_HEIGHT, false, &format!("Row {}: {shown}", row + 1));
    let from = |x: f32| response.rect.with_min_x(response.rect.left() + x);
    paint_line(ui, from(0.0), &format!("{:>6}", row + 1), theme::mono(), palette.faint);
    paint_line(ui, from(56.0), &format!("{:>5} bytes", check.sizes[row]), theme::mono(), palette.faint);
    paint_line(
        ui,
        from(172.0),
        &shown,
        theme::body(),
        if check.problem(row).is_some() { palette.error } else { palette.text },
    );
    if check.problem(row).is_some() {
        widgets::paint_severity(ui.painter(), palette, Severity::Error, from(158.0).left_center());
    }
    response.on_hover_text(format!("{}: {shown}", text::capitalised(&batch.row_name(row))));
}

fn start(app: &mut App) {
    let Some(view @ BatchView { checked: Some(Ok((batch, check))), .. }) = &app.batch else { return };
    let (batch, folders, log, generation) =
        (Arc::clone(batch), app.surroundings.folders.clone(), view.log.clone(), view.generation);
    let options = RunOptions {
        consents: [(view.may_format, Consent::Format), (view.locks, Consent::Lock)]
            .into_iter()
            .filter_map(|(given, consent)| given.then_some(consent))
            .collect(),
        skipped: check.problems.iter().map(|(row, _)| *row).collect(),
        backups: Some(Backups::new(&folders)),
        ..Default::default()
    };
    let open = move || Run::start(batch, &log.map_or_else(|| Run::default_log(&folders), |(path, _)| path), options);
    app.tasks.run(open, move |app, started| {
        match (started, app.batch.as_mut().filter(|view| view.generation == generation && !view.is_running())) {
            (Ok(run), Some(view)) => {
                let status = run.status();
                view.log = Some((status.log.clone(), true));
                view.running = Some(Running { run: run.clone(), status, failure: None, is_lifted: false });
                let task = Task {
                    credentials: Credentials::default(),
                    job: Box::new(move |session| run.serve(session).map(drop)),
                };
                app.link.worker.send(Request::Serve(Some(task)));
            }
            (Err(error), Some(_)) => app.complain(error),
            (_, None) => {}
        }
    });
}
