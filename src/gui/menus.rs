//! Where each command stands in the menus. A command that is here is in the palette too.

use super::command::Command::{self, *};
use super::command::Drawer;
use crate::ndef::form::Content;
use crate::tag::Layout;
use crate::workbench::input::Notation;
use crate::workbench::starters::{SAMPLES, Starter};
use crate::workbench::{desk, settings};

pub(super) enum Item {
    One(Command),
    Submenu(&'static str, Vec<Command>),
    Recent,
    Separator,
}

use Item::{One, Recent, Separator, Submenu};

pub(super) struct Menu {
    pub name: &'static str,
    pub items: fn() -> Vec<Item>,
}

pub(super) const MENUS: [Menu; 5] = [
    Menu { name: "File", items: file },
    Menu { name: "Edit", items: edit },
    Menu { name: "View", items: view },
    Menu { name: "Tag", items: tag },
    Menu { name: "Help", items: help },
];

fn file() -> Vec<Item> {
    vec![
        Submenu("New design", Starter::all().into_iter().map(New).collect()),
        One(Open),
        Recent,
        One(Paste),
        Separator,
        One(Save),
        One(SaveAs),
        One(ExportReport),
        One(ExportTaps),
        One(ClearTaps),
        Separator,
        One(CloseTab),
        One(Quit),
    ]
}

fn edit() -> Vec<Item> {
    vec![
        One(Undo),
        One(Redo),
        Separator,
        Submenu("Copy bytes", Notation::ALL.map(Command::Copy).into()),
        One(Find),
        One(GoTo),
        Separator,
        Submenu("Add a record", Content::blanks().into_iter().map(|(name, _)| AddRecord(name)).collect()),
        One(RepairAll),
        One(CopyToDesign),
        Submenu("Read the bytes as", Layout::ALL.map(ReadAs).into()),
    ]
}

fn view() -> Vec<Item> {
    let themes = [settings::Theme::System, settings::Theme::Light, settings::Theme::Dark];
    vec![
        One(Palette),
        Separator,
        One(View(desk::View::Inspect)),
        One(View(desk::View::Design)),
        One(ToggleTaps),
        One(Show(Drawer::Findings)),
        One(Show(Drawer::Changes)),
        One(Show(Drawer::Log)),
        One(Show(Drawer::Paste)),
        Separator,
        One(FilterTree),
        One(ExpandAll),
        One(CollapseAll),
        One(ToggleSecrets),
        One(ToggleNumbering),
        Separator,
        Submenu("Theme", themes.map(Theme).into()),
        One(ZoomIn),
        One(ZoomOut),
        One(ZoomReset),
        Separator,
        One(NextTab),
        One(PreviousTab),
    ]
}

fn tag() -> Vec<Item> {
    vec![
        One(Read),
        One(ReadWithKey),
        One(KeepReading),
        Separator,
        One(Write),
        One(CopyToTag),
        One(Batch),
        One(History),
        Separator,
        One(Erase),
        One(SetPassword),
        One(ClearPassword),
        One(Lock),
        Separator,
        One(SetKeys),
        One(ResetKeys),
        One(Verify),
        Separator,
        One(ToggleDemo),
    ]
}

fn help() -> Vec<Item> {
    vec![
        Submenu("Samples", (0..SAMPLES.len()).map(Sample).collect()),
        One(ReaderHelp),
        One(TestReader),
        One(SaveCapture),
        One(About),
    ]
}

pub(super) fn all_commands() -> Vec<Command> {
    let mut all = Vec::new();
    for item in MENUS.iter().flat_map(|menu| (menu.items)()) {
        match item {
            One(command) => all.push(command),
            Submenu(_, commands) => all.extend(commands),
            Recent | Separator => {}
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use eframe::egui::Key;

    use super::*;

    #[test]
    fn no_two_commands_share_a_shortcut_or_a_label() {
        let all = all_commands();
        for (index, a) in all.iter().enumerate() {
            for b in &all[index + 1..] {
                assert!(a.shortcut().is_none() || a.shortcut() != b.shortcut(), "{a:?} and {b:?} clash");
                assert_ne!(a.label(), b.label());
            }
        }
    }

    #[test]
    fn no_shortcut_takes_a_key_that_text_fields_or_macos_own() {
        let reserved =
            [Key::A, Key::X, Key::H, Key::M, Key::Tab, Key::Space, Key::ArrowLeft, Key::ArrowRight, Key::Backspace];
        for shortcut in all_commands().into_iter().filter_map(Command::shortcut) {
            assert!(
                shortcut.modifiers.command && !shortcut.modifiers.ctrl && !reserved.contains(&shortcut.logical_key),
                "{shortcut:?}"
            );
        }
    }
}
