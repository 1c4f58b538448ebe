//! The URI record: a prefix code, then the rest of the address.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, PercentEncode};

use super::{Payload, text::check_utf8};
use crate::field::{Code, Role, View, text};
use crate::ndef::form::{Editable, Input};
use crate::ndef::{Decoder, Record, Tnf, placeholder};

#[rustfmt::skip]
pub(crate) const PREFIXES: [&str; 36] = [
    "", "http://www.", "https://www.", "http://", "https://", "tel:", "mailto:", "ftp://anonymous:anonymous@",
    "ftp://ftp.", "ftps://", "sftp://", "smb://", "nfs://", "ftp://", "dav://", "news:",
    "telnet://", "imap:", "rtsp://", "urn:", "pop:", "sip:", "sips:", "tftp:",
    "btspp://", "btl2cap://", "btgoep://", "tcpobex://", "irdaobex://", "file://", "urn:epc:id:", "urn:epc:tag:",
    "urn:epc:pat:", "urn:epc:raw:", "urn:epc:", "urn:nfc:",
];

/// Everything but RFC 3986's unreserved characters.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(crate) fn percent_encode(value: &str) -> PercentEncode<'_> {
    percent_encoding::utf8_percent_encode(value, ESCAPED)
}

pub(crate) fn is_uri(record: &Record) -> bool {
    record.is(Tnf::WellKnown, "U")
}

pub(crate) fn read(record: &Record) -> Option<String> {
    let (code, rest) = record.payload.split_first().filter(|_| is_uri(record))?;
    Some([PREFIXES.get(usize::from(*code))?, str::from_utf8(rest).ok()?].concat())
}

/// The payload for an address, with the longest prefix that matches.
pub(crate) fn payload(address: &str) -> Vec<u8> {
    let (code, prefix) = longest_prefix(address);
    [&[code], &address.as_bytes()[prefix.len()..]].concat()
}

fn longest_prefix(address: &str) -> (u8, &'static str) {
    let matching = (0..).zip(PREFIXES).filter(|(_, prefix)| address.starts_with(prefix));
    matching.max_by_key(|(_, prefix)| prefix.len()).unwrap_or_default()
}

pub(crate) fn record(address: &str) -> Record {
    Record::new(Tnf::WellKnown, "U", payload(address))
}

pub(crate) fn scheme(address: &str) -> Option<&str> {
    let (scheme, _) = address.split_once(':')?;
    let is_valid = scheme.starts_with(|c: char| c.is_ascii_alphabetic())
        && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
    is_valid.then_some(scheme)
}

/// Why a phone would not open an address.
fn problem(address: &str) -> Option<&'static str> {
    if address.contains('{') && placeholder::any(address) {
        let is_whole = placeholder::pieces(address).nth(1).is_none();
        return if is_whole { None } else { problem(&placeholder::neutral(address).replace('{', "")) };
    }
    let Some(scheme) = scheme(address) else {
        return Some(if address.is_empty() {
            "The address is empty."
        } else {
            "The address needs a scheme such as https://."
        });
    };
    if matches!(&address[scheme.len()..], ":" | "://" | "://www.") {
        Some("Nothing follows the scheme.")
    } else {
        address.contains(' ').then_some("An address may not hold a space; write %20 for one.")
    }
}

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut rest = payload;
    let head = rest.cut(1);
    let Some(&code) = head.first() else {
        decoder.report(Code::PayloadCutShort, payload, "A URI record needs at least its prefix byte.");
        return Payload::new("URI", String::new(), Vec::new());
    };
    let prefix = PREFIXES.get(usize::from(code)).copied();
    let tail = check_utf8(payload, rest, decoder);
    let address = [prefix.unwrap_or_default(), &tail].concat();
    match prefix {
        None => check_reserved(payload, decoder),
        Some(prefix) if matches!(tail, std::borrow::Cow::Borrowed(_)) => check(&address, prefix, payload, decoder),
        Some(_) => {}
    }
    let meaning = prefix.map_or("reserved", |prefix| if prefix.is_empty() { "none" } else { prefix });
    let fields =
        vec![head.field("Prefix", meaning, Role::Type), rest.field("Address", text::preview(&tail), Role::Payload)];
    Payload::new("URI", text::preview(&address), fields)
}

fn check_reserved(bytes: View<'_>, decoder: &mut Decoder<'_>) {
    let head = bytes.slice(0..1);
    match text::as_text(&bytes).filter(|address| scheme(address).is_some() || address.starts_with("www.")) {
        Some(address) => {
            let fix = decoder.payload_fix(payload(address));
            let text =
                "The address starts where the prefix byte belongs, so phones lose its first letter or ignore it.";
            decoder.report(Code::UriPrefixMissing, head, text).offer("Add the prefix byte", fix);
        }
        None => {
            let text = format!("Prefix code {:02X} is reserved; the codes end at 23.", bytes[0]);
            decoder.report(Code::UriPrefixReserved, head, text);
        }
    }
}

fn check(address: &str, prefix: &str, bytes: View<'_>, decoder: &mut Decoder<'_>) {
    let (rest, tail) = (bytes.slice(1..usize::MAX), &address[prefix.len()..]);
    let mut report = |code, view: View<'_>, text: &str, repair: Option<(&str, &str)>| {
        let fix = repair.map(|(label, address)| (label, decoder.payload_fix(payload(address))));
        let finding = decoder.report(code, view, text);
        if let Some((label, fix)) = fix {
            finding.offer(label, fix);
        }
    };
    if let Some((at, c)) = tail.char_indices().find(|(_, c)| text::is_hidden(*c)) {
        let text = format!("The address holds the invisible character U+{:04X}.", u32::from(c));
        let cleaned = address.replace(text::is_hidden, "");
        report(
            Code::UriHiddenCharacter,
            rest.slice(at..at + c.len_utf8()),
            &text,
            Some(("Remove invisible characters", &cleaned)),
        );
    } else if !prefix.is_empty() && (tail.starts_with(prefix) || (prefix.starts_with("http") && is_web(tail))) {
        let text = "The address repeats the scheme that its prefix byte already stands for.";
        report(Code::UriPrefixDoubled, bytes.slice(0..1), text, Some(("Keep one scheme", tail)));
    } else if let Some(problem) = problem(address) {
        let (trimmed, secure) = (address.trim(), format!("https://{address}"));
        let repair = match scheme(trimmed) {
            Some(_) if trimmed != address => Some(("Remove the spaces around it", trimmed)),
            None if address.starts_with("www.") => Some(("Put https:// in front", secure.as_str())),
            _ => None,
        };
        report(Code::UriMalformed, bytes, problem, repair);
    } else if tail.contains('{') && placeholder::any(tail) {
        let text = "The address has a placeholder. A batch fills in a column's name, and the chip a mirror's.";
        report(Code::UriPlaceholder, rest, text, None);
    } else if let Some(saved @ 1..) = longest_prefix(address).1.len().checked_sub(prefix.len()) {
        let text = format!("A longer prefix code would save {}.", text::count(saved, "byte"));
        report(Code::UriPrefixUnused, bytes.slice(0..1), &text, None);
    }
}

fn is_web(address: &str) -> bool {
    address.starts_with("http://") || address.starts_with("https://")
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Uri(pub String);

impl Editable for Uri {
    fn read(record: &Record) -> Option<Self> {
        read(record).map(Self)
    }

    fn record(&self) -> Record {
        record(&self.0)
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = if self.0.contains(text::is_hidden) {
            Some(format!("It holds invisible characters: {}", text::preview(&self.0)))
        } else if self.0.split_once("://").is_some_and(|(_, rest)| is_web(rest)) {
            Some("The scheme is there twice.".into())
        } else {
            problem(&self.0).map(Into::into)
        };
        vec![Input::line("Address", &mut self.0, "https://example.com").checked(problem)]
    }
}
