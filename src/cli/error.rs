//! Why a command was not done, and the flag that would help.

use crate::file::FileError;
use crate::reader::{Failure, help};
use crate::tag::plan::{Consent, Refusal};
use crate::workbench::batch::BatchError;

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Tag(#[from] Failure),
    #[error(transparent)]
    Batch(#[from] BatchError),
    #[error("Cannot write the output: {0}.")]
    Output(std::io::Error),
    /// A whole sentence, with its own advice.
    #[error("{0}")]
    Other(String),
}

impl Error {
    pub fn hints(&self) -> Vec<String> {
        let flag = |consent: &Consent| match consent {
            Consent::Format => "Add --format to agree.",
            Consent::Faulty => "Repair it first (`tagscope-cli repair` does files), or add --force to go ahead.",
            _ => "Add --yes to agree.",
        };
        let hint = match self {
            Self::Tag(Failure::NeedsConsent(consents)) => {
                return consents.iter().map(|consent| flag(consent).into()).collect();
            }
            Self::Tag(Failure::NoReader | Failure::NoTagOrReader | Failure::NoService) => {
                return ["Likely causes:".into()]
                    .into_iter()
                    .chain(help::LIKELY_CAUSES.iter().map(|cause| format!("- {cause}")))
                    .collect();
            }
            Self::Tag(Failure::PasswordNeeded | Failure::Refused(Refusal::Hidden(_))) => "Add --password HEX.",
            Self::Tag(Failure::Refused(Refusal::KeyNeeded(_))) => "Add --key HEX.",
            Self::File(FileError::UnknownBytes { .. }) => "Add --fill 00, for example.",
            _ => return Vec::new(),
        };
        vec![hint.into()]
    }
}
