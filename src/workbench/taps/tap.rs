//! One row of the tap list.

use std::sync::Arc;

use crate::field::text;
use crate::file::{self, FileError, dump};
use crate::reader::worker::Reading;
use crate::reader::{DEMO_READER, Failure};
use crate::tag::Analysis;
use crate::tag::verdict::{Coverage, Grade, Verdict};
use crate::workbench::contrast;
use crate::workbench::document::Fingerprint;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Occasion {
    #[default]
    Placed,
    /// The tag stayed on the reader, and was read again or written.
    ReadAgain,
}

/// A reading, summed up. Its bytes are kept as a dump's text, which is opened only when someone looks.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tap {
    pub time: jiff::Timestamp,
    pub reader: String,
    pub occasion: Occasion,
    pub uid: Vec<u8>,
    pub chip: String,
    pub grade: Grade,
    pub sentence: String,
    pub content: String,
    pub(super) message: Fingerprint,
    pub(super) is_cut_short: bool,
    pub(super) dump: String,
}

impl Tap {
    pub fn new(reading: &Reading, occasion: Occasion) -> Self {
        let image = &reading.image;
        let analysis = Analysis::of(image);
        let verdict = Verdict::of(image, &analysis, reading.coverage());
        Self {
            time: reading.time,
            reader: reading.reader.clone(),
            occasion,
            uid: image.uid().unwrap_or_default(),
            chip: text::preview(image.chip_name()),
            grade: verdict.grade,
            sentence: verdict.sentence,
            content: content(&analysis, verdict.grade),
            message: Fingerprint::of(analysis.message.as_deref().unwrap_or_default()),
            is_cut_short: reading.coverage() == Coverage::CutShort,
            dump: dump::write(image),
        }
    }

    pub fn is_of(&self, reading: &Reading) -> bool {
        self.time == reading.time
    }

    pub fn reading(&self) -> Result<Arc<Reading>, FileError> {
        let image = file::load(self.dump.clone().into_bytes(), None)?.image;
        let failure = self.is_cut_short.then_some(Failure::TagGone);
        Ok(Arc::new(Reading::recalled(image, self.time, self.reader.clone(), failure)))
    }

    /// Holds the number and the UID of a row in an earlier scan's table.
    pub(super) fn stand_in(uid: Vec<u8>) -> Self {
        Self {
            time: jiff::Timestamp::UNIX_EPOCH,
            reader: String::new(),
            occasion: Occasion::Placed,
            uid,
            chip: String::new(),
            grade: Grade::Unknown,
            sentence: String::new(),
            content: String::new(),
            message: Fingerprint::of(&[]),
            is_cut_short: false,
            dump: String::new(),
        }
    }

    pub fn is_simulated(&self) -> bool {
        self.reader == DEMO_READER
    }

    /// How it differs from a `typical` tap of its pile.
    pub fn against(&self, typical: &Self) -> String {
        let has_records = !self.content.starts_with('(');
        if has_records && self.content != typical.content {
            let excerpts = contrast::excerpts(&typical.content, &self.content, 60);
            format!("it holds {}, where others hold {}", excerpts.new, excerpts.old)
        } else if self.grade != typical.grade {
            format!("its verdict is \"{}\", where others have \"{}\"", self.grade.key(), typical.grade.key())
        } else if self.chip != typical.chip {
            format!("its chip is {}, where others have {}", self.chip, typical.chip)
        } else {
            "its message differs from the others' in a part that is not shown here".into()
        }
    }

    pub fn printed_uid(&self) -> String {
        text::hex_with(&self.uid, ":")
    }
}

fn content(analysis: &Analysis, grade: Grade) -> String {
    const MOST_RECORDS: usize = 4;
    let entries = &analysis.records.entries;
    if entries.is_empty() && grade == Grade::Protected {
        return "(behind a password or key)".into();
    }
    if entries.is_empty() {
        return analysis.summary().concat();
    }
    let mut parts = Vec::new();
    for entry in entries.iter().take(MOST_RECORDS) {
        parts.push(if entry.summary.is_empty() { entry.type_name } else { &entry.summary });
    }
    if entries.len() > MOST_RECORDS {
        parts.push("…");
    }
    parts.join(" | ")
}
