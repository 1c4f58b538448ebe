//! A run's log: a CSV that is on disk after each tag, and from which a run resumes.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::BatchError;
use crate::field::text;
use crate::file::disk;
use crate::file::table::inert;
use crate::workbench::clock;

/// The header is the format's version: a log with other columns is refused.
const HEADER: [&str; 7] = ["row", "uid", "time", "result", "detail", "check", "content"];
/// A log of version 1 lacks the last, and goes on without it.
const FIRST_COLUMNS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Written,
    Failed,
    Skipped,
    Redo,
    /// The tag may hold the row, so no other tag gets it.
    Unconfirmed,
}

const VERDICTS: [(Verdict, &str); 5] = [
    (Verdict::Written, "written"),
    (Verdict::Failed, "failed"),
    (Verdict::Skipped, "skipped"),
    (Verdict::Redo, "redo"),
    (Verdict::Unconfirmed, "unconfirmed"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    /// From 0.
    pub row: usize,
    pub uid: Vec<u8>,
    pub verdict: Verdict,
    /// A fingerprint of the row's message, by which a changed table is noticed.
    pub check: String,
}

impl Entry {
    fn parse(record: &csv::StringRecord) -> Option<Self> {
        let (verdict, _) = VERDICTS.into_iter().find(|(_, name)| Some(*name) == record.get(3))?;
        let row = record.get(0)?.parse::<usize>().ok()?.checked_sub(1)?;
        let uid = text::parse_hex(record.get(1)?).ok()?;
        let check = record.get(5).filter(|check| check.len() == fingerprint(&[]).len())?;
        Some(Self { row, uid, verdict, check: check.into() })
    }
}

/// FNV-1a, behind a letter so that a spreadsheet keeps it as text.
pub(super) fn fingerprint(message: &[u8]) -> String {
    let mut hash = 0x811c_9dc5_u32;
    for byte in message {
        hash = (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193);
    }
    format!("m{hash:08x}")
}

struct Parsed<'a> {
    entries: Vec<Entry>,
    columns: usize,
    /// The bytes that they fill. A power cut can leave half of a last line after those.
    whole: &'a [u8],
}

fn parse(bytes: &[u8]) -> Result<Parsed<'_>, String> {
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(bytes);
    let header: Vec<_> = reader.headers().map(|header| header.iter().collect()).unwrap_or_default();
    let columns = if bytes.is_empty() { HEADER.len() } else { header.len() };
    if !bytes.is_empty() && header != HEADER && header != HEADER[..FIRST_COLUMNS] {
        return Err("it is not a batch log of this version. Choose another name".into());
    }
    let mut entries = Vec::new();
    for record in reader.records().flatten() {
        if let Some(entry) = Entry::parse(&record) {
            entries.push(entry);
            continue;
        }
        let position = record.position().cloned().unwrap_or_else(csv::Position::new);
        let (whole, rest) = bytes.split_at(position.byte() as usize);
        if rest.trim_ascii_start().contains(&b'\n') {
            let line = position.line();
            return Err(format!("line {line} is damaged, perhaps by a spreadsheet. Correct or delete that line"));
        }
        return Ok(Parsed { entries, columns, whole });
    }
    Ok(Parsed { entries, columns, whole: bytes })
}

/// The rows that a log gives as written. One that cannot be read has none, and says why when a run opens it.
pub(crate) fn written_rows(path: &Path) -> HashSet<usize> {
    let bytes = disk::read(path).unwrap_or_default();
    let mut rows = HashSet::new();
    for entry in parse(&bytes).map(|parsed| parsed.entries).unwrap_or_default() {
        match entry.verdict {
            Verdict::Written => _ = rows.insert(entry.row),
            Verdict::Failed => {}
            Verdict::Skipped | Verdict::Redo | Verdict::Unconfirmed => _ = rows.remove(&entry.row),
        }
    }
    rows
}

/// What a line says to people.
#[derive(Clone, Copy, Default)]
pub(super) struct Remarks<'a> {
    pub detail: &'a str,
    pub content: &'a str,
}

#[derive(Debug)]
pub(super) struct Log {
    pub path: PathBuf,
    file: File,
    entries: usize,
    columns: usize,
}

impl Log {
    /// Opens or creates a log, and gives what it holds. A write that a crash left in doubt is entered as unconfirmed.
    pub fn open(path: &Path) -> Result<(Self, Vec<Entry>), BatchError> {
        let fail = |cause: String| BatchError::Log(path.into(), cause);
        let opened = File::options().create(true).truncate(false).read(true).write(true).open(path);
        let mut file = opened.map_err(|error| fail(error.to_string()))?;
        file.try_lock().map_err(|_| fail("another run, or a spreadsheet, has it open. Close that first".into()))?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(|error| fail(error.to_string()))?;
        let Parsed { mut entries, columns, whole } = parse(&bytes).map_err(fail)?;
        let mut log = Self { path: path.into(), file, entries: entries.len(), columns };
        log.continue_after(whole).map_err(|error| fail(error.to_string()))?;
        if let Some(entry) = log.read_intent() {
            log.append(&entry, Remarks { detail: "The run stopped while this tag was being written.", content: "" })?;
            entries.push(entry);
        }
        Ok((log, entries))
    }

    /// Cuts the file down to `whole`, and leaves it ready for a new line.
    fn continue_after(&mut self, whole: &[u8]) -> io::Result<()> {
        self.file.set_len(whole.len() as u64)?;
        self.file.seek(SeekFrom::End(0))?;
        match whole.last() {
            None => self.write(HEADER.map(String::from)),
            Some(b'\n') => Ok(()),
            // A quote that a power cut left open would swallow the lines after it.
            Some(_) if whole.iter().filter(|byte| **byte == b'"').count() % 2 == 1 => self.file.write_all(b"\"\n"),
            Some(_) => self.file.write_all(b"\n"),
        }
    }

    fn write(&mut self, cells: [String; HEADER.len()]) -> io::Result<()> {
        let mut line = csv::Writer::from_writer(Vec::new());
        line.write_record(cells.iter().take(self.columns).map(|cell| inert(cell)))?;
        line.flush()?;
        self.file.write_all(line.get_ref())?;
        self.file.sync_data()
    }

    pub fn append(&mut self, entry: &Entry, remarks: Remarks<'_>) -> Result<(), BatchError> {
        let time = clock::universal(jiff::Timestamp::now());
        let verdict = text::name_of(&VERDICTS, entry.verdict).unwrap_or_default();
        let cells = [
            (entry.row + 1).to_string(),
            text::hex_with(&entry.uid, ""),
            time,
            verdict.into(),
            remarks.detail.into(),
            entry.check.clone(),
            remarks.content.into(),
        ];
        self.write(cells).map_err(|error| BatchError::Log(self.path.clone(), error.to_string()))?;
        self.entries += 1;
        // If it stays, its count of entries shows that it is out of date.
        _ = std::fs::remove_file(self.intent_path());
        Ok(())
    }

    fn intent_path(&self) -> PathBuf {
        self.path.with_added_extension("pending")
    }

    /// Notes, beside the log, that a row is about to count on a tag.
    pub fn intend(&self, entry: &Entry) -> Result<(), BatchError> {
        let intent = format!("{} {} {} {}\n", self.entries, entry.row + 1, text::hex(&entry.uid), entry.check);
        Ok(disk::save(&self.intent_path(), intent.as_bytes())?)
    }

    fn read_intent(&self) -> Option<Entry> {
        let intent = std::fs::read_to_string(self.intent_path()).ok()?;
        let [entries, row, uid, check] = intent.split_whitespace().collect::<Vec<_>>()[..] else { return None };
        if entries.parse() != Ok(self.entries) {
            return None;
        }
        let row = row.parse::<usize>().ok()?.checked_sub(1)?;
        Some(Entry { row, uid: text::parse_hex(uid).ok()?, verdict: Verdict::Unconfirmed, check: check.into() })
    }
}
