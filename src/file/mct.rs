//! MIFARE Classic Tool: a `+Sector: n` line, then that sector's blocks, with dashes for what is unknown.

use std::fmt::Write;
use std::ops::Range;

use super::encoding::lines;
use super::load::Parsed;
use super::sheet::Sheet;
use super::{FileError, Format};
use crate::tag::family::classic::{self, BLOCK};
use crate::tag::{Image, Layout};

const MOST_SECTORS: usize = 40;

/// How far the reading of a file has come.
#[derive(Default)]
struct Progress {
    sectors_seen: Vec<usize>,
    /// The blocks that the current sector has yet to give.
    blocks_due: Range<usize>,
}

impl Progress {
    /// Takes the number after `+Sector:`, and gives the sector's bytes.
    fn start_sector(&mut self, line: usize, digits: &str) -> Result<Range<usize>, FileError> {
        let sector = match digits.trim().parse() {
            Ok(sector) if sector < MOST_SECTORS => sector,
            _ => return Err(FileError::line(line, "a sector's number is 0 to 39")),
        };
        self.check_sector_is_whole(line)?;
        if self.sectors_seen.contains(&sector) {
            return Err(FileError::line(line, format!("sector {sector} is given twice")));
        }
        self.sectors_seen.push(sector);
        let bytes = classic::sector_range(sector);
        self.blocks_due = bytes.start / BLOCK..bytes.end / BLOCK;
        Ok(bytes)
    }

    fn check_sector_is_whole(&self, line: usize) -> Result<(), FileError> {
        let missing = self.blocks_due.len();
        if missing > 0 {
            return Err(FileError::line(line, format!("the sector before this point lacks {missing} of its blocks")));
        }
        Ok(())
    }
}

pub(super) fn read(text: &str) -> Result<Parsed, FileError> {
    let mut sheet = Sheet::new(text);
    let mut progress = Progress::default();
    let mut last_line = 0;
    for (number, line) in lines(text).filter(|(_, line)| !line.starts_with('#')) {
        last_line = number;
        if let Some(digits) = line.to_ascii_lowercase().strip_prefix("+sector:") {
            let bytes = progress.start_sector(number, digits)?;
            sheet.grow(bytes.end);
        } else if line.starts_with('*') {
            // The app's mark for a sector that it could not read.
            progress.blocks_due = 0..0;
        } else if !progress.sectors_seen.is_empty() {
            let Some(block) = progress.blocks_due.next() else {
                return Err(FileError::line(number, "the sector has no more blocks"));
            };
            sheet.put_unit(block, BLOCK, line)?;
        }
    }
    progress.check_sector_is_whole(last_line)?;
    sheet.grow(classic::size_by_sak(&sheet.memory));
    Ok(Parsed::from_sheet(Format::Mct, Image::new(Layout::Classic, Vec::new()), sheet))
}

pub(super) fn write(image: &Image) -> Result<String, &'static str> {
    if image.layout != Layout::Classic {
        return Err("it is for MIFARE Classic only");
    }
    let mut memory = image.memory.clone();
    let sector_count = classic::sector_count(memory.len());
    memory.resize(classic::sector_range(sector_count).start);
    let mut out = String::new();
    for sector in 0..sector_count {
        let bytes = classic::sector_range(sector);
        let is_unread = memory.cells(bytes.clone()).all(|cell| cell.is_none());
        if is_unread {
            continue;
        }
        _ = writeln!(out, "+Sector: {sector}");
        for start in bytes.step_by(BLOCK) {
            _ = writeln!(out, "{}", memory.hex(start..start + BLOCK, "", "--"));
        }
    }
    Ok(out)
}
