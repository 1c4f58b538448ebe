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

/// Where each lies in `bytes`.
pub(crate) fn find(bytes: &[u8]) -> Vec<Range<usize>> {
    let mut places = Vec::new();
    for (at, byte) in bytes.iter().enumerate() {
        let (before, after) = (&bytes[..at], &bytes[at + 1..]);
        let found = match byte {
            b':' => {
                in_setup_code(before, after).or_else(|| in_login(before, after)).or_else(|| in_property(before, after))
            }
            b'=' => in_parameter(before, after).or_else(|| in_property(before, after)),
            b' ' => in_property(before, after),
            _ => None,
        };
        let is_new = places.last().is_none_or(|last: &Range<usize>| last.end <= at);
        places.extend(
            found.filter(|place| is_new && !place.is_empty()).map(|place| at + 1 + place.start..at + 1 + place.end),
        );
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
    if ends_with(before, "MT") && !before[..before.len() - 2].last().is_some_and(u8::is_ascii_alphanumeric) {
        return makers::matter::secret_part(after);
    }
    if ends_with(before, "X-HM") {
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

/// `//name:password@`, where a URI record's prefix byte may stand for the slashes.
fn in_login(before: &[u8], after: &[u8]) -> Option<Range<usize>> {
    const LONGEST: usize = 512;
    let is_in_authority = |byte: u8| is_in_link(byte) && !b"/?#".contains(&byte);
    let name = line_so_far(before).iter().rev().take_while(|byte| is_in_authority(**byte)).count();
    let follows_slashes = match before[..before.len() - name] {
        [.., b'/', b'/'] => true,
        [.., b'U', code] => uri::PREFIXES.get(usize::from(code)).is_some_and(|prefix| prefix.ends_with("//")),
        _ => false,
    };
    let rest = after.get(..LONGEST).unwrap_or(after);
    let authority = &rest[..if follows_slashes { run(rest, is_in_authority) } else { 0 }];
    Some(0..authority.iter().rposition(|byte| *byte == b'@')?)
}

fn in_parameter(before: &[u8], after: &[u8]) -> Option<Range<usize>> {
    let is_named = |name: &str| {
        ends_with(before, name) && before[..before.len() - name.len()].last().is_some_and(|byte| b"?&#;".contains(byte))
    };
    PARAMETERS.into_iter().any(is_named).then(|| 0..run(after, |byte| is_in_link(byte) && !b"&#".contains(&byte)))
}

/// A Java property's value runs to the end of its line, and on after a backslash.
fn in_property(before: &[u8], after: &[u8]) -> Option<Range<usize>> {
    if !PROPERTIES.iter().any(|name| before.ends_with(name.as_bytes())) {
        return None;
    }
    let start = run(after, |byte| b" =:".contains(&byte));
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

fn is_placeholder(secret: &[u8]) -> bool {
    secret.starts_with(b"{") && secret.ends_with(b"}")
}

/// Marks the secrets in a record's `part` among its `fields`, and takes them out of every other value.
pub(super) fn conceal(record: &Record, part: View<'_>, fields: &mut Vec<Field>, summary: &mut String) {
    // A link's prefix byte means something only after its type.
    let lead: &[u8] = if uri::is_uri(record) { b"U" } else { b"" };
    if !part.iter().any(|byte| b":= ".contains(byte)) {
        return;
    }
    let places = if lead.is_empty() { find(&part) } else { find(&[lead, &part].concat()) };
    let places = places.into_iter().map(|place| part.slice(place.start - lead.len()..place.end - lead.len()));
    let secrets: Vec<_> = places.filter(|secret| !is_placeholder(secret)).collect();
    if secrets.is_empty() || !field::secret_ranges(fields, &part.ranges()).is_empty() {
        return;
    }
    let hidden = Ranges::union(&secrets.iter().map(|secret| secret.ranges()).collect::<Vec<_>>());
    let shown = |ranges: &Ranges| {
        let all = part.ranges();
        let kept = all.offsets().zip(part.bytes()).filter(|(offset, _)| ranges.contains(*offset));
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
        field::mark(fields, secret.data_field("Password in the text", Role::Payload).secret_if(true), &shown);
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
