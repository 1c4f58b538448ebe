//! Choosing a format, and hearing what it would not keep, before anything is saved.

use std::path::PathBuf;

use eframe::egui::{TextEdit, Ui};

use super::{Next, buttons};
use crate::file::{FileError, Format};
use crate::gui::files::Saving;
use crate::gui::picker::Purpose;
use crate::gui::theme::Palette;
use crate::gui::{App, widgets};
use crate::workbench::input;

pub(in crate::gui) struct SaveDialog {
    saving: Saving,
    /// Where a name has been chosen already; it holds while the format does.
    path: Option<(PathBuf, Format)>,
    typed_fill: String,
    /// What each format would lose, or why it will not do.
    prospects: Vec<(Format, Result<Vec<String>, FileError>)>,
}

impl SaveDialog {
    pub fn new(saving: Saving, path: Option<PathBuf>) -> Self {
        Self { path: path.map(|path| (path, saving.format)), saving, typed_fill: String::new(), prospects: Vec::new() }
    }

    pub(super) fn show(&mut self, app: &mut App, ui: &mut Ui) -> Next {
        let Some(document) = app.tab(self.saving.tab).map(|tab| &tab.document) else { return Next::Close };
        ui.heading("Save as");
        ui.columns(2, |columns| {
            for (index, (format, _, ending)) in Format::WRITABLE.into_iter().enumerate() {
                columns[index * 2 / Format::WRITABLE.len()].vertical(|ui| {
                    ui.radio_value(&mut self.saving.format, format, format!("{} (.{ending})", format.name()))
                });
            }
        });
        let format = self.saving.format;
        if !self.prospects.iter().any(|(known, _)| *known == format) {
            let losses = |fill| document.export(format, fill).map(|export| export.losses);
            self.prospects.extend([(format, losses(None)), (format, losses(Some(0)))]);
        }
        let mut prospects = self.prospects.iter().filter(|(known, _)| *known == format).map(|(_, prospect)| prospect);
        let (mut prospect, mut is_ready) = (prospects.next(), true);
        ui.separator();
        if let Some(Err(unknown @ FileError::UnknownBytes { .. })) = prospect {
            widgets::wrapped(ui, unknown.to_string(), Palette::of(ui).warning);
            widgets::labelled(ui, 70.0, "Fill byte", |ui, label| {
                ui.add(
                    TextEdit::singleline(&mut self.typed_fill).hint_text("Type one, such as 00").desired_width(160.0),
                )
                .labelled_by(label)
            });
            self.saving.fill = input::byte(&self.typed_fill).ok();
            (prospect, is_ready) = (prospects.next(), self.saving.fill.is_some());
        }
        match prospect {
            Some(Ok(losses)) if !losses.is_empty() => {
                _ = widgets::wrapped(
                    ui,
                    format!("This format does not keep: {}.", losses.join(", ")),
                    Palette::of(ui).warning,
                )
            }
            Some(Err(error)) => _ = widgets::problem(ui, error.to_string()),
            _ if is_ready && self.saving.fill.is_none() => _ = widgets::remark(ui, "This format keeps everything."),
            _ => {}
        }
        let path = self.path.clone().filter(|(_, chosen)| *chosen == format).map(|(path, _)| path);
        let label = if path.is_some() { "Save it" } else { "Choose where…" };
        let (is_chosen, is_cancelled) =
            buttons(ui, label, Palette::of(ui).accent, is_ready && prospect.is_some_and(Result::is_ok));
        let saving = Saving { is_informed: true, ..self.saving.clone() };
        match path {
            Some(path) if is_chosen => app.save_to(path, saving),
            None if is_chosen => app.pick(Purpose::Save(saving)),
            _ => {}
        }
        Next::close_if(is_chosen || is_cancelled)
    }
}
