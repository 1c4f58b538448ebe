//! `{name}` in a text: a value that a batch or the chip itself fills in.

/// What a chip can write into its own message each time it is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mirror {
    Uid = 1,
    Counter = 2,
    Both = 3,
    /// The UID and the counter, which only the holder of a key can read.
    Encrypted,
    Mac,
}

impl Mirror {
    pub const ALL: [Self; 5] = [Self::Uid, Self::Counter, Self::Both, Self::Encrypted, Self::Mac];

    pub fn placeholder(self) -> &'static str {
        match self {
            Self::Uid => "{mirror-uid}",
            Self::Counter => "{mirror-counter}",
            Self::Both => "{mirror-uid-counter}",
            Self::Encrypted => "{mirror-encrypted}",
            Self::Mac => "{mirror-mac}",
        }
    }

    /// The characters that hold the place, as many as the chip overlays.
    pub fn filler(self) -> &'static str {
        match self {
            Self::Uid => "00000000000000",
            Self::Counter => "000000",
            Self::Both => "00000000000000x000000",
            Self::Encrypted => "00000000000000000000000000000000",
            Self::Mac => "0000000000000000",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Uid => "UID",
            Self::Counter => "counter",
            Self::Both => "UID and counter",
            Self::Encrypted => "encrypted UID and counter",
            Self::Mac => "MAC",
        }
    }

    pub fn is_placeholder(braced: &str) -> bool {
        Self::ALL.iter().any(|mirror| mirror.placeholder() == braced)
    }
}

/// The placeholders that are meant for a mirror, rightly spelt or not.
pub(crate) fn mirror_like(text: &str) -> impl Iterator<Item = &str> {
    pieces(text).filter_map(|piece| {
        let Piece::Placeholder(braced) = piece else { return None };
        let name = braced[1..].trim_start().to_ascii_lowercase();
        name.strip_prefix("mirror")?.starts_with(['-', '_']).then_some(braced)
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece<'a> {
    Literal(&'a str),
    /// `{{` or `}}`.
    Doubled(&'a str),
    /// With its braces.
    Placeholder(&'a str),
}

impl<'a> Piece<'a> {
    /// The piece as it is written.
    pub fn source(self) -> &'a str {
        match self {
            Self::Literal(source) | Self::Doubled(source) | Self::Placeholder(source) => source,
        }
    }
}

/// Cuts a text at its placeholders. A brace that opens no name is literal, so JSON needs no escaping.
pub(crate) fn pieces(text: &str) -> impl Iterator<Item = Piece<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let piece = first_piece(rest)?;
        rest = &rest[piece.source().len()..];
        Some(piece)
    })
}

fn first_piece(text: &str) -> Option<Piece<'_>> {
    if text.is_empty() {
        return None;
    }
    let first_brace = text.find(['{', '}']).unwrap_or(text.len());
    if first_brace > 0 {
        return Some(Piece::Literal(&text[..first_brace]));
    }
    if text.starts_with("{{") || text.starts_with("}}") {
        return Some(Piece::Doubled(&text[..2]));
    }
    match placeholder_length(text) {
        Some(length) => Some(Piece::Placeholder(&text[..length])),
        None => Some(Piece::Literal(&text[..1])),
    }
}

/// The length, with its braces, of the placeholder that `text` starts with.
fn placeholder_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('{')?;
    let name_end = inside.find(['{', '}', '"', '\n'])?;
    let (name, after) = inside.split_at(name_end);
    if name.trim().is_empty() || !after.starts_with('}') {
        return None;
    }
    Some(name.len() + "{}".len())
}

/// Whether nothing in the text stands beside a placeholder.
pub(super) fn is_one_piece(text: &str) -> bool {
    pieces(text).nth(1).is_none()
}

pub(crate) fn any(text: &str) -> bool {
    pieces(text).any(|piece| matches!(piece, Piece::Placeholder(_)))
}

/// Rewrites the text between the placeholders.
pub(crate) fn map_literals(text: &str, mut rewrite: impl FnMut(&str) -> String) -> String {
    let mut out = String::new();
    for piece in pieces(text) {
        match piece {
            Piece::Literal(literal) => out.push_str(&rewrite(literal)),
            Piece::Doubled(kept) | Piece::Placeholder(kept) => out.push_str(kept),
        }
    }
    out
}

/// The text with every placeholder taken as `0`, for checks that should let them pass.
pub(crate) fn neutral(text: &str) -> String {
    let mut out = String::new();
    for piece in pieces(text) {
        match piece {
            Piece::Literal(kept) | Piece::Doubled(kept) => out.push_str(kept),
            Piece::Placeholder(_) => out.push('0'),
        }
    }
    out
}
