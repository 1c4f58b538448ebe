//! One state of a document: what undo returns to, and what is saved.

use std::sync::Arc;

use crate::ndef::form::Forms;
use crate::tag::{Analysis, Chip, Image, Layout, State, factory};

/// What is saved, and what unsaved work is measured by.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Contents {
    pub image: Image,
    /// A message that the image has no room for. It stays whole, and is what the views show.
    pub detached: Option<Image>,
    /// The chip that a design is meant for.
    pub target: Option<&'static Chip>,
}

#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub contents: Contents,
    pub forms: Forms,
    /// The image that form edits are laid over, so that a text typed and deleted again leaves no trace.
    pub backdrop: Arc<(Image, Analysis)>,
}

impl Draft {
    pub(super) fn of(contents: Contents) -> (Self, Analysis) {
        let analysis = Analysis::with_tried_repairs(contents.detached.as_ref().unwrap_or(&contents.image));
        let forms = Forms::read(analysis.message.as_deref().unwrap_or_default());
        let is_unformatted = matches!(analysis.state, State::Blank | State::NotFormatted);
        let base = is_unformatted
            .then(|| factory::formatted(&contents.image).ok())
            .flatten()
            .unwrap_or_else(|| contents.image.clone());
        let slot = if is_unformatted || contents.detached.is_some() {
            Analysis::of(&base).slot
        } else {
            analysis.slot.clone()
        };
        (Self { contents, forms, backdrop: Arc::new((base, Analysis { slot, ..Analysis::default() })) }, analysis)
    }

    /// Puts back under the message what lay under it in `earlier`, which a hex edit would otherwise make its own.
    pub fn keep_backdrop_of(&mut self, earlier: &Self, message_length: usize) {
        let ((base, analysis), (old_base, old_analysis)) = (Arc::make_mut(&mut self.backdrop), &*earlier.backdrop);
        let Some(slot) = old_analysis.slot.as_ref() else { return };
        if analysis.slot.as_ref().is_some_and(|now| now.ranges == slot.ranges) && !base.is_fragment() {
            let covered = slot.ranges.slice(0..slot.render(&vec![0; message_length]).len());
            covered.offsets().for_each(|offset| base.memory.set(offset, old_base.memory.byte(offset)));
        }
    }

    /// Follows the tag from `old` to `new` in the locks, configuration and unread bytes that were not edited here.
    /// Left behind, they would pass for edits, and the next write would undo a lock or a password.
    pub fn follow_tag(&mut self, old: &Image, new: &Image, analysis: &Analysis) {
        let moved = old.memory.differences(&new.memory);
        for image in [&mut self.contents.image, &mut Arc::make_mut(&mut self.backdrop).0] {
            for offset in moved.offsets() {
                let byte = image.memory.byte(offset);
                if byte == old.memory.byte(offset) && (byte.is_none() || analysis.guard_at(offset).is_some()) {
                    image.memory.resize(image.memory.len().max(offset + 1));
                    image.memory.set(offset, new.memory.byte(offset));
                }
            }
            (image.chip, image.facts) = (new.chip, new.facts.clone());
        }
    }
}

impl Contents {
    pub(super) fn of(image: Image) -> Self {
        Self { image, detached: None, target: None }
    }

    pub(super) fn design(message: Vec<u8>, target: Option<&'static Chip>) -> Self {
        let empty = target.map_or_else(|| Image::message(Vec::new()), |chip| factory::empty(chip, 0));
        match empty.with_message(&Analysis::of(&empty), &message) {
            Some(image) => Self { image, detached: None, target },
            None => Self { image: empty, detached: Some(Image::message(message)), target },
        }
    }

    /// Whether a message and a chip's name say all there is.
    pub(super) fn is_design(&self) -> bool {
        let Some(chip) = self.target else { return self.image.layout == Layout::Message };
        let empty = factory::empty(chip, 0);
        let analysis = Analysis::of(&empty);
        let data = analysis.slot.map(|slot| slot.ranges).unwrap_or_default();
        empty.memory.differences(&self.image.memory).without(&data).is_empty()
    }
}
