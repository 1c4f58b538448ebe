//! The decoded tree, as rows of which only those in sight are drawn.

mod paint;
mod rows;

use eframe::egui::{self, Event, Key, Rect, Response, Sense, TextEdit, Ui, WidgetInfo, vec2};

use self::rows::{Folding, Outline, Row};
use super::page::Page;
use super::selection::Selection;
use crate::field;
use crate::gui::theme::ROW_HEIGHT;
use crate::gui::widgets::{self, bar, nothing};

const ROWS_PER_PAGE: usize = 16;

#[derive(Default)]
pub(super) struct State {
    folding: Folding,
    filter: String,
    wants_filter_focus: bool,
}

impl State {
    pub fn open_all(&mut self) {
        self.folding = Folding::all(true);
    }

    pub fn fold_all(&mut self) {
        self.folding = Folding::all(false);
    }

    pub fn focus_filter(&mut self) {
        self.wants_filter_focus = true;
    }
}

/// What a person did to a row.
enum Move {
    Select(Vec<usize>),
    Toggle { path: Vec<usize>, was_open: bool },
}

impl Move {
    fn toggle(row: &Row<'_>) -> Self {
        Self::Toggle { path: row.path.clone(), was_open: row.is_open }
    }
}

pub(super) fn show(ui: &mut Ui, page: Page<'_>, selection: &mut Selection, state: &mut State) {
    filter_bar(ui, state);
    let selected = selection.fields(page.tree());
    if selection.reveal.tree {
        state.folding.open_along(&selected[..selected.len().saturating_sub(1)]);
    }
    let frame = ui.available_rect_before_wrap();
    let whole = ui.interact(frame, page.id("tree"), Sense::focusable_noninteractive());
    whole.widget_info(|| {
        let spoken = selected.last().map(|field| format!(", {}: {}", field.label, field.shown(page.secrets)));
        WidgetInfo::labeled(egui::Role::Tree, true, format!("Structure tree{}", spoken.unwrap_or_default()))
    });
    let filter = state.filter.trim().to_lowercase();
    let selected_path = selection.path[..selected.len()].to_vec();
    let outline = Outline {
        tree: page.tree(),
        folding: &state.folding,
        filter: &filter,
        secrets: page.secrets,
        selected: &selected_path,
    };
    let mut moves = Vec::new();
    if whole.has_focus() {
        widgets::hold_arrows(ui, whole.id);
        ui.input(|input| moves.extend(input.events.iter().filter_map(|event| key_move(event, &outline))));
    }
    let list = List { page, outline: &outline, whole: &whole };
    let area = egui::ScrollArea::vertical().id_salt("fields").auto_shrink(false);
    area.show_viewport(ui, |ui, viewport| list.show(ui, viewport, selection, &mut moves));
    widgets::focus_ring(ui, &whole, frame);
    for step in moves {
        match step {
            Move::Select(path) => selection.select_field(page.tree(), path),
            Move::Toggle { path, was_open } => state.folding.set(&field::along(page.tree(), &path), !was_open),
        }
        ui.ctx().request_repaint();
    }
}

fn filter_bar(ui: &mut Ui, state: &mut State) {
    bar(ui, "structure bar", |ui| {
        widgets::title(ui, "Structure");
        widgets::right_aligned(ui, |ui| {
            let width = ui.available_width().min(170.0);
            let field = TextEdit::singleline(&mut state.filter).hint_text("Filter").desired_width(width);
            let response = widgets::named_field(ui, "Filter the tree", field);
            if std::mem::take(&mut state.wants_filter_focus) {
                response.request_focus();
            }
        });
    });
}

struct List<'a> {
    page: Page<'a>,
    outline: &'a Outline<'a>,
    /// The tree as one widget, which holds the keyboard.
    whole: &'a Response,
}

impl List<'_> {
    fn show(&self, ui: &mut Ui, viewport: Rect, selection: &mut Selection, moves: &mut Vec<Move>) {
        let first = ((viewport.top() / ROW_HEIGHT) as usize).saturating_sub(1);
        let excerpt = self.outline.excerpt(first..(viewport.bottom() / ROW_HEIGHT) as usize + 1);
        if excerpt.total == 0 {
            let is_filtered = !self.page.tree().is_empty();
            return nothing(
                ui,
                if is_filtered { "No field matches. Shorten the filter." } else { "Nothing to show yet." },
            );
        }
        let (_, all) = ui.allocate_space(vec2(ui.available_width(), excerpt.total as f32 * ROW_HEIGHT + 8.0));
        let rect_of = |row: usize| {
            Rect::from_min_size(all.min + vec2(0.0, 4.0 + row as f32 * ROW_HEIGHT), vec2(all.width(), ROW_HEIGHT))
        };
        if std::mem::take(&mut selection.reveal.tree)
            && let Some(row) = excerpt.selected
        {
            ui.scroll_to_rect(rect_of(row).expand2(vec2(0.0, ROW_HEIGHT)), None);
        }
        for row in &excerpt.rows {
            moves.extend(self.row(ui, row, rect_of(row.number), excerpt.selected == Some(row.number), selection));
        }
    }

    fn row(&self, ui: &Ui, row: &Row<'_>, rect: Rect, is_selected: bool, selection: &mut Selection) -> Option<Move> {
        let value = row.field.shown(self.page.secrets);
        let response = ui.interact(rect, self.whole.id.with(row.number), Sense::CLICK);
        response.widget_info(|| {
            WidgetInfo::selected(egui::Role::TreeItem, true, is_selected, format!("{}: {value}", row.field.label))
        });
        if response.hovered() {
            selection.next_hover = row.field.ranges.clone();
        }
        let is_cut = paint::row(ui, self.page, rect, row, is_selected, &selection.hover);
        let response = widgets::explained(response, |ui| {
            if is_cut {
                widgets::paragraph(ui, value);
            }
            let labels = field::along(self.page.tree(), &row.path).into_iter().rev().map(|field| &*field.label);
            widgets::remark(ui, field::explain(labels).unwrap_or_default());
        });
        let arrow_end = rect.left() + (row.depth() as f32 + 1.5) * paint::INDENT;
        let is_on_arrow = response.interact_pointer_pos().is_some_and(|position| position.x < arrow_end);
        if !row.field.children.is_empty() && (response.double_clicked() || (response.clicked() && is_on_arrow)) {
            return Some(Move::toggle(row));
        }
        if !response.clicked() {
            return None;
        }
        self.whole.request_focus();
        Some(Move::Select(row.path.clone()))
    }
}

fn key_move(event: &Event, outline: &Outline<'_>) -> Option<Move> {
    let Event::Key { key, pressed: true, .. } = event else { return None };
    let counted = outline.excerpt(0..0);
    let at = counted.selected.unwrap_or(0);
    let mut row = outline.row(at)?;
    let target = match key {
        Key::ArrowDown => counted.selected.map_or(0, |at| at + 1),
        Key::ArrowUp => at.saturating_sub(1),
        Key::PageDown => at + ROWS_PER_PAGE,
        Key::PageUp => at.saturating_sub(ROWS_PER_PAGE),
        Key::Home => 0,
        Key::End => usize::MAX,
        Key::ArrowRight if row.is_open => at + 1,
        Key::ArrowLeft if !row.is_open => {
            row.path.pop();
            return (!row.path.is_empty()).then_some(Move::Select(row.path));
        }
        Key::ArrowRight | Key::ArrowLeft | Key::Enter | Key::Space => return Some(Move::toggle(&row)),
        _ => return None,
    };
    Some(Move::Select(outline.row(target.min(counted.total - 1))?.path))
}
