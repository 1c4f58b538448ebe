//! Our own listing: a heading that says what it is, and a row for each page or block.

use std::fmt::Write;

use super::read_bytes;
use crate::file::encoding::lines;
use crate::file::load::Parsed;
use crate::file::sheet::Sheet;
use crate::file::{FileError, Format};
use crate::tag::{Chip, Image, Layout};

const HEADING: &str = "# Tagscope listing:";

/// `None` if the text lacks our heading.
pub(in crate::file) fn read(text: &str) -> Option<Result<Parsed, FileError>> {
    let heading = text.trim_start().strip_prefix(HEADING)?.lines().next()?;
    let mut parts = heading.split(',').map(str::trim);
    let layout = Layout::from_key(parts.next()?)?;
    let chip = parts.next().and_then(Chip::named).filter(|chip| chip.layout() == layout);
    let image = Image { chip, ..Image::new(layout, Vec::new()) };
    Some(match as_we_write_it(text) {
        Some(sheet) => Ok(Parsed::from_sheet(Format::Listing, image, sheet)),
        None => read_bytes(text)
            .map(|memory| Parsed { spots: None, ..Parsed::new(Format::Listing, Image { memory, ..image }) }),
    })
}

/// Such rows can be saved again in place. Ones that a person has reshaped are read as any paste is.
fn as_we_write_it(text: &str) -> Option<Sheet<'_>> {
    let mut sheet = Sheet::new(text);
    for (_, line) in lines(text).filter(|(_, line)| !line.starts_with('#')) {
        let (address, digits) = line.split('#').next()?.strip_prefix("0x")?.split_once(':')?;
        if usize::from_str_radix(address, 16) != Ok(sheet.memory.len()) {
            return None;
        }
        sheet.append(digits).ok()?;
    }
    (!sheet.memory.is_empty()).then_some(sheet)
}

pub(in crate::file) fn write(image: &Image) -> String {
    let chip = image.chip.map(|chip| format!(", {}", chip.name)).unwrap_or_default();
    let mut out = format!("{HEADING} {}{chip}\n", image.layout.key());
    for start in (0..image.memory.len()).step_by(image.unit) {
        _ = writeln!(out, "0x{start:04X}: {}", image.memory.hex(start..start + image.unit, " ", "??"));
    }
    out
}
