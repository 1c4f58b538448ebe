//! A file's keys, and the image that is built from them.

use super::{EXTRA, Entry};
use crate::field::text;
use crate::file::encoding::lines;
use crate::file::load::Parsed;
use crate::file::sheet::Sheet;
use crate::file::{FileError, Format};
use crate::tag::{Fact, Image, Layout};

/// Each key is taken out as it is understood, and what is left is kept as extras.
pub(super) struct Keys<'t> {
    pub entries: Vec<Entry<'t>>,
    pub sheet: Sheet<'t>,
    pub image: Image,
}

impl<'t> Keys<'t> {
    pub fn parse(source: &'t str) -> Result<Self, FileError> {
        let mut entries = Vec::new();
        for (number, line) in lines(source).filter(|(_, line)| !line.starts_with('#')) {
            match line.split_once(':') {
                Some((key, value)) => entries.push(Entry { key: key.trim(), value: value.trim() }),
                None if entries.is_empty() => {}
                None => return Err(FileError::line(number, "a Flipper file has one \"Key: value\" to a line")),
            }
        }
        Ok(Self { entries, sheet: Sheet::new(source), image: Image::new(Layout::Unknown, Vec::new()) })
    }

    pub fn finish(mut self) -> Parsed {
        for Entry { key, value } in self.entries {
            self.image.extras.push((format!("{EXTRA}{key}"), value.into()));
        }
        Parsed::from_sheet(Format::Flipper, self.image, self.sheet)
    }

    pub fn take(&mut self, key: &str) -> Option<&'t str> {
        let index = self.entries.iter().position(|entry| entry.key.eq_ignore_ascii_case(key))?;
        Some(self.entries.remove(index).value)
    }

    pub fn take_all(&mut self, is_wanted: impl Fn(&str) -> bool) -> Vec<Entry<'t>> {
        self.entries.extract_if(.., |entry| is_wanted(entry.key)).collect()
    }

    /// Takes every `<prefix><number>` key, and gives each number with its value.
    pub fn take_numbered(&mut self, prefix: &str) -> Vec<(usize, &'t str)> {
        let mut taken = Vec::new();
        for entry in std::mem::take(&mut self.entries) {
            match number_after(prefix, entry.key) {
                Some(number) => taken.push((number, entry.value)),
                None => self.entries.push(entry),
            }
        }
        taken
    }

    /// Drops a key whose value is the one that is written anyway.
    pub fn drop_default(&mut self, key: &str, default: &str) {
        self.entries.retain(|entry| entry.key != key || entry.value != default);
    }

    /// Empty if there is no such key.
    pub fn bytes(&mut self, key: &str) -> Result<Vec<u8>, FileError> {
        let Some(value) = self.take(key) else { return Ok(Vec::new()) };
        text::parse_hex(value).map_err(|cause| self.sheet.error(value, cause))
    }

    pub fn number(&mut self, key: &str, most: usize) -> Result<Option<usize>, FileError> {
        let Some(value) = self.take(key) else { return Ok(None) };
        match value.parse() {
            Ok(number) if number <= most => Ok(Some(number)),
            _ => Err(self.sheet.error(value, format!("{key} must be a number up to {most}"))),
        }
    }

    pub fn fact(&mut self, key: &str, fact: Fact) -> Result<(), FileError> {
        let value = self.bytes(key)?;
        self.image.set_fact(fact, &value);
        Ok(())
    }

    pub fn stated_fact(&mut self, key: &str, fact: Fact) -> Result<(), FileError> {
        let value = self.bytes(key)?;
        self.image.set_stated_fact(fact, &value);
        Ok(())
    }

    pub fn set_layout(&mut self, layout: Layout) {
        let facts = std::mem::take(&mut self.image.facts);
        self.image = Image { facts, ..Image::new(layout, Vec::new()) };
    }

    /// Reads every `<prefix><number>` key as a page or block.
    pub fn units(&mut self, prefix: &str, unit: usize) -> Result<(), FileError> {
        for (number, digits) in self.take_numbered(prefix) {
            self.sheet.put_unit(number, unit, digits)?;
        }
        Ok(())
    }
}

fn number_after(prefix: &str, key: &str) -> Option<usize> {
    let (head, digits) = key.split_at_checked(prefix.len())?;
    if !head.eq_ignore_ascii_case(prefix) {
        return None;
    }
    digits.trim().parse().ok()
}
