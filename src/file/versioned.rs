//! What all our RON files share: a named root, and a version that is checked before anything else is believed.

use ron::extensions::Extensions;
use serde::{Deserialize, Serialize};

use super::FileError;
use super::encoding::lines;

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

fn code_lines(text: &str) -> impl Iterator<Item = &str> {
    lines(text).map(|(_, line)| line).filter(|line| !line.starts_with("//") && !line.starts_with("#!["))
}

/// The name of the root, such as `Dump`.
pub(super) fn kind(text: &str) -> Option<&str> {
    let first_line = code_lines(text).next()?;
    let (name, _) = first_line.split_once('(')?;
    Some(name.trim())
}

/// A newer file may not parse at all, so its version is looked for in the text.
fn stated_version(text: &str) -> Option<u32> {
    code_lines(text).find_map(version_on)
}

fn version_on(line: &str) -> Option<u32> {
    let (before, after) = line.split_once("version")?;
    let may_be_in_string = before.contains('"');
    let ends_other_name = before.ends_with(|c: char| c.is_alphanumeric() || c == '_');
    if may_be_in_string || ends_other_name {
        return None;
    }
    let value = after.trim_start().strip_prefix(':')?.trim_start();
    let digits = value.split(|c: char| !c.is_ascii_digit()).next()?;
    digits.parse().ok()
}

pub(crate) fn check(what: &'static str, found: u32, known: u32) -> Result<(), FileError> {
    if found > known { Err(FileError::Newer { what, found, known }) } else { Ok(()) }
}

pub(crate) fn read<'t, T: Deserialize<'t>>(text: &'t str, what: &'static str, known: u32) -> Result<T, FileError> {
    check(what, stated_version(text).unwrap_or(known), known)?;
    options().from_str(text).map_err(|error| FileError::line(error.span.start.line, error.code.to_string()))
}

/// A value on one line. Our types are plain data, which always serialises.
pub(crate) fn inline(value: &impl Serialize) -> String {
    let style = ron::ser::PrettyConfig::new().compact_structs(true).compact_arrays(true).compact_maps(true);
    options().to_string_pretty(value, style).unwrap_or_default()
}

/// A whole file, a field to a line.
pub(crate) fn write(value: &impl Serialize) -> String {
    let style = ron::ser::PrettyConfig::new().struct_names(true).new_line("\n");
    let text = options().to_string_pretty(value, style).unwrap_or_default();
    text + "\n"
}

/// The same, with what lies deeper than `depth` on one line, and strings of several lines as they are.
pub(super) fn write_to_depth(value: &impl Serialize, depth: usize) -> String {
    let style =
        ron::ser::PrettyConfig::new().struct_names(true).new_line("\n").depth_limit(depth).escape_strings(false);
    options().to_string_pretty(value, style).unwrap_or_default() + "\n"
}
