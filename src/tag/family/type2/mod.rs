//! Type 2 (NTAG, Ultralight): four-byte pages, with the UID, lock bits and CC in the first four.

mod chips;
pub(crate) mod config;
mod decode;
mod factory;
mod header;
mod identify;
mod locks;
mod mirror;
mod plan;
mod protect;
mod spec;

pub(in crate::tag) use self::chips::CHIPS;
pub(crate) use self::header::{check_bytes_hold, has_i2c_header};
pub(crate) use self::identify::{chip_by_size, first_page_of};
pub(crate) use self::mirror::active_mirror;
pub(crate) use self::spec::{Clue, Config, DynamicLock, Mirroring, Spec};
use super::Family;
use crate::field::{Field, Ranges};
use crate::ndef::template::Mirrored;
use crate::tag::factory::Serial;
use crate::tag::originality::{NTAG21X, Signer, ULTRALIGHT_EV1};
use crate::tag::plan::order::Turn;
use crate::tag::plan::{Password, Plan, Refusal, Step, WriteOptions};
use crate::tag::recognise::{Evidence, Sample};
use crate::tag::survey::Survey;
use crate::tag::{Analysis, Chip, Guard, Image, Slot};

pub(crate) const PAGE: usize = 4;
pub(crate) const STATIC_LOCK: usize = 10;
pub(crate) const CC: usize = 12;
pub(crate) const USER_START: usize = 16;
/// Pages from 256 on need a sector select, which PC/SC readers do not pass on reliably.
pub(crate) const REACHABLE_END: usize = 256 * PAGE;
/// The pages before this have their lock bits in the header.
pub(crate) const STATIC_END: usize = 16 * PAGE;
/// The size byte of the CC, which counts in [`CC_SIZE_UNIT`]s.
const CC_SIZE: usize = CC + 2;
const CC_SIZE_UNIT: usize = 8;

fn spec(image: &Image) -> Option<&'static Spec> {
    image.chip?.type2()
}

/// The bytes of user memory that a CC with this size byte declares.
fn declared_size(size: u8) -> usize {
    usize::from(size) * CC_SIZE_UNIT
}

/// Where user memory ends at the latest. An unknown chip that is larger than an Ultralight keeps at least five pages
/// for itself, and may keep many more, so this is never a reason to write anywhere.
pub(crate) fn user_end(image: &Image) -> usize {
    if let Some(spec) = spec(image) {
        return spec.user_end * PAGE;
    }
    let len = image.memory.len();
    let before_own_pages = len.saturating_sub(5 * PAGE);
    before_own_pages.max(STATIC_END.min(len))
}

pub(in crate::tag) struct Type2;

impl Family for Type2 {
    fn key(&self) -> &'static str {
        "type2"
    }

    fn name(&self) -> &'static str {
        "Type 2 tag"
    }

    fn unit(&self) -> usize {
        PAGE
    }

    fn unit_name(&self) -> Option<&'static str> {
        Some("page")
    }

    fn is_writable(&self) -> bool {
        true
    }

    fn stored_uid(&self, image: &Image) -> Option<Vec<u8>> {
        header::uid_ranges(image).offsets().map(|offset| image.memory.byte(offset)).collect()
    }

    fn evidence(&self, sample: &Sample<'_>) -> Option<Evidence> {
        identify::evidence(sample)
    }

    fn find_chip(&self, image: &Image) -> Option<&'static Chip> {
        identify::chip(image)
    }

    fn chip_in_excerpt(&self, image: &Image) -> Option<&'static Chip> {
        identify::chip_in_excerpt(image)
    }

    fn is_told_by_size(&self, chip: &Chip) -> bool {
        chip.type2().is_some_and(|spec| spec.clue == Clue::Size)
    }

    fn decode(&self, survey: &mut Survey<'_>) {
        decode::decode(survey);
    }

    fn explain_version(&self, version: &[u8]) -> Vec<Field> {
        decode::version_fields(version)
    }

    /// The last pages of a chip that is not known.
    fn possible_secrets(&self, image: &Image, guarded: &Ranges) -> Ranges {
        const FEWEST_PAGES: usize = 41;
        let is_whole = image.memory.len() >= FEWEST_PAGES * image.unit;
        if image.chip.is_some() || !is_whole {
            return Ranges::default();
        }
        let tail = guarded.within(&(STATIC_END..image.memory.len()).into());
        let holds_something = |offset: &usize| image.memory.byte(*offset).is_some_and(|byte| byte != 0);
        Ranges::of_offsets(tail.offsets().filter(holds_something))
    }

    fn signer(&self, chip: &Chip) -> Option<Signer> {
        match chip.type2()?.config {
            Config::Password(Mirroring::None) => Some(ULTRALIGHT_EV1),
            Config::Password(Mirroring::Uid | Mirroring::UidAndCounter) => Some(NTAG21X),
            _ => None,
        }
    }

    fn manufacture(&self, image: &mut Image, chip: &Chip, serial: Serial) {
        if let Some(spec) = chip.type2() {
            factory::manufacture(image, spec, serial);
        }
    }

    fn implied_version(&self, chip: &Chip) -> Option<Vec<u8>> {
        chip.type2()?.version_answer()
    }

    fn format(&self, image: &mut Image) -> Result<(), &'static str> {
        factory::format(image)
    }

    /// The locks and the password are at the far end.
    fn reads_all_before_writing(&self) -> bool {
        true
    }

    fn widest_gap_read(&self) -> usize {
        16 * PAGE
    }

    fn reachable(&self, ranges: &Ranges) -> Ranges {
        ranges.below(REACHABLE_END)
    }

    fn must_read(&self, image: &Image, offset: usize) -> bool {
        offset < image.memory.len().min(REACHABLE_END)
    }

    fn unread(&self, image: &Image, place: String) -> Refusal {
        if self.has_foreign_key(image) { Refusal::KeyGuarded(place) } else { Refusal::Hidden(place) }
    }

    fn check_reach(&self, image: &Image, written: &Ranges) -> Result<(), Refusal> {
        plan::check_reach(image, written)
    }

    fn has_foreign_key(&self, image: &Image) -> bool {
        spec(image).is_some_and(|spec| !spec.takes_password())
    }

    fn configure_mirror(
        &self,
        target: &mut Image,
        slot: &Slot,
        wanted: Option<&Mirrored>,
        options: WriteOptions,
    ) -> Result<Vec<Step>, Refusal> {
        mirror::configure(target, slot, wanted, options)
    }

    fn finish_write(&self, plan: &mut Plan, image: &Image, _: &Slot) -> Result<(), Refusal> {
        mirror::advise(plan);
        plan::try_last_page_first(plan, image)
    }

    fn check_edit(&self, image: &Image, target: &Image, offset: usize, guard: Guard) -> Result<(), &'static str> {
        plan::check_edit(image, target, offset, guard)
    }

    fn turn(&self, target: &Image, step: &Step) -> Option<Turn> {
        plan::turn(target, step)
    }

    fn lock(&self, image: &Image, analysis: &Analysis) -> Result<Plan, Refusal> {
        protect::lock(image, analysis)
    }

    fn set_password(
        &self,
        image: &Image,
        analysis: &Analysis,
        password: Password,
        guards_reads: bool,
    ) -> Result<Plan, Refusal> {
        protect::set_password(image, analysis, password, guards_reads)
    }

    fn clear_password(&self, image: &Image) -> Result<Plan, Refusal> {
        protect::clear_password(image)
    }
}
