//! The panes of a document, side by side, or one at a time in a narrow window.

mod banners;
mod changes;
mod editor;
mod findings;
mod form;
mod hex;
mod log;
mod outlook;
mod page;
mod picture;
mod selection;
mod tree;

use std::collections::HashMap;

use eframe::egui::{self, CentralPanel, Frame, Panel, Ui, Vec2};

pub(super) use self::outlook::chip_choice;
use self::page::{Derived, Page};
use self::selection::Selection;
use super::chrome::status::Place;
use super::command::{Command, Drawer};
use super::widgets::{bar, right_aligned};
use super::wishes::Wishes;
use crate::field::{self, text};
use crate::workbench::desk::{Action, Desk, Tab, TabId};
use crate::workbench::input::Notation;

/// Below this width the three panes would each be too narrow to use.
const SIDE_BY_SIDE: f32 = 900.0;
/// Windows on either side of this width remember their own pane sizes.
const ROOMY: f32 = 1200.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Pane {
    Memory,
    #[default]
    Structure,
    Records,
    Drawer,
}

/// How one tab is being looked at.
#[derive(Default)]
pub(super) struct TabLook {
    derived: Derived,
    pub selection: Selection,
    hex: hex::State,
    tree: tree::State,
    pub editor: editor::State,
    changes: changes::State,
}

#[derive(Default)]
pub(super) struct Looks {
    tabs: HashMap<TabId, TabLook>,
    drawer: Drawer,
    /// The one pane that a narrow window shows.
    pane: Pane,
}

impl Looks {
    pub fn of(&mut self, tab: &Tab) -> &mut TabLook {
        let look = self.tabs.entry(tab.id).or_default();
        if look.derived.refresh(tab) {
            look.selection.follow(&tab.document.analysis().tree, tab.document.image().memory.len());
        }
        look
    }

    /// Does the part of a command that is about looks. `tab` is the one on screen afterwards.
    pub fn follow(&mut self, command: Command, tab: &Tab, context: &egui::Context, wishes: &mut Wishes<'_>) {
        let look = self.of(tab);
        match command {
            Command::New(_) | Command::CopyToDesign => look.editor.focus_record(0),
            Command::AddRecord(_) => look.editor.focus_record(tab.document.forms().records.len().saturating_sub(1)),
            Command::Find => look.hex.ask(hex::Question::Find),
            Command::GoTo => look.hex.ask(hex::Question::GoTo),
            Command::FilterTree => look.tree.focus_filter(),
            Command::ExpandAll => look.tree.open_all(),
            Command::CollapseAll => look.tree.fold_all(),
            Command::Copy(notation) => copy(tab, &look.selection, notation, context, wishes),
            Command::Show(drawer) => self.drawer = drawer,
            _ => {}
        }
        self.pane = match command {
            Command::New(_) | Command::CopyToDesign | Command::AddRecord(_) => Pane::Records,
            Command::Find | Command::GoTo => Pane::Memory,
            Command::FilterTree => Pane::Structure,
            Command::Show(_) => Pane::Drawer,
            _ => self.pane,
        };
    }

    /// What the status bar says of the selection.
    pub fn place(&mut self, tab: &Tab) -> Place {
        let analysis = tab.document.analysis();
        let selection = &self.of(tab).selection;
        let labels: Vec<_> = selection.fields(&analysis.tree).iter().map(|field| &*field.label).collect();
        if labels.is_empty() {
            let name = text::capitalised(analysis.state.name());
            return Place { name, explanation: "Click a byte or a field to have it explained." };
        }
        let mut name = labels.join(" › ");
        if let Some(start) = selection.ranges.start() {
            let place = text::capitalised(&tab.document.image().place(start));
            let size = text::count(selection.ranges.len(), "byte");
            name = format!("{place} · offset {start} (0x{start:X}) · {size} · {name}");
        }
        Place { name, explanation: field::explain(labels.into_iter().rev()).unwrap_or_default() }
    }

    /// The banners, and the forms where they have a place of their own.
    pub fn show_forms(&mut self, ui: &mut Ui, desk: &Desk, wishes: &mut Wishes<'_>) {
        self.tabs.retain(|id, _| desk.shelf.tab(*id).is_some());
        let Some(tab) = desk.shelf.current() else { return };
        let width = ui.available_width();
        banners::show(ui, &tab.document, desk.shelf.standing(tab, &desk.reader), wishes);
        if width >= SIDE_BY_SIDE {
            let panel = Panel::right(("records", width < ROOMY)).frame(Frame::NONE).resizable(true);
            let panel = panel.default_size((width * 0.3).min(520.0)).size_range(300.0..=width * 0.42);
            panel.show(ui, |ui| self.pane(ui, Pane::Records, desk, wishes));
        }
    }

    /// `room` is what all the panes have between them.
    pub fn show_rest(&mut self, ui: &mut Ui, room: Vec2, desk: &Desk, wishes: &mut Wishes<'_>) {
        let Some(tab) = desk.shelf.current() else { return };
        if room.x < SIDE_BY_SIDE {
            self.pane_choice(ui);
            CentralPanel::no_frame().show(ui, |ui| self.pane(ui, self.pane, desk, wishes));
        } else {
            let drawer = Panel::bottom("drawer").frame(Frame::NONE).resizable(true);
            let drawer = drawer.default_size(132.0).size_range(64.0..=(room.y * 0.7).max(64.0));
            drawer.show(ui, |ui| self.pane(ui, Pane::Drawer, desk, wishes));
            // Pages and blocks, and small and large windows, need different widths, so each remembers its own.
            let unit = tab.document.image().unit;
            let most = (ui.available_width() - 300.0).max(hex::NARROWEST);
            let natural = hex::natural_width(unit, most);
            let memory = Panel::left(("memory", unit, natural as usize)).frame(Frame::NONE).resizable(true);
            let memory = memory.default_size(natural).size_range(hex::NARROWEST..=most);
            memory.show(ui, |ui| self.pane(ui, Pane::Memory, desk, wishes));
            CentralPanel::no_frame().show(ui, |ui| self.pane(ui, Pane::Structure, desk, wishes));
        }
        if self.of(tab).selection.end_frame() {
            ui.ctx().request_repaint();
        }
    }

    fn pane_choice(&mut self, ui: &mut Ui) {
        bar(ui, "pane choice", |ui| {
            ui.selectable_value(&mut self.pane, Pane::Memory, "Memory");
            ui.selectable_value(&mut self.pane, Pane::Structure, "Structure");
            ui.selectable_value(&mut self.pane, Pane::Records, "Records");
            ui.selectable_value(&mut self.pane, Pane::Drawer, "Findings and more");
        });
    }

    fn pane(&mut self, ui: &mut Ui, pane: Pane, desk: &Desk, wishes: &mut Wishes<'_>) {
        let Some(tab) = desk.shelf.current() else { return };
        let drawer = self.drawer;
        let TabLook { derived, selection, hex, tree, editor, changes } = self.of(tab);
        let page = Page {
            stamp: tab.stamp(),
            document: &tab.document,
            derived,
            secrets: desk.secrets,
            is_editable: !desk.shelf.is_being_read(tab),
        };
        ui.take_available_space();
        ui.scope_builder(egui::UiBuilder::new().id_salt(tab.id), |ui| match pane {
            Pane::Memory => hex::show(ui, page, selection, hex, wishes),
            Pane::Structure => tree::show(ui, page, selection, tree),
            Pane::Records => editor::show(ui, page, selection, editor, wishes),
            Pane::Drawer => {
                let others = changes::others(tab, &desk.shelf, &desk.reader);
                bar(ui, "drawer bar", |ui| {
                    drawer_choice(ui, drawer, findings::count(page), wishes);
                    right_aligned(ui, |ui| match drawer {
                        Drawer::Findings => findings::buttons(ui, wishes),
                        Drawer::Changes => changes::choice(ui, &others, changes),
                        Drawer::Log => log::buttons(ui, &desk.reader, wishes),
                    });
                });
                ui.spacing_mut().item_spacing.y = 0.0;
                match drawer {
                    Drawer::Findings => findings::show(ui, page, selection, wishes),
                    Drawer::Changes => changes::show(ui, page, &others, selection, changes),
                    Drawer::Log => log::show(ui, &desk.reader.log),
                }
            }
        });
    }
}

fn drawer_choice(ui: &mut Ui, shown: Drawer, findings: usize, wishes: &mut Wishes<'_>) {
    let findings = format!("Findings {findings}");
    for (drawer, name) in [(Drawer::Findings, &*findings), (Drawer::Changes, "Changes"), (Drawer::Log, "Reader log")] {
        if ui.selectable_label(drawer == shown, name).clicked() {
            wishes.give(Command::Show(drawer));
        }
    }
}

/// With nothing selected, all of the memory is copied.
fn copy(tab: &Tab, selection: &Selection, notation: Notation, context: &egui::Context, wishes: &mut Wishes<'_>) {
    let image = tab.document.image();
    let ranges = if selection.ranges.is_empty() { (0..image.memory.len()).into() } else { selection.ranges.clone() };
    context.copy_text(notation.write(image, &ranges));
    wishes.act(Action::Copied(format!("Copied {} as {}.", text::count(ranges.len(), "byte"), notation.name())));
}
