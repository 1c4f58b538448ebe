//! The MIFARE Application Directory, which says what each sector of a Classic is for.

use std::ops::Range;

use super::{GPB, trailer};
use crate::field::{Code, Fix, Role, text};
use crate::tag::survey::Survey;
use crate::tag::{Guard, Memory};

/// 0xE103, low byte first.
pub(crate) const NDEF_ID: [u8; 2] = [0x03, 0xe1];
pub(crate) const FREE_ID: [u8; 2] = [0, 0];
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
}

pub(crate) fn checksum(bytes: &[u8]) -> u8 {
    let shift = |crc: u8, _| crc << 1 ^ if crc & 0x80 == 0 { 0 } else { 0x1d };
    bytes.iter().fold(0xc7, |crc, byte| (0..8).fold(crc ^ byte, shift))
}

/// The directories that sector 0 announces; `None` if that was not read.
pub(crate) fn announced(memory: &Memory) -> Option<&'static [Directory]> {
    Some(match memory.byte(trailer(0) + GPB)? & (PRESENT | 3) {
        0x82 if memory.len() > DIRECTORIES[1].bytes.start => &DIRECTORIES,
        0x81 | 0x82 => &DIRECTORIES[..1],
        _ => &[],
    })
}

pub(crate) fn ndef_sectors(memory: &Memory) -> Vec<usize> {
    let listed = |directory: &'static Directory| {
        directory.sectors.clone().filter(move |sector| memory.array(directory.entry(*sector)) == Some(NDEF_ID))
    };
    announced(memory).unwrap_or_default().iter().flat_map(listed).collect()
}

pub(super) fn decode(survey: &mut Survey<'_>, directory: &Directory) {
    let at = directory.bytes.start;
    let wanted = survey.memory.get(at + 1..directory.bytes.end).map(checksum);
    let wrong = wanted.filter(|wanted| survey.memory.byte(at) != Some(*wanted));
    let verdict = |sum: &[u8]| format!("{:02X}, {}", sum[0], if wrong.is_some() { "wrong" } else { "correct" });
    let mut children = vec![
        survey.field("Checksum", at, Role::Control, verdict),
        survey.field("Publisher sector", at + 1, Role::Control, |info| (info[0] & 0x3f).to_string()),
    ];
    let (mut ndef, mut swapped) = (0, Vec::new());
    for sector in directory.sectors.clone() {
        let entry = directory.entry(sector);
        children.push(survey.field(format!("Use of sector {sector}"), entry..entry + 2, Role::Type, |id| {
            let names = [
                (NDEF_ID, "NDEF"),
                (FREE_ID, "free"),
                ([1, 0], "defective"),
                ([2, 0], "reserved"),
                (BEYOND_ID, "beyond the memory"),
            ];
            ndef += usize::from(id == NDEF_ID);
            swapped.extend((id == [NDEF_ID[1], NDEF_ID[0]]).then_some(entry));
            text::name_of(&names, [id[0], id[1]]).map_or(format!("application {:02X}{:02X}", id[1], id[0]), Into::into)
        }));
    }
    survey.push_group(directory.name, format!("{} for NDEF", text::count(ndef, "sector")), children);
    survey.guard(directory.bytes.clone(), Guard::Capabilities);
    if let Some(wanted) = wrong {
        let text = format!("The directory's checksum should be {wanted:02X}.");
        survey.report(Code::MadChecksum, at, text).offer("Correct the checksum", Fix::Patch(vec![(at, wanted)]));
        survey.obstacles.android = Some("the sector directory's checksum is wrong");
    }
    if let (Some(&entry), 0) = (swapped.first(), ndef) {
        survey.report(
            Code::MadByteOrder,
            entry..entry + 2,
            "The NDEF identifier is stored as E1 03; it belongs low byte first, as 03 E1.",
        );
    }
}
