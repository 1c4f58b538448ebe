//! The things that can be done to a tag, and the words for each.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OrderKind {
    Write,
    /// The message on screen, onto any tag but the one that it came from.
    Copy,
    Restore,
    Erase,
    /// The same job, for a blank tag.
    Format,
    Lock,
    SetPassword,
    ClearPassword,
    SetKeys,
    ResetKeys,
}

impl OrderKind {
    pub fn title(self) -> &'static str {
        match self {
            Self::Write => "Write to the tag",
            Self::Copy => "Copy to another tag",
            Self::Restore => "Write a backup back",
            Self::Erase => "Erase the tag",
            Self::Format => "Format the tag",
            Self::Lock => "Lock the tag for good",
            Self::SetPassword => "Set a password",
            Self::SetKeys => "Give the tag your own keys",
            Self::ResetKeys => "Return the tag to its factory state",
            Self::ClearPassword => "Clear the password",
        }
    }

    pub(super) fn verb(self) -> &'static str {
        match self {
            Self::Write => "Write",
            Self::Copy => "Copy",
            Self::Restore => "Write back",
            Self::Erase => "Erase",
            Self::Format => "Format",
            Self::Lock => "Lock for good",
            Self::SetPassword => "Set the password",
            Self::SetKeys => "Set the keys",
            Self::ResetKeys => "Reset the tag",
            Self::ClearPassword => "Clear the password",
        }
    }

    pub(super) fn news(self) -> &'static str {
        match self {
            Self::Write => "Written and verified",
            Self::Copy => "Copied and verified",
            Self::Restore => "The backup is written back and verified",
            Self::Erase => "Erased and verified",
            Self::Format => "Formatted and verified",
            Self::Lock => "Locked and verified",
            Self::SetPassword => "The password is set and verified",
            Self::SetKeys => "The keys are set and verified",
            Self::ResetKeys => "The tag is as from the factory, and verified",
            Self::ClearPassword => "The password is cleared",
        }
    }

    /// Whether it writes what is on screen.
    pub fn takes_document(self) -> bool {
        matches!(self, Self::Write | Self::Copy)
    }

    pub(super) fn changes_password(self) -> bool {
        matches!(self, Self::SetPassword | Self::ClearPassword | Self::SetKeys | Self::ResetKeys)
    }
}
