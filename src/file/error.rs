//! What can go wrong with a file, each with its cause and the next step.

use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub(crate) enum FileError {
    #[error("Cannot read {}: {source}. Check the name, and that you may read it.", path.display())]
    Read { path: PathBuf, source: io::Error },
    #[error("Cannot save {}: {source}. Nothing was changed; choose another place.", path.display())]
    Write { path: PathBuf, source: io::Error },
    #[error(
        "The file is larger than the limit of 16 MiB, far more than any tag holds. Check that it is the right one."
    )]
    TooLarge,
    #[error("The file is empty. Check that it was saved or copied in full.")]
    Empty,
    #[error("Line {line}: {cause}. Correct the line and open the file again.")]
    Line { line: usize, cause: String },
    #[error(
        "No hex bytes were found, and this is no dump format that Tagscope knows. Check that it is the right file."
    )]
    NoHex,
    /// A whole sentence, with its own advice.
    #[error("{0}")]
    Content(String),
    #[error(
        "This {what} has format version {found}, from a newer Tagscope; this one reads up to {known}. Update Tagscope."
    )]
    Newer { what: &'static str, found: u32, known: u32 },
    #[error(
        "{count} bytes were never read, and {format} cannot mark them as unknown. Choose a fill byte, or save as .ron."
    )]
    UnknownBytes { count: usize, format: &'static str },
    #[error("{format} cannot hold this: {why}. Save it as .ron instead.")]
    Unsuitable { format: &'static str, why: String },
    #[error("{}: {source}", path.display())]
    In { path: PathBuf, source: Box<FileError> },
}

impl FileError {
    pub(super) fn line(line: usize, cause: impl Into<String>) -> Self {
        Self::Line { line, cause: cause.into() }
    }

    /// Names the file, unless the error does so already.
    pub fn in_file(self, path: impl Into<PathBuf>) -> Self {
        match self {
            Self::Read { .. } | Self::Write { .. } | Self::In { .. } => self,
            _ => Self::In { path: path.into(), source: Box::new(self) },
        }
    }
}

impl From<serde_json::Error> for FileError {
    fn from(error: serde_json::Error) -> Self {
        let text = error.to_string();
        let without_position = text.split(" at line ").next().unwrap_or(&text);
        Self::line(error.line(), format!("the JSON is not as expected ({without_position})"))
    }
}
