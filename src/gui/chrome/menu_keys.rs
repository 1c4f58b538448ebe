//! Opening the menus with F10, or with Alt pressed and let go by itself.

use eframe::egui::{Context, Event, Id, Key, Modifiers};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Alt {
    #[default]
    Up,
    Alone,
    /// It is part of a shortcut, or of a character.
    WithOthers,
}

pub(super) fn is_menu_key_pressed(context: &Context) -> bool {
    let key = Id::unique("alt");
    let mut alt = context.data(|data| data.get_temp::<Alt>(key)).unwrap_or_default();
    let mut was_tapped = false;
    for event in context.input(|input| input.events.clone()) {
        alt = match (event, alt) {
            (Event::ModifiersChanged(Modifiers::ALT), Alt::Up) => Alt::Alone,
            (Event::ModifiersChanged(Modifiers::NONE), _) => {
                was_tapped |= alt == Alt::Alone;
                Alt::Up
            }
            (Event::Key { key: Key::AltLeft, .. } | Event::ModifiersChanged(Modifiers::ALT), _) => alt,
            (Event::ModifiersChanged(_), _) => Alt::WithOthers,
            (Event::Key { .. } | Event::PointerButton { .. } | Event::WindowFocused(_), Alt::Alone) => Alt::WithOthers,
            _ => alt,
        };
    }
    context.data_mut(|data| data.insert_temp(key, alt));
    // Alt+Tab ends with Alt let go in another window, and on a Mac the key types characters.
    let is_alt = was_tapped && context.input(|input| input.focused) && !cfg!(target_os = "macos");
    is_alt || context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::F10))
}
