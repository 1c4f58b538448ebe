//! How a record's type is spelled in each type name format.

use super::Tnf;
use super::frame::LONGEST_NAME;
use super::types::uri;

// What each kind of word may hold besides letters and digits.
const NAME_MARKS: &[u8] = b"()+,-:=@;$_!*'.";
const MEDIA_MARKS: &[u8] = b"!#$%&'*+-.^_`|~";
const DOMAIN_MARKS: &[u8] = b".-";

/// What is wrong with a type name, for the inspector and the forms alike.
pub(super) fn type_problem(tnf: Tnf, kind: &[u8]) -> Option<&'static str> {
    if kind.len() > LONGEST_NAME {
        return Some("A type may be at most 255 bytes long.");
    }
    match tnf {
        Tnf::WellKnown | Tnf::External if kind.starts_with(b"urn:nfc:") => {
            Some("The type is stored without its urn:nfc:wkt: or urn:nfc:ext: prefix.")
        }
        Tnf::WellKnown if !is_word(kind, NAME_MARKS) => {
            Some("A well-known type is made of letters, digits and ( ) + , - : = @ ; $ _ ! * ' .")
        }
        Tnf::Media if !is_media_type(kind) => Some("A media type has the form type/subtype, such as text/plain."),
        Tnf::AbsoluteUri if !is_absolute_uri(kind) => {
            Some("The type of an Absolute URI record is a whole URI, such as https://example.com.")
        }
        Tnf::External if !is_external_type(kind) => {
            Some("An External type has the form domain:name, such as example.com:item.")
        }
        _ => None,
    }
}

fn is_media_type(kind: &[u8]) -> bool {
    let parameters = find(kind, b';').unwrap_or(kind.len());
    let essence = &kind[..parameters];
    let Some(slash) = find(essence, b'/') else { return false };
    let major = essence[..slash].trim_ascii();
    let minor = essence[slash + 1..].trim_ascii();
    is_word(major, MEDIA_MARKS) && is_word(minor, MEDIA_MARKS)
}

fn is_absolute_uri(kind: &[u8]) -> bool {
    kind.iter().all(u8::is_ascii_graphic) && uri::scheme(&String::from_utf8_lossy(kind)).is_some()
}

fn is_external_type(kind: &[u8]) -> bool {
    let Some(colon) = find(kind, b':') else { return false };
    let domain = &kind[..colon];
    let name = &kind[colon + 1..];
    is_word(domain, DOMAIN_MARKS) && is_word(name, NAME_MARKS)
}

fn is_word(bytes: &[u8], marks: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || marks.contains(byte))
}

fn find(bytes: &[u8], mark: u8) -> Option<usize> {
    bytes.iter().position(|byte| *byte == mark)
}
