//! The decoded tree, as rows of which only those in sight are drawn.

use std::collections::HashMap;

use eframe::egui::{self, Event, Key, Rect, Sense, TextEdit, Ui, WidgetInfo, pos2, vec2};

use super::{bar, nothing};
use crate::field::{self, Field, Secrets};
use crate::gui::tab::Tab;
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, Icon, paint_icon, paint_line};

const INDENT: f32 = 14.0;
/// With more records than this, they start folded.
const FEW_RECORDS: usize = 4;
const ROWS_PER_PAGE: usize = 16;

#[derive(Default)]
pub(in crate::gui) struct State {
    /// What has been opened or folded by hand, by [`key`].
    chosen: HashMap<u64, bool>,
    /// Set by Expand all and Collapse all.
    all: Option<bool>,
    filter: String,
    pub wants_filter_focus: bool,
}

impl State {
    pub fn set_all(&mut self, is_open: bool) {
        self.chosen.clear();
        self.all = Some(is_open);
    }
}

/// Names a field by its labels, so that it stays open while others come and go.
fn key(parent: u64, field: &Field) -> u64 {
    field
        .label
        .bytes()
        .fold(parent.rotate_left(7) ^ 0x9e37_79b9, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}

#[derive(Clone, Copy)]
struct Row<'t> {
    field: &'t Field,
    key: u64,
    depth: usize,
    /// Its number among its parent's children, and its parent's row.
    index: usize,
    parent: Option<usize>,
    is_open: bool,
}

struct Flattener<'t, 's> {
    rows: Vec<Row<'t>>,
    state: &'s State,
    filter: String,
    secrets: Secrets,
}

impl<'t> Flattener<'t, '_> {
    fn add(&mut self, fields: &'t [Field], parent: Option<usize>) {
        let (parent_key, depth) = parent.map_or((0, 0), |parent| (self.rows[parent].key, self.rows[parent].depth + 1));
        let has_few = fields.iter().filter(|field| field.label.starts_with("Record ")).nth(FEW_RECORDS).is_none();
        for (index, field) in fields.iter().enumerate() {
            let (row, is_parent) = (self.rows.len(), !field.children.is_empty());
            let key = if is_parent { key(parent_key, field) } else { 0 };
            let leads_to_message = || {
                ["NDEF TLV", "NDEF file", "NDEF message", "Records without a TLV", "Payload", "Credential", "JSON"]
                    .contains(&&*field.label)
                    || (has_few && field.label.starts_with("Record "))
            };
            let is_open = is_parent
                && (!self.filter.is_empty()
                    || self.state.chosen.get(&key).copied().or(self.state.all).unwrap_or_else(leads_to_message));
            self.rows.push(Row { field, key, depth, index, parent, is_open });
            if is_open {
                self.add(&field.children, Some(row));
            }
            let matches = || {
                [&*field.label, field.shown(self.secrets)].iter().any(|text| text.to_lowercase().contains(&self.filter))
            };
            if !self.filter.is_empty() && self.rows.len() == row + 1 && !matches() {
                self.rows.pop();
            }
        }
    }
}

fn path_of(rows: &[Row<'_>], row: usize) -> Vec<usize> {
    let mut path: Vec<_> =
        std::iter::successors(Some(row), |row| rows[*row].parent).map(|row| rows[row].index).collect();
    path.reverse();
    path
}

enum Action {
    Select(Vec<usize>),
    SetOpen(u64, bool),
}

pub(super) fn show(tab: &mut Tab, ui: &mut Ui, secrets: Secrets) {
    bar(ui, "structure bar", |ui| {
        ui.label("Structure");
        widgets::right_aligned(ui, |ui| {
            let field = TextEdit::singleline(&mut tab.tree.filter)
                .hint_text("Filter")
                .desired_width(ui.available_width().min(170.0));
            let response = widgets::named_field(ui, "Filter the tree", field);
            if std::mem::take(&mut tab.tree.wants_filter_focus) {
                response.request_focus();
            }
        });
    });
    let (tree, wants_reveal) = (&tab.document.analysis().tree, std::mem::take(&mut tab.reveal.tree));
    let selected = field::along(tree, &tab.selection.path);
    if wants_reveal {
        let mut parent = 0;
        for field in &selected[..selected.len().saturating_sub(1)] {
            parent = key(parent, field);
            tab.tree.chosen.insert(parent, true);
        }
    }
    let mut flattener =
        Flattener { rows: Vec::new(), state: &tab.tree, filter: tab.tree.filter.trim().to_lowercase(), secrets };
    flattener.add(tree, None);
    let rows = flattener.rows;
    if rows.is_empty() {
        return nothing(
            ui,
            if tree.is_empty() { "Nothing to show yet." } else { "No field matches. Shorten the filter." },
        );
    }
    let current = selected.last().and_then(|field| rows.iter().position(|row| std::ptr::eq(row.field, *field)));
    let frame = ui.available_rect_before_wrap();
    let whole = ui.interact(frame, egui::Id::unique(("tree", tab.id)), Sense::focusable_noninteractive());
    let spoken =
        selected.last().map(|field| format!(", {}: {}", field.label, field.shown(secrets))).unwrap_or_default();
    whole.widget_info(|| WidgetInfo::labeled(egui::Role::Tree, true, format!("Structure tree{spoken}")));
    let mut actions = if whole.has_focus() { keys(ui, whole.id, &rows, current) } else { Vec::new() };
    let mut hover = None;
    egui::ScrollArea::vertical().id_salt("fields").auto_shrink(false).show_viewport(ui, |ui, viewport| {
        let (_, all) = ui.allocate_space(vec2(ui.available_width(), rows.len() as f32 * ROW_HEIGHT + 8.0));
        let rect_of = |row: usize| {
            Rect::from_min_size(all.min + vec2(0.0, 4.0 + row as f32 * ROW_HEIGHT), vec2(all.width(), ROW_HEIGHT))
        };
        current
            .filter(|_| wants_reveal)
            .into_iter()
            .for_each(|row| ui.scroll_to_rect(rect_of(row).expand2(vec2(0.0, ROW_HEIGHT)), None));
        let shown = ((viewport.top() / ROW_HEIGHT) as usize).saturating_sub(1)
            ..((viewport.bottom() / ROW_HEIGHT) as usize + 1).min(rows.len());
        for index in shown {
            let (row, rect) = (rows[index], rect_of(index));
            let response = ui.interact(rect, whole.id.with(index), Sense::CLICK);
            response.widget_info(|| {
                WidgetInfo::selected(
                    egui::Role::TreeItem,
                    true,
                    current == Some(index),
                    format!("{}: {}", row.field.label, row.field.shown(secrets)),
                )
            });
            let is_on_arrow = response
                .interact_pointer_pos()
                .is_some_and(|position| position.x < rect.left() + (row.depth as f32 + 1.5) * INDENT);
            if !row.field.children.is_empty() && (response.double_clicked() || (response.clicked() && is_on_arrow)) {
                actions.push(Action::SetOpen(row.key, !row.is_open));
            } else if response.clicked() {
                actions.push(Action::Select(path_of(&rows, index)));
                whole.request_focus();
            }
            hover = hover.take().or(response.hovered().then(|| row.field.ranges.clone()));
            let is_cut = paint_row(tab, ui, rect, &row, current == Some(index), secrets);
            response.on_hover_ui(|ui| {
                let labels =
                    std::iter::successors(Some(index), |row| rows[*row].parent).map(|row| &*rows[row].field.label);
                is_cut.then(|| widgets::paragraph(ui, row.field.shown(secrets)));
                widgets::remark(ui, field::explain(labels).unwrap_or_default());
            });
        }
    });
    widgets::focus_ring(ui, &whole, frame);
    hover.into_iter().for_each(|ranges| tab.next_hover = ranges);
    for action in actions {
        match action {
            Action::Select(path) => tab.select_field(path),
            Action::SetOpen(key, is_open) => _ = tab.tree.chosen.insert(key, is_open),
        }
        ui.ctx().request_repaint();
    }
}

fn keys(ui: &Ui, id: egui::Id, rows: &[Row<'_>], current: Option<usize>) -> Vec<Action> {
    widgets::hold_arrows(ui, id);
    let (at, last) = (current.unwrap_or(0), rows.len() - 1);
    let (row, select) = (rows[at], |row: usize| Action::Select(path_of(rows, row.min(last))));
    let action = |event: &Event| match *event {
        Event::Key { key, pressed: true, .. } => Some(match key {
            Key::ArrowDown => select(current.map_or(0, |at| at + 1)),
            Key::ArrowUp => select(at.saturating_sub(1)),
            Key::PageDown => select(at + ROWS_PER_PAGE),
            Key::PageUp => select(at.saturating_sub(ROWS_PER_PAGE)),
            Key::Home => select(0),
            Key::End => select(last),
            Key::ArrowRight if row.is_open => select(at + 1),
            Key::ArrowLeft if !row.is_open => select(row.parent?),
            Key::ArrowRight | Key::ArrowLeft | Key::Enter | Key::Space => Action::SetOpen(row.key, !row.is_open),
            _ => return None,
        }),
        _ => None,
    };
    ui.input(|input| input.events.iter().filter_map(action).collect())
}

/// True if the value did not fit.
fn paint_row(tab: &Tab, ui: &Ui, rect: Rect, row: &Row<'_>, is_selected: bool, secrets: Secrets) -> bool {
    let (palette, field, image) = (Palette::of(ui), row.field, tab.document.image());
    let is_hovered = !tab.hover.is_empty()
        && field.mask.is_none()
        && (field.ranges == tab.hover
            || (!row.is_open && tab.hover.start().is_some_and(|start| field.ranges.contains(start))));
    if is_selected || is_hovered {
        ui.painter().rect_filled(rect, 0, if is_selected { palette.selection } else { palette.panel });
    }
    let mut left = rect.left() + 6.0 + row.depth as f32 * INDENT;
    if !field.children.is_empty() {
        paint_icon(
            ui.painter(),
            if row.is_open { Icon::Down } else { Icon::Right },
            pos2(left + 6.0, rect.center().y),
            palette.faint,
        );
    } else if field.mask.is_none() && !field.ranges.is_empty() {
        ui.painter().rect_filled(
            Rect::from_center_size(pos2(left + 6.0, rect.center().y), vec2(8.0, 10.0)),
            2,
            palette.byte(field.role).0,
        );
    }
    left += INDENT + 3.0;
    let span = |left: f32, right: f32| Rect::from_x_y_ranges(left..=right.max(left), rect.y_range());
    if let Some(bits) = crate::workbench::report::bit_pattern(image, field) {
        left += paint_line(
            ui,
            span(left, rect.right()),
            &bits,
            theme::mono(),
            if is_selected { palette.accent } else { palette.faint },
        ) + 8.0;
    }
    left += paint_line(ui, span(left, rect.right() - 40.0), &field.label, theme::body(), palette.text) + 12.0;
    let value = span(left.max(rect.left() + (rect.width() * 0.5).min(290.0)), rect.right() - 22.0);
    let is_faulty =
        field.mask.is_none() && !row.is_open && field.ranges.iter().any(|range| tab.derived.faulty.overlaps(&range));
    let points_here = |finding: &&field::Finding| finding.ranges.iter().any(|range| field.ranges.overlaps(&range));
    if let Some(finding) = is_faulty.then(|| tab.document.analysis().findings.iter().find(points_here)).flatten() {
        widgets::paint_severity(ui.painter(), palette, finding.severity(), rect.right_center() - vec2(11.0, 0.0));
    }
    let ink =
        if field.children.is_empty() || field.label.starts_with("Record ") { palette.text } else { palette.faint };
    paint_line(ui, value, field.shown(secrets), theme::body(), ink) > value.width() - 16.0
}
