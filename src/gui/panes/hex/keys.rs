//! The keyboard in the hex view: moving, and typing or pasting over bytes.

use eframe::egui::{Event, Key, Ui};

use super::grid::Column;
use crate::gui::panes::page::Page;
use crate::gui::panes::selection::Selection;
use crate::gui::wishes::Wishes;
use crate::workbench::desk::{Action, Pasted};
use crate::workbench::document::Edit;
use crate::workbench::input::{self, Digit};

const LINES_PER_PAGE: usize = 16;

/// A byte whose first digit has been typed.
#[derive(Clone, Copy)]
struct HalfTyped {
    offset: usize,
    value: u8,
}

#[derive(Default)]
pub(super) struct Typist {
    pub column: Column,
    half_typed: Option<HalfTyped>,
}

impl Typist {
    pub fn in_column(column: Column) -> Self {
        Self { column, half_typed: None }
    }

    pub fn read_keys(
        &mut self,
        ui: &Ui,
        page: Page<'_>,
        cells: usize,
        selection: &mut Selection,
        wishes: &mut Wishes<'_>,
    ) {
        let Some(last) = page.image().memory.len().checked_sub(1) else { return };
        for event in ui.input(|input| input.events.clone()) {
            match event {
                Event::Text(typed) if page.is_editable => {
                    for character in typed.chars() {
                        self.type_over(character, page, last, selection, wishes);
                    }
                }
                Event::Paste(text) => {
                    let pasted = if self.column == Column::Hex { Pasted::Hex(text) } else { Pasted::Text(text) };
                    wishes.act(Action::PasteOver { selected: selection.ranges.clone(), pasted });
                }
                Event::Key { key: Key::Enter, pressed: true, .. } => {
                    *self = Self::in_column(if self.column == Column::Hex { Column::Text } else { Column::Hex });
                }
                Event::Key { key: Key::A, pressed: true, modifiers, .. } if modifiers.command => {
                    selection.select_bytes(page.tree(), last, 0);
                }
                Event::Key { key, pressed: true, modifiers, .. } => {
                    let Some(target) = destination(key, selection.cursor.min(last), cells) else { continue };
                    let target = target.min(last);
                    let anchor = if modifiers.shift { selection.anchor.min(last) } else { target };
                    selection.select_bytes(page.tree(), anchor, target);
                    self.half_typed = None;
                    wishes.act(page.edit(Edit::CloseStep));
                }
                _ => {}
            }
        }
    }

    fn type_over(
        &mut self,
        typed: char,
        page: Page<'_>,
        last: usize,
        selection: &mut Selection,
        wishes: &mut Wishes<'_>,
    ) {
        let offset = selection.cursor.min(last);
        let bytes = match self.column {
            Column::Text => typed.to_string().into_bytes(),
            Column::Hex => {
                let Some(value) = self.with_digit(typed, offset, page.image().memory.byte(offset)) else { return };
                vec![value]
            }
        };
        let next = if self.half_typed.is_some() { offset } else { (offset + bytes.len()).min(last) };
        selection.select_bytes(page.tree(), next, next);
        wishes.act(page.edit(Edit::Bytes { offset, bytes }));
    }

    /// `None` if `typed` is no hex digit.
    fn with_digit(&mut self, typed: char, offset: usize, old: Option<u8>) -> Option<u8> {
        if let Some(half) = self.half_typed.filter(|half| half.offset == offset) {
            let value = input::with_digit(Some(half.value), typed, Digit::Second)?;
            self.half_typed = None;
            return Some(value);
        }
        let value = input::with_digit(old, typed, Digit::First)?;
        self.half_typed = Some(HalfTyped { offset, value });
        Some(value)
    }
}

/// Where a key takes the cursor, which may be past the end.
fn destination(key: Key, cursor: usize, cells_per_line: usize) -> Option<usize> {
    Some(match key {
        Key::ArrowLeft | Key::Backspace => cursor.saturating_sub(1),
        Key::ArrowRight => cursor + 1,
        Key::ArrowUp => cursor.checked_sub(cells_per_line).unwrap_or(cursor),
        Key::ArrowDown => cursor + cells_per_line,
        Key::PageUp => cursor.saturating_sub(LINES_PER_PAGE * cells_per_line),
        Key::PageDown => cursor + LINES_PER_PAGE * cells_per_line,
        Key::Home => 0,
        Key::End => usize::MAX,
        _ => return None,
    })
}
