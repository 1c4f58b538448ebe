//! One record's form, drawn from the inputs that its type describes.

use eframe::egui::{self, ComboBox, Response, RichText, TextEdit, Ui};

use super::picture::Pictures;
use crate::field::{Secrets, text};
use crate::gui::icons::Icon;
use crate::gui::widgets::{self, icon_button, labelled};
use crate::ndef::form::{Choice, Content, Control, Data, Form, Forms, Input};
use crate::ndef::types::poster::Poster;
use crate::workbench::document::Rearrangement;

const LABEL_WIDTH: f32 = 96.0;

/// A new record, and what a menu calls it.
type Blank = (&'static str, Content);

/// What a form asks of the window.
pub(super) enum Request {
    File(Vec<usize>),
    ToggleSecrets,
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
    secrets: Secrets,
    pictures: &'p mut Pictures,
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
                if ui.button(name).clicked() {
                    chosen = Some((name, blank));
                }
            }
        });
    });
    chosen
}

impl<'p> Session<'p> {
    pub fn new(index: usize, secrets: Secrets, pictures: &'p mut Pictures, wants_focus: bool) -> Self {
        Self {
            path: vec![index],
            secrets,
            pictures,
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
            widgets::title(ui, &card.title);
            widgets::right_aligned(ui, |ui| {
                rearrangement = rearranging_buttons(ui, card);
                if self.path.len() == 1 && form.id.is_empty() {
                    let toggle = ui.toggle_value(&mut shows_id, "ID");
                    toggle.on_hover_text("Give the record a name that other records can point at");
                }
            });
        });
        ui.data_mut(|data| data.insert_temp(wants_id, shows_id));
        for input in form.content.inputs() {
            self.input(ui, input);
        }
        if shows_id {
            self.input(ui, form.id_input());
        }
        rearrangement
    }

    fn input(&mut self, ui: &mut Ui, Input { label, control, problem }: Input<'_>) {
        let explain = |ui: &mut Ui| {
            if let Some(problem) = &problem {
                widgets::problem(ui, RichText::new(problem).small());
            }
        };
        if let Control::Parts(parts) = control {
            self.parts(ui, parts);
            explain(ui);
            return;
        }
        labelled(ui, LABEL_WIDTH, label, |ui, label_id| {
            ui.spacing_mut().item_spacing.y = 3.0;
            let id = ui.scope_id().with((&self.path, label));
            if let Some(response) = self.control(ui, id, label, control) {
                self.track(label, &response.labelled_by(label_id));
            }
            explain(ui);
        });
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
        let width = ui.available_width();
        match control {
            Control::Line { value, hint } => {
                Some(ui.add(TextEdit::singleline(value).id(id).hint_text(hint).desired_width(width)))
            }
            Control::Lines(value) => {
                Some(ui.add(TextEdit::multiline(value).id(id).desired_rows(1).desired_width(width)))
            }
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
        let is_hidden = self.secrets == Secrets::Hidden;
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
        let as_hex = way(ui, "Hex", matches!(data, Data::Hex(_)), || data.to_hex());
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
                self.pictures.show(ui, bytes);
                widgets::remark(ui, text::count(bytes.len(), "byte"));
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
