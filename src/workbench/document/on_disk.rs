//! A document's file, and what a save needs of the document.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::contents::Contents;
use crate::field::text;
use crate::file::{self, Export, FileError, Format, Source, disk};

/// Tells one state of a file from another. Times cannot: a copy keeps them, and two saves may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Fingerprint(u64);

impl Fingerprint {
    /// FNV-1a, which stays the same between releases, as a draft that outlives one needs.
    pub fn of(bytes: &[u8]) -> Self {
        let mut hash = 0xcbf2_9ce4_8422_2325_u64;
        for byte in bytes {
            hash = (hash ^ u64::from(*byte)).wrapping_mul(0x0100_0000_01b3);
        }
        Self(hash)
    }

    pub fn of_file(path: &Path) -> Result<Self, FileError> {
        Ok(Self::of(&disk::read(path)?))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct OnDisk {
    pub path: PathBuf,
    /// The file as we last read or wrote it, if that is known.
    pub fingerprint: Option<Fingerprint>,
}

impl OnDisk {
    /// Whether saving would destroy something that we have not seen.
    pub fn has_changed(&self) -> bool {
        self.path.is_file() && (self.fingerprint.is_none() || Fingerprint::of_file(&self.path).ok() != self.fingerprint)
    }
}

/// A document as it was when Save was chosen.
#[derive(Clone, Debug)]
pub(crate) struct Exportable {
    pub contents: Contents,
    pub(super) source: Option<Source>,
}

impl Exportable {
    pub fn export(&self, format: Format, fill: Option<u8>) -> Result<Export, FileError> {
        let contents = &self.contents;
        let is_detached = contents.detached.is_some();
        if is_detached && !matches!(format, Format::Design | Format::Message) {
            return Err(FileError::Content(
                "The message does not fit this chip, so only a design can hold it. Save it as a design, or shorten it."
                    .into(),
            ));
        }
        let is_design = contents.is_design();
        let target = if is_design { contents.target } else { None };
        let mut export = file::export(contents.shown(), target, format, self.source.as_ref(), fill)?;
        if is_detached && !is_design {
            export.losses.push("the memory around the message".into());
        }
        Ok(export)
    }
}

/// A path's last part, safe to show.
pub(crate) fn file_name(path: &Path) -> String {
    text::preview(&path.file_name().unwrap_or(path.as_os_str()).to_string_lossy())
}
