//! A document as the panes show it.

use std::cell::OnceCell;

use crate::field::{self, Field, Ranges, Role, Secrets, Severity};
use crate::tag::{Analysis, Image, Row};
use crate::workbench::desk::{Action, Stamp, Tab};
use crate::workbench::document::{Document, Edit};

/// What is worked out at most once for each state of a document.
#[derive(Default)]
pub(super) struct Derived {
    stamp: Option<Stamp>,
    pub rows: Vec<Row>,
    pub roles: Vec<Role>,
    pub changed: Ranges,
    /// The bytes that an error or a warning points at.
    pub faulty: Ranges,
    secrets: OnceCell<Ranges>,
}

impl Derived {
    /// True if the document has changed.
    pub fn refresh(&mut self, tab: &Tab) -> bool {
        if self.stamp == Some(tab.stamp()) {
            return false;
        }
        let document = &tab.document;
        let serious = document.analysis().findings.iter().filter(|finding| finding.severity() != Severity::Note);
        *self = Self {
            stamp: Some(tab.stamp()),
            rows: document.image().rows(),
            roles: field::roles(&document.analysis().tree, document.image().memory.len()),
            changed: document.changed_bytes(),
            faulty: Ranges::union(serious.map(|finding| &finding.ranges)),
            secrets: OnceCell::new(),
        };
        true
    }
}

#[derive(Clone, Copy)]
pub(super) struct Page<'a> {
    pub stamp: Stamp,
    pub document: &'a Document,
    pub derived: &'a Derived,
    pub secrets: Secrets,
    pub is_editable: bool,
}

impl<'a> Page<'a> {
    pub fn image(&self) -> &'a Image {
        self.document.image()
    }

    pub fn analysis(&self) -> &'a Analysis {
        self.document.analysis()
    }

    pub fn tree(&self) -> &'a [Field] {
        &self.analysis().tree
    }

    /// The bytes that are not to be shown.
    pub fn hidden(&self) -> Ranges {
        match self.secrets {
            Secrets::Hidden => self.derived.secrets.get_or_init(|| self.analysis().secrets(self.image())).clone(),
            Secrets::Shown => Ranges::default(),
        }
    }

    /// An id that is this tab's own.
    pub fn id(&self, name: &str) -> eframe::egui::Id {
        eframe::egui::Id::unique((name, self.stamp.document.tab))
    }

    pub fn edit(&self, edit: Edit) -> Action {
        Action::Edit(self.stamp.document.tab, edit)
    }
}
