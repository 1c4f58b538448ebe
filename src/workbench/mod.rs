//! What a person does with tags and files: documents, undo, comparing, reports, backups and batch runs.

pub(crate) mod backups;
pub(crate) mod batch;
pub(crate) mod compare;
mod contents;
pub(crate) mod document;
pub(crate) mod drafts;
mod folders;
mod history;
pub(crate) mod input;
pub(crate) mod report;
pub(crate) mod settings;
pub(crate) mod starters;
#[cfg(test)]
mod tests;
pub(crate) mod write;

pub(crate) use folders::Folders;
