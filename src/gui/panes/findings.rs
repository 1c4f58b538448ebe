//! The findings, each with its bytes a click away and its repair beside it, after the mistakes in the forms.

use eframe::egui::{self, Rect, Ui, pos2, vec2};

use super::page::Page;
use super::selection::Selection;
use crate::field::{Finding, Severity, text};
use crate::gui::command::Command;
use crate::gui::icons;
use crate::gui::theme::{self, Palette};
use crate::gui::widgets::{self, nothing, paint_line};
use crate::gui::wishes::Wishes;
use crate::workbench::document::Edit;

/// Two lines: the sentence, then its place and code.
const HEIGHT: f32 = 42.0;
const LINE_HEIGHT: f32 = 18.0;

pub(super) fn count(page: Page<'_>) -> usize {
    page.document.objections().len() + page.analysis().findings.len()
}

pub(super) fn buttons(ui: &mut Ui, wishes: &mut Wishes<'_>) {
    if wishes.can(Command::RepairAll) {
        wishes.button(ui, "Repair all", Command::RepairAll);
    }
}

pub(super) fn show(ui: &mut Ui, page: Page<'_>, selection: &mut Selection, wishes: &mut Wishes<'_>) {
    let objections = page.document.objections();
    let findings = &page.analysis().findings;
    let count = objections.len() + findings.len();
    if count == 0 {
        return nothing(ui, "No findings: nothing is wrong with these bytes.");
    }
    egui::ScrollArea::vertical().id_salt("findings").auto_shrink(false).show_rows(ui, HEIGHT, count, |ui, shown| {
        for row in shown {
            match row.checked_sub(objections.len()) {
                None => objection(ui, &objections[row]),
                Some(number) => finding(ui, page, number, selection, wishes),
            }
        }
    });
}

fn objection(ui: &mut Ui, objection: &str) {
    let row = widgets::list_row(ui, HEIGHT, false, &format!("To correct: {objection}"));
    paint(ui, row.rect, Severity::Error, objection, "To correct in the records");
    row.on_hover_text(objection);
}

fn finding(ui: &mut Ui, page: Page<'_>, number: usize, selection: &mut Selection, wishes: &mut Wishes<'_>) {
    let finding = &page.analysis().findings[number];
    let is_selected = !finding.ranges.is_empty() && finding.ranges == selection.ranges;
    let row = widgets::list_row(ui, HEIGHT, is_selected, &format!("{}: {}", finding.severity(), finding.text));
    let mut room = row.rect;
    if let Some(repair) = &finding.repair {
        let label = widgets::line(ui, &repair.label, theme::body(), Palette::of(ui).text, 260.0);
        let width = (label.size().x + 20.0).min(room.width() / 2.0);
        room.max.x -= width + 8.0;
        let place = Rect::from_min_size(pos2(room.right(), room.center().y - 12.0), vec2(width, 24.0));
        if ui.place(place, egui::Button::new(&repair.label).truncate()).clicked() {
            wishes.act(page.edit(Edit::Repair(number)));
        }
    }
    paint(ui, room, finding.severity(), &finding.text, &detail(page, finding));
    if row.hovered() {
        selection.next_hover = finding.ranges.clone();
    }
    if row.on_hover_text(&finding.text).clicked() {
        selection.select_ranges(page.tree(), finding.ranges.clone());
    }
}

/// `Error · page 4 · tlv-overrun`.
fn detail(page: Page<'_>, finding: &Finding) -> String {
    let mut parts = vec![text::capitalised(&finding.severity().to_string())];
    if let Some(offset) = finding.ranges.start() {
        parts.push(page.image().place(offset));
    }
    parts.push(finding.code().into());
    parts.join(" · ")
}

fn paint(ui: &Ui, room: Rect, severity: Severity, sentence: &str, detail: &str) {
    let palette = Palette::of(ui);
    let first =
        Rect::from_min_max(room.min + vec2(28.0, 3.0), pos2(room.right() - 8.0, room.top() + 3.0 + LINE_HEIGHT));
    icons::paint_severity(ui.painter(), palette, severity, first.left_center() - vec2(14.0, 0.0));
    paint_line(ui, first, sentence, theme::body(), palette.text);
    paint_line(ui, first.translate(vec2(0.0, LINE_HEIGHT)), detail, theme::small(), palette.severity(severity));
}
