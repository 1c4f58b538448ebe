//! What is known of the reader, and of the tag on it.

use std::sync::Arc;

use super::keyring::Keyring;
use super::log::Log;
use super::notices::{Cause, Notices};
use super::outbox::Outbox;
use crate::reader::Failure;
use crate::reader::worker::{Event, Readers, Reading, Request};
use crate::workbench::document::Room;
use crate::workbench::taps::Occasion;

pub(super) const BATCH_HEADING: &str = "A tag for the batch";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum ReaderChoice {
    #[default]
    Any,
    Named(String),
    Demo,
}

impl ReaderChoice {
    pub fn name(&self) -> Option<&str> {
        if let Self::Named(name) = self { Some(name) } else { None }
    }
}

#[derive(Default)]
enum Presence {
    /// There is no tag, or a job may have changed it.
    #[default]
    Unknown,
    BeingRead,
    Read(Arc<Reading>, Option<Room>),
}

#[derive(Default)]
pub(crate) struct ReaderState {
    pub choice: ReaderChoice,
    pub readers: Readers,
    pub keyring: Keyring,
    pub log: Log,
    presence: Presence,
    /// Whether the tag on the reader has been read since it came.
    has_met_tag: bool,
    /// That of the latest reading.
    pub(super) occasion: Occasion,
}

impl ReaderState {
    /// What the tag on the reader holds now.
    pub fn reading(&self) -> Option<&Arc<Reading>> {
        if let Presence::Read(reading, _) = &self.presence { Some(reading) } else { None }
    }

    /// What the tag on the reader has for a message.
    pub fn room(&self) -> Option<&Room> {
        if let Presence::Read(_, room) = &self.presence { room.as_ref() } else { None }
    }

    pub fn is_reading(&self) -> bool {
        matches!(self.presence, Presence::BeingRead)
    }

    pub fn obstacle(&self) -> Option<&Failure> {
        self.readers.obstacle.as_ref()
    }

    /// From here on the last reading may not be what the tag holds.
    pub(super) fn distrust_reading(&mut self) {
        self.presence = Presence::Unknown;
    }

    pub(super) fn read_again(&mut self, outbox: &mut Outbox) {
        let Some(reading) = self.reading() else { return };
        let uid = reading.uid().to_vec();
        outbox.ask_reader(Request::Read { uid, credentials: self.keyring.take() });
        // No second click may send the password before the answer to the first is in.
        self.presence = Presence::BeingRead;
    }

    pub(super) fn hear(&mut self, event: &Event, notices: &mut Notices) {
        match event {
            Event::Readers(readers) => self.readers = readers.clone(),
            Event::Reading => self.begin_reading(notices),
            Event::Partial(_) => {}
            Event::Read(reading) => {
                self.presence = Presence::Read(Arc::clone(reading), Room::on(&reading.image));
                self.keyring.meet(reading);
                if let Some(failure) = &reading.failure {
                    self.spend_password(failure);
                    complain_of_read(failure, notices);
                }
            }
            Event::Unreadable(failure) => {
                self.distrust_reading();
                complain_of_read(failure, notices);
            }
            Event::Left => {
                self.distrust_reading();
                self.has_met_tag = false;
                self.keyring.see_off();
                notices.clear(Cause::Read);
                notices.clear(Cause::Remark);
            }
            Event::Finished(Err(failure)) => {
                self.distrust_reading();
                self.spend_password(failure);
            }
            Event::Progress { .. } | Event::Waiting(_) | Event::Finished(Ok(())) | Event::Served(_) => {
                self.distrust_reading();
                self.has_met_tag = true;
            }
            Event::Remark(remark) => notices.complain(Cause::Remark, remark),
            Event::Tried(Ok(())) => notices.clear(Cause::Console),
            Event::Tried(Err(failure)) => notices.report(Cause::Console, failure),
            Event::Planned(_) | Event::Exchange(_) | Event::Visit(_) => {}
        }
        self.write_log(event);
    }

    fn write_log(&mut self, event: &Event) {
        match event {
            Event::Exchange(exchange) => self.log.add(exchange.clone()),
            Event::Visit(visit) => self.log.tape.add(Arc::clone(visit)),
            Event::Reading if self.occasion == Occasion::Placed => self.log.begin("A tag is placed"),
            Event::Reading => self.log.begin("Reading again"),
            Event::Planned(images) => {
                for image in &**images {
                    self.log.hide_secrets_of(image);
                }
            }
            Event::Partial(reading) => self.log.hide_secrets_of(&reading.image),
            Event::Read(reading) => {
                self.log.hide_secrets_of(&reading.image);
                self.log.name_last(&reading.image.title());
                if let Some(failure) = &reading.failure {
                    self.log.add_failure(failure);
                }
            }
            Event::Waiting(failure) => {
                self.log.add_failure(failure);
                self.log.begin("Going on with the job");
            }
            Event::Unreadable(failure) | Event::Finished(Err(failure)) | Event::Tried(Err(failure)) => {
                self.log.add_failure(failure);
            }
            Event::Served(result) => {
                if let Err(failure) = result {
                    self.log.add_failure(failure);
                }
                self.log.begin(BATCH_HEADING);
            }
            _ => {}
        }
    }

    fn begin_reading(&mut self, notices: &mut Notices) {
        self.presence = Presence::BeingRead;
        notices.clear(Cause::Read);
        notices.clear(Cause::Absence);
        self.occasion = if self.has_met_tag { Occasion::ReadAgain } else { Occasion::Placed };
        if !self.has_met_tag {
            notices.clear_good_news(Cause::Order);
        }
        self.has_met_tag = true;
    }

    /// A password that the tag may have rejected is not sent again by any later click.
    fn spend_password(&mut self, failure: &Failure) {
        if failure.cause().spends_password() {
            self.keyring.note_refusal();
        }
    }
}

fn complain_of_read(failure: &Failure, notices: &mut Notices) {
    if *failure == Failure::TagGone {
        notices.complain(Cause::Absence, "The tag left before all of it was read. Put it back to read the rest.");
    } else {
        notices.report(Cause::Read, failure);
    }
}
