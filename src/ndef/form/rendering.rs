//! What forms come to, kept record by record so that a keystroke redoes only one.

use super::{Form, Forms, Input};
use crate::ndef::message;

/// What is wrong with an input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mistake {
    /// `Record 2 › Address`.
    place: String,
    pub problem: String,
    /// It has only not been filled in yet.
    pub is_omission: bool,
}

impl Mistake {
    pub(super) fn in_input(input: &Input<'_>) -> Option<Self> {
        Some(Self { problem: input.problem.clone()?, place: input.label.to_string(), is_omission: input.is_blank() })
    }
}

impl std::fmt::Display for Mistake {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {}", self.place, self.problem)
    }
}

#[derive(Clone, Debug)]
struct Rendered {
    bytes: Vec<u8>,
    problems: Vec<Mistake>,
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
    pub fn problems(&self) -> Vec<Mistake> {
        let mut problems = Vec::new();
        for (index, record) in self.records.iter().enumerate() {
            for problem in &record.problems {
                let place = format!("Record {} › {}", index + 1, problem.place);
                problems.push(Mistake { place, ..problem.clone() });
            }
        }
        problems
    }
}
