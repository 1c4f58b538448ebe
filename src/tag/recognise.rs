//! Telling from bytes alone what kind of memory they are, and which chip.

use super::chip::{CHIPS, Clue, NXP};
use super::layout::type4::Capabilities;
use super::layout::{classic, type2, type3, type5};
use super::{Chip, Fact, FileRole, Image, Layout, Memory, TagFile, tlv};
use crate::field::text;
use crate::ndef;

/// The most likely layout. `row` is the width of the rows that the bytes came in, if they came in rows.
pub(crate) fn layout(memory: &Memory, row: Option<usize>) -> Layout {
    let (bytes, head) = (memory.zero_filled(), memory.known_from(0));
    let has_cc_at = |at: usize| matches!(memory.array(at), Some([0xe1, 0x10..=0x1f]));
    let is_message = |bytes: &[u8]| !bytes.is_empty() && ndef::extent(bytes) == Some(bytes.len());
    let tlv = tlv::find_ndef(head);
    let file_length = head.get(..2).map(text::big_endian);
    let sound_sectors =
        (0..classic::sector_count(bytes.len())).filter(|sector| classic::access(memory, *sector).is_some()).count();
    let opens_sector_0 = classic::access(memory, 0).is_some();
    let tests = [
        (Layout::Type2, type2::check_bytes_hold(head) && has_cc_at(type2::CC)),
        (Layout::Message, is_message(head) && head.len() == bytes.len()),
        (Layout::Classic, sound_sectors >= 2 || (opens_sector_0 && bytes.len().is_multiple_of(classic::BLOCK))),
        (Layout::Type2, type2::check_bytes_hold(head) && head.len() >= 12),
        (Layout::Type2, type2::has_i2c_header(head) && head.len() >= 16),
        (Layout::Type5, type5::has_cc(head)),
        (Layout::Type3, memory.array(0).is_some_and(|block| type3::is_sound(&block))),
        (Layout::Type4, Capabilities::parse(head).is_some_and(|cc| (1..=3).contains(&(cc.version >> 4)))),
        (Layout::Type2, has_cc_at(type2::CC)),
        (Layout::Type1, has_cc_at(8)),
        (Layout::Type4, file_length.and_then(|length| head.get(2..2 + length)).is_some_and(is_message)),
        (
            Layout::Tlv,
            tlv.is_some_and(|(start, length)| {
                ndef::starts_like_message(&head[start..]) || (length == 0 && head.get(start) == Some(&tlv::TERMINATOR))
            }),
        ),
        (Layout::Message, ndef::starts_like_message(head)),
        (Layout::Type4, head.get(2..).is_some_and(ndef::starts_like_message)),
        (
            Layout::Type4,
            head.get(2..).is_some_and(|rest| {
                rest.first() == Some(&tlv::NDEF)
                    && tlv::find_ndef(rest).is_some_and(|(start, _)| ndef::starts_like_message(&rest[start..]))
            }),
        ),
        (
            Layout::Type3,
            memory.array(0).is_some_and(|block| type3::declared_size(&block).is_some())
                && bytes.len().is_multiple_of(type3::BLOCK),
        ),
        (Layout::Type2, row.is_none_or(|row| row == type2::PAGE) && Chip::sized(Layout::Type2, bytes.len()).is_some()),
        (Layout::Classic, row == Some(classic::BLOCK) && Chip::sized(Layout::Classic, bytes.len()).is_some()),
    ];
    tests.into_iter().find(|(_, holds)| *holds).map_or(Layout::Unknown, |(layout, _)| layout)
}

/// An image of bare bytes, with its chip and files worked out.
pub(crate) fn image(layout: Layout, memory: Memory) -> Image {
    let mut image = Image::new(layout, memory);
    identify(&mut image);
    image
}

/// Fills in the chip, and a Type 4 tag's files, where the source did not say.
pub(crate) fn identify(image: &mut Image) {
    let len = image.memory.len();
    if image.layout == Layout::Type4 && image.files.is_empty() && len > 0 {
        image.files = type4_files(&image.memory);
    }
    let (version, uid) = (image.fact(Fact::Version).unwrap_or_default(), image.fact(Fact::Uid).unwrap_or_default());
    let found = match image.layout {
        Layout::Type1 => match image.memory.array(8) {
            Some([0xe1, _, size]) => Chip::sized(Layout::Type1, (usize::from(size) + 1) * 8),
            _ => Chip::sized(Layout::Type1, len),
        },
        // A version that is in no table belongs to a chip that is in none, whatever its size.
        Layout::Type2 if !version.is_empty() => Chip::with_version(version),
        Layout::Type2 => type2_by_size(image).filter(|chip| !is_cut_short(image, chip)),
        Layout::Classic => {
            let is_padded =
                len == 4096 && image.memory.get(1024..len).is_some_and(|rest| rest.iter().all(|byte| *byte == 0));
            Chip::sized(Layout::Classic, if is_padded || len == classic::EV1_DUMP { 1024 } else { len })
        }
        Layout::Type3 => {
            let is_lite = image.fact(Fact::Pmm).is_some_and(|pmm| matches!(pmm.get(1), Some(0xf0 | 0xf1)));
            CHIPS.iter().find(|chip| chip.layout() == Layout::Type3 && (is_lite || len == 2 * chip.size))
        }
        Layout::Type4 => {
            Chip::with_type4_version(version).or_else(|| Chip::with_type4_uid(uid, image.file(FileRole::Ndef)?.len()))
        }
        Layout::Type5 => Chip::with_type5_uid(uid).find(|chip| chip.size == len),
        Layout::Tlv | Layout::Message | Layout::Unknown => None,
    };
    image.chip = image.chip.or(found);
}

/// The Type 2 chip with as many pages as the image.
pub(crate) fn type2_by_size(image: &Image) -> Option<&'static Chip> {
    let len = image.memory.len();
    let maker = image.memory.byte(0).unwrap_or(0);
    let is_marked = |chip: &&Chip| {
        chip.type2().is_some_and(|spec| {
            spec.clue == Clue::MakerAndCc(maker) && image.memory.byte(type2::CC + 2) == Some(spec.cc_size)
        })
    };
    if let Some(chip) = CHIPS.iter().filter(|chip| chip.size == len).find(is_marked) {
        return Some(chip);
    }
    // An Ultralight EV1 has the size of an NTAG210 or 212, and a card type byte where those have none.
    let is_ev1 = image.memory.byte(len.saturating_sub(11)) == Some(5);
    let is_nxp = maker == NXP;
    let mut sized = Chip::all_sized(Layout::Type2, len);
    let first = sized.next().filter(|chip| is_nxp || chip.password_config().is_some() || len == 64)?;
    Some(sized.next().filter(|_| is_ev1 && first.password_config().is_some()).unwrap_or(first))
}

/// Whether a dump is more likely the first pages of a larger chip than the whole of a small one.
fn is_cut_short(image: &Image, chip: &Chip) -> bool {
    let declared =
        image.memory.array(type2::CC).map_or(0, |cc: [u8; 3]| if cc[0] == 0xe1 { usize::from(cc[2]) * 8 } else { 0 });
    chip.size < 180 && declared > chip.type2().map_or(0, |spec| spec.user_end * type2::PAGE - type2::USER_START)
}

fn type4_files(memory: &Memory) -> Vec<TagFile> {
    let len = memory.len();
    let Some(cc) = Capabilities::parse(memory.known_from(0)) else { return vec![TagFile::ndef(len)] };
    // A CC file may be longer than its CCLEN says.
    let cc_len =
        len.checked_sub(cc.file.size).filter(|rest| (cc.length..=256).contains(rest)).unwrap_or(cc.length.min(len));
    vec![TagFile::capabilities(cc_len), TagFile::ndef(len - cc_len)]
}

/// The same bytes and facts, taken as another layout.
pub(crate) fn reinterpreted(old: &Image, layout: Layout) -> Image {
    let mut image =
        Image { facts: old.facts.clone(), extras: old.extras.clone(), ..Image::new(layout, old.memory.clone()) };
    identify(&mut image);
    image
}
