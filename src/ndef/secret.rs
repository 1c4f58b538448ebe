//! Secrets that stand in plain text: a password in a link or in Android's provisioning data, and the setup codes of
//! Matter and HomeKit. They are found by their look, so that they stay hidden in any record, and in what an erase left.

use std::borrow::Cow;
use std::ops::Range;

use super::Record;
use super::types::{makers, uri, vcard};
use crate::field::{self, Field, Ranges, Role, View, text};

const MASK: u8 = b'*';
const PARAMETERS: [&str; 4] = ["password", "passwd", "pwd", "pass"];
/// The ends of the names of provisioning keys.
const PROPERTIES: [&str; 2] = ["_PASSWORD", "ENROLLMENT_TOKEN"];

/// Where each lies in `bytes`, in order.
pub(crate) fn find(bytes: &[u8]) -> Vec<Range<usize>> {
    let plain = find_as_written(bytes);
    let Some(Unescaped { text, origins }) = Unescaped::of(bytes) else { return plain };
    let escaped = find_as_written(&text).into_iter().map(|place| origins[place.start]..origins[place.end]);
    let all: Vec<_> = plain.into_iter().chain(escaped).map(Ranges::from).collect();
    Ranges::union(&all).iter().collect()
}

/// Whether one reaches into the bytes from `start` on, as where a length is too short.
pub(crate) fn reaches(bytes: &[u8], start: usize) -> bool {
    find(bytes).last().is_some_and(|place| place.end > start)
}

/// Text without its percent escapes, the backslashes before its marks, and the zeros of UTF-16.
struct Unescaped {
    text: Vec<u8>,
    /// Where each byte stood, and then the end.
    origins: Vec<usize>,
}

impl Unescaped {
    /// `None` if there is nothing to undo.
    fn of(bytes: &[u8]) -> Option<Self> {
        if !bytes.iter().any(|byte| matches!(byte, b'%' | b'\\' | 0)) {
            return None;
        }
        let mut unescaped = Self { text: Vec::new(), origins: Vec::new() };
        let mut at = 0;
        while at < bytes.len() {
            let digit = |digit: u8| char::from(digit).to_digit(16).unwrap_or(0) as u8;
            let follows_wide = at >= 2 && bytes[at - 1] == 0 && bytes[at - 2] != 0;
            let (byte, width) = match bytes[at..] {
                [b'%', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                    (digit(high) << 4 | digit(low), 3)
                }
                [b'\\', mark @ (b'/' | b'=' | b':' | b'"'), ..] => (mark, 2),
                [letter @ 1..=255, 0, ref rest @ ..] if follows_wide || matches!(rest, [1..=255, 0, ..]) => (letter, 2),
                _ => (bytes[at], 1),
            };
            unescaped.text.push(byte);
            unescaped.origins.push(at);
            at += width;
        }
        unescaped.origins.push(at);
        (unescaped.text.len() < bytes.len()).then_some(unescaped)
    }
}

fn find_as_written(bytes: &[u8]) -> Vec<Range<usize>> {
    let mut places = Vec::new();
    for (at, byte) in bytes.iter().enumerate() {
        let before = &bytes[..at];
        let after = &bytes[at + 1..];
        let found = match byte {
            b':' => {
                in_setup_code(before, after).or_else(|| in_login(before, after)).or_else(|| in_property(before, after))
            }
            b'=' => in_parameter(before, after).or_else(|| in_property(before, after)),
            b' ' => in_property(before, after),
            _ => continue,
        };
        let is_new = places.last().is_none_or(|last: &Range<usize>| last.end <= at);
        if let Some(place) = found.filter(|place| is_new && !place.is_empty()) {
            places.push(at + 1 + place.start..at + 1 + place.end);
        }
    }
    places
}

fn ends_with(bytes: &[u8], end: &str) -> bool {
    bytes.len() >= end.len() && bytes[bytes.len() - end.len()..].eq_ignore_ascii_case(end.as_bytes())
}

fn run(bytes: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    bytes.iter().take_while(|byte| belongs(**byte)).count()
}

/// The terminator, and zeros, end what a tag holds.
fn is_in_link(byte: u8) -> bool {
    byte > b' ' && byte < 0xfe && !b"\"<>".contains(&byte)
}

fn in_setup_code(before: &[u8], after: &[u8]) -> Option<Range<usize>> {
    // A missing prefix byte takes the scheme's first letter.
    if (ends_with(before, "MT") && !ends_with(before, "GMT")) || before == b"T" {
        return makers::matter::secret_part(after);
    }
    if ends_with(before, "-HM") {
        return makers::homekit::secret_part(after);
    }
    // The text of a Wi-Fi QR code.
    let is_wifi_key = (ends_with(before, ";P") || ends_with(before, "WIFI:P"))
        && line_so_far(before).windows(5).any(|word| word == b"WIFI:");
    let is_end =
        |end: &usize| !matches!(after[*end], b' '..0xfe) || (after[*end] == b';' && !after[..*end].ends_with(b"\\"));
    is_wifi_key.then(|| 0..(0..after.len()).find(is_end).unwrap_or(after.len()))
}

fn line_so_far(before: &[u8]) -> &[u8] {
    const LONGEST: usize = 256;
    let recent = &before[before.len().saturating_sub(LONGEST)..];
    recent.rsplit(|byte| *byte == b'\n').next().unwrap_or_default()
}

/// `//name:password@`, also as it is mistyped: a tag that does not work is the likeliest to go into a report.
fn in_login(before: &[u8], after: &[u8]) -> Option<Range<usize>> {
    const LONGEST: usize = 512;
    const SCHEMES_WITH_NAMES: [&[u8]; 4] = [b"mailto", b"sip", b"sips", b"xmpp"];
    // A scheme's colon, which nearly every tag holds.
    if after.starts_with(b"//") {
        return None;
    }
    let is_in_authority = |byte: u8| is_in_link(byte) && !b"/?#".contains(&byte);
    let length = line_so_far(before).iter().rev().take_while(|byte| is_in_authority(**byte)).count();
    let (lead, name) = before.split_at(before.len() - length);
    let rest = &after[..run(after.get(..LONGEST).unwrap_or(after), |byte| is_in_link(byte) || byte == b' ')];
    let authority = &rest[..run(rest, is_in_authority)];
    let at_sign = authority.iter().rposition(|byte| *byte == b'@');
    let follows_scheme = match *lead {
        [.., b'/' | b':', b'/'] => true,
        // A URI record's prefix byte may stand for the slashes.
        [.., b'U', code @ 1..=255] => uri::PREFIXES.get(usize::from(code)).is_some_and(|prefix| prefix.contains("//")),
        [] | [.., b'U', 0] => false,
        _ => return None,
    };
    if !follows_scheme {
        let has_path = rest.get(authority.len()) == Some(&b'/');
        let is_login = !SCHEMES_WITH_NAMES.contains(&name) && (has_path || matches!(name, b"admin" | b"root"));
        return Some(0..at_sign.filter(|_| is_login)?);
    }
    if at_sign.is_some() || name.contains(&b'.') || name.contains(&b'[') || authority.iter().all(u8::is_ascii_digit) {
        return Some(0..at_sign?);
    }
    // The password holds a mark that should be escaped, or the link is cut off inside it.
    let cut_off = (authority.len() == rest.len() && !rest.contains(&b'.')).then_some(rest.len());
    Some(0..rest.iter().position(|byte| *byte == b'@').or(cut_off)?)
}

fn in_parameter(before: &[u8], after: &[u8]) -> Option<Range<usize>> {
    let is_named = |name: &str| {
        ends_with(before, name) && before[..before.len() - name.len()].last().is_some_and(|byte| b"?&#;".contains(byte))
    };
    if !PARAMETERS.into_iter().any(is_named) {
        return None;
    }
    // In prose a space ends the link. In a link on its own, it is one that was not escaped.
    let stands_alone = !line_so_far(before).contains(&b' ');
    Some(0..run(after, |byte| (is_in_link(byte) || (stands_alone && byte == b' ')) && !b"&#".contains(&byte)))
}

/// A Java property's value runs to the end of its line, and on after a backslash.
fn in_property(before: &[u8], after: &[u8]) -> Option<Range<usize>> {
    let unquoted = before.strip_suffix(b"\"").unwrap_or(before);
    if !PROPERTIES.iter().any(|name| unquoted.ends_with(name.as_bytes())) {
        return None;
    }
    let start = run(after, |byte| b" =:".contains(&byte));
    // The same keys in JSON, as in a QR code.
    if unquoted.len() < before.len() && after.get(start) == Some(&b'"') {
        let is_end = |end: &usize| after[*end] == b'"' && after[*end - 1] != b'\\';
        return Some(start + 1..(start + 1..after.len()).find(is_end).unwrap_or(after.len()));
    }
    let is_end = |end: &usize| match after[*end] {
        b'\r' | b'\n' => !after[..*end].trim_ascii_end().ends_with(b"\\"),
        byte => byte == 0 || byte == 0xfe,
    };
    Some(start..(start..after.len()).find(is_end).unwrap_or(after.len()))
}

/// The text with four stars for each secret. A placeholder is none.
pub(crate) fn masked(text: &str) -> Cow<'_, str> {
    let mut masked = Cow::Borrowed(text);
    for place in find(text.as_bytes()).into_iter().rev() {
        if text.get(place.clone()).is_some_and(|secret| !is_placeholder(secret.as_bytes())) {
            masked.to_mut().replace_range(place, "****");
        }
    }
    masked
}

/// A record's whole link or text, masked. `None` too where a secret starts before it, and so cannot be told in it.
pub(crate) fn masked_content(record: &Record) -> Option<String> {
    let content = record.uri().or_else(|| record.text())?;
    let is_unseen = find(content.as_bytes()).is_empty() && !find(&record.payload).is_empty();
    (!is_unseen).then(|| masked(&content).into_owned())
}

fn is_placeholder(secret: &[u8]) -> bool {
    secret.starts_with(b"{") && secret.ends_with(b"}")
}

/// Marks the secrets in a record's `part` among its `fields`, and takes them out of every other value.
pub(super) fn conceal(record: &Record, part: View<'_>, fields: &mut Vec<Field>, summary: &mut String) {
    // A link's prefix byte means something only after its type.
    let lead: &[u8] = if uri::is_uri(record) { b"U" } else { b"" };
    if !part.iter().any(|byte| b":= %".contains(byte)) {
        return;
    }
    let places = if lead.is_empty() { find(&part) } else { find(&[lead, &part].concat()) };
    let places =
        places.into_iter().map(|place| part.slice(place.start.saturating_sub(lead.len())..place.end - lead.len()));
    let secrets: Vec<_> = places.filter(|secret| !is_placeholder(secret)).collect();
    if secrets.is_empty() || !field::secret_ranges(fields, &part.ranges()).is_empty() {
        return;
    }
    let hidden = Ranges::union(&secrets.iter().map(|secret| secret.ranges()).collect::<Vec<_>>());
    // One that lies across two fields, as in a text that lacks its first byte, can have no field of its own.
    let straddles = |secret: &View<'_>| fields.iter().all(|field| !secret.ranges().without(&field.ranges).is_empty());
    if secrets.iter().any(straddles) {
        for field in fields.iter_mut().filter(|field| !field.ranges.within(&hidden).is_empty()) {
            *field = field.clone().secret_if(true);
        }
        summary.clear();
        return;
    }
    let shown = |ranges: &Ranges| {
        let all = part.ranges();
        let kept = all.offsets().zip(part.bytes()).filter(|(offset, byte)| ranges.contains(*offset) && **byte != 0);
        let mut bytes: Vec<_> = kept.map(|(offset, byte)| (hidden.contains(offset), *byte)).collect();
        bytes.dedup_by(|next, first| first.0 && next.0);
        let pieces = bytes.into_iter().map(|(is_hidden, byte)| if is_hidden { vec![MASK; 4] } else { vec![byte] });
        text::data_preview(&pieces.collect::<Vec<_>>().concat())
    };
    let scrubbed = scrub(fields, &hidden, &shown);
    // A link masks its own summary, and a contact's is only a name.
    if !uri::is_uri(record) && !vcard::is_vcard(record) {
        *summary = scrubbed.unwrap_or_default();
    }
    for secret in secrets {
        let letters: Vec<_> = secret.iter().copied().filter(|byte| *byte != 0).collect();
        let field = secret.field("Password in the text", text::data_preview(&letters), Role::Payload);
        field::mark(fields, field.secret_if(true), &shown);
    }
}

/// Gives each leaf that holds a secret a value without it. Gives the first such value.
fn scrub(fields: &mut [Field], hidden: &Ranges, shown: &impl Fn(&Ranges) -> String) -> Option<String> {
    let mut first = None;
    for field in fields.iter_mut().filter(|field| !field.ranges.within(hidden).is_empty()) {
        let value = if field.children.is_empty() {
            Some(shown(&field.ranges))
        } else {
            scrub(&mut field.children, hidden, shown)
        };
        field.value = value.clone().unwrap_or_default().into();
        first = first.or(value);
    }
    first
}
