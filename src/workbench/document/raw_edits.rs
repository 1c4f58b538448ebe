//! Edits that writing the message alone would not carry over. They belong to one tag.

use super::contents::{Backdrop, Contents};
use crate::field::Ranges;
use crate::tag::plan::Job;
use crate::tag::{Analysis, Image};

/// The bytes that were edited, and no others.
#[derive(Clone, Debug)]
pub(crate) struct RawEdits {
    /// The tag as it was when the edits were made.
    base: Image,
    bytes: Vec<(usize, u8)>,
}

impl RawEdits {
    /// `None` if the message says all that differs between `base` and `contents`, whose analysis is `analysis`.
    pub(super) fn between(base: &Image, contents: &Contents, analysis: &Analysis) -> Option<Self> {
        let draft = &contents.image;
        let mut edited = base.memory.differences(&draft.memory);
        if edited.is_empty() || contents.detached.is_some() || base.layout != draft.layout || base.uid().is_none() {
            return None;
        }
        let before = Analysis::of(base);
        if let (Some(message), Some(slot)) = (&analysis.message, &analysis.slot) {
            if Backdrop::under(base, &before).holding(message.clone(), None).image.memory == draft.memory {
                return None;
            }
            // Half of a changed message, laid over a newer one, would be neither.
            if before.message.as_ref() != Some(message) {
                let framed = slot.ranges.slice(0..slot.render(message).len());
                edited = Ranges::union([&edited, &framed.without(&analysis.mirrored)]);
            }
        }
        let bytes = edited.offsets().filter_map(|offset| Some((offset, draft.memory.byte(offset)?))).collect();
        Some(Self { base: base.clone(), bytes })
    }

    pub fn base(&self) -> &Image {
        &self.base
    }

    pub fn are_on(&self, tag: &Image) -> bool {
        self.bytes.iter().all(|&(offset, edit)| tag.memory.byte(offset) == Some(edit))
    }

    pub fn job(&self) -> Job {
        Job::Raw(self.bytes.clone())
    }

    /// The edited bytes in which `tag` has changed since, to something else than the edit.
    pub fn overtaken_on(&self, tag: &Image) -> Ranges {
        let mut overtaken = Ranges::default();
        for &(offset, edit) in &self.bytes {
            if let (Some(then), Some(now)) = (self.base.memory.byte(offset), tag.memory.byte(offset))
                && now != then
                && now != edit
            {
                overtaken.push(offset..offset + 1);
            }
        }
        overtaken
    }
}
