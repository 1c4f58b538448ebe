//! A link into which the chip writes its UID, a counter and a MAC at each tap.

use super::uri;
use crate::ndef::Record;
use crate::ndef::form::{Control, Editable, Input, choice, tidy};

choice!(Identity {
    Hidden "Hidden: only your server can read it",
    Shown "Shown in the link",
});

impl Identity {
    /// With the names that sdm-backend expects.
    fn query(self) -> &'static str {
        match self {
            Self::Hidden => "picc_data={mirror-encrypted}&cmac={mirror-mac}",
            Self::Shown => "uid={mirror-uid}&ctr={mirror-counter}&cmac={mirror-mac}",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SignedLink {
    address: String,
    identity: Identity,
}

impl Default for SignedLink {
    fn default() -> Self {
        Self::new(uri::PREFILLED)
    }
}

impl SignedLink {
    pub fn new(address: &str) -> Self {
        Self { address: address.into(), identity: Identity::Hidden }
    }

    /// The query goes before any fragment, which a browser does not send.
    fn link(&self) -> String {
        let (page, fragment) = self.address.split_at(self.address.find('#').unwrap_or(self.address.len()));
        let joint = if page.contains('?') { '&' } else { '?' };
        format!("{page}{joint}{}{fragment}", self.identity.query())
    }
}

impl Editable for SignedLink {
    fn read(record: &Record) -> Option<Self> {
        let link = uri::read(record)?;
        Identity::ALL.iter().find_map(|&identity| {
            let (before, fragment) = link.split_once(identity.query())?;
            let form = Self { address: [before.strip_suffix(['?', '&'])?, fragment].concat(), identity };
            (form.link() == link).then_some(form)
        })
    }

    fn record(&self) -> Record {
        uri::record(&self.link())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = uri::typing_problem(&self.address);
        vec![
            Input::line("Address", &mut self.address, "https://example.com/check")
                .checked(problem)
                .tidied_by(tidy::link),
            Input::new("Tag's ID", Control::Choice(&mut self.identity)),
        ]
    }
}
