//! The window, driven as a person would: by its labels and keys.

use std::path::Path;
use std::time::{Duration, Instant};

use eframe::egui::{Event, Key, Modifiers, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use crate::field::Ranges;
use crate::gui::app::App;
use crate::gui::machine::Surroundings;
use crate::reader::demo::Demo;
use crate::reader::faulty::Faulty;
use crate::reader::tests::{ACR122U, is_write};
use crate::tag::Image;
use crate::tag::tests::{altered, blank};
use crate::workbench::Folders;
use crate::workbench::desk::{Desk, ReaderChoice, Tab};

pub(super) struct Window {
    pub harness: Harness<'static, App>,
    pub reader: Faulty,
}

impl Window {
    /// Beside a reader with `tag` on it, or with none.
    pub fn open(home: &Path, tag: Option<Image>, demo: bool) -> Self {
        let reader = Faulty::holding(ACR122U, tag.clone().unwrap_or_else(|| blank("NTAG213")));
        reader.demo.place(tag.as_ref().map(|_| 0));
        let backend = reader.clone();
        let surroundings = Surroundings {
            folders: Folders::within(home.into()),
            real_reader: Box::new(move || Box::new(backend.clone())),
            has_file_dialog: false,
        };
        let builder = Harness::builder().with_size([1280.0, 800.0]).with_step_dt(0.02);
        let harness = builder
            .build_eframe(|creation| App::new(&creation.egui_ctx, surroundings, demo.then_some(ReaderChoice::Demo)));
        let mut window = Self { harness, reader };
        window.until("the reader", |window| {
            let reader = &window.desk().reader;
            !reader.readers.names.is_empty() && reader.reading().is_some() == (demo || tag.is_some())
        });
        window
    }

    pub fn desk(&self) -> &Desk {
        &self.harness.state().desk
    }

    pub fn selected_bytes(&mut self) -> Ranges {
        let app = self.harness.state_mut();
        app.looks.panes.of(app.desk.shelf.current().unwrap()).selection.ranges.clone()
    }

    /// Puts a tag on the reader, and waits until it has been read.
    pub fn place(&mut self, tag: usize) {
        self.reader.demo.place(None);
        self.until("an empty reader", |window| window.desk().reader.reading().is_none());
        self.reader.demo.place(Some(tag));
        self.until("the tag", |window| window.desk().reader.reading().is_some());
    }

    /// Types over the bytes at the start of a page.
    pub fn type_at_page(&mut self, page: usize, digits: &str) {
        self.press(Modifiers::COMMAND, Key::G);
        self.enter(&page.to_string());
        self.type_text(digits);
    }

    pub fn open_file(&mut self, path: &Path) {
        self.press(Modifiers::COMMAND, Key::O);
        self.choose_path(path);
    }

    pub fn choose_path(&mut self, path: &Path) {
        self.see("no file dialog");
        self.enter(path.to_str().unwrap());
    }

    pub fn has_written(&self) -> bool {
        self.reader.script().sent.iter().any(|apdu| is_write(apdu))
    }

    pub fn tab(&self) -> &Tab {
        self.desk().shelf.current().unwrap()
    }

    pub fn demo(&self) -> Demo {
        self.harness.state().machine.demo.as_ref().unwrap().reader.clone()
    }

    /// The limit only keeps a failing test from hanging.
    pub fn until(&mut self, what: &str, is_done: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(30), "never saw {what}");
            std::thread::sleep(Duration::from_millis(5));
            self.harness.step();
        }
        self.harness.run_steps(3);
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    pub fn see(&mut self, text: &str) {
        self.until(text, |window| window.shows(text));
    }

    /// The last of that name, which is a dialog's if one is open.
    pub fn click(&mut self, label: &str) {
        self.see(label);
        let exact = self.harness.query_all_by_label(label).next_back();
        exact.or_else(|| self.harness.query_all_by_label_contains(label).next_back()).unwrap().click();
        self.harness.run_steps(4);
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run_steps(4);
    }

    pub fn type_text(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.harness.run_steps(3);
    }

    pub fn enter(&mut self, text: &str) {
        self.press(Modifiers::COMMAND, Key::A);
        self.type_text(text);
        self.press(Modifiers::NONE, Key::Enter);
    }

    pub fn fill(&mut self, label: &str, text: &str) {
        let is_field = |node: &egui_kittest::Node<'_>| {
            matches!(node.accesskit_node().role(), Role::TextInput | Role::MultilineTextInput | Role::PasswordInput)
        };
        self.harness.query_all_by_label(label).find(is_field).unwrap().focus();
        self.harness.run_steps(2);
        self.press(Modifiers::COMMAND, Key::A);
        self.type_text(text);
    }

    /// Through the palette.
    pub fn command(&mut self, words: &str) {
        self.press(Modifiers::COMMAND, Key::P);
        self.enter(words);
    }

    pub fn message(&self) -> Option<Vec<u8>> {
        self.tab().document.analysis().message.clone()
    }
}

pub(super) fn home() -> tempfile::TempDir {
    tempfile::tempdir().unwrap()
}

pub(super) fn with_link(home: &tempfile::TempDir) -> Window {
    Window::open(home.path(), Some(altered("NTAG215", 0, "")), false)
}
