//! A password or keys, held for one tag and offered to no other. A key file is offered to any tag that shows its versions.

use std::sync::Arc;

use super::identity::{has_lasting_uid, is_same_tag};
use super::outbox::Outbox;
use crate::reader::Credentials;
use crate::reader::worker::{Reading, Request};
use crate::tag::Opener;
use crate::tag::aes::{KeySet, OwnKeys};
use crate::tag::family::type4::dna;
use crate::workbench::input;
use crate::workbench::signing::KeyFile;

pub(super) const AES_HINT: &str = "1=32 hex digits, 2=…";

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
    /// The tag has turned something down, so nothing is offered to it unasked.
    has_refused: bool,
    /// It stays when the tag goes.
    file: Option<KeyFile>,
}

impl Keyring {
    pub fn opener(&self) -> Opener {
        self.tag.as_ref().map_or(Opener::Password, |tag| tag.image.opened_with())
    }

    pub fn file(&self) -> Option<&KeyFile> {
        self.file.as_ref()
    }

    /// From now on, a tag that shows this file's versions is checked and opened with it.
    pub(super) fn hold(&mut self, file: KeyFile, outbox: &mut Outbox) {
        outbox.ask_reader(Request::CheckTapsWith(file.keys()));
        self.file = Some(file);
    }

    /// The person has chosen it for this tag, whatever that shows.
    pub(super) fn choose(&mut self, file: KeyFile, outbox: &mut Outbox) {
        self.known.aes.filed = Some(file.keys());
        self.hold(file, outbox);
    }

    pub fn field(&self) -> SecretField<'_> {
        let (label, hint) = match self.opener() {
            Opener::Password => ("Password", "8 hex digits"),
            Opener::SectorKeys => ("Your keys", "12 hex digits each, with commas"),
            Opener::AesKeys => ("Your keys", AES_HINT),
        };
        SecretField { label, hint, typed: &self.typed, problem: self.credentials().err() }
    }

    /// What is known, with what has been typed.
    fn credentials(&self) -> Result<Credentials, String> {
        let mut credentials = self.known.clone();
        credentials.aes.filed = credentials.aes.filed.or(self.keys_that_tag_shows());
        if self.typed.is_empty() {
            return Ok(credentials);
        }
        match self.opener() {
            Opener::Password => credentials.password = Some(input::password(&self.typed)?),
            Opener::AesKeys => input::add_aes_keys(&mut credentials.aes, &self.typed)?,
            Opener::SectorKeys => {
                for key in self.typed.split([',', ';']) {
                    credentials.keys.push(input::key(key)?);
                }
            }
        }
        Ok(credentials)
    }

    fn keys_that_tag_shows(&self) -> Option<KeySet> {
        let keys = self.file.as_ref().filter(|_| !self.has_refused)?.keys();
        let states = dna::key_states(&self.tag.as_ref()?.image)?;
        states[0].is_that_of(keys.0[0]).then_some(keys)
    }

    pub fn knows_password(&self) -> bool {
        self.known.password.is_some() || !self.known.aes.is_empty() || self.keys_that_tag_shows().is_some()
    }

    /// Whether there is something to offer the tag.
    pub fn has_secret(&self) -> bool {
        self.credentials()
            .is_ok_and(|given| given.password.is_some() || !given.keys.is_empty() || !given.aes.is_empty())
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
        self.known.aes = OwnKeys::default();
    }

    pub(super) fn note_refusal(&mut self) {
        self.forget_password();
        self.has_refused = true;
    }

    fn forget_tag(&mut self) {
        *self = Self { file: self.file.take(), ..Self::default() };
    }

    pub(super) fn meet(&mut self, reading: &Arc<Reading>) {
        let is_same = self.tag.as_ref().is_some_and(|tag| is_same_tag(&tag.image, &reading.image));
        if !is_same {
            self.forget_tag();
        }
        self.tag = Some(Arc::clone(reading));
    }

    pub(super) fn see_off(&mut self) {
        if !self.tag.as_ref().is_some_and(|tag| has_lasting_uid(&tag.image)) {
            self.forget_tag();
        }
    }
}
