//! The reader, real or simulated, that the flags ask for.

use std::time::Duration;

use super::Error;
use super::args::Reach;
use super::terminal::say;
use crate::reader::demo::Demo;
use crate::reader::demo::tags::{DEMO_TAGS, DemoTag};
use crate::reader::{Credentials, Failure, Pcsc, Placement, Station};
use crate::workbench::input;

const DEFAULT_WAIT: Duration = Duration::from_secs(15);

/// A station with all that the flags say about it.
pub(super) struct Bench {
    pub station: Station,
    pub credentials: Credentials,
    /// How long to wait for a tag.
    pub patience: Duration,
    pub simulation: Option<Simulation>,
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
        let credentials = credentials(reach).map_err(Error::Other)?;
        let patience = reach.wait.unwrap_or(DEFAULT_WAIT);
        let key = reach.demo_tag.as_deref().unwrap_or(default_tag);
        if reach.demo
            && let Some(tag) = DEMO_TAGS.iter().find(|tag| tag.key == key)
        {
            say("Demo reader: this is a simulation, and its tags start afresh with each command.");
            let simulation = Simulation { reader: Demo::new(), tag };
            simulation.place_fresh_tag();
            let station = Station::new(Box::new(simulation.reader.clone()), None);
            return Ok(Self { station, credentials, patience, simulation: Some(simulation) });
        }
        let mut station = Station::new(Box::new(Pcsc::default()), reach.reader.clone());
        station.patience = patience;
        Ok(Self { station, credentials, patience, simulation: None })
    }

    /// The tag on the reader, which is asked for if there is none yet.
    pub fn first_tag(&mut self) -> Result<Placement, Failure> {
        match self.station.wait(None, Some(Duration::ZERO)) {
            Err(Failure::NoTag | Failure::NoTagOrReader) if !self.patience.is_zero() => {
                say("Put a tag on the reader.");
                self.station.wait(None, Some(self.patience))
            }
            found => found,
        }
    }
}

fn credentials(reach: &Reach) -> Result<Credentials, String> {
    let mut credentials = Credentials { password: None, keys: Vec::new() };
    if let Some(typed) = &reach.password {
        credentials.password = Some(input::password(typed)?);
    }
    for typed in &reach.key {
        credentials.keys.push(input::key(typed)?);
    }
    Ok(credentials)
}
