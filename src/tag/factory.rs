//! Chips as they leave the factory, and what formatting makes of a blank one.

use std::sync::LazyLock;

use super::chip::{CHIPS, Clue, Config, Family, Mirroring, NXP, ST, Type2, Type4};
use super::layout::access::{FACTORY_KEY, Key, MAD_KEY, NDEF_KEY};
use super::layout::type4::Capabilities;
use super::layout::{classic, mad, type2, type2_config, type3, type5};
use super::tlv::{NDEF, TERMINATOR};
use super::{Analysis, Chip, Fact, Image, Layout, TagFile};

const EMPTY_MESSAGE: [u8; 3] = [NDEF, 0, TERMINATOR];
const SIZE_NOT_KNOWN: &str =
    "the size of its user memory is not known: its chip is in no table, or a password or the reader hides part of it";
const TOPAZ_512_TLVS: [u8; 10] = [1, 3, 0xf2, 0x30, 0x33, 2, 3, 0xf0, 2, 3];
const LITE_S_ATTRIBUTE: [u8; 16] = [0x10, 4, 1, 0, 13, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0];

/// A chip with nothing written to it. `serial` makes up the end of its UID.
pub(crate) fn blank(chip: &'static Chip, serial: u32) -> Image {
    let mut image = Image { chip: Some(chip), ..Image::new(chip.layout(), vec![0; chip.size]) };
    let [a, b, c, d] = serial.to_be_bytes();
    let uid = match &chip.family {
        Family::Type1 => {
            image.memory.write(0, &[1, 0, 0, a, b, c, d]);
            return image;
        }
        Family::Type2(spec) => blank_type2(&mut image, spec, [a, b, c, d]),
        Family::Classic => {
            let (sak, atqa) = classic_answer(chip.size);
            image.memory.write(0, &[a, b, c, d, a ^ b ^ c ^ d, sak, atqa[1], atqa[0]]);
            for sector in classic::sectors(&image) {
                image
                    .memory
                    .write(classic::trailer(sector), &trailer(FACTORY_KEY, [0xff, 0x07, 0x80, 0x69], FACTORY_KEY));
            }
            vec![a, b, c, d]
        }
        Family::Type3 => vec![1, 0x2e, 0, 0, a, b, c, d],
        Family::Type4(spec) => {
            image.memory.resize(0);
            match spec {
                Type4::StProduct(products) => vec![ST, products[0], a, b, c, d, 0x80],
                _ => vec![NXP, 0, a, b, c, d, 0x80],
            }
        }
        Family::Type5(spec) => [&[0xe0], &spec.product[0][..], &[spec.variant.bits, a, b, c, d]].concat(),
    };
    image.set_fact(Fact::Uid, &uid);
    image
}

/// Fills in the header and the configuration, and gives the UID.
fn blank_type2(image: &mut Image, spec: &Type2, serial: [u8; 4]) -> Vec<u8> {
    let maker = if let Clue::MakerAndCc(maker) = spec.clue { maker } else { NXP };
    let uid = [&[maker, 0], &serial[..], &[0x80]].concat();
    image.memory.scatter(&type2::uid_ranges(image), &uid);
    if spec.config == Config::I2c {
        image.memory.write(uid.len(), &type2::I2C_INTERNAL);
    } else if let Some(head) = image.memory.array(0) {
        for (offset, byte) in type2::check_bytes(&head) {
            image.memory.write(offset, &[byte]);
        }
        image.memory.write(9, &[0x48]);
    }
    let at = spec.config_start();
    match spec.config {
        Config::Password(mirroring) => {
            let modulation = if mirroring == Mirroring::Uid { 0 } else { 4 };
            let card_type = if spec.is_ultralight_ev1() { 5 } else { 0 };
            image.memory.write(at, &[modulation, 0, 0, 0xff, 0, card_type]);
            image.memory.write(at + type2_config::PWD, &type2_config::FACTORY_PASSWORD);
        }
        Config::I2c if spec.is_i2c_plus() => image.memory.write(at + type2_config::AUTH0, &[0xff]),
        Config::Aes => image.memory.write(at + type2_config::AUTH0, &[0x3c]),
        Config::TripleDes => image.memory.write(at + type2::PAGE, &[0x30]),
        _ => {}
    }
    image.set_fact(Fact::Version, &spec.version_answer().unwrap_or_default());
    uid
}

/// The SAK and the ATQA, high byte first: as read, or else as the chip's kind implies.
pub(crate) fn type_a_answer(image: &Image) -> (u8, [u8; 2]) {
    let (sak, mut atqa) =
        if image.layout == Layout::Classic { classic_answer(image.memory.len()) } else { (0, [0, 4]) };
    atqa[1] |= if image.uid().is_some_and(|uid| uid.len() == 7) { 0x40 } else { 0 };
    let read_atqa = image.fact(Fact::Atqa).and_then(|atqa| atqa.try_into().ok());
    (image.fact(Fact::Sak).and_then(<[u8]>::first).copied().unwrap_or(sak), read_atqa.unwrap_or(atqa))
}

/// The GET_VERSION answer: as read, or else as the chip implies, or zeros.
pub(crate) fn version_answer(image: &Image) -> Vec<u8> {
    let implied = image.chip.and_then(Chip::type2).and_then(|spec| spec.version_answer());
    implied.filter(|_| image.fact(Fact::Version).is_none()).unwrap_or_else(|| image.stated_fact(Fact::Version, 8))
}

fn classic_answer(size: usize) -> (u8, [u8; 2]) {
    match size {
        320 => (0x09, [0, 4]),
        4096 => (0x18, [0, 2]),
        _ => (0x08, [0, 4]),
    }
}

fn trailer(key_a: Key, access_and_gpb: [u8; 4], key_b: Key) -> Vec<u8> {
    [&key_a[..], &access_and_gpb, &key_b].concat()
}

/// The tag once it is formatted and empty, or why that cannot be done.
pub(crate) fn formatted(image: &Image) -> Result<Image, &'static str> {
    let mut image = image.clone();
    match (image.layout, image.chip) {
        (Layout::Type2, chip) => {
            // A wrong size in the CC could never be corrected.
            let spec = chip.and_then(Chip::type2).ok_or(SIZE_NOT_KNOWN)?;
            let cc = [0xe1, 0x10, spec.cc_size, 0];
            let old: [u8; 4] = image.memory.array(type2::CC).ok_or("page 3 was not read")?;
            if old.iter().zip(cc).any(|(old, new)| old & !new != 0) {
                return Err("page 3 already has other bits set, and they can never be cleared");
            }
            image.memory.write(type2::CC, &[&cc[..], spec.lead, &EMPTY_MESSAGE].concat());
        }
        (Layout::Type5, _) => image.memory.write(0, &[&type5::blank_cc(&image)[..], &EMPTY_MESSAGE].concat()),
        (Layout::Classic, _) => format_classic(&mut image)?,
        (Layout::Type4, Some(chip)) if image.files.is_empty() => {
            let cc = Capabilities::encode_default(chip.size);
            image.files = vec![TagFile::capabilities(cc.len()), TagFile::ndef(chip.size)];
            image.memory = [cc, vec![0; chip.size]].concat().into();
        }
        (Layout::Type3, Some(_)) => {
            image.memory.write(0, &type3::attribute(&LITE_S_ATTRIBUTE, type3::Writing::Done, 0))
        }
        (Layout::Type1, Some(chip)) => {
            let lead: &[u8] = if chip.size > 120 { &TOPAZ_512_TLVS } else { &[] };
            image.memory.write(8, &[&[0xe1, 0x10, (chip.size / 8 - 1) as u8, 0], lead, &EMPTY_MESSAGE].concat());
        }
        _ => return Err("it is not a chip whose format Tagscope knows"),
    }
    Ok(image)
}

fn format_classic(image: &mut Image) -> Result<(), &'static str> {
    let entries = mad::announced(&image.memory).unwrap_or_default().iter();
    let mut entries = entries.flat_map(|directory| directory.sectors.clone().map(|sector| directory.entry(sector)));
    if entries.any(|entry| !matches!(image.memory.array(entry), Some(mad::FREE_ID | mad::BEYOND_ID))) {
        return Err("its sector directory belongs to other applications");
    }
    let sectors = classic::sectors(image);
    let directories = &mad::DIRECTORIES[..if sectors.end > 16 { 2 } else { 1 }];
    for sector in sectors.clone() {
        let at = classic::trailer(sector);
        image
            .memory
            .get(classic::data_range(sector))
            .ok_or("not every sector opens with a published key or one of yours")?;
        let (key_a, settings) = match sector {
            0 | 16 => (MAD_KEY, [0x78, 0x77, 0x88, 0xc0 | directories.len() as u8]),
            _ => (NDEF_KEY, [0x7f, 0x07, 0x88, 0x40]),
        };
        // A sector that an interrupted run has done is left alone: its key B can no longer be read.
        if image.memory.get(at..at + 10) != Some(&[&key_a[..], &settings].concat()) {
            let key_b = image.memory.array(at + 10).unwrap_or(FACTORY_KEY);
            image.memory.write(at, &trailer(key_a, settings, key_b));
        }
    }
    for directory in directories {
        let ids = directory
            .sectors
            .clone()
            .flat_map(|sector| if sectors.contains(&sector) { mad::NDEF_ID } else { mad::BEYOND_ID });
        let listing: Vec<u8> = [1].into_iter().chain(ids).collect();
        image.memory.write(directory.bytes.start, &[&[mad::checksum(&listing)], &listing[..]].concat());
    }
    image.memory.write(classic::sector_range(1).start, &EMPTY_MESSAGE);
    Ok(())
}

/// A formatted, empty chip.
pub(crate) fn empty(chip: &'static Chip, serial: u32) -> Image {
    let blank = blank(chip, serial);
    formatted(&blank).unwrap_or(blank)
}

/// The largest message that a chip holds as it is usually formatted.
pub(crate) fn capacity(chip: &Chip) -> usize {
    static CAPACITIES: LazyLock<Vec<usize>> = LazyLock::new(|| {
        let capacity = |chip| Analysis::of(&empty(chip, 0)).slot.and_then(|slot| slot.capacity()).unwrap_or(0);
        CHIPS.iter().map(capacity).collect()
    });
    CHIPS.iter().zip(CAPACITIES.iter()).find(|(known, _)| *known == chip).map_or(0, |(_, capacity)| *capacity)
}

/// Says which of the chips that every phone reads, and that are easy to buy, hold a message.
pub(crate) fn chips_that_fit(length: usize) -> String {
    const COMMON: [&str; 7] = ["NTAG213", "NTAG215", "NTAG216", "DESFire 2K", "DESFire 4K", "DESFire 8K", "ST25DV64K"];
    let fitting = COMMON.into_iter().filter_map(Chip::named).filter(|chip| capacity(chip) >= length);
    match fitting.take(3).map(|chip| chip.name).collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => "No common chip is large enough; put a link on the tag instead.".into(),
        names => format!("It fits on {names}."),
    }
}
