//! A new password, typed twice.

use crate::tag::plan::Password;
use crate::workbench::desk::keyring::SecretField;
use crate::workbench::input;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    First,
    Second,
}

#[derive(Default)]
pub(crate) struct NewPassword {
    first: String,
    second: String,
}

impl NewPassword {
    pub(in crate::workbench::desk) fn set(&mut self, entry: Entry, typed: String) {
        match entry {
            Entry::First => self.first = typed,
            Entry::Second => self.second = typed,
        }
    }

    pub(super) fn password(&self) -> Result<Password, String> {
        let second = input::password(&self.second)?;
        if input::password(&self.first) == Ok(second) { Ok(second) } else { Err("The two differ.".into()) }
    }

    pub fn field(&self, entry: Entry) -> SecretField<'_> {
        let (label, hint, typed, parsed) = match entry {
            Entry::First => ("New password", "8 hex digits", &self.first, input::password(&self.first)),
            Entry::Second => ("Once more", "", &self.second, self.password()),
        };
        let problem = if typed.is_empty() { None } else { parsed.err() };
        SecretField { label, hint, typed, problem }
    }
}
