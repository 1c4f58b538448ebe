//! Our dump file: the image, a page or block to a line, with all else that was read.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::load::Parsed;
use super::sheet::Sheet;
use super::versioned::{self, inline};
use super::{FileError, Format};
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

pub(super) fn read(source: &str) -> Result<Parsed, FileError> {
    let dump: Dump<'_> = versioned::read(source, "dump", VERSION)?;
    versioned::check("dump", dump.version, VERSION)?;
    let mut sheet = Sheet::new(source);
    let layout = Layout::from_key(dump.layout)
        .ok_or_else(|| sheet.error(dump.layout, format!("there is no layout \"{}\"", dump.layout)))?;
    let mut image = Image { description: dump.description, extras: dump.extras, ..Image::new(layout, Vec::new()) };
    if let Some(name) = &dump.chip {
        let unknown = || {
            FileError::Content(format!(
                "\"{name}\" is no {} that this Tagscope knows. Correct or remove the chip line.",
                layout.name()
            ))
        };
        image.chip = Some(Chip::named(name).filter(|chip| chip.layout() == layout).ok_or_else(unknown)?);
    }
    if let Some(size) = dump.block_size.filter(|size| layout == Layout::Type5 && (1..=32).contains(size)) {
        image.unit = size;
    }
    for (key, value) in dump.facts {
        let (fact, ..) = Fact::ALL
            .into_iter()
            .find(|(_, known, _)| *known == key)
            .ok_or_else(|| sheet.error(key, format!("there is no fact \"{key}\"")))?;
        image.set_fact(fact, &text::parse_hex(value).map_err(|cause| sheet.error(value, cause))?);
    }
    let file = |file| match file {
        File::Capabilities(len) => TagFile::capabilities(len),
        File::Ndef(len) => TagFile::ndef(len),
        File::Other(name, len) => TagFile { role: FileRole::Other, name, len },
    };
    image.files = dump.files.into_iter().filter(|_| layout == Layout::Type4).map(file).collect();
    for (index, line) in dump.memory.iter().enumerate() {
        // A byte missing from one line would shift all that follow it.
        if image.unit_name().is_some() && index + 1 < dump.memory.len() {
            sheet.put_unit(index, image.unit, line)?;
        } else {
            sheet.append(line)?;
        }
    }
    if !image.files.is_empty()
        && image.files.iter().fold(0_usize, |sum, file| sum.saturating_add(file.len)) != sheet.memory.len()
    {
        return Err(FileError::Content(
            "The files' lengths do not add up to the memory's. Correct the one that was edited.".into(),
        ));
    }
    // What the file says stands, even where the size suggests a chip.
    let stated = image.chip;
    let mut parsed = Parsed::from_sheet(Format::Dump, image, sheet);
    parsed.image.chip = stated;
    Ok(parsed)
}

pub(crate) fn write(image: &Image) -> String {
    let mut out = format!("Dump(\n    version: {VERSION},\n    layout: {},\n", inline(&image.layout.key()));
    let mut line = |key: &str, value: Option<String>| out.extend(value.map(|value| format!("    {key}: {value},\n")));
    let list = |[open, close]: [char; 2], items: Vec<String>| {
        (!items.is_empty()).then(|| {
            format!("{open}\n{}    {close}", items.iter().map(|item| format!("        {item},\n")).collect::<String>())
        })
    };
    line("chip", image.chip.map(|chip| inline(&chip.name)));
    line("description", image.description.as_ref().map(inline));
    line("block_size", (image.layout == Layout::Type5).then(|| image.unit.to_string()));
    line(
        "facts",
        list(
            ['{', '}'],
            image
                .facts
                .iter()
                .map(|(fact, value)| format!("\"{}\": \"{}\"", fact.key(), text::spaced(value)))
                .collect(),
        ),
    );
    let file = |file: &TagFile| match file.role {
        FileRole::Capabilities => inline(&File::Capabilities(file.len)),
        FileRole::Ndef => inline(&File::Ndef(file.len)),
        FileRole::Other => inline(&File::Other(file.name.clone(), file.len)),
    };
    line("files", list(['[', ']'], image.files.iter().map(file).collect()));
    line("extras", list(['[', ']'], image.extras.iter().map(inline).collect()));
    out.push_str("    memory: [\n");
    for row in image.rows() {
        _ = match row {
            Row::Heading(heading) => writeln!(out, "        // {heading}"),
            Row::Bytes { address, range } => {
                writeln!(out, "        \"{}\", // {address}", image.memory.hex(range, " ", "??"))
            }
        };
    }
    out + "    ],\n)\n"
}
