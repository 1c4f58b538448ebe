//! The panes of a document, side by side, or one at a time in a narrow window.

pub(super) mod changes;
pub(super) mod editor;
mod findings;
mod form;
pub(super) mod hex;
mod hex_input;
mod log;
mod map;
pub(super) mod outlook;
mod picture;
pub(super) mod tree;
pub(super) mod welcome;

use eframe::egui::{self, CentralPanel, Frame, Panel, RichText, Ui};

use super::App;
use super::command::Command;
use super::theme::Palette;
use super::widgets::{right_aligned, truncated};
use crate::field::text;
use crate::tag::Layout;
use crate::workbench::document::Origin;

/// Below this width the three panes would each be too narrow to use.
const SIDE_BY_SIDE: f32 = 900.0;
/// Windows on either side of this width remember their own pane sizes.
const ROOMY: f32 = 1200.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pane {
    Memory,
    Structure,
    Records,
    Drawer,
}

/// The panes that share the bottom of the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Drawer {
    Findings,
    Changes,
    Log,
}

impl Drawer {
    pub const ALL: [Self; 3] = [Self::Findings, Self::Changes, Self::Log];
}

pub(super) fn show(app: &mut App, ui: &mut Ui) {
    let Some(tab) = app.current_mut() else { return };
    tab.refresh();
    let before = (tab.document.revision(), tab.selection.clone());
    let (unit, size) = (tab.document.image().unit, ui.available_size());
    assumptions(app, ui);
    if size.x < SIDE_BY_SIDE {
        narrow(app, ui);
    } else {
        let records = Panel::right(("records", size.x < ROOMY))
            .frame(Frame::NONE)
            .resizable(true)
            .default_size((size.x * 0.3).min(520.0))
            .size_range(300.0..=size.x * 0.42);
        records.show(ui, |ui| pane(app, ui, Pane::Records));
        let drawer = Panel::bottom("drawer")
            .frame(Frame::NONE)
            .resizable(true)
            .default_size(132.0)
            .size_range(64.0..=(size.y * 0.7).max(64.0));
        drawer.show(ui, |ui| pane(app, ui, Pane::Drawer));
        // Pages and blocks, and small and large windows, need different widths, so each remembers its own.
        let most = (ui.available_width() - 300.0).max(hex::NARROWEST);
        let natural = hex::natural_width(unit, most);
        let memory = Panel::left(("memory", unit, natural as usize))
            .frame(Frame::NONE)
            .resizable(true)
            .default_size(natural)
            .size_range(hex::NARROWEST..=most);
        memory.show(ui, |ui| pane(app, ui, Pane::Memory));
        CentralPanel::no_frame().show(ui, |ui| pane(app, ui, Pane::Structure));
    }
    let Some(tab) = app.current_mut() else { return };
    let hover = std::mem::take(&mut tab.next_hover);
    // Panes drawn before a change have yet to show it.
    if hover != tab.hover || before.0 != tab.document.revision() || before.1 != tab.selection {
        ui.ctx().request_repaint();
    }
    tab.hover = hover;
}

fn narrow(app: &mut App, ui: &mut Ui) {
    bar(ui, "pane choice", |ui| {
        for (pane, name) in [
            (Pane::Memory, "Memory"),
            (Pane::Structure, "Structure"),
            (Pane::Records, "Records"),
            (Pane::Drawer, "Findings and more"),
        ] {
            ui.selectable_value(&mut app.pane, pane, name);
        }
    });
    CentralPanel::no_frame().show(ui, |ui| pane(app, ui, app.pane));
}

fn pane(app: &mut App, ui: &mut Ui, pane: Pane) {
    let (secrets, is_reading) = (app.secrets, app.link.is_reading);
    let Some(tab) = app.current_mut() else { return };
    tab.refresh();
    // An edit to a tag that is half read would keep the other half from showing.
    let is_editable = !(tab.is_live() && is_reading);
    ui.take_available_space();
    let scope = egui::UiBuilder::new().id_salt(tab.id);
    ui.scope_builder(scope, |ui| match pane {
        Pane::Memory => hex::show(app, ui, is_editable),
        Pane::Structure => app.current_mut().into_iter().for_each(|tab| tree::show(tab, ui, secrets)),
        Pane::Records => editor::show(app, ui, is_editable),
        Pane::Drawer => drawer(app, ui),
    });
}

/// A pane's heading, or another strip across its top.
fn bar(ui: &mut Ui, id: &str, contents: impl FnOnce(&mut Ui)) {
    let frame = Frame::new().fill(Palette::of(ui).panel).inner_margin(egui::Margin::symmetric(8, 4));
    Panel::top(id).frame(frame).show(ui, |ui| ui.horizontal(contents));
}

fn drawer(app: &mut App, ui: &mut Ui) {
    let count = app.current().map_or(0, |tab| tab.document.analysis().findings.len());
    bar(ui, "drawer bar", |ui| {
        for (drawer, name) in
            Drawer::ALL.into_iter().zip([format!("Findings {count}"), "Changes".into(), "Reader log".into()])
        {
            ui.selectable_value(&mut app.drawer, drawer, name);
        }
        right_aligned(ui, |ui| match app.drawer {
            Drawer::Findings if app.can(Command::RepairAll) => {
                super::chrome::command_button(app, ui, "Repair all", Command::RepairAll)
            }
            Drawer::Findings => {}
            Drawer::Changes => changes::choice(app, ui),
            Drawer::Log => log::buttons(app, ui),
        });
    });
    ui.spacing_mut().item_spacing.y = 0.0;
    match app.drawer {
        Drawer::Findings => app.current_mut().into_iter().for_each(|tab| findings::show(tab, ui)),
        Drawer::Changes => changes::show(app, ui),
        Drawer::Log => log::show(app, ui),
    }
}

/// What a list says when it has nothing in it.
fn nothing(ui: &mut Ui, advice: &str) {
    Frame::new().inner_margin(10).show(ui, |ui| super::widgets::remark(ui, advice));
}

/// Says what was guessed about a file, and offers to overrule it.
fn assumptions(app: &mut App, ui: &mut Ui) {
    let Some(said) = app
        .current()
        .filter(|tab| tab.document.origin == Origin::Dump)
        .map(|tab| tab.document.assumptions.join(" "))
        .filter(|said| !said.is_empty())
    else {
        return;
    };
    bar(ui, "assumptions", |ui| {
        ui.menu_button("Read as…", |ui| {
            Layout::ALL
                .into_iter()
                .for_each(|layout| super::chrome::command_button(app, ui, layout.name(), Command::ReadAs(layout)))
        });
        truncated(ui, RichText::new(text::preview(&said)).color(Palette::of(ui).faint));
    });
}
