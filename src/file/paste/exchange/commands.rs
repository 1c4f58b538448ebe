//! What a command does to a tag's memory, and the data in its reply.

use crc::{CRC_16_ISO_IEC_14443_3_A, Crc};

use crate::field::text;
use crate::file::paste::listing::{Cells, PAGE, READ_SIZE};
use crate::tag::Fact;

pub(super) const OK: [Option<u8>; 2] = [Some(0x90), Some(0)];
const DESFIRE_OK: [Option<u8>; 2] = [Some(0x91), Some(0)];
const CRC: usize = 2;
pub(super) const CC_FILE: [u8; 2] = [0xe1, 0x03];
pub(super) const NDEF_FILE: [u8; 2] = [0xe1, 0x04];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    /// A page or a block, whose size the whole log shows.
    Unit(usize),
    /// An offset in the file that is selected, or in this one.
    File(Option<[u8; 2]>, usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// `most` is the length that was asked for, or 0 for any.
    Read {
        place: Place,
        most: usize,
    },
    Write {
        place: Place,
        data: Vec<u8>,
    },
    Select([u8; 2]),
    Ask(Fact),
    /// A Classic's authentication, which shows that units are blocks.
    OpenSector,
    /// It is known, and leaves the memory alone.
    Other,
    Unknown,
}

/// What surrounds the tag's answer in a reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Wrapping {
    /// A status word, which some logs leave off.
    Status,
    /// That, or a CRC, or nothing.
    Native,
    Pn532,
    Session,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Command {
    pub action: Action,
    wrapping: Wrapping,
    /// The bytes of an answer that come before its data, such as ISO 15693's flags.
    lead: usize,
}

impl Command {
    pub const UNKNOWN: Self = Self { action: Action::Unknown, wrapping: Wrapping::Status, lead: 0 };

    /// `None` unless it is well formed. Masked bytes are keys, whose values do not matter.
    pub fn parse(cells: &[Option<u8>]) -> Option<Self> {
        let bytes: Vec<u8> = cells.iter().map(|cell| cell.unwrap_or(0)).collect();
        let wrapped = |wrapping, frame| Some(Self { wrapping, ..native(frame).unwrap_or(Self::UNKNOWN) });
        match &bytes[..] {
            [0xff, 0x00 | 0xef, 0, 0, length, body @ ..] if usize::from(*length) == body.len() => match body {
                [0xd4, 0x40, _, frame @ ..] | [0xd4, 0x42, frame @ ..] => wrapped(Wrapping::Pn532, frame),
                frame => wrapped(Wrapping::Native, frame),
            },
            [0xd4, 0x40, 1, frame @ ..] | [0xd4, 0x42, frame @ ..] => {
                Some(Self { wrapping: Wrapping::Pn532, ..native(frame)? })
            }
            [0xff, 0xc2, 0, 1, _, objects @ ..] => wrapped(Wrapping::Session, object(objects, 0x95)?),
            bytes => apdu(bytes).map(|action| Self { action, ..Self::UNKNOWN }).or_else(|| native(bytes)),
        }
    }

    /// Whether it shows that the text is a log.
    pub fn is_telling(&self) -> bool {
        matches!(self.action, Action::Read { .. } | Action::Write { .. } | Action::Select(_))
    }

    /// The tag's data, or `None` for a refusal.
    pub fn answer(&self, reply: &[Option<u8>]) -> Option<Cells> {
        let wanted = match self.action {
            Action::Read { most, .. } => most,
            _ => 0,
        };
        let is_whole_without_status = wanted > 0 && reply.len() == self.lead + wanted;
        let has_status = reply.ends_with(&OK) || reply.ends_with(&DESFIRE_OK);
        let is_refusal = matches!(reply, [Some(0x62..=0x6f | 0x91), _]) && !has_status;
        // With a status word and two bytes too few, the data would be as long; `90 00` is the likelier end.
        let data = if has_status && !(is_whole_without_status && self.wrapping == Wrapping::Native) {
            &reply[..reply.len() - OK.len()]
        } else if is_refusal {
            return None;
        } else {
            reply
        };
        let data = match (self.wrapping, data) {
            (Wrapping::Pn532, [Some(0xd5), _, Some(0), answer @ ..]) => answer.to_vec(),
            (Wrapping::Pn532, _) => return None,
            (Wrapping::Session, objects) => {
                let objects: Vec<u8> = objects.iter().map(|cell| cell.unwrap_or(0)).collect();
                object(&objects, 0x97)?.iter().copied().map(Some).collect()
            }
            (Wrapping::Native, [Some(0x00 | 0x01 | 0x04 | 0x05)]) if self.lead == 0 => return None,
            (Wrapping::Status | Wrapping::Native, data) => data.to_vec(),
        };
        let is_vicinity_error = self.lead == 1 && data.first() != Some(&Some(0));
        let data = data.get(self.lead..).filter(|_| !is_vicinity_error)?;
        let has_crc = self.wrapping == Wrapping::Native && wanted > 0 && data.len() == wanted + CRC;
        Some(data[..data.len() - if has_crc { CRC } else { 0 }].to_vec())
    }
}

/// A data object's value in a transparent session.
fn object(mut objects: &[u8], wanted: u8) -> Option<&[u8]> {
    loop {
        // A tag may take two bytes, and so may a length.
        let ([0x5f, tag, length, rest @ ..] | [tag, 0x81, length, rest @ ..] | [tag, length, rest @ ..]) = objects
        else {
            return None;
        };
        let (value, after) = rest.split_at_checked(usize::from(*length))?;
        if *tag == wanted {
            return Some(value);
        }
        objects = after;
    }
}

fn apdu(bytes: &[u8]) -> Option<Action> {
    let &[class, instruction, high, low, length, ref body @ ..] = bytes else { return None };
    let address = text::big_endian(&[high, low]);
    let length = usize::from(length);
    // One more byte may say how long a reply is wanted.
    let data = body.get(..length).filter(|_| body.len() <= length + 1);
    let place = if class == 0xff { Place::Unit(address) } else { Place::File(None, address) };
    Some(match (class, instruction, data) {
        (0xff | 0x00, 0xb0, _) if body.is_empty() => Action::Read { place, most: length },
        (0xff | 0x00, 0xd6, Some(data)) if length > 0 => Action::Write { place, data: data.to_vec() },
        (0x00, 0xa4, Some(&[first, second])) => Action::Select([first, second]),
        (0xff, 0xca, _) if body.is_empty() && high == 0 => Action::Ask(Fact::Uid),
        (0xff, 0x86, Some(_)) | (0xff, 0x88, _) => Action::OpenSector,
        (0x90, 0xad | 0xbd | 0x8d | 0x3d, Some(&[file @ (1 | 2), ref rest @ ..])) => {
            let (offset, rest) = rest.split_first_chunk::<3>()?;
            let (count, data) = rest.split_first_chunk::<3>()?;
            let place = Place::File(Some(if file == 1 { CC_FILE } else { NDEF_FILE }), text::little_endian(offset));
            let most = text::little_endian(count);
            match instruction {
                0xad | 0xbd if data.is_empty() => Action::Read { place, most },
                // Anything longer is enciphered, or has a MAC.
                0x8d | 0x3d if data.len() == most => Action::Write { place, data: data.to_vec() },
                _ => Action::Unknown,
            }
        }
        (0x00, 0xa4, Some(_)) | (0xff, 0x82 | 0xc2, Some(_)) | (0x90, 0x60 | 0xaf | 0x5a, _) => Action::Other,
        _ => return None,
    })
}

/// Sniffers show the CRC_A that ends a frame. Unchecked, a page of text such as `0123` would pass for a READ.
fn without_crc(frame: &[u8]) -> &[u8] {
    const CRC_A: Crc<u16> = Crc::<u16>::new(&CRC_16_ISO_IEC_14443_3_A);
    match frame.split_last_chunk() {
        Some((body, crc)) if CRC_A.checksum(body).to_le_bytes() == *crc => body,
        _ => frame,
    }
}

fn native(frame: &[u8]) -> Option<Command> {
    let unit = |number: u8| Place::Unit(number.into());
    let action = match *without_crc(frame) {
        [0x30, page] => Action::Read { place: unit(page), most: READ_SIZE },
        [0x3a, first, last] if first <= last => {
            Action::Read { place: unit(first), most: (usize::from(last - first) + 1) * PAGE }
        }
        [0xa2, page, ref data @ ..] if data.len() == PAGE => Action::Write { place: unit(page), data: data.to_vec() },
        [0xa0, block, ref data @ ..] if data.len() == READ_SIZE => {
            Action::Write { place: unit(block), data: data.to_vec() }
        }
        [0x60] => Action::Ask(Fact::Version),
        [0x3c, 0] => Action::Ask(Fact::Signature),
        [0x60 | 0x61, _, ref key_and_uid @ ..] if key_and_uid.len() == 10 => Action::OpenSector,
        [0x1b, _, _, _, _] | [0x39, _] => Action::Other,
        _ => return vicinity(frame).or_else(|| felica(frame)),
    };
    Some(Command { action, wrapping: Wrapping::Native, lead: 0 })
}

/// ISO 15693: flags, a code, the UID if the flags say so, and a block's number.
fn vicinity(frame: &[u8]) -> Option<Command> {
    const ADDRESSED: u8 = 0x20;
    const UID: usize = 8;
    let &[flags @ (0x02 | 0x22 | 0x42 | 0x62), code, ref rest @ ..] = frame else { return None };
    let rest = if flags & ADDRESSED == 0 { rest } else { rest.get(UID..)? };
    let is_extended = code & 0xf0 == 0x30;
    let (block, rest) = rest.split_at_checked(if is_extended { 2 } else { 1 })?;
    let place = Place::Unit(text::little_endian(block));
    // With the option flag, a read gives each block's lock state among the data.
    let is_plain = flags & 0x40 == 0;
    let action = match code {
        0x20 | 0x30 if rest.is_empty() && is_plain => Action::Read { place, most: PAGE },
        0x23 | 0x33 if rest.len() == block.len() && is_plain => {
            Action::Read { place, most: (text::little_endian(rest) + 1) * PAGE }
        }
        0x21 | 0x31 if rest.len() == PAGE => Action::Write { place, data: rest.to_vec() },
        _ => return None,
    };
    Some(Command { action, wrapping: Wrapping::Native, lead: 1 })
}

/// Reading and writing one service's blocks in a row. Blocks are 16 bytes, so they are placed as four pages each.
fn felica(frame: &[u8]) -> Option<Command> {
    const BEFORE_COUNT: usize = 13;
    let (head, rest) = frame.split_at_checked(BEFORE_COUNT).filter(|_| usize::from(frame[0]) == frame.len())?;
    let (&count, rest) = rest.split_first()?;
    let (list, data) = rest.split_at_checked(2 * usize::from(count))?;
    let first = usize::from(*list.get(1)?);
    let is_in_a_row =
        (first..).zip(list.chunks(2)).all(|(block, element)| element[0] == 0x80 && usize::from(element[1]) == block);
    let place = Place::Unit(first * READ_SIZE / PAGE);
    let (action, lead) = match head[1] {
        0x06 if is_in_a_row && data.is_empty() => {
            (Action::Read { place, most: usize::from(count) * READ_SIZE }, BEFORE_COUNT)
        }
        0x08 if is_in_a_row && !data.is_empty() => (Action::Write { place, data: data.to_vec() }, BEFORE_COUNT - 1),
        _ => return None,
    };
    Some(Command { action, wrapping: Wrapping::Native, lead })
}
