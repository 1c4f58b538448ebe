//! Reading within the size limit, and saving so that a crash leaves the old file or the new one.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::FileError;

pub(super) const LARGEST_FILE: usize = 16 << 20;

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, FileError> {
    let failed = |source| FileError::Read { path: path.into(), source };
    let file = File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.len() > LARGEST_FILE as u64 {
        return Err(FileError::TooLarge.in_file(path));
    }
    read_stream(file, path)
}

/// For a source that does not know its size beforehand.
pub(crate) fn read_stream(source: impl Read, name: &Path) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    let read = source.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|source| FileError::Read { path: name.into(), source })?;
    if bytes.len() > LARGEST_FILE { Err(FileError::TooLarge.in_file(name)) } else { Ok(bytes) }
}

pub(crate) fn save(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    replace(path, bytes, 0o666, File::sync_all).map_err(|source| FileError::Write { path: path.into(), source })
}

/// For many files that can be made again: it does not wait for the disk after each.
pub(crate) fn save_unsynced(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    replace(path, bytes, 0o666, |_| Ok(())).map_err(|source| FileError::Write { path: path.into(), source })
}

/// Saves for the user's eyes only, creating the folder if need be.
pub(crate) fn save_private(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    let saved =
        path.parent().map_or(Ok(()), create_private_folder).and_then(|()| replace(path, bytes, 0o600, File::sync_all));
    saved.map_err(|source| FileError::Write { path: path.into(), source })
}

pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}

fn replace(
    path: &Path,
    bytes: &[u8],
    #[cfg_attr(not(unix), expect(unused_variables))] mode: u32,
    sync: fn(&File) -> io::Result<()>,
) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A pipe or a device is written to, not replaced.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fs::write(path, bytes);
    }
    if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Saving through a link changes the file that it points to.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::metadata(folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
    let mut file = builder.prefix(".tagscope").tempfile_in(folder)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.write_all(bytes)?;
    sync(file.as_file())?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
