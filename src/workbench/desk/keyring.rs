//! A password or keys, held for one tag and offered to no other.

use std::sync::Arc;

use super::identity::{has_lasting_uid, is_same_tag};
use crate::reader::Credentials;
use crate::reader::worker::Reading;
use crate::tag::Opener;
use crate::workbench::input;

/// A field for a secret, as a dialog shows it.
pub(crate) struct SecretField<'d> {
    pub label: &'static str,
    pub hint: &'static str,
    pub typed: &'d str,
    /// `None` while nothing is typed, too.
    pub problem: Option<String>,
}

#[derive(Default)]
pub(crate) struct Keyring {
    tag: Option<Arc<Reading>>,
    /// What has been given to the tag, and not rejected.
    known: Credentials,
    typed: String,
}

impl Keyring {
    fn takes_keys(&self) -> bool {
        self.tag.as_ref().is_some_and(|tag| tag.image.opened_with() == Opener::SectorKeys)
    }

    pub fn field(&self) -> SecretField<'_> {
        let typed = &self.typed;
        let problem = self.credentials().err();
        if self.takes_keys() {
            SecretField { label: "Your keys", hint: "12 hex digits each, with commas", typed, problem }
        } else {
            SecretField { label: "Password", hint: "8 hex digits", typed, problem }
        }
    }

    /// What is known, with what has been typed.
    fn credentials(&self) -> Result<Credentials, String> {
        let mut credentials = self.known.clone();
        if self.typed.is_empty() {
            return Ok(credentials);
        }
        if self.takes_keys() {
            for key in self.typed.split([',', ';']) {
                credentials.keys.push(input::key(key)?);
            }
        } else {
            credentials.password = Some(input::password(&self.typed)?);
        }
        Ok(credentials)
    }

    pub fn knows_password(&self) -> bool {
        self.known.password.is_some()
    }

    /// Whether there is something to offer the tag.
    pub fn has_secret(&self) -> bool {
        self.credentials().is_ok_and(|credentials| credentials.password.is_some() || !credentials.keys.is_empty())
    }

    /// Gives what is to go to the tag, and remembers it. Something half typed is left out.
    pub(super) fn take(&mut self) -> Credentials {
        if let Ok(credentials) = self.credentials() {
            self.known = credentials;
        }
        self.typed.clear();
        self.known.clone()
    }

    pub(super) fn set_typed(&mut self, typed: String) {
        self.typed = typed;
    }

    pub(super) fn forget_password(&mut self) {
        self.known.password = None;
    }

    pub(super) fn meet(&mut self, reading: &Arc<Reading>) {
        let is_same = self.tag.as_ref().is_some_and(|tag| is_same_tag(&tag.image, &reading.image));
        if !is_same {
            *self = Self::default();
        }
        self.tag = Some(Arc::clone(reading));
    }

    pub(super) fn see_off(&mut self) {
        if !self.tag.as_ref().is_some_and(|tag| has_lasting_uid(&tag.image)) {
            *self = Self::default();
        }
    }
}
