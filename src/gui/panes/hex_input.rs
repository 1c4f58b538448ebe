//! The keyboard in the hex view: moving, typing over bytes, finding and going to a place.

use eframe::egui::{self, Event, Key, TextEdit, Ui};

use super::bar;
use super::hex::{Column, Question};
use crate::gui::tab::Tab;
use crate::gui::widgets::{self, Icon};
use crate::workbench::input;

const LINES_PER_PAGE: usize = 16;

pub(super) struct Asked {
    question: Question,
    typed: String,
    problem: Option<String>,
    is_new: bool,
}

impl Asked {
    pub fn new(question: Question) -> Self {
        Self { question, typed: String::new(), problem: None, is_new: true }
    }
}

pub(super) fn question_bar(tab: &mut Tab, ui: &mut Ui, hex_view: egui::Id) {
    let Some(mut asked) = tab.hex.question.take() else { return };
    let mut is_done = false;
    bar(ui, "question", |ui| {
        ui.vertical(|ui| {
            ui.horizontal(|ui| is_done = ask(tab, ui, &mut asked));
            asked.problem.iter().for_each(|problem| _ = widgets::problem(ui, problem));
        });
    });
    if is_done {
        ui.memory_mut(|memory| memory.request_focus(hex_view));
    } else {
        tab.hex.question = Some(asked);
    }
}

/// True once the question is settled or dismissed.
fn ask(tab: &mut Tab, ui: &mut Ui, asked: &mut Asked) -> bool {
    let image = tab.document.image();
    let (name, hint) = match asked.question {
        Question::Find => ("Find", "Hex or text, then Enter".into()),
        Question::GoTo => ("Go to", format!("A {} or 0x30, then Enter", image.unit_name().unwrap_or("byte"))),
    };
    let width = ui.available_width() - 36.0;
    let field =
        widgets::named_field(ui, name, TextEdit::singleline(&mut asked.typed).hint_text(hint).desired_width(width));
    if std::mem::take(&mut asked.is_new) {
        field.request_focus();
    }
    let is_dismissed = widgets::icon_button(ui, Icon::Close, "Close the search", true).clicked()
        || (field.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape)));
    if !(field.lost_focus() && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter))) {
        return is_dismissed;
    }
    let from = tab.selection.ranges.start().map_or(0, |start| start + 1);
    let found = match asked.question {
        Question::Find => input::find(image, &asked.typed, from).ok_or_else(|| "Not found, as hex or as text.".into()),
        Question::GoTo => input::offset(image, &asked.typed).map(|offset| offset..offset + 1),
    };
    asked.problem = found.map(|range| tab.select_bytes(range.end - 1, range.start)).err();
    let is_settled = asked.question == Question::GoTo && asked.problem.is_none();
    if !is_settled {
        field.request_focus();
    }
    is_settled
}

pub(super) fn keys(tab: &mut Tab, ui: &Ui, cells_per_line: usize, is_editable: bool) {
    for event in ui.input(|input| input.events.clone()) {
        let Some(last) = tab.document.image().memory.len().checked_sub(1) else { return };
        let cursor = tab.selection.cursor.min(last);
        match event {
            Event::Text(typed) if is_editable => typed.chars().for_each(|c| type_over(tab, c, last)),
            Event::Key { key: Key::Enter, pressed: true, .. } => {
                tab.hex.column = if tab.hex.column == Column::Hex { Column::Text } else { Column::Hex }
            }
            Event::Key { key: Key::A, pressed: true, modifiers, .. } if modifiers.command => tab.select_bytes(last, 0),
            Event::Key { key, pressed: true, modifiers, .. } => {
                let target = match key {
                    Key::ArrowLeft | Key::Backspace => cursor.saturating_sub(1),
                    Key::ArrowRight => cursor + 1,
                    Key::ArrowUp => cursor.checked_sub(cells_per_line).unwrap_or(cursor),
                    Key::ArrowDown => cursor + cells_per_line,
                    Key::PageUp => cursor.saturating_sub(LINES_PER_PAGE * cells_per_line),
                    Key::PageDown => cursor + LINES_PER_PAGE * cells_per_line,
                    Key::Home => 0,
                    Key::End => last,
                    _ => continue,
                };
                let target = target.min(last);
                tab.select_bytes(if modifiers.shift { tab.selection.anchor.min(last) } else { target }, target);
                tab.document.close_step();
            }
            _ => {}
        }
    }
}

fn type_over(tab: &mut Tab, typed: char, last: usize) {
    let cursor = tab.selection.cursor.min(last);
    let (bytes, advance) = match tab.hex.column {
        Column::Text => (typed.to_string().into_bytes(), typed.len_utf8()),
        Column::Hex => {
            let Some(byte) = input::with_digit(tab.document.image().memory.byte(cursor), typed, tab.hex.is_half_typed)
            else {
                return;
            };
            (vec![byte], usize::from(tab.hex.is_half_typed))
        }
    };
    tab.document.edit_bytes(cursor, &bytes);
    let next = (cursor + advance).min(last);
    tab.select_bytes(next, next);
    tab.hex.is_half_typed = advance == 0;
}
