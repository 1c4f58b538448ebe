//! The framing of one record or chunk, as it lies in the bytes.

use std::ops::Range;

use super::Tnf;
use crate::field::{Field, Role, View, text};

pub(super) const BEGIN: u8 = 0x80;
pub(super) const END: u8 = 0x40;
pub(super) const CHUNKED: u8 = 0x20;
pub(super) const SHORT: u8 = 0x10;
pub(super) const HAS_ID: u8 = 0x08;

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
        let payload_length = rest.cut(if flags & SHORT == 0 { 4 } else { 1 });
        let id_length = rest.cut(usize::from(flags & HAS_ID != 0));
        let [kind, id, payload] = [type_length, id_length, payload_length].map(|length| rest.cut(length.big_endian()));
        let whole = start.slice(0..start.len() - rest.len());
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

    /// Whether everything before the payload is there.
    pub fn has_header(&self) -> bool {
        let lengths = 1 + if self.has(SHORT) { 1 } else { 4 } + usize::from(self.has(HAS_ID));
        self.whole.len() > lengths + self.type_length.big_endian() + self.id_length.big_endian()
    }

    pub fn is_whole(&self) -> bool {
        self.has_header() && self.payload.len() == self.payload_length.big_endian()
    }

    /// Whether the type suits the format, as it seldom does in bytes that only happen to parse.
    fn is_plausible(&self) -> bool {
        match self.tnf() {
            Tnf::Empty => self.flags & 0xf0 != 0 && self.kind.is_empty() && self.payload_length.big_endian() == 0,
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
        let mut flags = self.flags_view().hex_field("Flags", Role::Control);
        flags.children.reserve_exact(6);
        let flags = flags
            .flag(self.flags, BEGIN, "Message begin")
            .flag(self.flags, END, "Message end")
            .flag(self.flags, CHUNKED, "More chunks")
            .flag(self.flags, SHORT, "Short record")
            .flag(self.flags, HAS_ID, "Has an ID")
            .bits(7, "Type name format", self.tnf().name());
        let mut fields = Vec::with_capacity(7);
        fields.push(flags);
        let lengths =
            [("Type length", self.type_length), ("Payload length", self.payload_length), ("ID length", self.id_length)];
        for (label, view) in lengths.into_iter().filter(|(_, view)| !view.is_empty()) {
            fields.push(view.field(label, text::count(view.big_endian(), "byte"), Role::Length));
        }
        fields.extend((!self.kind.is_empty()).then(|| self.kind.data_field("Type", Role::Type)));
        fields.extend((!self.id.is_empty()).then(|| self.id.data_field("ID", Role::Type)));
        fields
    }
}

pub(super) fn frames(bytes: &[u8]) -> impl Iterator<Item = Frame<'_>> {
    let mut rest = View::whole(bytes);
    std::iter::from_fn(move || Frame::cut(&mut rest))
}

/// Whether the bytes open with a believable first record, whole or not.
pub(crate) fn starts_like_message(bytes: &[u8]) -> bool {
    frames(bytes).next().is_some_and(|frame| frame.has(BEGIN) && frame.has_header() && frame.is_plausible())
}

/// The length that the records themselves give to the message at the start of `bytes`.
pub(crate) fn extent(bytes: &[u8]) -> Option<usize> {
    let mut length = 0;
    for frame in frames(bytes).take_while(Frame::is_whole).filter(|_| starts_like_message(bytes)) {
        length += frame.whole.len();
        if frame.has(END) {
            return Some(length);
        }
    }
    None
}

/// Where the payload length of a message's last record lies.
pub(crate) fn last_length_field(message: &[u8]) -> Option<Range<usize>> {
    frames(message).last().filter(Frame::is_whole)?.payload_length.ranges().iter().next()
}
