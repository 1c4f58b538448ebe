//! The reports that NXP TagInfo shares: XML, and text under `# Heading:` lines.

use quick_xml::events::Event;

use super::encoding::{line_of, lines};
use super::load::{Parsed, recognised};
use super::sheet::Sheet;
use super::{FileError, Format, listing};
use crate::field::text;
use crate::tag::{Chip, Fact, Image, Layout, Memory, TagFile, recognise};

fn no_memory() -> FileError {
    FileError::Content("The TagInfo report holds no memory contents. Scan the tag again with a full scan.".into())
}

/// The longest run of words in a title that names a chip.
fn chip_in(title: &str) -> Option<&'static Chip> {
    let words: Vec<_> =
        title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).take(32).collect();
    (1..=4).rev().find_map(|count| words.windows(count).find_map(|name| Chip::named(&name.concat())))
}

fn finish(mut image: Image, title: &str, uid: &str) -> Parsed {
    image.chip = chip_in(title)
        .filter(|chip| {
            chip.layout() == image.layout && (image.layout == Layout::Type4 || chip.size >= image.memory.len())
        })
        .or(image.chip);
    image.set_fact(Fact::Uid, &text::parse_hex(uid).unwrap_or_default());
    Parsed::new(Format::TagInfo, image)
}

pub(super) fn read_xml(source: &str) -> Result<Parsed, FileError> {
    let body = source.trim_start();
    let mut reader = quick_xml::Reader::from_str(body);
    let mut sheet = Sheet::new(source);
    let (mut element, mut title, mut uid) = (String::new(), String::new(), String::new());
    let (mut address, mut rows, mut depth) = (None, Vec::new(), 0_usize);
    loop {
        let position = reader.buffer_position() as usize;
        let here = body.get(position..).unwrap_or_default();
        match reader.read_event().map_err(|error| sheet.error(here, format!("the XML is broken ({error})")))? {
            Event::Start(start) => {
                element = start.name().as_ref().to_owned();
                depth += 1;
            }
            Event::Empty(start) if start.name().as_ref() == "data" => {
                rows.extend(address.take().map(|address| (address, "")))
            }
            Event::Text(content) => match (element.as_str(), here.get(..content.len()).unwrap_or_default().trim()) {
                ("title", value) => title += value,
                ("uid", value) => uid += value,
                ("address", value) => {
                    address =
                        Some(value.parse::<u16>().map_err(|_| sheet.error(value, "an address is a decimal number"))?)
                }
                ("data", value) => rows.extend(address.take().map(|address| (address, value))),
                _ => {}
            },
            Event::End(_) => {
                element.clear();
                depth = depth.saturating_sub(1);
            }
            Event::Eof if depth > 0 => return Err(sheet.error(here, "the XML ends before its last element does")),
            Event::Eof => break,
            _ => {}
        }
    }
    let unit = rows
        .iter()
        .map(|(_, digits)| digits.split_whitespace().count())
        .max()
        .filter(|unit| (1..=32).contains(unit))
        .ok_or_else(no_memory)?;
    for (address, digits) in rows {
        sheet.put(usize::from(address) * unit, digits)?;
        sheet.grow((usize::from(address) + 1) * unit);
    }
    let layout = chip_in(&title).map_or_else(|| recognise::layout(&sheet.memory, Some(unit)), Chip::layout);
    Ok(finish(recognise::image(layout, sheet.memory), &title, &uid))
}

/// The text under the first heading that starts with `heading`, up to the next heading or banner.
fn section<'t>(source: &'t str, heading: &str) -> Option<&'t str> {
    let position = |line: &str| line.as_ptr().addr() - source.as_ptr().addr();
    let is_heading =
        |line: &str| line.strip_prefix("# ").is_some_and(|name| name.to_ascii_lowercase().starts_with(heading));
    let mut rest = lines(source).map(|(_, line)| line).skip_while(|line| !is_heading(line));
    let start = rest.next().map(|line| position(line) + line.len())?;
    let end = rest.find(|line| line.starts_with("# ") || line.starts_with("-- ")).map_or(source.len(), position);
    Some(&source[start..end])
}

/// The bytes in the `[address]` rows of a section.
fn section_bytes(source: &str, heading: &str) -> Result<Option<Memory>, FileError> {
    let Some(part) = section(source, heading)
        .filter(|part| lines(part).any(|(_, line)| line.starts_with('[') && !line.starts_with("[none")))
    else {
        return Ok(None);
    };
    // Prose is blanked and earlier lines are counted, so that an error names the line in the report.
    let rows: Vec<_> =
        part.split('\n').map(|line| if line.trim_start().starts_with('[') { line } else { "" }).collect();
    listing::read_bytes(&("\n".repeat(line_of(source, part) - 1) + &rows.join("\n"))).map(Some)
}

pub(super) fn read_text(source: &str) -> Result<Parsed, FileError> {
    let title = section(source, "ic type").unwrap_or_default();
    let uid = lines(source).find_map(|(_, line)| line.strip_prefix("ID:")).unwrap_or_default();
    let message = section_bytes(source, "ndef message")?;
    let Some(mut file) = section_bytes(source, "ndef file contents")? else {
        let is_type4 = chip_in(title).is_some_and(|chip| chip.layout() == Layout::Type4)
            || section(source, "capability container (cc) file").is_some();
        let memory = if is_type4 { None } else { section_bytes(source, "memory content")? };
        let memory =
            memory.or(message).or(section_bytes(source, "capability container (cc) file")?).ok_or_else(no_memory)?;
        let parsed = finish(recognise::image(recognise::layout(&memory, None), memory), title, uid);
        return Ok(Parsed { assumptions: vec![recognised(&parsed.image)], ..parsed });
    };
    let mut assumptions = Vec::new();
    if let Some(message) = &message
        && let Some(held) =
            file.get(2..2 + message.len()).filter(|_| file.get(0..2).map(text::big_endian) == Some(message.len()))
        && held != message.zero_filled()
    {
        file.write(2, message.zero_filled());
        assumptions
            .push("The message changes with every read of this tag. The report's first copy of it is shown.".into());
    }
    let mut image =
        Image::new(Layout::Type4, section_bytes(source, "capability container (cc) file")?.unwrap_or_default());
    image.files.extend((!image.memory.is_empty()).then(|| TagFile::capabilities(image.memory.len())));
    image.files.push(TagFile::ndef(file.len()));
    image.memory.extend(file.cells(0..file.len()));
    Ok(Parsed { assumptions, ..finish(image, title, uid) })
}
