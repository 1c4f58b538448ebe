//! Writing version 4, with every key that the loader needs, in its order.

use std::fmt::{Display, Write};

use super::i2c::Gap;
use super::{CLASSIC_SIZES, EXTRA, Entry, FELICA_BLOCKS, TYPE2_MODELS, TYPE5_FACTS, TYPE5_LOCKS, Type2Model};
use crate::field::text::{self, spaced};
use crate::file::{COUNTER_SIZE, SIGNATURE_SIZE};
use crate::tag::family::{type2, type3};
use crate::tag::{Chip, Fact, Image, Layout, Memory, factory};

const LITE_S_PMM: [u8; 8] = [0x00, 0xf1, 0x00, 0x00, 0x00, 0x01, 0x43, 0x00];
const IDM_SIZE: usize = 8;
const MOST_TYPE5_BLOCKS: usize = 256;
/// The status flags of a read that a FeliCa answered, and of one that it refused.
const ANSWERED_READ: [u8; 2] = [0, 0];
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
    extras: Vec<Entry<'i>>,
}

impl<'i> Out<'i> {
    fn new(image: &'i Image) -> Self {
        let mut extras = Vec::new();
        for (key, value) in &image.extras {
            if let Some(key) = key.strip_prefix(EXTRA) {
                extras.push(Entry { key, value });
            }
        }
        Self { text: "Filetype: Flipper NFC device\nVersion: 4\n".into(), image, extras }
    }

    /// The file, ending with the extras that had no place of their own.
    fn finish(mut self) -> String {
        for extra in std::mem::take(&mut self.extras) {
            self.line(extra.key, extra.value);
        }
        self.text
    }

    fn line(&mut self, key: impl Display, value: impl Display) {
        _ = writeln!(self.text, "{}: {}", text::visible(&key.to_string()), text::visible(&value.to_string()));
    }

    fn fact(&mut self, key: impl Display, fact: Fact, size: usize) {
        self.line(key, spaced(&self.image.stated_fact(fact, size)));
    }

    fn take_extra(&mut self, key: &str) -> Option<&'i str> {
        let index = self.extras.iter().position(|extra| extra.key == key)?;
        Some(self.extras.remove(index).value)
    }

    fn extra_or(&mut self, key: &str, default: &str) {
        let value = self.take_extra(key).unwrap_or(default);
        self.line(key, value);
    }

    fn head(&mut self, device: &str) -> Result<(), &'static str> {
        let uid = self.image.uid().ok_or("it needs a UID, and none is known")?;
        self.line("Device type", device);
        self.line("UID", spaced(&uid));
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
    let mut out = Out::new(image);
    match image.layout {
        Layout::Type2 => type2(&mut out)?,
        Layout::Classic => classic(&mut out)?,
        Layout::Type5 => type5(&mut out)?,
        Layout::Type3 => felica(&mut out)?,
        Layout::Message => return Err("it needs a whole tag, so choose a chip for the message"),
        _ => return Err("Tagscope writes it for Type 2, MIFARE Classic, Type 5 and FeliCa Lite only"),
    }
    Ok(out.finish())
}

fn type2(out: &mut Out<'_>) -> Result<(), &'static str> {
    let image = out.image;
    let gap = Gap::of(image.chip);
    let pages_read = pages_read(image, &gap);
    let model = type2_model(image, pages_read).ok_or("it has more pages than any chip that Flipper knows")?;
    out.head("NTAG/Ultralight")?;
    out.line("Data format version", 2);
    out.line("NTAG/Ultralight type", model.name);
    out.fact("Signature", Fact::Signature, SIGNATURE_SIZE);
    out.line("Mifare version", spaced(&factory::version_answer(image)));
    for (index, (counter, tearing)) in Fact::COUNTERS.into_iter().enumerate() {
        let count = text::little_endian(&image.stated_fact(counter, COUNTER_SIZE));
        out.line(format!("Counter {index}"), count);
        out.fact(format!("Tearing {index}"), tearing, 1);
    }
    out.line("Pages total", model.pages);
    out.line("Pages read", pages_read);
    let memory = out.padded(image.memory.len().max(model.pages * image.unit));
    for number in 0..model.pages {
        let key = format!("Page {number}");
        match gap.on_chip(number) {
            Some(page) => out.line(key, memory.hex(image.unit_range(page), " ", "00")),
            None => out.extra_or(&key, "00 00 00 00"),
        }
    }
    out.extra_or("Failed authentication attempts", "0");
    Ok(())
}

/// The pages before the first unknown byte, in Flipper's numbering.
fn pages_read(image: &Image, gap: &Gap) -> usize {
    let known = image.memory.known_from(0).len() / image.unit;
    if gap.pages.is_empty() {
        known
    } else if known > gap.pages.end + 1 {
        gap.pages_in_file()
    } else {
        known.min(gap.pages.start)
    }
}

/// The image's own chip, or else the smallest that is large enough.
fn type2_model(image: &Image, pages_read: usize) -> Option<&'static Type2Model> {
    let mut fitting = TYPE2_MODELS.iter().filter(|model| model.pages >= pages_read);
    if image.chip.is_some()
        && let Some(own) = fitting.clone().find(|model| Chip::named(model.chip) == image.chip)
    {
        return Some(own);
    }
    let needed = image.unit_count().max(declared_pages(image));
    fitting.find(|model| model.pages >= needed)
}

/// The pages that the CC of an unknown chip claims.
fn declared_pages(image: &Image) -> usize {
    const NDEF_MAGIC: u8 = 0xe1;
    /// The CC counts the data area in steps of this many bytes.
    const SIZE_STEP: usize = 8;
    match image.memory.array(type2::CC) {
        Some([NDEF_MAGIC, _, size]) if image.chip.is_none() => {
            (type2::USER_START + SIZE_STEP * usize::from(size)) / type2::PAGE
        }
        _ => 0,
    }
}

fn classic(out: &mut Out<'_>) -> Result<(), &'static str> {
    let image = out.image;
    let smallest_fit = CLASSIC_SIZES.into_iter().find(|(_, size)| *size >= image.memory.len());
    let (name, size) = smallest_fit.ok_or("it is larger than a Classic 4K")?;
    out.head("Mifare Classic")?;
    out.line("Mifare Classic type", name);
    out.line("Data format version", 2);
    let memory = out.padded(size);
    for block in 0..size / image.unit {
        let digits = memory.hex(image.unit_range(block), " ", "??");
        out.line(format!("Block {block}"), digits);
    }
    Ok(())
}

fn type5(out: &mut Out<'_>) -> Result<(), &'static str> {
    let image = out.image;
    if image.unit_count() > MOST_TYPE5_BLOCKS || !image.memory.len().is_multiple_of(image.unit) {
        return Err("it takes up to 256 whole blocks");
    }
    let is_slix = out.take_extra("Device type").is_some() || image.fact(Fact::Signature).is_some();
    out.head(if is_slix { "SLIX" } else { "ISO15693-3" })?;
    for (key, fact) in TYPE5_FACTS {
        out.fact(key, fact, 1);
    }
    for (key, _) in TYPE5_LOCKS {
        out.extra_or(key, "false");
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
        if let Some(value) = value {
            out.line(key, value);
        }
    }
    Ok(())
}

fn felica(out: &mut Out<'_>) -> Result<(), &'static str> {
    let image = out.image;
    // Only a known chip has its system blocks in the second half.
    let most_blocks = if image.chip.is_some() { FELICA_BLOCKS } else { FELICA_BLOCKS / 2 };
    if image.unit_count() > most_blocks {
        return Err("it takes a FeliCa Lite only");
    }
    out.head("FeliCa")?;
    out.line("Data format version", 1);
    out.fact("Manufacture id", Fact::Uid, IDM_SIZE);
    let pmm = image.fact(Fact::Pmm).filter(|pmm| pmm.len() == LITE_S_PMM.len()).unwrap_or(&LITE_S_PMM);
    out.line("Manufacture parameter", spaced(pmm));
    out.line("Blocks total", FELICA_BLOCKS);
    out.line("Blocks read", FELICA_BLOCKS);
    for block in 0..FELICA_BLOCKS {
        let data = image.memory.get(image.unit_range(block)).map(<[u8]>::to_vec);
        let line = match data.or_else(|| lite_s_system_block(image, block, pmm)) {
            Some(data) => [&ANSWERED_READ[..], &data].concat(),
            None => [&REFUSED_READ[..], &[0; type3::BLOCK]].concat(),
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
    const LITE_SYSTEM_CODE: [u8; 2] = [0x88, 0xb4];
    let attributes = image.memory.array(0)?;
    type3::declared_size(&attributes)?;
    let mut block = match position {
        D_ID => [&image.stated_fact(Fact::Uid, IDM_SIZE), pmm].concat(),
        SYS_C => LITE_SYSTEM_CODE.to_vec(),
        // Nothing locked, and SYS_OP set.
        MC => vec![0xff, 0xff, 0xff, 0x01, 0xff],
        _ => return None,
    };
    block.resize(type3::BLOCK, 0);
    Some(block)
}
