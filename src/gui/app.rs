//! The window's state, and the order in which a frame is put together.

use std::time::Duration;

use eframe::egui::{self, CentralPanel, Panel, Ui};

use super::batch::BatchView;
use super::command::Command;
use super::dialogs::{self, Dialog};
use super::files::DraftKeeper;
use super::panes::{self, Drawer, Pane};
use super::tab::{Tab, TabId};
use super::tag_link::TagLink;
use super::tasks::Tasks;
use super::theme::{self, Palette};
use super::{chrome, widgets};
use crate::field::Secrets;
use crate::reader::Backend;
use crate::workbench::Folders;
use crate::workbench::document::Document;
use crate::workbench::settings::Settings;

const GOOD_NEWS_SECONDS: f64 = 5.0;

/// What the window takes from the machine, and a test replaces.
pub(super) struct Surroundings {
    pub folders: Folders,
    pub real_reader: Box<dyn Fn() -> Box<dyn Backend>>,
    pub has_file_dialog: bool,
}

pub(super) struct Notice {
    pub text: String,
    /// Good news goes by itself; a problem stays until it is dismissed.
    pub expires: Option<f64>,
}

pub(super) struct App {
    pub(super) context: egui::Context,
    pub(super) surroundings: Surroundings,
    pub(super) settings: Settings,
    /// False where the settings file could not be read, and so must not be overwritten.
    pub(super) may_save_settings: bool,
    pub(super) tabs: Vec<Tab>,
    pub(super) active: Option<TabId>,
    next_id: u64,
    pub(super) link: TagLink,
    pub(super) tasks: Tasks,
    pub(super) drafts: DraftKeeper,
    pub(super) dialog: Option<Dialog>,
    pub(super) batch: Option<BatchView>,
    /// The batch is in front, over whichever tab is active.
    pub(super) shows_batch: bool,
    pub(super) notice: Option<Notice>,
    pub(super) secrets: Secrets,
    pub(super) drawer: Drawer,
    /// The one pane that a narrow window shows.
    pub(super) pane: Pane,
    pub(super) is_picking: bool,
    pub(super) may_quit: bool,
    queued: Vec<Command>,
}

impl App {
    pub(super) fn new(context: &egui::Context, surroundings: Surroundings, demo: bool) -> Self {
        theme::install(context);
        let loaded = Settings::load(&surroundings.folders);
        let settings = loaded.as_ref().cloned().unwrap_or_default();
        let mut app = Self {
            context: context.clone(),
            link: TagLink::new(context, &surroundings, settings.reader.clone(), demo),
            tasks: Tasks::new(context),
            drafts: DraftKeeper::new(&surroundings.folders),
            may_save_settings: loaded.is_ok(),
            surroundings,
            settings,
            tabs: Vec::new(),
            active: None,
            next_id: 0,
            dialog: None,
            batch: None,
            shows_batch: false,
            notice: None,
            secrets: Secrets::Hidden,
            drawer: Drawer::Findings,
            pane: Pane::Structure,
            is_picking: false,
            may_quit: false,
            queued: Vec::new(),
        };
        loaded.err().into_iter().for_each(|error| app.complain(error));
        app.apply_theme();
        app.recover_drafts();
        app
    }

    pub(super) fn add_tab(&mut self, document: Document) -> TabId {
        self.next_id += 1;
        self.tabs.push(Tab::new(TabId(self.next_id), document));
        TabId(self.next_id)
    }

    pub(super) fn show_tab(&mut self, id: TabId) {
        (self.active, self.shows_batch) = (Some(id), false);
    }

    pub(super) fn show_document(&mut self, document: Document) {
        let id = self.add_tab(document);
        self.show_tab(id);
    }

    pub(super) fn tab(&self, id: TabId) -> Option<&Tab> {
        self.tabs.iter().find(|tab| tab.id == id)
    }

    pub(super) fn tab_mut(&mut self, id: TabId) -> Option<&mut Tab> {
        self.tabs.iter_mut().find(|tab| tab.id == id)
    }

    /// The tab that is on screen.
    pub(super) fn current(&self) -> Option<&Tab> {
        self.tab(self.active.filter(|_| !self.shows_batch)?)
    }

    pub(super) fn current_mut(&mut self) -> Option<&mut Tab> {
        self.tab_mut(self.active.filter(|_| !self.shows_batch)?)
    }

    /// Commands run after the frame is drawn, so that nothing changes under a pane.
    pub(super) fn queue(&mut self, command: Command) {
        self.queued.push(command);
    }

    pub(super) fn complain(&mut self, problem: impl ToString) {
        self.notice = Some(Notice { text: problem.to_string(), expires: None });
    }

    pub(super) fn confirm(&mut self, news: impl Into<String>) {
        self.notice = Some(Notice {
            text: news.into(),
            expires: Some(self.context.input(|input| input.time) + GOOD_NEWS_SECONDS),
        });
    }

    fn show_notice(&mut self, ui: &Ui) {
        let now = ui.input(|input| input.time);
        let Some(notice) = self.notice.take().filter(|notice| notice.expires.is_none_or(|time| now < time)) else {
            return;
        };
        if let Some(time) = notice.expires {
            ui.ctx().request_repaint_after(Duration::from_secs_f64(time - now + 0.3));
        }
        let colour = if notice.expires.is_some() { Palette::of(ui).success } else { Palette::of(ui).error };
        let width = (ui.ctx().content_rect().width() - 80.0).min(620.0);
        let area = egui::Area::new(egui::Id::unique("notice"))
            .anchor(egui::Align2::CENTER_BOTTOM, [0.0, -64.0])
            .order(egui::Order::Foreground);
        let contents = |ui: &mut Ui| {
            ui.set_max_width(width);
            let galley = ui.painter().layout(
                crate::field::text::visible(&notice.text).into_owned(),
                theme::body(),
                colour,
                width - 36.0,
            );
            ui.label(galley);
            widgets::icon_button(ui, widgets::Icon::Close, "Dismiss", true).clicked()
        };
        let shown = area.show(ui.ctx(), |ui| {
            widgets::card(ui)
                .stroke(egui::Stroke::new(2.0, colour))
                .inner_margin(10)
                .show(ui, |ui| ui.horizontal(contents).inner)
                .inner
        });
        self.notice = (!shown.inner).then_some(notice);
    }
}

impl eframe::App for App {
    fn logic(&mut self, _: &egui::Context, _: &mut eframe::Frame) {
        self.take_news();
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.frame(ui);
    }
}

impl App {
    pub(super) fn take_news(&mut self) {
        while let Some(sequel) = self.tasks.next_sequel() {
            sequel(self);
        }
        self.hear_reader();
    }

    pub(super) fn frame(&mut self, ui: &mut Ui) {
        self.read_input();
        Panel::top("bars").show(ui, |ui| chrome::top(self, ui));
        Panel::bottom("status").show(ui, |ui| chrome::status(self, ui));
        let surface = egui::Frame::new().fill(Palette::of(ui).surface);
        CentralPanel::no_frame().frame(surface).show(ui, |ui| match self.current() {
            _ if self.shows_batch => super::batch::show(self, ui),
            Some(_) => panes::show(self, ui),
            None => panes::welcome::show(self, ui),
        });
        dialogs::show(self, ui);
        self.show_notice(ui);
        for command in std::mem::take(&mut self.queued) {
            self.execute(command);
            ui.ctx().request_repaint();
        }
        self.keep_drafts();
    }
}
