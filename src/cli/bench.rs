//! The reader that the flags ask for: real, simulated or replayed.

use std::time::Duration;

use super::args::Reach;
use super::capturing::Capturing;
use super::terminal::{Watcher, say};
use super::{Error, keys};
use crate::file;
use crate::reader::demo::Demo;
use crate::reader::demo::tags::{DEMO_TAGS, DemoTag};
use crate::reader::visit::Visit;
use crate::reader::{Backend, Credentials, Failure, Pcsc, Placement, Replay, Session, Station};
use crate::workbench::backups::Backups;
use crate::workbench::{Folders, capture, input};

const DEFAULT_WAIT: Duration = Duration::from_secs(15);

/// A station with all that the flags say about it.
pub(super) struct Bench {
    pub station: Station,
    pub credentials: Credentials,
    /// How long to wait for a tag.
    pub patience: Duration,
    pub simulation: Option<Simulation>,
    /// Where backups and logs go.
    pub folders: Folders,
    traces: bool,
    capturing: Option<Capturing>,
    replaying: Option<Replaying>,
}

struct Replaying {
    replay: Replay,
    /// No tag is written, so its backups and logs must not stand among the real ones.
    scratch: tempfile::TempDir,
}

impl Replaying {
    fn open(path: &std::path::Path) -> Result<Self, Error> {
        let capture = file::open_capture(path)?;
        say(format!("Replaying a capture by {} on {}. No reader is used.", capture.program, capture.system));
        if let Some(failure) = capture.failure.as_ref().filter(|_| capture.visits.is_empty()) {
            return Err(Error::Other(format!("No tag was reached in it. {failure}")));
        }
        Ok(Self {
            replay: Replay::new(capture::visits_in(&capture)),
            scratch: tempfile::tempdir().map_err(Error::Output)?,
        })
    }
}

/// The demo reader, and the kind of tag that is put on it.
pub(super) struct Simulation {
    reader: Demo,
    tag: &'static DemoTag,
}

impl Simulation {
    pub fn place_fresh_tag(&self) {
        self.reader.place_fresh(self.tag);
    }
}

impl Bench {
    pub fn new(reach: &Reach) -> Result<Self, Error> {
        Self::with_default_tag(reach, DEMO_TAGS[0].key)
    }

    /// `default_tag` lies on the demo reader unless the flags name another.
    pub fn with_default_tag(reach: &Reach, default_tag: &str) -> Result<Self, Error> {
        let credentials = credentials(reach)?;
        let patience = reach.wait.unwrap_or(DEFAULT_WAIT);
        let key = reach.demo_tag.as_deref().unwrap_or(default_tag);
        let demo_tag = DEMO_TAGS.iter().find(|tag| reach.demo && tag.key == key);
        let simulation = demo_tag.map(|tag| Simulation { reader: Demo::new(), tag });
        let replaying = reach.replay.as_deref().map(Replaying::open).transpose()?;
        let backend: Box<dyn Backend> = match (&simulation, &replaying) {
            (Some(simulation), _) => {
                say("Demo reader: this is a simulation, and its tags start afresh with each command.");
                simulation.place_fresh_tag();
                Box::new(simulation.reader.clone())
            }
            (None, Some(replaying)) => Box::new(replaying.replay.clone()),
            (None, None) => Box::new(Pcsc::default()),
        };
        let mut station = Station::new(backend, reach.reader.clone());
        station.patience = if simulation.is_some() { Duration::ZERO } else { patience };
        let mut capturing = None;
        if let Some(path) = &reach.capture {
            let readers = station.survey(Duration::ZERO).map(|survey| [survey.readers, survey.ignored].concat());
            capturing = Some(Capturing::start(path, readers)?);
        }
        let folders = match &replaying {
            Some(replaying) => Folders::within(replaying.scratch.path().into()),
            None => Folders::standard(),
        };
        Ok(Self { station, credentials, patience, simulation, folders, traces: reach.trace, capturing, replaying })
    }

    pub fn is_replay(&self) -> bool {
        self.replaying.is_some()
    }

    pub fn backups(&self) -> Backups {
        Backups::new(&self.folders)
    }

    /// The tag on the reader, which is asked for if there is none yet.
    pub fn first_tag(&mut self) -> Result<Placement, Failure> {
        match self.station.wait(None, Some(Duration::ZERO)) {
            Err(Failure::NoTag | Failure::NoTagOrReader) if !self.patience.is_zero() => {
                say("Put a tag on the reader.");
                self.next_tag(None, Some(self.patience))
            }
            found => self.noted(found),
        }
    }

    /// Waits for a tag other than the one in `previous`, for ever if there is no `patience`.
    pub fn next_tag(&mut self, previous: Option<&Placement>, patience: Option<Duration>) -> Result<Placement, Failure> {
        let found = self.station.wait(previous, patience);
        self.noted(found)
    }

    fn noted(&self, found: Result<Placement, Failure>) -> Result<Placement, Failure> {
        if let (Some(capturing), Err(failure)) = (&self.capturing, &found) {
            capturing.update(Some(failure));
        }
        found
    }

    /// Runs a job on the tag, which must have the UID `expected` if one is given.
    pub fn run<T>(
        &mut self,
        placement: &Placement,
        expected: Option<&[u8]>,
        mut job: impl FnMut(&mut Session<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut credentials = self.credentials.clone();
        if let Some(Replaying { replay, .. }) = &self.replaying {
            credentials = Credentials { aes: credentials.aes, ..replay.credentials() };
            self.station.patience = replay.patience().unwrap_or_default();
        }
        let mut keep = self.capturing.as_mut().map(|capturing| |visit| capturing.add(visit));
        let mut watcher = Watcher::new(self.traces, keep.as_mut().map(|keep| keep as &mut dyn FnMut(Visit)));
        let outcome = self.station.run(placement, expected, &credentials, &mut watcher, &mut job);
        self.replaying.as_ref().and_then(|replaying| replaying.replay.departure()).map_or(outcome, Err)
    }
}

fn credentials(reach: &Reach) -> Result<Credentials, Error> {
    let password = reach.password.as_deref().map(input::password).transpose().map_err(Error::Other)?;
    Ok(Credentials { password, ..keys::credentials(&reach.keys)? })
}
