//! An order's content, its tag and its options, and what they come to on a given tag.

use std::sync::Arc;

use super::content::{Content, Extra};
use super::kind::OrderKind;
use super::prospect::{Agreement, Hindrance, Proposal, Prospect};
use crate::field::text;
use crate::reader::worker::Reading;
use crate::tag::plan::{Job, KeyChange, Password, Plan, WriteOptions};
use crate::tag::{Analysis, Image};
use crate::workbench::desk::identity::is_same_tag;
use crate::workbench::desk::shelf::{Shelf, Tab};
use crate::workbench::document::Document;
use crate::workbench::signing::KeyFile;
use crate::workbench::write::{Outline, changed_since};

/// Until one is typed, any password shows the same plan.
const STAND_IN_PASSWORD: Password = Password([0; 4]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    MessageOnly,
    Wipe,
    StopMirror,
    GuardReads,
}

impl Choice {
    pub fn label(self, kind: OrderKind) -> &'static str {
        match self {
            Self::MessageOnly if kind == OrderKind::Restore => "Write only the backup's message, to any tag",
            Self::MessageOnly => "Write only the message, not the other edited bytes",
            Self::Wipe => "Wipe what is left of older messages",
            Self::StopMirror => "Switch the mirror off, unless the message asks for it",
            Self::GuardReads => "Guard reading too",
        }
    }
}

pub(super) struct Terms {
    pub kind: OrderKind,
    pub content: Content,
    /// The tag that the order was opened for. With none at hand, that is the first to come.
    pub tag: Option<Image>,
    pub chosen: Vec<Choice>,
    /// The keys that the tag is to get.
    pub new_keys: Option<KeyFile>,
}

impl Terms {
    /// What is written beyond a message.
    fn extra(&self) -> Option<&Extra> {
        if self.chosen.contains(&Choice::MessageOnly) { None } else { self.content.extra.as_ref() }
    }

    pub fn is_for_any_tag(&self) -> bool {
        matches!(self.kind, OrderKind::Write | OrderKind::Copy | OrderKind::Restore) && self.extra().is_none()
    }

    /// Whether a tag that takes the order holds all of its content.
    pub fn is_whole(&self) -> bool {
        self.content.extra.is_none() || self.extra().is_some()
    }

    /// `None` where there is nothing to write.
    fn job(&self) -> Option<Job> {
        if let Some(extra) = self.extra() {
            return Some(extra.job());
        }
        let options = WriteOptions {
            wipe: self.chosen.contains(&Choice::Wipe),
            stop_mirror: self.chosen.contains(&Choice::StopMirror),
        };
        Some(match self.kind {
            OrderKind::Write | OrderKind::Copy | OrderKind::Restore => {
                Job::Write(self.content.message.clone()?, options)
            }
            OrderKind::Erase | OrderKind::Format => Job::Write(Vec::new(), options),
            OrderKind::Lock => Job::Lock,
            OrderKind::SetPassword => Job::SetPassword {
                password: STAND_IN_PASSWORD,
                guards_reads: self.chosen.contains(&Choice::GuardReads),
            },
            OrderKind::ClearPassword => Job::ClearPassword,
            OrderKind::SetKeys => Job::ChangeKeys(self.new_keys.as_ref()?.setting()),
            OrderKind::ResetKeys => Job::ChangeKeys(KeyChange::Reset { named: Vec::new() }),
        })
    }

    /// The options that mean something for this order on `tag`.
    pub fn offers(&self, tag: Option<&Reading>) -> Vec<Choice> {
        let mut offers = Vec::new();
        if self.content.extra.is_some() && self.content.message.is_some() {
            offers.push(Choice::MessageOnly);
        }
        match (self.job(), tag) {
            (Some(Job::Write(..)), Some(tag)) => {
                offers.push(Choice::Wipe);
                if !Analysis::of(&tag.image).mirrored.is_empty() {
                    offers.push(Choice::StopMirror);
                }
            }
            (Some(Job::SetPassword { .. }), Some(_)) => offers.push(Choice::GuardReads),
            _ => {}
        }
        offers
    }

    pub fn prospect(&self, reading: Option<&Arc<Reading>>, shelf: &Shelf) -> Prospect {
        match self.propose(reading, shelf) {
            Ok(proposal) => Prospect::Ready(Box::new(proposal)),
            Err(hindrance) => Prospect::Hindered(hindrance),
        }
    }

    fn propose(&self, reading: Option<&Arc<Reading>>, shelf: &Shelf) -> Result<Proposal, Hindrance> {
        let lacking = if self.kind == OrderKind::SetKeys { Hindrance::NoKeyFile } else { Hindrance::NoMessage };
        let job = self.job().ok_or(lacking)?;
        let wanted = if self.is_for_any_tag() { None } else { self.tag.as_ref().map(Image::title) };
        let Some(reading) = reading else { return Err(Hindrance::NoTag { wanted }) };
        let image = &reading.image;
        let is_own = self.tag.as_ref().is_some_and(|own| is_same_tag(own, image));
        if let Some(wanted) = wanted.filter(|_| !is_own) {
            return Err(Hindrance::OtherTag { wanted });
        }
        if self.kind == OrderKind::Copy && is_own {
            return Err(Hindrance::SourceOfCopy);
        }
        if let Some(failure) = &reading.failure {
            return Err(Hindrance::Unread(failure.clone()));
        }
        let plan = Plan::new(image, &job).map_err(Hindrance::Refused)?;
        let mut outline = Outline::new(image, &plan);
        outline.add_faults(&self.content.faults);
        if self.content.is_plain && self.extra().is_none() {
            outline.put_plainly();
        }
        let mut agreements: Vec<_> = outline.consents.iter().copied().map(Agreement::Consent).collect();
        if !plan.is_empty() {
            agreements.extend(self.overtaken(image));
            agreements.extend(self.unwritten(image, shelf));
        }
        let holds_message = Analysis::of(image).message.is_some_and(|message| !message.is_empty());
        Ok(Proposal {
            reading: Arc::clone(reading),
            written: plan.written(),
            job,
            outline,
            agreements,
            is_for_other_tag: !is_own,
            overwrites: !is_own && holds_message,
        })
    }

    /// What has changed on the tag since the edits were made, and would be overwritten.
    fn overtaken(&self, tag: &Image) -> Option<Agreement> {
        if let Some(Extra::Edits(edits)) = self.extra() {
            let overtaken = edits.overtaken_on(tag);
            let places = text::shorten(&tag.places(&overtaken), 80).into_owned();
            return (!overtaken.is_empty()).then_some(Agreement::Overtaken(places));
        }
        let base = &self.content.reading.as_ref()?.image;
        // An empty message is what a write of our own leaves when it is cut off.
        let now = Analysis::of(tag).message.filter(|message| !message.is_empty())?;
        let then = Analysis::of(base).message?;
        let has_changed = is_same_tag(base, tag) && now != then && !changed_since(base, tag).is_empty();
        has_changed.then(|| Agreement::Overtaken("its message".into()))
    }

    /// Work that a person may take to be on the tag that they are about to lock.
    fn unwritten(&self, tag: &Image, shelf: &Shelf) -> Option<Agreement> {
        if self.kind != OrderKind::Lock {
            return None;
        }
        let is_edit_of_tag = |tab: &&Tab| tab.document.is_edited() && is_same_tag(tab.document.base(), tag);
        let mut at_hand = shelf.current().into_iter().chain(shelf.tabs().iter().filter(is_edit_of_tag));
        let tab = at_hand.find(|tab| !is_on(&tab.document, tag))?;
        let holds = text::shorten(&tab.document.analysis().summary().join("; "), 80).into_owned();
        Some(Agreement::Unwritten { tab: tab.id, holds })
    }
}

/// Whether writing `document` would leave `tag` as it is.
fn is_on(document: &Document, tag: &Image) -> bool {
    if let Some(edits) = document.raw_edits().filter(|edits| is_same_tag(edits.base(), tag)) {
        return edits.are_on(tag);
    }
    let is_unedited_reading = document.reading().is_some() && !document.is_edited();
    is_unedited_reading || document.analysis().message == Analysis::of(tag).message
}
