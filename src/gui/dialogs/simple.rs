//! The dialogs that only tell something.

use eframe::egui::Ui;

use super::parts::focus_if_free;
use crate::gui::widgets::{self, paragraph, remark};
use crate::gui::wishes::Wishes;
use crate::reader::{Failure, help};
use crate::workbench::desk::Action;

fn close_button(ui: &mut Ui, wishes: &mut Wishes<'_>) {
    let button = ui.button("Close");
    focus_if_free(ui, &button);
    if button.clicked() {
        wishes.act(Action::CloseDialog);
    }
}

pub(super) fn reader_help(ui: &mut Ui, obstacle: Option<&Failure>, wishes: &mut Wishes<'_>) {
    ui.heading("When no reader shows");
    if let Some(obstacle) = obstacle {
        widgets::caution(ui, obstacle.to_string());
    }
    for cause in help::LIKELY_CAUSES {
        widgets::described(ui, 8.0, "•", cause);
    }
    remark(ui, "Tagscope keeps looking, and picks a reader up as soon as there is one.");
    close_button(ui, wishes);
}

pub(super) fn about(ui: &mut Ui, wishes: &mut Wishes<'_>) {
    ui.heading(format!("Tagscope {}", env!("CARGO_PKG_VERSION")));
    paragraph(ui, "Inspect, repair, design and write NFC tags.");
    remark(
        ui,
        "What it says of readers, tags and phones rests on their documents and on models, not on trials with hardware.",
    );
    remark(ui, format!("Licensed under {}.", env!("CARGO_PKG_LICENSE")));
    close_button(ui, wishes);
}
