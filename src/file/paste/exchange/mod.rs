//! A log of commands and replies, played onto an image.

mod commands;
mod messages;
mod play;

use self::commands::Command;
use self::messages::{Message, Side};
use super::found::Found;
use super::listing::Cells;
use crate::file::FileError;

/// A command, and its reply if the log has one.
struct Exchange {
    command: Command,
    reply: Option<Cells>,
    lines: Vec<usize>,
}

pub(super) fn names_a_side(word: &str) -> bool {
    messages::side_named(word).is_some()
}

/// `None` if the text is no such log.
pub(super) fn read(text: &str) -> Result<Option<Found>, FileError> {
    let readers = [messages::marked, messages::in_arrays, messages::unmarked];
    let Some(exchanges) = readers.into_iter().find_map(|reader| paired(reader(text))) else { return Ok(None) };
    play::play(&exchanges).map(Some)
}

/// Manuals and tools disagree on which way an arrow points, so the commands show which side is the reader's.
fn paired(messages: Vec<Message>) -> Option<Vec<Exchange>> {
    let first =
        messages.iter().find(|message| Command::parse(&message.bytes).is_some_and(|command| command.is_telling()))?;
    let source = first.source.clone();
    let reader = first.side;
    let mut exchanges: Vec<Exchange> = Vec::new();
    for message in messages.into_iter().filter(|message| message.source == source) {
        let command = match (Command::parse(&message.bytes), message.side) {
            (command, Side::Unmarked) => command,
            (command, side) if side == reader => Some(command.unwrap_or(Command::UNKNOWN)),
            _ => None,
        };
        match (command, exchanges.last_mut()) {
            (Some(command), _) => exchanges.push(Exchange { command, reply: None, lines: message.lines }),
            (None, Some(last)) if last.reply.is_none() => {
                last.reply = Some(message.bytes);
                last.lines.extend(message.lines);
            }
            // A status word may have a line of its own.
            (None, Some(last)) if message.bytes.len() == 2 => {
                last.reply.get_or_insert_default().extend(message.bytes);
                last.lines.extend(message.lines);
            }
            // With no marks, only commands and replies in turn make a log.
            (None, _) if reader == Side::Unmarked => return None,
            (None, _) => {}
        }
    }
    Some(exchanges)
}
