//! The first screen: the three ways in, and the demo reader.

use std::path::PathBuf;

use eframe::egui::{self, RichText, Ui};

use super::chrome::menu_bar::recent_files;
use super::command::Command;
use super::icons::{self, Icon};
use super::widgets;
use super::wishes::Wishes;
use crate::workbench::desk::{ReaderChoice, ReaderState};
use crate::workbench::starters::Starter;

const WIDEST: f32 = 980.0;
/// The designs that have a button of their own.
const COMMON_STARTERS: usize = 5;
/// Below this width the ways in stand one under another.
const SIDE_BY_SIDE: f32 = 760.0;

#[derive(Clone, Copy)]
enum Way {
    Reader,
    Open,
    Design,
}

const WAYS: [Way; 3] = [Way::Reader, Way::Open, Way::Design];

pub(super) fn show(ui: &mut Ui, reader: &ReaderState, recent: &[PathBuf], wishes: &mut Wishes<'_>) {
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
            if room.x < SIDE_BY_SIDE {
                for way in WAYS {
                    card(ui, way, 0.0, reader, wishes);
                }
            } else {
                ui.columns(WAYS.len(), |columns| {
                    for (ui, way) in columns.iter_mut().zip(WAYS) {
                        card(ui, way, 225.0, reader, wishes);
                    }
                });
            }
            if !recent.is_empty() {
                ui.add_space(16.0);
                widgets::remark(ui, "Recent files");
                ui.horizontal_wrapped(|ui| recent_files(ui, recent, wishes));
            }
        });
    });
}

fn card(ui: &mut Ui, way: Way, height: f32, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    widgets::card(ui).inner_margin(14).show(ui, |ui| {
        ui.vertical(|ui| {
            ui.set_min_size(egui::vec2(ui.available_width(), height));
            ui.spacing_mut().item_spacing.y = 10.0;
            match way {
                Way::Reader => use_reader(ui, reader, wishes),
                Way::Open => open(ui, wishes),
                Way::Design => design(ui, wishes),
            }
        });
    });
}

fn use_reader(ui: &mut Ui, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    ui.heading("Put a tag on the reader");
    match reader.obstacle() {
        Some(obstacle) => widgets::caution(ui, obstacle.to_string()),
        None => widgets::remark(ui, "It appears here without a click. Nothing is written until you say so."),
    }
    ui.horizontal_wrapped(|ui| {
        if reader.choice != ReaderChoice::Demo {
            wishes.button(ui, "Try the demo reader", Command::ToggleDemo);
        }
        if reader.obstacle().is_some() {
            wishes.button(ui, "Likely causes", Command::ReaderHelp);
        }
    });
}

fn open(ui: &mut Ui, wishes: &mut Wishes<'_>) {
    ui.heading("Open a dump");
    widgets::remark(
        ui,
        "From a Flipper Zero, a Proxmark3, MIFARE Classic Tool or TagInfo. Drop a file here, or paste hex from anywhere.",
    );
    ui.horizontal_wrapped(|ui| {
        wishes.button(ui, "Open a file…", Command::Open);
        wishes.button(ui, "A broken sample", Command::Sample(0));
    });
}

fn design(ui: &mut Ui, wishes: &mut Wishes<'_>) {
    ui.heading("Design a tag");
    widgets::remark(
        ui,
        "Fill in a form and see what each phone will do. Then write one tag, or a stack of them from a spreadsheet.",
    );
    ui.horizontal_wrapped(|ui| {
        let starters = Starter::all();
        let (common, others) = starters.split_at(COMMON_STARTERS);
        let mut offer = |ui: &mut Ui, starters: &[Starter]| {
            for starter in starters {
                wishes.tool(ui, icons::of_record(starter.name()), starter.name(), Command::New(*starter));
            }
        };
        offer(ui, common);
        ui.menu_button("More…", |ui| offer(ui, others));
        wishes.tool(ui, Icon::Layers, "Write many…", Command::Batch);
    });
}
