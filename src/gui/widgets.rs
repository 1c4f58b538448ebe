//! The small pieces that every pane is built from.

use std::sync::Arc;

use eframe::egui::{
    self, Color32, FontId, Galley, Rect, Response, RichText, Role, Sense, Stroke, Ui, WidgetInfo, vec2,
};

use super::icons::{self, Icon};
use super::theme::{self, Palette};

/// Windows of very different sizes each remember their own pane sizes.
pub(super) fn size_class(length: f32) -> usize {
    (length / 400.0) as usize
}

pub(super) fn icon_button(ui: &mut Ui, icon: Icon, label: &str, is_enabled: bool) -> Response {
    let (rect, response) =
        ui.allocate_exact_size(vec2(22.0, 22.0), if is_enabled { Sense::click() } else { Sense::hover() });
    response.widget_info(|| WidgetInfo::labeled(Role::Button, is_enabled, label));
    let palette = Palette::of(ui);
    if is_enabled && (response.hovered() || response.has_focus()) {
        ui.painter().rect(rect, 4, palette.control, ui.style().interact(&response).bg_stroke, egui::StrokeKind::Inside);
    }
    icons::paint(ui.painter(), icon, rect.center(), icons::SMALL, if is_enabled { palette.text } else { palette.line });
    response.on_hover_text(label)
}

/// The button that a dialog or a screen is there for.
pub(super) fn main_button(ui: &mut Ui, label: &str, fill: Color32, is_enabled: bool) -> Response {
    let button = if is_enabled {
        egui::Button::new(RichText::new(label).font(theme::strong(13.0)).color(Palette::of(ui).on_fill)).fill(fill)
    } else {
        egui::Button::new(label)
    };
    let response = ui.add_enabled(is_enabled, button);
    if response.has_focus() {
        ui.painter().rect_stroke(
            response.rect.expand(2.0),
            5,
            Stroke::new(1.5, Palette::of(ui).text),
            egui::StrokeKind::Outside,
        );
    }
    response
}

/// With a tooltip that, unlike egui's own, goes when a dialog opens under a resting pointer.
pub(super) fn explained(response: Response, tooltip: impl FnOnce(&mut Ui)) -> Response {
    if response.hovered() { response.on_hover_ui(tooltip) } else { response }
}

pub(super) fn swatch(ui: &Ui, centre: egui::Pos2, colour: [u8; 3]) {
    let edge = Stroke::new(1.0, Palette::of(ui).faint);
    let rect = Rect::from_center_size(centre, vec2(22.0, 13.0));
    ui.painter().rect(rect, 3, theme::swatch(colour), edge, egui::StrokeKind::Inside);
}

pub(super) fn title(ui: &mut Ui, title: &str) {
    ui.label(RichText::new(title).font(theme::strong(13.0)));
}

pub(super) fn badge(ui: &mut Ui, words: &str, fill: Color32, ink: Color32) {
    let galley = ui.painter().layout_no_wrap(words.into(), theme::small(), ink);
    let (rect, response) = ui.allocate_exact_size(galley.size() + vec2(12.0, 2.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, words));
    ui.painter().rect_filled(rect, 9, fill);
    ui.painter().galley(rect.center() - galley.size() / 2.0, galley, ink);
}

/// Filled where something is there, hollow where it is not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lamp {
    Filled,
    Hollow,
}

pub(super) fn lamp(ui: &mut Ui, colour: Color32, lamp: Lamp) {
    let (_, rect) = ui.allocate_space(vec2(10.0, 10.0));
    let fill = if lamp == Lamp::Filled { colour } else { Color32::TRANSPARENT };
    ui.painter().circle(rect.center(), 4.0, fill, Stroke::new(1.5, colour));
}

/// egui shapes each Hebrew or Arabic word from the right, but sets the words from the left.
fn in_reading_order(line: &str) -> String {
    let is_right_to_left = |word: &str| word.starts_with(|c: char| ('\u{590}'..='\u{8ff}').contains(&c));
    let mut words: Vec<_> = line.split(' ').collect();
    for run in words.chunk_by_mut(|a, b| is_right_to_left(a) && is_right_to_left(b)) {
        run.reverse();
    }
    words.join(" ")
}

/// One line of text, shortened to `width`.
pub(super) fn line(ui: &Ui, text: &str, font: FontId, colour: Color32, width: f32) -> Arc<Galley> {
    // What could not fit is not worth laying out.
    let text = crate::field::text::shorten(text, (width / 3.0) as usize + 1);
    let mut job = egui::text::LayoutJob::simple_singleline(in_reading_order(&text), font, colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(width.max(0.0));
    ui.painter().layout_job(job)
}

/// Paints [`line`] into `rect`, and gives its width.
pub(super) fn paint_line(ui: &Ui, rect: Rect, text: &str, font: FontId, colour: Color32) -> f32 {
    let galley = line(ui, text, font, colour, rect.width());
    let size = galley.size();
    ui.painter().galley(rect.left_center() - vec2(0.0, size.y / 2.0), galley, colour);
    size.x
}

/// A full-width row of a list, to be painted by the caller.
pub(super) fn list_row(ui: &mut Ui, height: f32, is_selected: bool, label: &str) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, label));
    let palette = Palette::of(ui);
    if is_selected || response.hovered() {
        ui.painter().rect_filled(rect, 0, if is_selected { palette.selection } else { palette.panel });
    }
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    focus_ring(ui, &response, rect);
    response
}

pub(super) fn focus_ring(ui: &Ui, response: &Response, rect: Rect) {
    if response.has_focus() {
        ui.painter().rect_stroke(rect, 0, Stroke::new(1.0, Palette::of(ui).accent), egui::StrokeKind::Inside);
    }
}

/// Keeps the arrow keys from moving the focus out of a painted widget that uses them.
pub(super) fn hold_arrows(ui: &Ui, id: egui::Id) {
    let filter = egui::EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(id, filter));
}

/// A text field whose name is read out but not shown.
pub(super) fn named_field(ui: &mut Ui, name: &str, field: egui::TextEdit<'_>) -> Response {
    ui.add(field).accessible_name(name)
}

pub(super) fn wrapped(ui: &mut Ui, text: impl Into<RichText>, colour: Color32) {
    ui.add(egui::Label::new(text.into().color(colour)).wrap());
}

pub(super) fn paragraph(ui: &mut Ui, text: impl Into<RichText>) {
    wrapped(ui, text, Palette::of(ui).text);
}

pub(super) fn remark(ui: &mut Ui, text: impl Into<RichText>) {
    wrapped(ui, text, Palette::of(ui).faint);
}

pub(super) fn caution(ui: &mut Ui, text: impl Into<RichText>) {
    wrapped(ui, text, Palette::of(ui).warning);
}

pub(super) fn problem(ui: &mut Ui, text: impl Into<RichText>) {
    wrapped(ui, text, Palette::of(ui).error);
}

/// What a list says when it has nothing in it.
pub(super) fn nothing(ui: &mut Ui, advice: &str) {
    egui::Frame::new().inner_margin(10).show(ui, |ui| remark(ui, advice));
}

/// A checkbox whose text wraps. Gives its new value if it was clicked.
pub(super) fn tick(ui: &mut Ui, mut is_ticked: bool, text: impl Into<RichText>) -> Option<bool> {
    let wrapping = ui.style_mut().wrap_mode.replace(egui::TextWrapMode::Wrap);
    let response = ui.checkbox(&mut is_ticked, text.into());
    ui.style_mut().wrap_mode = wrapping;
    response.changed().then_some(is_ticked)
}

/// A pane's heading, or another strip across its top.
pub(super) fn bar(ui: &mut Ui, id: &str, contents: impl FnOnce(&mut Ui)) {
    let frame = egui::Frame::new().fill(Palette::of(ui).panel).inner_margin(egui::Margin::symmetric(8, 4));
    egui::Panel::top(id).frame(frame).show(ui, |ui| ui.horizontal(contents));
}

pub(super) fn truncated(ui: &mut Ui, text: impl Into<RichText>) -> Response {
    ui.add(egui::Label::new(text.into()).truncate())
}

/// A label in a column of fixed width, with `contents` beside it.
pub(super) fn labelled<T>(ui: &mut Ui, width: f32, label: &str, contents: impl FnOnce(&mut Ui, egui::Id) -> T) -> T {
    let row = |ui: &mut Ui| {
        let size = vec2(width, ui.spacing().interact_size.y);
        let label = ui.allocate_ui_with_layout(size, egui::Layout::left_to_right(egui::Align::Center), |ui| {
            ui.set_min_size(size);
            truncated(ui, RichText::new(label).color(Palette::of(ui).faint))
        });
        ui.vertical(|ui| contents(ui, label.inner.id)).inner
    };
    ui.horizontal_top(row).inner
}

/// A label with text beside it, their first lines level.
pub(super) fn described(ui: &mut Ui, width: f32, label: &str, text: &str) {
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = ui.text_style_height(&egui::TextStyle::Body);
        labelled(ui, width, label, |ui, _| paragraph(ui, text));
    });
}

/// Keeps `side` free on the left and on the right.
pub(super) fn inset(ui: &mut Ui, side: f32, contents: impl FnOnce(&mut Ui)) {
    let column = ui.available_rect_before_wrap().shrink2(vec2(side, 0.0));
    ui.scope_builder(egui::UiBuilder::new().max_rect(column), contents);
}

pub(super) fn right_aligned<T>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> T) -> T {
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), contents).inner
}

pub(super) fn left_aligned<T>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> T) -> T {
    ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), contents).inner
}

pub(super) fn card(ui: &Ui) -> egui::Frame {
    let palette = Palette::of(ui);
    egui::Frame::new().fill(palette.panel).stroke(Stroke::new(1.0, palette.line)).corner_radius(6).inner_margin(8)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_right_to_left_words_change_places() {
        assert_eq!(super::in_reading_order("Text:  אב גד and so on"), "Text:  גד אב and so on");
    }
}
