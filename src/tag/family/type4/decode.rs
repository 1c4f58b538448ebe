//! The fields of a Type 4 tag.

use std::ops::Range;

use super::cc::{BEFORE_SIZE, Capabilities, FIRST_TLV, FileControl, SHORT_WIDTH};
use super::{MOST_PER_APDU, dna};
use crate::field::{Code, Field, Fix, Ranges, Role, View, text};
use crate::ndef;
use crate::tag::family::capabilities::dotted;
use crate::tag::family::{Family, bare};
use crate::tag::survey::Survey;
use crate::tag::{FileRole, Framing, Guard, Slot, State, tlv};

/// The limit keeps a hostile dump from costing time.
const MOST_CC_FIELDS: usize = 32;
const SHORTEST_CC: usize = 15;

pub(super) fn decode(survey: &mut Survey<'_>) {
    let image = survey.image;
    let cc = image.file(FileRole::Capabilities).and_then(|range| capabilities(survey, range));
    match image.file(FileRole::Ndef) {
        Some(range) => ndef_file(survey, range, cc),
        None if image.file(FileRole::Capabilities).is_some() => survey.out.state = State::NoMessage,
        None if image.chip.is_some_and(|chip| chip.is_desfire()) || !image.memory.is_empty() => {
            survey.out.state = State::NotFormatted;
            survey.report(
                Code::NotFormatted,
                Ranges::default(),
                "The card is not formatted for NDEF: it has no NDEF application.",
            );
        }
        None => bare::Unknown.decode(survey),
    }
    for (file, range) in image.file_ranges().filter(|(file, _)| file.role == FileRole::Other) {
        let contents = survey.remainder(&range.clone().into(), "Data");
        survey.push_group("Other file", text::preview(&file.name), contents);
        survey.guard(range, Guard::Factory);
    }
}

fn access_name(access: u8) -> &'static str {
    text::name_of(&[(0, "open"), (0xff, "never")], access).unwrap_or("needs a key")
}

fn capabilities(survey: &mut Survey<'_>, range: Range<usize>) -> Option<Capabilities> {
    survey.guard(range.clone(), Guard::Factory);
    let gathered = survey.gather_known(&range.clone().into());
    let bytes = gathered.view();
    let Some(cc) = Capabilities::parse(&bytes) else {
        survey.push(survey.hex("CC file", range.clone(), Role::Control));
        let text = "The CC file does not describe an NDEF file, so phones find no message.";
        survey.report(Code::CcMalformed, range, text);
        survey.obstacles.block_both("the CC file describes no NDEF file");
        return None;
    };
    let mut children = vec![
        size_field("CC length", bytes.slice(0..2)),
        bytes.slice(2..3).field("Mapping version", dotted(cc.version), Role::Control),
        size_field("Most per read (MLe)", bytes.slice(3..5)),
        size_field("Most per write (MLc)", bytes.slice(5..FIRST_TLV)),
    ];
    let mut next = FIRST_TLV;
    while children.len() < MOST_CC_FIELDS
        && let Some(file) = FileControl::parse(&bytes[next..])
    {
        let label = if next == FIRST_TLV { "NDEF File Control TLV" } else { "Other File Control TLV" };
        let end = next + file.access_offset() + 2;
        children.push(file_control_field(label, &file, bytes.slice(next..end)));
        next = end;
    }
    children.extend(survey.remainder(&(range.start + next..range.end).into(), "Other data"));
    let use_of = if cc.file.write == 0 { "writable" } else { "read-only" };
    survey.push_group("CC file", format!("{}, {use_of}", text::count(cc.file.size, "byte")), children);
    check_capabilities(survey, range.start, &cc);
    Some(cc)
}

fn size_field(label: &'static str, bytes: View<'_>) -> Field {
    bytes.field(label, text::count(bytes.big_endian(), "byte"), Role::Length)
}

fn file_control_field(label: &'static str, file: &FileControl, tlv: View<'_>) -> Field {
    let access = file.access_offset();
    let parts = vec![
        tlv.slice(0..1).hex_field("TLV type", Role::Type),
        size_field("TLV length", tlv.slice(1..2)),
        tlv.slice(2..BEFORE_SIZE).hex_field("File ID", Role::Type),
        size_field("File size", tlv.slice(BEFORE_SIZE..access)),
        tlv.slice(access..access + 1).field("Reading", access_name(file.read), Role::Control),
        tlv.slice(access + 1..access + 2).field("Writing", access_name(file.write), Role::Control),
    ];
    Field::group(label, text::hex_with(&file.id, ""), parts)
}

fn check_capabilities(survey: &mut Survey<'_>, at: usize, cc: &Capabilities) {
    if !cc.has_known_version() {
        let text = format!("Mapping version {} is none of 1.0, 2.0 and 3.0.", dotted(cc.version));
        survey.report(Code::CcVersion, at + 2, text);
    }
    if cc.most_read < SHORTEST_CC || cc.most_written == 0 || cc.length < SHORTEST_CC {
        let text = "The CC length and MLe must be at least 15, and MLc at least 1.";
        survey.report(Code::CcMalformed, at..at + FIRST_TLV, text);
    }
    let access = at + FIRST_TLV + cc.file.access_offset();
    if cc.file.read != 0 {
        survey.report(Code::ReadProtected, access, "Reading the NDEF file needs a key, which phones do not have.");
        survey.obstacles.block_both("reading the NDEF file needs a key");
    }
    // A chip that gives its real rights is judged by those.
    if cc.file.write != 0 && dna::settings(survey.image, dna::NDEF_FILE).is_none() {
        survey.read_only(access + 1);
    }
}

fn ndef_file(survey: &mut Survey<'_>, range: Range<usize>, cc: Option<Capabilities>) {
    let width = cc.map_or(SHORT_WIDTH, |cc| cc.file.width);
    ndef_file_fields(survey, &range, width);
    let reach = cc.map_or(range.len(), |cc| cc.reach().min(range.len()));
    let limit = if survey.image.chip.is_some_and(dna::is_dna) { dna::MOST_PER_WRITE } else { MOST_PER_APDU };
    let most_written = cc.map_or(limit, |cc| cc.most_written.clamp(1, limit));
    let framing = Framing::Length { width, most_written };
    survey.out.slot = Some(Slot { framing, ranges: (range.start..range.start + reach).into() });
}

fn ndef_file_fields(survey: &mut Survey<'_>, file: &Range<usize>, width: usize) {
    let length_end = file.start + width;
    let length = Ranges::from(file.start..length_end.min(file.end));
    let room = Ranges::from(length_end..file.end);
    let label = if width == SHORT_WIDTH { "Message length (NLEN)" } else { "Message length (ENLEN)" };
    let mut children =
        vec![survey.field(label, length.clone(), Role::Length, |bytes| text::count(text::big_endian(bytes), "byte"))];
    let claimed = match survey.memory.get(file.start..length_end) {
        Some(bytes) if length_end <= file.end => text::big_endian(bytes),
        _ => {
            survey.lacks(file.start);
            children.extend(survey.remainder(&room, "Other data"));
            survey.push_group("NDEF file", "not read", children);
            return;
        }
    };
    children.extend(survey.message(&room, claimed, &length));
    let is_wrapped = check_tlv(survey, file, width);
    if !is_wrapped && claimed > 0 {
        survey.check_too_short(&room, claimed, &length, 0);
    }
    if claimed > room.len() {
        survey.obstacles.block_both("the message's length runs past the end of the file");
    }
    children.extend(survey.leftovers(&room.skip(claimed)));
    survey.push_group("NDEF file", text::count(claimed, "byte"), children);
}

/// Reports a message that is wrapped as for a Type 2 tag, in place of the length or after it. True if it is.
fn check_tlv(survey: &mut Survey<'_>, file: &Range<usize>, width: usize) -> bool {
    let is_sound = |message: &Vec<u8>| message.is_empty() || ndef::extent(message) == Some(message.len());
    if survey.out.message.as_ref().is_none_or(is_sound) {
        return false;
    }
    let gathered = survey.gather_known(&file.clone().into());
    let bytes = gathered.view();
    for skipped in [width, 0] {
        let stream = bytes.slice(skipped..bytes.len());
        let Some(value) = wrapped_message(&stream) else { continue };
        survey.findings.0.retain(|finding| finding.ranges.start().is_none_or(|start| !file.contains(&start)));
        let text =
            "The file holds an NDEF TLV, as on a Type 2 tag. A Type 4 file has a plain length before the records.";
        let header = stream.slice(0..value.start);
        survey.report(Code::TlvInType4, header, text).offer("Remove the TLV", Fix::Message(stream[value].to_vec()));
        return true;
    }
    false
}

/// Where the message lies, if `stream` starts with an NDEF TLV that holds a whole one.
fn wrapped_message(stream: &[u8]) -> Option<Range<usize>> {
    if stream.first() != Some(&tlv::NDEF) {
        return None;
    }
    let value = tlv::find_ndef(stream)?;
    let message = stream.get(value.clone())?;
    (ndef::extent(message) == Some(value.len())).then_some(value)
}
