//! One record's form, drawn from the inputs that its type describes.

use eframe::egui::{self, ComboBox, Response, RichText, TextEdit, Ui};

use super::cursor::{insert_at_cursor, keep_cursor_at_end, remember_length};
use super::picture::Pictures;
use crate::field::{Secrets, text};
use crate::gui::icons::{self, Icon};
use crate::gui::theme::Palette;
use crate::gui::widgets::{self, icon_button, labelled};
use crate::ndef::form::tidy::Tidied;
use crate::ndef::form::{Choice, Content, Control, Data, Form, Forms, Input};
use crate::ndef::types::poster::Poster;
use crate::workbench::document::Rearrangement;

const LABEL_WIDTH: f32 = 104.0;
/// Kept free under each field, so that nothing moves when there is something to say.
const NOTE_HEIGHT: f32 = 17.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Every input, in a pane.
    Compact,
    /// Large fields, and nothing that needs a technician.
    Wide,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Line { hint: &'static str },
    Lines,
}

/// What the forms remember between frames.
#[derive(Default)]
pub(super) struct Memory {
    pictures: Pictures,
    /// The text field that last had the keyboard.
    pub last_field: Option<egui::Id>,
    /// Text that waits to be put in at that field's cursor.
    pub insertion: Option<String>,
}

/// What a card is drawn with.
#[derive(Clone, Copy)]
pub(super) struct Setting<'p> {
    pub style: Style,
    pub secrets: Secrets,
    pub tidied: Option<&'p Tidied>,
    /// The message is too large for its tag.
    pub is_over: bool,
}

/// A new record, and what a menu calls it.
type Blank = (&'static str, Content);

/// What a form asks of the window.
pub(super) enum Request {
    File(Vec<usize>),
    Shrink(Vec<usize>),
    ToggleSecrets,
    Tidy,
    Undo,
}

/// A form's heading and its place among its neighbours.
pub(super) struct Card {
    pub title: String,
    /// What its buttons are read out with.
    pub name: String,
    pub index: usize,
    pub count: usize,
}

/// One pass over a record and the records inside it.
pub(super) struct Session<'p> {
    path: Vec<usize>,
    setting: Setting<'p>,
    memory: &'p mut Memory,
    wants_focus: bool,
    pub has_focus: bool,
    pub gained_focus: bool,
    /// The name of the edit that was made.
    pub changed: Option<String>,
    pub request: Option<Request>,
}

pub(super) fn add_menu(ui: &mut Ui, label: &str, blanks: fn() -> Vec<Blank>) -> Option<Blank> {
    let mut chosen = None;
    ui.menu_button(label, |ui| {
        egui::ScrollArea::vertical().show(ui, |ui| {
            for (name, blank) in blanks() {
                if ui.button((icons::text(icons::of_record(name)), name)).accessible_name(name).clicked() {
                    chosen = Some((name, blank));
                }
            }
        });
    });
    chosen
}

impl<'p> Session<'p> {
    pub fn new(index: usize, setting: Setting<'p>, memory: &'p mut Memory, wants_focus: bool) -> Self {
        Self {
            path: vec![index],
            setting,
            memory,
            wants_focus,
            has_focus: false,
            gained_focus: false,
            changed: None,
            request: None,
        }
    }

    pub fn card(&mut self, ui: &mut Ui, card: &Card, form: &mut Form) -> Option<Rearrangement> {
        let wants_id = ui.scope_id().with("wants an ID");
        let mut shows_id = !form.id.is_empty() || ui.data(|data| data.get_temp(wants_id).unwrap_or(false));
        let mut rearrangement = None;
        ui.horizontal(|ui| {
            ui.label(icons::text(icons::of_record(form.content.name())).color(Palette::of(ui).accent));
            widgets::title(ui, &card.title);
            widgets::right_aligned(ui, |ui| {
                rearrangement = rearranging_buttons(ui, card);
                if self.path.len() == 1 && form.id.is_empty() && self.setting.style == Style::Compact {
                    let toggle = ui.toggle_value(&mut shows_id, "ID");
                    toggle.on_hover_text("Give the record a name that other records can point at");
                }
            });
        });
        ui.data_mut(|data| data.insert_temp(wants_id, shows_id));
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.add_space(4.0);
        for input in form.content.inputs() {
            if !input.is_technical || self.setting.style == Style::Compact {
                self.input(ui, input);
            }
        }
        self.additions(ui, &mut form.content);
        if shows_id {
            self.input(ui, form.id_input());
        }
        rearrangement
    }

    fn additions(&mut self, ui: &mut Ui, content: &mut Content) {
        let additions = content.additions();
        if additions.is_empty() {
            return;
        }
        ui.horizontal_wrapped(|ui| {
            for addition in additions {
                let name = format!("Another {}", addition.to_lowercase());
                if ui.button((icons::text(Icon::Plus), addition)).accessible_name(&name).clicked() {
                    content.add(addition);
                    self.changed = Some(name);
                }
            }
        });
    }

    fn input(&mut self, ui: &mut Ui, input: Input<'_>) {
        let is_blank = input.is_blank();
        let Input { label, control, problem, doubt, swatch, .. } = input;
        let palette = Palette::of(ui);
        if let Control::Parts(parts) = control {
            self.parts(ui, parts);
            self.note(ui, &label, problem.map(|problem| RichText::new(problem).color(palette.error)));
            return;
        }
        labelled(ui, LABEL_WIDTH, &label, |ui, label_id| {
            let id = ui.scope_id().with((&self.path, &label));
            let response = self.control(ui, id, &label, control).map(|response| response.labelled_by(label_id));
            if let Some(response) = &response {
                self.track(&label, response);
                if let Some(colour) = swatch {
                    widgets::swatch(ui, response.rect.right_center() - egui::vec2(18.0, 0.0), colour);
                }
            }
            // Red is for what has been filled in and left.
            let colour = match response {
                _ if is_blank => palette.faint,
                Some(response) if response.has_focus() => palette.warning,
                _ => palette.error,
            };
            let problem = problem.map(|problem| RichText::new(problem).color(colour));
            let doubt = doubt.map(|doubt| RichText::new(doubt).color(palette.warning));
            self.note(ui, &label, problem.or(doubt));
        });
    }

    /// The line under a field.
    fn note(&mut self, ui: &mut Ui, label: &str, complaint: Option<RichText>) {
        let tidied = self.setting.tidied.filter(|tidied| tidied.label == label);
        let size = egui::vec2(ui.available_width(), NOTE_HEIGHT);
        ui.allocate_ui_with_layout(size, egui::Layout::left_to_right(egui::Align::Min), |ui| {
            ui.set_min_size(size);
            ui.spacing_mut().interact_size.y = NOTE_HEIGHT;
            // Tab must lead on to the next field. The keyboard has Ctrl+Z.
            let undo = RichText::new("Undo").small().underline().color(Palette::of(ui).accent);
            let undo = egui::Label::new(undo).selectable(false).sense(egui::Sense::CLICK);
            if tidied.is_some() && ui.add(undo).on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
                self.request = Some(Request::Undo);
            }
            let was = tidied.map(|tidied| format!("Tidied. It was \"{}\"", text::preview(&tidied.was)));
            if let Some(words) = complaint.or(was.map(|was| RichText::new(was).color(Palette::of(ui).accent))) {
                widgets::truncated(ui, words.small());
            }
        });
    }

    /// A field for text that placeholders can be put into, and that is tidied after a paste or once it is left.
    fn text_field(&mut self, ui: &mut Ui, id: egui::Id, value: &mut String, shape: Shape) -> Response {
        let is_target = self.memory.last_field.is_none_or(|last| last == id);
        let insertion = self.memory.insertion.take_if(|_| is_target);
        if let Some(insertion) = &insertion {
            insert_at_cursor(ui, id, value, insertion);
        }
        keep_cursor_at_end(ui, id, value);
        let field = match shape {
            Shape::Line { hint } => TextEdit::singleline(value).hint_text(hint),
            Shape::Lines => {
                TextEdit::multiline(value).desired_rows(if self.setting.style == Style::Wide { 3 } else { 1 })
            }
        };
        let field =
            if self.setting.style == Style::Wide { field.font(egui::FontId::proportional(15.0)) } else { field };
        let mut response = ui.add(field.id(id).desired_width(ui.available_width()));
        remember_length(ui, id, value);
        if insertion.is_some() {
            response.mark_changed();
            response.request_focus();
        }
        if response.has_focus() {
            self.memory.last_field = Some(id);
        }
        let is_paste = |event: &egui::Event| matches!(event, egui::Event::Paste(_));
        let is_pasted_into = response.changed() && ui.input(|input| input.events.iter().any(is_paste));
        if response.lost_focus() || (is_pasted_into && shape != Shape::Lines) {
            self.request = Some(Request::Tidy);
        }
        response
    }

    fn track(&mut self, label: &str, response: &Response) {
        if std::mem::take(&mut self.wants_focus) {
            response.request_focus();
        }
        if response.gained_focus() {
            response.scroll_to_me(None);
        }
        self.has_focus |= response.has_focus();
        self.gained_focus |= response.gained_focus();
        if response.changed() {
            self.changed = Some(format!("Change {label}"));
        }
    }

    fn control(&mut self, ui: &mut Ui, id: egui::Id, label: &str, control: Control<'_>) -> Option<Response> {
        match control {
            Control::Line { value, hint } => Some(self.text_field(ui, id, value, Shape::Line { hint })),
            Control::Lines(value) => Some(self.text_field(ui, id, value, Shape::Lines)),
            Control::Secret(value) => Some(ui.horizontal(|ui| self.secret(ui, id, value)).inner),
            Control::Choice(choice) => Some(menu(ui, id, choice)),
            Control::Data(data) => {
                ui.horizontal(|ui| self.ways_to_enter(ui, label, data));
                self.data(ui, id, data)
            }
            Control::Parts(_) => None,
        }
    }

    fn secret(&mut self, ui: &mut Ui, id: egui::Id, value: &mut String) -> Response {
        let is_hidden = self.setting.secrets == Secrets::Hidden;
        let width = ui.available_width() - 62.0;
        let field = ui.add(TextEdit::singleline(value).id(id).password(is_hidden).desired_width(width));
        if ui.button(if is_hidden { "Show" } else { "Hide" }).clicked() {
            self.request = Some(Request::ToggleSecrets);
        }
        field
    }

    fn ways_to_enter(&mut self, ui: &mut Ui, label: &str, data: &mut Data) {
        ui.spacing_mut().item_spacing.x = 2.0;
        let as_text = way(ui, "Text", matches!(data, Data::Text(_)), || data.to_text());
        let is_hex = matches!(data, Data::Hex(_));
        let offers_hex = is_hex || self.setting.style == Style::Compact;
        let as_hex = if offers_hex { way(ui, "Hex", is_hex, || data.to_hex()) } else { None };
        if ui.selectable_label(matches!(data, Data::File(_)), "File…").clicked() {
            self.request = Some(Request::File(self.path.clone()));
        }
        if let Some(converted) = as_text.or(as_hex) {
            *data = converted;
            self.changed = Some(format!("Change {label}"));
        }
    }

    fn data(&mut self, ui: &mut Ui, id: egui::Id, data: &mut Data) -> Option<Response> {
        let field = match data {
            Data::Text(value) => TextEdit::multiline(value),
            Data::Hex(value) => TextEdit::multiline(value).font(egui::TextStyle::Monospace),
            Data::File(bytes) if bytes.is_empty() => {
                widgets::remark(ui, "Choose a file.");
                return None;
            }
            Data::File(bytes) => {
                self.memory.pictures.show(ui, bytes);
                widgets::remark(ui, text::count(bytes.len(), "byte"));
                if self.setting.is_over && data.is_picture() && ui.button("Shrink it to fit").clicked() {
                    self.request = Some(Request::Shrink(self.path.clone()));
                }
                return None;
            }
        };
        Some(ui.add(field.id(id).desired_rows(2).desired_width(ui.available_width())))
    }

    fn parts(&mut self, ui: &mut Ui, parts: &mut Forms) {
        let count = parts.records.len();
        let mut asked = None;
        for (index, part) in parts.records.iter_mut().enumerate() {
            ui.separator();
            let title = Poster::part_name(&part.content).into();
            let card = Card { title, name: format!("part {}", index + 1), index, count };
            self.path.push(index);
            if let Some(how) = ui.push_id(index, |ui| self.card(ui, &card, part)).inner {
                asked = Some((how, index));
            }
            self.path.pop();
        }
        if let Some((how, index)) = asked {
            how.apply(parts, index);
            self.changed = Some(format!("{} part {}", how.verb(), index + 1));
        }
        if let Some((name, blank)) = add_menu(ui, "Add to the poster", Poster::blanks) {
            parts.records.push(Form::new(blank));
            self.changed = Some(format!("Add {name} as part {}", parts.records.len()));
        }
    }
}

fn rearranging_buttons(ui: &mut Ui, card: &Card) -> Option<Rearrangement> {
    ui.spacing_mut().item_spacing.x = 2.0;
    let name = &card.name;
    let mut clicked = None;
    for how in [Rearrangement::Remove, Rearrangement::Down, Rearrangement::Up] {
        let (icon, label) = match how {
            Rearrangement::Remove => (Icon::X, format!("Remove {name}")),
            Rearrangement::Down => (Icon::ChevronDown, format!("Move {name} down")),
            Rearrangement::Up => (Icon::ChevronUp, format!("Move {name} up")),
        };
        if icon_button(ui, icon, &label, how.is_possible(card.index, card.count)).clicked() {
            clicked = Some(how);
        }
    }
    clicked
}

fn menu(ui: &mut Ui, id: egui::Id, choice: &mut dyn Choice) -> Response {
    let options = choice.options();
    let mut selected = choice.selected();
    let menu = ComboBox::from_id_salt(id).width(ui.available_width()).truncate();
    let response = menu.show_index(ui, &mut selected, options.len(), |index| options[index]);
    choice.select(selected);
    response
}

/// A button for one way to enter a payload. Gives the payload in that way if it was clicked.
fn way(ui: &mut Ui, name: &str, is_current: bool, convert: impl FnOnce() -> Option<Data>) -> Option<Data> {
    let converted = if is_current { None } else { convert() };
    let button = ui.add_enabled(is_current || converted.is_some(), egui::Button::selectable(is_current, name));
    converted.filter(|_| button.clicked())
}
