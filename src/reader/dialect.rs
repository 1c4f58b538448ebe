//! The table of readers. Adding one is a row here.

/// A way to hand a tag a frame of its own protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Native {
    /// `FF 00 00 00` around a command to the reader's PN532 chip.
    Pn532,
    /// `FF 00 00 00` around the frame.
    Direct,
    /// PC/SC part 3's transparent session.
    Session,
    /// `FF EF 00 00` around the frame.
    Identiv,
}

/// Where a Classic key is loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KeySlot {
    Number(u8),
    /// Slot 60 for key A and 61 for key B, both used as slot 1.
    ByType,
}

#[derive(Debug)]
pub(super) struct Dialect {
    /// Parts of the slot's name, in lower case.
    names: &'static [&'static str],
    /// In order of preference; the next is tried where the reader does not know one.
    pub native: &'static [Native],
    pub key_slot: KeySlot,
}

pub(super) const DEMO_READER: &str = "Demo reader (simulation)";

const DIALECTS: &[Dialect] = &[
    Dialect { names: &["acr122"], native: &[Native::Pn532], key_slot: KeySlot::Number(0) },
    // The direct form comes first: a session's protocol switch drops a password, and one left open blocks the reader.
    Dialect {
        names: &["acr1252", "acm1252", "acr1552", "demo reader"],
        native: &[Native::Direct, Native::Session],
        key_slot: KeySlot::Number(0),
    },
    Dialect { names: &["acr128"], native: &[], key_slot: KeySlot::Number(0x20) },
    Dialect { names: &["utrust", "identiv"], native: &[Native::Identiv], key_slot: KeySlot::ByType },
    Dialect { names: &["scl3711", "scl01", "scm microsystems"], native: &[], key_slot: KeySlot::ByType },
];

/// Omnikey, Sony and all others: the storage commands only.
const STORAGE_ONLY: Dialect = Dialect { names: &[], native: &[], key_slot: KeySlot::Number(0) };

impl Dialect {
    pub fn of(slot: &str) -> &'static Self {
        let slot = slot.to_lowercase();
        DIALECTS.iter().find(|dialect| dialect.names.iter().any(|name| slot.contains(name))).unwrap_or(&STORAGE_ONLY)
    }
}

/// Whether a slot's name shows that no tag will ever be in it.
pub(super) fn is_not_for_tags(slot: &str) -> bool {
    let slot = slot.to_lowercase();
    let has_word = |wanted: &str| slot.split(|c: char| !c.is_alphanumeric()).any(|word| word == wanted);
    let is_contact_half =
        (slot.contains("5422") && !slot.contains("5422cl")) || (slot.contains("5x21") && !slot.contains("5x21-cl"));
    is_contact_half
        || ["sam", "icc", "contact"].into_iter().any(has_word)
        || ["windows hello", "virtual smart card", "yubikey"].iter().any(|name| slot.contains(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_contactless_slots_are_for_tags() {
        let ignored = [
            "ACS ACR1252 Dual Reader [ACR1252 Dual Reader SAM] 00 00",
            "Identiv uTrust 4701 F Contact Reader 0",
            "OMNIKEY CardMan 5x21 0",
            "Windows Hello for Business 1",
        ];
        let used = [
            "ACS ACR122U PICC Interface 00 00",
            "OMNIKEY CardMan 5x21-CL 0",
            "Samsung Contactless 0",
            "HID OMNIKEY 5422CL 01 00",
        ];
        assert!(ignored.into_iter().all(is_not_for_tags));
        assert!(!used.into_iter().any(is_not_for_tags));
    }

    #[test]
    fn a_name_picks_its_dialect() {
        assert_eq!(Dialect::of("ACS ACR122 0").native, [Native::Pn532]);
        assert_eq!(Dialect::of("Identiv uTrust 3700 F CL Reader 0").key_slot, KeySlot::ByType);
        assert!(Dialect::of("Sony FeliCa Port/PaSoRi 3.0 0").native.is_empty());
    }
}
