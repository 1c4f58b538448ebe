//! The labelled controls that a form is made of.

use std::borrow::Cow;

use super::tidy::Tidied;
use super::{Data, Forms};
use crate::ndef::types::uri;

type Label = Cow<'static, str>;

pub(crate) struct Input<'a> {
    pub label: Label,
    pub control: Control<'a>,
    /// What is wrong with the value, to be shown beside it.
    pub problem: Option<String>,
    /// What may be a slip, or may be meant.
    pub doubt: Option<&'static str>,
    /// Whether only a technician would change it.
    pub is_technical: bool,
    /// The colour that the value stands for.
    pub swatch: Option<[u8; 3]>,
    tidy: Option<fn(&str) -> String>,
}

impl<'a> Input<'a> {
    pub fn new(label: impl Into<Label>, control: Control<'a>) -> Self {
        Self { label: label.into(), control, problem: None, doubt: None, is_technical: false, swatch: None, tidy: None }
    }

    pub fn line(label: impl Into<Label>, value: &'a mut String, hint: &'static str) -> Self {
        Self::new(label, Control::Line { value, hint })
    }

    pub fn data(label: &'static str, data: &'a mut Data) -> Self {
        let problem = data.problem();
        Self::new(label, Control::Data(data)).checked(problem)
    }

    pub fn checked(self, problem: Option<impl Into<String>>) -> Self {
        Self { problem: problem.map(Into::into), ..self }
    }

    pub fn doubted(self, doubt: Option<&'static str>) -> Self {
        Self { doubt, ..self }
    }

    pub fn technical(self) -> Self {
        Self { is_technical: true, ..self }
    }

    pub fn with_swatch(self, swatch: Option<[u8; 3]>) -> Self {
        Self { swatch, ..self }
    }

    pub fn tidied_by(self, tidy: fn(&str) -> String) -> Self {
        Self { tidy: Some(tidy), ..self }
    }

    /// Whether it has yet to be filled in.
    pub fn is_blank(&self) -> bool {
        match &self.control {
            Control::Line { value, .. } | Control::Lines(value) | Control::Secret(value) => {
                value.is_empty() || *value == uri::PREFILLED
            }
            Control::Choice(_) | Control::Data(_) | Control::Parts(_) => false,
        }
    }
}

/// Tidies every input, and gives the last that needed it.
pub(crate) fn tidy_all(inputs: Vec<Input<'_>>) -> Option<Tidied> {
    let mut last = None;
    for input in inputs {
        match (input.control, input.tidy) {
            (Control::Line { value, .. } | Control::Lines(value), Some(tidy)) => {
                let tidied = tidy(value);
                if tidied != *value {
                    last = Some(Tidied { label: input.label.into(), was: std::mem::replace(value, tidied) });
                }
            }
            (Control::Parts(parts), _) => {
                for part in &mut parts.records {
                    last = part.content.tidy().or(last);
                }
            }
            _ => {}
        }
    }
    last
}

pub(crate) enum Control<'a> {
    Line {
        value: &'a mut String,
        hint: &'static str,
    },
    Lines(&'a mut String),
    Secret(&'a mut String),
    Choice(&'a mut dyn Choice),
    Data(&'a mut Data),
    /// The records inside a Smart Poster.
    Parts(&'a mut Forms),
}

/// A value that is picked from a list.
pub(crate) trait Choice {
    fn options(&self) -> &'static [&'static str];
    fn selected(&self) -> usize;
    fn select(&mut self, index: usize);
}

/// Declares an enum whose variants are the options of a [`Choice`].
macro_rules! choice {
    ($name:ident { $($variant:ident $label:literal,)* }) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) enum $name {
            #[default]
            $($variant,)*
        }

        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];
            pub(crate) const NAMES: &[&str] = &[$($label,)*];

            #[allow(dead_code, reason = "not every choice is shown outside its form")]
            pub(crate) fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl $crate::ndef::form::Choice for $name {
            fn options(&self) -> &'static [&'static str] {
                Self::NAMES
            }

            fn selected(&self) -> usize {
                *self as usize
            }

            fn select(&mut self, index: usize) {
                if let Some(option) = Self::ALL.get(index) {
                    *self = *option;
                }
            }
        }
    };
}
pub(crate) use choice;
