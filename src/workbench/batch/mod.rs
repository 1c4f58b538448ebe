//! One template and a table: rendering and checking every row before the first tag.

mod ledger;
mod log;
mod run;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub(crate) use ledger::{Outcome, Served, Status, Unconfirmed};
pub(crate) use run::{Run, RunOptions};

use crate::field::{Code, Findings, Severity, View, text};
use crate::file::table::{Table, is_same_name};
use crate::file::{FileError, disk};
use crate::ndef::form::Editable;
use crate::ndef::template::{self, Template};
use crate::ndef::types::wifi::Wifi;
use crate::ndef::{self, Message};
use crate::tag::{Chip, factory};

/// Holds the place of a tag's UID, at the commonest length, until there is a tag.
const STAND_IN_UID: [u8; 7] = [0; 7];

#[derive(Debug, thiserror::Error)]
pub(crate) enum BatchError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("The template uses {}, but {}. Add the column, or correct the placeholder.", names(.missing), header(.found.as_deref()))]
    MissingColumns { missing: Vec<String>, found: Option<Vec<String>> },
    #[error("The table has a header but no rows. Add a row for each tag.")]
    NoRows,
    #[error("The template uses {{uid}}, which only a tag can fill in. Write to tags, or give the table a uid column.")]
    NeedsTag,
    #[error("{} is from another run, and would pass for a row of this one. Choose an empty folder.", .0.display())]
    StaleRow(PathBuf),
    #[error("The log {} cannot be used: {}.", .0.display(), .1)]
    Log(PathBuf, String),
}

fn names(missing: &[String]) -> String {
    let placeholders: Vec<_> = missing.iter().map(|name| format!("{{{name}}}")).collect();
    text::preview(&placeholders.join(", "))
}

fn header(found: Option<&[String]>) -> String {
    match found {
        Some(columns) => format!("the table's columns are {}", text::preview(&columns.join(", "))),
        None => "there is no table".into(),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Value {
    Column,
    Uid,
    Row,
}

impl Value {
    fn named(name: &str) -> Self {
        if is_same_name("uid", name) {
            Self::Uid
        } else if is_same_name("row", name) {
            Self::Row
        } else {
            Self::Column
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Batch {
    template: Template,
    /// Where each of the template's names gets its value.
    values: Vec<Value>,
    table: Option<Table>,
    pub assumptions: Vec<String>,
}

/// Every row's size, and the rows that must not be written. Rows count from 0 here, and from 1 for people.
#[derive(Clone, Debug, Default)]
pub(crate) struct Check {
    pub sizes: Vec<usize>,
    pub problems: Vec<RowProblem>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RowProblem {
    pub row: usize,
    pub text: String,
}

impl Check {
    /// `500 rows of 31 to 58 bytes. It fits on NTAG213, …`
    pub fn summary(&self) -> String {
        let least = self.sizes.iter().copied().min().unwrap_or(0);
        let most = self.sizes.iter().copied().max().unwrap_or(0);
        let sizes = if least == most { most.to_string() } else { format!("{least} to {most}") };
        format!("{} of {sizes} bytes. {}", text::count(self.sizes.len(), "row"), factory::chips_that_fit(most))
    }

    pub fn problem(&self, row: usize) -> Option<&str> {
        let index = self.problems.binary_search_by_key(&row, |problem| problem.row).ok()?;
        Some(&self.problems[index].text)
    }
}

impl Batch {
    pub fn new(message: &[u8], table: Option<&[u8]>) -> Result<Self, BatchError> {
        let template = Template::new(message);
        let table = table.map(|bytes| Table::read(bytes, template.names())).transpose()?;
        let mut assumptions = table.as_ref().map(|table| table.assumptions.clone()).unwrap_or_default();
        let values: Vec<_> = template.names().iter().map(|name| Value::named(name)).collect();
        let mut missing = Vec::new();
        for (index, name) in template.names().iter().enumerate() {
            match (values[index], table.as_ref().filter(|table| table.found[index])) {
                (Value::Column, None) => missing.push(name.clone()),
                (Value::Column, Some(table)) => assumptions.extend(empty_cells(table, index, name)),
                (Value::Row, Some(_)) => assumptions.push(
                    "{row} is the row's number, not the column of that name. Rename the column to use it.".into(),
                ),
                _ => {}
            }
        }
        if !missing.is_empty() {
            return Err(BatchError::MissingColumns { missing, found: table.map(|table| table.header) });
        }
        if table.as_ref().is_some_and(|table| table.len() == 0) {
            return Err(BatchError::NoRows);
        }
        Ok(Self { template, values, table, assumptions })
    }

    /// `None` where the table has no column for the template's name with this number.
    fn cell(&self, row: usize, name: usize) -> Option<&str> {
        let table = self.table.as_ref().filter(|table| table.found[name])?;
        Some(table.cell(row, name))
    }

    /// `None` with no table, where the same design goes onto every tag.
    pub fn rows(&self) -> Option<usize> {
        self.table.as_ref().map(Table::len)
    }

    /// With no `uid`, the table's own uid column or a stand-in takes its place.
    pub fn render(&self, row: usize, uid: Option<&[u8]>) -> Vec<u8> {
        let number = (row + 1).to_string();
        let tag = text::hex_with(uid.unwrap_or(&STAND_IN_UID), "");
        let mut values = Vec::new();
        for (index, value) in self.values.iter().enumerate() {
            values.push(match value {
                Value::Row => number.as_str(),
                Value::Uid if uid.is_some() => tag.as_str(),
                Value::Uid | Value::Column => self.cell(row, index).unwrap_or(&tag),
            });
        }
        self.template.fill(&values)
    }

    /// What a row's message says, in one line.
    pub fn preview(&self, row: usize) -> String {
        let message = self.render(row, None);
        let (_, decoded) = ndef::decode(View::whole(&message), &mut Findings::default());
        let summaries: Vec<_> = decoded.entries.iter().map(|entry| entry.summary.as_str()).collect();
        summaries.join("; ")
    }

    /// `row 7 (line 9)`.
    pub fn row_name(&self, row: usize) -> String {
        match &self.table {
            Some(table) => format!("row {} (line {})", row + 1, table.line(row)),
            None => format!("row {}", row + 1),
        }
    }

    pub fn check(&self, chip: Option<&'static Chip>) -> Check {
        let mut check = Check::default();
        for row in 0..self.rows().unwrap_or(1) {
            let message = self.render(row, None);
            let size = template::mirrored(&message).map_or(message.len(), |mirrored| mirrored.message.len());
            let flaw = self.table.as_ref().and_then(|table| table.flaw(row)).map(String::from);
            check.sizes.push(size);
            if let Some(text) = flaw.or_else(|| misfit(size, chip?)).or_else(|| problem(&message)) {
                check.problems.push(RowProblem { row, text });
            }
        }
        check
    }

    /// Saves a `.ndef` for each of `rows`, named so that they sort in row order.
    pub fn save_all(
        &self,
        folder: &Path,
        rows: impl Iterator<Item = usize> + Clone,
        total: usize,
    ) -> Result<(), BatchError> {
        let lacks_uid = |(index, value): (usize, &Value)| *value == Value::Uid && self.cell(0, index).is_none();
        if self.values.iter().enumerate().any(lacks_uid) {
            return Err(BatchError::NeedsTag);
        }
        std::fs::create_dir_all(folder).map_err(|source| FileError::Write { path: folder.into(), source })?;
        let width = total.to_string().len().max(4);
        let name = |row: usize| format!("{:0width$}.ndef", row + 1);
        let ours: HashSet<_> = rows.clone().map(name).collect();
        if let Some(stale) = row_files(folder).into_iter().find(|name| !ours.contains(name)) {
            return Err(BatchError::StaleRow(folder.join(stale)));
        }
        for row in rows {
            disk::save_unsynced(&folder.join(name(row)), &self.render(row, None))?;
        }
        Ok(())
    }
}

/// The names in a folder that a row's file could have.
fn row_files(folder: &Path) -> Vec<String> {
    let Ok(entries) = std::fs::read_dir(folder) else { return Vec::new() };
    let is_row = |name: &String| name.strip_suffix(".ndef").is_some_and(|number| number.parse::<usize>().is_ok());
    entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).filter(is_row).collect()
}

fn misfit(size: usize, chip: &'static Chip) -> Option<String> {
    let capacity = factory::capacity(chip);
    (size > capacity).then(|| format!("It has {size} bytes, but {} holds {capacity}.", chip.name))
}

fn empty_cells(table: &Table, column: usize, name: &str) -> Option<String> {
    let is_empty = |row: &usize| table.cell(*row, column).trim().is_empty();
    let rows: Vec<_> = (0..table.len()).filter(is_empty).map(|row| row + 1).collect();
    if rows.is_empty() {
        return None;
    }
    Some(format!("{{{name}}} is empty in {}.", text::shorten(&text::numbered("row", rows), 60)))
}

/// What a row's values have done to the message that would make its tag useless.
fn problem(message: &[u8]) -> Option<String> {
    let mut findings = Findings::default();
    let (_, Message { entries, .. }) = ndef::decode(View::whole(message), &mut findings);
    let is_fatal = |code: Code| {
        code.severity() == Severity::Error
            || matches!(
                code,
                Code::UriMalformed
                    | Code::UriHiddenCharacter
                    | Code::UriPrefixDoubled
                    | Code::WifiDropped
                    | Code::AppPackage
                    | Code::PayloadMalformed
            )
    };
    if let Some(finding) = findings.0.into_iter().find(|finding| is_fatal(finding.code)) {
        return Some(finding.text);
    }
    let mut networks = entries.iter().filter_map(|entry| Wifi::read(&entry.record));
    networks.find_map(|wifi| wifi.problems().0.or(wifi.problems().1)).map(Into::into)
}
