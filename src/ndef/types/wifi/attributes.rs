//! The attributes of a Wi-Fi record, as a list that can be searched, changed and written again.

pub(super) const AUTHENTICATION: u16 = 0x1003;
pub(super) const CREDENTIAL: u16 = 0x100e;
pub(super) const ENCRYPTION: u16 = 0x100f;
pub(super) const MAC_ADDRESS: u16 = 0x1020;
pub(super) const NETWORK_INDEX: u16 = 0x1026;
pub(super) const KEY: u16 = 0x1027;
pub(super) const DEVICE_PASSWORD: u16 = 0x102c;
pub(super) const SSID: u16 = 0x1045;

pub(super) const ATTRIBUTE_NAMES: [(u16, &str); 17] = [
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

const MOST_ATTRIBUTES: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
struct Attribute {
    kind: u16,
    value: Vec<u8>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Attributes {
    list: Vec<Attribute>,
}

impl Attributes {
    /// The whole attributes that the bytes start with.
    pub fn leading(mut bytes: &[u8]) -> Self {
        Self::cut(&mut bytes)
    }

    /// `None` unless the bytes are whole attributes and nothing else.
    pub fn exact(mut bytes: &[u8]) -> Option<Self> {
        let attributes = Self::cut(&mut bytes);
        bytes.is_empty().then_some(attributes)
    }

    fn cut(rest: &mut &[u8]) -> Self {
        let mut attributes = Self::default();
        while attributes.list.len() < MOST_ATTRIBUTES {
            let Some((kind, after_kind)) = rest.split_first_chunk() else { break };
            let Some((length, after_length)) = after_kind.split_first_chunk() else { break };
            let length = usize::from(u16::from_be_bytes(*length));
            let Some((value, after)) = after_length.split_at_checked(length) else { break };
            attributes.push(u16::from_be_bytes(*kind), value);
            *rest = after;
        }
        attributes
    }

    pub fn get(&self, kind: u16) -> Option<&[u8]> {
        let attribute = self.list.iter().find(|attribute| attribute.kind == kind)?;
        Some(&attribute.value)
    }

    /// An attribute's value if it is UTF-8. One that is missing reads as empty.
    pub fn text(&self, kind: u16) -> Option<String> {
        let value = self.get(kind).unwrap_or_default();
        String::from_utf8(value.to_vec()).ok()
    }

    pub fn push(&mut self, kind: u16, value: &[u8]) {
        self.list.push(Attribute { kind, value: value.to_vec() });
    }

    /// Changes an attribute where it stands. One that is missing is added only if it has a value.
    pub fn set(&mut self, kind: u16, value: &[u8]) {
        if let Some(attribute) = self.list.iter_mut().find(|attribute| attribute.kind == kind) {
            attribute.value = value.to_vec();
        } else if !value.is_empty() {
            self.push(kind, value);
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for attribute in &self.list {
            let length = u16::try_from(attribute.value.len()).unwrap_or(u16::MAX);
            bytes.extend(attribute.kind.to_be_bytes());
            bytes.extend(length.to_be_bytes());
            bytes.extend_from_slice(&attribute.value[..usize::from(length)]);
        }
        bytes
    }
}
