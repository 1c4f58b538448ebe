//! The hex view. Only the lines in sight are drawn.

mod grid;
mod keys;
mod map;
mod paint;
mod search;

use std::ops::Range;

use eframe::egui::scroll_area::ScrollSource;
use eframe::egui::{self, Frame, Panel, Rect, Response, Sense, Ui, WidgetInfo, vec2};

use self::grid::{Grid, Shape};
pub(super) use self::grid::{NARROWEST, natural_width};
use self::keys::Typist;
use self::paint::RowPainter;
pub(super) use self::search::Question;
use self::search::Search;
use super::page::Page;
use super::selection::Selection;
use crate::field::{self, Ranges};
use crate::gui::command::Command;
use crate::gui::icons::Icon;
use crate::gui::theme::ROW_HEIGHT;
use crate::gui::widgets::{self, bar, nothing};
use crate::gui::wishes::Wishes;
use crate::tag::Row;
use crate::workbench::desk::Stamp;
use crate::workbench::document::Edit;
use crate::workbench::input::Notation;
use crate::workbench::report::hex_cell;
use crate::workbench::settings::Numbering;

/// With less height than this there is no room for the legend.
const TALL: f32 = 340.0;

pub(super) const NAME: &str = "hex";

/// The rows, and what they were made for.
struct Rows {
    stamp: Stamp,
    shape: Shape,
    list: Vec<Row>,
}

#[derive(Default)]
pub(super) struct State {
    rows: Option<Rows>,
    typist: Typist,
    search: Option<Search>,
}

impl State {
    pub fn ask(&mut self, question: Question) {
        self.search = Some(Search::new(question));
    }
}

pub(super) fn show(ui: &mut Ui, page: Page<'_>, selection: &mut Selection, state: &mut State, wishes: &mut Wishes<'_>) {
    bar(ui, "memory bar", |ui| heading(ui, page.numbering, wishes));
    let id = page.id(NAME);
    if state.search.take_if(|search| search.show(ui, page, selection)).is_some() {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    if ui.available_height() > TALL {
        Panel::bottom("legend").frame(Frame::new().inner_margin(6)).show(ui, paint::legend);
    }
    let shape = Shape::widest_in(ui.available_width(), page.image().smallest_row());
    state.rows.take_if(|rows| rows.stamp != page.stamp || rows.shape != shape);
    let rows =
        state.rows.get_or_insert_with(|| Rows { stamp: page.stamp, shape, list: page.image().rows_of(shape.row) });
    if rows.list.is_empty() {
        return nothing(ui, "There are no bytes yet. Add a record, or read a tag that has NDEF memory.");
    }
    if ui.memory(|memory| memory.has_focus(id)) {
        widgets::hold_arrows(ui, id);
        state.typist.read_keys(ui, page, shape.cells, selection, wishes);
    }
    let strip = Panel::right("map").frame(Frame::NONE).show_separator_line(false).resizable(false);
    let strip = strip.exact_size(map::WIDTH).show(ui, |ui| ui.available_rect_before_wrap()).inner;
    let frame = ui.available_rect_before_wrap();
    let area = egui::ScrollArea::vertical().id_salt("bytes").auto_shrink(false);
    let area = area.scroll_source(ScrollSource::SCROLL_BAR | ScrollSource::MOUSE_WHEEL);
    let shown = area.show_viewport(ui, |ui, viewport| {
        let grid = Grid { origin: ui.max_rect().min + vec2(0.0, 4.0), shape, rows: &rows.list };
        let height = rows.list.len() as f32 * grid.row_height() + 8.0;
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

fn heading(ui: &mut Ui, numbering: Numbering, wishes: &mut Wishes<'_>) {
    widgets::title(ui, "Memory");
    widgets::right_aligned(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        wishes.icon_button(ui, Icon::Search, Command::Find);
        wishes.icon_button(ui, Icon::LocateFixed, Command::GoTo);
        let name = if numbering == Numbering::Hex { "Hex numbers" } else { "Decimal numbers" };
        if ui.add(egui::Button::new(egui::RichText::new(name).small()).frame_when_inactive(false)).clicked() {
            wishes.give(Command::ToggleNumbering);
        }
    });
}

fn follow_pointer(
    response: &Response,
    page: Page<'_>,
    grid: &Grid<'_>,
    selection: &mut Selection,
    typist: &mut Typist,
    wishes: &mut Wishes<'_>,
) {
    let Some(position) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
    let Some((offset, column)) = grid.byte_at(position) else { return };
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
    grid: &Grid<'_>,
    viewport: Rect,
    selection: &mut Selection,
    typist: &Typist,
    response: &Response,
) -> Range<usize> {
    let shown = grid.rows_in(viewport);
    let in_sight: Ranges = grid.rows[shown.clone()].iter().filter_map(Row::bytes).collect();
    let cursor = selection.cursor;
    let hidden = page.hidden_in(&Ranges::union([&in_sight, &cursor.into()]));
    response.widget_info(|| {
        let label = format!("Memory, {}: {}", page.image().place(cursor), hex_cell(page.image(), cursor, &hidden));
        WidgetInfo::labeled(egui::Role::Grid, true, label)
    });
    if std::mem::take(&mut selection.reveal.hex)
        && let Some(cell) = grid.cell_of(cursor)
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
