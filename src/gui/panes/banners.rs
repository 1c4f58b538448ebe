//! Strips over the panes that say what they show, where that is not plain.

use eframe::egui::{Frame, Margin, Panel, RichText, Ui};

use crate::field::text;
use crate::gui::command::Command;
use crate::gui::theme::Palette;
use crate::gui::widgets::{bar, truncated};
use crate::gui::wishes::Wishes;
use crate::tag::Layout;
use crate::workbench::desk::Standing;
use crate::workbench::document::Document;

pub(super) fn show(ui: &mut Ui, document: &Document, standing: Standing, wishes: &mut Wishes<'_>) {
    if standing != Standing::Apart {
        reading(ui, document, standing);
    }
    if !document.assumptions.is_empty() && wishes.can(Command::ReadAs(Layout::Unknown)) {
        assumptions(ui, &document.assumptions, wishes);
    }
}

/// It is there for every reading, so that nothing moves when the first key turns one into a draft.
fn reading(ui: &mut Ui, document: &Document, standing: Standing) {
    let palette = Palette::of(ui);
    let tag = document.base().title();
    let (fill, ink, words) = match standing {
        Standing::Draft => {
            (palette.warning, palette.on_fill, format!("Draft: these edits are not on {tag} until you write them."))
        }
        Standing::OnReader => (palette.panel, palette.faint, format!("What {tag} holds now.")),
        Standing::Earlier | Standing::Apart => {
            (palette.panel, palette.faint, format!("What {tag} held when it was read."))
        }
    };
    let frame = Frame::new().fill(fill).inner_margin(Margin::symmetric(8, 4));
    Panel::top("standing").frame(frame).show(ui, |ui| truncated(ui, RichText::new(words).color(ink)));
}

/// Says what was guessed about a file, and offers to overrule it.
fn assumptions(ui: &mut Ui, assumptions: &[String], wishes: &mut Wishes<'_>) {
    bar(ui, "assumptions", |ui| {
        ui.menu_button("Read as…", |ui| {
            for layout in Layout::ALL {
                wishes.button(ui, layout.name(), Command::ReadAs(layout));
            }
        });
        truncated(ui, RichText::new(text::preview(&assumptions.join(" "))).color(Palette::of(ui).faint));
    });
}
