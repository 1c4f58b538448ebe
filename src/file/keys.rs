//! Our key file: the five keys of an NTAG 424 DNA. It is made once, and nothing ever replaces it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::encoding::Decoded;
use super::{FileError, disk, versioned};
use crate::field::text;
use crate::tag::aes::{AesKey, KEY_COUNT, KeySet};

const VERSION: u32 = 1;
const KIND: &str = "Keys";
const NOTICE: &str =
    "// Secret. Keep a copy in a safe place: without these keys, their tags cannot be written or reset.\n";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    version: u32,
    /// Key 0 first.
    keys: Vec<String>,
}

pub(super) fn is_key_file(text: &str) -> bool {
    versioned::kind(text) == Some(KIND)
}

/// No error repeats anything of the file.
fn parse(source: &str) -> Result<KeySet, FileError> {
    if !is_key_file(source) {
        return Err(FileError::Content("This is no key file. Give one that Tagscope has made.".into()));
    }
    let damaged = || {
        FileError::Content(format!(
            "The key file is damaged: it must list {KEY_COUNT} keys of 32 hex digits. Use your copy."
        ))
    };
    let file: Keys = versioned::read(source, "key file", VERSION)
        .map_err(|error| if matches!(error, FileError::Newer { .. }) { error } else { damaged() })?;
    let key = |digits: &String| Some(AesKey(text::parse_hex(digits).ok()?.try_into().ok()?));
    let keys: Option<Vec<_>> = file.keys.iter().map(key).collect();
    keys.and_then(|keys| keys.try_into().ok()).map(KeySet).ok_or_else(damaged)
}

pub(crate) fn open(path: &Path) -> Result<KeySet, FileError> {
    parse(&Decoded::new(&disk::read(path)?).text).map_err(|error| error.in_file(path))
}

/// Gives the keys as they read back from the disk.
pub(crate) fn create(path: &Path, KeySet(keys): KeySet) -> Result<KeySet, FileError> {
    let file = Keys { version: VERSION, keys: keys.iter().map(|key| text::hex_with(&key.0, "")).collect() };
    disk::create_private(path, format!("{NOTICE}{}", versioned::write(&file)).as_bytes())?;
    open(path)
}
