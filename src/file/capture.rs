//! Our capture file: all that passed between Tagscope and a reader, a step to a line.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::load::Parsed;
use super::{FileError, Format, dump, versioned};
use crate::field::text;
use crate::tag::{Image, Layout};

pub(crate) const VERSION: u32 = 1;
const NOTICE: &str = "// It holds what the tag holds. Keys and passwords are masked with **.\n";
const ADVICE: &str = "Ask for the whole file, or make the capture again.";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Capture {
    pub version: u32,
    pub program: String,
    pub system: String,
    pub simulated: bool,
    pub readers: Vec<String>,
    pub visits: Vec<Visit>,
    /// Why no tag, or no further tag, was reached.
    pub failure: Option<String>,
}

/// One job on one tag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Visit {
    pub time: String,
    pub reader: String,
    pub wait_ms: u32,
    pub has_password: bool,
    pub own_keys: u8,
    pub job: Job,
    pub steps: Vec<Step>,
    pub failure: Option<String>,
    /// A dump of what was known of the tag at the end.
    pub tag: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Job {
    Read,
    ReadMessage,
    Write { message: String, wipe: bool, stop_mirror: bool },
    Other,
}

/// `ms` is when the step ended, from the start of its visit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Step {
    Select { ms: f64, wake: Wake, got: Got },
    Apdu { ms: f64, took: f64, what: String, sent: String, got: Got, status: String, ending: Ending, retry: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Wake {
    Join,
    Reset,
    PowerCycle,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Ending {
    Answered,
    Refused,
    Unanswered,
    Failed,
}

/// An ATR or a reply, or what the system said in its place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Got {
    Bytes(String),
    TagGone,
    FrameLost,
    WasReset,
    HeldByAnother,
    NoReader,
    NoService,
    Denied,
    Error(String),
}

impl Capture {
    pub fn parse(source: &str) -> Result<Self, FileError> {
        if versioned::kind(source) != Some("Capture") {
            return Err(FileError::Content("This is no capture. Give a file that --capture has made.".into()));
        }
        let capture: Self = versioned::read(source, "capture", VERSION).map_err(|error| match error {
            // Only the file's own closing bracket stands at the start of its last line.
            FileError::Line { .. } if !source.trim_end().ends_with("\n)") => {
                FileError::Content(format!("The capture is cut off. {ADVICE}"))
            }
            FileError::Line { line, cause } => broken(&format!("at line {line}: {cause}")),
            other => other,
        })?;
        versioned::check("capture", capture.version, VERSION)?;
        for (number, visit) in (1..).zip(&capture.visits) {
            visit.check().map_err(|cause| broken(&format!("in visit {number}: {cause}")))?;
        }
        Ok(capture)
    }

    pub fn text(&self) -> String {
        const STEP_DEPTH: usize = 4;
        format!("{NOTICE}{}", versioned::write_to_depth(self, STEP_DEPTH))
    }
}

fn broken(place: &str) -> FileError {
    FileError::Content(format!("The capture is broken {place}. {ADVICE}"))
}

impl Visit {
    pub fn image(&self) -> Option<Image> {
        dump::read(self.tag.as_ref()?).ok().map(|parsed| parsed.image)
    }

    fn check(&self) -> Result<(), String> {
        const LONGEST_MS: f64 = 1e10;
        self.time.parse::<jiff::Timestamp>().map_err(|_| "its time is no time")?;
        if self.tag.is_some() && self.image().is_none() {
            return Err("its tag is no dump".into());
        }
        if let Job::Write { message, .. } = &self.job {
            text::parse_hex(message)?;
        }
        for (number, step) in (1..).zip(&self.steps) {
            let (times, sent, got) = match step {
                Step::Select { ms, got, .. } => ([*ms, 0.0], "", got),
                Step::Apdu { ms, took, sent, got, .. } => ([*ms, *took], sent.as_str(), got),
            };
            let reply = if let Got::Bytes(digits) = got { digits } else { "" };
            let is_byte = |word: &str| word == "**" || (word.len() == 2 && u8::from_str_radix(word, 16).is_ok());
            if !sent.split_whitespace().chain(reply.split_whitespace()).all(is_byte) {
                return Err(format!("step {number} has something other than hex bytes"));
            }
            if !times.iter().all(|time| (0.0..LONGEST_MS).contains(time)) {
                return Err(format!("step {number} has a time that cannot be"));
            }
        }
        Ok(())
    }
}

/// The last tag that gave any of its memory.
pub(super) fn read(source: &str) -> Result<Parsed, FileError> {
    let capture = Capture::parse(source)?;
    let mut images = capture.visits.iter().rev().filter_map(Visit::image);
    let image = images.clone().find(|image| !image.memory.is_empty()).or_else(|| images.next());
    let jobs = text::count(capture.visits.len(), "job");
    let origin = if capture.simulated { "a simulated reader".into() } else { text::preview(&capture.system) };
    let mut assumptions = vec![format!("A capture of {jobs} on {origin}. This is its last tag, without its keys.")];
    let failure = capture.failure.as_ref().or_else(|| capture.visits.last()?.failure.as_ref());
    assumptions.extend(failure.map(|failure| format!("It ended with: {}", text::visible(failure))));
    let image = image.unwrap_or_else(|| Image::new(Layout::Unknown, Vec::new()));
    let chip = image.chip;
    let mut parsed = Parsed { assumptions, capture: Some(Arc::new(capture)), ..Parsed::new(Format::Capture, image) };
    parsed.image.chip = chip;
    Ok(parsed)
}
