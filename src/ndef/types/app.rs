//! The Android Application Record, which names the app that a tap opens.

use super::Payload;
use crate::field::{Code, Role, View, text};
use crate::ndef::form::{Editable, Input, tidy};
use crate::ndef::{Decoder, Record, Tnf, placeholder};

const TYPE: &str = "android.com:pkg";

pub(crate) fn is_app(record: &Record) -> bool {
    record.is(Tnf::External, TYPE)
}

fn problem(package: &str) -> Option<&'static str> {
    let is_dotted_words = package.contains('.') && package.split('.').all(is_word);
    if is_dotted_words || placeholder::any(package) {
        return None;
    }
    Some("A package name is two or more words joined by dots, such as com.example.app.")
}

fn is_word(word: &str) -> bool {
    let starts_with_letter = word.starts_with(|c: char| c.is_ascii_alphabetic());
    starts_with_letter && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    if let Some(problem) = problem(&String::from_utf8_lossy(&payload)) {
        decoder.report(Code::AppPackage, payload, problem);
    }
    let package = payload.data_field("Package", Role::Payload);
    Payload::new("Android app", package.value.to_string(), vec![package])
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct App(pub String);

impl Editable for App {
    fn read(record: &Record) -> Option<Self> {
        if !is_app(record) {
            return None;
        }
        let package = text::as_text(&record.payload)?;
        Some(Self(package.into()))
    }

    fn record(&self) -> Record {
        Record::new(Tnf::External, TYPE, self.0.as_bytes())
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = problem(&self.0);
        vec![
            Input::line("Package", &mut self.0, "com.example.app, or its Play Store link")
                .checked(problem)
                .tidied_by(tidy::package),
        ]
    }
}
