//! Unsaved work, kept on disk so that it comes back after a crash or a kill.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Folders;
use super::contents::Contents;
use super::document::{Document, Origin};
use super::folders::stamp;
use crate::field::text;
use crate::file::{self, FileError, disk, dump, versioned};
use crate::tag::{Chip, Image};

const VERSION: u32 = 1;
const LOCK: &str = "lock";

#[derive(Serialize, Deserialize)]
struct Draft {
    version: u32,
    name: String,
    path: Option<PathBuf>,
    is_design: bool,
    target: Option<String>,
    /// A message too big for the image, in hex.
    detached: Option<String>,
    /// The image, as the text of a dump file.
    dump: String,
}

/// What there is to keep of one document.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    name: String,
    origin: Origin,
    path: Option<PathBuf>,
    contents: Contents,
}

impl Snapshot {
    pub fn of(document: &Document) -> Self {
        Self {
            name: document.name.clone(),
            origin: document.origin,
            path: document.path.clone(),
            contents: document.contents().clone(),
        }
    }

    fn write(&self) -> String {
        versioned::write(&Draft {
            version: VERSION,
            name: self.name.clone(),
            path: self.path.clone().filter(|path| path.to_str().is_some()),
            is_design: self.origin == Origin::Design,
            target: self.contents.target.map(|chip| chip.name.into()),
            detached: self.contents.detached.as_ref().map(|message| text::hex(message.memory.zero_filled())),
            dump: dump::write(&self.contents.image),
        })
    }
}

pub(super) fn read(source: &str) -> Result<Document, FileError> {
    let draft: Draft = versioned::read(source, "draft", VERSION)?;
    let contents = Contents {
        image: file::load(draft.dump.into_bytes(), None)?.image,
        detached: draft
            .detached
            .map(|hex| text::parse_hex(&hex).map(Image::message))
            .transpose()
            .map_err(FileError::Content)?,
        target: draft.target.as_deref().and_then(Chip::named),
    };
    Ok(Document::recovered(
        draft.name,
        if draft.is_design { Origin::Design } else { Origin::Dump },
        contents,
        draft.path,
    ))
}

/// One window's drafts. It locks its folder, so that another window can tell it from one that a crash left.
pub(crate) struct Drafts {
    folder: PathBuf,
    lock: Option<File>,
    kept: usize,
}

fn lock(folder: &Path) -> std::io::Result<File> {
    let file = File::options().create(true).append(true).read(true).open(folder.join(LOCK))?;
    file.try_lock()?;
    Ok(file)
}

impl Drafts {
    pub fn new(folders: &Folders) -> Self {
        Self {
            folder: folders.data.join("drafts").join(format!("{}-{}", stamp(), std::process::id())),
            lock: None,
            kept: 0,
        }
    }

    /// Takes over the drafts of windows that are gone. One that cannot be read stays where it is, and is named.
    pub fn recover(&mut self) -> (Vec<Document>, Vec<FileError>) {
        let entries = |folder: &Path| {
            let mut paths: Vec<_> =
                fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
            paths.sort();
            paths
        };
        let (mut documents, mut errors, mut taken, mut locks) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for folder in self.folder.parent().map(entries).unwrap_or_default() {
            let Ok(held) = lock(&folder) else { continue };
            for path in
                entries(&folder).into_iter().filter(|path| path.extension().is_some_and(|ending| ending == "ron"))
            {
                match fs::read_to_string(&path)
                    .map_err(|source| FileError::Read { path: path.clone(), source })
                    .and_then(|source| read(&source))
                {
                    Ok(document) => {
                        documents.push(document);
                        taken.push(path);
                    }
                    Err(error) => errors.push(error.in_file(path)),
                }
            }
            locks.push((folder, held));
        }
        // The old files go only once ours exist.
        match self.keep(&documents.iter().map(Snapshot::of).collect::<Vec<_>>()) {
            Ok(()) => taken.iter().for_each(|path| _ = fs::remove_file(path)),
            Err(error) => errors.push(error),
        }
        locks.into_iter().for_each(|(folder, held)| release(&folder, held));
        (documents, errors)
    }

    /// Makes these the drafts that are kept.
    pub fn keep(&mut self, snapshots: &[Snapshot]) -> Result<(), FileError> {
        if self.lock.is_none() && !snapshots.is_empty() {
            let locked = disk::create_private_folder(&self.folder).and_then(|()| lock(&self.folder));
            self.lock = Some(locked.map_err(|source| FileError::Write { path: self.folder.clone(), source })?);
        }
        let path = |index: usize| self.folder.join(format!("{index:03}.ron"));
        for (index, snapshot) in snapshots.iter().enumerate() {
            disk::save_private(&path(index), snapshot.write().as_bytes())?;
        }
        (snapshots.len()..self.kept).for_each(|index| _ = fs::remove_file(path(index)));
        self.kept = snapshots.len();
        Ok(())
    }
}

/// Removes the folder too, if no draft is left in it.
fn release(folder: &Path, held: File) {
    drop(held);
    _ = fs::remove_file(folder.join(LOCK));
    _ = fs::remove_dir(folder);
}

impl Drop for Drafts {
    fn drop(&mut self) {
        self.lock.take().into_iter().for_each(|held| release(&self.folder, held));
    }
}
