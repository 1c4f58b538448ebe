//! Bytes as programs print them: string literals with escapes here, and lists of numbers in [`numbers`].

use super::line::{self, is_hex};
use super::numbers;
use crate::field::text;
use crate::file::FileError;
use crate::file::encoding::{line_of, lines};
use crate::file::paste::found::Found;

const HEX_ESCAPE: &str = "\\x";
const QUOTES: [char; 2] = ['"', '\''];

/// `None` if the text is no such thing.
pub(super) fn read(text: &str) -> Result<Option<Found>, FileError> {
    // A hex dump of source code shows escapes in its ASCII column.
    let is_string = has_hex_escape(text) && !lines(text).any(|(_, line)| is_dump_row(line));
    let found = if is_string { Some(escaped(text)?) } else { numbers::read(text)? };
    if found.is_some() {
        check_pages(text)?;
    }
    Ok(found)
}

fn has_hex_escape(text: &str) -> bool {
    text.match_indices(HEX_ESCAPE).any(|(at, _)| escape_digits(text, at).is_some_and(is_hex))
}

/// The two characters after the `\x` at `at`.
fn escape_digits(text: &str, at: usize) -> Option<&str> {
    text.get(at + HEX_ESCAPE.len()..)?.get(..2)
}

fn is_dump_row(line: &str) -> bool {
    const OPENING_WORDS: usize = 4;
    let opening = line.split_whitespace().take(OPENING_WORDS);
    let numbers = opening.filter(|word| word.len() > 1 && is_hex(word.trim_end_matches(':')));
    numbers.count() == OPENING_WORDS
}

/// The number after a word such as `Page`.
struct PageLabel<'t> {
    line: usize,
    digits: &'t str,
}

/// A literal for each page is joined to the next, so none may be missing.
fn check_pages(text: &str) -> Result<(), FileError> {
    let mut pages = Vec::new();
    for line in line::split(text) {
        if let Some(index) = line.named_address() {
            pages.push(PageLabel { line: line.number, digits: line.words[index].digits });
        }
    }
    if let Some(in_decimal) = page_after_skip(&pages, 10)
        && let Some(in_hex) = page_after_skip(&pages, 16)
    {
        let page = &pages[in_decimal.max(in_hex)];
        return Err(FileError::line(page.line, "the page before this one is missing"));
    }
    Ok(())
}

/// The index of the first page that does not follow at the distance between the first two.
fn page_after_skip(pages: &[PageLabel<'_>], radix: u32) -> Option<usize> {
    let number = |index: usize| i64::from_str_radix(pages[index].digits, radix).unwrap_or(0);
    let step_to = |index: usize| number(index).saturating_sub(number(index - 1));
    (2..pages.len()).find(|index| step_to(*index) != step_to(1))
}

fn escaped(text: &str) -> Result<Found, FileError> {
    let mut used = Vec::new();
    let mut strings = Strings { text, bytes: Vec::new() };
    let mut has_begun = false;
    for (number, line) in lines(text) {
        let before = strings.bytes.len();
        let first_escape = line.find(HEX_ESCAPE);
        has_begun |= first_escape.is_some();
        let before_escape = &line[..first_escape.unwrap_or(line.len())];
        // The quote that opens the literal is the one after b, or else the first.
        if let Some(open) = quote_after_b(before_escape) {
            strings.read_quoted(line, open)?;
        } else if has_begun && let Some(open) = before_escape.find(QUOTES) {
            strings.read_quoted(line, open)?;
        } else if let Some(start) = first_escape {
            strings.read_unquoted(&line[start..])?;
        }
        used.extend((strings.bytes.len() > before).then_some(number));
    }
    Ok(Found::stream(strings.bytes, used))
}

fn quote_after_b(code: &str) -> Option<usize> {
    let prefix = ["b'", "b\""].iter().filter_map(|opening| code.find(opening)).min()?;
    Some(prefix + 1)
}

/// The first quote from `start` on that is not in a comment.
fn next_quote(line: &str, start: usize) -> Option<usize> {
    let rest = line.get(start..)?;
    let code = rest.split("//").next()?.split('#').next()?;
    Some(start + code.find(QUOTES)?)
}

/// The bytes of the string literals read so far. Each method takes a slice of `text`.
struct Strings<'t> {
    text: &'t str,
    bytes: Vec<u8>,
}

impl Strings<'_> {
    /// Reads each literal on a line, from the quote at `first` on.
    fn read_quoted(&mut self, line: &str, first: usize) -> Result<(), FileError> {
        let mut next = Some(first);
        while let Some(open) = next {
            let quote = line[open..].chars().next();
            let start = open + 1;
            let close = start + self.unescape(&line[start..], quote)?;
            next = next_quote(line, close + 1);
        }
        Ok(())
    }

    /// Outside quotes, what stands between escapes is data only if it is not a separator.
    fn read_unquoted(&mut self, escapes: &str) -> Result<(), FileError> {
        let is_separated = escapes.split(HEX_ESCAPE).all(|part| {
            let after_digits = part.get(2..).unwrap_or_default();
            after_digits.trim_matches([' ', ',', '\\']).is_empty()
        });
        if is_separated {
            for part in escapes.split([' ', ',']) {
                self.unescape(part.trim_end_matches('\\'), None)?;
            }
        } else {
            self.unescape(escapes, None)?;
        }
        Ok(())
    }

    /// Reads up to the closing quote, and gives its position.
    fn unescape(&mut self, literal: &str, quote: Option<char>) -> Result<usize, FileError> {
        let fail = |cause: &str| FileError::line(line_of(self.text, literal), cause);
        let mut chars = literal.char_indices();
        while let Some((at, c)) = chars.next() {
            if Some(c) == quote {
                return Ok(at);
            }
            if !c.is_ascii() {
                return Err(fail("a byte string holds only ASCII and escapes"));
            }
            if c != '\\' {
                self.bytes.push(c as u8);
                continue;
            }
            let letter = chars.next().map(|(_, letter)| letter);
            let byte = match letter {
                Some('x') => {
                    chars.nth(1); // Steps over both digits.
                    hex_escape(literal, at).ok_or_else(|| fail("\\x needs two hex digits after it"))?
                }
                Some('n') => b'\n',
                Some('r') => b'\r',
                Some('t') => b'\t',
                Some('0') if !chars.as_str().starts_with(|c: char| c.is_digit(8)) => 0,
                Some(c @ ('\\' | '\'' | '"')) => c as u8,
                _ => return Err(fail("it has an escape other than \\xNN, \\n, \\r, \\t and \\0")),
            };
            self.bytes.push(byte);
        }
        if quote.is_some() {
            return Err(fail("the string has no closing quote"));
        }
        Ok(literal.len())
    }
}

/// The byte that the `\x` at `at` stands for.
fn hex_escape(literal: &str, at: usize) -> Option<u8> {
    let bytes = text::parse_hex(escape_digits(literal, at)?).ok()?;
    bytes.first().copied()
}
