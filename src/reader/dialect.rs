//! What a reader's name suggests. It only says what to try first: what a reader can do is found by asking it.

use super::key_slot::KeySlot;
use super::native::Wrapper;

#[derive(Debug)]
pub(super) struct Dialect {
    /// Parts of the slot's name, in lower case.
    names: &'static [&'static str],
    /// In order of preference.
    pub wrappers: &'static [Wrapper],
    pub key_slot: KeySlot,
    /// The most Classic blocks to ask for in one read.
    pub classic_blocks: usize,
}

pub(crate) const DEMO_READER: &str = "Demo reader (simulation)";

/// Omnikey, Sony and all others.
const UNKNOWN: Dialect = Dialect { names: &[], wrappers: &[], key_slot: KeySlot::Volatile(0), classic_blocks: 15 };

const DIALECTS: &[Dialect] = &[
    Dialect { names: &["acr122"], wrappers: &[Wrapper::Pn532], classic_blocks: 1, ..UNKNOWN },
    // The direct form comes first: a session's protocol switch drops a password, and one left open blocks the reader.
    Dialect {
        names: &["acr1252", "acm1252", "acr1552", "demo reader"],
        wrappers: &[Wrapper::Direct, Wrapper::Session],
        ..UNKNOWN
    },
    Dialect { names: &["acr128"], key_slot: KeySlot::Volatile(0x20), ..UNKNOWN },
    Dialect { names: &["utrust", "identiv"], wrappers: &[Wrapper::Identiv], key_slot: KeySlot::ByType, ..UNKNOWN },
    Dialect { names: &["scl3711", "scl01", "scm microsystems"], key_slot: KeySlot::ByType, ..UNKNOWN },
];

impl Dialect {
    pub fn of(slot: &str) -> &'static Self {
        let slot = slot.to_lowercase();
        DIALECTS.iter().find(|dialect| dialect.names.iter().any(|name| slot.contains(name))).unwrap_or(&UNKNOWN)
    }
}

/// Whether a slot's name suggests that no tag will ever be in it.
pub(super) fn is_not_for_tags(slot: &str) -> bool {
    let slot = without_serial(&slot.to_lowercase());
    if ["windows hello", "virtual smart card", "yubikey"].iter().any(|name| slot.contains(name)) {
        return true;
    }
    // pcsc-lite puts the slot's own name in brackets, after the name of the whole reader.
    let own_name = slot.rsplit('[').next().unwrap_or(&slot).replace("+ sam", "");
    let words: Vec<_> = own_name.split(|c: char| !c.is_alphanumeric()).collect();
    let is_contact_half =
        words.contains(&"5422") || (words.contains(&"5x21") && !words.contains(&"cl") && !slot.ends_with(" 01"));
    is_contact_half || ["sam", "icc", "contact"].iter().any(|word| words.contains(word))
}

fn without_serial(slot: &str) -> String {
    match (slot.find('('), slot.rfind(')')) {
        (Some(start), Some(end)) if start < end => format!("{}{}", &slot[..start], &slot[end + 1..]),
        _ => slot.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_contactless_slots_are_for_tags() {
        let ignored = [
            "ACS ACR1252 Dual Reader [ACR1252 Dual Reader SAM] 00 00",
            "Identiv uTrust 4701 F Contact Reader 0",
            "Identiv uTrust 4711 F CL + SAM Reader [uTrust 4711 F SAM Reader] 01 00",
            "OMNIKEY CardMan 5x21 0",
            "OMNIKEY CardMan 5x21 00 00",
            "HID Global OMNIKEY 5422 Smartcard Reader [OMNIKEY 5422 Smartcard Reader] 00 00",
            "Windows Hello for Business 1",
        ];
        let used = [
            "ACS ACR122U PICC Interface 00 00",
            "Identiv uTrust 4711 F CL + SAM Reader [uTrust 4711 F CL Reader] 00 00",
            "Identiv uTrust 4711 F CL + SAM Reader(1)",
            "OMNIKEY CardMan 5x21-CL 0",
            "OMNIKEY CardMan 5x21 00 01",
            "Samsung Contactless 0",
            "Desk reader (77 5422 19) 00 00",
            "HID Global OMNIKEY 5422 Smartcard Reader [OMNIKEY 5422CL Smartcard Reader] 01 00",
        ];
        for name in ignored {
            assert!(is_not_for_tags(name), "{name}");
        }
        for name in used {
            assert!(!is_not_for_tags(name), "{name}");
        }
    }

    #[test]
    fn a_name_picks_its_dialect() {
        assert_eq!(Dialect::of("ACS ACR122 0").wrappers, [Wrapper::Pn532]);
        assert_eq!(Dialect::of("Identiv uTrust 3700 F CL Reader 0").key_slot, KeySlot::ByType);
        assert!(Dialect::of("Sony FeliCa Port/PaSoRi 3.0 0").wrappers.is_empty());
    }
}
