//! Help › Test my reader: a self-test from its dialog's opening to its table.

use std::sync::{Arc, OnceLock};

use super::outbox::Outbox;
use super::reader::ReaderState;
use crate::reader::worker::{Request, Task};
use crate::reader::{Credentials, Session};
use crate::workbench::backups::Backups;
use crate::workbench::self_test::SelfTest;

#[derive(Clone, Copy, Debug)]
pub(crate) enum ReaderTestAction {
    AllowWriting(bool),
    Start,
}

#[derive(Debug, Default)]
pub(crate) struct ReaderTest {
    /// The UID of the tag that the person has agreed to have written.
    writable: Option<Vec<u8>>,
    /// The worker fills it in.
    outcome: Option<Arc<OnceLock<SelfTest>>>,
}

impl ReaderTest {
    pub fn may_write(&self, reader: &ReaderState) -> bool {
        reader.reading().is_some_and(|reading| self.writable.as_deref() == Some(reading.uid()))
    }

    pub fn is_running(&self) -> bool {
        self.outcome.is_some() && self.result().is_none()
    }

    pub fn result(&self) -> Option<&SelfTest> {
        self.outcome.as_ref()?.get()
    }

    pub(super) fn act(
        &mut self,
        action: ReaderTestAction,
        backups: Backups,
        reader: &mut ReaderState,
        outbox: &mut Outbox,
    ) {
        let Some(reading) = reader.reading().cloned() else { return };
        match action {
            ReaderTestAction::AllowWriting(is_allowed) => self.writable = is_allowed.then(|| reading.uid().to_vec()),
            ReaderTestAction::Start => {
                let backups = self.may_write(reader).then_some(backups);
                let outcome = Arc::clone(self.outcome.insert(Arc::default()));
                let uid = reading.uid().to_vec();
                let job = move |session: &mut Session<'_>| {
                    outcome.get_or_init(|| SelfTest::run(session, &reading.reader, backups.clone()));
                    Ok(())
                };
                reader.log.begin("Testing the reader");
                reader.distrust_reading();
                let task = Task { credentials: Credentials::default(), job: Box::new(job) };
                outbox.ask_reader(Request::Try { uid, task, may_change_tag: true });
            }
        }
    }

    /// The reader has had its turn. With no result, it never reached the tag.
    pub(super) fn note_tried(&mut self) {
        self.outcome.take_if(|outcome| outcome.get().is_none());
    }
}
