//! Telling a Type 4 tag, its files and its chip from its bytes.

use super::Capabilities;
use super::cc::SHORT_WIDTH;
use crate::field::text;
use crate::ndef;
use crate::tag::recognise::{self, Evidence};
use crate::tag::{Chip, Fact, FileRole, Image, Memory, TagFile, tlv};

const LONGEST_CC: usize = 256;

pub(super) fn evidence(head: &[u8]) -> Option<Evidence> {
    if Capabilities::parse(head).is_some_and(|cc| cc.has_known_version()) {
        return Some(Evidence::CcFile);
    }
    let (length, rest) = head.split_at_checked(SHORT_WIDTH)?;
    if rest.get(..text::big_endian(length)).is_some_and(recognise::is_message) {
        return Some(Evidence::LengthAndMessage);
    }
    let is_wrapped = rest.first() == Some(&tlv::NDEF) && tlv::leads_to_records(rest);
    (is_wrapped || ndef::starts_like_message(rest)).then_some(Evidence::RecordAfterLength)
}

pub(super) fn files(memory: &Memory) -> Vec<TagFile> {
    let len = memory.len();
    let Some(cc) = Capabilities::parse(memory.known_from(0)) else { return vec![TagFile::ndef(len)] };
    // A CC file may be longer than its CCLEN says.
    let cc_len = match len.checked_sub(cc.file.size) {
        Some(rest) if (cc.length..=LONGEST_CC).contains(&rest) => rest,
        _ => cc.length.min(len),
    };
    vec![TagFile::capabilities(cc_len), TagFile::ndef(len - cc_len)]
}

pub(super) fn chip(image: &Image) -> Option<&'static Chip> {
    if let Some(chip) = image.fact(Fact::Version).and_then(Chip::with_type4_version) {
        return Some(chip);
    }
    let uid = image.fact(Fact::Uid)?;
    let ndef_file = image.file(FileRole::Ndef)?;
    Chip::with_type4_uid(uid, ndef_file.len())
}
