//! Writing any format, and finding out what it would lose by reading the result back.

use super::disk::LARGEST_FILE;
use super::load::Body;
use super::{FileError, Format, Source, design, dump, flipper, load, mct, paste, proxmark};
use crate::field::text;
use crate::tag::{Analysis, Chip, Fact, Guard, Image, Layout};

const KIND_OF_TAG: &str = "what kind of tag it is";
/// The most characters that a loss spends on a list of places, and on a list of keys.
const LONGEST_PLACES: usize = 60;
const LONGEST_KEYS: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct Export {
    pub bytes: Vec<u8>,
    /// What the file does not keep, to be said before it is saved.
    pub losses: Vec<String>,
}

/// `target` is a design's chip; `fill` stands in for unknown bytes where the format cannot mark them.
pub(crate) fn export(
    image: &Image,
    target: Option<&'static Chip>,
    format: Format,
    source: Option<&Source>,
    fill: Option<u8>,
) -> Result<Export, FileError> {
    if matches!(format, Format::Design | Format::Message) {
        return message_only(image, target, format, source);
    }
    if let Some(source) = source
        && source.format == format
        && let Some(bytes) = in_place(source, image)
    {
        return Ok(Export { bytes, losses: Vec::new() });
    }
    let count = image.memory.unknown_ranges().len();
    if count == 0 || marks_unknown(format, image) {
        return afresh(image, format);
    }
    let Some(fill) = fill else {
        // If the format does not suit the tag at all, a fill byte would be no help.
        write(image, format)?;
        return Err(FileError::UnknownBytes { count, format: format.name() });
    };
    let filled = Image { memory: image.memory.filled(fill), ..image.clone() };
    afresh(&filled, format)
}

fn marks_unknown(format: Format, image: &Image) -> bool {
    match format {
        Format::Dump | Format::Listing | Format::Mct => true,
        Format::Flipper => flipper::marks_unknown(image),
        _ => false,
    }
}

fn unsuitable(format: Format, why: impl Into<String>) -> FileError {
    FileError::Unsuitable { format: format.name(), why: why.into() }
}

/// A new file, and what it loses.
fn afresh(image: &Image, format: Format) -> Result<Export, FileError> {
    let bytes = write(image, format)?;
    let losses = match load(bytes.clone(), None) {
        Ok(read_back) => losses(image, &read_back.image),
        Err(_) if format == Format::Raw && !bytes.is_empty() => vec![KIND_OF_TAG.into()],
        Err(FileError::TooLarge) => return Err(FileError::TooLarge),
        Err(_) => return Err(unsuitable(format, "too little of the tag is known")),
    };
    Ok(Export { bytes, losses })
}

fn write(image: &Image, format: Format) -> Result<Vec<u8>, FileError> {
    let written = match format {
        Format::Dump => Ok(dump::write(image).into_bytes()),
        Format::Listing => Ok(paste::listing::own::write(image).into_bytes()),
        Format::Flipper => flipper::write(image).map(String::into_bytes),
        Format::ProxmarkJson => proxmark::json::write(image).map(String::into_bytes),
        Format::ProxmarkEml => proxmark::eml::write(image).map(String::into_bytes),
        Format::ProxmarkBin => proxmark::binary::write(image),
        Format::Mct => mct::write(image).map(String::into_bytes),
        Format::Raw => Ok(image.memory.zero_filled().to_vec()),
        _ => Err("Tagscope only reads that format"),
    };
    written.map_err(|why| unsuitable(format, why))
}

fn message_only(
    image: &Image,
    target: Option<&'static Chip>,
    format: Format,
    source: Option<&Source>,
) -> Result<Export, FileError> {
    let analysis = Analysis::of(image);
    let Some(message) = analysis.message else {
        return Err(unsuitable(format, format!("there is no whole message (the tag is {})", analysis.state.name())));
    };
    let bytes = match format {
        Format::Message => message,
        _ => design_file(&message, target.or(image.chip), source),
    };
    if bytes.len() > LARGEST_FILE {
        return Err(FileError::TooLarge);
    }
    let is_design = image.layout == Layout::Message || target.is_some();
    let losses = if is_design { Vec::new() } else { vec!["the memory around the message".into()] };
    Ok(Export { bytes, losses })
}

/// A design that has not changed stays as its author wrote it.
fn design_file(message: &[u8], target: Option<&'static Chip>, source: Option<&Source>) -> Vec<u8> {
    if let Some(source) = source
        && source.format == Format::Design
        && source.target == target
        && source.image.memory.zero_filled() == message
        && let Body::Text { decoded, .. } = &source.body
    {
        return decoded.encode_alike(&decoded.text);
    }
    design::write(message, target).into_bytes()
}

/// The file that was opened, with only the edited bytes changed.
fn in_place(source: &Source, image: &Image) -> Option<Vec<u8>> {
    if source.image.memory.len() != image.memory.len() || changes_repeated_value(source, image) {
        return None;
    }
    let bytes = patched(source, image)?;
    let read_back = load(bytes.clone(), None).ok()?.image;
    let keeps_layout = read_back.layout == image.layout || source.format == Format::Raw;
    (keeps_layout && read_back.memory == image.memory).then_some(bytes)
}

/// Some files state the UID, and Proxmark3's JSON the keys, a second time.
fn changes_repeated_value(source: &Source, image: &Image) -> bool {
    if source.image.uid() != image.uid() {
        return true;
    }
    if source.format != Format::ProxmarkJson {
        return false;
    }
    let analysis = Analysis::of(image);
    let changed = source.image.memory.differences(&image.memory);
    changed.offsets().any(|offset| analysis.guard_at(offset) == Some(Guard::Trailer))
}

fn patched(source: &Source, image: &Image) -> Option<Vec<u8>> {
    match &source.body {
        Body::Text { decoded, spots } => {
            let text = spots.patch(&decoded.text, &source.image.memory, &image.memory)?;
            Some(decoded.encode_alike(&text))
        }
        Body::Binary { bytes, start } => {
            let memory = image.memory.get(0..image.memory.len())?;
            let mut bytes = bytes.clone();
            let place = bytes.get_mut(*start..start + memory.len())?;
            place.copy_from_slice(memory);
            Some(bytes)
        }
    }
}

fn losses(image: &Image, read_back: &Image) -> Vec<String> {
    let mut losses = Vec::new();
    if let Some(loss) = lost_identity(image, read_back) {
        losses.push(loss);
    }
    if image.chip.is_none()
        && let Some(chip) = read_back.chip
        && read_back.memory.len() > image.memory.len()
    {
        losses.push(format!("that the chip is not known (the file will say {})", chip.name));
    }
    if let Some(places) = lost_places(image, read_back) {
        losses.push(places);
    }
    for (fact, value) in &image.facts {
        if !keeps_fact(read_back, *fact, value) {
            losses.push(fact.name().into());
        }
    }
    if let Some(keys) = lost_extras(image, read_back) {
        losses.push(keys);
    }
    losses
}

/// The broadest thing about the tag that the file does not tell.
fn lost_identity(image: &Image, read_back: &Image) -> Option<String> {
    if read_back.layout != image.layout {
        return Some(KIND_OF_TAG.into());
    }
    if image.chip.is_some() && read_back.chip != image.chip {
        return Some(format!("that the chip is {}", image.chip_name()));
    }
    let lengths = image.files.iter().map(|file| file.len);
    let lengths_read_back = read_back.files.iter().map(|file| file.len);
    if lengths.ne(lengths_read_back) {
        return Some("where each file begins".into());
    }
    None
}

/// Where known bytes come back changed.
fn lost_places(image: &Image, read_back: &Image) -> Option<String> {
    let differing = image.memory.differences(&read_back.memory);
    let lost = differing.without(&image.memory.unknown_ranges()).below(image.memory.len());
    if lost.is_empty() || read_back.layout != image.layout {
        return None;
    }
    Some(text::shorten(&image.places(&lost), LONGEST_PLACES).into_owned())
}

fn keeps_fact(read_back: &Image, fact: Fact, value: &[u8]) -> bool {
    read_back.fact(fact) == Some(value)
        || value.iter().all(|byte| *byte == 0)
        || (fact == Fact::Uid && read_back.uid().as_deref() == Some(value))
}

fn lost_extras(image: &Image, read_back: &Image) -> Option<String> {
    let lost = image.extras.iter().filter(|extra| !read_back.extras.contains(extra));
    let keys: Vec<_> = lost.map(|(key, _)| key.as_str()).collect();
    if keys.is_empty() {
        return None;
    }
    let list = keys.join(", ");
    Some(text::preview(&text::shorten(&list, LONGEST_KEYS)))
}
