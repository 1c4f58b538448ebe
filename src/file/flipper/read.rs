//! Reading versions 2 to 4.

use super::i2c::Gap;
use super::keys::Keys;
use super::{CLASSIC_SIZES, EXTRA, Entry, MOST_UNITS, TYPE2_MODELS, TYPE5_FACTS, TYPE5_LOCKS, desfire};
use crate::field::text;
use crate::file::encoding::lines;
use crate::file::load::Parsed;
use crate::file::{COUNTER_SIZE, FileError, KEY_B, LARGEST_BLOCK, LENGTH_FIELD};
use crate::ndef;
use crate::tag::family::type2::PAGE;
use crate::tag::family::{classic, type3};
use crate::tag::{Chip, Fact, Layout};

const OLDEST: usize = 2;
const NEWEST: usize = 4;
const HIGHEST_VERSION: usize = 9999;
const HIGHEST_COUNT: usize = 0xff_ffff;
const LARGEST_NDEF_DATA: usize = 1 << 24;
const ST25TB_BLOCK: usize = 4;
const USUAL_TYPE5_BLOCK: usize = 4;
/// The status that stands before a FeliCa block that was read.
const FELICA_SUCCESS: &str = "00 00";

pub(in crate::file) fn read(source: &str) -> Result<Parsed, FileError> {
    // Its directory tree is no list of keys, so this comes first.
    if lines(source).any(|(_, line)| line.starts_with("System found:")) {
        return Err(FileError::Content(
            "This is a FeliCa Standard card, whose services Tagscope does not decode. It reads FeliCa Lite dumps."
                .into(),
        ));
    }
    let mut keys = Keys::parse(source)?;
    let version = file_version(&mut keys)?;
    keys.fact("UID", Fact::Uid)?;
    keys.fact("SAK", Fact::Sak)?;
    let mut atqa = keys.bytes("ATQA")?;
    if version == OLDEST {
        atqa.reverse();
    }
    keys.image.set_fact(Fact::Atqa, &atqa);
    device(&mut keys)?;
    Ok(keys.finish())
}

/// Refuses any file that is not an NFC dump of a version that we read.
fn file_version(keys: &mut Keys<'_>) -> Result<usize, FileError> {
    let file_type = keys.take("Filetype").unwrap_or_default();
    if !file_type.eq_ignore_ascii_case("Flipper NFC device") {
        return Err(FileError::Content(format!(
            "This is a \"{file_type}\" file, not an NFC dump. Save the tag in the Flipper's NFC app."
        )));
    }
    let version = keys.number("Version", HIGHEST_VERSION)?.unwrap_or(0);
    if !(OLDEST..=NEWEST).contains(&version) {
        return Err(FileError::Content(format!(
            "Flipper file version {version} is not one that Tagscope reads (2 to 4). Save the tag again."
        )));
    }
    Ok(version)
}

fn device(keys: &mut Keys<'_>) -> Result<(), FileError> {
    let device = keys.take("Device type").unwrap_or_default();
    match device.to_ascii_lowercase().as_str() {
        name if name.starts_with("ntag") || name.contains("ultralight") => type2(keys, device),
        "mifare classic" => classic(keys),
        "iso15693" | "iso15693-3" | "slix" => type5(keys, device),
        "felica" => felica(keys),
        "mifare desfire" => desfire::read(keys),
        "type 4 tag" => type4(keys),
        name => {
            keys.image.description = Some(format!("{device} card"));
            if name == "st25tb" {
                keys.units("Block ", ST25TB_BLOCK)?;
            }
            Ok(())
        }
    }
}

fn type2(keys: &mut Keys<'_>, device: &str) -> Result<(), FileError> {
    keys.set_layout(Layout::Type2);
    keys.take("Data format version");
    let name = keys.take("NTAG/Ultralight type").unwrap_or(device);
    let model = TYPE2_MODELS.iter().find(|model| model.name.eq_ignore_ascii_case(name));
    let named = model.and_then(|model| Chip::named(model.chip));
    keys.stated_fact("Signature", Fact::Signature)?;
    keys.stated_fact("Mifare version", Fact::Version)?;
    for (index, (counter, tearing)) in Fact::COUNTERS.into_iter().enumerate() {
        let value = keys.number(&format!("Counter {index}"), HIGHEST_COUNT)?.unwrap_or(0);
        keys.image.set_stated_fact(counter, &value.to_le_bytes()[..COUNTER_SIZE]);
        keys.stated_fact(&format!("Tearing {index}"), tearing)?;
    }
    type2_pages(keys, &Gap::of(named))?;
    keys.drop_default("Failed authentication attempts", "0");
    keys.image.chip = type2_chip(keys, named);
    Ok(())
}

fn type2_pages(keys: &mut Keys<'_>, gap: &Gap) -> Result<(), FileError> {
    let total = keys.number("Pages total", MOST_UNITS)?;
    let read = keys.number("Pages read", MOST_UNITS)?;
    if !gap.pages.is_empty() && total == Some(gap.pages_in_file()) {
        return i2c_pages(keys, gap, read.unwrap_or(usize::MAX));
    }
    keys.units("Page ", PAGE)?;
    if let Some(total) = total {
        keys.sheet.grow(total * PAGE);
    }
    if let Some(read) = read {
        keys.sheet.forget(read * PAGE..usize::MAX);
    }
    Ok(())
}

/// The chip that the version gives, or else the one that the file names, if the memory could be that chip's.
fn type2_chip(keys: &Keys<'_>, named: Option<&'static Chip>) -> Option<&'static Chip> {
    const ULTRALIGHT_SIZE: usize = 16 * PAGE;
    /// A file may list a few pages more than its chip has.
    const SLACK: usize = 20 * PAGE;
    let size = keys.sheet.memory.len();
    if let Some(version) = keys.image.fact(Fact::Version)
        && let Some(chip) = Chip::with_version(version)
        && chip.size == size
    {
        return Some(chip);
    }
    let chip = named?;
    // Flipper calls every chip that it cannot identify an Ultralight.
    let is_stand_in = chip.size <= ULTRALIGHT_SIZE && size > ULTRALIGHT_SIZE;
    (size < chip.size + SLACK && !is_stand_in).then_some(chip)
}

fn i2c_pages(keys: &mut Keys<'_>, gap: &Gap, pages_read: usize) -> Result<(), FileError> {
    for (number, digits) in keys.take_numbered("Page ") {
        let was_read = number < pages_read;
        if let Some(page) = gap.on_chip(number) {
            keys.sheet.put_unit(page, PAGE, digits)?;
            if !was_read {
                keys.sheet.forget_unit(page, PAGE);
            }
        } else if was_read && digits.contains(|digit: char| !matches!(digit, '0' | ' ')) {
            keys.image.extras.push((format!("{EXTRA}Page {number}"), digits.into()));
        }
    }
    // There is nothing in the gap to be unread, and Proxmark3 has zeros there too.
    if pages_read > gap.pages.start {
        for offset in gap.pages.start * PAGE..gap.pages.end * PAGE {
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
    if let Some((_, size)) = CLASSIC_SIZES.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        keys.sheet.grow(size);
    }
    forget_keys_not_found(keys)
}

/// Data format 1 has no ??; a bit for each sector says whether its key was found.
fn forget_keys_not_found(keys: &mut Keys<'_>) -> Result<(), FileError> {
    const MAP_SIZE: usize = 8;
    let map_a = keys.bytes("Key A map")?;
    let map_b = keys.bytes("Key B map")?;
    if map_a.len() != MAP_SIZE || map_b.len() != MAP_SIZE {
        return Ok(());
    }
    for sector in 0..classic::sector_count(keys.sheet.memory.len()) {
        // A map is one big-endian number.
        let byte = MAP_SIZE - 1 - sector / 8;
        let bit = 1 << (sector % 8);
        let has_key_a = map_a[byte] & bit != 0;
        let has_key_b = map_b[byte] & bit != 0;
        let trailer = classic::trailer(sector);
        if !has_key_a && !has_key_b {
            keys.sheet.forget(classic::sector_range(sector));
        } else if !has_key_a {
            keys.sheet.forget(trailer..trailer + classic::ACCESS);
        } else if !has_key_b {
            keys.sheet.forget(trailer + KEY_B..trailer + classic::BLOCK);
        }
    }
    Ok(())
}

fn type5(keys: &mut Keys<'_>, device: &str) -> Result<(), FileError> {
    keys.set_layout(Layout::Type5);
    for (key, fact) in TYPE5_FACTS {
        keys.fact(key, fact)?;
    }
    keys.stated_fact("Signature", Fact::Signature)?;
    let blocks = keys.number("Block Count", MOST_UNITS)?;
    type5_memory(keys, blocks)?;
    type5_locks(keys, blocks)?;
    let has_subtype = keys.take("Subtype").is_some_and(|subtype| subtype.contains(|digit| digit != '0'));
    if has_subtype || device.eq_ignore_ascii_case("SLIX") {
        keys.entries.push(Entry { key: "Device type", value: "SLIX" });
    }
    Ok(())
}

fn type5_memory(keys: &mut Keys<'_>, blocks: Option<usize>) -> Result<(), FileError> {
    keys.image.unit = match keys.bytes("Block Size")?.first() {
        Some(size) => usize::from(*size).clamp(1, LARGEST_BLOCK),
        None => USUAL_TYPE5_BLOCK,
    };
    let data = keys.take("Data Content").unwrap_or_default();
    let count = keys.sheet.append(data)?;
    let Some(blocks) = blocks else { return Ok(()) };
    let wanted = blocks * keys.image.unit;
    if count != wanted {
        let cause = format!("Data Content has {count} bytes, but the block count and size make {wanted}");
        return Err(keys.sheet.error(data, cause));
    }
    Ok(())
}

fn type5_locks(keys: &mut Keys<'_>, blocks: Option<usize>) -> Result<(), FileError> {
    let mut locks = keys.bytes("Security Status")?;
    let has_leading_byte = blocks.is_some_and(|blocks| locks.len() == blocks + 1);
    if has_leading_byte {
        let bits = locks.remove(0);
        for (key, bit) in TYPE5_LOCKS {
            if bits & bit != 0 {
                keys.entries.push(Entry { key, value: "true" });
            }
        }
    }
    keys.image.set_stated_fact(Fact::BlockLocks, &locks);
    for (key, _) in TYPE5_LOCKS {
        keys.drop_default(key, "false");
    }
    Ok(())
}

fn felica(keys: &mut Keys<'_>) -> Result<(), FileError> {
    keys.set_layout(Layout::Type3);
    keys.take("Data format version");
    keys.take("Manufacture id");
    keys.take("Blocks read");
    keys.stated_fact("Manufacture parameter", Fact::Pmm)?;
    let total = keys.number("Blocks total", MOST_UNITS)?.unwrap_or(0);
    for (number, line) in keys.take_numbered("Block ") {
        let Some((status, data)) = line.split_at_checked(FELICA_SUCCESS.len()) else {
            return Err(keys.sheet.error(line, "a block has two status bytes and 16 of data"));
        };
        keys.sheet.put_unit(number, type3::BLOCK, data)?;
        if status != FELICA_SUCCESS {
            keys.sheet.forget_unit(number, type3::BLOCK);
        }
    }
    keys.sheet.grow(total * type3::BLOCK);
    Ok(())
}

fn type4(keys: &mut Keys<'_>) -> Result<(), FileError> {
    keys.set_layout(Layout::Type4);
    let size = keys.number("NDEF Data Size", LARGEST_NDEF_DATA)?;
    let rows = keys.take_all(|key| key.eq_ignore_ascii_case("NDEF Data"));
    let data: Vec<u8> = rows.iter().flat_map(|row| text::parse_hex(row.value).unwrap_or_default()).collect();
    if let Some(size) = size
        && size != data.len()
    {
        let last_row = rows.last().map_or("", |row| row.value);
        let cause = format!("NDEF Data Size says {size} bytes, but the rows hold {}", data.len());
        return Err(keys.sheet.error(last_row, cause));
    }
    // Forks differ on whether the data starts with the file's length.
    if data.is_empty() || ndef::starts_like_message(&data) {
        let length = text::to_big_endian(data.len(), LENGTH_FIELD);
        for (offset, byte) in length.into_iter().enumerate() {
            keys.sheet.set(offset, Some(byte), None);
        }
    }
    for row in rows {
        keys.sheet.append(row.value)?;
    }
    Ok(())
}
