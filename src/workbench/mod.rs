//! What a person does with tags and files: the desk, documents, comparing, reports, backups and batch runs.

pub(crate) mod backups;
pub(crate) mod batch;
pub(crate) mod capture;
pub(crate) mod clock;
pub(crate) mod compare;
pub(crate) mod contrast;
pub(crate) mod desk;
pub(crate) mod document;
mod drafts;
mod folders;
pub(crate) mod input;
#[cfg(feature = "gui")]
pub(crate) mod picture;
pub(crate) mod report;
#[cfg(test)]
mod secrets_tests;
pub(crate) mod self_test;
pub(crate) mod settings;
pub(crate) mod signing;
pub(crate) mod starters;
pub(crate) mod taps;
#[cfg(test)]
mod tests;
pub(crate) mod write;

pub(crate) use folders::Folders;
