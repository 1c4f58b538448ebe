//! One open reading, dump or design, with a person's edits on top. Its bytes are the truth; the tree and the forms
//! follow from them.

mod contents;
mod edit;
mod editing;
mod history;
mod on_disk;
mod raw_edits;
mod room;

use std::path::Path;
use std::sync::Arc;

pub(crate) use self::contents::Contents;
use self::contents::Draft;
pub(crate) use self::edit::{Edit, Rearrangement};
use self::history::History;
pub(crate) use self::on_disk::{Exportable, Fingerprint, OnDisk, file_name};
pub(crate) use self::raw_edits::RawEdits;
pub(crate) use self::room::{Gauge, Room};
use crate::field::{Ranges, text};
use crate::file::capture::Capture;
use crate::file::{self, FileError, Format, Loaded, Source, Transcript};
use crate::ndef::form::tidy::Tidied;
use crate::ndef::form::{Forms, Mistake, Rendering};
use crate::ndef::template;
use crate::reader::worker::Reading;
use crate::tag::verdict::{Coverage, Grade, Verdict};
use crate::tag::{Analysis, Chip, Image, factory};

/// What a document's edits are made on top of.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Design,
    Dump,
    Reading(Arc<Reading>),
}

/// What the last edit tidied.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tidying {
    pub record: usize,
    pub input: Tidied,
}

#[derive(Clone, Debug)]
pub(crate) struct Document {
    pub name: String,
    pub origin: Origin,
    pub on_disk: Option<OnDisk>,
    pub assumptions: Vec<String>,
    /// What became of each line, for a paste.
    pub transcript: Option<Arc<Transcript>>,
    pub capture: Option<Arc<Capture>>,
    format: Option<Format>,
    source: Option<Source>,
    draft: Draft,
    analysis: Analysis,
    mistakes: Vec<Mistake>,
    /// The record that the last edit was typed into, and that has not been tidied since.
    typed_in: Option<usize>,
    pub tidying: Option<Tidying>,
    /// What the forms came to at the last keystroke, until anything else changes them.
    rendering: Option<Rendering>,
    /// The image as it was read or opened. Saving does not move it, because the tag still holds it.
    base: Image,
    /// `None` where there is nothing that the draft could be got back from.
    saved: Option<Contents>,
    history: History<Draft>,
    revision: u64,
}

impl Document {
    fn new(name: String, origin: Origin, contents: Contents) -> Self {
        let analysis = Analysis::with_tried_repairs(contents.shown());
        Self {
            name,
            origin,
            on_disk: None,
            assumptions: Vec::new(),
            transcript: None,
            capture: None,
            format: None,
            source: None,
            base: contents.image.clone(),
            saved: Some(contents.clone()),
            draft: Draft::new(contents, &analysis),
            analysis,
            mistakes: Vec::new(),
            typed_in: None,
            tidying: None,
            rendering: None,
            history: History::new(),
            revision: 0,
        }
    }

    pub fn design(name: &str, forms: Forms, target: Option<&'static Chip>) -> Self {
        let mut document = Self::new(name.into(), Origin::Design, Contents::design(forms.encode(), target));
        // A form that is still empty may not be recognisable from its bytes.
        document.draft.forms = forms;
        document.mistakes = document.draft.forms.problems();
        document
    }

    pub fn of_reading(reading: Arc<Reading>) -> Self {
        let image = reading.image.clone();
        let uid = image.uid().unwrap_or_default();
        let ending = text::hex_with(&uid[uid.len().saturating_sub(3)..], ":");
        let name = format!("{} {ending}", text::shorten(&text::preview(image.chip_name()), 16));
        Self::new(name.trim_end().into(), Origin::Reading(reading), Contents::of(image))
    }

    /// Bytes that have no file of their own, such as pasted ones.
    pub fn of_loaded(name: String, loaded: Loaded) -> Self {
        let Loaded { image, target, format, assumptions, source, transcript, capture } = loaded;
        let document = match format {
            Format::Design | Format::Contact => {
                Self::new(name, Origin::Design, Contents::design(image.memory.zero_filled().to_vec(), target))
            }
            _ => Self::new(name, Origin::Dump, Contents::of(image)),
        };
        Self { format: Some(format), assumptions, source, transcript: transcript.map(Arc::new), capture, ..document }
    }

    pub fn open(path: &Path) -> Result<Self, FileError> {
        // Taken first, so that a change in between errs towards asking before a save.
        let fingerprint = Fingerprint::of_file(path)?;
        let on_disk = OnDisk { path: path.into(), fingerprint: Some(fingerprint) };
        Ok(Self { on_disk: Some(on_disk), ..Self::of_loaded(file_name(path), file::open(path, None)?) })
    }

    /// Work that was unsaved when the program stopped.
    pub fn recovered(name: String, origin: Origin, contents: Contents, base: Image, on_disk: Option<OnDisk>) -> Self {
        let mut document = Self { saved: None, base, ..Self::new(name, origin, contents) };
        if let Some(on_disk) = &on_disk
            && let Ok(loaded) = file::open(&on_disk.path, None)
        {
            document.format = Some(loaded.format);
            document.source = loaded.source;
        }
        Self { on_disk, ..document }
    }

    pub fn is_design(&self) -> bool {
        matches!(self.origin, Origin::Design)
    }

    pub fn reading(&self) -> Option<&Arc<Reading>> {
        if let Origin::Reading(reading) = &self.origin { Some(reading) } else { None }
    }

    pub fn contents(&self) -> &Contents {
        &self.draft.contents
    }

    /// What the hex view and the tree show.
    pub fn image(&self) -> &Image {
        self.contents().shown()
    }

    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    pub fn forms(&self) -> &Forms {
        &self.draft.forms
    }

    /// What is wrong in the forms, which the bytes alone may not show.
    pub fn mistakes(&self) -> &[Mistake] {
        &self.mistakes
    }

    /// What keeps the records from being written as they are, beyond the findings.
    pub fn objections(&self) -> Vec<String> {
        let is_new = |mistake: &&Mistake| !self.analysis.findings.iter().any(|finding| finding.text == mistake.problem);
        let mut objections = Vec::from_iter(self.mistakes.iter().filter(is_new).map(ToString::to_string));
        if self.contents().detached.is_some() {
            objections.extend(self.gauge(None).advice);
        }
        objections
    }

    /// Whether all that is wrong is an input that has yet to be filled in.
    pub fn is_unfinished(&self) -> bool {
        !self.mistakes.is_empty() && self.mistakes.iter().all(|mistake| mistake.is_omission)
    }

    pub fn coverage(&self) -> Coverage {
        self.reading().map_or(Coverage::File, |reading| reading.coverage())
    }

    pub fn verdict(&self) -> Verdict {
        match self.objections().first() {
            _ if self.is_unfinished() => Verdict::new(Grade::Empty, "Fill in the form to see what phones will do."),
            Some(objection) => Verdict::new(Grade::Faulty, format!("Not ready to be written. {objection}")),
            None => Verdict::of(self.image(), &self.analysis, self.coverage()),
        }
    }

    pub fn base(&self) -> &Image {
        &self.base
    }

    /// The tag as it was read, or the file as it was last saved.
    pub fn original(&self) -> &Image {
        self.saved.as_ref().map_or(&self.base, |saved| &saved.image)
    }

    /// Goes up with every change.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_dirty(&self) -> bool {
        self.saved.as_ref() != Some(self.contents())
    }

    /// Whether it differs from its base, saved or not.
    pub fn is_edited(&self) -> bool {
        *self.image() != self.base
    }

    pub fn changed_bytes(&self) -> Ranges {
        if self.contents().detached.is_some() || self.is_design() {
            return Ranges::default();
        }
        self.original().memory.differences(&self.image().memory)
    }

    /// What a write puts on a tag. The mirrors of a reading go as placeholders, and not as the tap that was read.
    pub fn message_to_write(&self) -> Option<Vec<u8>> {
        self.analysis.message.as_ref().map(|message| self.base.as_template(message))
    }

    pub fn raw_edits(&self) -> Option<RawEdits> {
        if self.is_design() { None } else { RawEdits::between(&self.base, self.contents(), &self.analysis) }
    }

    /// A design is measured against the tag on the reader, if `room` gives one.
    pub fn gauge(&self, room: Option<&Room>) -> Gauge {
        let gauge = self.measure(room);
        let is_signed = self.analysis.message.as_deref().is_some_and(template::is_signed);
        if is_signed { gauge.for_signed_link(room.filter(|_| self.is_design())) } else { gauge }
    }

    fn measure(&self, room: Option<&Room>) -> Gauge {
        let used = self.analysis.message.as_deref().map_or(0, template::size_on_tag);
        if let Some(room) = room.filter(|_| self.is_design() && self.contents().detached.is_none()) {
            return Gauge::on_tag(used, room);
        }
        let backdrop = &self.draft.backdrop;
        let capacity = backdrop.capacity();
        let is_over = self.contents().detached.is_some();
        let advice = match capacity {
            Some(capacity) if is_over => Some(room::too_many(used, capacity, backdrop.image.chip_name())),
            None if is_over => {
                Some("This dump has no place for a message. Save it as a design, or write it to a tag.".into())
            }
            None if used > 0 => Some(factory::chips_that_fit(used)),
            _ => None,
        };
        Gauge { used, capacity, tag: None, is_over, advice }
    }

    pub fn undo_name(&self) -> Option<&str> {
        self.history.undo_name()
    }

    pub fn redo_name(&self) -> Option<&str> {
        self.history.redo_name()
    }

    /// The format that Save uses without asking, if there is one that keeps everything.
    pub fn own_format(&self) -> Option<Format> {
        let format = self.format?;
        let keeps_everything = format != Format::Design || self.contents().is_design();
        (format.ending().is_some() && keeps_everything).then_some(format)
    }

    pub fn natural_format(&self) -> Format {
        match self.own_format() {
            _ if self.contents().detached.is_some() => Format::Design,
            Some(format) => format,
            None if self.contents().is_design() => Format::Design,
            None => Format::Dump,
        }
    }

    pub fn exportable(&self) -> Exportable {
        Exportable { contents: self.contents().clone(), source: self.source.clone() }
    }

    /// Notes that `contents`, the draft at some earlier moment, is now in a file.
    pub fn mark_saved(&mut self, contents: Contents, on_disk: OnDisk, format: Format) {
        if self.reading().is_some() {
            // The file is a copy of the reading, and the tab goes on showing the tag.
            if self.saved.as_ref() == Some(&contents) {
                return;
            }
            self.origin = Origin::Dump;
        }
        self.name = file_name(&on_disk.path);
        self.on_disk = Some(on_disk);
        self.format = Some(format);
        self.saved = Some(contents);
        self.revision += 1;
    }

    /// Lets go of a file that has changed on disk, so that no save can go over it.
    pub fn part_from_file(&mut self) {
        self.name = format!("{} (older, edited)", self.name);
        self.on_disk = None;
        self.saved = None;
        self.revision += 1;
    }
}
