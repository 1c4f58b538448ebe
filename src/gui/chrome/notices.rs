//! Notices, in strips of their own so that they cover nothing.

use std::time::Duration;

use eframe::egui::{self, Frame, Margin, Panel, RichText, Stroke, Ui};

use crate::gui::icons::Icon;
use crate::gui::theme::Palette;
use crate::gui::widgets::{self};
use crate::gui::wishes::Wishes;
use crate::workbench::desk::{Action, Notice};

const GOOD_NEWS_SECONDS: f64 = 5.0;

#[derive(Clone, Copy)]
struct Countdown {
    serial: u64,
    ends: f64,
}

pub(super) fn good_news(ui: &mut Ui, panel: Panel, news: &Notice, wishes: &mut Wishes<'_>) {
    let palette = Palette::of(ui);
    let frame = Frame::new().fill(palette.success).inner_margin(Margin::symmetric(8, 2));
    panel.frame(frame).show(ui, |ui| {
        widgets::left_aligned(ui, |ui| widgets::truncated(ui, RichText::new(&news.text).color(palette.on_fill)));
    });
    let left = seconds_left(ui, news);
    if left > 0.0 {
        ui.ctx().request_repaint_after(Duration::from_secs_f64(left + 0.3));
    } else {
        wishes.act(Action::Dismiss(news.cause));
    }
}

fn seconds_left(ui: &Ui, news: &Notice) -> f64 {
    let key = egui::Id::unique("good news");
    let now = ui.input(|input| input.time);
    let running = ui.data(|data| data.get_temp::<Countdown>(key)).filter(|running| running.serial == news.serial);
    let countdown = running.unwrap_or(Countdown { serial: news.serial, ends: now + GOOD_NEWS_SECONDS });
    ui.data_mut(|data| data.insert_temp(key, countdown));
    countdown.ends - now
}

pub(super) fn problem(ui: &mut Ui, problem: &Notice, wishes: &mut Wishes<'_>) {
    let palette = Palette::of(ui);
    let frame =
        Frame::new().fill(palette.panel).stroke(Stroke::new(1.5, palette.error)).inner_margin(Margin::symmetric(8, 4));
    Panel::bottom(egui::Id::unique(("problem", problem.serial))).resizable(false).frame(frame).show(ui, |ui| {
        ui.horizontal_top(|ui| {
            if widgets::icon_button(ui, Icon::X, "Dismiss", true).clicked() {
                wishes.act(Action::Dismiss(problem.cause));
            }
            if problem.offers_capture {
                wishes.action_button(ui, "Save a capture…", Action::SaveCapture);
            }
            widgets::problem(ui, &problem.text);
        });
    });
}
