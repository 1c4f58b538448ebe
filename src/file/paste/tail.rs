//! The end of a paste, which a terminal or a forum may have cut anywhere. What is left of an address, a time or a
//! number there would pass for bytes.

use super::{listing, tidy};

/// `None` if nothing shows that the text was cut.
pub(super) fn without_cut_end(text: &str) -> Option<&str> {
    if text.ends_with('\n') {
        return None;
    }
    if let Some((earlier, last)) = text.rsplit_once('\n')
        && let Some(above) = earlier.lines().next_back()
        && (is_cut_row(last, above) || ends_in_half_a_byte(last, text))
    {
        return Some(&text[..=earlier.len()]);
    }
    let (list, item) = text.rsplit_once(',')?;
    let after_cast = item.rsplit([' ', ')']).next()?;
    is_cut_item(after_cast, list).then_some(list)
}

/// A line with `0` for each hex digit, and without the padding that changes with an address's length.
fn shape(line: &str) -> Vec<u8> {
    let mut shape: Vec<_> =
        line.trim().bytes().map(|byte| if byte.is_ascii_hexdigit() { b'0' } else { byte }).collect();
    shape.dedup_by(|next, first| *first == b' ' && *next == b' ');
    shape
}

/// The row stops before its bytes start, or lacks some of them and what the row above has after them.
fn is_cut_row(last: &str, above: &str) -> bool {
    const SHORTEST_LENGTH: usize = 6;
    let Some(data) = listing::data_span(above) else { return false };
    let lead = shape(&above[..data.start]);
    let last_shape = shape(last);
    if last_shape.is_empty() {
        return false;
    }
    // hexdump and od end with the length, which is an address alone.
    let is_length = last_shape == lead && lead.len() >= SHORTEST_LENGTH && lead.iter().all(|byte| *byte == b'0');
    let stops_in_lead = lead.starts_with(&last_shape) && !is_length;
    let row = shape(&above[..data.end]);
    let stops_in_data = last_shape.len() > lead.len() && last_shape.len() < row.len() && row.starts_with(&last_shape);
    let has_more = above[data.end..].contains(|c: char| !c.is_whitespace() && c != ',');
    // The start of a text column that shows hex digits would pass for more bytes.
    let column = last_shape.strip_prefix(&row[..]).and_then(|rest| rest.strip_prefix(b" "));
    let stops_in_column =
        last.len() < above.len() && column.is_some_and(|column| column.iter().all(|byte| *byte == b'0'));
    stops_in_lead || (has_more && (stops_in_data || stops_in_column))
}

/// Where bytes have no leading zeros, a last `6` may be the start of `61`.
fn ends_in_half_a_byte(last: &str, text: &str) -> bool {
    let word = last.rsplit(' ').next().unwrap_or_default();
    word.len() == 1 && word != "0" && tidy::lacks_padding(text)
}

/// A number that nothing follows, in a list that is still open or whose other numbers are longer.
fn is_cut_item(item: &str, list: &str) -> bool {
    const FULL: usize = "0x00".len();
    let is_number = item.trim_start_matches('-').chars().all(|c| c.is_ascii_hexdigit() || c == 'x');
    if item.is_empty() || !is_number || (item.starts_with("0x") && item.len() >= FULL) {
        return false;
    }
    let is_open = list.rfind(['[', '{']) > list.rfind([']', '}']);
    let has_padding = list.split("0x0").skip(1).any(|after| after.starts_with(|c: char| c.is_ascii_hexdigit()));
    is_open || has_padding
}
