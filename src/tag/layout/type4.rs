//! Type 4: a CC file that describes an NDEF file, which starts with the message's length.

use std::ops::Range;

use super::capabilities::dotted;
use crate::field::{Code, Field, Fix, Ranges, Role, text};
use crate::ndef;
use crate::tag::survey::{Survey, group};
use crate::tag::{FileRole, Framing, Guard, Slot, State, tlv};

/// READ BINARY and UPDATE BINARY reach no further; beyond it, mapping 3.0 has other commands.
pub(crate) const SHORT_OFFSET_END: usize = 0x8000;
/// The ACR122U has no extended APDUs, and readers differ on the last few bytes below 256.
pub(crate) const MOST_PER_APDU: usize = 240;
/// What the offset and data objects take from a write beyond [`SHORT_OFFSET_END`].
pub(crate) const LONG_WRITE_OVERHEAD: usize = 8;
const FIRST_TLV: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Capabilities {
    pub length: usize,
    pub version: u8,
    pub most_read: usize,
    pub most_written: usize,
    pub file: FileControl,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileControl {
    pub id: [u8; 2],
    pub size: usize,
    /// The bytes in the size field here, and in the length at the start of the file.
    pub width: usize,
    pub read: u8,
    pub write: u8,
}

impl FileControl {
    fn parse(tlv: &[u8]) -> Option<Self> {
        let width = match tlv {
            [4 | 5, 6, ..] => 2,
            [6 | 7, 8, ..] => 4,
            _ => return None,
        };
        let [a, b, size @ .., read, write] = tlv.get(2..6 + width)? else { return None };
        Some(Self { id: [*a, *b], size: text::big_endian(size), width, read: *read, write: *write })
    }
}

impl Capabilities {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let file = FileControl::parse(bytes.get(FIRST_TLV..).filter(|tlv| matches!(tlv.first(), Some(4 | 6)))?)?;
        let word = |at: usize| text::big_endian(&bytes[at..at + 2]);
        Some(Self { length: word(0), version: bytes[2], most_read: word(3), most_written: word(5), file })
    }

    /// The CC that NXP's sequence gives a DESFire.
    pub fn encode_default(file_size: usize) -> Vec<u8> {
        [&[0, 15, 0x20, 0, 0x3b, 0, 0x34, 4, 6, 0xe1, 4], &text::to_big_endian(file_size, 2)[..], &[0, 0]].concat()
    }

    /// The bytes of the NDEF file that this mapping's commands can reach.
    pub fn reach(&self) -> usize {
        if self.version >= 0x30 { self.file.size } else { self.file.size.min(SHORT_OFFSET_END) }
    }
}

pub(in crate::tag) fn decode(survey: &mut Survey<'_>) {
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
        None => super::bare::decode_unknown(survey),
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
    let at = range.start;
    survey.guard(range.clone(), Guard::Factory);
    let gathered = survey.gather_known(&range.clone().into());
    let bytes = gathered.view();
    let Some(cc) = Capabilities::parse(&bytes) else {
        survey.push(survey.hex("CC file", range.clone(), Role::Control));
        survey.report(
            Code::CcMalformed,
            range,
            "The CC file does not describe an NDEF file, so phones find no message.",
        );
        survey.obstacles.block_both("the CC file describes no NDEF file");
        return None;
    };
    let size = |label, range: Range<usize>| {
        bytes.slice(range.clone()).field(label, text::count(bytes.slice(range).big_endian(), "byte"), Role::Length)
    };
    let mut children = vec![
        size("CC length", 0..2),
        bytes.slice(2..3).field("Mapping version", dotted(cc.version), Role::Control),
        size("Most per read (MLe)", 3..5),
        size("Most per write (MLc)", 5..FIRST_TLV),
    ];
    let mut next = FIRST_TLV;
    while let Some(file) = FileControl::parse(&bytes[next..]).filter(|_| children.len() < 32) {
        let (part, end) = (|range: Range<usize>| bytes.slice(next + range.start..next + range.end), 4 + file.width);
        let parts = vec![
            part(0..1).hex_field("TLV type", Role::Type),
            size("TLV length", next + 1..next + 2),
            part(2..4).hex_field("File ID", Role::Type),
            size("File size", next + 4..next + end),
            part(end..end + 1).field("Reading", access_name(file.read), Role::Control),
            part(end + 1..end + 2).field("Writing", access_name(file.write), Role::Control),
        ];
        let label = if next == FIRST_TLV { "NDEF File Control TLV" } else { "Other File Control TLV" };
        children.push(Field::group(label, text::hex_with(&file.id, ""), parts));
        next += end + 2;
    }
    children.extend(survey.remainder(&(at + next..range.end).into(), "Other data"));
    let use_of = if cc.file.write == 0 { "writable" } else { "read-only" };
    survey.push_group("CC file", format!("{}, {use_of}", text::count(cc.file.size, "byte")), children);

    let access = at + FIRST_TLV + 4 + cc.file.width;
    if !(1..=3).contains(&(cc.version >> 4)) {
        survey.report(
            Code::CcVersion,
            at + 2,
            format!("Mapping version {} is none of 1.0, 2.0 and 3.0.", dotted(cc.version)),
        );
    }
    if cc.most_read < 15 || cc.most_written == 0 || cc.length < 15 {
        survey.report(
            Code::CcMalformed,
            at..at + FIRST_TLV,
            "The CC length and MLe must be at least 15, and MLc at least 1.",
        );
    }
    if cc.file.read != 0 {
        survey.report(Code::ReadProtected, access, "Reading the NDEF file needs a key, which phones do not have.");
        survey.obstacles.block_both("reading the NDEF file needs a key");
    }
    if cc.file.write != 0 {
        survey.read_only(access + 1);
    }
    Some(cc)
}

fn ndef_file(survey: &mut Survey<'_>, range: Range<usize>, cc: Option<Capabilities>) {
    let width = cc.map_or(2, |cc| cc.file.width);
    let length = Ranges::from(range.start..range.end.min(range.start + width));
    let label = if width == 2 { "Message length (NLEN)" } else { "Message length (ENLEN)" };
    let mut children =
        vec![survey.field(label, length.clone(), Role::Length, |bytes| text::count(text::big_endian(bytes), "byte"))];
    let room = Ranges::from(range.start + width..range.end);
    let claimed =
        survey.memory.get(range.start..range.start + width).filter(|_| range.len() >= width).map(text::big_endian);
    match claimed {
        None => {
            survey.lacks(range.start);
            children.extend(survey.remainder(&room, "Other data"));
        }
        Some(claimed) => {
            children.extend(survey.message(&room, claimed, &length));
            if !check_tlv(survey, &range, width) && claimed > 0 {
                survey.check_too_short(&room, claimed, &length, 0);
            }
            if claimed > room.len() {
                survey.obstacles.block_both("the message's length runs past the end of the file");
            }
            children.extend(survey.leftovers(&room.skip(claimed)));
        }
    }
    survey.push(group(
        "NDEF file",
        claimed.map_or("not read".into(), |claimed| text::count(claimed, "byte")),
        children,
    ));
    let reach = cc.map_or(range.len(), |cc| cc.reach().min(range.len()));
    let most_written = cc.map_or(MOST_PER_APDU, |cc| cc.most_written.clamp(1, MOST_PER_APDU));
    survey.out.slot = Some(Slot {
        framing: Framing::Length { width, most_written },
        ranges: (range.start..range.start + reach).into(),
    });
}

/// Reports a message that is wrapped as for a Type 2 tag, in place of the length or after it. True if it is.
fn check_tlv(survey: &mut Survey<'_>, file: &Range<usize>, width: usize) -> bool {
    let gathered = survey.gather_known(&file.clone().into());
    let bytes = gathered.view();
    let is_sound = |message: &Vec<u8>| message.is_empty() || ndef::extent(message) == Some(message.len());
    if survey.out.message.as_ref().is_none_or(is_sound) {
        return false;
    }
    let wrapped = [width, 0].into_iter().find_map(|skip| {
        let stream = bytes.slice(skip..usize::MAX);
        let (start, length) = tlv::find_ndef(&stream).filter(|_| stream[0] == tlv::NDEF)?;
        let message = stream.get(start..start + length).filter(|message| ndef::extent(message) == Some(length))?;
        Some((stream.slice(0..start), message.to_vec()))
    });
    let Some((header, message)) = wrapped else { return false };
    survey.findings.0.retain(|finding| finding.ranges.start().is_none_or(|start| !file.contains(&start)));
    let text = "The file holds an NDEF TLV, as on a Type 2 tag. A Type 4 file has a plain length before the records.";
    survey.report(Code::TlvInType4, header, text).offer("Remove the TLV", Fix::Message(message));
    true
}
