//! Forms for the URIs that people think of as something else: a call, an SMS, an e-mail, a place.

use super::uri;
use crate::ndef::form::{Control, Editable, Input};
use crate::ndef::{Record, placeholder};

/// Reads a URI of one scheme into a form, provided that the form writes the same URI again.
fn read_exactly<T: Editable>(record: &Record, scheme: &str, parse: impl FnOnce(&str, &str) -> Option<T>) -> Option<T> {
    let address = uri::read(record)?;
    let rest = address.strip_prefix(scheme)?;
    let (target, query) = rest.split_once('?').unwrap_or((rest, ""));
    parse(target, query).filter(|form| uri::read(&form.record()).as_ref() == Some(&address))
}

fn parameter(query: &str, name: &str) -> String {
    let value = query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
    percent_encoding::percent_decode_str(value.unwrap_or_default()).decode_utf8_lossy().into_owned()
}

fn query(parameters: &[(&str, &str)]) -> String {
    let encode = |value: &str| placeholder::map_literals(value, |literal| uri::percent_encode(literal).collect());
    let filled = parameters.iter().filter(|(_, value)| !value.is_empty());
    filled
        .enumerate()
        .map(|(index, (name, value))| format!("{}{name}={}", if index == 0 { '?' } else { '&' }, encode(value)))
        .collect()
}

/// People type numbers with spaces, which a URI cannot hold.
fn dialled(number: &str) -> String {
    placeholder::map_literals(number, |literal| literal.replace(' ', "").replace('#', "%23"))
}

pub(super) fn number_problem(number: &str) -> Option<&'static str> {
    let neutral = placeholder::neutral(number);
    let is_valid = neutral.contains(|c: char| c.is_ascii_digit())
        && neutral.chars().all(|c| c.is_ascii_digit() || "+-.() *#,;%".contains(c));
    (!is_valid).then_some("Enter digits, best with the country code: +1 555 0100.")
}

pub(super) fn email_problem(address: &str) -> Option<&'static str> {
    let has_both_halves =
        address.trim().split_once('@').is_some_and(|(user, host)| !user.is_empty() && !host.is_empty());
    let is_valid = placeholder::any(address) || (has_both_halves && !address.trim().contains(' '));
    (!is_valid).then_some("Enter an address such as name@example.com.")
}

fn number_input(number: &mut String) -> Input<'_> {
    let problem = number_problem(number);
    Input::line("Number", number, "+1 555 0100").checked(problem)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Phone {
    pub number: String,
}

impl Editable for Phone {
    fn read(record: &Record) -> Option<Self> {
        read_exactly(record, "tel:", |number, _| Some(Self { number: number.into() }))
    }

    fn record(&self) -> Record {
        uri::record(&format!("tel:{}", dialled(&self.number)))
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        vec![number_input(&mut self.number)]
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sms {
    pub number: String,
    pub body: String,
}

impl Editable for Sms {
    fn read(record: &Record) -> Option<Self> {
        read_exactly(record, "sms:", |number, query| {
            Some(Self { number: number.into(), body: parameter(query, "body") })
        })
    }

    fn record(&self) -> Record {
        uri::record(&format!("sms:{}{}", dialled(&self.number), query(&[("body", &self.body)])))
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        vec![number_input(&mut self.number), Input::new("Message", Control::Lines(&mut self.body))]
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Email {
    pub to: String,
    pub subject: String,
    pub body: String,
}

impl Editable for Email {
    fn read(record: &Record) -> Option<Self> {
        read_exactly(record, "mailto:", |to, query| {
            Some(Self {
                to: to.into(),
                subject: parameter(query, "subject"),
                body: parameter(query, "body").replace("\r\n", "\n"),
            })
        })
    }

    fn record(&self) -> Record {
        // RFC 6068 wants CRLF between the lines of a body.
        let query = query(&[("subject", &self.subject), ("body", &self.body.replace('\n', "\r\n"))]);
        uri::record(&format!("mailto:{}{query}", self.to.trim()))
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = email_problem(&self.to);
        vec![
            Input::line("To", &mut self.to, "name@example.com").checked(problem),
            Input::line("Subject", &mut self.subject, "optional"),
            Input::new("Message", Control::Lines(&mut self.body)),
        ]
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Location {
    pub latitude: String,
    pub longitude: String,
}

impl Editable for Location {
    fn read(record: &Record) -> Option<Self> {
        read_exactly(record, "geo:", |place, _| {
            let (latitude, longitude) =
                place.split_once(',').filter(|(_, longitude)| !longitude.contains([',', ';']))?;
            Some(Self { latitude: latitude.into(), longitude: longitude.into() })
        })
    }

    fn record(&self) -> Record {
        uri::record(&format!("geo:{},{}", self.latitude.trim(), self.longitude.trim()))
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = |degrees: &str, limit: f64| {
            let is_valid =
                placeholder::neutral(degrees).trim().parse::<f64>().is_ok_and(|degrees| degrees.abs() <= limit);
            (!is_valid).then(|| format!("Enter degrees from -{limit} to {limit}, with a decimal point."))
        };
        let problems = (problem(&self.latitude, 90.0), problem(&self.longitude, 180.0));
        vec![
            Input::line("Latitude", &mut self.latitude, "48.8584").checked(problems.0),
            Input::line("Longitude", &mut self.longitude, "2.2945").checked(problems.1),
        ]
    }
}
