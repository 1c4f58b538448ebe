//! The JSON dump: a `Card` of facts, and numbered `blocks`.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{MOST_PAGES, TYPE5_BLOCKS, TYPE5_BYTES, extra, hex, keep_extra};
use crate::field::text::{self, reversed};
use crate::file::dump::fact_with_key;
use crate::file::load::Parsed;
use crate::file::sheet::Sheet;
use crate::file::{COUNTER_SIZE, FileError, Format, KEY_B, LARGEST_BLOCK, SIGNATURE_SIZE};
use crate::tag::family::classic;
use crate::tag::{Chip, Fact, Image, Layout, factory, recognise};

/// The block size where the first block does not show one.
const USUAL_BLOCK: usize = 4;
/// The client cuts a bare message into blocks of this size.
const MESSAGE_BLOCK: usize = 16;
const TYPE5_UID_SIZE: usize = 8;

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

impl Json<'_> {
    fn layout(&self) -> Result<Layout, FileError> {
        let file_type = self.file_type.to_ascii_lowercase();
        let family = file_type.split(' ').next().unwrap_or_default();
        match family {
            "mfc" | "mfcard" => Ok(Layout::Classic),
            "mfu" => Ok(Layout::Type2),
            "15693" => Ok(Layout::Type5),
            "topaz" => Ok(Layout::Type1),
            "ndef" => Ok(Layout::Message),
            _ if self.raw.is_some() || !self.blocks.is_empty() => Ok(Layout::Unknown),
            _ => Err(FileError::Content(format!(
                "A Proxmark3 \"{}\" file holds no tag memory. Open the dump that was saved with it.",
                self.file_type
            ))),
        }
    }

    fn block_size(&self) -> usize {
        let size = self.blocks.get("0").map_or(0, |digits| digits.len() / 2);
        if (1..=LARGEST_BLOCK).contains(&size) { size } else { USUAL_BLOCK }
    }

    fn read_memory(&self, sheet: &mut Sheet<'_>, layout: Layout, unit: usize) -> Result<(), FileError> {
        for (key, digits) in &self.blocks {
            let Ok(number) = key.parse::<usize>() else {
                return Err(sheet.error(key, format!("\"{key}\" is not a block number")));
            };
            let may_be_short = layout == Layout::Message && number + 1 == self.blocks.len();
            if may_be_short {
                sheet.put(number * unit, digits)?;
            } else {
                sheet.put_unit(number, unit, digits)?;
            }
        }
        if let Some(raw) = self.raw {
            sheet.append(raw)?;
        }
        Ok(())
    }
}

pub(in crate::file) fn read(source: &str) -> Result<Parsed, FileError> {
    let json: Json<'_> = serde_json::from_str(source)?;
    let layout = json.layout()?;
    let mut image = Image::new(layout, Vec::new());
    let unit = match layout {
        Layout::Classic | Layout::Type2 | Layout::Type1 => image.unit,
        _ => json.block_size(),
    };
    let mut sheet = Sheet::new(source);
    json.read_memory(&mut sheet, layout, unit)?;
    read_card(&json.card, &mut image, sheet.memory.len() / unit)?;
    if sheet.memory.is_empty() && layout != Layout::Message {
        return Err(FileError::Content("The file has no \"blocks\". Save the dump again.".into()));
    }
    match layout {
        Layout::Classic if Chip::sized(layout, sheet.memory.len()).is_none() => {
            sheet.grow(classic::size_by_sak(&sheet.memory));
        }
        Layout::Type5 => image.unit = unit,
        // The client saves whatever it read as "ndef", with a TLV or a length in front or without.
        Layout::Unknown | Layout::Message if !sheet.memory.is_empty() => {
            let found = recognise::layout(&sheet.memory, None);
            let likeliest = if found == Layout::Unknown { layout } else { found };
            image = recognise::reinterpreted(&image, likeliest);
        }
        _ => {}
    }
    Ok(Parsed::from_sheet(Format::ProxmarkJson, image, sheet))
}

fn read_card(card: &Map<String, Value>, image: &mut Image, blocks: usize) -> Result<(), FileError> {
    for (key, value) in card {
        let Some(digits) = value.as_str() else { continue };
        let invalid = |cause| FileError::Content(format!("In \"{key}\", {cause}. Correct the value."));
        let bytes = text::parse_hex(digits).map_err(invalid)?;
        match key.to_ascii_lowercase().as_str() {
            "uid" if image.layout == Layout::Type5 => image.set_fact(Fact::Uid, &reversed(&bytes)),
            "atqa" => image.set_fact(Fact::Atqa, &reversed(&bytes)),
            "ic" => image.set_fact(Fact::IcReference, &bytes),
            "locks" => image.set_stated_fact(Fact::BlockLocks, &bytes[..blocks.min(bytes.len())]),
            "h0r1" | "hr01" => image.set_fact(Fact::HeaderRom, &bytes),
            "bytesperpage" | "pagescount" | "size" => {}
            name => match fact_with_key(name) {
                Some(fact @ (Fact::Sak | Fact::Dsfid | Fact::Afi)) => image.set_fact(fact, &bytes),
                Some(fact) => image.set_stated_fact(fact, &bytes),
                None => keep_extra(image, key, digits),
            },
        }
    }
    Ok(())
}

/// What a file says besides the memory.
struct Head {
    file_type: &'static str,
    card: Map<String, Value>,
}

impl Head {
    const RAW: &str = "raw";

    fn new(file_type: &'static str) -> Self {
        Self { file_type, card: Map::new() }
    }

    fn of(image: &Image) -> Result<Self, &'static str> {
        const TOO_LARGE: &str = "the memory is larger than its loader takes";
        let uid = image.uid().unwrap_or_default();
        match image.layout {
            Layout::Classic => Ok(Self::classic(image, &uid)),
            Layout::Type2 if image.unit_count() > MOST_PAGES => Err(TOO_LARGE),
            Layout::Type2 => Ok(Self::type2(image, &uid)),
            Layout::Type5 if uid.len() != TYPE5_UID_SIZE => Err("it needs a UID, and none is known"),
            Layout::Type5 if image.unit_count() > TYPE5_BLOCKS || image.memory.len() > TYPE5_BYTES => Err(TOO_LARGE),
            Layout::Type5 => Ok(Self::type5(image)),
            Layout::Type1 => Ok(Self::type1(image, &uid)),
            Layout::Message => Ok(Self::new("ndef")),
            _ => Ok(Self::new(Self::RAW)),
        }
    }

    fn add(&mut self, key: &str, value: &[u8]) {
        self.card.insert(key.into(), hex(value).into());
    }

    fn add_extra(&mut self, key: &str, image: &Image, size: usize) {
        self.add(key, &extra(image, key, size));
    }

    fn classic(image: &Image, uid: &[u8]) -> Self {
        let (sak, atqa) = factory::type_a_answer(image);
        let mut head = Self::new("mfc v2");
        head.add("UID", uid);
        head.add("ATQA", &reversed(&atqa));
        head.add("SAK", &[sak]);
        for (key, fact) in [("ATS", Fact::Ats), ("SIGNATURE", Fact::Signature)] {
            if let Some(value) = image.fact(fact) {
                head.file_type = "mfc v3";
                head.add(key, value);
            }
        }
        head
    }

    fn type2(image: &Image, uid: &[u8]) -> Self {
        let mut head = Self::new("mfu");
        head.add("UID", uid);
        head.add("Version", &factory::version_answer(image));
        head.add_extra("TBO_0", image, 2);
        head.add_extra("TBO_1", image, 1);
        head.add("Signature", &image.stated_fact(Fact::Signature, SIGNATURE_SIZE));
        for (index, (counter, tearing)) in Fact::COUNTERS.into_iter().enumerate() {
            head.add(&format!("Counter{index}"), &image.stated_fact(counter, COUNTER_SIZE));
            head.add(&format!("Tearing{index}"), &image.stated_fact(tearing, 1));
        }
        head
    }

    fn type5(image: &Image) -> Self {
        let mut head = Self::new("15693 v4");
        head.add("uid", &reversed(&image.stated_fact(Fact::Uid, TYPE5_UID_SIZE)));
        head.add("dsfid", &image.stated_fact(Fact::Dsfid, 1));
        head.add_extra("dsfidlock", image, 1);
        head.add("afi", &image.stated_fact(Fact::Afi, 1));
        head.add_extra("afilock", image, 1);
        head.add("bytesperpage", &[image.unit as u8]);
        head.add("pagescount", &[image.unit_count() as u8]);
        head.add("ic", &image.stated_fact(Fact::IcReference, 1));
        head.add("locks", &image.stated_fact(Fact::BlockLocks, image.unit_count()));
        head.add_extra("random", image, 2);
        head.add_extra("privacypasswd", image, 4);
        head.add_extra("state", image, 1);
        head
    }

    fn type1(image: &Image, uid: &[u8]) -> Self {
        let header_rom = image.stated_fact(Fact::HeaderRom, 2);
        let size = image.memory.len() as u16;
        let mut head = Self::new("topaz");
        head.add("UID", uid);
        // The client saves the header ROM under one key and loads it from another.
        head.add("H0R1", &header_rom);
        head.add("HR01", &header_rom);
        head.add("Size", &size.to_le_bytes());
        head
    }
}

pub(in crate::file) fn write(image: &Image) -> Result<String, &'static str> {
    let memory = image.memory.zero_filled();
    if image.unit_name().is_some() && !memory.len().is_multiple_of(image.unit) {
        return Err("the memory ends in the middle of a page or block");
    }
    let head = Head::of(image)?;
    let mut root = json!({ "Created": "tagscope", "FileType": head.file_type });
    if !head.card.is_empty() {
        root["Card"] = head.card.into();
    }
    if head.file_type == Head::RAW {
        root["raw"] = hex(memory).into();
    } else {
        root["blocks"] = blocks(image);
    }
    if image.layout == Layout::Classic {
        root["SectorKeys"] = sector_keys(image);
    }
    Ok(format!("{root:#}\n"))
}

fn blocks(image: &Image) -> Value {
    let unit = if image.layout == Layout::Message { MESSAGE_BLOCK } else { image.unit };
    let blocks = image.memory.zero_filled().chunks(unit);
    blocks.enumerate().map(|(number, block)| (number.to_string(), hex(block))).collect()
}

fn sector_keys(image: &Image) -> Value {
    let memory = image.memory.zero_filled();
    let mut sectors = Map::new();
    for sector in classic::sectors(image) {
        let start = classic::trailer(sector);
        let Some(trailer) = memory.get(start..start + classic::BLOCK) else { continue };
        let keys = json!({
            "KeyA": hex(&trailer[..classic::ACCESS]),
            "KeyB": hex(&trailer[KEY_B..]),
            "AccessConditions": hex(&trailer[classic::ACCESS..KEY_B]),
        });
        sectors.insert(sector.to_string(), keys);
    }
    sectors.into()
}
