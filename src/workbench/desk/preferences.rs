//! The settings, and saving them when they change.

use super::chore::Chore;
use super::notices::Cause;
use super::outbox::Outbox;
use crate::file::FileError;
use crate::workbench::settings::Settings;

pub(super) struct Preferences {
    pub settings: Settings,
    /// False where the file could not be read, and so must not be overwritten.
    may_save: bool,
}

impl Preferences {
    pub fn new(loaded: Result<Settings, FileError>, outbox: &mut Outbox) -> Self {
        match loaded {
            Ok(settings) => Self { settings, may_save: true },
            Err(error) => {
                outbox.notices.complain(Cause::Settings, error);
                Self { settings: Settings::default(), may_save: false }
            }
        }
    }

    pub fn change(&mut self, outbox: &mut Outbox, change: impl FnOnce(&mut Settings)) {
        change(&mut self.settings);
        if self.may_save {
            outbox.ask_clerk(Chore::SaveSettings(self.settings.clone()));
        }
    }
}
