//! What the dialogs are built from.

use eframe::egui::{self, Color32, Response, TextEdit, Ui};

use crate::gui::theme::Palette;
use crate::gui::widgets;
use crate::workbench::desk::SecretField;

pub(super) const LABEL_WIDTH: f32 = 100.0;

/// A dialog's main button.
pub(super) struct Main<'a> {
    pub label: &'a str,
    pub fill: Color32,
    pub is_enabled: bool,
    /// Whether it takes the keyboard by itself, so that Enter presses it.
    pub takes_enter: bool,
}

impl<'a> Main<'a> {
    pub fn safe(ui: &Ui, label: &'a str, is_enabled: bool) -> Self {
        Self { label, fill: Palette::of(ui).accent, is_enabled, takes_enter: true }
    }

    pub fn destructive(ui: &Ui, label: &'a str, is_enabled: bool) -> Self {
        Self { label, fill: Palette::of(ui).error, is_enabled, takes_enter: false }
    }

    /// True if it was pressed.
    pub fn show(&self, ui: &mut Ui) -> bool {
        let button = widgets::main_button(ui, self.label, self.fill, self.is_enabled);
        if self.is_enabled && self.takes_enter {
            focus_if_free(ui, &button);
        }
        button.clicked()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pressed {
    Nothing,
    Main,
    Cancel,
}

/// A dialog's last row: its main button, then Cancel.
pub(super) fn buttons(ui: &mut Ui, main: &Main<'_>) -> Pressed {
    ui.add_space(4.0);
    let mut pressed = Pressed::Nothing;
    ui.horizontal(|ui| {
        if main.show(ui) {
            pressed = Pressed::Main;
        }
        if ui.button("Cancel").clicked() {
            pressed = Pressed::Cancel;
        }
    });
    pressed
}

/// Gives a widget the keyboard unless something else in the dialog has it.
pub(super) fn focus_if_free(ui: &Ui, response: &Response) {
    let holder = ui.memory(egui::Memory::focused).and_then(|id| ui.ctx().read_response(id));
    let is_free = holder.is_none_or(|holder| holder.layer_id != ui.layer_id());
    if is_free && !egui::Popup::is_any_open(ui.ctx()) && !ui.is_sizing_pass() {
        response.request_focus();
    }
}

pub(super) fn is_submitted(ui: &Ui, field: &Response) -> bool {
    field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter))
}

/// What a person did in a field.
pub(super) struct Typing {
    pub changed_to: Option<String>,
    pub is_submitted: bool,
    pub response: Response,
}

/// A hidden field, with what is wrong under it.
pub(super) fn secret_field(ui: &mut Ui, field: SecretField<'_>) -> Typing {
    widgets::labelled(ui, LABEL_WIDTH, field.label, |ui, label| {
        let mut typed = field.typed.to_owned();
        let edit = TextEdit::singleline(&mut typed).password(true).hint_text(field.hint).desired_width(260.0);
        let response = ui.add(edit.id(egui::Id::unique(field.label))).labelled_by(label);
        let is_submitted = is_submitted(ui, &response);
        focus_if_free(ui, &response);
        if let Some(problem) = field.problem {
            widgets::problem(ui, problem);
        }
        Typing { changed_to: response.changed().then_some(typed), is_submitted, response }
    })
}
