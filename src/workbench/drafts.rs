//! Unsaved work, kept on disk so that it comes back after a crash or a kill.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Folders;
use super::document::{Contents, Document, Fingerprint, OnDisk, Origin};
use super::folders::stamp;
use crate::field::text;
use crate::file::{self, FileError, disk, dump, versioned};
use crate::reader::Failure;
use crate::reader::worker::Reading;
use crate::tag::{Chip, Image};

const VERSION: u32 = 2;
const LOCK: &str = "lock";

#[derive(Serialize, Deserialize)]
struct Draft {
    version: u32,
    name: String,
    path: Option<PathBuf>,
    /// From version 2: the file at `path` as it was opened.
    #[serde(default)]
    fingerprint: Option<Fingerprint>,
    is_design: bool,
    target: Option<String>,
    /// A message too big for the image, in hex.
    detached: Option<String>,
    /// The image, as the text of a dump file.
    dump: String,
    /// From version 2: the image before the edits, likewise.
    #[serde(default)]
    base: Option<String>,
    /// From version 2: where the base is a reading.
    #[serde(default)]
    read: Option<Read>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Read {
    time: String,
    reader: String,
    cut_short: bool,
}

/// What there is to keep of one document.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    name: String,
    on_disk: Option<OnDisk>,
    contents: Contents,
    /// `None` for a design, which is laid over nothing.
    base: Option<Image>,
    read: Option<Read>,
}

impl Snapshot {
    pub fn of(document: &Document) -> Self {
        Self {
            name: document.name.clone(),
            on_disk: document.on_disk.clone(),
            contents: document.contents().clone(),
            base: (!document.is_design()).then(|| document.base().clone()),
            read: document.reading().map(|reading| Read {
                time: reading.time.to_string(),
                reader: reading.reader.clone(),
                cut_short: reading.failure.is_some(),
            }),
        }
    }

    fn write(&self) -> String {
        let on_disk = self.on_disk.as_ref().filter(|on_disk| on_disk.path.to_str().is_some());
        versioned::write(&Draft {
            version: VERSION,
            name: self.name.clone(),
            path: on_disk.map(|on_disk| on_disk.path.clone()),
            fingerprint: on_disk.and_then(|on_disk| on_disk.fingerprint),
            is_design: self.base.is_none(),
            target: self.contents.target.map(|chip| chip.name.into()),
            detached: self.contents.detached.as_ref().map(|message| text::hex(message.memory.zero_filled())),
            dump: dump::write(&self.contents.image),
            base: self.base.as_ref().map(dump::write),
            read: self.read.clone(),
        })
    }
}

fn read_dump(dump: String) -> Result<Image, FileError> {
    Ok(file::load(dump.into_bytes(), None)?.image)
}

pub(super) fn read(source: &str) -> Result<Document, FileError> {
    let draft: Draft = versioned::read(source, "draft", VERSION)?;
    let image = read_dump(draft.dump)?;
    let base = match draft.base {
        Some(base) => read_dump(base)?,
        None => image.clone(),
    };
    let detached = match draft.detached {
        Some(hex) => Some(Image::message(text::parse_hex(&hex).map_err(FileError::Content)?)),
        None => None,
    };
    let contents = Contents { image, detached, target: draft.target.as_deref().and_then(Chip::named) };
    let reading = draft.read.and_then(|read| {
        let failure = read.cut_short.then_some(Failure::TagGone);
        Some(Reading::recalled(base.clone(), read.time.parse().ok()?, read.reader, failure))
    });
    let origin = match reading {
        Some(reading) => Origin::Reading(Arc::new(reading)),
        None if draft.is_design => Origin::Design,
        None => Origin::Dump,
    };
    let on_disk = draft.path.map(|path| OnDisk { path, fingerprint: draft.fingerprint });
    Ok(Document::recovered(draft.name, origin, contents, base, on_disk))
}

fn read_file(path: &Path) -> Result<Document, FileError> {
    let source = fs::read_to_string(path).map_err(|source| FileError::Read { path: path.into(), source })?;
    read(&source).map_err(|error| error.in_file(path))
}

fn sorted_entries(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(folder) else { return Vec::new() };
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// A window's folder, locked so that another window can tell it from one that a crash left.
struct Claim {
    folder: PathBuf,
    lock: Option<File>,
}

impl Claim {
    fn on(folder: &Path) -> std::io::Result<Self> {
        let lock = File::options().create(true).append(true).read(true).open(folder.join(LOCK))?;
        lock.try_lock()?;
        Ok(Self { folder: folder.into(), lock: Some(lock) })
    }
}

impl Drop for Claim {
    /// Removes the folder too, if no draft is left in it.
    fn drop(&mut self) {
        self.lock = None;
        _ = fs::remove_file(self.folder.join(LOCK));
        _ = fs::remove_dir(&self.folder);
    }
}

#[derive(Debug, Default)]
pub(crate) struct Recovery {
    pub documents: Vec<Document>,
    /// A draft that cannot be read stays where it is, and is named here.
    pub errors: Vec<FileError>,
}

/// One window's drafts.
pub(crate) struct Drafts {
    folder: PathBuf,
    claim: Option<Claim>,
    kept: usize,
}

impl Drafts {
    pub fn new(folders: &Folders) -> Self {
        let name = format!("{}-{}", stamp(), std::process::id());
        Self { folder: folders.data.join("drafts").join(name), claim: None, kept: 0 }
    }

    /// Takes over the drafts of windows that are gone.
    pub fn recover(&mut self) -> Recovery {
        let folders = self.folder.parent().map(sorted_entries).unwrap_or_default();
        let claims: Vec<_> = folders.iter().filter_map(|folder| Claim::on(folder).ok()).collect();
        let mut recovery = Recovery::default();
        let mut taken = Vec::new();
        for path in claims.iter().flat_map(|claim| sorted_entries(&claim.folder)) {
            if path.extension().is_none_or(|ending| ending != "ron") {
                continue;
            }
            match read_file(&path) {
                Ok(document) => {
                    recovery.documents.push(document);
                    taken.push(path);
                }
                Err(error) => recovery.errors.push(error),
            }
        }
        // The old files go only once ours exist.
        let snapshots: Vec<_> = recovery.documents.iter().map(Snapshot::of).collect();
        match self.keep(&snapshots) {
            Ok(()) => {
                for path in taken {
                    _ = fs::remove_file(path);
                }
            }
            Err(error) => recovery.errors.push(error),
        }
        recovery
    }

    /// Makes these the drafts that are kept.
    pub fn keep(&mut self, snapshots: &[Snapshot]) -> Result<(), FileError> {
        if self.claim.is_none() && !snapshots.is_empty() {
            let claim = disk::create_private_folder(&self.folder).and_then(|()| Claim::on(&self.folder));
            self.claim = Some(claim.map_err(|source| FileError::Write { path: self.folder.clone(), source })?);
        }
        let path = |index: usize| self.folder.join(format!("{index:03}.ron"));
        for (index, snapshot) in snapshots.iter().enumerate() {
            disk::save_private(&path(index), snapshot.write().as_bytes())?;
        }
        for index in snapshots.len()..self.kept {
            _ = fs::remove_file(path(index));
        }
        self.kept = snapshots.len();
        Ok(())
    }
}
