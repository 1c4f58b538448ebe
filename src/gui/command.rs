//! The one list of commands, which feeds the menus, the shortcuts and the palette.

use eframe::egui::{Key, KeyboardShortcut, Modifiers};

use super::panes::Drawer;
use crate::ndef::form::Content;
use crate::tag::Layout;
use crate::workbench::input::Notation;
use crate::workbench::settings::Theme;
use crate::workbench::starters::{SAMPLES, Starter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    New(Starter),
    Open,
    Paste,
    Save,
    SaveAs,
    ExportReport,
    CloseTab,
    Quit,
    Undo,
    Redo,
    Copy(Notation),
    Find,
    GoTo,
    AddRecord(&'static str),
    RepairAll,
    CopyToDesign,
    ReadAs(Layout),
    Palette,
    Show(Drawer),
    FilterTree,
    ExpandAll,
    CollapseAll,
    ToggleSecrets,
    Theme(Theme),
    ZoomIn,
    ZoomOut,
    ZoomReset,
    NextTab,
    PreviousTab,
    Read,
    ReadWithKey,
    KeepReading,
    Write,
    Batch,
    History,
    Erase,
    SetPassword,
    ClearPassword,
    Lock,
    ToggleDemo,
    Sample(usize),
    ReaderHelp,
    About,
}

pub(super) enum Item {
    One(Command),
    Submenu(&'static str, Vec<Command>),
    Recent,
    Separator,
}

pub(super) fn menus() -> [(&'static str, Vec<Item>); 5] {
    use Command as C;
    use Item::{One, Recent, Separator, Submenu};
    let file = vec![
        Submenu("New design", Starter::ALL.map(C::New).into()),
        One(C::Open),
        Recent,
        One(C::Paste),
        Separator,
        One(C::Save),
        One(C::SaveAs),
        One(C::ExportReport),
        Separator,
        One(C::CloseTab),
        One(C::Quit),
    ];
    let edit = vec![
        One(C::Undo),
        One(C::Redo),
        Separator,
        Submenu("Copy bytes", Notation::ALL.map(C::Copy).into()),
        One(C::Find),
        One(C::GoTo),
        Separator,
        Submenu("Add a record", Content::blanks().into_iter().map(|(name, _)| C::AddRecord(name)).collect()),
        One(C::RepairAll),
        One(C::CopyToDesign),
        Submenu("Read the bytes as", Layout::ALL.map(C::ReadAs).into()),
    ];
    let mut view = vec![One(C::Palette), Separator];
    view.extend(Drawer::ALL.map(|drawer| One(C::Show(drawer))));
    view.extend([
        Separator,
        One(C::FilterTree),
        One(C::ExpandAll),
        One(C::CollapseAll),
        One(C::ToggleSecrets),
        Separator,
    ]);
    view.extend([
        Submenu("Theme", [Theme::System, Theme::Light, Theme::Dark].map(C::Theme).into()),
        One(C::ZoomIn),
        One(C::ZoomOut),
        One(C::ZoomReset),
    ]);
    view.extend([Separator, One(C::NextTab), One(C::PreviousTab)]);
    let mut tag = vec![
        One(C::Read),
        One(C::ReadWithKey),
        One(C::KeepReading),
        Separator,
        One(C::Write),
        One(C::Batch),
        One(C::History),
        Separator,
    ];
    tag.extend([
        One(C::Erase),
        One(C::SetPassword),
        One(C::ClearPassword),
        One(C::Lock),
        Separator,
        One(C::ToggleDemo),
    ]);
    let help = vec![Submenu("Samples", (0..SAMPLES.len()).map(C::Sample).collect()), One(C::ReaderHelp), One(C::About)];
    [("File", file), ("Edit", edit), ("View", view), ("Tag", tag), ("Help", help)]
}

impl Command {
    pub fn all() -> Vec<Self> {
        let commands = |item| match item {
            Item::One(command) => vec![command],
            Item::Submenu(_, commands) => commands,
            Item::Recent | Item::Separator => Vec::new(),
        };
        menus().into_iter().flat_map(|(_, items)| items).flat_map(commands).collect()
    }

    pub fn label(self) -> String {
        match self {
            Self::New(starter) => return format!("New {} design", starter.name()),
            Self::AddRecord(kind) => return format!("Add {kind}"),
            Self::Copy(notation) => return format!("Copy as {}", notation.name()),
            Self::ReadAs(layout) => return format!("Read as {}", layout.name()),
            Self::Sample(index) => return format!("Open sample {}", SAMPLES[index].0),
            Self::Theme(theme) => return format!("{theme:?} theme"),
            Self::Open => "Open…",
            Self::Paste => "Paste hex as a new tab",
            Self::Save => "Save",
            Self::SaveAs => "Save as…",
            Self::ExportReport => "Export a report…",
            Self::CloseTab => "Close tab",
            Self::Quit => "Quit",
            Self::Undo => "Undo",
            Self::Redo => "Redo",
            Self::Find => "Find hex or text",
            Self::GoTo => "Go to page or offset",
            Self::RepairAll => "Repair all",
            Self::CopyToDesign => "Copy the message to a new design",
            Self::Palette => "Command palette…",
            Self::Show(Drawer::Findings) => "Show findings",
            Self::Show(Drawer::Changes) => "Show changes, to compare",
            Self::Show(Drawer::Log) => "Show the reader log",
            Self::FilterTree => "Filter the tree",
            Self::ExpandAll => "Expand all",
            Self::CollapseAll => "Collapse all",
            Self::ToggleSecrets => "Show or hide keys and passwords",
            Self::ZoomIn => "Zoom in",
            Self::ZoomOut => "Zoom out",
            Self::ZoomReset => "Actual size",
            Self::NextTab => "Next tab",
            Self::PreviousTab => "Previous tab",
            Self::Read => "Read",
            Self::ReadWithKey => "Read with a password or key…",
            Self::KeepReading => "Keep this reading in its own tab",
            Self::Write => "Write…",
            Self::Batch => "Write many tags…",
            Self::History => "History…",
            Self::Erase => "Erase…",
            Self::SetPassword => "Set a password…",
            Self::ClearPassword => "Clear the password…",
            Self::Lock => "Lock for good…",
            Self::ToggleDemo => "Start or leave the demo reader",
            Self::ReaderHelp => "My reader does not show…",
            Self::About => "About Tagscope",
        }
        .into()
    }

    /// `COMMAND` is Cmd on macOS and Ctrl elsewhere.
    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        const COMMAND: Modifiers = Modifiers::COMMAND;
        const SHIFTED: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
        let (modifiers, key) = match self {
            Self::New(Starter::Link) => (COMMAND, Key::N),
            Self::Open => (COMMAND, Key::O),
            Self::Paste => (COMMAND, Key::V),
            Self::Save => (COMMAND, Key::S),
            Self::SaveAs => (SHIFTED, Key::S),
            Self::ExportReport => (SHIFTED, Key::E),
            Self::CloseTab => (COMMAND, Key::W),
            Self::Quit => (COMMAND, Key::Q),
            Self::Undo => (COMMAND, Key::Z),
            Self::Redo => (SHIFTED, Key::Z),
            Self::Copy(Notation::Hex) => (COMMAND, Key::C),
            Self::Find => (COMMAND, Key::F),
            Self::GoTo => (COMMAND, Key::G),
            Self::RepairAll => (SHIFTED, Key::R),
            Self::Palette => (COMMAND, Key::P),
            Self::Show(Drawer::Findings) => (COMMAND, Key::Num1),
            Self::Show(Drawer::Changes) => (COMMAND, Key::Num2),
            Self::Show(Drawer::Log) => (COMMAND, Key::Num3),
            Self::FilterTree => (SHIFTED, Key::F),
            Self::ZoomIn => (COMMAND, Key::Equals),
            Self::ZoomOut => (COMMAND, Key::Minus),
            Self::ZoomReset => (COMMAND, Key::Num0),
            Self::NextTab => (COMMAND, Key::PageDown),
            Self::PreviousTab => (COMMAND, Key::PageUp),
            Self::Read => (COMMAND, Key::R),
            Self::Write => (COMMAND, Key::Enter),
            Self::Batch => (COMMAND, Key::B),
            _ => return None,
        };
        Some(KeyboardShortcut::new(modifiers, key))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_commands_share_a_shortcut_or_a_label() {
        let all = Command::all();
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
        for shortcut in Command::all().into_iter().filter_map(Command::shortcut) {
            assert!(
                shortcut.modifiers.command && !shortcut.modifiers.ctrl && !reserved.contains(&shortcut.logical_key),
                "{shortcut:?}"
            );
        }
    }
}
