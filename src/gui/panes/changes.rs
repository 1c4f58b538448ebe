//! The document compared with how it was, with a tag, or with another tab.

use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{self, Color32, ComboBox, FontId, Rect, TextFormat, Ui};

use super::page::Page;
use super::selection::Selection;
use crate::field::Secrets;
use crate::gui::icons::{self, Icon};
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, nothing, paint_line};
use crate::tag::Image;
use crate::workbench::compare::{Comparison, Difference};
use crate::workbench::contrast;
use crate::workbench::desk::{ReaderState, Shelf, Stamp, Standing, Tab, TabId, TapList};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    Original,
    OnReader,
    PreviousTag,
    Tap,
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
    shows_identity: bool,
}

impl State {
    pub fn choose_tap(&mut self) {
        self.chosen = Some(Source::Tap);
    }
}

/// The likeliest comes first.
pub(super) fn others<'d>(tab: &'d Tab, shelf: &'d Shelf, reader: &'d ReaderState, taps: &'d TapList) -> Vec<Other<'d>> {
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
    if let Some(tap) = &taps.compared {
        others.push(Other { source: Source::Tap, name: format!("Tap {}", tap.index + 1), image: &tap.reading.image });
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
    let fields = comparison.fields.iter().map(|difference| (difference, theme::body()));
    let rows = comparison.rows.iter().map(|difference| (difference, theme::mono()));
    let (identity, mut lines): (Vec<_>, Vec<_>) =
        fields.chain(rows).partition(|(difference, _)| difference.is_identity);
    let fold_at = lines.len();
    let fold = match (identity.len(), fold_at) {
        (0, _) => None,
        (_, 0) => Some("These are two tags that hold the same: only the UID differs"),
        _ => Some("The UID differs too"),
    };
    if state.shows_identity {
        lines.extend(identity);
    }
    let count = lines.len() + usize::from(fold.is_some());
    egui::ScrollArea::vertical().id_salt("changes").auto_shrink(false).show_rows(ui, ROW_HEIGHT, count, |ui, shown| {
        for index in shown {
            if let Some(words) = fold.filter(|_| index == fold_at) {
                state.shows_identity ^= fold_row(ui, words, state.shows_identity);
            } else if let Some((difference, font)) = lines.get(index - usize::from(index > fold_at)) {
                row(ui, page, difference, font, selection);
            }
        }
    });
}

/// True if it was clicked.
fn fold_row(ui: &mut Ui, words: &str, is_open: bool) -> bool {
    let faint = Palette::of(ui).faint;
    let row = widgets::list_row(ui, ROW_HEIGHT, false, words);
    let icon = if is_open { Icon::ChevronDown } else { Icon::ChevronRight };
    icons::paint(ui.painter(), icon, row.rect.left_center() + egui::vec2(14.0, 0.0), icons::SMALL, faint);
    paint_line(ui, row.rect.with_min_x(row.rect.left() + 26.0), words, theme::body(), faint);
    row.clicked()
}

fn row(ui: &mut Ui, page: Page<'_>, difference: &Difference, font: &FontId, selection: &mut Selection) {
    let palette = Palette::of(ui);
    let is_selected = !difference.ranges.is_empty() && difference.ranges == selection.ranges;
    let row = widgets::list_row(ui, ROW_HEIGHT, is_selected, &difference.to_string());
    let rect = row.rect.shrink2(egui::vec2(10.0, 0.0));
    let old_start = rect.left() + (rect.width() * 0.24).min(300.0);
    let new_start = f32::midpoint(old_start, rect.right()) + 10.0;
    let old_room = rect.with_min_x(old_start).with_max_x(new_start - 22.0);
    paint_line(ui, rect.with_max_x(old_start - 10.0), &difference.place, theme::body(), palette.text);
    let excerpts = contrast::excerpts(&difference.old, &difference.new, (old_room.width() / 7.5).max(24.0) as usize);
    paint_side(ui, old_room, &excerpts.old, &excerpts.new, font, palette.error);
    icons::paint(
        ui.painter(),
        Icon::ArrowRight,
        egui::pos2(new_start - 12.0, rect.center().y),
        icons::SMALL,
        palette.faint,
    );
    paint_side(ui, rect.with_min_x(new_start), &excerpts.new, &excerpts.old, font, palette.success);
    if row.hovered() {
        selection.next_hover = difference.ranges.clone();
    }
    let whole = format!("{}\nWas: {}\nIs: {}", difference.place, difference.old, difference.new);
    if row.on_hover_text(whole).clicked() {
        selection.select_ranges(page.tree(), difference.ranges.below(page.image().memory.len()));
    }
}

/// Paints `text` with the characters that are not in `other` marked.
fn paint_side(ui: &Ui, room: Rect, text: &str, other: &str, font: &FontId, mark: Color32) {
    let palette = Palette::of(ui);
    let plain = TextFormat::simple(font.clone(), palette.text);
    let marked = TextFormat { background: mark, color: palette.on_fill, ..plain.clone() };
    let mut job = LayoutJob::default();
    let mut done = 0;
    for part in contrast::differing_parts(text, other) {
        job.append(&text[done..part.start], 0.0, plain.clone());
        done = part.end;
        job.append(&text[part], 0.0, marked.clone());
    }
    job.append(&text[done..], 0.0, plain);
    job.wrap = TextWrapping::truncate_at_width(room.width().max(0.0));
    let galley = ui.painter().layout_job(job);
    ui.painter().galley(room.left_center() - egui::vec2(0.0, galley.size().y / 2.0), galley, palette.text);
}
