//! The Design view: wide forms, what each phone will do, and the room that is left. No byte is in sight.

mod phones;

use eframe::egui::{self, CentralPanel, Frame, Margin, Panel, RichText, Ui};

use super::form::Style;
use super::page::Page;
use super::selection::Selection;
use super::{editor, outlook};
use crate::field::{Severity, text};
use crate::gui::command::Command;
use crate::gui::icons::{self, Icon};
use crate::gui::theme::{self, Palette};
use crate::gui::widgets;
use crate::gui::wishes::Wishes;
use crate::ndef::form::Content;
use crate::tag::verdict::Grade;
use crate::workbench::document::Edit;

const WIDEST: f32 = 1360.0;
/// In a narrower window the phones give way to two lines of text.
const FOR_PHONES: f32 = 860.0;
/// The kinds of record that have a button of their own.
const COMMON_KINDS: usize = 5;

/// Whether the design has been written in a batch before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Runs {
    None,
    Some,
}

pub(super) fn show(
    ui: &mut Ui,
    page: Page<'_>,
    runs: Runs,
    selection: &mut Selection,
    state: &mut editor::State,
    wishes: &mut Wishes<'_>,
) {
    let palette = Palette::of(ui);
    let side = ((ui.available_width() - WIDEST) / 2.0).max(16.0);
    let footer = Frame::new().fill(palette.panel).inner_margin(Margin::symmetric(0, 10));
    Panel::bottom("design footer").frame(footer).show(ui, |ui| {
        widgets::inset(ui, side, |ui| {
            status(ui, page, wishes);
            room_and_buttons(ui, page, runs, wishes);
        });
    });
    CentralPanel::no_frame().show(ui, |ui| {
        widgets::inset(ui, side, |ui| {
            let width = ui.available_width();
            let has_phones = width >= FOR_PHONES;
            if has_phones {
                let panel = Panel::right("phones").frame(Frame::NONE).resizable(false).show_separator_line(false);
                panel.exact_size((width * 0.4).min(560.0)).show(ui, |ui| phones::show(ui, page));
            }
            egui::ScrollArea::vertical().id_salt("design").auto_shrink(false).show(ui, |ui| {
                Frame::new().inner_margin(Margin { top: 14, right: 12, bottom: 14, left: 0 }).show(ui, |ui| {
                    forms(ui, page, selection, state, wishes);
                    if !has_phones && !page.document.is_unfinished() {
                        outlook::phone_lines(ui, page);
                    }
                });
            });
        });
    });
}

fn forms(ui: &mut Ui, page: Page<'_>, selection: &mut Selection, state: &mut editor::State, wishes: &mut Wishes<'_>) {
    if page.document.is_design() {
        for assumption in &page.document.assumptions {
            widgets::caution(ui, text::preview(assumption));
        }
    }
    ui.add_enabled_ui(page.is_editable, |ui| {
        editor::cards(ui, page, Style::Wide, selection, state, wishes);
        ui.horizontal_wrapped(|ui| {
            ui.label(RichText::new("Add").color(Palette::of(ui).faint));
            let kinds: Vec<_> = Content::blanks().into_iter().map(|(kind, _)| kind).collect();
            let (common, others) = kinds.split_at(COMMON_KINDS);
            for kind in common {
                add_button(ui, kind, wishes);
            }
            ui.menu_button("More…", |ui| {
                for kind in others {
                    add_button(ui, kind, wishes);
                }
            });
        });
    });
}

fn add_button(ui: &mut Ui, kind: &'static str, wishes: &mut Wishes<'_>) {
    let button = ui.button((icons::text(icons::of_record(kind)), kind));
    if button.accessible_name(format!("Add {kind}")).clicked() {
        wishes.give(Command::AddRecord(kind));
    }
}

/// One line, whatever it says, so that nothing moves.
fn status(ui: &mut Ui, page: Page<'_>, wishes: &mut Wishes<'_>) {
    let Some(verdict) = &page.derived.verdict else { return };
    let gauge = page.gauge();
    let mistake = page.document.mistakes().iter().find(|mistake| !mistake.is_omission);
    let (grade, sentence) = match (mistake, gauge.advice.as_ref().filter(|_| gauge.is_over)) {
        (Some(mistake), _) => (Grade::Faulty, &mistake.problem),
        (None, Some(advice)) => (Grade::Faulty, advice),
        (None, None) => (verdict.grade, &verdict.sentence),
    };
    let colour = Palette::of(ui).grade(grade);
    ui.horizontal(|ui| {
        ui.label(icons::text(icons::of_grade(grade)).size(18.0).color(colour));
        let room = ui.available_width() - if wishes.can(Command::RepairAll) { 260.0 } else { 0.0 };
        let line = widgets::line(ui, sentence, theme::strong(14.0), Palette::of(ui).text, room);
        ui.label(line).on_hover_text(sentence);
        let findings = page.analysis().findings.iter().enumerate();
        let mut serious = findings.filter(|(_, finding)| finding.severity() != Severity::Note);
        if let Some((number, repair)) = serious.find_map(|(number, finding)| Some((number, finding.repair.as_ref()?))) {
            wishes.action_button(ui, &repair.label, page.edit(Edit::Repair(number)));
        }
    });
}

fn room_and_buttons(ui: &mut Ui, page: Page<'_>, runs: Runs, wishes: &mut Wishes<'_>) {
    let palette = Palette::of(ui);
    let gauge = page.gauge();
    ui.allocate_ui(egui::vec2(ui.available_width(), 32.0), |ui| {
        widgets::right_aligned(ui, |ui| {
            ui.scope(|ui| {
                ui.spacing_mut().button_padding = egui::vec2(14.0, 7.0);
                let many = if runs == Runs::Some { "Go on writing many…" } else { "Write many…" };
                wishes.tool(ui, Icon::Layers, many, Command::Batch);
                if widgets::main_button(ui, "Write this tag", palette.accent, wishes.can(Command::Write)).clicked() {
                    wishes.give(Command::Write);
                }
            });
            widgets::left_aligned(ui, |ui| {
                if page.document.is_design() {
                    outlook::chip(ui, page, wishes);
                }
                outlook::meter(ui, &gauge, (ui.available_width() * 0.3).min(220.0));
                let advice = gauge.advice.as_deref().filter(|_| !gauge.is_over);
                let words = advice.map_or(gauge.amount(), |advice| format!("{}. {advice}", gauge.amount()));
                widgets::truncated(ui, words);
            });
        });
    });
}
