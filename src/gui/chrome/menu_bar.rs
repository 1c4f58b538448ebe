//! The menus.

use std::path::PathBuf;

use eframe::egui::{self, Popup, Response, Ui};

use crate::field::text;
use crate::gui::menus::{Item, MENUS};
use crate::gui::wishes::Wishes;
use crate::workbench::desk::{Action, FileAction};
use crate::workbench::document::file_name;

/// `is_called` by the keyboard, the first menu opens, or the open one closes.
pub(super) fn show(ui: &mut Ui, recent: &[PathBuf], is_called: bool, wishes: &mut Wishes<'_>) {
    let mut buttons = Vec::new();
    egui::MenuBar::new().ui(ui, |ui| {
        for menu in &MENUS {
            let shown = ui.menu_button(menu.name, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                egui::ScrollArea::vertical().show(ui, |ui| items(ui, (menu.items)(), recent, wishes));
            });
            buttons.push(shown.response);
        }
    });
    let context = ui.ctx();
    let is_open = |button: &Response| Popup::is_id_open(context, Popup::default_response_id(button));
    let wanted = match buttons.iter().position(is_open) {
        Some(_) if is_called => return Popup::close_all(context),
        // The arrow keys move the focus along the bar, and the open menu follows it.
        Some(_) => buttons.iter().find(|button| button.gained_focus() && !is_open(button)),
        None => buttons.first().filter(|_| is_called),
    };
    if let Some(button) = wanted {
        Popup::open_id(context, Popup::default_response_id(button));
        button.request_focus();
        context.request_repaint();
    }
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
