//! Where the user's backups, drafts, logs and settings are kept.

use std::path::PathBuf;

#[derive(Clone, Debug)]
pub(crate) struct Folders {
    pub data: PathBuf,
    pub config: PathBuf,
}

impl Folders {
    /// The system's places for them, or the folder that `TAGSCOPE_HOME` names.
    pub fn standard() -> Self {
        let chosen = std::env::var_os("TAGSCOPE_HOME").filter(|home| !home.is_empty());
        match (chosen, directories::ProjectDirs::from("", "", "Tagscope")) {
            (None, Some(standard)) => {
                Self { data: standard.data_local_dir().into(), config: standard.config_dir().into() }
            }
            (chosen, _) => Self::within(chosen.map_or(".tagscope".into(), PathBuf::from)),
        }
    }

    pub fn within(home: PathBuf) -> Self {
        Self { data: home.clone(), config: home }
    }
}

/// The time in UTC as part of a file name, so that names sort in order of time.
pub(super) fn stamp() -> String {
    jiff::Timestamp::now().strftime("%Y%m%dT%H%M%S%.6fZ").to_string()
}
