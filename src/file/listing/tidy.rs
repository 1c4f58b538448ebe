//! Undoing what consoles, loggers and sketches do to a listing, line by line, so that line numbers still hold.

use std::borrow::Cow;

pub(super) fn tidied(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    for step in [without_colours, without_log_prefix, with_parted_literals] as [fn(&str) -> Option<String>; 3] {
        rewrite(&mut text, step);
    }
    // Single digits are bytes only where no row pads any.
    let rows: Vec<_> = text.lines().take(64).filter_map(row_of_bytes).collect();
    let is_numbered = rows.len() >= 3
        && rows.iter().zip(0..3).all(|((address, _), number)| {
            address.trim_matches(|c: char| !c.is_ascii_digit()).parse() == Ok(number) || address.ends_with(':')
        });
    if is_numbered && !rows.iter().flat_map(|(_, bytes)| bytes).any(|byte| byte.len() == 2 && byte.starts_with('0')) {
        rewrite(&mut text, with_padding);
    }
    text
}

/// Replaces each line for which `step` has a better one.
fn rewrite(text: &mut Cow<'_, str>, step: fn(&str) -> Option<String>) {
    if text.split('\n').any(|line| step(line).is_some()) {
        *text = text
            .split('\n')
            .map(|line| step(line).unwrap_or_else(|| line.into()))
            .collect::<Vec<_>>()
            .join("\n")
            .into();
    }
}

fn without_colours(line: &str) -> Option<String> {
    let (first, rest) = line.split_once("\x1b[")?;
    let plain = rest
        .split("\x1b[")
        .map(|part| part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').get(1..).unwrap_or_default());
    Some([first].into_iter().chain(plain).collect())
}

/// Drops `12-20 10:11:12.000 77 D Tag:`, `10:11:12.000 ->` and `I (1000) tag:`.
fn without_log_prefix(line: &str) -> Option<String> {
    let is_time = |window: &[u8]| {
        window
            .iter()
            .zip(b"00:00:00.000")
            .all(|(byte, shape)| if *shape == b'0' { byte.is_ascii_digit() } else { byte == shape })
    };
    let after_ticks = || {
        line.get(1..)?
            .strip_prefix(" (")?
            .split_once(") ")
            .filter(|(ticks, _)| ticks.parse::<u64>().is_ok())
            .map(|(_, rest)| rest)
    };
    let rest =
        line.as_bytes().windows(12).take(16).position(is_time).map(|at| &line[at + 12..]).or_else(after_ticks)?;
    let is_tag = |tag: &&str| {
        tag.trim_end().rsplit(' ').next().is_some_and(|word| !word.bytes().all(|byte| byte.is_ascii_hexdigit()))
    };
    let after_tag = || rest.split_once(": ").filter(|(tag, _)| is_tag(tag)).map(|(_, data)| data);
    Some(rest.trim_start().strip_prefix("->").or_else(after_tag).unwrap_or(rest).into())
}

/// `0xD10x01` as `0xD1 0x01`.
fn with_parted_literals(line: &str) -> Option<String> {
    line.as_bytes()
        .windows(6)
        .any(|window| {
            window.starts_with(b"0x") && window.ends_with(b"0x") && window[2..4].iter().all(u8::is_ascii_hexdigit)
        })
        .then(|| line.replace("0x", " 0x"))
}

/// A row's address and its bytes, if it is nothing else.
fn row_of_bytes(line: &str) -> Option<(&str, Vec<&str>)> {
    let (address, bytes) = line.split_at(
        line.rfind(':').map(|colon| colon + 1).or_else(|| line.trim_end().find(' ').filter(|space| *space > 0))?,
    );
    let bytes: Vec<_> = bytes.split_whitespace().take(33).collect();
    let is_byte = |word: &&str| word.len() <= 2 && word.bytes().all(|byte| byte.is_ascii_hexdigit());
    (matches!(bytes.len(), 4 | 16) && bytes.iter().all(is_byte)).then_some((address, bytes))
}

/// `Page 0: 4 5E C8 1A`, as a sketch prints it, with two digits to each byte.
fn with_padding(line: &str) -> Option<String> {
    let (address, bytes) = row_of_bytes(line).filter(|(address, bytes)| {
        bytes.iter().any(|byte| byte.len() == 1) && address.contains(|c: char| c.is_ascii_digit())
    })?;
    Some(bytes.iter().fold(address.to_owned(), |row, byte| format!("{row} {byte:0>2}")))
}
