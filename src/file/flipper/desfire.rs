//! Reading a DESFire. No key gives a file's ISO name, so the CC is known by its content and the NDEF file by its size.

use super::keys::Keys;
use super::{Entry, MOST_UNITS};
use crate::field::text;
use crate::file::FileError;
use crate::tag::family::type4::Capabilities;
use crate::tag::{Fact, FileRole, Layout, TagFile};

/// A DESFire gives out memory in steps of this size, so a file may be longer than the CC says.
const ALLOCATION_STEP: usize = 32;

struct File<'t> {
    role: FileRole,
    /// Its key: `Application <id> File <number>`.
    name: &'t str,
    digits: &'t str,
}

impl<'t> File<'t> {
    fn new(entry: Entry<'t>) -> Self {
        Self { role: FileRole::Other, name: entry.key, digits: entry.value }
    }

    fn application(&self) -> Option<&'t str> {
        self.name.split(' ').nth(1)
    }

    fn content(&self) -> Vec<u8> {
        text::parse_hex(self.digits).unwrap_or_default()
    }
}

pub(super) fn read(keys: &mut Keys<'_>) -> Result<(), FileError> {
    keys.set_layout(Layout::Type4);
    keys.fact("PICC Version", Fact::Version)?;
    let mut files: Vec<_> = keys.take_all(names_a_file).into_iter().map(File::new).collect();
    let ndef_size = assign_roles(&mut files);
    files.sort_by_key(|file| file.role as u8);
    for File { role, name, digits } in files {
        let mut len = keys.sheet.append(digits)?;
        let is_unread_ndef = role == FileRole::Ndef && len == 0;
        if is_unread_ndef && let Some(size) = ndef_size {
            len = size.min(MOST_UNITS);
            keys.sheet.grow(keys.sheet.memory.len() + len);
        }
        let file = match role {
            FileRole::Capabilities => TagFile::capabilities(len),
            FileRole::Ndef => TagFile::ndef(len),
            FileRole::Other => TagFile { role, name: name.into(), len },
        };
        keys.image.files.push(file);
    }
    keys.image.description = Some("MIFARE DESFire".into());
    Ok(())
}

fn names_a_file(key: &str) -> bool {
    let words: Vec<_> = key.split(' ').collect();
    matches!(words[..], ["Application", _, "File", number] if number.parse::<u8>().is_ok())
}

/// Marks the CC and the NDEF file, adding the latter if it was not read. Gives its size as the CC states it.
fn assign_roles(files: &mut Vec<File<'_>>) -> Option<usize> {
    let (cc_file, capabilities) = files.iter_mut().find_map(|file| {
        let capabilities = Capabilities::parse(&file.content())?;
        Some((file, capabilities))
    })?;
    cc_file.role = FileRole::Capabilities;
    let application = cc_file.application();

    let size = capabilities.file.size;
    let fitting_sizes = size..size + ALLOCATION_STEP;
    let mut siblings =
        files.iter_mut().filter(|file| file.role == FileRole::Other && file.application() == application);
    match siblings.find(|file| fitting_sizes.contains(&file.content().len())) {
        Some(file) => file.role = FileRole::Ndef,
        None => files.push(File { role: FileRole::Ndef, name: "", digits: "" }),
    }
    Some(size)
}
