//! Writing version 4, with every key that the loader needs, in its order.

use std::fmt::{Display, Write};

use super::i2c::Gap;
use super::{CLASSIC_SIZES, EXTRA, FELICA_BLOCKS, TYPE2_NAMES};
use crate::field::text::{self, spaced};
use crate::tag::family::{type2, type3};
use crate::tag::{Chip, Fact, Image, Layout, Memory, factory};

const LITE_S_PMM: [u8; 8] = [0x00, 0xf1, 0x00, 0x00, 0x00, 0x01, 0x43, 0x00];
/// The status flags of a read that a FeliCa refused.
const REFUSED_READ: [u8; 2] = [0x01, 0xa8];

const SLIX_KEYS: [&str; 12] = [
    "Capabilities",
    "Password Read",
    "Password Write",
    "Password Privacy",
    "Password Destroy",
    "Password EAS",
    "Signature",
    "Privacy Mode",
    "Protection Pointer",
    "Protection Condition",
    "Lock EAS",
    "Lock PPL",
];

/// Whether the format can say which of this image's bytes are unknown.
pub(in crate::file) fn marks_unknown(image: &Image) -> bool {
    let unknown = image.memory.unknown_ranges();
    let is_whole_units =
        unknown.iter().all(|range| range.start.is_multiple_of(image.unit) && range.end.is_multiple_of(image.unit));
    match image.layout {
        Layout::Classic => true,
        Layout::Type3 => is_whole_units,
        // "Pages read" marks only an unread end.
        Layout::Type2 => {
            is_whole_units && unknown.start().is_none_or(|start| start + unknown.len() == image.memory.len())
        }
        _ => unknown.is_empty(),
    }
}

struct Out<'i> {
    text: String,
    image: &'i Image,
    /// The extras not yet written.
    extras: Vec<(&'i str, &'i str)>,
}

impl<'i> Out<'i> {
    fn line(&mut self, key: impl Display, value: impl Display) {
        _ = writeln!(self.text, "{}: {}", text::visible(&key.to_string()), text::visible(&value.to_string()));
    }

    fn fact(&mut self, key: impl Display, fact: Fact, size: usize) {
        self.line(key, spaced(&self.image.stated_fact(fact, size)));
    }

    fn take_extra(&mut self, key: &str) -> Option<&'i str> {
        Some(self.extras.remove(self.extras.iter().position(|(known, _)| *known == key)?).1)
    }

    fn head(&mut self, device: &str) -> Result<(), &'static str> {
        self.line("Device type", device);
        self.line("UID", spaced(&self.image.uid().ok_or("it needs a UID, and none is known")?));
        if matches!(self.image.layout, Layout::Type2 | Layout::Classic) {
            let (sak, atqa) = factory::type_a_answer(self.image);
            self.line("ATQA", spaced(&atqa));
            self.line("SAK", spaced(&[sak]));
        }
        Ok(())
    }

    /// The memory, padded with unknown bytes to the size that Flipper expects.
    fn padded(&self, size: usize) -> Memory {
        let mut memory = self.image.memory.clone();
        memory.resize(size);
        memory
    }
}

pub(in crate::file) fn write(image: &Image) -> Result<String, &'static str> {
    let extras =
        image.extras.iter().filter_map(|(key, value)| Some((key.strip_prefix(EXTRA)?, value.as_str()))).collect();
    let mut out = Out { text: "Filetype: Flipper NFC device\nVersion: 4\n".into(), image, extras };
    match image.layout {
        Layout::Type2 => type2(&mut out)?,
        Layout::Classic => classic(&mut out)?,
        Layout::Type5 => type5(&mut out)?,
        Layout::Type3 => felica(&mut out)?,
        Layout::Message => return Err("it needs a whole tag, so choose a chip for the message"),
        _ => return Err("Tagscope writes it for Type 2, MIFARE Classic, Type 5 and FeliCa Lite only"),
    }
    std::mem::take(&mut out.extras).into_iter().for_each(|(key, value)| out.line(key, value));
    Ok(out.text)
}

fn type2(out: &mut Out<'_>) -> Result<(), &'static str> {
    let image = out.image;
    let gap = Gap::of(image.chip);
    let known_pages = match image.memory.known_from(0).len() / image.unit {
        known if gap.pages.is_empty() => known,
        known if known > gap.pages.end + 1 => gap.pages_in_file(),
        known => known.min(gap.pages.start),
    };
    let declared_pages = match image.memory.array(type2::CC) {
        Some([0xe1, _, size]) if image.chip.is_none() => 4 + 2 * usize::from(size),
        _ => 0,
    };
    let fitting = || TYPE2_NAMES.iter().filter(|(_, pages, _)| *pages >= known_pages);
    let named = fitting().find(|(.., chip)| image.chip.is_some() && Chip::named(chip) == image.chip);
    let (name, pages, _) = named
        .or_else(|| fitting().find(|(_, pages, _)| *pages >= image.unit_count().max(declared_pages)))
        .ok_or("it has more pages than any chip that Flipper knows")?;
    out.head("NTAG/Ultralight")?;
    out.line("Data format version", 2);
    out.line("NTAG/Ultralight type", name);
    out.fact("Signature", Fact::Signature, 32);
    out.line("Mifare version", spaced(&factory::version_answer(image)));
    for (index, (counter, tearing)) in Fact::COUNTERS.into_iter().enumerate() {
        out.line(format!("Counter {index}"), text::little_endian(&image.stated_fact(counter, 3)));
        out.fact(format!("Tearing {index}"), tearing, 1);
    }
    out.line("Pages total", pages);
    out.line("Pages read", known_pages);
    let memory = out.padded(image.memory.len().max(pages * image.unit));
    for number in 0..*pages {
        let key = format!("Page {number}");
        let digits = match gap.on_chip(number) {
            Some(page) => memory.hex(image.unit_range(page), " ", "00"),
            None => out.take_extra(&key).unwrap_or("00 00 00 00").into(),
        };
        out.line(key, digits);
    }
    let attempts = out.take_extra("Failed authentication attempts").unwrap_or("0");
    out.line("Failed authentication attempts", attempts);
    Ok(())
}

fn classic(out: &mut Out<'_>) -> Result<(), &'static str> {
    let image = out.image;
    let (name, size) = CLASSIC_SIZES
        .into_iter()
        .find(|(_, size)| *size >= image.memory.len())
        .ok_or("it is larger than a Classic 4K")?;
    out.head("Mifare Classic")?;
    out.line("Mifare Classic type", name);
    out.line("Data format version", 2);
    let memory = out.padded(size);
    (0..size / image.unit)
        .for_each(|block| out.line(format!("Block {block}"), memory.hex(image.unit_range(block), " ", "??")));
    Ok(())
}

fn type5(out: &mut Out<'_>) -> Result<(), &'static str> {
    let image = out.image;
    if image.unit_count() > 256 || !image.memory.len().is_multiple_of(image.unit) {
        return Err("it takes up to 256 whole blocks");
    }
    let is_slix = out.take_extra("Device type").is_some() || image.fact(Fact::Signature).is_some();
    out.head(if is_slix { "SLIX" } else { "ISO15693-3" })?;
    [("DSFID", Fact::Dsfid), ("AFI", Fact::Afi), ("IC Reference", Fact::IcReference)]
        .into_iter()
        .for_each(|(key, fact)| out.fact(key, fact, 1));
    for key in ["Lock DSFID", "Lock AFI"] {
        let locked = out.take_extra(key).unwrap_or("false");
        out.line(key, locked);
    }
    out.line("Block Count", image.unit_count());
    out.line("Block Size", format!("{:02X}", image.unit));
    out.line("Data Content", spaced(image.memory.zero_filled()));
    out.fact("Security Status", Fact::BlockLocks, image.unit_count());
    for key in SLIX_KEYS {
        let value = if key == "Signature" {
            image.fact(Fact::Signature).map(spaced)
        } else {
            out.take_extra(key).map(Into::into)
        };
        value.into_iter().for_each(|value| out.line(key, value));
    }
    Ok(())
}

fn felica(out: &mut Out<'_>) -> Result<(), &'static str> {
    let image = out.image;
    if image.unit_count() > FELICA_BLOCKS || (image.chip.is_none() && image.unit_count() > FELICA_BLOCKS / 2) {
        return Err("it takes a FeliCa Lite only");
    }
    out.head("FeliCa")?;
    out.line("Data format version", 1);
    out.fact("Manufacture id", Fact::Uid, 8);
    let pmm = image.fact(Fact::Pmm).filter(|pmm| pmm.len() == 8).unwrap_or(&LITE_S_PMM);
    out.line("Manufacture parameter", spaced(pmm));
    out.line("Blocks total", FELICA_BLOCKS);
    out.line("Blocks read", FELICA_BLOCKS);
    for block in 0..FELICA_BLOCKS {
        let data = image.memory.get(image.unit_range(block)).map(<[u8]>::to_vec);
        let line = match data.or_else(|| lite_s_system_block(image, block, pmm)) {
            Some(data) => [&[0, 0], &data[..]].concat(),
            None => [&REFUSED_READ[..], &[0; 16]].concat(),
        };
        out.line(format!("Block {block}"), spaced(&line));
    }
    Ok(())
}

/// What a Lite-S that presents NDEF has in the blocks without which a Flipper does not present it.
fn lite_s_system_block(image: &Image, position: usize, pmm: &[u8]) -> Option<Vec<u8>> {
    const D_ID: usize = 18;
    const SYS_C: usize = 20;
    const MC: usize = 23;
    image.memory.array(0).as_ref().and_then(type3::declared_size)?;
    let mut block = match position {
        D_ID => [&image.stated_fact(Fact::Uid, 8), pmm].concat(),
        SYS_C => vec![0x88, 0xb4],
        // Nothing locked, and SYS_OP set.
        MC => vec![0xff, 0xff, 0xff, 0x01, 0xff],
        _ => return None,
    };
    block.resize(type3::BLOCK, 0);
    Some(block)
}
