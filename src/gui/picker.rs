//! Asking for a file: with the system's dialog, or with a path field where there is none.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::App;
use super::dialogs::Dialog;
use super::files::Saving;
use super::tab::TabId;

/// Nobody cancels a dialog this quickly, so it never opened.
const NEVER_SHOWN: Duration = Duration::from_millis(400);

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Purpose {
    Open,
    Save(Saving),
    Report(TabId),
    /// A payload for the record at this path.
    Attach(TabId, Vec<usize>),
    Table,
    NewLog,
    OldLog,
}

impl Purpose {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Open => "Open a dump or a design",
            Self::Save(_) => "Save as",
            Self::Report(_) => "Export a report (.html, .txt or .json)",
            Self::Attach(..) => "Choose a file for the record",
            Self::Table => "Choose a table (CSV, TSV or xlsx)",
            Self::NewLog => "Name the log",
            Self::OldLog => "Choose the log to resume",
        }
    }

    /// Whether a file of the chosen name is overwritten.
    pub fn replaces(&self) -> bool {
        matches!(self, Self::Save(_) | Self::Report(_))
    }
}

/// rfd reports a missing dialog as a cancelled one.
fn may_lack_dialogs(waited: Duration) -> bool {
    let has_zenity = || {
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
            .any(|folder| folder.join("zenity").exists())
    };
    let has_portal = || Path::new("/usr/share/dbus-1/services/org.freedesktop.portal.Desktop.service").exists();
    cfg!(all(unix, not(target_os = "macos"))) && (waited < NEVER_SHOWN || !(has_zenity() || has_portal()))
}

impl App {
    /// The name to offer for a file that is to be made.
    fn suggestion(&self, purpose: &Purpose) -> Option<PathBuf> {
        let (tab, ending) = match purpose {
            Purpose::Save(saving) => (saving.tab, saving.format.ending()?),
            Purpose::Report(tab) => (*tab, "html"),
            Purpose::NewLog => return Some("batch-log.csv".into()),
            _ => return None,
        };
        let document = &self.tab(tab)?.document;
        let plain = || document.name.replace(|c: char| !c.is_alphanumeric() && c != '.', "-").to_lowercase().into();
        Some(document.path.clone().unwrap_or_else(plain).with_extension(ending))
    }

    pub(super) fn pick(&mut self, purpose: Purpose) {
        let suggestion = self.suggestion(&purpose);
        let typed = suggestion.as_ref().map(|path| path.display().to_string()).unwrap_or_default();
        if !self.surroundings.has_file_dialog {
            self.dialog = Some(Dialog::Path(purpose, typed));
            return;
        }
        if std::mem::replace(&mut self.is_picking, true) {
            return self.complain("A file dialog is already open. Finish with that one first.");
        }
        let mut dialog = rfd::AsyncFileDialog::new().set_title(purpose.title());
        let near = [suggestion.as_ref(), self.settings.recent.first()]
            .into_iter()
            .flatten()
            .find_map(|path| path.parent().filter(|folder| folder.is_absolute()));
        if let Some(folder) = near {
            dialog = dialog.set_directory(folder);
        }
        // The dialog is made on this thread, as macOS requires, and waited for on another.
        let answer: std::pin::Pin<Box<dyn Future<Output = _> + Send>> =
            match suggestion.as_ref().and_then(|path| path.file_name()) {
                Some(name) => Box::pin(dialog.set_file_name(name.to_string_lossy()).save_file()),
                None => Box::pin(dialog.pick_file()),
            };
        let start = Instant::now();
        let wait = move || {
            pollster::block_on(answer)
                .map(|file: rfd::FileHandle| file.path().to_owned())
                .ok_or_else(|| may_lack_dialogs(start.elapsed()))
        };
        self.tasks.run_apart(wait, |app, result| {
            app.is_picking = false;
            match result {
                Ok(path) => app.picked(purpose, path),
                Err(true) => app.dialog = Some(Dialog::Path(purpose, typed)),
                Err(false) => {}
            }
        });
    }

    pub(super) fn picked(&mut self, purpose: Purpose, path: PathBuf) {
        let path = std::path::absolute(&path).unwrap_or(path);
        match purpose {
            Purpose::Open => self.open(path),
            Purpose::Save(saving) => self.save_named(path, saving),
            Purpose::Report(tab) => self.export_report(tab, path),
            Purpose::Attach(tab, record) => self.attach(tab, record, path),
            Purpose::Table => self.choose_table(Some(path)),
            Purpose::NewLog | Purpose::OldLog => self.choose_log(path),
        }
    }
}
