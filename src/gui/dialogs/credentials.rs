//! Typing a tag's password or a person's own Classic keys. They last no longer than the window.

use eframe::egui::{TextEdit, Ui};

use super::{Next, buttons};
use crate::gui::theme::Palette;
use crate::gui::{App, widgets};
use crate::reader::Credentials;
use crate::reader::worker::Request;
use crate::tag::Layout;
use crate::workbench::input;

pub(super) const LABEL_WIDTH: f32 = 100.0;

#[derive(Default)]
pub(in crate::gui) struct Typed(String);

/// A hidden field, with what is wrong beside it once something has been typed.
pub(super) fn secret_field<T>(
    ui: &mut Ui,
    label: &str,
    hint: &'static str,
    typed: &mut String,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Option<T> {
    widgets::labelled(ui, LABEL_WIDTH, label, |ui, label| {
        let field =
            ui.add(TextEdit::singleline(typed).password(true).hint_text(hint).desired_width(260.0)).labelled_by(label);
        super::focus_if_free(ui, &field);
        parse(typed).inspect_err(|problem| _ = (!typed.is_empty()).then(|| widgets::problem(ui, problem))).ok()
    })
}

impl Typed {
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// The field that suits the tag on the reader. Gives all that is known for the tag, once the field is valid.
    pub(super) fn show(&mut self, app: &App, ui: &mut Ui) -> Option<Credentials> {
        let mut known = app.link.credentials();
        if app.link.tag.as_ref().is_some_and(|tag| tag.image.layout == Layout::Classic) {
            let keys = |typed: &str| typed.split([',', ';']).map(input::key).collect::<Result<Vec<_>, _>>();
            known.keys.extend(secret_field(ui, "Your keys", "12 hex digits each, with commas", &mut self.0, keys)?);
        } else {
            known.password = Some(secret_field(ui, "Password", "8 hex digits", &mut self.0, input::password)?);
        }
        Some(known)
    }

    pub(super) fn show_dialog(&mut self, app: &mut App, ui: &mut Ui) -> Next {
        ui.heading("Read with a password or key");
        widgets::remark(
            ui,
            "It is tried once, on this tag only, and is never saved. Some tags block after a few wrong passwords.",
        );
        let credentials = self.show(app, ui);
        let (is_chosen, is_cancelled) =
            buttons(ui, "Read the tag", Palette::of(ui).accent, credentials.is_some() && app.link.tag.is_some());
        let is_chosen = credentials
            .filter(|_| is_chosen || ui.input(|input| input.key_pressed(eframe::egui::Key::Enter)))
            .map(|credentials| app.read_with(credentials))
            .is_some();
        Next::close_if(is_chosen || is_cancelled)
    }
}

impl App {
    pub(super) fn remember(&mut self, credentials: Credentials) {
        self.link.credentials = self.link.uid().map(|uid| (uid.to_vec(), credentials));
    }

    pub(in crate::gui) fn read_with(&mut self, credentials: Credentials) {
        self.remember(credentials);
        self.link
            .uid()
            .into_iter()
            .for_each(|uid| self.link.worker.send(Request::Read(uid.into(), self.link.credentials())));
    }
}
