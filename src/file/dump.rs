//! Our dump file: the image, a page or block to a line, with all else that was read.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::load::Parsed;
use super::sheet::Sheet;
use super::versioned::{self, inline};
use super::{FileError, Format, LARGEST_BLOCK};
use crate::field::text;
use crate::tag::{Chip, Fact, FileRole, Image, Layout, Row, TagFile};

const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Dump<'t> {
    version: u32,
    layout: &'t str,
    chip: Option<String>,
    description: Option<String>,
    block_size: Option<usize>,
    #[serde(default, borrow)]
    facts: BTreeMap<&'t str, &'t str>,
    #[serde(default)]
    files: Vec<File>,
    #[serde(default)]
    extras: Vec<(String, String)>,
    #[serde(borrow)]
    memory: Vec<&'t str>,
}

#[derive(Serialize, Deserialize)]
enum File {
    Capabilities(usize),
    Ndef(usize),
    Other(String, usize),
}

impl File {
    fn of(file: &TagFile) -> Self {
        match file.role {
            FileRole::Capabilities => Self::Capabilities(file.len),
            FileRole::Ndef => Self::Ndef(file.len),
            FileRole::Other => Self::Other(file.name.clone(), file.len),
        }
    }

    fn into_tag_file(self) -> TagFile {
        match self {
            Self::Capabilities(len) => TagFile::capabilities(len),
            Self::Ndef(len) => TagFile::ndef(len),
            Self::Other(name, len) => TagFile { role: FileRole::Other, name, len },
        }
    }
}

pub(super) fn read(source: &str) -> Result<Parsed, FileError> {
    let dump: Dump<'_> = versioned::read(source, "dump", VERSION)?;
    versioned::check("dump", dump.version, VERSION)?;
    let mut sheet = Sheet::new(source);
    let Some(layout) = Layout::from_key(dump.layout) else {
        return Err(sheet.error(dump.layout, format!("there is no layout \"{}\"", dump.layout)));
    };
    let mut image = Image { description: dump.description, extras: dump.extras, ..Image::new(layout, Vec::new()) };
    if let Some(name) = &dump.chip {
        image.chip = Some(chip_named(name, layout)?);
    }
    if layout == Layout::Type5
        && let Some(size @ 1..=LARGEST_BLOCK) = dump.block_size
    {
        image.unit = size;
    }
    if layout == Layout::Type4 {
        image.files = dump.files.into_iter().map(File::into_tag_file).collect();
    }
    read_facts(&dump.facts, &sheet, &mut image)?;
    read_memory(&dump.memory, &image, &mut sheet)?;
    check_file_lengths(&image.files, sheet.memory.len())?;
    // What the file says stands, even where the size suggests a chip.
    let stated = image.chip;
    let mut parsed = Parsed::from_sheet(Format::Dump, image, sheet);
    parsed.image.chip = stated;
    Ok(parsed)
}

fn chip_named(name: &str, layout: Layout) -> Result<&'static Chip, FileError> {
    match Chip::named(name) {
        Some(chip) if chip.layout() == layout => Ok(chip),
        _ => Err(FileError::Content(format!(
            "\"{name}\" is no {} that this Tagscope knows. Correct or remove the chip line.",
            layout.name()
        ))),
    }
}

pub(super) fn fact_with_key(key: &str) -> Option<Fact> {
    let (fact, ..) = Fact::ALL.into_iter().find(|(_, known, _)| *known == key)?;
    Some(fact)
}

fn read_facts(facts: &BTreeMap<&str, &str>, sheet: &Sheet<'_>, image: &mut Image) -> Result<(), FileError> {
    for (key, digits) in facts {
        let Some(fact) = fact_with_key(key) else {
            return Err(sheet.error(key, format!("there is no fact \"{key}\"")));
        };
        let value = text::parse_hex(digits).map_err(|cause| sheet.error(digits, cause))?;
        image.set_fact(fact, &value);
    }
    Ok(())
}

fn read_memory(rows: &[&str], image: &Image, sheet: &mut Sheet<'_>) -> Result<(), FileError> {
    for (index, row) in rows.iter().enumerate() {
        let is_last = index + 1 == rows.len();
        // A byte missing from one line would shift all that follow it.
        if image.unit_name().is_some() && !is_last {
            sheet.put_unit(index, image.unit, row)?;
        } else {
            sheet.append(row)?;
        }
    }
    Ok(())
}

fn check_file_lengths(files: &[TagFile], memory_size: usize) -> Result<(), FileError> {
    let total = files.iter().map(|file| file.len).fold(0, usize::saturating_add);
    if !files.is_empty() && total != memory_size {
        let advice = "The files' lengths do not add up to the memory's. Correct the one that was edited.";
        return Err(FileError::Content(advice.into()));
    }
    Ok(())
}

pub(crate) fn write(image: &Image) -> String {
    let mut out = String::from("Dump(\n");
    write_field(&mut out, "version", &VERSION);
    write_field(&mut out, "layout", &image.layout.key());
    if let Some(chip) = image.chip {
        write_field(&mut out, "chip", &chip.name);
    }
    if let Some(description) = &image.description {
        write_field(&mut out, "description", description);
    }
    if image.layout == Layout::Type5 {
        write_field(&mut out, "block_size", &image.unit);
    }
    write_facts(&mut out, image);
    let files: Vec<_> = image.files.iter().map(File::of).collect();
    write_list(&mut out, "files", &files);
    write_list(&mut out, "extras", &image.extras);
    write_memory(&mut out, image);
    out + ")\n"
}

fn write_field(out: &mut String, key: &str, value: &impl Serialize) {
    _ = writeln!(out, "    {key}: {},", inline(value));
}

fn write_facts(out: &mut String, image: &Image) {
    if image.facts.is_empty() {
        return;
    }
    out.push_str("    facts: {\n");
    for (fact, value) in &image.facts {
        _ = writeln!(out, "        \"{}\": \"{}\",", fact.key(), text::spaced(value));
    }
    out.push_str("    },\n");
}

fn write_list(out: &mut String, key: &str, items: &[impl Serialize]) {
    if items.is_empty() {
        return;
    }
    _ = writeln!(out, "    {key}: [");
    for item in items {
        _ = writeln!(out, "        {},", inline(item));
    }
    out.push_str("    ],\n");
}

fn write_memory(out: &mut String, image: &Image) {
    out.push_str("    memory: [\n");
    for row in image.rows() {
        match row {
            Row::Heading(heading) => _ = writeln!(out, "        // {heading}"),
            Row::Bytes { address, range } => {
                let digits = image.memory.hex(range, " ", "??");
                _ = writeln!(out, "        \"{digits}\", // {address}");
            }
        }
    }
    out.push_str("    ],\n");
}
