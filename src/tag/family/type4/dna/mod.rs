//! The NTAG 424 DNA: three files with rights, five AES keys, and links that the chip signs at each tap.

pub(super) mod decode;
pub(super) mod plan;
mod settings;
mod tap;
#[cfg(test)]
pub(crate) mod tests;
mod verify;

use std::ops::Range;

pub(crate) use self::settings::{Mode, Right, Sdm, Settings};
pub(crate) use self::tap::{Identity, check_with_own_keys};
pub(crate) use self::verify::{Doubt, Genuine, looks_signed, verify};
use crate::tag::aes::{KEY_COUNT, KeyState};
use crate::tag::{Chip, Fact, FileRole, Image, TagFile};

pub(crate) const CC_FILE: u8 = 1;
pub(crate) const NDEF_FILE: u8 = 2;
pub(crate) const FILES: [(u8, Fact); 3] =
    [(CC_FILE, Fact::FileSettings1), (NDEF_FILE, Fact::FileSettings2), (3, Fact::FileSettings3)];
/// It changes keys, and in the factory state settings too.
pub(crate) const MASTER_KEY: u8 = 0;
/// The keys that our links use, as sdm-backend and Bolt Card do.
const ENCRYPTION_KEY: u8 = 1;
const MAC_KEY: u8 = 2;
/// A frame of up to 128 bytes is written whole or not at all. This leaves room for its header and protection.
pub(super) const MOST_PER_WRITE: usize = 96;
/// The CC's byte that tells phones whether they may write.
const CC_WRITE_ACCESS: usize = 14;

pub(crate) fn is_dna(chip: &Chip) -> bool {
    chip.name == "NTAG 424 DNA"
}

fn fact_of(file: u8) -> Option<Fact> {
    FILES.into_iter().find(|(number, _)| *number == file).map(|(_, fact)| fact)
}

/// `None` for any other chip, and for a dump that does not have them.
pub(crate) fn settings(image: &Image, file: u8) -> Option<Settings> {
    Settings::parse(image.fact(fact_of(file)?)?)
}

pub(crate) fn set_settings(image: &mut Image, file: u8, settings: &[u8]) {
    if let Some(fact) = fact_of(file) {
        image.set_fact(fact, settings);
        image.facts.remove(&Fact::TapCheck);
    }
}

pub(crate) fn sdm(image: &Image) -> Option<Sdm> {
    settings(image, NDEF_FILE)?.sdm
}

pub(crate) fn set_key_version(image: &mut Image, number: u8, version: u8) {
    if let Some(stored) = image.facts.get_mut(&Fact::KeyVersions).and_then(|all| all.get_mut(usize::from(number))) {
        *stored = version;
    }
}

/// By their versions. Some tools leave those at 0, which a signed link gives away.
pub(crate) fn key_states(image: &Image) -> Option<[KeyState; KEY_COUNT]> {
    let versions: [u8; KEY_COUNT] = image.fact(Fact::KeyVersions)?.try_into().ok()?;
    let is_unversioned = versions == [0; KEY_COUNT] && tap::is_not_by_factory_keys(image);
    Some(
        versions.map(
            |version| if version == 0 && !is_unversioned { KeyState::Factory } else { KeyState::Changed { version } },
        ),
    )
}

/// Where a part of the NDEF file lies in the image.
fn in_image(image: &Image, part: Range<usize>) -> Option<Range<usize>> {
    let file = image.file(FileRole::Ndef)?;
    (part.end <= file.len()).then(|| file.start + part.start..file.start + part.end)
}

/// Gives an image the chip's own CC, settings and key versions, as it leaves the factory.
pub(crate) fn furnish(image: &mut Image) {
    const CC: [u8; 23] = [0, 0x17, 0x20, 1, 0, 0, 0xff, 4, 6, 0xe1, 4, 1, 0, 0, 0, 5, 6, 0xe1, 5, 0, 0x80, 0x82, 0x83];
    const NDEF_SIZE: usize = 256;
    image.files = vec![TagFile::capabilities(CC.len()), TagFile::ndef(NDEF_SIZE)];
    image.memory = [&CC[..], &[0; NDEF_SIZE]].concat().into();
    for (file, fact) in FILES {
        image.set_fact(fact, &Settings::factory(file).answer());
    }
    image.set_fact(Fact::KeyVersions, &[0; KEY_COUNT]);
}
