//! Proxmark3's three formats: JSON, binary with a header for some families, and that binary as lines of hex (EML).

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::encoding::lines;
use super::load::Parsed;
use super::sheet::Sheet;
use super::{FileError, Format};
use crate::field::text::{self, reversed};
use crate::tag::family::{classic, type2};
use crate::tag::{Chip, Fact, Image, Layout, factory, recognise};

const HEADER: usize = 56;
const OLD_HEADER: usize = 48;
const MOST_PAGES: usize = 256;
const TYPE5_MEMORY: usize = 175;
const TYPE5_BLOCKS: usize = 160;
const TYPE5_BYTES: usize = 2048;
const EXTRA: &str = "proxmark:";

/// The image in a binary file that has a header, and where its memory starts.
pub(super) fn read_header(bytes: &[u8]) -> Option<(Image, usize)> {
    let has_pages_at = |at: usize| bytes.first() == Some(&0) && bytes.get(at..).is_some_and(type2::check_bytes_hold);
    let has_header_size = bytes.len() > HEADER && bytes.len() == HEADER + 4 * (usize::from(bytes[11]) + 1);
    let has_version = bytes.get(..8).is_some_and(|version| Chip::with_version(version).is_some() || version == [0; 8]);
    let has_version = has_version || bytes.get(HEADER..).is_some_and(type2::has_i2c_header);
    if has_pages_at(HEADER) || (has_header_size && has_version) {
        let mut image = type2_image(bytes, HEADER, 12, bytes[10]);
        for ((counter, tearing), four) in Fact::COUNTERS.into_iter().zip(bytes[44..HEADER].chunks(4)) {
            image.set_stated_fact(counter, &four[..3]);
            image.set_stated_fact(tearing, &four[3..]);
        }
        return Some((image, HEADER));
    }
    if has_pages_at(OLD_HEADER) {
        let mut image = type2_image(bytes, OLD_HEADER, 16, bytes[15]);
        Fact::COUNTERS
            .into_iter()
            .zip(&bytes[10..13])
            .for_each(|((_, tearing), flag)| image.set_stated_fact(tearing, &[*flag]));
        keep_extra(&mut image, "PACK", &text::hex_with(&bytes[13..15], ""));
        return Some((image, OLD_HEADER));
    }
    let is_type5 =
        (TYPE5_MEMORY + TYPE5_BYTES..TYPE5_MEMORY + TYPE5_BYTES + 64).contains(&bytes.len()) && bytes[7] == 0xe0;
    let (unit, blocks) = is_type5.then(|| (usize::from(bytes[12]), usize::from(bytes[13])))?;
    let memory = bytes
        .get(TYPE5_MEMORY..TYPE5_MEMORY + unit * blocks)
        .filter(|_| (1..=32).contains(&unit) && blocks <= TYPE5_BLOCKS)?;
    let mut image = Image { unit, ..Image::new(Layout::Type5, memory.to_vec()) };
    image.set_fact(Fact::Uid, &reversed(&bytes[..8]));
    [(Fact::Dsfid, 8), (Fact::Afi, 10), (Fact::IcReference, 14)]
        .into_iter()
        .for_each(|(fact, at)| image.set_fact(fact, &[bytes[at]]));
    image.set_stated_fact(Fact::BlockLocks, &bytes[15..15 + blocks]);
    let state = TYPE5_MEMORY + TYPE5_BYTES;
    for (key, range) in [
        ("dsfidlock", 9..10),
        ("afilock", 11..12),
        ("random", state..state + 2),
        ("privacypasswd", state + 2..state + 6),
    ] {
        keep_extra(&mut image, key, &text::hex_with(bytes.get(range).unwrap_or_default(), ""));
    }
    Some((image, TYPE5_MEMORY))
}

fn type2_image(bytes: &[u8], start: usize, signature: usize, tbo_1: u8) -> Image {
    let mut image = Image::new(Layout::Type2, bytes[start..].to_vec());
    image.set_stated_fact(Fact::Version, &bytes[..8]);
    image.set_stated_fact(Fact::Signature, &bytes[signature..signature + 32]);
    keep_extra(&mut image, "TBO_0", &text::hex_with(&bytes[8..10], ""));
    keep_extra(&mut image, "TBO_1", &text::spaced(&[tbo_1]));
    image
}

fn keep_extra(image: &mut Image, key: &str, hex: &str) {
    if hex.contains(|digit| digit != '0') {
        image.extras.push((format!("{EXTRA}{key}"), hex.into()));
    }
}

fn extra(image: &Image, key: &str, size: usize) -> Vec<u8> {
    let kept = image.extra(&format!("{EXTRA}{key}")).and_then(|hex| text::parse_hex(hex).ok());
    kept.filter(|bytes| bytes.len() == size).unwrap_or_else(|| vec![0; size])
}

/// `None` unless every line is one page, or every line one block, of a tag.
pub(super) fn read_eml(source: &str) -> Option<Parsed> {
    let rows = || lines(source).map(|(_, line)| line).filter(|line| !line.starts_with('#'));
    let width = rows().next()?.len();
    let mut sheet = Sheet::new(source);
    for row in rows() {
        (matches!(width, 8 | 32) && row.len() == width && sheet.append(row).ok()? * 2 == width).then_some(())?;
    }
    let image = match read_header(sheet.memory.zero_filled()) {
        Some((image, start)) => {
            sheet.drop_front(start);
            image
        }
        None => Image::new(recognise::layout(&sheet.memory, Some(width / 2)), Vec::new()),
    };
    matches!(image.layout, Layout::Type2 | Layout::Classic)
        .then(|| Parsed::from_sheet(Format::ProxmarkEml, image, sheet))
}

#[derive(Deserialize)]
struct Json<'t> {
    #[serde(rename = "FileType")]
    file_type: &'t str,
    #[serde(rename = "Card", default)]
    card: Map<String, Value>,
    #[serde(default, borrow)]
    blocks: BTreeMap<&'t str, &'t str>,
    raw: Option<&'t str>,
}

pub(super) fn read_json(source: &str) -> Result<Parsed, FileError> {
    let json: Json<'_> = serde_json::from_str(source)?;
    let mut sheet = Sheet::new(source);
    let layout = match json.file_type.to_ascii_lowercase().split(' ').next() {
        Some("mfc" | "mfcard") => Layout::Classic,
        Some("mfu") => Layout::Type2,
        Some("15693") => Layout::Type5,
        Some("topaz") => Layout::Type1,
        Some("ndef") => Layout::Message,
        _ if json.raw.is_some() || !json.blocks.is_empty() => Layout::Unknown,
        _ => {
            return Err(FileError::Content(format!(
                "A Proxmark3 \"{}\" file holds no tag memory. Open the dump that was saved with it.",
                json.file_type
            )));
        }
    };
    let mut image = Image::new(layout, Vec::new());
    let first_size = json.blocks.get("0").map(|block| block.len() / 2).filter(|size| (1..=32).contains(size));
    let unit = match layout {
        Layout::Classic | Layout::Type2 | Layout::Type1 => image.unit,
        _ => first_size.unwrap_or(4),
    };
    for (key, digits) in &json.blocks {
        let number: usize = key.parse().map_err(|_| sheet.error(key, format!("\"{key}\" is not a block number")))?;
        if layout == Layout::Message && number + 1 == json.blocks.len() {
            sheet.put(number * unit, digits)?;
        } else {
            sheet.put_unit(number, unit, digits)?;
        }
    }
    sheet.append(json.raw.unwrap_or_default())?;
    read_card(&json.card, &mut image, sheet.memory.len() / unit)?;
    match layout {
        _ if sheet.memory.is_empty() && layout != Layout::Message => {
            return Err(FileError::Content("The file has no \"blocks\". Save the dump again.".into()));
        }
        Layout::Classic => sheet.grow(if Chip::sized(layout, sheet.memory.len()).is_some() {
            0
        } else {
            classic::size_by_sak(&sheet.memory)
        }),
        Layout::Type5 => image.unit = unit,
        // The client saves whatever it read as "ndef", with a TLV or a length in front or without.
        Layout::Unknown | Layout::Message if !sheet.memory.is_empty() => {
            let found = recognise::layout(&sheet.memory, None);
            image = recognise::reinterpreted(&image, if found == Layout::Unknown { layout } else { found });
        }
        _ => {}
    }
    Ok(Parsed::from_sheet(Format::ProxmarkJson, image, sheet))
}

fn read_card(card: &Map<String, Value>, image: &mut Image, blocks: usize) -> Result<(), FileError> {
    for (key, hex) in card.iter().filter_map(|(key, value)| Some((key, value.as_str()?))) {
        let bytes = text::parse_hex(hex)
            .map_err(|cause| FileError::Content(format!("In \"{key}\", {cause}. Correct the value.")))?;
        match key.to_ascii_lowercase().as_str() {
            "uid" if image.layout == Layout::Type5 => image.set_fact(Fact::Uid, &reversed(&bytes)),
            "atqa" => image.set_fact(Fact::Atqa, &reversed(&bytes)),
            "ic" => image.set_fact(Fact::IcReference, &bytes),
            "locks" => image.set_stated_fact(Fact::BlockLocks, &bytes[..blocks.min(bytes.len())]),
            "h0r1" | "hr01" => image.set_fact(Fact::HeaderRom, &bytes),
            "bytesperpage" | "pagescount" | "size" => {}
            name => match Fact::ALL.into_iter().find(|(_, known, _)| *known == name) {
                Some((fact @ (Fact::Sak | Fact::Dsfid | Fact::Afi), ..)) => image.set_fact(fact, &bytes),
                Some((fact, ..)) => image.set_stated_fact(fact, &bytes),
                None => keep_extra(image, key, hex),
            },
        }
    }
    Ok(())
}

pub(super) fn write_bin(image: &Image) -> Result<Vec<u8>, &'static str> {
    let memory = image.memory.zero_filled();
    match image.layout {
        Layout::Classic => Ok(memory.to_vec()),
        Layout::Type2 if (1..=MOST_PAGES).contains(&image.unit_count()) && memory.len().is_multiple_of(type2::PAGE) => {
            let counters = Fact::COUNTERS
                .into_iter()
                .flat_map(|(counter, tearing)| [image.stated_fact(counter, 3), image.stated_fact(tearing, 1)]);
            let head = [
                factory::version_answer(image),
                extra(image, "TBO_0", 2),
                extra(image, "TBO_1", 1),
                vec![(image.unit_count() - 1) as u8],
                image.stated_fact(Fact::Signature, 32),
            ];
            Ok(head.into_iter().chain(counters).chain([memory.to_vec()]).flatten().collect())
        }
        _ => Err("it is for MIFARE Classic, and for Type 2 tags of up to 256 whole pages"),
    }
}

pub(super) fn write_eml(image: &Image) -> Result<String, &'static str> {
    Ok(write_bin(image)?.chunks(image.unit).map(|unit| text::hex_with(unit, "")).collect::<Vec<_>>().join("\n"))
}

pub(super) fn write_json(image: &Image) -> Result<String, &'static str> {
    let (memory, uid) = (image.memory.zero_filled(), image.uid().unwrap_or_default());
    if image.unit_name().is_some() && !memory.len().is_multiple_of(image.unit) {
        return Err("the memory ends in the middle of a page or block");
    }
    let stated = |fact, size| image.stated_fact(fact, size);
    let (file_type, card) = match image.layout {
        Layout::Classic => {
            let (sak, atqa) = factory::type_a_answer(image);
            let mut card = vec![("UID", uid), ("ATQA", reversed(&atqa)), ("SAK", vec![sak])];
            let more = [("ATS", Fact::Ats), ("SIGNATURE", Fact::Signature)];
            card.extend(more.into_iter().filter_map(|(key, fact)| Some((key, image.fact(fact)?.to_vec()))));
            (if card.len() > 3 { "mfc v3" } else { "mfc v2" }, card)
        }
        Layout::Type2 if image.unit_count() <= MOST_PAGES => {
            let mut card = vec![
                ("UID", uid),
                ("Version", factory::version_answer(image)),
                ("TBO_0", extra(image, "TBO_0", 2)),
                ("TBO_1", extra(image, "TBO_1", 1)),
            ];
            card.push(("Signature", stated(Fact::Signature, 32)));
            let keys = [("Counter0", "Tearing0"), ("Counter1", "Tearing1"), ("Counter2", "Tearing2")];
            card.extend(
                keys.into_iter()
                    .zip(Fact::COUNTERS)
                    .flat_map(|(keys, facts)| [(keys.0, stated(facts.0, 3)), (keys.1, stated(facts.1, 1))]),
            );
            ("mfu", card)
        }
        Layout::Type5 if uid.len() != 8 => return Err("it needs a UID, and none is known"),
        Layout::Type5 if image.unit_count() <= TYPE5_BLOCKS && memory.len() <= TYPE5_BYTES => {
            let kept = |key, size| (key, extra(image, key, size));
            let card = vec![
                ("uid", reversed(&stated(Fact::Uid, 8))),
                ("dsfid", stated(Fact::Dsfid, 1)),
                kept("dsfidlock", 1),
                ("afi", stated(Fact::Afi, 1)),
                kept("afilock", 1),
                ("bytesperpage", vec![image.unit as u8]),
                ("pagescount", vec![image.unit_count() as u8]),
                ("ic", stated(Fact::IcReference, 1)),
                ("locks", stated(Fact::BlockLocks, image.unit_count())),
                kept("random", 2),
                kept("privacypasswd", 4),
                kept("state", 1),
            ];
            ("15693 v4", card)
        }
        // The client saves the header ROM under one key and loads it from another.
        Layout::Type1 => (
            "topaz",
            vec![
                ("UID", uid),
                ("H0R1", stated(Fact::HeaderRom, 2)),
                ("HR01", stated(Fact::HeaderRom, 2)),
                ("Size", (memory.len() as u16).to_le_bytes().into()),
            ],
        ),
        Layout::Message => ("ndef", Vec::new()),
        Layout::Type2 | Layout::Type5 => return Err("the memory is larger than its loader takes"),
        _ => ("raw", Vec::new()),
    };
    let upper = |bytes: &[u8]| Value::from(text::hex_with(bytes, ""));
    let mut root = json!({ "Created": "tagscope", "FileType": file_type });
    if !card.is_empty() {
        root["Card"] = card.iter().map(|(key, value)| (*key, upper(value))).collect();
    }
    if file_type == "raw" {
        root["raw"] = upper(memory);
    } else {
        let unit = if image.layout == Layout::Message { 16 } else { image.unit };
        root["blocks"] =
            memory.chunks(unit).enumerate().map(|(number, block)| (number.to_string(), upper(block))).collect();
    }
    if image.layout == Layout::Classic {
        let trailers = classic::sectors(image)
            .filter_map(|sector| Some((sector, memory.get(classic::trailer(sector)..)?.get(..classic::BLOCK)?)));
        let keys = |trailer: &[u8]| json!({ "KeyA": upper(&trailer[..6]), "KeyB": upper(&trailer[10..]), "AccessConditions": upper(&trailer[6..10]) });
        root["SectorKeys"] = trailers.map(|(sector, trailer)| (sector.to_string(), keys(trailer))).collect();
    }
    Ok(format!("{root:#}\n"))
}
