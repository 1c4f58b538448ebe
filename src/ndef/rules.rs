//! The format's rules for a record's header, and the orderings that trip phones up.

use super::decode::Parent;
use super::frame::{CHUNKED, END, Frame, HAS_ID, SHORT};
use super::types::{app, text as text_record, uri};
use super::{Decoder, Entry, Record, Tnf};
use crate::field::{Code, Fix, text};

pub(super) fn check_record(chunks: &[Frame<'_>], record: &Record, decoder: &mut Decoder<'_>) {
    for (index, chunk) in chunks.iter().enumerate() {
        check_lengths(chunk, decoder);
        check_chunk(chunk, index, chunks.len(), decoder);
    }
    let Some(head) = chunks.first().filter(|head| head.has_header()) else { return };
    check_type(head, record, decoder);
    if !record.id.iter().all(u8::is_ascii_graphic) {
        decoder.report(Code::IdMalformed, head.id, "The ID should be a URI reference, in printable ASCII.");
    }
    if chunks.len() == 1 && head.is_whole() && !head.has(SHORT) && record.payload.len() < 256 {
        let text = "The payload length takes four bytes where one would do; three bytes could be saved.";
        decoder.report(Code::LongFormUnneeded, head.payload_length, text);
    }
}

pub(super) fn length_fix(frame: &Frame<'_>, length: usize) -> Fix {
    Fix::Patch(frame.payload_length.patch(&text::to_big_endian(length, frame.payload_length.len())))
}

fn check_lengths(frame: &Frame<'_>, decoder: &mut Decoder<'_>) {
    if !frame.has_header() {
        let text = "The bytes end in the middle of a record's header, type or ID.";
        decoder.reject(Code::RecordCutShort, frame.whole, text);
        return;
    }
    let (claimed, left) = (frame.payload_length.big_endian(), frame.payload.len());
    if claimed == left {
        return;
    }
    let reversed = text::little_endian(&frame.payload_length);
    let says = format!("The payload length says {}", text::count(claimed, "byte"));
    if reversed == left || (reversed < left && !frame.has(END)) {
        let text = format!("{says}, but read backwards it says {reversed}, which fits. NDEF puts the high byte first.");
        decoder
            .reject(Code::LittleEndianLength, frame.payload_length, text)
            .offer("Turn the length around", length_fix(frame, reversed));
    } else {
        let text = format!("{says}, but {left} {} left.", if left == 1 { "is" } else { "are" });
        let finding = decoder.reject(Code::PayloadOverrun, frame.payload_length, text);
        // Without ME, the missing bytes may be whole records, and no length would bring them back.
        if frame.has(END) && left > 0 {
            finding.offer(format!("Set the payload length to {left}"), length_fix(frame, left));
        }
    }
}

fn check_chunk(chunk: &Frame<'_>, index: usize, count: usize, decoder: &mut Decoder<'_>) {
    let flags = chunk.flags_view();
    let patch = |byte: u8| Fix::Patch(flags.patch(&[byte]));
    if index + 1 == count && chunk.has(CHUNKED) {
        decoder
            .reject(Code::ChunkUnfinished, flags, "The record says that another chunk follows (CF), but none does.")
            .offer("Make this the last chunk", patch(chunk.flags & !CHUNKED));
    } else if index + 1 < count && chunk.has(END) {
        decoder
            .reject(Code::MessageEndEarly, flags, "A chunk is marked as the last record (ME), but more chunks follow.")
            .offer("Unmark it as the last record", patch(chunk.flags & !END));
    }
    if index == 0 {
        return;
    }
    if !chunk.kind.is_empty() || chunk.has(HAS_ID) {
        decoder.reject(Code::ChunkHeader, flags, "Only the first chunk of a record may have a type or an ID.");
    } else if chunk.tnf() != Tnf::Unchanged {
        decoder
            .reject(Code::ChunkHeader, flags, "A later chunk must have the type name format Unchanged.")
            .offer("Set it to Unchanged", patch(chunk.flags & !7 | Tnf::Unchanged as u8));
    }
}

fn check_type(head: &Frame<'_>, record: &Record, decoder: &mut Decoder<'_>) {
    let flags = head.flags_view();
    match record.tnf {
        Tnf::Empty if !(record.kind.is_empty() && record.id.is_empty() && record.payload.is_empty()) => {
            decoder.reject(Code::EmptyRecordHasContent, flags, "An Empty record may have no type, ID or payload.");
        }
        // Only the outermost message meets the check in Android that asks for IL.
        Tnf::Empty if !head.has(HAS_ID) => {
            if let Some(index) = decoder.outermost_index() {
                let text =
                    "Android discards a message whose Empty record has no ID length (IL), though NDEF allows it.";
                let fix = Fix::Record { index, encoded: record.encode() };
                decoder.reject(Code::EmptyRecordWithoutIl, flags, text).offer("Write it as Android does", fix);
            }
        }
        Tnf::Unknown if !record.kind.is_empty() => {
            decoder.reject(Code::TypeNotAllowed, head.kind, "A record of Unknown format may have no type.");
        }
        Tnf::Empty | Tnf::Unknown => {}
        Tnf::Unchanged => {
            let text = "The type name format Unchanged belongs to later chunks, but no chunked record has begun.";
            decoder.reject(Code::ChunkWithoutStart, flags, text);
        }
        Tnf::Reserved => {
            let finding =
                decoder.reject(Code::ReservedTnf, flags, "Type name format 7 is reserved; it is read as Unknown.");
            if record.kind.is_empty() {
                finding.offer("Set it to Unknown", Fix::Patch(flags.patch(&[head.flags & !7 | Tnf::Unknown as u8])));
            }
        }
        _ if record.kind.is_empty() => {
            let text = format!("A record of the format \"{}\" needs a type, and this has none.", record.tnf.name());
            if record.tnf == Tnf::External || head.has(CHUNKED) {
                decoder.reject(Code::TypeMissing, head.type_length, text);
            } else {
                decoder.report(Code::TypeMissing, head.type_length, text);
            }
        }
        _ => check_type_name(head, record, decoder),
    }
}

fn check_type_name(head: &Frame<'_>, record: &Record, decoder: &mut Decoder<'_>) {
    if let Some(problem) = type_problem(record.tnf, &record.kind) {
        let unprintable = !record.kind.iter().all(|byte| text::is_printable(*byte));
        if unprintable && matches!(record.tnf, Tnf::WellKnown | Tnf::External) {
            decoder.reject(Code::TypeMalformed, head.kind, problem);
        } else {
            decoder.report(Code::TypeMalformed, head.kind, problem);
        }
    } else if record.tnf == Tnf::WellKnown && decoder.parent == Parent::None && !record.kind[0].is_ascii_uppercase() {
        let text =
            "A well-known type that starts with a small letter or a digit means something only inside another record.";
        decoder.report(Code::LocalTypeOutsideParent, head.kind, text);
    }
    if record.tnf == Tnf::External && record.kind.iter().any(u8::is_ascii_uppercase) {
        let text = "The External type has a capital letter, so Android apps, which filter in lower case, will miss it.";
        let fix = Fix::Patch(head.kind.patch(&record.kind.to_ascii_lowercase()));
        decoder.report(Code::ExternalTypeCapital, head.kind, text).offer("Write the type in lower case", fix);
    }
}

/// What is wrong with a type name, for the inspector and the forms alike.
pub(super) fn type_problem(tnf: Tnf, kind: &[u8]) -> Option<&'static str> {
    let made_of = |part: &[u8], marks: &[u8]| {
        !part.is_empty() && part.iter().all(|byte| byte.is_ascii_alphanumeric() || marks.contains(byte))
    };
    let is_name = |part: &[u8]| made_of(part, b"()+,-:=@;$_!*'.");
    let is_token = |part: &[u8]| made_of(part.trim_ascii(), b"!#$%&'*+-.^_`|~");
    let (valid, problem) = match tnf {
        _ if kind.len() > 255 => (false, "A type may be at most 255 bytes long."),
        Tnf::WellKnown | Tnf::External if kind.starts_with(b"urn:nfc:") => {
            (false, "The type is stored without its urn:nfc:wkt: or urn:nfc:ext: prefix.")
        }
        Tnf::WellKnown => {
            (is_name(kind), "A well-known type is made of letters, digits and ( ) + , - : = @ ; $ _ ! * ' .")
        }
        Tnf::Media => {
            let essence = split_at(kind, b';').map_or(kind, |(essence, _)| essence);
            let valid = split_at(essence, b'/').is_some_and(|(major, minor)| is_token(major) && is_token(minor));
            (valid, "A media type has the form type/subtype, such as text/plain.")
        }
        Tnf::AbsoluteUri => {
            let valid = kind.iter().all(u8::is_ascii_graphic) && uri::scheme(&String::from_utf8_lossy(kind)).is_some();
            (valid, "The type of an Absolute URI record is a whole URI, such as https://example.com.")
        }
        Tnf::External => {
            let valid = split_at(kind, b':').is_some_and(|(domain, name)| made_of(domain, b".-") && is_name(name));
            (valid, "An External type has the form domain:name, such as example.com:item.")
        }
        _ => (true, ""),
    };
    (!valid).then_some(problem)
}

fn split_at(bytes: &[u8], mark: u8) -> Option<(&[u8], &[u8])> {
    bytes.iter().position(|byte| *byte == mark).map(|at| (&bytes[..at], &bytes[at + 1..]))
}

pub(super) fn check_order(entries: &[Entry], decoder: &mut Decoder<'_>) {
    let [first, others @ ..] = entries else { return };
    if app::is_app(&first.record) && others.iter().any(|entry| !app::is_app(&entry.record)) {
        let text = "The Android app record comes first, so the app starts without the data in the records after it.";
        let fix = Fix::Move { from: 0, to: others.len() };
        decoder.report(Code::AppRecordFirst, first.ranges.clone(), text).offer("Move the app record to the end", fix);
    }
    // A contact or an app's own data before a URI is a known way to serve each kind of phone; a text is not.
    if (text_record::is_text(&first.record) || first.record.tnf == Tnf::Empty)
        && let Some(from) = entries.iter().position(|entry| uri::is_uri(&entry.record))
    {
        let text = "Android acts on the first record only, so it will not open this URI.";
        let fix = Fix::Move { from, to: 0 };
        decoder.report(Code::UriNotFirst, entries[from].ranges.clone(), text).offer("Move the URI to the front", fix);
    }
}
