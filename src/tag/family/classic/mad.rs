//! The MIFARE Application Directory, which says what each sector of a Classic is for.

use std::ops::Range;

use super::{GPB, trailer};
use crate::field::{Code, Fix, Role, text};
use crate::tag::survey::Survey;
use crate::tag::{Guard, Memory};

/// 0xE103, low byte first.
pub(crate) const NDEF_ID: [u8; 2] = [0x03, 0xe1];
pub(crate) const FREE_ID: [u8; 2] = [0, 0];
const DEFECTIVE_ID: [u8; 2] = [1, 0];
const RESERVED_ID: [u8; 2] = [2, 0];
pub(crate) const BEYOND_ID: [u8; 2] = [5, 0];
/// The sector that holds the second directory.
pub(crate) const SECOND_SECTOR: usize = 16;

// Bits of sector 0's general purpose byte.
pub(super) const PRESENT: u8 = 0x80;
pub(super) const SEVERAL: u8 = 0x40;
pub(super) const VERSION: u8 = 0x03;

pub(crate) struct Directory {
    name: &'static str,
    pub bytes: Range<usize>,
    pub sectors: Range<usize>,
}

pub(crate) static DIRECTORIES: [Directory; 2] = [
    Directory { name: "MAD1", bytes: 16..48, sectors: 1..16 },
    Directory { name: "MAD2", bytes: 1024..1072, sectors: 17..40 },
];

impl Directory {
    pub fn entry(&self, sector: usize) -> usize {
        self.bytes.start + 2 + 2 * (sector - self.sectors.start)
    }

    fn sectors_with(&self, memory: &Memory, id: [u8; 2]) -> impl Iterator<Item = usize> {
        self.sectors.clone().filter(move |sector| memory.array(self.entry(*sector)) == Some(id))
    }
}

pub(crate) fn checksum(bytes: &[u8]) -> u8 {
    const PRESET: u8 = 0xc7;
    const POLYNOMIAL: u8 = 0x1d;
    let mut crc = PRESET;
    for byte in bytes {
        crc ^= byte;
        for _ in 0..8 {
            let carries = crc & 0x80 != 0;
            crc <<= 1;
            if carries {
                crc ^= POLYNOMIAL;
            }
        }
    }
    crc
}

/// The directories that sector 0 announces; `None` if that was not read.
pub(crate) fn announced(memory: &Memory) -> Option<&'static [Directory]> {
    let Some(gpb) = memory.byte(trailer(0) + GPB) else {
        // Logs mask trailers. A checksum that holds shows a directory as well, on a card too small for a second.
        let first = memory.get(DIRECTORIES[0].bytes.clone())?;
        let is_only_one = checksum(&first[1..]) == first[0] && memory.len() <= DIRECTORIES[1].bytes.start;
        return is_only_one.then_some(&DIRECTORIES[..1]);
    };
    if gpb & PRESENT == 0 {
        return Some(&[]);
    }
    let count = match gpb & VERSION {
        2 if memory.len() > DIRECTORIES[1].bytes.start => 2,
        1 | 2 => 1,
        _ => 0,
    };
    Some(&DIRECTORIES[..count])
}

pub(crate) fn ndef_sectors(memory: &Memory) -> Vec<usize> {
    let directories = announced(memory).unwrap_or_default();
    directories.iter().flat_map(|directory| directory.sectors_with(memory, NDEF_ID)).collect()
}

pub(super) fn decode(survey: &mut Survey<'_>, directory: &Directory) {
    const SECTOR_BITS: u8 = 0x3f;
    let at = directory.bytes.start;
    let wanted = survey.memory.get(at + 1..directory.bytes.end).map(checksum);
    let correction = wanted.filter(|wanted| survey.memory.byte(at) != Some(*wanted));
    let verdict = if correction.is_some() { "wrong" } else { "correct" };
    let mut children = vec![
        survey.field("Checksum", at, Role::Control, |sum| format!("{:02X}, {verdict}", sum[0])),
        survey.field("Publisher sector", at + 1, Role::Control, |info| (info[0] & SECTOR_BITS).to_string()),
    ];
    for sector in directory.sectors.clone() {
        let entry = directory.entry(sector);
        children.push(survey.field(format!("Use of sector {sector}"), entry..entry + 2, Role::Type, name_of_use));
    }
    let ndef_count = directory.sectors_with(survey.memory, NDEF_ID).count();
    let summary = match wanted {
        Some(_) => format!("{} for NDEF", text::count(ndef_count, "sector")),
        None => "not fully read".into(),
    };
    survey.push_group(directory.name, summary, children);
    survey.guard(directory.bytes.clone(), Guard::Capabilities);
    if let Some(wanted) = correction {
        let text = format!("The directory's checksum should be {wanted:02X}.");
        survey.report(Code::MadChecksum, at, text).offer("Correct the checksum", Fix::Patch(vec![(at, wanted)]));
    }
    if ndef_count == 0 {
        check_byte_order(survey, directory);
    }
}

fn name_of_use(id: &[u8]) -> String {
    match [id[0], id[1]] {
        NDEF_ID => "NDEF".into(),
        FREE_ID => "free".into(),
        DEFECTIVE_ID => "defective".into(),
        RESERVED_ID => "reserved".into(),
        BEYOND_ID => "beyond the memory".into(),
        [low, high] => format!("application {high:02X}{low:02X}"),
    }
}

fn check_byte_order(survey: &mut Survey<'_>, directory: &Directory) {
    let [low, high] = NDEF_ID;
    let Some(sector) = directory.sectors_with(survey.memory, [high, low]).next() else { return };
    let entry = directory.entry(sector);
    let text = "The NDEF identifier is stored as E1 03; it belongs low byte first, as 03 E1.";
    survey.report(Code::MadByteOrder, entry..entry + 2, text);
}
