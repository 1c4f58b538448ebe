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

fn address_text(bytes: &[u8]) -> String {
    text::hex_with(&bytes.iter().take(6).rev().copied().collect::<Vec<_>>(), ":")
}

pub(super) fn decode(record: &Record, payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let radio = radio(record).unwrap_or_default();
    let mut parts = Parts::new(payload, decoder);
    let (mut address, mut name) = (None, None);
    if radio == Radio::Classic {
        let length = parts.take(2, "Length", Role::Length, |length| text::count(little_endian(&length), "byte"));
        if let Some(length) = length.filter(|length| little_endian(length) != payload.len()) {
            let text =
                format!("The pairing data says it has {} bytes, but has {}.", little_endian(&length), payload.len());
            let fix = Fix::Patch(length.patch(&(payload.len() as u16).to_le_bytes()));
            parts.decoder.report(Code::PayloadMalformed, length, text).offer("Correct the length", fix);
        }
        address = parts.take(6, "Device address", Role::Payload, |bytes| address_text(&bytes));
    }
    while parts.has_more()
        && let first = parts.fields.len()
        && let Some(length @ 1..) = parts.number(1, "Length", Role::Length)
        && let Some(mut value) = parts.cut(length, "A structure")
    {
        let kind = value.cut(1);
        let meaning = match (kind[0], value.bytes()) {
            (LE_ADDRESS, [.., random]) if value.len() == 7 => {
                address = Some(value);
                format!("{} ({})", address_text(&value), if random & 1 == 0 { "public" } else { "random" })
            }
            (LE_ROLE, [role @ 0..4]) => ROLES[usize::from(*role)].into(),
            (NAME | SHORT_NAME, _) => name.insert(text::data_preview(&value)).clone(),
            _ => text::hex_preview(&value),
        };
        let is_secret = kind[0] == TEMPORARY_KEY;
        parts.fields.push(kind.hex_field("Structure type", Role::Type));
        parts.fields.push(value.field("Value", meaning.clone(), Role::Payload).secret_if(is_secret));
        let label = text::name_of(&STRUCTURE_NAMES, kind[0]).unwrap_or("Structure");
        parts.fold(first, label, if is_secret { String::new() } else { meaning });
    }
    if radio == Radio::LowEnergy && address.is_none() {
        parts.malformed("Bluetooth LE pairing data needs a device address.");
    }
    let summary: Vec<_> = name.into_iter().chain(address.map(|bytes| address_text(&bytes))).collect();
    parts.finish(Radio::NAMES[radio as usize], summary.join(" · "))
}

/// A device's address and name; its other structures stay as they are.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bluetooth {
    pub radio: Radio,
    pub address: String,
    pub name: String,
    structures: Vec<(u8, Vec<u8>)>,
}

impl Bluetooth {
    pub fn with_name(&self, name: String) -> Self {
        Self { name, ..self.clone() }
    }

    fn address_bytes(&self) -> Option<Vec<u8>> {
        Some(text::parse_hex(&self.address).ok().filter(|bytes| bytes.len() == 6)?.into_iter().rev().collect())
    }
}

impl Editable for Bluetooth {
    fn read(record: &Record) -> Option<Self> {
        let radio = radio(record)?;
        let (head, mut rest) = record.payload.split_at_checked(if radio == Radio::Classic { 8 } else { 0 })?;
        let mut structures = Vec::new();
        while let Some((length, after)) = rest.split_first() {
            let (structure, after) = after.split_at_checked(usize::from(*length)).filter(|_| structures.len() < 256)?;
            structures.push((*structure.first()?, structure[1..].to_vec()));
            rest = after;
        }
        let value = |kinds: &[u8]| structures.iter().find(|(kind, _)| kinds.contains(kind)).map(|(_, value)| value);
        let address = address_text(head.get(2..).or_else(|| value(&[LE_ADDRESS])?.get(..6))?);
        let name = String::from_utf8(value(&[NAME, SHORT_NAME]).cloned().unwrap_or_default()).ok()?;
        Some(Self { radio, address, name, structures })
    }

    fn record(&self) -> Record {
        let address = self.address_bytes().unwrap_or(vec![0; 6]);
        let mut structures = self.structures.clone();
        let place =
            |structures: &[(u8, Vec<u8>)], kinds: &[u8]| structures.iter().position(|(kind, _)| kinds.contains(kind));
        if self.radio == Radio::LowEnergy {
            match place(&structures, &[LE_ADDRESS]).and_then(|index| structures[index].1.get_mut(..6)) {
                Some(old) => old.copy_from_slice(&address),
                None => _ = structures.splice(..0, [(LE_ADDRESS, [&address[..], &[0]].concat()), (LE_ROLE, vec![0])]),
            }
        }
        let name = self.name.as_bytes()[..self.name.floor_char_boundary(254)].to_vec();
        match place(&structures, &[NAME, SHORT_NAME]) {
            Some(index) => structures[index].1 = name,
            None => structures.extend((!name.is_empty()).then_some((NAME, name))),
        }
        let body: Vec<u8> = structures
            .iter()
            .flat_map(|(kind, value)| [&[value.len() as u8 + 1, *kind], &value[..]].concat())
            .collect();
        match self.radio {
            Radio::LowEnergy => Record::new(Tnf::Media, LOW_ENERGY_TYPE, body),
            Radio::Classic => {
                let length = ((body.len() + 8) as u16).to_le_bytes();
                Record::new(Tnf::Media, CLASSIC_TYPE, [&length[..], &address, &body].concat())
            }
        }
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let address_problem =
            self.address_bytes().is_none().then_some("An address is six bytes, such as 00:11:22:AA:BB:CC.");
        let name_problem = (self.name.len() > 248).then_some("A name may be at most 248 bytes long.");
        vec![
            Input::new("Radio", Control::Choice(&mut self.radio)),
            Input::line("Device address", &mut self.address, "00:11:22:AA:BB:CC").checked(address_problem),
            Input::line("Device name", &mut self.name, "optional").checked(name_problem),
        ]
    }
}
