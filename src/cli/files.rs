//! The commands that need no reader.

use std::collections::BTreeMap;
use std::path::Path;

use super::args::{self, Input, Saving};
use super::terminal::{self, say};
use super::{Done, Error};
use crate::field::{Secrets, text};
use crate::file::{self, Format, Loaded, disk};
use crate::ndef::form::{Content, Form, Forms};
use crate::ndef::types::text::Text;
use crate::ndef::types::uri::Uri;
use crate::tag::chip::CHIPS;
use crate::tag::{Analysis, Image, Layout, factory, repair};
use crate::workbench::compare::Comparison;
use crate::workbench::report::{Report, Style};

fn is_stream(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn open(path: &Path, layout: Option<Layout>) -> Result<Loaded, Error> {
    if is_stream(path) {
        let bytes = disk::read_stream(std::io::stdin(), Path::new("standard input"))?;
        return Ok(file::load(bytes, layout)?);
    }
    Ok(file::open(path, layout)?)
}

/// Opens a file for a command whose output does not show what was assumed.
fn open_aloud(input: &Input) -> Result<Loaded, Error> {
    let loaded = open(&input.file, input.layout)?;
    for assumption in &loaded.assumptions {
        say(assumption);
    }
    Ok(loaded)
}

/// The message in a file.
pub(super) struct Message {
    pub bytes: Vec<u8>,
    /// What its container makes of it.
    pub analysis: Analysis,
}

pub(super) fn message_in(loaded: &Loaded, path: &Path) -> Result<Message, Error> {
    let mut analysis = Analysis::of(&loaded.image);
    let Some(bytes) = analysis.message.take() else {
        let state = analysis.state.name();
        let advice = format!("{} holds no whole message: it is {state}. Inspect it to see why.", path.display());
        return Err(Error::Other(advice));
    };
    Ok(Message { bytes: loaded.image.as_template(&bytes), analysis })
}

pub(super) fn format_for(path: &Path, saving: &Saving, opened: Option<Format>) -> Result<Format, Error> {
    let unknown = || {
        Error::Other(format!(
            "The ending of {} names no format. Use .ron, .nfc, .json, .eml, .mct, .bin, .hex or .ndef, or add --to.",
            path.display()
        ))
    };
    saving.to.or_else(|| Format::for_path(path, opened)).ok_or_else(unknown)
}

pub(super) fn save(loaded: &Loaded, path: &Path, format: Format, saving: &Saving) -> Result<(), Error> {
    let image = if matches!(format, Format::Design | Format::Message) { loaded.image.clone() } else { loaded.placed() };
    if format != Format::Design {
        check_fit(loaded)?;
    }
    let export = file::export(&image, loaded.target, format, loaded.source.as_ref(), saving.fill)?;
    if !export.losses.is_empty() {
        say(format!("{} does not keep: {}.", format.name(), export.losses.join(", ")));
    }
    write_out(path, &export.bytes)
}

fn check_fit(loaded: &Loaded) -> Result<(), Error> {
    match loaded.misfit() {
        Some(refusal) => Err(Error::Tag(refusal.into())),
        None => Ok(()),
    }
}

fn write_out(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if is_stream(path) { terminal::print(|out| out.write_all(bytes)) } else { Ok(disk::save(path, bytes)?) }
}

pub(super) fn show(report: &Report, style: Style, secrets: Secrets) -> Result<Done, Error> {
    terminal::print(|out| report.write(style, secrets, out))?;
    if report.analysis.has_errors() { Ok(Done::WithFindings) } else { Ok(Done::Cleanly) }
}

pub(super) fn inspect(args: &args::Inspect) -> Result<Done, Error> {
    let loaded = open(&args.input.file, args.input.layout)?;
    let style = if args.json { Style::Json } else { Style::Text };
    show(&Report::of_file(loaded), style, args.showing.secrets())
}

pub(super) fn encode(args: &args::Encode, matches: &clap::ArgMatches) -> Result<(), Error> {
    let added = added_records(args, matches);
    if args.design.is_none() && added.is_empty() {
        return Err(Error::Other("There is nothing to encode. Give a design, --uri or --text.".into()));
    }
    let mut message = Vec::new();
    let mut target = args.chip;
    if let Some(path) = &args.design {
        let design = open(path, None)?;
        message = message_in(&design, path)?.bytes;
        target = target.or(design.target).or(design.image.chip);
    }
    if !added.is_empty() {
        let mut forms = Forms::read(&message);
        forms.records.extend(added);
        message = forms.encode();
    }
    let loaded = Loaded { target, ..Loaded::of(Image::message(message)) };
    for finding in &Analysis::of(&loaded.image).findings {
        say(format!("{}: {}", finding.severity(), finding.text));
    }
    let format = format_for(&args.output, &args.saving, Some(Format::Design))?;
    // Unlike the editor, which keeps a design that has grown too big, a script should hear of it.
    check_fit(&loaded)?;
    save(&loaded, &args.output, format, &args.saving)
}

/// The records of `--uri` and `--text`, in the order in which they were typed.
fn added_records(args: &args::Encode, matches: &clap::ArgMatches) -> Vec<Form> {
    let positions = |flag| matches.indices_of(flag).unwrap_or_default();
    let mut by_position = BTreeMap::new();
    for (position, address) in positions("uri").zip(&args.uri) {
        by_position.insert(position, Content::Uri(Uri(address.clone())));
    }
    for (position, text) in positions("text").zip(&args.text) {
        by_position.insert(position, Content::Text(Text::english(text)));
    }
    by_position.into_values().map(Form::new).collect()
}

pub(super) fn convert(args: &args::Convert) -> Result<(), Error> {
    let loaded = open_aloud(&args.input)?;
    let format = format_for(&args.out, &args.saving, Some(loaded.format))?;
    save(&loaded, &args.out, format, &args.saving)
}

pub(super) fn diff(args: &args::Diff) -> Result<Done, Error> {
    let old = open(&args.a, None)?;
    let new = open(&args.b, None)?;
    let comparison = Comparison::of_files(&old, &new, args.showing.secrets());
    if comparison.is_same() {
        say("No differences.");
        return Ok(Done::Cleanly);
    }
    terminal::print_lines(&comparison.fields)?;
    terminal::print_line("")?;
    terminal::print_line(format!("{} in all", text::count(comparison.differing_bytes, "differing byte")))?;
    terminal::print_lines(&comparison.rows)?;
    Ok(Done::WithFindings)
}

pub(super) fn repair(args: &args::Repair) -> Result<(), Error> {
    let mut loaded = open_aloud(&args.input)?;
    let (mended, applied) = repair::mend_all(&loaded.image);
    loaded.image = mended;
    let format = format_for(&args.output, &args.saving, Some(loaded.format))?;
    save(&loaded, &args.output, format, &args.saving)?;
    for finding in &applied {
        let Some(repair) = &finding.repair else { continue };
        let line = format!("{}: {}", finding.code(), repair.label);
        // Standard output may be taken by the file itself.
        if is_stream(&args.output) {
            say(line);
        } else {
            terminal::print_line(line)?;
        }
    }
    if applied.is_empty() {
        say("Nothing was repaired.");
    }
    for error in Analysis::of(&loaded.image).errors() {
        say(format!("No clear repair for {}: {}", error.code(), error.text));
    }
    Ok(())
}

pub(super) fn report(args: &args::Report) -> Result<(), Error> {
    let loaded = open(&args.input.file, args.input.layout)?;
    let style = Style::for_path(&args.output);
    let exported = Report::of_file(loaded).export(style, args.showing.secrets());
    write_out(&args.output, &exported)
}

pub(super) fn chips() -> Result<(), Error> {
    let lines = CHIPS.iter().map(|chip| {
        let capacity = factory::capacity(chip);
        format!("{:<26} {:<15} {capacity:>5} bytes", chip.name, chip.layout().name())
    });
    terminal::print_lines(lines)
}
