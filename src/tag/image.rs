//! Everything that was read from a tag or a file.

use std::collections::BTreeMap;
use std::ops::Range;

use super::layout::{classic, type2};
use super::{Chip, Memory};
use crate::field::{Ranges, text};

/// How the memory is organised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Type1,
    Type2,
    Classic,
    Type3,
    Type4,
    Type5,
    /// A data area with no tag around it.
    Tlv,
    /// Records with nothing around them.
    Message,
    Unknown,
}

impl Layout {
    pub const ALL: [Self; 9] = [
        Self::Type1,
        Self::Type2,
        Self::Classic,
        Self::Type3,
        Self::Type4,
        Self::Type5,
        Self::Tlv,
        Self::Message,
        Self::Unknown,
    ];

    /// The name in files, in JSON and on the command line.
    pub fn key(self) -> &'static str {
        ["type1", "type2", "classic", "type3", "type4", "type5", "tlv", "message", "raw"][self as usize]
    }

    pub fn from_key(key: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|layout| layout.key() == key)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Type1 => "Type 1 tag",
            Self::Type2 => "Type 2 tag",
            Self::Classic => "MIFARE Classic",
            Self::Type3 => "Type 3 tag",
            Self::Type4 => "Type 4 tag",
            Self::Type5 => "Type 5 tag",
            Self::Tlv => "TLV stream",
            Self::Message => "NDEF message",
            Self::Unknown => "Raw bytes",
        }
    }
}

/// What a tag says about itself outside its memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fact {
    /// As printed on tags: `E0` first for Type 5.
    Uid,
    Atr,
    /// High byte first.
    Atqa,
    Sak,
    Ats,
    Version,
    Signature,
    /// Three bytes, low byte first.
    Counter0,
    Counter1,
    Counter2,
    Tearing0,
    Tearing1,
    Tearing2,
    Dsfid,
    Afi,
    IcReference,
    /// A byte for each block, 1 if it is locked.
    BlockLocks,
    Pmm,
    HeaderRom,
}

impl Fact {
    /// Each fact with its key in our files and its name for people.
    pub const ALL: [(Self, &str, &str); 19] = [
        (Self::Uid, "uid", "UID"),
        (Self::Atr, "atr", "ATR"),
        (Self::Atqa, "atqa", "ATQA"),
        (Self::Sak, "sak", "SAK"),
        (Self::Ats, "ats", "ATS"),
        (Self::Version, "version", "Chip version"),
        (Self::Signature, "signature", "Originality signature"),
        (Self::Counter0, "counter0", "Counter 0"),
        (Self::Counter1, "counter1", "Counter 1"),
        (Self::Counter2, "counter2", "Counter 2"),
        (Self::Tearing0, "tearing0", "Tearing flag 0"),
        (Self::Tearing1, "tearing1", "Tearing flag 1"),
        (Self::Tearing2, "tearing2", "Tearing flag 2"),
        (Self::Dsfid, "dsfid", "DSFID"),
        (Self::Afi, "afi", "AFI"),
        (Self::IcReference, "ic_reference", "IC reference"),
        (Self::BlockLocks, "block_locks", "Block locks"),
        (Self::Pmm, "pmm", "PMm"),
        (Self::HeaderRom, "header_rom", "Header ROM"),
    ];
    pub const COUNTERS: [(Self, Self); 3] =
        [(Self::Counter0, Self::Tearing0), (Self::Counter1, Self::Tearing1), (Self::Counter2, Self::Tearing2)];

    pub fn key(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].2
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileRole {
    Capabilities,
    Ndef,
    Other,
}

/// One of the files that make up a Type 4 image.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TagFile {
    pub role: FileRole,
    pub name: String,
    pub len: usize,
}

impl TagFile {
    pub fn capabilities(len: usize) -> Self {
        Self { role: FileRole::Capabilities, name: "CC file".into(), len }
    }

    pub fn ndef(len: usize) -> Self {
        Self { role: FileRole::Ndef, name: "NDEF file".into(), len }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Image {
    pub layout: Layout,
    pub chip: Option<&'static Chip>,
    pub memory: Memory,
    pub facts: BTreeMap<Fact, Vec<u8>>,
    /// The bytes in a page or block; for layouts that have none, in a row.
    pub unit: usize,
    pub files: Vec<TagFile>,
    /// Keys of another tool's file that mean nothing here, kept for when that tool's format is saved again.
    pub extras: Vec<(String, String)>,
    /// What a card is, where it has no NDEF memory that could say so.
    pub description: Option<String>,
}

impl Image {
    pub fn new(layout: Layout, memory: impl Into<Memory>) -> Self {
        let memory = memory.into();
        let unit = match layout {
            Layout::Type2 | Layout::Type5 => 4,
            Layout::Type1 | Layout::Tlv | Layout::Message => 8,
            Layout::Classic | Layout::Type3 | Layout::Type4 | Layout::Unknown => 16,
        };
        let (facts, files, extras) = Default::default();
        Self { layout, chip: None, memory, facts, unit, files, extras, description: None }
    }

    pub fn message(message: Vec<u8>) -> Self {
        Self::new(Layout::Message, message)
    }

    pub fn fact(&self, fact: Fact) -> Option<&[u8]> {
        self.facts.get(&fact).map(Vec::as_slice)
    }

    pub fn set_fact(&mut self, fact: Fact, value: &[u8]) {
        if !value.is_empty() {
            self.facts.insert(fact, value.to_vec());
        }
    }

    /// For formats that must state every fact, and write zeros for one that is not known.
    pub fn set_stated_fact(&mut self, fact: Fact, value: &[u8]) {
        if value.iter().any(|byte| *byte != 0) {
            self.set_fact(fact, value);
        }
    }

    /// A fact of fixed size as such formats want it: zeros if it is not known.
    pub fn stated_fact(&self, fact: Fact, size: usize) -> Vec<u8> {
        self.fact(fact).filter(|value| value.len() == size).map_or_else(|| vec![0; size], <[u8]>::to_vec)
    }

    pub fn extra(&self, key: &str) -> Option<&str> {
        self.extras.iter().find(|(known, _)| known == key).map(|(_, value)| value.as_str())
    }

    /// The UID that the memory itself holds.
    pub fn stored_uid(&self) -> Option<Vec<u8>> {
        match self.layout {
            Layout::Type1 => self.memory.get(0..7).map(<[u8]>::to_vec),
            Layout::Type2 => type2::uid_ranges(self).offsets().map(|offset| self.memory.byte(offset)).collect(),
            Layout::Classic => self.memory.get(0..classic::uid_length(self)).map(<[u8]>::to_vec),
            _ => None,
        }
    }

    pub fn uid(&self) -> Option<Vec<u8>> {
        self.stored_uid().or_else(|| self.fact(Fact::Uid).map(<[u8]>::to_vec))
    }

    pub fn chip_name(&self) -> &str {
        self.chip.map(|chip| chip.name).or(self.description.as_deref()).unwrap_or(self.layout.name())
    }

    /// `NTAG215  04:E1:0C:DA:99:3C:80`.
    pub fn title(&self) -> String {
        let name = text::visible(self.chip_name());
        self.uid().map_or_else(|| name.to_string(), |uid| format!("{name}  {}", text::hex_with(&uid, ":")))
    }

    /// What the chip's documents call a unit; `None` where memory goes by the byte.
    pub fn unit_name(&self) -> Option<&'static str> {
        match self.layout {
            Layout::Type2 => Some("page"),
            Layout::Type1 | Layout::Classic | Layout::Type3 | Layout::Type5 => Some("block"),
            Layout::Type4 | Layout::Tlv | Layout::Message | Layout::Unknown => None,
        }
    }

    pub fn unit_range(&self, unit: usize) -> Range<usize> {
        unit * self.unit..(unit + 1) * self.unit
    }

    pub fn unit_count(&self) -> usize {
        self.memory.len().div_ceil(self.unit)
    }

    /// `pages 4-7, 9`.
    pub fn places(&self, ranges: &Ranges) -> String {
        let (noun, size) = self.unit_name().map_or(("byte", 1), |noun| (noun, self.unit));
        text::numbered(noun, ranges.iter().flat_map(|range| range.start / size..range.end.div_ceil(size)))
    }

    /// `page 4, byte 2`.
    pub fn place(&self, offset: usize) -> String {
        let file = self.file_ranges().find(|(_, range)| range.contains(&offset));
        match (self.unit_name(), file) {
            (_, Some((file, range))) => format!("{}, byte {}", text::visible(&file.name), offset - range.start),
            (Some(noun), _) => format!("{noun} {}, byte {}", offset / self.unit, offset % self.unit),
            (None, None) => format!("byte {offset}"),
        }
    }

    pub fn file_ranges(&self) -> impl Iterator<Item = (&TagFile, Range<usize>)> {
        self.files.iter().scan(0_usize, |start, file| {
            let range = *start..start.saturating_add(file.len).min(self.memory.len());
            *start = range.end;
            Some((file, range))
        })
    }

    pub fn file(&self, role: FileRole) -> Option<Range<usize>> {
        self.file_ranges().find(|(file, _)| file.role == role).map(|(_, range)| range)
    }

    /// The rows of a hex view: pages or blocks, under a heading for each sector or file.
    pub fn rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        let mut section = |heading: Option<String>, range: Range<usize>, origin: usize| {
            rows.extend(heading.map(Row::Heading));
            for start in range.clone().step_by(self.unit) {
                let address = if self.unit_name().is_some() { start / self.unit } else { start - origin };
                rows.push(Row::Bytes { address, range: start..(start + self.unit).min(range.end) });
            }
        };
        let mut done = 0;
        for (file, range) in self.file_ranges() {
            done = range.end;
            section(Some(text::preview(&file.name)), range.clone(), range.start);
        }
        for sector in (0..classic::sector_count(self.memory.len())).filter(|_| self.layout == Layout::Classic) {
            let range = classic::sector_range(sector);
            done = range.end.min(self.memory.len());
            section(Some(format!("Sector {sector}")), range.start..done, 0);
        }
        section(None, done..self.memory.len(), 0);
        rows
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Row {
    Heading(String),
    /// `address` is a page or block number, or an offset where the layout has neither.
    Bytes {
        address: usize,
        range: Range<usize>,
    },
}

impl Row {
    pub fn bytes(&self) -> Option<Range<usize>> {
        if let Self::Bytes { range, .. } = self { Some(range.clone()) } else { None }
    }
}
