//! What forms come to, kept record by record so that a keystroke redoes only one.

use super::{Form, Forms};
use crate::ndef::message;

#[derive(Clone, Debug)]
struct Rendered {
    bytes: Vec<u8>,
    problems: Vec<String>,
}

impl Rendered {
    fn of(form: &mut Form) -> Self {
        Self { bytes: form.encode(), problems: form.problems() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rendering {
    records: Vec<Rendered>,
    tail: Vec<u8>,
}

impl Rendering {
    pub fn of(forms: &mut Forms) -> Self {
        Self { records: forms.records.iter_mut().map(Rendered::of).collect(), tail: forms.tail.clone() }
    }

    pub fn redo(&mut self, index: usize, form: &mut Form) {
        if let Some(rendered) = self.records.get_mut(index) {
            *rendered = Rendered::of(form);
        }
    }

    pub fn message(&self) -> Vec<u8> {
        let mut message = message::join(self.records.iter().map(|record| &record.bytes));
        message.extend_from_slice(&self.tail);
        message
    }

    /// The mistakes in the forms that were edited, each with its record and input.
    pub fn problems(&self) -> Vec<String> {
        let mut problems = Vec::new();
        for (index, record) in self.records.iter().enumerate() {
            for problem in &record.problems {
                problems.push(format!("Record {} › {problem}", index + 1));
            }
        }
        problems
    }
}
