//! A run's log: a CSV that is on disk after each tag, and from which a run resumes.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::BatchError;
use crate::field::text;
use crate::file::disk;

/// The header is the format's version: a log with other columns is refused.
const HEADER: [&str; 6] = ["row", "uid", "time", "result", "detail", "check"];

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
        Some(Self { row, uid: text::parse_hex(record.get(1)?).ok()?, verdict, check: record.get(5)?.into() })
    }
}

/// FNV-1a, behind a letter so that a spreadsheet keeps it as text.
pub(super) fn fingerprint(message: &[u8]) -> String {
    format!(
        "m{:08x}",
        message.iter().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193))
    )
}

/// A cell that no spreadsheet runs as a formula, whichever separator it splits at.
pub(super) fn inert(cell: &str) -> String {
    let cell = text::visible(cell).replace(';', ",");
    if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell }
}

#[derive(Debug)]
pub(super) struct Log {
    pub path: PathBuf,
    file: File,
    entries: usize,
}

impl Log {
    /// Opens or creates a log, and gives what it holds. A write that a crash left in doubt is entered as unconfirmed.
    pub fn open(path: &Path) -> Result<(Self, Vec<Entry>), BatchError> {
        let fail = |cause: String| BatchError::Log(path.into(), cause);
        let mut file = File::options()
            .create(true)
            .truncate(false)
            .read(true)
            .write(true)
            .open(path)
            .map_err(|error| fail(error.to_string()))?;
        file.try_lock().map_err(|_| fail("another run, or a spreadsheet, has it open. Close that first".into()))?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(|error| fail(error.to_string()))?;
        let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(&bytes[..]);
        if !bytes.is_empty() && !reader.headers().is_ok_and(|header| header.iter().eq(HEADER)) {
            return Err(fail("it is not a batch log of this version. Choose another name".into()));
        }
        let (mut entries, mut whole) = (Vec::new(), bytes.len());
        for record in reader.records().flatten() {
            let (start, line) =
                record.position().map_or((0, 0), |position| (position.byte() as usize, position.line()));
            match Entry::parse(&record).filter(|entry| entry.check.len() == fingerprint(&[]).len()) {
                Some(entry) => entries.push(entry),
                // A power cut can leave half of a last line.
                None if !bytes[start..].trim_ascii_start().contains(&b'\n') => whole = start,
                None => {
                    return Err(fail(format!(
                        "line {line} is damaged, perhaps by a spreadsheet. Correct or delete that line"
                    )));
                }
            }
        }
        let mut log = Self { path: path.into(), file, entries: entries.len() };
        log.file
            .set_len(whole as u64)
            .and_then(|()| log.file.seek(SeekFrom::End(0)))
            .map_err(|error| fail(error.to_string()))?;
        match bytes[..whole].last() {
            None => log.write(HEADER.map(String::from))?,
            Some(b'\n') => {}
            Some(_) => log.file.write_all(b"\n").map_err(|error| fail(error.to_string()))?,
        }
        if let Some(entry) = log.read_intent() {
            log.append(&entry, "The run stopped while this tag was being written.")?;
            entries.push(entry);
        }
        Ok((log, entries))
    }

    fn write(&mut self, cells: [String; HEADER.len()]) -> Result<(), BatchError> {
        let mut line = csv::Writer::from_writer(Vec::new());
        let written =
            line.write_record(cells.map(|cell| inert(&cell))).map_err(std::io::Error::from).and_then(|()| line.flush());
        let synced = written.and_then(|()| self.file.write_all(line.get_ref())).and_then(|()| self.file.sync_data());
        synced.map_err(|error| BatchError::Log(self.path.clone(), error.to_string()))
    }

    pub fn append(&mut self, entry: &Entry, detail: &str) -> Result<(), BatchError> {
        let time = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
        let verdict = text::name_of(&VERDICTS, entry.verdict).unwrap_or_default();
        self.write([
            (entry.row + 1).to_string(),
            text::hex_with(&entry.uid, ""),
            time,
            verdict.into(),
            detail.into(),
            entry.check.clone(),
        ])?;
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
        let row = row.parse::<usize>().ok()?.checked_sub(1).filter(|_| entries.parse() == Ok(self.entries))?;
        Some(Entry { row, uid: text::parse_hex(uid).ok()?, verdict: Verdict::Unconfirmed, check: check.into() })
    }
}
