//! The hex view. Only the lines in sight are drawn.

use std::ops::Range;

use eframe::egui::{self, Align2, Frame, Panel, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use super::{bar, hex_input, map, nothing};
use crate::field::{Ranges, Role, Secrets, text};
use crate::gui::command::Command;
use crate::gui::tab::Tab;
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::{App, chrome, widgets};
use crate::tag::Row;
use crate::workbench::input::Notation;
use crate::workbench::report::{hex_cell, text_cell};

const ADDRESS_WIDTH: f32 = 46.0;
const CELL_WIDTH: f32 = 23.0;
const CHAR_WIDTH: f32 = 8.5;
const COLUMN_GAP: f32 = 10.0;
/// The map, the scroll bar and a margin.
const TRIMMINGS: f32 = map::WIDTH + 22.0;
pub(super) const NARROWEST: f32 = 250.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Column {
    #[default]
    Hex,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::gui) enum Question {
    Find,
    GoTo,
}

#[derive(Default)]
pub(in crate::gui) struct State {
    pub(super) column: Column,
    /// The first digit of the byte at the cursor has been typed.
    pub(super) is_half_typed: bool,
    pub(super) question: Option<hex_input::Asked>,
}

impl State {
    pub fn forget_half_byte(&mut self) {
        self.is_half_typed = false;
    }

    pub fn ask(&mut self, question: Question) {
        self.question = Some(hex_input::Asked::new(question));
    }
}

fn width_for(cells: usize) -> f32 {
    ADDRESS_WIDTH + cells as f32 * (CELL_WIDTH + CHAR_WIDTH) + COLUMN_GAP + TRIMMINGS
}

/// A block that is too wide for the pane goes on two or four lines.
fn cells_per_line(unit: usize, width: f32) -> usize {
    [1, 2, 4, 8]
        .into_iter()
        .map(|parts| unit.div_ceil(parts))
        .find(|cells| width_for(*cells) <= width + 1.0)
        .unwrap_or(1)
}

pub(super) fn natural_width(unit: usize, most: f32) -> f32 {
    // The tree gets some slack, unless that would leave less than half a block to a line.
    width_for(cells_per_line(unit, most - 80.0).max(cells_per_line(unit, most).min(8))).max(NARROWEST)
}

/// Where everything lies, for one frame.
struct Grid {
    origin: Pos2,
    cells: usize,
    lines_per_row: usize,
}

impl Grid {
    fn row_height(&self) -> f32 {
        self.lines_per_row as f32 * ROW_HEIGHT
    }

    fn text_start(&self) -> f32 {
        ADDRESS_WIDTH + self.cells as f32 * CELL_WIDTH + COLUMN_GAP
    }

    fn cell(&self, row: usize, index: usize, column: Column) -> Rect {
        let (left, width) =
            if column == Column::Hex { (ADDRESS_WIDTH, CELL_WIDTH) } else { (self.text_start(), CHAR_WIDTH) };
        let top = row as f32 * self.row_height() + (index / self.cells) as f32 * ROW_HEIGHT;
        Rect::from_min_size(
            self.origin + vec2(left + (index % self.cells) as f32 * width, top),
            vec2(width, ROW_HEIGHT),
        )
    }

    fn byte_at(&self, rows: &[Row], position: Pos2) -> Option<(usize, Column)> {
        let at = position - self.origin;
        let line = (at.y.max(0.0) / ROW_HEIGHT) as usize;
        let Row::Bytes { range, .. } = rows.get(line / self.lines_per_row)? else { return None };
        let (column, cell) = match at.x - self.text_start() {
            past if past >= -COLUMN_GAP / 2.0 => (Column::Text, past / CHAR_WIDTH),
            _ => (Column::Hex, (at.x - ADDRESS_WIDTH) / CELL_WIDTH),
        };
        let index = line % self.lines_per_row * self.cells + (cell.max(0.0) as usize).min(self.cells - 1);
        Some(((range.start + index).min(range.end - 1), column))
    }
}

pub(super) fn show(app: &mut App, ui: &mut Ui, is_editable: bool) {
    let secrets = app.secrets;
    bar(ui, "memory bar", |ui| {
        ui.label("Memory");
        widgets::right_aligned(ui, |ui| {
            chrome::command_button(app, ui, "Go to", Command::GoTo);
            chrome::command_button(app, ui, "Find", Command::Find);
        });
    });
    let Some(tab) = app.current_mut() else { return };
    let id = egui::Id::unique(("hex", tab.id));
    hex_input::question_bar(tab, ui, id);
    if ui.available_height() > 200.0 {
        Panel::bottom("legend").frame(Frame::new().inner_margin(6)).show(ui, legend);
    }
    if tab.derived.rows.is_empty() {
        return nothing(ui, "There are no bytes yet. Add a record, or read a tag that has NDEF memory.");
    }
    let cells = cells_per_line(tab.document.image().unit, ui.available_width());
    if ui.memory(|memory| memory.has_focus(id)) {
        widgets::hold_arrows(ui, id);
        hex_input::keys(tab, ui, cells, is_editable);
        tab.refresh();
    }
    let strip = Panel::right("map")
        .frame(Frame::NONE)
        .show_separator_line(false)
        .resizable(false)
        .exact_size(map::WIDTH)
        .show(ui, |ui| ui.available_rect_before_wrap())
        .inner;
    let frame = ui.available_rect_before_wrap();
    let scrolled = egui::ScrollArea::vertical()
        .id_salt("bytes")
        .auto_shrink(false)
        .scroll_source(egui::scroll_area::ScrollSource::SCROLL_BAR | egui::scroll_area::ScrollSource::MOUSE_WHEEL);
    let (response, in_sight) =
        scrolled.show_viewport(ui, |ui, viewport| bytes(tab, ui, id, viewport, cells, secrets)).inner;
    widgets::focus_ring(ui, &response, frame);
    map::show(tab, ui, strip, in_sight);
    response.context_menu(|ui| {
        Notation::ALL.into_iter().for_each(|notation| chrome::menu_command(app, ui, Command::Copy(notation)))
    });
}

/// Also gives the bytes that are in sight.
fn bytes(
    tab: &mut Tab,
    ui: &mut Ui,
    id: egui::Id,
    viewport: Rect,
    cells: usize,
    secrets: Secrets,
) -> (egui::Response, Range<usize>) {
    let grid = Grid {
        origin: ui.max_rect().min + vec2(0.0, 4.0),
        cells,
        lines_per_row: tab.document.image().unit.div_ceil(cells),
    };
    let (_, whole) =
        ui.allocate_space(vec2(ui.available_width(), tab.derived.rows.len() as f32 * grid.row_height() + 8.0));
    let response = ui.interact(whole, id, Sense::click_and_drag());
    let pointed = response
        .interact_pointer_pos()
        .or(response.hover_pos())
        .and_then(|position| grid.byte_at(&tab.derived.rows, position));
    if let Some((offset, column)) = pointed {
        let (is_pressed, is_extending) = ui.input(|input| (input.pointer.primary_pressed(), input.modifiers.shift));
        if is_pressed || (response.dragged_by(egui::PointerButton::Primary) && offset != tab.selection.cursor) {
            tab.select_bytes(if is_pressed && !is_extending { offset } else { tab.selection.anchor }, offset);
            tab.hex.column = column;
            tab.document.close_step();
            response.request_focus();
        }
        let tree = &tab.document.analysis().tree;
        tab.next_hover = crate::field::along(tree, &crate::field::path_to(tree, offset))
            .last()
            .map(|field| field.ranges.clone())
            .unwrap_or_default();
    }
    let (image, rows, cursor) = (tab.document.image(), &tab.derived.rows, tab.selection.cursor);
    let no_secrets = Ranges::default();
    let hidden = if secrets == Secrets::Hidden { &tab.derived.secrets } else { &no_secrets };
    response.widget_info(|| {
        WidgetInfo::labeled(
            egui::Role::Grid,
            true,
            format!("Memory, {}: {}", image.place(cursor), hex_cell(image, cursor, hidden)),
        )
    });
    if std::mem::take(&mut tab.reveal.hex)
        && let Some((row, start)) = rows
            .iter()
            .enumerate()
            .find_map(|(index, row)| Some((index, row.bytes().filter(|range| range.contains(&cursor))?.start)))
    {
        ui.scroll_to_rect(grid.cell(row, cursor - start, Column::Hex).expand2(vec2(0.0, ROW_HEIGHT)), None);
    }
    let first = ((viewport.top() / grid.row_height()) as usize).saturating_sub(1).min(rows.len());
    let shown = first..((viewport.bottom() / grid.row_height()) as usize + 1).clamp(first, rows.len());
    shown.clone().for_each(|row| paint_row(tab, ui, &grid, row, hidden, response.has_focus()));
    let in_sight: Ranges = rows[shown].iter().filter_map(Row::bytes).collect();
    (response, in_sight.start().unwrap_or(0)..in_sight.end().unwrap_or(0))
}

fn paint_row(tab: &Tab, ui: &Ui, grid: &Grid, row: usize, hidden: &Ranges, has_focus: bool) {
    let (palette, painter, image) = (Palette::of(ui), ui.painter(), tab.document.image());
    let first = grid.cell(row, 0, Column::Hex);
    let (address, range) = match &tab.derived.rows[row] {
        Row::Bytes { address, range } => (address, range.clone()),
        Row::Heading(heading) => {
            let bottom = first.top() + grid.row_height() - ROW_HEIGHT / 2.0;
            painter.text(pos2(grid.origin.x + 8.0, bottom), Align2::LEFT_CENTER, heading, theme::body(), palette.faint);
            return;
        }
    };
    painter.text(first.left_center() - vec2(8.0, 0.0), Align2::RIGHT_CENTER, address, theme::mono(), palette.faint);
    for (index, offset) in range.enumerate() {
        let (is_selected, is_hovered) = (tab.selection.ranges.contains(offset), tab.hover.contains(offset));
        let is_cursor = has_focus && offset == tab.selection.cursor;
        // The hex column keeps its tints under a selection; the text column carries the highlight.
        let (tint, ink) = palette.byte(tab.derived.roles[offset]);
        let highlight = match () {
            () if is_selected => (palette.accent, palette.on_fill),
            () if is_hovered => (palette.selection, palette.text),
            () => (palette.surface, ink),
        };
        let hex_colours =
            if is_cursor || (is_selected && tab.selection.ranges.len() <= 2) { highlight } else { (tint, ink) };
        let cells = [
            (Column::Hex, hex_cell(image, offset, hidden), hex_colours),
            (Column::Text, text_cell(image, offset, hidden).into(), highlight),
        ];
        for (column, shown, (fill, ink)) in cells {
            let cell = grid.cell(row, index, column);
            if fill != palette.surface {
                painter.rect_filled(cell, 0, fill);
            }
            painter.text(cell.center(), Align2::CENTER_CENTER, shown, theme::mono(), ink);
            if is_cursor && column == tab.hex.column {
                painter.rect_stroke(cell, 0, Stroke::new(2.0, palette.text), StrokeKind::Inside);
            }
        }
        let cell = grid.cell(row, index, Column::Hex);
        let marks = [
            (Mark::Locked, &tab.document.analysis().locked),
            (Mark::Changed, &tab.derived.changed),
            (Mark::Faulty, &tab.derived.faulty),
        ];
        marks
            .into_iter()
            .filter(|(_, ranges)| ranges.contains(offset))
            .for_each(|(mark, _)| mark.paint(ui, cell, hex_colours.1));
        let neighbours = [
            offset.checked_sub(grid.cells),
            Some(offset + grid.cells),
            (index % grid.cells > 0).then(|| offset - 1),
            ((index + 1) % grid.cells > 0).then_some(offset + 1),
        ];
        for (ranges, stroke) in
            [(&tab.hover, Stroke::new(1.0, palette.faint)), (&tab.selection.ranges, Stroke::new(2.0, palette.accent))]
        {
            if ranges.contains(offset) {
                outline(ui, cell, neighbours.map(|neighbour| !neighbour.is_some_and(|at| ranges.contains(at))), stroke);
            }
        }
    }
}

/// Draws those of a cell's top, bottom, left and right edges that border a region.
fn outline(ui: &Ui, cell: Rect, is_border: [bool; 4], stroke: Stroke) {
    let inner = cell.shrink(stroke.width);
    let edges = [
        cell.with_max_y(inner.top()),
        cell.with_min_y(inner.bottom()),
        cell.with_max_x(inner.left()),
        cell.with_min_x(inner.right()),
    ];
    for (edge, _) in edges.into_iter().zip(is_border).filter(|(_, is_border)| *is_border) {
        ui.painter().rect_filled(edge, 0, stroke.color);
    }
}

/// States that show by their shape, whatever the colours.
#[derive(Clone, Copy)]
enum Mark {
    Locked,
    Changed,
    Faulty,
}

impl Mark {
    fn paint(self, ui: &Ui, cell: Rect, ink: egui::Color32) {
        let (painter, palette) = (ui.painter(), Palette::of(ui));
        match self {
            Self::Locked => {
                _ = painter.add(egui::Shape::convex_polygon(
                    vec![cell.left_top(), cell.left_top() + vec2(6.0, 0.0), cell.left_top() + vec2(0.0, 6.0)],
                    ink,
                    Stroke::NONE,
                ))
            }
            Self::Changed => _ = painter.hline(cell.x_range().shrink(3.0), cell.bottom() - 2.5, Stroke::new(2.0, ink)),
            Self::Faulty => _ = painter.rect_stroke(cell, 2, Stroke::new(1.5, palette.error), StrokeKind::Inside),
        }
    }
}

fn legend(ui: &mut Ui) {
    let palette = Palette::of(ui);
    let roles = Role::ALL
        .map(|role| (if role == Role::Unknown { "?? unknown" } else { role.name() }, palette.byte(role), None));
    let marks = [("locked", Mark::Locked), ("changed", Mark::Changed), ("finding", Mark::Faulty)]
        .map(|(name, mark)| (name, (palette.surface, palette.text), Some(mark)));
    ui.spacing_mut().interact_size.y = 17.0;
    ui.spacing_mut().item_spacing = vec2(3.0, 3.0);
    ui.horizontal_wrapped(|ui| {
        for (name, (fill, ink), mark) in roles.into_iter().chain(marks) {
            let galley =
                ui.painter().layout_no_wrap(text::capitalised(name), egui::TextStyle::Small.resolve(ui.style()), ink);
            let (_, rect) = ui.allocate_space(vec2(galley.size().x + 8.0, 18.0));
            ui.painter().rect_filled(rect, 2, fill);
            ui.painter().galley(rect.center() - galley.size() / 2.0, galley, ink);
            mark.into_iter().for_each(|mark| mark.paint(ui, rect, ink));
        }
    });
}
