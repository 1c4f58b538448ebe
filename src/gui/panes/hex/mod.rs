//! The hex view. Only the lines in sight are drawn.

mod grid;
mod keys;
mod map;
mod paint;
mod search;

use std::ops::Range;

use eframe::egui::scroll_area::ScrollSource;
use eframe::egui::{self, Frame, Panel, Rect, Response, Sense, Ui, WidgetInfo, vec2};

use self::grid::Grid;
pub(super) use self::grid::{NARROWEST, natural_width};
use self::keys::Typist;
use self::paint::RowPainter;
pub(super) use self::search::Question;
use self::search::Search;
use super::page::Page;
use super::selection::Selection;
use crate::field::{self, Ranges};
use crate::gui::command::Command;
use crate::gui::theme::ROW_HEIGHT;
use crate::gui::widgets::{self, bar, nothing};
use crate::gui::wishes::Wishes;
use crate::tag::Row;
use crate::workbench::document::Edit;
use crate::workbench::input::Notation;
use crate::workbench::report::hex_cell;

/// With less height than this there is no room for the legend.
const TALL: f32 = 200.0;

#[derive(Default)]
pub(super) struct State {
    typist: Typist,
    search: Option<Search>,
}

impl State {
    pub fn ask(&mut self, question: Question) {
        self.search = Some(Search::new(question));
    }
}

pub(super) fn show(ui: &mut Ui, page: Page<'_>, selection: &mut Selection, state: &mut State, wishes: &mut Wishes<'_>) {
    bar(ui, "memory bar", |ui| {
        ui.label("Memory");
        widgets::right_aligned(ui, |ui| {
            wishes.button(ui, "Go to", Command::GoTo);
            wishes.button(ui, "Find", Command::Find);
        });
    });
    let id = page.id("hex");
    if state.search.take_if(|search| search.show(ui, page, selection)).is_some() {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    if ui.available_height() > TALL {
        Panel::bottom("legend").frame(Frame::new().inner_margin(6)).show(ui, paint::legend);
    }
    if page.derived.rows.is_empty() {
        return nothing(ui, "There are no bytes yet. Add a record, or read a tag that has NDEF memory.");
    }
    let cells = grid::cells_per_line(page.image().unit, ui.available_width());
    if ui.memory(|memory| memory.has_focus(id)) {
        widgets::hold_arrows(ui, id);
        state.typist.read_keys(ui, page, cells, selection, wishes);
    }
    let strip = Panel::right("map").frame(Frame::NONE).show_separator_line(false).resizable(false);
    let strip = strip.exact_size(map::WIDTH).show(ui, |ui| ui.available_rect_before_wrap()).inner;
    let frame = ui.available_rect_before_wrap();
    let area = egui::ScrollArea::vertical().id_salt("bytes").auto_shrink(false);
    let area = area.scroll_source(ScrollSource::SCROLL_BAR | ScrollSource::MOUSE_WHEEL);
    let shown = area.show_viewport(ui, |ui, viewport| {
        let lines_per_row = page.image().unit.div_ceil(cells);
        let grid = Grid { origin: ui.max_rect().min + vec2(0.0, 4.0), cells, lines_per_row };
        let height = page.derived.rows.len() as f32 * grid.row_height() + 8.0;
        let (_, whole) = ui.allocate_space(vec2(ui.available_width(), height));
        let response = ui.interact(whole, id, Sense::click_and_drag());
        follow_pointer(&response, page, &grid, selection, &mut state.typist, wishes);
        let in_sight = bytes(ui, page, &grid, viewport, selection, &state.typist, &response);
        (response, in_sight)
    });
    let (response, in_sight) = shown.inner;
    widgets::focus_ring(ui, &response, frame);
    map::show(ui, page, strip, in_sight, selection);
    response.context_menu(|ui| {
        for notation in Notation::ALL {
            wishes.menu_entry(ui, Command::Copy(notation));
        }
    });
}

fn follow_pointer(
    response: &Response,
    page: Page<'_>,
    grid: &Grid,
    selection: &mut Selection,
    typist: &mut Typist,
    wishes: &mut Wishes<'_>,
) {
    let Some(position) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
    let Some((offset, column)) = grid.byte_at(&page.derived.rows, position) else { return };
    let is_pressed = response.ctx.input(|input| input.pointer.primary_pressed());
    let is_dragged = response.dragged_by(egui::PointerButton::Primary) && offset != selection.cursor;
    if is_pressed || is_dragged {
        let extends = !is_pressed || response.ctx.input(|input| input.modifiers.shift);
        selection.select_bytes(page.tree(), if extends { selection.anchor } else { offset }, offset);
        *typist = Typist::in_column(column);
        wishes.act(page.edit(Edit::CloseStep));
        response.request_focus();
    }
    let fields = field::along(page.tree(), &field::path_to(page.tree(), offset));
    selection.next_hover = fields.last().map(|field| field.ranges.clone()).unwrap_or_default();
}

/// Gives the bytes that are in sight.
fn bytes(
    ui: &Ui,
    page: Page<'_>,
    grid: &Grid,
    viewport: Rect,
    selection: &mut Selection,
    typist: &Typist,
    response: &Response,
) -> Range<usize> {
    let rows = &page.derived.rows;
    let shown = grid.rows_in(viewport, rows.len());
    let in_sight: Ranges = rows[shown.clone()].iter().filter_map(Row::bytes).collect();
    let cursor = selection.cursor;
    let hidden = page.hidden_in(&Ranges::union([&in_sight, &cursor.into()]));
    response.widget_info(|| {
        let label = format!("Memory, {}: {}", page.image().place(cursor), hex_cell(page.image(), cursor, &hidden));
        WidgetInfo::labeled(egui::Role::Grid, true, label)
    });
    if std::mem::take(&mut selection.reveal.hex)
        && let Some(cell) = grid.cell_of(rows, cursor)
    {
        ui.scroll_to_rect(cell.expand2(vec2(0.0, ROW_HEIGHT)), None);
    }
    let cursor_column = response.has_focus().then_some(typist.column);
    let roles = field::roles(page.tree(), &in_sight);
    let painter = RowPainter { ui, page, grid, selection, hidden: &hidden, roles: &roles, cursor_column };
    for row in shown {
        painter.row(row);
    }
    in_sight.start().unwrap_or(0)..in_sight.end().unwrap_or(0)
}
