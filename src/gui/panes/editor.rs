//! The records as a list of forms. Only the cards near the view are built.

use eframe::egui::{self, Frame, Panel, Stroke, Ui};

use super::form::{self, Session};
use super::picture::Pictures;
use super::{bar, outlook};
use crate::field::{Secrets, text};
use crate::gui::picker::Purpose;
use crate::gui::tab::Tab;
use crate::gui::theme::Palette;
use crate::gui::{App, widgets};
use crate::ndef::form::{Content, Form, Forms};
use crate::tag::State as TagState;

const GUESSED_HEIGHT: f32 = 150.0;
/// Cards this far out of sight are still built, so that Tab can reach them.
const MARGIN: f32 = 120.0;

#[derive(Default)]
pub(in crate::gui) struct State {
    heights: Vec<f32>,
    /// The record whose first field is to get the keyboard.
    focus: Option<usize>,
    pictures: Pictures,
}

impl State {
    pub fn focus_record(&mut self, index: usize) {
        self.focus = Some(index);
    }
}

pub(super) fn show(app: &mut App, ui: &mut Ui, is_editable: bool) {
    let secrets = app.secrets;
    let Some(tab) = app.current_mut() else { return };
    let (id, mut wish) = (tab.id, None);
    bar(ui, "records bar", |ui| {
        ui.label("Records");
        widgets::right_aligned(ui, |ui| {
            let chosen = ui.add_enabled_ui(is_editable, |ui| form::add_menu(ui, "Add record", Content::blanks)).inner;
            chosen.into_iter().for_each(|(kind, _)| add_record(tab, kind));
        });
    });
    let is_tall = ui.available_height() > 330.0;
    if is_tall {
        Panel::bottom("outlook")
            .frame(Frame::new().fill(Palette::of(ui).panel).inner_margin(10))
            .show(ui, |ui| outlook::show(tab, ui));
    }
    egui::ScrollArea::vertical().id_salt("cards").auto_shrink(false).show(ui, |ui| {
        Frame::new().inner_margin(8).show(ui, |ui| {
            wish = ui.add_enabled_ui(is_editable, |ui| cards(tab, ui, secrets)).inner;
            if !is_tall {
                outlook::show(tab, ui);
            }
        });
    });
    match wish {
        Some(form::Wish::File(path)) => app.pick(Purpose::Attach(id, path)),
        Some(form::Wish::ToggleSecrets) => app.queue(crate::gui::command::Command::ToggleSecrets),
        None => {}
    }
}

pub(in crate::gui) fn add_record(tab: &mut Tab, kind: &str) {
    let mut forms = tab.document.forms().clone();
    tab.editor.focus = Some(forms.records.len());
    forms
        .records
        .extend(Content::blanks().into_iter().filter(|(name, _)| *name == kind).map(|(_, blank)| Form::new(blank)));
    commit(tab, &format!("Add {kind}"), forms);
}

/// One undo step of its own.
fn commit(tab: &mut Tab, name: &str, forms: Forms) {
    tab.document.close_step();
    tab.document.edit_forms(name, forms);
    tab.document.close_step();
}

fn cards(tab: &mut Tab, ui: &mut Ui, secrets: Secrets) -> Option<form::Wish> {
    let (count, palette) = (tab.document.forms().records.len(), Palette::of(ui));
    if count == 0 {
        widgets::remark(
            ui,
            match tab.document.analysis().state {
                TagState::Unread => {
                    "The message was not fully read, so it cannot be edited. Adding a record replaces it."
                }
                TagState::NoMessage | TagState::NotFormatted => {
                    "There is no NDEF message here. Look at the findings, or add a record to start one."
                }
                _ => "There are no records yet. Add one: a URI works on every phone.",
            },
        );
    }
    tab.editor.heights.resize(count, GUESSED_HEIGHT);
    let (wants_reveal, focus) = (std::mem::take(&mut tab.reveal.editor), tab.editor.focus.take());
    let (mut edit, mut wish, mut picked) = (None, None, None);
    for index in 0..count {
        let ranges = tab.document.analysis().records.entries.get(index).map(|entry| &entry.ranges);
        let is_selected =
            ranges.zip(tab.selection.ranges.start()).is_some_and(|(ranges, start)| ranges.contains(start));
        let (top, height) = (ui.cursor().top(), tab.editor.heights[index]);
        let is_wanted = focus == Some(index) || (is_selected && wants_reveal);
        if !is_wanted && !ui.clip_rect().y_range().expand(MARGIN).intersects((top..=top + height).into()) {
            ui.add_space(height);
            continue;
        }
        let mut form = tab.document.forms().records[index].clone();
        let mut session = Session::new(index, secrets, &mut tab.editor.pictures, focus == Some(index));
        let frame = widgets::card(ui).stroke(Stroke::new(1.0, if is_selected { palette.accent } else { palette.line }));
        let title = format!("{}  {}", index + 1, form.content.name());
        // An id of its own keeps the focus on a field while the cards above it come into sight.
        let scope = egui::UiBuilder::new().scope_id(egui::Id::unique(("card", tab.id, index)));
        let card = ui.scope_builder(scope, |ui| {
            frame
                .show(ui, |ui| session.card(ui, &title, &format!("record {}", index + 1), &mut form, index, count))
                .inner
        });
        tab.editor.heights[index] = ui.cursor().top() - top;
        if is_wanted && !session.has_focus {
            ui.scroll_to_rect(card.response.rect.with_max_y(top + 120.0), None);
        } else if focus == Some(index) {
            ui.scroll_to_rect(card.response.rect.with_max_y(top + 120.0), Some(egui::Align::TOP));
        }
        let is_pointed_at = ui.rect_contains_pointer(card.response.rect);
        if let Some(ranges) = ranges.filter(|_| is_pointed_at) {
            tab.next_hover = ranges.clone();
        }
        if session.gained_focus || (is_pointed_at && ui.input(|input| input.pointer.primary_pressed())) {
            picked = ranges.filter(|_| !is_selected).cloned();
        }
        wish = wish.or(session.wish);
        if card.inner.is_some() || session.changed.is_some() {
            edit = Some((index, form, card.inner, session.changed));
        } else if session.gained_focus {
            tab.document.close_step();
        }
    }
    if let Some(ranges) = picked {
        tab.select_ranges(ranges);
        tab.reveal.editor = false;
    }
    if let Some((index, form, change, typed)) = edit {
        let mut forms = tab.document.forms().clone();
        forms.records[index] = form;
        match change {
            Some(change) => {
                commit(tab, &format!("{} record {}", change.verb(), index + 1), change.applied(forms, index))
            }
            None => tab.document.edit_forms(&format!("{} of record {}", typed.unwrap_or_default(), index + 1), forms),
        }
    }
    tail(tab, ui);
    wish
}

fn tail(tab: &mut Tab, ui: &mut Ui) {
    let length = tab.document.forms().tail.len();
    if length > 0 {
        widgets::remark(
            ui,
            format!("{} after the records are no record, and are kept as they are.", text::count(length, "byte")),
        );
        if ui.button("Remove those bytes").clicked() {
            commit(tab, "Remove stray bytes", Forms { tail: Vec::new(), ..tab.document.forms().clone() });
        }
    }
}
