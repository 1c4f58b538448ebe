//! A document as the panes show it.

use eframe::egui::Id;

use crate::field::{self, Field, Ranges, Role, Secrets, Severity};
use crate::tag::verdict::Verdict;
use crate::tag::{Analysis, Image};
use crate::workbench::desk::{Action, Desk, Stamp, Tab, TabId};
use crate::workbench::document::{Document, Edit, Gauge, Room};
use crate::workbench::settings::Numbering;

/// What is worked out at most once for each state of a document.
#[derive(Default)]
pub(super) struct Derived {
    stamp: Option<Stamp>,
    pub verdict: Option<Verdict>,
    /// By offset, and right only outside the message. Going through every record would slow typing down.
    pub outer_roles: Vec<Role>,
    pub changed: Ranges,
    /// The bytes that an error or a warning points at.
    pub faulty: Ranges,
}

impl Derived {
    /// True if the document has changed.
    pub fn refresh(&mut self, tab: &Tab) -> bool {
        if self.stamp == Some(tab.stamp()) {
            return false;
        }
        let document = &tab.document;
        let serious = document.analysis().findings.iter().filter(|finding| finding.severity() != Severity::Note);
        let outside = Ranges::from(0..document.image().memory.len()).without(&whole_message(document));
        *self = Self {
            stamp: Some(tab.stamp()),
            verdict: Some(document.verdict()),
            outer_roles: field::roles(&document.analysis().tree, &outside),
            changed: document.changed_bytes(),
            faulty: Ranges::union(serious.map(|finding| &finding.ranges)),
        };
        true
    }
}

/// The bytes of a message that was read to its end.
pub(super) fn whole_message(document: &Document) -> Ranges {
    let analysis = document.analysis();
    if analysis.message.is_some() { analysis.message_place.clone() } else { Ranges::default() }
}

#[derive(Clone, Copy)]
pub(super) struct Page<'a> {
    pub stamp: Stamp,
    pub document: &'a Document,
    pub derived: &'a Derived,
    pub secrets: Secrets,
    pub numbering: Numbering,
    pub is_editable: bool,
    /// What the tag on the reader offers.
    pub room: Option<&'a Room>,
}

impl<'a> Page<'a> {
    pub fn new(tab: &'a Tab, derived: &'a Derived, desk: &'a Desk) -> Self {
        Self {
            stamp: tab.stamp(),
            document: &tab.document,
            derived,
            secrets: desk.secrets,
            numbering: desk.settings().numbering,
            is_editable: !desk.shelf.is_being_read(tab),
            room: desk.reader.room(),
        }
    }

    pub fn gauge(&self) -> Gauge {
        self.document.gauge(self.room)
    }

    pub fn image(&self) -> &'a Image {
        self.document.image()
    }

    pub fn analysis(&self) -> &'a Analysis {
        self.document.analysis()
    }

    pub fn tree(&self) -> &'a [Field] {
        &self.analysis().tree
    }

    /// The bytes that are not to be shown, at least as far as they lie in `wanted`.
    pub fn hidden_in(&self, wanted: &Ranges) -> Ranges {
        match self.secrets {
            Secrets::Hidden => self.analysis().secrets_in(self.image(), wanted),
            Secrets::Shown => Ranges::default(),
        }
    }

    /// An id that is this tab's own.
    pub fn id(&self, name: &str) -> Id {
        id_in(self.stamp.document.tab, name)
    }

    pub fn edit(&self, edit: Edit) -> Action {
        Action::Edit(self.stamp.document.tab, edit)
    }
}

pub(super) fn id_in(tab: TabId, name: &str) -> Id {
    Id::unique((name, tab))
}
