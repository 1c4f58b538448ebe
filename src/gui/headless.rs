//! The window with no display behind it, for the benchmarks.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use eframe::egui::{self, Event, Key, Modifiers, RawInput, Rect};

use super::app::App;
use super::command::Command;
use super::machine::Surroundings;
use crate::ndef::form::{Content, Forms};
use crate::ndef::types::text::Text;
use crate::reader::demo::tags::DEMO_TAGS;
use crate::reader::faulty::Faulty;
use crate::tag::Chip;
use crate::workbench::Folders;
use crate::workbench::desk::{Action, ShelfAction, Tab};
use crate::workbench::document::Document;

const SECONDS_PER_APDU: Duration = Duration::from_millis(8);

/// A 1280 × 800 window whose frames are laid out and turned into triangles, but not painted.
pub struct Headless {
    app: App,
    context: egui::Context,
    reader: Faulty,
    has_typed: bool,
}

impl Headless {
    /// An empty window, beside a simulated ACR122U that takes 8 ms for each APDU.
    pub fn new(home: PathBuf) -> Self {
        let reader = Faulty::holding("ACR122U", DEMO_TAGS[0].image(0));
        reader.demo.place(None);
        reader.meddle(|_, _| {
            std::thread::sleep(SECONDS_PER_APDU);
            None
        });
        let context = egui::Context::default();
        let backend = reader.clone();
        let surroundings = Surroundings {
            folders: Folders::within(home),
            real_reader: Box::new(move || Box::new(backend.clone())),
            has_file_dialog: false,
        };
        let mut window = Self { app: App::new(&context, surroundings, None), context, reader, has_typed: false };
        window.frame(Vec::new());
        window
    }

    fn frame(&mut self, events: Vec<Event>) {
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(1280.0, 800.0))),
            events,
            ..RawInput::default()
        };
        let mut output = self.context.run_ui(input, |ui| {
            self.app.take_news();
            self.app.frame(ui);
        });
        output.textures_delta.clear();
        std::hint::black_box(self.context.tessellate(output.shapes, output.pixels_per_point));
    }

    /// Fills a 32 KiB tag with this many Text records, expands the tree, and puts the cursor in the first.
    pub fn fill(&mut self, records: usize) {
        let text = Content::Text(Text::english(&"tag ".repeat(8192)[..32_700 / records - 10]));
        let design = Document::design("Full", Forms::of(vec![text; records]), Chip::named("Java Card 32K"));
        self.app.act(Action::Shelf(ShelfAction::Open(Box::new(design))));
        self.app.execute(Command::ExpandAll);
        if let Some(tab) = self.app.desk.shelf.current() {
            self.app.looks.panes.of(tab).editor.focus_record(0);
        }
        for _ in 0..4 {
            self.frame(Vec::new());
        }
    }

    /// Types a letter, or deletes it again, and finishes the frame that shows the result.
    pub fn keystroke(&mut self) {
        let stamp = |app: &App| app.desk.shelf.current().map(Tab::stamp);
        let before = stamp(&self.app);
        let modifiers = Modifiers::NONE;
        let backspace = Event::Key { key: Key::Backspace, physical_key: None, pressed: true, repeat: false, modifiers };
        self.has_typed = !self.has_typed;
        self.frame(vec![if self.has_typed { Event::Text("x".into()) } else { backspace }]);
        assert_ne!(stamp(&self.app), before, "the keystroke changed nothing");
    }

    /// Places an NTAG215, and gives the times to the frame that shows its message and to the one that shows all of it.
    pub fn tap(&mut self) -> (Duration, Duration) {
        let start = Instant::now();
        let mut to_message = None;
        self.reader.demo.place(Some(0));
        while self.app.desk.reader.reading().is_none() {
            std::thread::sleep(Duration::from_millis(1));
            self.frame(Vec::new());
            if self.app.desk.shelf.current().is_some_and(|tab| tab.document.analysis().message.is_some()) {
                to_message.get_or_insert(start.elapsed());
            }
        }
        (to_message.unwrap_or_default(), start.elapsed())
    }
}
