//! One template, filled in from a table or a series of numbers, for many tags.

mod check;
mod ledger;
mod log;
mod run;
mod setup;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use check::Check;
pub(crate) use ledger::{Outcome, Served, Status, Unconfirmed};
pub(crate) use log::written_rows;
pub(crate) use run::{Run, RunOptions};
pub(crate) use setup::{PastRun, Series, TableFile};

use crate::field::{Findings, View, text};
use crate::file::table::{Table, is_same_name};
use crate::file::{FileError, disk};
use crate::ndef;
use crate::ndef::template::{Rules, Template, Value};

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

/// Where a placeholder gets its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    Column(usize),
    /// Until there is a tag, the table's own column of that name stands in.
    Uid {
        column: Option<usize>,
    },
    Row {
        digits: Option<usize>,
    },
}

impl Source {
    fn named(name: &str, table: Option<&Table>) -> Option<Self> {
        let column = table.and_then(|table| table.column(name));
        let padding = name.split_once(':').filter(|(word, _)| is_same_name("row", word));
        if is_same_name("uid", name) {
            Some(Self::Uid { column })
        } else if is_same_name("row", name) {
            Some(Self::Row { digits: None })
        } else if let Some(digits) = padding.and_then(|(_, digits)| digits.trim().parse().ok()) {
            Some(column.map_or(Self::Row { digits: Some(digits) }, Self::Column))
        } else {
            column.map(Self::Column)
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Batch {
    template: Template,
    /// One for each of the template's names.
    sources: Vec<Source>,
    table: Option<Arc<Table>>,
    series: Series,
    pub assumptions: Vec<String>,
}

impl Batch {
    pub fn new(message: &[u8], table: Option<Arc<Table>>, series: Series) -> Result<Self, BatchError> {
        let template = Template::new(message);
        let mut assumptions = table.as_ref().map(|table| table.assumptions.clone()).unwrap_or_default();
        let mut sources = Vec::new();
        let mut missing = Vec::new();
        for name in template.names() {
            let Some(source) = Source::named(name, table.as_deref()) else {
                missing.push(name.clone());
                continue;
            };
            sources.push(source);
            if let Some(table) = &table {
                assumptions.extend(remarks_on(table, source, name));
            }
        }
        if !missing.is_empty() {
            return Err(BatchError::MissingColumns { missing, found: table.map(|table| table.header.clone()) });
        }
        if table.as_ref().is_some_and(|table| table.len() == 0) {
            return Err(BatchError::NoRows);
        }
        Ok(Self { template, sources, table, series, assumptions })
    }

    /// `None` with no table, where the same design goes onto every tag.
    pub fn rows(&self) -> Option<usize> {
        self.table.as_ref().map(|table| table.len())
    }

    pub fn has_placeholders(&self) -> bool {
        !self.sources.is_empty()
    }

    fn uses_uid(&self) -> bool {
        self.sources.iter().any(|source| matches!(source, Source::Uid { .. }))
    }

    pub fn counts_rows(&self) -> bool {
        self.sources.iter().any(|source| matches!(source, Source::Row { .. }))
    }

    /// With no `uid`, the table's own uid column or a stand-in takes its place.
    pub fn render(&self, row: usize, uid: Option<&[u8]>) -> Vec<u8> {
        self.render_by(Rules::Current, row, uid)
    }

    fn render_by(&self, rules: Rules, row: usize, uid: Option<&[u8]>) -> Vec<u8> {
        let own_text = |source: &Source| match source {
            Source::Row { digits } => self.series.number(row, *digits),
            Source::Uid { .. } => text::hex_with(uid.unwrap_or(&STAND_IN_UID), ""),
            Source::Column(_) => String::new(),
        };
        let own_texts: Vec<_> = self.sources.iter().map(own_text).collect();
        let mut values = Vec::new();
        for (source, own_text) in self.sources.iter().zip(&own_texts) {
            let column = match *source {
                Source::Column(column) => Some(column),
                Source::Uid { column } if uid.is_none() => column,
                Source::Uid { .. } | Source::Row { .. } => None,
            };
            values.push(match (&self.table, column, rules) {
                (Some(table), Some(column), Rules::FirstRelease) => Value::plain(table.untrimmed_cell(row, column)),
                (Some(table), Some(column), _) => {
                    Value { text: table.cell(row, column), target: table.target(row, column) }
                }
                _ => Value::plain(own_text),
            });
        }
        self.template.fill(&values, rules)
    }

    /// What a row's message says, in one line.
    pub fn preview(&self, row: usize) -> String {
        in_words(&self.render(row, None))
    }

    /// `row 7 (line 9)`.
    pub fn row_name(&self, row: usize) -> String {
        match &self.table {
            Some(table) => format!("row {} (line {})", row + 1, table.line(row)),
            None => format!("row {}", row + 1),
        }
    }

    /// Saves a `.ndef` for each of `rows`, named so that they sort in row order.
    pub fn save_all(
        &self,
        folder: &Path,
        rows: impl Iterator<Item = usize> + Clone,
        total: usize,
    ) -> Result<(), BatchError> {
        if self.sources.contains(&Source::Uid { column: None }) {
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

/// A message in one line, without its secrets.
fn in_words(message: &[u8]) -> String {
    let (_, decoded) = ndef::decode(View::whole(message), &mut Findings::default());
    let summaries: Vec<_> = decoded.entries.iter().map(|entry| entry.summary.as_str()).collect();
    summaries.join("; ")
}

/// What a person should know about the column that a placeholder names.
fn remarks_on(table: &Table, source: Source, name: &str) -> Vec<String> {
    let Source::Column(column) = source else {
        let is_hidden = source == Source::Row { digits: None } && table.column(name).is_some();
        let remark = "{row} is the row's number, not the column of that name. Rename the column to use it.";
        return Vec::from_iter(is_hidden.then(|| remark.into()));
    };
    let rows_where = |is_meant: &dyn Fn(usize) -> bool| {
        let rows: Vec<_> = (0..table.len()).filter(|row| is_meant(*row)).map(|row| row + 1).collect();
        (!rows.is_empty()).then(|| text::shorten(&text::numbered("row", rows), 60).into_owned())
    };
    // Typing over a link in a spreadsheet leaves its old target in place.
    let misleads = |row| {
        let shown = table.cell(row, column).trim_end_matches('/');
        shown.starts_with("http")
            && table.target(row, column).is_some_and(|target| target.trim_end_matches('/') != shown)
    };
    let empty =
        rows_where(&|row| table.cell(row, column).is_empty()).map(|rows| format!("{{{name}}} is empty in {rows}."));
    let misleading = rows_where(&misleads).map(|rows| {
        format!("{{{name}}} shows one link and leads to another in {rows}. A link gets the one it leads to.")
    });
    empty.into_iter().chain(misleading).collect()
}
