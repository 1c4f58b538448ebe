//! One template and a table: rendering and checking every row before the first tag.

mod log;
mod run;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub(crate) use run::{Outcome, Run, RunOptions, Status};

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
    #[error("The template uses {}, but {}. Add the column, or correct the placeholder.", names(.missing), header(.found))]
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
    text::preview(&missing.iter().map(|name| format!("{{{name}}}")).collect::<Vec<_>>().join(", "))
}

fn header(found: &Option<Vec<String>>) -> String {
    found.as_ref().map_or("there is no table".into(), |found| {
        format!("the table's columns are {}", text::preview(&found.join(", ")))
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Value {
    Column,
    Uid,
    Row,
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
    pub problems: Vec<(usize, String)>,
}

impl Check {
    /// `500 rows of 31 to 58 bytes. It fits on NTAG213, …`
    pub fn summary(&self) -> String {
        let (least, most) =
            (self.sizes.iter().copied().min().unwrap_or(0), self.sizes.iter().copied().max().unwrap_or(0));
        let sizes = if least == most { most.to_string() } else { format!("{least} to {most}") };
        format!("{} of {sizes} bytes. {}", text::count(self.sizes.len(), "row"), factory::chips_that_fit(most))
    }

    pub fn problem(&self, row: usize) -> Option<&str> {
        self.problems.binary_search_by_key(&row, |(row, _)| *row).ok().map(|index| self.problems[index].1.as_str())
    }
}

impl Batch {
    pub fn new(message: &[u8], table: Option<&[u8]>) -> Result<Self, BatchError> {
        let template = Template::new(message);
        let table = table.map(|bytes| Table::read(bytes, template.names())).transpose()?;
        let mut assumptions = table.as_ref().map(|table| table.assumptions.clone()).unwrap_or_default();
        let (mut values, mut missing) = (Vec::new(), Vec::new());
        for (index, name) in template.names().iter().enumerate() {
            let value = [("uid", Value::Uid), ("row", Value::Row)]
                .into_iter()
                .find(|(own, _)| is_same_name(own, name))
                .map_or(Value::Column, |(_, value)| value);
            match (value, table.as_ref().is_some_and(|table| table.found[index])) {
                (Value::Column, false) => missing.push(name.clone()),
                (Value::Row, true) => assumptions.push(
                    "{row} is the row's number, not the column of that name. Rename the column to use it.".into(),
                ),
                (Value::Column, true) => {
                    assumptions.extend(table.as_ref().and_then(|table| empty_cells(table, index, name)))
                }
                _ => {}
            }
            values.push(value);
        }
        match &table {
            _ if !missing.is_empty() => {
                Err(BatchError::MissingColumns { missing, found: table.map(|table| table.header) })
            }
            Some(table) if table.len() == 0 => Err(BatchError::NoRows),
            _ => Ok(Self { template, values, table, assumptions }),
        }
    }

    /// `None` with no table, where the same design goes onto every tag.
    pub fn rows(&self) -> Option<usize> {
        self.table.as_ref().map(Table::len)
    }

    /// With no `uid`, the table's own uid column or a stand-in takes its place.
    pub fn render(&self, row: usize, uid: Option<&[u8]>) -> Vec<u8> {
        let (number, tag) = ((row + 1).to_string(), text::hex_with(uid.unwrap_or(&STAND_IN_UID), ""));
        let value = |(index, value): (usize, &Value)| match (value, &self.table) {
            (Value::Row, _) => number.as_str(),
            (Value::Column | Value::Uid, Some(table))
                if table.found[index] && (*value == Value::Column || uid.is_none()) =>
            {
                table.cell(row, index)
            }
            _ => tag.as_str(),
        };
        self.template.fill(&self.values.iter().enumerate().map(value).collect::<Vec<_>>())
    }

    /// What a row's message says, in one line.
    pub fn preview(&self, row: usize) -> String {
        let message = self.render(row, None);
        let entries = ndef::decode(View::whole(&message), &mut Findings::default()).1.entries;
        entries.iter().map(|entry| entry.summary.as_str()).collect::<Vec<_>>().join("; ")
    }

    /// `row 7 (line 9)`.
    pub fn row_name(&self, row: usize) -> String {
        self.table
            .as_ref()
            .map_or(format!("row {}", row + 1), |table| format!("row {} (line {})", row + 1, table.line(row)))
    }

    pub fn check(&self, chip: Option<&'static Chip>) -> Check {
        let mut check = Check::default();
        for row in 0..self.rows().unwrap_or(1) {
            let message = self.render(row, None);
            let size = template::mirrored(&message).map_or(message.len(), |mirrored| mirrored.message.len());
            let flaw = self.table.as_ref().and_then(|table| table.flaw(row)).map(String::from);
            let too_big = chip.filter(|chip| size > factory::capacity(chip));
            let too_big = too_big
                .map(|chip| format!("It has {size} bytes, but {} holds {}.", chip.name, factory::capacity(chip)));
            let problem = flaw.or(too_big).or_else(|| problem(&message));
            check.sizes.push(size);
            check.problems.extend(problem.map(|problem| (row, problem)));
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
        let has_column = |index: usize| self.table.as_ref().is_some_and(|table| table.found[index]);
        if self.values.iter().enumerate().any(|(index, value)| *value == Value::Uid && !has_column(index)) {
            return Err(BatchError::NeedsTag);
        }
        std::fs::create_dir_all(folder).map_err(|source| FileError::Write { path: folder.into(), source })?;
        let width = total.to_string().len().max(4);
        let name = |row: usize| format!("{:0width$}.ndef", row + 1);
        let ours: HashSet<_> = rows.clone().map(name).collect();
        let names = std::fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        let is_row = |name: &String| name.strip_suffix(".ndef").is_some_and(|number| number.parse::<usize>().is_ok());
        if let Some(stale) = names.filter(is_row).find(|name| !ours.contains(name)) {
            return Err(BatchError::StaleRow(folder.join(stale)));
        }
        Ok(rows
            .into_iter()
            .try_for_each(|row| disk::save_unsynced(&folder.join(name(row)), &self.render(row, None)))?)
    }
}

fn empty_cells(table: &Table, column: usize, name: &str) -> Option<String> {
    let mut rows =
        (0..table.len()).filter(|row| table.cell(*row, column).trim().is_empty()).map(|row| row + 1).peekable();
    rows.peek()?;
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
    let in_wifi = || {
        entries
            .iter()
            .filter_map(|entry| Wifi::read(&entry.record))
            .find_map(|wifi| wifi.problems().0.or(wifi.problems().1))
    };
    findings
        .0
        .into_iter()
        .find(|finding| is_fatal(finding.code))
        .map(|finding| finding.text)
        .or_else(|| in_wifi().map(Into::into))
}
