//! Verifying a signed link, with no tag.

use eframe::egui::{RichText, TextEdit, Ui};

use super::credentials::key_file_row;
use super::parts::{LABEL_WIDTH, focus_if_free, secret_field};
use crate::gui::theme::{self, Palette};
use crate::gui::widgets::{self, described, remark};
use crate::gui::wishes::Wishes;
use crate::workbench::desk::{Action, KeyUse, VerifyAction, Verifying};

pub(super) fn show(ui: &mut Ui, verifying: &Verifying, wishes: &mut Wishes<'_>) {
    ui.heading("Verify a signed link");
    widgets::labelled(ui, LABEL_WIDTH, "Link", |ui, label| {
        let mut link = verifying.link.clone();
        let edit = TextEdit::multiline(&mut link).desired_rows(2).desired_width(f32::INFINITY);
        let response = ui.add(edit.hint_text("Paste the link that a tap opened")).labelled_by(label);
        focus_if_free(ui, &response);
        if response.changed() {
            wishes.act(Action::Verify(VerifyAction::TypeLink(link)));
        }
    });
    if let Some(typed) = secret_field(ui, verifying.field()).changed_to {
        wishes.act(Action::Verify(VerifyAction::TypeKeys(typed)));
    }
    key_file_row(ui, verifying.file.as_ref(), KeyUse::Verify(verifying.link.clone()), wishes);
    if let Some(outcome) = &verifying.outcome {
        ui.separator();
        let palette = Palette::of(ui);
        let ink = match outcome.is_genuine() {
            true if outcome.is_forgeable() => palette.warning,
            true => palette.success,
            false => palette.error,
        };
        widgets::wrapped(ui, RichText::new(outcome.verdict()).font(theme::strong(15.0)), ink);
        for (label, value) in outcome.particulars() {
            described(ui, LABEL_WIDTH, label, &value);
        }
        for words in outcome.remarks() {
            remark(ui, words);
        }
    }
    ui.horizontal(|ui| {
        wishes.action_button(ui, "Close", Action::CloseDialog);
        if verifying.outcome.is_some() {
            wishes.action_button(ui, "Open it as a design", Action::Verify(VerifyAction::OpenAsDesign));
        }
    });
}
