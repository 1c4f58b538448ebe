//! Telling formats apart by their content, and reading any of them.

use std::path::Path;

use super::disk::{self, LARGEST_FILE};
use super::encoding::{Decoded, is_comment, lines};
use super::sheet::{Sheet, Spots};
use super::{FileError, Format, binary, chameleon, design, dump, flipper, listing, mct, proxmark, taginfo, versioned};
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
    Text(Decoded, Spots),
    /// The file, and where the memory starts in it.
    Binary(Vec<u8>, usize),
}

/// What a format's reader gives back.
pub(super) struct Parsed {
    pub image: Image,
    pub target: Option<&'static Chip>,
    pub format: Format,
    pub assumptions: Vec<String>,
    /// `None` if the file is not worth keeping as it is, being in an outdated version of its format.
    pub spots: Option<Spots>,
}

impl Parsed {
    pub fn new(format: Format, mut image: Image) -> Self {
        recognise::identify(&mut image);
        Self { image, target: None, format, assumptions: Vec::new(), spots: Some(Spots::default()) }
    }

    /// `image` with the memory that `sheet` read.
    pub fn from_sheet(format: Format, image: Image, sheet: Sheet<'_>) -> Self {
        Self { spots: Some(sheet.spots), ..Self::new(format, Image { memory: sheet.memory, ..image }) }
    }
}

impl Loaded {
    /// An image that came from no file.
    pub fn of(image: Image) -> Self {
        Self { image, target: None, format: Format::Dump, assumptions: Vec::new(), source: None }
    }

    /// Why a design does not fit its chip.
    pub fn misfit(&self) -> Option<Refusal> {
        let (needed, capacity) = (self.image.memory.len(), factory::capacity(self.target?));
        (needed > capacity).then_some(Refusal::TooBig { needed, capacity })
    }

    /// A design on its chip, where it has one and fits; otherwise the image as it is.
    pub fn placed(&self) -> Image {
        let on_chip = self.target.and_then(|chip| {
            let empty = factory::empty(chip, 0);
            empty.with_message(&Analysis::of(&empty), self.image.memory.zero_filled())
        });
        on_chip.unwrap_or_else(|| self.image.clone())
    }
}

pub(crate) fn open(path: &Path, layout: Option<Layout>) -> Result<Loaded, FileError> {
    let is_bare = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ndef"));
    let bytes = disk::read(path)?;
    if is_bare && layout.is_none() {
        return Ok(finish(Parsed::new(Format::Message, Image::message(bytes.clone())), Body::Binary(bytes, 0)));
    }
    load(bytes, layout).map_err(|error| error.in_file(path))
}

/// Reads a file's bytes. `layout` overrules what the memory is taken to be.
pub(crate) fn load(bytes: Vec<u8>, layout: Option<Layout>) -> Result<Loaded, FileError> {
    if bytes.len() > LARGEST_FILE {
        return Err(FileError::TooLarge);
    }
    let decoded = (!binary::is_unmistakable(&bytes)).then(|| Decoded::new(&bytes)).filter(|decoded| {
        let share = decoded.control_share();
        share == 0.0
            || (share < 0.1 && decoded.text.contains('\n') && binary::read(&bytes).0.image.layout == Layout::Unknown)
    });
    let (mut parsed, body) = match decoded {
        Some(decoded) => {
            let mut parsed = parse_text(&decoded.text)?;
            let body = parsed.spots.take().map(|spots| Body::Text(decoded, spots));
            (parsed, body)
        }
        None => {
            let (parsed, start) = binary::read(&bytes);
            (parsed, Some(Body::Binary(bytes, start)))
        }
    };
    if let Some(layout) = layout {
        parsed.assumptions.retain(|assumption| !assumption.starts_with(RECOGNISED));
        if layout != parsed.image.layout {
            parsed.image = recognise::reinterpreted(&parsed.image, layout);
            parsed.target = None;
        }
    }
    Ok(match body {
        Some(body) => finish(parsed, body),
        None => Loaded { source: None, ..finish(parsed, Body::Binary(Vec::new(), 0)) },
    })
}

fn finish(Parsed { image, target, format, assumptions, .. }: Parsed, body: Body) -> Loaded {
    let source = format.ending().map(|_| Source { format, image: image.clone(), target, body });
    Loaded { image, target, format, assumptions, source }
}

const RECOGNISED: &str = "Recognised by content:";

/// The sentence that owns up to a layout that no header stated.
pub(super) fn recognised(image: &Image) -> String {
    let what = match image.layout {
        Layout::Type4 if image.is_fragment() => "the NDEF file of a Type 4 tag",
        Layout::Unknown => "raw bytes, of no tag or message that Tagscope knows",
        _ => image.chip_name(),
    };
    format!("{RECOGNISED} {what}.")
}

fn parse_text(text: &str) -> Result<Parsed, FileError> {
    lines(text).next().ok_or(FileError::Empty)?;
    let first =
        lines(text).map(|(_, line)| line).find(|line| !is_comment(line)).unwrap_or_default().to_ascii_lowercase();
    let has_line = |start: &str| lines(text).take(12).any(|(_, line)| line.to_ascii_lowercase().starts_with(start));
    match versioned::kind(text) {
        Some("Dump") => dump::read(text),
        Some("Design") => design::read(text),
        _ if has_line("filetype:") => flipper::read(text),
        _ if first.starts_with('{') && text.contains("\"FileType\"") => proxmark::read_json(text),
        _ if first.starts_with('{') && text.contains("\"tag\"") && text.contains("\"uid\"") => chameleon::read(text),
        _ if first.starts_with('{') && text.trim_start()[1..].trim_start().starts_with('"') => Err(FileError::Content(
            "This JSON is neither a Proxmark3 nor a Chameleon Ultra dump. Export the tag from one of those.".into(),
        )),
        _ if first.starts_with("<?xml") || first.starts_with("<scan") => taginfo::read_xml(text),
        _ if has_line("** taginfo scan") => taginfo::read_text(text),
        _ if has_line("+sector:") => mct::read(text),
        _ => proxmark::read_eml(text).map_or_else(|| listing::read(text), Ok),
    }
}
