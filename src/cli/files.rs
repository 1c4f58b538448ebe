//! The commands that need no reader.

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
    Ok(if is_stream(path) {
        file::load(disk::read_stream(std::io::stdin(), Path::new("standard input"))?, layout)
    } else {
        file::open(path, layout)
    }?)
}

/// Opens a file for a command whose output does not show what was assumed.
fn open_aloud(input: &Input) -> Result<Loaded, Error> {
    open(&input.file, input.layout).inspect(|loaded| loaded.assumptions.iter().for_each(say))
}

/// The message in a file, and what its container makes of it.
pub(super) fn message_in(loaded: &Loaded, path: &Path) -> Result<(Vec<u8>, Analysis), Error> {
    let mut analysis = Analysis::of(&loaded.image);
    let none =
        format!("{} holds no whole message: it is {}. Inspect it to see why.", path.display(), analysis.state.name());
    Ok((analysis.message.take().ok_or(Error::Other(none))?, analysis))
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
    loaded.misfit().map_or(Ok(()), |refusal| Err(Error::Tag(refusal.into())))
}

fn write_out(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if is_stream(path) { terminal::print(|out| out.write_all(bytes)) } else { Ok(disk::save(path, bytes)?) }
}

pub(super) fn show(report: &Report, as_json: bool, secrets: Secrets) -> Result<Done, Error> {
    terminal::print(|out| report.write(if as_json { Style::Json } else { Style::Text }, secrets, out))?;
    Ok(if report.analysis.has_errors() { Done::WithFindings } else { Done::Cleanly })
}

pub(super) fn inspect(args: &args::Inspect) -> Result<Done, Error> {
    show(&Report::of_file(open(&args.input.file, args.input.layout)?), args.json, args.showing.secrets())
}

pub(super) fn encode(args: &args::Encode, matches: &clap::ArgMatches) -> Result<(), Error> {
    let design = args
        .design
        .as_deref()
        .map(|path| {
            open(path, None).and_then(|loaded| Ok((message_in(&loaded, path)?.0, loaded.target.or(loaded.image.chip))))
        })
        .transpose()?;
    let positions = |name| matches.indices_of(name).into_iter().flatten();
    let uris = positions("uri").zip(args.uri.iter().map(|address| Content::Uri(Uri(address.clone()))));
    let mut added: Vec<_> =
        uris.chain(positions("text").zip(args.text.iter().map(|text| Content::Text(Text::english(text))))).collect();
    added.sort_by_key(|(position, _)| *position);
    let (mut message, chip) = match design {
        None if added.is_empty() => {
            return Err(Error::Other("There is nothing to encode. Give a design, --uri or --text.".into()));
        }
        design => design.unwrap_or_default(),
    };
    if !added.is_empty() {
        let mut forms = Forms::read(&message);
        forms.records.extend(added.into_iter().map(|(_, content)| Form::new(content)));
        message = forms.encode();
    }
    let loaded = Loaded { target: args.chip.or(chip), ..Loaded::of(Image::message(message)) };
    Analysis::of(&loaded.image)
        .findings
        .iter()
        .for_each(|finding| say(format!("{}: {}", finding.severity(), finding.text)));
    let format = format_for(&args.output, &args.saving, Some(Format::Design))?;
    // Unlike the editor, which keeps a design that has grown too big, a script should hear of it.
    check_fit(&loaded)?;
    save(&loaded, &args.output, format, &args.saving)
}

pub(super) fn convert(args: &args::Convert) -> Result<(), Error> {
    let loaded = open_aloud(&args.input)?;
    save(&loaded, &args.out, format_for(&args.out, &args.saving, Some(loaded.format))?, &args.saving)
}

pub(super) fn diff(args: &args::Diff) -> Result<Done, Error> {
    let comparison = Comparison::of_files(&open(&args.a, None)?, &open(&args.b, None)?, args.showing.secrets());
    if comparison.is_same() {
        say("No differences.");
        return Ok(Done::Cleanly);
    }
    let bytes = [String::new(), format!("{} in all", text::count(comparison.differing_bytes, "differing byte"))];
    let lines = comparison
        .fields
        .iter()
        .map(ToString::to_string)
        .chain(bytes)
        .chain(comparison.rows.iter().map(ToString::to_string));
    terminal::print_lines(lines).map(|()| Done::WithFindings)
}

pub(super) fn repair(args: &args::Repair) -> Result<(), Error> {
    let mut loaded = open_aloud(&args.input)?;
    let applied;
    (loaded.image, applied) = repair::mend_all(&loaded.image);
    let format = format_for(&args.output, &args.saving, Some(loaded.format))?;
    save(&loaded, &args.output, format, &args.saving)?;
    let lines =
        applied.iter().filter_map(|finding| Some(format!("{}: {}", finding.code(), finding.repair.as_ref()?.label)));
    if is_stream(&args.output) {
        lines.for_each(say)
    } else {
        terminal::print_lines(lines)?
    }
    if applied.is_empty() {
        say("Nothing was repaired.");
    }
    Analysis::of(&loaded.image)
        .errors()
        .for_each(|error| say(format!("No clear repair for {}: {}", error.code(), error.text)));
    Ok(())
}

pub(super) fn report(args: &args::Report) -> Result<(), Error> {
    let report = Report::of_file(open(&args.input.file, args.input.layout)?);
    write_out(&args.output, &report.export(Style::for_path(&args.output), args.showing.secrets()))
}

pub(super) fn chips() -> Result<(), Error> {
    terminal::print_lines(
        CHIPS
            .iter()
            .map(|chip| format!("{:<26} {:<15} {:>5} bytes", chip.name, chip.layout().name(), factory::capacity(chip))),
    )
}
