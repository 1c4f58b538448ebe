//! The questions around a save: in which format, over what, and whether at all.

use std::path::Path;

use eframe::egui::{TextEdit, Ui};

use super::parts::{Main, Pressed, buttons};
use crate::file::Format;
use crate::gui::widgets;
use crate::gui::wishes::Wishes;
use crate::workbench::desk::{Action, Answer, FileAction, SaveSheet};
use crate::workbench::document::file_name;

fn answer(answer: Answer) -> Action {
    Action::File(FileAction::Answer(answer))
}

pub(super) fn choose_format(ui: &mut Ui, sheet: &SaveSheet, wishes: &mut Wishes<'_>) {
    ui.heading("Save as");
    formats(ui, &sheet.formats(), sheet.saving.format, wishes);
    ui.separator();
    if let Some(reason) = &sheet.fill_reason {
        widgets::caution(ui, reason);
        fill_field(ui, &sheet.typed_fill, wishes);
    }
    match &sheet.losses {
        Err(why_not) => widgets::problem(ui, why_not),
        Ok(losses) if !losses.is_empty() => {
            widgets::caution(ui, format!("This format does not keep: {}.", losses.join(", ")));
        }
        Ok(_) if sheet.fill_reason.is_none() => widgets::remark(ui, "This format keeps everything."),
        Ok(_) => {}
    }
    let label = if sheet.path.is_some() { "Save it" } else { "Choose where…" };
    match buttons(ui, &Main::safe(ui, label, sheet.is_ready())) {
        Pressed::Main => wishes.act(answer(Answer::Save)),
        Pressed::Cancel => wishes.act(Action::CloseDialog),
        Pressed::Nothing => {}
    }
}

fn formats(ui: &mut Ui, all: &[Format], chosen: Format, wishes: &mut Wishes<'_>) {
    ui.columns(2, |columns| {
        for (ui, half) in columns.iter_mut().zip(all.chunks(all.len().div_ceil(2))) {
            for &format in half {
                let label = format!("{} (.{})", format.name(), format.ending().unwrap_or_default());
                if ui.vertical(|ui| ui.radio(format == chosen, label)).inner.clicked() {
                    wishes.act(answer(Answer::Format(format)));
                }
            }
        }
    });
}

fn fill_field(ui: &mut Ui, typed: &str, wishes: &mut Wishes<'_>) {
    let mut typed = typed.to_owned();
    let field = widgets::labelled(ui, 70.0, "Fill byte", |ui, label| {
        let edit = TextEdit::singleline(&mut typed).hint_text("Type one, such as 00").desired_width(160.0);
        ui.add(edit).labelled_by(label)
    });
    if field.changed() {
        wishes.act(answer(Answer::Fill(typed)));
    }
}

pub(super) fn unsaved(ui: &mut Ui, title: &str, wishes: &mut Wishes<'_>) {
    ui.heading("Save your changes?");
    widgets::paragraph(ui, format!("{title} has changes that are not saved."));
    save_or_discard(ui, "Save changes", "Discard changes", wishes);
}

/// `own` is the file that the document came from.
pub(super) fn conflict(ui: &mut Ui, path: &Path, own: Option<&Path>, wishes: &mut Wishes<'_>) {
    let name = file_name(path);
    if own != Some(path) {
        ui.heading("A file of that name exists");
        widgets::paragraph(ui, format!("Saving as {name} would destroy it."));
        return save_or_discard(ui, "Save under another name…", "Replace it", wishes);
    }
    ui.heading("The file has changed on disk");
    widgets::paragraph(
        ui,
        format!("{name} is no longer as it was opened. Saving over it would destroy the newer one."),
    );
    save_or_discard(ui, "Save under another name…", "Replace the newer file", wishes);
}

fn save_or_discard(ui: &mut Ui, save: &str, discard: &str, wishes: &mut Wishes<'_>) {
    ui.horizontal(|ui| {
        if Main::safe(ui, save, true).show(ui) {
            wishes.act(answer(Answer::Save));
        }
        wishes.action_button(ui, discard, answer(Answer::Discard));
        wishes.action_button(ui, "Cancel", Action::CloseDialog);
    });
}
