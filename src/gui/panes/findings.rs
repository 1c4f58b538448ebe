//! The findings, each with its bytes a click away and its repair beside it.

use eframe::egui::{self, Rect, Ui, pos2, vec2};

use super::nothing;
use crate::field::text;
use crate::gui::tab::Tab;
use crate::gui::theme::{self, Palette};
use crate::gui::widgets::{self, paint_line};

/// Two lines: the sentence, then its place and code.
const HEIGHT: f32 = 42.0;

pub(super) fn show(tab: &mut Tab, ui: &mut Ui) {
    let (palette, findings) = (Palette::of(ui), &tab.document.analysis().findings);
    if findings.is_empty() {
        let has_mistake = tab.document.gauge().is_over || tab.derived.has_form_problem;
        let verdict = if has_mistake {
            "The bytes are well formed, but Records shows a problem."
        } else {
            "No findings: nothing is wrong with these bytes."
        };
        return nothing(ui, verdict);
    }
    let (mut picked, mut repaired) = (None, None);
    egui::ScrollArea::vertical().id_salt("findings").auto_shrink(false).show_rows(
        ui,
        HEIGHT,
        findings.len(),
        |ui, shown| {
            for (index, finding) in findings.iter().enumerate().take(shown.end).skip(shown.start) {
                let (severity, is_selected) =
                    (finding.severity(), !finding.ranges.is_empty() && finding.ranges == tab.selection.ranges);
                let row = widgets::list_row(ui, HEIGHT, is_selected, &format!("{severity}: {}", finding.text));
                let mut right = row.rect.right() - 8.0;
                if let Some(repair) = &finding.repair {
                    let width = (widgets::line(ui, &repair.label, theme::body(), palette.text, 260.0).size().x + 20.0)
                        .min(row.rect.width() / 2.0);
                    right -= width;
                    let place = Rect::from_min_size(pos2(right, row.rect.center().y - 12.0), vec2(width, 24.0));
                    repaired = repaired
                        .or(ui.place(place, egui::Button::new(&repair.label).truncate()).clicked().then_some(index));
                }
                let line = |number: f32| {
                    Rect::from_min_max(
                        row.rect.min + vec2(28.0, 3.0 + number * 18.0),
                        pos2(right - 8.0, row.rect.top() + 21.0 + number * 18.0),
                    )
                };
                widgets::paint_severity(ui.painter(), palette, severity, line(0.0).left_center() - vec2(14.0, 0.0));
                paint_line(ui, line(0.0), &finding.text, theme::body(), palette.text);
                let place = finding
                    .ranges
                    .start()
                    .map(|offset| format!(" · {}", tab.document.image().place(offset)))
                    .unwrap_or_default();
                let detail = format!("{}{place} · {}", text::capitalised(&severity.to_string()), finding.code());
                paint_line(
                    ui,
                    line(1.0),
                    &detail,
                    egui::TextStyle::Small.resolve(ui.style()),
                    palette.severity(severity),
                );
                if row.hovered() {
                    tab.next_hover = finding.ranges.clone();
                }
                picked = picked.take().or(row.on_hover_text(&finding.text).clicked().then(|| finding.ranges.clone()));
            }
        },
    );
    picked.into_iter().for_each(|ranges| tab.select_ranges(ranges));
    repaired.into_iter().for_each(|index| tab.document.repair(index));
}
