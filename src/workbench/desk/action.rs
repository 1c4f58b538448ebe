//! What the desk is told: by the person, by the reader and by the clerk.

use super::batch::BatchAction;
use super::chore::Receipt;
use super::filing::FileAction;
use super::notices::Cause;
use super::order::{OrderAction, OrderKind};
use super::reader::ReaderChoice;
use super::reader_test::ReaderTestAction;
use super::shelf::{ShelfAction, TabId};
use super::signing::{KeySource, KeyUse, VerifyAction};
use super::tap_list::TapAction;
use crate::field::Ranges;
use crate::reader::worker::Event;
use crate::workbench::document::Edit;
use crate::workbench::settings::{Numbering, Theme};

pub(crate) enum Input {
    Person(Action),
    Reader(Event),
    Clerk(Receipt),
}

/// Something that a person did. Where no tab is named, it is about the one on screen.
#[derive(Clone, Debug)]
pub(crate) enum Action {
    Shelf(ShelfAction),
    Edit(TabId, Edit),
    File(FileAction),
    /// Asks for a file to put into the record that these numbers lead to.
    Attach(TabId, Vec<usize>),
    /// Makes that record's picture small enough for the tag.
    Shrink(TabId, Vec<usize>),

    /// Reads the tag again, with what has been typed or is known for it.
    Read,
    /// The field for the tag's password or keys now holds this.
    TypeSecret(String),
    PickKeyFile(KeySource, KeyUse),
    Verify(VerifyAction),
    StopReading,
    UseReader(ReaderChoice),
    ClearLog,
    SaveCapture,
    TestReader(ReaderTestAction),
    /// APDUs from the console.
    Send(String),
    /// Agrees to send those that the open dialog shows.
    SendAnyway,
    Taps(TapAction),

    Begin(OrderKind),
    /// Begins to write back the backup with this number in History.
    Restore(usize),
    Order(OrderAction),

    /// Brings the batch forward. Unless one is running, the document on screen becomes its template.
    OpenBatch,
    ShowBatch,
    CloseBatch,
    Batch(BatchAction),

    OpenDialog(Topic),
    CloseDialog,
    ToggleSecrets,
    SetTheme(Theme),
    SetNumbering(Numbering),
    /// A paste into the hex view of the tab on screen.
    PasteOver {
        selected: Ranges,
        pasted: Pasted,
    },
    /// Something has been put on the clipboard, as these words say.
    Copied(String),
    Dismiss(Cause),
}

/// The dialogs that a person opens directly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topic {
    Credentials,
    History,
    Verify,
    ClearTaps,
    Palette,
    ReaderHelp,
    ReaderTest,
    About,
}

#[derive(Clone, Debug)]
pub(crate) enum Pasted {
    Hex(String),
    Text(String),
}
