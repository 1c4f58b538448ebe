use proptest::prelude::*;

use super::chip::CHIPS;
use super::family::type2::DynamicLock;
use super::family::type4::dna::tests::tapped;

use super::family::classic::access::{Access, KeyType};
use super::family::classic::mad;
use super::{Analysis, Chip, Fact, Image, Kind, Layout, Memory, State, factory, recognise, repair};
use crate::field::{self, Code};
use crate::instruments::invariants::{self, check_image};
use crate::ndef::tests::{bytes, link, outline, seeded, specimens};
use crate::ndef::{Record, Tnf};

/// A generator of our own, so that the counts in the manual never depend on a library's version.
pub(crate) struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    /// Empty, full, or anything between.
    pub fn message(&mut self, capacity: usize) -> Vec<u8> {
        let size = [0, capacity, 3 + self.below(capacity - 2), 3 + self.below(40)][self.below(4)];
        self.message_of(size.min(capacity))
    }

    pub fn message_of(&mut self, size: usize) -> Vec<u8> {
        let header = if size < 259 { 3 } else { 6 };
        let payload: Vec<u8> = (0..size.saturating_sub(header)).map(|_| self.below(256) as u8).collect();
        if size == 0 { Vec::new() } else { Record::new(Tnf::Unknown, "", payload).encode() }
    }
}

pub(crate) fn blank(chip: &str) -> Image {
    factory::blank(Chip::named(chip).unwrap(), 0x0102_0304)
}

pub(crate) fn holding(chip: &str, message: &[u8]) -> Image {
    let empty = factory::empty(Chip::named(chip).unwrap(), 0x0102_0304);
    empty.with_message(&Analysis::of(&empty), message).unwrap()
}

pub(crate) fn patched(mut image: Image, offset: usize, notation: &str) -> Image {
    image.memory.write(offset, &bytes(notation));
    image
}

/// A chip with a link on it, and then some bytes changed.
pub(crate) fn altered(chip: &str, offset: usize, notation: &str) -> Image {
    patched(holding(chip, &link("https://a.io")), offset, notation)
}

#[test]
fn each_family_decodes_to_its_tree() {
    for chip in ["NTAG213", "Ultralight C", "Mini", "NTAG 424 DNA", "SLIX2", "ST25DV16K", "FeliCa Lite-S", "Topaz 512"]
    {
        insta::assert_snapshot!(chip.replace(' ', "_"), outline(&check_image(&altered(chip, 0, "")).tree));
    }
}

#[test]
fn every_chip_in_the_table_is_sound() {
    for chip in CHIPS {
        assert_eq!(Chip::named(chip.name), Some(chip));
        let message = link("https://a.io");
        let analysis = check_image(&holding(chip.name, &message));
        assert_eq!((analysis.message, analysis.findings), (Some(message), Vec::new()), "{}", chip.name);
        if let Kind::Type2(spec) = &chip.kind {
            assert!(spec.version_answer().is_none_or(|version| Chip::with_version(&version) == Some(chip)));
            assert_eq!(spec.dynamic_lock != DynamicLock::None, spec.user_end > 20);
        }
    }
}

#[test]
fn capacities_are_the_documented_ones() {
    let known = [
        ("NTAG213", 137),
        ("NTAG215", 492),
        ("NTAG216", 868),
        ("Ultralight", 46),
        ("Classic 1K", 716),
        ("Classic 4K", 3356),
    ];
    for (chip, capacity) in known.into_iter().chain([
        ("NTAG 424 DNA", 254),
        ("SLIX", 106),
        ("FeliCa Lite-S", 208),
        ("Topaz 96", 90),
        ("Topaz 512", 462),
    ]) {
        assert_eq!(factory::capacity(Chip::named(chip).unwrap()), capacity, "{chip}");
    }
    assert_eq!(factory::chips_that_fit(500), "It fits on NTAG216, MIFARE DESFire 2K, MIFARE DESFire 4K.");
}

#[test]
fn compatible_chips_are_known_by_their_own_versions() {
    let table = [
        ("00 04 04 02 01 01 0F 03", "NTAG213"),
        ("00 05 34 02 01 00 11 03", "NTAG215"),
        ("00 34 21 01 01 00 0E 03", "Ultralight EV1 21"),
        ("00 04 03 02 04 00 0F 03", "Ultralight AES"),
        ("00 04 04 02 02 00 0B 03", "NTAG210 micro"),
    ];
    for (version, chip) in table {
        assert_eq!(Chip::with_version(&bytes(version)).map(|chip| chip.name), Chip::named(chip).map(|chip| chip.name));
    }
}

#[test]
fn the_lowest_bit_of_each_half_of_an_early_lock_byte_locks_no_page() {
    for chip in ["NTAG203", "Ultralight C"] {
        let locked = |bits| Analysis::of(&altered(chip, 160, bits)).locked;
        assert_eq!((locked("11 FF"), locked("28")), (field::Ranges::default(), (96..128).into()), "{chip}");
    }
}

#[test]
fn an_i2c_plus_2k_may_declare_more_only_with_a_tlv_over_its_gap_and_counts_tries_in_powers() {
    let too_large = |lead| {
        let image = altered("NTAG I2C plus 2K", 14, &format!("EA 00 {lead} 03 00 FE"));
        Analysis::of(&image).count(Code::CcTooLarge)
    };
    assert_eq!((too_large(""), too_large("02 03 E8 78 06")), (1, 0));
    let tree = outline(&Analysis::of(&altered("NTAG I2C plus 1K", 912, "03")).tree);
    assert!(tree.contains("Wrong passwords allowed: 8"), "{tree}");
}

#[test]
fn an_i2c_header_has_no_check_bytes_even_in_a_fragment() {
    let head: Memory = altered("NTAG I2C 1K", 0, "").memory.cells(0..32).collect();
    let found = recognise::image(recognise::layout(&head, None), head);
    assert_eq!((found.uid(), Analysis::of(&found).has_errors()), (blank("NTAG I2C 1K").uid(), false));
}

#[test]
fn every_field_has_an_explanation() {
    let images = CHIPS
        .iter()
        .map(|chip| holding(chip.name, &link("tel:1")))
        .chain(specimens().into_iter().map(|(_, message)| Image::message(message)));
    for image in images.chain(faults().into_iter().map(|fault| fault.image)) {
        let tree = Analysis::of(&image).tree;
        let mut labels = Vec::new();
        field::walk(&tree, &mut |field, depth| {
            labels.truncate(depth);
            labels.push(field.label());
            assert!(field::explain(labels.iter().rev().copied()).is_some(), "{labels:?}");
        });
    }
}

#[test]
fn blank_unformatted_and_empty_are_plain_states() {
    let states = [
        (blank("NTAG213"), State::Blank),
        (patched(blank("SLIX"), 9, "'stock'"), State::NotFormatted),
        (holding("Classic 1K", &[]), State::Empty),
    ];
    for (image, state) in states {
        let analysis = check_image(&image);
        assert_eq!(
            (analysis.state, analysis.findings.iter().map(field::Finding::severity).min()),
            (state, Some(field::Severity::Note))
        );
    }
}

struct Fault {
    code: Code,
    image: Image,
    /// The byte that it points at.
    at: Option<usize>,
    /// Whether its repair gives the link back.
    mends: bool,
}

fn wrongly_signed() -> Image {
    let mut image = patched(tapped(), 73, "'0123456789ABCDEF'");
    image.set_fact(Fact::TapCheck, &bytes("0123456789ABCDEF 00"));
    image
}

fn faults() -> Vec<Fault> {
    let record = "D1 01 05 'U' 04 'a.io'";
    let mut unread = altered("NTAG215", 0, "");
    unread.memory.set(22, None);
    let mut signed = altered("NTAG215", 0, "");
    signed.set_fact(Fact::Signature, &[7; 32]);
    let noise = Image::new(Layout::Unknown, bytes("77 66 55 44 33"));
    let table = [
        (Code::LengthOverrun, altered("NTAG215", 16, &format!("03 FF 09 00 {record} FE")), 17, true),
        (Code::LengthOverrun, altered("NTAG 424 DNA", 15, "09 00"), 15, true),
        (Code::LengthTooShort, altered("NTAG215", 17, "07"), 17, true),
        (Code::LengthTooShort, altered("NTAG215", 17, "08 D1 01 04"), 26, true),
        (Code::TlvInType4, altered("NTAG 424 DNA", 15, &format!("03 09 {record} FE")), 15, true),
        (Code::TlvInType4, altered("NTAG 424 DNA", 15, &format!("00 0C 03 09 {record} FE")), 17, true),
        (Code::TlvMissing, altered("NTAG215", 16, &format!("{record} 00 00 00")), 16, true),
        (Code::TlvUnknown, altered("NTAG215", 16, &format!("44 01 00 03 09 {record} FE")), 16, true),
        (Code::TlvMalformed, altered("Ultralight", 16, "FD 60"), 16, false),
        (Code::NdefTlvMissing, altered("NTAG215", 16, "FE"), 16, false),
        (Code::NdefTlvRepeated, altered("NTAG215", 27, "03 00 FE"), 27, false),
        (Code::LockTlvMismatch, altered("NTAG213", 18, "90"), 18, true),
        (Code::TornWrite, altered("NTAG215", 17, "00"), 18, false),
        (Code::TornWrite, altered("FeliCa Lite-S", 9, "0F"), 9, false),
        (Code::MessageUnread, unread.clone(), 17, false),
        (Code::BytesUnread, unread, 22, false),
        (Code::NoTerminator, altered("NTAG215", 27, "00"), 27, true),
        (Code::LeftoverData, altered("NTAG215", 28, "'old'"), 28, false),
        (Code::MessageMisplaced, altered("NTAG215", 16, &format!("03 00 FE 00 00 00 00 00 {record}")), 24, true),
        (Code::MessageMisplaced, patched(blank("Classic 1K"), 80, record), 80, true),
        (Code::AccessBitsZero, altered("Classic 1K", 182, "00 00 00"), 182, false),
        (Code::UidCheckByte, altered("NTAG215", 8, "00"), 8, true),
        (Code::UidCheckByte, altered("Classic 1K", 4, "00"), 4, true),
        (Code::MadChecksum, altered("Classic 4K", 1024, "00"), 1024, true),
        (Code::AccessBits, altered("Classic 1K", 182, "7E"), 182, false),
        (Code::AttributeChecksum, altered("FeliCa Lite-S", 15, "00"), 14, true),
        (Code::CcTooLarge, altered("NTAG213", 14, "3E"), 14, true),
        (Code::CcTooLarge, altered("SLIX", 2, "40"), 2, false),
        (Code::CcTooSmall, altered("NTAG216", 14, "12"), 14, true),
        (Code::CcVersion, altered("NTAG215", 13, "20"), 13, true),
        (Code::CcAccess, altered("NTAG215", 15, "08"), 15, false),
        (Code::CcMalformed, altered("NTAG215", 12, "00"), 12, false),
        (Code::MadByteOrder, altered("Mini", 18, "E1 03 E1 03 E1 03 E1 03"), 18, false),
        (Code::NdefKeyPrivate, altered("Classic 1K", 112, "01"), 112, false),
        (Code::ReadProtected, altered("NTAG213", 167, "04 80"), 167, false),
        (Code::WriteProtected, altered("NTAG213", 167, "04"), 167, false),
        (Code::MirrorActive, altered("NTAG213", 164, "54 00 0A"), 41, false),
        (Code::PayloadSignature, patched(super::tiger::tests::spool(), 23, "00"), 96, false),
        (Code::FactoryKeys, tapped(), 73, false),
        (Code::TapMacWrong, wrongly_signed(), 73, false),
        (Code::ReadOnly, altered("NTAG215", 15, "0F"), 15, false),
        (Code::Locked, altered("NTAG215", 520, "02"), 128, false),
        (Code::Blank, blank("NTAG215"), 12, false),
        (Code::NotFormatted, patched(blank("NTAG215"), 20, "01"), 12, false),
        (Code::Empty, holding("NTAG215", &[]), 17, false),
    ];
    table
        .into_iter()
        .map(|(code, image, at, mends)| Fault { code, image, at: Some(at), mends })
        .chain([Fault { code: Code::SignatureInvalid, image: signed, at: None, mends: false }])
        .chain([Fault { code: Code::NotUnderstood, image: noise, at: None, mends: false }])
        .collect()
}

#[test]
fn each_fault_is_found_at_its_byte_and_repaired_where_the_intent_is_clear() {
    for Fault { code, image, at, mends } in faults() {
        let analysis = check_image(&image);
        let finding =
            analysis.findings.iter().find(|finding| finding.code == code).unwrap_or_else(|| panic!("no {code:?}"));
        assert_eq!(finding.ranges.start(), at, "{code:?}");
        let mended = repair::mend(&image, &analysis, finding).map(|(_, after)| (after.has_errors(), after.message));
        assert_eq!(mended, mends.then(|| (false, Some(link("https://a.io")))), "{code:?}");
    }
}

#[test]
fn every_finding_code_has_a_test_and_a_row_in_the_manual() {
    let tested: Vec<_> = faults()
        .into_iter()
        .map(|fault| fault.code)
        .chain(crate::ndef::tests::faults().into_iter().map(|(code, ..)| code))
        .collect();
    assert_eq!(Code::ALL.iter().find(|code| !tested.contains(code)), None);
    let rows = include_str!("../../docs/findings.md").lines().filter_map(|line| line.strip_prefix("| `"));
    let documented: Vec<_> =
        rows.map(|row| row.split(" | ").take(2).collect::<Vec<_>>().join(" ").replace('`', "")).collect();
    assert_eq!(
        documented,
        Code::ALL.iter().map(|code| format!("{} {}", code.name(), code.severity())).collect::<Vec<_>>()
    );
}

#[test]
fn a_message_jumps_reserved_areas_trailers_and_foreign_sectors() {
    let message = link(&format!("https://a.io/{}", "x".repeat(90)));
    let reserving = patched(holding("NTAG215", &[]), 16, "02 03 20 04 04 03 00 FE");
    let mut foreign = patched(holding("Classic 1K", &[]), 20, "07 48");
    foreign.memory.set(16, Some(mad::checksum(foreign.memory.get(17..48).unwrap())));
    for (image, place) in [
        (reserving, vec![23..32, 36..127]),
        (foreign, vec![66..112, 192..240, 256..262]),
        (holding("Topaz 512", &[]), vec![24..104, 128..148]),
    ] {
        let analysis = check_image(&image.with_message(&Analysis::of(&image), &message).unwrap());
        assert_eq!((analysis.message_place.as_slice(), analysis.message.as_ref()), (&place[..], Some(&message)));
    }
}

#[test]
fn the_tag_around_a_message_changes_what_phones_do() {
    assert!(Analysis::of(&altered("NTAG215", 15, "88")).phones.android.text.contains("access byte"));
    assert!(Analysis::of(&altered("Classic 1K", 0, "")).phones.iphone.text.starts_with("Unreliable"));
}

#[test]
fn access_bits_checksums_and_value_blocks_match_their_documents() {
    let access = |notation| Access::parse(bytes(notation).try_into().unwrap());
    assert_eq!(access("FF 07 80").unwrap().writers(0), [KeyType::A]);
    assert_eq!(access("78 77 88").unwrap().describe(1), "read with key A or B, write with key B");
    assert_eq!(access("07 8F 0F").unwrap().describe(3), "change keys never, access bits never");
    assert_eq!(access("FF 07 81"), None);
    assert_eq!(mad::checksum(&bytes(&format!("01 {}", "03 E1 ".repeat(15)))), 0x14);
    let purse = patched(blank("Classic 1K"), 64, "2A 00 00 00 D5 FF FF FF 2A 00 00 00 04 FB 04 FB");
    assert!(outline(&Analysis::of(&purse).tree).contains("Block 4: value block: 42"));
}

#[test]
fn bare_memory_is_recognised_by_its_content() {
    for chip in [
        "NTAG213",
        "NTAG216",
        "Ultralight",
        "Ultralight EV1 21",
        "Mini",
        "Classic 4K",
        "DESFire 2K",
        "SLIX2",
        "FeliCa Lite-S",
        "Topaz 512",
    ] {
        let image = altered(chip, 0, "");
        let found = recognise::image(recognise::layout(&image.memory, None), image.memory.clone());
        assert_eq!((found.layout, found.files), (image.layout, image.files), "{chip}");
        assert!(
            found.chip == image.chip || !matches!(image.layout, Layout::Type1 | Layout::Type2 | Layout::Classic),
            "{chip}"
        );
    }
    let cut_short = altered("NTAG215", 0, "").memory.cells(0..64).collect();
    assert_eq!(recognise::image(Layout::Type2, cut_short).chip, None);
}

fn check_every_task(kind: u8, hole: u8, contents: &[u8]) {
    // The multiples of twelve pick the format that is saved.
    for task in (0..=8).chain((1..10).map(|format| 7 + 12 * format)) {
        invariants::layout(&[&[kind, hole, task], contents].concat());
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_bytes_in_any_layout_keep_the_invariants(input in prop::collection::vec(any::<u8>(), 2..200)) {
        check_every_task(input[0], input[1], &input[2..]);
    }

    #[test]
    fn damage_to_the_head_of_any_chip_keeps_the_invariants(chip in 0_u8..60, hole: u8, edits in prop::collection::vec((0_u8..70, any::<u8>()), 1..4)) {
        let edits = edits.into_iter().flat_map(|(offset, byte)| [offset, 0, byte]);
        check_every_task(chip * 2 + 1, hole, &edits.collect::<Vec<_>>());
    }
}
