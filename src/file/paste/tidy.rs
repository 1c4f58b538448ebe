//! Undoing what consoles, loggers and sketches do to a listing, line by line, so that line numbers still hold.

use std::borrow::Cow;

use super::listing::{PAGE, READ_SIZE, is_hex};
use super::{exchange, idioms};

const COLOUR_ESCAPE: &str = "\x1b[";
/// A log's time of day, with `0` for any digit.
const TIME_SHAPE: &[u8] = b"00:00:00.000";
/// The time starts within this many bytes of the start of its line.
const TIME_REACH: usize = 16;
const SAMPLED_LINES: usize = 64;
/// It takes this many rows to show that they are numbered.
const FEWEST_ROWS: usize = 3;

pub(super) fn tidied(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    rewrite(&mut text, without_colours);
    rewrite(&mut text, without_log_prefix);
    rewrite(&mut text, with_parted_literals);
    rewrite(&mut text, with_plain_repeat);
    rewrite(&mut text, with_spelt_labels);
    rewrite(&mut text, idioms::with_plain_status);
    rewrite(&mut text, idioms::with_padded_status);
    rewrite(&mut text, idioms::with_write_as_frame);
    rewrite(&mut text, idioms::without_data_wrapper);
    rewrite(&mut text, idioms::with_payload_as_bytes);
    if lacks_padding(&text) {
        rewrite(&mut text, with_padding);
    }
    text
}

/// Replaces each line for which `step` has a better one.
fn rewrite(text: &mut Cow<'_, str>, step: fn(&str) -> Option<String>) {
    let has_change = text.split('\n').any(|line| step(line).is_some());
    if !has_change {
        return;
    }
    let lines: Vec<_> = text.split('\n').map(|line| step(line).unwrap_or_else(|| line.into())).collect();
    *text = Cow::Owned(lines.join("\n"));
}

fn without_colours(line: &str) -> Option<String> {
    let (before, rest) = line.split_once(COLOUR_ESCAPE)?;
    let mut plain = before.to_owned();
    for part in rest.split(COLOUR_ESCAPE) {
        // Numbers follow the escape, and one letter ends it.
        let from_letter = part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        plain.push_str(from_letter.get(1..).unwrap_or_default());
    }
    Some(plain)
}

/// Drops `12-20 10:11:12.000 77 D Tag:`, `10:11:12.000 ->` and `I (1000) tag:`.
fn without_log_prefix(line: &str) -> Option<String> {
    let rest = after_time(line).or_else(|| after_ticks(line))?;
    if let Some(data) = rest.trim_start().strip_prefix("->") {
        return Some(data.into());
    }
    Some(after_log_tag(rest).unwrap_or(rest).into())
}

fn after_time(line: &str) -> Option<&str> {
    let start = line.as_bytes().windows(TIME_SHAPE.len()).take(TIME_REACH).position(is_time)?;
    Some(&line[start + TIME_SHAPE.len()..])
}

fn is_time(window: &[u8]) -> bool {
    window.iter().zip(TIME_SHAPE).all(|(byte, shape)| match shape {
        b'0' => byte.is_ascii_digit(),
        _ => byte == shape,
    })
}

/// The text after `I (1000) `.
fn after_ticks(line: &str) -> Option<&str> {
    let after_level = line.get(1..)?;
    let (ticks, rest) = after_level.strip_prefix(" (")?.split_once(") ")?;
    ticks.parse::<u64>().is_ok().then_some(rest)
}

/// The text after `tag: `, unless the tag could be an address, or says which way the bytes went.
fn after_log_tag(text: &str) -> Option<&str> {
    let (tag, data) = text.split_once(": ")?;
    let last_word = tag.trim_end().rsplit(' ').next()?;
    if is_hex(last_word) || exchange::names_a_side(last_word) { None } else { Some(data) }
}

/// `0xD10x01` as `0xD1 0x01`.
fn with_parted_literals(line: &str) -> Option<String> {
    let is_joint = |window: &[u8]| match window {
        [b'0', b'x', high, low, b'0', b'x'] => high.is_ascii_hexdigit() && low.is_ascii_hexdigit(),
        _ => false,
    };
    let has_joint = line.as_bytes().windows("0xD10x".len()).any(is_joint);
    has_joint.then(|| line.replace("0x", " 0x"))
}

/// nfcpy shows the row that repeats beside its `*`.
fn with_plain_repeat(line: &str) -> Option<String> {
    let row = line.trim_start().strip_prefix("*  ")?;
    row.contains('|').then(|| "*".into())
}

/// `S01 B04` as `Sector 01 Block 04`.
fn with_spelt_labels(line: &str) -> Option<String> {
    let number = |text: &str| text.find(|c: char| !c.is_ascii_digit()).filter(|length| (1..=3).contains(length));
    let sector = line.trim_start_matches([' ', '\t', '[']).strip_prefix(['S', 's'])?;
    let (sector, rest) = sector.split_at(number(sector)?);
    let block = rest.trim_start_matches([' ', ':', '/', ',', '-', '_']).strip_prefix(['B', 'b'])?;
    let (block, rest) = block.split_at(number(block)?);
    Some(format!("Sector {sector} Block {block}: {}", rest.trim_start_matches([']', ':'])))
}

/// A line that is an address and a page or block of bytes, and nothing else.
struct ByteRow<'t> {
    address: &'t str,
    bytes: Vec<&'t str>,
}

impl<'t> ByteRow<'t> {
    fn parse(line: &'t str) -> Option<Self> {
        let address_end = match line.rfind(':') {
            Some(colon) => colon + 1,
            None => line.trim_end().find(' ').filter(|space| *space > 0)?,
        };
        let (address, rest) = line.split_at(address_end);
        // One word too many is enough to tell that the row is too long.
        let bytes: Vec<_> = rest.split_whitespace().take(READ_SIZE + 1).collect();
        let is_row =
            matches!(bytes.len(), PAGE | READ_SIZE) && bytes.iter().all(|word| word.len() <= 2 && is_hex(word));
        is_row.then_some(Self { address, bytes })
    }

    fn may_be_number(&self, number: usize) -> bool {
        let digits = self.address.trim_matches(|c: char| !c.is_ascii_digit());
        digits.parse() == Ok(number) || self.address.ends_with(':')
    }

    fn has_padding(&self) -> bool {
        self.bytes.iter().any(|byte| byte.len() == 2 && byte.starts_with('0'))
    }
}

/// Single digits are bytes only in numbered rows of which none pads any.
pub(super) fn lacks_padding(text: &str) -> bool {
    let rows: Vec<_> = text.lines().take(SAMPLED_LINES).filter_map(ByteRow::parse).collect();
    let is_labelled = rows.len() > 1 && rows.iter().all(|row| row.address.ends_with(':'));
    let counts_up = |first: &[ByteRow<'_>]| first.iter().enumerate().all(|(number, row)| row.may_be_number(number));
    let is_numbered = is_labelled || rows.get(..FEWEST_ROWS).is_some_and(counts_up);
    is_numbered && !rows.iter().any(ByteRow::has_padding)
}

/// `Page 0: 4 5E C8 1A`, as a sketch prints it, with two digits to each byte.
fn with_padding(line: &str) -> Option<String> {
    let row = ByteRow::parse(line)?;
    let has_single_digit = row.bytes.iter().any(|byte| byte.len() == 1);
    let has_number = row.address.contains(|c: char| c.is_ascii_digit());
    if !has_single_digit || !has_number {
        return None;
    }
    let mut padded = row.address.to_owned();
    for byte in row.bytes {
        padded += &format!(" {byte:0>2}");
    }
    Some(padded)
}
