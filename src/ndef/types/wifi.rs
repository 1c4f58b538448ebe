//! Wi-Fi Simple Configuration: attributes of a two-byte type, a two-byte length and a value.

mod attributes;

use std::ops::Range;

use attributes::{
    ATTRIBUTE_NAMES, AUTHENTICATION, Attributes, CREDENTIAL, DEVICE_PASSWORD, ENCRYPTION, KEY, MAC_ADDRESS,
    NETWORK_INDEX, SSID,
};

use super::Payload;
use super::parts::Parts;
use crate::field::{Code, Role, View, text};
use crate::ndef::form::{Control, Editable, Input, choice};
use crate::ndef::{Decoder, Record, Tnf, placeholder};

const TYPE: &str = "application/vnd.wfa.wsc";

const MAC_ADDRESS_LENGTH: usize = 6;
const ANY_ACCESS_POINT: [u8; MAC_ADDRESS_LENGTH] = [0xff; MAC_ADDRESS_LENGTH];
const LONGEST_SSID: usize = 32;
const SHORTEST_KEY: usize = 8;
const LONGEST_KEY: usize = 64;

const NO_CIPHER: u16 = 0x01;
const WEP: u16 = 0x02;
const TKIP: u16 = 0x04;
const AES: u16 = 0x08;
const ENCRYPTION_NAMES: [(u16, &str); 5] =
    [(NO_CIPHER, "none"), (WEP, "WEP"), (TKIP, "TKIP"), (AES, "AES"), (AES | TKIP, "AES or TKIP")];

choice!(Security {
    Wpa2 "WPA2 Personal",
    WpaOrWpa2 "WPA or WPA2 Personal",
    Wpa "WPA Personal",
    Open "Open",
    Wpa2Enterprise "WPA2 Enterprise",
    WpaEnterprise "WPA Enterprise",
});

impl Security {
    /// The value of the authentication attribute.
    fn authentication(self) -> u16 {
        match self {
            Self::Wpa2 => 0x20,
            Self::WpaOrWpa2 => 0x22,
            Self::Wpa => 0x02,
            Self::Open => 0x01,
            Self::Wpa2Enterprise => 0x10,
            Self::WpaEnterprise => 0x08,
        }
    }

    /// The value of the encryption attribute.
    fn encryption(self) -> u16 {
        match self {
            Self::Wpa2 | Self::Wpa2Enterprise => AES,
            Self::WpaOrWpa2 => AES | TKIP,
            Self::Wpa | Self::WpaEnterprise => TKIP,
            Self::Open => NO_CIPHER,
        }
    }

    fn read(authentication: &[u8]) -> Option<Self> {
        Self::ALL.iter().copied().find(|security| security.authentication().to_be_bytes() == authentication)
    }
}

pub(crate) fn is_wifi(record: &Record) -> bool {
    record.media_type().is_some_and(|name| name == TYPE)
}

/// Why Android drops a credential.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    InexactType,
    NoCredential,
    AttributeOverrun,
    NoName,
    UnknownAuthentication,
    KeyTooLong,
    OpenWithKey,
    SecuredWithoutKey,
}

impl Flaw {
    pub fn reason(self) -> &'static str {
        match self {
            Self::InexactType => "its type is not exactly application/vnd.wfa.wsc",
            Self::NoCredential => "it has no whole Credential attribute",
            Self::AttributeOverrun => "an attribute runs past its end",
            Self::NoName => "it has no network name",
            Self::UnknownAuthentication => "its authentication type is none that Android knows",
            Self::KeyTooLong => "its key is longer than 64 bytes",
            Self::OpenWithKey => "the network is open, yet has a key",
            Self::SecuredWithoutKey => "the network is secured, yet has no key",
        }
    }

    fn is_about_security(self) -> bool {
        !matches!(self, Self::InexactType | Self::NoCredential | Self::AttributeOverrun | Self::NoName)
    }
}

/// The network that Android offers to join for a Wi-Fi record.
pub(crate) fn on_android(record: &Record) -> Result<String, Flaw> {
    if record.kind != TYPE.as_bytes() {
        return Err(Flaw::InexactType);
    }
    let outer = Attributes::leading(&record.payload);
    let credential = outer.get(CREDENTIAL).ok_or(Flaw::NoCredential)?;
    let credential = Attributes::exact(credential).ok_or(Flaw::AttributeOverrun)?;
    let ssid = credential.get(SSID).ok_or(Flaw::NoName)?;
    let security = match credential.get(AUTHENTICATION) {
        Some(authentication) => Security::read(authentication).ok_or(Flaw::UnknownAuthentication)?,
        None => Security::Open,
    };
    let key = credential.get(KEY).unwrap_or_default();
    if key.len() > LONGEST_KEY {
        return Err(Flaw::KeyTooLong);
    }
    if security == Security::Open && !key.is_empty() {
        return Err(Flaw::OpenWithKey);
    }
    if security != Security::Open && key.is_empty() {
        return Err(Flaw::SecuredWithoutKey);
    }
    Ok(String::from_utf8_lossy(ssid).into_owned())
}

pub(super) fn decode(record: &Record, payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let mut found = Found::default();
    decode_attributes(&mut parts, Level::Outermost, &mut found);
    if let Err(flaw) = on_android(record) {
        report_dropped(flaw, payload, &found, parts.decoder);
    }
    parts.finish("Wi-Fi", found.network.unwrap_or_default())
}

fn report_dropped(flaw: Flaw, payload: View<'_>, found: &Found<'_>, decoder: &mut Decoder<'_>) {
    let outer = Attributes::leading(&payload);
    // A password token pairs with an access point, and is not meant to hold a credential.
    if outer.get(DEVICE_PASSWORD).is_some() {
        return;
    }
    let place = match found.authentication {
        Some(authentication) if flaw.is_about_security() => authentication,
        _ => payload,
    };
    let text = format!("Android silently drops this Wi-Fi credential, because {}.", flaw.reason());
    let is_bare = outer.get(SSID).is_some();
    if is_bare {
        let mut wrapped = Attributes::default();
        wrapped.push(CREDENTIAL, &payload);
        let fix = decoder.payload_fix(wrapped.encode());
        decoder.report(Code::WifiDropped, place, text).offer("Put the attributes inside a Credential", fix);
    } else {
        decoder.report(Code::WifiDropped, place, text);
    }
}

#[derive(Default)]
struct Found<'a> {
    network: Option<String>,
    authentication: Option<View<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Outermost,
    InCredential,
}

fn decode_attributes<'a>(parts: &mut Parts<'a, '_, '_>, level: Level, found: &mut Found<'a>) {
    while parts.has_more() {
        let first = parts.fields.len();
        let Some(kind) = parts.take(2, "Attribute type", Role::Type, |kind| text::spaced(&kind)) else { break };
        let Some(length) = parts.number(2, "Length", Role::Length) else { break };
        let kind = kind.big_endian() as u16;
        let label = text::name_of(&ATTRIBUTE_NAMES, kind).unwrap_or("Attribute");
        let value = match parts.cut(length, label) {
            Some(value) => value,
            // A value that is cut short is still shown, so that a key in it is still known to be one.
            None => parts.rest.cut(length),
        };
        if kind == CREDENTIAL && level == Level::Outermost {
            let mut inner = Parts::new(value, parts.decoder);
            decode_attributes(&mut inner, Level::InCredential, found);
            let fields = inner.into_fields();
            parts.fields.extend(fields);
            parts.fold(first, label, "");
            continue;
        }
        let meaning = known_meaning(kind, &value).unwrap_or_else(|| text::data_preview(&value));
        match kind {
            SSID if found.network.is_none() => found.network = Some(meaning.clone()),
            AUTHENTICATION if found.authentication.is_none() => found.authentication = Some(value),
            _ => {}
        }
        let is_secret = matches!(kind, KEY | DEVICE_PASSWORD) && !value.is_empty();
        let summary = if is_secret { text::count(value.len(), "byte") } else { meaning.clone() };
        parts.fields.push(value.field("Value", meaning, Role::Payload).secret_if(is_secret));
        parts.fold(first, label, summary);
    }
}

fn known_meaning(kind: u16, value: &[u8]) -> Option<String> {
    match kind {
        AUTHENTICATION => Security::read(value).map(|security| security.name().into()),
        ENCRYPTION => {
            let code = u16::try_from(text::big_endian(value)).ok()?;
            text::name_of(&ENCRYPTION_NAMES, code).map(String::from)
        }
        MAC_ADDRESS if value.len() == MAC_ADDRESS_LENGTH => Some(text::hex_with(value, ":")),
        _ => None,
    }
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
        let mut credential = Attributes::default();
        credential.push(NETWORK_INDEX, &[1]);
        // These hold their places in the order until the record is written.
        for kind in [SSID, AUTHENTICATION, ENCRYPTION, KEY] {
            credential.push(kind, &[]);
        }
        credential.push(MAC_ADDRESS, &ANY_ACCESS_POINT);
        Self { ssid: ssid.into(), key: key.into(), security, outer: Attributes::default(), credential }
    }

    pub fn with(&self, ssid: String, key: String) -> Self {
        Self { ssid, key, ..self.clone() }
    }

    /// What an access point would not accept, although Android passes it on.
    pub fn problem(&self) -> Option<&'static str> {
        self.name_problem().or(self.key_problem())
    }

    fn name_problem(&self) -> Option<&'static str> {
        let fits = (1..=LONGEST_SSID).contains(&self.ssid.len());
        if fits || placeholder::any(&self.ssid) {
            return None;
        }
        Some("A network name is 1 to 32 bytes long.")
    }

    fn key_problem(&self) -> Option<&'static str> {
        if self.security == Security::Open {
            let has_key = !self.key.is_empty();
            return has_key.then_some("An open network has no key; Android would drop the record.");
        }
        let fits = (SHORTEST_KEY..=LONGEST_KEY).contains(&self.key.len());
        if fits || placeholder::any(&self.key) {
            return None;
        }
        Some("A key is 8 to 64 characters long.")
    }
}

impl Default for Wifi {
    fn default() -> Self {
        Self::new("", "", Security::default())
    }
}

impl Editable for Wifi {
    fn read(record: &Record) -> Option<Self> {
        if !record.is(Tnf::Media, TYPE) {
            return None;
        }
        let outer = Attributes::exact(&record.payload)?;
        let credential = Attributes::exact(outer.get(CREDENTIAL)?)?;
        let security = Security::read(credential.get(AUTHENTICATION)?)?;
        let ssid = credential.text(SSID)?;
        let key = credential.text(KEY)?;
        Some(Self { ssid, key, security, outer, credential })
    }

    fn record(&self) -> Record {
        let mut credential = self.credential.clone();
        credential.set(SSID, self.ssid.as_bytes());
        let old_security = credential.get(AUTHENTICATION).and_then(Security::read);
        if old_security != Some(self.security) {
            credential.set(AUTHENTICATION, &self.security.authentication().to_be_bytes());
            credential.set(ENCRYPTION, &self.security.encryption().to_be_bytes());
        }
        credential.set(KEY, self.key.as_bytes());
        let mut outer = self.outer.clone();
        outer.set(CREDENTIAL, &credential.encode());
        Record::new(Tnf::Media, TYPE, outer.encode())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let name_problem = self.name_problem();
        let key_problem = self.key_problem();
        // Such a space may belong to the name or the key, so it is never dropped unasked.
        let name_doubt =
            (self.ssid.trim() != self.ssid).then_some("The name starts or ends with a space. Is that meant?");
        let key_doubt = (self.key.trim() != self.key).then_some("The key starts or ends with a space. Is that meant?");
        vec![
            Input::line("Network name", &mut self.ssid, "").checked(name_problem).doubted(name_doubt),
            Input::new("Security", Control::Choice(&mut self.security)),
            Input::new("Key", Control::Secret(&mut self.key)).checked(key_problem).doubted(key_doubt),
        ]
    }
}

/// Where a key attribute's value lies in bytes that are no longer a message, such as an erased one's remains.
pub(crate) fn stray_keys(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> + '_ {
    const HEAD_LENGTH: usize = 4;
    bytes.windows(HEAD_LENGTH).enumerate().filter_map(|(at, head)| {
        let (kind, length) = head.split_at(size_of_val(&KEY));
        let length = text::big_endian(length);
        let is_key = kind == KEY.to_be_bytes() && length <= LONGEST_KEY;
        let start = at + HEAD_LENGTH;
        is_key.then_some(start..start + length)
    })
}
