//! The JSON that the Chameleon Ultra's app saves for a card.

use serde::Deserialize;
use serde_json::Value;

use super::load::Parsed;
use super::{COUNTER_SIZE, FileError, Format};
use crate::field::text;
use crate::tag::{Chip, Fact, Image};

const CHIPS: [(u32, &str); 13] = [
    (1000, "Mini"),
    (1001, "Classic 1K"),
    (1002, "Classic 2K"),
    (1003, "Classic 4K"),
    (1100, "NTAG213"),
    (1101, "NTAG215"),
    (1102, "NTAG216"),
    (1103, "Ultralight"),
    (1104, "Ultralight C"),
    (1105, "Ultralight EV1 11"),
    (1106, "Ultralight EV1 21"),
    (1107, "NTAG210"),
    (1108, "NTAG212"),
];

#[derive(Default, Deserialize)]
#[serde(default)]
struct Card {
    uid: String,
    tag: u32,
    sak: Option<u8>,
    atqa: Vec<u8>,
    ats: Vec<u8>,
    data: Vec<Vec<u8>>,
    extra: Extra,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Extra {
    ultralight_signature: Vec<u8>,
    ultralight_version: Vec<u8>,
    ultralight_counters: Vec<u32>,
}

pub(super) fn read(source: &str) -> Result<Parsed, FileError> {
    let card = parse(source)?;
    let Some(chip) = text::name_of(&CHIPS, card.tag).and_then(Chip::named) else {
        let advice = format!("Chameleon tag type {} is not an NFC tag. Export a MIFARE or NTAG card.", card.tag);
        return Err(FileError::Content(advice));
    };
    let mut image = Image { chip: Some(chip), ..Image::new(chip.layout(), Vec::new()) };
    read_memory(&card, chip, &mut image)?;
    read_facts(&card, &mut image);
    Ok(Parsed::new(Format::Chameleon, image))
}

fn parse(source: &str) -> Result<Card, FileError> {
    let mut card: Value = serde_json::from_str(source)?;
    drop_nulls(&mut card);
    if let Some(extra) = card.get_mut("extra") {
        drop_nulls(extra);
    }
    let invalid =
        |error| FileError::Content(format!("The Chameleon card is not as expected ({error}). Export it again."));
    serde_json::from_value(card).map_err(invalid)
}

/// The app writes null for what a card does not have.
fn drop_nulls(object: &mut Value) {
    if let Some(keys) = object.as_object_mut() {
        keys.retain(|_, value| !value.is_null());
    }
}

fn read_memory(card: &Card, chip: &Chip, image: &mut Image) -> Result<(), FileError> {
    let used = card.data.iter().rposition(|unit| !unit.is_empty()).map_or(0, |last| last + 1);
    image.memory.resize(chip.size.max(used * image.unit));
    for (number, unit) in card.data.iter().enumerate() {
        if unit.is_empty() {
            continue;
        }
        if unit.len() != image.unit {
            let size = text::count(unit.len(), "byte");
            return Err(FileError::Content(format!(
                "Entry {number} of \"data\" has {size} where {} belong. Export the card again.",
                image.unit
            )));
        }
        image.memory.write(number * image.unit, unit);
    }
    Ok(())
}

fn read_facts(card: &Card, image: &mut Image) {
    let uid = text::parse_hex(&card.uid).unwrap_or_default();
    image.set_fact(Fact::Uid, &uid);
    image.set_fact(Fact::Sak, card.sak.as_slice());
    image.set_fact(Fact::Atqa, &card.atqa);
    image.set_fact(Fact::Ats, &card.ats);
    image.set_stated_fact(Fact::Signature, &card.extra.ultralight_signature);
    image.set_stated_fact(Fact::Version, &card.extra.ultralight_version);
    for ((counter, _), value) in Fact::COUNTERS.into_iter().zip(&card.extra.ultralight_counters) {
        image.set_stated_fact(counter, &value.to_le_bytes()[..COUNTER_SIZE]);
    }
}
