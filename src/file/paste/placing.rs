//! What a paste's bytes are. Only their content and their addresses count; where a paste ends says nothing.

use super::found::Found;
use super::heading::Heading;
use crate::field::text;
use crate::file::LENGTH_FIELD;
use crate::ndef;
use crate::tag::family::classic::{self, BLOCK};
use crate::tag::family::type2::{self, PAGE};
use crate::tag::family::type4::Capabilities;
use crate::tag::{Chip, Fact, Image, Layout, Memory, recognise};

const STATUS_WORDS: [[u8; 2]; 2] = [[0x90, 0x00], [0x91, 0x00]];
const TERMINATOR: u8 = 0xfe;
/// No tag holds more, so a longer length is a wrong one.
const LONGEST_MESSAGE: usize = 1 << 16;

pub(super) fn place(found: Found, heading: &Heading, notes: &mut Vec<String>) -> Image {
    let Found { mut image, width, has_addresses, .. } = found;
    if image.layout == Layout::Unknown {
        let memory = std::mem::take(&mut image.memory);
        let placed = if has_addresses { by_addresses(memory, width, notes) } else { by_content(memory, width, notes) };
        image = Image { facts: image.facts, ..placed };
    }
    for (fact, value) in &heading.facts {
        image.facts.entry(*fact).or_insert_with(|| value.clone());
    }
    drop_status_word(&mut image, notes);
    mark_missing_end(&mut image, notes);
    name_chip(&mut image, heading.chip, notes);
    image
}

fn layout_of(memory: &Memory, width: Option<usize>) -> Layout {
    recognise::by_content(memory, width).map_or(Layout::Unknown, |(layout, _)| layout)
}

/// Rows from the middle of a tag are a piece of it, unless their place makes them a whole with holes.
fn by_addresses(memory: Memory, width: Option<usize>, notes: &mut Vec<String>) -> Image {
    let whole = layout_of(&memory, width);
    let start = (0..memory.len()).find(|offset| memory.byte(*offset).is_some()).unwrap_or(0);
    let has_trailer = (0..classic::sector_count(memory.len())).any(|sector| classic::access(&memory, sector).is_some());
    if start == 0 || (whole != Layout::Unknown && start < type2::USER_START) {
        return Image::new(whole, memory);
    }
    if has_trailer && width == Some(BLOCK) {
        return Image::new(Layout::Classic, memory);
    }
    notes.push(format!("The paste starts at byte {start}, which is shown as byte 0."));
    let piece: Memory = memory.cells(start..memory.len()).collect();
    // What starts there is not the start of a tag, whatever it looks like.
    let layout = Some(layout_of(&piece, width)).filter(|layout| matches!(layout, Layout::Tlv | Layout::Message));
    Image::new(layout.unwrap_or(Layout::Unknown), piece)
}

fn by_content(memory: Memory, width: Option<usize>, notes: &mut Vec<String>) -> Image {
    let layout = layout_of(&memory, width);
    let is_tags_start = match layout {
        Layout::Classic => classic::starts_at_first_block(&memory),
        Layout::Tlv | Layout::Unknown => false,
        _ => true,
    };
    // From its page 1 on, a Type 2 tag has its capability container where a Type 1 tag's lies.
    let first_page = type2::first_page_of(memory.known_from(0)).filter(|_| !is_tags_start || layout == Layout::Type1);
    if let Some(page) = first_page {
        notes.push(format!("By their capability container, the bytes are placed from page {page} on."));
        let unread = std::iter::repeat_n(None, page * PAGE);
        return Image::new(Layout::Type2, unread.chain(memory.cells(0..memory.len())).collect::<Memory>());
    }
    if is_tags_start {
        return Image::new(layout, memory);
    }
    let Some(data) = without_trailers(&memory) else {
        return Image::new(if layout == Layout::Tlv { layout } else { Layout::Unknown }, memory);
    };
    notes.push("These are sectors of a MIFARE Classic, and nothing says which. Their trailers are left out.".into());
    let layout = Some(layout_of(&data, None)).filter(|layout| matches!(layout, Layout::Tlv | Layout::Message));
    Image::new(layout.unwrap_or(Layout::Unknown), data)
}

/// `None` unless every fourth block is a sector trailer.
fn without_trailers(memory: &Memory) -> Option<Memory> {
    const SECTOR_BLOCKS: usize = 4;
    let blocks = memory.len() / BLOCK;
    let is_trailer = |block: usize| memory.get(block * BLOCK..(block + 1) * BLOCK).is_some_and(classic::is_trailer);
    let first = (0..SECTOR_BLOCKS).find(|block| is_trailer(*block))?;
    if !(first..blocks).step_by(SECTOR_BLOCKS).all(is_trailer) {
        return None;
    }
    let is_data = |offset: &usize| offset / BLOCK % SECTOR_BLOCKS != first;
    Some((0..memory.len()).filter(is_data).map(|offset| memory.byte(offset)).collect())
}

/// Where the records start, in bytes that no tag surrounds.
fn message_start(image: &Image) -> Option<usize> {
    let head = image.memory.known_from(0);
    match image.layout {
        Layout::Message => Some(0),
        Layout::Tlv => recognise::ndef_tlv(head).map(|value| value.start),
        Layout::Type4 if Capabilities::parse(head).is_none() => Some(LENGTH_FIELD),
        _ => None,
    }
}

fn drop_status_word(image: &mut Image, notes: &mut Vec<String>) {
    let bytes = image.memory.known_from(0);
    let Some((before, status)) = bytes.split_last_chunk().filter(|(_, status)| STATUS_WORDS.contains(status)) else {
        return;
    };
    let Some(records) = message_start(image).and_then(|start| before.get(start..)) else { return };
    let is_outside =
        ndef::extent(records).is_some_and(|extent| records[extent..].iter().all(|byte| [0, TERMINATOR].contains(byte)));
    if is_outside && bytes.len() == image.memory.len() {
        notes.push(format!("The {} at the end is taken as the reader's status, and left out.", text::spaced(status)));
        image.memory.resize(before.len());
    }
}

/// Makes the part of a message that lies beyond the paste unknown, so that it is not taken to be missing from the tag.
fn mark_missing_end(image: &mut Image, notes: &mut Vec<String>) {
    let head = image.memory.known_from(0);
    let end = if let Some(cc) =
        Capabilities::parse(head).filter(|_| image.layout == Layout::Type4 && image.files.is_empty())
    {
        cc.length + cc.file.size
    } else {
        let Some(start) = message_start(image) else { return };
        let records = head.get(start..).unwrap_or_default();
        let is_terminated = records.iter().rfind(|byte| **byte != 0) == Some(&TERMINATOR);
        if ndef::extent(records).is_some() || is_terminated {
            return;
        }
        match image.layout {
            Layout::Tlv => recognise::ndef_tlv(head).map_or(0, |value| value.end),
            Layout::Type4 => start + head.get(..start).map_or(0, text::big_endian),
            _ => ndef::claimed_extent(records),
        }
    };
    let missing = end.saturating_sub(image.memory.len());
    if (1..=LONGEST_MESSAGE).contains(&missing) {
        let bytes = text::count(missing, "byte");
        notes.push(format!(
            "The paste ends {bytes} early by its own lengths. If nothing was cut off, a length is wrong."
        ));
        image.memory.resize(end);
    }
}

fn name_chip(image: &mut Image, stated: Option<&'static Chip>, notes: &mut Vec<String>) {
    if image.layout == Layout::Type2 && drop_wrapped_pages(&mut image.memory) {
        notes.push("The last pages repeat the first, as reads do past a tag's end, and are left out.".into());
    }
    let layout = image.layout;
    layout.family().find_files(image);
    let stated = stated.filter(|chip| chip.layout() == layout && chip.size >= image.memory.len());
    image.chip = layout.family().chip_in_excerpt(image).or(stated);
    match image.chip {
        Some(chip)
            if matches!(layout, Layout::Type2 | Layout::Classic | Layout::Type5) && chip.size > image.memory.len() =>
        {
            image.memory.resize(chip.size);
        }
        None if layout.family().find_chip(image).is_some() => image.leave_chip_unnamed(),
        _ => {}
    }
    // With its UID, a Type 5 tag's memory would pass for the whole of it.
    if layout == Layout::Type5 && image.chip.is_none() {
        image.facts.remove(&Fact::Uid);
    }
}

fn drop_wrapped_pages(memory: &mut Memory) -> bool {
    const FEWEST_PAGES: usize = 4;
    let len = memory.len();
    let Some(first) = memory.get(0..PAGE).filter(|first| first.iter().any(|byte| *byte != 0)) else { return false };
    let wraps_at =
        |at: &usize| memory.get(*at..at + PAGE) == Some(first) && memory.cells(*at..len).eq(memory.cells(0..len - at));
    let Some(end) = (FEWEST_PAGES * PAGE..len.min(type2::REACHABLE_END)).step_by(PAGE).find(wraps_at) else {
        return false;
    };
    memory.resize(end);
    true
}

/// Whether bare rows are all of a tag, as a dump file's are.
pub(in crate::file) fn is_whole_tag(image: &Image) -> bool {
    const SMALLEST_COMMON_CLASSIC: usize = 1024;
    let family = image.layout.family();
    let Some(by_size) = family.find_chip(image) else { return false };
    let starts_right = image.layout != Layout::Classic || classic::starts_at_first_block(&image.memory);
    starts_right && (image.memory.len() >= SMALLEST_COMMON_CLASSIC || family.chip_in_excerpt(image) == Some(by_size))
}
