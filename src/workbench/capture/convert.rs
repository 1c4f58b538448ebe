//! Between a reader's visits and their form in a file, which must not change when the reader's types do.

use std::time::Duration;

use crate::field::text;
use crate::file::capture::{self as file, Capture, Got, Job};
use crate::file::dump;
use crate::reader::visit::{Asked, Call, Step, Visit};
use crate::reader::{Ending, Exchange, Failure, Scope, Wake};
use crate::tag::plan::WriteOptions;

const WAKES: [(Wake, file::Wake); 3] =
    [(Wake::Join, file::Wake::Join), (Wake::Reset, file::Wake::Reset), (Wake::PowerCycle, file::Wake::PowerCycle)];
const ENDINGS: [(Ending, file::Ending); 4] = [
    (Ending::Answered, file::Ending::Answered),
    (Ending::Refused, file::Ending::Refused),
    (Ending::Unanswered, file::Ending::Unanswered),
    (Ending::Failed, file::Ending::Failed),
];

fn written<Ours: PartialEq + Copy, Filed: Copy>(pairs: &[(Ours, Filed)], value: Ours) -> Filed {
    pairs.iter().find(|(ours, _)| *ours == value).unwrap_or(&pairs[0]).1
}

fn read<Ours: Copy, Filed: PartialEq + Copy>(pairs: &[(Ours, Filed)], value: Filed) -> Ours {
    pairs.iter().find(|(_, filed)| *filed == value).unwrap_or(&pairs[0]).0
}

/// To a tenth.
fn milliseconds(duration: Duration) -> f64 {
    (duration.as_secs_f64() * 1e4).round() / 10.0
}

fn duration(milliseconds: f64) -> Duration {
    Duration::try_from_secs_f64(milliseconds / 1e3).unwrap_or_default()
}

fn got(bytes: String, failure: Option<&Failure>) -> Got {
    match failure {
        None => Got::Bytes(bytes),
        Some(Failure::TagGone) => Got::TagGone,
        Some(Failure::WeakLink) => Got::FrameLost,
        Some(Failure::Reset) => Got::WasReset,
        Some(Failure::Busy) => Got::HeldByAnother,
        Some(Failure::NoReader) => Got::NoReader,
        Some(Failure::NoService) => Got::NoService,
        Some(Failure::Denied) => Got::Denied,
        Some(Failure::Reader(cause)) => Got::Error(cause.clone()),
        Some(other) => Got::Error(other.to_string()),
    }
}

fn outcome(got: &Got) -> Result<&str, Failure> {
    Err(match got {
        Got::Bytes(digits) => return Ok(digits),
        Got::TagGone => Failure::TagGone,
        Got::FrameLost => Failure::WeakLink,
        Got::WasReset => Failure::Reset,
        Got::HeldByAnother => Failure::Busy,
        Got::NoReader => Failure::NoReader,
        Got::NoService => Failure::NoService,
        Got::Denied => Failure::Denied,
        Got::Error(cause) => Failure::Reader(text::preview(cause)),
    })
}

pub(super) fn to_file(visit: &Visit) -> file::Visit {
    let job = match &visit.asked {
        Some(Asked::Read(Scope::Everything)) => Job::Read,
        Some(Asked::Read(Scope::Message)) => Job::ReadMessage,
        Some(Asked::Write(message, options)) => {
            Job::Write { message: text::spaced(message), wipe: options.wipe, stop_mirror: options.stop_mirror }
        }
        _ => Job::Other,
    };
    file::Visit {
        time: visit.time.to_string(),
        reader: visit.reader.clone(),
        wait_ms: visit.patience.as_millis().try_into().unwrap_or(u32::MAX),
        has_password: visit.has_password,
        own_keys: visit.own_keys.try_into().unwrap_or(u8::MAX),
        job,
        steps: visit.steps.iter().map(step_to_file).collect(),
        failure: visit.failure.clone(),
        tag: visit.tag.as_ref().map(dump::write),
    }
}

fn step_to_file(step: &Step) -> file::Step {
    let ms = milliseconds(step.at);
    match &step.call {
        Call::Select { wake, atr } => {
            file::Step::Select { ms, wake: written(&WAKES, *wake), got: got(text::spaced(atr), step.failure.as_ref()) }
        }
        Call::Transmit(exchange) => file::Step::Apdu {
            ms,
            took: milliseconds(exchange.duration),
            what: exchange.meaning.clone(),
            sent: exchange.sent.clone(),
            got: got(exchange.reply.clone(), step.failure.as_ref()),
            status: exchange.status.to_string(),
            ending: written(&ENDINGS, exchange.ending),
            retry: exchange.is_retry,
        },
    }
}

/// Words from the file are made safe to show.
pub(crate) fn visits_in(capture: &Capture) -> Vec<Visit> {
    capture.visits.iter().map(from_file).collect()
}

fn from_file(visit: &file::Visit) -> Visit {
    let time = visit.time.parse().unwrap_or_default();
    let asked = match &visit.job {
        Job::Read => Asked::Read(Scope::Everything),
        Job::ReadMessage => Asked::Read(Scope::Message),
        Job::Write { message, wipe, stop_mirror } => {
            let options = WriteOptions { wipe: *wipe, stop_mirror: *stop_mirror };
            Asked::Write(text::parse_hex(message).unwrap_or_default(), options)
        }
        Job::Other => Asked::Other,
    };
    Visit {
        time,
        reader: text::visible(&visit.reader).into_owned(),
        patience: Duration::from_millis(visit.wait_ms.into()),
        has_password: visit.has_password,
        own_keys: visit.own_keys.into(),
        asked: Some(asked),
        steps: visit.steps.iter().map(|step| step_from_file(step, time)).collect(),
        tag: visit.image(),
        failure: visit.failure.as_ref().map(|failure| text::visible(failure).into_owned()),
    }
}

fn step_from_file(step: &file::Step, start: jiff::Timestamp) -> Step {
    match step {
        file::Step::Select { ms, wake, got } => {
            let atr = text::parse_hex(outcome(got).unwrap_or_default()).unwrap_or_default();
            Step {
                at: duration(*ms),
                call: Call::Select { wake: read(&WAKES, *wake), atr },
                failure: outcome(got).err(),
            }
        }
        file::Step::Apdu { ms, took, what, sent, got, status, ending, retry } => {
            let exchange = Exchange {
                time: start.checked_add(duration(*ms)).unwrap_or(start),
                meaning: text::preview(what),
                sent: sent.clone(),
                reply: outcome(got).map_or_else(|failure| failure.to_string(), String::from),
                status: text::preview(status).into(),
                ending: read(&ENDINGS, *ending),
                is_retry: *retry,
                duration: duration(*took),
            };
            Step { at: duration(*ms), call: Call::Transmit(exchange), failure: outcome(got).err() }
        }
    }
}
