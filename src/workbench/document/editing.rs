//! Carrying out an edit, and keeping the bytes, the forms and the analysis in step.

use super::contents::{Contents, Draft};
use super::{Document, Edit, Origin, Tidying};
use crate::field::Ranges;
use crate::ndef::form::{Content, Form, Forms, Rendering};
use crate::tag::{Chip, Image, Layout, recognise, repair};

impl Document {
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
        let typed_in = self.typed_in;
        if !matches!(edit, Edit::CloseStep | Edit::Tidy) {
            self.typed_in = None;
            self.tidying = None;
        }
        match edit {
            Edit::Tidy => {
                if let Some(record) = typed_in {
                    self.tidy(record);
                }
            }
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
        self.typed_in = Some(index);
    }

    /// An undo step of its own, so that what was typed can be had back.
    fn tidy(&mut self, record: usize) {
        if let Some(mut form) = self.forms().records.get(record).cloned()
            && let Some(input) = form.content.tidy()
        {
            self.in_own_step(|document| document.change_form(&format!("Tidy {}", input.label), record, form));
            self.tidying = Some(Tidying { record, input });
        }
        self.typed_in = None;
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
        let Some(blank) = Content::blank(kind) else { return };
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
}
