//! Key files, and what there is to say about a signed link.

use std::path::{Path, PathBuf};

use crate::field::text;
use crate::file::{self, FileError};
use crate::tag::aes::{self, AesKey, KEY_COUNT, KeySet, OwnKeys};
use crate::tag::family::type4::dna::{self, Doubt, Genuine};
use crate::tag::plan::KeyChange;

pub(crate) use dna::looks_signed;

/// Keys that are known to be on disk. Only such keys go onto a tag.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct KeyFile {
    pub path: PathBuf,
    keys: KeySet,
}

impl KeyFile {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Ok(Self { path: path.into(), keys: file::keys::open(path)? })
    }

    /// With random keys where none is given.
    pub fn create(path: &Path, given: &OwnKeys) -> Result<Self, FileError> {
        let mut keys = [AesKey::FACTORY; KEY_COUNT];
        for (number, key) in keys.iter_mut().enumerate() {
            let random = aes::random_block().map_err(|error| {
                FileError::Content(format!("The system gives no random numbers: {error}. Restart it."))
            })?;
            *key = given.given(number).unwrap_or(AesKey(random));
        }
        Ok(Self { path: path.into(), keys: file::keys::create(path, KeySet(keys))? })
    }

    pub fn keys(&self) -> KeySet {
        self.keys
    }

    pub fn setting(&self) -> KeyChange {
        KeyChange::Set(self.keys)
    }
}

/// The change that undoes [`KeyFile::setting`], or another tool's keys.
pub(crate) fn resetting(keys: &OwnKeys) -> KeyChange {
    let is_named = |number: &u8| keys.given(usize::from(*number)).is_some_and(|key| key != AesKey::FACTORY);
    KeyChange::Reset { named: (0..KEY_COUNT as u8).filter(is_named).collect() }
}

#[derive(Clone, Debug)]
pub(crate) struct Verification(Result<Genuine, Doubt>);

impl Verification {
    pub fn of(link: &str, keys: &OwnKeys) -> Self {
        Self(dna::verify(link, keys))
    }

    pub fn is_genuine(&self) -> bool {
        self.0.is_ok()
    }

    pub fn is_forgeable(&self) -> bool {
        self.0.as_ref().is_ok_and(|genuine| genuine.is_by_factory_key)
    }

    pub fn verdict(&self) -> &'static str {
        match &self.0 {
            Ok(genuine) if genuine.is_by_factory_key => {
                "The MAC is good, but only under the factory's key, with which anyone can make one."
            }
            Ok(_) => "Genuine: the MAC is good.",
            Err(_) => "Not verified: no MAC in the link is good.",
        }
    }

    /// Each with its label.
    pub fn particulars(&self) -> Vec<(&'static str, String)> {
        let Ok(Genuine { identity, data, .. }) = &self.0 else { return Vec::new() };
        let mut lines = Vec::from_iter(identity.uid.map(|uid| ("UID", text::hex_with(&uid, ":"))));
        lines.extend(identity.counter.map(|counter| ("Counter", counter.to_string())));
        lines.extend(data.as_ref().map(|data| ("Data", text::data_preview(data))));
        lines
    }

    pub fn remarks(&self) -> Vec<String> {
        match &self.0 {
            Err(doubt) => vec![doubt.likely_slip.clone(), doubt.tried.clone()],
            Ok(genuine) => {
                let covered = match genuine.signed_text.as_str() {
                    "" => "The MAC covers nothing else in the link.".into(),
                    signed => {
                        format!("The MAC also covers \"{}\", and nothing else in the link.", text::preview(signed))
                    }
                };
                let stale = "A good MAC does not prove a fresh tap: a link can be copied. Accept a counter only if it is above the last one seen.";
                vec![covered, stale.into()]
            }
        }
    }

    pub fn json(&self) -> serde_json::Value {
        let genuine = self.0.as_ref().ok();
        serde_json::json!({
            "genuine": self.is_genuine(),
            "uid": genuine.and_then(|genuine| genuine.identity.uid).map(|uid| text::hex(&uid)),
            "counter": genuine.and_then(|genuine| genuine.identity.counter),
            "data": genuine.and_then(|genuine| genuine.data.as_deref()).map(text::hex),
            "signed_text": genuine.map(|genuine| &genuine.signed_text),
            "factory_key": genuine.map(|genuine| genuine.is_by_factory_key),
            "text": self.verdict(),
            "remarks": self.remarks(),
        })
    }
}
