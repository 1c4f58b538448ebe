//! The records as a list of forms. Only the cards near the view are built.

use eframe::egui::{self, Frame, Panel, Stroke, Ui};

use super::form::{self, Card, Request, Session, Setting, Style};
use super::outlook;
use super::page::Page;
use super::selection::Selection;
use crate::field::text;
use crate::gui::command::Command;
use crate::gui::theme::Palette;
use crate::gui::widgets::{self, bar};
use crate::gui::wishes::Wishes;
use crate::ndef::form::{Content, Form};
use crate::tag::{Analysis, State as TagState};
use crate::workbench::desk::Action;
use crate::workbench::document::{Edit, Rearrangement};

const GUESSED_HEIGHT: f32 = 150.0;
/// Cards this far out of sight are still built, so that Tab can reach them.
const MARGIN: f32 = 120.0;
/// With less height than this, the outlook scrolls with the cards.
const TALL: f32 = 330.0;

#[derive(Default)]
pub(in crate::gui) struct State {
    /// Of the cards that have been built.
    heights: Vec<Option<f32>>,
    /// The record whose first field is to get the keyboard.
    focus: Option<usize>,
    memory: form::Memory,
}

impl State {
    pub fn focus_record(&mut self, index: usize) {
        self.focus = Some(index);
    }

    /// Puts text where the cursor last was, or at the end of the first field.
    pub fn insert(&mut self, text: String) {
        self.memory.insertion = Some(text);
    }
}

pub(super) fn show(ui: &mut Ui, page: Page<'_>, selection: &mut Selection, state: &mut State, wishes: &mut Wishes<'_>) {
    bar(ui, "records bar", |ui| {
        widgets::title(ui, "Records");
        widgets::right_aligned(ui, |ui| {
            let menu = ui.add_enabled_ui(page.is_editable, |ui| form::add_menu(ui, "Add record", Content::blanks));
            if let Some((kind, _)) = menu.inner {
                wishes.give(Command::AddRecord(kind));
            }
        });
    });
    let is_tall = ui.available_height() > TALL;
    if is_tall {
        let frame = Frame::new().fill(Palette::of(ui).panel).inner_margin(10);
        Panel::bottom("outlook").frame(frame).show(ui, |ui| outlook::show(ui, page, wishes));
    }
    egui::ScrollArea::vertical().id_salt("cards").auto_shrink(false).show(ui, |ui| {
        Frame::new().inner_margin(8).show(ui, |ui| {
            ui.add_enabled_ui(page.is_editable, |ui| {
                cards(ui, page, Style::Compact, selection, state, wishes);
                tail(ui, page, wishes);
            });
            if !is_tall {
                outlook::show(ui, page, wishes);
            }
        });
    });
}

pub(super) fn cards(
    ui: &mut Ui,
    page: Page<'_>,
    style: Style,
    selection: &mut Selection,
    state: &mut State,
    wishes: &mut Wishes<'_>,
) {
    let count = page.document.forms().records.len();
    if count == 0 {
        widgets::remark(ui, why_empty(page.analysis()));
    }
    state.heights.resize(count, None);
    let selected = selected_record(page, selection);
    let revealed = selected.filter(|_| selection.reveal.editor);
    selection.reveal.editor = false;
    let focus = state.focus.take();
    let near = ui.clip_rect().y_range().expand(MARGIN);
    let is_over = page.gauge().excess() > 0;
    let mut skipped = 0.0;
    let mut height = GUESSED_HEIGHT;
    for index in 0..count {
        // A card not yet built is taken to be like the one above, so that a far jump lands where it aimed.
        height = state.heights[index].unwrap_or(height);
        let top = ui.cursor().top() + skipped;
        let is_wanted = focus == Some(index) || revealed == Some(index);
        let may_be_target = state.memory.insertion.is_some();
        if !is_wanted && !may_be_target && !near.intersects((top..=top + height).into()) {
            skipped += height;
            continue;
        }
        ui.add_space(std::mem::take(&mut skipped));
        let tidying = page.document.tidying.as_ref().filter(|tidying| tidying.record == index);
        let setting = Setting { style, secrets: page.secrets, tidied: tidying.map(|tidying| &tidying.input), is_over };
        let mut session = Session::new(index, setting, &mut state.memory, focus == Some(index));
        let rect = card(ui, page, index, selected == Some(index) && style == Style::Compact, &mut session, wishes);
        let head = rect.with_max_y(top + 120.0);
        if is_wanted && !session.has_focus {
            ui.scroll_to_rect(head, None);
        } else if focus == Some(index) {
            ui.scroll_to_rect(head, Some(egui::Align::TOP));
        }
        let is_pointed_at = ui.rect_contains_pointer(rect);
        let is_entered = session.gained_focus || (is_pointed_at && ui.input(|input| input.pointer.primary_pressed()));
        height = ui.cursor().top() - top;
        state.heights[index] = Some(height);
        let Some(entry) = page.analysis().records.entries.get(index) else { continue };
        if is_pointed_at {
            selection.next_hover = entry.ranges.clone();
        }
        if is_entered && selected != Some(index) {
            selection.select_ranges(page.tree(), entry.ranges.clone());
            selection.reveal.editor = false;
        }
    }
    ui.add_space(skipped);
    // The field that had the keyboard has gone, so the first one is tried next.
    if state.memory.insertion.is_some() && state.memory.last_field.take().is_none() {
        state.memory.insertion = None;
    }
}

fn why_empty(analysis: &Analysis) -> &'static str {
    match analysis.state {
        _ if analysis.vendor_data.is_some() => "This tag holds its maker's own format. Adding a record replaces it.",
        TagState::Unread => "The message was not fully read, so it cannot be edited. Adding a record replaces it.",
        TagState::NoMessage | TagState::NotFormatted => {
            "There is no message here. Look at the findings, or add a record to start one."
        }
        _ => "There are no records yet. Add one: a link works on every phone.",
    }
}

fn selected_record(page: Page<'_>, selection: &Selection) -> Option<usize> {
    let start = selection.ranges.start()?;
    page.analysis().records.entries.iter().position(|entry| entry.ranges.contains(start))
}

/// Gives where it was drawn.
fn card(
    ui: &mut Ui,
    page: Page<'_>,
    index: usize,
    is_selected: bool,
    session: &mut Session<'_>,
    wishes: &mut Wishes<'_>,
) -> egui::Rect {
    let records = &page.document.forms().records;
    let mut form = Form::clone(&records[index]);
    let palette = Palette::of(ui);
    let frame = widgets::card(ui).stroke(Stroke::new(1.0, if is_selected { palette.accent } else { palette.line }));
    let kind = form.content.name();
    let card = Card {
        title: if records.len() == 1 { kind.into() } else { format!("{}  {kind}", index + 1) },
        name: format!("record {}", index + 1),
        index,
        count: records.len(),
    };
    // An id of its own keeps the focus on a field while the cards above it come into sight.
    let scope = egui::UiBuilder::new().scope_id(page.id("card").with(index));
    let shown = ui.scope_builder(scope, |ui| frame.show(ui, |ui| session.card(ui, &card, &mut form)).inner);
    if session.gained_focus {
        wishes.act(page.edit(Edit::CloseStep));
    }
    pass_on(page, index, form, shown.inner, session, wishes);
    shown.response.rect
}

fn pass_on(
    page: Page<'_>,
    index: usize,
    form: Form,
    rearrangement: Option<Rearrangement>,
    session: &mut Session<'_>,
    wishes: &mut Wishes<'_>,
) {
    if let Some(change) = session.changed.take() {
        let name = format!("{change} of record {}", index + 1);
        wishes.act(page.edit(Edit::Form { index, form: Box::new(form), name }));
    }
    if let Some(how) = rearrangement {
        wishes.act(page.edit(Edit::Rearrange(index, how)));
    }
    match session.request.take() {
        Some(Request::File(record)) => wishes.act(Action::Attach(page.stamp.document.tab, record)),
        Some(Request::Shrink(record)) => wishes.act(Action::Shrink(page.stamp.document.tab, record)),
        Some(Request::Tidy) => wishes.act(page.edit(Edit::Tidy)),
        Some(Request::Undo) => wishes.act(page.edit(Edit::Undo)),
        Some(Request::ToggleSecrets) => wishes.give(Command::ToggleSecrets),
        None => {}
    }
}

fn tail(ui: &mut Ui, page: Page<'_>, wishes: &mut Wishes<'_>) {
    let length = page.document.forms().tail.len();
    if length > 0 {
        let bytes = text::count(length, "byte");
        widgets::remark(ui, format!("{bytes} after the records are no record, and are kept as they are."));
        wishes.action_button(ui, "Remove those bytes", page.edit(Edit::RemoveTail));
    }
}
