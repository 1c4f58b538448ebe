//! A Classic as it leaves the factory, and once it is formatted.

use std::ops::Range;

use super::access::{FACTORY_KEY, KeyType, MAD_KEY, NDEF_KEY};
use super::mad::{self, Directory};
use super::{data_range, identify, sector_range, sectors, trailer};
use crate::tag::factory::{Serial, TypeA};
use crate::tag::family::xor;
use crate::tag::tlv::EMPTY_MESSAGE;
use crate::tag::{Fact, Image, Memory};

// Access bits, then the general purpose byte.
const FACTORY_SETTINGS: [u8; 4] = [0xff, 0x07, 0x80, 0x69];
const NDEF_SETTINGS: [u8; 4] = [0x7f, 0x07, 0x88, 0x40];

const MAD_ACCESS: [u8; 3] = [0x78, 0x77, 0x88];
const PUBLISHER_SECTOR: u8 = 1;

pub(super) fn manufacture(image: &mut Image, serial: Serial) {
    let TypeA { sak, atqa: [high, low] } = identify::type_a(image.memory.len());
    image.memory.write(0, &[serial, [xor(&serial), sak, low, high]].concat());
    let factory_trailer = [&FACTORY_KEY[..], &FACTORY_SETTINGS, &FACTORY_KEY].concat();
    for sector in sectors(image) {
        image.memory.write(trailer(sector), &factory_trailer);
    }
    image.set_fact(Fact::Uid, &serial);
}

pub(super) fn format(image: &mut Image) -> Result<(), &'static str> {
    if lists_applications(&image.memory) {
        return Err("its sector directory belongs to other applications");
    }
    let sectors = sectors(image);
    let version = if sectors.contains(&mad::SECOND_SECTOR) { 2 } else { 1 };
    for sector in sectors.clone() {
        if image.memory.get(data_range(sector)).is_none() {
            return Err("not every sector opens with a published key or one of yours");
        }
        format_trailer(&mut image.memory, sector, version);
    }
    for directory in &mad::DIRECTORIES[..usize::from(version)] {
        write_directory(&mut image.memory, directory, &sectors);
    }
    image.memory.write(sector_range(1).start, &EMPTY_MESSAGE);
    Ok(())
}

fn lists_applications(memory: &Memory) -> bool {
    for directory in mad::announced(memory).unwrap_or_default() {
        for sector in directory.sectors.clone() {
            if !matches!(memory.array(directory.entry(sector)), Some(mad::FREE_ID | mad::BEYOND_ID)) {
                return true;
            }
        }
    }
    false
}

fn format_trailer(memory: &mut Memory, sector: usize, mad_version: u8) {
    let before_key_b = match sector {
        0 | mad::SECOND_SECTOR => [&MAD_KEY[..], &MAD_ACCESS, &[mad::PRESENT | mad::SEVERAL | mad_version]].concat(),
        _ => [&NDEF_KEY[..], &NDEF_SETTINGS].concat(),
    };
    let at = trailer(sector);
    let key_b_at = at + KeyType::B.offset();
    // A sector that an interrupted run has done is left alone: its key B can no longer be read.
    if memory.get(at..key_b_at) == Some(&before_key_b) {
        return;
    }
    let key_b = memory.array(key_b_at).unwrap_or(FACTORY_KEY);
    memory.write(at, &before_key_b);
    memory.write(key_b_at, &key_b);
}

fn write_directory(memory: &mut Memory, directory: &Directory, sectors: &Range<usize>) {
    let mut listing = vec![PUBLISHER_SECTOR];
    for sector in directory.sectors.clone() {
        listing.extend(if sectors.contains(&sector) { mad::NDEF_ID } else { mad::BEYOND_ID });
    }
    memory.write(directory.bytes.start, &[mad::checksum(&listing)]);
    memory.write(directory.bytes.start + 1, &listing);
}
