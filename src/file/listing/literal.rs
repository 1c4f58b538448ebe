//! Bytes as programs print them: string literals with escapes, arrays of numbers, and Java's signed bytes.

use super::line;
use crate::field::text;
use crate::file::FileError;
use crate::file::encoding::{line_of, lines};

const CASTS: [&str; 8] = ["byte", "uint8_t", "u8", "unsigned", "char", "toByte", "UInt8", "Byte"];

/// `None` if the text is no such thing.
pub(super) fn read(text: &str) -> Result<Option<Vec<u8>>, FileError> {
    let has_escape = text
        .match_indices("\\x")
        .any(|(at, _)| text.as_bytes().get(at + 2..at + 4).is_some_and(|pair| pair.iter().all(u8::is_ascii_hexdigit)));
    // A hex dump of source code shows escapes in its ASCII column.
    let is_dump = || {
        lines(text).any(|(_, line)| {
            line.split_whitespace()
                .take(4)
                .filter(|word| {
                    word.len() > 1 && word.trim_end_matches(':').bytes().all(|byte| byte.is_ascii_hexdigit())
                })
                .count()
                == 4
        })
    };
    let bytes = if has_escape && !is_dump() { Some(escaped(text)?) } else { numbers(&without_comments(text))? };
    // A literal for each page is joined to the next, so none may be missing.
    let pages: Vec<_> = bytes
        .iter()
        .flat_map(|_| line::split(text))
        .filter_map(|line| Some((line.number, line.words[line.named_address()?].digits)))
        .collect();
    let skips = |radix| {
        pages.windows(2).position(|pair| {
            let number = |(_, digits): (usize, &str)| i64::from_str_radix(digits, radix).unwrap_or(0);
            number(pair[1]).saturating_sub(number(pair[0])) != number(pages[1]).saturating_sub(number(pages[0]))
        })
    };
    match (skips(10), skips(16)) {
        (Some(decimal), Some(hex)) => {
            Err(FileError::line(pages[decimal.max(hex) + 1].0, "the page before this one is missing"))
        }
        _ => Ok(bytes),
    }
}

fn escaped(text: &str) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    let mut has_begun = false;
    for (_, line) in lines(text) {
        has_begun |= line.contains("\\x");
        let escape = line.find("\\x").unwrap_or(line.len());
        // The quote that opens the literal is the one after b, or else the first.
        let prefixed = ["b'", "b\""].iter().filter_map(|opening| line[..escape].find(opening)).min().map(|at| at + 1);
        if let Some(mut open) = prefixed.or_else(|| line[..escape].find(['"', '\'']).filter(|_| has_begun)) {
            loop {
                let quote = line[open..].chars().next();
                let end = open + 1 + unescape(text, &line[open + 1..], quote, &mut bytes)?;
                let Some(next) =
                    line.get(end + 1..).and_then(|rest| rest.split("//").next()?.split('#').next()?.find(['"', '\'']))
                else {
                    break;
                };
                open = end + 1 + next;
            }
        } else if escape < line.len() {
            // Outside quotes, what stands between escapes is data only if it is not a separator.
            let rest = &line[escape..];
            let is_separated = rest
                .split("\\x")
                .all(|part| part.get(2..).unwrap_or_default().trim_matches([' ', ',', '\\']).is_empty());
            let parts: Vec<_> = if is_separated {
                rest.split([' ', ',']).map(|part| part.trim_end_matches('\\')).collect()
            } else {
                vec![rest]
            };
            parts.into_iter().try_for_each(|part| unescape(text, part, None, &mut bytes).map(drop))?;
        }
    }
    Ok(bytes)
}

/// Reads up to the closing quote, and gives its position.
fn unescape(text: &str, literal: &str, quote: Option<char>, bytes: &mut Vec<u8>) -> Result<usize, FileError> {
    let fail = |cause: &str| FileError::line(line_of(text, literal), cause);
    let mut chars = literal.char_indices();
    while let Some((at, c)) = chars.next() {
        bytes.push(match c {
            _ if Some(c) == quote => return Ok(at),
            '\\' => match chars.next().map(|(_, c)| c) {
                Some('x') => {
                    let digits =
                        literal.get(at + 2..at + 4).and_then(|digits| text::parse_hex(digits).ok()?.first().copied());
                    chars.nth(1);
                    digits.ok_or_else(|| fail("\\x needs two hex digits after it"))?
                }
                Some('n') => b'\n',
                Some('r') => b'\r',
                Some('t') => b'\t',
                Some('0') if !literal[at + 2..].starts_with(|c: char| c.is_digit(8)) => 0,
                Some(c @ ('\\' | '\'' | '"')) => c as u8,
                _ => return Err(fail("it has an escape other than \\xNN, \\n, \\r, \\t and \\0")),
            },
            c if c.is_ascii() => c as u8,
            _ => return Err(fail("a byte string holds only ASCII and escapes")),
        });
    }
    if quote.is_some() { Err(fail("the string has no closing quote")) } else { Ok(literal.len()) }
}

/// The text with only the line breaks of its comments left.
fn without_comments(text: &str) -> String {
    let uncommented = |(index, part): (usize, &str)| match part.split_once("*/").filter(|_| index > 0) {
        Some((comment, after)) => comment.matches('\n').chain([" ", after]).collect(),
        None => part.to_owned(),
    };
    let code: String = text.split("/*").enumerate().map(uncommented).collect();
    let code_of = |line: &'_ str| {
        line[..[line.find("//"), line.find(" #"), line.starts_with('#').then_some(0)]
            .into_iter()
            .flatten()
            .min()
            .unwrap_or(line.len())]
            .to_owned()
            + "\n"
    };
    code.split(['\n']).map(code_of).collect()
}

/// The words of a list, as slices of the text, without casts and the quotes around a number.
fn items(list: &str) -> Vec<&str> {
    let is_character = |word: &str| word.len() == 3 && word.starts_with('\'');
    let words = list.split(|c: char| c.is_whitespace() || ",;()".contains(c)).flat_map(|word| {
        word.split('.').filter(move |_| !is_character(word)).chain(is_character(word).then_some(word))
    });
    words
        .map(|word| if is_character(word) { word } else { word.trim_matches(['\'', '"']) })
        .filter(|word| !word.is_empty() && !CASTS.contains(word))
        .collect()
}

fn prefixed(word: &str) -> Option<&str> {
    word.strip_prefix("0x")
        .or_else(|| word.strip_prefix("0X"))
        .map(|digits| digits.trim_end_matches("u8").trim_end_matches(['u', 'U', '_']))
}

fn decimal(word: &str) -> Option<u8> {
    let has_padding = word.len() > 1 && word.starts_with(['0', '+']);
    word.parse::<i16>().ok().filter(|number| (-128..=255).contains(number) && !has_padding).map(|number| number as u8)
}

/// One or two hex digits, or a negative byte that Java widened to 32 bits.
fn short_hex(word: &str) -> Option<u8> {
    let digits = prefixed(word).unwrap_or(word);
    let value = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    (digits.len() <= 2 || (digits.len() == 8 && value >= 0xffff_ff80)).then_some(value as u8)
}

fn numbers(text: &str) -> Result<Option<Vec<u8>>, FileError> {
    // Only innermost brackets hold bytes, and `data[16]` holds none.
    let inside = |(at, opening): (usize, &str)| {
        let rest = &text[at + 1..];
        let list = &rest[..rest.find(['{', '[', '}', ']']).filter(|end| rest[*end..].starts_with(['}', ']']))?];
        let is_decimal = || items(list).len() >= 8 && items(list).iter().all(|word| decimal(word).is_some());
        let is_list = list.contains(',') || (opening == "{" && prefixed(list.trim()).is_some()) || is_decimal();
        // Swift prints `{length = 16, bytes = 0x…}`, which is a label and plain hex.
        (is_list && !list.contains(" = ")).then_some((at, list))
    };
    let arrays: Vec<_> = text.match_indices(['{', '[']).filter_map(inside).collect();
    let is_row = |(at, _): &(usize, &str)| text[..*at].rsplit('\n').next().is_some_and(|before| before.contains('|'));
    let in_brackets = arrays.iter().any(|(_, list)| items(list).len() >= 3) && !arrays.iter().take(4).any(is_row);
    let words: Vec<_> = if in_brackets {
        if let Some(pair) = arrays.windows(2).find(|pair| text[pair[0].0..pair[1].0].contains('=')) {
            return Err(FileError::line(line_of(text, pair[1].1), "a second array starts here; paste one at a time"));
        }
        arrays.into_iter().flat_map(|(_, list)| items(list)).collect()
    } else {
        // A title, or a label that ends in a colon, may come first.
        let is_title = |line: &&str| {
            line.split_whitespace().all(|word| word.parse::<i16>().is_err() && short_hex(word).is_none())
                || !line.contains(|c: char| c.is_ascii_digit())
        };
        let mut rows = lines(text).map(|(_, line)| line).skip_while(|line| is_title(line) && !line.contains(','));
        let first = rows.next().map(|line| {
            line.rsplit_once([':', '='])
                .filter(|(label, _)| {
                    short_hex(label.trim()).is_none() && label.contains(|c: char| c > 'f' || ('G'..='Z').contains(&c))
                })
                .map_or(line, |(_, rest)| rest)
        });
        let words = first.into_iter().chain(rows).flat_map(items);
        let Some(words) =
            words.map(|word| (short_hex(word).is_some() || decimal(word).is_some()).then_some(word)).collect()
        else {
            return Ok(None);
        };
        words
    };
    let has = |test: &dyn Fn(&str) -> bool| words.iter().any(|word| test(word));
    let is_prefixed = has(&|word| prefixed(word).is_some());
    let needs_decimal = has(&|word| word.starts_with('-') || word.len() == 3 && !is_prefixed)
        || (in_brackets && has(&|word| word.len() == 1));
    if needs_decimal && let Some(bytes) = words.iter().map(|word| decimal(word)).collect() {
        return Ok(Some(bytes));
    }
    if in_brackets && is_prefixed {
        let byte = |word: &&str| {
            let value = match word.as_bytes() {
                [b'\'', character, b'\''] => Some(*character),
                _ if prefixed(word).is_some() => short_hex(word),
                _ => decimal(word),
            };
            value.ok_or_else(|| {
                FileError::line(line_of(text, word), format!("\"{}\" is not a byte", text::shorten(word, 24)))
            })
        };
        return words.iter().map(byte).collect::<Result<_, _>>().map(Some);
    }

    // Single digits are bytes only where nothing is padded; otherwise one is half of a byte.
    let is_unpadded = has(&|word| prefixed(word).unwrap_or(word).len() == 1)
        && !has(&|word| word.len() == 2 && word.starts_with('0'));
    let is_widened = has(&|word| prefixed(word).unwrap_or(word).len() == 8) && has(&|word| word.len() <= 4);
    Ok(words
        .iter()
        .map(|word| short_hex(word))
        .collect::<Option<Vec<_>>>()
        .filter(|bytes| bytes.len() >= 3 && (is_unpadded || is_widened)))
}
