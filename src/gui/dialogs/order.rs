//! Every change to a tag: the plan, what must be agreed to, and the progress.

use eframe::egui::{self, RichText, Ui};

use super::credentials;
use super::parts::{LABEL_WIDTH, Main, Pressed, buttons, secret_field};
use crate::field::text;
use crate::gui::theme::Palette;
use crate::gui::widgets::{self, caution, described, paragraph, problem};
use crate::gui::wishes::Wishes;
use crate::workbench::desk::order::{
    Agreement, Entry, Hindrance, OrderAction, OrderKind, OrderSheet, Proposal, Prospect, Remedy, Stage,
};
use crate::workbench::desk::{Action, KeySource, KeyUse, ReaderState, ShelfAction};
use crate::workbench::document::file_name;

pub(super) fn show(ui: &mut Ui, sheet: &OrderSheet, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    ui.heading(sheet.kind().title());
    match &sheet.stage {
        Stage::Planning => planning(ui, sheet, reader, wishes),
        Stage::Running { done, total } => {
            progress(ui, *done, *total);
            wishes.action_button(ui, "Stop writing", Action::Order(OrderAction::Cancel));
        }
        Stage::Waiting(failure) => {
            problem(ui, failure.to_string());
            paragraph(
                ui,
                "Put the same tag back, and the job is finished. Until then it holds the old message, an empty one or the new one.",
            );
            wishes.action_button(ui, "Give up", Action::Order(OrderAction::Cancel));
        }
        Stage::Stopping => paragraph(ui, "Stopping…"),
    }
}

fn progress(ui: &mut Ui, done: usize, total: usize) {
    if done == total && total > 0 {
        paragraph(ui, "Verifying…");
    } else {
        paragraph(ui, format!("Writing, step {} of {}. Hold the tag still.", done + 1, total.max(1)));
    }
    let bar = egui::ProgressBar::new(done as f32 / total.max(1) as f32);
    ui.add(bar.fill(Palette::of(ui).accent).desired_height(10.0)).accessible_name("Progress");
}

fn planning(ui: &mut Ui, sheet: &OrderSheet, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    if let Some(reading) = &sheet.reading {
        described(ui, LABEL_WIDTH, "Tag", &reading.image.title());
    }
    if sheet.kind() == OrderKind::SetKeys {
        new_keys(ui, sheet, wishes);
    }
    // With new ids for each prospect, the keyboard never stays on a button that has come to mean something else.
    let scope = egui::UiBuilder::new().scope_id(egui::Id::unique(("prospect", sheet.serial)));
    ui.scope_builder(scope, |ui| match &sheet.prospect {
        Prospect::Ready(proposal) => proposed(ui, sheet, proposal, reader, wishes),
        Prospect::Hindered(hindrance) => hindered(ui, sheet, hindrance, reader, wishes),
    });
}

fn new_keys(ui: &mut Ui, sheet: &OrderSheet, wishes: &mut Wishes<'_>) {
    widgets::labelled(ui, LABEL_WIDTH, "New keys", |ui, _| {
        ui.horizontal(|ui| {
            wishes.action_button(ui, "Make a key file…", Action::PickKeyFile(KeySource::New, KeyUse::Set));
            wishes.action_button(ui, "Choose one…", Action::PickKeyFile(KeySource::Existing, KeyUse::Set));
            if let Some(file) = sheet.new_keys() {
                widgets::truncated(ui, file_name(&file.path));
            }
        });
    });
}

fn hindered(ui: &mut Ui, sheet: &OrderSheet, hindrance: &Hindrance, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    last_failure(ui, sheet, wishes);
    match reader.obstacle() {
        _ if !hindrance.is_waiting() => problem(ui, hindrance.to_string()),
        Some(obstacle) => caution(ui, obstacle.to_string()),
        None if reader.is_reading() => paragraph(ui, "Reading the tag…"),
        None => paragraph(ui, hindrance.to_string()),
    }
    choices(ui, sheet, wishes);
    let mut is_submitted = false;
    let main = match hindrance.remedy() {
        Some(Remedy::ReadWithSecret) => {
            is_submitted = credentials::field(ui, &reader.keyring, wishes);
            Main::safe(ui, "Read the tag", reader.keyring.has_secret())
        }
        Some(Remedy::Read) => Main::safe(ui, "Read the tag", true),
        None => Main::safe(ui, sheet.button(), false),
    };
    match buttons(ui, &main) {
        Pressed::Main => wishes.act(Action::Read),
        Pressed::Nothing if is_submitted && main.is_enabled => wishes.act(Action::Read),
        Pressed::Cancel => wishes.act(Action::Order(OrderAction::Cancel)),
        Pressed::Nothing => {}
    }
}

fn proposed(ui: &mut Ui, sheet: &OrderSheet, proposal: &Proposal, reader: &ReaderState, wishes: &mut Wishes<'_>) {
    plan(ui, sheet, proposal);
    last_failure(ui, sheet, wishes);
    let mut is_submitted = false;
    if sheet.asks_for_secret(&reader.keyring) {
        is_submitted |= credentials::field(ui, &reader.keyring, wishes);
    }
    if sheet.kind() == OrderKind::SetPassword {
        is_submitted |= new_password(ui, sheet, wishes);
    }
    choices(ui, sheet, wishes);
    for agreement in &proposal.agreements {
        agreement_box(ui, sheet, agreement, wishes);
    }
    let is_enabled = sheet.can_confirm(&reader.keyring);
    let main = if proposal.is_permanent() || proposal.overwrites {
        Main::destructive(ui, sheet.button(), is_enabled)
    } else {
        Main { takes_enter: sheet.takes_enter(), ..Main::safe(ui, sheet.button(), is_enabled) }
    };
    match buttons(ui, &main) {
        Pressed::Main => wishes.act(Action::Order(OrderAction::Confirm(sheet.serial))),
        // The secret was typed for this very tag, so Enter is not left over from another plan.
        Pressed::Nothing if is_submitted => wishes.act(Action::Order(OrderAction::Confirm(sheet.serial))),
        Pressed::Cancel => wishes.act(Action::Order(OrderAction::Cancel)),
        Pressed::Nothing => {}
    }
}

fn plan(ui: &mut Ui, sheet: &OrderSheet, proposal: &Proposal) {
    let outline = &proposal.outline;
    if let Some(first) = sheet.opened_for() {
        caution(ui, format!("This is another tag than {first}."));
    }
    let old_label = if proposal.overwrites { "Overwrites" } else { "Holds now" };
    described(ui, LABEL_WIDTH, old_label, &short_lines(&outline.old));
    if proposal.changes_message() {
        described(ui, LABEL_WIDTH, "Will hold", &short_lines(&outline.new));
    }
    if !outline.changes.is_empty() {
        described(ui, LABEL_WIDTH, "Changes", &outline.changes);
    }
    for warning in &outline.cautions {
        caution(ui, warning);
    }
}

fn last_failure(ui: &mut Ui, sheet: &OrderSheet, wishes: &mut Wishes<'_>) {
    let Some(failure) = sheet.failure() else { return };
    problem(ui, failure.to_string());
    if failure.is_unexplained() {
        wishes.action_button(ui, "Save a capture…", Action::SaveCapture);
    }
}

fn short_lines(lines: &[String]) -> String {
    let lines: Vec<_> = lines.iter().map(|line| text::shorten(line, 200)).collect();
    lines.join("\n")
}

/// True if Enter was pressed in the second field.
fn new_password(ui: &mut Ui, sheet: &OrderSheet, wishes: &mut Wishes<'_>) -> bool {
    let [first, second] = [Entry::First, Entry::Second].map(|entry| {
        let mut typing = secret_field(ui, sheet.new_password.field(entry));
        if let Some(typed) = typing.changed_to.take() {
            wishes.act(Action::Order(OrderAction::TypeNewPassword(entry, typed)));
        }
        typing
    });
    if first.is_submitted {
        second.response.request_focus();
    }
    second.is_submitted
}

fn choices(ui: &mut Ui, sheet: &OrderSheet, wishes: &mut Wishes<'_>) {
    for &choice in &sheet.offers {
        // A choice makes a new prospect, and must keep the keyboard through that.
        let scope = egui::UiBuilder::new().scope_id(egui::Id::unique(choice.label(sheet.kind())));
        let ticked =
            ui.scope_builder(scope, |ui| widgets::tick(ui, sheet.has_chosen(choice), choice.label(sheet.kind())));
        if let Some(is_on) = ticked.inner {
            wishes.act(Action::Order(OrderAction::Choose(choice, is_on)));
        }
    }
}

fn agreement_box(ui: &mut Ui, sheet: &OrderSheet, agreement: &Agreement, wishes: &mut Wishes<'_>) {
    let palette = Palette::of(ui);
    let colour = if agreement.is_permanent() { palette.error } else { palette.warning };
    let words = RichText::new(agreement.to_string()).color(colour);
    if let Some(is_given) = widgets::tick(ui, sheet.has_agreed(agreement), words) {
        wishes.act(Action::Order(OrderAction::Agree(agreement.clone(), is_given)));
    }
    if let Agreement::Unwritten { tab, .. } = agreement
        && ui.button("Write it first…").clicked()
    {
        wishes.act(Action::Shelf(ShelfAction::Show(*tab)));
        wishes.act(Action::Begin(OrderKind::Write));
    }
}
