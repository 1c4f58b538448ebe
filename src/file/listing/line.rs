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

pub(super) fn split(text: &str) -> Vec<Line<'_>> {
    lines(text)
        .filter(|(_, line)| !is_comment(line))
        .map(|(number, text)| Line { number, text, words: words(text) })
        .collect()
}

fn gap(between: &str) -> Gap {
    let marks = between.trim();
    match marks {
        "" if between.len() > 1 && between.chars().count() > 1 || between == "\t" => Gap::Wide,
        // Commas, and the quotes or percent signs that a list's items wear.
        _ if marks.chars().all(|c| ",;'\"% ".contains(c)) => Gap::Close,
        "-" if between == " - " => Gap::Wide,
        ":" | "-" | "." | "_" if marks.len() == between.len() => Gap::Close,
        "|" => Gap::Bar,
        _ => Gap::Hard,
    }
}

fn words(line: &str) -> Vec<Word<'_>> {
    let bytes = line.as_bytes();
    let is_dashes = |at: usize| {
        let is_edge =
            |at: Option<usize>| at.and_then(|at| bytes.get(at)).is_none_or(|byte| matches!(byte, b' ' | b':'));
        bytes[at..].starts_with(b"--") && is_edge(at.checked_sub(1)) && is_edge(Some(at + 2))
    };
    let (mut words, mut at, mut previous_end) = (Vec::new(), 0, 0);
    while at < bytes.len() {
        let length = if is_dashes(at) {
            2
        } else {
            bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'?').count()
        };
        if length == 0 {
            at += 1;
            continue;
        }
        let whole = &line[at..at + length];
        let digits = whole
            .strip_prefix("0x")
            .or_else(|| whole.strip_prefix("0X"))
            .filter(|rest| !rest.is_empty())
            .unwrap_or(whole);
        words.push(Word {
            digits,
            gap: if words.is_empty() { Gap::Hard } else { gap(&line[previous_end..at]) },
            has_prefix: digits.len() < whole.len(),
            is_number: digits.bytes().all(|byte| byte.is_ascii_hexdigit()),
            is_bytes: digits.as_bytes().chunks(2).all(|pair| cell(pair).is_some()),
        });
        at += length;
        previous_end = at;
    }
    words
}

impl<'t> Line<'t> {
    /// The longest run among the words from `first` on, without an ASCII column that looks like more of it.
    pub fn data(&self, first: usize) -> Option<Run> {
        let mut best: Option<Run> = None;
        let mut start = first;
        while start < self.words.len() {
            let run = self.run_at(start);
            start = run.words.end.max(start + 1);
            if run.bytes > best.as_ref().map_or(0, |best| best.bytes) {
                best = Some(run);
            }
        }
        let best = best?;
        let shorter = (best.words.start + 1..best.words.end).rev().take_while(|_| best.bytes <= WIDEST_ANNOTATED);
        let mut candidates =
            shorter.map(|end| self.run(best.words.start..end)).take_while(|run| run.bytes * 3 >= best.bytes * 2);
        // In a short row, `30 30 00` could be either; only a wider gap or a full column shows that it is text.
        let is_column = |run: &Run| {
            (run.bytes >= 8 || self.words[run.words.end].gap != Gap::Close)
                && self.rest(run).chars().count() * 4 >= run.bytes * 3
        };
        Some(candidates.find(|run| is_column(run) && self.ascii_follows(run)).unwrap_or(best))
    }

    pub fn run(&self, words: std::ops::Range<usize>) -> Run {
        Run { bytes: self.words[words.clone()].iter().map(|word| word.digits.len() / 2).sum(), words }
    }

    pub fn run_at(&self, start: usize) -> Run {
        let first = self.words[start];
        let continues = |index: &usize| {
            let (previous, word) = (self.words[index - 1], self.words[*index]);
            let is_alike = word.digits.len() == first.digits.len() && word.has_prefix == first.has_prefix;
            // A shorter group may end a row, as xxd's does; a run of them is data after an address.
            let is_last = self.words.get(index + 1).is_none_or(|next| next.gap != Gap::Close);
            let ends_row =
                is_last && word.digits.len() < first.digits.len() && (*index > start + 1 || first.digits.len() == 4);
            // xxd -e pads a short last group on its left.
            let end = |word: Word<'_>| word.digits.as_ptr().addr() + word.digits.len();
            let is_right_aligned = || end(word) - end(previous) == first.digits.len() + 1;
            word.is_bytes
                && previous.digits.len() == first.digits.len()
                && match word.gap {
                    Gap::Close => is_alike || ends_row,
                    Gap::Wide => is_alike || (is_last && first.digits.len() >= 8 && is_right_aligned()),
                    Gap::Bar => is_alike && word.digits.len() == 2 && previous.gap != Gap::Close && is_last,
                    Gap::Hard => false,
                }
        };
        let length = if first.is_bytes { 1 + (start + 1..self.words.len()).take_while(continues).count() } else { 0 };
        self.run(start..start + length)
    }

    /// Each byte, with the text from its digits on.
    pub fn cells(&self, run: &Run) -> impl Iterator<Item = (Option<u8>, &'t str)> + '_ {
        let pairs = |word: &Word<'t>| {
            let digits = word.digits;
            (0..digits.len() / 2)
                .map(move |index| (cell(&digits.as_bytes()[index * 2..][..2]).flatten(), &digits[index * 2..]))
        };
        self.words[run.words.clone()].iter().flat_map(pairs)
    }

    /// Whether the words after a run spell its bytes as text.
    pub fn ascii_follows(&self, run: &Run) -> bool {
        let after = self.words[run.words.end..]
            .iter()
            .flat_map(|word| if word.has_prefix { "0x" } else { "" }.bytes().chain(word.digits.bytes()))
            .filter(u8::is_ascii_alphanumeric);
        let is_spelled = |pairs: &mut dyn Iterator<Item = &[u8]>| {
            pairs.filter_map(|pair| cell(pair).flatten()).filter(u8::is_ascii_alphanumeric).eq(after.clone())
        };
        let groups = || self.words[run.words.clone()].iter().map(|word| word.digits.as_bytes().chunks(2));
        // A group may be a number whose low byte comes first.
        after.clone().next().is_some()
            && (is_spelled(&mut groups().flatten()) || is_spelled(&mut groups().flat_map(Iterator::rev)))
    }

    /// Whether a run ends where the data plausibly does, and not at a mistyped byte.
    pub fn ends_cleanly(&self, run: &Run) -> bool {
        self.words.get(run.words.end).is_none_or(|next| next.gap != Gap::Close)
            || self.ascii_follows(run)
            || self.rest_is_marks(run)
    }

    /// An ASCII column may open with marks that look like a gap between bytes, as in `FE .a`.
    fn rest_is_marks(&self, run: &Run) -> bool {
        self.rest(run).chars().count() == run.bytes && run.bytes > 2 && self.rest(run).contains('.')
    }

    /// The text after a run.
    fn rest(&self, run: &Run) -> &'t str {
        let end = self.words[run.words.end - 1].digits;
        self.text[end.as_ptr().addr() - self.text.as_ptr().addr() + end.len()..].trim()
    }

    /// The index of the number after a word such as `Page`.
    pub fn named_address(&self) -> Option<usize> {
        let is_named = |pair: &[Word<'_>]| {
            pair[1].is_number && ADDRESS_WORDS.iter().any(|name| name.eq_ignore_ascii_case(pair[0].digits))
        };
        self.words.windows(2).take(WIDEST_ANNOTATED).position(is_named).map(|index| index + 1)
    }

    /// Whether the line only numbers the columns.
    pub fn is_ruler(&self) -> bool {
        let numbers = self.words.iter().filter(|word| word.is_number).map(|word| word.digits);
        let counts = |radix, columns| {
            numbers.clone().map(|digits| usize::from_str_radix(digits, radix).ok()).eq((0..columns).map(Some))
        };
        counts(16, 8) || counts(16, 16) || counts(10, 16)
    }
}
