//! One open reading, dump or design, with a person's edits on top. Its bytes are the truth; the tree and the forms
//! follow from them.

mod contents;
mod edit;
mod history;
mod on_disk;
mod raw_edits;

use std::path::Path;
use std::sync::Arc;

pub(crate) use self::contents::Contents;
use self::contents::Draft;
pub(crate) use self::edit::{Edit, Rearrangement};
use self::history::History;
pub(crate) use self::on_disk::{Exportable, Fingerprint, OnDisk, file_name};
pub(crate) use self::raw_edits::RawEdits;
use crate::field::{Ranges, text};
use crate::file::{self, FileError, Format, Loaded, Source};
use crate::ndef::form::{Content, Form, Forms, Rendering};
use crate::reader::worker::Reading;
use crate::tag::verdict::{Coverage, Grade, Verdict};
use crate::tag::{Analysis, Chip, Image, Layout, factory, recognise, repair};

/// What a document's edits are made on top of.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Design,
    Dump,
    Reading(Arc<Reading>),
}

/// How full the chip is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Gauge {
    pub used: usize,
    pub capacity: Option<usize>,
    pub is_over: bool,
    pub advice: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Document {
    pub name: String,
    pub origin: Origin,
    pub on_disk: Option<OnDisk>,
    pub assumptions: Vec<String>,
    format: Option<Format>,
    source: Option<Source>,
    draft: Draft,
    analysis: Analysis,
    mistakes: Vec<String>,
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
            format: None,
            source: None,
            base: contents.image.clone(),
            saved: Some(contents.clone()),
            draft: Draft::new(contents, &analysis),
            analysis,
            mistakes: Vec::new(),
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
        let Loaded { image, target, format, assumptions, source } = loaded;
        let document = match format {
            Format::Design => {
                Self::new(name, Origin::Design, Contents::design(image.memory.zero_filled().to_vec(), target))
            }
            _ => Self::new(name, Origin::Dump, Contents::of(image)),
        };
        Self { format: Some(format), assumptions, source, ..document }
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
    pub fn mistakes(&self) -> &[String] {
        &self.mistakes
    }

    /// What keeps the records from being written as they are, beyond the findings.
    pub fn objections(&self) -> Vec<String> {
        let mut objections = self.mistakes.clone();
        if self.contents().detached.is_some() {
            objections.extend(self.gauge().advice);
        }
        objections
    }

    pub fn coverage(&self) -> Coverage {
        self.reading().map_or(Coverage::File, |reading| reading.coverage())
    }

    pub fn verdict(&self) -> Verdict {
        match self.objections().first() {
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

    pub fn raw_edits(&self) -> Option<RawEdits> {
        if self.is_design() { None } else { RawEdits::between(&self.base, self.contents(), &self.analysis) }
    }

    pub fn gauge(&self) -> Gauge {
        let used = self.analysis.message.as_ref().map_or(0, Vec::len);
        let backdrop = &self.draft.backdrop;
        let capacity =
            if backdrop.image.is_fragment() { None } else { backdrop.slot().and_then(|slot| slot.capacity()) };
        let is_over = self.contents().detached.is_some();
        let advice = match capacity {
            Some(capacity) if is_over => {
                let excess = text::count(used.saturating_sub(capacity), "byte");
                Some(format!("{excess} too many for {}. {}", backdrop.image.chip_name(), factory::chips_that_fit(used)))
            }
            None if is_over => {
                Some("This dump has no place for a message. Save it as a design, or write it to a tag.".into())
            }
            None if used > 0 => Some(factory::chips_that_fit(used)),
            _ => None,
        };
        Gauge { used, capacity, is_over, advice }
    }

    pub fn undo_name(&self) -> Option<&str> {
        self.history.undo_name()
    }

    pub fn redo_name(&self) -> Option<&str> {
        self.history.redo_name()
    }

    pub fn allows(&self, edit: &Edit) -> bool {
        match edit {
            Edit::Undo => self.undo_name().is_some(),
            Edit::Redo => self.redo_name().is_some(),
            Edit::RepairAll => self.analysis.findings.iter().any(|finding| finding.repair.is_some()),
            Edit::ReadAs(_) => matches!(self.origin, Origin::Dump),
            Edit::Target(_) => self.is_design(),
            _ => true,
        }
    }

    pub fn apply(&mut self, edit: Edit) {
        match edit {
            Edit::Form { index, form, name } => self.change_form(&name, index, *form),
            Edit::AddRecord(kind) => self.add_record(kind),
            Edit::Rearrange(index, how) => {
                let name = format!("{} record {}", how.verb(), index + 1);
                self.in_own_step(|document| document.change_forms(&name, |forms| how.apply(forms, index)));
            }
            Edit::Attach { path, bytes } => self.attach(&path, &bytes),
            Edit::RemoveTail => {
                self.in_own_step(|document| document.change_forms("Remove stray bytes", |forms| forms.tail.clear()));
            }
            Edit::Bytes { offset, bytes } => {
                self.edit_bytes("Edit bytes", &(offset..offset + bytes.len()).into(), &bytes);
            }
            Edit::Paste { place, bytes } => {
                self.in_own_step(|document| document.edit_bytes("Paste bytes", &place, &bytes));
            }
            Edit::Repair(finding) => self.in_own_step(|document| document.repair(finding)),
            Edit::RepairAll => self.in_own_step(Self::repair_all),
            Edit::Target(chip) => self.in_own_step(|document| document.set_target(chip)),
            Edit::ReadAs(layout) => self.in_own_step(|document| document.read_as(layout)),
            Edit::CloseStep => self.history.close_step(),
            Edit::Undo => {
                self.history.undo(&mut self.draft);
                self.refresh();
            }
            Edit::Redo => {
                self.history.redo(&mut self.draft);
                self.refresh();
            }
        }
    }

    fn in_own_step(&mut self, change: impl FnOnce(&mut Self)) {
        self.history.close_step();
        change(self);
        self.history.close_step();
    }

    fn record(&mut self, name: &str) {
        // The image, its backdrop, and what is known of each.
        let size = 4 * self.image().memory.len();
        self.history.record(name, &self.draft, size);
    }

    fn analyse(&mut self) {
        let earlier = std::mem::take(&mut self.analysis);
        self.analysis = earlier.redone_for(self.image()).try_repairs(self.image());
        self.revision += 1;
    }

    fn refresh(&mut self) {
        self.analyse();
        self.mistakes = self.draft.forms.problems();
        self.rendering = None;
    }

    /// Takes new bytes, from which the forms follow.
    fn replace(&mut self, name: &str, contents: Contents) {
        self.record(name);
        self.draft.contents = contents.clone();
        self.analyse();
        self.draft = Draft::new(contents, &self.analysis);
        self.mistakes.clear();
        self.rendering = None;
    }

    fn change_form(&mut self, name: &str, index: usize, form: Form) {
        if index >= self.forms().records.len() {
            return;
        }
        self.record(name);
        let forms = &mut self.draft.forms;
        let mut rendering = self.rendering.take().unwrap_or_else(|| Rendering::of(forms));
        forms.records[index] = form;
        rendering.redo(index, &mut forms.records[index]);
        self.follow_forms(rendering);
    }

    fn change_forms(&mut self, name: &str, change: impl FnOnce(&mut Forms)) {
        self.record(name);
        change(&mut self.draft.forms);
        let rendering = Rendering::of(&mut self.draft.forms);
        self.follow_forms(rendering);
    }

    /// Makes the bytes follow from the forms.
    fn follow_forms(&mut self, rendering: Rendering) {
        let target = self.contents().target;
        self.draft.contents = if self.is_design() && self.contents().is_design() {
            Contents::design(rendering.message(), target)
        } else {
            self.draft.backdrop.holding(rendering.message(), target)
        };
        self.analyse();
        self.mistakes = rendering.problems();
        self.rendering = Some(rendering);
    }

    fn add_record(&mut self, kind: &str) {
        let Some((_, blank)) = Content::blanks().into_iter().find(|(name, _)| *name == kind) else { return };
        self.in_own_step(|document| {
            document.change_forms(&format!("Add {kind}"), |forms| forms.records.push(Form::new(blank)));
        });
    }

    fn attach(&mut self, path: &[usize], bytes: &[u8]) {
        self.in_own_step(|document| {
            document.change_forms("Attach a file", |forms| {
                if let Some(form) = forms.at(path) {
                    form.content.attach(bytes);
                }
            });
        });
    }

    fn edit_bytes(&mut self, name: &str, place: &Ranges, bytes: &[u8]) {
        let mut contents = self.contents().clone();
        let shown = contents.detached.as_mut().unwrap_or(&mut contents.image);
        for (offset, byte) in place.offsets().zip(bytes) {
            shown.memory.write(offset, &[*byte]);
        }
        if contents == *self.contents() {
            return;
        }
        let earlier = self.draft.backdrop.clone();
        let message_length = self.analysis.message.as_ref().map_or(0, Vec::len);
        self.replace(name, contents);
        self.draft.keep_backdrop(&earlier, message_length);
    }

    fn replace_shown(&mut self, name: &str, image: Image) {
        if self.contents().detached.is_some() {
            // The mended message may fit its chip again.
            self.change_forms(name, |forms| *forms = Forms::read(image.memory.zero_filled()));
        } else {
            self.replace(name, Contents { image, ..self.contents().clone() });
        }
    }

    fn repair(&mut self, number: usize) {
        let Some(finding) = self.analysis.findings.get(number) else { return };
        let Some(label) = finding.repair.as_ref().map(|repair| repair.label.clone()) else { return };
        if let Some((image, _)) = repair::mend(self.image(), &self.analysis, finding) {
            self.replace_shown(&label, image);
        }
    }

    fn repair_all(&mut self) {
        let (image, applied) = repair::mend_all(self.image());
        if !applied.is_empty() {
            self.replace_shown("Repair all", image);
        }
    }

    fn set_target(&mut self, target: Option<&'static Chip>) {
        let forms = self.forms().clone();
        self.replace("Choose chip", Contents::design(forms.encode(), target));
        self.draft.forms = forms;
        self.mistakes = self.draft.forms.problems();
    }

    fn read_as(&mut self, layout: Layout) {
        let was_clean = !self.is_dirty();
        let image = recognise::reinterpreted(self.image(), layout);
        self.replace(&format!("Read as {}", layout.name()), Contents::of(image));
        self.assumptions.clear();
        if was_clean {
            self.saved = Some(self.contents().clone());
        }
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
