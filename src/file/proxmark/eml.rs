//! EML: the binary dump in hex, a page or block to a line.

use super::{binary, hex};
use crate::file::encoding::lines;
use crate::file::load::Parsed;
use crate::file::sheet::Sheet;
use crate::file::{Format, paste};
use crate::tag::family::classic::BLOCK;
use crate::tag::family::type2::PAGE;
use crate::tag::{Image, Layout, recognise};

/// `None` unless every line is one page, or every line one block, of a whole tag.
pub(in crate::file) fn read(source: &str) -> Option<Parsed> {
    let mut rows = lines(source).map(|(_, line)| line).filter(|line| !line.starts_with('#')).peekable();
    let unit = rows.peek()?.len() / 2;
    if !matches!(unit, PAGE | BLOCK) {
        return None;
    }
    let mut sheet = Sheet::new(source);
    for row in rows {
        if row.len() != unit * 2 {
            return None;
        }
        let count = sheet.append(row).ok()?;
        if count != unit {
            return None;
        }
    }
    let image = match binary::read(sheet.memory.zero_filled()) {
        Some(headed) => {
            sheet.drop_front(headed.start);
            headed.image
        }
        None => {
            let image = Image::new(recognise::layout(&sheet.memory, Some(unit)), sheet.memory.clone());
            // Some rows of a tag look the same, and are a paste.
            paste::is_whole_tag(&image).then_some(image)?
        }
    };
    if !matches!(image.layout, Layout::Type2 | Layout::Classic) {
        return None;
    }
    Some(Parsed::from_sheet(Format::ProxmarkEml, image, sheet))
}

pub(in crate::file) fn write(image: &Image) -> Result<String, &'static str> {
    let bytes = binary::write(image)?;
    let rows: Vec<_> = bytes.chunks(image.unit).map(hex).collect();
    Ok(rows.join("\n"))
}
