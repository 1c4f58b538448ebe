//! What surrounds the panes: menus, the toolbar, the demo reader's bar, tabs and the status bar.

use eframe::egui::{self, Button, ComboBox, RichText, Ui};

use super::App;
use super::command::{self, Command, Item};
use super::files::Closing;
use super::theme::Palette;
use super::widgets::{self, Icon, icon_button, lamp, right_aligned, truncated};
use crate::field::{self, text};
use crate::reader::Failure;
use crate::reader::demo::tags::DEMO_TAGS;
use crate::workbench::starters::Starter;

pub(super) fn top(app: &mut App, ui: &mut Ui) {
    egui::MenuBar::new().ui(ui, |ui| {
        for (name, items) in command::menus() {
            ui.menu_button(name, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                egui::ScrollArea::vertical().show(ui, |ui| items.into_iter().for_each(|item| menu_item(app, ui, item)));
            });
        }
    });
    ui.horizontal(|ui| toolbar(app, ui));
    if app.link.demo.is_some() {
        ui.horizontal_wrapped(|ui| {
            demo_controls(app, ui);
            command_button(app, ui, "Leave the demo", Command::ToggleDemo);
        });
    }
    if !app.tabs.is_empty() || app.batch.is_some() {
        egui::ScrollArea::horizontal().id_salt("tabs").show(ui, |ui| ui.horizontal(|ui| tabs(app, ui)));
    }
    ui.add_space(2.0);
}

fn menu_item(app: &mut App, ui: &mut Ui, item: Item) {
    match item {
        Item::One(command) => menu_command(app, ui, command),
        Item::Submenu(name, commands) => {
            _ = ui.menu_button(name, |ui| commands.into_iter().for_each(|command| menu_command(app, ui, command)))
        }
        Item::Recent => {
            _ = ui.add_enabled_ui(!app.settings.recent.is_empty(), |ui| {
                ui.menu_button("Open recent", |ui| recent_files(app, ui))
            })
        }
        Item::Separator => _ = ui.separator(),
    }
}

pub(super) fn recent_files(app: &mut App, ui: &mut Ui) {
    for path in app.settings.recent.clone() {
        let name = text::preview(&text::shorten(&path.file_name().unwrap_or_default().to_string_lossy(), 40));
        if ui.button(name).on_hover_text(path.display().to_string()).clicked() {
            app.open(path);
        }
    }
}

pub(super) fn menu_command(app: &mut App, ui: &mut Ui, command: Command) {
    let shortcut = command.shortcut().map(|shortcut| ui.ctx().format_shortcut(&shortcut)).unwrap_or_default();
    if ui.add_enabled(app.can(command), Button::new(app.label(command)).shortcut_text(shortcut)).clicked() {
        app.queue(command);
    }
}

pub(super) fn command_button(app: &mut App, ui: &mut Ui, label: &str, command: Command) {
    if ui.add_enabled(app.can(command), Button::new(label)).clicked() {
        app.queue(command);
    }
}

fn toolbar(app: &mut App, ui: &mut Ui) {
    let (palette, is_roomy) = (Palette::of(ui), ui.available_width() > 760.0);
    if is_roomy {
        ui.menu_button("New", |ui| {
            Starter::ALL.into_iter().for_each(|starter| command_button(app, ui, starter.name(), Command::New(starter)))
        });
        command_button(app, ui, "Open", Command::Open);
        command_button(app, ui, "Save", Command::Save);
        ui.separator();
    }
    ui.add_enabled_ui(app.can(Command::ToggleDemo), |ui| reader_choice(app, ui, if is_roomy { 210.0 } else { 120.0 }));
    right_aligned(ui, |ui| {
        if widgets::main_button(ui, "Write…", palette.accent, app.can(Command::Write)).clicked() {
            app.queue(Command::Write);
        }
        if app.link.is_reading && ui.button("Stop").clicked() {
            app.link.worker.cancel();
        } else if !app.link.is_reading {
            command_button(app, ui, "Read", Command::Read);
        }
        let (colour, state) = match (&app.link.obstacle, &app.link.tag) {
            _ if app.batch.as_ref().is_some_and(|batch| batch.is_running()) => {
                (palette.accent, "A batch is running".into())
            }
            _ if app.link.is_reading => (palette.accent, "Reading…".into()),
            (Some(Failure::NoService), _) => (palette.warning, "No PC/SC service".into()),
            (Some(Failure::NoSuchReader(_)), _) => (palette.warning, "That reader is not plugged in".into()),
            (Some(_), _) => (palette.warning, "No reader".into()),
            (None, Some(reading)) => (palette.success, reading.image.title()),
            (None, None) => (palette.faint, "Put a tag on the reader".into()),
        };
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
            lamp(ui, colour, app.link.tag.is_some());
            truncated(ui, state);
            if app.link.obstacle.is_some() && is_roomy {
                command_button(app, ui, "Why?", Command::ReaderHelp);
            }
        });
    });
}

fn reader_choice(app: &mut App, ui: &mut Ui, width: f32) {
    const DEMO: &str = "Demo reader (simulation)";
    let is_demo = app.link.demo.is_some();
    let shown = match (&app.settings.reader, &app.link.readers[..]) {
        _ if is_demo => DEMO,
        (Some(name), _) | (None, [name]) => name,
        (None, _) => "Any reader",
    };
    let label = ui.label(RichText::new("Reader").color(Palette::of(ui).faint));
    let choice = ComboBox::from_id_salt("reader").width(width).truncate().selected_text(text::preview(shown));
    let options = |ui: &mut Ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let real = app.link.readers.iter().filter(|_| !is_demo).cloned().map(Some);
        for reader in [None].into_iter().chain(real).collect::<Vec<_>>() {
            if ui
                .selectable_label(
                    !is_demo && app.settings.reader == reader,
                    text::preview(reader.as_deref().unwrap_or("Any reader")),
                )
                .clicked()
            {
                app.link.set_demo(false, &app.surroundings, reader.clone());
                app.settings.reader = reader;
                app.save_settings();
            }
        }
        if ui.selectable_label(is_demo, DEMO).clicked() && !is_demo {
            app.queue(Command::ToggleDemo);
        }
    };
    ui.allocate_ui(egui::vec2(width, 22.0), |ui| choice.show_ui(ui, options).response.labelled_by(label.id));
}

pub(super) fn demo_controls(app: &mut App, ui: &mut Ui) {
    let Some(demo) = app.link.demo.clone() else { return };
    let palette = Palette::of(ui);
    ui.label(RichText::new(" Simulation ").color(palette.on_fill).background_color(palette.warning));
    let choice = ComboBox::from_id_salt(ui.scope_id().with("demo tag"))
        .width(230.0)
        .height(400.0)
        .selected_text(DEMO_TAGS[app.link.demo_choice].label);
    let options = |ui: &mut Ui| {
        for (index, tag) in DEMO_TAGS.iter().enumerate() {
            if ui.selectable_value(&mut app.link.demo_choice, index, tag.label).clicked() {
                demo.place(Some(index));
            }
        }
    };
    choice.show_ui(ui, options).response.accessible_name("Demo tag");
    let is_placed = demo.placed().is_some();
    if ui.button(if is_placed { "Lift the tag" } else { "Place the tag" }).clicked() {
        demo.place((!is_placed).then_some(app.link.demo_choice));
    }
    if app.shows_batch && ui.button("Place a fresh NTAG213").clicked() {
        demo.place_fresh(&DEMO_TAGS[1]);
    }
}

fn tabs(app: &mut App, ui: &mut Ui) {
    ui.spacing_mut().item_spacing.x = 2.0;
    let title = |tab: &super::tab::Tab| {
        let name = match tab.is_live() {
            true if app.link.is_reading || tab.document.original().fact(crate::tag::Fact::Uid) == app.link.uid() => {
                if tab.document.is_dirty() { "On the reader, edited" } else { "On the reader" }.into()
            }
            true => format!("{} (lifted)", text::shorten(&tab.document.name, 28)),
            false => text::shorten(&tab.document.name, 28).into_owned(),
        };
        (tab.id, name, tab.document.is_dirty())
    };
    for (id, name, is_dirty) in app.tabs.iter().map(title).collect::<Vec<_>>() {
        let is_shown = app.current().is_some_and(|tab| tab.id == id);
        let response = ui.selectable_label(is_shown, format!("{name}{}", if is_dirty { " •" } else { "" }));
        // A tab is brought into sight when it comes forward, or when the room changes.
        let (seen, now) = (egui::Id::unique("tab in sight"), (id, ui.clip_rect().width()));
        if is_shown && ui.data(|data| data.get_temp(seen)) != Some(now) {
            ui.data_mut(|data| data.insert_temp(seen, now));
            response.scroll_to_me(None);
        }
        if response.clicked() {
            app.show_tab(id);
        }
        if icon_button(ui, Icon::Close, &format!("Close {name}"), true).clicked() || response.middle_clicked() {
            app.close(Closing::Tab(id));
        }
        ui.add_space(8.0);
    }
    if let Some(is_running) = app.batch.as_ref().map(|batch| batch.is_running()) {
        app.shows_batch |= ui.selectable_label(app.shows_batch, "Batch").clicked();
        if icon_button(ui, Icon::Close, "Close the batch", !is_running).clicked() {
            (app.batch, app.shows_batch) = (None, false);
        }
    }
}

pub(super) fn status(app: &App, ui: &mut Ui) {
    let faint = Palette::of(ui).faint;
    let (place, explanation) = match app.current() {
        Some(tab) if !tab.selection.path.is_empty() => {
            let (image, ranges, fields) = (tab.document.image(), &tab.selection.ranges, tab.selected_fields());
            let path = fields.iter().map(|field| &*field.label).collect::<Vec<_>>().join(" › ");
            let at = ranges.start().map(|start| {
                format!(
                    "{} · offset {start} (0x{start:X}) · {} · ",
                    text::capitalised(&image.place(start)),
                    text::count(ranges.len(), "byte")
                )
            });
            (
                at.unwrap_or_default() + &path,
                field::explain(fields.iter().rev().map(|field| &*field.label)).unwrap_or_default(),
            )
        }
        Some(tab) => {
            (text::capitalised(tab.document.analysis().state.name()), "Click a byte or a field to have it explained.")
        }
        None => (String::new(), ""),
    };
    ui.spacing_mut().interact_size.y = 18.0;
    ui.horizontal(|ui| {
        right_aligned(ui, |ui| {
            if let Some(reading) = app.link.tag.as_ref().filter(|_| ui.available_width() > 700.0) {
                ui.label(
                    RichText::new(format!(
                        "Last job: {} ms, {}",
                        reading.duration.as_millis(),
                        text::count(reading.apdus, "APDU")
                    ))
                    .color(faint),
                );
            }
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                truncated(ui, place);
                if ui.available_width() > 40.0 {
                    truncated(ui, RichText::new(explanation).color(faint));
                }
            });
        });
    });
}
