//! The lines that say something about the tag, and are not its memory: `UID: 04 A1 …`, `Version..... 00 04 …`.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::listing::leading_hex;
use crate::file::SIGNATURE_SIZE;
use crate::tag::{Chip, Fact};

/// A heading stands at the top.
const SEARCHED_LINES: usize = 80;
/// Each fact's label, and the lengths that it can have.
const FACTS: [(&str, Fact, &[usize]); 7] = [
    ("uid", Fact::Uid, &[4, 7, 8, 10]),
    ("serial number", Fact::Uid, &[4, 7, 8, 10]),
    ("sak", Fact::Sak, &[1]),
    ("atqa", Fact::Atqa, &[2]),
    ("version", Fact::Version, &[8]),
    ("signature", Fact::Signature, &[SIGNATURE_SIZE]),
    ("dsfid", Fact::Dsfid, &[1]),
];
const CHIP_LABELS: [&str; 2] = ["type", "chip"];

#[derive(Default)]
pub(super) struct Heading {
    pub facts: BTreeMap<Fact, Vec<u8>>,
    pub chip: Option<&'static Chip>,
    pub lines: Vec<usize>,
}

/// A line's label in lower case, and what follows its colon or its row of dots.
fn labelled(line: &str) -> Option<(String, &str)> {
    let line = line.trim_start_matches(|c: char| !c.is_alphanumeric());
    let (label, rest) = line.split_at(line.find(|c: char| !c.is_ascii_alphabetic() && c != ' ')?);
    let value = rest.trim_start_matches([':', '.', '=', ' ']);
    (value.len() < rest.len()).then(|| (label.trim().to_ascii_lowercase(), value))
}

impl Heading {
    /// Gives the text with those lines blank too.
    pub fn take_from(text: &str) -> (Self, Cow<'_, str>) {
        let mut heading = Self::default();
        let first_lines: Vec<_> = text.split('\n').take(SEARCHED_LINES).collect();
        for (index, line) in first_lines.iter().enumerate() {
            if let Some((label, value)) = labelled(line) {
                let taken = heading.take(&label, value, first_lines.get(index + 1).copied().unwrap_or_default());
                heading.lines.extend(index + 1..=index + taken);
            }
        }
        if heading.lines.is_empty() {
            return (heading, text.into());
        }
        let keep = |(number, line)| if heading.lines.contains(&number) { "" } else { line };
        let body = (1..).zip(text.split('\n')).map(keep).collect::<Vec<_>>().join("\n");
        (heading, body.into())
    }

    /// Gives the number of lines that were understood.
    fn take(&mut self, label: &str, value: &str, next_line: &str) -> usize {
        let is_called =
            |name: &str| label.strip_suffix(name).is_some_and(|rest| rest.is_empty() || rest.ends_with(' '));
        if CHIP_LABELS.into_iter().any(is_called) {
            // Many tools call every Type 2 tag an "Ultralight or Ultralight C".
            let chip =
                Chip::named_in(value).filter(|chip| !value.contains(" or ") && !chip.name.ends_with("Ultralight"));
            self.chip = self.chip.or(chip);
            return usize::from(chip.is_some());
        }
        let Some((_, fact, lengths)) = FACTS.into_iter().find(|(name, ..)| is_called(name)) else { return 0 };
        let known = |text| leading_hex(text).into_iter().collect::<Option<Vec<u8>>>().unwrap_or_default();
        let mut bytes = known(value);
        let is_wrapped = fact == Fact::Signature && bytes.len() == SIGNATURE_SIZE / 2;
        if is_wrapped {
            bytes.extend(known(next_line.trim_start_matches(|c: char| !c.is_alphanumeric())));
        }
        if !lengths.contains(&bytes.len()) {
            return 0;
        }
        // Tools print zeros for what they did not get.
        if fact == Fact::Sak || bytes.iter().any(|byte| *byte != 0) {
            self.facts.entry(fact).or_insert(bytes);
        }
        1 + usize::from(is_wrapped)
    }
}
