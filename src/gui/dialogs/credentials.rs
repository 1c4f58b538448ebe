//! Typing a tag's password or a person's own Classic keys.

use eframe::egui::Ui;

use super::parts::{LABEL_WIDTH, Main, Pressed, buttons, secret_field};
use crate::gui::widgets;
use crate::gui::wishes::Wishes;
use crate::workbench::desk::{Action, Keyring, ReaderState};

/// True if Enter was pressed in it.
pub(super) fn field(ui: &mut Ui, keyring: &Keyring, wishes: &mut Wishes<'_>) -> bool {
    let typing = secret_field(ui, keyring.field());
    if let Some(typed) = typing.changed_to {
        wishes.act(Action::TypeSecret(typed));
    }
    typing.is_submitted
}

pub(super) fn show(ui: &mut Ui, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    ui.heading("Read with a password or key");
    widgets::remark(
        ui,
        "It is tried once, on this tag only: some tags block after a few wrong passwords. A password is never saved. \
         A sector key is part of a tag's memory, and so of its backups and of the tap list.",
    );
    let tag = reader.reading().map_or("None: put it on the reader.".into(), |reading| reading.image.title());
    widgets::described(ui, LABEL_WIDTH, "Tag", &tag);
    let is_submitted = field(ui, &reader.keyring, wishes);
    let is_ready = reader.keyring.has_secret() && reader.reading().is_some();
    match buttons(ui, &Main::safe(ui, "Read the tag", is_ready)) {
        Pressed::Main => wishes.act(Action::Read),
        Pressed::Nothing if is_submitted && is_ready => wishes.act(Action::Read),
        Pressed::Cancel => wishes.act(Action::CloseDialog),
        Pressed::Nothing => {}
    }
}
