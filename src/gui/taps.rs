//! The tap list. Only the rows in sight are drawn.

use eframe::egui::{self, Frame, Panel, Rect, TextEdit, Ui, pos2, vec2};

use super::command::Command;
use super::icons::{self, Icon};
use super::theme::{self, Palette};
use super::widgets::{self, bar, paint_line};
use super::wishes::Wishes;
use crate::workbench::clock;
use crate::workbench::desk::{Action, TapAction, TapList};
use crate::workbench::taps::{Arrangement, Column, Marks, Tap};

const ROW_HEIGHT: f32 = 40.0;
/// In a narrower window the list would leave no room for the tag.
const NARROWEST_WINDOW: f32 = 800.0;

/// The rows' order, and what it was made from.
struct Arranged {
    revision: u64,
    arrangement: Arrangement,
    indices: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Looks {
    pub is_hidden: bool,
    arrangement: Arrangement,
    arranged: Option<Arranged>,
    /// The tap that has been scrolled to.
    revealed: Option<usize>,
}

/// `shown` is the tap whose reading is on screen.
pub(super) fn show(ui: &mut Ui, list: &TapList, shown: Option<usize>, looks: &mut Looks, wishes: &mut Wishes<'_>) {
    let room = ui.available_width();
    if looks.is_hidden || list.taps.all().is_empty() || room < NARROWEST_WINDOW {
        return;
    }
    let width = (room * 0.18).clamp(284.0, 460.0);
    let panel = Panel::left(("taps", widgets::size_class(room))).frame(Frame::new().fill(Palette::of(ui).surface));
    panel.resizable(true).default_size(width).size_range(200.0..=room * 0.5).show(ui, |ui| {
        ui.take_available_space();
        bar(ui, "taps bar", |ui| heading(ui, list.taps.all().len(), &mut looks.arrangement, wishes));
        ui.spacing_mut().item_spacing.y = 0.0;
        rows(ui, list, shown, looks, wishes);
    });
}

fn heading(ui: &mut Ui, count: usize, arrangement: &mut Arrangement, wishes: &mut Wishes<'_>) {
    widgets::title(ui, &format!("Taps {count}"));
    widgets::right_aligned(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        wishes.icon_button(ui, Icon::Trash2, Command::ClearTaps);
        wishes.icon_button(ui, Icon::Download, Command::ExportTaps);
        let sort = widgets::icon_button(ui, Icon::ArrowUpDown, "Sort the taps", true);
        egui::Popup::menu(&sort).show(|ui| {
            for column in Column::ALL {
                ui.radio_value(&mut arrangement.by, column, format!("By {}", column.name()));
            }
            ui.separator();
            ui.checkbox(&mut arrangement.is_reversed, "In reverse");
        });
        let filter = TextEdit::singleline(&mut arrangement.filter).hint_text("Filter");
        widgets::named_field(ui, "Filter the taps", filter.desired_width(ui.available_width() - 12.0));
    });
}

fn rows(ui: &mut Ui, list: &TapList, shown: Option<usize>, looks: &mut Looks, wishes: &mut Wishes<'_>) {
    looks.arranged.take_if(|old| old.revision != list.revision || old.arrangement != looks.arrangement);
    let Arranged { indices, .. } = looks.arranged.get_or_insert_with(|| Arranged {
        revision: list.revision,
        arrangement: looks.arrangement.clone(),
        indices: list.taps.arranged(&looks.arrangement),
    });
    if indices.is_empty() {
        return widgets::nothing(ui, "No tap matches. Shorten the filter.");
    }
    let is_newly_shown = std::mem::replace(&mut looks.revealed, shown) != shown;
    let area = egui::ScrollArea::vertical().id_salt("taps").auto_shrink(false);
    area.show_rows(ui, ROW_HEIGHT, indices.len(), |ui, in_sight| {
        if is_newly_shown && let Some(position) = indices.iter().position(|index| Some(*index) == shown) {
            let y = ui.cursor().top() + (position as f32 - in_sight.start as f32) * ROW_HEIGHT;
            ui.scroll_to_rect(Rect::from_min_size(pos2(0.0, y), vec2(0.0, ROW_HEIGHT)), None);
        }
        for &index in &indices[in_sight] {
            row(ui, list, index, shown == Some(index), wishes);
        }
    });
}

fn row(ui: &mut Ui, list: &TapList, index: usize, is_shown: bool, wishes: &mut Wishes<'_>) {
    let tap = &list.taps.all()[index];
    let marks = list.taps.marks(index);
    let label = format!("Tap {}: {}, {} {}", index + 1, tap.content, tap.grade.key(), marks.words().join(", "));
    let response = widgets::list_row(ui, ROW_HEIGHT, is_shown, label.trim_end());
    if marks.differs_from.is_some() && !is_shown {
        ui.painter().rect_filled(response.rect, 0, Palette::of(ui).wash(Palette::of(ui).warning));
    }
    paint(ui, response.rect, index, tap, marks);
    if response.clicked() && ui.input(|input| input.modifiers.command) {
        wishes.give(Command::CompareWithTap(index));
    } else if response.clicked() {
        wishes.act(Action::Taps(TapAction::Show(index)));
    }
    response.context_menu(|ui| {
        wishes.menu_entry(ui, Command::CompareWithTap(index));
        if ui.button("Copy the UID").clicked() {
            ui.ctx().copy_text(tap.printed_uid());
        }
    });
    widgets::explained(response, |ui| {
        widgets::paragraph(ui, &tap.sentence);
        widgets::remark(ui, format!("{} with {}", clock::local(tap.time), tap.reader));
        widgets::remark(ui, "Right-click to compare it with what is on screen.");
    });
}

fn paint(ui: &Ui, rect: Rect, index: usize, tap: &Tap, marks: Marks) {
    let palette = Palette::of(ui);
    let colour = palette.grade(tap.grade);
    let first = Rect::from_min_max(rect.min + vec2(28.0, 2.0), pos2(rect.right() - 6.0, rect.center().y + 1.0));
    icons::paint(ui.painter(), icons::of_grade(tap.grade), first.left_center() - vec2(13.0, 0.0), 16.0, colour);
    let note = widgets::line(ui, tap.grade.key(), theme::small(), colour, first.width());
    let note_start = pos2(first.right() - note.size().x, first.center().y - note.size().y / 2.0);
    ui.painter().galley(note_start, note, colour);
    let content = tap.content.strip_prefix("https://").unwrap_or(&tap.content);
    paint_line(ui, first.with_max_x(note_start.x - 6.0), content, theme::body(), palette.text);

    let mut second = first.translate(vec2(0.0, 17.0)).with_min_x(rect.left() + 9.0);
    let tiny = egui::FontId::proportional(11.0);
    second.min.x += paint_line(ui, second, &(index + 1).to_string(), tiny.clone(), palette.text).max(13.0) + 6.0;
    for mark in marks.words() {
        second.min.x += paint_line(ui, second, &mark, theme::strong(11.0), palette.warning) + 6.0;
    }
    let demo = if tap.is_simulated() { "demo · " } else { "" };
    let details = format!("{demo}{} · {} · {}", clock::brief(tap.time), tap.chip, tap.printed_uid());
    paint_line(ui, second, &details, tiny, palette.faint);
    ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, egui::Stroke::new(1.0, palette.panel));
}
