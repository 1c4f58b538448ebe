//! Sending a person's own APDUs. What is not known to be a read needs consent, and a backup comes first.

use std::sync::Arc;

use super::dialog::Dialog;
use super::notices::Cause;
use super::outbox::Outbox;
use super::reader::ReaderState;
use crate::reader::worker::{Reading, Request, Task};
use crate::reader::{Credentials, Failure, OwnApdu, Session};
use crate::workbench::backups::Backups;

/// APDUs that wait for consent, and the reading of the one tag that they are for.
#[derive(Debug)]
pub(crate) struct Sending {
    pub typed: String,
    pub tag: Arc<Reading>,
}

impl Sending {
    /// Whether the tag has stayed on the reader since consent was asked.
    pub fn is_current(&self, reader: &ReaderState) -> bool {
        reader.reading().is_some_and(|now| Arc::ptr_eq(now, &self.tag))
    }
}

/// Sends reads at once, and gives the dialog that anything else needs.
pub(super) fn submit(typed: String, reader: &mut ReaderState, outbox: &mut Outbox) -> Option<Dialog> {
    let tag = Arc::clone(reader.reading()?);
    let apdus = match OwnApdu::parse_all(&typed) {
        Ok(apdus) => apdus,
        Err(problem) => {
            outbox.notices.complain(Cause::Console, problem);
            return None;
        }
    };
    outbox.notices.clear(Cause::Console);
    if !apdus.iter().all(OwnApdu::is_known_read) {
        return Some(Dialog::Sending(Sending { typed, tag }));
    }
    let task = Task { credentials: Credentials::default(), job: Box::new(move |session| send_all(session, &apdus)) };
    reader.log.begin("Console");
    outbox.ask_reader(Request::Try { uid: tag.uid().to_vec(), task, may_change_tag: false });
    None
}

pub(super) fn send_with_consent(sending: Sending, backups: Backups, reader: &mut ReaderState, outbox: &mut Outbox) {
    let Ok(apdus) = OwnApdu::parse_all(&sending.typed) else { return };
    if !sending.is_current(reader) {
        return;
    }
    let uid = sending.tag.uid().to_vec();
    let job = move |session: &mut Session<'_>| {
        let saved = backups.save(&sending.tag.image);
        saved.map_err(|error| Failure::Unrecorded(format!("No backup could be made. {error}")))?;
        send_all(session, &apdus)
    };
    reader.log.begin("Console");
    reader.distrust_reading();
    let task = Task { credentials: Credentials::default(), job: Box::new(job) };
    outbox.ask_reader(Request::Try { uid, task, may_change_tag: true });
}

fn send_all(session: &mut Session<'_>, apdus: &[OwnApdu]) -> Result<(), Failure> {
    for apdu in apdus {
        session.send_own(apdu)?;
    }
    Ok(())
}
