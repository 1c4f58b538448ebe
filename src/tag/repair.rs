//! Applying the repairs that findings propose. Each is tried on a copy first, and dropped unless it does what it says.

use super::{Analysis, Image};
use crate::field::{Finding, Fix};
use crate::ndef;

/// Each trial decodes the whole image, so a message with thousands of faults is mended in rounds.
const MOST_TRIALS: usize = 256;

/// The image with the finding mended, if its repair removes it and adds no error.
pub(crate) fn mend(image: &Image, analysis: &Analysis, finding: &Finding) -> Option<(Image, Analysis)> {
    let mended = match &finding.repair.as_ref()?.fix {
        Fix::Patch(edits) => {
            let mut mended = image.clone();
            edits.iter().for_each(|(offset, byte)| mended.memory.set(*offset, Some(*byte)));
            mended
        }
        fix => image.with_message(analysis, &ndef::apply_fix(analysis.message.as_deref().unwrap_or_default(), fix)?)?,
    };
    let after = Analysis::of(&mended);
    let is_removed = after.count(finding.code) < analysis.count(finding.code);
    let mut error_codes: Vec<_> = after.errors().map(|error| error.code).collect();
    error_codes.sort_by_key(|code| *code as usize);
    let adds_error = error_codes.chunk_by(|a, b| a == b).any(|same| same.len() > analysis.count(same[0]));
    (is_removed && !adds_error).then_some((mended, after))
}

/// Applies every repair that holds, and lists them.
pub(crate) fn mend_all(image: &Image) -> (Image, Vec<Finding>) {
    let (mut image, mut analysis) = (image.clone(), Analysis::of(image));
    let (mut applied, mut trials) = (Vec::new(), 0..MOST_TRIALS);
    loop {
        let candidates = analysis.findings.iter().filter(|finding| finding.repair.is_some()).zip(&mut trials);
        let mut results =
            candidates.filter_map(|(finding, _)| Some((finding.clone(), mend(&image, &analysis, finding)?)));
        let Some((finding, mended)) = results.next() else { return (image, applied) };
        applied.push(finding);
        (image, analysis) = mended;
    }
}

impl Analysis {
    /// An analysis that keeps only the repairs that hold. Trials are rationed by size, to keep a keystroke quick.
    pub fn with_tried_repairs(image: &Image) -> Self {
        let mut analysis = Self::of(image);
        let mut trials = 0..(65_536 / image.memory.len().max(1)).clamp(2, 32);
        let holds: Vec<bool> = (analysis.findings.iter())
            .map(|finding| {
                finding.repair.is_some() && trials.next().is_some() && mend(image, &analysis, finding).is_some()
            })
            .collect();
        analysis
            .findings
            .iter_mut()
            .zip(holds)
            .filter(|(_, holds)| !holds)
            .for_each(|(finding, _)| finding.repair = None);
        analysis
    }
}
