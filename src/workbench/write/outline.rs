//! A plan in words, for the window and `--dry-run` alike.

use super::message_fault;
use crate::field::{Finding, Ranges, text};
use crate::ndef::template::Template;
use crate::ndef::{Entry, secret};
use crate::tag::plan::{Consent, Plan, Setting};
use crate::tag::{Analysis, Image};
use crate::workbench::contrast;
use crate::workbench::signing::looks_signed;

const MOST_FAULTS: usize = 5;
/// What fits on two lines of a dialog.
const LONGEST_VALUE: usize = 110;

#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub tag: String,
    pub old: Vec<String>,
    pub new: Vec<String>,
    pub changes: String,
    pub cautions: Vec<String>,
    pub consents: Vec<Consent>,
    pub needs_password: bool,
    pub is_empty: bool,
    /// Why the tag will not do what was meant, however well the write goes.
    pub flaw: Option<String>,
}

impl Outline {
    pub fn new(image: &Image, plan: &Plan) -> Self {
        let before = Analysis::of(image);
        let after = Analysis::of(&plan.target);
        let mut outline = Self {
            tag: image.title(),
            old: before.summary(),
            new: after.summary(),
            changes: describe_changes(plan),
            cautions: plan.cautions.clone(),
            consents: plan.consents.clone(),
            needs_password: plan.needs_password,
            is_empty: plan.is_empty(),
            flaw: None,
        };
        if before.message != after.message || plan.consents.contains(&Consent::Lock) {
            outline.flaw = flaw(&after);
        }
        outline.cautions.extend(outline.flaw.clone().filter(|flaw| !plan.cautions.contains(flaw)));
        outline.cautions.extend(frozen_tap(&after).filter(|_| before.message != after.message));
        outline.bring_out_differences(&before.records.entries, &after.records.entries);
        if let Some(caution) = describe_overrun(image, &before, plan, &after) {
            outline.cautions.push(caution);
        }
        outline
    }

    /// Rewrites the lines of records that differ where a summary would not show it.
    fn bring_out_differences(&mut self, before: &[Entry], after: &[Entry]) {
        // A last line may stand for all the records that are not listed.
        let listed = |lines: &[String], entries: &[Entry]| lines.len() - usize::from(lines.len() < entries.len());
        let pairs = listed(&self.old, before).min(listed(&self.new, after));
        for (index, (old, new)) in before.iter().zip(after).enumerate().take(pairs) {
            if old.record == new.record {
                continue;
            }
            if let (Some(old_value), Some(new_value)) = (whole_value(old), whole_value(new)) {
                let excerpts = contrast::excerpts(&old_value, &new_value, LONGEST_VALUE);
                self.old[index] = format!("{}: {}", old.type_name, text::visible(&excerpts.old));
                self.new[index] = format!("{}: {}", new.type_name, text::visible(&excerpts.new));
            }
            if self.old[index] == self.new[index] {
                self.new[index].push_str(" (changed in a part that is not shown here)");
            }
        }
    }

    /// For a person who knows no pages and no URIs.
    pub fn put_plainly(&mut self) {
        for line in self.old.iter_mut().chain(&mut self.new) {
            if let Some(address) = line.strip_prefix("URI:") {
                *line = format!("Link:{address}");
            }
        }
        if !self.is_empty {
            self.changes.clear();
        }
    }

    /// Adds mistakes that the bytes alone do not show, such as those in a form. They need consent too.
    pub fn add_faults(&mut self, faults: &[String]) {
        let is_said = |fault: &&String| self.cautions.iter().any(|caution| fault.ends_with(caution));
        let unsaid: Vec<_> = faults.iter().filter(|fault| !is_said(fault)).cloned().collect();
        self.flaw = self.flaw.take().or(faults.first().cloned());
        if self.flaw.is_some() && !self.consents.contains(&Consent::Faulty) {
            self.consents.push(Consent::Faulty);
        }
        self.cautions.extend(unsaid.into_iter().take(MOST_FAULTS));
    }
}

fn flaw(analysis: &Analysis) -> Option<String> {
    let message = analysis.message.as_ref()?;
    let defeat = analysis.findings.iter().find(|finding| finding.code.defeats_record());
    if let Some(fault) = message_fault(analysis).or(defeat.map(Finding::text)) {
        return Some(fault.into());
    }
    let name = text::preview(Template::new(message).names().first()?);
    Some(format!("Nothing fills in {{{name}}}, so the tag gets it as it stands. Only a batch fills placeholders in."))
}

fn whole_value(entry: &Entry) -> Option<String> {
    let poster_link = || entry.inner.as_ref()?.entries.iter().find(|part| part.record.uri().is_some());
    let value = secret::masked_content(&poster_link().unwrap_or(entry).record)?;
    // A short poster's summary has its title too, and says more.
    (entry.inner.is_none() || value.chars().count() > LONGEST_VALUE).then_some(value)
}

fn describe_changes(plan: &Plan) -> String {
    let writes = text::count(plan.write_count(), "write");
    if plan.is_empty() {
        "Nothing: the tag is already as wanted.".into()
    } else if plan.creates_application {
        format!("A new NDEF application, then {writes}")
    } else {
        let mut parts = Vec::new();
        if !plan.steps.is_empty() {
            parts.push(text::shorten(&plan.target.places(&plan.written()), 120).into_owned());
        }
        let mut files = Vec::new();
        let mut keys = Vec::new();
        for setting in plan.settings() {
            match *setting {
                Setting::File { number, .. } => files.push(number.into()),
                Setting::Key { number, .. } => keys.push(number.into()),
            }
        }
        files.dedup();
        keys.sort_unstable();
        parts.extend((!files.is_empty()).then(|| format!("the settings of {}", text::numbered("file", files))));
        parts.extend((!keys.is_empty()).then(|| text::numbered("key", keys)));
        format!("{}, in {writes}", text::capitalised(&parts.join("; ")))
    }
}

/// The bytes of a message, its length and what goes with it.
fn framed(analysis: &Analysis) -> Option<Ranges> {
    let slot = analysis.slot.as_ref()?;
    Some(slot.ranges.slice(0..slot.render(analysis.message.as_ref()?).len()))
}

/// Says what lay after the old message where the new one runs.
fn describe_overrun(image: &Image, before: &Analysis, plan: &Plan, after: &Analysis) -> Option<String> {
    let newly_taken = framed(after)?.without(&framed(before)?);
    let is_lost = |offset: &usize| {
        let old = image.memory.byte(*offset);
        old.is_some_and(|byte| byte != 0) && old != plan.target.memory.byte(*offset)
    };
    let lost = Ranges::of_offsets(newly_taken.offsets().filter(is_lost));
    let span = newly_taken.within(&(lost.start()?..lost.end()?).into());
    let amount = text::count(span.len(), "byte");
    let places = text::shorten(&image.places(&span), 60).into_owned();
    let is_secret = !span.within(&before.secrets(image)).is_empty();
    let sample = if is_secret {
        "a key, which is not shown".into()
    } else {
        let bytes: Vec<u8> = span.offsets().filter_map(|offset| image.memory.byte(offset)).collect();
        format!("\"{}\"", text::shorten(&text::data_preview(&bytes), 60))
    };
    Some(format!(
        "The new message runs over {amount} in {places}, left by an older message or put there by a vendor: {sample}."
    ))
}

fn frozen_tap(after: &Analysis) -> Option<String> {
    let mut links = after.records.entries.iter().filter_map(|entry| entry.record.uri());
    let caution =
        "The link looks like one tap of a signed tag. This tag will repeat that tap, and a server may refuse it.";
    (after.mirrored.is_empty() && links.any(|link| looks_signed(&link))).then(|| caution.into())
}
