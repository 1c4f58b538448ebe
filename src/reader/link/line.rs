//! The line to one tag: single exchanges, and getting that tag back when it has fallen silent or left.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use super::command::Command;
use super::reply::{Envelope, Reply};
use crate::reader::transport::{Transport, Wake};
use crate::reader::visit::{Call, Step};
use crate::reader::{Exchange, Failure, Observer, OwnApdu, Remark, Tally, atr};

/// Some readers report a tag as gone for a while after each refusal, so it may always be away this long.
const MOMENT: Duration = Duration::from_secs(1);
/// Between two tries to reach the tag. An ACR1252U needs about 150 ms after a reset.
const PAUSE: Duration = Duration::from_millis(50);
/// Between two rounds of tries that all went unanswered.
const LONG_PAUSE: Duration = Duration::from_millis(500);

/// A phone, and some cards, make up a new UID each time they are selected.
pub(in crate::reader) fn is_random_uid(uid: &[u8]) -> bool {
    matches!(uid, [0x08, _, _, _])
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::reader) struct Identity {
    pub atr: Vec<u8>,
    /// As it travels: low byte first for Type 5. Empty if the reader gives none.
    pub uid: Vec<u8>,
}

impl Identity {
    pub fn is_provable(&self) -> bool {
        !self.uid.is_empty() && !is_random_uid(&self.uid)
    }

    fn could_be(&self, other: &Self) -> bool {
        if self.is_provable() { self.uid == other.uid } else { !other.is_provable() && self.atr == other.atr }
    }
}

pub(in crate::reader) struct Line<'a> {
    transport: Box<dyn Transport>,
    pub observer: &'a mut dyn Observer,
    /// How long the tag may be away, or held by another program.
    patience: Duration,
    pub identity: Identity,
    opened: Instant,
    pub tally: Tally,
    /// An open transparent session makes the reader refuse every other command, for other programs too.
    is_in_session: bool,
    /// The tag itself has answered something, which the UID does not prove.
    pub(super) has_answered: bool,
    /// The tag has been out of our hands, so something else may have changed it.
    pub was_let_go: bool,
    /// The same, because it left the reader, and since it was last selected.
    has_left: bool,
    /// A password has been sent, and the tag must not stay open for the next program.
    pub may_be_unlocked: bool,
    /// The commands whose last try got no answer, each with what had to hold first.
    unanswered: HashSet<Vec<Vec<u8>>>,
}

impl<'a> Line<'a> {
    pub fn open(
        transport: Box<dyn Transport>,
        observer: &'a mut dyn Observer,
        patience: Duration,
    ) -> Result<Self, Failure> {
        let mut line = Self {
            opened: transport.now(),
            transport,
            observer,
            patience: patience.max(MOMENT),
            identity: Identity::default(),
            tally: Tally::default(),
            is_in_session: false,
            has_answered: false,
            was_let_go: false,
            has_left: false,
            may_be_unlocked: false,
            unanswered: HashSet::new(),
        };
        line.identity = line.reach(Wake::Join)?;
        if line.identity.uid.is_empty() {
            // Another program may have left a transparent session open.
            line.is_in_session = true;
            line.identity = line.reach(Wake::Reset)?;
        }
        line.was_let_go = false;
        line.has_left = false;
        Ok(line)
    }

    pub fn check_cancelled(&self) -> Result<(), Failure> {
        if self.observer.is_cancelled() { Err(Failure::Cancelled) } else { Ok(()) }
    }

    pub(super) fn now(&self) -> Instant {
        self.transport.now()
    }

    /// Pauses for a tag that has been silent since `start`. False once patience has ended.
    pub(super) fn waits_on(&mut self, start: Instant) -> bool {
        if self.now() - start >= self.patience {
            return false;
        }
        self.transport.pause(LONG_PAUSE);
        true
    }

    pub(super) fn is_in_session(&self) -> bool {
        self.is_in_session
    }

    /// Sends a command once, and logs it.
    pub(super) fn send(&mut self, command: &Command) -> Result<Reply, Failure> {
        let start = self.transport.now();
        let result = self.transport.transmit(&command.apdu);
        let duration = self.transport.now() - start;
        let logged = result.as_deref().map_err(ToString::to_string);
        let exchange = Exchange::new(command.meaning.clone(), command.secret, &command.apdu, logged);
        let reply = result.map(|reply| command.read_reply(&reply));
        self.log(command, Exchange { duration, ..exchange }, reply.as_ref());

        let is_turned_down = matches!(reply, Ok(Reply::Unknown | Reply::Refusal(_)));
        self.is_in_session |= command.envelope.is_in_session() && !is_turned_down;
        self.has_answered |= command.envelope.is_for_tag() && matches!(reply, Ok(Reply::Answer(_) | Reply::Refusal(_)));
        if let Err(failure) = &reply {
            self.note(failure);
        }
        reply
    }

    fn log(&mut self, command: &Command, mut exchange: Exchange, reply: Result<&Reply, &Failure>) {
        if let Ok(reply) = reply {
            exchange.amounts_to(reply);
        }
        let chain = command.chain();
        exchange.is_retry = self.unanswered.remove(&chain);
        if matches!(reply, Err(_) | Ok(Reply::Silence(_))) {
            self.unanswered.insert(chain);
        }
        let answer_length = if let Ok(Reply::Answer(answer)) = reply { answer.len() } else { 0 };
        self.tally.add(&exchange, answer_length);
        self.record(Call::Transmit(exchange.clone()), reply.err());
        self.observer.exchange(exchange);
    }

    fn record(&mut self, call: Call, failure: Option<&Failure>) {
        let at = self.transport.now().saturating_duration_since(self.opened);
        self.observer.step(Step { at, call, failure: failure.cloned() });
    }

    /// Sends a person's own APDU, once and as it is.
    pub fn send_own(&mut self, apdu: &OwnApdu) -> Result<(), Failure> {
        let command = Command::new(Envelope::Card, "Your APDU", apdu.bytes().to_vec()).hiding(apdu.secret());
        // It may be a password.
        self.may_be_unlocked |= !apdu.is_known_read();
        self.send(&command).map(drop)
    }

    fn note(&mut self, failure: &Failure) {
        self.has_left |= *failure == Failure::TagGone;
        self.was_let_go |= matches!(failure, Failure::TagGone | Failure::Reset | Failure::Busy);
    }

    /// Selects the tag afresh, waiting for it if need be, and proves that it is the same one.
    pub(super) fn reselect(&mut self, wake: Wake) -> Result<(), Failure> {
        let found = self.reach(wake)?;
        if !self.identity.could_be(&found) {
            return Err(Failure::OtherTag);
        }
        if self.has_left && !self.identity.is_provable() {
            return Err(Failure::TagGone);
        }
        self.has_left = false;
        Ok(())
    }

    /// Asks for the UID without disturbing the tag.
    pub fn is_still_there(&mut self) -> bool {
        self.read_uid().is_ok_and(|uid| self.identity.could_be(&Identity { uid, atr: self.identity.atr.clone() }))
    }

    /// Keeps trying for whichever tag is there, until patience ends.
    fn reach(&mut self, first: Wake) -> Result<Identity, Failure> {
        let start = self.transport.now();
        let mut wake = first;
        let mut has_remarked = false;
        loop {
            self.check_cancelled()?;
            let failure = match self.try_to_reach(wake) {
                Ok(identity) => return Ok(identity),
                Err(failure) if failure.may_pass() => failure,
                Err(failure) => return Err(failure),
            };
            self.note(&failure);
            let waited = self.transport.now() - start;
            if waited >= self.patience {
                return Err(failure);
            }
            if waited >= MOMENT && !has_remarked {
                has_remarked = true;
                self.observer.remark(if failure == Failure::Busy { Remark::TagHeld } else { Remark::TagAway });
            }
            wake = match failure {
                // Some systems report one's own reset, and another reset would be reported in turn.
                Failure::Reset => Wake::Join,
                Failure::WeakLink if wake == Wake::Join => Wake::Reset,
                Failure::WeakLink => Wake::PowerCycle,
                _ => wake,
            };
            self.transport.pause(PAUSE);
        }
    }

    fn try_to_reach(&mut self, wake: Wake) -> Result<Identity, Failure> {
        let atr = self.select(wake)?;
        if atr::is_empty_reader(&atr) {
            return Err(Failure::TagGone);
        }
        let mut uid = self.read_uid();
        if uid == Err(Failure::WeakLink) {
            self.transport.pause(3 * PAUSE);
            uid = self.read_uid();
        }
        Ok(Identity { atr, uid: uid? })
    }

    /// Ends any session before the reset, because some readers stay stuck after one until they are reset.
    fn select(&mut self, wake: Wake) -> Result<Vec<u8>, Failure> {
        if !self.is_in_session {
            return self.take_hold(wake);
        }
        if self.end_session().is_err() {
            self.take_hold(Wake::Join)?;
            self.end_session()?;
        }
        self.take_hold(if wake == Wake::Join { Wake::Reset } else { wake })
    }

    fn take_hold(&mut self, wake: Wake) -> Result<Vec<u8>, Failure> {
        let result = self.transport.select(wake);
        self.record(Call::Select { wake, atr: result.clone().unwrap_or_default() }, result.as_ref().err());
        result
    }

    fn end_session(&mut self) -> Result<(), Failure> {
        let end = Command::new(Envelope::Reader, "End session", vec![0xff, 0xc2, 0, 0, 2, 0x82, 0]);
        if let Reply::Silence(_) = self.send(&end)? {
            return Err(Failure::WeakLink);
        }
        self.is_in_session = false;
        Ok(())
    }

    /// Empty where the reader says that it has none to give.
    fn read_uid(&mut self) -> Result<Vec<u8>, Failure> {
        let get_uid = Command::new(Envelope::Reader, "Get UID", vec![0xff, 0xca, 0, 0, 0]);
        match self.send(&get_uid)? {
            Reply::Answer(uid) if (4..=10).contains(&uid.len()) => Ok(uid),
            Reply::Unknown | Reply::Refusal([0x67..=0x6e, _]) if self.identity.uid.is_empty() => Ok(Vec::new()),
            _ => Err(Failure::WeakLink),
        }
    }

    /// Leaves the reader and the tag as the next program expects them.
    pub fn close(&mut self) {
        // The tag may be gone by now, and the job's own result is what matters.
        if self.may_be_unlocked {
            // On some readers a reset does not reach the tag.
            _ = self.select(Wake::PowerCycle);
        } else if self.is_in_session {
            _ = self.select(Wake::Reset);
        }
    }
}
