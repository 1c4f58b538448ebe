//! The framing of one record or chunk, as it lies in the bytes.

use std::ops::Range;

use super::Tnf;
use crate::field::{Field, Fix, Role, View, text};

pub(super) const BEGIN: u8 = 0x80;
pub(super) const END: u8 = 0x40;
pub(super) const CHUNKED: u8 = 0x20;
pub(super) const SHORT: u8 = 0x10;
pub(super) const HAS_ID: u8 = 0x08;
pub(super) const TNF_BITS: u8 = 0x07;

/// Of a type or an ID.
pub(super) const LONGEST_NAME: usize = 255;
pub(super) const LONGEST_SHORT_PAYLOAD: usize = 255;
/// The flags and all three lengths, in the long form.
pub(super) const MOST_BYTES_BEFORE_TYPE: usize = 7;

// The tree is rebuilt on every keystroke, so its lists are given their room at once.
const FIELDS_IN_FLAGS: usize = 6;
const MOST_FIELDS_IN_RECORD: usize = 7;

fn payload_length_width(flags: u8) -> usize {
    if flags & SHORT == 0 { 4 } else { 1 }
}

fn id_length_width(flags: u8) -> usize {
    if flags & HAS_ID == 0 { 0 } else { 1 }
}

/// Each part is as much of it as the bytes hold.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub flags: u8,
    pub whole: View<'a>,
    pub type_length: View<'a>,
    pub payload_length: View<'a>,
    pub id_length: View<'a>,
    pub kind: View<'a>,
    pub id: View<'a>,
    pub payload: View<'a>,
}

impl<'a> Frame<'a> {
    /// Cuts the next frame off `rest`, unless that is empty.
    pub fn cut(rest: &mut View<'a>) -> Option<Self> {
        let start = *rest;
        let flags = *rest.cut(1).first()?;
        let type_length = rest.cut(1);
        let payload_length = rest.cut(payload_length_width(flags));
        let id_length = rest.cut(id_length_width(flags));
        let kind = rest.cut(type_length.big_endian());
        let id = rest.cut(id_length.big_endian());
        let payload = rest.cut(payload_length.big_endian());
        let whole = start.before(*rest);
        Some(Self { flags, whole, type_length, payload_length, id_length, kind, id, payload })
    }

    pub fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    pub fn tnf(&self) -> Tnf {
        Tnf::from_flags(self.flags)
    }

    pub fn flags_view(&self) -> View<'a> {
        self.whole.slice(0..1)
    }

    /// The fix that gives the frame other flags.
    pub fn flags_fix(&self, flags: u8) -> Fix {
        Fix::Patch(self.flags_view().patch(&[flags]))
    }

    /// The fix that gives the frame another payload length, in the form that it has.
    pub fn length_fix(&self, length: usize) -> Fix {
        let bytes = text::to_big_endian(length, self.payload_length.len());
        Fix::Patch(self.payload_length.patch(&bytes))
    }

    /// Whether everything before the payload is there.
    pub fn has_header(&self) -> bool {
        const FLAGS_AND_TYPE_LENGTH: usize = 2;
        let before_type = FLAGS_AND_TYPE_LENGTH + payload_length_width(self.flags) + id_length_width(self.flags);
        let type_and_id = self.type_length.big_endian() + self.id_length.big_endian();
        self.whole.len() >= before_type + type_and_id
    }

    pub fn is_whole(&self) -> bool {
        self.has_header() && self.payload.len() == self.payload_length.big_endian()
    }

    /// Whether the type suits the format, as it seldom does in bytes that only happen to parse.
    fn is_plausible(&self) -> bool {
        match self.tnf() {
            Tnf::Empty => {
                // A run of zeros parses as Empty records too, but with no flag set.
                let is_flagged = self.has(BEGIN | END | CHUNKED | SHORT);
                is_flagged && self.kind.is_empty() && self.payload_length.big_endian() == 0
            }
            Tnf::Unknown => self.kind.is_empty(),
            Tnf::Unchanged | Tnf::Reserved => false,
            _ => !self.kind.is_empty() && self.kind.iter().all(u8::is_ascii_graphic),
        }
    }

    /// Whether a believable record comes next.
    pub fn follows(mut rest: View<'_>) -> bool {
        Frame::cut(&mut rest).is_some_and(|frame| frame.is_whole() && frame.is_plausible())
    }

    /// The fields of everything before the payload.
    pub fn header_fields(&self) -> Vec<Field> {
        let mut fields = Vec::with_capacity(MOST_FIELDS_IN_RECORD);
        fields.push(self.flags_field());
        let lengths =
            [("Type length", self.type_length), ("Payload length", self.payload_length), ("ID length", self.id_length)];
        for (label, length) in lengths {
            if !length.is_empty() {
                let value = text::count(length.big_endian(), "byte");
                fields.push(length.field(label, value, Role::Length));
            }
        }
        if !self.kind.is_empty() {
            fields.push(self.kind.data_field("Type", Role::Type));
        }
        if !self.id.is_empty() {
            fields.push(self.id.data_field("ID", Role::Type));
        }
        fields
    }

    fn flags_field(&self) -> Field {
        let mut field = self.flags_view().hex_field("Flags", Role::Control);
        field.children.reserve_exact(FIELDS_IN_FLAGS);
        field
            .flag(self.flags, BEGIN, "Message begin")
            .flag(self.flags, END, "Message end")
            .flag(self.flags, CHUNKED, "More chunks")
            .flag(self.flags, SHORT, "Short record")
            .flag(self.flags, HAS_ID, "Has an ID")
            .bits(TNF_BITS, "Type name format", self.tnf().name())
    }
}

pub(super) fn frames(bytes: &[u8]) -> impl Iterator<Item = Frame<'_>> {
    let mut rest = View::whole(bytes);
    std::iter::from_fn(move || Frame::cut(&mut rest))
}

/// Whether the bytes open with a believable first record, whole or not.
pub(crate) fn starts_like_message(bytes: &[u8]) -> bool {
    let Some(first) = frames(bytes).next() else { return false };
    first.has(BEGIN) && first.has_header() && first.is_plausible()
}

/// The length that the records themselves give to the message at the start of `bytes`.
pub(crate) fn extent(bytes: &[u8]) -> Option<usize> {
    if !starts_like_message(bytes) {
        return None;
    }
    let mut length = 0;
    for frame in frames(bytes).take_while(Frame::is_whole) {
        length += frame.whole.len();
        if frame.has(END) {
            return Some(length);
        }
    }
    None
}

/// How long a message that is cut off is at least, going by its last record's lengths.
pub(crate) fn claimed_extent(bytes: &[u8]) -> usize {
    match frames(bytes).last() {
        Some(last) if !last.has_header() => bytes.len() + 1,
        Some(last) => bytes.len().saturating_add(last.payload_length.big_endian() - last.payload.len()),
        None => 0,
    }
}

/// Where the payload length of a message's last record lies.
pub(crate) fn last_length_field(message: &[u8]) -> Option<Range<usize>> {
    let last = frames(message).last()?;
    if !last.is_whole() {
        return None;
    }
    last.payload_length.ranges().iter().next()
}
