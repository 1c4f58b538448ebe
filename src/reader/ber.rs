//! BER-TLV objects, as transparent sessions and long Type 4 reads hold them.

/// Each object's first tag byte and its value, up to the first that is cut short.
pub(super) fn objects(mut bytes: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let tag = *bytes.first()?;
        let tag_length = if tag & 0x1f == 0x1f { 2 } else { 1 };
        let (length, rest) = match bytes.get(tag_length..)? {
            [0x82, high, low, rest @ ..] => (usize::from(u16::from_be_bytes([*high, *low])), rest),
            [0x81, length, rest @ ..] | [length, rest @ ..] => (usize::from(*length), rest),
            [] => return None,
        };
        let (value, following) = rest.split_at_checked(length)?;
        bytes = following;
        Some((tag, value))
    })
}

pub(super) fn find(bytes: &[u8], wanted: u8) -> Option<&[u8]> {
    objects(bytes).find(|(tag, _)| *tag == wanted).map(|(_, value)| value)
}
