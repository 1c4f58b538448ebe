//! The reader log, one exchange in full, and the console.

use eframe::egui::{self, Color32, Frame, Panel, Rect, RichText, TextEdit, Ui};

use crate::field::Secrets;
use crate::gui::icons::{self, Icon};
use crate::gui::theme::{self, Palette, ROW_HEIGHT};
use crate::gui::widgets::{self, nothing, paint_line};
use crate::gui::wishes::Wishes;
use crate::reader::{Ending, Exchange};
use crate::workbench::clock;
use crate::workbench::desk::{Action, Log, LogLine, ReaderState};

/// The lines that a filter lets through, and what they were picked from.
struct Filtered {
    filter: String,
    from: std::ops::Range<usize>,
    numbers: Vec<usize>,
}

#[derive(Default)]
pub(super) struct State {
    filter: String,
    filtered: Option<Filtered>,
    selected: Option<usize>,
    typed: String,
}

/// Whose log is shown.
#[derive(Clone, Copy)]
pub(super) enum Source<'d> {
    Reader(&'d ReaderState),
    Capture(&'d Log),
}

pub(super) fn buttons(ui: &mut Ui, source: Source<'_>, secrets: Secrets, state: &mut State, wishes: &mut Wishes<'_>) {
    if let Source::Reader(reader) = source {
        reader_buttons(ui, reader, secrets, wishes);
    }
    let filter = TextEdit::singleline(&mut state.filter).hint_text("Filter: read, failed, retry");
    widgets::named_field(ui, "Filter the log", filter.desired_width((ui.available_width() - 12.0).clamp(0.0, 190.0)));
}

fn reader_buttons(ui: &mut Ui, reader: &ReaderState, secrets: Secrets, wishes: &mut Wishes<'_>) {
    wishes.action_button(ui, "Clear", Action::ClearLog);
    wishes.action_button(ui, "Save a capture", Action::SaveCapture);
    if ui.button("Copy").clicked() {
        let version = env!("CARGO_PKG_VERSION");
        let readers = reader.readers.names.join(", ");
        let mut lines = vec![format!("Tagscope {version} on {}; readers: {readers}", std::env::consts::OS)];
        lines.extend(
            reader.log.numbers().filter_map(|number| reader.log.line(number, secrets)).map(|line| line.to_string()),
        );
        ui.ctx().copy_text(lines.join("\n"));
        let what = match secrets {
            Secrets::Hidden => "Copied. It holds what the tag holds, with keys and passwords masked.",
            Secrets::Shown => "Copied. It holds what the tag holds, with the keys and passwords that are showing.",
        };
        wishes.act(Action::Copied(what.into()));
    }
}

pub(super) fn show(ui: &mut Ui, source: Source<'_>, secrets: Secrets, state: &mut State, wishes: &mut Wishes<'_>) {
    let frame = Frame::new().fill(Palette::of(ui).panel).inner_margin(egui::Margin::symmetric(8, 4));
    let log = match source {
        Source::Capture(log) => log,
        Source::Reader(reader) => {
            let panel = Panel::bottom("console").frame(frame);
            panel.show(ui, |ui| ui.horizontal(|ui| console(ui, &mut state.typed, wishes)));
            &reader.log
        }
    };
    if let Some(line) = state.selected.and_then(|number| log.line(number, secrets)) {
        let panel = Panel::right("exchange").frame(frame).resizable(true).default_size(ui.available_width() * 0.4);
        if panel.show(ui, |ui| detail(ui, &line)).inner {
            state.selected = None;
        }
    }
    if log.numbers().is_empty() {
        return nothing(ui, "Nothing has been sent yet. Put a tag on the reader.");
    }
    state.filtered.take_if(|old| old.filter != state.filter || old.from != log.numbers());
    let Filtered { numbers, .. } = state.filtered.get_or_insert_with(|| Filtered {
        filter: state.filter.clone(),
        from: log.numbers(),
        numbers: log.matching(&state.filter),
    });
    let area = egui::ScrollArea::vertical().id_salt("log").auto_shrink(false).stick_to_bottom(true);
    area.show_rows(ui, ROW_HEIGHT, numbers.len(), |ui, shown| {
        for &number in numbers.iter().take(shown.end).skip(shown.start) {
            if log.line(number, secrets).is_some_and(|line| row(ui, &line, state.selected == Some(number))) {
                state.selected = Some(number);
            }
        }
    });
}

fn console(ui: &mut Ui, typed: &mut String, wishes: &mut Wishes<'_>) {
    widgets::right_aligned(ui, |ui| {
        wishes.action_button(ui, "Send", Action::Send(typed.clone()));
        let hint = "Your own APDU, such as FF B0 00 04 10. Put ; between several";
        let edit = TextEdit::singleline(typed).font(theme::mono()).hint_text(hint).desired_width(ui.available_width());
        let field = widgets::named_field(ui, "APDU", edit);
        if field.lost_focus() && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter)) {
            wishes.act(Action::Send(typed.clone()));
            field.request_focus();
        }
    });
}

/// True if it was clicked.
fn row(ui: &mut Ui, line: &LogLine, is_selected: bool) -> bool {
    let palette = Palette::of(ui);
    let label = match line {
        LogLine::Heading { text, .. } | LogLine::Failure(text) => text.clone(),
        LogLine::Exchange(exchange) => format!("{}: {}", meaning(exchange), exchange.status),
    };
    let response = widgets::list_row(ui, ROW_HEIGHT, is_selected, &label);
    let rect = response.rect.shrink2(egui::vec2(8.0, 0.0));
    match line {
        LogLine::Heading { text, .. } => {
            ui.painter().hline(response.rect.x_range(), rect.top(), egui::Stroke::new(1.0, palette.line));
            paint_line(ui, rect, text, theme::strong(13.0), palette.text);
        }
        LogLine::Failure(text) => {
            paint_line(ui, rect, text, theme::body(), palette.error);
        }
        LogLine::Exchange(exchange) => paint_exchange(ui, rect, exchange),
    }
    response.clicked()
}

fn meaning(exchange: &Exchange) -> String {
    if exchange.is_retry { format!("Retry: {}", exchange.meaning) } else { exchange.meaning.clone() }
}

fn ink(ending: Ending, palette: &Palette) -> Color32 {
    match ending {
        Ending::Answered => palette.faint,
        Ending::Refused => palette.warning,
        Ending::Unanswered | Ending::Failed => palette.error,
    }
}

fn paint_exchange(ui: &Ui, rect: Rect, exchange: &Exchange) {
    const TIME: f32 = 84.0;
    const MARK: f32 = 18.0;
    let palette = Palette::of(ui);
    // Words get their room first. The bytes are whole in the detail.
    let room = rect.width() - TIME - MARK;
    let meaning_width = (room * 0.6).min(210.0);
    let status_width = (room - meaning_width).min(if exchange.ending == Ending::Answered { 44.0 } else { 270.0 });
    let sent_width = ((room - meaning_width - 270.0) * 0.6).clamp(0.0, 300.0);
    let mut left = rect.left();
    let mut column = |width: f32| {
        left += width;
        Rect::from_x_y_ranges(left - width..=left - 6.0, rect.y_range())
    };
    let ink = ink(exchange.ending, palette);
    paint_line(ui, column(TIME), &clock::to_the_millisecond(exchange.time), theme::small(), palette.faint);
    let mark = column(MARK).center();
    if exchange.ending != Ending::Answered {
        icons::paint(ui.painter(), Icon::CircleX, mark, icons::SMALL, ink);
    } else if exchange.is_retry {
        icons::paint(ui.painter(), Icon::Repeat, mark, icons::SMALL, palette.warning);
    }
    paint_line(ui, column(meaning_width), &meaning(exchange), theme::body(), palette.text);
    let sent = column(sent_width);
    paint_line(ui, column(status_width), &exchange.status, theme::body(), ink);
    let reply = column(room - meaning_width - sent_width - status_width);
    for (place, bytes, ink) in [(sent, &exchange.sent, palette.text), (reply, &exchange.reply, palette.faint)] {
        if place.width() > 30.0 {
            paint_line(ui, place, bytes, theme::mono(), ink);
        }
    }
}

/// True if it is to be closed.
fn detail(ui: &mut Ui, line: &LogLine) -> bool {
    ui.take_available_space();
    ui.spacing_mut().item_spacing.y = 4.0;
    let close = ui.horizontal(|ui| {
        widgets::title(ui, "In full");
        widgets::right_aligned(ui, |ui| widgets::icon_button(ui, Icon::X, "Close the detail", true))
    });
    ui.style_mut().interaction.selectable_labels = true;
    egui::ScrollArea::vertical().id_salt("detail").auto_shrink(false).show(ui, |ui| match line {
        LogLine::Heading { text, .. } | LogLine::Failure(text) => widgets::paragraph(ui, text),
        LogLine::Exchange(exchange) => {
            let milliseconds = exchange.duration.as_secs_f64() * 1000.0;
            let time = clock::to_the_millisecond(exchange.time);
            widgets::paragraph(ui, format!("{}, at {time}, in {milliseconds:.1} ms", meaning(exchange)));
            widgets::paragraph(ui, RichText::new(format!("> {}", exchange.sent)).monospace());
            widgets::paragraph(ui, RichText::new(format!("< {}", exchange.reply)).monospace());
            widgets::wrapped(ui, &*exchange.status, ink(exchange.ending, Palette::of(ui)));
        }
    });
    close.inner.clicked()
}
