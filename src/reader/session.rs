//! Reading a tag as far as a job needs, carrying a plan out, and reading it back. The same for every family.

use super::driver::{self, Driver};
use super::link::Link;
use super::{Failure, atr};
use crate::field::Ranges;
use crate::tag::plan::{Job, Plan};
use crate::tag::{Analysis, Fact, Image, Layout};

/// How much of a tag to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Message,
    /// What planning and backing up need for a message of this many bytes.
    Write(usize),
    Everything,
}

pub(crate) struct Session<'a> {
    link: Link<'a>,
    driver: Box<dyn Driver>,
    image: Image,
    is_identified: bool,
    /// Bytes that the tag has refused, and that are not asked for again.
    unreadable: Ranges,
}

impl<'a> Session<'a> {
    pub(super) fn new(link: Link<'a>, atr: &[u8]) -> Self {
        let (layout, driver) = driver::for_card(atr::classify(atr, &link.uid));
        let mut image = Image::new(layout, Vec::new());
        let mut uid = link.uid.clone();
        // ISO 15693 sends its UID low byte first, and it is printed the other way round.
        if layout == Layout::Type5 && uid.last() == Some(&0xe0) {
            uid.reverse();
        }
        image.set_fact(Fact::Uid, &uid);
        image.set_fact(Fact::Atr, atr);
        Self { link, driver, image, is_identified: false, unreadable: Ranges::default() }
    }

    /// As printed on tags.
    pub fn uid(&self) -> &[u8] {
        self.image.fact(Fact::Uid).unwrap_or_default()
    }

    /// All that has been read, even after a failure.
    pub fn image(&self) -> &Image {
        &self.image
    }

    pub fn apdus(&self) -> usize {
        self.link.apdus
    }

    /// Keeps a password from a tag that is known to reject it.
    pub fn withhold_password(&mut self) {
        self.link.credentials.password = None;
    }

    pub fn read(&mut self, scope: Scope) -> Result<(), Failure> {
        if !self.is_identified {
            self.driver.identify(&mut self.link, &mut self.image, scope)?;
            self.is_identified = true;
        }
        while let Some(wanted) = self.wanted(scope) {
            self.fetch(&wanted, true)?;
        }
        self.driver.details(&mut self.link, &mut self.image, scope)
    }

    /// The next bytes to read: those of the message before all others, so that it shows first.
    fn wanted(&self, scope: Scope) -> Option<Ranges> {
        let (memory, analysis) = (&self.image.memory, Analysis::of(&self.image));
        let unread = memory.unknown_ranges().without(&self.unreadable);
        let unread_in = |ranges: &Ranges| Some(ranges.within(&unread)).filter(|ranges| !ranges.is_empty());
        // Where only the next byte is known to matter, one exchange brings as much as it can.
        let next = |offset: Option<usize>| offset.filter(|offset| unread.contains(*offset)).map(Ranges::from);
        let for_message = unread_in(&analysis.message_place).or_else(|| next(analysis.missing));
        for_message.or_else(|| match (scope, &analysis.slot) {
            (Scope::Message, _) => None,
            // A Type 2 tag has its locks and its password at the far end.
            (Scope::Write(length), Some(slot)) if self.image.layout != Layout::Type2 && length != usize::MAX => {
                let rendered = slot.render(&[]).len() + slot.header(length).len() + length;
                next(analysis.follower_missing).or_else(|| unread_in(&slot.ranges.slice(0..rendered)))
            }
            _ => unread_in(&unread),
        })
    }

    fn fetch(&mut self, wanted: &Ranges, is_shown: bool) -> Result<(), Failure> {
        let mut rest = wanted.clone();
        while let Some(start) = self.image.memory.first_unknown(&rest) {
            rest = rest.without(&(0..start).into());
            let end = if wanted.len() == 1 { self.image.memory.len() } else { rest.as_slice()[0].end };
            let refused = self.driver.fetch(&mut self.link, &mut self.image, start..end)?;
            // Whatever a reader answers, each round must get past one byte.
            let stuck = start..start + usize::from(self.image.memory.byte(start).is_none());
            let refused: Ranges = [refused, stuck].into_iter().collect();
            rest = rest.without(&refused);
            self.unreadable = Ranges::union([&self.unreadable, &refused]);
            if is_shown {
                self.link.observer.partial(&self.image);
            }
        }
        Ok(())
    }

    /// Reads what the job depends on, and plans it against the tag as it is now.
    pub fn plan(&mut self, job: &Job) -> Result<Plan, Failure> {
        // A mirror's filler may be longer than its placeholder.
        self.read(Scope::Write(match job {
            Job::Write(message, options) if !options.wipe => message.len() + 2,
            _ => usize::MAX,
        }))?;
        Ok(Plan::new(&self.image, job)?)
    }

    /// Proves the password or the keys that the plan needs, without writing.
    pub fn prepare(&mut self, plan: &Plan) -> Result<(), Failure> {
        self.driver.prepare(&mut self.link, &self.image, plan)
    }

    /// Writes a prepared plan and reads it back. `before_last` runs just before the step that makes the new message count.
    pub fn carry_out(
        &mut self,
        plan: &Plan,
        before_last: &mut dyn FnMut() -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (mut done, total) = (0, plan.steps.len());
        let mut steps = || {
            self.driver.begin(&mut self.link, plan)?;
            if plan.creates_application {
                self.image = plan.target.clone();
                self.image.memory = plan.target.memory.cells(0..plan.target.files[0].len).collect();
                self.image.memory.resize(plan.target.memory.len());
            }
            for step in &plan.steps {
                if done + 1 == total {
                    before_last()?;
                }
                self.link.observer.progress(done, total);
                if !self.driver.write(&mut self.link, &self.image, step)? {
                    return Err(Failure::Rejected(self.image.places(&step.range().into())));
                }
                self.image.memory.write(step.offset, &step.data);
                done += 1;
            }
            self.link.observer.progress(total, total);
            self.driver.finish(&mut self.link, plan)?;
            self.verify(plan)
        };
        steps().map_err(|failure| match failure {
            Failure::Rejected(_) | Failure::Mismatch(_) | Failure::Refused(_) => failure,
            // Starting over would send the old password, which may by now be a wrong one.
            _ if plan.new_password.is_some() => Failure::PasswordInDoubt,
            cause => Failure::Interrupted { done, total, cause: Box::new(cause) },
        })
    }

    fn verify(&mut self, plan: &Plan) -> Result<(), Failure> {
        let written = plan.written();
        written.offsets().for_each(|offset| self.image.memory.set(offset, None));
        // Pages that lie close together are cheaper to read in one go than one by one.
        let mut stretches = Ranges::default();
        for range in written.iter() {
            let is_near =
                self.image.layout == Layout::Type2 && stretches.end().is_some_and(|end| range.start - end <= 64);
            stretches.push(if is_near { stretches.end().unwrap_or(0) } else { range.start }..range.end);
        }
        self.fetch(&stretches, false)?;
        let differs = |offset: &usize| self.image.memory.byte(*offset) != plan.target.memory.byte(*offset);
        let first = written.without(&plan.unverifiable).offsets().find(differs);
        first.map_or(Ok(()), |offset| Err(Failure::Mismatch(self.image.places(&offset.into()))))
    }

    pub(super) fn close(mut self) {
        self.link.close();
    }
}
