//! The commands that feed the menus, the shortcuts and the palette, and what each asks of the desk.

use eframe::egui::{Key, KeyboardShortcut, Modifiers};

use crate::tag::Layout;
use crate::workbench::desk::order::OrderKind;
use crate::workbench::desk::{Action, Closing, Desk, FileAction, ReaderChoice, ShelfAction, TapAction, Topic, View};
use crate::workbench::document::Edit;
use crate::workbench::input::Notation;
use crate::workbench::settings::Theme;
use crate::workbench::starters::{SAMPLES, Starter};

/// The panes that share the bottom of the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Drawer {
    #[default]
    Findings,
    Changes,
    Log,
    Paste,
}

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
    View(View),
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
    CopyToTag,
    Batch,
    History,
    ToggleTaps,
    CompareWithTap(usize),
    ExportTaps,
    ClearTaps,
    ToggleNumbering,
    Format,
    Erase,
    SetPassword,
    ClearPassword,
    Lock,
    SetKeys,
    ResetKeys,
    Verify,
    ToggleDemo,
    Sample(usize),
    ReaderHelp,
    TestReader,
    SaveCapture,
    About,
}

impl Command {
    /// `None` for a command that only changes how things look, and for one that lacks its tab.
    pub fn action(self, desk: &Desk) -> Option<Action> {
        let tab = desk.shelf.current().map(|tab| tab.id);
        let in_hand = desk.tab_in_hand().map(|tab| tab.id);
        Some(match self {
            Self::New(starter) => Action::Shelf(ShelfAction::Open(Box::new(starter.document()))),
            Self::Open => Action::File(FileAction::PickToOpen),
            Self::Save => Action::File(FileAction::Save),
            Self::SaveAs => Action::File(FileAction::SaveAs),
            Self::ExportReport => Action::File(FileAction::Report),
            Self::CloseTab if desk.shelf.shows_batch() => Action::CloseBatch,
            Self::CloseTab => Action::File(FileAction::Close(Closing::Tab(tab?))),
            Self::Quit => Action::File(FileAction::Close(Closing::Window)),
            Self::Undo => Action::Edit(in_hand?, Edit::Undo),
            Self::Redo => Action::Edit(in_hand?, Edit::Redo),
            Self::AddRecord(kind) => Action::Edit(tab?, Edit::AddRecord(kind)),
            Self::RepairAll => Action::Edit(tab?, Edit::RepairAll),
            Self::ReadAs(layout) => Action::Edit(tab?, Edit::ReadAs(layout)),
            Self::CopyToDesign => Action::Shelf(ShelfAction::CopyToDesign),
            Self::Palette => Action::OpenDialog(Topic::Palette),
            Self::View(view) => Action::Shelf(ShelfAction::SetView(view)),
            Self::ToggleSecrets => Action::ToggleSecrets,
            Self::Theme(theme) => Action::SetTheme(theme),
            Self::NextTab => Action::Shelf(ShelfAction::Next),
            Self::PreviousTab => Action::Shelf(ShelfAction::Previous),
            Self::Read => Action::Read,
            Self::ReadWithKey => Action::OpenDialog(Topic::Credentials),
            Self::KeepReading => Action::Shelf(ShelfAction::KeepReading),
            Self::Write => Action::Begin(OrderKind::Write),
            Self::CopyToTag => Action::Begin(OrderKind::Copy),
            Self::Batch => Action::OpenBatch,
            Self::History => Action::OpenDialog(Topic::History),
            Self::CompareWithTap(index) => tab.and(Some(Action::Taps(TapAction::Compare(index))))?,
            Self::ExportTaps => Action::Taps(TapAction::Export),
            Self::ClearTaps => Action::OpenDialog(Topic::ClearTaps),
            Self::ToggleNumbering => Action::SetNumbering(desk.settings().numbering.other()),
            Self::Format => Action::Begin(OrderKind::Format),
            Self::Erase => Action::Begin(OrderKind::Erase),
            Self::SetPassword => Action::Begin(OrderKind::SetPassword),
            Self::ClearPassword => Action::Begin(OrderKind::ClearPassword),
            Self::SetKeys => Action::Begin(OrderKind::SetKeys),
            Self::ResetKeys => Action::Begin(OrderKind::ResetKeys),
            Self::Verify => Action::OpenDialog(Topic::Verify),
            Self::Lock => Action::Begin(OrderKind::Lock),
            Self::ToggleDemo if desk.reader.choice == ReaderChoice::Demo => Action::UseReader(desk.real_reader()),
            Self::ToggleDemo => Action::UseReader(ReaderChoice::Demo),
            Self::Sample(index) => Action::Shelf(ShelfAction::Sample(index)),
            Self::ReaderHelp => Action::OpenDialog(Topic::ReaderHelp),
            Self::TestReader => Action::OpenDialog(Topic::ReaderTest),
            Self::SaveCapture => Action::SaveCapture,
            Self::About => Action::OpenDialog(Topic::About),
            Self::Paste | Self::ToggleTaps | Self::ZoomIn | Self::ZoomOut | Self::ZoomReset => return None,
            Self::Copy(_) | Self::Find | Self::GoTo | Self::Show(_) => return None,
            Self::FilterTree | Self::ExpandAll | Self::CollapseAll => return None,
        })
    }

    /// Whether it is about a pane of the Inspect view.
    pub fn needs_bytes(self) -> bool {
        let is_about_tree = matches!(self, Self::FilterTree | Self::ExpandAll | Self::CollapseAll);
        is_about_tree || matches!(self, Self::Find | Self::GoTo | Self::Show(_) | Self::CompareWithTap(_))
    }

    pub fn can_be_given(self, desk: &Desk) -> bool {
        if matches!(
            self,
            Self::New(_) | Self::Paste | Self::ToggleTaps | Self::ZoomIn | Self::ZoomOut | Self::ZoomReset
        ) {
            return true;
        }
        match self.action(desk) {
            Some(action) => desk.allows(&action),
            None => desk.shelf.current().is_some(),
        }
    }

    #[expect(clippy::too_many_lines, reason = "a table, with a line for each command")]
    pub fn label(self) -> String {
        match self {
            Self::New(starter) => return format!("New {} design", starter.name()),
            Self::AddRecord(kind) => return format!("Add {kind}"),
            Self::Copy(notation) => return format!("Copy as {}", notation.name()),
            Self::ReadAs(layout) => return format!("Read as {}", layout.name()),
            Self::Sample(index) => return format!("Open sample {}", SAMPLES[index].0),
            Self::View(view) => return format!("{view:?} view"),
            Self::Theme(theme) => return format!("{theme:?} theme"),
            Self::CompareWithTap(index) => return format!("Compare what is on screen with tap {}", index + 1),
            Self::ToggleTaps => "Show or hide the tap list",
            Self::ExportTaps => "Export the tap list…",
            Self::ClearTaps => "Clear the tap list…",
            Self::ToggleNumbering => "Number pages in decimal or hex",
            Self::Format => "Format…",
            Self::Open => "Open…",
            Self::Paste => "Paste as a new tab",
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
            Self::Show(Drawer::Paste) => "Show which lines of the paste were used",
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
            Self::CopyToTag => "Copy to another tag…",
            Self::Batch => "Write many tags…",
            Self::History => "History…",
            Self::Erase => "Erase…",
            Self::SetPassword => "Set a password…",
            Self::ClearPassword => "Clear the password…",
            Self::SetKeys => "Set keys on an NTAG 424 DNA…",
            Self::ResetKeys => "Reset an NTAG 424 DNA…",
            Self::Verify => "Verify a signed link…",
            Self::Lock => "Lock for good…",
            Self::ToggleDemo => "Start or leave the demo reader",
            Self::ReaderHelp => "My reader does not show…",
            Self::TestReader => "Test my reader…",
            Self::SaveCapture => "Save a capture…",
            Self::About => "About Tagscope",
        }
        .into()
    }

    /// `COMMAND` is Cmd on macOS and Ctrl elsewhere.
    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        const COMMAND: Modifiers = Modifiers::COMMAND;
        const SHIFTED: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
        let (modifiers, key) = match self {
            Self::New(Starter::LINK) => (COMMAND, Key::N),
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
            Self::View(View::Inspect) => (COMMAND, Key::I),
            Self::View(View::Design) => (COMMAND, Key::D),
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
