//! The toolbar: files, the reader and what is on it, Read and Write.

use eframe::egui::{self, Color32, ComboBox, RichText, Ui};

use crate::field::text;
use crate::gui::command::Command;
use crate::gui::icons::{self, Icon};
use crate::gui::theme::Palette;
use crate::gui::widgets::{self, Lamp, left_aligned, right_aligned, truncated};
use crate::gui::wishes::Wishes;
use crate::reader::Failure;
use crate::workbench::desk::{Action, Desk, ReaderChoice, ReaderState, View};
use crate::workbench::starters::Starter;

const ROOMY: f32 = 900.0;

/// What the reader is busy with, besides reading.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Activity {
    None,
    Writing,
    Batch,
}

impl Activity {
    pub fn of(desk: &Desk) -> Self {
        if desk.is_batching() {
            Self::Batch
        } else if desk.is_writing() {
            Self::Writing
        } else {
            Self::None
        }
    }
}

pub(super) fn show(ui: &mut Ui, reader: &ReaderState, activity: Activity, view: Option<View>, wishes: &mut Wishes<'_>) {
    let palette = Palette::of(ui);
    let is_roomy = ui.available_width() > ROOMY;
    if is_roomy {
        file_buttons(ui, wishes);
    }
    view_choice(ui, view, wishes);
    let width = (ui.available_width() * 0.28).clamp(100.0, 240.0);
    ui.add_enabled_ui(wishes.can(Command::ToggleDemo), |ui| reader_choice(ui, reader, width, wishes));
    right_aligned(ui, |ui| {
        // The Design view has a larger one of its own.
        if view != Some(View::Design)
            && widgets::main_button(ui, "Write…", palette.accent, wishes.can(Command::Write)).clicked()
        {
            wishes.give(Command::Write);
        }
        if reader.is_reading() {
            wishes.action_button(ui, "Stop", Action::StopReading);
        } else {
            wishes.tool(ui, Icon::RefreshCw, "Read", Command::Read);
        }
        left_aligned(ui, |ui| {
            let (colour, words) = state(reader, activity, palette);
            widgets::lamp(ui, colour, if reader.reading().is_some() { Lamp::Filled } else { Lamp::Hollow });
            truncated(ui, words);
            if reader.obstacle().is_some() && is_roomy {
                wishes.button(ui, "Why?", Command::ReaderHelp);
            }
        });
    });
}

fn file_buttons(ui: &mut Ui, wishes: &mut Wishes<'_>) {
    let new = ui.menu_button((icons::text(Icon::FilePlus), "New"), |ui| {
        for starter in Starter::all() {
            wishes.tool(ui, icons::of_record(starter.name()), starter.name(), Command::New(starter));
        }
    });
    new.response.accessible_name("New");
    wishes.tool(ui, Icon::FolderOpen, "Open", Command::Open);
    wishes.tool(ui, Icon::Save, "Save", Command::Save);
    wishes.tool(ui, Icon::Layers, "Batch", Command::Batch);
    ui.separator();
}

/// `shown` is `None` with no document on screen.
fn view_choice(ui: &mut Ui, shown: Option<View>, wishes: &mut Wishes<'_>) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for view in [View::Inspect, View::Design] {
            let button = egui::Button::selectable(shown == Some(view), format!("{view:?}"));
            if ui.add_enabled(shown.is_some(), button).clicked() {
                wishes.give(Command::View(view));
            }
        }
    });
    ui.separator();
}

fn state(reader: &ReaderState, activity: Activity, palette: &Palette) -> (Color32, String) {
    let (colour, words) = match (reader.obstacle(), reader.reading()) {
        _ if activity == Activity::Batch => (palette.accent, "A batch is running"),
        _ if activity == Activity::Writing => (palette.accent, "Writing…"),
        _ if reader.is_reading() => (palette.accent, "Reading…"),
        (Some(Failure::NoService), _) => (palette.warning, "No PC/SC service"),
        (Some(Failure::NoSuchReader(_)), _) => (palette.warning, "That reader is not plugged in"),
        (Some(_), _) => (palette.warning, "No reader"),
        (None, Some(reading)) => return (palette.faint, reading.image.title()),
        (None, None) => (palette.faint, "Put a tag on the reader"),
    };
    (colour, words.into())
}

fn choice_name(choice: &ReaderChoice) -> String {
    match choice {
        ReaderChoice::Any => "Any reader".into(),
        ReaderChoice::Named(name) => text::preview(name),
        ReaderChoice::Demo => "Demo reader (simulation)".into(),
    }
}

fn reader_choice(ui: &mut Ui, reader: &ReaderState, width: f32, wishes: &mut Wishes<'_>) {
    let shown = match (&reader.choice, &reader.readers.names[..]) {
        (ReaderChoice::Any, [only]) => text::preview(only),
        (choice, _) => choice_name(choice),
    };
    let mut choices = vec![ReaderChoice::Any];
    if reader.choice != ReaderChoice::Demo {
        choices.extend(reader.readers.names.iter().cloned().map(ReaderChoice::Named));
    }
    choices.push(ReaderChoice::Demo);
    let options = |ui: &mut Ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for choice in choices {
            let is_chosen = choice == reader.choice;
            if ui.selectable_label(is_chosen, choice_name(&choice)).clicked() && !is_chosen {
                wishes.act(Action::UseReader(choice));
            }
        }
    };
    let label = ui.label(RichText::new("Reader").color(Palette::of(ui).faint));
    let menu = ComboBox::from_id_salt("reader").width(width).truncate().selected_text(shown);
    ui.allocate_ui(egui::vec2(width, 22.0), |ui| menu.show_ui(ui, options).response.labelled_by(label.id));
}
