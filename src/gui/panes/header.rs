//! What heads a tab: the verdict, its next step, and the particulars under it.

use eframe::egui::{self, Frame, Margin, Panel, RichText, Ui, vec2};

use crate::field::text;
use crate::gui::command::{Command, Drawer};
use crate::gui::icons::{self, Icon};
use crate::gui::theme::{self, Palette};
use crate::gui::widgets::{self, bar, truncated};
use crate::gui::wishes::Wishes;
use crate::tag::Layout;
use crate::tag::verdict::{self, NextStep, Verdict};
use crate::workbench::clock;
use crate::workbench::desk::{Standing, TapList};
use crate::workbench::document::Document;

/// One large line or two small ones. It never changes, so that no form moves while it is typed in.
const SENTENCE_HEIGHT: f32 = 34.0;
const ICON_SIZE: f32 = 30.0;

pub(super) fn show(ui: &mut Ui, document: &Document, verdict: &Verdict, standing: Standing, wishes: &mut Wishes<'_>) {
    let palette = Palette::of(ui);
    let colour = palette.grade(verdict.grade);
    let frame = Frame::new().fill(palette.wash(colour)).inner_margin(Margin::symmetric(12, 5));
    Panel::top("verdict").frame(frame).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.allocate_ui(vec2(ui.available_width(), SENTENCE_HEIGHT), |ui| {
            widgets::right_aligned(ui, |ui| {
                next_step(ui, verdict.step, standing, wishes);
                widgets::left_aligned(ui, |ui| {
                    ui.label(icons::text(icons::of_grade(verdict.grade)).size(ICON_SIZE - 4.0).color(colour));
                    sentence(ui, &verdict.sentence);
                });
            });
        });
        ui.horizontal(|ui| {
            ui.add_space(ICON_SIZE + 4.0);
            standing_badge(ui, document, standing);
            truncated(ui, RichText::new(particulars(document)).small().color(palette.faint));
        });
    });
    if !document.assumptions.is_empty() && wishes.can(Command::ReadAs(Layout::Unknown)) {
        assumptions(ui, document, wishes);
    }
}

fn sentence(ui: &mut Ui, sentence: &str) {
    let ink = Palette::of(ui).text;
    let width = ui.available_width();
    let mut galley = widgets::line(ui, sentence, theme::strong(17.0), ink, width);
    if galley.elided {
        let mut job = egui::text::LayoutJob::simple(sentence.into(), theme::strong(13.0), ink, width);
        job.sections[0].format.line_height = Some(SENTENCE_HEIGHT / 2.0);
        job.wrap.max_rows = 2;
        galley = ui.painter().layout_job(job);
    }
    ui.label(galley);
}

fn next_step(ui: &mut Ui, step: Option<NextStep>, standing: Standing, wishes: &mut Wishes<'_>) {
    let (label, command) = match (step, standing) {
        (Some(NextStep::Repair), _) => (NextStep::Repair.label(), Command::RepairAll),
        (_, Standing::Draft) => ("Write it…", Command::Write),
        (Some(step @ (NextStep::EnterPassword | NextStep::GiveKey)), Standing::OnReader) => {
            (step.label(), Command::ReadWithKey)
        }
        (Some(step @ NextStep::SetKeys), Standing::OnReader) => (step.label(), Command::SetKeys),
        (Some(step @ NextStep::Format), Standing::OnReader) => (step.label(), Command::Format),
        (Some(step @ NextStep::ReadAgain), Standing::OnReader) => (step.label(), Command::Read),
        _ => return,
    };
    if wishes.can(command) && widgets::main_button(ui, label, Palette::of(ui).accent, true).clicked() {
        wishes.give(command);
    }
}

fn standing_badge(ui: &mut Ui, document: &Document, standing: Standing) {
    let palette = Palette::of(ui);
    let time = document.reading().map(|reading| clock::brief(reading.time)).unwrap_or_default();
    match standing {
        Standing::Draft => {
            widgets::badge(ui, "Draft: these edits are not on the tag", palette.warning, palette.on_fill);
        }
        Standing::Earlier => widgets::badge(ui, &format!("As read at {time}"), palette.control, palette.text),
        Standing::OnReader | Standing::Apart => {}
    }
}

fn particulars(document: &Document) -> String {
    let image = document.image();
    let mut parts = vec![text::preview(image.chip_name())];
    if let Some(uid) = image.uid().filter(|_| !document.is_design()) {
        parts.push(text::hex_with(&uid, ":"));
    }
    parts.extend(verdict::particulars(image, document.analysis(), document.coverage()));
    parts.join(" · ")
}

/// Says that the reading on screen stands out from the tags around it.
pub(super) fn odd_one(ui: &mut Ui, list: &TapList, index: usize, wishes: &mut Wishes<'_>) {
    let Some(typical) = list.taps.marks(index).differs_from else { return };
    let palette = Palette::of(ui);
    let frame = Frame::new().fill(palette.wash(palette.warning)).inner_margin(Margin::symmetric(12, 4));
    Panel::top("odd one").frame(frame).show(ui, |ui| {
        ui.horizontal(|ui| {
            widgets::right_aligned(ui, |ui| {
                wishes.button(ui, "Compare", Command::CompareWithTap(typical));
                widgets::left_aligned(ui, |ui| {
                    ui.label(icons::text(Icon::TriangleAlert).color(palette.warning));
                    let words = list.taps.all()[index].against(&list.taps.all()[typical]);
                    truncated(ui, format!("The odd one out: {words}."));
                });
            });
        });
    });
}

/// Says what was guessed about a file, and offers to overrule it.
fn assumptions(ui: &mut Ui, document: &Document, wishes: &mut Wishes<'_>) {
    bar(ui, "assumptions", |ui| {
        ui.menu_button("Read as…", |ui| {
            for layout in Layout::ALL {
                wishes.button(ui, layout.name(), Command::ReadAs(layout));
            }
        });
        if document.transcript.is_some() {
            wishes.button(ui, "Show the lines", Command::Show(Drawer::Paste));
        }
        truncated(ui, RichText::new(text::preview(&document.assumptions.join(" "))).color(Palette::of(ui).faint));
    });
}
