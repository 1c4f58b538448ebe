//! All that differs between kinds of tag: one trait, and a folder for each family.

pub(crate) mod bare;
mod capabilities;
mod check_byte;
pub(crate) mod classic;
pub(super) mod type1;
pub(crate) mod type2;
pub(crate) mod type3;
pub(crate) mod type4;
pub(crate) mod type5;

pub(crate) use self::check_byte::xor;
use super::factory::{Serial, TypeA, UNKNOWN_FORMAT};
use super::image::Section;
use super::originality::Signer;
use super::plan::order::{self, Emptied, Formatting, Turn};
use super::plan::{KeyChange, Password, Plan, Refusal, Step, WriteOptions};
use super::recognise::{Evidence, Sample};
use super::survey::Survey;
use super::{Analysis, Chip, Fact, Guard, Image, Memory, Slot};
use crate::field::{Field, Ranges, text};
use crate::ndef::template::Mirrored;

/// A key to a sector.
pub(crate) type Key = [u8; 6];

/// What a person can give to open a protected tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opener {
    Password,
    SectorKeys,
    AesKeys,
}

/// The defaults describe memory that goes by the byte, holds TLVs, guards nothing and is never written.
pub(crate) trait Family {
    // Names and places

    /// The name in files, in JSON and on the command line.
    fn key(&self) -> &'static str;

    fn name(&self) -> &'static str;

    /// The bytes in a page or block; where there are none, in a row.
    fn unit(&self) -> usize;

    /// What the chip's documents call a unit; `None` where memory goes by the byte.
    fn unit_name(&self) -> Option<&'static str> {
        None
    }

    /// The parts of memory that have a heading in a hex view.
    fn sections(&self, _image: &Image) -> Vec<Section> {
        Vec::new()
    }

    /// The UID that the memory itself holds.
    fn stored_uid(&self, _image: &Image) -> Option<Vec<u8>> {
        None
    }

    /// A UID that a reader reports, as it is printed on tags.
    fn printed_uid(&self, reported: &[u8]) -> Vec<u8> {
        reported.to_vec()
    }

    // Recognising and decoding

    /// The best reason to take bare bytes for this family's.
    fn evidence(&self, sample: &Sample<'_>) -> Option<Evidence>;

    /// Fills in the files that the memory consists of, where the source did not say.
    fn find_files(&self, _image: &mut Image) {}

    fn find_chip(&self, _image: &Image) -> Option<&'static Chip> {
        None
    }

    /// The chip that some of a tag's bytes show, where their number is no evidence.
    fn chip_in_excerpt(&self, image: &Image) -> Option<&'static Chip> {
        self.find_chip(image)
    }

    /// Whether memory of the chip's size is reason enough to name it.
    fn is_told_by_size(&self, _chip: &Chip) -> bool {
        true
    }

    /// Whether the image is a part of some tag whose size is not known.
    fn is_fragment(&self, _image: &Image) -> bool {
        false
    }

    fn decode(&self, survey: &mut Survey<'_>);

    /// The parts of the chip's version answer.
    fn explain_version(&self, _version: &[u8]) -> Vec<Field> {
        Vec::new()
    }

    /// A fact that only this family has, in words.
    fn explain_fact(&self, _fact: Fact, _value: &[u8]) -> Option<Field> {
        None
    }

    /// See [`Image::as_template`]. `None` where there is nothing to put back.
    fn template(&self, _image: &Image, _message: &[u8]) -> Option<Vec<u8>> {
        None
    }

    /// Those of the `guarded` bytes that may be a key or a password, though no field says so.
    fn possible_secrets(&self, _image: &Image, _guarded: &Ranges) -> Ranges {
        Ranges::default()
    }

    /// How the maker signs this chip's UID, if we hold the public key.
    fn signer(&self, _chip: &Chip) -> Option<Signer> {
        None
    }

    // The factory

    /// Turns an image of zeros into `chip` as it leaves the factory.
    fn manufacture(&self, _image: &mut Image, _chip: &Chip, _serial: Serial) {}

    /// What such a tag answers when it is selected, given a four-byte UID.
    fn implied_type_a(&self, _image: &Image) -> TypeA {
        TypeA { sak: 0x00, atqa: [0x00, 0x04] }
    }

    /// The version answer that goes with the chip.
    fn implied_version(&self, _chip: &Chip) -> Option<Vec<u8>> {
        None
    }

    /// Makes the image a formatted, empty tag, or says why that cannot be done.
    fn format(&self, _image: &mut Image) -> Result<(), &'static str> {
        Err(UNKNOWN_FORMAT)
    }

    // What a write can reach

    fn is_writable(&self) -> bool {
        false
    }

    fn opener(&self, _image: &Image) -> Opener {
        Opener::Password
    }

    /// Whether a write depends on bytes that may lie anywhere, and not only on those that it replaces.
    fn reads_all_before_writing(&self) -> bool {
        false
    }

    /// The most bytes between two stretches that are cheaper to read than to skip.
    fn widest_gap_read(&self) -> usize {
        0
    }

    /// The part of `ranges` that commands can address.
    fn reachable(&self, ranges: &Ranges) -> Ranges {
        ranges.clone()
    }

    /// Whether a byte that decoding lacks must be read before a message is written.
    fn must_read(&self, _image: &Image, _offset: usize) -> bool {
        true
    }

    /// The bytes that the tag takes a write to, but may refuse to read.
    fn write_only(&self, _analysis: &Analysis) -> Ranges {
        Ranges::default()
    }

    /// Why a byte at `place` is unread, and what to do about it.
    fn unread(&self, _image: &Image, place: String) -> Refusal {
        Refusal::Unread(text::capitalised(&place))
    }

    /// Refuses writes that the tag might refuse halfway for a reason that the analysis does not show.
    fn check_reach(&self, _image: &Image, _written: &Ranges) -> Result<(), Refusal> {
        Ok(())
    }

    /// Whether the protected bytes need a key of a kind that Tagscope does not use.
    fn has_foreign_key(&self, _image: &Image) -> bool {
        false
    }

    // Planning

    /// Refuses a real tag that cannot be formatted through a reader, though its image can be.
    fn check_formattable(&self, _image: &Image) -> Result<(), Refusal> {
        Ok(())
    }

    /// Whether formatting creates an application before the first step.
    fn formats_by_application(&self) -> bool {
        false
    }

    /// The steps that format a tag and write its first message.
    fn formatting_steps(&self, formatting: &Formatting<'_>) -> Result<Vec<Step>, Refusal> {
        order::capabilities_last(formatting)
    }

    /// The writes that cover `changed`, with the contents that `target` gives it.
    fn steps(&self, target: &Image, _slot: &Slot, changed: &Ranges) -> Result<Vec<Step>, Refusal> {
        order::unit_steps(target, changed)
    }

    /// How the tag is made to read as empty while its message is replaced.
    fn emptied(&self, old: &Memory, target: &Image, slot: &Slot) -> Emptied {
        order::emptied_tlv(old, target, slot)
    }

    /// Sets the mirror's configuration in `target`, and gives the steps that write it.
    fn configure_mirror(
        &self,
        target: &mut Image,
        _slot: &Slot,
        wanted: Option<&Mirrored>,
        _options: WriteOptions,
    ) -> Result<Vec<Step>, Refusal> {
        match wanted {
            Some(wanted) => Err(Refusal::no_mirror(wanted, target)),
            None => Ok(Vec::new()),
        }
    }

    /// Adds the family's own cautions and precautions to the plan that writes a message to `image`.
    fn finish_write(&self, _plan: &mut Plan, _image: &Image, _slot: &Slot) -> Result<(), Refusal> {
        Ok(())
    }

    /// The message to write in place of a backup's bytes, where those alone would not bring the tag back.
    fn restored_message(&self, _image: &Image, _backup: &Image) -> Result<Option<Vec<u8>>, Refusal> {
        Ok(None)
    }

    /// Notes the keys that a finished plan needs.
    fn note_keys(&self, _plan: &mut Plan, _image: &Image) -> Result<(), Refusal> {
        Ok(())
    }

    /// Says why a guarded byte cannot change from what `image` has to what `target` has.
    fn check_edit(&self, _image: &Image, _target: &Image, _offset: usize, _guard: Guard) -> Result<(), &'static str> {
        Ok(())
    }

    /// When a step of a raw edit is written, where its guard does not tell.
    fn turn(&self, _target: &Image, _step: &Step) -> Option<Turn> {
        None
    }

    fn lock(&self, image: &Image, _analysis: &Analysis) -> Result<Plan, Refusal> {
        Err(Refusal::no_lock(image))
    }

    fn set_password(
        &self,
        image: &Image,
        _analysis: &Analysis,
        _password: Password,
        _guards_reads: bool,
    ) -> Result<Plan, Refusal> {
        Err(Refusal::no_password(image))
    }

    fn change_keys(&self, image: &Image, _change: &KeyChange) -> Result<Plan, Refusal> {
        Err(Refusal::no_keys(image))
    }

    fn clear_password(&self, image: &Image) -> Result<Plan, Refusal> {
        Err(Refusal::no_password(image))
    }
}
