//! What surrounds the panes: menus, the toolbar, the demo reader's bar, tabs, notices and the status bar.

pub(super) mod demo;
pub(super) mod menu_bar;
mod menu_keys;
mod notices;
pub(super) mod status;
mod tabs;
mod toolbar;

use eframe::egui::{Panel, Ui};

use self::demo::DemoView;
use self::status::Place;
use super::command::Command;
use super::wishes::Wishes;
use crate::workbench::desk::{Desk, View};

pub(super) fn top(ui: &mut Ui, desk: &Desk, demo: Option<DemoView>, wishes: &mut Wishes<'_>) {
    let view = desk.shelf.current().map(|tab| tab.view);
    let is_called = !desk.has_dialog() && menu_keys::is_menu_key_pressed(ui.ctx());
    menu_bar::show(ui, &desk.settings().recent, is_called, wishes);
    ui.horizontal(|ui| toolbar::show(ui, &desk.reader, toolbar::Activity::of(desk), view, wishes));
    if let Some(demo) = demo {
        ui.horizontal_wrapped(|ui| {
            demo::controls(ui, demo, wishes);
            wishes.button(ui, "Leave the demo", Command::ToggleDemo);
        });
    }
    tabs::show(ui, &desk.shelf, &desk.reader, desk.batch.as_ref(), wishes);
    ui.add_space(2.0);
}

pub(super) fn bottom(ui: &mut Ui, desk: &Desk, place: Option<Place>, wishes: &mut Wishes<'_>) {
    // Good news takes the status bar's place, so that nothing moves when it goes by itself.
    match desk.notices().good_news() {
        Some(news) => notices::good_news(ui, Panel::bottom("status").exact_size(status::HEIGHT), news, wishes),
        None if desk.view() == View::Design => status::show(ui, Place::default(), None),
        None => status::show(ui, place.unwrap_or_default(), desk.reader.reading().map(AsRef::as_ref)),
    }
    for problem in desk.notices().problems() {
        notices::problem(ui, problem, wishes);
    }
}
