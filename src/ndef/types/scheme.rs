//! Forms for the URIs that people think of as something else: a call, an SMS, an e-mail, a place.

use super::uri;
use super::uri::dead::{self, MOST_LATITUDE, MOST_LONGITUDE};
use crate::ndef::form::tidy::{self, Place, Tidied};
use crate::ndef::form::{Control, Editable, Input, tidy_all};
use crate::ndef::{Record, placeholder};

/// Reads a URI of one scheme into a form, provided that the form writes the same URI again.
fn read_exactly<T: Editable>(record: &Record, scheme: &str, parse: impl FnOnce(&str, &str) -> Option<T>) -> Option<T> {
    let address = uri::read(record)?;
    let rest = address.strip_prefix(scheme)?;
    let (target, query) = rest.split_once('?').unwrap_or((rest, ""));
    let form = parse(target, query)?;
    let rewritten = uri::read(&form.record())?;
    (rewritten == address).then_some(form)
}

fn parameter(query: &str, name: &str) -> String {
    let value = query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
    percent_encoding::percent_decode_str(value.unwrap_or_default()).decode_utf8_lossy().into_owned()
}

/// `?name=value&name=value`, without the parameters that are empty.
fn query(parameters: &[(&str, &str)]) -> String {
    let mut query = String::new();
    for (name, value) in parameters {
        if value.is_empty() {
            continue;
        }
        let separator = if query.is_empty() { '?' } else { '&' };
        let encoded = placeholder::map_literals(value, |literal| uri::percent_encode(literal).collect());
        query.push_str(&format!("{separator}{name}={encoded}"));
    }
    query
}

/// People type numbers with spaces, which a URI cannot hold.
pub(crate) fn dialled(number: &str) -> String {
    placeholder::map_literals(number, |literal| literal.replace(' ', "").replace('#', "%23"))
}

pub(super) fn number_problem(number: &str) -> Option<&'static str> {
    let neutral = placeholder::neutral(number);
    let has_digit = neutral.contains(|c: char| c.is_ascii_digit());
    let can_be_dialled = neutral.chars().all(|c| c.is_ascii_digit() || "+-.() *#,;%".contains(c));
    if has_digit && can_be_dialled {
        return dead::dead_end(&format!("tel:{}", dialled(number))).map(|end| end.why);
    }
    Some("Enter digits, best with the country code: +1 555 0100.")
}

pub(super) fn email_problem(address: &str) -> Option<&'static str> {
    if placeholder::any(address) || address.split(',').all(|one| dead::is_mailbox(one.trim())) {
        return None;
    }
    Some("Enter an address such as name@example.com.")
}

fn degrees_problem(typed: &str, limit: f64) -> Option<String> {
    let neutral = placeholder::neutral(typed);
    match neutral.trim().parse::<f64>() {
        Ok(degrees) if degrees.abs() <= limit => None,
        _ if tidy::has_own_scheme(typed) => {
            Some("That link has no coordinates. Open it, and copy the long one.".into())
        }
        _ => Some(format!("Enter degrees from -{limit} to {limit}, or paste a map link.")),
    }
}

fn number_input(number: &mut String) -> Input<'_> {
    let problem = number_problem(number);
    Input::line("Number", number, "+1 555 0100").checked(problem).tidied_by(tidy::number)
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
        let number = dialled(&self.number);
        let query = query(&[("body", &self.body)]);
        uri::record(&format!("sms:{number}{query}"))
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
        let body = self.body.replace('\n', "\r\n");
        let query = query(&[("subject", &self.subject), ("body", &body)]);
        uri::record(&format!("mailto:{}{query}", self.to.trim().replace(", ", ",")))
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = email_problem(&self.to);
        vec![
            Input::line("To", &mut self.to, "name@example.com").checked(problem).tidied_by(tidy::mailbox),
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
            let (latitude, longitude) = place.split_once(',')?;
            // The form has no input for an altitude or for parameters.
            if longitude.contains([',', ';']) {
                return None;
            }
            Some(Self { latitude: latitude.into(), longitude: longitude.into() })
        })
    }

    fn record(&self) -> Record {
        uri::record(&format!("geo:{},{}", self.latitude.trim(), self.longitude.trim()))
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let latitude_problem = degrees_problem(&self.latitude, MOST_LATITUDE);
        let longitude_problem = degrees_problem(&self.longitude, MOST_LONGITUDE);
        vec![
            Input::line("Latitude", &mut self.latitude, "48.8584").checked(latitude_problem).tidied_by(tidy::degrees),
            Input::line("Longitude", &mut self.longitude, "2.2945").checked(longitude_problem).tidied_by(tidy::degrees),
        ]
    }

    fn tidy(&mut self) -> Option<Tidied> {
        for (label, typed) in [("Latitude", self.latitude.clone()), ("Longitude", self.longitude.clone())] {
            if let Some(Place { latitude, longitude }) = tidy::place(&typed) {
                *self = Self { latitude, longitude };
                return Some(Tidied { label: label.into(), was: typed });
            }
        }
        tidy_all(self.inputs())
    }
}
