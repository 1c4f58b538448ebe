//! One record's form, drawn from the inputs that its type describes.

use eframe::egui::{self, ComboBox, Response, TextEdit, Ui};

use super::picture::Pictures;
use crate::field::{Secrets, text};
use crate::gui::widgets::{self, Icon, icon_button, labelled};
use crate::ndef::form::{Content, Control, Data, Form, Forms, Input};
use crate::ndef::types::poster::Poster;

const LABEL_WIDTH: f32 = 96.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    Up,
    Down,
    Remove,
}

impl Change {
    pub fn verb(self) -> &'static str {
        if self == Self::Remove { "Remove" } else { "Move" }
    }

    pub fn applied(self, mut forms: Forms, index: usize) -> Forms {
        match self {
            Self::Up => forms.records.swap(index, index - 1),
            Self::Down => forms.records.swap(index, index + 1),
            Self::Remove => _ = forms.records.remove(index),
        }
        forms
    }
}

/// What a form asks of the window.
pub(super) enum Wish {
    File(Vec<usize>),
    ToggleSecrets,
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
    pub wish: Option<Wish>,
}

pub(super) fn add_menu(
    ui: &mut Ui,
    label: &str,
    blanks: fn() -> Vec<(&'static str, Content)>,
) -> Option<(&'static str, Content)> {
    let list = |ui: &mut Ui| blanks().into_iter().filter(|(name, _)| ui.button(*name).clicked()).last();
    ui.menu_button(label, |ui| egui::ScrollArea::vertical().show(ui, list).inner).inner.flatten()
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
            wish: None,
        }
    }

    /// `name` is what the card's buttons are read out with.
    pub fn card(
        &mut self,
        ui: &mut Ui,
        title: &str,
        name: &str,
        form: &mut Form,
        index: usize,
        count: usize,
    ) -> Option<Change> {
        let (mut change, wants_id) = (None, ui.scope_id().with("wants an ID"));
        let mut shows_id = !form.id.is_empty() || ui.data(|data| data.get_temp(wants_id).unwrap_or(false));
        ui.horizontal(|ui| {
            ui.label(title);
            widgets::right_aligned(ui, |ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                let buttons = [
                    (Change::Remove, Icon::Close, format!("Remove {name}"), true),
                    (Change::Down, Icon::Down, format!("Move {name} down"), index + 1 < count),
                    (Change::Up, Icon::Up, format!("Move {name} up"), index > 0),
                ];
                for (action, icon, label, is_enabled) in buttons {
                    change = change.or(icon_button(ui, icon, &label, is_enabled).clicked().then_some(action));
                }
                if self.path.len() == 1 && form.id.is_empty() {
                    ui.toggle_value(&mut shows_id, "ID")
                        .on_hover_text("Give the record a name that other records can point at");
                }
            });
        });
        ui.data_mut(|data| data.insert_temp(wants_id, shows_id));
        form.content.inputs().into_iter().for_each(|input| self.input(ui, input));
        if shows_id {
            self.input(ui, form.id_input());
        }
        change
    }

    fn input(&mut self, ui: &mut Ui, Input { label, control, problem }: Input<'_>) {
        let explain = |ui: &mut Ui| {
            problem.iter().for_each(|problem| _ = widgets::problem(ui, egui::RichText::new(problem).small()))
        };
        if let Control::Parts(parts) = control {
            self.parts(ui, parts);
            return explain(ui);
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
        Some(match control {
            Control::Line { value, hint } => {
                ui.add(TextEdit::singleline(value).id(id).hint_text(hint).desired_width(width))
            }
            Control::Lines(value) => ui.add(TextEdit::multiline(value).id(id).desired_rows(1).desired_width(width)),
            Control::Secret(value) => {
                let is_hidden = self.secrets == Secrets::Hidden;
                let row = |ui: &mut Ui| {
                    let field =
                        ui.add(TextEdit::singleline(value).id(id).password(is_hidden).desired_width(width - 62.0));
                    self.wish = self.wish.take().or(ui
                        .button(if is_hidden { "Show" } else { "Hide" })
                        .clicked()
                        .then_some(Wish::ToggleSecrets));
                    field
                };
                ui.horizontal(row).inner
            }
            Control::Choice(choice) => {
                let (options, mut selected) = (choice.options(), choice.selected());
                let response = ComboBox::from_id_salt(id).width(width).truncate().show_index(
                    ui,
                    &mut selected,
                    options.len(),
                    |index| options[index],
                );
                choice.select(selected);
                response
            }
            Control::Data(data) => return self.data(ui, id, label, data),
            Control::Parts(_) => return None,
        })
    }

    fn data(&mut self, ui: &mut Ui, id: egui::Id, label: &str, data: &mut Data) -> Option<Response> {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let ways = [
                ("Text", matches!(data, Data::Text(_)), Data::to_text as fn(&Data) -> Option<Data>),
                ("Hex", matches!(data, Data::Hex(_)), Data::to_hex),
            ];
            for (name, is_current, convert) in ways {
                let converted = if is_current { None } else { convert(data) };
                let button =
                    ui.add_enabled(is_current || converted.is_some(), egui::Button::selectable(is_current, name));
                if let Some(converted) = converted.filter(|_| button.clicked()) {
                    *data = converted;
                    self.changed = Some(format!("Change {label}"));
                }
            }
            if ui.selectable_label(matches!(data, Data::File(_)), "File…").clicked() {
                self.wish = Some(Wish::File(self.path.clone()));
            }
        });
        let width = ui.available_width();
        match data {
            Data::Text(value) => Some(ui.add(TextEdit::multiline(value).id(id).desired_rows(2).desired_width(width))),
            Data::Hex(value) => Some(ui.add(
                TextEdit::multiline(value).id(id).font(egui::TextStyle::Monospace).desired_rows(2).desired_width(width),
            )),
            Data::File(bytes) => {
                self.pictures.show(ui, bytes);
                widgets::remark(
                    ui,
                    if bytes.is_empty() { "Choose a file.".into() } else { text::count(bytes.len(), "byte") },
                );
                None
            }
        }
    }

    fn parts(&mut self, ui: &mut Ui, parts: &mut Forms) {
        let (count, mut change) = (parts.records.len(), None);
        for (index, part) in parts.records.iter_mut().enumerate() {
            ui.separator();
            self.path.push(index);
            let title = Poster::part_name(&part.content);
            let asked =
                ui.push_id(index, |ui| self.card(ui, title, &format!("part {}", index + 1), part, index, count)).inner;
            change = change.or(asked.map(|asked| (asked, index)));
            self.path.pop();
        }
        if let Some((change, index)) = change {
            *parts = change.applied(std::mem::take(parts), index);
            self.changed = Some(format!("{} part {}", change.verb(), index + 1));
        }
        if let Some((name, blank)) = add_menu(ui, "Add to the poster", Poster::blanks) {
            parts.records.push(Form::new(blank));
            self.changed = Some(format!("Add {name} as part {}", parts.records.len()));
        }
    }
}
