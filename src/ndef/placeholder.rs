//! `{name}` in a text: a value that a batch or the chip itself fills in.

/// What a chip can write into its own message each time it is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mirror {
    Uid = 1,
    Counter = 2,
    Both = 3,
}

impl Mirror {
    pub const ALL: [Self; 3] = [Self::Uid, Self::Counter, Self::Both];

    pub fn placeholder(self) -> &'static str {
        match self {
            Self::Uid => "{mirror-uid}",
            Self::Counter => "{mirror-counter}",
            Self::Both => "{mirror-uid-counter}",
        }
    }

    /// The characters that hold the place, as many as the chip overlays.
    pub fn filler(self) -> &'static str {
        match self {
            Self::Uid => "00000000000000",
            Self::Counter => "000000",
            Self::Both => "00000000000000x000000",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Uid => "UID",
            Self::Counter => "counter",
            Self::Both => "UID and counter",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece<'a> {
    Literal(&'a str),
    /// `{{` or `}}`.
    Doubled(&'a str),
    /// With its braces.
    Placeholder(&'a str),
}

/// Cuts a text at its placeholders. A brace that opens no name is literal, so JSON needs no escaping.
pub(crate) fn pieces(text: &str) -> impl Iterator<Item = Piece<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let (piece, length) = match rest.find(['{', '}']) {
            _ if rest.is_empty() => return None,
            None => (Piece::Literal(rest), rest.len()),
            Some(0) if rest.starts_with("{{") || rest.starts_with("}}") => (Piece::Doubled(&rest[..2]), 2),
            Some(0) => match placeholder_length(rest) {
                Some(length) => (Piece::Placeholder(&rest[..length]), length),
                None => (Piece::Literal(&rest[..1]), 1),
            },
            Some(brace) => (Piece::Literal(&rest[..brace]), brace),
        };
        rest = &rest[length..];
        Some(piece)
    })
}

fn placeholder_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('{')?;
    let end = inside.find(['{', '}', '"', '\n'])?;
    (inside[end..].starts_with('}') && !inside[..end].trim().is_empty()).then_some(end + 2)
}

pub(crate) fn any(text: &str) -> bool {
    pieces(text).any(|piece| matches!(piece, Piece::Placeholder(_)))
}

/// Rewrites the text between the placeholders.
pub(crate) fn map_literals(text: &str, mut rewrite: impl FnMut(&str) -> String) -> String {
    let piece = |piece| match piece {
        Piece::Literal(literal) => rewrite(literal),
        Piece::Doubled(kept) | Piece::Placeholder(kept) => kept.to_owned(),
    };
    pieces(text).map(piece).collect()
}

/// The text with every placeholder taken as `0`, for checks that should let them pass.
pub(crate) fn neutral(text: &str) -> String {
    let piece = |piece| match piece {
        Piece::Literal(kept) | Piece::Doubled(kept) => kept,
        Piece::Placeholder(_) => "0",
    };
    pieces(text).map(piece).collect()
}
