//! Key files in the window, and verifying a link.

use std::path::Path;

use super::keyring::{AES_HINT, SecretField};
use crate::file::FileError;
use crate::tag::aes::OwnKeys;
use crate::workbench::input;
use crate::workbench::signing::{KeyFile, Verification};

/// What a key file is wanted for.
#[derive(Clone, Debug)]
pub(crate) enum KeyUse {
    /// The tag on the reader has these keys.
    Open,
    /// The open order gives them to its tag.
    Set,
    Batch,
    Verify(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeySource {
    Existing,
    New,
}

impl KeySource {
    pub(super) fn fetch(self, path: &Path) -> Result<KeyFile, FileError> {
        match self {
            Self::Existing => KeyFile::open(path),
            Self::New => KeyFile::create(path, &OwnKeys::default()),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum VerifyAction {
    TypeLink(String),
    TypeKeys(String),
    OpenAsDesign,
}

/// The dialog that verifies a link, anew after each change.
#[derive(Debug)]
pub(crate) struct Verifying {
    pub link: String,
    typed_keys: String,
    pub file: Option<KeyFile>,
    /// `None` while there is no link, or the keys are half typed.
    pub outcome: Option<Verification>,
}

impl Verifying {
    pub(super) fn new(link: String, file: Option<KeyFile>) -> Self {
        let mut verifying = Self { link, typed_keys: String::new(), file, outcome: None };
        verifying.redo();
        verifying
    }

    fn keys(&self) -> Result<OwnKeys, String> {
        let mut keys = OwnKeys { filed: self.file.as_ref().map(KeyFile::keys), ..OwnKeys::default() };
        input::add_aes_keys(&mut keys, &self.typed_keys)?;
        Ok(keys)
    }

    pub fn field(&self) -> SecretField<'_> {
        SecretField { label: "Your keys", hint: AES_HINT, typed: &self.typed_keys, problem: self.keys().err() }
    }

    pub(super) fn type_link(&mut self, link: String) {
        self.link = link;
        self.redo();
    }

    pub(super) fn type_keys(&mut self, typed: String) {
        self.typed_keys = typed;
        self.redo();
    }

    fn redo(&mut self) {
        let keys = self.keys().ok().filter(|_| !self.link.trim().is_empty());
        self.outcome = keys.map(|keys| Verification::of(&self.link, &keys));
    }
}
