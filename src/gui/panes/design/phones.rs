//! An iPhone and an Android phone, drawn as they would be after a tap.

use eframe::egui::{self, Color32, FontId, Pos2, Rect, Stroke, StrokeKind, Ui, pos2, vec2};

use crate::field::text;
use crate::gui::icons::{self, Icon};
use crate::gui::panes::page::Page;
use crate::gui::theme::{self, Palette};
use crate::gui::widgets;
use crate::ndef::phone::{Line, Reaction};

/// The height that is kept for the name above a phone and the sentence under it.
const CAPTIONS: f32 = 150.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Make {
    Iphone,
    Android,
}

pub(super) fn show(ui: &mut Ui, page: Page<'_>) {
    let phones = &page.analysis().phones;
    let height = ui.available_height() - CAPTIONS;
    ui.add_space(14.0);
    ui.columns_const(|[left, right]| {
        for (ui, make, line) in [(left, Make::Iphone, &phones.iphone), (right, Make::Android, &phones.android)] {
            let line = Some(line).filter(|_| !page.document.is_unfinished());
            ui.vertical_centered(|ui| phone(ui, make, line, height));
        }
    });
}

/// `line` is `None` while there is nothing to tap.
fn phone(ui: &mut Ui, make: Make, line: Option<&Line>, most_height: f32) {
    widgets::title(ui, if make == Make::Iphone { "iPhone" } else { "Android" });
    let width = (ui.available_width() - 12.0).min(250.0);
    let (_, body) = ui.allocate_space(vec2(width, (width * 2.0).min(most_height).max(170.0)));
    let screen = paint_body(ui, make, body);
    let palette = Palette::of(ui);
    match line.map(|line| &line.reaction) {
        Some(Reaction::Opens(address)) if make == Make::Android && address.starts_with("http") => {
            paint_browser(ui, screen, address);
        }
        Some(Reaction::Opens(address)) => {
            paint_banner(ui, screen, "NFC tag", &format!("Open {}", without_start(address)));
        }
        Some(Reaction::Acts(deed)) => {
            paint_banner(ui, screen, "NFC tag", &text::capitalised(deed.trim_start_matches("offer to ")));
        }
        Some(Reaction::DeadEnd) => paint_sign(ui, screen, Icon::Link2Off, "Leads nowhere", palette.error),
        Some(Reaction::NeedsApp) => paint_sign(ui, screen, Icon::AppWindow, "Needs an app", palette.faint),
        Some(Reaction::Nothing) => paint_sign(ui, screen, Icon::CircleSlash, "Nothing happens", palette.faint),
        Some(Reaction::Unknown) => paint_sign(ui, screen, Icon::CircleQuestionMark, "Not known", palette.faint),
        None => paint_sign(ui, screen, Icon::Nfc, "", palette.line),
    }
    if let Some(line) = line {
        widgets::remark(ui, egui::RichText::new(&line.text).small());
    }
}

fn without_start(address: &str) -> &str {
    address.strip_prefix("https://").unwrap_or(address)
}

/// Gives the part of the screen that lies under the camera.
fn paint_body(ui: &Ui, make: Make, body: Rect) -> Rect {
    let palette = Palette::of(ui);
    let painter = ui.painter();
    let corner = if make == Make::Iphone { 28 } else { 16 };
    painter.rect(body, corner, palette.panel, Stroke::new(4.0, palette.faint), StrokeKind::Inside);
    let camera = vec2(if make == Make::Iphone { 46.0 } else { 10.0 }, 10.0);
    painter.rect_filled(Rect::from_center_size(body.center_top() + vec2(0.0, 17.0), camera), 5, palette.faint);
    painter.rect_filled(
        Rect::from_center_size(body.center_bottom() - vec2(0.0, 13.0), vec2(56.0, 3.0)),
        2,
        palette.line,
    );
    Rect::from_min_max(body.min + vec2(11.0, 32.0), body.max - vec2(11.0, 22.0))
}

fn paint_banner(ui: &Ui, screen: Rect, heading: &str, words: &str) {
    let palette = Palette::of(ui);
    let mut job = egui::text::LayoutJob::simple(words.into(), theme::body(), palette.text, screen.width() - 20.0);
    job.wrap.max_rows = 5;
    let words = ui.painter().layout_job(job);
    let banner = screen.with_max_y(screen.top() + words.size().y + 36.0);
    ui.painter().rect(banner, 12, palette.surface, Stroke::new(1.0, palette.line), StrokeKind::Inside);
    icons::paint(ui.painter(), Icon::Nfc, banner.min + vec2(16.0, 15.0), icons::SMALL, palette.accent);
    paint_text(ui, banner.min + vec2(28.0, 7.0), heading, theme::strong(12.0), palette.text);
    ui.painter().galley(banner.min + vec2(10.0, 26.0), words, palette.text);
}

fn paint_browser(ui: &Ui, screen: Rect, address: &str) {
    let palette = Palette::of(ui);
    let bar = screen.with_max_y(screen.top() + 26.0);
    ui.painter().rect(bar, 13, palette.surface, Stroke::new(1.0, palette.line), StrokeKind::Inside);
    widgets::paint_line(ui, bar.shrink2(vec2(10.0, 0.0)), without_start(address), theme::small(), palette.text);
    let page = screen.with_min_y(bar.bottom() + 8.0);
    ui.painter().rect_filled(page, 6, palette.wash(palette.accent));
    paint_sign(ui, page, Icon::Globe, "The page opens", palette.accent);
}

fn paint_sign(ui: &Ui, screen: Rect, icon: Icon, words: &str, colour: Color32) {
    icons::paint(ui.painter(), icon, screen.center() - vec2(0.0, 16.0), 36.0, colour);
    let under = pos2(screen.center().x, screen.center().y + 10.0);
    ui.painter().text(under, egui::Align2::CENTER_TOP, words, theme::body(), colour);
}

fn paint_text(ui: &Ui, corner: Pos2, words: &str, font: FontId, colour: Color32) {
    ui.painter().text(corner, egui::Align2::LEFT_TOP, words, font, colour);
}
