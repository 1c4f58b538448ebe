//! Bluetooth out-of-band pairing data: structures of a length, a type and a value. Numbers are little-endian.

use super::Payload;
use super::parts::Parts;
use crate::field::text::{self, little_endian};
use crate::field::{Code, Fix, Role, View};
use crate::ndef::form::{Control, Editable, Input, choice};
use crate::ndef::{Decoder, Record, Tnf};

const CLASSIC_TYPE: &str = "application/vnd.bluetooth.ep.oob";
const LOW_ENERGY_TYPE: &str = "application/vnd.bluetooth.le.oob";
const SHORT_NAME: u8 = 0x08;
const NAME: u8 = 0x09;
const TEMPORARY_KEY: u8 = 0x10;
const LE_ADDRESS: u8 = 0x1b;
const LE_ROLE: u8 = 0x1c;

const ADDRESS_LENGTH: usize = 6;
/// Classic pairing data opens with its own length and the address.
const CLASSIC_LENGTH_WIDTH: usize = 2;
const CLASSIC_HEAD: usize = CLASSIC_LENGTH_WIDTH + ADDRESS_LENGTH;
/// In the byte after an LE address.
const RANDOM_ADDRESS: u8 = 0x01;
const PUBLIC_ADDRESS: u8 = 0x00;
const PERIPHERAL_ROLE: u8 = 0x00;
const CENTRAL_ROLE: u8 = 0x01;
const LONGEST_NAME: usize = 248;
/// A structure's one length byte counts its type too.
const LONGEST_VALUE: usize = 254;
const MOST_STRUCTURES: usize = 256;

const STRUCTURE_NAMES: [(u8, &str); 20] = [
    (0x01, "Discovery flags"),
    (0x02, "Some 16-bit services"),
    (0x03, "16-bit services"),
    (0x04, "Some 32-bit services"),
    (0x05, "32-bit services"),
    (0x06, "Some 128-bit services"),
    (0x07, "128-bit services"),
    (SHORT_NAME, "Short device name"),
    (NAME, "Device name"),
    (0x0d, "Class of device"),
    (0x0e, "Pairing hash"),
    (0x0f, "Pairing randomizer"),
    (TEMPORARY_KEY, "Temporary key"),
    (0x11, "Security flags"),
    (0x19, "Appearance"),
    (LE_ADDRESS, "Device address"),
    (LE_ROLE, "LE role"),
    (0x22, "Confirmation value"),
    (0x23, "Random value"),
    (0xff, "Manufacturer data"),
];
const ROLES: [&str; 4] = ["peripheral", "central", "either, peripheral preferred", "either, central preferred"];

choice!(Radio {
    Classic "Bluetooth",
    LowEnergy "Bluetooth LE",
});

fn radio(record: &Record) -> Option<Radio> {
    match record.media_type()?.as_str() {
        CLASSIC_TYPE => Some(Radio::Classic),
        LOW_ENERGY_TYPE => Some(Radio::LowEnergy),
        _ => None,
    }
}

pub(crate) fn is_pairing(record: &Record) -> bool {
    radio(record).is_some()
}

/// Why Android drops a record of pairing data, if it does.
pub(crate) fn dropped_on_android(record: &Record) -> Option<&'static str> {
    if radio(record)? == Radio::Classic {
        return None;
    }
    let structures = parse_structures(&record.payload)?;
    let value = |kind| structures.iter().find(|structure| structure.kind == kind).map(|structure| &structure.value[..]);
    if value(LE_ROLE) == Some(&[CENTRAL_ROLE]) {
        return Some("the Bluetooth LE device has the central role only");
    }
    value(LE_ADDRESS).is_none().then_some("the Bluetooth LE data has no device address")
}

fn address_text(bytes: &[u8]) -> String {
    let high_first: Vec<u8> = bytes.iter().take(ADDRESS_LENGTH).rev().copied().collect();
    text::hex_with(&high_first, ":")
}

/// What the summary is made of.
#[derive(Default)]
struct Found {
    name: Option<String>,
    address: Option<String>,
}

pub(super) fn decode(record: &Record, payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let radio = radio(record).unwrap_or_default();
    let mut parts = Parts::new(payload, decoder);
    let mut found = Found::default();
    if radio == Radio::Classic {
        decode_classic_length(&mut parts, payload.len());
        let address = parts.take(ADDRESS_LENGTH, "Device address", Role::Payload, |bytes| address_text(&bytes));
        found.address = address.map(|bytes| address_text(&bytes));
    }
    decode_structures(&mut parts, &mut found);
    if radio == Radio::LowEnergy && found.address.is_none() {
        parts.malformed("Bluetooth LE pairing data needs a device address.");
    }
    let known: Vec<_> = [found.name, found.address].into_iter().flatten().collect();
    parts.finish(radio.name(), known.join(" · "))
}

fn decode_classic_length(parts: &mut Parts<'_, '_, '_>, actual: usize) {
    let describe = |length: View<'_>| text::count(little_endian(&length), "byte");
    let Some(length) = parts.take(CLASSIC_LENGTH_WIDTH, "Length", Role::Length, describe) else { return };
    let claimed = little_endian(&length);
    if claimed != actual {
        let text = format!("The pairing data says it has {claimed} bytes, but has {actual}.");
        let fix = Fix::Patch(length.patch(&(actual as u16).to_le_bytes()));
        parts.decoder.report(Code::PayloadMalformed, length, text).offer("Correct the length", fix);
    }
}

fn decode_structures(parts: &mut Parts<'_, '_, '_>, found: &mut Found) {
    while parts.has_more() {
        let first = parts.fields.len();
        // A length of zero ends the list.
        let Some(length @ 1..) = parts.number(1, "Length", Role::Length) else { break };
        let Some(mut value) = parts.cut(length, "A structure") else { break };
        let head = value.cut(1);
        let kind = head[0];
        let meaning = describe(kind, &value);
        match kind {
            LE_ADDRESS if is_le_address(&value) => found.address = Some(address_text(&value)),
            NAME | SHORT_NAME => found.name = Some(meaning.clone()),
            _ => {}
        }
        let is_secret = kind == TEMPORARY_KEY;
        let summary = if is_secret { String::new() } else { meaning.clone() };
        parts.fields.push(head.hex_field("Structure type", Role::Type));
        parts.fields.push(value.field("Value", meaning, Role::Payload).secret_if(is_secret));
        let label = text::name_of(&STRUCTURE_NAMES, kind).unwrap_or("Structure");
        parts.fold(first, label, summary);
    }
}

/// An LE address is followed by a byte that says whether it is random.
fn is_le_address(value: &[u8]) -> bool {
    value.len() == ADDRESS_LENGTH + 1
}

fn describe(kind: u8, value: &[u8]) -> String {
    match (kind, value) {
        (LE_ADDRESS, [.., flags]) if is_le_address(value) => {
            let origin = if flags & RANDOM_ADDRESS == 0 { "public" } else { "random" };
            format!("{} ({origin})", address_text(value))
        }
        (LE_ROLE, &[role]) if usize::from(role) < ROLES.len() => ROLES[usize::from(role)].into(),
        (NAME | SHORT_NAME, _) => text::data_preview(value),
        _ => text::hex_preview(value),
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Structure {
    kind: u8,
    value: Vec<u8>,
}

impl Structure {
    fn is_name(&self) -> bool {
        matches!(self.kind, NAME | SHORT_NAME)
    }
}

/// `None` unless the bytes are whole structures and nothing else.
fn parse_structures(bytes: &[u8]) -> Option<Vec<Structure>> {
    let mut structures = Vec::new();
    let mut rest = bytes;
    while let Some((&length, after_length)) = rest.split_first() {
        if structures.len() == MOST_STRUCTURES {
            return None;
        }
        let (structure, after) = after_length.split_at_checked(usize::from(length))?;
        let (&kind, value) = structure.split_first()?;
        structures.push(Structure { kind, value: value.to_vec() });
        rest = after;
    }
    Some(structures)
}

fn encode_structures(structures: &[Structure]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for structure in structures {
        bytes.push(structure.value.len() as u8 + 1);
        bytes.push(structure.kind);
        bytes.extend_from_slice(&structure.value);
    }
    bytes
}

fn set_le_address(structures: &mut Vec<Structure>, address: &[u8]) {
    if let Some(structure) = structures.iter_mut().find(|structure| structure.kind == LE_ADDRESS)
        && let Some(old) = structure.value.get_mut(..ADDRESS_LENGTH)
    {
        old.copy_from_slice(address);
        return;
    }
    structures.insert(0, Structure { kind: LE_ADDRESS, value: [address, &[PUBLIC_ADDRESS]].concat() });
    structures.insert(1, Structure { kind: LE_ROLE, value: vec![PERIPHERAL_ROLE] });
}

fn set_name(structures: &mut Vec<Structure>, name: &str) {
    let end = name.floor_char_boundary(LONGEST_VALUE);
    let value = name.as_bytes()[..end].to_vec();
    if let Some(structure) = structures.iter_mut().find(|structure| structure.is_name()) {
        structure.value = value;
    } else if !value.is_empty() {
        structures.push(Structure { kind: NAME, value });
    }
}

/// A device's address and name; its other structures stay as they are.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bluetooth {
    pub radio: Radio,
    pub address: String,
    pub name: String,
    structures: Vec<Structure>,
}

impl Bluetooth {
    pub fn with_name(&self, name: String) -> Self {
        Self { name, ..self.clone() }
    }

    /// The address as it is stored, low byte first.
    fn address_bytes(&self) -> Option<Vec<u8>> {
        let high_first = text::parse_hex(&self.address).ok()?;
        if high_first.len() != ADDRESS_LENGTH {
            return None;
        }
        Some(text::reversed(&high_first))
    }
}

impl Editable for Bluetooth {
    fn read(record: &Record) -> Option<Self> {
        let radio = radio(record)?;
        let head_length = if radio == Radio::Classic { CLASSIC_HEAD } else { 0 };
        let (head, body) = record.payload.split_at_checked(head_length)?;
        let structures = parse_structures(body)?;
        let address = match radio {
            Radio::Classic => &head[CLASSIC_LENGTH_WIDTH..],
            Radio::LowEnergy => {
                let structure = structures.iter().find(|structure| structure.kind == LE_ADDRESS)?;
                structure.value.get(..ADDRESS_LENGTH)?
            }
        };
        let name = match structures.iter().find(|structure| structure.is_name()) {
            Some(structure) => String::from_utf8(structure.value.clone()).ok()?,
            None => String::new(),
        };
        Some(Self { radio, address: address_text(address), name, structures })
    }

    fn record(&self) -> Record {
        let address = self.address_bytes().unwrap_or(vec![0; ADDRESS_LENGTH]);
        let mut structures = self.structures.clone();
        if self.radio == Radio::LowEnergy {
            set_le_address(&mut structures, &address);
        }
        set_name(&mut structures, &self.name);
        let body = encode_structures(&structures);
        match self.radio {
            Radio::LowEnergy => Record::new(Tnf::Media, LOW_ENERGY_TYPE, body),
            Radio::Classic => {
                let length = (CLASSIC_HEAD + body.len()) as u16;
                let payload = [&length.to_le_bytes()[..], &address, &body].concat();
                Record::new(Tnf::Media, CLASSIC_TYPE, payload)
            }
        }
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let address_problem =
            self.address_bytes().is_none().then_some("An address is six bytes, such as 00:11:22:AA:BB:CC.");
        let name_problem = (self.name.len() > LONGEST_NAME).then_some("A name may be at most 248 bytes long.");
        vec![
            Input::new("Radio", Control::Choice(&mut self.radio)),
            Input::line("Device address", &mut self.address, "00:11:22:AA:BB:CC").checked(address_problem),
            Input::line("Device name", &mut self.name, "optional").checked(name_problem),
        ]
    }
}
