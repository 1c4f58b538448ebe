//! Telling a Type 2 tag, and its chip, from its bytes or its version.

use super::chips::COMPATIBLE_VERSIONS;
use super::config::{AUTH0, CARD_TYPE, EV1_CARD_TYPE, FACTORY_PASSWORD, NO_PAGE, PASSWORD_PAGES_END, PWD};
use super::spec::Version;
use super::{
    CC, CC_SIZE, Clue, PAGE, STATIC_END, Spec, Type2, USER_START, check_bytes_hold, declared_size, has_i2c_header,
};
use crate::tag::chip::{CHIPS, NXP};
use crate::tag::family::Family;
use crate::tag::family::capabilities::{self, MAGIC};
use crate::tag::family::xor;
use crate::tag::recognise::{Evidence, Sample};
use crate::tag::{Chip, Fact, Image, Layout, tlv};

const NTAG213_SIZE: usize = 45 * PAGE;

pub(super) fn evidence(sample: &Sample<'_>) -> Option<Evidence> {
    let head = sample.head;
    let has_cc = capabilities::is_at(sample.memory, CC);
    let is_checked = check_bytes_hold(head);
    if is_checked && has_cc {
        return Some(Evidence::CheckedUidAndCc);
    }
    if (is_checked && head.len() >= CC) || (has_i2c_header(head) && head.len() >= USER_START) {
        return Some(Evidence::SoundHeader);
    }
    if has_cc {
        return Some(Evidence::CcAfterLocks);
    }
    let is_paged = sample.row.is_none_or(|row| row == PAGE);
    let has_chip_size = Chip::sized(Layout::Type2, sample.memory.len()).is_some();
    (is_paged && has_chip_size).then_some(Evidence::Size)
}

pub(super) fn chip(image: &Image) -> Option<&'static Chip> {
    // A version that is in no table belongs to a chip that is in none, whatever its size.
    match image.fact(Fact::Version) {
        Some(version) if !version.is_empty() => Chip::with_version(version),
        _ => chip_by_size(image).filter(|chip| !is_cut_short(image, chip)),
    }
}

pub(super) fn chip_in_excerpt(image: &Image) -> Option<&'static Chip> {
    let chip = chip(image)?;
    (image.fact(Fact::Version).is_some() || ends_as(image, chip)).then_some(chip)
}

/// Whether the content shows that the tag ends where this chip does, and not only the bytes at hand.
fn ends_as(image: &Image, chip: &Chip) -> bool {
    const AFTER_DYNAMIC_LOCK: u8 = 0xbd;
    let Some(spec) = chip.type2() else { return false };
    let memory = &image.memory;
    if let Some(config) = chip.password_config() {
        let follows_locks = config > STATIC_END && memory.byte(config - 1) == Some(AFTER_DYNAMIC_LOCK);
        let is_unset =
            memory.array(config + PWD).is_some_and(|password| password == [0; PAGE] || password == FACTORY_PASSWORD);
        if is_unset && (follows_locks || memory.byte(config + AUTH0) == Some(NO_PAGE)) {
            return true;
        }
    }
    let has_lead =
        |spec: &Spec| !spec.lead.is_empty() && memory.get(USER_START..USER_START + spec.lead.len()) == Some(spec.lead);
    let may_be = |other: &Chip| {
        other.type2().is_some_and(|other| other.cc_size == spec.cc_size && (has_lead(other) || !has_lead(spec)))
    };
    let has_larger_twin =
        CHIPS.iter().any(|other| other.size > chip.size && Type2.is_told_by_size(other) && may_be(other));
    let has_others_lead = CHIPS.iter().filter_map(Chip::type2).any(has_lead) && !has_lead(spec);
    memory.byte(CC_SIZE) == Some(spec.cc_size) && !has_larger_twin && !has_others_lead
}

/// The page at which bytes start that lack the first page, but have the capability container.
pub(crate) fn first_page_of(bytes: &[u8]) -> Option<usize> {
    /// What NXP's chips have after the UID's second check byte.
    const INTERNAL: u8 = 0x48;
    match bytes {
        _ if starts_at_cc(bytes) => Some(3),
        [_, INTERNAL, _, _, MAGIC, ..] => Some(2),
        _ => {
            let (uid, rest) = bytes.split_at_checked(PAGE)?;
            matches!(rest, [check, INTERNAL, _, _, MAGIC, ..] if *check == xor(uid)).then_some(1)
        }
    }
}

/// Whether bytes open with a capability container, and TLVs after it.
fn starts_at_cc(bytes: &[u8]) -> bool {
    let [MAGIC, 0x10..=0x12, size, _, ref area @ ..] = *bytes else { return false };
    CHIPS.iter().filter_map(Chip::type2).any(|spec| spec.cc_size == size) && tlv::find_ndef(area).is_some()
}

/// The chip with as many pages as the image.
pub(crate) fn chip_by_size(image: &Image) -> Option<&'static Chip> {
    let len = image.memory.len();
    let maker = image.memory.byte(0).unwrap_or(0);
    if let Some(chip) = CHIPS.iter().find(|chip| chip.size == len && has_marks_of(image, maker, chip)) {
        return Some(chip);
    }
    let mut sized = Chip::all_sized(Layout::Type2, len);
    let commonest = sized.next()?;
    let has_password = commonest.password_config().is_some();
    if maker != NXP && !has_password && len != STATIC_END {
        return None;
    }
    // An Ultralight EV1 has the size of an NTAG210 or 212, and a card type byte where those have none.
    let card_type = image.memory.byte(len.saturating_sub(PASSWORD_PAGES_END - CARD_TYPE));
    if has_password && card_type == Some(EV1_CARD_TYPE) {
        return sized.next().or(Some(commonest));
    }
    Some(commonest)
}

fn has_marks_of(image: &Image, maker: u8, chip: &Chip) -> bool {
    let Some(spec) = chip.type2() else { return false };
    spec.clue == Clue::MakerAndCc(maker) && image.memory.byte(CC_SIZE) == Some(spec.cc_size)
}

/// Whether a dump is more likely the first pages of a larger chip than the whole of a small one.
fn is_cut_short(image: &Image, chip: &Chip) -> bool {
    let Some([MAGIC, _, size]) = image.memory.array(CC) else { return false };
    let real = chip.type2().map_or(0, |spec| spec.user_end * PAGE - USER_START);
    chip.size < NTAG213_SIZE && declared_size(size) > real
}

impl Chip {
    /// The Type 2 chip that gives this GET_VERSION answer.
    pub fn with_version(answer: &[u8]) -> Option<&'static Self> {
        let &[_, _, kind, subtype, major, minor, size, _] = answer else { return None };
        let wanted = without_capacitance([kind, subtype, major, minor, size]);
        for (version, name) in COMPATIBLE_VERSIONS {
            if without_capacitance(version) == wanted {
                return Self::named(name);
            }
        }
        let version_of = |chip: &Self| chip.type2()?.version.map(without_capacitance);
        CHIPS.iter().find(|chip| version_of(chip) == Some(wanted))
    }
}

/// Any subtype but I2C is an input capacitance, which changes nothing in memory.
fn without_capacitance([kind, subtype, major, minor, size]: Version) -> Version {
    const I2C: u8 = 5;
    let subtype = if subtype == I2C { I2C } else { 0 };
    [kind, subtype, major, minor, size]
}
