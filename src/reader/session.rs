//! Reading a tag as far as a job needs, carrying a plan out, and reading it back. The same for every family.

use std::ops::Range;

use super::driver::{self, Driver};
use super::link::{Line, Link};
use super::visit::Asked;
use super::{Failure, OwnApdu, OwnCommands, Tally, Waking, atr};
use crate::field::Ranges;
use crate::tag::aes::KeySet;
use crate::tag::plan::{Job, Plan};
use crate::tag::{Analysis, Fact, FileRole, Image};

/// How much of a tag to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Message,
    /// What planning and backing up need for a message of this many bytes.
    Write(usize),
    /// What they need for a job that may write anywhere.
    WriteAnywhere,
    Everything,
}

/// The next bytes to read.
enum Wanted {
    Exactly(Ranges),
    /// Only this byte is known to matter, so one exchange brings as much after it as it can.
    From(usize),
}

pub(crate) struct Session<'a> {
    link: Link<'a>,
    driver: Box<dyn Driver>,
    image: Image,
    is_identified: bool,
    /// Bytes that the tag has refused, and that are not asked for again.
    unreadable: Ranges,
    asked: Option<Asked>,
}

impl<'a> Session<'a> {
    pub(super) fn new(link: Link<'a>, is_demo: bool) -> Self {
        let identity = &link.line.identity;
        let card = atr::classify(&identity.atr, &identity.uid);
        let (layout, driver) = driver::for_card(card, is_demo);
        let mut image = Image::new(layout, Vec::new());
        image.set_fact(Fact::Uid, &layout.family().printed_uid(&identity.uid));
        image.set_fact(Fact::Atr, &identity.atr);
        Self { link, driver, image, is_identified: false, unreadable: Ranges::default(), asked: None }
    }

    /// As printed on tags.
    pub fn uid(&self) -> &[u8] {
        self.image.fact(Fact::Uid).unwrap_or_default()
    }

    /// Whether its UID will tell this tag from others the next time it is placed.
    pub fn has_lasting_uid(&self) -> bool {
        self.link.line.identity.is_provable()
    }

    /// All that has been read, even after a failure.
    pub fn image(&self) -> &Image {
        &self.image
    }

    pub fn apdus(&self) -> usize {
        self.tally().apdus()
    }

    pub fn tally(&self) -> &Tally {
        &self.link.line.tally
    }

    pub(super) fn asked(&self) -> Option<&Asked> {
        self.asked.as_ref()
    }

    /// Only a job of one part can be run again from a capture. Reading afterwards is no part of its own.
    fn note_asked(&mut self, asked: Asked) {
        self.asked = Some(if self.asked.is_none() { asked } else { Asked::Other });
    }

    /// Keeps a password and AES keys from a tag that is known to reject them.
    pub fn withhold_password(&mut self) {
        self.link.credentials.password = None;
        self.link.credentials.aes.are_withheld = true;
    }

    /// Lets these keys be used if the tag shows their versions, as one does whose job was cut off.
    pub fn recognise_keys(&mut self, keys: KeySet) {
        self.link.credentials.aes.recognised = Some(keys);
    }

    pub fn read(&mut self, scope: Scope) -> Result<(), Failure> {
        self.asked.get_or_insert(Asked::Read(scope));
        if !self.is_identified {
            self.driver.identify(&mut self.link, &mut self.image, scope)?;
            self.is_identified = true;
        }
        while let Some(wanted) = self.wanted(scope) {
            match wanted {
                Wanted::Exactly(mut ranges) => {
                    while self.fetch_next(&mut ranges)? {
                        self.link.observer().partial(&self.image);
                    }
                }
                Wanted::From(start) => {
                    self.fetch(start..self.image.memory.len())?;
                    self.link.observer().partial(&self.image);
                }
            }
        }
        self.driver.details(&mut self.link, &mut self.image, scope)
    }

    /// The message's bytes come before all others, so that it shows first.
    fn wanted(&self, scope: Scope) -> Option<Wanted> {
        let analysis = Analysis::of(&self.image);
        let unread = self.image.memory.unknown_ranges().without(&self.unreadable);
        let unread_in = |ranges: &Ranges| {
            let ranges = ranges.within(&unread);
            (!ranges.is_empty()).then_some(Wanted::Exactly(ranges))
        };
        let unread_from = |offset: Option<usize>| offset.filter(|offset| unread.contains(*offset)).map(Wanted::From);
        if let Some(for_message) = unread_in(&analysis.message_place).or_else(|| unread_from(analysis.missing)) {
            return Some(for_message);
        }
        match (scope, &analysis.slot) {
            (Scope::Message, _) => None,

            (Scope::Write(length), Some(slot)) if !self.image.layout.family().reads_all_before_writing() => {
                let rendered = slot.render(&[]).len() + slot.header(length).len() + length;
                unread_from(analysis.follower_missing).or_else(|| unread_in(&slot.ranges.slice(0..rendered)))
            }
            _ => unread_in(&unread),
        }
    }

    /// Reads from the first unknown byte of `rest`, and takes what is dealt with out of it. False once none is left.
    fn fetch_next(&mut self, rest: &mut Ranges) -> Result<bool, Failure> {
        let Some(start) = self.image.memory.first_unknown(rest) else { return Ok(false) };
        *rest = rest.without(&(0..start).into());
        let Some(stretch) = rest.iter().next() else { return Ok(false) };
        let refused = self.fetch(stretch)?;
        *rest = rest.without(&refused);
        Ok(true)
    }

    /// Gives the bytes that were refused.
    fn fetch(&mut self, wanted: Range<usize>) -> Result<Ranges, Failure> {
        let start = wanted.start;
        let mut refused = Ranges::from(self.driver.fetch(&mut self.link, &mut self.image, wanted)?);
        // Whatever a reader answers, each round must get past one byte.
        if self.image.memory.byte(start).is_none() {
            refused = Ranges::union([&refused, &start.into()]);
        }
        self.unreadable = Ranges::union([&self.unreadable, &refused]);
        Ok(refused)
    }

    /// Reads what the job depends on, and plans it against the tag as it is now.
    pub fn plan(&mut self, job: &Job) -> Result<Plan, Failure> {
        // A mirror's filler may be longer than its placeholder.
        const MIRROR_GROWTH: usize = 2;
        let scope = match job {
            Job::Write(message, options) if !options.wipe => Scope::Write(message.len() + MIRROR_GROWTH),
            _ => Scope::WriteAnywhere,
        };
        self.note_asked(Asked::of(job));
        self.read(scope)?;
        let plan = Plan::new(&self.image, job);
        self.link.observer().planned(&self.image, plan.as_ref().map_or(&self.image, |plan| &plan.target));
        Ok(plan?)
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
        let mut done = 0;
        let Err(failure) = self.write_and_verify(plan, before_last, &mut done) else { return Ok(()) };
        Err(match failure {
            Failure::Rejected(_)
            | Failure::Mismatch(_)
            | Failure::ChangedMeanwhile(_)
            | Failure::Refused(_)
            | Failure::WrongKey(_)
            | Failure::KeyUnanswered(_)
            | Failure::KeyInDoubt(_)
            | Failure::TapNotGood
            | Failure::PasswordUnproven
            | Failure::PasswordInDoubt => failure,
            // Starting over would send the old password, which may by now be a wrong one.
            _ if plan.new_password.is_some() => Failure::PasswordInDoubt,
            cause => Failure::Interrupted { done, total: plan.write_count(), cause: Box::new(cause) },
        })
    }

    fn write_and_verify(
        &mut self,
        plan: &Plan,
        before_last: &mut dyn FnMut() -> Result<(), Failure>,
        done: &mut usize,
    ) -> Result<(), Failure> {
        self.driver.begin(&mut self.link, plan)?;
        if plan.creates_application {
            self.image = with_new_files(&plan.target);
        }
        let total = plan.write_count();
        let mut begin_next = |session: &mut Self, done: usize| {
            session.link.observer().progress(done, total);
            if done + 1 == total { before_last() } else { Ok(()) }
        };
        for setting in &plan.first_settings {
            begin_next(self, *done)?;
            self.driver.apply(&mut self.link, &mut self.image, setting)?;
            *done += 1;
        }
        for step in &plan.steps {
            begin_next(self, *done)?;
            if !self.driver.write(&mut self.link, &self.image, plan, step)? {
                return Err(Failure::Rejected(self.image.places(&step.range().into())));
            }
            self.image.memory.write(step.offset, &step.data);
            *done += 1;
        }
        self.link.observer().progress(*done, total);
        self.verify(plan)?;
        for setting in &plan.last_settings {
            begin_next(self, *done)?;
            self.driver.apply(&mut self.link, &mut self.image, setting)?;
            *done += 1;
        }
        self.driver.confirm(&mut self.link, &mut self.image, plan)
    }

    fn verify(&mut self, plan: &Plan) -> Result<(), Failure> {
        let written = plan.written();
        if let Some(offset) = self.first_mismatch(plan, &written)? {
            let place = self.image.places(&offset.into());
            return Err(if self.link.line.was_let_go {
                Failure::ChangedMeanwhile(place)
            } else {
                Failure::Mismatch(place)
            });
        }
        // The plan left alone what was right already, and while the tag was out of our hands that may have changed.
        if self.link.line.was_let_go
            && let Some(offset) = self.first_mismatch(plan, &plan.framed_message().without(&written))?
        {
            return Err(Failure::ChangedMeanwhile(self.image.places(&offset.into())));
        }
        Ok(())
    }

    /// Reads `checked` afresh, and gives the first byte that is not as planned.
    fn first_mismatch(&mut self, plan: &Plan, checked: &Ranges) -> Result<Option<usize>, Failure> {
        for offset in checked.offsets() {
            self.image.memory.set(offset, None);
        }
        // Some tags refuse a whole read for reaching past the message, so that part is asked for apart.
        let may_be_hidden = plan.may_be_hidden();
        for part in [checked.without(&may_be_hidden), checked.within(&may_be_hidden)] {
            let mut rest = self.stretches(&part);
            while self.fetch_next(&mut rest)? {}
        }
        let differs = |offset: &usize| match (self.image.memory.byte(*offset), plan.expected_byte(*offset)) {
            (_, None) => false,
            (None, Some(_)) => !may_be_hidden.contains(*offset),
            (found, expected) => found != expected,
        };
        Ok(checked.offsets().find(differs))
    }

    /// Pages that lie close together are cheaper to read in one go than one by one.
    fn stretches(&self, ranges: &Ranges) -> Ranges {
        let widest_gap = self.image.layout.family().widest_gap_read();
        let mut stretches = Ranges::default();
        for range in ranges.iter() {
            match stretches.end() {
                Some(end) if range.start - end <= widest_gap => stretches.push(end..range.end),
                _ => stretches.push(range),
            }
        }
        stretches
    }

    pub fn send_own(&mut self, apdu: &OwnApdu) -> Result<(), Failure> {
        self.note_asked(Asked::Other);
        self.link.line.send_own(apdu)
    }

    /// Forgets these bytes, and asks the tag for them.
    pub fn read_again(&mut self, ranges: &Ranges) -> Result<(), Failure> {
        self.note_asked(Asked::Other);
        for offset in ranges.offsets() {
            self.image.memory.set(offset, None);
        }
        let mut rest = ranges.clone();
        while self.fetch_next(&mut rest)? {}
        Ok(())
    }

    pub fn own_commands(&self) -> OwnCommands {
        self.driver.own_commands()
    }

    /// Asks for something harmless that the tag must refuse. `None` if it refuses nothing.
    pub fn provoke_refusal(&mut self) -> Result<Option<Waking>, Failure> {
        self.note_asked(Asked::Other);
        let Some(command) = self.driver.sure_refusal(&self.image) else { return Ok(None) };
        self.link.wake()?;
        if self.link.ask(&command.may_be_refused())?.is_answered() {
            return Ok(None);
        }
        Ok(Some(if self.link.needs_power_cycle() { Waking::PowerCycle } else { Waking::Ordinary }))
    }

    pub(super) fn line(&mut self) -> &mut Line<'a> {
        &mut self.link.line
    }
}

/// A card whose files have just been created: its CC is the target's, and the rest is not known.
fn with_new_files(target: &Image) -> Image {
    let cc = target.file(FileRole::Capabilities).unwrap_or_default();
    let mut image = target.clone();
    image.memory = target.memory.cells(cc).collect();
    image.memory.resize(target.memory.len());
    image
}
