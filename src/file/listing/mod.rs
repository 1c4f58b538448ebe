//! Hex as it is pasted from anywhere, and our own listing, which the same reader takes back.

mod addressed;
mod line;
mod literal;
mod numbers;
mod plain;
mod rows;
#[cfg(test)]
mod tests;
mod tidy;

use std::fmt::Write;

use super::encoding::lines;
use super::load::{Parsed, recognised};
use super::sheet::Sheet;
use super::{FileError, Format};
use crate::tag::{Chip, Image, Layout, Memory, recognise};

const HEADING: &str = "# Tagscope listing:";
/// Each line costs memory of its own. The largest file, at a page to a line, has fewer.
const MOST_LINES: usize = 2_000_000;
/// How much of a wrong word an error repeats.
const QUOTED_WORD: usize = 24;
const PAGE: usize = 4;
/// The bytes that a Type 2 tag gives for one READ.
const READ_SIZE: usize = 16;
const SECTOR: usize = 64;
const LARGEST_CLASSIC: usize = 4096;

/// What was read, before it is known what it is.
struct Listing<'t> {
    sheet: Sheet<'t>,
    /// The bytes in a row, where there were rows.
    width: Option<usize>,
    /// The offset of the first row; the bytes before it are unknown.
    start: usize,
    assumptions: Vec<String>,
}

impl<'t> Listing<'t> {
    fn new(text: &'t str) -> Self {
        Self { sheet: Sheet::new(text), width: None, start: 0, assumptions: Vec::new() }
    }

    fn layout(&self) -> Layout {
        recognise::layout(&self.sheet.memory, self.width)
    }

    /// Rows from the middle of a tag are a piece of it, unless their place makes them a whole with holes.
    /// A piece is moved to byte 0. Gives the layout of what is left.
    fn settle_start(&mut self) -> Layout {
        let whole_layout = self.layout();
        if self.start == 0 {
            return whole_layout;
        }
        let piece: Memory = self.sheet.memory.cells(self.start..usize::MAX).collect();
        let piece_layout = recognise::layout(&piece, self.width);
        let is_sectors = piece_layout == Layout::Classic && self.start.is_multiple_of(SECTOR);
        if is_sectors && self.sheet.memory.len() <= LARGEST_CLASSIC {
            return Layout::Classic;
        }
        let is_piece = whole_layout == Layout::Unknown || matches!(piece_layout, Layout::Tlv | Layout::Message);
        if !is_piece {
            return whole_layout;
        }
        self.sheet.drop_front(self.start);
        self.assumptions.push(format!("The listing starts at byte {}, which is shown as byte 0.", self.start));
        piece_layout
    }
}

fn parse(text: &str) -> Result<Listing<'_>, FileError> {
    if let Some((line, _)) = lines(text).nth(MOST_LINES) {
        return Err(FileError::line(line, format!("a listing may have at most {MOST_LINES} lines")));
    }
    if let Some(bytes) = literal::read(text)? {
        let mut listing = Listing::new(text);
        listing.sheet.memory = bytes.into();
        return Ok(listing);
    }
    let lines = line::split(text);
    match addressed::read(text, &lines) {
        Some(listing) => listing,
        None => plain::read(text, &lines),
    }
}

pub(super) fn read_bytes(text: &str) -> Result<Memory, FileError> {
    parse(text).map(|listing| listing.sheet.memory)
}

pub(super) fn read(source: &str) -> Result<Parsed, FileError> {
    let text = tidy::tidied(source);
    let mut listing = parse(&text)?;
    if let Some(image) = stated(source) {
        return Ok(Parsed::from_sheet(Format::Listing, image, listing.sheet));
    }
    let layout = listing.settle_start();
    let mut parsed = Parsed::from_sheet(Format::Pasted, Image::new(layout, Vec::new()), listing.sheet);
    parsed.assumptions = listing.assumptions;
    parsed.assumptions.push(recognised(&parsed.image));
    Ok(parsed)
}

/// The empty image that our own heading describes.
fn stated(text: &str) -> Option<Image> {
    let heading = text.trim_start().strip_prefix(HEADING)?.lines().next()?;
    let mut parts = heading.split(',').map(str::trim);
    let layout = Layout::from_key(parts.next()?)?;
    let named_chip = parts.next().and_then(Chip::named);
    let chip = named_chip.filter(|chip| chip.layout() == layout);
    Some(Image { chip, ..Image::new(layout, Vec::new()) })
}

/// A row for each page or block, after its offset in hex.
pub(super) fn write(image: &Image) -> String {
    let chip = image.chip.map(|chip| format!(", {}", chip.name)).unwrap_or_default();
    let mut out = format!("{HEADING} {}{chip}\n", image.layout.key());
    for start in (0..image.memory.len()).step_by(image.unit) {
        _ = writeln!(out, "0x{start:04X}: {}", image.memory.hex(start..start + image.unit, " ", "??"));
    }
    out
}
