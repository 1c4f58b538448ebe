//! The document compared with how it was, with a tag, or with another tab.

use eframe::egui::{self, ComboBox, FontId, Ui};

use super::page::Page;
use super::selection::Selection;
use crate::field::Secrets;
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, Icon, nothing, paint_line};
use crate::tag::Image;
use crate::workbench::compare::{Comparison, Difference};
use crate::workbench::desk::{ReaderState, Shelf, Stamp, Standing, Tab, TabId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    Original,
    OnReader,
    PreviousTag,
    Tab(TabId),
}

/// Something that the tab on screen can be compared with.
pub(super) struct Other<'d> {
    source: Source,
    name: String,
    image: &'d Image,
}

/// A comparison, and what it was made from.
struct Cached {
    stamp: Stamp,
    other: Image,
    secrets: Secrets,
    comparison: Comparison,
}

#[derive(Default)]
pub(super) struct State {
    chosen: Option<Source>,
    cached: Option<Cached>,
}

/// The likeliest comes first.
pub(super) fn others<'d>(tab: &'d Tab, shelf: &'d Shelf, reader: &'d ReaderState) -> Vec<Other<'d>> {
    let is_on_reader = |tab| shelf.standing(tab, reader) == Standing::OnReader;
    let is_reading = tab.document.reading().is_some();
    let mut others = Vec::new();
    if let Some(reading) = reader.reading().filter(|_| !is_on_reader(tab)) {
        others.push(Other { source: Source::OnReader, name: "The tag on the reader".into(), image: &reading.image });
    }
    for other in shelf.tabs().iter().filter(|other| other.id != tab.id && !is_on_reader(other)) {
        let name = shelf.title(other, reader);
        others.push(Other { source: Source::Tab(other.id), name, image: other.document.image() });
    }
    if let Some(previous) = shelf.previous() {
        let other = Other { source: Source::PreviousTag, name: "The reading before".into(), image: &previous.image };
        others.insert(if is_on_reader(tab) { 0 } else { others.len() }, other);
    }
    let name = if is_reading { "The tag as read" } else { "As opened or saved" };
    let original = Other { source: Source::Original, name: name.into(), image: tab.document.original() };
    // An unedited document does not differ from itself.
    others.insert(if tab.document.is_dirty() { 0 } else { others.len() }, original);
    others
}

fn chosen<'o, 'd>(others: &'o [Other<'d>], state: &State) -> Option<&'o Other<'d>> {
    others.iter().find(|other| Some(other.source) == state.chosen).or(others.first())
}

pub(super) fn choice(ui: &mut Ui, others: &[Other<'_>], state: &mut State) {
    let Some(chosen) = chosen(others, state) else { return };
    let menu = ComboBox::from_id_salt("compare").width(190.0).selected_text(&chosen.name).show_ui(ui, |ui| {
        for other in others {
            if ui.selectable_label(other.source == chosen.source, &other.name).clicked() {
                state.chosen = Some(other.source);
            }
        }
    });
    menu.response.accessible_name("Compare with");
    ui.colored_label(Palette::of(ui).faint, "From");
}

pub(super) fn show(ui: &mut Ui, page: Page<'_>, others: &[Other<'_>], selection: &mut Selection, state: &mut State) {
    let Some(other) = chosen(others, state) else { return };
    state.cached.take_if(|old| old.stamp != page.stamp || old.secrets != page.secrets || old.other != *other.image);
    let Cached { comparison, .. } = state.cached.get_or_insert_with(|| Cached {
        stamp: page.stamp,
        other: other.image.clone(),
        secrets: page.secrets,
        comparison: Comparison::new(other.image, page.image(), page.secrets),
    });
    if comparison.is_same() {
        return nothing(
            ui,
            "No differences. To compare with something else, open it or put it on the reader, and choose it above.",
        );
    }
    let count = comparison.fields.len() + comparison.rows.len();
    egui::ScrollArea::vertical().id_salt("changes").auto_shrink(false).show_rows(ui, ROW_HEIGHT, count, |ui, shown| {
        for index in shown {
            match index.checked_sub(comparison.fields.len()) {
                None => row(ui, page, &comparison.fields[index], theme::body(), selection),
                Some(index) => row(ui, page, &comparison.rows[index], theme::mono(), selection),
            }
        }
    });
}

fn row(ui: &mut Ui, page: Page<'_>, difference: &Difference, font: FontId, selection: &mut Selection) {
    let palette = Palette::of(ui);
    let is_selected = !difference.ranges.is_empty() && difference.ranges == selection.ranges;
    let row = widgets::list_row(ui, ROW_HEIGHT, is_selected, &difference.to_string());
    let rect = row.rect.shrink2(egui::vec2(10.0, 0.0));
    let x_at = |share: f32| rect.left() + share * rect.width();
    let column = |from: f32, to: f32| rect.with_min_x(x_at(from)).with_max_x(x_at(to) - 20.0);
    paint_line(ui, column(0.0, 0.3), &difference.place, theme::body(), palette.text);
    paint_line(ui, column(0.3, 0.65), &difference.old, font.clone(), palette.faint);
    widgets::paint_icon(ui.painter(), Icon::Right, egui::pos2(x_at(0.65) - 10.0, rect.center().y), palette.faint);
    paint_line(ui, column(0.65, 1.03), &difference.new, font, palette.text);
    if row.hovered() {
        selection.next_hover = difference.ranges.clone();
    }
    let whole = format!("{}\nWas: {}\nIs: {}", difference.place, difference.old, difference.new);
    if row.on_hover_text(whole).clicked() {
        selection.select_ranges(page.tree(), difference.ranges.below(page.image().memory.len()));
    }
}
