//! Playing exchanges onto an image: reads and writes land at their addresses, and refused ones nowhere.

use std::collections::BTreeMap;

use super::Exchange;
use super::commands::{Action, CC_FILE, NDEF_FILE, Place};
use crate::file::FileError;
use crate::file::paste::found::Found;
use crate::file::paste::listing::{Cells, PAGE, READ_SIZE};
use crate::tag::family::type4::Capabilities;
use crate::tag::{Fact, Image, Layout, Memory, TagFile};

/// No tag's memory or file is larger.
const LARGEST: usize = 1 << 20;

pub(super) fn play(exchanges: &[Exchange]) -> Result<Found, FileError> {
    let opens_sectors = exchanges.iter().any(|exchange| exchange.command.action == Action::OpenSector);
    // Reads that do not overlap as pages would are of blocks.
    let stage = if opens_sectors {
        Stage::play(exchanges, READ_SIZE)
    } else {
        Stage::play(exchanges, PAGE).or_else(|error| Stage::play(exchanges, block_size(exchanges)).map_err(|_| error))
    };
    let mut found = stage?.finish();
    if found.image.memory.is_empty() {
        let advice =
            "These are commands to a tag, and none writes anything or has its data beside it. Paste the replies too.";
        return Err(FileError::Content(advice.into()));
    }
    if opens_sectors && found.image.layout == Layout::Unknown {
        found.image = Image { facts: found.image.facts, ..Image::new(Layout::Classic, found.image.memory) };
    }
    let is_known = |exchange: &&Exchange| exchange.command.action != Action::Unknown;
    found.lines = exchanges.iter().filter(is_known).flat_map(|exchange| exchange.lines.clone()).collect();
    Ok(found)
}

/// A Type 1 tag's blocks have eight bytes.
fn block_size(exchanges: &[Exchange]) -> usize {
    const SHORT_BLOCK: usize = 8;
    let is_longer =
        |exchange: &Exchange| matches!(exchange.command.action, Action::Read { most, .. } if most != SHORT_BLOCK);
    if exchanges.iter().any(is_longer) { READ_SIZE } else { SHORT_BLOCK }
}

struct Stage {
    unit: usize,
    units: Found,
    files: BTreeMap<[u8; 2], Found>,
    selected: [u8; 2],
    facts: BTreeMap<Fact, Vec<u8>>,
    has_writes: bool,
    /// In such a log, a write with no reply may or may not have been made.
    has_answered_writes: bool,
}

impl Stage {
    fn play(exchanges: &[Exchange], unit: usize) -> Result<Self, FileError> {
        let mut stage = Self {
            unit,
            units: Found::addressed(unit),
            files: BTreeMap::new(),
            selected: NDEF_FILE,
            facts: BTreeMap::new(),
            has_writes: false,
            has_answered_writes: exchanges
                .iter()
                .any(|exchange| matches!(exchange.command.action, Action::Write { .. }) && exchange.reply.is_some()),
        };
        for exchange in exchanges {
            stage.take(exchange)?;
        }
        Ok(stage)
    }

    fn take(&mut self, exchange: &Exchange) -> Result<(), FileError> {
        let line = exchange.lines.first().copied().unwrap_or(0);
        let answer = exchange.reply.as_ref().map(|reply| exchange.command.answer(reply));
        let is_refused = answer == Some(None);
        match (&exchange.command.action, answer.flatten()) {
            _ if is_refused => {}
            (Action::Read { place, most }, Some(data)) => self.read(line, *place, *most, data)?,
            (Action::Write { place, data }, _) => {
                self.has_writes = true;
                let is_sure = exchange.reply.is_some() || !self.has_answered_writes;
                let (space, start) = self.locate(line, *place)?;
                space.grow(start + data.len());
                for (offset, byte) in (start..).zip(data) {
                    space.image.memory.set(offset, is_sure.then_some(*byte));
                }
            }
            (Action::Select(file), _) => self.selected = *file,
            (Action::Ask(fact), Some(value)) => self.note(line, *fact, value)?,
            _ => {}
        }
        Ok(())
    }

    fn note(&mut self, line: usize, fact: Fact, value: Cells) -> Result<(), FileError> {
        let Some(value) = value.into_iter().collect::<Option<Vec<u8>>>().filter(|value| value.len() >= PAGE) else {
            return Ok(());
        };
        if self.facts.insert(fact, value.clone()).is_some_and(|earlier| fact == Fact::Uid && earlier != value) {
            return Err(FileError::line(line, "another tag answers from here on; paste one tag's log at a time"));
        }
        Ok(())
    }

    fn read(&mut self, line: usize, place: Place, most: usize, mut data: Cells) -> Result<(), FileError> {
        let is_unit = matches!(place, Place::Unit(_));
        if most > 0 && data.len() > most && !(is_unit && data.len() == READ_SIZE) {
            return Err(FileError::line(line, "the reply to this read has more bytes than were asked for"));
        }
        // A reply that is cut off may end in half of a status word.
        if is_unit {
            data.truncate(data.len() / PAGE * PAGE);
        }
        let wraps = is_unit && self.unit == PAGE && data.len() == READ_SIZE;
        let (space, start) = self.locate(line, place)?;
        let first_page: Cells = space.image.memory.cells(0..PAGE).collect();
        // Past the last page that it shows, a tag starts again at page 0.
        if wraps
            && first_page.iter().flatten().any(|byte| *byte != 0)
            && let Some(page) = data.chunks(PAGE).skip(1).position(|page| page == first_page)
        {
            data.truncate((page + 1) * PAGE);
        }
        space.put(line, start, &data)
    }

    fn locate(&mut self, line: usize, place: Place) -> Result<(&mut Found, usize), FileError> {
        const MOST_FILES: usize = 32;
        let too_far = FileError::line(line, "the address is far beyond any tag's memory");
        let (space, start) = match place {
            Place::Unit(number) => (&mut self.units, number * self.unit),
            Place::File(..) if self.files.len() > MOST_FILES => return Err(too_far),
            Place::File(file, offset) => {
                (self.files.entry(file.unwrap_or(self.selected)).or_insert_with(|| Found::addressed(READ_SIZE)), offset)
            }
        };
        if start > LARGEST { Err(too_far) } else { Ok((space, start)) }
    }

    fn finish(mut self) -> Found {
        let capabilities = self.files.remove(&CC_FILE).map(|file| file.image.memory).unwrap_or_default();
        let cc = Capabilities::parse(capabilities.known_from(0));
        let named = self.files.remove(&cc.map_or(NDEF_FILE, |cc| cc.file.id));
        let file = named.or_else(|| Some(self.files.pop_first().filter(|_| cc.is_none())?.1));
        let mut found = match (cc, file) {
            (Some(cc), file) => {
                type4(capabilities, file.map(|file| file.image.memory).unwrap_or_default(), cc.file.size)
            }
            (None, Some(file)) => file,
            (None, None) => self.units,
        };
        if !self.files.is_empty() {
            found.assumptions.push("What the log has of other files than the NDEF file is left out.".into());
        }
        let result = if self.has_writes { "the tag as its writes leave it" } else { "what its reads gave" };
        found.assumptions.push(format!("The text is read as a log of commands, and this is {result}."));
        found.image.facts = self.facts;
        found
    }
}

fn type4(capabilities: Memory, mut file: Memory, size: usize) -> Found {
    file.resize(size.min(LARGEST).max(file.len()));
    let files = vec![TagFile::capabilities(capabilities.len()), TagFile::ndef(file.len())];
    let mut found = Found::of(Layout::Type4, capabilities);
    found.image.memory.extend(file.cells(0..file.len()));
    found.image.files = files;
    found
}
