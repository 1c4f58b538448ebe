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
        match self {
            Self::Tag(Failure::NeedsConsent(consents)) => {
                consents.iter().map(|consent| how_to_give(consent).into()).collect()
            }
            Self::Tag(Failure::NoReader | Failure::NoTagOrReader | Failure::NoService) => likely_causes(),
            Self::Tag(Failure::PasswordNeeded | Failure::Refused(Refusal::Hidden(_))) => {
                vec!["Add --password HEX.".into()]
            }
            Self::Tag(Failure::Refused(Refusal::KeyNeeded(_))) => vec!["Add --key HEX.".into()],
            Self::Tag(Failure::Refused(Refusal::AesKeyNeeded(number))) => {
                vec![format!("Add --keys FILE, or --key {number}=HEX.")]
            }
            Self::File(FileError::UnknownBytes { .. }) => vec!["Add --fill 00, for example.".into()],
            _ => Vec::new(),
        }
    }
}

fn how_to_give(consent: &Consent) -> &'static str {
    match consent {
        Consent::Format => "Add --format to agree.",
        Consent::Faulty => "Repair it first (`tagscope-cli repair` does files), or add --force to go ahead.",
        _ => "Add --yes to agree.",
    }
}

fn likely_causes() -> Vec<String> {
    let mut lines = vec!["Likely causes:".to_owned()];
    for cause in help::LIKELY_CAUSES {
        lines.push(format!("- {cause}"));
    }
    lines
}
