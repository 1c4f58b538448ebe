//! The TLV blocks in the data area of Type 1, 2 and 5 tags and of MIFARE Classic.

use std::ops::Range;

use super::survey::{Survey, group};
use super::{Framing, Slot, State};
use crate::field::{Code, Field, Fix, Ranges, Role, View, text};
use crate::ndef;

pub(super) const NULL: u8 = 0x00;
pub(super) const LOCK_CONTROL: u8 = 0x01;
pub(super) const MEMORY_CONTROL: u8 = 0x02;
pub(super) const NDEF: u8 = 0x03;
pub(super) const PROPRIETARY: u8 = 0xfd;
pub(super) const TERMINATOR: u8 = 0xfe;

pub(super) const EMPTY_MESSAGE: [u8; 3] = [NDEF, 0, TERMINATOR];

/// No real tag has a dozen; the limit keeps a hostile dump from costing time.
const MOST_TLVS: usize = 64;

#[derive(Clone, Debug, Default)]
pub(super) struct Area {
    /// As the tag declares it. It may reach past the end of a partial dump.
    pub ranges: Ranges,
    /// User memory past the declared size, into which a faulty message may run.
    pub spare: Ranges,
    /// Nothing is written from here on.
    pub write_limit: usize,
}

impl From<Ranges> for Area {
    fn from(ranges: Ranges) -> Self {
        Self { ranges, spare: Ranges::default(), write_limit: usize::MAX }
    }
}

/// What a Lock Control TLV declares.
pub(super) struct LockControl {
    pub tlv: Ranges,
    pub value: Ranges,
    pub bytes: Range<usize>,
    pub bits: usize,
    pub bytes_per_bit: usize,
}

/// What the Lock Control and Memory Control TLVs declare.
#[derive(Default)]
pub(super) struct Controls {
    pub locks: Vec<LockControl>,
    /// The bytes that they keep out of the data area.
    pub reserved: Ranges,
}

struct Header {
    kind: u8,
    size: usize,
    length: usize,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        match *bytes {
            [kind, 0xff, high, low, ..] => Some(Self { kind, size: 4, length: text::big_endian(&[high, low]) }),
            [_, 0xff, ..] | [_] | [] => None,
            [kind, length, ..] => Some(Self { kind, size: 2, length: length.into() }),
        }
    }

    fn end(&self) -> usize {
        self.size + self.length
    }
}

/// Whether well-formed TLVs lead to an NDEF TLV whose value starts like a message.
pub(super) fn leads_to_records(bytes: &[u8]) -> bool {
    find_ndef(bytes).is_some_and(|value| ndef::starts_like_message(&bytes[value.start..]))
}

/// Where the value of the first NDEF TLV in well-formed TLVs lies. It may end past `bytes`.
pub(super) fn find_ndef(bytes: &[u8]) -> Option<Range<usize>> {
    let mut at = 0;
    for _ in 0..MOST_TLVS {
        at += bytes.get(at..)?.iter().take_while(|byte| **byte == NULL).count();
        let header = Header::parse(&bytes[at..])?;
        match (header.kind, header.length) {
            (NDEF, _) => return Some(at + header.size..at + header.end()),
            (LOCK_CONTROL | MEMORY_CONTROL, 3) | (PROPRIETARY, _) => at += header.end(),
            _ => return None,
        }
    }
    None
}

/// The TLVs behind the NDEF TLV, each after how much padding, and where they end.
fn followers(bytes: &[u8], follow_message: bool) -> (Vec<(usize, Header)>, usize) {
    let chain = |most_padding: usize| {
        let (mut found, mut end) = (Vec::new(), 0);
        while let Some(rest) = bytes.get(end..).filter(|_| found.len() < MOST_TLVS)
            && let padding = rest.iter().take(most_padding).take_while(|byte| **byte == NULL).count()
            && let Some(header) = Header::parse(&rest[padding..])
            // After an empty TLV, 03 may be the high byte of a length that was never finished.
            && (header.kind == PROPRIETARY || (header.kind == NDEF && follow_message))
        {
            end += padding + header.end();
            found.push((padding, header));
        }
        (found, end)
    };
    // What lies beyond padding is more likely an older message's remains, unless a terminator closes it.
    Some(chain(16))
        .filter(|(_, end)| follow_message && bytes.get(*end) == Some(&TERMINATOR))
        .unwrap_or_else(|| chain(0))
}

struct Walk<'s, 'a> {
    survey: &'s mut Survey<'a>,
    area: Area,
    /// What is still to be explained.
    rest: Ranges,
    /// Where a message would go: at its TLV, or after the TLVs that must stay in front.
    slot: Ranges,
    fields: Vec<Field>,
    controls: Controls,
}

/// Adds the data area's fields to the tree and finds the message and its slot.
pub(super) fn decode(survey: &mut Survey<'_>, area: Area) -> Controls {
    let (rest, slot) = (area.ranges.clone(), area.ranges.clone());
    let mut walk = Walk { survey, area, rest, slot, fields: Vec::new(), controls: Controls::default() };
    let header = walk.leading();
    let followers = header.as_ref().map(|header| walk.ndef(header)).unwrap_or_default();
    let Walk { survey, area, rest, slot, mut fields, controls } = walk;
    let is_explained = survey
        .findings
        .0
        .iter()
        .any(|finding| finding.code != Code::NoTerminator && finding.ranges.start() == rest.start());
    let follows_message = matches!(survey.out.state, State::Message | State::Empty) && !is_explained;
    fields.extend(if follows_message { survey.leftovers(&rest) } else { survey.remainder(&rest, "Other data") });
    fields.into_iter().for_each(|field| survey.push(field));
    let ranges = slot.below(area.write_limit.min(survey.memory.len()));
    let is_placed = survey.out.state != State::Unread || header.is_some();
    survey.out.slot = is_placed.then_some(Slot { framing: Framing::Tlv { followers }, ranges });
    controls
}

impl Walk<'_, '_> {
    fn take(&mut self, count: usize) -> Ranges {
        let taken = self.rest.slice(0..count);
        self.rest = self.rest.skip(count);
        taken
    }

    /// Reads up to the NDEF TLV, and gives its header if there is one.
    fn leading(&mut self) -> Option<Header> {
        for _ in 0..MOST_TLVS {
            let gathered = self.survey.gather_known(&self.rest);
            let bytes = gathered.view();
            let is_cut = bytes.len() < self.rest.len();
            let nulls = bytes.iter().take_while(|byte| **byte == NULL).count();
            if nulls > 0 && nulls < bytes.len() {
                self.padding(nulls);
                continue;
            }
            match Header::parse(&bytes).filter(|_| nulls == 0) {
                _ if bytes.first() == Some(&TERMINATOR) => self.terminator(),
                Some(header) if header.kind == NDEF => return Some(header),
                Some(header) if !matches!(header.kind, LOCK_CONTROL | MEMORY_CONTROL | PROPRIETARY) => {
                    if self.foreign(&header, bytes) {
                        continue;
                    }
                    return None;
                }
                Some(header) if header.end() <= bytes.len() => {
                    self.other(&header);
                    self.slot = self.rest.clone();
                    continue;
                }
                header if is_cut && header.as_ref().is_none_or(|header| header.end() <= self.rest.len()) => {
                    self.survey.lacks(self.rest.skip(bytes.len()).start()?);
                    return None;
                }
                Some(header) => {
                    let text =
                        format!("A TLV claims {} bytes, which is more than the data area has left.", header.length);
                    self.survey.report(Code::TlvMalformed, self.rest.slice(0..header.size), text);
                }
                None => {}
            }
            break;
        }
        self.no_message(Code::NdefTlvMissing, "The tag is formatted for NDEF, but no NDEF TLV comes before the end.");
        None
    }

    fn no_message(&mut self, code: Code, text: &str) {
        self.survey.out.state = State::NoMessage;
        let finding = self.survey.findings.add(code, self.slot.slice(0..1), text);
        if self.rest.offsets().all(|offset| self.survey.memory.byte(offset) == Some(0)) {
            finding.offer("Add an empty NDEF TLV", Fix::Message(Vec::new()));
        }
    }

    /// Deals with a byte that starts no known TLV. True if the walk can go on past it.
    fn foreign(&mut self, header: &Header, bytes: View<'_>) -> bool {
        let at = self.rest.slice(0..1);
        if ndef::starts_like_message(&bytes) {
            let extent = ndef::extent(&bytes);
            let text = "Records start here with no NDEF TLV (03 and a length) around them, so phones find no message.";
            let finding = self.survey.report(Code::TlvMissing, at, text);
            if let Some(extent) = extent {
                finding.offer("Wrap the records in an NDEF TLV", Fix::Message(bytes[..extent].to_vec()));
            }
            let records = bytes.slice(0..extent.unwrap_or(bytes.len()));
            let fields;
            (fields, self.survey.out.records) = ndef::decode(records, &mut Default::default());
            self.fields.push(group("Records without a TLV", text::count(records.len(), "byte"), fields));
            self.take(records.len());
            self.survey.out.state = State::NoMessage;
            return false;
        }
        let after = bytes.slice(header.end()..usize::MAX);
        if leads_to_records(&after) {
            let text =
                format!("TLV type {:02X} is reserved. Android stops at it and never reaches the message.", header.kind);
            let fix = Fix::Patch(bytes.patch(&vec![NULL; header.end()]));
            self.survey.report(Code::TlvUnknown, at, text).offer("Replace it with padding", fix);
            self.survey.obstacles.android.get_or_insert("a reserved TLV comes before the message");
            self.other(header);
            return true;
        }
        let text = format!(
            "Byte {:02X} starts no known TLV: the data area holds a vendor's data, not a message.",
            header.kind
        );
        self.survey.out.state = State::NoMessage;
        self.survey.report(Code::TlvUnknown, at, text);
        false
    }

    fn header_fields(&mut self, header: &Header, name: &'static str) -> Vec<Field> {
        let kind = Field::new("TLV type", format!("{:02X}, {name}", header.kind), self.take(1), Role::Type);
        let form = if header.size == 4 { ", three-byte form" } else { "" };
        let length = format!("{}{form}", text::count(header.length, "byte"));
        vec![kind, Field::new("TLV length", length, self.take(header.size - 1), Role::Length)]
    }

    fn padding(&mut self, count: usize) {
        let bytes = self.take(count);
        self.fields.push(Field::new("NULL TLV", text::count(count, "byte"), bytes, Role::Type));
    }

    fn terminator(&mut self) {
        let byte = self.take(1);
        self.fields.push(Field::new("Terminator TLV", "FE", byte, Role::Type));
    }

    /// Reads a whole TLV that is not the message.
    fn other(&mut self, header: &Header) {
        let (label, name) = match header.kind {
            LOCK_CONTROL => ("Lock Control TLV", "lock control"),
            MEMORY_CONTROL => ("Memory Control TLV", "memory control"),
            NDEF => ("Second NDEF TLV", "NDEF message"),
            PROPRIETARY => ("Proprietary TLV", "proprietary"),
            _ => ("Reserved TLV", "reserved"),
        };
        let tlv = self.rest.slice(0..header.end());
        let mut children = self.header_fields(header, name);
        let value = self.take(header.length);
        let gathered = self.survey.gather(&value);
        let bytes = gathered.view();
        let is_control = matches!(header.kind, LOCK_CONTROL | MEMORY_CONTROL);
        let (true, &[position, size, scale]) = (is_control, bytes.bytes()) else {
            if is_control {
                self.survey.report(Code::TlvMalformed, tlv, format!("A {label} must have three bytes."));
            }
            children.push(bytes.data_field("Value", Role::Payload));
            self.fields.push(group(label, text::count(header.length, "byte"), children));
            return;
        };
        let start = (usize::from(position >> 4) << (scale & 15)) + usize::from(position & 15);
        let size = if size == 0 { 256 } else { usize::from(size) };
        let is_lock = header.kind == LOCK_CONTROL;
        let reserved = start..start + if is_lock { size.div_ceil(8) } else { size };
        let (amount, bytes_per_bit) = (text::count(size, if is_lock { "lock bit" } else { "byte" }), 1 << (scale >> 4));
        let mut scale_field = bytes.slice(2..3).hex_field("Page control", Role::Control);
        if is_lock {
            scale_field = scale_field.bits(0xf0, "Bytes per lock bit", bytes_per_bit.to_string());
            self.controls.locks.push(LockControl { tlv, value, bytes: reserved.clone(), bits: size, bytes_per_bit });
        }
        children.extend([
            bytes.slice(0..1).field("Position", format!("byte {start}"), Role::Control),
            bytes.slice(1..2).field("Size", amount.clone(), Role::Length),
            scale_field.bits(15, "Bytes per page", (1_usize << (scale & 15)).to_string()),
        ]);
        self.fields.push(group(label, format!("{amount} at {}", self.survey.image.place(start)), children));
        let reserved = Ranges::from(reserved);
        self.controls.reserved = Ranges::union([&self.controls.reserved, &reserved]);
        let outside = self.rest.without(&reserved);
        let skipped = self.rest.without(&outside);
        self.fields.push(self.survey.hex("Reserved area", skipped, Role::Control));
        self.rest = outside;
    }

    /// Reads the NDEF TLV and what follows it, and gives the TLVs that must stay behind a new message.
    fn ndef(&mut self, header: &Header) -> Vec<u8> {
        self.slot = self.rest.clone();
        let length = self.rest.slice(1..header.size);
        let mut children = self.header_fields(header, "NDEF message");
        if header.length > self.rest.len() && header.length <= self.rest.len() + self.area.spare.len() {
            let over = text::count(header.length - self.rest.len(), "byte");
            let text = format!("The message runs {over} past the size that the capability container declares.");
            self.survey.report(Code::LengthOverrun, length.clone(), text);
            self.survey.obstacles.android.get_or_insert("the message runs past the declared size and is cut short");
            self.rest = Ranges::union([&self.rest, &self.area.spare]);
        } else if header.length > self.rest.len() {
            self.survey.obstacles.block_both("the message's length runs past the end of the tag");
        }
        let room = self.rest.clone();
        children.extend(self.survey.message(&room, header.length, &length));
        self.take(header.length);
        self.fields.push(group("NDEF TLV", text::count(header.length, "byte"), children));
        let state = self.survey.out.state;
        match state {
            State::Message if self.survey.check_too_short(&room, header.length, &length, TERMINATOR) => Vec::new(),
            State::Message | State::Empty => self.trailing(),
            _ => Vec::new(),
        }
    }

    fn trailing(&mut self) -> Vec<u8> {
        let gathered = self.survey.gather_known(&self.rest);
        let bytes = gathered.view();
        let (followers, end) = followers(&bytes, self.survey.out.state == State::Message);
        let is_cut = bytes.len() < self.rest.len();
        if is_cut && (end >= bytes.len() || Header::parse(&bytes[end..]).is_none() && bytes[end] == PROPRIETARY) {
            // The message is whole, but a write must know what follows it.
            self.survey.out.follower_missing = self.rest.skip(bytes.len()).start();
            return Vec::new();
        }
        if end > bytes.len() || !matches!(bytes.get(end), None | Some(&TERMINATOR | &NULL)) {
            self.stray(bytes);
            return Vec::new();
        }
        for (padding, header) in &followers {
            self.padding(*padding);
            if header.kind == NDEF {
                let text = "The tag has a second NDEF TLV. Phones read only the first.";
                self.survey.report(Code::NdefTlvRepeated, self.rest.slice(0..header.size), text);
            }
            self.other(header);
        }
        match bytes.get(end) {
            Some(&TERMINATOR) => self.terminator(),
            Some(_) => {
                let fix = Fix::Patch(bytes.slice(end..end + 1).patch(&[TERMINATOR]));
                let text = "No terminator (FE) follows the message. Phones do not need one.";
                self.survey.report(Code::NoTerminator, self.rest.slice(0..1), text).offer("Add a terminator", fix);
            }
            None => {}
        }
        bytes[..end].to_vec()
    }

    /// Explains bytes that follow the message but are no TLV.
    fn stray(&mut self, bytes: View<'_>) {
        let first = bytes.slice(0..1);
        let message = self.survey.out.message.clone().unwrap_or_default();
        if message.is_empty() {
            let text = "The length is zero but data follows, as after a write that was cut off. Write the tag again.";
            self.survey.report(Code::TornWrite, first, text);
            return;
        }
        let stray = bytes.slice(0..bytes.iter().take_while(|byte| text::is_printable(**byte)).count());
        if let Some(field) = ndef::last_length_field(&message)
            && (1..=8).contains(&stray.len())
            && bytes.get(stray.len()) == Some(&TERMINATOR)
        {
            let mut longer = [&message[..], &stray].concat();
            let length = text::big_endian(&message[field.clone()]) + stray.len();
            longer[field.clone()].copy_from_slice(&text::to_big_endian(length, field.len()));
            let (size, lost) = (text::count(stray.len(), "byte"), text::data_preview(&stray));
            let text =
                format!("The lengths are {size} too short: \"{lost}\" lies between the message and its terminator.");
            let repair = format!("Lengthen the message by {size}");
            self.survey.report(Code::LengthTooShort, stray, text).offer(repair, Fix::Message(longer));
            return;
        }
        let text = format!("Byte {:02X} follows the message, where a terminator (FE) belongs.", first[0]);
        self.survey
            .report(Code::TlvUnknown, first, text)
            .offer("Put a terminator there", Fix::Patch(first.patch(&[TERMINATOR])));
    }
}
