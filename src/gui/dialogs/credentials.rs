//! Typing a tag's password or a person's own keys.

use eframe::egui::Ui;

use super::parts::{LABEL_WIDTH, Main, Pressed, buttons, secret_field};
use crate::gui::widgets;
use crate::gui::wishes::Wishes;
use crate::tag::Opener;
use crate::workbench::desk::{Action, KeySource, KeyUse, Keyring, ReaderState};
use crate::workbench::document::file_name;
use crate::workbench::signing::KeyFile;

/// True if Enter was pressed in it.
pub(super) fn field(ui: &mut Ui, keyring: &Keyring, wishes: &mut Wishes<'_>) -> bool {
    let typing = secret_field(ui, keyring.field());
    if let Some(typed) = typing.changed_to {
        wishes.act(Action::TypeSecret(typed));
    }
    if keyring.opener() == Opener::AesKeys {
        key_file_row(ui, keyring.file().filter(|_| keyring.knows_password()), KeyUse::Open, wishes);
    }
    typing.is_submitted
}

pub(super) fn key_file_row(ui: &mut Ui, file: Option<&KeyFile>, key_use: KeyUse, wishes: &mut Wishes<'_>) {
    widgets::labelled(ui, LABEL_WIDTH, "Or a key file", |ui, _| {
        ui.horizontal(|ui| {
            wishes.action_button(ui, "Choose its key file…", Action::PickKeyFile(KeySource::Existing, key_use));
            if let Some(file) = file {
                widgets::truncated(ui, file_name(&file.path));
            }
        });
    });
}

pub(super) fn show(ui: &mut Ui, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    ui.heading("Read with a password or key");
    let terms = if reader.keyring.opener() == Opener::AesKeys {
        "The keys check this tap's MAC, and are not sent to the tag for that. They are saved nowhere."
    } else {
        "It is tried once, on this tag only: some tags block after a few wrong passwords. A password is never saved. \
         A sector key is part of a tag's memory, and so of its backups and of the tap list."
    };
    widgets::remark(ui, terms);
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
