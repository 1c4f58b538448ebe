//! The one place that recovers. A driver says what it wants and what must hold first; on any doubt the link wakes
//! the tag, proves that it is the same one, restores that state and asks again.

mod command;
mod line;
mod reply;

pub(super) use self::command::{Command, Look};
use self::command::{Expectation, Repeat};
pub(super) use self::line::{Line, is_random_uid};
pub(super) use self::reply::{Envelope, OK, Reply, Status};
use super::dialect::Dialect;
use super::transport::Wake;
use super::{Credentials, Failure, Observer};

/// How often a refusal is heard before it counts.
const REFUSALS: usize = 2;
/// The same for a silence that is a surprise, or on a link that has lost frames before.
const DOUBTED_SILENCES: usize = 6;
const MOST_ATTEMPTS: usize = 18;

/// How a command ended, short of the tag being gone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Answered(Vec<u8>),
    /// Confirmed, with the last status that came with it.
    Refused(Option<Status>),
    /// The reader has no such command.
    Unsupported,
    /// A command that may be sent only once got no answer. It may have been refused, lost, or carried out.
    Unanswered,
}

impl Outcome {
    pub fn answer(self) -> Option<Vec<u8>> {
        if let Self::Answered(answer) = self { Some(answer) } else { None }
    }

    pub fn is_answered(&self) -> bool {
        matches!(self, Self::Answered(_))
    }
}

pub(super) struct Link<'a> {
    pub line: Line<'a>,
    pub credentials: Credentials,
    /// What the reader's name suggests.
    pub dialect: &'static Dialect,
    /// The chain of APDUs whose effect the tag still remembers.
    in_force: Vec<Vec<u8>>,
    /// A harmless command that the tag answers whenever it is awake. The reader may give the UID from memory.
    witness: Option<Command>,
    /// What wakes a silent tag on this reader, as far as is known.
    wake: Wake,
    has_lost_frames: bool,
    /// The key that this job has put into the reader's lasting memory.
    stored_key: Option<Vec<u8>>,
}

impl<'a> Link<'a> {
    pub fn new(line: Line<'a>, dialect: &'static Dialect, credentials: Credentials) -> Self {
        Self {
            line,
            credentials,
            dialect,
            in_force: Vec::new(),
            witness: None,
            wake: Wake::Reset,
            has_lost_frames: false,
            stored_key: None,
        }
    }

    pub fn observer(&mut self) -> &mut dyn Observer {
        self.line.observer
    }

    pub fn set_witness(&mut self, witness: Command) {
        self.witness = Some(witness);
    }

    pub fn has_witness(&self) -> bool {
        self.witness.is_some()
    }

    /// Whether a reset has been seen to leave the tag silent.
    pub fn needs_power_cycle(&self) -> bool {
        self.wake == Wake::PowerCycle
    }

    pub fn clear_witness(&mut self) {
        self.witness = None;
    }

    /// Gets a command through. An error means that the tag is gone, or that the link is too weak to tell anything.
    pub fn ask(&mut self, command: &Command) -> Result<Outcome, Failure> {
        let start = self.line.now();
        loop {
            match self.attempt(command) {
                // Some readers do not notice that a tag has left, and it may yet come back.
                Err(Failure::WeakLink) if command.may_be_repeated() && self.line.waits_on(start) => {}
                result => return result,
            }
        }
    }

    fn attempt(&mut self, command: &Command) -> Result<Outcome, Failure> {
        let mut refusals = 0;
        let mut silences = 0;
        let mut has_witnessed = false;
        let mut intruder = None;
        for attempt in 0..MOST_ATTEMPTS {
            if let Some(obstacle) = self.prepare_for(command)? {
                return Ok(obstacle);
            }
            let reply = match self.send(command) {
                Ok(reply) => reply,
                // Another program got in between, which says nothing about the command.
                Err(failure @ (Failure::Reset | Failure::Busy)) if matches!(command.repeat, Repeat::Freely) => {
                    self.reselect(Wake::Join)?;
                    intruder = Some(failure);
                    continue;
                }
                Err(failure) if failure.may_pass() => Reply::SILENCE,
                Err(failure) => return Err(failure),
            };
            match reply {
                Reply::Answer(answer) => {
                    self.has_lost_frames |= attempt > 0;
                    return Ok(Outcome::Answered(answer));
                }
                Reply::Unknown => return Ok(Outcome::Unsupported),
                Reply::Refusal(status) => {
                    refusals += 1;
                    if refusals == REFUSALS || matches!(command.repeat, Repeat::Never) {
                        return Ok(Outcome::Refused(Some(status)));
                    }
                    self.doubt_refusal(command)?;
                }
                Reply::Silence(status) => {
                    if let Some(outcome) = self.recover_from_silence(command)? {
                        return Ok(outcome);
                    }
                    if has_witnessed {
                        return Ok(Outcome::Refused(status));
                    }
                    silences += 1;
                    // The witness comes before the last try, so that no one run of lost frames looks like a refusal.
                    if command.envelope.refuses_by_silence() && silences + 1 >= self.silences_to_refuse(command) {
                        has_witnessed = self.is_awake()?;
                        silences = 0;
                    }
                }
            }
        }
        Err(intruder.unwrap_or(if self.line.has_answered { Failure::WeakLink } else { Failure::Mute }))
    }

    /// Runs commands that count only together, such as an authentication and what it is for. `talk` gives `None` where
    /// it was broken off, and is then begun again on a tag that has been selected afresh.
    pub fn converse<T>(&mut self, mut talk: impl FnMut(&mut Self) -> Result<Option<T>, Failure>) -> Result<T, Failure> {
        for _ in 0..DOUBTED_SILENCES {
            if let Some(outcome) = talk(self)? {
                return Ok(outcome);
            }
            self.wake()?;
        }
        Err(Failure::WeakLink)
    }

    /// Brings a command's effect into force, unless it is already, in which case its answer is empty.
    pub fn establish(&mut self, command: &Command) -> Result<Outcome, Failure> {
        let chain = command.chain();
        if self.in_force.starts_with(&chain) {
            return Ok(Outcome::Answered(Vec::new()));
        }
        let outcome = self.ask(command)?;
        self.in_force = if outcome.is_answered() { chain } else { Vec::new() };
        Ok(outcome)
    }

    /// For after a write that changes what the tag's state is worth, such as a sector's keys.
    pub fn forget_state(&mut self) {
        self.in_force.clear();
    }

    /// Selects the tag afresh, which drops all its state.
    pub fn wake(&mut self) -> Result<(), Failure> {
        // With no witness, a reset that did nothing could not be told from a tag that refuses everything.
        let wake = if self.witness.is_some() { self.wake } else { Wake::PowerCycle };
        self.reselect(wake)
    }

    fn reselect(&mut self, wake: Wake) -> Result<(), Failure> {
        self.in_force.clear();
        self.line.reselect(wake)
    }

    /// Makes all hold that the command needs. Gives the outcome of a need that was turned down.
    fn prepare_for(&mut self, command: &Command) -> Result<Option<Outcome>, Failure> {
        self.line.check_cancelled()?;
        if self.line.is_in_session() && !command.envelope.is_in_session() {
            self.reselect(self.wake)?;
        }
        let Some(need) = &command.need else { return Ok(None) };
        let outcome = self.establish(need)?;
        Ok(if outcome.is_answered() { None } else { Some(outcome) })
    }

    fn send(&mut self, command: &Command) -> Result<Reply, Failure> {
        if command.envelope != Envelope::KeyStore {
            return self.line.send(command);
        }
        if self.stored_key.as_ref() == Some(&command.apdu) {
            return Ok(Reply::Answer(Vec::new()));
        }
        self.stored_key = None;
        let reply = self.line.send(command)?;
        if matches!(reply, Reply::Answer(_)) {
            self.stored_key = Some(command.apdu.clone());
        }
        Ok(reply)
    }

    /// A card may have lost its state unnoticed, and some readers refuse in the name of one that has left.
    fn doubt_refusal(&mut self, command: &Command) -> Result<(), Failure> {
        if command.envelope != Envelope::Card {
            return Ok(());
        }
        self.in_force.clear();
        if self.line.is_still_there() { Ok(()) } else { self.wake() }
    }

    /// Wakes the tag. Gives an outcome where the command is not to be sent again.
    fn recover_from_silence(&mut self, command: &Command) -> Result<Option<Outcome>, Failure> {
        self.wake()?;
        let looks = match &command.repeat {
            Repeat::Freely => return Ok(None),
            Repeat::Never => return Ok(Some(Outcome::Unanswered)),
            Repeat::AfterLooking(looks) => looks,
        };
        for look in looks {
            let answer = self.ask(&look.command)?.answer();
            self.in_force.clear();
            if !answer.is_some_and(|answer| look.is_met_by(&answer)) {
                return Ok(None);
            }
        }
        self.has_lost_frames = true;
        Ok(Some(Outcome::Answered(Vec::new())))
    }

    fn silences_to_refuse(&self, command: &Command) -> usize {
        match command.expectation {
            Expectation::Either if !self.has_lost_frames => REFUSALS,
            _ => DOUBTED_SILENCES,
        }
    }

    /// Whether the last wake is shown to have worked. If not, the tag is woken again, and harder from now on.
    fn is_awake(&mut self) -> Result<bool, Failure> {
        // Taken out, so that its own silence does not call for a witness in turn.
        let Some(witness) = self.witness.take() else { return Ok(true) };
        let outcome = self.establish(&witness.clone().once());
        self.witness = Some(witness);
        let is_awake = outcome?.is_answered();
        if !is_awake {
            self.wake = Wake::PowerCycle;
            self.has_lost_frames = true;
        }
        Ok(is_awake)
    }
}
