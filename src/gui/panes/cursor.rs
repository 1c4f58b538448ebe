//! A text field's cursor, where something other than typing changes the text.

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{Id, TextEdit, Ui};

/// In characters.
fn position(ui: &Ui, id: Id) -> Option<usize> {
    Some(TextEdit::load_state(ui.ctx(), id)?.cursor.char_range()?.primary.index.into())
}

fn move_to(ui: &Ui, id: Id, position: usize) {
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(position))));
    state.store(ui.ctx(), id);
}

/// At the end, in a field that has never had the keyboard.
pub(super) fn insert_at_cursor(ui: &Ui, id: Id, value: &mut String, insertion: &str) {
    let at = position(ui, id).and_then(|position| value.char_indices().nth(position)).map_or(value.len(), |(at, _)| at);
    value.insert_str(at, insertion);
    move_to(ui, id, value[..at + insertion.len()].chars().count());
    remember_length(ui, id, value);
}

pub(super) fn remember_length(ui: &Ui, id: Id, value: &str) {
    ui.data_mut(|data| data.insert_temp(id.with("length"), value.chars().count()));
}

/// A cursor at the end of a text stays there when the text is tidied, or that is undone.
pub(super) fn keep_cursor_at_end(ui: &Ui, id: Id, value: &str) {
    let length = value.chars().count();
    let before: Option<usize> = ui.data(|data| data.get_temp(id.with("length")));
    if before.is_some_and(|before| before != length) && position(ui, id) == before {
        move_to(ui, id, length);
    }
}
