//! Writing any format, and finding out what it would lose by reading the result back.

use super::load::Body;
use super::{FileError, Format, Source, design, dump, flipper, listing, load, mct, proxmark};
use crate::field::text;
use crate::tag::{Analysis, Chip, Fact, Guard, Image, Layout};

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
    if let Some(bytes) = source.filter(|source| source.format == format).and_then(|source| in_place(source, image)) {
        return Ok(Export { bytes, losses: Vec::new() });
    }
    let keeps_unknown = match format {
        Format::Dump | Format::Listing | Format::Mct => true,
        Format::Flipper => flipper::marks_unknown(image),
        _ => false,
    };
    let count = image.memory.unknown_ranges().len();
    let filled;
    let image = match fill {
        Some(fill) if count > 0 && !keeps_unknown => {
            filled = Image { memory: image.memory.filled(fill), ..image.clone() };
            &filled
        }
        _ => image,
    };
    let written = match format {
        Format::Dump => Ok(dump::write(image).into_bytes()),
        Format::Listing => Ok(listing::write(image).into_bytes()),
        Format::Flipper => flipper::write(image).map(String::into_bytes),
        Format::ProxmarkJson => proxmark::write_json(image).map(String::into_bytes),
        Format::ProxmarkEml => proxmark::write_eml(image).map(String::into_bytes),
        Format::ProxmarkBin => proxmark::write_bin(image),
        Format::Mct => mct::write(image).map(String::into_bytes),
        Format::Raw => Ok(image.memory.zero_filled().to_vec()),
        _ => Err("Tagscope only reads that format"),
    };
    let unsuitable = |why: String| FileError::Unsuitable { format: format.name(), why };
    let bytes = written.map_err(|why| unsuitable(why.into()))?;
    if count > 0 && !keeps_unknown && fill.is_none() {
        return Err(FileError::UnknownBytes { count, format: format.name() });
    }
    let losses = match load(bytes.clone(), None) {
        Ok(read_back) => losses(image, &read_back.image),
        Err(_) if format == Format::Raw && !bytes.is_empty() => vec!["what kind of tag it is".into()],
        Err(FileError::TooLarge) => return Err(FileError::TooLarge),
        Err(_) => return Err(unsuitable("too little of the tag is known".into())),
    };
    Ok(Export { bytes, losses })
}

fn message_only(
    image: &Image,
    target: Option<&'static Chip>,
    format: Format,
    source: Option<&Source>,
) -> Result<Export, FileError> {
    let analysis = Analysis::of(image);
    let no_message = || FileError::Unsuitable {
        format: format.name(),
        why: format!("there is no whole message (the tag is {})", analysis.state.name()),
    };
    let message = analysis.message.clone().ok_or_else(no_message)?;
    let is_design = image.layout == Layout::Message || target.is_some();
    let losses = if is_design { Vec::new() } else { vec!["the memory around the message".into()] };
    let target = target.or(image.chip);
    let unchanged = source.filter(|source| {
        source.format == format && source.target == target && source.image.memory.zero_filled() == message
    });
    let bytes = match unchanged.map(|source| &source.body) {
        _ if format == Format::Message => message,
        Some(Body::Text(decoded, _)) => decoded.encode_alike(&decoded.text),
        _ => design::write(&message, target).into_bytes(),
    };
    if bytes.len() > super::disk::LARGEST_FILE { Err(FileError::TooLarge) } else { Ok(Export { bytes, losses }) }
}

/// The file that was opened, with only the edited bytes changed.
fn in_place(source: &Source, image: &Image) -> Option<Vec<u8>> {
    let changed = source.image.memory.differences(&image.memory);
    // Some files state the UID, and Proxmark3's JSON the keys, a second time.
    let repeats_keys = || {
        let analysis = Analysis::of(image);
        source.format == Format::ProxmarkJson
            && changed.offsets().any(|offset| analysis.guard_at(offset) == Some(Guard::Trailer))
    };
    if source.image.memory.len() != image.memory.len() || source.image.uid() != image.uid() || repeats_keys() {
        return None;
    }
    let bytes = match &source.body {
        Body::Text(decoded, spots) => {
            decoded.encode_alike(&spots.patch(&decoded.text, &source.image.memory, &image.memory)?)
        }
        Body::Binary(bytes, start) => {
            let mut bytes = bytes.clone();
            bytes
                .get_mut(*start..start + image.memory.len())?
                .copy_from_slice(image.memory.get(0..image.memory.len())?);
            bytes
        }
    };
    let read_back = load(bytes.clone(), None).ok()?.image;
    (read_back.memory == image.memory && (read_back.layout == image.layout || source.format == Format::Raw))
        .then_some(bytes)
}

fn losses(image: &Image, read_back: &Image) -> Vec<String> {
    let mut losses = Vec::new();
    if read_back.layout != image.layout {
        losses.push("what kind of tag it is".into());
    } else if read_back.chip != image.chip && image.chip.is_some() {
        losses.push(format!("that the chip is {}", image.chip_name()));
    } else if read_back.files.iter().map(|file| file.len).ne(image.files.iter().map(|file| file.len)) {
        losses.push("where each file begins".into());
    }
    if let (None, Some(chip), true) = (image.chip, read_back.chip, read_back.memory.len() > image.memory.len()) {
        losses.push(format!("that the chip is not known (the file will say {})", chip.name));
    }
    let differing =
        image.memory.differences(&read_back.memory).without(&image.memory.unknown_ranges()).below(image.memory.len());
    if !differing.is_empty() && read_back.layout == image.layout {
        losses.push(text::shorten(&image.places(&differing), 60).into_owned());
    }
    let is_kept = |fact: Fact, value: &Vec<u8>| {
        read_back.facts.get(&fact) == Some(value)
            || value.iter().all(|byte| *byte == 0)
            || (fact == Fact::Uid && read_back.uid().as_ref() == Some(value))
    };
    losses
        .extend(image.facts.iter().filter(|(fact, value)| !is_kept(**fact, value)).map(|(fact, _)| fact.name().into()));
    let extras: Vec<_> =
        image.extras.iter().filter(|extra| !read_back.extras.contains(extra)).map(|(key, _)| key.as_str()).collect();
    losses.extend((!extras.is_empty()).then(|| text::preview(&text::shorten(&extras.join(", "), 200))));
    losses
}
