//! One state of a document: what undo returns to, and what is saved.

use std::sync::Arc;

use crate::ndef::form::Forms;
use crate::tag::{Analysis, Chip, Image, Layout, Slot, State, factory};

/// What is saved, and what unsaved work is measured by.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Contents {
    pub image: Image,
    /// A message that the image has no room for. It stays whole, and is what the views show.
    pub detached: Option<Image>,
    /// The chip that a design is meant for.
    pub target: Option<&'static Chip>,
}

impl Contents {
    pub fn of(image: Image) -> Self {
        Self { image, detached: None, target: None }
    }

    pub(super) fn design(message: Vec<u8>, target: Option<&'static Chip>) -> Self {
        let empty = target.map_or_else(|| Image::message(Vec::new()), |chip| factory::empty(chip, 0));
        Backdrop::of(empty).holding(message, target)
    }

    /// What the hex view and the tree show.
    pub fn shown(&self) -> &Image {
        self.detached.as_ref().unwrap_or(&self.image)
    }

    /// Whether a message and a chip's name say all there is.
    pub fn is_design(&self) -> bool {
        let Some(chip) = self.target else { return self.image.layout == Layout::Message };
        let empty = factory::empty(chip, 0);
        let data = Analysis::of(&empty).slot.map(|slot| slot.ranges).unwrap_or_default();
        empty.memory.differences(&self.image.memory).without(&data).is_empty()
    }
}

/// The image that form edits are laid over, so that a text typed and deleted again leaves no trace.
#[derive(Clone, Debug)]
pub(super) struct Backdrop {
    pub image: Image,
    /// Of the image's analysis, only the slot and the capacity are kept.
    analysis: Analysis,
}

impl Backdrop {
    fn new(image: Image, analysis: &Analysis) -> Self {
        Self {
            image,
            analysis: Analysis { slot: analysis.slot.clone(), capacity: analysis.capacity, ..Analysis::default() },
        }
    }

    fn of(image: Image) -> Self {
        let analysis = Analysis::of(&image);
        Self::new(image, &analysis)
    }

    /// Where a message goes on `image`, which is formatted first if need be.
    pub fn under(image: &Image, analysis: &Analysis) -> Self {
        if matches!(analysis.state, State::Blank | State::NotFormatted)
            && let Ok(formatted) = factory::formatted(image)
        {
            return Self::of(formatted);
        }
        Self::new(image.clone(), analysis)
    }

    pub fn slot(&self) -> Option<&Slot> {
        self.analysis.slot.as_ref()
    }

    pub fn capacity(&self) -> Option<usize> {
        self.analysis.capacity
    }

    pub fn holding(&self, message: Vec<u8>, target: Option<&'static Chip>) -> Contents {
        match self.image.with_message(&self.analysis, &message) {
            Some(image) => Contents { image, detached: None, target },
            None => Contents { image: self.image.clone(), detached: Some(Image::message(message)), target },
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub contents: Contents,
    pub forms: Forms,
    pub backdrop: Arc<Backdrop>,
}

impl Draft {
    /// `analysis` is that of what `contents` shows.
    pub fn new(contents: Contents, analysis: &Analysis) -> Self {
        let forms = Forms::read(analysis.message.as_deref().unwrap_or_default());
        let backdrop = match &contents.detached {
            Some(_) => Backdrop::of(contents.image.clone()),
            None => Backdrop::under(&contents.image, analysis),
        };
        Self { contents, forms, backdrop: Arc::new(backdrop) }
    }

    /// Puts back under the message what lay under it in `earlier`, which a hex edit would otherwise make its own.
    pub fn keep_backdrop(&mut self, earlier: &Backdrop, message_length: usize) {
        let backdrop = Arc::make_mut(&mut self.backdrop);
        let Some(slot) = earlier.slot() else { return };
        let is_same_slot = backdrop.slot().is_some_and(|now| now.ranges == slot.ranges);
        if !is_same_slot || backdrop.image.is_fragment() {
            return;
        }
        let covered = slot.ranges.slice(0..slot.render(&vec![0; message_length]).len());
        for offset in covered.offsets() {
            backdrop.image.memory.set(offset, earlier.image.memory.byte(offset));
        }
    }
}
