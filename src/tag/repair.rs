//! Applying the repairs that findings propose. Each is tried on a copy first, and dropped unless it does what it says.

use super::{Analysis, Image, State, factory};
use crate::field::{Finding, Fix};
use crate::ndef;

/// Each trial decodes the whole image, so a message with thousands of faults is mended in rounds.
const MOST_TRIALS: usize = 256;

/// The image with the finding mended, if its repair removes it and adds no error.
pub(crate) fn mend(image: &Image, analysis: &Analysis, finding: &Finding) -> Option<(Image, Analysis)> {
    let repair = finding.repair.as_ref()?;
    let mended = apply(image, analysis, &repair.fix)?;
    let after = Analysis::of(&mended);
    let is_removed = after.count(finding.code) < analysis.count(finding.code);
    if !is_removed || adds_error(analysis, &after) {
        return None;
    }
    Some((mended, after))
}

fn apply(image: &Image, analysis: &Analysis, fix: &Fix) -> Option<Image> {
    if let Fix::Patch(edits) = fix {
        let mut patched = image.clone();
        for &(offset, byte) in edits {
            patched.memory.set(offset, Some(byte));
        }
        return Some(patched);
    }
    let old = analysis.message.as_deref().unwrap_or_default();
    let new = ndef::apply_fix(old, fix)?;
    if analysis.state == State::NotFormatted {
        let formatted = factory::formatted(image).ok()?;
        return formatted.with_message(&Analysis::of(&formatted), &new);
    }
    image.with_message(analysis, &new)
}

fn adds_error(before: &Analysis, after: &Analysis) -> bool {
    let mut codes: Vec<_> = after.errors().map(|error| error.code).collect();
    codes.sort_by_key(|code| *code as usize);
    let mut runs = codes.chunk_by(|one, next| one == next);
    runs.any(|run| run.len() > before.count(run[0]))
}

/// Applies every repair that holds, and lists them.
pub(crate) fn mend_all(image: &Image) -> (Image, Vec<Finding>) {
    let mut image = image.clone();
    let mut analysis = Analysis::of(&image);
    let mut applied = Vec::new();
    let mut passed_over = 0;
    for _ in 0..MOST_TRIALS {
        let mut repairable = analysis.findings.iter().filter(|finding| finding.repair.is_some());
        let Some(finding) = repairable.nth(passed_over) else { break };
        let Some((mended, after)) = mend(&image, &analysis, finding) else {
            passed_over += 1;
            continue;
        };
        applied.push(finding.clone());
        image = mended;
        analysis = after;
        // What failed before may hold now.
        passed_over = 0;
    }
    (image, applied)
}

impl Analysis {
    pub fn with_tried_repairs(image: &Image) -> Self {
        Self::of(image).try_repairs(image)
    }

    /// Keeps only the repairs that hold. Trials are rationed by size, to keep a keystroke quick.
    pub fn try_repairs(mut self, image: &Image) -> Self {
        const BYTES_DECODED: usize = 65_536;
        let mut trials_left = (BYTES_DECODED / image.memory.len().max(1)).clamp(2, 32);
        for index in 0..self.findings.len() {
            let finding = &self.findings[index];
            if finding.repair.is_none() {
                continue;
            }
            let holds = trials_left > 0 && mend(image, &self, finding).is_some();
            trials_left = trials_left.saturating_sub(1);
            if !holds {
                self.findings[index].repair = None;
            }
        }
        self
    }
}
