//! The document compared with how it was, with a tag, or with another tab.

use eframe::egui::{self, ComboBox, Ui};

use super::nothing;
use crate::field::{Secrets, text};
use crate::gui::App;
use crate::gui::tab::TabId;
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, paint_line};
use crate::tag::Image;
use crate::workbench::compare::Comparison;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Other {
    Original,
    OnReader,
    PreviousTag,
    Tab(TabId),
}

#[derive(Default)]
pub(in crate::gui) struct State {
    chosen: Option<Other>,
    /// The comparison, with the revisions and settings that it was made from.
    cache: Option<((Other, u64, u64, Secrets), Comparison)>,
}

impl State {
    pub fn restarted(&self) -> Self {
        Self { chosen: self.chosen, cache: None }
    }
}

/// Everything that the current tab can be compared with: its name, image and revision.
fn others(app: &App) -> Vec<(Other, String, &Image, u64)> {
    let Some(tab) = app.current() else { return Vec::new() };
    let (link, is_live) = (&app.link, tab.is_live());
    let original = (
        Other::Original,
        if is_live { "The tag as read" } else { "As opened or saved" }.into(),
        tab.document.original(),
        0,
    );
    let on_reader = link
        .tag
        .as_ref()
        .filter(|_| !is_live)
        .map(|tag| (Other::OnReader, "The tag on the reader".into(), &tag.image, link.revision));
    let previous =
        link.previous.as_ref().map(|image| (Other::PreviousTag, "The tag before".into(), image, link.revision));
    let tabs = app.tabs.iter().filter(|other| other.id != tab.id && !(other.is_live() && link.tag.is_some()));
    let tabs = tabs.map(|other| {
        (
            Other::Tab(other.id),
            text::shorten(&other.document.name, 32).into_owned(),
            other.document.image(),
            other.document.revision(),
        )
    });
    let mut others: Vec<_> = [original]
        .into_iter()
        .chain(on_reader)
        .chain(previous.clone().filter(|_| is_live))
        .chain(tabs)
        .chain(previous.filter(|_| !is_live))
        .collect();
    // An unedited document does not differ from itself, so something else comes first.
    if !tab.document.is_dirty() {
        others.rotate_left(1);
    }
    others
}

fn chosen(app: &App) -> Option<(Other, String, &Image, u64)> {
    let (mut others, wanted) = (others(app), app.current()?.changes.chosen);
    let index = others.iter().position(|(other, ..)| Some(*other) == wanted).unwrap_or(0);
    (index < others.len()).then(|| others.swap_remove(index))
}

pub(super) fn choice(app: &mut App, ui: &mut Ui) {
    let Some((mut other, name, ..)) = chosen(app) else { return };
    let before = other;
    let options = |ui: &mut Ui| {
        others(app).into_iter().for_each(|(option, name, ..)| _ = ui.selectable_value(&mut other, option, name))
    };
    ComboBox::from_id_salt("compare")
        .width(190.0)
        .selected_text(name)
        .show_ui(ui, options)
        .response
        .accessible_name("Compare with");
    ui.colored_label(Palette::of(ui).faint, "From");
    if let Some(tab) = app.current_mut().filter(|_| other != before) {
        tab.changes.chosen = Some(other);
    }
}

pub(super) fn show(app: &mut App, ui: &mut Ui) {
    let (Some((other, _, image, revision)), Some(tab)) = (chosen(app), app.current()) else { return };
    let key = (other, revision, tab.document.revision(), app.secrets);
    let fresh = tab
        .changes
        .cache
        .as_ref()
        .is_none_or(|(cached, _)| *cached != key)
        .then(|| Comparison::new(image, tab.document.image(), app.secrets));
    let Some(tab) = app.current_mut() else { return };
    tab.changes.cache = fresh.map(|comparison| (key, comparison)).or(tab.changes.cache.take());
    let Some((_, comparison)) = tab.changes.cache.as_ref().filter(|(_, comparison)| !comparison.is_same()) else {
        return nothing(
            ui,
            "No differences. To compare with something else, open it or put it on the reader, and choose it above.",
        );
    };
    let (palette, fields, mut picked) = (Palette::of(ui), comparison.fields.len(), None);
    egui::ScrollArea::vertical().id_salt("changes").auto_shrink(false).show_rows(
        ui,
        ROW_HEIGHT,
        fields + comparison.rows.len(),
        |ui, shown| {
            for (index, difference) in
                comparison.fields.iter().chain(&comparison.rows).enumerate().take(shown.end).skip(shown.start)
            {
                let row = widgets::list_row(
                    ui,
                    ROW_HEIGHT,
                    !difference.ranges.is_empty() && difference.ranges == tab.selection.ranges,
                    &difference.to_string(),
                );
                let (rect, font) = (
                    row.rect.shrink2(egui::vec2(10.0, 0.0)),
                    if index < fields { theme::body() } else { theme::mono() },
                );
                let column = |from: f32, to: f32| {
                    rect.with_min_x(rect.left() + from * rect.width())
                        .with_max_x(rect.left() + to * rect.width() - 20.0)
                };
                paint_line(ui, column(0.0, 0.3), &difference.place, theme::body(), palette.text);
                paint_line(ui, column(0.3, 0.65), &difference.old, font.clone(), palette.faint);
                widgets::paint_icon(
                    ui.painter(),
                    widgets::Icon::Right,
                    column(0.65, 1.0).left_center() - egui::vec2(10.0, 0.0),
                    palette.faint,
                );
                paint_line(ui, column(0.65, 1.03), &difference.new, font, palette.text);
                if row.hovered() {
                    tab.next_hover = difference.ranges.clone();
                }
                let whole = format!("{}\nWas: {}\nIs: {}", difference.place, difference.old, difference.new);
                picked = picked
                    .take()
                    .or(row.on_hover_text(whole).clicked().then(|| difference.ranges.below(tab.derived.roles.len())));
            }
        },
    );
    picked.into_iter().for_each(|ranges| tab.select_ranges(ranges));
}
