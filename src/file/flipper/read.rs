//! Reading versions 2 to 4.

use super::i2c::Gap;
use super::{CLASSIC_SIZES, EXTRA, TYPE2_NAMES};
use crate::field::text;
use crate::file::encoding::lines;
use crate::file::load::Parsed;
use crate::file::sheet::Sheet;
use crate::file::{FileError, Format};
use crate::ndef;
use crate::tag::family::classic;
use crate::tag::family::type4::Capabilities;
use crate::tag::{Chip, Fact, FileRole, Image, Layout, TagFile};

const NEWEST: usize = 4;
const MOST_UNITS: usize = 1 << 16;

/// The file's keys. Each is taken out as it is understood, and what is left is kept as extras.
struct Keys<'t> {
    entries: Vec<(&'t str, &'t str)>,
    sheet: Sheet<'t>,
    image: Image,
}

impl<'t> Keys<'t> {
    fn take(&mut self, key: &str) -> Option<&'t str> {
        let index = self.entries.iter().position(|(known, _)| known.eq_ignore_ascii_case(key))?;
        Some(self.entries.remove(index).1)
    }

    /// Takes every `<prefix><number>` key.
    fn take_numbered(&mut self, prefix: &str) -> Vec<(usize, &'t str)> {
        let number = |key: &str| {
            key.split_at_checked(prefix.len())
                .filter(|(head, _)| head.eq_ignore_ascii_case(prefix))?
                .1
                .trim()
                .parse()
                .ok()
        };
        let taken = self.entries.iter().filter_map(|(key, value)| Some((number(key)?, *value))).collect();
        self.entries.retain(|(key, _)| number(key).is_none());
        taken
    }

    fn bytes(&mut self, key: &str) -> Result<Vec<u8>, FileError> {
        self.take(key)
            .map_or(Ok(Vec::new()), |value| text::parse_hex(value).map_err(|cause| self.sheet.error(value, cause)))
    }

    fn number(&mut self, key: &str, most: usize) -> Result<Option<usize>, FileError> {
        let parse = |value: &str, sheet: &Sheet<'_>| {
            value
                .parse()
                .ok()
                .filter(|number| *number <= most)
                .ok_or_else(|| sheet.error(value, format!("{key} must be a number up to {most}")))
        };
        self.take(key).map(|value| parse(value, &self.sheet)).transpose()
    }

    fn fact(&mut self, key: &str, fact: Fact) -> Result<(), FileError> {
        self.bytes(key).map(|value| self.image.set_fact(fact, &value))
    }

    fn stated_fact(&mut self, key: &str, fact: Fact) -> Result<(), FileError> {
        self.bytes(key).map(|value| self.image.set_stated_fact(fact, &value))
    }

    fn set_layout(&mut self, layout: Layout) {
        self.image = Image { facts: std::mem::take(&mut self.image.facts), ..Image::new(layout, Vec::new()) };
    }

    fn units(&mut self, prefix: &str, unit: usize) -> Result<(), FileError> {
        self.take_numbered(prefix)
            .into_iter()
            .try_for_each(|(number, digits)| self.sheet.put_unit(number, unit, digits))
    }
}

pub(in crate::file) fn read(source: &str) -> Result<Parsed, FileError> {
    let mut entries = Vec::new();
    for (number, line) in lines(source).filter(|(_, line)| !line.starts_with('#')) {
        match line.split_once(':') {
            Some((key, value)) => entries.push((key.trim(), value.trim())),
            None if entries.is_empty() => {}
            None => return Err(FileError::line(number, "a Flipper file has one \"Key: value\" to a line")),
        }
    }
    let mut keys = Keys { entries, sheet: Sheet::new(source), image: Image::new(Layout::Unknown, Vec::new()) };
    let file_type = keys.take("Filetype").unwrap_or_default();
    if !file_type.eq_ignore_ascii_case("Flipper NFC device") {
        return Err(FileError::Content(format!(
            "This is a \"{file_type}\" file, not an NFC dump. Save the tag in the Flipper's NFC app."
        )));
    }
    let version = keys.number("Version", 9999)?.unwrap_or(0);
    if !(2..=NEWEST).contains(&version) {
        return Err(FileError::Content(format!(
            "Flipper file version {version} is not one that Tagscope reads (2 to 4). Save the tag again."
        )));
    }
    keys.fact("UID", Fact::Uid)?;
    keys.fact("SAK", Fact::Sak)?;
    let mut atqa = keys.bytes("ATQA")?;
    if version == 2 {
        atqa.reverse();
    }
    keys.image.set_fact(Fact::Atqa, &atqa);
    let device = keys.take("Device type").unwrap_or_default();
    match device.to_ascii_lowercase().as_str() {
        name if name.starts_with("ntag") || name.contains("ultralight") => type2(&mut keys, device)?,
        "mifare classic" => classic(&mut keys)?,
        "iso15693" | "iso15693-3" | "slix" => type5(&mut keys, device)?,
        "felica" => felica(&mut keys)?,
        "mifare desfire" => desfire(&mut keys)?,
        "type 4 tag" => type4(&mut keys)?,
        name => {
            keys.image.description = Some(format!("{device} card"));
            if name == "st25tb" {
                keys.units("Block ", 4)?;
            }
        }
    }
    let Keys { entries, sheet, mut image } = keys;
    image.extras.extend(entries.into_iter().map(|(key, value)| (format!("{EXTRA}{key}"), value.into())));
    let parsed = Parsed::from_sheet(Format::Flipper, image, sheet);
    Ok(Parsed { spots: parsed.spots.filter(|_| version == NEWEST), ..parsed })
}

fn type2(keys: &mut Keys<'_>, device: &str) -> Result<(), FileError> {
    keys.set_layout(Layout::Type2);
    keys.take("Data format version");
    let name = keys.take("NTAG/Ultralight type").unwrap_or(device);
    keys.stated_fact("Signature", Fact::Signature)?;
    keys.stated_fact("Mifare version", Fact::Version)?;
    for (index, (counter, tearing)) in Fact::COUNTERS.into_iter().enumerate() {
        let value = keys.number(&format!("Counter {index}"), 0xff_ffff)?.unwrap_or(0);
        keys.image.set_stated_fact(counter, &value.to_le_bytes()[..3]);
        keys.stated_fact(&format!("Tearing {index}"), tearing)?;
    }
    let (total, read) = (keys.number("Pages total", MOST_UNITS)?, keys.number("Pages read", MOST_UNITS)?);
    let named = TYPE2_NAMES
        .iter()
        .find(|(known, ..)| known.eq_ignore_ascii_case(name))
        .and_then(|(.., chip)| Chip::named(chip));
    let gap = Gap::of(named);
    if !gap.pages.is_empty() && total == Some(gap.pages_in_file()) {
        i2c_pages(keys, &gap, read.unwrap_or(usize::MAX))?;
    } else {
        keys.units("Page ", 4)?;
        keys.sheet.grow(total.unwrap_or(0) * 4);
        keys.sheet.forget(read.map_or(usize::MAX, |read| read * 4)..usize::MAX);
    }
    keys.entries.retain(|entry| *entry != ("Failed authentication attempts", "0"));
    let by_version =
        keys.image.fact(Fact::Version).and_then(Chip::with_version).filter(|chip| chip.size == keys.sheet.memory.len());
    // Flipper calls every chip that it cannot identify an Ultralight.
    keys.image.chip = by_version.or(named.filter(|chip| {
        chip.size + 20 * 4 > keys.sheet.memory.len() && (chip.size > 64 || keys.sheet.memory.len() <= 64)
    }));
    Ok(())
}

fn i2c_pages(keys: &mut Keys<'_>, gap: &Gap, pages_read: usize) -> Result<(), FileError> {
    for (number, digits) in keys.take_numbered("Page ") {
        match gap.on_chip(number) {
            Some(page) => {
                keys.sheet.put_unit(page, 4, digits)?;
                if number >= pages_read {
                    keys.sheet.forget(page * 4..(page + 1) * 4);
                }
            }
            None if number < pages_read && digits.contains(|digit: char| !matches!(digit, '0' | ' ')) => {
                keys.image.extras.push((format!("{EXTRA}Page {number}"), digits.into()));
            }
            None => {}
        }
    }
    // There is nothing in the gap to be unread, and Proxmark3 has zeros there too.
    if pages_read > gap.pages.start {
        for offset in gap.pages.start * 4..gap.pages.end * 4 {
            keys.sheet.set(offset, Some(0), None);
        }
    }
    Ok(())
}

fn classic(keys: &mut Keys<'_>) -> Result<(), FileError> {
    keys.set_layout(Layout::Classic);
    keys.take("Data format version");
    let name = keys.take("Mifare Classic type").unwrap_or_default();
    keys.units("Block ", classic::BLOCK)?;
    keys.sheet
        .grow(CLASSIC_SIZES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map_or(0, |(_, size)| *size));
    // Data format 1 has no ??; a bit for each sector says whether its key was found.
    let maps = [keys.bytes("Key A map")?, keys.bytes("Key B map")?];
    for sector in (0..classic::sector_count(keys.sheet.memory.len())).filter(|_| maps.iter().all(|map| map.len() == 8))
    {
        let at = classic::trailer(sector);
        match maps.each_ref().map(|map| map[7 - sector / 8] >> (sector % 8) & 1 != 0) {
            [false, false] => keys.sheet.forget(classic::sector_range(sector)),
            [false, true] => keys.sheet.forget(at..at + 6),
            [true, false] => keys.sheet.forget(at + 10..at + 16),
            [true, true] => {}
        }
    }
    Ok(())
}

fn type5(keys: &mut Keys<'_>, device: &str) -> Result<(), FileError> {
    keys.set_layout(Layout::Type5);
    [("DSFID", Fact::Dsfid), ("AFI", Fact::Afi), ("IC Reference", Fact::IcReference)]
        .into_iter()
        .try_for_each(|(key, fact)| keys.fact(key, fact))?;
    keys.stated_fact("Signature", Fact::Signature)?;
    let blocks = keys.number("Block Count", MOST_UNITS)?;
    keys.image.unit = keys.bytes("Block Size")?.first().map_or(4, |size| usize::from(*size).clamp(1, 32));
    let data = keys.take("Data Content").unwrap_or_default();
    let (count, wanted) = (keys.sheet.append(data)?, blocks.map(|blocks| blocks * keys.image.unit));
    if let Some(wanted) = wanted.filter(|wanted| *wanted != count) {
        return Err(keys
            .sheet
            .error(data, format!("Data Content has {count} bytes, but the block count and size make {wanted}")));
    }
    let mut locks = keys.bytes("Security Status")?;
    if Some(locks.len()) == blocks.map(|blocks| blocks + 1) {
        let bits = locks.remove(0);
        keys.entries.extend(
            [("Lock DSFID", 1), ("Lock AFI", 2)]
                .map(|(key, bit)| (key, if bits & bit == 0 { "false" } else { "true" })),
        );
    }
    keys.image.set_stated_fact(Fact::BlockLocks, &locks);
    let has_subtype = keys.take("Subtype").is_some_and(|subtype| subtype.contains(|digit| digit != '0'));
    keys.entries.retain(|(key, value)| !(matches!(*key, "Lock DSFID" | "Lock AFI") && *value == "false"));
    keys.entries.extend((has_subtype || device.eq_ignore_ascii_case("SLIX")).then_some(("Device type", "SLIX")));
    Ok(())
}

fn felica(keys: &mut Keys<'_>) -> Result<(), FileError> {
    keys.set_layout(Layout::Type3);
    if keys.take("System found").is_some() {
        return Err(FileError::Content(
            "This is a FeliCa Standard card, whose services Tagscope does not decode. It reads FeliCa Lite dumps."
                .into(),
        ));
    }
    ["Data format version", "Manufacture id", "Blocks read"].into_iter().for_each(|key| _ = keys.take(key));
    keys.stated_fact("Manufacture parameter", Fact::Pmm)?;
    let total = keys.number("Blocks total", MOST_UNITS)?.unwrap_or(0);
    for (number, line) in keys.take_numbered("Block ") {
        let (status, data) = line
            .split_at_checked(5)
            .ok_or_else(|| keys.sheet.error(line, "a block has two status bytes and 16 of data"))?;
        keys.sheet.put_unit(number, 16, data)?;
        if status != "00 00" {
            keys.sheet.forget(number * 16..(number + 1) * 16);
        }
    }
    keys.sheet.grow(total * 16);
    Ok(())
}

fn desfire(keys: &mut Keys<'_>) -> Result<(), FileError> {
    keys.set_layout(Layout::Type4);
    keys.fact("PICC Version", Fact::Version)?;
    let is_content = |key: &str| matches!(key.split(' ').collect::<Vec<_>>()[..], ["Application", _, "File", number] if number.parse::<u8>().is_ok());
    let mut files: Vec<_> = keys
        .entries
        .iter()
        .copied()
        .filter(|(key, _)| is_content(key))
        .map(|(key, digits)| (FileRole::Other, key, digits))
        .collect();
    keys.entries.retain(|(key, _)| !is_content(key));
    let mut unread = 0;
    // No key gives a file's ISO name, so the CC is known by its content and the NDEF file by its size.
    let content = |digits: &str| text::parse_hex(digits).unwrap_or_default();
    if let Some((index, cc)) =
        files.iter().enumerate().find_map(|(index, (.., digits))| Some((index, Capabilities::parse(&content(digits))?)))
    {
        files[index].0 = FileRole::Capabilities;
        let application = files[index].1.split(' ').nth(1);
        let mut siblings =
            files.iter_mut().filter(|(role, key, _)| *role == FileRole::Other && key.split(' ').nth(1) == application);
        match siblings.find(|(.., digits)| (cc.file.size..cc.file.size + 32).contains(&content(digits).len())) {
            Some((role, ..)) => *role = FileRole::Ndef,
            None => files.push((FileRole::Ndef, "", "")),
        }
        unread = cc.file.size.min(MOST_UNITS);
    }
    files.sort_by_key(|(role, ..)| *role as u8);
    for (role, name, digits) in files {
        let mut len = keys.sheet.append(digits)?;
        if role == FileRole::Ndef && len == 0 {
            len = unread;
            keys.sheet.grow(keys.sheet.memory.len() + len);
        }
        keys.image.files.push(match role {
            FileRole::Capabilities => TagFile::capabilities(len),
            FileRole::Ndef => TagFile::ndef(len),
            FileRole::Other => TagFile { role, name: name.into(), len },
        });
    }
    keys.image.description = Some("MIFARE DESFire".into());
    Ok(())
}

fn type4(keys: &mut Keys<'_>) -> Result<(), FileError> {
    keys.set_layout(Layout::Type4);
    let size = keys.number("NDEF Data Size", 1 << 24)?;
    let is_data = |key: &str| key.eq_ignore_ascii_case("NDEF Data");
    let rows: Vec<_> = keys.entries.extract_if(.., |(key, _)| is_data(key)).map(|(_, digits)| digits).collect();
    // Forks differ on whether the data starts with the file's length.
    let data: Vec<u8> = rows.iter().flat_map(|row| text::parse_hex(row).unwrap_or_default()).collect();
    if let Some(size) = size.filter(|size| *size != data.len()) {
        let cause = format!("NDEF Data Size says {size} bytes, but the rows hold {}", data.len());
        return Err(keys.sheet.error(rows.last().unwrap_or(&""), cause));
    }
    if data.is_empty() || ndef::starts_like_message(&data) {
        text::to_big_endian(data.len(), 2)
            .into_iter()
            .enumerate()
            .for_each(|(offset, byte)| keys.sheet.set(offset, Some(byte), None));
    }
    rows.into_iter().try_for_each(|row| keys.sheet.append(row).map(drop))
}
