//! One line of a listing: its words, and the run of them that is the data.

use crate::file::encoding::{is_comment, lines};
use crate::file::sheet::cell;

const ADDRESS_WORDS: [&str; 7] = ["addr", "address", "page", "block", "blk", "offset", "pg"];
/// No listing has an ASCII column beside longer rows than this.
const WIDEST_ANNOTATED: usize = 96;

/// What stands between a word and the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gap {
    /// One space, or a mark that joins bytes.
    Close,
    /// A tab or several spaces.
    Wide,
    /// A table's `|`.
    Bar,
    /// Anything else, or the start of the line.
    Hard,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'t> {
    /// Without any `0x`.
    pub digits: &'t str,
    pub gap: Gap,
    pub has_prefix: bool,
    /// Made of hex digits only.
    pub is_number: bool,
    /// Made of whole bytes, known or not.
    pub is_bytes: bool,
}

#[derive(Debug)]
pub(super) struct Line<'t> {
    pub number: usize,
    pub text: &'t str,
    pub words: Vec<Word<'t>>,
}

/// Consecutive words that are bytes.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub words: std::ops::Range<usize>,
    pub bytes: usize,
}

pub(in crate::file) fn is_hex(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(super) fn split(text: &str) -> Vec<Line<'_>> {
    lines(text)
        .filter(|(_, line)| !is_comment(line))
        .map(|(number, text)| Line { number, text, words: words(text) })
        .collect()
}

fn gap(between: &str) -> Gap {
    let marks = between.trim();
    match marks {
        "" if between == "\t" || between.chars().nth(1).is_some() => Gap::Wide,
        // Commas, and the quotes or percent signs that a list's items wear.
        _ if marks.chars().all(|c| ",;'\"% ".contains(c)) => Gap::Close,
        "-" if between == " - " => Gap::Wide,
        ":" | "-" | "." | "_" if marks.len() == between.len() => Gap::Close,
        "|" => Gap::Bar,
        _ => Gap::Hard,
    }
}

fn words(line: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    let mut at = 0;
    let mut previous_end = 0;
    while at < line.len() {
        let length = word_length(line.as_bytes(), at);
        if length == 0 {
            at += 1;
            continue;
        }
        let gap = if words.is_empty() { Gap::Hard } else { gap(&line[previous_end..at]) };
        words.push(Word::new(&line[at..at + length], gap));
        at += length;
        previous_end = at;
    }
    words
}

/// The length of the word that starts at `at`, or 0 if none does.
fn word_length(line: &[u8], at: usize) -> usize {
    let is_edge = |byte: Option<&u8>| matches!(byte, None | Some(b' ' | b':'));
    let (before, rest) = line.split_at(at);
    // Two dashes on their own are an unknown byte.
    if rest.starts_with(b"--") && is_edge(before.last()) && is_edge(rest.get(2)) {
        return 2;
    }
    rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'?').count()
}

impl<'t> Word<'t> {
    fn new(whole: &'t str, gap: Gap) -> Self {
        let after_prefix = whole.strip_prefix("0x").or_else(|| whole.strip_prefix("0X"));
        let digits = after_prefix.filter(|rest| !rest.is_empty()).unwrap_or(whole);
        Self {
            digits,
            gap,
            has_prefix: digits.len() < whole.len(),
            is_number: is_hex(digits),
            is_bytes: digits.as_bytes().chunks(2).all(|pair| cell(pair).is_some()),
        }
    }

    /// Whether the two are written the same way.
    pub fn is_like(self, other: Self) -> bool {
        self.digits.len() == other.digits.len() && self.has_prefix == other.has_prefix
    }

    fn cells(self) -> impl Iterator<Item = Option<u8>> {
        self.digits.as_bytes().chunks_exact(2).map(|pair| cell(pair).flatten())
    }

    /// The word with any `0x` put back.
    fn spelling(self) -> impl Iterator<Item = u8> + Clone {
        let prefix = if self.has_prefix { "0x" } else { "" };
        prefix.bytes().chain(self.digits.bytes())
    }

    /// The address just after the word, for measuring distances within its line.
    fn end_address(self) -> usize {
        self.digits.as_ptr().addr() + self.digits.len()
    }
}

/// Whether the letters and digits among the bytes that `pairs` give in hex are `text`.
fn spells<'p>(pairs: impl Iterator<Item = &'p [u8]>, text: impl Iterator<Item = u8>) -> bool {
    let known = pairs.filter_map(|pair| cell(pair).flatten());
    known.filter(u8::is_ascii_alphanumeric).eq(text)
}

impl<'t> Line<'t> {
    /// The longest run among the words from `first` on, without an ASCII column that looks like more of it.
    pub fn data(&self, first: usize) -> Option<Run> {
        let longest = self.longest_run(first)?;
        Some(self.without_ascii_column(&longest).unwrap_or(longest))
    }

    fn longest_run(&self, first: usize) -> Option<Run> {
        let mut longest: Option<Run> = None;
        let mut start = first;
        while start < self.words.len() {
            let run = self.run_at(start);
            start = run.words.end.max(start + 1);
            let to_beat = longest.as_ref().map_or(0, |longest| longest.bytes);
            if run.bytes > to_beat {
                longest = Some(run);
            }
        }
        longest
    }

    /// The start of a run, if the rest of it, a third at most, is the ASCII column of that start.
    fn without_ascii_column(&self, whole: &Run) -> Option<Run> {
        if whole.bytes > WIDEST_ANNOTATED {
            return None;
        }
        for end in (whole.words.start + 1..whole.words.end).rev() {
            let run = self.run(whole.words.start..end);
            if run.bytes * 3 < whole.bytes * 2 {
                break;
            }
            if self.has_room_for_column(&run) && self.ascii_follows(&run) {
                return Some(run);
            }
        }
        None
    }

    /// In a short row, `30 30 00` could be either; only a wider gap or a full column shows that it is text.
    fn has_room_for_column(&self, run: &Run) -> bool {
        const LONG_ROW: usize = 8;
        let is_set_apart = run.bytes >= LONG_ROW || self.words[run.words.end].gap != Gap::Close;
        is_set_apart && self.rest(run).chars().count() * 4 >= run.bytes * 3
    }

    pub fn run(&self, words: std::ops::Range<usize>) -> Run {
        let bytes = self.words[words.clone()].iter().map(|word| word.digits.len() / 2).sum();
        Run { words, bytes }
    }

    pub fn run_at(&self, start: usize) -> Run {
        if !self.words[start].is_bytes {
            return self.run(start..start);
        }
        let mut end = start + 1;
        while end < self.words.len() && self.continues_run(start, end) {
            end += 1;
        }
        self.run(start..end)
    }

    /// Whether the word at `index` belongs to the run that reaches it from `start`.
    fn continues_run(&self, start: usize, index: usize) -> bool {
        let first = self.words[start];
        let previous = self.words[index - 1];
        let word = self.words[index];
        let group = first.digits.len();
        if !word.is_bytes || previous.digits.len() != group {
            return false;
        }
        let is_alike = word.is_like(first);
        let is_last = self.words.get(index + 1).is_none_or(|next| next.gap != Gap::Close);
        match word.gap {
            Gap::Close => {
                // A shorter group may end a row, as xxd's does; a run of them is data after an address.
                let may_end_row = index > start + 1 || group == 4;
                is_alike || (is_last && word.digits.len() < group && may_end_row)
            }
            Gap::Wide => {
                // xxd -e pads a short last group on its left.
                let is_right_aligned = word.end_address() - previous.end_address() == group + 1;
                is_alike || (is_last && group >= 8 && is_right_aligned)
            }
            Gap::Bar => is_alike && group == 2 && previous.gap != Gap::Close && is_last,
            Gap::Hard => false,
        }
    }

    pub fn values(&self, run: &Run) -> impl Iterator<Item = Option<u8>> {
        self.words[run.words.clone()].iter().copied().flat_map(Word::cells)
    }

    /// The first `width` bytes of a run, if the rest of the line is their text column.
    pub fn narrowed(&self, whole: &Run, width: usize) -> Option<Run> {
        let mut runs = (whole.words.start + 1..whole.words.end).take(width).map(|end| self.run(whole.words.start..end));
        runs.find(|run| run.bytes == width).filter(|run| self.ascii_follows(run))
    }

    /// A word beside a run that is written like one of its `0x` bytes.
    pub fn stray_byte(&self, run: &Run) -> Option<&'t str> {
        let first = self.words[run.words.start];
        let outside = self.words[..run.words.start].iter().chain(&self.words[run.words.end..]);
        outside.filter(|word| first.has_prefix && word.is_bytes && word.is_like(first)).map(|word| word.digits).next()
    }

    /// Whether the words after a run spell its bytes as text.
    pub fn ascii_follows(&self, run: &Run) -> bool {
        let words_after = self.words[run.words.end..].iter().copied();
        let text = words_after.flat_map(Word::spelling).filter(u8::is_ascii_alphanumeric);
        if text.clone().next().is_none() {
            return false;
        }
        let groups = self.words[run.words.clone()].iter().map(|word| word.digits.as_bytes().chunks(2));
        let as_written = groups.clone().flatten();
        // A group may be a number whose low byte comes first.
        let turned_round = groups.flat_map(Iterator::rev);
        spells(as_written, text.clone()) || spells(turned_round, text)
    }

    /// Whether a run starts where the data plausibly does, and not after a mistyped byte.
    pub fn starts_cleanly(&self, run: &Run) -> bool {
        let before = &self.words[..run.words.start];
        self.words[run.words.start].gap != Gap::Close || before.iter().all(|word| word.is_number)
    }

    /// Whether a run ends where the data plausibly does, and not at a mistyped byte.
    pub fn ends_cleanly(&self, run: &Run) -> bool {
        self.words.get(run.words.end).is_none_or(|next| next.gap != Gap::Close)
            || self.ascii_follows(run)
            || self.rest_is_marks(run)
    }

    /// An ASCII column may open with marks that look like a gap between bytes, as in `FE .a`.
    fn rest_is_marks(&self, run: &Run) -> bool {
        let rest = self.rest(run);
        rest.chars().count() == run.bytes && run.bytes > 2 && rest.contains('.')
    }

    /// Where a run stands in the line.
    pub fn span(&self, run: &Run) -> std::ops::Range<usize> {
        let origin = self.text.as_ptr().addr();
        let first = self.words[run.words.start];
        let start = first.end_address() - first.spelling().count();
        start - origin..self.words[run.words.end - 1].end_address() - origin
    }

    /// The text after a run.
    pub fn rest(&self, run: &Run) -> &'t str {
        self.text[self.span(run).end..].trim()
    }

    /// The index of the number after a word such as `Page`.
    pub fn named_address(&self) -> Option<usize> {
        let is_named = |[name, number]: &[Word<'_>; 2]| {
            number.is_number && ADDRESS_WORDS.iter().any(|known| known.eq_ignore_ascii_case(name.digits))
        };
        let name = self.words.array_windows().take(WIDEST_ANNOTATED).position(is_named)?;
        Some(name + 1)
    }

    /// Whether the line only numbers the columns.
    pub fn is_ruler(&self) -> bool {
        const HEX: u32 = 16;
        const DECIMAL: u32 = 10;
        self.counts_columns(8, HEX) || self.counts_columns(16, HEX) || self.counts_columns(16, DECIMAL)
    }

    fn counts_columns(&self, columns: usize, radix: u32) -> bool {
        let numbers = self.words.iter().filter(|word| word.is_number);
        let values = numbers.map(|word| usize::from_str_radix(word.digits, radix).ok());
        values.eq((0..columns).map(Some))
    }
}
