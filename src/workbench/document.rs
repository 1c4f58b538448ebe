//! One open tag, dump or design. Its bytes are the truth; the tree and the forms follow from them.

use std::path::{Path, PathBuf};

use super::contents::{Contents, Draft};
use super::history::History;
use crate::field::{Ranges, text};
use crate::file::{self, Export, FileError, Format, Loaded, Source};
use crate::ndef::form::Forms;
use crate::tag::plan::Job;
use crate::tag::{Analysis, Chip, Image, Layout, factory, recognise, repair};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Design,
    Dump,
    Tag,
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
    pub path: Option<PathBuf>,
    pub format: Option<Format>,
    pub assumptions: Vec<String>,
    source: Option<Source>,
    draft: Draft,
    analysis: Analysis,
    original: Image,
    /// `None` where there is nothing that the draft could be got back from.
    saved: Option<Contents>,
    history: History<Draft>,
    revision: u64,
}

impl Document {
    fn new(name: String, origin: Origin, contents: Contents) -> Self {
        let (original, saved) = (contents.image.clone(), Some(contents.clone()));
        let (draft, analysis) = Draft::of(contents);
        let (path, format, assumptions, source) = Default::default();
        Self {
            name,
            origin,
            path,
            format,
            assumptions,
            source,
            draft,
            analysis,
            original,
            saved,
            history: History::new(),
            revision: 0,
        }
    }

    pub fn design(name: &str, forms: Forms, target: Option<&'static Chip>) -> Self {
        let mut document = Self::new(name.into(), Origin::Design, Contents::design(forms.encode(), target));
        // A form that is still empty may not be recognisable from its bytes.
        document.draft.forms = forms;
        document
    }

    pub fn of_tag(image: Image) -> Self {
        Self::new(text::preview(image.chip_name()), Origin::Tag, Contents::of(image))
    }

    /// With no path, the bytes were pasted.
    pub fn of_file(loaded: Loaded, path: Option<&Path>) -> Self {
        let Loaded { image, target, format, assumptions, source } = loaded;
        let (origin, contents) = match format {
            Format::Design => (Origin::Design, Contents::design(image.memory.zero_filled().to_vec(), target)),
            _ => (Origin::Dump, Contents::of(image)),
        };
        let name = path.map_or("Pasted hex".into(), file_name);
        Self {
            path: path.map(Into::into),
            format: Some(format),
            assumptions,
            source,
            ..Self::new(name, origin, contents)
        }
    }

    /// Work that was unsaved when the program stopped.
    pub fn recovered(name: String, origin: Origin, contents: Contents, path: Option<PathBuf>) -> Self {
        let loaded = path.as_deref().and_then(|path| file::open(path, None).ok());
        let (format, source) = loaded.map_or((None, None), |loaded| (Some(loaded.format), loaded.source));
        Self { saved: None, path, format, source, ..Self::new(name, origin, contents) }
    }

    pub fn contents(&self) -> &Contents {
        &self.draft.contents
    }

    /// What the hex view and the tree show.
    pub fn image(&self) -> &Image {
        self.contents().detached.as_ref().unwrap_or(&self.contents().image)
    }

    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    /// The tag as it was read, or the file as it was last saved.
    pub fn original(&self) -> &Image {
        &self.original
    }

    /// Goes up with every change.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_dirty(&self) -> bool {
        self.saved.as_ref() != Some(self.contents())
    }

    pub fn changed_bytes(&self) -> Ranges {
        let is_comparable = self.contents().detached.is_none() && self.origin != Origin::Design;
        if is_comparable { self.original.memory.differences(&self.image().memory) } else { Ranges::default() }
    }

    pub fn gauge(&self) -> Gauge {
        let used = self.analysis.message.as_ref().map_or(0, Vec::len);
        let (base, Analysis { slot, .. }) = &*self.draft.backdrop;
        let capacity = slot.as_ref().and_then(|slot| slot.capacity()).filter(|_| !base.is_fragment());
        let is_over = self.contents().detached.is_some();
        let advice = match capacity {
            Some(capacity) if is_over => Some(format!(
                "{} too many for {}. {}",
                text::count(used.saturating_sub(capacity), "byte"),
                base.chip_name(),
                factory::chips_that_fit(used)
            )),
            None if is_over => {
                Some("This dump has no place for a message. Save it as a design, or write it to a tag.".into())
            }
            None if used > 0 => Some(factory::chips_that_fit(used)),
            _ => None,
        };
        Gauge { used, capacity, is_over, advice }
    }

    pub fn forms(&self) -> &Forms {
        &self.draft.forms
    }

    fn record(&mut self, name: &str) {
        let size = 4 * self.image().memory.len();
        self.history.record(name, &self.draft, size);
        self.revision += 1;
    }

    fn replace(&mut self, name: &str, contents: Contents) {
        self.record(name);
        (self.draft, self.analysis) = Draft::of(contents);
    }

    /// Changes with the same `name` make one undo step until [`Self::close_step`].
    pub fn edit_forms(&mut self, name: &str, forms: Forms) {
        self.record(name);
        let message = forms.encode();
        let (contents, (base, base_analysis)) = (&mut self.draft.contents, &*self.draft.backdrop);
        let placed = match self.origin {
            Origin::Design if contents.is_design() => Some(Contents::design(message.clone(), contents.target)),
            _ => base.with_message(base_analysis, &message).map(|image| Contents {
                image,
                detached: None,
                target: contents.target,
            }),
        };
        *contents = placed.unwrap_or_else(|| Contents {
            image: base.clone(),
            detached: Some(Image::message(message)),
            target: contents.target,
        });
        self.draft.forms = forms;
        self.analysis = Analysis::with_tried_repairs(self.image());
    }

    pub fn close_step(&mut self) {
        self.history.close_step();
    }

    /// Overwrites bytes from `offset` on, as far as the memory goes.
    pub fn edit_bytes(&mut self, offset: usize, bytes: &[u8]) {
        let mut contents = self.contents().clone();
        contents.detached.as_mut().unwrap_or(&mut contents.image).memory.write(offset, bytes);
        if contents != *self.contents() {
            let (earlier, length) = (self.draft.clone(), self.analysis.message.as_ref().map_or(0, Vec::len));
            self.replace("Edit bytes", contents);
            self.draft.keep_backdrop_of(&earlier, length);
        }
    }

    fn replace_shown(&mut self, name: &str, image: Image) {
        self.close_step();
        if self.contents().detached.is_some() {
            self.edit_forms(name, Forms::read(image.memory.zero_filled()));
        } else {
            self.replace(name, Contents { image, ..self.contents().clone() });
        }
        self.close_step();
    }

    pub fn repair(&mut self, finding: usize) {
        if let Some(finding) = self.analysis.findings.get(finding)
            && let (Some(repair), Some((image, _))) =
                (finding.repair.clone(), repair::mend(self.image(), &self.analysis, finding))
        {
            self.replace_shown(&repair.label, image);
        }
    }

    pub fn repair_all(&mut self) {
        let (image, applied) = repair::mend_all(self.image());
        if !applied.is_empty() {
            self.replace_shown("Repair all", image);
        }
    }

    pub fn set_target(&mut self, target: Option<&'static Chip>) {
        let forms = self.forms().clone();
        self.close_step();
        self.replace("Choose chip", Contents::design(forms.encode(), target));
        self.draft.forms = forms;
    }

    /// Takes the same bytes as another kind of memory.
    pub fn read_as(&mut self, layout: Layout) {
        let was_clean = !self.is_dirty();
        self.close_step();
        self.replace(
            &format!("Read as {}", layout.name()),
            Contents::of(recognise::reinterpreted(self.image(), layout)),
        );
        self.assumptions.clear();
        if was_clean {
            self.saved = Some(self.contents().clone());
        }
    }

    pub fn undo_name(&self) -> Option<&str> {
        self.history.undo_name()
    }

    pub fn redo_name(&self) -> Option<&str> {
        self.history.redo_name()
    }

    pub fn undo(&mut self) {
        self.history.undo(&mut self.draft);
        self.refresh();
    }

    pub fn redo(&mut self) {
        self.history.redo(&mut self.draft);
        self.refresh();
    }

    fn refresh(&mut self) {
        self.analysis = Analysis::with_tried_repairs(self.image());
        self.revision += 1;
    }

    /// Takes in a new reading of this document's tag. Unsaved edits stay, unless the tag now holds them.
    pub fn update_from_tag(&mut self, image: Image) {
        let (was_dirty, (fresh, analysis)) = (self.is_dirty(), Draft::of(Contents::of(image.clone())));
        let follow = |draft: &mut Draft| draft.follow_tag(&self.original, &image, &analysis);
        self.history.states().chain([&mut self.draft]).for_each(follow);
        (self.saved, self.original) = (Some(Contents::of(image.clone())), image.clone());
        let is_written =
            self.contents().detached.is_none() && self.changed_bytes().without(&analysis.mirrored).is_empty();
        if !was_dirty || is_written {
            (self.draft, self.analysis) = (fresh, analysis);
            self.name = text::preview(image.chip_name());
            self.revision += 1;
        } else {
            self.refresh();
        }
    }

    /// Makes a tag's document an ordinary one, which the next tag leaves alone.
    pub fn part_from_tag(&mut self) {
        let uid = self.original.uid().unwrap_or_default();
        self.name = format!("{} {}", self.name, text::hex_with(&uid, ""));
        self.origin = Origin::Dump;
    }

    /// Marks the draft as one that its tag now holds, although it may read back otherwise, as a mirror does.
    pub fn mark_written(&mut self) {
        self.saved = Some(self.contents().clone());
    }

    /// The bytes in which the draft differs from `tag`. A guarded or mirrored byte counts only if it was edited here.
    fn raw_edits(&self, tag: &Image) -> Vec<(usize, u8)> {
        let (draft, edited) = (&self.contents().image.memory, self.changed_bytes());
        let is_ordinary = |offset: usize| {
            self.analysis.guard_at(offset).is_none()
                && !self.analysis.mirrored.contains(offset)
                && tag.memory.byte(offset).is_some()
        };
        let differing = tag.memory.differences(draft);
        differing
            .offsets()
            .filter(|offset| edited.contains(*offset) || is_ordinary(*offset))
            .filter_map(|offset| Some((offset, draft.byte(offset)?)))
            .collect()
    }

    /// The job for edits that writing the message alone would not carry over, if this is `tag`'s own image.
    pub fn raw_job(&self, tag: &Image) -> Option<Job> {
        let is_own =
            self.original.uid().is_some() && self.original.uid() == tag.uid() && self.original.layout == tag.layout;
        let (base, analysis) = (&self.original, Analysis::of(&self.original));
        let formatted = factory::formatted(base).ok().filter(|_| analysis.slot.is_none());
        let (base, analysis) =
            formatted.as_ref().map_or((base, analysis), |formatted| (formatted, Analysis::of(formatted)));
        let by_message = self.analysis.message.as_ref().and_then(|message| base.with_message(&analysis, message));
        let has_more =
            !self.changed_bytes().is_empty() && by_message.is_none_or(|image| image.memory != self.image().memory);
        (is_own && has_more).then(|| Job::Raw(self.raw_edits(tag)))
    }

    /// The format that Save uses without asking, if there is one that keeps everything.
    pub fn own_format(&self) -> Option<Format> {
        self.format
            .filter(|format| format.ending().is_some() && (*format != Format::Design || self.contents().is_design()))
    }

    pub fn natural_format(&self) -> Format {
        let is_message = self.contents().is_design() || self.contents().detached.is_some();
        self.own_format().filter(|_| self.contents().detached.is_none()).unwrap_or(if is_message {
            Format::Design
        } else {
            Format::Dump
        })
    }

    pub fn export(&self, format: Format, fill: Option<u8>) -> Result<Export, FileError> {
        let contents = self.contents();
        if contents.detached.is_some() && !matches!(format, Format::Design | Format::Message) {
            return Err(FileError::Content(
                "The message does not fit this chip, so only a design can hold it. Save it as a design, or shorten it."
                    .into(),
            ));
        }
        let mut export = file::export(
            self.image(),
            contents.target.filter(|_| contents.is_design()),
            format,
            self.source.as_ref(),
            fill,
        )?;
        export.losses.extend(
            (contents.detached.is_some() && !contents.is_design()).then(|| "the memory around the message".into()),
        );
        Ok(export)
    }

    /// Notes that `contents`, the draft at some earlier moment, is now in a file.
    pub fn mark_saved(&mut self, contents: Contents, path: &Path, format: Format) {
        if self.origin != Origin::Tag {
            self.original = contents.image.clone();
            (self.name, self.path, self.format) = (file_name(path), Some(path.into()), Some(format));
        }
        self.saved = Some(contents);
        self.revision += 1;
    }
}

/// A path's last part, safe to show.
pub(crate) fn file_name(path: &Path) -> String {
    text::preview(&path.file_name().unwrap_or(path.as_os_str()).to_string_lossy())
}
