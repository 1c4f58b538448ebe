//! Reading within the size limit, and saving so that a crash leaves the old file or the new one.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::{FileError, keys};

pub(super) const LARGEST_FILE: usize = 16 << 20;

/// Unix permissions, before the umask.
const SHARED_FILE: u32 = 0o666;
const PRIVATE_FILE: u32 = 0o600;
#[cfg(unix)]
const PRIVATE_FOLDER: u32 = 0o700;

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, FileError> {
    let failed = |source| FileError::Read { path: path.into(), source };
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    if size > LARGEST_FILE as u64 {
        return Err(FileError::TooLarge.in_file(path));
    }
    read_stream(file, path)
}

/// For a source that does not know its size beforehand.
pub(crate) fn read_stream(source: impl Read, name: &Path) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    let mut limited = source.take(LARGEST_FILE as u64 + 1);
    limited.read_to_end(&mut bytes).map_err(|source| FileError::Read { path: name.into(), source })?;
    if bytes.len() > LARGEST_FILE {
        return Err(FileError::TooLarge.in_file(name));
    }
    Ok(bytes)
}

pub(crate) fn save(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    replace(path, bytes, SHARED_FILE, File::sync_all).map_err(|source| FileError::Write { path: path.into(), source })
}

/// For many files that can be made again: it does not wait for the disk after each.
pub(crate) fn save_unsynced(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    replace(path, bytes, SHARED_FILE, |_| Ok(())).map_err(|source| FileError::Write { path: path.into(), source })
}

/// Saves for the user's eyes only, creating the folder if need be.
pub(crate) fn save_private(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    let failed = |source| FileError::Write { path: path.into(), source };
    if let Some(folder) = path.parent() {
        create_private_folder(folder).map_err(failed)?;
    }
    replace(path, bytes, PRIVATE_FILE, File::sync_all).map_err(failed)
}

/// Fails if the name is taken.
pub(super) fn create_private(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    let create = || {
        let mut file = temporary_beside(path, PRIVATE_FILE)?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist_noclobber(path).map_err(|failure| failure.error)?;
        // The name must outlast a power cut too. Not every system can be asked for that.
        _ = std::path::absolute(path).map(|path| path.parent().map(|folder| File::open(folder)?.sync_all()));
        Ok(())
    };
    create().map_err(|source: io::Error| match source.kind() {
        io::ErrorKind::AlreadyExists => FileError::Content(format!(
            "{} exists, and a key file never replaces a file. Choose another name.",
            path.display()
        )),
        _ => FileError::Write { path: path.into(), source },
    })
}

fn holds_keys(path: &Path) -> bool {
    const HEAD: u64 = 1024;
    let mut head = Vec::new();
    _ = File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut head));
    keys::is_key_file(&String::from_utf8_lossy(&head))
}

pub(crate) fn append_private(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    let failed = |source| FileError::Write { path: path.into(), source };
    if let Some(folder) = path.parent() {
        create_private_folder(folder).map_err(failed)?;
    }
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, PRIVATE_FILE);
    let mut file = options.create(true).append(true).open(path).map_err(failed)?;
    file.write_all(bytes).map_err(failed)?;
    file.sync_data().map_err(failed)
}

pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, PRIVATE_FOLDER);
    builder.recursive(true).create(path)
}

fn replace(path: &Path, bytes: &[u8], mode: u32, sync: fn(&File) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if let Some(existing) = &existing {
        // A pipe or a device is written to, not replaced.
        if !existing.is_file() {
            return fs::write(path, bytes);
        }
        if holds_keys(path) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is a key file, which is never replaced"));
        }
        if existing.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
    }
    // Saving through a link changes the file that it points to.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let mut file = temporary_beside(&path, mode)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.write_all(bytes)?;
    sync(file.as_file())?;
    file.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}

fn temporary_beside(
    path: &Path,
    #[cfg_attr(not(unix), expect(unused_variables))] mode: u32,
) -> io::Result<tempfile::NamedTempFile> {
    let folder = match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    // A missing folder is reported here, where the error does not name the temporary file.
    fs::metadata(folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
    builder.prefix(".tagscope").tempfile_in(folder)
}
