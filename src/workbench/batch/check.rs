//! Rendering and checking every row before the first tag.

use std::collections::hash_map::{Entry, HashMap};

use super::Batch;
use crate::field::{Findings, Severity, View, text};
use crate::ndef::form::Editable;
use crate::ndef::types::wifi::Wifi;
use crate::ndef::{self, Message, template};
use crate::tag::plan::Refusal;
use crate::tag::{Chip, factory};
use crate::workbench::document::Fingerprint;

/// A longer series of bare numbers has nothing new to show.
const MOST_NUMBERS_CHECKED: usize = 100_000;

/// Every row's size, and the rows that must not be written. Rows count from 0 here, and from 1 for people.
#[derive(Clone, Debug, Default)]
pub(crate) struct Check {
    pub sizes: Vec<usize>,
    pub problems: Vec<RowProblem>,
    /// For a row that gives the same tag as an earlier one, the first such row.
    pub repeats: HashMap<usize, usize>,
    is_signed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RowProblem {
    pub row: usize,
    pub text: String,
}

impl Check {
    pub fn of(batch: &Batch, chip: Option<&'static Chip>) -> Self {
        let numbers = batch.series.count.unwrap_or(1).clamp(1, MOST_NUMBERS_CHECKED);
        let should_differ = batch.table.is_some() && !batch.uses_uid();
        let mut check = Self { is_signed: template::is_signed(&batch.render(0, None)), ..Self::default() };
        let mut first_rows = HashMap::new();
        for row in 0..batch.rows().unwrap_or(numbers) {
            let message = batch.render(row, None);
            let size = template::size_on_tag(&message);
            let flaw = batch.table.as_ref().and_then(|table| table.flaw(row)).map(String::from);
            check.sizes.push(size);
            if let Some(text) = flaw.or_else(|| misfit(size, chip, check.is_signed)).or_else(|| problem(&message)) {
                check.problems.push(RowProblem { row, text });
            } else if should_differ {
                match first_rows.entry(Fingerprint::of(&message)) {
                    Entry::Occupied(first) => _ = check.repeats.insert(row, *first.get()),
                    Entry::Vacant(first) => _ = first.insert(row),
                }
            }
        }
        check
    }

    /// `500 rows of 31 to 58 bytes. It fits on NTAG213, …`
    pub fn summary(&self) -> String {
        let least = self.sizes.iter().copied().min().unwrap_or(0);
        let most = self.sizes.iter().copied().max().unwrap_or(0);
        let sizes = if least == most { most.to_string() } else { format!("{least} to {most}") };
        let chips = if self.is_signed {
            factory::chip_that_signs(0).unwrap_or_default()
        } else {
            factory::chips_that_fit(most)
        };
        format!("{} of {sizes} bytes. {chips}", text::count(self.sizes.len(), "row"))
    }

    pub fn repetition(&self) -> Option<String> {
        let rows = text::capitalised(&text::numbered("row", self.repeats.keys().map(|row| row + 1)));
        (!self.repeats.is_empty())
            .then(|| format!("{} would give the same tag as an earlier row.", text::shorten(&rows, 60)))
    }

    pub fn problem(&self, row: usize) -> Option<&str> {
        let index = self.problems.binary_search_by_key(&row, |problem| problem.row).ok()?;
        Some(&self.problems[index].text)
    }
}

fn misfit(size: usize, chip: Option<&'static Chip>, is_signed: bool) -> Option<String> {
    if is_signed {
        return factory::chip_that_signs(size).err();
    }
    let chip = chip?;
    let capacity = factory::capacity(chip);
    (size > capacity).then(|| format!("It has {size} bytes, but {} holds {capacity}.", chip.name))
}

/// What a row's values have done to the message that would make its tag useless.
fn problem(message: &[u8]) -> Option<String> {
    if let Some(stray) = template::stray_mirror(message) {
        return Some(Refusal::StrayMirror(text::preview(&stray)).to_string());
    }
    let mut findings = Findings::default();
    let (_, Message { entries, .. }) = ndef::decode(View::whole(message), &mut findings);
    for finding in findings.0 {
        if finding.severity() == Severity::Error || finding.code.defeats_record() {
            return Some(finding.text);
        }
    }
    entries.iter().find_map(|entry| Wifi::read(&entry.record)?.problem()).map(Into::into)
}
