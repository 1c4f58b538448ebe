//! A private copy of each tag from just before it was written.

use std::path::PathBuf;

use super::folders::stamp;
use super::{Folders, clock};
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
        let uid = text::hex(&image.uid().unwrap_or_default());
        let path = self.folder.join(format!("{}-{uid}.ron", stamp()));
        disk::save_private(&path, dump::write(image).as_bytes())?;
        for old in self.files().iter().skip(MOST_BACKUPS) {
            // One that cannot be removed now is tried again after the next write.
            _ = std::fs::remove_file(&old.path);
        }
        Ok(path)
    }

    /// The newest first. Files that a person has put there are not ours to list or remove.
    fn files(&self) -> Vec<BackupFile> {
        let Ok(entries) = std::fs::read_dir(&self.folder) else { return Vec::new() };
        let mut files: Vec<_> = entries.flatten().filter_map(|entry| BackupFile::at(entry.path())).collect();
        files.sort_by(|a, b| b.cmp(a));
        files
    }

    pub fn list(&self) -> Vec<Backup> {
        self.files().into_iter().filter_map(BackupFile::read).collect()
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct BackupFile {
    time: jiff::Timestamp,
    path: PathBuf,
}

impl BackupFile {
    fn at(path: PathBuf) -> Option<Self> {
        let name = path.file_name()?.to_str()?.strip_suffix(".ron")?;
        let (time, _uid) = name.split_once('-')?;
        Some(Self { time: time.parse().ok()?, path })
    }

    fn read(self) -> Option<Backup> {
        let image = file::open(&self.path, None).ok()?.image;
        Some(Backup {
            summary: Analysis::of(&image).summary().join("; "),
            time: clock::local(self.time),
            path: self.path,
            image,
        })
    }
}
