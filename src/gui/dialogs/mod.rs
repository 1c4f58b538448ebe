//! The dialogs. One shows at a time, and the window stays live behind it.

mod consent;
mod credentials;
mod history;
mod order;
mod palette;
mod parts;
mod path;
mod reader_test;
mod save;
mod simple;
mod verify;

use eframe::egui::{self, Id, Modal, Ui};

use super::chrome::demo::{self, DemoView};
use super::wishes::Wishes;
use crate::workbench::desk::order::OrderAction;
use crate::workbench::desk::{Action, Desk, Dialog};

const WIDTH: f32 = 540.0;

/// What has been typed into the dialog that is open.
#[derive(Default)]
pub(super) struct Looks {
    palette: palette::State,
    path: Option<String>,
}

pub(super) fn show(ui: &Ui, desk: &Desk, demo: Option<DemoView>, looks: &mut Looks, wishes: &mut Wishes<'_>) {
    if !matches!(desk.dialog, Some(Dialog::Palette)) {
        looks.palette = palette::State::default();
    }
    if !matches!(desk.dialog, Some(Dialog::Path(_))) {
        looks.path = None;
    }
    let asks_for_path = matches!(desk.dialog, Some(Dialog::Path(_)));
    if let Some(sheet) = desk.order.as_ref().filter(|sheet| sheet.is_under_way() || !asks_for_path) {
        let is_dismissed = modal(ui, Id::unique("order"), |ui| {
            order::show(ui, sheet, &desk.reader, wishes);
            // The dialog covers the demo's own bar, and its tag may have to be lifted or placed.
            if let Some(demo) = demo {
                ui.separator();
                ui.horizontal_wrapped(|ui| demo::controls(ui, demo, wishes));
            }
        });
        // A stray click must not stop a write, nor drop one that waits for its tag.
        if is_dismissed && !sheet.is_under_way() {
            wishes.act(Action::Order(OrderAction::Cancel));
        }
    } else if let Some(dialog) = &desk.dialog {
        let id = Id::unique(("dialog", std::mem::discriminant(dialog)));
        if modal(ui, id, |ui| contents(ui, dialog, desk, looks, wishes)) {
            wishes.act(Action::CloseDialog);
        }
    }
}

/// True if it was dismissed with Escape or a click beside it.
fn modal(ui: &Ui, id: Id, contents: impl FnOnce(&mut Ui)) -> bool {
    let room = ui.ctx().content_rect().size() - egui::vec2(60.0, 60.0);
    let frame = egui::Frame::popup(ui.style()).inner_margin(16);
    let modal = Modal::new(id).frame(frame).show(ui.ctx(), |ui| {
        ui.set_width(room.x.min(WIDTH));
        ui.spacing_mut().item_spacing.y = 8.0;
        egui::ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).show(ui, contents);
    });
    modal.should_close()
}

fn contents(ui: &mut Ui, dialog: &Dialog, desk: &Desk, looks: &mut Looks, wishes: &mut Wishes<'_>) {
    match dialog {
        Dialog::Save(sheet) => save::choose_format(ui, sheet, wishes),
        Dialog::Conflict { saving, path } => {
            let own = desk.shelf.tab(saving.document.tab).and_then(|tab| tab.document.on_disk.as_ref());
            save::conflict(ui, path, own.map(|own| own.path.as_path()), wishes);
        }
        Dialog::Unsaved { tab, .. } => {
            let title = desk.shelf.tab(*tab).map(|tab| desk.shelf.title(tab, &desk.reader));
            save::unsaved(ui, &title.unwrap_or_default(), wishes);
        }
        Dialog::Path(pick) => path::show(ui, pick, &mut looks.path, wishes),
        Dialog::Credentials => credentials::show(ui, &desk.reader, wishes),
        Dialog::History(backups) => {
            history::show(ui, backups.as_deref(), desk.reader.reading().map(AsRef::as_ref), wishes);
        }
        Dialog::Sending(sending) => consent::send(ui, sending, &desk.reader, wishes),
        Dialog::Verify(verifying) => verify::show(ui, verifying, wishes),
        Dialog::ClearTaps => consent::clear_taps(ui, desk.tap_list.taps.all().len(), wishes),
        Dialog::Palette => palette::show(ui, &mut looks.palette, wishes),
        Dialog::ReaderHelp => simple::reader_help(ui, desk.reader.obstacle(), wishes),
        Dialog::ReaderTest(test) => reader_test::show(ui, test, &desk.reader, wishes),
        Dialog::About => simple::about(ui, wishes),
    }
}
