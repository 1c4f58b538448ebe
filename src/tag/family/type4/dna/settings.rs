//! A file's settings: who may do what, and what the chip mirrors into it (Secure Dynamic Messaging).

use std::fmt;
use std::ops::Range;

use super::{CC_FILE, MASTER_KEY, NDEF_FILE};
use crate::field::text;
use crate::ndef::placeholder::Mirror;

const SDM_ON: u8 = 0x40;
const MODE_BITS: u8 = 0x03;
// Bits of the SDM options.
const HAS_UID: u8 = 0x80;
const HAS_COUNTER: u8 = 0x40;
const HAS_LIMIT: u8 = 0x20;
const HAS_DATA: u8 = 0x10;
const HAS_TAMPER: u8 = 0x08;
const ASCII: u8 = 0x01;
/// In place of an offset, for a counter that counts without showing.
const NOT_SHOWN: usize = 0xff_ffff;
/// The bytes of a size or an offset.
const NUMBER: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Right {
    Key(u8),
    Anyone,
    Nobody,
}

impl Right {
    /// The high half of a byte, and the low one.
    fn pair(byte: u8) -> [Self; 2] {
        [byte >> 4, byte & 15].map(|nibble| match nibble {
            0xe => Self::Anyone,
            0xf => Self::Nobody,
            number => Self::Key(number),
        })
    }

    fn byte(pair: [Self; 2]) -> u8 {
        let [high, low] = pair.map(|right| match right {
            Self::Anyone => 0xe,
            Self::Nobody => 0xf,
            Self::Key(number) => number,
        });
        high << 4 | low
    }

    pub fn key(self) -> Option<u8> {
        if let Self::Key(number) = self { Some(number) } else { None }
    }

    /// The easier of two ways in.
    fn or(self, other: Self) -> Self {
        if self == Self::Nobody || other == Self::Anyone { other } else { self }
    }
}

impl fmt::Display for Right {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(number) => write!(out, "key {number}"),
            Self::Anyone => out.write_str("anyone"),
            Self::Nobody => out.write_str("nobody"),
        }
    }
}

/// How a command travels in a session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Plain = 0,
    Mac = 1,
    Full = 3,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub mode: Mode,
    pub read: Right,
    pub write: Right,
    pub read_write: Right,
    pub change: Right,
    pub size: usize,
    pub sdm: Option<Sdm>,
}

/// Offsets count from the start of the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sdm {
    pub has_uid: bool,
    pub has_counter: bool,
    /// Who may ask for the counter.
    pub counter_right: Right,
    /// The key that encrypts the UID and the counter. With `Anyone` they are in the clear.
    pub identity_right: Right,
    pub mac_right: Right,
    pub uid_at: Option<usize>,
    pub counter_at: Option<usize>,
    pub encrypted_at: Option<usize>,
    pub tamper_at: Option<usize>,
    /// The text that the MAC covers. The MAC follows it.
    pub signed: Option<Range<usize>>,
    pub data: Option<Range<usize>>,
    pub limit: Option<usize>,
}

impl Settings {
    pub fn factory(file: u8) -> Self {
        let master = Right::Key(MASTER_KEY);
        let (mode, read, write, size) = match file {
            CC_FILE => (Mode::Plain, Right::Anyone, master, 32),
            NDEF_FILE => (Mode::Plain, Right::Anyone, Right::Anyone, 256),
            _ => (Mode::Full, Right::Key(2), Right::Key(3), 128),
        };
        Self { mode, read, write, read_write: write, change: master, size, sdm: None }
    }

    pub fn reader(&self) -> Right {
        self.read.or(self.read_write)
    }

    pub fn writer(&self) -> Right {
        self.write.or(self.read_write)
    }

    /// From the answer to GetFileSettings.
    pub fn parse(answer: &[u8]) -> Option<Self> {
        let &[0, option, first_rights, second_rights, ref rest @ ..] = answer else { return None };
        let (size, rest) = rest.split_at_checked(NUMBER)?;
        let [read_write, change] = Right::pair(first_rights);
        let [read, write] = Right::pair(second_rights);
        let mode = [Mode::Plain, Mode::Mac, Mode::Plain, Mode::Full][usize::from(option & MODE_BITS)];
        let sdm = if option & SDM_ON == 0 { None } else { Some(Sdm::parse(rest)?) };
        Some(Self { mode, read, write, read_write, change, size: text::little_endian(size), sdm })
    }

    pub fn answer(&self) -> Vec<u8> {
        let data = self.change_data();
        let (head, sdm) = data.split_at(3);
        [&[0], head, &self.size.to_le_bytes()[..NUMBER], sdm].concat()
    }

    /// What ChangeFileSettings sends.
    pub fn change_data(&self) -> Vec<u8> {
        let option = self.mode as u8 | if self.sdm.is_some() { SDM_ON } else { 0 };
        let mut data = vec![option, Right::byte([self.read_write, self.change]), Right::byte([self.read, self.write])];
        data.extend(self.sdm.as_ref().map(Sdm::encode).unwrap_or_default());
        data
    }
}

impl Sdm {
    /// A field that does not apply is left out, not zeroed.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[options, first_rights, second_rights, ref rest @ ..] = bytes else { return None };
        let [_, counter_right] = Right::pair(first_rights);
        let [identity_right, mac_right] = Right::pair(second_rights);
        let has = |bit: u8| options & bit != 0;
        let is_plain = identity_right == Right::Anyone;
        let is_signed = mac_right.key().is_some();
        let mut numbers = rest.chunks_exact(NUMBER).map(text::little_endian);
        let mut next_if = |is_there: bool| if is_there { numbers.next().map(Some) } else { Some(None) };
        let uid_at = next_if(has(HAS_UID) && is_plain)?;
        let counter_at = next_if(has(HAS_COUNTER) && is_plain)?.filter(|at| *at != NOT_SHOWN);
        let encrypted_at = next_if(identity_right.key().is_some())?;
        let tamper_at = next_if(has(HAS_TAMPER))?;
        let signed_from = next_if(is_signed)?;
        let data_at = next_if(is_signed && has(HAS_DATA))?;
        let data_length = next_if(is_signed && has(HAS_DATA))?;
        let mac_at = next_if(is_signed)?;
        let limit = next_if(has(HAS_LIMIT))?;
        Some(Self {
            has_uid: has(HAS_UID),
            has_counter: has(HAS_COUNTER),
            counter_right,
            identity_right,
            mac_right,
            uid_at,
            counter_at,
            encrypted_at,
            tamper_at,
            signed: signed_from.zip(mac_at).map(|(from, to)| from..to),
            data: data_at.zip(data_length).map(|(at, length)| at..at + length),
            limit,
        })
    }

    fn encode(&self) -> Vec<u8> {
        let bits = [
            (self.has_uid, HAS_UID),
            (self.has_counter, HAS_COUNTER),
            (self.limit.is_some(), HAS_LIMIT),
            (self.data.is_some(), HAS_DATA),
            (self.tamper_at.is_some(), HAS_TAMPER),
        ];
        let options = bits.into_iter().filter(|(is_set, _)| *is_set).fold(ASCII, |options, (_, bit)| options | bit);
        let rights = [[Right::Nobody, self.counter_right], [self.identity_right, self.mac_right]].map(Right::byte);
        let has_plain_counter = self.has_counter && self.identity_right == Right::Anyone;
        let numbers = [
            self.uid_at,
            has_plain_counter.then(|| self.counter_at.unwrap_or(NOT_SHOWN)),
            self.encrypted_at,
            self.tamper_at,
            self.signed.as_ref().map(|signed| signed.start),
            self.data.as_ref().map(|data| data.start),
            self.data.as_ref().map(Range::len),
            self.signed.as_ref().map(|signed| signed.end),
            self.limit,
        ];
        let mut bytes = [&[options][..], &rights].concat();
        for number in numbers.into_iter().flatten() {
            bytes.extend(&number.to_le_bytes()[..NUMBER]);
        }
        bytes
    }

    /// Where a mirror's characters lie in the file.
    pub fn place_of(&self, mirror: Mirror) -> Option<Range<usize>> {
        let start = match mirror {
            Mirror::Uid => self.uid_at?,
            Mirror::Counter => self.counter_at?,
            Mirror::Encrypted => self.encrypted_at?,
            Mirror::Mac => self.signed.as_ref()?.end,
            Mirror::Both => return None,
        };
        Some(start..start + mirror.filler().len())
    }

    pub fn mirrors(&self) -> impl Iterator<Item = (Mirror, Range<usize>)> {
        Mirror::ALL.into_iter().filter_map(|mirror| Some((mirror, self.place_of(mirror)?)))
    }
}
