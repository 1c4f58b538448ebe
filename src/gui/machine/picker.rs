//! The system's file dialog.

use std::path::Path;
use std::pin::Pin;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rfd::{AsyncFileDialog, FileHandle};

use crate::workbench::desk::{FileAction, Pick};

/// Nobody cancels a dialog this quickly, so it never opened.
const NEVER_SHOWN: Duration = Duration::from_millis(400);
const PORTAL: &str = "/usr/share/dbus-1/services/org.freedesktop.portal.Desktop.service";

type Choice = Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>>;

#[derive(Default)]
pub(super) struct Picker {
    waiting: Option<JoinHandle<()>>,
}

impl Picker {
    /// Starts beside `recent` if the pick suggests no folder.
    pub fn ask(&mut self, pick: Box<Pick>, recent: Option<&Path>, answer: impl Fn(FileAction) + Send + 'static) {
        if self.waiting.as_ref().is_some_and(|thread| !thread.is_finished()) {
            answer(FileAction::PickerIsBusy);
            return;
        }
        // The dialog is made on this thread, as macOS requires, and waited for on another.
        let choice = open_dialog(&pick, recent);
        let start = Instant::now();
        self.waiting = Some(thread::spawn(move || match pollster::block_on(choice) {
            Some(file) => answer(FileAction::Picked(pick.purpose, file.path().into())),
            None if may_lack_dialogs(start.elapsed()) => answer(FileAction::TypePath(pick)),
            None => {}
        }));
    }
}

fn open_dialog(pick: &Pick, recent: Option<&Path>) -> Choice {
    let suggestion = pick.suggestion.as_deref();
    let mut dialog = AsyncFileDialog::new().set_title(pick.title());
    let mut folders = [suggestion, recent].into_iter().filter_map(|path| path?.parent());
    if let Some(folder) = folders.find(|folder| folder.is_absolute()) {
        dialog = dialog.set_directory(folder);
    }
    match suggestion.and_then(Path::file_name) {
        Some(name) => Box::pin(dialog.set_file_name(name.to_string_lossy()).save_file()),
        None => Box::pin(dialog.pick_file()),
    }
}

/// rfd reports a missing dialog as a cancelled one.
fn may_lack_dialogs(waited: Duration) -> bool {
    if !cfg!(all(unix, not(target_os = "macos"))) {
        return false;
    }
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let has_zenity = std::env::split_paths(&folders).any(|folder| folder.join("zenity").exists());
    waited < NEVER_SHOWN || !(has_zenity || Path::new(PORTAL).exists())
}
