//! Asking before something that cannot be taken back, other than an order.

use eframe::egui::{RichText, Ui};

use super::parts::{LABEL_WIDTH, Main, Pressed, buttons};
use crate::field::text;
use crate::gui::widgets;
use crate::gui::wishes::Wishes;
use crate::workbench::desk::{Action, ReaderState, Sending, TapAction};

pub(super) fn send(ui: &mut Ui, sending: &Sending, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    ui.heading("Send this to the tag?");
    widgets::described(ui, LABEL_WIDTH, "Tag", &sending.tag.image.title());
    widgets::paragraph(ui, RichText::new(text::visible(&sending.typed)).monospace());
    widgets::problem(
        ui,
        "This is not known to be a read. It may change the tag or the reader for good, or use up a try at a password. \
         The backup that is made first can bring back data only.",
    );
    let is_current = sending.is_current(reader);
    if !is_current {
        widgets::caution(ui, "The tag has been moved. Cancel, and send it again.");
    }
    match buttons(ui, &Main::destructive(ui, "Send it anyway", is_current)) {
        Pressed::Main => wishes.act(Action::SendAnyway),
        Pressed::Cancel => wishes.act(Action::CloseDialog),
        Pressed::Nothing => {}
    }
}

pub(super) fn clear_taps(ui: &mut Ui, count: usize, wishes: &mut Wishes<'_>) {
    ui.heading("Clear the tap list?");
    widgets::paragraph(
        ui,
        format!("{} will be deleted. Export the list first to keep it.", text::count(count, "reading")),
    );
    let pressed = buttons(ui, &Main::destructive(ui, "Clear the list", true));
    if pressed == Pressed::Main {
        wishes.act(Action::Taps(TapAction::Clear));
    }
    if pressed != Pressed::Nothing {
        wishes.act(Action::CloseDialog);
    }
}
