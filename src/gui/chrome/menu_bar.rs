//! The menus.

use std::path::PathBuf;

use eframe::egui::{self, Ui};

use crate::field::text;
use crate::gui::menus::{Item, MENUS};
use crate::gui::wishes::Wishes;
use crate::workbench::desk::{Action, FileAction};
use crate::workbench::document::file_name;

pub(super) fn show(ui: &mut Ui, recent: &[PathBuf], wishes: &mut Wishes<'_>) {
    egui::MenuBar::new().ui(ui, |ui| {
        for menu in &MENUS {
            ui.menu_button(menu.name, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                egui::ScrollArea::vertical().show(ui, |ui| items(ui, (menu.items)(), recent, wishes));
            });
        }
    });
}

fn items(ui: &mut Ui, items: Vec<Item>, recent: &[PathBuf], wishes: &mut Wishes<'_>) {
    for item in items {
        match item {
            Item::One(command) => wishes.menu_entry(ui, command),
            Item::Submenu(name, commands) => {
                ui.menu_button(name, |ui| {
                    for command in commands {
                        wishes.menu_entry(ui, command);
                    }
                });
            }
            Item::Recent => {
                ui.add_enabled_ui(!recent.is_empty(), |ui| {
                    ui.menu_button("Open recent", |ui| recent_files(ui, recent, wishes));
                });
            }
            Item::Separator => {
                ui.separator();
            }
        }
    }
}

pub(in crate::gui) fn recent_files(ui: &mut Ui, recent: &[PathBuf], wishes: &mut Wishes<'_>) {
    for path in recent {
        let button = ui.button(text::shorten(&file_name(path), 40));
        if button.on_hover_text(path.display().to_string()).clicked() {
            wishes.act(Action::File(FileAction::Open(path.clone())));
        }
    }
}
