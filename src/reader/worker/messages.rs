//! What the worker is asked, and what it reports.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::reader::link::is_random_uid;
use crate::reader::visit::Visit;
use crate::reader::{Credentials, Exchange, Failure, Remark, Scope, Session};
use crate::tag::aes::KeySet;
use crate::tag::verdict::Coverage;
use crate::tag::{Fact, Image};

type Work = dyn FnMut(&mut Session<'_>) -> Result<(), Failure> + Send;

/// Something to do with a tag. The layers above decide what.
pub(crate) struct Task {
    pub credentials: Credentials,
    pub job: Box<Work>,
}

pub(crate) enum Request {
    /// Read this tag again. Credentials never reach another one.
    Read {
        uid: Vec<u8>,
        credentials: Credentials,
    },
    /// Run a task on this tag. If the tag leaves, the task waits for it to come back.
    Run {
        uid: Vec<u8>,
        task: Task,
    },
    /// Run a task on this tag at once or not at all. If it may change the tag, that is read again afterwards.
    Try {
        uid: Vec<u8>,
        task: Task,
        may_change_tag: bool,
    },
    /// Run a task on every tag, in place of reading it.
    Serve(Task),
    StopServing,
    /// Check the MAC of each tag that shows these keys' versions.
    CheckTapsWith(KeySet),
    /// Forget a task that is waiting for its tag.
    Abandon,
}

/// What a tag held at one moment. It never changes.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub image: Image,
    pub time: jiff::Timestamp,
    pub reader: String,
    pub duration: Duration,
    pub apdus: usize,
    /// Why the image is not complete.
    pub failure: Option<Failure>,
}

impl Reading {
    /// One that was kept on disk.
    pub fn recalled(image: Image, time: jiff::Timestamp, reader: String, failure: Option<Failure>) -> Self {
        Self { image, time, reader, duration: Duration::ZERO, apdus: 0, failure }
    }

    /// Reads all that the session has not read already. The job began at `start`.
    pub fn take(session: &mut Session<'_>, reader: &str, start: Instant) -> Self {
        let failure = match session.read(Scope::Everything) {
            // The other tag is read next, so all there is to say is that this one left.
            Err(Failure::OtherTag) => Some(Failure::TagGone),
            result => result.err(),
        };
        Self { apdus: session.apdus(), failure, ..Self::so_far(session.image(), reader, start) }
    }

    pub(super) fn so_far(image: &Image, reader: &str, start: Instant) -> Self {
        Self {
            image: image.clone(),
            time: jiff::Timestamp::now(),
            reader: reader.into(),
            duration: start.elapsed(),
            apdus: 0,
            failure: Some(Failure::Cancelled),
        }
    }

    pub fn coverage(&self) -> Coverage {
        Failure::coverage(self.failure.as_ref())
    }

    /// As the reader gave it; empty if it gave none.
    pub fn uid(&self) -> &[u8] {
        self.image.fact(Fact::Uid).unwrap_or_default()
    }
}

/// Whether a tag can be known again by this UID.
pub(crate) fn is_lasting_uid(uid: &[u8]) -> bool {
    !uid.is_empty() && !is_random_uid(uid)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Readers {
    /// The slots that can hold a tag.
    pub names: Vec<String>,
    /// What keeps the wanted one from working.
    pub obstacle: Option<Failure>,
}

#[derive(Clone, Debug)]
pub(crate) enum Event {
    Readers(Readers),
    /// A read has begun. It ends in `Read` or `Unreadable`.
    Reading,
    Partial(Arc<Reading>),
    Read(Arc<Reading>),
    /// The tag could not even be asked for its UID.
    Unreadable(Failure),
    Left,
    Progress {
        done: usize,
        total: usize,
    },
    /// A task was cut off, and goes on when its tag is back.
    Waiting(Failure),
    Finished(Result<(), Failure>),
    /// The task that is run on every tag has been run on one.
    Served(Result<(), Failure>),
    Tried(Result<(), Failure>),
    /// A tag as a job found it, and as it is to leave it.
    Planned(Box<[Image; 2]>),
    Exchange(Exchange),
    Visit(Arc<Visit>),
    Remark(Remark),
}
