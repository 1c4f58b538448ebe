//! Everything that was read from a tag or a file.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Chip, Layout, Memory, Opener};
use crate::field::{Ranges, text};

/// What a tag says about itself outside its memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fact {
    /// As printed on tags.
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
    /// As the chip gives them.
    FileSettings1,
    FileSettings2,
    FileSettings3,
    /// A byte for each key.
    KeyVersions,
    /// What a person's keys made of this reading's MAC. It holds no key.
    TapCheck,
}

impl Fact {
    /// Each fact with its key in our files and its name for people.
    pub const ALL: [(Self, &str, &str); 24] = [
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
        (Self::FileSettings1, "file_settings1", "Settings of file 1"),
        (Self::FileSettings2, "file_settings2", "Settings of file 2"),
        (Self::FileSettings3, "file_settings3", "Settings of file 3"),
        (Self::KeyVersions, "key_versions", "Key versions"),
        (Self::TapCheck, "tap_check", "Check of the MAC"),
    ];
    pub const COUNTERS: [(Self, Self); 3] =
        [(Self::Counter0, Self::Tearing0), (Self::Counter1, Self::Tearing1), (Self::Counter2, Self::Tearing2)];

    pub fn key(self) -> &'static str {
        let (_, key, _) = Self::ALL[self as usize];
        key
    }

    pub fn name(self) -> &'static str {
        let (_, _, name) = Self::ALL[self as usize];
        name
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileRole {
    Capabilities,
    Ndef,
    Other,
}

/// One of the files that make up an image, on a tag that has files.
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
        Self {
            layout,
            chip: None,
            memory: memory.into(),
            facts: BTreeMap::new(),
            unit: layout.family().unit(),
            files: Vec::new(),
            extras: Vec::new(),
            description: None,
        }
    }

    /// What a person can give to open the tag where it is protected.
    pub fn opened_with(&self) -> Opener {
        self.layout.family().opener(self)
    }

    /// `message`, with placeholders where it holds what this tag mirrored into its own. That much is of one tap only.
    pub fn as_template(&self, message: &[u8]) -> Vec<u8> {
        self.layout.family().template(self, message).unwrap_or_else(|| message.to_vec())
    }

    /// Whether the image is a part of some tag whose size is not known.
    pub fn is_fragment(&self) -> bool {
        self.layout.family().is_fragment(self)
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
        match self.fact(fact) {
            Some(value) if value.len() == size => value.to_vec(),
            _ => vec![0; size],
        }
    }

    pub fn extra(&self, key: &str) -> Option<&str> {
        self.extras.iter().find(|(known, _)| known == key).map(|(_, value)| value.as_str())
    }

    /// The UID that the memory itself holds.
    pub fn stored_uid(&self) -> Option<Vec<u8>> {
        self.layout.family().stored_uid(self)
    }

    pub fn uid(&self) -> Option<Vec<u8>> {
        self.stored_uid().or_else(|| self.fact(Fact::Uid).map(<[u8]>::to_vec))
    }

    /// Keeps the image's size from naming a chip, in a saved dump too.
    pub fn leave_chip_unnamed(&mut self) {
        self.description = Some(self.layout.name().into());
    }

    pub(super) fn is_chip_unnamed(&self) -> bool {
        self.description.as_deref() == Some(self.layout.name())
    }

    pub fn chip_name(&self) -> &str {
        if let Some(chip) = self.chip {
            return chip.name;
        }
        self.description.as_deref().unwrap_or(self.layout.name())
    }

    /// `NTAG215  04:E1:0C:DA:99:3C:80`.
    pub fn title(&self) -> String {
        let name = text::visible(self.chip_name());
        match self.uid() {
            Some(uid) => format!("{name}  {}", text::hex_with(&uid, ":")),
            None => name.to_string(),
        }
    }

    /// What the chip's documents call a unit; `None` where memory goes by the byte.
    pub fn unit_name(&self) -> Option<&'static str> {
        self.layout.family().unit_name()
    }

    /// The fewest bytes that a row of a hex view may have. Where memory goes by the byte, a row can start anywhere.
    pub fn smallest_row(&self) -> usize {
        if self.unit_name().is_some() { self.unit } else { 1 }
    }

    pub fn unit_range(&self, unit: usize) -> Range<usize> {
        unit * self.unit..(unit + 1) * self.unit
    }

    pub fn unit_count(&self) -> usize {
        self.memory.len().div_ceil(self.unit)
    }

    /// `pages 4-7, 9`.
    pub fn places(&self, ranges: &Ranges) -> String {
        let Some(noun) = self.unit_name() else { return text::numbered("byte", ranges.offsets()) };
        let units = ranges.iter().flat_map(|range| range.start / self.unit..range.end.div_ceil(self.unit));
        text::numbered(noun, units)
    }

    /// `page 4, byte 2`.
    pub fn place(&self, offset: usize) -> String {
        if let Some((file, range)) = self.file_ranges().find(|(_, range)| range.contains(&offset)) {
            return format!("{}, byte {}", text::visible(&file.name), offset - range.start);
        }
        match self.unit_name() {
            Some(noun) => format!("{noun} {}, byte {}", offset / self.unit, offset % self.unit),
            None => format!("byte {offset}"),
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
        self.rows_of(self.unit)
    }

    /// The same with `width` bytes to a row, which is a multiple of the unit.
    pub fn rows_of(&self, width: usize) -> Vec<Row> {
        let mut sections = Vec::new();
        for (file, range) in self.file_ranges() {
            sections.push(Section { heading: text::preview(&file.name), range });
        }
        sections.extend(self.layout.family().sections(self));

        let mut rows = Vec::new();
        let mut done = 0;
        for Section { heading, range } in sections {
            done = range.end;
            rows.push(Row::Heading(heading));
            self.push_rows(&mut rows, &range, range.start, width);
        }
        self.push_rows(&mut rows, &(done..self.memory.len()), 0, width);
        rows
    }

    /// Where memory goes by the byte, addresses count from `origin`.
    fn push_rows(&self, rows: &mut Vec<Row>, range: &Range<usize>, origin: usize, width: usize) {
        let has_units = self.unit_name().is_some();
        for start in range.clone().step_by(width) {
            let address = if has_units { start / self.unit } else { start - origin };
            let end = range.end.min(start + width);
            rows.push(Row::Bytes { address, range: start..end });
        }
    }
}

/// A part of memory under a heading of its own.
pub(crate) struct Section {
    pub heading: String,
    pub range: Range<usize>,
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
