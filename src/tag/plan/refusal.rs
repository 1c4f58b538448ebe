//! Why a tag is not written, said before the first write.

use crate::ndef::placeholder::Mirror;
use crate::ndef::template::{MirrorPlace, Mirrored};
use crate::tag::{Image, factory};

const UNPROVEN: &str = "Its chip is in no table, or a password or the reader hides part of it.";

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("The message has {needed} bytes, but this tag holds {capacity}. {}", factory::chips_that_fit(*needed))]
    TooBig { needed: usize, capacity: usize },
    #[error(
        "The message has {needed} bytes, but this tag is proven to hold only {proven}. {UNPROVEN} Shorten the message, or use another tag or reader."
    )]
    TooBigToProve { needed: usize, proven: usize },
    #[error(
        "With what the chip fills in, the signed link has {needed} bytes, but this tag holds {capacity}. An NTAG 424 DNA holds 254. Shorten the address."
    )]
    TooBigSigned { needed: usize, capacity: usize },
    #[error(
        "No chip fills in {0} there. The mirrors are {{mirror-uid}}, {{mirror-counter}}, {{mirror-uid-counter}}, {{mirror-encrypted}} and {{mirror-mac}}, each at most once."
    )]
    StrayMirror(String),
    #[error("The chip cannot fill in this link: {0}.")]
    Unmirrorable(&'static str),
    #[error("The tag's key {0} is not the factory's, so nothing was tried. Give its keys and try again.")]
    AesKeyNeeded(u8),
    #[error("Nobody may change the settings of the tag's file {0} any more. Use another tag.")]
    SettingsFrozen(u8),
    #[error(
        "The old key {0} and the new one happen to have the same version, so a cut-off change could not be finished. Make another key file."
    )]
    SameKeyVersion(u8),
    #[error("Nothing proves that {0} is user memory, so it is not written. {UNPROVEN}")]
    Unproven(String),
    #[error("Lock bits are set on this tag, and it is not known which pages from 16 on they guard. Use another tag.")]
    LocksUnexplained,
    #[error("The tag guards {0} with a key of a kind that Tagscope does not use. Use another tag.")]
    KeyGuarded(String),
    #[error(
        "The tag's message needs a key to be read, so Tagscope cannot back it up. Reset the tag's keys first, which empties it."
    )]
    ReadNeedsKey,
    #[error("The tag is locked where it would have to change ({0}). Use another tag.")]
    Locked(String),
    #[error("The tag is marked read-only. Use another tag.")]
    ReadOnly,
    #[error("The tag hides {0} behind a password. Give the password and try again.")]
    Hidden(String),
    #[error("No published key opens {0}. Give the sector's key and try again.")]
    KeyNeeded(String),
    #[error("{0} could not be read, so it is not safe to write there. Read the tag again.")]
    Unread(String),
    #[error("The tag cannot be formatted, because {0}. Use another tag.")]
    Unformattable(&'static str),
    #[error("Tagscope does not write this kind of card ({0}). Use an NTAG or another NDEF tag.")]
    NotWritable(String),
    #[error("The message reaches past page 255, which cannot be written safely over PC/SC. Shorten it.")]
    SecondSector,
    #[error("{0} needs {1}, and this is {2}.")]
    Unsupported(&'static str, &'static str, String),
    #[error("Write a message before locking the tag: it has none, and would stay useless for good.")]
    NothingToLock,
    #[error("The edit at {0} cannot be written: {1}. Undo that edit.")]
    Forbidden(String, &'static str),
}

impl Refusal {
    pub fn unread(image: &Image, offset: usize) -> Self {
        let place = image.places(&offset.into());
        image.layout.family().unread(image, place)
    }

    pub(in crate::tag) fn not_writable(image: &Image) -> Self {
        Self::NotWritable(image.chip_name().to_owned())
    }

    pub(in crate::tag) fn no_lock(image: &Image) -> Self {
        Self::unsupported("Locking", "a Type 2 chip whose lock bits are known", image)
    }

    pub(in crate::tag) fn no_password(image: &Image) -> Self {
        Self::unsupported("A password", "an NTAG21x or an Ultralight EV1", image)
    }

    pub(in crate::tag) fn no_keys(image: &Image) -> Self {
        Self::unsupported("Changing keys", "an NTAG 424 DNA that gives its settings", image)
    }

    pub(in crate::tag) fn no_mirror(wanted: &Mirrored, image: &Image) -> Self {
        match wanted.places[..] {
            _ if wanted.is_signed() => Self::unsupported("A signed link", "an NTAG 424 DNA", image),
            [MirrorPlace { mirror: Mirror::Uid, .. }] => {
                Self::unsupported("A UID mirror", "an NTAG210, 212, 213, 215, 216 or 424 DNA", image)
            }
            [_] => Self::unsupported("A counter mirror", "an NTAG213, 215, 216 or 424 DNA", image),
            _ => Self::unsupported(
                "More than one mirror",
                "an NTAG 424 DNA, or {mirror-uid-counter} in their place",
                image,
            ),
        }
    }

    fn unsupported(what: &'static str, needs: &'static str, image: &Image) -> Self {
        Self::Unsupported(what, needs, format!("a {}", image.chip_name()).replace("a NTAG", "an NTAG"))
    }
}
