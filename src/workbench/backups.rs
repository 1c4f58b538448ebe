//! A private copy of each tag from just before it was written.

use std::path::PathBuf;

use super::Folders;
use super::folders::stamp;
use crate::field::text;
use crate::file::{self, FileError, disk, dump};
use crate::tag::{Analysis, Image};

pub(crate) const MOST_BACKUPS: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct Backups {
    folder: PathBuf,
}

#[derive(Clone, Debug)]
pub(crate) struct Backup {
    pub path: PathBuf,
    /// In the local time zone.
    pub time: String,
    pub image: Image,
    pub summary: String,
}

impl Backups {
    pub fn new(folders: &Folders) -> Self {
        Self { folder: folders.data.join("backups") }
    }

    pub fn save(&self, image: &Image) -> Result<PathBuf, FileError> {
        let path = self.folder.join(format!("{}-{}.ron", stamp(), text::hex(&image.uid().unwrap_or_default())));
        disk::save_private(&path, dump::write(image).as_bytes())?;
        // One that cannot be removed now is tried again after the next write.
        self.paths().iter().skip(MOST_BACKUPS).for_each(|(_, old)| _ = std::fs::remove_file(old));
        Ok(path)
    }

    /// The newest first. Files that a person has put there are not ours to list or remove.
    fn paths(&self) -> Vec<(jiff::Timestamp, PathBuf)> {
        let dated = |path: PathBuf| {
            Some((path.file_name()?.to_str()?.strip_suffix(".ron")?.split_once('-')?.0.parse().ok()?, path))
        };
        let mut paths: Vec<_> = std::fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| dated(entry.path()))
            .collect();
        paths.sort_by(|a, b| b.cmp(a));
        paths
    }

    pub fn list(&self) -> Vec<Backup> {
        let read = |(time, path): (jiff::Timestamp, PathBuf)| {
            let image = file::open(&path, None).ok()?.image;
            let time = time.to_zoned_datetime(jiff::tz::TimeZone::system()).strftime("%Y-%m-%d %H:%M:%S").to_string();
            Some(Backup { summary: Analysis::of(&image).summary().join("; "), path, time, image })
        };
        self.paths().into_iter().filter_map(read).collect()
    }
}
