//! The ATR that a reader makes up for a tag. It tells the family, and can be trusted for little more.

use crate::tag::family::xor;

const STORAGE_CARD: [u8; 8] = [0x80, 0x4f, 0x0c, 0xa0, 0x00, 0x00, 0x03, 0x06];
/// How an SCL3711 begins the historical bytes that it makes up for a FeliCa.
const SCM_FELICA: [u8; 3] = [0x04, 0x43, 0xfd];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Card {
    Type1,
    Type2,
    /// With its size in bytes, where the ATR names one.
    Classic(Option<usize>),
    Type3,
    /// ISO 14443-4. A DESFire's last historical byte is 80.
    Type4 {
        may_be_desfire: bool,
    },
    Type5,
    Other(&'static str),
}

/// Some drivers name slots only by number, so this is the last filter against contact cards.
pub(super) fn is_contactless(atr: &[u8]) -> bool {
    matches!(atr, [0x3b, 0x80..=0x8f, 0x80, 0x01, ..])
}

/// An ACR122U may report a card with this ATR while it has none.
pub(super) fn is_empty_reader(atr: &[u8]) -> bool {
    atr == [0x3b, 0x00]
}

pub(super) fn classify(atr: &[u8], uid: &[u8]) -> Card {
    let historical = atr.get(4..atr.len().saturating_sub(1)).unwrap_or_default();
    if historical.len() == 12 && historical.starts_with(&SCM_FELICA) {
        return Card::Type3;
    }
    let Some(&[standard, high, low, ..]) = historical.strip_prefix(&STORAGE_CARD) else {
        return Card::Type4 { may_be_desfire: matches!(historical, [0x80] | [0x06, .., 0x80]) };
    };
    // One reader gives a Classic the Ultralight's ATR. A four-byte UID betrays it, unless it is a random one.
    let has_classic_uid = uid.len() == 4 && uid[0] != 0x08;
    match (standard, u16::from_be_bytes([high, low])) {
        (_, 0x003b | 0xf011 | 0xf012) | (0x11, _) => Card::Type3,
        (_, 0x002f | 0x0030 | 0xf004) => Card::Type1,
        (_, 0x0017..=0x0020) => Card::Other("iCLASS card"),
        (0x09..=0x0c, _) => Card::Type5,
        (_, 0xff20) => Card::Type4 { may_be_desfire: false },
        (_, 0x0001 | 0xff88) => Card::Classic(Some(1024)),
        (_, 0x0002 | 0x0037) => Card::Classic(Some(4096)),
        (_, 0x0026) => Card::Classic(Some(320)),
        (_, 0x0036) => Card::Classic(Some(2048)),
        (_, 0x0038 | 0x0039) => Card::Other("MIFARE Plus at security level 2"),
        (0x00..=0x03, _) if has_classic_uid => Card::Classic(None),
        (0x00..=0x03, _) => Card::Type2,
        (0x05..=0x07, _) => Card::Other("ISO 14443 B memory card"),
        _ => Card::Other("Card of an unknown kind"),
    }
}

/// The ATR that a reader gives a storage card.
pub(super) fn for_storage(standard: u8, name: u16) -> Vec<u8> {
    with_historical(&[&STORAGE_CARD[..], &[standard], &name.to_be_bytes(), &[0; 4]].concat())
}

pub(super) fn with_historical(historical: &[u8]) -> Vec<u8> {
    let body = [&[0x80 | historical.len() as u8, 0x80, 0x01], historical].concat();
    [&[0x3b], &body[..], &[xor(&body)]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_family_is_told_despite_the_readers_quirks() {
        assert_eq!(classify(&for_storage(3, 3), &[4; 7]), Card::Type2);
        assert_eq!(classify(&for_storage(3, 3), &[0x5a; 4]), Card::Classic(None));
        assert_eq!(classify(&for_storage(3, 0xf011), &[1; 8]), Card::Type3);
        assert_eq!(classify(&with_historical(&[0x41; 15]), &[8; 4]), Card::Type4 { may_be_desfire: false });
        assert_eq!(classify(&for_storage(3, 0xff20), &[0x5a; 4]), Card::Type4 { may_be_desfire: false });
        assert_eq!(classify(&with_historical(&[4, 0x43, 0xfd, 1, 2, 3, 4, 5, 6, 7, 8, 9]), &[1; 8]), Card::Type3);
        assert!(!is_contactless(&[0x3b, 0x95, 0x96, 0x40]));
    }
}
