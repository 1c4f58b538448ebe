//! Cutting a log into the byte strings that went one way or the other.

use super::commands::OK;
use crate::file::encoding::{is_comment, lines};
use crate::file::paste::listing::{self, Cells, leading_hex};

/// No tag's reading takes more.
const MOST_MESSAGES: usize = 100_000;
const SENDING: [&str; 11] =
    ["command", "cmd", "send", "sent", "sending", "tx", "capdu", "request", "transmit", "transceive", "apdu"];
const RECEIVING: [&str; 11] =
    ["reply", "response", "resp", "res", "recv", "received", "rx", "rapdu", "answer", "result", "sw"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    /// `>`, or a word such as "sent".
    Outward,
    Inward,
    Unmarked,
}

pub(super) struct Message {
    pub side: Side,
    /// The logger's name, where a log has the same bytes at several levels.
    pub source: String,
    pub bytes: Cells,
    pub lines: Vec<usize>,
}

impl Message {
    fn unmarked(line: usize, bytes: Cells) -> Self {
        Self { side: Side::Unmarked, source: String::new(), bytes, lines: vec![line] }
    }
}

/// The bytes at the start of `text`, after any note of their length, in hex or as a list.
fn bytes_at(text: &str) -> Cells {
    let mut rest = text.trim_start_matches([' ', '\t', ':', '=', '<', '>', '-']);
    if let Some((note, after)) = rest.strip_prefix(['(', '[']).and_then(|rest| rest.split_once([')', ']'])) {
        if note.contains(',')
            && let Some(bytes) = listing::list(note)
        {
            return bytes.into_iter().map(Some).collect();
        }
        if note.contains("byte") || note.contains("len") || after.starts_with(':') {
            rest = after;
        }
    }
    leading_hex(rest)
}

/// The side that a word of a label names.
pub(super) fn side_named(label: &str) -> Option<Side> {
    let label = label.to_ascii_lowercase().replace("c-apdu", "capdu").replace("r-apdu", "rapdu");
    let words: Vec<_> = label.split(|c: char| !c.is_ascii_alphabetic()).collect();
    if words.iter().any(|word| RECEIVING.contains(word)) {
        return Some(Side::Inward);
    }
    if words.iter().any(|word| SENDING.contains(word)) {
        return Some(Side::Outward);
    }
    (label.trim() == "data").then_some(Side::Inward)
}

/// Our own trace has both sides on one line.
fn marked_in(number: usize, line: &str) -> Vec<Message> {
    let mut messages = Vec::new();
    let mut add = |side, before: &str, after: &str| {
        let bytes = bytes_at(after);
        // Python's loggers are named like `nfc.tag.tt2`.
        let source = before.split([':', ' ']).rfind(|word| word.contains('.') && word.starts_with(char::is_alphabetic));
        if !bytes.is_empty() {
            messages.push(Message { side, source: source.unwrap_or_default().into(), bytes, lines: vec![number] });
        }
    };
    if let Some(at) = line.find(['<', '>']) {
        let (before, after) = line.split_at(at);
        // An arrow that follows hex stands in a text column, and one that follows an address points at its bytes.
        if listing::looks_like_data(before) || listing::is_addressed_row(line) {
            return Vec::new();
        }
        let side = side_named(before).filter(|_| !before.contains(" ms ")).unwrap_or(if after.starts_with('>') {
            Side::Outward
        } else {
            Side::Inward
        });
        match after.split_once(" < ").filter(|_| side == Side::Outward) {
            Some((command, reply)) => {
                add(Side::Outward, "", command);
                add(Side::Inward, "", reply);
            }
            None => add(side, before, after),
        }
        return messages;
    }
    if let Some((side, rest)) = after_label(line) {
        add(side, "", rest);
    }
    messages
}

/// The side that a line's label names, and the bytes after it.
fn after_label(line: &str) -> Option<(Side, &str)> {
    const MOST_LABEL_MARKS: usize = 16;
    // No side's name is spelt with hex digits and `0x` alone, which spares looking at each word of a long listing.
    let first_word = line.find(|c: char| c.is_ascii_alphabetic() && !c.is_ascii_hexdigit() && c != 'x')?;
    for (at, _) in line.match_indices([':', '=', ' ']).take(MOST_LABEL_MARKS).filter(|(at, _)| *at > first_word) {
        let (label, rest) = line.split_at(at);
        if let Some(side) = side_named(label)
            && (rest.trim().len() <= 4 || bytes_at(rest).len() > 1)
        {
            return Some((side, rest));
        }
    }
    None
}

/// The lines that an arrow or a word marks. Bare hex continues the line above it.
pub(super) fn marked(text: &str) -> Vec<Message> {
    let mut messages: Vec<Message> = Vec::new();
    let mut bare: Vec<Message> = Vec::new();
    for (number, line) in lines(text).take(MOST_MESSAGES) {
        let marked = marked_in(number, line);
        let Some(next) = marked.first() else {
            let follows = bare.last().or(messages.last()).is_some_and(|last| last.lines.contains(&(number - 1)));
            // A text column stands well apart from a short row.
            let row = line.trim_start().split("    ").next().unwrap_or_default();
            let bytes = if follows { leading_hex(row) } else { Cells::new() };
            if !bytes.is_empty() {
                bare.push(Message::unmarked(number, bytes));
            }
            continue;
        };
        // scriptor echoes each command of its script before it sends it.
        let echo = bare.pop_if(|last| last.bytes == next.bytes);
        continue_last(&mut messages, &mut bare);
        messages.extend(marked);
        if let (Some(echo), Some(last)) = (echo, messages.last_mut()) {
            last.lines.extend(echo.lines);
        }
    }
    continue_last(&mut messages, &mut bare);
    messages
}

fn continue_last(messages: &mut [Message], bare: &mut Vec<Message>) {
    let Some(last) = messages.last_mut().filter(|_| !bare.is_empty()) else { return };
    // OpenSC prints the status above the data.
    let status = if last.bytes == OK { std::mem::take(&mut last.bytes) } else { Cells::new() };
    for more in bare.drain(..) {
        last.bytes.extend(more.bytes);
        last.lines.extend(more.lines);
    }
    last.bytes.extend(status);
}

pub(super) fn in_arrays(text: &str) -> Vec<Message> {
    let arrays = listing::each_array(text).into_iter().take(MOST_MESSAGES);
    let message = |array: listing::Array| Message {
        lines: array.lines.collect(),
        ..Message::unmarked(0, array.bytes.into_iter().map(Some).collect())
    };
    arrays.map(message).collect()
}

/// One to a line, or several between commas or quotes.
pub(super) fn unmarked(text: &str) -> Vec<Message> {
    let mut messages = Vec::new();
    for (number, line) in lines(text).filter(|(_, line)| !is_comment(line)).take(MOST_MESSAGES) {
        let is_quoted = line.contains('"');
        let parts: Vec<_> =
            if is_quoted { line.split('"').skip(1).step_by(2).collect() } else { line.split(',').collect() };
        let parts: Vec<_> = parts.into_iter().map(leading_hex).filter(|bytes| !bytes.is_empty()).collect();
        if parts.iter().all(|bytes| bytes.len() > 1) {
            messages.extend(parts.into_iter().map(|bytes| Message::unmarked(number, bytes)));
        } else {
            messages.push(Message::unmarked(number, parts.concat()));
        }
    }
    messages
}
