//! The reports that NXP TagInfo shares: XML, and text under `# Heading:` lines.

use quick_xml::events::Event;

use super::encoding::{line_of, lines};
use super::load::{Parsed, recognised};
use super::paste::listing;
use super::sheet::Sheet;
use super::{FileError, Format, LARGEST_BLOCK, LENGTH_FIELD};
use crate::field::text;
use crate::tag::{Chip, Fact, Image, Layout, Memory, TagFile, recognise};

const CAPABILITIES_HEADING: &str = "capability container (cc) file";

fn no_memory() -> FileError {
    FileError::Content("The TagInfo report holds no memory contents. Scan the tag again with a full scan.".into())
}

fn finish(mut image: Image, title: &str, uid: &str) -> Parsed {
    if let Some(chip) = Chip::named_in(title)
        && chip.layout() == image.layout
        && (image.layout == Layout::Type4 || chip.size >= image.memory.len())
    {
        image.chip = Some(chip);
    }
    let uid = text::parse_hex(uid).unwrap_or_default();
    image.set_fact(Fact::Uid, &uid);
    Parsed::new(Format::TagInfo, image)
}

/// A page or block of an XML report.
struct Block<'t> {
    address: usize,
    digits: &'t str,
}

/// What an XML report says.
#[derive(Default)]
struct Scan<'t> {
    title: String,
    uid: String,
    blocks: Vec<Block<'t>>,
    /// An address whose data is yet to come.
    address: Option<u16>,
}

impl<'t> Scan<'t> {
    fn parse(source: &'t str) -> Result<Self, FileError> {
        let fail = |part: &str, cause: &str| FileError::line(line_of(source, part), cause);
        let body = source.trim_start();
        let mut reader = quick_xml::Reader::from_str(body);
        let mut scan = Self::default();
        let mut element = String::new();
        let mut depth = 0_usize;
        loop {
            let position = reader.buffer_position() as usize;
            let here = body.get(position..).unwrap_or_default();
            let event = reader.read_event().map_err(|error| fail(here, &format!("the XML is broken ({error})")))?;
            match event {
                Event::Start(start) => {
                    element = start.name().as_ref().to_owned();
                    depth += 1;
                }
                Event::Empty(start) if start.name().as_ref() == "data" => scan.add_block(""),
                Event::Text(content) => {
                    // A slice of the source, unlike the event's text, can be traced to its line.
                    let value = here.get(..content.len()).unwrap_or_default().trim();
                    scan.add_text(&element, value).map_err(|cause| fail(value, cause))?;
                }
                Event::End(_) => {
                    element.clear();
                    depth = depth.saturating_sub(1);
                }
                Event::Eof if depth > 0 => return Err(fail(here, "the XML ends before its last element does")),
                Event::Eof => return Ok(scan),
                _ => {}
            }
        }
    }

    fn add_text(&mut self, element: &str, value: &'t str) -> Result<(), &'static str> {
        match element {
            "title" => self.title += value,
            "uid" => self.uid += value,
            "address" => {
                let address = value.parse().map_err(|_| "an address is a decimal number")?;
                self.address = Some(address);
            }
            "data" => self.add_block(value),
            _ => {}
        }
        Ok(())
    }

    fn add_block(&mut self, digits: &'t str) {
        if let Some(address) = self.address.take() {
            self.blocks.push(Block { address: address.into(), digits });
        }
    }
}

pub(super) fn read_xml(source: &str) -> Result<Parsed, FileError> {
    let scan = Scan::parse(source)?;
    let widest = scan.blocks.iter().map(|block| block.digits.split_whitespace().count()).max();
    let Some(unit @ 1..=LARGEST_BLOCK) = widest else { return Err(no_memory()) };
    let mut sheet = Sheet::new(source);
    for block in &scan.blocks {
        let start = block.address * unit;
        sheet.put(start, block.digits)?;
        sheet.grow(start + unit);
    }
    let layout = match Chip::named_in(&scan.title) {
        Some(chip) => chip.layout(),
        None => recognise::layout(&sheet.memory, Some(unit)),
    };
    let image = recognise::image(layout, sheet.memory);
    Ok(finish(image, &scan.title, &scan.uid))
}

/// The text under the first heading that starts with `heading`, up to the next heading or banner.
fn section<'t>(source: &'t str, heading: &str) -> Option<&'t str> {
    let position = |line: &str| line.as_ptr().addr() - source.as_ptr().addr();
    let is_heading =
        |line: &str| line.strip_prefix("# ").is_some_and(|name| name.to_ascii_lowercase().starts_with(heading));
    let mut rest = lines(source).map(|(_, line)| line).skip_while(|line| !is_heading(line));
    let heading_line = rest.next()?;
    let start = position(heading_line) + heading_line.len();
    let next_heading = rest.find(|line| line.starts_with("# ") || line.starts_with("-- "));
    let end = next_heading.map_or(source.len(), position);
    Some(&source[start..end])
}

/// The bytes in the `[address]` rows of a section.
fn section_bytes(source: &str, heading: &str) -> Result<Option<Memory>, FileError> {
    let Some(part) = section(source, heading) else { return Ok(None) };
    let has_rows = lines(part).any(|(_, line)| line.starts_with('[') && !line.starts_with("[none"));
    if !has_rows {
        return Ok(None);
    }
    // Prose is blanked and earlier lines are counted, so that an error names the line in the report.
    let earlier_lines = "\n".repeat(line_of(source, part) - 1);
    let memory = listing::read_bytes(&(earlier_lines + &whole_rows(part).join("\n")))?;
    Ok(Some(memory))
}

/// A line for each of the section's: a row with all of its bytes, or nothing.
fn whole_rows(section: &str) -> Vec<String> {
    const HALF_BLOCK: usize = 8;
    let mut rows: Vec<String> = Vec::new();
    // The last row's address, and its place among the lines.
    let mut last: Option<(&str, usize)> = None;
    for line in section.split('\n').map(str::trim) {
        let address = line.strip_prefix('[').and_then(|rest| rest.split_once(']')).map(|(address, _)| address);
        let earlier = last.filter(|(last, _)| address.is_none_or(|address| address == *last));
        let Some((last_address, index)) = earlier else {
            last = address.map(|address| (address, rows.len()));
            rows.push(if address.is_some() { line.into() } else { String::new() });
            continue;
        };
        // A block of 16 bytes takes two lines. A page that is listed twice counts once.
        let halves = [row_bytes(&rows[index]), row_bytes(line)];
        if halves.iter().all(|half| half.len() == HALF_BLOCK) {
            rows[index] = format!(
                "[{last_address}] {}",
                halves.concat().into_iter().collect::<Memory>().hex(0..2 * HALF_BLOCK, " ", "??")
            );
        }
        rows.push(String::new());
    }
    rows
}

/// The bytes after a row's address and its mark of access.
fn row_bytes(row: &str) -> Vec<Option<u8>> {
    let data = row.strip_prefix('[').and_then(|rest| rest.split_once(']')).map_or(row, |(_, data)| data).trim_start();
    let after_mark = data.split_once(' ').map_or("", |(_, rest)| rest);
    [data, after_mark].map(listing::leading_hex).into_iter().rev().max_by_key(Vec::len).unwrap_or_default()
}

pub(super) fn read_text(source: &str) -> Result<Parsed, FileError> {
    let title = section(source, "ic type").unwrap_or_default();
    let uid = lines(source).find_map(|(_, line)| line.strip_prefix("ID:")).unwrap_or_default();
    let message = section_bytes(source, "ndef message")?;
    let Some(mut file) = section_bytes(source, "ndef file contents")? else {
        let image = image_without_ndef_file(source, title, message)?;
        let mut parsed = finish(image, title, uid);
        parsed.assumptions.push(recognised(&parsed.image));
        return Ok(parsed);
    };
    let mut assumptions = Vec::new();
    if let Some(message) = &message
        && holds_other_copy(&file, message)
    {
        file.write(LENGTH_FIELD, message.zero_filled());
        let note = "The message changes with every read of this tag. The report's first copy of it is shown.";
        assumptions.push(note.into());
    }
    let capabilities = section_bytes(source, CAPABILITIES_HEADING)?.unwrap_or_default();
    let image = type4_image(capabilities, &file);
    Ok(Parsed { assumptions, ..finish(image, title, uid) })
}

/// The best that the report has: the whole memory, or else the message, or else the CC file.
fn image_without_ndef_file(source: &str, title: &str, message: Option<Memory>) -> Result<Image, FileError> {
    let is_type4 = Chip::named_in(title).is_some_and(|chip| chip.layout() == Layout::Type4)
        || section(source, CAPABILITIES_HEADING).is_some();
    let whole = if is_type4 { None } else { section_bytes(source, "memory content")? };
    let capabilities = section_bytes(source, CAPABILITIES_HEADING)?;
    let memory = whole.or(message).or(capabilities).ok_or_else(no_memory)?;
    let layout = recognise::layout(&memory, None);
    Ok(recognise::image(layout, memory))
}

/// Whether the NDEF file holds a message of the same length, with other bytes.
fn holds_other_copy(file: &Memory, message: &Memory) -> bool {
    let stated_length = file.get(0..LENGTH_FIELD).map(text::big_endian);
    let Some(held) = file.get(LENGTH_FIELD..LENGTH_FIELD + message.len()) else { return false };
    stated_length == Some(message.len()) && held != message.zero_filled()
}

fn type4_image(capabilities: Memory, ndef_file: &Memory) -> Image {
    let mut image = Image::new(Layout::Type4, capabilities);
    if !image.memory.is_empty() {
        image.files.push(TagFile::capabilities(image.memory.len()));
    }
    image.files.push(TagFile::ndef(ndef_file.len()));
    image.memory.extend(ndef_file.cells(0..ndef_file.len()));
    image
}
