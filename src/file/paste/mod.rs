//! Whatever people paste from a log or a forum. A reader for each kind of paste finds the bytes, `placing` says what
//! the evidence shows them to be, and the `Transcript` accounts for every line.

mod encoded;
mod exchange;
mod found;
mod heading;
mod idioms;
pub(super) mod listing;
mod placing;
mod records;
mod tail;
#[cfg(test)]
mod tests;
mod tidy;
mod transcript;

use self::found::Found;
use self::heading::Heading;
pub(super) use self::placing::is_whole_tag;
pub(crate) use self::transcript::{Transcript, Use};
use super::encoding::lines;
use super::load::{Parsed, recognised};
use super::{FileError, Format};
use crate::tag::{Fact, Layout};

/// Each line costs memory of its own. The largest file, at a page to a line, has fewer.
const MOST_LINES: usize = 2_000_000;

fn check_length(text: &str) -> Result<(), FileError> {
    match lines(text).nth(MOST_LINES) {
        Some((line, _)) => Err(FileError::line(line, format!("a listing may have at most {MOST_LINES} lines"))),
        None => Ok(()),
    }
}

pub(super) fn read(source: &str) -> Result<Parsed, FileError> {
    check_length(source)?;
    if let Some(own) = listing::own::read(source) {
        return own;
    }
    let uncut = tail::without_cut_end(source);
    let text = tidy::tidied(uncut.unwrap_or(source));
    let (heading, body) = Heading::take_from(&text);
    let mut found = match find(&text, &body) {
        Err(FileError::NoHex) if heading.facts.contains_key(&Fact::Uid) => Found::of(Layout::Unknown, Vec::new()),
        found => found?,
    };
    let transcript = Transcript::new(source, &text, &found.lines, &heading.lines);
    let mut assumptions = std::mem::take(&mut found.assumptions);
    assumptions.extend(transcript.complaint());
    assumptions.extend(uncut.map(|_| "The last line stops short, so its end is left out.".into()));
    let image = placing::place(found, &heading, &mut assumptions);
    assumptions.push(recognised(&image));
    Ok(Parsed { assumptions, transcript: Some(transcript), ..Parsed::new(Format::Pasted, image) })
}

/// The kinds of paste, the most distinctive first. `body` is `text` without the lines that state facts.
fn find(text: &str, body: &str) -> Result<Found, FileError> {
    if let Some(found) = records::read(text)? {
        return Ok(found);
    }
    if let Some(found) = exchange::read(body)? {
        return Ok(found);
    }
    match encoded::read(body) {
        Some(found) => Ok(found),
        None => listing::read(body),
    }
}
