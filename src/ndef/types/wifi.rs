//! Wi-Fi Simple Configuration: attributes of a two-byte type, a two-byte length and a value.

use super::Payload;
use super::parts::Parts;
use crate::field::{Code, Fix, Role, View, text};
use crate::ndef::form::{Control, Editable, Input, choice};
use crate::ndef::{Decoder, Record, Tnf, placeholder};

const TYPE: &str = "application/vnd.wfa.wsc";
const AUTHENTICATION: u16 = 0x1003;
const CREDENTIAL: u16 = 0x100e;
const ENCRYPTION: u16 = 0x100f;
const MAC_ADDRESS: u16 = 0x1020;
const NETWORK_INDEX: u16 = 0x1026;
const KEY: u16 = 0x1027;
const DEVICE_PASSWORD: u16 = 0x102c;
const SSID: u16 = 0x1045;

const ATTRIBUTE_NAMES: [(u16, &str); 17] = [
    (0x1001, "Channel"),
    (AUTHENTICATION, "Authentication"),
    (CREDENTIAL, "Credential"),
    (ENCRYPTION, "Encryption"),
    (0x1011, "Device name"),
    (MAC_ADDRESS, "MAC address"),
    (0x1021, "Manufacturer"),
    (0x1023, "Model"),
    (NETWORK_INDEX, "Network index"),
    (KEY, "Network key"),
    (DEVICE_PASSWORD, "Device password"),
    (0x103c, "Radio bands"),
    (0x1042, "Serial number"),
    (SSID, "Network name"),
    (0x1047, "UUID"),
    (0x1049, "Vendor extension"),
    (0x104a, "Version"),
];
const ENCRYPTION_NAMES: [(usize, &str); 5] = [(1, "none"), (2, "WEP"), (4, "TKIP"), (8, "AES"), (12, "AES or TKIP")];

choice!(Security {
    Wpa2 "WPA2 Personal",
    WpaOrWpa2 "WPA or WPA2 Personal",
    Wpa "WPA Personal",
    Open "Open",
    Wpa2Enterprise "WPA2 Enterprise",
    WpaEnterprise "WPA Enterprise",
});

impl Security {
    /// The values of the authentication and encryption attributes.
    fn codes(self) -> (u16, u16) {
        match self {
            Self::Wpa2 => (0x20, 8),
            Self::WpaOrWpa2 => (0x22, 12),
            Self::Wpa => (0x02, 4),
            Self::Open => (0x01, 1),
            Self::Wpa2Enterprise => (0x10, 8),
            Self::WpaEnterprise => (0x08, 4),
        }
    }

    fn read(value: &[u8]) -> Option<Self> {
        Self::ALL.iter().copied().find(|security| security.codes().0.to_be_bytes() == value)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Attributes(Vec<(u16, Vec<u8>)>);

impl Attributes {
    /// The whole attributes, and whether they are all there is.
    fn parse(bytes: &[u8]) -> (Self, bool) {
        const MOST: usize = 4096;
        let (mut list, mut rest) = (Vec::new(), bytes);
        while let [a, b, c, d, after @ ..] = rest
            && let Some((value, after)) = after.split_at_checked(text::big_endian(&[*c, *d]))
            && list.len() < MOST
        {
            list.push((u16::from_be_bytes([*a, *b]), value.to_vec()));
            rest = after;
        }
        (Self(list), rest.is_empty())
    }

    fn get(&self, kind: u16) -> Option<&[u8]> {
        self.0.iter().find(|(known, _)| *known == kind).map(|(_, value)| value.as_slice())
    }

    fn set(&mut self, kind: u16, value: &[u8]) {
        match self.0.iter_mut().find(|(known, _)| *known == kind) {
            Some((_, old)) => *old = value.to_vec(),
            None if value.is_empty() => {}
            None => self.0.push((kind, value.to_vec())),
        }
    }

    fn encode(&self) -> Vec<u8> {
        let attribute = |(kind, value): &(u16, Vec<u8>)| {
            let length = u16::try_from(value.len()).unwrap_or(u16::MAX);
            [&kind.to_be_bytes(), &length.to_be_bytes(), &value[..length.into()]].concat()
        };
        self.0.iter().flat_map(attribute).collect()
    }
}

pub(crate) fn is_wifi(record: &Record) -> bool {
    record.media_type().is_some_and(|name| name == TYPE)
}

/// The network that Android offers to join, or why it drops the credential. `None` for any other record.
pub(crate) fn on_android(record: &Record) -> Option<Result<String, &'static str>> {
    is_wifi(record).then(|| {
        if record.kind != TYPE.as_bytes() {
            return Err("its type is not exactly application/vnd.wfa.wsc");
        }
        let outer = Attributes::parse(&record.payload).0;
        let (credential, is_whole) =
            Attributes::parse(outer.get(CREDENTIAL).ok_or("it has no whole Credential attribute")?);
        if !is_whole {
            return Err("an attribute runs past its end");
        }
        let ssid = credential.get(SSID).ok_or("it has no network name")?;
        let authentication = credential.get(AUTHENTICATION).ok_or("it has no authentication type")?;
        let security = Security::read(authentication).ok_or("its authentication type is none that Android knows")?;
        match (security, credential.get(KEY).map_or(0, <[u8]>::len)) {
            (_, 65..) => Err("its key is longer than 64 bytes"),
            (Security::Open, 1..) => Err("the network is open, yet has a key"),
            (security, 0) if security != Security::Open => Err("the network is secured, yet has no key"),
            _ => Ok(String::from_utf8_lossy(ssid).into_owned()),
        }
    })
}

pub(super) fn decode(record: &Record, payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let mut found = Found::default();
    attributes(&mut parts, true, &mut found);
    // A password token pairs with an access point, and is not meant to hold a credential.
    let is_token = Attributes::parse(&payload).0.get(DEVICE_PASSWORD).is_some();
    if let Some(Err(why)) = on_android(record).filter(|_| !is_token) {
        let place = found.authentication.filter(|_| why.contains("key") || why.contains("authentication"));
        let text = format!("Android silently drops this Wi-Fi credential, because {why}.");
        let wrapped = Attributes(vec![(CREDENTIAL, payload.to_vec())]);
        let is_bare = Attributes::parse(&payload).0.get(SSID).is_some();
        let fix: Option<Fix> = is_bare.then(|| parts.decoder.payload_fix(wrapped.encode()));
        let finding = parts.decoder.report(Code::WifiDropped, place.unwrap_or(payload), text);
        if let Some(fix) = fix {
            finding.offer("Put the attributes inside a Credential", fix);
        }
    }
    parts.finish("Wi-Fi", found.network.unwrap_or_default())
}

#[derive(Default)]
struct Found<'a> {
    network: Option<String>,
    authentication: Option<View<'a>>,
}

fn attributes<'a>(parts: &mut Parts<'a, '_, '_>, is_outermost: bool, found: &mut Found<'a>) -> Option<()> {
    while parts.has_more() {
        let first = parts.fields.len();
        let kind = parts.take(2, "Attribute type", Role::Type, |kind| text::spaced(&kind))?.big_endian() as u16;
        let length = parts.number(2, "Length", Role::Length)?;
        let label = text::name_of(&ATTRIBUTE_NAMES, kind).unwrap_or("Attribute");
        // A value that is cut short is still shown, so that a key in it is still known to be one.
        let value = parts.cut(length, label).unwrap_or_else(|| parts.rest.cut(length));
        if kind == CREDENTIAL && is_outermost {
            let mut inner = Parts::new(value, parts.decoder);
            attributes(&mut inner, false, found);
            let fields = inner.into_fields();
            parts.fields.extend(fields);
            parts.fold(first, label, "");
            continue;
        }
        let meaning = match kind {
            AUTHENTICATION => Security::read(&value).map(|security| Security::NAMES[security as usize].into()),
            ENCRYPTION => text::name_of(&ENCRYPTION_NAMES, value.big_endian()).map(Into::into),
            MAC_ADDRESS if value.len() == 6 => Some(text::hex_with(&value, ":")),
            _ => None,
        };
        let meaning = meaning.unwrap_or_else(|| text::data_preview(&value));
        match kind {
            SSID => _ = found.network.get_or_insert_with(|| meaning.clone()),
            AUTHENTICATION => _ = found.authentication.get_or_insert(value),
            _ => {}
        }
        let is_secret = matches!(kind, KEY | DEVICE_PASSWORD) && !value.is_empty();
        parts.fields.push(value.field("Value", meaning.clone(), Role::Payload).secret_if(is_secret));
        parts.fold(first, label, if is_secret { text::count(value.len(), "byte") } else { meaning });
    }
    Some(())
}

/// The first credential of a record; all other attributes stay as they are.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Wifi {
    pub ssid: String,
    pub key: String,
    pub security: Security,
    outer: Attributes,
    credential: Attributes,
}

impl Wifi {
    pub fn new(ssid: &str, key: &str, security: Security) -> Self {
        let order =
            [(NETWORK_INDEX, vec![1]), (SSID, vec![]), (AUTHENTICATION, vec![]), (ENCRYPTION, vec![]), (KEY, vec![])];
        let credential = Attributes(order.into_iter().chain([(MAC_ADDRESS, vec![0xff; 6])]).collect());
        Self { ssid: ssid.into(), key: key.into(), security, outer: Attributes::default(), credential }
    }

    pub fn with(&self, ssid: String, key: String) -> Self {
        Self { ssid, key, ..self.clone() }
    }

    /// What an access point would not accept, although Android passes it on.
    pub fn problems(&self) -> (Option<&'static str>, Option<&'static str>) {
        let name_fits = placeholder::any(&self.ssid) || (1..=32).contains(&self.ssid.len());
        let key_problem = match (self.security, self.key.len()) {
            (Security::Open, 0) => None,
            (Security::Open, _) => Some("An open network has no key; Android would drop the record."),
            (_, 8..=64) => None,
            _ if placeholder::any(&self.key) => None,
            _ => Some("A key is 8 to 64 characters long."),
        };
        ((!name_fits).then_some("A network name is 1 to 32 bytes long."), key_problem)
    }
}

impl Default for Wifi {
    fn default() -> Self {
        Self::new("", "", Security::default())
    }
}

impl Editable for Wifi {
    fn read(record: &Record) -> Option<Self> {
        let whole = |bytes| Some(Attributes::parse(bytes)).filter(|(_, is_whole)| *is_whole).map(|(list, _)| list);
        let outer = whole(record.is(Tnf::Media, TYPE).then_some(&record.payload)?)?;
        let credential = Attributes::parse(outer.get(CREDENTIAL)?);
        let credential = credential.1.then_some(credential.0)?;
        let text = |kind| String::from_utf8(credential.get(kind).unwrap_or_default().to_vec()).ok();
        let security = Security::read(credential.get(AUTHENTICATION)?)?;
        Some(Self { ssid: text(SSID)?, key: text(KEY)?, security, outer, credential })
    }

    fn record(&self) -> Record {
        let (mut outer, mut credential) = (self.outer.clone(), self.credential.clone());
        credential.set(SSID, self.ssid.as_bytes());
        if credential.get(AUTHENTICATION).and_then(Security::read) != Some(self.security) {
            let (authentication, encryption) = self.security.codes();
            credential.set(AUTHENTICATION, &authentication.to_be_bytes());
            credential.set(ENCRYPTION, &encryption.to_be_bytes());
        }
        credential.set(KEY, self.key.as_bytes());
        outer.set(CREDENTIAL, &credential.encode());
        Record::new(Tnf::Media, TYPE, outer.encode())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let (name_problem, key_problem) = self.problems();
        vec![
            Input::line("Network name", &mut self.ssid, "").checked(name_problem),
            Input::new("Security", Control::Choice(&mut self.security)),
            Input::new("Key", Control::Secret(&mut self.key)).checked(key_problem),
        ]
    }
}

/// Where a key attribute's value lies in bytes that are no longer a message, such as an erased one's remains.
pub(crate) fn stray_keys(bytes: &[u8]) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
    let [high, low] = KEY.to_be_bytes();
    let heads = bytes.windows(4).enumerate().filter(move |(_, head)| head[..3] == [high, low, 0] && head[3] <= 64);
    heads.map(|(at, head)| at + 4..at + 4 + usize::from(head[3]))
}
