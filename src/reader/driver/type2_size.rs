//! Finding where a Type 2 tag's memory ends by reading it, because neither the ATR nor the CC can be trusted for that.

use std::ops::Range;

use crate::reader::link::{Command, Link, Outcome, Status};
use crate::reader::{Failure, Remark, Scope};
use crate::tag::chip::CHIPS;
use crate::tag::family::type2::config::{AUTH0, NO_PAGE, PWD};
use crate::tag::family::type2::{self, CC, PAGE, REACHABLE_END, STATIC_END, USER_START};
use crate::tag::{Analysis, Chip, Fact, Image};

/// An Ultralight C's key pages cannot be read.
const ULTRALIGHT_C_READABLE: usize = 44 * PAGE;
const ULTRALIGHT_C_SIZE: usize = 48 * PAGE;
/// What a reader says of a page that it holds not to exist, without asking the tag.
pub(super) const NO_SUCH_BLOCK: Status = [0x6a, 0x82];

#[derive(Clone, Copy, PartialEq, Eq)]
struct Refused {
    page: usize,
    /// What the reader said of it.
    status: Option<Status>,
}

/// Reads pages until one is refused. Because reads wrap, a page's data counts only once a read that starts at it,
/// or after it, has succeeded.
pub(super) struct Walk {
    pages: Range<usize>,
    data: Vec<u8>,
    /// The pages before this one are confirmed.
    reached: usize,
    /// The lowest page that has been refused.
    refused: Option<Refused>,
    page_zero: Option<[u8; PAGE]>,
}

impl Walk {
    pub fn new(pages: Range<usize>, page_zero: Option<[u8; PAGE]>) -> Self {
        Self { reached: pages.start, pages, data: Vec::new(), refused: None, page_zero }
    }

    pub fn reached(&self) -> usize {
        self.reached
    }

    pub fn confirmed(&self) -> &[u8] {
        &self.data[..(self.reached - self.pages.start) * PAGE]
    }

    /// The unconfirmed page that shows page 0 again, which is how a tag's end looks from before it.
    fn wrap(&self) -> Option<usize> {
        let page_zero = self.page_zero?;
        let mut unconfirmed = self.data[self.confirmed().len()..].chunks(PAGE);
        unconfirmed.position(|page| page == page_zero).map(|index| self.reached + index)
    }

    fn refused_page(&self) -> Option<usize> {
        self.refused.map(|refused| refused.page)
    }

    fn next_page(&self) -> usize {
        let likely_end = [self.wrap(), self.refused_page()].into_iter().flatten().min();
        let next = match likely_end {
            Some(likely_end) => likely_end.saturating_sub(1),
            None => self.pages.start + self.data.len() / PAGE,
        };
        next.clamp(self.reached, self.pages.end - 1)
    }

    /// Reads on until more is confirmed. False at the end.
    pub fn step(&mut self, link: &mut Link<'_>, read: impl Fn(usize) -> Command) -> Result<bool, Failure> {
        while self.reached < self.pages.end {
            let page = self.next_page();
            let wraps_here = self.wrap() == Some(page);
            if wraps_here && self.refused_page() == Some(page) {
                break;
            }
            // A refusal is believed readily where it only narrows the search, or where a wrap foretold it.
            let is_decisive = page == self.reached;
            let command = if is_decisive && !wraps_here { read(page) } else { read(page).may_be_refused() };
            match link.ask(&command)? {
                Outcome::Answered(data) => {
                    self.accept(page, &data);
                    return Ok(true);
                }
                Outcome::Refused(status) => self.refused = Some(Refused { page, status }),
                Outcome::Unsupported | Outcome::Unanswered => self.refused = Some(Refused { page, status: None }),
            }
            if is_decisive {
                break;
            }
        }
        Ok(false)
    }

    fn accept(&mut self, page: usize, data: &[u8]) {
        self.data.truncate((page - self.pages.start) * PAGE);
        self.data.extend(data);
        self.reached = page + 1;
        if self.refused_page().is_some_and(|refused| refused <= page) {
            self.refused = None;
        }
        if page == 0 {
            self.page_zero = data.first_chunk().copied();
        }
    }

    /// Whether the walk ended on the reader's word alone.
    fn may_end_at_readers_limit(&self) -> bool {
        let by_reader = Refused { page: self.reached, status: Some(NO_SUCH_BLOCK) };
        self.refused == Some(by_reader) && self.wrap() != Some(self.reached)
    }
}

/// Whether the reader could put GET_VERSION to the tag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    Asked,
    NotAsked,
}

/// Reads all that the tag gives, and names the chip if that is evidence enough.
pub(super) fn probe(
    link: &mut Link<'_>,
    image: &mut Image,
    scope: Scope,
    version: Version,
    read: impl Fn(usize) -> Command,
) -> Result<(), Failure> {
    let mut walk = Walk::new(0..REACHABLE_END / PAGE, None);
    while walk.step(link, &read)? {
        image.memory = walk.confirmed().to_vec().into();
        link.observer().partial(image);
        if scope == Scope::Message && Analysis::of(image).missing.is_none() {
            // What is left unread has a size that is not known; one unknown page says that there is more.
            image.memory.resize(image.memory.len() + PAGE);
            return Ok(());
        }
    }
    trim_repeats(image);
    let chip = chip_of_this_size(image, version);
    // A reader that stops at a page takes the tag for a smaller chip. Only the tag's own CC can speak against that.
    let is_borne_out = chip.is_some_and(|chip| chip.size > STATIC_END && has_cc_of(image, chip));
    if walk.may_end_at_readers_limit() && !is_borne_out {
        link.observer().remark(Remark::ReaderStopsAt(walk.reached()));
    } else if let Some(chip) = chip {
        image.chip = Some(chip);
        image.memory.resize(chip.size);
    }
    Ok(())
}

/// Some compatible chips never refuse, and show their memory over and over instead.
fn trim_repeats(image: &mut Image) {
    let bytes = image.memory.zero_filled();
    if bytes.len() == REACHABLE_END
        && let Some(repeat) =
            (STATIC_END..REACHABLE_END).step_by(PAGE).find(|at| bytes[*at..].starts_with(&bytes[..CC]))
    {
        image.memory.resize(repeat);
    }
}

fn chip_of_this_size(image: &Image, version: Version) -> Option<&'static Chip> {
    if image.fact(Fact::Version).is_some() {
        return None;
    }
    let mut whole = image.clone();
    if whole.memory.len() == ULTRALIGHT_C_READABLE {
        whole.memory.resize(ULTRALIGHT_C_SIZE);
    }
    let chip = type2::chip_by_size(&whole)?;
    let is_borne_out = match (chip.type2()?.version, version) {
        (None, _) => true,
        // A tag that refuses GET_VERSION is at most a copy of a chip that has it.
        (Some(_), Version::Asked) => has_cc_of(image, chip),
        (Some(_), Version::NotAsked) => has_cc_of(image, chip) || has_factory_settings_of(image, chip),
    };
    (is_borne_out && !may_be_larger(image, chip)).then_some(chip)
}

/// Whether the last pages read as this chip's do while no password is set.
fn has_factory_settings_of(image: &Image, chip: &Chip) -> bool {
    let Some(config) = chip.password_config() else { return false };
    image.memory.byte(config + AUTH0) == Some(NO_PAGE) && image.memory.array(config + PWD) == Some([0; PAGE])
}

fn has_cc_of(image: &Image, chip: &Chip) -> bool {
    chip.type2().is_some_and(|spec| image.memory.byte(CC + 2) == Some(spec.cc_size))
}

fn is_formatted_as(image: &Image, chip: &Chip) -> bool {
    let lead = chip.type2().map_or(&[][..], |spec| spec.lead);
    has_cc_of(image, chip) && image.memory.get(USER_START..USER_START + lead.len()) == Some(lead)
}

/// A larger chip whose password hides its end looks like a small one, but has the larger one's CC or Lock Control TLV.
fn may_be_larger(image: &Image, chip: &Chip) -> bool {
    if is_formatted_as(image, chip) {
        return false;
    }
    let mut larger = CHIPS.iter().filter(|other| other.size > chip.size && is_formatted_as(image, other));
    if !has_cc_of(image, chip) {
        return larger.next().is_some();
    }
    // Where the CC is the small chip's too, only a password could be hiding anything.
    chip.password_config().is_none() && chip.size > STATIC_END && larger.any(|other| other.password_config().is_some())
}
