//! Telling from bytes alone what kind of memory they are, and which chip.

use std::ops::Range;

use super::{Image, Layout, Memory, tlv};
use crate::ndef;

/// Bare bytes whose layout is to be told.
pub(crate) struct Sample<'a> {
    pub memory: &'a Memory,
    /// The bytes up to the first unknown one.
    pub head: &'a [u8],
    /// The width of the rows that the bytes came in, if they came in rows.
    pub row: Option<usize>,
}

/// A reason to take bytes for some family's. The less likely it is to hold by chance, the earlier it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    /// A UID whose check bytes hold, and a capability container after it.
    CheckedUidAndCc,
    /// Records that end just where the bytes do.
    WholeMessage,
    /// Access bits that agree with their inverse.
    AccessBits,
    /// A header whose check bytes or fixed bytes hold.
    SoundHeader,
    CcAtStart,
    /// A first block whose checksum holds.
    SummedBlock,
    CcFile,
    CcAfterLocks,
    CcAfterUid,
    /// A length, and records that end just there.
    LengthAndMessage,
    RecordInTlv,
    RecordAtStart,
    RecordAfterLength,
    /// A first block that is right but for its checksum.
    UnsummedBlock,
    /// Nothing but a chip's size, in rows that suit it.
    Size,
}

impl Evidence {
    /// Whether arbitrary bytes would almost never show it.
    pub fn is_strong(self) -> bool {
        self <= Self::RecordInTlv && self != Self::CcAtStart
    }
}

fn likeliest(memory: &Memory, row: Option<usize>) -> Option<(Layout, Evidence)> {
    let sample = Sample { memory, head: memory.known_from(0), row };
    let candidates = Layout::ALL.into_iter().filter_map(|layout| Some((layout, layout.family().evidence(&sample)?)));
    candidates.min_by_key(|(_, evidence)| *evidence)
}

/// The most likely layout of a whole dump. `row` is the width of the rows that the bytes came in, if they came in rows.
pub(crate) fn layout(memory: &Memory, row: Option<usize>) -> Layout {
    likeliest(memory, row).map(|(layout, _)| layout).unwrap_or_default()
}

/// The same for bytes whose length says nothing.
pub(crate) fn by_content(memory: &Memory, row: Option<usize>) -> Option<(Layout, Evidence)> {
    likeliest(memory, row).filter(|(_, evidence)| *evidence != Evidence::Size)
}

/// Where the value of the first NDEF TLV lies. It may end past `bytes`.
pub(crate) fn ndef_tlv(bytes: &[u8]) -> Option<Range<usize>> {
    tlv::find_ndef(bytes)
}

/// Whether the bytes are records, from the first to the last.
pub(super) fn is_message(bytes: &[u8]) -> bool {
    !bytes.is_empty() && ndef::extent(bytes) == Some(bytes.len())
}

/// An image of bare bytes, with its chip and files worked out.
pub(crate) fn image(layout: Layout, memory: Memory) -> Image {
    let mut image = Image::new(layout, memory);
    identify(&mut image);
    image
}

/// Fills in the chip and the files, where the source did not say.
pub(crate) fn identify(image: &mut Image) {
    let family = image.layout.family();
    family.find_files(image);
    if image.chip.is_none() && !image.is_chip_unnamed() {
        image.chip = family.find_chip(image);
    }
}

/// The same bytes and facts, taken as another layout.
pub(crate) fn reinterpreted(old: &Image, layout: Layout) -> Image {
    let mut image = Image::new(layout, old.memory.clone());
    image.facts = old.facts.clone();
    image.extras = old.extras.clone();
    identify(&mut image);
    image
}
