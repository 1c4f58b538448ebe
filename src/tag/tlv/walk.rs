//! Walking through a data area, TLV by TLV, and explaining what is wrong with it.

use super::control::{Control, Controls, LockControl};
use super::followers::{Follower, Followers};
use super::{
    Area, Header, LOCK_CONTROL, LONG_HEADER, MEMORY_CONTROL, MOST_TLVS, NDEF, NULL, PROPRIETARY, TERMINATOR,
    leading_nulls, leads_to_records,
};
use crate::field::{Code, Field, Finding, Fix, Ranges, Role, View, text};
use crate::ndef;
use crate::tag::survey::{Survey, group};
use crate::tag::{Fact, Framing, Slot, State, tiger};

/// The most letters after a message that are taken for its lost end.
const MOST_LOST_BYTES: usize = 8;

/// What a step in front of the message comes to.
enum Lead {
    /// Something was explained, and the walk goes on.
    Passed,
    Message(Header),
    /// The TLVs end with no NDEF TLV among them.
    Ended,
    /// The walk cannot go on, and the survey knows why.
    Stopped,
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
pub(in crate::tag) fn decode(survey: &mut Survey<'_>, area: Area) -> Controls {
    let mut walk = Walk {
        survey,
        rest: area.ranges.clone(),
        slot: area.ranges.clone(),
        area,
        fields: Vec::new(),
        controls: Controls::default(),
    };
    if let Some(header) = walk.leading() {
        let followers = walk.ndef(&header);
        walk.note_slot(followers);
    } else if walk.survey.out.state != State::Unread {
        walk.note_slot(Vec::new());
    }
    walk.explain_rest();
    for field in walk.fields {
        walk.survey.push(field);
    }
    walk.controls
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
            match self.lead() {
                Lead::Passed => {}
                Lead::Message(header) => return Some(header),
                Lead::Ended => break,
                Lead::Stopped => return None,
            }
        }
        self.no_message();
        None
    }

    fn lead(&mut self) -> Lead {
        let gathered = self.survey.gather_known(&self.rest);
        let bytes = gathered.view();
        let nulls = leading_nulls(&bytes);
        if nulls == bytes.len() {
            return self.out_of_bytes(bytes.len());
        }
        if nulls > 0 {
            self.padding(nulls);
            return Lead::Passed;
        }
        if bytes[0] == TERMINATOR {
            self.terminator();
            return Lead::Ended;
        }
        let Some(header) = Header::parse(&bytes) else { return self.out_of_bytes(bytes.len()) };
        match header.kind {
            NDEF => Lead::Message(header),
            LOCK_CONTROL | MEMORY_CONTROL | PROPRIETARY => self.leader(&header, bytes.len()),
            _ => self.foreign(&header, bytes),
        }
    }

    /// The `known` bytes are used up: the data area ends there, or more of it must be read.
    fn out_of_bytes(&mut self, known: usize) -> Lead {
        let Some(unread) = self.rest.skip(known).start() else { return Lead::Ended };
        self.survey.lacks(unread);
        Lead::Stopped
    }

    /// Reads a TLV that stays in front of the message.
    fn leader(&mut self, header: &Header, known: usize) -> Lead {
        if header.end() > self.rest.len() {
            let text = format!("A TLV claims {} bytes, which is more than the data area has left.", header.length);
            self.survey.report(Code::TlvMalformed, self.rest.slice(0..header.size), text);
            return Lead::Ended;
        }
        if header.end() > known {
            return self.out_of_bytes(known);
        }
        self.other(header);
        self.slot = self.rest.clone();
        Lead::Passed
    }

    fn note_slot(&mut self, followers: Vec<u8>) {
        let mut ranges = self.slot.below(self.survey.memory.len());
        if let Some(limit) = self.area.write_limit {
            ranges = ranges.below(limit);
        }
        let is_from_file = self.survey.image.chip.is_none() && self.survey.image.fact(Fact::Atr).is_none();
        self.survey.has_partial_area = is_from_file && ranges != self.slot;
        self.survey.out.slot = Some(Slot { framing: Framing::Tlv { followers }, ranges });
    }

    fn explain_rest(&mut self) {
        let explains_it =
            |finding: &Finding| finding.code != Code::NoTerminator && finding.ranges.start() == self.rest.start();
        let is_explained = self.survey.findings.0.iter().any(explains_it);
        let follows_message = matches!(self.survey.out.state, State::Message | State::Empty);
        let is_without_message = matches!(self.survey.out.state, State::Empty | State::NoMessage);
        let is_searched = is_without_message && !is_explained && self.survey.out.records.entries.is_empty();
        let is_misplaced = is_searched && self.survey.find_misplaced(&self.rest, "the tag's own message is empty");
        let fields = if follows_message && !is_explained && !is_misplaced {
            self.survey.leftovers(&self.rest)
        } else {
            self.survey.remainder(&self.rest, "Other data")
        };
        self.fields.extend(fields);
    }

    fn no_message(&mut self) {
        let text = "The tag is formatted for NDEF, but no NDEF TLV comes before the end.";
        self.survey.out.state = State::NoMessage;
        let finding = self.survey.findings.add(Code::NdefTlvMissing, self.slot.slice(0..1), text);
        if self.rest.offsets().all(|offset| self.survey.memory.byte(offset) == Some(0)) {
            finding.offer("Add an empty NDEF TLV", Fix::Message(Vec::new()));
        }
    }

    /// Deals with a byte that starts no known TLV.
    fn foreign(&mut self, header: &Header, bytes: View<'_>) -> Lead {
        if let Some(field) = tiger::decode(self.survey, &self.rest) {
            self.take(field.ranges.len());
            self.fields.push(field);
            self.survey.out.state = State::NoMessage;
            return Lead::Stopped;
        }
        if ndef::starts_like_message(&bytes) {
            self.unwrapped_records(bytes);
            return Lead::Stopped;
        }
        let at = self.rest.slice(0..1);
        let kind = header.kind;
        if leads_to_records(&bytes.slice(header.end()..bytes.len())) {
            let text = format!("TLV type {kind:02X} is reserved. Android stops at it and never reaches the message.");
            let fix = Fix::Patch(bytes.patch(&vec![NULL; header.end()]));
            self.survey.report(Code::TlvUnknown, at, text).offer("Replace it with padding", fix);
            self.survey.obstacles.android.get_or_insert("a reserved TLV comes before the message");
            self.other(header);
            return Lead::Passed;
        }
        let text = format!("Byte {kind:02X} starts no known TLV: the data area holds a vendor's data, not a message.");
        self.survey.out.state = State::NoMessage;
        self.survey.report(Code::TlvUnknown, at, text);
        Lead::Stopped
    }

    fn unwrapped_records(&mut self, bytes: View<'_>) {
        let text = "Records start here with no NDEF TLV (03 and a length) around them, so phones find no message.";
        let finding = self.survey.report(Code::TlvMissing, self.rest.slice(0..1), text);
        let mut records = bytes;
        if let Some(extent) = ndef::extent(&bytes) {
            records = bytes.slice(0..extent);
            finding.offer("Wrap the records in an NDEF TLV", Fix::Message(records.to_vec()));
        }
        let fields = self.survey.records_without_findings(records);
        self.fields.push(group("Records without a TLV", text::count(records.len(), "byte"), fields));
        self.take(records.len());
        self.survey.out.state = State::NoMessage;
    }

    fn header_fields(&mut self, header: &Header, name: &'static str) -> Vec<Field> {
        let kind = Field::new("TLV type", format!("{:02X}, {name}", header.kind), self.take(1), Role::Type);
        let form = if header.size == LONG_HEADER { ", three-byte form" } else { "" };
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
        if is_control && let Some(control) = Control::parse(header.kind, &bytes) {
            children.extend(control.fields(bytes));
            let reserved = control.reserved();
            let summary = format!("{} at {}", control.amount(), self.survey.image.place(reserved.start));
            self.fields.push(group(label, summary, children));
            self.reserve(reserved.clone().into());
            if control.is_lock {
                let lock = LockControl {
                    tlv,
                    value,
                    bytes: reserved,
                    bits: control.size,
                    bytes_per_bit: control.bytes_per_bit,
                };
                self.controls.locks.push(lock);
            }
            return;
        }
        if is_control {
            self.survey.report(Code::TlvMalformed, tlv, format!("A {label} must have three bytes."));
        }
        children.push(bytes.data_field("Value", Role::Payload));
        self.fields.push(group(label, text::count(header.length, "byte"), children));
    }

    /// Takes bytes out of the data area.
    fn reserve(&mut self, reserved: Ranges) {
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
        let is_too_short =
            state == State::Message && self.survey.check_too_short(&room, header.length, &length, TERMINATOR);
        if state == State::Unread || is_too_short {
            return Vec::new();
        }
        self.trailing()
    }

    fn trailing(&mut self) -> Vec<u8> {
        let gathered = self.survey.gather_known(&self.rest);
        let bytes = gathered.view();
        let Followers { tlvs, end } = Followers::find(&bytes, self.survey.out.state);
        let is_cut = bytes.len() < self.rest.len();
        let may_go_on = match bytes.get(end) {
            None => true,
            Some(&PROPRIETARY) => Header::parse(&bytes[end..]).is_none(),
            Some(_) => false,
        };
        if is_cut && may_go_on {
            // The message is whole, but a write must know what follows it.
            self.survey.out.follower_missing = self.rest.skip(bytes.len()).start();
            return Vec::new();
        }
        if end > bytes.len() || !matches!(bytes.get(end), None | Some(&TERMINATOR | &NULL)) {
            self.stray(bytes);
            return Vec::new();
        }
        for Follower { padding, header } in &tlvs {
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
        let letters = bytes.iter().take_while(|byte| text::is_printable(**byte)).count();
        let stray = bytes.slice(0..letters);
        if let Some(field) = ndef::last_length_field(&message)
            && (1..=MOST_LOST_BYTES).contains(&stray.len())
            && bytes.get(stray.len()) == Some(&TERMINATOR)
        {
            let mut longer = [&message[..], &stray].concat();
            let length = text::big_endian(&message[field.clone()]) + stray.len();
            longer[field.clone()].copy_from_slice(&text::to_big_endian(length, field.len()));
            let size = text::count(stray.len(), "byte");
            let lost = text::data_preview(&stray);
            let text =
                format!("The lengths are {size} too short: \"{lost}\" lies between the message and its terminator.");
            let repair = format!("Lengthen the message by {size}");
            self.survey.report(Code::LengthTooShort, stray, text).offer(repair, Fix::Message(longer));
            return;
        }
        let text = format!("Byte {:02X} follows the message, where a terminator (FE) belongs.", first[0]);
        let fix = Fix::Patch(first.patch(&[TERMINATOR]));
        self.survey.report(Code::TlvUnknown, first, text).offer("Put a terminator there", fix);
    }
}
