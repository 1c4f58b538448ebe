//! An image and its analysis, written out as text, as JSON, or as one HTML page.

mod html;
mod json;
mod text;

use std::ops::Range;
use std::path::Path;

use super::clock;
use crate::field::{self, Field, Ranges, Secrets};
use crate::file::{Format, Loaded};
use crate::tag::verdict::{self, Coverage, Verdict};
use crate::tag::{Analysis, Image};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Text,
    Json,
    Html,
}

impl Style {
    pub fn for_path(path: &Path) -> Self {
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        match ending.to_str() {
            Some("json") => Self::Json,
            Some("html" | "htm") => Self::Html,
            _ => Self::Text,
        }
    }
}

/// When and with what a tag was read.
#[derive(Clone, Debug)]
pub(crate) struct Read {
    pub time: jiff::Timestamp,
    pub reader: String,
}

/// Where a report's bytes come from.
#[derive(Clone, Debug)]
pub(crate) struct Subject {
    pub coverage: Coverage,
    pub read: Option<Read>,
    /// They have edits that are on no tag and in no file.
    pub is_draft: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Report {
    pub image: Image,
    pub analysis: Analysis,
    /// `None` for a design, whose chip is only a stand-in.
    pub uid: Option<Vec<u8>>,
    pub format: Option<Format>,
    pub assumptions: Vec<String>,
    subject: Subject,
    verdict: Verdict,
    /// `None` on a terminal, where a date would only be noise.
    made: Option<jiff::Timestamp>,
    /// The bytes that have been left out.
    withheld: Ranges,
}

impl Report {
    pub fn new(image: Image) -> Self {
        Self::about(image, Subject { coverage: Coverage::File, read: None, is_draft: false })
    }

    pub fn about(image: Image, subject: Subject) -> Self {
        let analysis = Analysis::with_tried_repairs(&image);
        Self {
            verdict: Verdict::of(&image, &analysis, subject.coverage),
            analysis,
            uid: image.uid(),
            image,
            format: None,
            assumptions: Vec::new(),
            subject,
            made: None,
            withheld: Ranges::default(),
        }
    }

    pub fn of_file(loaded: Loaded) -> Self {
        let mut report = Self::new(loaded.placed());
        let misfit = loaded.misfit();
        report.format = Some(loaded.format);
        report.assumptions = loaded.assumptions;
        if let Some(refusal) = misfit {
            report.assumptions.push(refusal.to_string());
        }
        if loaded.format == Format::Design {
            report.uid = None;
        }
        report
    }

    /// Leaves out every key and password: their bytes become asterisks before anything is derived from them.
    pub fn without_secrets(mut self) -> Self {
        self.withheld = self.analysis.secrets(&self.image);
        if !self.withheld.is_empty() {
            self.image.memory.scatter(&self.withheld, &vec![b'*'; self.withheld.len()]);
            // The findings stay those of the real bytes.
            let Analysis { mut tree, message, records, .. } = Analysis::of(&self.image);
            withhold(&mut tree);
            self.analysis = Analysis { tree, message, records, ..self.analysis };
        }
        self
    }

    /// `secrets` applies to the tree in a text; JSON and HTML show whatever the report still holds.
    pub fn write(&self, style: Style, secrets: Secrets, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        match style {
            Style::Text => text::write(self, secrets, out),
            Style::Json => json::write(self, out),
            Style::Html => html::write(self, out),
        }
    }

    /// A report to attach to a ticket.
    pub fn export(self, style: Style, secrets: Secrets) -> Vec<u8> {
        let mut report = if secrets == Secrets::Hidden { self.without_secrets() } else { self };
        report.made = Some(jiff::Timestamp::now());
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        _ = report.write(style, Secrets::Shown, &mut bytes);
        if style == Style::Text {
            _ = text::write_memory(&report, &mut bytes);
        }
        bytes
    }

    fn title(&self) -> String {
        let name = if self.uid.is_some() { self.image.title() } else { field::text::preview(self.image.chip_name()) };
        if self.subject.is_draft { format!("Draft of {name}") } else { name }
    }

    /// The verdict, with the next step if there is one.
    fn headline(&self) -> String {
        let Verdict { sentence, step, .. } = &self.verdict;
        let draft = if self.subject.is_draft { "A draft, with edits that are not on the tag. " } else { "" };
        let step = step.map(|step| format!(" Next: {}.", step.label().to_lowercase())).unwrap_or_default();
        format!("{draft}{sentence}{step}")
    }

    /// The lines under the title: what the tag holds, and what the report rests on.
    fn introduction(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let particulars = verdict::particulars(&self.image, &self.analysis, self.subject.coverage);
        if !particulars.is_empty() {
            lines.push(field::text::capitalised(&particulars.join(" · ")));
        }
        if !self.analysis.records.entries.is_empty() || self.analysis.vendor_data.is_some() {
            lines.extend(self.analysis.summary().into_iter().map(|record| format!("  {record}")));
        }
        lines.extend(self.assumptions.iter().cloned());
        if let Some(Read { time, reader }) = &self.subject.read {
            lines.push(format!("Read on {} with {reader}", clock::with_zone(*time)));
        }
        if let Some(made) = self.made {
            lines.push(format!("Reported on {} by Tagscope {}", clock::with_zone(made), env!("CARGO_PKG_VERSION")));
        }
        lines
    }

    fn capacity(&self) -> Option<usize> {
        self.analysis.capacity
    }
}

fn withhold(fields: &mut [Field]) {
    for field in fields {
        if field.secret {
            field.value = "(left out)".into();
            field.secret = false;
        }
        withhold(&mut field.children);
    }
}

/// A byte as two characters: hex, `??` if unknown, `**` if hidden.
pub(crate) fn hex_cell(image: &Image, offset: usize, hidden: &Ranges) -> String {
    if hidden.contains(offset) { "**".into() } else { image.memory.hex(offset..offset + 1, "", "??") }
}

/// A byte as the text column shows it.
pub(crate) fn text_cell(image: &Image, offset: usize, hidden: &Ranges) -> char {
    if hidden.contains(offset) { '*' } else { image.memory.byte(offset).map_or('?', field::text::ascii) }
}

pub(super) fn hex_row(image: &Image, range: Range<usize>, hidden: &Ranges) -> String {
    let cells: Vec<_> =
        (range.start..range.end.min(image.memory.len())).map(|offset| hex_cell(image, offset, hidden)).collect();
    if cells.is_empty() { "(none)".into() } else { cells.join(" ") }
}

/// The bits of a bit field that lies in one byte: `.... .001`.
pub(crate) fn bit_pattern(image: &Image, field: &Field) -> Option<String> {
    if field.ranges.len() != 1 {
        return None;
    }
    let byte = image.memory.byte(field.ranges.start()?)?;
    field.bit_pattern(byte)
}

fn label_with_bits(image: &Image, field: &Field) -> String {
    bit_pattern(image, field).map_or_else(|| field.label.to_string(), |bits| format!("{bits}  {}", field.label))
}
