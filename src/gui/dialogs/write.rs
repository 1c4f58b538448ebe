//! Every change to a tag: the plan, the consents it needs, its progress, and how it ended.

use eframe::egui::{self, RichText, Ui};

use super::credentials::{LABEL_WIDTH, Typed, secret_field};
use super::{Dialog, Next, buttons};
use crate::gui::tab::TabId;
use crate::gui::theme::Palette;
use crate::gui::widgets::{self, described, problem};
use crate::gui::{App, chrome};
use crate::reader::Failure;
use crate::reader::worker::{Request, Task};
use crate::tag::plan::{Consent, Job, Password, Plan, Refusal, WriteOptions};
use crate::tag::{Analysis, Image};
use crate::workbench::backups::Backups;
use crate::workbench::input;
use crate::workbench::write::{Order, Outline, message_fault};

pub(in crate::gui) enum Intent {
    Document(TabId),
    Restore(Image),
    Erase,
    Lock,
    SetPassword,
    ClearPassword,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Choices {
    options: WriteOptions,
    message_only: bool,
    guards_reads: bool,
    new_password: Option<Password>,
}

struct Proposal {
    job: Job,
    outline: Result<Outline, Refusal>,
    has_raw_edits: bool,
    has_mirror: bool,
}

enum Phase {
    Planning,
    Running(usize, usize),
    /// The tag left; the worker finishes the job when it is back.
    Waiting(Failure),
}

pub(in crate::gui) struct WriteDialog {
    intent: Intent,
    choices: Choices,
    /// With the tag's revision and the choices that it was made for.
    proposal: Option<(u64, Choices, Result<Proposal, &'static str>)>,
    consents: Vec<Consent>,
    /// The tag that the consents and the typed password are for.
    uid: Option<Vec<u8>>,
    credentials: Typed,
    typed_passwords: [String; 2],
    phase: Phase,
    failure: Option<Failure>,
}

impl WriteDialog {
    pub fn new(intent: Intent) -> Self {
        let choices = Choices { options: WriteOptions { wipe: false, stop_mirror: true }, ..Default::default() };
        let (proposal, consents, uid, credentials, typed_passwords, failure) = Default::default();
        Self { intent, choices, proposal, consents, uid, credentials, typed_passwords, phase: Phase::Planning, failure }
    }

    pub fn is_running(&self) -> bool {
        matches!(self.phase, Phase::Running(..))
    }

    pub fn is_under_way(&self) -> bool {
        !matches!(self.phase, Phase::Planning)
    }

    pub fn progress(&mut self, done: usize, total: usize) {
        self.phase = Phase::Running(done, total);
    }

    /// The title, the button, and what is said when it is done.
    fn words(&self) -> [&'static str; 3] {
        match self.intent {
            Intent::Document(_) => ["Write to the tag", "Write", "Written and verified."],
            Intent::Restore(_) => ["Write a backup back", "Write back", "The backup is written back and verified."],
            Intent::Erase => ["Erase the tag", "Erase", "Erased and verified."],
            Intent::Lock => ["Lock the tag for good", "Lock for good", "Locked and verified."],
            Intent::SetPassword => ["Set a password", "Set the password", "The password is set and verified."],
            Intent::ClearPassword => ["Clear the password", "Clear the password", "The password is cleared."],
        }
    }

    fn propose(&self, app: &App, tag: &Image) -> Result<Proposal, &'static str> {
        const NO_MESSAGE: &str = "There is no whole message to write. Repair it, or add a record.";
        let write = |message: Option<Vec<u8>>| {
            message.map(|message| Job::Write(message, self.choices.options)).ok_or(NO_MESSAGE)
        };
        let (mut faults, mut has_raw_edits) = (Vec::new(), false);
        let job = match &self.intent {
            Intent::Document(id) => {
                let document = &app.tab(*id).ok_or(NO_MESSAGE)?.document;
                let raw = document.raw_job(tag);
                has_raw_edits = raw.is_some();
                faults.extend(
                    message_fault(document.analysis())
                        .map(String::from)
                        .into_iter()
                        .chain(document.forms().clone().problems()),
                );
                raw.filter(|_| !self.choices.message_only)
                    .map_or_else(|| write(document.analysis().message.clone()), Ok)?
            }
            Intent::Restore(backup) if backup.uid() == tag.uid() => Job::Restore(backup.clone().into()),
            Intent::Restore(backup) => write(Analysis::of(backup).message)?,
            Intent::Erase => write(Some(Vec::new()))?,
            Intent::Lock => Job::Lock,
            // Until one is typed, any password shows the same plan.
            Intent::SetPassword => Job::SetPassword {
                password: self.choices.new_password.unwrap_or(Password([0; 4])),
                guards_reads: self.choices.guards_reads,
            },
            Intent::ClearPassword => Job::ClearPassword,
        };
        let outline = Plan::new(tag, &job).map(|plan| Outline::new(tag, &plan).with_faults(faults));
        Ok(Proposal { job, outline, has_raw_edits, has_mirror: !Analysis::of(tag).mirrored.is_empty() })
    }

    pub(super) fn show(&mut self, app: &mut App, ui: &mut Ui) -> Next {
        ui.heading(self.words()[0]);
        let next = match &self.phase {
            Phase::Planning => self.planning(app, ui),
            Phase::Running(done, total) => {
                let stage = if done == total && *total > 0 {
                    "Verifying…".into()
                } else {
                    format!("Writing, step {} of {}. Hold the tag still.", done + 1, total.max(&1))
                };
                widgets::paragraph(ui, stage);
                ui.add(
                    egui::ProgressBar::new(*done as f32 / (*total).max(1) as f32)
                        .fill(Palette::of(ui).accent)
                        .desired_height(10.0),
                )
                .accessible_name("Progress");
                ui.button("Stop writing").clicked().then(|| app.link.worker.cancel());
                Next::Stay
            }
            Phase::Waiting(failure) => {
                problem(ui, failure.to_string());
                widgets::paragraph(
                    ui,
                    "Put the same tag back, and the job is finished. Until then it holds the old message, an empty one or the new one.",
                );
                Next::close_if(ui.button("Give up").clicked().then(|| app.link.worker.cancel()).is_some())
            }
        };
        // The dialog covers the demo's own bar, and its tag may have to be lifted or placed.
        if app.link.demo.is_some() {
            ui.separator();
            ui.horizontal_wrapped(|ui| chrome::demo_controls(app, ui));
        }
        next
    }

    fn planning(&mut self, app: &mut App, ui: &mut Ui) -> Next {
        let Some(tag) = app.link.tag.as_ref().filter(|_| !app.link.is_reading).map(|reading| &reading.image) else {
            self.failure.iter().for_each(|failure| _ = problem(ui, failure.to_string()));
            widgets::paragraph(
                ui,
                app.link.obstacle.as_ref().map_or(
                    "Put a tag on the reader. Its plan shows here before anything is written.".into(),
                    ToString::to_string,
                ),
            );
            return Next::close_if(buttons(ui, self.words()[1], Palette::of(ui).accent, false).1);
        };
        if self.uid.as_deref() != app.link.uid() {
            (self.uid, self.consents, self.failure) = (app.link.uid().map(Into::into), Vec::new(), None);
            self.credentials.clear();
        }
        let cached = self
            .proposal
            .take()
            .filter(|(revision, choices, _)| (*revision, *choices) == (app.link.revision, self.choices));
        let made = cached.unwrap_or_else(|| (app.link.revision, self.choices, self.propose(app, tag)));
        described(ui, LABEL_WIDTH, "Tag", &[&tag.title()]);
        let next = match &made.2 {
            Ok(proposal) => self.proposed(app, ui, proposal),
            Err(why) => {
                problem(ui, *why);
                Next::close_if(buttons(ui, self.words()[1], Palette::of(ui).accent, false).1)
            }
        };
        if made.1 != self.choices {
            ui.ctx().request_repaint();
        }
        self.proposal = Some(made);
        next
    }

    fn proposed(&mut self, app: &mut App, ui: &mut Ui, proposal: &Proposal) -> Next {
        let palette = Palette::of(ui);
        let outline = match &proposal.outline {
            Ok(outline) => outline,
            Err(refusal) => {
                problem(ui, refusal.to_string());
                self.choose(ui, proposal);
                let is_hidden = matches!(refusal, Refusal::Hidden(_) | Refusal::KeyNeeded(_));
                let credentials = is_hidden.then(|| self.credentials.show(app, ui)).flatten();
                let (is_chosen, is_cancelled) = buttons(
                    ui,
                    if is_hidden { "Read the tag" } else { self.words()[1] },
                    palette.accent,
                    credentials.is_some(),
                );
                if let Some(credentials) = credentials.filter(|_| is_chosen) {
                    self.credentials.clear();
                    app.read_with(credentials);
                }
                return Next::close_if(is_cancelled);
            }
        };
        let lines = |lines: &'_ [String]| {
            lines.iter().map(|line| crate::field::text::shorten(line, 200).into_owned()).collect::<Vec<_>>().join("\n")
        };
        described(ui, LABEL_WIDTH, "Holds now", &[&lines(&outline.old)]);
        if matches!(proposal.job, Job::Write(..) | Job::Raw(_) | Job::Restore(_)) {
            described(ui, LABEL_WIDTH, "Will hold", &[&lines(&outline.new)]);
        }
        described(ui, LABEL_WIDTH, "Changes", &[&outline.changes]);
        outline.cautions.iter().for_each(|caution| _ = widgets::wrapped(ui, caution, palette.warning));
        self.failure.iter().for_each(|failure| _ = problem(ui, failure.to_string()));

        let lacks_key = matches!(self.failure, Some(Failure::Refused(Refusal::KeyNeeded(_))));
        let known = app.link.credentials();
        let credentials = if lacks_key || (outline.needs_password && known.password.is_none()) {
            self.credentials.show(app, ui)
        } else {
            Some(known)
        };
        let is_complete = self.choose(ui, proposal);
        for consent in &outline.consents {
            let mut is_given = self.consents.contains(consent);
            let text = RichText::new(format!("{} I agree.", consent.describe())).color(if consent.is_permanent() {
                palette.error
            } else {
                palette.warning
            });
            ui.scope(|ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
                ui.checkbox(&mut is_given, text);
            });
            self.consents.retain(|other| other != consent);
            self.consents.extend(is_given.then_some(*consent));
        }
        let is_agreed = outline.consents.iter().all(|consent| self.consents.contains(consent));
        let fill =
            if outline.consents.iter().any(|consent| consent.is_permanent()) { palette.error } else { palette.accent };
        let is_current =
            !matches!(proposal.job, Job::SetPassword { password, .. } if Some(password) != self.choices.new_password);
        let (is_chosen, is_cancelled) = buttons(
            ui,
            self.words()[1],
            fill,
            is_agreed && is_complete && is_current && credentials.is_some() && !outline.is_empty,
        );
        if let (true, Some(credentials), Some(uid)) = (is_chosen, credentials, self.uid.clone()) {
            let mut order =
                Order::new(proposal.job.clone(), self.consents.clone(), Some(Backups::new(&app.surroundings.folders)));
            app.remember(credentials.clone());
            app.link
                .worker
                .send(Request::Run(uid, Task { credentials, job: Box::new(move |session| order.perform(session)) }));
            self.credentials.clear();
            (self.phase, self.failure) = (Phase::Running(0, 0), None);
        }
        Next::close_if(is_cancelled)
    }

    /// Shows the job's options. False while one that it needs is missing.
    fn choose(&mut self, ui: &mut Ui, proposal: &Proposal) -> bool {
        if proposal.has_raw_edits {
            ui.checkbox(&mut self.choices.message_only, "Write only the message, not the other edited bytes");
        }
        match proposal.job {
            Job::Write(..) => {
                ui.checkbox(&mut self.choices.options.wipe, "Wipe what is left of older messages");
                proposal.has_mirror.then(|| {
                    ui.checkbox(
                        &mut self.choices.options.stop_mirror,
                        "Switch the mirror off, unless the message asks for it",
                    )
                });
            }
            Job::SetPassword { .. } if proposal.outline.is_ok() => {
                let [first, second] = &mut self.typed_passwords;
                let password = secret_field(ui, "New password", "8 hex digits", first, input::password);
                let matching = |typed: &str| {
                    let again = input::password(typed)?;
                    password.filter(|password| *password == again).ok_or_else(|| "The two differ.".into())
                };
                self.choices.new_password = secret_field(ui, "Once more", "", second, matching);
                let guard = ui.checkbox(&mut self.choices.guards_reads, "Guard reading too");
                guard.clicked().then(|| guard.request_focus());
                return self.choices.new_password.is_some();
            }
            _ => {}
        }
        true
    }
}

impl App {
    pub(in crate::gui) fn write_finished(&mut self, result: Result<(), Failure>) {
        let Some(Dialog::Write(dialog)) = &mut self.dialog else { return };
        match result {
            Err(failure) if failure.is_resumable() => dialog.phase = Phase::Waiting(failure),
            Err(failure) => (dialog.phase, dialog.failure) = (Phase::Planning, Some(failure)),
            Ok(()) => {
                let (news, changes_password) =
                    (dialog.words()[2], matches!(dialog.intent, Intent::SetPassword | Intent::ClearPassword));
                if let Intent::Document(id) = dialog.intent {
                    self.tab_mut(id)
                        .filter(|tab| tab.is_live())
                        .into_iter()
                        .for_each(|tab| tab.document.mark_written());
                }
                // The old password would now count as a wrong one.
                self.link.credentials = self.link.credentials.take().filter(|_| !changes_password);
                (self.dialog, self.link.previous) = (None, None);
                self.confirm(news);
            }
        }
    }
}
