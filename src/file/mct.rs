//! MIFARE Classic Tool: a `+Sector: n` line, then that sector's blocks, with dashes for what is unknown.

use super::encoding::lines;
use super::load::Parsed;
use super::sheet::Sheet;
use super::{FileError, Format};
use crate::tag::family::classic::{self, BLOCK};
use crate::tag::{Image, Layout};

pub(super) fn read(text: &str) -> Result<Parsed, FileError> {
    let mut sheet = Sheet::new(text);
    let (mut blocks, mut seen) = (0..0, Vec::new());
    let unfinished = |line, blocks: &std::ops::Range<usize>| {
        FileError::line(line, format!("the sector before this point lacks {} of its blocks", blocks.len()))
    };
    let mut last_line = 0;
    for (number, line) in lines(text).filter(|(_, line)| !line.starts_with('#')) {
        last_line = number;
        if let Some(sector) = line.to_ascii_lowercase().strip_prefix("+sector:") {
            let sector = sector
                .trim()
                .parse()
                .ok()
                .filter(|sector| *sector < 40)
                .ok_or_else(|| FileError::line(number, "a sector's number is 0 to 39"))?;
            if !blocks.is_empty() {
                return Err(unfinished(number, &blocks));
            }
            if seen.contains(&sector) {
                return Err(FileError::line(number, format!("sector {sector} is given twice")));
            }
            seen.push(sector);
            let range = classic::sector_range(sector);
            sheet.grow(range.end);
            blocks = range.start / BLOCK..range.end / BLOCK;
        } else if line.starts_with('*') {
            blocks = 0..0;
        } else if !seen.is_empty() {
            let block = blocks.next().ok_or_else(|| FileError::line(number, "the sector has no more blocks"))?;
            sheet.put_unit(block, BLOCK, line)?;
        }
    }
    if !blocks.is_empty() {
        return Err(unfinished(last_line, &blocks));
    }
    sheet.grow(classic::size_by_sak(&sheet.memory));
    Ok(Parsed::from_sheet(Format::Mct, Image::new(Layout::Classic, Vec::new()), sheet))
}

pub(super) fn write(image: &Image) -> Result<String, &'static str> {
    if image.layout != Layout::Classic {
        return Err("it is for MIFARE Classic only");
    }
    let mut memory = image.memory.clone();
    let sectors = 0..classic::sector_count(memory.len());
    memory.resize(classic::sector_range(sectors.end).start);
    let mut out = String::new();
    for sector in sectors.filter(|sector| memory.cells(classic::sector_range(*sector)).any(|cell| cell.is_some())) {
        out += &format!("+Sector: {sector}\n");
        classic::sector_range(sector)
            .step_by(BLOCK)
            .for_each(|start| out += &(memory.hex(start..start + BLOCK, "", "--") + "\n"));
    }
    Ok(out)
}
