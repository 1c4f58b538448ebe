//! Type 2: GET_VERSION and FAST_READ where the reader passes them on, and careful probing where it does not.

use std::fmt::Display;
use std::ops::Range;

use super::{Driver, NOTHING};
use crate::reader::link::Link;
use crate::reader::native::Protocol;
use crate::reader::trace::Secret;
use crate::reader::{Failure, Scope};
use crate::tag::chip::{CHIPS, Config};
use crate::tag::layout::type2::{CC, PAGE, REACHABLE_END, USER_START};
use crate::tag::layout::type2_config::{ACCESS, COUNTER_ON, COUNTER_PROTECTED};
use crate::tag::plan::{Password, Plan, Step};
use crate::tag::{Analysis, Chip, Fact, Image, recognise};

/// The largest FAST_READ that is known to be used with real readers.
const PAGES_PER_FAST_READ: usize = 32;
/// An Ultralight C's key pages cannot be read.
const ULTRALIGHT_C_READABLE: usize = 44 * PAGE;

#[derive(Default)]
pub(super) struct Type2 {
    reads_fast: bool,
    /// A password that the tag has accepted, and that may therefore be sent again after a reselect.
    proven: Option<Password>,
}

impl Type2 {
    /// A native command whose answer must have `length` bytes.
    fn ask(
        link: &mut Link<'_>,
        meaning: impl Display,
        secret: Secret,
        frame: &[u8],
        length: usize,
    ) -> Result<Option<Vec<u8>>, Failure> {
        let answer = link.native(meaning, secret, Protocol::TypeA, frame)?;
        if link.has_native() { link.or_reselect(answer.filter(|answer| answer.len() == length)) } else { Ok(None) }
    }

    fn authenticate(&mut self, link: &mut Link<'_>, password: Password) -> Result<(), Failure> {
        let frame = [&[0x1b], &password.0[..]].concat();
        match Self::ask(link, "PWD_AUTH", Secret::Both(PAGE), &frame, 2) {
            Ok(Some(_)) => (self.proven, link.is_unlocked) = (Some(password), true),
            Ok(None) if link.has_native() => return Err(Failure::WrongPassword),
            Ok(None) => return Err(Failure::Unable("send a password to a tag")),
            // Some readers report a tag that fell silent as gone. The try is spent, and must not be repeated unasked.
            Err(Failure::TagGone | Failure::Reset) if self.proven.is_none() => return Err(Failure::WrongPassword),
            Err(failure) => return Err(failure),
        }
        Ok(())
    }

    fn stay_unlocked(&mut self, link: &mut Link<'_>) -> Result<(), Failure> {
        self.proven.filter(|_| !link.is_unlocked).map_or(Ok(()), |password| self.authenticate(link, password))
    }

    /// Four pages, or as many as the reader gives. Past the last readable page they wrap round to page 0.
    fn read(&mut self, link: &mut Link<'_>, page: usize) -> Result<Option<Vec<u8>>, Failure> {
        self.stay_unlocked(link)?;
        if link.open_session.is_some() {
            return Self::ask(link, format_args!("READ page {page}"), Secret::None, &[0x30, page as u8], 4 * PAGE);
        }
        Ok(link.read_binary("page", page, 16, Secret::None)?.filter(|data| data.len().is_multiple_of(PAGE)))
    }

    /// Reads `pages` until one is refused or `confirmed` says stop. Because reads wrap, a page's data counts
    /// only once a read that starts at it, or after it, has succeeded.
    fn walk(
        &mut self,
        link: &mut Link<'_>,
        pages: Range<usize>,
        mut confirmed: impl FnMut(&mut Link<'_>, &[u8]) -> bool,
    ) -> Result<(), Failure> {
        let (mut data, mut good, mut next) = (Vec::new(), pages.start, pages.start);
        let (mut refused, mut doubted) = (None, None);
        while good < pages.end {
            match self.read(link, next)? {
                Some(read) => {
                    data.truncate((next - pages.start) * PAGE);
                    data.extend(read);
                    good = next + 1;
                    refused = refused.filter(|refused| *refused >= good);
                    if !confirmed(link, &data[..(good - pages.start) * PAGE]) {
                        break;
                    }
                }
                // One lost frame must not pass for the end of memory, so the end is asked for twice.
                None if next == good && doubted == Some(next) => break,
                None => (refused, doubted) = (Some(next), Some(next)),
            }
            next = refused.map_or((pages.start + data.len() / PAGE).min(pages.end - 1), |refused| {
                refused.saturating_sub(1).max(good)
            });
        }
        Ok(())
    }

    /// Finds the size by reading until the tag refuses, because neither the ATR nor the CC can be trusted for it.
    fn probe(&mut self, link: &mut Link<'_>, image: &mut Image, scope: Scope) -> Result<(), Failure> {
        let mut is_whole = true;
        self.walk(link, 0..REACHABLE_END / PAGE, |link, data| {
            image.memory = data.to_vec().into();
            link.observer.partial(image);
            is_whole = scope != Scope::Message || Analysis::of(image).missing.is_some();
            is_whole
        })?;
        let bytes = image.memory.zero_filled();
        if bytes.len() == REACHABLE_END {
            // Some compatible chips never refuse, and show their memory over and over instead.
            let repeat = (16 * PAGE..REACHABLE_END).step_by(PAGE).find(|at| bytes[*at..].starts_with(&bytes[..CC]));
            image.memory.resize(repeat.unwrap_or(REACHABLE_END));
        }
        if !is_whole {
            // What was left unread has a size that is not known; one unknown page says that there is more.
            image.memory.resize(image.memory.len() + PAGE);
            return Ok(());
        }
        let readable = image.memory.len();
        if readable == ULTRALIGHT_C_READABLE {
            image.memory.resize(48 * PAGE);
        }
        image.chip = recognise::type2_by_size(image)
            .filter(|chip| image.fact(Fact::Version).is_none() && !may_be_larger(image, chip));
        if image.chip.is_none() {
            image.memory.resize(readable);
        }
        Ok(())
    }
}

/// A larger chip whose password hides its end looks like a small one, but has the larger one's CC or Lock Control TLV.
fn may_be_larger(image: &Image, chip: &Chip) -> bool {
    let is_formatted_as = |chip: &Chip| {
        chip.type2().is_some_and(|spec| {
            image.memory.byte(CC + 2) == Some(spec.cc_size)
                && image.memory.get(USER_START..USER_START + spec.lead.len()) == Some(spec.lead)
        })
    };
    let is_own_cc = chip.type2().map(|spec| spec.cc_size) == image.memory.byte(CC + 2);
    let mut larger = CHIPS.iter().filter(|other| other.size > chip.size && is_formatted_as(other));
    // Where the CC is the small chip's too, only a password could be hiding anything.
    !is_formatted_as(chip)
        && larger.any(|other| {
            !is_own_cc || (other.password_config().is_some() && chip.password_config().is_none() && chip.size > 64)
        })
}

impl Driver for Type2 {
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, scope: Scope) -> Result<(), Failure> {
        let version = Self::ask(link, "GET_VERSION", Secret::None, &[0x60], 8)?.unwrap_or_default();
        image.set_fact(Fact::Version, &version);
        let Some(chip) = Chip::with_version(&version) else { return self.probe(link, image, scope) };
        (image.chip, self.reads_fast) = (Some(chip), true);
        image.memory.resize(chip.size);
        Ok(())
    }

    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        // The header comes with the first read, whatever that is for.
        let first = if wanted.start == CC { 0 } else { wanted.start / PAGE };
        let pages = first..wanted.end.min(REACHABLE_END).div_ceil(PAGE).min(first + PAGES_PER_FAST_READ);
        if pages.is_empty() {
            return Ok(wanted);
        }
        if self.reads_fast {
            let (frame, last) = ([0x3a, first as u8, (pages.end - 1) as u8], pages.end - 1);
            loop {
                self.stay_unlocked(link)?;
                if let Some(data) = Self::ask(
                    link,
                    format_args!("FAST_READ pages {first}-{last}"),
                    Secret::None,
                    &frame,
                    pages.len() * PAGE,
                )? {
                    image.memory.write(first * PAGE, &data);
                    return Ok(NOTHING);
                }
                // The password is sent only where the tag turns out to need one.
                match link.credentials.password.filter(|_| self.proven.is_none()) {
                    Some(password) => self.authenticate(link, password)?,
                    None => break,
                }
            }
        }
        let mut end = first * PAGE;
        self.walk(link, pages.clone(), |_, data| {
            image.memory.write(first * PAGE, data);
            end = first * PAGE + data.len();
            true
        })?;
        // Where plain reads get all that FAST_READ did not, the chip is a compatible one that lacks it.
        self.reads_fast &= end < pages.end * PAGE;
        Ok(if end < pages.end * PAGE { end..image.memory.len() } else { NOTHING })
    }

    fn details(&mut self, link: &mut Link<'_>, image: &mut Image, scope: Scope) -> Result<(), Failure> {
        let is_asked = |chip: &&Chip| {
            scope == Scope::Everything
                && image.fact(Fact::Version).is_some()
                && chip.type2().is_some_and(|spec| spec.config != Config::I2c)
        };
        let Some(chip) = image.chip.filter(is_asked) else { return Ok(()) };
        let access = chip.password_config().and_then(|at| image.memory.byte(at + ACCESS)).unwrap_or(0);
        let has_counter = access & COUNTER_ON != 0 && (access & COUNTER_PROTECTED == 0 || link.is_unlocked);
        let is_ev1 = chip.type2().and_then(|spec| spec.version).is_some_and(|version| version[0] == 3);
        for (number, (fact, _)) in
            (0..).zip(Fact::COUNTERS).filter(|(number, _)| is_ev1 || (has_counter && *number == 2))
        {
            image.set_fact(fact, &Self::ask(link, "READ_CNT", Secret::None, &[0x39, number], 3)?.unwrap_or_default());
        }
        image.set_stated_fact(
            Fact::Signature,
            &Self::ask(link, "READ_SIG", Secret::None, &[0x3c, 0], 32)?.unwrap_or_default(),
        );
        Ok(())
    }

    fn prepare(&mut self, link: &mut Link<'_>, _: &Image, plan: &Plan) -> Result<(), Failure> {
        // A password set through a reader that cannot send one could not be checked, nor cleared again.
        if !link.has_native() && (plan.needs_password || plan.new_password.is_some()) {
            return Err(Failure::Unable("send a password to a tag"));
        }
        if plan.needs_password && self.proven.is_none() {
            self.authenticate(link, link.credentials.password.ok_or(Failure::PasswordNeeded)?)?;
        }
        Ok(())
    }

    fn write(&mut self, link: &mut Link<'_>, image: &Image, step: &Step) -> Result<bool, Failure> {
        self.stay_unlocked(link)?;
        let page = step.offset / PAGE;
        let is_secret = image.chip.and_then(Chip::password_config).is_some_and(|at| step.offset >= at + 2 * PAGE);
        let secret = if is_secret { Secret::Sent(PAGE) } else { Secret::None };
        if link.open_session.is_none() {
            return link.update_binary("page", page, &step.data, secret);
        }
        // Leaving the session would drop the password.
        let frame = [&[0xa2, page as u8], &step.data[..]].concat();
        Ok(Self::ask(link, format_args!("WRITE page {page}"), secret, &frame, 1)?
            .is_some_and(|answer| answer[0] & 15 == 0x0a))
    }

    fn finish(&mut self, link: &mut Link<'_>, plan: &Plan) -> Result<(), Failure> {
        // A password cannot be read back, so it is verified by using it.
        let Some(password) = plan.new_password else {
            // Once it is cleared, the old password would count as a wrong one.
            self.proven = self.proven.filter(|_| !Analysis::of(&plan.target).protected.is_empty());
            return Ok(());
        };
        link.reselect()?;
        self.proven = Some(password);
        self.authenticate(link, password).map_err(|failure| match failure {
            Failure::WrongPassword => Failure::Mismatch("the password".into()),
            failure => failure,
        })
    }
}
