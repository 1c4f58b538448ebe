//! Where a message begins and ends: the MB and ME flags, and bytes after the last record.

use super::Decoder;
use super::decode::Parent;
use super::frame::{BEGIN, END, Frame, LONGEST_SHORT_PAYLOAD};
use crate::field::{Code, Fix, View, text};

/// The byte behind a message on most tags. A length that is too large takes it in.
pub(super) const TERMINATOR: u8 = 0xfe;

/// What comes after a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sequel {
    /// More records, or nothing.
    Records,
    StrayBytes,
}

/// Checks that the message's first frame has the MB flag, and no other has.
pub(super) fn check_begin(frame: &Frame<'_>, is_first: bool, decoder: &mut Decoder<'_>) {
    let flags = frame.flags_view();
    if is_first && !frame.has(BEGIN) {
        decoder
            .reject(Code::MessageBeginMissing, flags, "The first record is not marked as the first (MB).")
            .offer("Mark it as the first record", frame.flags_fix(frame.flags | BEGIN));
    } else if !is_first && frame.has(BEGIN) {
        decoder
            .reject(Code::MessageBeginRepeated, flags, "A later record is marked as the first (MB).")
            .offer("Unmark it as the first record", frame.flags_fix(frame.flags & !BEGIN));
    }
}

/// Checks the ME flag of a record's last frame against the `rest` of the message.
pub(super) fn check_end(frame: &Frame<'_>, message: View<'_>, rest: View<'_>, decoder: &mut Decoder<'_>) -> Sequel {
    let flags = frame.flags_view();
    if rest.is_empty() {
        if !frame.has(END) && frame.is_whole() {
            decoder
                .reject(Code::MessageEndMissing, flags, "The last record is not marked as the last (ME).")
                .offer("Mark it as the last record", frame.flags_fix(frame.flags | END));
        }
    } else if frame.has(END) {
        if !Frame::follows(rest) {
            report_stray_bytes(frame, message, rest, decoder);
            return Sequel::StrayBytes;
        }
        decoder
            .reject(Code::MessageEndEarly, flags, "A record is marked as the last (ME), but another follows.")
            .offer("Unmark it as the last record", frame.flags_fix(frame.flags & !END));
    }
    Sequel::Records
}

fn report_stray_bytes(last: &Frame<'_>, message: View<'_>, stray: View<'_>, decoder: &mut Decoder<'_>) {
    let extra = text::count(stray.len(), "byte");
    let cause = match stray.first() {
        Some(&TERMINATOR) => "The length around it is too large, as after a write that was cut off.",
        _ => "One of the lengths is wrong.",
    };
    let text = format!("The last record is followed by {extra} that the message still counts. {cause}");

    // Stray text is most likely the end of the payload.
    let longer = last.payload.len() + stray.len();
    let longer_fits = longer <= LONGEST_SHORT_PAYLOAD || last.payload_length.len() > 1;
    if text::as_text(&stray).is_some() && longer_fits {
        decoder
            .reject(Code::BytesAfterMessage, stray, text)
            .offer(format!("Set the payload length to {longer}"), last.length_fix(longer));
        return;
    }

    let shorter = message.before(stray).to_vec();
    let fix = match decoder.parent {
        Parent::None => Some(Fix::Message(shorter)),
        Parent::Poster => Some(decoder.payload_fix(shorter)),
        Parent::Handover => None,
    };
    let finding = decoder.reject(Code::BytesAfterMessage, stray, text);
    if let Some(fix) = fix {
        finding.offer(format!("Drop the {extra}"), fix);
    }
}
