//! The panes of a document, side by side, or one at a time in a narrow window.

mod changes;
mod cursor;
mod design;
mod editor;
mod findings;
mod form;
mod header;
mod hex;
mod log;
mod outlook;
mod page;
mod picture;
mod selection;
mod transcript;
mod tree;

use std::collections::HashMap;

use eframe::egui::{self, CentralPanel, Frame, Panel, Ui, Vec2};

use self::design::Runs;
use self::form::Style;
pub(super) use self::outlook::chip_choice;
use self::page::{Derived, Page};
use self::selection::Selection;
use super::chrome::status::Place;
use super::command::{Command, Drawer};
use super::widgets::{bar, right_aligned, size_class};
use super::wishes::Wishes;
use crate::field::{self, text};
use crate::tag::verdict::{Grade, Verdict};
use crate::workbench::desk::{Action, Desk, Standing, Tab, TabId};
use crate::workbench::input::Notation;

/// The least widths at which three panes, and two, stand side by side.
const FOR_THREE: f32 = 900.0;
const FOR_TWO: f32 = 620.0;

pub(super) fn is_in_hex_view(context: &egui::Context, tab: TabId) -> bool {
    context.memory(|memory| memory.has_focus(page::id_in(tab, hex::NAME)))
}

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
    captured_log: log::State,
}

#[derive(Default)]
pub(super) struct Looks {
    tabs: HashMap<TabId, TabLook>,
    drawer: Drawer,
    log: log::State,
    /// The one pane that a narrow window shows.
    pane: Pane,
}

impl Looks {
    pub fn of(&mut self, tab: &Tab) -> &mut TabLook {
        look_of(&mut self.tabs, tab)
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
            Command::CompareWithTap(_) => {
                look.changes.choose_tap();
                self.drawer = Drawer::Changes;
            }
            _ => {}
        }
        self.pane = match command {
            Command::New(_) | Command::CopyToDesign | Command::AddRecord(_) => Pane::Records,
            Command::Find | Command::GoTo => Pane::Memory,
            Command::FilterTree => Pane::Structure,
            Command::Show(_) | Command::CompareWithTap(_) => Pane::Drawer,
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

    pub fn show_design(&mut self, ui: &mut Ui, desk: &Desk, wishes: &mut Wishes<'_>) {
        self.tabs.retain(|id, _| desk.shelf.tab(*id).is_some());
        let Some(tab) = desk.shelf.current() else { return };
        let runs = if desk.settings().last_run_of(&tab.document).is_some() { Runs::Some } else { Runs::None };
        let TabLook { derived, selection, editor, .. } = self.of(tab);
        let page = Page::new(tab, derived, desk);
        ui.push_id(tab.id, |ui| design::show(ui, page, runs, selection, editor, wishes));
    }

    /// The forms of a batch's design.
    pub fn show_template(&mut self, ui: &mut Ui, desk: &Desk, wishes: &mut Wishes<'_>) {
        let Some(tab) = desk.tab_in_hand() else { return };
        let TabLook { derived, selection, editor, .. } = self.of(tab);
        editor::cards(ui, Page::new(tab, derived, desk), Style::Wide, selection, editor, wishes);
    }

    /// The header, and the forms where they have a place of their own.
    pub fn show_forms(&mut self, ui: &mut Ui, desk: &Desk, wishes: &mut Wishes<'_>) {
        self.tabs.retain(|id, _| desk.shelf.tab(*id).is_some());
        let Some(tab) = desk.shelf.current() else { return };
        let width = ui.available_width();
        if desk.shelf.is_being_read(tab) {
            let verdict = Verdict::new(Grade::Unknown, "Reading the tag…");
            header::show(ui, &tab.document, &verdict, Standing::OnReader, wishes);
        } else if let Some(verdict) = &self.of(tab).derived.verdict {
            header::show(ui, &tab.document, verdict, desk.shelf.standing(tab, &desk.reader), wishes);
        }
        if width >= FOR_THREE {
            let panel = Panel::right(("records", size_class(width))).frame(Frame::NONE).resizable(true);
            let panel = panel.default_size((width * 0.32).min(860.0)).size_range(300.0..=width * 0.45);
            panel.show(ui, |ui| self.pane(ui, Pane::Records, desk, wishes));
        }
    }

    /// `room` is what all the panes have between them.
    pub fn show_rest(&mut self, ui: &mut Ui, room: Vec2, desk: &Desk, wishes: &mut Wishes<'_>) {
        let Some(tab) = desk.shelf.current() else { return };
        if let Some(index) = desk.tap_on_screen() {
            header::odd_one(ui, &desk.tap_list, index, wishes);
        }
        let mut choices = vec![Pane::Structure];
        if room.x < FOR_THREE {
            choices.push(Pane::Records);
        }
        if room.x < FOR_TWO {
            choices.extend([Pane::Memory, Pane::Drawer]);
        } else {
            self.drawer_and_memory(ui, room, tab.document.image().smallest_row(), desk, wishes);
        }
        let pane = if choices.contains(&self.pane) { self.pane } else { Pane::Structure };
        if choices.len() > 1 {
            bar(ui, "pane choice", |ui| self.pane_choice(ui, &choices, pane));
        }
        CentralPanel::no_frame().show(ui, |ui| self.pane(ui, pane, desk, wishes));
        if self.of(tab).selection.end_frame() {
            ui.ctx().request_repaint();
        }
    }

    fn drawer_and_memory(&mut self, ui: &mut Ui, room: Vec2, unit: usize, desk: &Desk, wishes: &mut Wishes<'_>) {
        let share = if self.drawer == Drawer::Findings { 0.2 } else { 0.38 };
        let drawer = Panel::bottom(("drawer", self.drawer as usize, size_class(room.y))).frame(Frame::NONE);
        let drawer = drawer.resizable(true).default_size((room.y * share).max(116.0));
        drawer.size_range(64.0..=(room.y * 0.7).max(64.0)).show(ui, |ui| self.pane(ui, Pane::Drawer, desk, wishes));
        let most = (ui.available_width() - 300.0).max(hex::NARROWEST);
        let natural = hex::natural_width(unit, ui.available_width());
        let memory = Panel::left(("memory", natural as usize)).frame(Frame::NONE).resizable(true);
        let memory = memory.default_size(natural).size_range(hex::NARROWEST..=most);
        memory.show(ui, |ui| self.pane(ui, Pane::Memory, desk, wishes));
    }

    fn pane_choice(&mut self, ui: &mut Ui, choices: &[Pane], shown: Pane) {
        for &pane in choices {
            let name = match pane {
                Pane::Memory => "Memory",
                Pane::Structure => "Structure",
                Pane::Records => "Records",
                Pane::Drawer => "Findings and more",
            };
            if ui.selectable_label(pane == shown, name).clicked() {
                self.pane = pane;
            }
        }
    }

    fn pane(&mut self, ui: &mut Ui, pane: Pane, desk: &Desk, wishes: &mut Wishes<'_>) {
        let Some(tab) = desk.shelf.current() else { return };
        let drawer = self.drawer;
        let TabLook { derived, selection, hex, tree, editor, changes, captured_log } = look_of(&mut self.tabs, tab);
        let (source, log) = match &tab.log {
            Some(captured) => (log::Source::Capture(captured), captured_log),
            None => (log::Source::Reader(&desk.reader), &mut self.log),
        };
        let page = Page::new(tab, derived, desk);
        ui.take_available_space();
        ui.scope_builder(egui::UiBuilder::new().id_salt(tab.id), |ui| match pane {
            Pane::Memory => hex::show(ui, page, selection, hex, wishes),
            Pane::Structure => tree::show(ui, page, selection, tree),
            Pane::Records => editor::show(ui, page, selection, editor, wishes),
            Pane::Drawer => {
                let others = changes::others(tab, &desk.shelf, &desk.reader, &desk.tap_list);
                bar(ui, "drawer bar", |ui| {
                    drawer_choice(ui, drawer, page, wishes);
                    right_aligned(ui, |ui| match drawer {
                        Drawer::Findings => findings::buttons(ui, wishes),
                        Drawer::Changes => changes::choice(ui, &others, changes),
                        Drawer::Log => log::buttons(ui, source, desk.secrets, log, wishes),
                        Drawer::Paste => {}
                    });
                });
                ui.spacing_mut().item_spacing.y = 0.0;
                match drawer {
                    Drawer::Findings => findings::show(ui, page, selection, wishes),
                    Drawer::Changes => changes::show(ui, page, &others, selection, changes),
                    Drawer::Log => log::show(ui, source, desk.secrets, log, wishes),
                    Drawer::Paste => transcript::show(ui, page.document.transcript.as_deref()),
                }
            }
        });
    }
}

fn look_of<'l>(looks: &'l mut HashMap<TabId, TabLook>, tab: &Tab) -> &'l mut TabLook {
    let look = looks.entry(tab.id).or_default();
    if look.derived.refresh(tab) {
        look.selection.follow(&tab.document.analysis().tree, tab.document.image().memory.len());
    }
    look
}

fn drawer_choice(ui: &mut Ui, shown: Drawer, page: Page<'_>, wishes: &mut Wishes<'_>) {
    let findings = format!("Findings {}", findings::count(page));
    let mut drawers = vec![(Drawer::Findings, &*findings), (Drawer::Changes, "Changes"), (Drawer::Log, "Reader log")];
    if page.document.transcript.is_some() || shown == Drawer::Paste {
        drawers.push((Drawer::Paste, "Lines used"));
    }
    for (drawer, name) in drawers {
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
