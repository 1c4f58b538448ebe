//! The first screen: the three ways in, and the demo reader.

use eframe::egui::{self, RichText, Ui};

use crate::gui::chrome::{command_button, recent_files};
use crate::gui::command::Command;
use crate::gui::theme::Palette;
use crate::gui::{App, widgets};
use crate::workbench::starters::Starter;

const WIDEST: f32 = 920.0;

type Contents = fn(&mut App, &mut Ui);

pub(in crate::gui) fn show(app: &mut App, ui: &mut Ui) {
    let room = ui.available_size();
    let margin = ((room.x - WIDEST) / 2.0).max(16.0);
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let column = ui.max_rect().shrink2(egui::vec2(margin, 0.0));
        ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
            ui.add_space(((room.y - 420.0) / 2.5).max(12.0));
            ui.label(RichText::new("Tagscope").size(32.0));
            widgets::remark(
                ui,
                "See every byte of an NFC tag, find out why a phone ignores it, and write one that works.",
            );
            ui.add_space(16.0);
            let ways: [(&str, Contents); 3] =
                [("Put a tag on the reader", reader), ("Open a dump", open), ("Design a tag", design)];
            if room.x < 760.0 {
                ways.into_iter().for_each(|(title, contents)| way_in(app, ui, title, 0.0, contents));
            } else {
                ui.columns(3, |columns| {
                    columns
                        .iter_mut()
                        .zip(ways)
                        .for_each(|(ui, (title, contents))| way_in(app, ui, title, 170.0, contents))
                });
            }
            if !app.settings.recent.is_empty() {
                ui.add_space(16.0);
                widgets::remark(ui, "Recent files");
                ui.horizontal_wrapped(|ui| recent_files(app, ui));
            }
        });
    });
}

fn way_in(app: &mut App, ui: &mut Ui, title: &str, height: f32, contents: Contents) {
    widgets::card(ui).inner_margin(14).show(ui, |ui| {
        ui.vertical(|ui| {
            ui.set_min_size(egui::vec2(ui.available_width(), height));
            ui.heading(title);
            ui.add_space(4.0);
            contents(app, ui);
        });
    });
}

fn reader(app: &mut App, ui: &mut Ui) {
    match &app.link.obstacle {
        Some(obstacle) => widgets::wrapped(ui, obstacle.to_string(), Palette::of(ui).warning),
        None => widgets::remark(ui, "It appears here without a click. Nothing is written until you say so."),
    };
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        if app.link.demo.is_none() {
            command_button(app, ui, "Try the demo reader", Command::ToggleDemo);
        }
        if app.link.obstacle.is_some() {
            command_button(app, ui, "Likely causes", Command::ReaderHelp);
        }
    });
}

fn open(app: &mut App, ui: &mut Ui) {
    widgets::remark(
        ui,
        "From a Flipper Zero, a Proxmark3, MIFARE Classic Tool or TagInfo. Drop a file here, or paste hex from anywhere.",
    );
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        command_button(app, ui, "Open a file…", Command::Open);
        command_button(app, ui, "A broken sample", Command::Sample(0));
    });
}

fn design(app: &mut App, ui: &mut Ui) {
    widgets::remark(
        ui,
        "Fill in a form and see what each phone will do. Then write one tag, or a stack of them from a spreadsheet.",
    );
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        Starter::ALL.into_iter().for_each(|starter| command_button(app, ui, starter.name(), Command::New(starter)))
    });
}
