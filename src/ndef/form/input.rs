//! The labelled controls that a form is made of.

use super::{Data, Forms};

pub(crate) struct Input<'a> {
    pub label: &'static str,
    pub control: Control<'a>,
    /// What is wrong with the value, to be shown beside it.
    pub problem: Option<String>,
}

impl<'a> Input<'a> {
    pub fn new(label: &'static str, control: Control<'a>) -> Self {
        Self { label, control, problem: None }
    }

    pub fn line(label: &'static str, value: &'a mut String, hint: &'static str) -> Self {
        Self::new(label, Control::Line { value, hint })
    }

    pub fn data(label: &'static str, data: &'a mut Data) -> Self {
        let problem = data.problem();
        Self::new(label, Control::Data(data)).checked(problem)
    }

    pub fn checked(self, problem: Option<impl Into<String>>) -> Self {
        Self { problem: problem.map(Into::into), ..self }
    }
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
