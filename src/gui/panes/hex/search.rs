//! Finding bytes, and going to a place.

use eframe::egui::{Key, Modifiers, TextEdit, Ui};

use crate::gui::icons::Icon;
use crate::gui::panes::page::Page;
use crate::gui::panes::selection::Selection;
use crate::gui::widgets::{self, bar};
use crate::workbench::input;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::gui::panes) enum Question {
    Find,
    GoTo,
}

pub(super) struct Search {
    question: Question,
    typed: String,
    problem: Option<String>,
    wants_focus: bool,
}

impl Search {
    pub fn new(question: Question) -> Self {
        Self { question, typed: String::new(), problem: None, wants_focus: true }
    }

    /// True once the question is settled or dismissed.
    pub fn show(&mut self, ui: &mut Ui, page: Page<'_>, selection: &mut Selection) -> bool {
        let mut is_done = false;
        bar(ui, "question", |ui| {
            ui.vertical(|ui| {
                is_done = ui.horizontal(|ui| self.field(ui, page, selection)).inner;
                if let Some(problem) = &self.problem {
                    widgets::problem(ui, problem);
                }
            });
        });
        is_done
    }

    fn field(&mut self, ui: &mut Ui, page: Page<'_>, selection: &mut Selection) -> bool {
        let (name, hint) = match self.question {
            Question::Find => ("Find", "Hex or text, then Enter".into()),
            Question::GoTo => {
                ("Go to", format!("A {} or 0x30, then Enter", page.image().unit_name().unwrap_or("byte")))
            }
        };
        let edit = TextEdit::singleline(&mut self.typed).hint_text(hint).desired_width(ui.available_width() - 36.0);
        let field = widgets::named_field(ui, name, edit);
        if std::mem::take(&mut self.wants_focus) {
            field.request_focus();
        }
        let is_closed = widgets::icon_button(ui, Icon::X, "Close the search", true).clicked();
        let was_left_with = |key| field.lost_focus() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        if !was_left_with(Key::Enter) {
            return is_closed || was_left_with(Key::Escape);
        }
        self.problem = self.answer(page, selection).err();
        let is_settled = self.question == Question::GoTo && self.problem.is_none();
        if !is_settled {
            field.request_focus();
        }
        is_settled
    }

    fn answer(&self, page: Page<'_>, selection: &mut Selection) -> Result<(), String> {
        let found = match self.question {
            Question::Find => {
                let from = selection.ranges.start().map_or(0, |start| start + 1);
                input::find(page.image(), &self.typed, from).ok_or("Not found, as hex or as text.")?
            }
            Question::GoTo => {
                let offset = input::offset(page.image(), &self.typed, page.numbering)?;
                offset..offset + 1
            }
        };
        selection.select_bytes(page.tree(), found.end - 1, found.start);
        Ok(())
    }
}
