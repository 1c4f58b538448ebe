//! Finding the names of a record's fields in a text.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Format,
    Type,
    TypeLength,
    Id,
    IdLength,
    Payload,
    PayloadLength,
}

/// In lower case, and a longer name before one that it starts with. A space also stands for `_`, or for nothing.
const NAMES: [(&str, Key); 13] = [
    ("type name format", Key::Format),
    ("tnf", Key::Format),
    ("format", Key::Format),
    ("type length", Key::TypeLength),
    ("payload type", Key::Type),
    ("record type", Key::Type),
    ("type", Key::Type),
    ("id length", Key::IdLength),
    ("payload id", Key::Id),
    ("identifier", Key::Id),
    ("id", Key::Id),
    ("payload length", Key::PayloadLength),
    ("payload", Key::Payload),
];
const MOST_FIELDS: usize = 4096;
/// NFC Tools sets its headings between these.
const BULLET: char = '▪';

pub(super) struct Field<'t> {
    pub key: Key,
    /// Tells one pair of braces from another; 0 outside all.
    pub scope: usize,
    pub line: usize,
    pub value_line: usize,
    /// From `(31 bytes)` after the name.
    pub stated_length: Option<usize>,
    /// The text from the value on.
    pub rest: &'t str,
}

/// What follows `name` at the start of `text`.
fn after_name<'t>(text: &'t str, name: &str) -> Option<&'t str> {
    let mut rest = text;
    for (index, word) in name.split(' ').enumerate() {
        if index > 0 {
            rest = rest.strip_prefix([' ', '_']).unwrap_or(rest);
        }
        let (start, after) = rest.split_at_checked(word.len())?;
        rest = start.eq_ignore_ascii_case(word).then_some(after)?;
    }
    (!rest.starts_with(|c: char| c.is_alphanumeric() || "_./-".contains(c))).then_some(rest)
}

/// The field whose name starts `text`. Without a colon or the like, a name counts only at the start of a line.
fn field_at(text: &str, starts_line: bool, scope: usize, line: usize) -> Option<Field<'_>> {
    let (key, after) = NAMES.into_iter().find_map(|(name, key)| Some((key, after_name(text, name)?)))?;
    let mut rest = after.trim_start_matches(['"', '\'', '\\', ' ']);
    let mut stated_length = None;
    if let Some((count, after)) = rest.strip_prefix('(').and_then(|note| note.split_once(" byte"))
        && let Ok(count) = count.parse()
    {
        stated_length = Some(count);
        rest = after.trim_start_matches(['s', ')', ' ']);
    }
    let rest = match rest.strip_prefix([':', '=']) {
        Some(value) => value.trim_start_matches([' ', '\t', '>']),
        None if rest.starts_with(BULLET) => rest.trim_start_matches([BULLET, ' ', '\r']).trim_start_matches('\n'),
        None if starts_line => rest,
        None => return None,
    };
    let value_line = line + text[..text.len() - rest.len()].matches('\n').count();
    Some(Field { key, scope, line, value_line, stated_length, rest })
}

pub(super) fn find(text: &str) -> Vec<Field<'_>> {
    let mut fields = Vec::new();
    let mut scopes = Vec::new();
    let mut line = 1;
    let mut starts_line = true;
    let mut previous = ' ';
    let mut resume_at = 0;
    for (at, c) in text.char_indices() {
        let starts_word = c.is_ascii_alphabetic() && !previous.is_alphanumeric() && previous != '.' && at >= resume_at;
        if starts_word
            && fields.len() < MOST_FIELDS
            && let Some(field) = field_at(&text[at..], starts_line, scopes.last().copied().unwrap_or(0), line)
        {
            resume_at = text.len() - field.rest.len();
            fields.push(field);
        }
        match c {
            '{' => scopes.push(at + 1),
            '}' => _ = scopes.pop(),
            '\n' => line += 1,
            _ => {}
        }
        starts_line = c == '\n' || (starts_line && !c.is_alphanumeric());
        previous = c;
    }
    fields
}
