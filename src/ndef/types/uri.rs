//! The URI record: a prefix code, then the rest of the address.

pub(crate) mod dead;

use std::borrow::Cow;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, PercentEncode};

use super::makers::{self, Link};
use super::{Payload, text::check_utf8};
use crate::field::{Code, Fix, Role, View, text};
use crate::ndef::form::{Control, Editable, Input, tidy};
use crate::ndef::placeholder::Mirror;
use crate::ndef::{Decoder, Record, Tnf, placeholder, secret};

#[rustfmt::skip]
pub(crate) const PREFIXES: [&str; 36] = [
    "", "http://www.", "https://www.", "http://", "https://", "tel:", "mailto:", "ftp://anonymous:anonymous@",
    "ftp://ftp.", "ftps://", "sftp://", "smb://", "nfs://", "ftp://", "dav://", "news:",
    "telnet://", "imap:", "rtsp://", "urn:", "pop:", "sip:", "sips:", "tftp:",
    "btspp://", "btl2cap://", "btgoep://", "tcpobex://", "irdaobex://", "file://", "urn:epc:id:", "urn:epc:tag:",
    "urn:epc:pat:", "urn:epc:raw:", "urn:epc:", "urn:nfc:",
];

/// What a new link starts as, and what a link without a scheme gets.
pub(crate) const PREFILLED: &str = "https://";

/// Everything but RFC 3986's unreserved characters.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(crate) fn percent_encode(value: &str) -> PercentEncode<'_> {
    percent_encoding::utf8_percent_encode(value, ESCAPED)
}

pub(crate) fn is_uri(record: &Record) -> bool {
    record.is(Tnf::WellKnown, "U")
}

pub(crate) fn read(record: &Record) -> Option<String> {
    if !is_uri(record) {
        return None;
    }
    let (code, tail) = record.payload.split_first()?;
    let prefix = *PREFIXES.get(usize::from(*code))?;
    let tail = str::from_utf8(tail).ok()?;
    Some([prefix, tail].concat())
}

/// The payload for an address, with the longest prefix that matches.
pub(crate) fn payload(address: &str) -> Vec<u8> {
    let prefix = longest_prefix(address);
    let tail = &address[prefix.text.len()..];
    [&[prefix.code], tail.as_bytes()].concat()
}

struct Prefix {
    code: u8,
    text: &'static str,
}

fn longest_prefix(address: &str) -> Prefix {
    let mut longest = Prefix { code: 0, text: "" };
    for (code, text) in (0..).zip(PREFIXES) {
        if text.len() > longest.text.len() && address.starts_with(text) {
            longest = Prefix { code, text };
        }
    }
    longest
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
    if has_placeholder(address) {
        if placeholder::is_one_piece(address) {
            return None;
        }
        let filled = placeholder::neutral(address).replace('{', "");
        return problem(&filled);
    }
    if address.is_empty() {
        return Some("The link is empty.");
    }
    let Some(scheme) = scheme(address) else { return Some("The link needs https:// or the like in front.") };
    let after_scheme = &address[scheme.len()..];
    if matches!(after_scheme, ":" | "://" | "://www.") {
        return Some("The link needs an address, such as example.com.");
    }
    if address.contains(' ') {
        return Some("A link may not hold a space; write %20 for one.");
    }
    None
}

fn has_placeholder(address: &str) -> bool {
    // Few addresses have a brace, and looking for one is quicker than cutting them into pieces.
    address.contains('{') && placeholder::any(address)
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
    let is_utf8 = matches!(tail, Cow::Borrowed(_));
    match prefix {
        None => check_reserved(payload, decoder),
        Some(prefix) if is_utf8 => check(&address, prefix, payload, decoder),
        Some(_) => {}
    }
    let meaning = match prefix {
        None => "reserved",
        Some("") => "none",
        Some(prefix) => prefix,
    };
    let summary = text::preview(&secret::masked(&address));
    let fields =
        vec![head.field("Prefix", meaning, Role::Type), rest.field("Address", text::preview(&tail), Role::Payload)];
    let mut decoded = Payload::new("URI", summary, fields);
    if is_utf8 {
        makers::explain_link(&Link { address: &address, tail: rest }, &mut decoded, decoder);
    }
    decoded
}

fn check_reserved(bytes: View<'_>, decoder: &mut Decoder<'_>) {
    let head = bytes.slice(0..1);
    if let Some(address) = text::as_text(&bytes)
        && (scheme(address).is_some() || address.starts_with("www."))
    {
        let text = "The address starts where the prefix byte belongs, so phones lose its first letter or ignore it.";
        let fix = address_fix(address, decoder);
        decoder.report(Code::UriPrefixMissing, head, text).offer("Add the prefix byte", fix);
    } else {
        let text = format!("Prefix code {:02X} is reserved; the codes end at 23.", bytes[0]);
        decoder.report(Code::UriPrefixReserved, head, text);
    }
}

/// Reports the most serious thing about an address, if there is any.
fn check(address: &str, prefix: &str, bytes: View<'_>, decoder: &mut Decoder<'_>) {
    let head = bytes.slice(0..1);
    let rest = bytes.slice(1..usize::MAX);
    let tail = &address[prefix.len()..];
    if let Some((at, hidden)) = tail.char_indices().find(|(_, c)| text::is_hidden(*c)) {
        let place = rest.slice(at..at + hidden.len_utf8());
        let text = format!("The address holds the invisible character U+{:04X}.", u32::from(hidden));
        let fix = address_fix(&address.replace(text::is_hidden, ""), decoder);
        decoder.report(Code::UriHiddenCharacter, place, text).offer("Remove invisible characters", fix);
        return;
    }
    if repeats_scheme(prefix, tail) {
        let text = "The address repeats the scheme that its prefix byte already stands for.";
        let fix = address_fix(tail, decoder);
        decoder.report(Code::UriPrefixDoubled, head, text).offer("Keep one scheme", fix);
        return;
    }
    if let Some(problem) = problem(address) {
        report_malformed(address, problem, bytes, decoder);
        return;
    }
    if let Some(end) = dead::dead_end(address) {
        let repair = end.meant.map(|meant| (use_instead(&meant), address_fix(&meant, decoder)));
        let finding = decoder.report(Code::UriDead, rest, end.why);
        if let Some((label, fix)) = repair {
            finding.offer(label, fix);
        }
        return;
    }
    if has_placeholder(tail) {
        let text = "The address has a placeholder. A batch fills in a column's name, and the chip a mirror's.";
        decoder.report(Code::UriPlaceholder, rest, text);
        return;
    }
    let saved = longest_prefix(address).text.len().saturating_sub(prefix.len());
    if saved > 0 {
        let text = format!("A longer prefix code would save {}.", text::count(saved, "byte"));
        decoder.report(Code::UriPrefixUnused, head, text);
    }
}

fn report_malformed(address: &str, problem: &str, bytes: View<'_>, decoder: &mut Decoder<'_>) {
    let trimmed = address.trim();
    let has_scheme = scheme(trimmed).is_some();
    if has_scheme && trimmed != address {
        let fix = address_fix(trimmed, decoder);
        decoder.report(Code::UriMalformed, bytes, problem).offer("Remove the spaces around it", fix);
    } else if let Some(meant) = dead::dead_end(trimmed).and_then(|end| end.meant) {
        let fix = address_fix(&meant, decoder);
        decoder.report(Code::UriMalformed, bytes, problem).offer(use_instead(&meant), fix);
    } else if tidy::lacks_only_scheme(trimmed) {
        let fix = address_fix(&format!("{PREFILLED}{trimmed}"), decoder);
        decoder.report(Code::UriMalformed, bytes, problem).offer("Put https:// in front", fix);
    } else {
        decoder.report(Code::UriMalformed, bytes, problem);
    }
}

/// A repair's label. It names the site alone, since what follows may be long, or secret.
fn use_instead(meant: &str) -> String {
    const LONGEST: usize = 40;
    let site = url::Url::parse(meant).ok().and_then(|url| Some(format!("{}://{}", url.scheme(), url.host_str()?)));
    format!("Use {}", text::visible(&text::shorten(&secret::masked(site.as_deref().unwrap_or(meant)), LONGEST)))
}

/// The fix that gives the record in hand another address.
fn address_fix(address: &str, decoder: &Decoder<'_>) -> Fix {
    decoder.payload_fix(payload(address))
}

fn repeats_scheme(prefix: &str, tail: &str) -> bool {
    if prefix.is_empty() {
        return false;
    }
    tail.starts_with(prefix) || (prefix.starts_with("http") && is_web(tail))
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
        let problem = typing_problem(&self.0);
        vec![Input::line("Address", &mut self.0, "https://example.com").checked(problem).tidied_by(tidy::link)]
    }
}

/// A link that came with a secret in it, which its form hides as a Wi-Fi key's does.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SecretLink(String);

impl Editable for SecretLink {
    fn read(record: &Record) -> Option<Self> {
        read(record).filter(|address| secret::masked(address) != *address).map(Self)
    }

    fn record(&self) -> Record {
        record(&self.0)
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = typing_problem(&self.0);
        vec![Input::new("Address", Control::Secret(&mut self.0)).checked(problem)]
    }
}

/// What is wrong with an address in the form, slips of pasting first.
pub(super) fn typing_problem(address: &str) -> Option<String> {
    if address.contains(text::is_hidden) {
        return Some(format!("It holds invisible characters: {}", text::preview(&secret::masked(address))));
    }
    if let Some(misspelt) = placeholder::mirror_like(address).find(|braced| !Mirror::is_placeholder(braced)) {
        let known = Mirror::ALL.map(Mirror::placeholder).join(", ");
        return Some(format!("No chip fills in {}. The mirrors are {known}.", text::preview(misspelt)));
    }
    problem(address).or_else(|| Some(dead::dead_end(address)?.why)).map(String::from)
}
