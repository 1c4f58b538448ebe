//! Telling formats apart by their content, and reading any of them.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use super::capture::{self, Capture};
use super::disk::{self, LARGEST_FILE};
use super::encoding::{Decoded, is_comment, lines};
use super::sheet::{Sheet, Spots};
use super::{
    FileError, Format, Transcript, binary, chameleon, contact, design, dump, flipper, keys, mct, paste, proxmark,
    taginfo, versioned,
};
use crate::ndef::media_type;
use crate::tag::plan::Refusal;
use crate::tag::{Analysis, Chip, Image, Layout, factory, recognise};

#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    /// For a design, the bare message.
    pub image: Image,
    /// The chip that a design is meant for.
    pub target: Option<&'static Chip>,
    pub format: Format,
    /// What had to be guessed, in sentences.
    pub assumptions: Vec<String>,
    pub source: Option<Source>,
    /// For a paste.
    pub transcript: Option<Transcript>,
    pub capture: Option<Arc<Capture>>,
}

/// A file as it came, so that saving it again changes only what was edited.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(super) format: Format,
    pub(super) image: Image,
    pub(super) target: Option<&'static Chip>,
    pub(super) body: Body,
}

#[derive(Clone, Debug)]
pub(super) enum Body {
    Text {
        decoded: Decoded,
        spots: Spots,
    },
    Binary {
        bytes: Vec<u8>,
        /// Where the memory starts in the file.
        start: usize,
    },
}

/// What a format's reader gives back.
pub(super) struct Parsed {
    pub image: Image,
    pub target: Option<&'static Chip>,
    pub format: Format,
    pub assumptions: Vec<String>,
    /// `None` if the file is not worth keeping as it is, being in an outdated version of its format.
    pub spots: Option<Spots>,
    pub transcript: Option<Transcript>,
    pub capture: Option<Arc<Capture>>,
}

impl Parsed {
    pub fn new(format: Format, mut image: Image) -> Self {
        recognise::identify(&mut image);
        Self {
            image,
            target: None,
            format,
            assumptions: Vec::new(),
            spots: Some(Spots::default()),
            transcript: None,
            capture: None,
        }
    }

    /// `image` with the memory that `sheet` read.
    pub fn from_sheet(format: Format, image: Image, sheet: Sheet<'_>) -> Self {
        let image = Image { memory: sheet.memory, ..image };
        Self { spots: Some(sheet.spots), ..Self::new(format, image) }
    }

    /// Takes the memory as `layout`, whatever it was recognised as.
    fn overrule(&mut self, layout: Layout) {
        self.assumptions.retain(|assumption| !assumption.starts_with(RECOGNISED));
        if layout != self.image.layout {
            self.image = recognise::reinterpreted(&self.image, layout);
            self.target = None;
        }
    }

    /// `body` is kept if the format can be written.
    fn into_loaded(self, body: Option<Body>) -> Loaded {
        let Self { image, target, format, assumptions, transcript, capture, .. } = self;
        let is_writable = format.ending().is_some();
        let source = match body {
            Some(body) if is_writable => Some(Source { format, image: image.clone(), target, body }),
            _ => None,
        };
        Loaded { image, target, format, assumptions, source, transcript, capture }
    }
}

impl Loaded {
    /// An image that came from no file.
    pub fn of(image: Image) -> Self {
        Self {
            image,
            target: None,
            format: Format::Dump,
            assumptions: Vec::new(),
            source: None,
            transcript: None,
            capture: None,
        }
    }

    /// Why a design does not fit its chip.
    pub fn misfit(&self) -> Option<Refusal> {
        let capacity = factory::capacity(self.target?);
        let needed = self.image.memory.len();
        (needed > capacity).then_some(Refusal::TooBig { needed, capacity })
    }

    /// A design on its chip, where it has one and fits; otherwise the image as it is.
    pub fn placed(&self) -> Image {
        let Some(chip) = self.target else { return self.image.clone() };
        let empty = factory::empty(chip, 0);
        let on_chip = empty.with_message(&Analysis::of(&empty), self.image.memory.zero_filled());
        on_chip.unwrap_or_else(|| self.image.clone())
    }
}

pub(crate) fn open(path: &Path, layout: Option<Layout>) -> Result<Loaded, FileError> {
    let is_bare = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ndef"));
    let bytes = disk::read(path)?;
    if is_bare && layout.is_none() {
        let parsed = Parsed::new(Format::Message, Image::message(bytes.clone()));
        return Ok(parsed.into_loaded(Some(Body::Binary { bytes, start: 0 })));
    }
    load(bytes, layout).map_err(|error| error.in_file(path))
}

/// Reads a file's bytes. `layout` overrules what the memory is taken to be.
pub(crate) fn load(bytes: Vec<u8>, layout: Option<Layout>) -> Result<Loaded, FileError> {
    if bytes.len() > LARGEST_FILE {
        return Err(FileError::TooLarge);
    }
    let (mut parsed, body) = match as_text(&bytes) {
        Some(decoded) if media_type::is_contact(&decoded.text) => (contact::read(&bytes)?, None),
        Some(decoded) => {
            // With the same length, the places of the digits hold for the file as it is.
            let has_bare_returns = decoded.text.contains('\r') && !decoded.text.contains('\n');
            let text =
                if has_bare_returns { Cow::Owned(decoded.text.replace('\r', "\n")) } else { Cow::from(&decoded.text) };
            let mut parsed = parse_text(&text)?;
            let body = parsed.spots.take().map(|spots| Body::Text { decoded, spots });
            (parsed, body)
        }
        None => {
            let binary = binary::read(&bytes);
            (binary.parsed, Some(Body::Binary { bytes, start: binary.start }))
        }
    };
    if let Some(layout) = layout {
        parsed.overrule(layout);
    }
    Ok(parsed.into_loaded(body))
}

/// `None` if the file is binary.
fn as_text(bytes: &[u8]) -> Option<Decoded> {
    /// A listing's ASCII column may hold a few control characters.
    const CONTROL_SHARE_LIMIT: f64 = 0.1;
    if binary::is_unmistakable(bytes) {
        return None;
    }
    let decoded = Decoded::new(bytes);
    let share = decoded.control_share();
    if share == 0.0 {
        return Some(decoded);
    }
    // Random bytes, such as keys, have about as few control characters, and only half of them are ASCII.
    let is_mostly_ascii = decoded.text.chars().filter(char::is_ascii).count() * 3 > decoded.text.chars().count() * 2;
    let may_be_listing = share < CONTROL_SHARE_LIMIT && is_mostly_ascii && decoded.text.contains('\n');
    if !may_be_listing {
        return None;
    }
    let binary_layout = binary::read(bytes).parsed.image.layout;
    (binary_layout == Layout::Unknown).then_some(decoded)
}

const RECOGNISED: &str = "Recognised by content:";

/// The sentence that owns up to a layout that no header stated.
pub(super) fn recognised(image: &Image) -> String {
    let what = match image.layout {
        Layout::Type4 if image.is_fragment() => "the NDEF file of a Type 4 tag",
        Layout::Unknown if image.memory.is_empty() => "a UID, with no memory",
        Layout::Unknown if image.description.is_none() => "raw bytes, of no tag or message that Tagscope knows",
        _ => image.chip_name(),
    };
    format!("{RECOGNISED} {what}.")
}

fn parse_text(text: &str) -> Result<Parsed, FileError> {
    if lines(text).next().is_none() {
        return Err(FileError::Empty);
    }
    match versioned::kind(text) {
        Some("Dump") => return dump::read(text),
        Some("Capture") => return capture::read(text),
        _ if keys::is_key_file(text) => {
            return Err(FileError::Content(
                "This is a key file, which is never shown. Give it where keys are asked for.".into(),
            ));
        }
        Some("Design") => return design::read(text),
        _ => {}
    }
    // A Bruce file has a Flipper's first line, and is a plain listing under it.
    if has_early_line(text, "filetype:") && !has_early_line(text, "filetype: bruce") {
        return flipper::read(text);
    }
    let first_line = lines(text).map(|(_, line)| line).find(|line| !is_comment(line));
    let opening = first_line.unwrap_or_default().to_ascii_lowercase();
    if opening.starts_with('{')
        && let Some(parsed) = parse_json(text)
    {
        return parsed;
    }
    if opening.starts_with("<?xml") || opening.starts_with("<scan") {
        return taginfo::read_xml(text);
    }
    if has_early_line(text, "** taginfo scan") {
        return taginfo::read_text(text);
    }
    if has_early_line(text, "+sector:") {
        return mct::read(text);
    }
    if let Some(parsed) = proxmark::eml::read(text) {
        return Ok(parsed);
    }
    paste::read(text)
}

/// Whether one of the first lines starts with `start`, which is given in lower case.
fn has_early_line(text: &str, start: &str) -> bool {
    const EARLY_LINES: usize = 12;
    lines(text).take(EARLY_LINES).any(|(_, line)| line.to_ascii_lowercase().starts_with(start))
}

/// `None` if the opening brace is not JSON's, as in a C array.
fn parse_json(text: &str) -> Option<Result<Parsed, FileError>> {
    if text.contains("\"FileType\"") {
        return Some(proxmark::json::read(text));
    }
    if text.contains("\"tag\"") && text.contains("\"uid\"") {
        return Some(chameleon::read(text));
    }
    let after_brace = &text.trim_start()[1..];
    if !after_brace.trim_start().starts_with('"') {
        return None;
    }
    let advice = "This JSON is no Proxmark3 or Chameleon Ultra dump, and has no records or bytes that Tagscope knows.";
    let neither = FileError::Content(format!("{advice} Export the tag from one of those."));
    Some(match paste::read(text) {
        Ok(parsed) if parsed.image.layout != Layout::Unknown => Ok(parsed),
        Err(error @ FileError::Line { .. }) if text.contains("\"payload\"") => Err(error),
        _ => Err(neither),
    })
}

/// Opens a file that must be a capture.
pub(crate) fn open_capture(path: &Path) -> Result<Capture, FileError> {
    Capture::parse(&Decoded::new(&disk::read(path)?).text).map_err(|error| error.in_file(path))
}
